"""Which geometries to test next."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import InputError
from ..runtime import Model
from ..runtime.rows import to_records
from ..runtime.space import axis_names, coordinates, nearest, numeric_columns, widening
from ..study.geometries import is_flow
from .region import Region

CANDIDATES, PROBES = 400, 1500
ALREADY_TESTED = 0.02  # in spans of the inputs


def next_experiments(model: Model, bounds: Mapping[str, Any], count: int = 5, seed: int = 0) -> list[dict[str, Any]]:
    """Geometries in order of use, each chosen as if those before it had been measured.

    A model's interval grows with the distance to the nearest tested row. A new geometry is worth the
    variance that it would remove from those intervals, averaged over the region.
    """
    if not model.fits:
        raise InputError(f"{model.name} has not been fitted. Give the --out folder of a fit.")
    if not 1 <= count <= 50:
        raise InputError("--count must be from 1 to 50.")
    fit, rng = model.fits[0], np.random.default_rng(seed)
    model = Model(model.name, [fit])
    region = Region(model, bounds)
    geometry = [spec for spec in fit.inputs if not is_flow(spec.name)]
    if not {spec.name for spec in geometry} & {span.name for span in region.spans}:
        raise InputError("No geometric input varies in this model. Give one a range, as in p_d=0.5:1.5.")
    x = region.inputs(region.sample(PROBES, rng))
    x = {name: values if values.dtype == object else _rounded(values) for name, values in x.items()}
    answer = model.predict_columns(x)
    possible = np.isfinite(answer[fit.target])
    if not possible.any():
        raise InputError(f"No geometry in these bounds is possible: {answer['note'][0]}.")
    answer = {name: values[possible] for name, values in answer.items()}
    axes = np.isin(axis_names(fit.inputs), [spec.name for spec in geometry])
    position = coordinates(fit.inputs, numeric_columns(fit.inputs, answer))
    interval = fit.document["interval"]

    def variance(distances: np.ndarray) -> np.ndarray:
        return np.mean(widening(distances, interval["reference_distance"]) ** 2, axis=-1)

    # A new geometry is measured along its whole curve, so only the geometric axes set the distance to it.
    gaps = np.linalg.norm(position[:CANDIDATES, None, axes] - position[None, :, axes], axis=2)
    novelty = nearest(fit.points[:, axes], position[:CANDIDATES, axes])[0]
    distances = nearest(fit.points, position)[0]
    records = to_records({name: values[:CANDIDATES] for name, values in answer.items()})
    plan: list[dict[str, Any]] = []
    while len(plan) < count and novelty.max() > ALREADY_TESTED:
        remaining = np.where(novelty > ALREADY_TESTED, variance(np.minimum(distances, gaps)), np.inf)
        best = int(remaining.argmin())
        narrowing = float(100 * (1 - np.sqrt(remaining[best] / variance(distances))))
        chosen = {spec.name: records[best][spec.name] for spec in geometry}
        plan.append(chosen | {"narrowing_percent": narrowing, "distance": float(novelty[best])})
        distances, novelty = np.minimum(distances, gaps[best]), np.minimum(novelty, gaps[best, :CANDIDATES])
    return plan


def _rounded(values: np.ndarray) -> np.ndarray:
    """To three digits, as a workshop would take them."""
    return np.clip([float(f"{value:.3g}") for value in values], values.min(), values.max())
