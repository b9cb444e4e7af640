"""A short formula that the blend teaches: a power law with a few bends, fitted between the geometries too.

Left to the rows alone, a formula spends its constants on the quirks of single surfaces, and swings between them.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations_with_replacement, permutations

import numpy as np

from ..sample import SYNTHETIC, Sample
from .descent import Descent
from .judging import Entry, Judge, complexity
from .moves import LEVELS_FOR_A_BEND, ONE, plain
from .shapes import Axis, Factor, Product, axes_of
from .writing import Writer

TAUGHT = "blend"  # as the source of a formula
MADE_ROWS, MOST_ROWS = 400, 300
MADE_WEIGHT = 3.0  # times that of all the rows
SCATTER, OVERREACH = 0.15, 0.1  # of a geometric input's span
MOST_BENDS = 5
SMALLEST_GAIN = 0.025  # of the expected error, for a bend of one constant
KNEE_PRICE = 1.6
FLOW_PRICE = 0.35  # every geometry's curve checks a bend in the flow alone
MEAN_TO_RMS = 1.25
SHARPNESS = (2.0, 5.0)

Teacher = Callable[[Sample], np.ndarray]


def with_made_rows(sample: Sample, teacher: Teacher, geometric: tuple[str, ...], seed: int) -> Sample:
    """The rows, and the teacher's predictions at geometries scattered around theirs. Those are no evidence."""
    rng = np.random.default_rng(seed)
    rows = sample.at_most(MOST_ROWS, seed)
    made = sample.take(rng.integers(len(sample), size=MADE_ROWS))
    columns = dict(made.columns)
    for spec in sorted(sample.inputs, key=lambda spec: spec.name):
        if spec.name in geometric and not spec.levels:
            seen = spec.coordinate(sample.columns[spec.name])
            moved = spec.coordinate(columns[spec.name]) + SCATTER * np.ptp(seen) * rng.standard_normal(MADE_ROWS)
            reach = OVERREACH * np.ptp(seen) if spec.offset == 0 else 0.0
            moved = moved.clip(seen.min() - reach, seen.max() + reach)
            columns[spec.name] = moved if spec.offset is None else np.maximum(np.exp(moved) - spec.offset, 0.0)
    made = replace(made, columns=columns)
    return rows.joined(made.labelled(teacher(made), MADE_WEIGHT * rows.weights.sum()))


def taught_formulas(augmented: Sample, judge: Judge, teachers_miss: float) -> list[Entry]:
    """A power law, and then one more bend at a time. Each score is the error to expect on a new geometry."""
    axes, is_made = axes_of(augmented), augmented.groups == SYNTHETIC
    measured = {axis.name: len(np.unique(axis.x[~is_made])) for axis in axes}
    descent = Descent(axes, np.log(augmented.y), augmented.weights)

    def expected_error(shape: Product) -> tuple[float, float]:
        """On a new geometry, and the misfit to the rows."""
        squares = descent.residuals(shape) ** 2
        from_teacher = np.sqrt(squares[is_made].mean()) / MEAN_TO_RMS
        return float(np.hypot(teachers_miss, from_teacher)), float(squares[~is_made].mean())

    def entry_of(shape: Product, cost: float) -> Entry:
        formula = Writer(axes).product(shape)
        return Entry(formula, cost, complexity(formula.expr), expected_error(shape)[0], TAUGHT)

    shape, cost = descent.fit(Product(0.0, tuple(plain(i, axis) for i, axis in enumerate(axes))), 0)
    entries = [entry_of(shape, cost)]
    for _ in range(MOST_BENDS):
        error, misfit = expected_error(shape)
        steps = []
        for factor in _bends(shape, axes, measured):
            child, cost = descent.fit(Product(shape.level, (*shape.factors, factor)), 2, 1e-2)
            new_error, new_misfit = expected_error(child)
            price = KNEE_PRICE if factor.terms else 1.0
            price *= 1.0 if judge.geometries.acted_on(factor, axes) else FLOW_PRICE
            gain = np.log(error / new_error) / price
            if gain > SMALLEST_GAIN and new_misfit < misfit:
                steps.append((gain, child, cost))
        for _, child, cost in sorted(steps, key=lambda step: -step[0]):
            if judge.behaves((entry := entry_of(child, cost)).formula):
                shape = child
                entries.append(entry)
                break
        else:
            break
    return entries


def _bends(shape: Product, axes: list[Axis], measured: dict[str, int]) -> Iterator[Factor]:
    """An exponent that varies with an input, or a knee between two power laws."""
    present = {(factor.kind, factor.axes) for factor in shape.factors}
    for i, j in combinations_with_replacement(range(len(axes)), 2):
        can_bend = i != j or measured[axes[i].name] > LEVELS_FOR_A_BEND
        if axes[i].positive and axes[j].positive and can_bend and ("cross", (i, j)) not in present:
            yield Factor("cross", (i, j))
    for i, j in permutations(range(len(axes)), 2):
        if axes[i].positive and not axes[j].positive and ("mixed", (i, j)) not in present:
            yield Factor("mixed", (i, j))
    for i, axis in enumerate(axes):
        if axis.positive and measured[axis.name] >= 2 * LEVELS_FOR_A_BEND:
            knees = np.quantile(axis.centred, (0.15, 0.35, 0.55, 0.8))
            for sharpness in SHARPNESS:
                term = Product(-sharpness * knees, (Factor("power", (i,), sharpness, False),))
                yield Factor("sum", (), 0.1, True, None, (ONE, term), (1, 1))
