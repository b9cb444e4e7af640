"""The designs that a search may visit: a unit cube, mapped to a model's inputs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..data.synthetic import space_filling
from ..physics import InputError, unknown
from ..physics.family import Ratio
from ..runtime import Model
from ..runtime.space import Input
from ..runtime.units import convert, split_quantity


class Span(NamedTuple):
    name: str
    low: float
    high: float
    levels: tuple[str, ...] = ()

    def values(self, shares: np.ndarray) -> np.ndarray:
        if self.levels:
            return np.array(self.levels, dtype=object)[
                np.minimum(shares * len(self.levels), len(self.levels) - 1).astype(int)
            ]
        spread = (
            self.low * (self.high / self.low) ** shares if self.low > 0 else self.low + (self.high - self.low) * shares
        )
        return np.where(shares >= 1, self.high, spread)

    def shares(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            if self.low > 0:
                return np.log(values / self.low) / np.log(self.high / self.low)
            return (values - self.low) / (self.high - self.low)


def read_number(name: str, given: Any, unit: str) -> float:
    quantity = split_quantity(str(given))
    if quantity is None or not np.isfinite(quantity[0]):
        raise InputError(f"{name}: '{given}' is not a number{', with or without a unit like ' + unit if unit else ''}.")
    return float(convert(*quantity, unit, name))


def read_range(name: str, given: Any, unit: str = "") -> tuple[float, float]:
    """From "LOW:HIGH", a pair, or one value for both. A unit on the upper end holds for the lower one too."""
    parts = given.split(":") if isinstance(given, str) else list(given) if isinstance(given, list | tuple) else [given]
    if len(parts) not in (1, 2):
        raise InputError(f"{name} takes one value or LOW:HIGH, not '{given}'.")
    first, last = (split_quantity(str(part)) for part in (parts[0], parts[-1]))
    lower = f"{parts[0]}{last[1]}" if first and last and not first[1] else parts[0]
    low, high = read_number(name, lower, unit), read_number(name, parts[-1], unit)
    if low > high:
        raise InputError(f"The bounds of {name} are reversed: {low:g} is above {high:g}. Write LOW:HIGH.")
    return low, high


def as_ratios(given: Mapping[str, Any], ratios: Mapping[str, tuple[Ratio, ...]]) -> dict[str, Any]:
    """Bounds with dimensions, such as d=7mm and p=5:10mm, turned into bounds of their ratios."""
    found, used = {}, set()
    for name, (top, bottom, factor) in ((name, way) for name, ways in ratios.items() for way in ways):
        if top in given and bottom in given and name not in given:
            if str(given[top])[-1:].isalpha() != str(given[bottom])[-1:].isalpha():
                raise InputError(f"Give a unit for both {top} and {bottom}, or for neither.")
            over, under = (read_range(part, given[part], "m") for part in (top, bottom))
            if under[0] != under[1] or under[0] <= 0:
                raise InputError(f"With dimensions, {bottom} takes one positive value. To vary it, bound {name}.")
            found[name] = tuple(factor * value / under[0] for value in over)
            used |= {top, bottom}
    return {name: value for name, value in given.items() if name not in used} | found


def known_range(model: Model, spec: Input) -> tuple[float, float]:
    """Where the model has support: its data, and the family's range if every fit rests on the correlation."""
    if model.family and spec.name in model.family.ranges and all(fit.uses_prior for fit in model.fits):
        low, high = model.family.ranges[spec.name]
        return min(low, spec.low), max(high, spec.high)
    return spec.low, spec.high


class Region:
    """An input that is not given spans the data behind the model. Pr and unfitted options keep their defaults."""

    def __init__(self, model: Model, given: Mapping[str, Any], clipped: bool = False) -> None:
        own = {spec.name for spec in model.inputs}
        given = as_ratios(given, {name: ways for name, ways in model.reader.ratios.items() if ways[0].top not in own})
        sources = model.reader.match(list(given))
        sources = {spec.name: sources[spec.name] for spec in model.inputs if spec.name in sources}
        for name in given:
            if name not in sources.values():
                raise unknown("input", name, [spec.name for spec in model.inputs])
        self.model = model
        self.spans: list[Span] = []
        self.fixed: dict[str, Any] = {}
        for spec in model.inputs:
            if spec.name in sources:
                self._add(spec, given[sources[spec.name]], clipped)
            elif spec.default is None or (spec.name != "Pr" and any(spec in fit.inputs for fit in model.fits)):
                measured = model.family.measured.get(spec.name) if model.family and not model.fits else None
                self._add(spec, list(spec.levels) or measured or (spec.low, spec.high), clipped)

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
        if low == high:
            self.fixed[spec.name] = low
        else:
            self.spans.append(Span(spec.name, low, high))

    def inputs(self, points: np.ndarray) -> dict[str, np.ndarray]:
        swept = {
            span.name: span.values(np.clip(shares, 0, 1)) for span, shares in zip(self.spans, points.T, strict=True)
        }
        return {name: np.full(len(points), value) for name, value in self.fixed.items()} | swept

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.array(list(space_filling({span.name: (0.0, 1.0) for span in self.spans}, count, rng).values())).T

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
