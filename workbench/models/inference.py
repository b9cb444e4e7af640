"""What the data say about a formula's parameters: standard errors, intervals, and which are not determined."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc, stdtrit

from .shared_errors import SharedErrors, shared_errors
from .solver import Solution

SINGULAR = 1e-8  # relative to the largest singular value of the column-scaled Jacobian
STRONG_CORRELATION = 0.999


class Inference(NamedTuple):
    parameters: dict[str, dict[str, Any]]
    correlations: dict[str, dict[str, float]]
    warnings: list[str]
    scatter: dict[str, float | None] | None = None  # between and within geometries


def entry(
    value: float, stderr: float | None = None, span: Any = (None, None), status: str = "fitted"
) -> dict[str, Any]:
    return {"value": value, "stderr": stderr, "low": span[0], "high": span[1], "status": status}


def null_space_split(jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """The unscaled covariance, which parameters lie in the Jacobian's null space, and its rank."""
    norms = np.linalg.norm(jacobian, axis=0)
    norms = np.where((norms > 0) & np.isfinite(norms), norms, 1.0)
    _, singular, directions = np.linalg.svd(jacobian / norms, full_matrices=False)
    kept = singular > SINGULAR * singular.max(initial=0)
    seen = directions[kept]
    scaled = seen / singular[kept, None] / norms
    return scaled.T @ scaled, (seen**2).sum(axis=0) < 1 - 1e-6, int(kept.sum())


@np.errstate(all="ignore")
def infer(solution: Solution) -> Inference:
    objective, theta = solution.objective, solution.theta
    names = np.array(objective.names, dtype=object)
    if not len(names):
        return Inference({}, {}, [])
    jacobian = objective.jacobian(theta)
    covariance, hidden, rank = null_space_split(jacobian)
    freedom = len(jacobian) - rank
    shared = _shared_errors(solution, jacobian, covariance)
    if shared:
        errors, covariance = np.sqrt(shared.variances), shared.covariance
        margins = errors * stdtrit(shared.freedom, 0.975)
    else:
        errors = np.sqrt(np.diag(covariance) * solution.cost / freedom) if freedom else np.full(len(names), np.nan)
        margins = errors * stdtrit(max(freedom, 1), 0.975)
    bounded = np.isclose(theta, objective.low, 1e-6, 1e-10) | np.isclose(theta, objective.high, 1e-6, 1e-10)
    # A factor in front of the whole formula is normal in its logarithm, and its interval keeps its sign.
    factors = objective.in_logs & np.isclose(jacobian * theta, objective.roots[:, None]).all(axis=0)
    parameters = {}
    for i, (name, value) in enumerate(solution.values.items()):
        if hidden[i] or bounded[i] or not np.isfinite(margins[i]):
            parameters[name] = entry(value, status="at a bound" if bounded[i] else "not determined")
        else:
            parameters[name] = entry(
                value, float(errors[i]), confidence_interval(value, margins[i], is_factor=factors[i])
            )
    deviations = np.sqrt(np.diag(covariance))
    matrix = covariance / np.outer(deviations, deviations)
    known = np.flatnonzero(~hidden & np.isfinite(np.diag(matrix)))
    correlations = {names[i]: {names[j]: float(matrix[i, j]) for j in known} for i in known}
    warnings = []
    if hidden.any():
        warnings.append(
            f"{', '.join(names[hidden])} cannot be determined: other values fit just as well. The cause is a "
            "constant column, collinear inputs or too few geometries. Fix one with --fix, or drop an input."
        )
    if not freedom:
        warnings.append("There are no more rows than parameters, so no standard error can be determined.")
    if bounded.any():
        warnings.append(f"{', '.join(names[bounded])} stopped at a bound, and has no standard error.")
    for i, j in zip(*np.nonzero(np.triu(np.abs(matrix) > STRONG_CORRELATION, 1)), strict=True):
        weak = not (hidden[i] or hidden[j] or factors[i] or factors[j])
        if weak and (margins[i] > abs(theta[i]) or margins[j] > abs(theta[j])):
            warnings.append(f"{names[i]} and {names[j]} are nearly collinear, so each alone is poorly determined.")
    warnings += _systematic_errors(solution, jacobian, names)
    return Inference(parameters, correlations, warnings, _scatter(shared, solution) if shared else None)


def confidence_interval(value: float, margin: float, is_factor: bool) -> list[float]:
    if not is_factor:
        return [float(value - margin), float(value + margin)]
    spread = float(np.exp(min(margin / abs(value), 300)))
    return sorted((value / spread, value * spread))


def _shared_errors(solution: Solution, jacobian: np.ndarray, covariance: np.ndarray) -> SharedErrors | None:
    objective, sample = solution.objective, solution.objective.sample
    curves = sample.curves()
    if curves is None or sample.are_groups_guessed:
        return None
    sweep = next((spec for spec in sample.inputs if spec.name == sample.sweep and not spec.levels), None)
    position = sweep.coordinate(sample.columns[sweep.name]) / sweep.scale if sweep else None
    # A geometry's bias is a share of the value, even where the loss is absolute.
    roots = objective.roots * (sample.y if sample.is_log and not objective.in_logs else 1.0)
    residuals = objective.residuals(solution.theta)
    return shared_errors(jacobian, residuals, covariance, roots=roots, curves=curves, position=position)


def _scatter(shared: SharedErrors, solution: Solution) -> dict[str, float | None]:
    """Standard deviations in percent: of the value, or of its mean size where the target reaches zero."""
    sample = solution.objective.sample
    size = sample.size
    between = None if shared.between is None else 100 * shared.between / (1.0 if sample.is_log else size)
    return {"between": between, "within": 100 * shared.within / (1.0 if solution.objective.in_logs else size)}


def _systematic_errors(solution: Solution, jacobian: np.ndarray, names: np.ndarray) -> list[str]:
    """Warnings of errors that the intervals cannot allow for."""
    objective = solution.objective
    sample, curves = objective.sample, objective.sample.curves()
    _, first, groups = np.unique(sample.groups if curves is None else curves, return_index=True, return_inverse=True)
    count, rows = len(first), len(groups)
    if count < 2 or count == rows:
        return []
    slopes = jacobian / objective.roots[:, None]
    geometric = np.isclose(slopes, slopes[first][groups]).all(axis=0)
    if geometric.sum() >= count:
        return [
            f"Too few geometries: {count} cannot both determine and check {', '.join(names[geometric])}. "
            "Their standard errors say little about a new geometry."
        ]
    if not (sample.is_one_geometry or sample.are_groups_guessed):
        return []
    # The intervals took the rows to be independent, so their groups must not differ.
    residuals = objective.residuals(solution.theta)
    between = float(np.sum(np.bincount(groups, residuals) ** 2 / np.bincount(groups)))
    ratio = np.divide(between / (count - 1), (solution.cost - between) / (rows - count))
    if fdtrc(count - 1, rows - count, ratio) < 0.001 and solution.cost > 1e-12 * rows:
        cure = " If the rows come from several tubes, name those with --group." if sample.are_groups_guessed else ""
        return [f"The errors are systematic, not scatter, so the parameters' intervals are too narrow.{cure}"]
    return []
