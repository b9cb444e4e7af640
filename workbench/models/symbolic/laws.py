"""The search for a law in the rows themselves, and whether the geometries bear it out."""

import numpy as np

from ...physics import InputError
from ..sample import SYNTHETIC, Sample
from ..solver import Objective
from .geometries import NO_BENDS, Bends
from .judging import Entry, Judge
from .operon import operon_formulas
from .search import Effort, Search
from .shapes import axes_of
from .tidying import polish, without_redundancy
from .writing import Formula

OPERON_FEWEST_ROWS = 30  # fewer cannot support a formula beyond the shapes
OPERON_MOST_AS_ONE = 2.0  # Operon counts every row as independent
ADVANTAGE = 0.8  # a law was chosen on all the geometries, so its left-out error flatters it


def searched_formulas(sample: Sample, judge: Judge, effort: Effort, seed: int) -> list[Entry]:
    axes, goal = axes_of(sample), sample.linked(sample.y)
    entries = Search(axes, goal, sample.weights, judge).run(effort)
    has_rows = len(sample) >= OPERON_FEWEST_ROWS and judge.geometries.rows_as_one < OPERON_MOST_AS_ONE
    if axes and has_rows and effort.evaluations:
        for formula in operon_formulas(axes, goal, sample.is_log, effort.evaluations, seed):
            if found := _judged(formula, sample, judge):
                entries.append(found)
    return entries


def _judged(formula: Formula, sample: Sample, judge: Judge) -> Entry | None:
    try:
        solution = polish(without_redundancy(formula, sample), sample, steps=25)
    except (InputError, np.linalg.LinAlgError):  # finite in Operon's single precision, but not here
        return None
    expr = solution.objective.expr
    uses = sum(arg.op == "input" and arg.value in judge.geometries.inputs for node in expr.nodes() for arg in node.args)
    return judge.entry(Formula(expr, solution.values), solution.cost, Bends(of_shape=uses), "operon")


def is_borne_out(law: Entry, taught: Entry, sample: Sample, judge: Judge) -> bool:
    """Whether a law predicts left-out geometries better than the taught formula is expected to."""
    if law.bends != NO_BENDS and judge.geometries.spare <= law.bends.of_level:
        return False  # it can meet these few geometries whatever it does between them
    objective = Objective(law.formula.expr, sample, {})
    theta = np.array([law.formula.values[name] for name in objective.names])
    residuals, slopes = objective.residuals(theta), objective.jacobian(theta)
    slopes /= np.linalg.norm(slopes, axis=0) + 1e-300
    # One Gauss-Newton step without each geometry shows how far the constants lean on it.
    misses = []
    for group in np.unique(sample.groups[sample.groups != SYNTHETIC]):
        own = sample.groups == group
        step = np.linalg.lstsq(slopes[~own], residuals[~own], rcond=1e-6)[0]
        misses.append(residuals[own] - slopes[own] @ step)
    return bool(np.abs(np.concatenate(misses)).mean() < ADVANTAGE * taught.score)
