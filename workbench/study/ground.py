"""The ground that a fit's rows cover: their ranges, points and gaps, and what they cannot tell apart."""

from functools import cached_property
from typing import Any

import numpy as np

from ..models.published import has_prior
from ..models.sample import Sample
from ..physics import Family
from ..runtime.blind_spots import place_in_transition
from ..runtime.growth import untested_reach
from ..runtime.space import DATA_RADIUS, Input, coordinates

MOST_POINTS = 3000
STEADY = 1.2  # the largest Pr over the smallest, in one fluid at about one temperature
NEAR_GEOMETRY, WIDEST_RADIUS = 1.5, 0.5  # a ratio of dimensions, and in spans
GAP_RATIO, GAP_STEPS = 3.0, 3.0  # a gap is wider than this ratio of its ends, and than so many usual steps
# In spans of the inputs: one that varies less is as good as constant, and a cloud of rows this thin is a line.
LEAST_SPAN, THIN = 0.5, 0.2
LEAST_PART = 0.15  # of an input in a thin direction
SPARE_POINTS = 3  # any two points lie on a line, and any three in a plane
# As shares of the transition:
WIDEST_GAP, GAP_MARGIN, FAR = 0.5, 0.05, 1000.0
LONE_DISTANCE, MOST_LONE, MOST_SEARCHED = 0.1, 0.05, 1000  # in spans, as a share of the rows, and in geometries


class Ground:
    """`sample` holds the scored rows. `real` adds any CFD rows, which widen the ranges but are no support."""

    def __init__(self, sample: Sample, real: Sample) -> None:
        self.sample, self.real = sample, real

    @cached_property
    def inputs(self) -> list[Input]:
        """With the range of the real rows. What a family lets users leave out stays optional."""
        family, inputs = self.real.family, []
        for spec in self.real.inputs:
            if spec.levels:
                inputs.append(spec)
                continue
            values = self.real.columns[spec.name]
            default: float | None
            if spec.name == "Pr" and (family or values.max() < STEADY * values.min()):
                default = float(f"{np.median(values):.4g}")
            elif family:
                default = family.defaults.get(spec.name)
            else:  # an input that never varied need not be asked for
                default = float(values[0]) if np.ptp(values) == 0 else None
            inputs.append(spec._replace(low=float(values.min()), high=float(values.max()), default=default))
        return inputs

    @cached_property
    def points(self) -> np.ndarray:
        """The rows' coordinates, with one kept from each cell of a grid that is as fine as MOST_POINTS allows."""
        points, cell = coordinates(self.sample.inputs, self.sample.columns), 0.02
        while True:
            points = points[np.sort(np.unique(np.floor(points / cell), axis=0, return_index=True)[1])]
            if len(points) <= MOST_POINTS:
                return points.round(5)
            cell *= 1.25

    @property
    def radius(self) -> float:
        """How far from a row a point is still among the data, in spans. Close geometries leave no room for surprise."""
        varied = [entry for entry in self.inputs if entry.name not in self.sample.flow and entry.low < entry.high]
        spans = [np.inf if entry.offset is None else entry.scale for entry in varied]
        return float(np.clip(np.log(NEAR_GEOMETRY) / max(spans, default=np.inf), DATA_RADIUS, WIDEST_RADIUS))

    @cached_property
    def gaps(self) -> list[dict[str, Any]]:
        """The stretches of the swept flow that hold no row."""
        sweep = self.sample.sweep
        if sweep not in self.sample.flow or self.sample.columns[sweep].min() <= 0 or not self.sample.varies(sweep):
            return []
        values = np.unique(self.sample.columns[sweep])
        steps = np.diff(np.log(values))
        wide = np.flatnonzero(steps > max(np.log(GAP_RATIO), GAP_STEPS * np.median(steps)))
        return [{"input": sweep, "low": float(values[i]), "high": float(values[i + 1])} for i in wide]

    @cached_property
    def ties(self) -> list[dict[str, Any]]:
        return _tied_inputs(self.sample)

    def reach(self, rows: Sample) -> Any:
        return untested_reach(self.inputs, self.gaps, rows.columns)

    def untested_regimes(self, family: Family | None) -> list[list[float]]:
        """The ranges of `place_in_transition` that hold no row: a whole regime, or over half of the transition."""
        if not (family and family.has_regimes and has_prior(self.sample) and self.sample.is_log):
            return []
        places = np.unique(place_in_transition(family, self.sample.columns))
        gaps = [[-FAR, min(places[0] - GAP_MARGIN, 1.0)]] if places[0] > 0 else []
        for position in np.flatnonzero(np.diff(np.clip(places, 0, 1)) > WIDEST_GAP):
            # This rig's transition may be anywhere between those two rows.
            gaps.append([places[position] + GAP_MARGIN, places[position + 1] - GAP_MARGIN])
        gaps += [[max(places[-1] + GAP_MARGIN, 0.0), FAR]] if places[-1] < 1 else []
        return np.round(gaps, 4).tolist()


def _tied_inputs(sample: Sample) -> list[dict[str, Any]]:
    """Products of powers of the inputs that hardly change from row to row, each with its range in the logarithm."""
    positive = [entry for entry in sample.inputs if not entry.levels and entry.offset is not None]
    logs = {entry.name: entry.coordinate(sample.columns[entry.name]) for entry in positive}
    varied = [entry for entry in positive if np.ptp(logs[entry.name]) >= LEAST_SPAN * entry.scale]
    if len(varied) < 2:
        return []
    points = coordinates(varied, sample.columns)
    scales = np.array([entry.scale for entry in varied])
    ties = []
    for direction in np.linalg.eigh(np.cov(points.T))[1].T:
        is_part = np.abs(direction) > LEAST_PART
        direction = direction * is_part
        if is_part.sum() < 2 or np.ptp(points @ direction) > THIN:
            continue
        distinct = np.unique(np.round(points[:, is_part] / LONE_DISTANCE), axis=0)
        if len(distinct) < is_part.sum() + SPARE_POINTS:
            continue
        exponents = direction / scales / np.linalg.norm(direction / scales)
        exponents = np.round(exponents * np.sign(exponents[is_part][0]), 4)
        product = (points * scales) @ exponents
        named = {entry.name: float(power) for entry, power in zip(varied, exponents, strict=True) if power}
        low, high = np.round([product.min(), product.max()], 4).tolist()
        ties.append({"exponents": named, "low": low, "high": high})
    return ties


def lone_rows(sample: Sample) -> np.ndarray:
    """The positions of the few rows whose geometry no other row comes near, in a table of curves."""
    shapes = [entry for entry in sample.inputs if entry.name not in sample.flow and entry.name != sample.sweep]
    if sample.sweep is None or not shapes:
        return np.array([], dtype=int)
    points, first, counts = np.unique(
        coordinates(shapes, sample.columns).round(2), axis=0, return_index=True, return_counts=True
    )
    lone = []
    for single in np.flatnonzero(counts == 1) if len(points) <= MOST_SEARCHED else ():
        distances = np.linalg.norm(points - points[single], axis=1)
        if np.count_nonzero(distances < LONE_DISTANCE) == 1:
            lone.append(first[single])
    return np.sort(np.array(lone if len(lone) <= MOST_LONE * len(sample) else [], dtype=int))
