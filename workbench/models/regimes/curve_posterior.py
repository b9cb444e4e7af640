"""Every plausible reading of one friction curve, with its probability. In logarithms, as in `curve_shapes`."""

from typing import NamedTuple

import numpy as np

from .curve_shapes import SHAPES, Points, Rig, Shape, Trials, curve, is_abrupt

MARGIN = 1.5  # the limits may lie this far beyond the points, where they cannot be seen
WIDEST = 3.2  # transition: a factor of 25 in Re
COARSE_STEPS, REFINEMENTS, CELLS_REFINED = 32, 5, 50
FINEST = 0.012  # no smaller cell is split
NEGLIGIBLE = 9.0  # nor, after two rounds, one that is this far behind the likeliest in log probability
NARROWEST_STEPPED = 0.5  # in a narrower transition, a step cannot be told from the rise
# Handicaps in log probability. The first is small, so that a curve which no flow has is not forced to show limits.
UNPHYSICAL, MISLABELLED = 12.0, 40.0
# What it takes for a bend to be a limit.
POINTS_BESIDE = 2
STEEPEST_TURBULENT, FLATTEST_LAMINAR, STEEPEST_RISE_TURBULENT = -0.6, -0.5, 0.15
LEAST_BEND, LEAST_SECOND_BEND, LEAST_DEPARTURE = 0.2, 0.1, 0.05
CLEAR_STEP, LONG_STRETCH = 0.15, np.log(5.0)
LATEST_LONE_END = np.log(10_000)  # with no laminar flow in sight, a later bend is a rough wall's, and not Re_ct


class Cells(NamedTuple):
    """Squares in the plane of the two limits, each with the curve that fits best at its centre."""

    start: np.ndarray
    end: np.ndarray
    size: np.ndarray
    log_mass: np.ndarray
    shows_start: np.ndarray
    shows_end: np.ndarray
    is_abrupt: np.ndarray
    turbulent_slope: np.ndarray
    is_blend: np.ndarray

    def take(self, rows: np.ndarray) -> "Cells":
        return Cells(*(values[rows] for values in self))


class Posterior(NamedTuple):
    cells: Cells
    chances: np.ndarray  # of the cells; the rest is the chance of one straight line
    shape_chances: np.ndarray  # of each of SHAPES
    residuals: np.ndarray  # of the likeliest reading
    fitted_terms: int  # how many numbers that reading took from the points
    line: tuple[np.ndarray, np.ndarray]  # its u and v, for a plot


def posterior(u: np.ndarray, v: np.ndarray, rig: Rig) -> Posterior:
    """`u` must be sorted."""
    shapes = [shape._replace(chance=chance) for shape, chance in zip(SHAPES, rig.chances, strict=True)]
    tubes = [Points(u, v, shape, rig) for shape in shapes]
    grids = [_coarse_cells(points) for points in tubes]
    for round_ in range(REFINEMENTS):
        leader = max(cells.log_mass.max() for cells in grids)
        for index, cells in enumerate(grids):
            # The first cells are so coarse that a precise curve may fit none of them.
            grids[index] = _refined(tubes[index], cells, least=leader - NEGLIGIBLE if round_ >= 2 else -np.inf)
    lines = [points.try_one_line() for points in tubes]
    line_masses = [line.evidence[0] + np.log(shape.chance) for line, shape in zip(lines, shapes, strict=True)]
    cells = _joined(grids)
    total = np.logaddexp.reduce(np.r_[cells.log_mass, line_masses])
    chances = np.exp(cells.log_mass - total)
    masses = np.array([np.logaddexp.reduce(grid.log_mass) for grid in grids])
    shape_chances = np.exp(np.logaddexp(masses, line_masses) - total)
    dense = np.linspace(u[0], u[-1], 200)
    if chances.sum() < 0.5:
        line = lines[int(np.argmax(line_masses))]
        level, slope = line.sizes[0]
        drawn = level + slope * (dense - u.mean())
        return Posterior(cells, chances, shape_chances, line.residuals[0], fitted_terms=2, line=(dense, drawn))
    points, grid = tubes[masses.argmax()], grids[masses.argmax()]
    best = grid.take(np.array([np.argmax(grid.log_mass - 2 * np.log(grid.size))]))
    start, end = _apart(best.start, best.end, best.size)
    trial = points.try_limits(start, end)
    waves = v - trial.residuals[0] - curve(points.shape, u, start, end, trial.sizes)[0]
    drawn = curve(points.shape, dense, start, end, trial.sizes)[0] + np.interp(dense, u, waves)
    fitted_terms = 2 + 2 * int(best.shows_start[0]) + 2 * int(best.shows_end[0])
    return Posterior(cells, chances, shape_chances, trial.residuals[0], fitted_terms, line=(dense, drawn))


def _coarse_cells(points: Points) -> Cells:
    centres, size = np.linspace(points.u[0] - MARGIN, points.u[-1] + MARGIN, COARSE_STEPS, retstep=True)
    start, end = (values.ravel() for values in np.meshgrid(centres, centres))
    return _weighed(points, start, end, np.full(len(start), size))


