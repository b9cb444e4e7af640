"""What the rest of the workbench needs to know about one kind of tube."""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from .correlation import MAY_BE_ZERO, Constants, Correlation, Deviation, Inputs, Ranges, Values, named, outside
from .friction import DARCY_OVER
from .limits import PUBLISHED, REGIMES, Limits

FRICTION_OUTPUTS = ("f_darcy", "f_fanning", "f_ratio")
HEAT_OUTPUTS = ("Nu", "Nu_ratio")
OUTPUTS = ("f_darcy", "f_fanning", "Nu", "f_ratio", "Nu_ratio", "tef")
CRITERIA = ("tef", "R3")  # they rest on both Nu and friction
ASSUMED_PR = 6.0  # water near 26 °C, in the middle of the wire-coil tests
SMOOTH_TUBE = "fully developed smooth tube at uniform heat flux, with no buoyancy (laminar Nu = 4.364)"
FOLLOW_LIMITS = (
    *("friction", "nusselt", "colburn", "transition", "deviation"),
    *("features", "cautions", "describe", "unreliable"),
)


class Flag(NamedTuple):
    """A message for the rows where `rows` is true."""

    rows: Values
    message: str
    extrapolates: bool = False
    about: str = ""  # "f_darcy" or "Nu" when only that half of the model is affected


class Ratio(NamedTuple):
    """An input that users may give as two dimensions: factor * top / bottom."""

    top: str
    bottom: str
    factor: float = 1.0


class Calibration(NamedTuple):
    """Constants that were fitted to a curated data set, and so must be refitted before scoring on it."""

    dataset: str
    correlation: Correlation
    neutral_start: Mapping[str, float]


def no_flags(x: Inputs, limits: Limits = PUBLISHED) -> list[Flag]:
    return []


