"""Which geometries to test next."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import InputError
from ..runtime import Fit, Model
from ..runtime.rows import to_records
from ..runtime.space import axis_names, coordinates, nearest, numeric_columns, widening
from ..schema import is_flow
from .region import Region, workshop_digits

PROBES = 1500  # points over which the intervals are averaged
CANDIDATES = 400  # the first of the probes, which may be chosen
MOST_SUGGESTIONS = 50
SMALLEST_ERROR = 1e-6
ALREADY_TESTED = 0.02  # in spans of the inputs


def next_experiments(model: Model, bounds: Mapping[str, Any], count: int = 5, seed: int = 0) -> list[dict[str, Any]]:
    """Geometries in order of use, each chosen as if those before it had been measured.

    A model's interval grows with the distance to the nearest tested row, and with the doubt of its exponents. A new
    geometry is worth the variance that it would remove from those intervals, averaged over the region.
    """
    if not model.fits:
        raise InputError(f"{model.name} has not been fitted. Give the --out folder of a fit.")
    if count not in range(1, MOST_SUGGESTIONS + 1):
        raise InputError(f"--count must be from 1 to {MOST_SUGGESTIONS}.")
    fit = model.fits[0]
    geometry = [spec.name for spec in fit.inputs if not is_flow(spec.name, spec.unit)]
    probes = _probes(Model(model.name, [fit]), bounds, geometry, seed)
    candidates = to_records({name: probes[name][:CANDIDATES] for name in geometry})
    position = coordinates(fit.inputs, numeric_columns(fit.inputs, probes))
    distances = nearest(fit.points, position)[0]
    # A new geometry is measured along its whole curve, so only the geometric axes set the distance to it.
    axes = np.isin(axis_names(fit.inputs), geometry)
    gaps = np.linalg.norm(position[:CANDIDATES, None, axes] - position[None, :, axes], axis=2)
    novelty = nearest(fit.points[:, axes], position[:CANDIDATES, axes])[0]
    doubts = _doubt_of_exponents(fit, position - _centre(fit))
    tests = _doubt_of_exponents(fit, (position[:CANDIDATES] - _centre(fit)) * axes)
    plan: list[dict[str, Any]] = []
    while len(plan) < count and novelty.max() > ALREADY_TESTED:
        of_exponents = np.mean(np.sum(doubts**2, axis=1))
        learned = np.mean((tests @ doubts.T) ** 2, axis=1) / (1 + np.sum(tests**2, axis=1))
        remaining = _mean_variance(fit, np.minimum(distances, gaps)) + of_exponents - learned
        best = int(np.where(novelty > ALREADY_TESTED, remaining, np.inf).argmin())
        narrowing = 1 - np.sqrt(remaining[best] / (_mean_variance(fit, distances) + of_exponents))
        plan.append(candidates[best] | {"narrowing_percent": float(100 * narrowing), "distance": float(novelty[best])})
        doubts, tests = _after_measuring(doubts, tests[best]), _after_measuring(tests, tests[best])
        distances = np.minimum(distances, gaps[best])
        novelty = np.minimum(novelty, gaps[best, :CANDIDATES])
    return plan


def _probes(model: Model, bounds: Mapping[str, Any], geometry: list[str], seed: int) -> dict[str, np.ndarray]:
    """Predictions spread over the bounds, without those of geometries that cannot be built."""
    region = Region(model, bounds)
    if not any(span.name in geometry for span in region.spans):
        raise InputError("No geometric input varies in this model. Give one a range, as in p_d=0.5:1.5.")
    inputs = region.inputs(region.sample(PROBES, np.random.default_rng(seed)))
    inputs |= {span.name: workshop_digits(inputs[span.name], span) for span in region.spans}
    answer = model.predict_columns(inputs)
    possible = np.isfinite(answer[model.fits[0].target])
    if not possible.any():
        raise InputError(f"No geometry in these bounds is possible: {answer['note'][0]}.")
    for limit in (*region.limits, *region.waived):
        if limit in region.limits or limit.name not in region.fixed:
            possible &= limit.shortfall(answer) <= 0
        if not possible.any():
            raise InputError(
                f"No geometry in these bounds can be built, as {limit.name} is too small. Raise its bounds."
            )
    return {name: values[possible] for name, values in answer.items()}


def _centre(fit: Fit) -> np.ndarray:
    return np.array(fit.growth["centre"]) if fit.growth else fit.points.mean(axis=0)


def _doubt_of_exponents(fit: Fit, offsets: np.ndarray) -> np.ndarray:
    """Each point's independent parts of it, in units of one geometry's own error. Older model files state none."""
    if not fit.growth:
        return np.zeros((len(offsets), 0))
    own_error = max(fit.document["interval"]["half_width"], SMALLEST_ERROR)
    return offsets @ np.array(fit.growth["directions"]).T / own_error


def _after_measuring(doubts: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """The Bayesian update of a linear model by one more geometry, in square-root form."""
    deviation = np.sqrt(1 + measured @ measured)
    return doubts - np.outer(doubts @ measured, measured) / (deviation * (deviation + 1))


def _mean_variance(fit: Fit, distances: np.ndarray) -> np.ndarray:
    return np.mean(widening(distances, fit.document["interval"]["reference_distance"]) ** 2, axis=-1)
