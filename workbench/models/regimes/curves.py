"""One tube's points, ready to be read, with what its family expects of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...physics import Family
from ...physics.limits import PUBLISHED, Limits, Shift

FEWEST_POINTS, MOST_POINTS = 5, 80  # a longer curve has its neighbouring points averaged
SHORTEST_SPAN = 1.5  # a factor in Re
SAME_FLOW = 0.025  # in u, from one reading to the next
WIDEST_REPEATS = 0.08  # in u and in v, across the readings of one flow
LEAST_EFFECT = 0.03  # that its limits must have on a family's value


class Correlated(NamedTuple):
    """A family's correlation for one tube."""

    family: Family
    output: str
    inputs: Mapping[str, float]  # all but Re

    def published_limits(self) -> np.ndarray:
        return np.log(self.family.with_limits(PUBLISHED).transition(self.inputs))

    @np.errstate(all="ignore")
    def with_limits(self, u: np.ndarray, limits: Limits) -> np.ndarray:
        return np.log(self.family.with_limits(limits).output(self.output, {**self.inputs, "Re": np.exp(u)}))

    def between(self, u: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """v at u, with the transition moved to each start and end."""
        published_start, published_end = self.published_limits()
        return self.with_limits(u, Limits(Shift(np.exp(start - published_start)), Shift(np.exp(end - published_end))))

    def follows_its_limits(self) -> bool:
        """A wire coil's Nu and a twisted tape's friction do not, and so cannot show them."""
        u = np.linspace(*self.published_limits(), 9)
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
    return Curve(np.r_[u, v, expected, correlation.published_limits()].tobytes(), u, v, correlation, is_friction)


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
