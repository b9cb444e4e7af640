"""A power law whose exponents stay near their usual values wherever the rows do not determine them."""

from typing import Any

import numpy as np
from scipy.special import stdtrit

from .formulas import fit_power, logarithmic_design, power_law
from .inference import confidence_interval, entry
from .residual import held_exponents
from .sample import Fitted, Sample, formula_node
from .solver import Controls

GEOMETRY_DEVIATION, FLOW_DEVIATION = 0.5, 2.0  # of an exponent, before the rows are seen
WIDENINGS = np.array([1.0, 3.0, 10.0])  # of those, as some surfaces have far larger exponents
UNDETERMINED = 0.25  # an exponent's standard deviation: itself, or as a share of an exponent above 1
# Geometries usually stand about 10% off a law. These are the values that their scatter may take, and its prior,
# whose tails are long enough for a good rig to overrule it.
SCATTERS = np.geomspace(1e-6, 3, 100)
SCATTER_LOG_PRIOR = -1.5 * np.log1p((np.log(SCATTERS / 0.11) / 0.4) ** 2 / 2)  # Student's t in the logarithm


def fit_ridge(sample: Sample, controls: Controls) -> Fitted:
    """Bayesian regression in logarithms, in which the rows of a geometry share an offset."""
    if sample.y.min() <= 0 or controls.bounds:
        return fit_power(sample, controls)
    fixed = {**held_exponents(sample), **controls.fixed}
    expr, shifts = power_law(sample, fixed)
    fixed = {name: high / 100 for name, (_, high) in shifts.items()} | fixed
    factor = expr.names("param")[0]
    if factor in fixed:
        return fit_power(sample, controls)
    names, logs, goal, scales = logarithmic_design(expr, sample, fixed)

    deviations = np.where(np.isin(names, sample.flow), FLOW_DEVIATION, GEOMETRY_DEVIATION) / scales
    centre = logs.mean(axis=0)
    design = np.column_stack([np.ones(len(goal)), logs - centre])
    curves = sample.curves()
    values, covariance = ridge_regression(design, goal, np.r_[1e3, deviations], sample.linked_weights, curves)
    freedom = max(len(goal if curves is None else np.unique(curves)) - len(names), 2)
    # The factor is the value where every logarithm is 0, and not at their centre.
    to_origin = np.eye(len(values))
    to_origin[0, 1:] = -centre
    values = to_origin @ values
    errors = np.sqrt(np.diag(to_origin @ covariance @ to_origin.T))
    values[0] = np.exp(values[0])
    errors[0] *= values[0]

    parameters: dict[str, dict[str, Any]] = {name: entry(value, status="fixed") for name, value in fixed.items()}
    for name, value, error, scale in zip([factor, *names], values.tolist(), errors.tolist(), [0, *scales], strict=True):
        span = confidence_interval(value, error * float(stdtrit(freedom, 0.975)), is_factor=name == factor)
        is_loose = error * scale > UNDETERMINED * max(1.0, abs(value * scale))
        parameters[name] = entry(value, status="not determined") if is_loose else entry(value, error, span)
    formula = expr.substitute("param", {name: found["value"] for name, found in parameters.items()})
    in_order = {name: parameters[name] for name in expr.names("param")}
    return Fitted(formula_node(formula), formula, in_order, constants=len(values))


def ridge_regression(
    design: np.ndarray, goal: np.ndarray, deviations: np.ndarray, weights: np.ndarray, curves: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of coefficients that are expected within `deviations` of zero.

    The rows of one of the `curves` share an offset. The scatter of those offsets takes its most probable value, and so
    does the widening of all deviations but the first, which is the level's.
    """
    codes = np.arange(len(goal)) if curves is None else np.unique(curves, return_inverse=True)[1]
    table = np.column_stack([design, goal])
    totals = np.bincount(codes, weights)
    means = np.array([np.bincount(codes, weights * values) for values in table.T]).T / totals[:, None]
    within = (table - means[codes]) * np.sqrt(weights)[:, None]

    noise, shares = 1.0, totals.astype(float)  # with no curves, the weights say how far each row scatters
    if len(totals) < len(goal):
        residuals = within[:, -1] - within[:, :-1] @ np.linalg.lstsq(within[:, :-1], within[:, -1], rcond=1e-6)[0]
        noise = max(float(np.sqrt(residuals @ residuals / (len(goal) - len(totals)))), 1e-6)
        shares = np.ones(len(totals))
    # One set of normal equations for each scatter, with the goal as their last row and column.
    normal = within.T @ within / noise**2 + (means.T * shares) @ means / SCATTERS[:, None, None] ** 2
    widened = np.column_stack([np.full(len(WIDENINGS), deviations[0]), np.outer(WIDENINGS, deviations[1:])])
    precision = normal[:, :-1, :-1] + np.array([np.diag(own**-2.0) for own in widened])[:, None]
    coefficients = np.linalg.solve(precision, normal[None, :, :-1, -1:])[..., 0]
    misfits = normal[:, -1, -1] - (coefficients * normal[:, :-1, -1]).sum(axis=-1)
    log_posterior = -0.5 * (misfits + np.linalg.slogdet(precision)[1]) - len(totals) * np.log(SCATTERS)
    log_posterior += SCATTER_LOG_PRIOR - (np.log(widened).sum(axis=1) + 2 * np.log(WIDENINGS))[:, None]
    best = np.unravel_index(log_posterior.argmax(), log_posterior.shape)
    return coefficients[best], np.linalg.inv(precision[best])
