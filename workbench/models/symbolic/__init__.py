"""Symbolic regression: a search over the field's shapes, and Operon, on one front of accuracy and complexity."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...formula import Expr, column, to_latex, to_text
from ...physics import InputError
from ...physics.blending import clip
from ..inference import entry as constant_entry
from ..residual import corrected, evaluate, residual_of
from ..sample import Fitted, Sample, formula_node, percent_errors
from .judging import Entry, Judge
from .operon import operon_formulas
from .search import Search
from .shapes import axes_of
from .tidying import polish, tidy, without_redundancy
from .writing import Formula, renamed

EVALUATIONS = 45_000  # of a shape on the rows; Operon gets as many
SEARCH_ROWS, POLISH_ROWS = 400, 2000
OPERON_FEWEST_ROWS = 30  # fewer cannot support a formula beyond the shapes
LONGEST_FRONT = 10


@np.errstate(all="ignore")
def fit_symbolic(
    sample: Sample, seed: int = 0, evaluations: int = EVALUATIONS, pick: int | None = None, whole_front: bool = True
) -> Fitted:
    """`pick` takes the most accurate formula of at most that complexity, in place of the criterion's choice."""
    few = sample.at_most(SEARCH_ROWS, seed)
    few = replace(few, loss="log" if few.is_log else "absolute", weights=few.linked_weights)
    axes, goal = axes_of(few), few.linked(few.y)
    judge = Judge(axes, goal, few.is_log, seed)
    entries = Search(axes, goal, few.weights, judge).run(evaluations)
    if axes and len(few) >= OPERON_FEWEST_ROWS:
        entries += _judged(operon_formulas(axes, goal, few.is_log, evaluations, seed), few, judge)
    front = _front(entries)
    chosen = min(entries, key=lambda entry: entry.score)
    if pick is not None:
        chosen = [front[0], *(entry for entry in front if entry.complexity <= pick)][-1]
    many = sample.at_most(POLISH_ROWS, seed)
    expr, parameters, warnings = _finished(chosen, many, judge)
    described: list[dict[str, Any]] = []
    for entry in _shown(front, chosen) if whole_front else []:
        written = expr if entry is chosen else _finished(entry, many, judge)[0]
        row = _describe(entry, written, sample) | {"chosen": entry is chosen}
        # The search ranks by squares, and people read the mean deviation.
        if row["chosen"] or all(row["mape"] < simpler["mape"] for simpler in described):
            described.append(row)
    return Fitted(formula_node(expr), expr, parameters, len(parameters), False, warnings, {"front": described})


def fit_symbolic_correction(sample: Sample, prior: Expr, shown: Expr, **options: Any) -> Fitted:
    """A formula for what the prior leaves unexplained. `shown` stands for the prior in print."""
    fitted = fit_symbolic(residual_of(prior, sample), **options)
    assert fitted.formula is not None
    # Outside the data's box the formula is held at its edge, and fades there like any other correction.
    numeric = [spec.name for spec in sample.inputs if not spec.levels]
    held = {name: clip(column(name), sample.columns[name].min(), sample.columns[name].max()) for name in numeric}
    change: Any = fitted.formula.substitute("input", held)
    fitted.node = corrected(prior, formula_node(np.log(change) if sample.is_log else change), sample)
    fitted.formula = fitted.formula * shown if sample.is_log else shown + fitted.formula
    for entry in fitted.details["front"]:
        written = entry["expr"] * shown if sample.is_log else shown + entry["expr"]
        entry |= {"expr": written, "formula": to_text(written), "latex": to_latex(written)}
    return fitted


def _judged(formulas: list[Formula], sample: Sample, judge: Judge) -> list[Entry]:
    entries = []
    for formula in formulas:
        try:
            solution = polish(without_redundancy(formula, sample), sample, steps=25)
        except (InputError, np.linalg.LinAlgError):  # finite in Operon's single precision, but not here
            continue
        if entry := judge.entry(Formula(solution.objective.expr, solution.values), solution.cost, "operon"):
            entries.append(entry)
    return entries


def _front(entries: list[Entry]) -> list[Entry]:
    front: list[Entry] = []
    for entry in sorted(entries, key=lambda entry: (entry.complexity, entry.cost)):
        if not front or entry.cost < front[-1].cost * 0.995:
            front.append(entry)
    return front


def _shown(front: list[Entry], chosen: Entry) -> list[Entry]:
    """The front with the chosen entry, less the steps that gain least."""
    shown = [entry for entry in front if entry.complexity != chosen.complexity] + [chosen]
    shown.sort(key=lambda entry: entry.complexity)
    while len(shown) > LONGEST_FRONT:
        steps = [i for i in range(1, len(shown)) if shown[i] is not chosen]
        del shown[max(steps, key=lambda i: shown[i].cost / shown[i - 1].cost)]
    return shown


def _finished(entry: Entry, sample: Sample, judge: Judge) -> tuple[Expr, dict[str, dict[str, Any]], list[str]]:
    formula = renamed(*entry.formula, list(sample.columns))
    try:
        expr, parameters, warnings = tidy(formula, sample)
        if judge.behaves(Formula(expr, {})):
            return expr, parameters, warnings
    except (InputError, np.linalg.LinAlgError):
        pass
    # Polishing moved a pole into range, so the constants stay as the search left them.
    unpolished = {name: constant_entry(value, status="not determined") for name, value in formula.values.items()}
    return formula.expr.substitute("param", formula.values), unpolished, []


def _describe(entry: Entry, expr: Expr, sample: Sample) -> dict[str, Any]:
    return {
        "complexity": entry.complexity,
        "constants": len(entry.formula.expr.names("param")),
        "mape": float(np.mean(np.abs(percent_errors(evaluate(expr, sample), sample.y)))),
        "expr": expr,
        "formula": to_text(expr),
        "latex": to_latex(expr),
        "source": entry.source,
    }
