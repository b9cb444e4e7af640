"""What a prior leaves unexplained, and joining a learned correction to it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..formula import Expr, as_expr, column
from ..runtime.blind_spots import FADE_LENGTH
from ..runtime.program import run
from .prior import Prior, formula_prior
from .sample import Sample, coordinate


def evaluate(expr: Expr, sample: Sample) -> np.ndarray:
    with np.errstate(all="ignore"):
        return run(expr.program(), sample.columns) + np.zeros(len(sample))


def average_level(sample: Sample) -> Expr:
    """The target's mean, on the scale where errors add."""
    level = np.average(sample.linked(sample.y), weights=sample.linked_weights)
    return as_expr(np.exp(level) if sample.is_log else level)


def held_exponents(sample: Sample) -> dict[str, float]:
    """Dittus and Boelter's exponent of Pr, where the target is Nu and the rows cannot show their own."""
    is_heat = sample.target_quantity == "Nu" and sample.is_log
    stated = [entry for entry in sample.inputs if entry.default is None]  # an assumed Pr may not be the fluid's
    return {"Pr": 0.4} if is_heat and any(map(sample.is_steady, stated)) else {}


def times_held(expr: Any, sample: Sample) -> Expr:
    for name, exponent in held_exponents(sample).items():
        expr = expr * column(name) ** exponent
    return as_expr(expr)


def without_held(sample: Sample) -> Sample:
    return residual_of(times_held(1.0, sample), sample) if held_exponents(sample) else sample


def level_prior(sample: Sample) -> Prior:
    """The prior of a learner that has none: the target's mean, with the usual effect of a steady Pr."""
    if "level" not in sample.memo:
        sample.memo["level"] = formula_prior(times_held(average_level(without_held(sample)), sample), is_level=True)
    return sample.memo["level"]


def residual_of(prior: Prior | Expr, sample: Sample) -> Sample:
    """The sample with what the prior leaves unexplained as its target: a ratio, or a difference."""
    base = prior.values(sample) if isinstance(prior, Prior) else evaluate(prior, sample)
    if not sample.is_log:
        return replace(sample, y=sample.y - base, own_size=sample.size)
    return replace(sample, y=sample.y / base, loss="log", weights=sample.linked_weights)


def fade(sample: Sample, length: float = FADE_LENGTH) -> Expr:
    """1 inside the box of the sample's inputs, and falling to 0 far outside it."""
    total: Any = None
    for spec in sample.inputs:
        if not spec.levels and not sample.is_steady(spec):
            seen = spec.coordinate(sample.columns[spec.name])
            position: Any = coordinate(spec)
            excess = np.maximum(np.maximum(position - seen.max(), seen.min() - position), 0.0)
            square = (excess / (length * spec.scale)) ** 2.0
            total = square if total is None else total + square
    return as_expr(1.0 if total is None else np.exp(-total))


def corrected(prior: Prior, correction: dict[str, Any], sample: Sample) -> dict[str, Any]:
    return {
        "kind": "corrected",
        "prior": prior.node,
        "correction": correction,
        "fade": (as_expr(1.0) if prior.is_level else fade(sample)).program(),
        "link": "log" if sample.is_log else "identity",
    }
