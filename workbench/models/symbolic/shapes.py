"""The shapes of the field, as trees that are evaluated in logarithms for many starts at once.

A Product's logarithm is a level plus, for each Factor, an exponent times the Factor's basis:

    power    ln x                       x^a
    linear   x                          exp(a x)
    shift    ln(x - x0)                 (x - x0)^a
    logpow   ln(ln x - b)               (ln x - b)^a
    cross    ln x ln w                  x^(a ln w)
    mixed    w ln x                     x^(a w)
    varying  T ln x                     x^(a T)
    exp      T                          exp(a T)
    sum      ln(T0 + T1 ...)            sums, differences, 1 + c x^n, ratios, and Churchill-Usagi blends
    logsum   ln |ln(T0 + T1 ...)|       Colebrook's and Haaland's shape

Each T is a Product. The first term of a sum has no level, as the Product around it has one.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..sample import Sample

LOG_OF_ZERO = -200.0


class Axis:
    """One column, in the forms that bases need."""

    def __init__(self, name: str, values: np.ndarray, is_level: bool = False) -> None:
        self.name, self.x = name, values
        self.distinct = len(np.unique(values))
        self.low, self.high = float(values.min()), float(values.max())
        self.positive = self.low > 0
        self.has_log = self.low >= 0 and not is_level
        self.mean, self.deviation = float(values.mean()), float(values.std())
        self.standard = (values - self.mean) / self.deviation
        logs = np.log(np.where(values > 0, values, 1.0))
        self.log = np.where(values > 0, logs, LOG_OF_ZERO)
        seen = logs[values > 0] if self.has_log else np.zeros(1)
        self.centre, self.spread = float(seen.mean()), float(seen.std()) or 1.0
        self.centred = self.log - self.centre
        self.step = self.low if self.positive else float((values - self.low)[values > self.low].min())

    def edge(self, kind: str, side: int) -> tuple[float, float]:
        """Where a shift is measured from, and its unit. The shifted zero lies unit * e^knot beyond that edge."""
        edge = self.low if side > 0 else self.high
        if kind == "logpow":
            return float(np.log(edge)), 1.0
        return edge, self.step if side > 0 else self.high - self.low


def axes_of(sample: Sample) -> list[Axis]:
    axes = []
    for spec in sample.inputs:
        if spec.levels:
            axes += [Axis(name, sample.columns[name], True) for name in sample.contrasts(spec)]
        elif sample.varies(spec.name) and not sample.is_steady(spec):
            axes.append(Axis(spec.name, sample.columns[spec.name]))
    return axes


class Factor(NamedTuple):
    """A number here may be an array, with one entry for each start."""

    kind: str
    axes: tuple[int, ...] = ()
    exponent: Any = 0.0
    free: bool = True
    knot: Any = None
    terms: tuple["Product", ...] = ()
    signs: tuple[int, ...] = ()  # of the terms; for a shift, the side it is on

    def key(self) -> str:
        inner = ",".join(term.key() for term in self.terms)
        return f"{self.kind}{self.axes}{self.signs}{'' if self.free else self.exponent}[{inner}]"


class Product(NamedTuple):
    level: Any = None
    factors: tuple[Factor, ...] = ()

    def key(self) -> str:
        """The same for every tree of this structure."""
        return ("" if self.level is None else "c") + "*".join(sorted(factor.key() for factor in self.factors))


def numbers(product: Product) -> list[Any]:
    """The free numbers, in the order that `evaluate` and `filled` use."""
    found = [] if product.level is None else [product.level]
    for factor in product.factors:
        found += [factor.exponent] if factor.free else []
        found += [] if factor.knot is None else [factor.knot]
        for term in factor.terms:
            found += numbers(term)
    return found


def filled(product: Product, values: Iterator[float]) -> Product:
    level = None if product.level is None else next(values)
    factors = []
    for kind, axes, exponent, free, knot, terms, signs in product.factors:
        exponent = next(values) if free else exponent
        knot = None if knot is None else next(values)
        factors.append(Factor(kind, axes, exponent, free, knot, tuple(filled(t, values) for t in terms), signs))
    return Product(level, tuple(factors))


def linear_positions(root: Product) -> list[int]:
    """Which of the numbers the root's value is linear in."""
    positions, position = [0], 1
    for factor in root.factors:
        positions += [position] if factor.free else []
        position += len(numbers(Product(None, (factor,))))
    return positions


def evaluate(product: Product, axes: list[Axis], theta: np.ndarray, slopes: np.ndarray, at: int = 0) -> tuple[Any, int]:
    """The value by start and row, and the next position. Fills `slopes`, by start, number and row."""
    value: Any = 0.0
    if product.level is not None:
        value, slopes[:, at] = theta[:, at, None], 1.0
        at += 1
    for factor in product.factors:
        own, first = at, at + factor.free
        basis, at = _basis(factor, axes, theta, slopes, first)
        exponent = theta[:, own, None] if factor.free else factor.exponent
        if factor.free:
            slopes[:, own] = basis
        if at > first:
            slopes[:, first:at] *= exponent[:, None] if factor.free else exponent
        value = value + exponent * basis
    return value, at


def _basis(factor: Factor, axes: list[Axis], theta: np.ndarray, slopes: np.ndarray, at: int) -> tuple[Any, int]:
    kind = factor.kind
    if factor.terms:
        first, total = at, np.zeros((1, 1))
        for term, sign in zip(factor.terms, factor.signs, strict=True):
            value, end = evaluate(term, axes, theta, slopes, at)
            part = sign * np.exp(value)
            if end > at:
                slopes[:, at:end] *= part[:, None]
            total, at = total + part, end
        if kind == "exp":
            return total, at
        if kind == "varying":
            slopes[:, first:at] *= axes[factor.axes[0]].log
            return total * axes[factor.axes[0]].log, at
        logarithm = np.log(total)
        slopes[:, first:at] /= (total if kind == "sum" else total * logarithm)[:, None]
        return (logarithm if kind == "sum" else np.log(np.abs(logarithm))), at
    axis, other = axes[factor.axes[0]], axes[factor.axes[-1]]
    if kind == "power":
        return axis.centred, at
    if kind == "linear":
        return axis.standard, at
    if kind in ("cross", "mixed"):
        return axis.log * (other.log if kind == "cross" else other.x), at
    edge, unit = axis.edge(kind, factor.signs[0])
    gap = unit * np.exp(theta[:, at, None])
    shifted = np.abs((axis.x if kind == "shift" else axis.log) - edge) + gap
    slopes[:, at] = gap / shifted
    return np.log(shifted), at + 1
