"""One fitted output of a model file: its value, its interval and its standing among the data."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..physics.family import Flag
from . import predictor
from .blind_spots import TIE_TOLERANCE, beyond_tie, doubt_of_departure
from .families import read_family
from .growth import GAP_MARGIN, depth_in_gap, grown, untested_reach
from .space import DATA_RADIUS, RANGE_TOLERANCE, Input, axis_names, coordinates, nearest, numeric_columns, widening


class Estimate(NamedTuple):
    value: np.ndarray
    half_width: np.ndarray  # of the 90% interval: in the logarithm where the link is "log"
    distance: np.ndarray
    on_data: np.ndarray
    flags: list[Flag]


class Fit:
    def __init__(self, document: Mapping[str, Any]) -> None:
        self.document = document
        self.target: str = document["target"]
        self.own_family = read_family(document["family"])  # with the regime limits that this fit rests on
        self.family = self.own_family.name if self.own_family else None
        self.inputs = [Input(**entry) for entry in document["inputs"]]
        self.is_log: bool = document["link"] == "log"
        self.uses_prior: bool = document["uses_prior"]
        self.notes: list[str] = document["notes"]
        self.origin: str = document["support"]["origin"]
        self.points = np.array(document["support"]["points"], dtype=float)
        self.radius = float(document["support"].get("radius", DATA_RADIUS))  # within it, a point is among the data
        self._half_width = float(document["interval"]["half_width"])
        self._reference = float(document["interval"]["reference_distance"])
        self.growth: Mapping[str, Any] | None = document["interval"].get("growth")  # formats 1 and 2 have none
        self._gaps: list[Mapping[str, Any]] = document["support"].get("gaps", [])
        self._departure: Mapping[str, float] | None = document["interval"].get("departure")
        self.untested_regimes: list[list[float]] = document["interval"].get("untested_regimes", [])
        self._ties: list[Mapping[str, Any]] = document["support"].get("ties", [])
        self._predict = predictor.build(document["predictor"])
        self._axes = axis_names(self.inputs)
        self.prior: Mapping[str, Any] | None = document.get("prior")  # the user's own, if the fit rests on one
        self.prior_ranges: Mapping[str, Any] = (self.prior or {}).get("ranges") or {}
        self._limits = []
        for entry in self.inputs:
            if not entry.levels:
                message = f"{entry.name} is outside the fitted data ({entry.span()})"
                self._limits.append(
                    (self._axes.index(entry.name), *self._tolerated(entry, entry.low, entry.high), message)
                )

    def within_prior(self, x: Mapping[str, np.ndarray], rows: int) -> np.ndarray:
        """Which rows lie in the ranges of the user's own prior. A formula states none, so no row does."""
        ranges = self.prior_ranges
        inside = np.full(rows, bool(ranges))
        for entry in self.inputs:
            if entry.name in ranges and not entry.levels:
                low, high = self._tolerated(entry, *ranges[entry.name])
                position = entry.coordinate(x[entry.name]) / entry.scale
                inside = inside & (position >= low) & (position <= high)
        return inside

    def tested_values(self) -> dict[str, np.ndarray]:
        """The numeric inputs of the support points."""
        values = {}
        for entry in self.inputs:
            if not entry.levels:
                position = self.points[:, self._axes.index(entry.name)] * entry.scale
                values[entry.name] = position if entry.offset is None else np.exp(position) - entry.offset
        return values

    def value(self, columns: Mapping[str, np.ndarray], rows: int) -> np.ndarray:
        return self._predict(columns, rows)

    def remoteness(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distance to the nearest fitted row, and the axis that adds most to it."""
        distance, offsets = nearest(self.points, position)
        return distance, np.abs(offsets).argmax(axis=1)

    def estimate(self, x: Mapping[str, np.ndarray], rows: int) -> Estimate:
        """The exports trace this, with their own `value` and `remoteness`."""
        columns = numeric_columns(self.inputs, x)
        position = coordinates(self.inputs, columns)
        distance, widest = self.remoteness(position)
        flags = []
        inside = np.ones(rows, dtype=bool)
        for axis, low, high, message in self._limits:
            beyond = (position.T[axis] < low) | (position.T[axis] > high)
            if beyond.any():
                flags.append(Flag(beyond, message))
                inside &= ~beyond
        gap = inside & (distance > self.radius)
        if gap.any():
            message = "within each input's range, but far from every tested point, most of all in {}"
            flags += [Flag(gap & (widest == axis), message.format(name)) for axis, name in enumerate(self._axes)]
        blind_spots = self._blind_spots(x, position)
        on_data = inside & ~gap
        for flag in blind_spots:
            on_data = on_data & ~flag.rows
        if self.radius > DATA_RADIUS:
            flags.append(Flag(on_data & (distance > DATA_RADIUS), "between the tested points, and not itself tested"))
        half_width = self._half_width * widening(distance, self._reference)
        if self.growth:
            half_width = grown(half_width, self.growth, position, untested_reach(self.inputs, self._gaps, x))
        else:
            half_width = self._with_older_doubts(half_width, position, distance)
        return Estimate(self.value(columns, rows), half_width, distance, on_data, flags + blind_spots)

    def _blind_spots(self, x: Mapping[str, np.ndarray], position: np.ndarray) -> list[Flag]:
        """Places that may be near the rows, and that those did not test."""
        flags = []
        for tie in self._ties:
            is_off = beyond_tie(tie, self._logarithms(position)) > TIE_TOLERANCE
            names = " and ".join(tie["exponents"])
            flags.append(Flag(is_off, f"{names} changed together in the fitted data, and not as they do here"))
        for gap in self._gaps:
            entry = next(entry for entry in self.inputs if entry.name == gap["input"])
            message = f"no fitted row has {entry.name} between {gap['low']:.6g} and {gap['high']:.6g}"
            flags.append(Flag(depth_in_gap(entry, gap, x[entry.name]) > GAP_MARGIN, message))
        return flags

    def _with_older_doubts(self, half_width: np.ndarray, position: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """As model formats 1 and 2 define them."""
        if self._departure:
            half_width = np.hypot(half_width, doubt_of_departure(self._departure, distance))
        for tie in self._ties if self.is_log and not (self.uses_prior or self.prior) else ():
            half_width = np.hypot(half_width, beyond_tie(tie, self._logarithms(position)))
        return half_width

    def _logarithms(self, position: np.ndarray) -> dict[str, np.ndarray]:
        numeric = [entry for entry in self.inputs if not entry.levels]
        return {entry.name: position.T[self._axes.index(entry.name)] * entry.scale for entry in numeric}

    def _tolerated(self, entry: Input, low: float, high: float) -> tuple[float, float]:
        """A range of an input in the coordinates of distance, with a little to spare."""
        spare = RANGE_TOLERANCE
        if self.growth and entry.offset is not None:  # of the value too, where the input hardly varied
            spare = max(spare, RANGE_TOLERANCE / entry.scale)
        return float(entry.coordinate(low)) / entry.scale - spare, float(entry.coordinate(high)) / entry.scale + spare
