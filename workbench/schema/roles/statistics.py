"""What a column's values say about it, whatever its header."""

from collections.abc import Sequence
from importlib import import_module

import numpy as np

from ..geometries import ranks_of

MOST_ROWS = 2000  # more are thinned out
MOST_OFFSETS = 100
MOST_SETTINGS = 15
CHANCE = 0.001  # that a column of noise passes for one that explains the target
TIED = 0.6  # a coefficient of correlation
EXACT = 1e-3  # the share of a column's variance that rounding may leave
SMALLEST_GAIN = 0.8  # the scatter with a column that explains something, over that without it
SMALLEST_EFFECT = 0.004  # root mean square, in the target's logarithm


def spread(values: np.ndarray) -> float:
    """The range of the values, as a share of the largest."""
    known = values[np.isfinite(values)]
    return float(np.ptp(known) / np.abs(known).max()) if known.any() else 0.0


def counts_rows(values: np.ndarray, sweep: np.ndarray | None) -> bool:
    """Whether these are the rows' numbers: perhaps sorted, with some deleted, or started afresh for each curve."""
    known = np.isfinite(values)
    numbers = values[known]
    if len(numbers) < 3 or (numbers % 1).any():
        return False
    steps, distinct = np.diff(numbers), np.unique(numbers)
    if len(distinct) == len(numbers):
        return bool(np.mean(np.diff(distinct) == 1) >= 0.6)
    if sweep is None or len(distinct) < 3:
        return False
    # A setting such as the number of tapes may count up too, but then the flow stays as it is.
    moves_with_flow = np.abs(np.diff(sweep[known])) > 0.02 * np.abs(sweep[known][1:])
    return bool(np.mean((steps == 1) & moves_with_flow) >= 0.6 and (numbers[1:][steps < 0] <= 1).all())


def counts_up(values: np.ndarray) -> bool:
    """Whether the distinct values come in the order 1, 2, 3 and so on."""
    in_order = values[np.sort(np.unique(values, return_index=True)[1])]
    return len(in_order) > 2 and bool(in_order[0] % 1 == 0 and (np.diff(in_order) == 1).all())


def is_setting(values: np.ndarray, sweep: np.ndarray | None) -> bool:
    """Whether the values stay put while the flow is swept, as a geometry's do."""
    levels = ranks_of(values)
    if 2 * (levels.max() + 1) > len(values):
        return False
    if sweep is None or not np.ptp(sweep):
        return True
    position = _coordinate(sweep)
    means = np.bincount(levels, position) / np.bincount(levels)
    return bool(np.var(position - means[levels]) > 0.1 * np.var(position))


def was_set(values: np.ndarray) -> bool:
    """Whether a few values repeat exactly, as typed settings do and readings or a solver's outputs do not."""
    known = values[np.isfinite(values)]
    distinct = len(np.unique(known))
    return 1 < distinct <= min(len(known) / 2, MOST_SETTINGS)


def is_orderly(values: np.ndarray, sweep: np.ndarray, curves: int) -> bool:
    """Whether the order of the rows bears out that these values are a setting, which would make so many `curves`."""
    changes = np.diff(ranks_of(values)) != 0
    steps = np.diff(_coordinate(sweep))
    if 2 * (changes.sum() + 1) <= len(values) and 2 * curves <= len(values):
        return True
    is_inner_loop = changes.any() and np.mean(np.abs(steps[changes]) < 0.02) >= 0.4
    is_shuffled = 0.35 < np.mean(steps > 0) < 0.65
    return bool(is_inner_loop or is_shuffled) and 3 * curves <= len(values)


def splits_the_sweep(labels: np.ndarray, sweep: np.ndarray) -> bool:
    """Whether each label has its own stretch of the sweep, as the names of regimes do."""
    in_order = labels[np.argsort(sweep, kind="stable")]
    return int(np.count_nonzero(in_order[1:] != in_order[:-1])) < len(set(labels))


def is_tied_to(values: np.ndarray, others: Sequence[np.ndarray], closely: float = TIED) -> bool:
    """Whether a column rises or falls with any of the others."""
    rows = _complete_rows([values, *others])
    with np.errstate(all="ignore"):
        return len(rows) < 4 or any(
            abs(np.corrcoef(_coordinate(values[rows]), _coordinate(other[rows]))[0, 1]) > closely for other in others
        )


