"""What a model says of the inside of a tube: Nu and friction along it, and how its Nu compares with a plain tube's."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..data.quantities import read_number, unit_of
from ..physics import InputError, laminar_tube, pipe
from ..physics.blending import mix, ramp
from ..physics.family import ASSUMED_PR, UNSTATED, nusselt_over_j
from ..physics.friction import to_darcy
from ..runtime import Model
from ..runtime.baseline import PlainTube
from ..runtime.comparison import FRICTION_SOURCES, HEAT_SOURCES
from ..runtime.model import any_of, join_notes
from ..runtime.published import MEAN_DEVIATION_TO_90
from ..runtime.units import find_unit
from . import scenarios
from .cases import Case

PLAIN_HALF_WIDTH = MEAN_DEVIATION_TO_90 * UNSTATED.mean  # of log Nu
PR_EXPONENT = 0.4  # assumed, for a Nu that was fitted at one Pr
LONG_TUBE = 30  # in diameters; no insert has a longer pitch
SLOPE_SPAN = 1.15  # a slope in Re is taken over this factor each way, which is wider than a tree's steps
STEEPEST_FALL = -1.5  # of log friction in log Re, so that more flow always needs more pressure


class Coefficients(NamedTuple):
    """A model's values in each cell."""

    Nu: np.ndarray
    f_darcy: np.ndarray
    baseline: np.ndarray  # the plain tube's Nu under the same conditions as this Nu
    plain_error: np.ndarray | float = 1.0  # the factor on a plain tube's Nu in each scenario


Law = Callable[[np.ndarray, np.ndarray], Coefficients]  # of Re and Pr


