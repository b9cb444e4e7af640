"""A family's regime limits, as a sample's own rows show them. docs/regimes.md gives the method."""

from dataclasses import replace

import numpy as np

from ...physics.limits import Limits, Shift, Trend
from ..published import has_prior
from ..sample import Sample
from .limit_evidence import Witnesses
from .repeats import with_repeats_averaged

FEWEST_ROWS, MOST_ROWS = 8, 300
LARGEST_SHIFT = np.log(4.0)
SHIFT_SPREAD = 0.5  # the prior's, in the logarithm
DECISIVE = 6.0  # a gain in log evidence: odds of 400 to 1
LEAST_EFFECT = 0.03  # that a learned limit must have on some row's value
ROWS_BESIDE = 2  # that it needs on each side
# A shift changes with geometry only if the tubes, taken one by one, agree on that.
FEWEST_TUBES, TREND_T_VALUE, LEAST_TREND = 4, 4.0, 0.06


def with_learned_limits(sample: Sample) -> Sample:
    """The sample, with a family whose regime limits follow these rows. The same sample if they show no others."""
    family = sample.family
    if family is None or not family.has_regimes or not has_prior(sample):
        return sample
    if sample.y.min() <= 0 or not sample.varies("Re"):
        return sample
    points = with_repeats_averaged(sample)
    if len(points) < FEWEST_ROWS:
        return sample
    with np.errstate(all="ignore"):
        rows = Witnesses(points.at_most(MOST_ROWS, seed=0), family)
        if rows.regime_contrast() < LEAST_EFFECT:
            return sample
        best = _search(rows, Limits(Shift(1.0), Shift(1.0)), reach=LARGEST_SHIFT, steps=9, rounds=2)
        rows.discount_misfits(best)
        best = _search(rows, best, reach=0.15, steps=5, rounds=3)
        limits = _shown(rows, _with_trends(rows, best))
    return sample if limits == family.limits else replace(sample, family=family.with_limits(limits))


def _scaled(limits: Limits, name: str, factors: np.ndarray | float) -> Limits:
    shift = getattr(limits, name)
    return limits._replace(**{name: shift._replace(factor=shift.factor * factors)})


def _search(rows: Witnesses, limits: Limits, reach: float, steps: int, rounds: int) -> Limits:
    """The best factors within `reach` of these, in the logarithm, on ever finer grids."""
    for _ in range(rounds):
        offsets = np.linspace(-reach, reach, steps)
        first, second = (np.exp(values).reshape(-1, 1) for values in np.meshgrid(offsets, offsets))
        tried = _scaled(_scaled(limits, "Re_cl", first), "Re_ct", second)
        unlikeliness = sum(np.log(shift.factor[:, 0]) ** 2 for shift in tried if shift) / (2 * SHIFT_SPREAD**2)
        best = np.argmax(rows.try_out(tried).evidence - unlikeliness)
        limits = _scaled(_scaled(limits, "Re_cl", float(first[best, 0])), "Re_ct", float(second[best, 0]))
        reach, steps = 0.75 * (offsets[1] - offsets[0]), 5
    return limits


def _shown(rows: Witnesses, best: Limits) -> Limits:
    """Those of the best limits that the rows really show. The others stay as published, or as a prior has them."""
    known = rows.family.limits
    if rows.gain(best, known) < DECISIVE:
        return known
    kept = {}
    for name, found, before in zip(Limits._fields, rows.transition(best), rows.transition(known), strict=True):
        is_inside = min(np.sum(rows.Re < found), np.sum(rows.Re > found)) >= ROWS_BESIDE
        # Rows that are laminar past the known Re_cl refute it, even if they never reach the true one.
        is_refuted = np.sum((rows.Re < found) != (rows.Re < before)) >= ROWS_BESIDE
        if (is_inside or is_refuted) and _beats_known(rows, best, name):
            shift = getattr(best, name)
            factor = shift.factor if is_inside else shift.factor * _to_last_row(rows.Re, found, before)
            kept[name] = shift._replace(factor=round(factor, 4), is_bound=not is_inside)
    return known._replace(**kept)


