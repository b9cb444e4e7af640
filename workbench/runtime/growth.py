"""How an interval grows along the directions that a fit's rows do not fix, and where they tested nothing."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .space import Input

SMOOTH = 0.25  # in the logarithm: a curve needs about this much room to change its exponent
GAP_MARGIN = 0.2  # in the logarithm: this near to a row, a point in a gap is still among the data


def depth_in_gap(entry: Input, gap: Mapping[str, Any], values: Any) -> Any:
    """How far values lie within a gap between the rows, from its nearer end and in the logarithm."""
    low, high, place = (
        float(entry.coordinate(gap["low"])),
        float(entry.coordinate(gap["high"])),
        entry.coordinate(values),
    )
    return np.maximum(np.minimum(place - low, high - place), 0.0)


def untested_reach(inputs: Sequence[Input], gaps: Sequence[Mapping[str, Any]], x: Mapping[str, Any]) -> Any:
    """How far beyond the tested ranges another exponent could act: in logarithms, or in spans where there are none."""
    squares: Any = 0.0
    for entry in inputs:
        if entry.levels:
            continue
        low, high = float(entry.coordinate(entry.low)), float(entry.coordinate(entry.high))
        place = entry.coordinate(x[entry.name])
        reach = np.maximum(np.maximum(low - place, place - high), 0.0) / (entry.scale if entry.offset is None else 1.0)
        for gap in gaps:
            if gap["input"] == entry.name:
                reach = reach + depth_in_gap(entry, gap, x[entry.name])
        squares = squares + reach * reach
    return np.sqrt(squares + SMOOTH**2) - SMOOTH


def grown(half_width: Any, growth: Mapping[str, Any], position: np.ndarray, reach: Any) -> Any:
    """`half_width` with the doubt of the exponents, at a `position` that is `reach` beyond what was tested."""
    offsets = [position.T[axis] - centre for axis, centre in enumerate(growth["centre"])]
    squares: Any = 0.0
    for direction in growth["directions"]:
        along = sum(weight * offset for weight, offset in zip(direction, offsets, strict=True) if weight)
        squares = squares + along * along
    # However well the rows fix an exponent, it may be another where there are none.
    return np.hypot(half_width, np.maximum(np.sqrt(squares), growth["slope"] * reach))
