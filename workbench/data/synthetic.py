"""Seeded samples from a family's default model or from one correlation."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from ..physics import CORRELATIONS, FAMILIES, Correlation, Family, InputError, unknown
from ..physics.correlation import Ranges, outside
from ..physics.family import UNSTATED
from ..physics.friction import from_darcy
from .families import family_names, find_family, is_family

MAX_ROWS = 1_000_000
MEAN_TO_STANDARD_DEVIATION = (np.pi / 2) ** 0.5  # of normal errors


def space_filling(ranges: Ranges, count: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """A scrambled Halton sample, even in the logarithm of each input that cannot be zero."""
    # SciPy's statistics take longer to load than most commands take to run.
    unit = import_module("scipy.stats.qmc").Halton(len(ranges), rng=rng).random(count)
    return {
        name: low * (high / low) ** share if low > 0 else low + (high - low) * share
        for (name, (low, high)), share in zip(ranges.items(), unit.T, strict=True)
    }


def possible_points(
    source: Family | Correlation, ranges: Ranges, count: int, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """`count` points that can be built and, for a correlation, that it is meant for."""
    family = source if isinstance(source, Family) else FAMILIES[source.family]
    for surplus in (2, 50):
        x = space_filling(ranges, min(surplus * count + 500, 3 * MAX_ROWS), rng)
        keep = np.ones(len(next(iter(x.values()))), dtype=bool)
        if set(family.geometry) <= set(x):
            for flag in family.impossible(x):
                keep &= ~flag.rows
        if isinstance(source, Correlation) and source.applies:
            keep &= source.applies(x)
        if keep.sum() >= count:
            return {name: values[keep][:count] for name, values in x.items()}
    raise InputError(f"Too few points in these ranges are possible for {source.name}. Narrow them with NAME=LOW:HIGH.")


def find_source(name: str) -> Family | Correlation:
    if is_family(name):
        return find_family(name)
    if name not in CORRELATIONS:
        raise unknown("family or correlation", name, [*family_names(), *CORRELATIONS])
    return CORRELATIONS[name]


def synthesize(
    name: str,
    rows: int = 200,
    curves: int | None = None,
    seed: int = 0,
    noise: float | None = None,
    limits: Mapping[str, tuple[float, float]] | None = None,
) -> dict[str, Any]:
    """Columns of synthetic rows. `noise` is a standard deviation as a fraction; None takes the stated one."""
    source = find_source(name)
    if not 1 <= rows <= MAX_ROWS:
        raise InputError(f"--rows must be from 1 to {MAX_ROWS:,}.")
    if noise is not None and not 0 <= noise <= 1:
        raise InputError("--noise must be from 0 to 100 percent.")
    if seed < 0:
        raise InputError("--seed must not be negative.")
    ranges = _ranges(source, limits or {})
    rng = np.random.default_rng(seed)
    x = possible_points(source, ranges, rows, rng) if curves is None else _curves(source, ranges, rows, curves, rng)

    def noisy(values: np.ndarray, mean_deviation: Any) -> np.ndarray:
        spread = MEAN_TO_STANDARD_DEVIATION * mean_deviation if noise is None else noise
        return values * np.exp(spread * rng.standard_normal(len(values)))

    if isinstance(source, Family):
        friction_deviation, nusselt_deviation = source.deviation(x)
        outputs: dict[str, Any] = {}
        if "f_darcy" in source.outputs:
            f_darcy = noisy(source.output("f_darcy", x), friction_deviation)
            outputs |= {"f_darcy": f_darcy, "f_fanning": from_darcy(f_darcy)}
        scatter = noisy(np.ones(len(x["Re"])), nusselt_deviation)  # Nu and j are one measurement
        outputs |= {name: source.output(name, x) * scatter for name in ("Nu", "j") if name in source.outputs}
        if source.has_regimes:
            outputs["regime"] = source.regime(x)
    else:
        exact = source(**{key: x[key] for key in source.inputs})
        outputs = {source.output: noisy(exact, (source.deviation or UNSTATED).mean)}
    count = len(next(iter(x.values())))
    beyond = np.any([outside(x[key], stated) for key, stated in _ranges(source, {}).items()], axis=0)
    notes = {"note": np.where(beyond, "outside the correlation's range", "")} if beyond.any() else {}
    return {key: values.tolist() for key, values in {**x, **outputs, **notes}.items()} | {
        "origin": ["synthetic"] * count
    }


def _ranges(source: Family | Correlation, limits: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    stated = source.ranges if isinstance(source, Family) else {**FAMILIES[source.family].ranges, **source.ranges}
    ranges = {name: stated[name] for name in source.inputs}
    for name, (low, high) in limits.items():
        if name not in ranges:
            raise unknown("input", name, ranges)
        if not (low > 0 or low == 0 == ranges[name][0]) or not low <= high < np.inf:
            raise InputError(f"{name} needs a positive range, from low to high; it got {low:g}:{high:g}.")
        ranges[name] = low, high
    return ranges


def _curves(
    source: Family | Correlation, ranges: Ranges, rows: int, curves: int, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    if not isinstance(source, Family) or not 1 <= curves <= rows / 2:
        raise InputError("--curves needs a family, and at least two of --rows for each curve.")
    geometries = possible_points(source, ranges, curves, rng)
    counts = [len(part) for part in np.array_split(np.arange(rows), curves)]
    x = {name: np.repeat(values, counts) for name, values in geometries.items()}
    x["Re"] = np.concatenate([np.geomspace(*ranges["Re"], count) for count in counts])
    return {"curve": np.repeat(np.arange(1, curves + 1), counts), **x}
