"""A sample arranged for the blend's members: what varies along a curve, what between geometries, and inner checks."""

from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from ..formula import Expr, as_expr
from .features import feature_matrix, features, input_features
from .prior import Prior
from .residual import residual_of
from .sample import SMALLEST_LOG_SCALE, SYNTHETIC, Sample

MOST_ROWS = 4000  # more no longer move a smooth model
CHECKS = 5
ALONG_SHARE = 0.1  # an input with this share of its variance within geometries varies along their curves
TYPICAL_SPREAD = 0.5  # of a logarithmic target; any other is scaled to it, so that one set of beliefs serves both


@dataclass(frozen=True)
class ArrangedSample:
    """Rows stand in an order of their own, so that the order in the sheet does not matter."""

    sample: Sample
    order: np.ndarray  # where each row stood before
    names: list[str]
    exprs: list[Expr]
    x: np.ndarray  # the features, less their centres
    centres: np.ndarray
    spans: np.ndarray
    sizes: np.ndarray  # the change in each input that an exponent of 1 would act over: 1 for a logarithm
    along: list[int]  # the inputs that vary along a geometry's curve, with the swept one first
    across: list[int]  # the inputs that describe a geometry
    z: np.ndarray  # what the prior leaves unexplained, in multiples of `unit`
    unit: float
    weights: np.ndarray
    curves: np.ndarray | None
    checks: np.ndarray  # for each row, which inner check leaves it out, or SYNTHETIC
    is_correction: bool

    @property
    def inputs(self) -> list[int]:
        return self.along + self.across

    @property
    def geometries(self) -> int:
        codes = self.sample.groups if self.curves is None else self.curves
        return len(np.unique(codes[self.checks != SYNTHETIC]))

    def left_out(self) -> list[np.ndarray]:
        """For each inner check, a mask of its rows."""
        count = int(self.checks.max()) + 1
        return [self.checks == check for check in range(count)] if count > 1 else []

    def feature(self, axis: int) -> Any:
        """One column of `x`, as an expression."""
        return self.exprs[axis] - float(self.centres[axis])

    def linear(self, level: float, slopes: np.ndarray) -> Expr:
        """A level plus a slope for each column of `x`."""
        terms = [float(slope) * self.exprs[axis] for axis, slope in enumerate(slopes) if slope]
        return reduce(add, terms, as_expr(float(level - slopes @ self.centres)))


def arrange(sample: Sample, prior: Prior, seed: int) -> ArrangedSample:
    key = ("arranged", prior, seed)
    if key not in sample.memo:
        sample.memo[key] = _arranged(residual_of(prior, sample.at_most(MOST_ROWS, seed)), not prior.is_level)
    return sample.memo[key]


def _arranged(sample: Sample, is_correction: bool) -> ArrangedSample:
    found = features(sample)
    names, x = list(found), feature_matrix(found, sample)
    along, across = _roles(sample, x, list(input_features(sample)))
    order = _own_order(sample, x, along, across)
    sample, x = sample.take(order), x[order]
    z = sample.linked(sample.y)
    unit = 1.0 if sample.is_log else float(np.sqrt(np.mean(z * z))) / TYPICAL_SPREAD or 1.0
    spans, sizes = np.maximum(np.ptp(x, axis=0), SMALLEST_LOG_SCALE), np.ones(len(names))
    for spec in sample.inputs:
        if spec.name in names and spec.offset is None:
            spans[names.index(spec.name)] = sizes[names.index(spec.name)] = np.ptp(sample.columns[spec.name])
    return ArrangedSample(
        sample=sample,
        order=order,
        names=names,
        exprs=list(found.values()),
        x=x - x.mean(axis=0),
        centres=x.mean(axis=0),
        spans=spans,
        sizes=sizes,
        along=along,
        across=across,
        z=z / unit,
        unit=unit,
        weights=sample.linked_weights,
        curves=sample.curves(),
        checks=_dealt(sample.groups),
        is_correction=is_correction,
    )


def _roles(sample: Sample, x: np.ndarray, names: list[str]) -> tuple[list[int], list[int]]:
    curves = sample.curves()
    along: list[int] = []
    across: list[int] = []
    for axis, name in enumerate(names):
        if curves is not None:
            is_along = _share_within(x[curves != SYNTHETIC, axis], curves[curves != SYNTHETIC]) > ALONG_SHARE
        else:
            is_along = sample.is_one_geometry
        if is_along and name == sample.sweep:
            along.insert(0, axis)
        elif is_along or name in sample.flow:
            along.append(axis)
        else:
            across.append(axis)
    return along, across


def _share_within(values: np.ndarray, curves: np.ndarray) -> float:
    means = np.bincount(curves, values) / np.bincount(curves)
    return float(np.var(values - means[curves]) / (np.var(values) or 1.0))


def _own_order(sample: Sample, x: np.ndarray, along: list[int], across: list[int]) -> np.ndarray:
    """Geometry by geometry, and along each curve."""
    order = np.lexsort([sample.y, *x[:, across + along].round(6).T[::-1]])
    for codes in (sample.curves(), sample.groups):
        if codes is not None:
            _, first, places = np.unique(codes[order], return_index=True, return_inverse=True)
            order = order[np.argsort(first[places], kind="stable")]
    return order


def _dealt(groups: np.ndarray) -> np.ndarray:
    """The geometries, dealt in turn to the inner checks."""
    real = groups != SYNTHETIC
    checks = np.full(len(groups), SYNTHETIC)
    checks[real] = np.r_[0, np.cumsum(np.diff(groups[real]) != 0)] % CHECKS
    return checks