def _refined(points: Points, cells: Cells, least: float) -> Cells:
    """The cells, with the likeliest and largest each split in nine. The best few are always split."""
    order = np.argsort(-np.where(cells.size > FINEST, cells.log_mass + np.log(cells.size), -np.inf))
    count = np.clip(np.sum((cells.log_mass > least) & (cells.size > FINEST)), 4, CELLS_REFINED)
    split, kept = cells.take(order[:count]), cells.take(order[count:])
    across, up = (values.ravel() for values in np.meshgrid([-1, 0, 1], [-1, 0, 1]))
    size = split.size[:, None] / 3
    start, end = split.start[:, None] + size * across, split.end[:, None] + size * up
    return _joined([kept, _weighed(points, start.ravel(), end.ravel(), np.repeat(size, 9))])


def _joined(parts: list[Cells]) -> Cells:
    return Cells(*(np.concatenate(values) for values in zip(*parts, strict=True)))


def _apart(start: np.ndarray, end: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Half of a cell on the diagonal has its limits in order, and is tried at that half's centre."""
    on_diagonal = end - start < size / 2
    return start - on_diagonal * size / 6, end + on_diagonal * size / 6


def _weighed(points: Points, start: np.ndarray, end: np.ndarray, size: np.ndarray) -> Cells:
    widest = 0.0 if points.shape.is_jump else WIDEST
    possible = (end - start > -size / 2) & (end - start < widest + size / 2)
    start, end, size = start[possible], end[possible], size[possible]
    first, second = _apart(start, end, size)
    trials = points.try_limits(first, second)
    chance = points.shape.chance * size / (np.ptp(points.u) + 2 * MARGIN)  # any place is as likely as any other
    if not points.shape.is_jump:
        # Few transitions are narrower than a smooth pipe's, of about 0.3.
        width = second - first
        chance *= (width + 0.03) / (width + 0.4) ** 2 / 1.4 * size * np.where(first == start, 1.0, 0.5)
    shows_start, shows_end, handicap = _judged(points.shape, points.u, first, second, trials)
    log_mass, is_sound = trials.evidence + np.log(chance) - handicap, handicap == 0
    return Cells(
        start,
        end,
        size,
        log_mass,
        shows_start=shows_start & is_sound,
        shows_end=shows_end & is_sound,
        is_abrupt=is_abrupt(points.shape, first, second, trials.sizes),
        turbulent_slope=trials.sizes[:, 2],
        is_blend=np.full(len(start), points.shape.is_blend),
    )


def _judged(
    shape: Shape, u: np.ndarray, start: np.ndarray, end: np.ndarray, trials: Trials
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each curve: whether it shows Re_cl, whether it shows Re_ct, and its handicap if no flow has it."""
    sizes = dict(zip(shape.terms, trials.sizes.T, strict=True))
    laminar, turbulent, width = sizes["laminar slope"], sizes["turbulent slope"], end - start
    first_step, second_step = sizes.get("first step", 0.0), sizes.get("second step", 0.0)
    # Repeats of one flow rate show no slope, so they count once.
    distinct = u[np.r_[True, np.diff(np.floor(u / 0.03)) > 0]]
    before_start, before_end = np.searchsorted(distinct, start), np.searchsorted(distinct, end)
    start_inside = (before_start >= POINTS_BESIDE) & (len(distinct) - before_start >= POINTS_BESIDE)
    end_inside = (before_end >= POINTS_BESIDE) & (len(distinct) - before_end >= POINTS_BESIDE)

    leaves_laminar = (sizes["rise"] + first_step) / width - laminar > LEAST_BEND
    shows_start = start_inside & leaves_laminar & (laminar < FLATTEST_LAMINAR)
    departure = sizes["rise"] + second_step - turbulent * width  # of the transition from the turbulent line
    bends = np.abs(departure) > np.maximum(LEAST_SECOND_BEND * width, LEAST_DEPARTURE)
    bends_alone = (departure > LEAST_BEND * width) & (end < LATEST_LONE_END)
    is_turbulent = (turbulent > STEEPEST_TURBULENT) & (turbulent < STEEPEST_RISE_TURBULENT)
    shows_end = end_inside & is_turbulent & bends & (shows_start | bends_alone)

    # After a step up, a stretch that falls as turbulent flow does, and is long or never bends, is turbulent flow.
    # So is a long stretch that is level, as in a rough pipe.
    slope = sizes["rise"] / width
    falls = (slope < -0.1) & ((np.abs(departure) < CLEAR_STEP) | (width > LONG_STRETCH))
    is_level = (slope < 0.05) & (u[-1] - start > LONG_STRETCH)
    is_mislabelled = start_inside & (first_step > CLEAR_STEP) & (falls | ((is_level | (slope < -0.1)) & ~shows_end))
    if shape.step_width:
        is_mislabelled |= width <= NARROWEST_STEPPED
    handicap = UNPHYSICAL * (start_inside & ~leaves_laminar) + MISLABELLED * is_mislabelled
    return shows_start, shows_end, handicap
