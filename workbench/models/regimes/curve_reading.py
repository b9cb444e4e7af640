"""Read Re_cl and Re_ct from friction curves, with no correlation in mind. docs/regimes.md gives the method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .curve_posterior import Cells, Posterior, posterior
from .curve_shapes import Rig, neighbour_misses
from .repeats import means_from, point_starts

FEWEST_POINTS, MOST_POINTS = 5, 80  # a longer curve has its neighbouring points averaged
SHORTEST_SPAN = 1.5  # a factor in Re
SHOWN, HINTED = 0.8, 0.4  # the probability of a limit at which it is reported, and at which it is worth a look
WIDEST_INTERVAL = 4.0  # a factor in Re
LEAST_HALF_WIDTH = 0.01  # no flow meter does better
BLEND_DOUBT = 0.1
FEWEST_ALIKE = 3  # curves, from which to learn what a rig's curves have in common
LEAST_SLOPE_SPREAD = 0.015
USUAL_NOISE, LEAST_NOISE = 0.02, 0.012
OUTLIER, LEAST_OUTLIER, MOST_OUTLIERS = 5.0, 0.08, 3  # in standard deviations, in ln f, and in one curve
ONSET_SCATTER = 0.08  # in ln Re: a jump comes at a slightly different flow in each run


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


def read_curves(curves: Sequence[tuple[np.ndarray, np.ndarray]]) -> list[Reading]:
    """A reading of each pair of Re and friction factor. A rig's curves help to read each other."""
    logs = {index: _in_logarithms(Re, f) for index, (Re, f) in enumerate(curves)}
    logs = {index: (u, v) for index, (u, v) in logs.items() if _is_readable(u)}
    first = Rig(noise=_local_scatter(list(logs.values())))
    found = {index: _without_outliers(u, v, first) for index, (u, v) in logs.items()}
    fits = [fit for fit, _ in found.values()]
    rig = Rig(noise=_scatter_left(fits, first.noise))  # on sparse curves, bends pass for scatter at first
    if len(fits) >= FEWEST_ALIKE:
        rig = _with_common_traits(rig, fits, [u for u, _ in logs.values()])
    if len(fits) >= FEWEST_ALIKE or not 0.7 < rig.noise / first.noise < 1.4:
        found = {index: _without_outliers(u, v, rig) for index, (u, v) in logs.items()}
    readings = [Reading()] * len(curves)
    for index, (fit, outliers) in found.items():
        readings[index] = _reading(fit, slope=float(np.polyfit(*logs[index], 1)[0]), outliers=outliers)
    return readings


def _is_readable(u: np.ndarray) -> bool:
    return len(np.unique(u)) >= FEWEST_POINTS and np.ptp(u) >= np.log(SHORTEST_SPAN)


