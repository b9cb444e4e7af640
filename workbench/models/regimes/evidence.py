"""How well each of many linear models explains its rows, with its coefficients and the noise integrated out."""

from typing import NamedTuple

import numpy as np


class Evidence(NamedTuple):
    log: np.ndarray  # the log marginal likelihood, up to a constant that all models of these rows share
    coefficients: np.ndarray  # their most likely values
    residuals: np.ndarray


def weigh(
    basis: np.ndarray, y: np.ndarray, spreads: np.ndarray, noise: float, trust: float, least: float = 0.0
) -> Evidence:
    """Bayesian regression of y (models, rows) on basis (models, terms, rows), with a normal-inverse-gamma prior.

    Coefficients are expected within `spreads` of zero. `noise` is the expected scatter, and counts as `trust` rows.
    No model is credited with fitting closer than `least`.
    """
    ridge = (noise / spreads) ** 2
    normal = basis @ basis.transpose(0, 2, 1) + np.diag(ridge)
    coefficients = np.linalg.solve(normal, basis @ y[..., None])[..., 0]
    residuals = y - (coefficients[:, None, :] @ basis)[:, 0]
    misfit = (residuals**2).sum(axis=1) + coefficients**2 @ ridge + trust * noise**2
    misfit += basis.shape[2] * least**2
    flexibility = np.linalg.slogdet(normal)[1] - np.log(ridge).sum()
    log = -0.5 * flexibility - 0.5 * (basis.shape[2] + trust) * np.log(misfit)
    return Evidence(log, coefficients, residuals)
