"""The sections of a case file. Quantities are SI numbers, or text with a unit. A tilt is in degrees."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from ..data.fluids import ATMOSPHERE, DefinedFluid, Fluid, LibraryFluid, Properties
from ..data.quantities import read_number
from ..physics import InputError
from ..runtime import Model

WIDEST_TUBE = 3.0  # metres
THICKEST_PLATE = 0.05  # metres
WIDEST_SPACING = 5.0  # metres
HIGHEST_TANK = 100.0  # metres
COLDEST_LIKELY = 150.0  # kelvin; a lower temperature is probably in degrees Celsius
PROPERTY_UNITS = {"density": "kg/m3", "viscosity": "Pa s", "conductivity": "W/mK", "heat_capacity": "J/kgK"}
FLOW_RATES = ("mass_flow", "volume_flow", "Re", "pumping_power", "dp")
HEAT_INPUTS = ("flux", "power", "wall_temperature")


def _number(value: Any, unit: str) -> float:
    """Its errors are the end of a sentence that pydantic begins with the key."""
    if isinstance(value, list) or (isinstance(value, str) and ":" in value):
        raise ValueError(f"it takes one value, not {value}. Sweeps go in the command of rate, as KEY=A,B,C")
    try:
        return read_number("it", value, unit)
    except InputError as error:
        raise ValueError(str(error).removeprefix("it: ").rstrip(".")) from None


def _in(unit: str) -> BeforeValidator:
    return BeforeValidator(lambda value: _number(value, unit))


def _refuse_millimetres(name: str, value: float | None, largest: float) -> None:
    if value is not None and value > largest:
        raise ValueError(f'the {name} is {value:g} m; for millimetres, write "{value:g} mm"')


Length = Annotated[float, _in("m"), Field(gt=0)]
LengthOrZero = Annotated[float, _in("m"), Field(ge=0)]
Temperature = Annotated[float, _in("K"), Field(gt=0)]
Conductivity = Annotated[float, _in("W/mK"), Field(gt=0)]
LossCoefficient = Annotated[float, _in("W/m2K"), Field(ge=0)]
Share = Annotated[float, _in(""), Field(gt=0, le=1)]
Finite = Annotated[float, Field(allow_inf_nan=False)]
Positive = Annotated[Finite, Field(gt=0)]
Polynomial = Annotated[list[Finite], Field(min_length=1)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True)


class Tube(Section):
    diameter: Length
    length: Length
    outer_diameter: Length | None = None
    wall_thickness: LengthOrZero = 0.0  # in place of outer_diameter
    roughness: LengthOrZero = 0.0
    tilt: Annotated[float, _in("deg"), Field(ge=-90, le=90)] | None = None  # above the horizontal, along the flow
    model: str | Model = "pipe"  # of the plain tube
    heat_transfer_coefficient: Annotated[float, _in("W/m2K"), Field(gt=0)] | None = None  # replaces that model's Nu
    fitted_Pr: Positive | None = None  # of that model's rows, if it was fitted with no Pr

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        _refuse_millimetres("diameter", self.diameter, WIDEST_TUBE)
        if self.outer_diameter and self.outer_diameter < self.diameter:
            raise ValueError("outer_diameter is less than diameter")
        if self.outer_diameter and self.wall_thickness:
            raise ValueError("give one of outer_diameter and wall_thickness")
        _refuse_millimetres("wall_thickness", self.wall_thickness, THICKEST_PLATE)
        _refuse_millimetres("roughness", self.roughness, self.diameter / 2)
        return self

    @property
    def outside(self) -> float:
        return self.outer_diameter or self.diameter + 2 * self.wall_thickness


class Insert(Section):
    """`model`, and the model's geometric inputs as further keys."""

    model_config = ConfigDict(extra="allow")

    model: str | Model
    together_with: str | Model | list[str | Model] = Field([], alias="with")
    fitted_Pr: Positive | None = None  # of the model's rows, if it was fitted with no Pr
    _changed: set[str] = PrivateAttr(default_factory=set)  # the keys that the user gave over the file's

    def note_changes(self, keys: set[str]) -> None:
        self._changed = keys

    def geometry_for(self, model: Model) -> dict[str, object]:
        """The further keys, without those of the file that a change has made obsolete."""
        given = self.model_extra or {}
        obsolete = set()
        if "model" in self._changed:
            obsolete = set(given) - set(model.reader.match(list(given)).values())
        for ratio, ways in model.reader.ratios.items():
            dimensions = {way.top for way in ways}
            if ratio in self._changed:
                obsolete |= dimensions - {spec.name for spec in model.inputs}
            elif dimensions & self._changed:
                obsolete.add(ratio)
        return {name: value for name, value in given.items() if name in self._changed or name not in obsolete}


class Coil(Section):
    base_radius: Length
    pitch: Length
    contraction: Positive = 1.0  # the last turn's radius over the first's
    model: str | Model = "helical-coil"
    fitted_Pr: Positive | None = None


