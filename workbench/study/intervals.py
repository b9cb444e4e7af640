"""90% intervals from the errors on left-out geometries, and the points that define a model's support."""

from typing import NamedTuple

import numpy as np

from ..models.sample import Sample
from ..runtime.space import coordinates, nearest, widening

LEVEL = 0.9
FEWEST_FOR_A_PROMISE = 9  # with n geometries, a new one is worse than them all once in n + 1 times
MOST_POINTS = 3000
SHORTEST_REFERENCE = 0.25
NARROWEST = 1e-9


class Interval(NamedTuple):
    half_width: float  # on the data
    reference_distance: float
    coverage: float | None


def support_points(sample: Sample) -> np.ndarray:
    """The rows' coordinates, with one kept from each cell of a grid that is as fine as MOST_POINTS allows."""
    points, cell = coordinates(sample.inputs, sample.columns), 0.02
    while True:
        points = points[np.sort(np.unique(np.floor(points / cell), axis=0, return_index=True)[1])]
        if len(points) <= MOST_POINTS:
            return points.round(5)
        cell *= 1.25


def left_out_distances(sample: Sample, folds: list[np.ndarray]) -> np.ndarray:
    """Each row's distance from the rows of the other folds."""
    distances, position = np.zeros(len(sample)), coordinates(sample.inputs, sample.columns)
    for fold in folds:
        distances[fold] = nearest(support_points(sample.take(~fold)), position[fold])[0]
    return distances


def _half_width(scores: np.ndarray, geometries: int) -> float:
    level = min(1.0, np.ceil(LEVEL * (len(scores) + 1)) / len(scores))
    # A geometry's errors go together, so the count of geometries sets how well their spread is known.
    return max(float(np.quantile(scores, level) * np.sqrt(1 + 1 / geometries)), NARROWEST)


def calibrate(misses: np.ndarray, distances: np.ndarray, groups: np.ndarray, folds: list[np.ndarray]) -> Interval:
    """`misses` are absolute errors on the link's scale. Coverage is of each fold, by the interval of the others."""
    reference = max(float(np.median(distances)), SHORTEST_REFERENCE)
    scores = misses / widening(distances, reference)
    covered = sum(
        np.count_nonzero(scores[fold] <= _half_width(scores[~fold], len(np.unique(groups[~fold])))) for fold in folds
    )
    return Interval(
        _half_width(scores, len(np.unique(groups))), reference, float(covered / len(scores)) if folds else None
    )
