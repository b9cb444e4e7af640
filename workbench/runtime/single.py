"""Evaluate one correlation as printed, with the checks and notes of any other prediction."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import FAMILIES, Correlation, InputError
from ..physics.correlation import outside
from ..physics.family import Flag
from .inputs import InputReader
from .model import any_of, blanked, join_notes
from .space import Input


@np.errstate(all="ignore")
def evaluate_correlation(source: Correlation, given: Mapping[str, Any]) -> dict[str, np.ndarray]:
    family = FAMILIES[source.family]
    inputs = [Input(name, default=family.defaults.get(name)) for name in source.inputs]
    whole = set(family.geometry) <= set(source.inputs)
    x, shape, errors, notes = InputReader(inputs, family if whole else None).read(given, {})
    value = source.formula(**x)
    rows = len(value)
    errors.append(
        Flag(~any_of(errors, rows) & ~((value > 0) & (value < np.inf)), f"{source.name} has no physical value here")
    )
    failed = any_of(errors, rows)
    if failed.any() and not shape:
        raise InputError(f"{join_notes(errors, rows)[0]}.")
    beyond = [
        Flag(outside(x[name], (low, high)), f"{name} is outside the correlation's range ({low:g} to {high:g})")
        for name, (low, high) in source.ranges.items()
    ]
    beyond += [Flag(~source.applies(x), "the equation is for another class or regime")] if source.applies else []
    support = np.where(any_of(beyond, rows), "extrapolation", "correlation").astype(object)
    return {
        **x,
        source.output: blanked(value, failed),
        "support": blanked(support, failed),
        "note": join_notes([*errors, *notes, *beyond, Flag(bool(source.caution), source.caution)], rows),
    }
