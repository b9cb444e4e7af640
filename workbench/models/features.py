"""What learners see of a sample."""

import numpy as np

from ..formula import Expr, column
from ..runtime.program import run_all
from ..runtime.space import indicator
from .sample import Sample, coordinate


def input_features(sample: Sample) -> dict[str, Expr]:
    """The inputs, in logarithms where they can be, and an indicator for each level. None is constant."""
    found: dict[str, Expr] = {}
    for spec in sorted(sample.inputs, key=lambda spec: spec.name):  # the order of a sheet's columns must not matter
        if spec.levels:
            names = [indicator(spec.name, level) for level in spec.levels]
            # Of two levels, the second says all that the first does.
            found |= {name: column(name) for name in (names[1:] if len(names) == 2 else names)}
        elif not sample.is_steady(spec):
            found[spec.name] = coordinate(spec)
    return _varying(found, sample)


def features(sample: Sample) -> dict[str, Expr]:
    """The inputs, and then the family's physical groups."""
    found = input_features(sample)
    if family := sample.family:
        groups = family.features({name: column(name) for name in family.inputs})
        found |= _varying(groups, sample)
    return found


def feature_matrix(found: dict[str, Expr], sample: Sample) -> np.ndarray:
    with np.errstate(all="ignore"):
        return run_all([expr.program() for expr in found.values()], sample.columns, len(sample))


def _varying(found: dict[str, Expr], sample: Sample) -> dict[str, Expr]:
    values = feature_matrix(found, sample)
    varying = np.ptp(values, axis=0) > 1e-9 * np.abs(values).max(axis=0)
    return {name: expr for (name, expr), keep in zip(found.items(), varying, strict=True) if keep}
