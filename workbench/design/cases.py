"""The case file of a tube to be rated. Quantities are SI numbers, or text with a unit."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ..data.catalogue import CASES, locate, read_toml
from ..data.fluids import ATMOSPHERE, DefinedFluid, Fluid, LibraryFluid, Properties
from ..physics import InputError
from ..study.spec import validated
from .region import read_number

WIDEST_TUBE = 3.0  # metres
ALTERNATIVES = {"flow": ("mass_flow", "volume_flow", "Re"), "heat": ("flux", "power")}


def _in(unit: str) -> BeforeValidator:
    return BeforeValidator(lambda value: read_number("the value", value, unit))


Length = Annotated[float, _in("m"), Field(gt=0)]
Temperature = Annotated[float, _in("K"), Field(gt=0)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Tube(Section):
    diameter: Length
    length: Length
    outer_diameter: Length | None = None
    roughness: Annotated[float, _in("m"), Field(ge=0)] = 0.0
    model: str = "pipe"  # of the plain tube

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.diameter > WIDEST_TUBE:
            raise ValueError(f'the diameter is {self.diameter:g} m; for millimetres, write "{self.diameter:g} mm"')
        if self.outer_diameter and self.outer_diameter < self.diameter:
            raise ValueError("outer_diameter is less than diameter")
        return self


class Insert(BaseModel):
    """`model`, and the model's geometric inputs as further keys."""

    model_config = ConfigDict(extra="allow")

    model: str


class Coil(Section):
    base_radius: Length
    pitch: Length
    contraction: Positive = 1.0  # the last turn's radius over the first's
    model: str = "helical-coil"


class FluidSection(Section):
    name: str | None = None
    pressure: Annotated[float, _in("Pa"), Field(gt=0)] = ATMOSPHERE
    density: float | list[float] | None = None
    viscosity: float | list[float] | None = None
    conductivity: float | list[float] | None = None
    heat_capacity: float | list[float] | None = None

    def build(self) -> Fluid:
        given = {name: value for name in Properties._fields if (value := getattr(self, name)) is not None}
        named = LibraryFluid(self.name, self.pressure) if self.name else None
        return DefinedFluid(given, named) if given or named is None else named


class Flow(Section):
    inlet_temperature: Temperature
    mass_flow: Annotated[float, _in("kg/s"), Field(gt=0)] | None = None
    volume_flow: Annotated[float, _in("m3/s"), Field(gt=0)] | None = None
    Re: Positive | None = None  # at the inlet

    @model_validator(mode="after")
    def _has_one_rate(self) -> Self:
        if sum(getattr(self, name) is not None for name in ALTERNATIVES["flow"]) != 1:
            raise ValueError("give one of mass_flow, volume_flow and Re")
        return self


class Heat(Section):
    flux: Annotated[float, _in("W/m2")] | None = None  # on the outer surface; the peak of a cosine
    power: Annotated[float, _in("W")] | None = None
    profile: Literal["uniform", "one-sided-cosine"] = "uniform"
    width: Length | None = None  # of an absorber strip that takes the flux in place of the tube's surface
    loss_coefficient: Annotated[float, _in("W/m2K"), Field(ge=0)] = 0.0
    ambient_temperature: Temperature | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.flux is None) == (self.power is None):
            raise ValueError("give one of flux and power")
        if self.loss_coefficient and self.ambient_temperature is None:
            raise ValueError("loss_coefficient needs ambient_temperature")
        if self.width and self.profile != "uniform":
            raise ValueError("an absorber's width goes with the uniform profile")
        return self


class Case(Section):
    title: str = ""
    tube: Tube
    insert: Insert | None = None
    coil: Coil | None = None
    fluid: FluidSection
    flow: Flow
    heat: Heat = Heat(power=0.0)


def load_case(name: str, changes: Mapping[str, Any]) -> Case:
    """A shipped case or a TOML file. `changes` replace its values, by keys such as "flow.Re"."""
    path = locate(name, CASES, "case")
    values = read_toml(path)
    for key, value in changes.items():
        section, _, field = key.partition(".")
        if not field or not isinstance(values.setdefault(section, {}), dict):
            raise InputError(f"Write {key} as SECTION.KEY, as in flow.Re=20000 or tube.length=2m.")
        for rival in ALTERNATIVES[section] if field in ALTERNATIVES.get(section, ()) else ():
            values[section].pop(rival, None)
        values[section][field] = value
    case = validated(Case, values, f"{path.name}: ")
    if case.insert and case.coil:
        raise InputError(f"{path.name} has both [insert] and [coil], and no model covers the two together.")
    for part in (case.tube, case.insert, case.coil):
        if part and (path.parent / part.model).exists():
            part.model = str(path.parent / part.model)
    return case
