"""The measured or simulated rows that the explorer draws beside each output."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..data.catalogue import DATASETS, card, dataset_columns, shipped_names
from ..physics import Family
from ..physics.friction import friction_factor_between
from ..runtime import Model
from ..runtime.comparison import FRICTION_SOURCES, HEAT_SOURCES
from ..runtime.fitted_output import basis_of


class Rows(NamedTuple):
    target: str
    values: list[float]
    inputs: Mapping[str, list[Any]]
    geometry: list[str]
    origin: list[str]
    source: str = ""  # of rows that are not the fit's own


def row_sets(model: Model) -> list[Rows]:
    """Each fit's rows, and the shipped ones behind a built-in family's unfitted correlations."""
    sets = []
    for fit in model.fits:
        if rows := fit.document.get("rows"):  # a model file of format version 1 holds none
            sets.append(Rows(fit.target, rows["target"], rows["inputs"], rows["geometry"], rows["origin"]))
    if model.family and model.family.definition is None and not model.fits:
        sets += _shipped_rows(model.family)
    return sets


def _shipped_rows(family: Family) -> Iterator[Rows]:
    for facts in map(card, shipped_names(DATASETS)):
        how = facts.get("fit", {})
        if how.get("family") != family.name or not {"inputs", "group"} <= set(how):
            continue
        columns = dataset_columns(facts["name"])
        for target in ("f_darcy", "Nu"):
            if target in columns:
                whole = np.isfinite([columns[name] for name in (target, *how["inputs"])]).all(axis=0)
                yield Rows(
                    target=target,
                    values=columns[target][whole].tolist(),
                    inputs={name: columns[name][whole].tolist() for name in how["inputs"]},
                    geometry=[_label(name) for name in np.asarray(columns[how["group"]])[whole]],
                    origin=[facts["origin"]] * int(whole.sum()),
                    source=facts["source"],
                )


def _label(name: str | float) -> str:
    return str(name) if isinstance(name, str) else f"case {name:g}"


def rows_as(model: Model, sets: list[Rows], output: str) -> tuple[int | None, list[float]]:
    """The position of the rows that give this output, as those of f_darcy give f_ratio, and their values as it."""
    for position, rows in enumerate(sets):
        if rows.target == output:
            return position, rows.values
    for position, rows in enumerate(sets):
        is_related = rows.target in (*FRICTION_SOURCES, *HEAT_SOURCES) and basis_of(rows.target) == basis_of(output)
        if is_related and output in model.derived:
            values = np.array(rows.values) * _conversion(model, rows, output)
            if np.isfinite(values).all():
                return position, [float(f"{value:.6g}") for value in values]
    return None, []


def _conversion(model: Model, rows: Rows, output: str) -> Any:
    """What turns the rows' values into the output's: the ratio of the two, as the model has them at each row."""
    if factor := friction_factor_between(rows.target, output):
        return factor
    if not set(model.inputs_of(output)) <= set(rows.inputs):
        return np.nan
    x = {spec.name: spec.levels[0] if spec.levels else spec.default or spec.high for spec in model.inputs}
    answer = model.predict_columns(x | {name: np.array(values) for name, values in rows.inputs.items()})
    return answer[output] / answer[rows.target]
