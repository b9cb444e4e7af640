"""The most probable amplitudes and lengths of the Gaussian process's parts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from ..arranged_sample import ArrangedSample
from ..sample import SYNTHETIC
from .terms import GROUP_EXPONENT, Belief, Term, matern, misfit_of_trend, terms_for

# Many close points on one curve would tune the scales to its finest wiggle, and not to how geometries differ.
ROWS_PER_GEOMETRY, FEWEST_ROWS, MOST_ROWS = 7, 80, 200
LEVEL_VARIANCE = 1.0
NOISE_SHARE, NOISE_DEVIATION, QUIETEST = 0.15, 1.5, 1e-4
FARTHEST = 6.0  # deviations from a belief


class Scaled(NamedTuple):
    """A term with its sizes. `directions` turn features into distances in units of the term's lengths."""

    term: Term
    amplitude: float
    directions: np.ndarray


class Scales(NamedTuple):
    terms: list[Scaled]
    noise: float


def most_probable_scales(arranged: ArrangedSample, tuned: bool = True) -> Scales:
    """Given the rows, or unless `tuned`, given only their misfit to a power law."""
    misfit = misfit_of_trend(arranged)
    terms = terms_for(arranged, misfit)
    beliefs = [Belief(NOISE_SHARE * misfit, NOISE_DEVIATION)]
    for term in terms:
        beliefs += _beliefs(term)
    centres, deviations = np.log([belief.median for belief in beliefs]), np.array([b.deviation for b in beliefs])
    theta = _tuned(_Likelihood(arranged, terms, _thinned(arranged)), centres, deviations) if tuned else centres
    scaled = [_scaled(term, own, arranged) for term, own in zip(terms, _split(theta, terms), strict=True)]
    return Scales(scaled, float(np.hypot(np.exp(theta[0]), QUIETEST)))


def _tuned(likelihood: "_Likelihood", centres: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    def improbability(steps: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = likelihood(centres + deviations * steps)
        return value + steps @ steps / 2, gradient * deviations + steps

    start, bounds = np.zeros(len(centres)), [(-FARTHEST, FARTHEST)] * len(centres)
    options = {"ftol": 5e-4, "maxiter": 50}
    return centres + deviations * minimize(improbability, start, jac=True, bounds=bounds, options=options).x


def _beliefs(term: Term) -> list[Belief]:
    if term.kind == "one group":  # an exponent is the logarithm of a number around 1
        return [term.amplitude, term.length, *[Belief(1.0, GROUP_EXPONENT)] * (len(term.axes) - 1)]
    return [term.amplitude, *[term.length] * len(term.axes)]


def _split(theta: np.ndarray, terms: list[Term]) -> list[np.ndarray]:
    """Each term's numbers. The first of all is the noise."""
    return np.split(theta[1:], np.cumsum([1 + len(term.axes) for term in terms])[:-1])


def _scaled(term: Term, theta: np.ndarray, arranged: ArrangedSample) -> Scaled:
    axes = term.axes
    if term.kind == "one group":
        directions = np.zeros((len(arranged.names), 1))
        directions[axes, 0] = np.r_[1.0, theta[2:]] * arranged.sizes[axes[0]] / arranged.sizes[axes]
        directions /= np.exp(theta[1]) * arranged.spans[axes[0]]
    else:
        directions = np.eye(len(arranged.names))[:, axes] / (np.exp(theta[1:]) * arranged.spans[axes])
    return Scaled(term, float(np.exp(theta[0])), directions)


def _thinned(arranged: ArrangedSample) -> np.ndarray:
    rows = len(arranged.z)
    wanted = MOST_ROWS
    if arranged.curves is not None:
        wanted = int(np.clip(ROWS_PER_GEOMETRY * arranged.geometries * len(arranged.along), FEWEST_ROWS, MOST_ROWS))
    if rows <= wanted:
        return np.arange(rows)
    # Steps of the golden ratio never fall into the rhythm of a test matrix.
    return np.sort(np.argsort((np.arange(rows) * 0.6180339887) % 1)[:wanted])


class _Likelihood:
    """Minus the logarithm of the rows' probability, and its gradient in the logarithms of the scales."""

    def __init__(self, arranged: ArrangedSample, terms: list[Term], rows: np.ndarray) -> None:
        self.arranged, self.terms = arranged, terms
        self.x, self.z = arranged.x[rows], arranged.z[rows]
        self.variances = 1 / arranged.weights[rows]
        self.gaps = self.x.T[:, :, None] - self.x.T[:, None, :]
        self.squares = (self.gaps / arranged.spans[:, None, None]) ** 2
        self.factors = [self._factor(term, rows) for term in terms]

    def _factor(self, term: Term, rows: np.ndarray) -> np.ndarray | float:
        if term.is_own and self.arranged.curves is not None:
            curves = self.arranged.curves[rows]
            return 1.0 * ((curves[:, None] == curves) & (curves != SYNTHETIC))
        if term.slopes:
            steps = self.x[:, term.slopes] / self.arranged.sizes[term.slopes]
            return steps @ steps.T
        return 1.0

    def __call__(self, theta: np.ndarray) -> tuple[float, np.ndarray]:
        noise = np.exp(2 * theta[0]) * self.variances
        parts = []
        for term, own, factor in zip(self.terms, _split(theta, self.terms), self.factors, strict=True):
            parts.append(self._covariance(term, own, np.exp(2 * own[0]) * factor))
        total = sum(matrix for matrix, _ in parts) + LEVEL_VARIANCE + np.diag(noise + QUIETEST**2)
        root, failed = lapack.dpotrf(total, lower=True)
        if failed:
            return 1e10, np.zeros(len(theta))
        inverse = lapack.dpotri(root, lower=True)[0]
        inverse += np.tril(inverse, -1).T
        pull = inverse @ self.z
        # A change dK in the covariance changes the value by the sum of `effect` times dK.
        effect = (inverse - np.outer(pull, pull)) / 2
        gradient = [2 * np.diag(effect) @ noise]
        for matrix, length_gradient in parts:
            gradient += [2 * np.vdot(effect, matrix), *length_gradient(effect)]
        return float(self.z @ pull / 2 + np.log(np.diag(root)).sum()), np.array(gradient)

    def _covariance(
        self, term: Term, theta: np.ndarray, factor: np.ndarray | float
    ) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
        """A term's covariance, and a function from `effect` to the gradient in its lengths."""
        if not term.axes:
            return np.asarray(factor), lambda effect: np.zeros(0)
        if term.kind == "each axis":
            squares, closeness = self.squares[term.axes], np.exp(-2 * theta[1:])
            correlation, slope = matern(np.tensordot(closeness, squares, 1))
            return factor * correlation, lambda effect: closeness * np.tensordot(squares, effect * factor * slope, 2)
        arranged, sweep, others = self.arranged, term.axes[0], term.axes[1:]
        group = self.x @ _scaled(term, theta, arranged).directions[:, 0]
        gaps = group[:, None] - group
        correlation, slope = matern(gaps * gaps)
        per_exponent = arranged.sizes[sweep] / arranged.sizes[others] / (np.exp(theta[1]) * arranged.spans[sweep])

        def gradient(effect: np.ndarray) -> np.ndarray:
            pull = effect * factor * slope * gaps
            return np.r_[np.vdot(pull, gaps), -per_exponent * np.tensordot(self.gaps[others], pull, 2)]

        return factor * correlation, gradient
