"""One tube's points, ready to be read, with what its family expects of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...physics import Family
from ...physics.limits import PUBLISHED, Limits, Shift

FEWEST_POINTS, MOST_POINTS = 5, 80  # a longer curve has its neighbouring points averaged
SHORTEST_SPAN = 1.5  # a factor in Re
SAME_FLOW = 0.025  # in u, from one reading to the next
WIDEST_REPEATS = 0.08  # in u and in v, across the readings of one flow
USUAL_NOISE, LEAST_NOISE = 0.02, 0.012
NEIGHBOURHOOD, UNSTEADY = 0.2, 3.0  # in u, and the multiple of the noise past which the points there count for less
MEDIAN_TO_DEVIATION = 1.48
LEAST_EFFECT = 0.03  # that its limits must have on a family's value


@dataclass(frozen=True)
class Correlated:
    """A family's correlation for one tube."""

    family: Family
    output: str
    inputs: Mapping[str, float]  # all but Re

    @cached_property
    def published_limits(self) -> np.ndarray:
        return np.log(self.family.with_limits(PUBLISHED).transition(self.inputs))

    @np.errstate(all="ignore")
    def with_limits(self, u: np.ndarray, limits: Limits) -> np.ndarray:
        return np.log(self.family.with_limits(limits).output(self.output, {**self.inputs, "Re": np.exp(u)}))

    def between(self, u: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """v at u, with the transition moved to each start and end."""
        published_start, published_end = self.published_limits
        return self.with_limits(u, Limits(Shift(np.exp(start - published_start)), Shift(np.exp(end - published_end))))

    @cached_property
    def lines(self) -> list[np.ndarray]:
        """The slope and the intercept of its laminar line, and of its turbulent line."""
        start, end = self.published_limits
        return [
            np.polyfit(u, self.with_limits(u, PUBLISHED), 1) for u in (start - np.r_[1.2, 0.2], end + np.r_[0.2, 1.2])
        ]

    def follows_its_limits(self) -> bool:
        """A wire coil's Nu and a twisted tape's friction do not, and so cannot show them."""
        start, end = self.published_limits
        u = np.linspace(start, end, 9)
        moved = self.with_limits(u, Limits(Shift(2.0), Shift(2.0)))
        return bool(np.abs(moved - self.with_limits(u, PUBLISHED)).max() > LEAST_EFFECT)


@dataclass(frozen=True)
class Curve:
    """Curves with the same `key` have the same reading, which the folds of a fit then share."""

    key: bytes
    u: np.ndarray = field(compare=False)  # sorted
    v: np.ndarray = field(compare=False)
    correlation: Correlated | None = field(compare=False)
    is_friction: bool = True  # only its correlation knows the shape of any other quantity

    @property
    def is_readable(self) -> bool:
        return len(np.unique(self.u)) >= FEWEST_POINTS and np.ptp(self.u) >= np.log(SHORTEST_SPAN)

    @cached_property
    def scatter(self) -> tuple[float, np.ndarray]:
        """The noise, by the points' distances from their neighbours' lines, and each point's multiple of it."""
        u, v = self.u, self.v
        share = (u[1:-1] - u[:-2] + 1e-9) / (u[2:] - u[:-2] + 2e-9)
        misses = np.abs(v[1:-1] - v[:-2] - share * (v[2:] - v[:-2])) / np.sqrt(1 + share**2 + (1 - share) ** 2)
        noise = max(MEDIAN_TO_DEVIATION * float(np.median(misses)), LEAST_NOISE) if len(misses) > 10 else USUAL_NOISE
        multiples = np.ones(len(u))
        for index, place in enumerate(u):  # flow in transition comes in bursts, and scatters far more
            near = misses[np.abs(u[1:-1] - place) < NEIGHBOURHOOD]
            if len(near) >= 5:  # a corner or a jump disturbs two at most, which the median of five ignores
                multiples[index] = max(MEDIAN_TO_DEVIATION * np.median(near) / (UNSTEADY * noise), 1.0)
        return noise, multiples


def curve_of(Re: np.ndarray, values: np.ndarray, correlation: Correlated | None = None) -> Curve:
    """The curve of a tube's rows. `values` are a friction factor, or else the output of `correlation`."""
    is_friction = correlation is None or correlation.output in ("f_darcy", "f_fanning")
    order = np.lexsort((values, Re))
    u, v = np.log(Re[order]), np.log(values[order])
    u, v = _means(_flow_numbers(u, v), u, v)
    if len(u) > MOST_POINTS:
        u, v = _means(np.arange(len(u)) * MOST_POINTS // len(u), u, v)
    if correlation is None or not correlation.follows_its_limits():
        return Curve(np.r_[u, v].tobytes(), u, v, None, is_friction)
    expected = correlation.with_limits(u, PUBLISHED)
    return Curve(np.r_[u, v, expected, correlation.published_limits].tobytes(), u, v, correlation, is_friction)


def _flow_numbers(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """One number for the repeated readings of each flow, as they share most of their error.

    Readings that disagree stay apart: they show a mistyped value, or the bursts of transition.
    """
    is_new = np.ones(len(u), dtype=bool)
    for rows in np.split(np.arange(len(u)), np.flatnonzero(np.diff(u) > SAME_FLOW) + 1):
        if len(rows) > 1 and max(np.ptp(u[rows]), np.ptp(v[rows])) <= WIDEST_REPEATS:
            is_new[rows[1:]] = False
    return np.cumsum(is_new) - 1


def _means(groups: np.ndarray, u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    counts = np.bincount(groups)
    return np.bincount(groups, u) / counts, np.bincount(groups, v) / counts
