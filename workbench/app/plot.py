"""Lay out a scatter plot for the template. Positions are percentages, so it fits any width at one size of text."""

import math
from typing import NamedTuple

import numpy as np

from ..api.previewing import Points
from .pages import number

MOST_POINTS = 2500
MOST_SERIES = 12
MOST_TICKS = 5
MARGIN = 0.04  # of an axis, at each end
LOG_FROM = 4  # the ratio of the largest value to the smallest


class Marker(NamedTuple):
    x: float
    y: float
    series: int
    row: int
    text: str


class Plot(NamedTuple):
    x_name: str
    y_name: str
    x_ticks: dict[str, float]
    y_ticks: dict[str, float]
    markers: list[Marker]
    legend: list[str]
    left_off: int  # points beyond MOST_POINTS


class Axis:
    def __init__(self, values: np.ndarray) -> None:
        low, high = float(values.min()), float(values.max())
        self.is_log = low > 0 and high / low > LOG_FROM
        low, high = self._scaled(low), self._scaled(high)
        margin = MARGIN * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 1.0
        self.low, self.high = low - margin, high + margin

    def _scaled(self, value: float) -> float:
        return math.log10(value) if self.is_log else value

    def percent(self, value: float) -> float:
        return round(100 * (self._scaled(value) - self.low) / (self.high - self.low), 2)

    def ticks(self) -> dict[str, float]:
        """Each tick's text and position."""
        values = self._log_ticks() if self.is_log else self._linear_ticks()
        return {f"{value:.6g}".replace("e+0", "e").replace("e-0", "e-"): self.percent(value) for value in values}

    def _log_ticks(self) -> list[float]:
        decades = range(math.floor(self.low), math.ceil(self.high) + 1)
        for multiples in ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
            values = [multiple * 10.0**decade for decade in decades for multiple in multiples]
            values = [value for value in values if 0 <= self.percent(value) <= 100]
            if len(values) <= MOST_TICKS:
                break
        return values[:: math.ceil(len(values) / MOST_TICKS) or 1]

    def _linear_ticks(self) -> list[float]:
        smallest = (self.high - self.low) / MOST_TICKS
        decade = 10.0 ** math.floor(math.log10(smallest))
        step = next(multiple * decade for multiple in (1, 2, 5, 10) if multiple * decade >= smallest)
        return [count * step for count in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def lay_out(points: Points) -> Plot | None:
    """None if there is no point to draw."""
    drawable = np.flatnonzero((np.abs(points.x) < 1e100) & (np.abs(points.y) < 1e100))
    if not len(drawable):
        return None
    x_axis, y_axis = Axis(points.x[drawable]), Axis(points.y[drawable])
    shown = drawable[:: math.ceil(len(drawable) / MOST_POINTS)]
    legend = list(dict.fromkeys(points.labels[index] for index in shown))
    if len(legend) > MOST_SERIES or legend == [""]:
        legend = []
    markers = []
    for index in shown:
        x, y, label, row = float(points.x[index]), float(points.y[index]), points.labels[index], points.rows[index]
        text = f"Row {row}{', ' + label if label else ''}: {points.x_name} {number(x)}, {points.y_name} {number(y)}"
        series = legend.index(label) if legend else 0
        markers.append(Marker(x_axis.percent(x), round(100 - y_axis.percent(y), 2), series, row, text))
    return Plot(
        points.x_name, points.y_name, x_axis.ticks(), y_axis.ticks(), markers, legend, len(drawable) - len(shown)
    )
