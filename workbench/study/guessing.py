"""Which columns are inputs, and which name the geometries, where the user has not said."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from ..data.headers import names_a_geometry
from ..data.table import Column, Table
from ..physics import InputError
from ..physics.family import OUTPUTS
from ..runtime.names import standard_name
from .geometries import is_flow
from .variables import Variable, from_column

MOSTLY_EMPTY = 0.5
_RESULT_WORDS = {"f", "nu", "nusselt", "friction", "tef", "pec", "tpf", "st", "stanton", "htc", "coefficient"}
_SIZES = {"p_d", "e_d", "ks_d", "twist_ratio", "thickness_ratio", "curvature", "gamma", "p", "e", "ks", "delta"}
_BOOKKEEPING = re.compile(r"(?i)u_.+|origin|notes?|comments?|id|index|row|run|no\.?|#|unnamed.*|date|regime|.*_printed")


def _is_result(name: str, target: str) -> bool:
    """Whether a column is another output, or the target in disguise, as h is for Nu."""
    words = set(re.split(r"[\W_]+", name.lower()))
    if standard_name(name) in ("f", *OUTPUTS) or target.lower() in words and len(target) > 1:
        return True
    is_physical = standard_name(target) in ("f", *OUTPUTS)
    return is_physical and (standard_name(name) == "dp" or name in ("h", "j") or bool(words & _RESULT_WORDS))


def geometry_hints(table: Table, inputs: Collection[str]) -> dict[str, np.ndarray]:
    """Columns other than the inputs that tell geometries apart: labels, or else sizes."""
    others = {name: found for name, found in table.columns.items() if name not in inputs}
    labels = {name: found.labels() for name, found in others.items() if names_a_geometry(name)}
    sizes = {name: found for name, found in others.items() if standard_name(name) in _SIZES and found.is_numeric}
    return labels or {name: np.nan_to_num(found.numbers(True, strict=False)) for name, found in sizes.items()}


def default_inputs(table: Table, target: str, excluded: Iterable[Column]) -> list[Variable]:
    """Every column that could be a cause: not another result, a label, a counter or an uncertainty."""
    skipped, numeric, text = set(excluded), [], []
    for name, found in table.columns.items():
        if found.is_numeric and names_a_geometry(name):
            continue
        if found in skipped or _BOOKKEEPING.fullmatch(name) or _is_result(name, target):
            continue
        if not found.is_numeric:
            text.append(Variable(name, found.labels()))
        elif not standard_name(name) and np.isnan(found.numbers(True, strict=False)).mean() > MOSTLY_EMPTY:
            table.note(f"{name} is mostly empty, so it was not taken as an input.")
        elif (
            standard_name(name)
            or len(name) < 3
            or not np.array_equal(np.diff(found.numbers()), np.ones(len(table) - 1))
        ):
            numeric.append(from_column(found))
    if standard_name(target) in ("f", *OUTPUTS) and any(standard_name(x.name) == "Re" for x in numeric):
        numeric = [x for x in numeric if not (x.unit and is_flow(x.name))]  # Re and Pr already hold these
    repeating = [
        x.values for x in numeric if standard_name(x.name) != "Re" and 2 * len(np.unique(x.values)) <= len(table)
    ]
    shapes = [tuple(row) for row in np.nan_to_num(np.array(repeating).T)] if repeating else [()] * len(table)
    is_sized = any(not is_flow(x.name) and np.nanmax(x.values) > np.nanmin(x.values) for x in numeric)
    # Text that the numbers already tell apart is only a name for the geometry.
    inputs = numeric + [
        x
        for x in text
        if all(x.values) and 2 <= len(set(x.values)) <= min(8, len(table) / 3)
        if not (is_sized and names_a_geometry(x.name))
        if len(set(zip(shapes, x.values, strict=True))) > len(set(shapes))
    ]
    if not inputs:
        raise InputError(f"{table.source} has no column to use as an input. Name one with --inputs.")
    names = [x.name for x in inputs]
    left = ", ".join(name for name, found in table.columns.items() if found not in skipped and name not in names)
    table.note(f"The inputs are {', '.join(names)}{left and f', and not {left}'}. Choose others with --inputs.")
    return inputs
