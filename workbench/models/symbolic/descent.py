"""Levenberg-Marquardt on a shape, for all of its starts in one pass.

The search fits about a thousand shapes, and SciPy's cost for each call would outweigh the arithmetic.
"""

import numpy as np

from .shapes import Axis, Product, evaluate, filled, linear_positions, numbers

KEPT_STARTS = 3


class Descent:
    def __init__(self, axes: list[Axis], goal: np.ndarray, weights: np.ndarray) -> None:
        self.axes, self.goal = axes, goal
        self.roots = None if np.ptp(weights) == 0 else np.sqrt(weights)
        self.evaluations = 0

    def _evaluate(self, shape: Product, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each start: the sum of squares, the normal matrix and the gradient."""
        self.evaluations += len(theta)
        block = np.empty((len(theta), theta.shape[1] + 1, len(self.goal)))
        block[:, -1] = self.goal - evaluate(shape, self.axes, theta, block)[0]
        if self.roots is not None:
            block *= self.roots
        products = block @ block.transpose(0, 2, 1)
        broken = ~np.isfinite(products.sum(axis=(1, 2)))
        if broken.any():
            products[broken] = 0.0
            products[broken, -1, -1] = np.inf
        return products[:, -1, -1], products[:, :-1, :-1], products[:, :-1, -1]

    def residuals(self, shape: Product) -> np.ndarray:
        theta = np.array([numbers(shape)])
        slopes = np.empty((1, theta.shape[1], len(self.goal)))
        return (self.goal - evaluate(shape, self.axes, theta, slopes)[0])[0]

    def fit(self, shape: Product, steps: int, tolerance: float = 1e-3) -> tuple[Product, float]:
        """The shape with its best numbers, and its sum of squares."""
        values = numbers(shape)
        theta = np.empty((max(map(np.size, values)), len(values)))
        for position, value in enumerate(values):
            theta[:, position] = value
        linear = linear_positions(shape)
        cost, normal, gradient = self._evaluate(shape, theta)
        step = _solve(normal[:, linear][:, :, linear], gradient[:, linear], 1e-12)
        theta[:, linear] += step
        cost = cost - (step * gradient[:, linear]).sum(axis=1)
        theta = theta[np.argsort(cost, kind="stable")[:KEPT_STARTS]]
        if not np.isfinite(cost).any():
            return filled(shape, iter(theta[0].tolist())), np.inf
        cost, normal, gradient = self._evaluate(shape, theta)
        damping = np.full((len(theta), 1), 1e-4)
        for _ in range(steps if len(linear) < len(values) else 0):
            trial = theta + _solve(normal, gradient, damping)
            # Linear coefficients are solved anew at each trial, which straightens the curved valleys.
            new_cost, new_normal, new_gradient = self._evaluate(shape, trial)
            if not (new_cost < cost).all():
                trial[:, linear] += _solve(new_normal[:, linear][:, :, linear], new_gradient[:, linear], 1e-12)
                new_cost, new_normal, new_gradient = self._evaluate(shape, trial)
            better = new_cost < cost
            settled = (np.abs(new_cost - cost) < tolerance * cost) | (damping[:, 0] > 1e3)
            theta[better], cost[better] = trial[better], new_cost[better]
            normal[better], gradient[better] = new_normal[better], new_gradient[better]
            damping *= np.where(better, 0.1, 20.0)[:, None]
            if settled.all():
                break
        best = int(cost.argmin())
        return filled(shape, iter(theta[best].tolist())), float(cost[best])


def _solve(normal: np.ndarray, gradient: np.ndarray, damping: float | np.ndarray) -> np.ndarray:
    damped = normal.copy()
    diagonal = np.einsum("bii->bi", damped)
    diagonal += diagonal * (damping + 1e-13) + 1e-30
    try:
        return np.linalg.solve(damped, gradient[:, :, None])[:, :, 0]
    except np.linalg.LinAlgError:
        return np.zeros_like(gradient)