class Surface:
    """A model with its geometry.

    `as_measured` leaves its Nu alone, for a rig that also measured the plain tube. `given_coefficient` replaces its
    Nu, and `fitted_Pr` is that of its rows, if it takes no Pr.
    """

    def __init__(
        self,
        model: Model,
        geometry: dict[str, Any],
        *,
        is_plain: bool,
        as_measured: bool = False,
        given_coefficient: float | None = None,
        fitted_Pr: float | None = None,
    ) -> None:
        _refuse_apparent_friction(model)
        self.model = model
        self.heat_output = _first_output(model, HEAT_SOURCES)
        self.friction_output = _first_output(model, FRICTION_SOURCES)
        self.geometry = geometry
        self.is_plain = is_plain
        measured_plain = model.plain_tube.measured_heat
        self.as_measured = as_measured and (self.heat_output != "Nu_ratio" or measured_plain is not None)
        self.given_coefficient = given_coefficient
        self.fitted_Pr = fitted_Pr or (measured_plain.typical_Pr if measured_plain else None)
        published = None if has_fitted_nusselt(model) else model.family
        self.lacks_buoyancy = published is not None and published.is_forced_flow
        self.lowest_heated_Re = published.lowest_heated_Re if published else 0.0
        # A plain pipe whose friction was fitted has its own regime limits, and its laminar Nu lasts up to those.
        self._is_own_baseline = is_plain and self.lacks_buoyancy
        self.plain_transition = laminar_tube.PLAIN_TRANSITION
        if published and self._is_own_baseline:
            self.plain_transition = published.transition({**published.defaults, **geometry})
        self._flow_inputs = list(model.reader.match(["Re", "Pr"]).values())
        self.takes_Pr = bool(given_coefficient or model.reader.match(["Pr"]).keys() & self._heat_inputs())

    def _heat_inputs(self) -> list[str]:
        fitted = [fit.target for fit in self.model.fits if fit.target in HEAT_SOURCES]
        return self.model.inputs_of(fitted[0] if fitted else self.heat_output)

    @property
    def is_for_one_fluid(self) -> bool:
        """Whether it has a Nu that takes no Pr. A j or a ratio carries over to another fluid, and that does not."""
        return not self.takes_Pr and self.heat_output == "Nu" and "j" not in self.model.outputs

    @property
    def is_for_one_bore(self) -> bool:
        """Whether a fit takes lengths, and no diameter to set them against."""
        diameters = self.model.reader.match(["d", "Dh"])
        for fit in self.model.fits:
            lengths = [entry for entry in fit.inputs if (unit := find_unit(entry.unit)) and unit.kind == "length"]
            if lengths and not any(entry.name in diameters for entry in lengths):
                return True
        return False

    def predict(self, Re: np.ndarray, Pr: np.ndarray) -> dict[str, Any]:
        """The model's answer, which here always has Nu and f_darcy."""
        flow = {"Re": Re, "Pr": Pr}
        inputs = self.geometry | {name: flow[name] for name in self._flow_inputs}
        answer = self.model.predict_columns(inputs)
        if np.any(self.model.comparison.in_another_fluid(answer)):  # a rating judges that by its own `fitted_Pr`
            answer["support"] = self.model.predict_columns(inputs | {"Pr": ASSUMED_PR})["support"]
        answer = {name: np.broadcast_to(values, Re.shape) for name, values in answer.items()}
        for name, output in (("Nu", self.heat_output), ("f_darcy", self.friction_output)):
            factor = self._conversion(output, Re, Pr)
            answer |= {name + end: factor * answer[output + end] for end in ("", "_low", "_high")}
        failed = ~((answer["Nu"] > 0) & (answer["f_darcy"] > 0))
        if failed.any():
            cause = answer["note"][failed][0] or "its Nu or friction is not positive"
            raise InputError(f"{self.model.name} has no answer at Re = {Re[failed][0]:.4g}: {cause}.")
        return answer

    def _conversion(self, output: str, Re: np.ndarray, Pr: np.ndarray) -> Any:
        """The factor that turns this output into Nu or f_darcy."""
        if output == "Nu":
            return (Pr / self.fitted_Pr) ** PR_EXPONENT if self.fitted_Pr and self.is_for_one_fluid else 1.0
        if output == "j":
            return nusselt_over_j({"Re": Re, "Pr": Pr})
        if output == "Nu_ratio":
            return self.model.plain_tube.nusselt(Re, Pr)
        return self.model.plain_tube.friction(Re) if output == "f_ratio" else to_darcy(1.0, output)

    def law(self, Re: np.ndarray, Pr: np.ndarray) -> Coefficients:
        return self._coefficients(self.predict(Re, Pr), Re, Pr)

    def _coefficients(self, answer: dict[str, Any], Re: np.ndarray, Pr: np.ndarray) -> Coefficients:
        if self._is_own_baseline:
            baseline = answer["Nu"]
        elif "Nu_ratio" in answer and not (self.is_for_one_fluid and self.fitted_Pr):
            baseline = answer["Nu"] / answer["Nu_ratio"]
        else:
            baseline = self.model.plain_tube.nusselt(Re, Pr)
        if lowest := self.lowest_heated_Re:  # below it, Nu is only a floor with no buoyancy
            baseline = mix(pipe.LAMINAR_NU, baseline, ramp(Re, lowest / 2, lowest))
        return Coefficients(Nu=answer["Nu"], f_darcy=answer["f_darcy"], baseline=baseline)

    def in_this_tube(self, found: Coefficients, plain: np.ndarray) -> np.ndarray:
        """The model's Nu, under the entrance and buoyancy that give a plain tube the Nu `plain`."""
        if self.as_measured:
            return found.Nu
        if self.heat_output == "Nu_ratio":
            return found.Nu / found.baseline * plain * found.plain_error
        combine = laminar_tube.with_added_effects if self.lacks_buoyancy else laminar_tube.with_plain_floor
        return combine(found.Nu, baseline=found.baseline * found.plain_error, plain=plain * found.plain_error)

    def scenario_law(self, Re: np.ndarray, Pr: np.ndarray) -> tuple[Law, dict[str, Any]]:
        """The law in every scenario, as power laws around the solved tube, and the model's answer along that tube.

        This takes one call of the model, however often the scenarios are then iterated.
        """
        around = Re * np.array([[1.0], [1 / SLOPE_SPAN], [SLOPE_SPAN]])
        Pr = np.broadcast_to(Pr, around.shape)
        answer = self.predict(around, Pr)
        found = self._coefficients(answer, around, Pr)
        centre = {name: values[0] for name, values in answer.items()}
        owner = "plain" if self.is_plain else "insert"
        Nu = found.Nu[0] * _error_factors(centre, "Nu", source=f"{owner} Nu")
        friction = found.f_darcy[0] * _error_factors(centre, "f_darcy", source=f"{owner} friction")
        heat_slope, baseline_slope = _slope(found.Nu), _slope(found.baseline)
        friction_slope = np.maximum(_slope(found.f_darcy), STEEPEST_FALL)
        plain_error = np.exp(PLAIN_HALF_WIDTH * scenarios.shifts("plain Nu"))

        def law(other_Re: np.ndarray, other_Pr: np.ndarray) -> Coefficients:
            ratio = other_Re / Re
            return Coefficients(
                Nu=Nu * ratio**heat_slope,
                f_darcy=friction * ratio**friction_slope,
                baseline=found.baseline[0] * ratio**baseline_slope,
                plain_error=plain_error,
            )

        return law, centre


