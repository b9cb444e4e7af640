"""Each tube's Re_cl and Re_ct, with their intervals, from its own curve."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .curves import Curve
from .posterior import MARGIN, Posterior, limits_at, posterior
from .shapes import Shape

SHOWN, HINTED = 0.8, 0.4  # the probability of a limit at which it is reported, and at which it is worth a look
WIDEST_INTERVAL = 4.0  # a factor in Re
UNLIKE = 0.1  # the chance that a tube's shape is not that of its rig
TEMPERING = 0.6  # no shape is the true one, so the odds between them are overstated, and are taken to this power
LEAST_HALF_WIDTH = 0.01  # no flow meter does better
# Where in its cell a limit may be, as shares of the cell's two sides, and of the shape's vagueness.
PLACES = (np.arange(13)[:, None] * (1, 5, 3) % 13 + 0.5) / 13 - 0.5
# A transition is abrupt if friction rises by half while Re does, or by 15% where it is narrower than that.
ONSET, NARROW, NARROW_JUMP = np.log(1.5), np.log(1.8), np.log(1.15)


class Limit(NamedTuple):
    """A Reynolds number, with its 90% interval."""

    value: float
    low: float
    high: float
    is_shown: bool  # if not, the points only hint at it


class Reading(NamedTuple):
    Re_cl: Limit | None = None
    Re_ct: Limit | None = None
    shape: str | None = None  # of the onset of transition: "abrupt" or "smooth"
    slope: float | None = None  # of one power law through all points; None if they are too few to read
    outliers: Sequence[float] = ()  # the Re of each point that was left out
    line: tuple[np.ndarray, np.ndarray] | None = None  # Re and f along the likeliest curve


class Belief(NamedTuple):
    """Where one tube's limits may be. Each row is a cell of its posterior, and each column a place in that cell."""

    posterior: Posterior
    starts: np.ndarray
    ends: np.ndarray
    chances: np.ndarray  # of the cells; the rest is the chance of one straight line

    def density(self, places: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """The probability density of `starts` or `ends` between `edges` in u. Beyond the points it is level."""
        weights = np.broadcast_to(self.chances[:, None] / places.shape[1], places.shape)
        density = np.histogram(places, edges, weights=weights)[0] / np.diff(edges)
        first, last, of_line = self.posterior.curve.u[0], self.posterior.curve.u[-1], (1 - self.chances.sum()) / 2
        density[edges[:-1] < first] = (weights[places < first].sum() + of_line) / MARGIN
        density[edges[1:] > last] = (weights[places > last].sum() + of_line) / MARGIN
        return density


def beliefs(curves: Sequence[Curve]) -> list[Belief]:
    """Of readable curves. A rig's curves tend to have one shape, so they help to read each other."""
    posteriors = [posterior(curve) for curve in curves]
    odds = [_odds_on_shapes(found) for found in posteriors]
    results = []
    for index, found in enumerate(posteriors):
        others = odds[:index] + odds[index + 1 :]
        log_odds = np.array([sum(other.get(shape, 0.0) for other in others) for shape in found.shapes])
        favour = np.exp(TEMPERING * (log_odds - log_odds.max()))
        favour /= np.average(favour, weights=[shape.chance for shape in found.shapes])
        results.append(_belief(found, _chances(found, UNLIKE + (1 - UNLIKE) * favour[found.cells["shape"]])))
    return results


def _chances(found: Posterior, favour: np.ndarray | float = 1.0) -> np.ndarray:
    log_masses = found.cells["log_mass"] + np.log(favour)
    return np.exp(log_masses - np.logaddexp.reduce(np.r_[log_masses, found.line_log_mass]))


def _odds_on_shapes(found: Posterior) -> dict[Shape, float]:
    """By how much, in the logarithm, one curve raises each shape's chance of being its rig's."""
    usual = np.array([shape.chance for shape in found.shapes])
    own = np.bincount(found.cells["shape"], _chances(found), len(usual))
    raised = own / usual * usual.sum() + 1 - own.sum()
    return dict(zip(found.shapes, np.log(UNLIKE + (1 - UNLIKE) * raised), strict=True))


def _belief(found: Posterior, chances: np.ndarray) -> Belief:
    cells = found.cells[:, None]
    starts, ends = limits_at(cells["centre"] + cells["sides"] * PLACES[:, :2])
    start_vagueness, end_vagueness = np.array([shape.vagueness for shape in found.shapes]).T[:, cells["shape"]]
    return Belief(found, starts + 2 * start_vagueness * PLACES[:, 2], ends + 2 * end_vagueness * PLACES[:, 2], chances)


def read_curves(curves: Sequence[Curve]) -> list[Reading]:
    """A reading of each of a rig's curves."""
    readings = map(_reading, beliefs([curve for curve in curves if curve.is_readable]))
    return [next(readings) if curve.is_readable else Reading() for curve in curves]


def _reading(belief: Belief) -> Reading:
    found, chances = belief.posterior, belief.chances
    cells = found.cells
    start = _limit(belief.starts, chances * cells["shows_start"], cells["shape"])
    end = _limit(belief.ends, chances * cells["shows_end"], cells["shape"])
    inside = chances * ((belief.starts > found.curve.u[0]) & (belief.starts < found.curve.u[-1])).mean(axis=1)
    # A bend with a single point beside it is no limit, but says where to measure.
    if start is None and inside.sum() > SHOWN and (bend := _limit(belief.starts, inside, cells["shape"])):
        start = bend._replace(is_shown=False)
    return Reading(
        Re_cl=start,
        Re_ct=end,
        shape=_onset(belief) if start and start.is_shown else None,
        slope=float(np.polyfit(found.curve.u, found.curve.v, 1)[0]),
        outliers=found.outliers,
        line=(np.exp(found.drawn[0]), np.exp(found.drawn[1])),
    )


def _limit(places: np.ndarray, chances: np.ndarray, shapes: np.ndarray) -> Limit | None:
    if chances.sum() < HINTED:
        return None
    tempered = chances * (np.bincount(shapes, chances)[shapes] + 1e-300) ** (TEMPERING - 1)
    middle = _quantile(places, chances, 0.5)
    below, above = middle - _quantile(places, tempered, 0.05), _quantile(places, tempered, 0.95) - middle
    low, high = middle - np.hypot(max(below, 0), LEAST_HALF_WIDTH), middle + np.hypot(max(above, 0), LEAST_HALF_WIDTH)
    is_shown = chances.sum() >= SHOWN and high - low < np.log(WIDEST_INTERVAL)
    return Limit(float(np.exp(middle)), float(np.exp(low)), float(np.exp(high)), bool(is_shown))


def _quantile(places: np.ndarray, chances: np.ndarray, share: float) -> float:
    weights = np.repeat(chances, places.shape[1])
    return float(np.quantile(places.ravel(), share, weights=weights, method="inverted_cdf"))


def _onset(belief: Belief) -> str | None:
    """ "abrupt" or "smooth", or None if the points leave it open."""
    u, v = belief.posterior.drawn
    jump = np.max(np.interp(u + ONSET, u, v) - v)
    is_narrow = (belief.ends - belief.starts).mean(axis=1) < NARROW
    abrupt = np.average(jump > np.where(is_narrow, NARROW_JUMP, ONSET), weights=belief.chances)
    return "abrupt" if abrupt > SHOWN else "smooth" if abrupt < 1 - SHOWN else None