def _in_logarithms(Re: np.ndarray, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order = np.lexsort((f, Re))
    u, v = np.log(Re[order]), np.log(f[order])
    starts = point_starts(u, v)
    u, v = means_from(starts, u), means_from(starts, v)
    if len(u) <= MOST_POINTS:
        return u, v
    bins = np.arange(len(u)) * MOST_POINTS // len(u)
    counts = np.bincount(bins)
    return np.bincount(bins, u) / counts, np.bincount(bins, v) / counts


def _local_scatter(curves: list[tuple[np.ndarray, np.ndarray]]) -> float:
    """A first guess at the noise, from how far each point is from the line through its neighbours."""
    misses = [miss for u, v in curves for miss in neighbour_misses(u, v)]
    return max(1.48 * float(np.median(misses)), LEAST_NOISE) if len(misses) > 10 else USUAL_NOISE


def _scatter_left(fits: list[Posterior], expected: float) -> float:
    """The noise by what the likeliest curves leave unexplained, drawn towards `expected` where points are few."""
    squares = sum(float(fit.residuals @ fit.residuals) for fit in fits)
    spare = sum(max(len(fit.residuals) - fit.fitted_terms, 0) for fit in fits)
    return max(float(np.sqrt((squares + 3 * min(expected, USUAL_NOISE) ** 2) / (spare + 3))), LEAST_NOISE)


def _with_common_traits(rig: Rig, fits: list[Posterior], places: list[np.ndarray]) -> Rig:
    """Expect the shapes and the turbulent slope that the curves have in common. Their limits are never pooled."""
    # Before any curve is seen, the usual chances count as two curves.
    counts = 2 * np.array(rig.chances) + np.sum([fit.shape_chances for fit in fits], axis=0)
    rig = rig._replace(chances=tuple(counts / counts.sum()))
    slopes, variances = [], []
    for fit, u in zip(fits, places, strict=True):
        chances = fit.chances * fit.cells.shows_end
        if chances.sum() > SHOWN:
            turbulent = u[u > np.average(fit.cells.end, weights=chances)]
            if len(turbulent) > 2:
                slopes.append(np.average(fit.cells.turbulent_slope, weights=chances))
                variances.append(rig.noise**2 / (len(turbulent) * turbulent.var()))
    if len(slopes) < FEWEST_ALIKE:
        return rig
    scatter = np.var(slopes, ddof=1)
    between = max(scatter - np.median(variances), 0.0) + scatter / len(slopes) + LEAST_SLOPE_SPREAD**2
    return rig._replace(turbulent_slope=(float(np.mean(slopes)), float(np.sqrt(between))))


def _without_outliers(u: np.ndarray, v: np.ndarray, rig: Rig) -> tuple[Posterior, list[float]]:
    """A mistyped point would pass for a transition, or hide one."""
    outliers: list[float] = []
    while True:
        fit = posterior(u, v, rig)
        misses = np.minimum(np.abs(fit.residuals), _distance_from_line(u, v, fit.line))
        worst = int(misses.argmax())
        typical = max(1.48 * float(np.median(np.abs(fit.residuals))), rig.noise)
        is_stray = misses[worst] > max(OUTLIER * typical, LEAST_OUTLIER)
        if not is_stray or len(u) < 2 * FEWEST_POINTS or len(outliers) == MOST_OUTLIERS:
            return fit, outliers
        outliers.append(float(np.exp(u[worst])))
        u, v = np.delete(u, worst), np.delete(v, worst)


def _distance_from_line(u: np.ndarray, v: np.ndarray, line: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """How far each point is above or below the curve near its Re. A point beside a jump is not far from it."""
    nearby = np.interp(u[:, None] + np.linspace(-ONSET_SCATTER, ONSET_SCATTER, 9), *line)
    return np.abs(v - np.clip(v, nearby.min(axis=1), nearby.max(axis=1)))


def _reading(fit: Posterior, slope: float, outliers: list[float]) -> Reading:
    cells = fit.cells
    with_start = fit.chances * cells.shows_start
    start = _limit(cells, cells.start, with_start)
    end = _limit(cells, cells.end, fit.chances * cells.shows_end)
    if start is None:  # a bend with a single point beside it is no limit, but says where to measure
        inside = fit.chances * (cells.start > fit.line[0][0]) * (cells.start < fit.line[0][-1])
        bend = _limit(cells, cells.start, inside) if inside.sum() > SHOWN else None
        start = bend._replace(is_shown=False) if bend else None
    shape = None
    if start and start.is_shown:
        abrupt = with_start @ cells.is_abrupt / with_start.sum()
        shape = "abrupt" if abrupt > SHOWN else "smooth" if abrupt < 1 - SHOWN else None
    return Reading(start, end, shape, slope, outliers, line=(np.exp(fit.line[0]), np.exp(fit.line[1])))


def _limit(cells: Cells, centres: np.ndarray, chances: np.ndarray) -> Limit | None:
    if chances.sum() < HINTED:
        return None
    # An S starts well ahead of any corner, and sparse points fit both. It sets the value only where it clearly wins.
    middle = _quantile(centres, cells.size, chances * np.where(cells.is_blend, BLEND_DOUBT, 1.0), 0.5)
    below = max(middle - _quantile(centres, cells.size, chances, 0.05), 0.0)
    above = max(_quantile(centres, cells.size, chances, 0.95) - middle, 0.0)
    low, high = middle - np.hypot(below, LEAST_HALF_WIDTH), middle + np.hypot(above, LEAST_HALF_WIDTH)
    is_shown = chances.sum() >= SHOWN and high - low < np.log(WIDEST_INTERVAL)
    return Limit(float(np.exp(middle)), float(np.exp(low)), float(np.exp(high)), bool(is_shown))


def _quantile(centres: np.ndarray, sizes: np.ndarray, chances: np.ndarray, share: float) -> float:
    across = np.linspace(-0.45, 0.45, 10)  # a cell's chance is spread over its width
    places = (centres[:, None] + sizes[:, None] * across).ravel()
    order = np.argsort(places)
    shares = np.repeat(chances, len(across))[order].cumsum()
    return float(np.interp(share, shares / shares[-1], places[order]))
