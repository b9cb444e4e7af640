"""Rows and geometries that the other rows contradict, and the cell in which a factor of ten would explain them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..models.gaussian.conditional import Conditional
from ..models.sample import Sample
from .ground import Ground, lone_rows
from .problem import Problem

SMALLEST_SLIP, SMALLEST_SLIP_OF_A_GEOMETRY = np.log(1.15), np.log(2)
DEVIATIONS = 6.0  # for a slip that no cell explains
FEW_ROWS, FEW_GEOMETRIES = 20, 6  # so few know their own scatter poorly, and a deviation counts double
# How much more probable a corrected cell must be than the typed one, to name it and to set its rows aside.
LOG_ODDS_TO_NAME, LOG_ODDS = np.log(20), np.log(1000)
STRAY = 3.0  # the ratio in an input by which a few rows lie beyond all the others
ERROR_LEFT = 0.25  # the share of the error that a corrected cell may leave
FEWEST_ROWS, FEWEST_GEOMETRIES, GEOMETRIES_TRIED = 8, 4, 6
MOST_SLIPS = 0.1  # as a share of the rows: more are no slips, but the nature of the data
ROWS_AT_ONCE, MOST_ROWS = 400, 6000


class Slip(NamedTuple):
    positions: np.ndarray  # of one row, of a few that share a slip, or of all the rows of a geometry
    predicted: np.ndarray  # from the other rows
    column: str | None = None
    factor: float = 1.0  # that would correct the column
    may_be_real: bool = False
    log_odds: float = 0.0  # of the correction
    is_a_geometry: bool = False


def without_slips(problem: Problem) -> tuple[Problem, list[dict[str, Any]]]:
    """The problem less the rows that are set aside, and a description of each suspect row."""
    scored = np.flatnonzero(problem.scored)
    if len(scored) > MOST_ROWS:
        return problem, []
    keep, described = np.ones(len(problem.sample), dtype=bool), []
    # A long table is dealt into parts, each of which holds some rows of every curve.
    parts = -(-len(scored) // ROWS_AT_ONCE)
    dealt = np.random.default_rng(0).permutation(len(scored)) % parts
    for part in range(parts):
        for slip in _slips(replace(problem.sample, family=None), scored[dealt == part]):
            set_aside = not (problem.spec.keep_all or slip.may_be_real)
            keep[slip.positions] = not set_aside
            described += _described(slip, problem, set_aside)
    if parts > 1:  # each part has found its own share of a suspect geometry
        described.sort(key=lambda found: (found["geometry"], found["row"]))
    return (problem if keep.all() else problem.without(~keep)), described


def _slips(sample: Sample, positions: np.ndarray) -> Iterator[Slip]:
    """One after the other, as the worst slip hides the next."""
    for _ in range(max(1, int(MOST_SLIPS * len(positions)))):
        slip = _worst_slip(sample.take(positions)) if len(positions) >= FEWEST_ROWS else None
        if slip is None:
            return
        is_a_geometry = len(slip.positions) > 1 and _is_whole(sample.take(positions), slip.positions)
        yield slip._replace(positions=positions[slip.positions], is_a_geometry=is_a_geometry)
        positions = np.delete(positions, slip.positions)


def _worst_slip(sample: Sample) -> Slip | None:
    """A quick model with the usual scales names the suspects. One fitted without a suspect then judges it."""
    for position in lone_rows(sample):
        if slip := _mistyped_dimension(sample, position):
            return slip
    quick = Conditional(sample, tuned=False)
    errors, deviations = quick.left_out_rows()
    suspects = []
    if np.abs(errors).max() > SMALLEST_SLIP:
        suspects.append(np.array([np.argmax(np.abs(errors) / deviations * (np.abs(errors) > SMALLEST_SLIP))]))
    curves = sample.curves()
    if curves is not None and curves.max() + 1 >= FEWEST_GEOMETRIES:
        tubes = [np.flatnonzero(curves == curve) for curve in range(curves.max() + 1)]
        offsets = np.abs([quick.left_out_together(rows).mean() for rows in tubes])
        suspects += [tubes[i] for i in np.argsort(-offsets)[:GEOMETRIES_TRIED] if offsets[i] > SMALLEST_SLIP]
    slips = [*(_judged(sample, rows) for rows in suspects), *_slipped_strays(sample)]
    return max(filter(None, slips), key=lambda slip: slip.log_odds, default=None)


def _split(sample: Sample, positions: np.ndarray) -> tuple[Sample, Sample]:
    return sample.take(positions), sample.take(np.delete(np.arange(len(sample)), positions))


def _slipped_strays(sample: Sample) -> Iterator[Slip]:
    """Like slips vouch for each other, so the few rows that lie far beyond the rest are left out together."""
    for name, positions in _strays(sample):
        suspect, others = _split(sample, positions)
        model = Conditional(others, tuned=True)
        typed = model.check(suspect)
        for column, factor, corrected in _corrections(suspect, others):
            check = model.check(corrected)
            odds = check.log_probability - typed.log_probability
            fits = check.largest_error < max(ERROR_LEFT * typed.largest_error, SMALLEST_SLIP / 2)
            if column == name and odds > 0 and fits:
                # To lie so far out is a sign in itself, and enough to name them.
                odds += LOG_ODDS_TO_NAME
                is_unsure = odds < LOG_ODDS or abs(typed.error) < SMALLEST_SLIP
                yield Slip(positions, typed.predicted, column, factor, may_be_real=is_unsure, log_odds=odds)


def _strays(sample: Sample) -> Iterator[tuple[str, np.ndarray]]:
    """Each input in which a few rows, or one geometry of several, are cut off from the others, and those rows."""
    for entry in (entry for entry in sample.inputs if entry.offset == 0):
        values = sample.columns[entry.name]
        distinct = np.unique(values)
        for edge in distinct[:-1][distinct[1:] > STRAY * distinct[:-1]]:
            rows = min(np.flatnonzero(values > edge), np.flatnonzero(values <= edge), key=len)
            is_one_of_several = _is_whole(sample, rows) and len(np.unique(sample.groups)) >= FEWEST_GEOMETRIES
            if len(rows) <= MOST_SLIPS * len(sample) or is_one_of_several:
                yield entry.name, rows


def _is_whole(sample: Sample, positions: np.ndarray) -> bool:
    """Whether these are the rows of one geometry, and all that it has."""
    codes = sample.groups if (curves := sample.curves()) is None else curves
    return not sample.is_one_geometry and np.array_equal(np.flatnonzero(codes == codes[positions[0]]), positions)


def _mistyped_dimension(sample: Sample, position: int) -> Slip | None:
    """A row whose geometry stands alone, and that a factor of ten would put on another geometry's curve."""
    suspect, others = _split(sample, np.array([position]))
    for column, factor, corrected in _corrections(suspect, others):
        if len(others) not in lone_rows(others.joined(corrected)):
            model = Conditional(others, tuned=True)
            check = model.check(corrected)
            if abs(check.error) < max(SMALLEST_SLIP, DEVIATIONS / 2 * check.deviation):
                return Slip(np.array([position]), model.check(suspect).predicted, column, factor)
    return None


