"""What the Gaussian process expects of single rows and whole geometries, given the others, and how surely."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..arranged_sample import arrange
from ..features import feature_matrix
from ..residual import level_prior
from ..sample import Sample
from .scales import LEVEL_VARIANCE, most_probable_scales
from .terms import matern


class Check(NamedTuple):
    """How some rows stand to the others. Errors are in the logarithm, or in twice the target's spread."""

    predicted: np.ndarray
    error: float  # their mean
    deviation: float  # of that mean
    largest_error: float

    @property
    def log_probability(self) -> float:
        return float(-0.5 * (self.error / self.deviation) ** 2 - np.log(self.deviation))


class Conditional:
    """Unlike a prediction for a new geometry, this takes in each geometry's own offset and curve."""

    def __init__(self, sample: Sample, tuned: bool) -> None:
        self.level = level_prior(sample)
        self.arranged = arranged = arrange(sample, self.level, 0)
        self.scales = most_probable_scales(arranged, tuned and bool(arranged.names))
        self._groups = arranged.sample.groups
        self._places = np.argsort(arranged.order)  # of the sample's rows among the arranged ones
        noise = np.diag(self.scales.noise**2 / arranged.weights + 1e-6)
        self._inverse = np.linalg.inv(self._covariance(arranged.x, self._groups, arranged.x, self._groups) + noise)
        self._pull = self._inverse @ arranged.z

    def _covariance(self, x: np.ndarray, groups: np.ndarray, other_x: np.ndarray, others: np.ndarray) -> np.ndarray:
        total = np.full((len(x), len(other_x)), LEVEL_VARIANCE)
        for term, amplitude, directions in self.scales.terms:
            part = matern(cdist(x @ directions, other_x @ directions, "sqeuclidean"))[0] if term.axes else 1.0
            if term.is_own:
                part = part * (groups[:, None] == others)
            elif term.slopes:
                part = part * ((x[:, term.slopes] / self.arranged.sizes[term.slopes] ** 2) @ other_x[:, term.slopes].T)
            total += amplitude**2 * part
        return total

    def left_out_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row's error when it alone is left out, and the standard deviation of that error."""
        precisions = np.diag(self._inverse)
        return (self._pull / precisions)[self._places], precisions[self._places] ** -0.5

    def left_out_together(self, positions: np.ndarray) -> np.ndarray:
        """The errors of these rows when they are all left out."""
        places = self._places[positions]
        return np.linalg.solve(self._inverse[np.ix_(places, places)], self._pull[places])

    def check(self, rows: Sample) -> Check:
        """For rows that are not among the fitted ones."""
        arranged = self.arranged
        x = feature_matrix(dict(zip(arranged.names, arranged.exprs, strict=True)), rows) - arranged.centres
        across = self._covariance(x, rows.groups, arranged.x, self._groups)
        covariance = self._covariance(x, rows.groups, x, rows.groups) - across @ self._inverse @ across.T
        noise = self.scales.noise**2 / min(1.0, rows.weights.mean()) / len(rows)
        expected = rows.linked(self.level.values(rows)) + arranged.unit * across @ self._pull
        errors = (rows.linked(rows.y) - expected) / arranged.unit
        return Check(
            predicted=np.exp(expected) if rows.is_log else expected,
            error=float(errors.mean()),
            deviation=float(np.sqrt(max(covariance.mean(), 0.0) + noise)),
            largest_error=float(np.abs(errors).max()),
        )
