"""90% intervals from the errors on left-out geometries. docs/validation.md gives the rule."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..models.ridge import SCATTER_LOG_PRIOR, SCATTERS
from ..models.sample import Sample
from ..runtime.space import coordinates, widening
from .ground import Ground

NORMAL_90 = 1.645  # standard deviations
EXPONENT_DEVIATION = 0.2  # before the rows are seen; half of it for a correction to a prior
UNTESTED = 1.5  # times that: how far an exponent may change where there are no rows
REFERENCE_DISTANCE = 1.0  # in spans: this far from the nearest row, a geometry's own variance has doubled
FEWEST_FOR_A_PROMISE = 9  # with n geometries, a new one is worse than them all once in n + 1 times


class Interval(NamedTuple):
    half_width: float  # at the centre of the rows
    growth: dict[str, Any]  # as runtime/growth.py reads it
    coverage: float | None = None
    reference_distance: float = REFERENCE_DISTANCE


class Design:
    """Where some rows lie, and so how well they fix the exponents of a power law. Each geometry counts once."""

    def __init__(self, ground: Ground) -> None:
        self.ground, sample = ground, ground.sample
        codes, counts = np.unique(sample.groups, return_inverse=True, return_counts=True)[1:]
        self.geometries, shares = len(counts), 1 / counts[codes]
        position = coordinates(sample.inputs, sample.columns)
        self.centre = shares @ position / self.geometries
        # An exponent acts on a logarithm. Any other input is measured in its span.
        axes = [entry for entry in ground.inputs for _ in range(len(entry.levels) or 1)]
        lengths = np.array([1.0 if entry.offset is None else entry.scale for entry in axes])
        offsets = (position - self.centre) * lengths
        spreads, directions = np.linalg.eigh((offsets.T * shares) @ offsets)
        self._spreads, self._directions = np.maximum(spreads, 0.0), directions.T * lengths
        is_constant = [not entry.levels and entry.low == entry.high for entry in axes]
        self._directions[:, is_constant] = 0.0  # any other value of it lies beyond the tested ranges, and counts there

    def _exponent_variances(self, scatter: Any, deviation: float) -> np.ndarray:
        """Along each principal direction of the rows."""
        return 1 / (np.multiply.outer(np.power(scatter, -2.0), self._spreads) + deviation**-2)

    def variances(self, rows: Sample, distance: np.ndarray, deviation: float) -> np.ndarray:
        """Of a new geometry's error at these rows, for each of SCATTERS. `distance` is from the nearest row."""
        along = (coordinates(rows.inputs, rows.columns) - self.centre) @ self._directions.T
        of_exponents = self._exponent_variances(SCATTERS, deviation) @ (along**2).T
        own = np.outer(SCATTERS, widening(distance, REFERENCE_DISTANCE)) ** 2 * (1 + 1 / self.geometries)
        return own + np.maximum(of_exponents, (UNTESTED * deviation * self.ground.reach(rows)) ** 2)

    def interval(self, scatter: float, deviation: float, unit: float) -> Interval:
        width = NORMAL_90 * unit
        directions = width * np.sqrt(self._exponent_variances(scatter, deviation))[:, None] * self._directions
        growth = {
            "centre": self.centre.tolist(),
            "directions": directions.tolist(),
            "slope": width * UNTESTED * deviation,
        }
        return Interval(float(width * scatter * np.sqrt(1 + 1 / self.geometries)), growth)


def log_likelihood(errors: np.ndarray, variances: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each of SCATTERS. The errors have Laplace's long tails, and all those of a geometry count as two at most."""
    codes, counts = np.unique(groups, return_inverse=True, return_counts=True)[1:]
    deviations = np.sqrt(variances)
    return -(np.log(deviations) + np.sqrt(np.pi / 2) * np.abs(errors) / deviations) @ (2 / (counts[codes] + 1))


def expected_scatter(log_likelihoods: Sequence[np.ndarray]) -> float:
    """The posterior mean."""
    log_posterior = SCATTER_LOG_PRIOR + sum(log_likelihoods)
    return float(np.average(SCATTERS, weights=np.exp(log_posterior - log_posterior.max())))