def _judged(sample: Sample, positions: np.ndarray) -> Slip | None:
    """The slip, if the other rows contradict this row or geometry, with the correction that fits them best."""
    suspect, others = _split(sample, positions)
    is_row = len(positions) == 1
    before, after = _neighbours(suspect, others) if is_row else (np.empty((0, 2)),) * 2
    follows_its_curve = _leads_to_it(before) or _leads_to_it(after)
    model = Conditional(others, tuned=True)
    typed = model.check(suspect)
    doubt = 1 + (FEW_ROWS / len(others) if is_row else FEW_GEOMETRIES / model.arranged.geometries)
    typed = typed._replace(deviation=doubt * typed.deviation)
    if abs(typed.error) < SMALLEST_SLIP:
        return None
    explanations = []
    for column, factor, corrected in _corrections(suspect, others):
        check = model.check(corrected)
        is_cleared = follows_its_curve and column in (sample.sweep, sample.target)
        if not is_cleared and check.largest_error < ERROR_LEFT * typed.largest_error:
            explanations.append((check.log_probability, column, factor))
    if explanations:
        log_probability, column, factor = max(explanations)
        if (odds := log_probability - typed.log_probability) > LOG_ODDS_TO_NAME:
            return Slip(positions, typed.predicted, column, factor, may_be_real=odds < LOG_ODDS, log_odds=odds)

    smallest = SMALLEST_SLIP if len(before) + len(after) else SMALLEST_SLIP_OF_A_GEOMETRY
    is_on_a_step = len(before) and len(after) and before[0, 1] * after[0, 1] < 0
    if follows_its_curve or is_on_a_step or abs(typed.error) < max(DEVIATIONS * typed.deviation, smallest):
        return None
    # An unlike tube may be the best one, a curve's lowest flow its only laminar one, and a gap may hold anything.
    is_lowest = len(after) > 0 and not len(before)
    gaps = Ground(others, others).gaps
    is_in_a_gap = any(gap["low"] < suspect.columns[gap["input"]][0] < gap["high"] for gap in gaps)
    return Slip(positions, typed.predicted, may_be_real=not is_row or is_lowest or is_in_a_gap)


