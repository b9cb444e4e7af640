"""Snyman and Hay's spherical quadratic steepest descent, with penalties for constraints, as in Panchbhaya (2020)."""

from collections.abc import Callable

import numpy as np

# For points in rows: the objective, and the constraints in columns, which hold where they are at most zero.
Batch = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

PENALTIES = tuple(10.0**power for power in range(1, 8))
DIFFERENCE = 1e-7
FLAT = 1e-60  # stands in for a negative curvature, which sends the next step to its limit


def sqsd(
    function: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: np.ndarray,
    step_limit: float,
    tolerance: float = 1e-9,
    steps: int = 1000,
) -> np.ndarray:
    """Minimise a function that returns its value and gradient. The steps do not always descend, so the best is kept."""
    x = np.asarray(start, dtype=float)
    value, gradient = function(x)
    best, lowest, curvature = x, value, np.linalg.norm(gradient) / step_limit
    for _ in range(steps):
        if not np.linalg.norm(gradient) > tolerance:
            break
        length = min(np.linalg.norm(gradient) / curvature, step_limit)
        step = -gradient / np.linalg.norm(gradient) * length
        x, previous = x + step, value
        value, gradient = function(x)
        if value < lowest:
            best, lowest = x, value
        if length < tolerance:
            break
        curvature = max(2 * (previous - value + gradient @ step) / (step @ step), FLAT)
    return best


def penalised_sqsd(evaluate: Batch, start: np.ndarray, step_limit: float = 0.1, steps: int = 300) -> np.ndarray:
    """Minimise under constraints, by a quadratic penalty that grows from round to round."""
    x = np.asarray(start, dtype=float)
    offsets = DIFFERENCE * np.vstack([np.zeros(len(x)), np.eye(len(x)), -np.eye(len(x))])
    for penalty in PENALTIES:

        def function(point: np.ndarray, penalty: float = penalty) -> tuple[float, np.ndarray]:
            objective, constraints = evaluate(point + offsets)
            total = objective + penalty * (np.maximum(constraints, 0) ** 2).sum(axis=1)
            ahead, behind = total[1:].reshape(2, -1)
            return float(total[0]), (ahead - behind) / (2 * DIFFERENCE)

        x = sqsd(function, x, step_limit, steps=steps)
        step_limit /= 3
    return x
