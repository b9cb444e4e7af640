"""From judged formulas to the one that people will read, and the front of accuracy and complexity around it."""

from typing import Any

import numpy as np

from ...formula import Expr, to_latex, to_text
from ...physics import InputError
from ..inference import Inference, entry, infer
from ..residual import evaluate
from ..sample import Fitted, Sample, formula_node, percent_errors
from ..solver import Objective, Solution
from .judging import Entry, Judge
from .teaching import TAUGHT
from .tidying import tidy
from .writing import Formula, renamed

LONGEST_FRONT = 10


def front_of(entries: list[Entry]) -> list[Entry]:
    front: list[Entry] = []
    for found in sorted(entries, key=lambda found: (found.complexity, found.cost)):
        if not front or found.cost < front[-1].cost * 0.995:
            front.append(found)
    return front


class Finisher:
    """Polishes and rounds formulas: those of the search on `rows`, and those that the blend taught on `augmented`."""

    def __init__(self, rows: Sample, augmented: Sample | None, judge: Judge) -> None:
        self.rows, self.augmented, self.judge = rows, augmented, judge

    def fitted(self, chosen: Entry) -> Fitted:
        expr, inference = self._finished(chosen)
        return Fitted(
            node=formula_node(expr),
            formula=expr,
            parameters=inference.parameters,
            constants=len(inference.parameters),
            warnings=inference.warnings,
            details={"scatter": inference.scatter},
            is_taught=chosen.source == TAUGHT,
        )

    def described(self, front: list[Entry], chosen: Entry, written: Expr, sample: Sample) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        for found in _shown(front, chosen):
            expr = written if found is chosen else self._finished(found)[0]
            row = {
                "complexity": found.complexity,
                "constants": len(found.formula.expr.names("param")),
                "mape": _mean_deviation(evaluate(expr, sample), sample),
                "expr": expr,
                "formula": to_text(expr),
                "latex": to_latex(expr),
                "source": found.source,
                "chosen": found is chosen,
            }
            # The search ranks by squares, and people read the mean deviation.
            if found is chosen or all(row["mape"] < simpler["mape"] for simpler in rows):
                rows.append(row)
        return rows

    def _finished(self, found: Entry) -> tuple[Expr, Inference]:
        formula = renamed(*found.formula, list(self.rows.columns))
        taught_on = self.augmented if found.source == TAUGHT else None
        try:
            expr, values = tidy(formula, taught_on or self.rows)
            if self.judge.behaves(Formula(expr, {})):
                return expr, self._inference(Formula(formula.expr, values))
        except (InputError, np.linalg.LinAlgError):
            pass
        # Polishing moved a pole into range, so the constants stay as the search left them.
        unpolished = {name: entry(value, status="not determined") for name, value in formula.values.items()}
        return formula.expr.substitute("param", formula.values), Inference(unpolished, {}, [])

    def _inference(self, formula: Formula) -> Inference:
        """From the rows alone, whatever taught the formula."""
        objective = Objective(formula.expr, self.rows, {})
        theta = np.array([formula.values[name] for name in objective.names])
        return infer(Solution(objective, theta, objective.cost(theta)))


def _mean_deviation(predicted: np.ndarray, sample: Sample) -> float:
    errors = 100 * (predicted - sample.y) / sample.size if sample.own_size else percent_errors(predicted, sample.y)
    return float(np.abs(errors).mean())


def _shown(front: list[Entry], chosen: Entry) -> list[Entry]:
    """The front with the chosen entry, less the steps that gain least."""
    shown = [found for found in front if found.complexity != chosen.complexity] + [chosen]
    shown.sort(key=lambda found: found.complexity)
    while len(shown) > LONGEST_FRONT:
        steps = [i for i in range(1, len(shown)) if shown[i] is not chosen]
        del shown[max(steps, key=lambda i: shown[i].cost / shown[i - 1].cost)]
    return shown
