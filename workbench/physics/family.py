"""What the rest of the workbench needs to know about one kind of tube."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from .correlation import Constants, Correlation, Deviation, Inputs, Ranges, Values

FRICTION_OUTPUTS = ("f_darcy", "f_fanning", "f_ratio")
HEAT_OUTPUTS = ("Nu", "Nu_ratio")
OUTPUTS = ("f_darcy", "f_fanning", "Nu", "f_ratio", "Nu_ratio", "tef")
ASSUMED_PR = 6.0  # water near 26 °C, in the middle of the wire-coil tests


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


def no_flags(x: Inputs) -> list[Flag]:
    return []


class Family(NamedTuple):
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

    @property
    def inputs(self) -> tuple[str, ...]:
        return ("Re", *self.geometry, "Pr")

    def inputs_of(self, output: str) -> tuple[str, ...]:
        return self.inputs[:-1] if output in FRICTION_OUTPUTS else self.inputs

    def trends(self, output: str) -> Mapping[str, int]:
        if output in FRICTION_OUTPUTS:
            return self.friction_trends
        return {"Re": 1, "Pr": 1} if output == "Nu" else {}

    def output(self, name: str, x: Inputs, constants: Constants | None = None) -> Values:
        """One of OUTPUTS from the default model."""
        constants = constants or {}
        if name == "tef":
            return enhancement(self.output("Nu_ratio", x, constants), self.output("f_ratio", x, constants))
        value = self.friction(x, constants) if name in FRICTION_OUTPUTS else self.nusselt(x, constants)
        return value if name in ("f_darcy", "Nu") else value / self.divisor(name, x)

    def divisor(self, name: str, x: Inputs) -> Values:
        """What f_darcy or Nu is divided by to give the output `name`."""
        if name == "f_ratio":
            return self.smooth_friction(x)
        if name == "Nu_ratio":
            return self.smooth_nusselt(x)
        return 4.0 if name == "f_fanning" else 1.0

    def regime(self, x: Inputs) -> np.ndarray:
        low, high = self.transition(x)
        index = (x["Re"] >= low).astype(int) + (x["Re"] > high)
        return np.array(["laminar", "transition", "turbulent"], dtype=object)[index]


def enhancement(Nu_ratio: Values, f_ratio: Values) -> Values:
    """The thermal enhancement factor at equal pumping power."""
    return Nu_ratio / f_ratio ** (1 / 3)


def mean_deviation(source: Correlation) -> float:
    assert source.deviation is not None
    return source.deviation.mean


UNSTATED = Deviation(0.10, "assumed, as the source that we hold states none")