class Family(NamedTuple):
    """Each function named in FOLLOW_LIMITS also takes the keyword `limits`, which `with_limits` fills in."""

    name: str
    title: str
    geometry: tuple[str, ...]
    ranges: Ranges
    ratios: Mapping[str, tuple[Ratio, ...]]
    friction: Callable[[Inputs, Constants], Values]  # Darcy
    nusselt: Callable[[Inputs, Constants], Values]
    smooth_friction: Callable[[Inputs], Values]
    smooth_nusselt: Callable[[Inputs], Values]
    transition: Callable[[Inputs], tuple[Values, Values]]  # where laminar flow ends and turbulent begins
    deviation: Callable[[Inputs], tuple[Values, Values]]  # mean deviations of friction and Nu
    parts: Mapping[str, tuple[Correlation, ...]]  # what "f_darcy" and "Nu" are built from
    features: Callable[[Inputs], dict[str, Values]]  # logarithms of the groups that the physics depends on
    friction_trends: Mapping[str, int]  # inputs in which friction only rises (1) or only falls (-1)
    defaults: Mapping[str, float] = {}
    impossible: Callable[[Inputs], list[Flag]] = no_flags
    cautions: Callable[[Inputs], list[Flag]] = no_flags
    describe: Callable[[Inputs], dict[str, Values]] | None = None
    calibration: Calibration | None = None
    measured: Ranges = {}  # where the evidence is narrower than the stated ranges
    further: Ranges = {}  # the geometries that a second study tested up to a higher Re, and its range of Re
    least_buildable: Mapping[str, Callable[[Inputs], Values]] = {}  # the lowest value that a search may give an input
    unreliable: Callable[[Inputs], Values] | None = None  # the points that a ranking keeps away from
    for_old_fits: Callable[["Family"], "Family"] | None = None  # without what was added since their release
    is_straight: bool = True  # it can take the place of a straight plain tube
    baseline: str = SMOOTH_TUBE  # what Nu_ratio and tef compare with
    is_forced_flow: bool = False  # its laminar Nu has no entrance and no buoyancy; if not, it is from a heated rig
    lowest_heated_Re: float = 0.0  # below it Nu was not measured, and is only a floor with no buoyancy
    units: Mapping[str, str] = {}  # of the inputs that have one
    limits: Limits = PUBLISHED
    # Only a user's family sets the rest.
    definition: Mapping[str, Any] | None = None  # all of it, as a model file stores it
    outputs: tuple[str, ...] = OUTPUTS
    has_regimes: bool = True  # if not, `transition` must not be called
    colburn: Callable[[Inputs, Constants], Values] | None = None  # j, where it does not depend on Pr

    @property
    def inputs(self) -> tuple[str, ...]:
        return ("Re", *self.geometry, "Pr") if "Pr" in self.ranges else ("Re", *self.geometry)

    def inputs_of(self, output: str) -> tuple[str, ...]:
        """The inputs that a target needs. Only heat transfer needs Pr."""
        needs_Pr = output in (*HEAT_OUTPUTS, *CRITERIA) or (output == "j" and self.colburn is None)
        return self.inputs if needs_Pr else ("Re", *self.geometry)

    def range_at(self, name: str, x: Inputs) -> tuple[Values, Values]:
        """An input's stated range. That of Re reaches higher at the geometries of `further`."""
        low, high = self.ranges[name]
        if name not in self.further:
            return low, high
        if name != "Re":
            return min(low, self.further[name][0]), high
        is_untested = reduce(or_, [outside(x[size], self.further[size]) for size in self.geometry])
        return low, np.where(is_untested, high, self.further["Re"][1])

    def may_be_zero(self, name: str) -> bool:
        return name in MAY_BE_ZERO or (name in self.ranges and self.ranges[name][0] == 0)

    def trends(self, output: str) -> Mapping[str, int]:
        if output in FRICTION_OUTPUTS:
            return self.friction_trends
        return {"Re": 1, "Pr": 1} if output == "Nu" else {}

    def output(self, name: str, x: Inputs, constants: Constants | None = None) -> Values:
        """One of `outputs` from the default model."""
        constants = constants or {}
        if name == "tef":
            return enhancement(self.output("Nu_ratio", x, constants), self.output("f_ratio", x, constants))
        if name == "j" and self.colburn is not None:
            return self.colburn(x, constants)
        value = self.friction(x, constants) if name in FRICTION_OUTPUTS else self.nusselt(x, constants)
        return value if name in ("f_darcy", "Nu") else value / self.divisor(name, x)

    def divisor(self, name: str, x: Inputs) -> Values:
        """What f_darcy or Nu is divided by to give the output `name`."""
        if name == "f_ratio":
            return self.smooth_friction(x)
        if name == "Nu_ratio":
            return self.smooth_nusselt(x)
        if name == "j":
            return nusselt_over_j(x)
        return DARCY_OVER.get(name, 1.0)

    def regime(self, x: Inputs) -> np.ndarray:
        if not self.has_regimes:
            return np.full(np.shape(x["Re"]), "not stated", dtype=object)
        low, high = self.transition(x)
        index = np.where(x["Re"] >= low, 1, 0) + (x["Re"] > high)
        return named(index, REGIMES)

    def with_limits(self, limits: Limits) -> "Family":
        """The same family with these regime limits, in everything that depends on them."""
        moved: dict[str, Any] = {}
        for name in FOLLOW_LIMITS:
            if function := getattr(self, name):
                moved[name] = partial(function, limits=limits)
        return self._replace(limits=limits, **moved)

    @property
    def whose_limits(self) -> str:
        """One word: "learned" from a fit's data, "stated" in a user's family file, or "published"."""
        if self.limits.learned:
            return "learned"
        return "published" if self.definition is None else "stated"

    @property
    def limits_note(self) -> str:
        """Whose the regime limits are, as a clause."""
        if self.limits.learned:
            original = "published" if self.definition is None else "stated"
            return f"the regime limits were learned from the fitted data: {self.limits.describe(original)}"
        if not self.has_regimes:
            return f"the family {self.name} states no regime limits"
        if self.definition is None:
            return "the regime limits are the published ones"
        return f"the regime limits are those stated in the family {self.name}"


def nusselt_over_j(x: Inputs) -> Values:
    """Colburn's j is Nu / (Re Pr^(1/3))."""
    return x["Re"] * x["Pr"] ** (1 / 3)


def enhancement(Nu_ratio: Values, f_ratio: Values) -> Values:
    """The thermal enhancement factor, tef. In turbulent flow it is close to the gain at equal pumping power."""
    return Nu_ratio / f_ratio ** (1 / 3)


def mean_deviation(source: Correlation) -> float:
    assert source.deviation is not None
    return source.deviation.mean


UNSTATED = Deviation(0.10, "assumed, as the source that we hold states none")