def _neighbours(row: Sample, others: Sample) -> tuple[np.ndarray, np.ndarray]:
    """The rows before and after one on its curve, nearest first: each one's offset along the curve, and in value."""
    sweep = next((entry for entry in row.inputs if entry.name == row.sweep), None)
    if sweep is None:
        return np.empty((0, 2)), np.empty((0, 2))
    curve = others if row.is_one_geometry else others.take(others.groups == row.groups[0])
    along = sweep.coordinate(curve.columns[sweep.name]) - sweep.coordinate(row.columns[sweep.name])
    offsets = np.column_stack([along, (curve.linked(curve.y) - row.linked(row.y)) / others.error_unit])
    offsets = offsets[np.argsort(np.abs(along))]
    return offsets[offsets[:, 0] <= 0], offsets[offsets[:, 0] > 0]


def _leads_to_it(side: np.ndarray) -> bool:
    """Whether the line through the two nearest rows on one side meets the row, as at a kink or before a step."""
    if len(side) < 2 or side[0, 0] == side[1, 0]:
        return False
    (near, near_value), (far, far_value) = side[:2]
    return bool(abs(near_value - near * (far_value - near_value) / (far - near)) < SMALLEST_SLIP / 2)


def _corrections(suspect: Sample, others: Sample) -> Iterator[tuple[str, float, Sample]]:
    """The suspect with the decimal point moved in one column, wherever that brings it near the other rows."""
    typed, usual = ({**rows.columns, rows.target: rows.y} for rows in (suspect, others))
    for name in (suspect.target, *(entry.name for entry in suspect.inputs if not entry.levels)):
        sizes = np.abs(usual[name])
        for factor in (0.1, 10.0, 0.01, 100.0, 0.001, 1000.0):
            values = typed[name] * factor
            if np.abs(values).min() < sizes.min() / 2 or np.abs(values).max() > 2 * sizes.max():
                continue
            if name == suspect.target:
                yield name, factor, replace(suspect, y=values)
            else:
                yield name, factor, replace(suspect, columns={**suspect.columns, name: values})


def _described(slip: Slip, problem: Problem, set_aside: bool) -> list[dict[str, Any]]:
    sample = problem.sample
    cells = {**sample.columns, sample.target: sample.y}
    return [
        {
            "row": int(problem.rows[position]),
            "value": float(sample.y[position]),
            "predicted": float(predicted),
            "geometry": str(problem.geometries.labels[position]),
            "whole_geometry": slip.is_a_geometry,
            "set_aside": set_aside,
            "column": slip.column,
            "typed": float(cells[slip.column][position]) if slip.column else None,
            "likely": float(f"{cells[slip.column][position] * slip.factor:.12g}") if slip.column else None,
        }
        for position, predicted in zip(slip.positions, slip.predicted, strict=True)
    ]
