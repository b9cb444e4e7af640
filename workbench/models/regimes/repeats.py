"""Repeated readings of one flow share most of their error, so for the shape of a curve they are one point."""

from dataclasses import replace

import numpy as np

from ..sample import Sample

SAME_FLOW = 0.025  # in ln Re, from one reading to the next
WIDEST_REPEATS = 0.08  # in ln Re and in the logarithm of the value, across the readings of one flow


def point_starts(log_Re: np.ndarray, log_value: np.ndarray) -> np.ndarray:
    """Which of some readings, sorted along each curve, are no repeat of the one before.

    Readings that disagree stay apart: they show a mistyped value, or the bursts of transition.
    """
    starts = np.ones(len(log_Re), dtype=bool)
    for rows in np.split(np.arange(len(log_Re)), np.flatnonzero(np.abs(np.diff(log_Re)) > SAME_FLOW) + 1):
        if len(rows) > 1 and max(np.ptp(log_Re[rows]), np.ptp(log_value[rows])) <= WIDEST_REPEATS:
            starts[rows[1:]] = False
    return starts


def means_from(starts: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of the values from each start to the next."""
    points = np.cumsum(starts) - 1
    return np.bincount(points, values) / np.bincount(points)


def with_repeats_averaged(sample: Sample) -> Sample:
    """One row for each flow of each geometry. The target must be positive."""
    ordered = sample.take(np.lexsort((sample.columns["Re"], sample.groups)))
    log_Re, log_y = np.log(ordered.columns["Re"]), np.log(ordered.y)
    starts = point_starts(log_Re, log_y)
    starts[1:] |= np.diff(ordered.groups) != 0
    if starts.all():
        return sample
    points = ordered.take(starts)
    columns = {**points.columns, "Re": np.exp(means_from(starts, log_Re))}
    return replace(points, columns=columns, y=np.exp(means_from(starts, log_y)))
