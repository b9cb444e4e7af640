"""The geometries of one model that give the most heat for their pumping power, over a range of flow."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..data.quantities import read_number
from ..physics import InputError
from ..runtime import Model
from ..runtime.space import Input
from ..schema import is_flow
from .region import Region, workshop_digits

Columns = dict[str, np.ndarray]

POINTS = 61  # over the range of Re
FIRST_SAMPLE = 200
MOST_TESTED = 200  # of a fit's own geometries, which join the first sample
MOST_CORNER_AXES = 5
LATER_SAMPLE = 40
SHRINKING = (0.2, 0.06, 0.02)  # the reach of each later sample around the best so far, as a share of the region
MEANS = ("R3", "R3_low", "R3_high", "Nu_ratio", "f_ratio")


class Service(NamedTuple):
    """What an insert is chosen for."""

    low: float  # of Re
    high: float
    Pr: float
    bore: float | None = None  # in metres
    max_f_ratio: float | None = None

    @property
    def Re(self) -> np.ndarray:
        """Even in the logarithm, which resolves the transition in a wide range."""
        return np.geomspace(self.low, self.high, POINTS)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Along the last axis, with every Re of the range counting the same."""
        weights = self.Re.copy()
        weights[[0, -1]] /= 2
        return values @ (weights / weights.sum())


class Trial(NamedTuple):
    """One geometry, with its means over the range."""

    geometry: dict[str, Any]
    point: np.ndarray  # in the region's cube
    R3: float
    Nu_ratio: float
    f_ratio: float
    doubt: tuple[float, bool]  # the share of the range that is extrapolated, and whether any of it is unreliable


def curves(model: Model, geometry: dict[str, Any], service: Service) -> Columns:
    """The model's answer along the range, in the last axis, with both ratios against the plain tube of R3."""
    names = model.comparison
    flow = {names.Re_input: service.Re, names.Pr_input: service.Pr}
    answer = model.predict_columns(geometry | {name: value for name, value in flow.items() if name})
    if model.family:  # whose own ratios may be against another smooth tube
        answer["Nu_ratio"] = answer["Nu"] / model.plain_tube.nusselt(service.Re, service.Pr)
        answer["f_ratio"] = answer["f_darcy"] / model.plain_tube.friction(service.Re)
    return answer


def is_extrapolated(answer: Columns) -> np.ndarray:
    return (answer["support"] == "extrapolation") | (answer.get("published_support") == "extrapolation")


def search(model: Model, service: Service) -> list[Trial]:
    """The buildable geometries that were tried and keep to the limit on friction, best first.

    Support comes before R3, as the highest R3 is otherwise always where a model is least sure.
    """
    rng = np.random.default_rng(0)
    held = _held_inputs(model, service)
    trials: list[Trial] = []
    for box in _boxes(model):
        region = Region(model, box | held, bore=service.bore)
        found = _tried(region, _first_sample(region, rng), service)
        for reach in SHRINKING if found and region.spans else ():
            centre = min(found, key=lambda trial: _order(trial, service)).point
            around = centre + rng.uniform(-reach, reach, (LATER_SAMPLE, len(centre)))
            lowered = centre * (1 - np.eye(len(centre)))  # an input that changes nothing ends at its least
            found += _tried(region, np.vstack([lowered, around]), service)
        trials += found
    if not trials:
        raise InputError("it has no value over this range for any geometry")
    trials.sort(key=lambda trial: _order(trial, service))
    if _excess_friction(trials[0], service):
        raise InputError(f"its lowest friction ratio is {trials[0].f_ratio:.2f}, above the limit")
    return [trial for trial in trials if not _excess_friction(trial, service)]


def _order(trial: Trial, service: Service) -> tuple[Any, ...]:
    return _excess_friction(trial, service), trial.doubt, -trial.R3, trial.point.sum()


def _excess_friction(trial: Trial, service: Service) -> float:
    return max(trial.f_ratio - (service.max_f_ratio or np.inf), 0.0)


def _boxes(model: Model) -> list[dict[str, Any]]:
    """Bounds of the geometry: a family's measured tubes, and those of any second study. A fit keeps to its data."""
    family = model.family
    if model.fits or family is None:
        return [{}]
    measured = {name: family.measured.get(name, family.ranges[name]) for name in family.geometry}
    if not family.further:
        return [measured]
    further = {name: np.clip(family.further[name], *family.ranges[name]) for name in family.geometry}
    return [measured, further]


def _held_inputs(model: Model, service: Service) -> dict[str, float]:
    """The inputs that are not the insert's: Re, Pr, the bore, and any other condition of a fit's rig."""
    names = model.comparison
    held = {name: 1.0 for name in (names.Re_input, names.Pr_input) if name}  # `curves` sets these
    bores = model.reader.match(["d"])
    for entry in (entry for fit in model.fits for entry in fit.inputs if not entry.levels):
        if entry.name in bores and entry.unit and service.bore:
            held[entry.name] = read_number(entry.name, f"{service.bore!r}m", entry.unit)
        elif entry.name not in held and is_flow(entry.name, entry.unit):
            held[entry.name] = _middle(entry)
    return held


def _middle(entry: Input) -> float:
    return float(np.sqrt(entry.low * entry.high)) if entry.low > 0 else (entry.low + entry.high) / 2


def _first_sample(region: Region, rng: np.random.Generator) -> np.ndarray:
    axes = len(region.spans)
    if not axes:
        return np.zeros((1, 0))
    corners = list(product((0.0, 1.0), repeat=axes)) if axes <= MOST_CORNER_AXES else []
    tested = rng.permutation(np.unique(region.tested(rng).round(4), axis=0))[:MOST_TESTED]
    spread = rng.uniform(-0.1, 1.1, (FIRST_SAMPLE, axes))  # the overshoot is clipped, which samples the edges
    return np.vstack([np.reshape(corners, (-1, axes)), tested, spread])


def _tried(region: Region, points: np.ndarray, service: Service) -> list[Trial]:
    model, points = region.model, np.clip(points, 0, 1)
    flow = (model.comparison.Re_input, model.comparison.Pr_input)
    sizes = {name: values for name, values in region.inputs(points).items() if name not in flow}
    sizes |= {span.name: workshop_digits(sizes[span.name], span) for span in region.spans}
    sizes = region.made_buildable(sizes)
    answer = curves(model, {name: values[:, None] for name, values in sizes.items()}, service)
    answer = {name: np.broadcast_to(values, (len(points), POINTS)) for name, values in answer.items()}
    R3, Nu_ratio, f_ratio = (service.mean(answer[name]) for name in ("R3", "Nu_ratio", "f_ratio"))
    R3 = R3.round(9)  # so that the rounding of a sum does not part two equal geometries
    extrapolated = service.mean(is_extrapolated(answer)).round(2)
    unreliable = np.zeros(len(points), dtype=bool)
    if model.family and model.family.unreliable:
        with np.errstate(all="ignore"):
            unreliable = (model.family.unreliable(answer) & (answer["support"] != "data")).any(axis=1)
    trials = []
    for row in np.flatnonzero(np.isfinite(R3)):
        geometry = {name: values.item(row) for name, values in sizes.items()}
        doubt = float(extrapolated[row]), bool(unreliable[row])
        trials.append(Trial(geometry, points[row], R3[row], Nu_ratio[row], f_ratio[row], doubt))
    return trials