class FluidSection(Section):
    name: str | None = None
    pressure: Annotated[float, _in("Pa"), Field(gt=0)] = ATMOSPHERE
    density: Finite | Polynomial | None = None
    viscosity: Finite | Polynomial | None = None
    conductivity: Finite | Polynomial | None = None
    heat_capacity: Finite | Polynomial | None = None
    expansion: Annotated[Finite, Field(ge=0, le=0.1)] | None = None  # in 1/K, for buoyancy alone

    @field_validator(*PROPERTY_UNITS, mode="before")
    @classmethod
    def _constant_in_si(cls, value: Any, info: ValidationInfo) -> Any:
        return _number(value, PROPERTY_UNITS[str(info.field_name)]) if isinstance(value, str) else value

    def build(self) -> Fluid:
        given = {name: getattr(self, name) for name in Properties._fields if getattr(self, name) is not None}
        named = LibraryFluid(self.name, self.pressure) if self.name else None
        if named and not given:
            return named
        return DefinedFluid(given, named)


class Flow(Section):
    """With no rate, the case is a thermosyphon."""

    inlet_temperature: Temperature
    mass_flow: Annotated[float, _in("kg/s"), Field(gt=0)] | None = None  # through all risers together
    volume_flow: Annotated[float, _in("m3/s"), Field(gt=0)] | None = None
    Re: Positive | None = None  # at the inlet of one riser
    pumping_power: Annotated[float, _in("W"), Field(gt=0)] | None = None  # dp times the volume flow of all risers
    dp: Annotated[float, _in("Pa"), Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _has_one_rate_at_most(self) -> Self:
        if sum(getattr(self, name) is not None for name in FLOW_RATES) > 1:
            raise ValueError(f"give only one of {', '.join(FLOW_RATES)}")
        return self

    @property
    def is_given(self) -> bool:
        return any(getattr(self, name) is not None for name in FLOW_RATES)


class Heat(Section):
    flux: Annotated[float, _in("W/m2")] | None = None  # on the outer surface; the peak of a cosine
    power: Annotated[float, _in("W")] | None = None
    wall_temperature: Temperature | None = None  # held all along the tube, as by steam or a bath
    profile: Literal["uniform", "one-sided-cosine", "plate-and-tube"] = "uniform"
    width: Length | None = None  # of an absorber strip that takes the flux in place of the tube's surface
    loss_coefficient: LossCoefficient = 0.0
    ambient_temperature: Temperature | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if sum(getattr(self, name) is not None for name in HEAT_INPUTS) != 1:
            raise ValueError("give one of flux, power and wall_temperature")
        if self.loss_coefficient and self.ambient_temperature is None:
            raise ValueError("loss_coefficient needs ambient_temperature")
        if self.width and self.profile == "one-sided-cosine":
            raise ValueError("an absorber's width goes with the uniform or the plate-and-tube profile")
        if not self.width and self.profile == "plate-and-tube":
            raise ValueError("the plate-and-tube profile needs the plate's width")
        return self


class Collector(Section):
    """A flat plate on parallel risers, each of which is the case's tube."""

    risers: int = Field(ge=1, le=100_000)
    spacing: Length  # from one riser's centre to the next
    plate_thickness: Length
    plate_conductivity: Conductivity
    bond_conductance: Conductivity | None = None  # per metre of riser; perfect if not given
    transmittance: Share = 1.0
    absorptance: Share
    loss_coefficient: LossCoefficient  # U_L, per absorber area
    irradiance: Annotated[float, _in("W/m2"), Field(ge=0)]  # in the collector's plane
    ambient_temperature: Temperature
    pump_efficiency: Share = 1.0

    @model_validator(mode="after")
    def _is_in_metres(self) -> Self:
        _refuse_millimetres("plate_thickness", self.plate_thickness, THICKEST_PLATE)
        _refuse_millimetres("spacing", self.spacing, WIDEST_SPACING)
        return self

    @property
    def absorbed_flux(self) -> float:
        return self.transmittance * self.absorptance * self.irradiance


class Loop(Section):
    """The rest of a thermosyphon. Pipes that are not given are as short as the heights allow."""

    tank_height: Annotated[float, _in("m")] = 0.0  # of the hot pipe's end in the tank, above the top of the risers
    pipe_diameter: Length | None = None  # default: the flow area of all risers together
    hot_pipe_length: LengthOrZero | None = None
    cold_pipe_length: LengthOrZero | None = None
    fittings: Annotated[Finite, Field(ge=0)] = 0.0  # the sum of the loss coefficients K, at the pipes' velocity
    extension: LengthOrZero = 0.0  # a frictionless continuation of the riser, as in a simulation

    @model_validator(mode="after")
    def _is_in_metres(self) -> Self:
        _refuse_millimetres("pipe_diameter", self.pipe_diameter, WIDEST_TUBE)
        _refuse_millimetres("tank_height", self.tank_height, HIGHEST_TANK)
        return self