def _to_last_row(Re: np.ndarray, found: np.ndarray, known: np.ndarray) -> float:
    """The factor that brings a limit from beyond the rows back to the last of those that refute the known one."""
    distances = np.log(Re / found)[(Re < found) != (Re < known)]
    return float(np.exp(0.99 * distances[np.abs(distances).argmin()]))


def _beats_known(rows: Witnesses, best: Limits, name: str) -> bool:
    known = getattr(rows.family.limits, name)
    # Not None, which would let a pipe's friction turn turbulent ahead of the Re_ct that is reported.
    rival = best._replace(**{name: known or Shift(1.0)})
    effect = np.abs(rows.predicted(best) - rows.predicted(rival)).max()
    if effect > LEAST_EFFECT and rows.gain(best, rival) > DECISIVE / 3:
        return True
    return rows.gain(rival, best._replace(**{name: known})) > DECISIVE


def _with_trends(rows: Witnesses, limits: Limits) -> Limits:
    """The limits, with each power of a geometry input by which the single tubes' shifts clearly differ."""
    if not FEWEST_TUBES <= len(rows.members) <= len(rows.y) / FEWEST_ROWS or not rows.varying:
        return limits
    for name in Limits._fields:
        for _ in range(2):  # the second pass starts nearer, and so reads large trends better
            own, weights = _own_shifts(rows, limits, name)
            shift = _fit_trends(rows, own, weights, getattr(limits, name))
            if shift is None:
                break
            trial = _search(rows, limits._replace(**{name: shift}), reach=0.08, steps=5, rounds=2)
            if rows.gain(trial, limits) < (0 if getattr(limits, name).trends else DECISIVE):
                break
            limits = trial
    return limits


def _own_shifts(rows: Witnesses, limits: Limits, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Each tube's own best log factor on top of one limit's shift, and the weight of that estimate."""
    offsets = np.linspace(-0.5, 0.5, 17)
    squares = rows.misses_by_tube(limits, _scaled(limits, name, np.exp(offsets)[:, None]))
    variance = max(squares.min(axis=0).sum() / len(rows.y), 1e-4)
    chances = np.exp(-(squares - squares.min(axis=0)) / (2 * variance))
    chances /= chances.sum(axis=0)
    means = offsets @ chances
    spreads = np.sqrt(offsets**2 @ chances - means**2 + 0.02**2)
    return means, np.where(spreads < 0.15, spreads**-2.0, 0.0)


def _fit_trends(rows: Witnesses, own: np.ndarray, weights: np.ndarray, shift: Shift) -> Shift | None:
    """A weighted power law through the tubes' own shifts, in the inputs that matter. None if none does."""
    seen = weights > 0
    if seen.sum() < FEWEST_TUBES:
        return None
    first_rows = rows.members.argmax(axis=1)[seen]
    x = {name: rows.x[name][first_rows] for name in rows.varying}
    names = [name for name in rows.varying if np.ptp(np.log(x[name])) > 0.05]
    roots = np.sqrt(weights[seen])
    goal = (own[seen] + np.log(shift.at(x))) * roots
    while names:
        ends = {name: (float(x[name].min()), float(x[name].max())) for name in names}
        sizes = [np.log(x[name] / np.sqrt(low * high)) for name, (low, high) in ends.items()]
        design = np.column_stack([np.ones(len(goal)), *sizes]) * roots[:, None]
        spare = len(goal) - design.shape[1]
        values = np.linalg.lstsq(design, goal, rcond=None)[0]
        scatter = max(np.sum((goal - design @ values) ** 2) / max(spare, 1), 0.25)
        errors = np.sqrt(scatter * np.diag(np.linalg.pinv(design.T @ design)))
        matters = np.abs(values[1:]) * np.ptp(sizes, axis=1) > LEAST_TREND
        t_values = np.abs(values / errors)[1:] * matters
        if spare >= 2 and t_values.min() > TREND_T_VALUE:
            trends = {name: Trend(round(float(b), 4), *ends[name]) for name, b in zip(names, values[1:], strict=True)}
            return Shift(float(np.exp(values[0])), trends)
        names.pop(int(t_values.argmin()))
    return None
