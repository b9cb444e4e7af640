"""The designs that a search may visit: a unit cube, mapped to a model's inputs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..data.quantities import as_ratios, read_range
from ..data.synthetic import space_filling
from ..physics import InputError, unknown
from ..runtime import Model
from ..runtime.space import Input
from ..runtime.units import find_unit
from .buildable import build_limits

BUILD_PROBES = 500


class Span(NamedTuple):
    """One free input. A positive one is spread evenly in its logarithm."""

    name: str
    low: float
    high: float
    levels: tuple[str, ...] = ()

    def values(self, shares: np.ndarray) -> np.ndarray:
        if self.levels:
            chosen = np.minimum(shares * len(self.levels), len(self.levels) - 1).astype(int)
            return np.array(self.levels, dtype=object)[chosen]
        if self.low > 0:
            spread = self.low * (self.high / self.low) ** shares
        else:
            spread = self.low + (self.high - self.low) * shares
        return np.where(shares >= 1, self.high, spread)

    def shares(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            if self.low > 0:
                return np.log(values / self.low) / np.log(self.high / self.low)
            return (values - self.low) / (self.high - self.low)


def workshop_digits(values: np.ndarray, span: Span) -> np.ndarray:
    """Numbers to three digits, as a workshop would take them, and still within their span."""
    if span.levels:
        return values
    return np.clip([float(f"{value:.3g}") for value in values], span.low, span.high)


def known_range(model: Model, spec: Input) -> tuple[float, float]:
    """Where the model has support: its data, and the range of the correlation or the earlier fit that it rests on."""
    if model.family and spec.name in model.family.ranges and all(fit.uses_prior for fit in model.fits):
        low, high = model.family.ranges[spec.name]
        if spec.name == "Re" and model.family.further:
            high = model.family.further["Re"][1]
        return min(low, spec.low), max(high, spec.high)
    return _with_earlier_data(model, spec)


def _with_earlier_data(model: Model, spec: Input) -> tuple[float, float]:
    ranges = [fit.prior_ranges.get(spec.name) for fit in model.fits]
    if not ranges or None in ranges:
        return spec.low, spec.high
    lows, highs = zip(*ranges, strict=True)
    return min(spec.low, max(lows)), max(spec.high, min(highs))


class Region:
    """An input that is not given spans the data behind the model. Pr and unfitted options keep their defaults.

    `clipped` cuts the given bounds down to the model's support. A `bore`, in metres, adds to the limits on building.
    """

    def __init__(
        self, model: Model, given: Mapping[str, Any], clipped: bool = False, bore: float | None = None
    ) -> None:
        self.model = model
        self.spans: list[Span] = []
        self.fixed: dict[str, Any] = {}
        bounds = self._by_input(given)
        for spec in model.inputs:
            if spec.name in bounds:
                self._add(spec, bounds[spec.name], clipped)
            elif self._is_free_unasked(spec):
                self._add(spec, self._whole_range(spec), clipped)
        self.unasked = {span.name for span in self.spans} - set(bounds)
        probes = self.inputs(np.random.default_rng(0).uniform(-0.5, 1.5, (BUILD_PROBES, len(self.spans))))
        self._all_limits = [limit for limit in build_limits(model, bore) if limit.name in probes]
        # Where the user's bounds leave nothing that can be built, the bounds hold.
        x = {spec.name: probes.get(spec.name, spec.default) for spec in model.inputs}
        self.limits = [limit for limit in self._all_limits if np.any(limit.shortfall(x) <= 0)]
        self.waived = [limit for limit in self._all_limits if limit not in self.limits]

    def made_buildable(self, sizes: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """The geometries, with each free input raised to the least value that can be built."""
        raised = dict(sizes)
        for limit in self._all_limits:
            if limit.name not in self.fixed:
                least = np.broadcast_to(limit.least(raised), sizes[limit.name].shape)
                raised[limit.name] = np.maximum(sizes[limit.name], [float(f"{value:.3g}") for value in least])
        return raised

    def _by_input(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The user's bounds under the model's own names."""
        inputs = [spec.name for spec in self.model.inputs]
        ratios = {name: ways for name, ways in self.model.reader.ratios.items() if ways[0].top not in inputs}
        given = as_ratios(given, ratios)
        sources = {name: source for name, source in self.model.reader.match(list(given)).items() if name in inputs}
        for name in given:
            if name not in sources.values():
                raise unknown("input", name, inputs)
        return {name: given[source] for name, source in sources.items()}

    def _is_free_unasked(self, spec: Input) -> bool:
        is_fitted = any(spec in fit.inputs for fit in self.model.fits)
        return spec.default is None or (is_fitted and spec.name != "Pr")

    def _whole_range(self, spec: Input) -> Any:
        family = self.model.family
        if spec.levels:
            return list(spec.levels)
        if family and not self.model.fits and spec.name in family.measured:
            return family.measured[spec.name]
        return _with_earlier_data(self.model, spec)

    def _add(self, spec: Input, given: Any, clipped: bool) -> None:
        if spec.levels:
            levels = tuple(given.split(",") if isinstance(given, str) else np.ravel(given).tolist())
            for level in levels:
                if level not in spec.levels:
                    raise unknown(spec.name, level, spec.levels)
            self.spans.append(Span(spec.name, 0, 1, levels))
            return
        low, high = read_range(spec.name, given, spec.unit)
        floor, ceiling = known_range(self.model, spec)
        if clipped and low < ceiling and floor < high and low < high:
            low, high = max(low, floor), min(high, ceiling)
        if low < 0 <= spec.low and self._is_a_size(spec):
            raise InputError(f"{spec.name} cannot be negative. Give it bounds such as {spec.low:g}:{spec.high:g}.")
        if low == 0 == spec.offset and high > floor > 0:
            low = floor / 2  # the model takes its logarithm, so the doubt near zero would have no end
        if low == high:
            self.fixed[spec.name] = low
        else:
            self.spans.append(Span(spec.name, low, high))

    def _is_a_size(self, spec: Input) -> bool:
        """A length, a flow or a ratio of them, unlike a temperature in °C or an angle."""
        family = self.model.family
        unit = find_unit(spec.unit)
        if unit and unit.kind in ("temperature", "angle"):
            return bool(family and spec.name in family.inputs)
        return spec.offset is not None or bool(family and spec.name in family.inputs)

    def inputs(self, points: np.ndarray) -> dict[str, np.ndarray]:
        columns = {name: np.full(len(points), value) for name, value in self.fixed.items()}
        for span, shares in zip(self.spans, points.T, strict=True):
            columns[span.name] = span.values(np.clip(shares, 0, 1))
        return columns

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        cube = {span.name: (0.0, 1.0) for span in self.spans}
        return np.array(list(space_filling(cube, count, rng).values())).T

    def tested(self, rng: np.random.Generator) -> np.ndarray:
        """The fitted rows as points of the cube. Support can be islands around them that a sample would miss."""
        blocks = [np.empty((0, len(self.spans)))]
        for fit in self.model.fits:
            values = fit.tested_values()
            block = rng.random((len(fit.points), len(self.spans)))
            for position, span in enumerate(self.spans):
                if span.name in values:
                    block[:, position] = span.shares(values[span.name])
            blocks.append(np.clip(np.nan_to_num(block), 0, 1))
        return np.vstack(blocks)