def is_product_of(values: np.ndarray, others: Sequence[np.ndarray], within: float = EXACT, spare: int = 5) -> bool:
    """Whether a product of powers of the others leaves under this share of a column's variance, with rows to spare."""
    rows = _complete_rows([values, *others])
    if len(rows) < len(others) + spare:
        return False
    wanted = _coordinate(values[rows])
    terms = np.array([np.ones(len(rows)), *(_coordinate(other[rows]) for other in others)]).T
    return bool(_misfit(terms, wanted)[0] < within * len(rows) * wanted.var())


def share_explained(
    values: np.ndarray, sweep: np.ndarray | None, others: Sequence[np.ndarray], curves: np.ndarray | None
) -> float:
    """How much of a column's change, along each curve if there are curves, follows from the sweep and the others."""
    rows = _complete_rows([values, *others])
    if len(rows) < 4:
        return 0.0
    wanted = _coordinate(values[rows])
    offsets = _offsets(curves, rows)
    before, free_before = _misfit(offsets, wanted)
    after, free_after = _misfit(np.hstack([offsets, _terms(sweep, others, rows)]), wanted)
    if free_after < 2 or before < 1e-20:
        return 0.0
    return 1 - (after / free_after) / (before / free_before)


def explains(
    values: np.ndarray,
    target: np.ndarray,
    sweep: np.ndarray | None,
    others: Sequence[np.ndarray],
    curves: np.ndarray | None,
) -> bool:
    """Whether a column clearly lessens the scatter that the sweep, the curves and the others leave in the target."""
    rows = _complete_rows([values, target, *others])
    if len(rows) < 4:
        return False
    wanted = _coordinate(target[rows])
    wanted = wanted if target[rows].min() > 0 else wanted / (np.abs(wanted).max() or 1.0)
    base = np.hstack([_offsets(curves, rows), _terms(sweep, others, rows)])
    before, free_before = _misfit(base, wanted)
    after, free_after = _misfit(np.hstack([base, _terms(None, [values], rows)]), wanted)
    if free_after < 1 or free_before == free_after or before - after < len(rows) * SMALLEST_EFFECT**2:
        return False
    ratio = (before - after) / (free_before - free_after) / max(after / free_after, 1e-30)
    # SciPy takes longer to load than `inspect` takes to run.
    chance = import_module("scipy.special").fdtrc(free_before - free_after, free_after, ratio)
    return bool(after < SMALLEST_GAIN**2 * before and chance < CHANCE)


def _complete_rows(columns: Sequence[np.ndarray]) -> np.ndarray:
    rows = np.flatnonzero(np.all([x != "" if x.dtype == object else np.isfinite(x) for x in columns], axis=0))
    return rows if len(rows) <= MOST_ROWS else np.sort(np.random.default_rng(0).choice(rows, MOST_ROWS, replace=False))


def _coordinate(values: np.ndarray) -> np.ndarray:
    return np.log(values) if values.min() > 0 else values / (np.abs(values).max() or 1.0)


def _indicators(codes: np.ndarray) -> np.ndarray:
    levels = np.unique(codes, return_inverse=True)[1]
    return np.eye(levels.max() + 1)[levels] if levels.max() < MOST_OFFSETS else np.ones((len(codes), 1))


def _offsets(curves: np.ndarray | None, rows: np.ndarray) -> np.ndarray:
    return np.ones((len(rows), 1)) if curves is None else _indicators(curves[rows])


def _terms(sweep: np.ndarray | None, others: Sequence[np.ndarray], rows: np.ndarray) -> np.ndarray:
    """Columns for a regression: a bent line in the sweep, and in each other a line or, with enough rows, a parabola."""
    terms = [np.zeros(len(rows))]
    if sweep is not None:
        position = _coordinate(sweep[rows])
        position = position - position.mean()
        knots = np.quantile(position, np.linspace(0, 1, min(16, len(rows) // 12) + 2)[1:-1])
        terms += [position, *(np.maximum(position - knot, 0) for knot in knots)]
        terms += [position**2] if len(rows) > 5 else []
    for values in others:
        if values.dtype == object:
            terms += list(_indicators(values[rows]).T)
            continue
        position = _coordinate(values[rows])
        position = (position - position.mean()) / (position.std() or 1.0)
        terms += [position, position**2] if len(rows) > 8 * (len(others) + 1) else [position]
    return np.array(terms).T


def _misfit(terms: np.ndarray, wanted: np.ndarray) -> tuple[float, int]:
    """The sum of squares that a regression leaves, and its degrees of freedom."""
    solution, _, rank, _ = np.linalg.lstsq(terms, wanted, rcond=1e-9)
    return float(np.sum((wanted - terms @ solution) ** 2)), len(wanted) - int(rank)
