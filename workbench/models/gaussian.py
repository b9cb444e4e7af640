"""A Gaussian process with a Matérn 5/2 kernel, on what a prior leaves unexplained."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from ..formula import Expr
from .residual import corrected, feature_matrix, features, residual_of
from .sample import Fitted, Sample, formula_node

TUNING_ROWS = 320  # the kernel's scales are fitted on at most this many rows
KERNEL_POINTS = 600  # a larger table is summarised by this many points, with every row still counted
ROWS_PER_BLOCK = 5000
# Log-normal priors as (median, deviation of the logarithm). They keep a few rows from choosing extreme scales.
AMPLITUDE, LENGTH, NOISE = (1.0, 2.0), (1.0, 1.5), (0.03, 3.0)


def fit_gaussian(sample: Sample, prior: Expr, seed: int = 0) -> Fitted:
    found = features(sample)
    rest = residual_of(prior, sample)
    x, z = feature_matrix(found, sample), rest.linked(rest.y)
    size = float(np.sqrt(np.mean(z * z)))
    if not found or size < 1e-12:
        return Fitted(formula_node(prior))
    spans, rng = np.ptp(x, axis=0), np.random.default_rng(seed)
    few = np.sort(rng.permutation(len(z))[:TUNING_ROWS])
    amplitude, lengths, noise = _scales(x[few] / spans, z[few] / size)
    lengths = lengths * spans
    points = x if len(x) <= KERNEL_POINTS else _spread_out(x / lengths, rng) * lengths
    weights = _weights(Matern(lengths, nu=2.5), points, x, z, rest.linked_weights * amplitude / noise)
    node = {
        "kind": "kernel",
        "features": [expr.program() for expr in found.values()],
        "length_scales": lengths.tolist(),
        "points": points.tolist(),
        "weights": weights.tolist(),
    }
    settings = {f"length of {name}": float(length) for name, length in zip(found, lengths, strict=True)}
    return Fitted(corrected(prior, node, sample), details={"settings": settings | {"noise": size * noise**0.5}})


def _scales(x: np.ndarray, z: np.ndarray) -> tuple[float, np.ndarray, float]:
    """The most probable amplitude, length scales and noise variance."""
    medians, deviations = np.array([AMPLITUDE, *[LENGTH] * x.shape[1], NOISE]).T

    def most_probable(objective: Callable[..., Any], start: np.ndarray, bounds: np.ndarray) -> Any:
        def penalised(theta: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = objective(theta)
            offset = (theta - np.log(medians)) / deviations
            return value + offset @ offset / 2, gradient + offset / deviations

        found = minimize(penalised, start, jac=True, bounds=bounds, method="L-BFGS-B", options={"ftol": 1e-6})
        return found.x, found.fun

    kernel = ConstantKernel(medians[0], (1e-3, 1e4)) * Matern(medians[1:-1], (0.02, 1e3), nu=2.5)
    process = GaussianProcessRegressor(kernel + WhiteKernel(medians[-1], (1e-6, 10)), optimizer=most_probable)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a scale at its bound only means "no effect"
        scales = np.exp(process.fit(x, z).kernel_.theta)
    return float(scales[0]), scales[1:-1], float(scales[-1])


def _spread_out(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Rows that cover the others: each is the farthest from those before it."""
    pool = x[rng.permutation(len(x))[:20_000]]
    chosen, gaps = [0], np.full(len(pool), np.inf)
    while len(chosen) < KERNEL_POINTS:
        gaps = np.minimum(gaps, ((pool - pool[chosen[-1]]) ** 2).sum(axis=1))
        if gaps.max() < 1e-8:
            break
        chosen.append(int(gaps.argmax()))
    return pool[chosen]


def _weights(kernel: Any, points: np.ndarray, x: np.ndarray, z: np.ndarray, precision: np.ndarray) -> np.ndarray:
    if points is x:
        return np.linalg.solve(kernel(x) + np.diag(1 / precision), z)
    # The subset-of-regressors approximation, in the basis where the points' prior is the identity.
    root = np.linalg.cholesky(kernel(points) + 1e-8 * np.eye(len(points)))
    normal, projected = np.eye(len(points)), np.zeros(len(points))
    for start in range(0, len(x), ROWS_PER_BLOCK):
        rows = slice(start, start + ROWS_PER_BLOCK)
        basis = solve_triangular(root, kernel(points, x[rows]), lower=True) * np.sqrt(precision[rows])
        normal += basis @ basis.T
        projected += basis @ (z[rows] * np.sqrt(precision[rows]))
    return solve_triangular(root.T, np.linalg.solve(normal, projected))