class MeasuredPlainSurface(Surface):
    """The plain tube that was measured on an insert's rig. What was not measured is the `pipe` model's."""

    def __init__(self, pipe_model: Model, geometry: dict[str, Any], measured: PlainTube) -> None:
        super().__init__(pipe_model, geometry, is_plain=True, as_measured=measured.measured_heat is not None)
        self.measured = measured

    def predict(self, Re: np.ndarray, Pr: np.ndarray) -> dict[str, Any]:
        answer, measured = super().predict(Re, Pr), self.measured
        bands = {}
        if measured.measured_heat:
            bands["Nu"] = measured.nusselt(Re, Pr), measured.nusselt_half_width(Re, Pr)
        if measured.measured_friction:
            bands["f_darcy"] = measured.friction(Re), measured.friction_half_width(Re)
        for name, (value, half_width) in bands.items():
            answer |= {
                name: value,
                f"{name}_low": value / np.exp(half_width),
                f"{name}_high": value * np.exp(half_width),
            }
        flags = measured.range_flags(Re.ravel(), Pr.ravel())
        is_on_data = ~any_of(flags, Re.size).reshape(Re.shape) & (len(bands) == 2)
        notes = join_notes(flags, Re.size).reshape(Re.shape)
        return answer | {"support": np.where(is_on_data, "data", answer["support"]), "note": notes}


def _first_output(model: Model, names: tuple[str, ...]) -> str:
    for name in names:
        if name in model.outputs:
            return name
    raise InputError(
        f"Rating needs one of {', '.join(names)}, and {model.name} gives {', '.join(model.outputs)}. "
        "Fit it with --family, or name the fit of the other output in insert.with."
    )


def _slope(values: np.ndarray) -> np.ndarray:
    return np.log(values[2] / values[1]) / np.log(SLOPE_SPAN**2)


def _error_factors(answer: dict[str, Any], output: str, source: str) -> np.ndarray:
    shift = scenarios.shifts(source)
    value = answer[output]
    low = np.maximum(answer[f"{output}_low"], 1e-3 * value)  # an interval that is not in logarithms can pass zero
    return np.select([shift < 0, shift > 0], [low / value, answer[f"{output}_high"] / value], default=1.0)


def has_fitted_nusselt(model: Model) -> bool:
    return "Nu" not in model.unfitted


def _refuse_apparent_friction(model: Model) -> None:
    for fit in model.fits:
        if any("buoyancy-driven" in note for note in fit.notes):
            raise InputError(
                f"{model.name} comes from buoyancy-driven flow, so its friction is only an apparent value and cannot "
                "rate a tube. For a corrugated tube, use the model corrugated."
            )


def insert_geometry(case: Case, model: Model, given: dict[str, Any]) -> dict[str, Any]:
    """The insert's keys as inputs of its model, with the tube's diameter where the model needs it."""
    units = {spec.name: spec.unit for spec in model.inputs}
    geometry = {}
    needs_diameter = bool(units.get("d"))
    for name, value in given.items():
        if np.ndim(value) or isinstance(value, dict):
            raise InputError(f"insert.{name} takes one value. To sweep it, write insert.{name}=A,B in the command.")
        if name in ("Re", "Pr"):
            raise InputError(f"insert.{name} is a result of the flow and the fluid. Leave it out.")
        is_dimension = name in model.reader.accepted and name not in units
        needs_diameter |= is_dimension
        geometry[name] = value
        if is_dimension and not unit_of(value):  # then it is in metres, like every other in a case
            metres = read_number(f"insert.{name}", value, "m")
            if metres > case.tube.length > LONG_TUBE * case.tube.diameter and "d" not in given:
                raise InputError(f'insert.{name} is longer than the tube. For millimetres, write "{metres:g} mm".')
            geometry[name] = f"{metres!r}m"
    return {"d": f"{case.tube.diameter!r}m"} | geometry if needs_diameter else geometry


def coil_geometry(case: Case, model: Model, shares: np.ndarray) -> dict[str, Any]:
    """A helical coil's curvature at these shares of its length."""
    coil = case.coil
    assert coil is not None
    if coil.pitch < case.tube.outside and coil.contraction == 1:
        raise InputError("coil.pitch is less than the tube's diameter, so the turns would overlap.")
    # The radius falls evenly with height, and a wide turn takes more of the tube's length.
    radius = coil.base_radius * np.sqrt(1 + (coil.contraction**2 - 1) * shares)
    ratios = {"curvature": case.tube.diameter / (2 * radius), "gamma": coil.pitch / (2 * np.pi * radius)}
    return {name: values for name, values in ratios.items() if name in model.reader.accepted}
