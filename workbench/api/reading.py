"""Open a user's table, and bind it for a fit or for a choice among designs."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..data.catalogue import open_table
from ..data.families import family_names, find_family, is_family
from ..lab.baseline_of_fit import split_off_plain_tube
from ..lab.baseline_rows import without_plain_words
from ..physics import CORRELATIONS, FAMILIES, Family, InputError, unknown
from ..runtime.baseline import Baseline
from ..runtime.space import Input
from ..schema import Wishes, bind, family_inputs
from ..study import FitSpec, Study, prepare
from ..study.problem import Problem
from ..tables.table import Table

__all__ = ["Table", "open_study_table", "pose", "problem_of", "read_designs"]

CARD_OPTIONS = ("family", "inputs", "group", "uncertainty")


def open_study_table(study: Study) -> Table:
    first = study.specs[0]
    return open_table(study.data, first.sheet, first.encoding, first.decimal)


class Posed(NamedTuple):
    problem: Problem
    baseline: Baseline | None  # from the table's plain tube


def pose(table: Table, spec: FitSpec, *, prior_formula: str | None = None, prior_inputs: Sequence[Input] = ()) -> Posed:
    spec = with_defaults(spec, table.defaults)
    wishes = wishes_of(spec, prior_formula=prior_formula, prior_inputs=prior_inputs)
    dataset, baseline = split_off_plain_tube(bind(without_plain_words(table), wishes), wishes.family, spec.plain)
    return Posed(prepare(dataset, spec, wishes.family), baseline)


def problem_of(table: Table, spec: FitSpec) -> Problem:
    return pose(table, spec).problem


def with_defaults(spec: FitSpec, defaults: Mapping[str, Any]) -> FitSpec:
    """A curated data set brings its usual options. "none" turns one off."""
    chosen = {key: [value] if key == "group" else value for key, value in defaults.items()}
    if chosen.get("uncertainty") != f"u_{spec.target}":
        chosen.pop("uncertainty", None)
    if spec.form or spec.refit:
        chosen.pop("inputs", None)
    if spec.refit and spec.refit not in CORRELATIONS:
        if not is_family(spec.refit):
            error = unknown("correlation or family", spec.refit, [*family_names(), *CORRELATIONS])
            raise InputError(f"--refit: {error}")
        if spec.family not in (None, spec.refit):
            raise InputError(f"--refit {spec.refit} contradicts --family {spec.family}.")
        chosen["family"] = spec.refit
    chosen |= {key: value for key in CARD_OPTIONS if (value := getattr(spec, key))}
    return spec.model_copy(
        update={key: None if value in ("none", ["none"]) else value for key, value in chosen.items()}
    )


def wishes_of(spec: FitSpec, *, prior_formula: str | None = None, prior_inputs: Sequence[Input] = ()) -> Wishes:
    refitted = CORRELATIONS.get(spec.refit or "")
    return Wishes(
        define={name: str(value) for name, value in spec.define.items()},
        unit=spec.unit,
        friction=spec.friction,
        origin=spec.origin,
        where=spec.where,
        ignore=spec.ignore,
        leave_out=spec.leave_out,
        group=spec.group or (),
        target=spec.target or None,
        uncertainty=spec.uncertainty,
        inputs=spec.inputs or (),
        form=spec.form,
        parameters={*spec.start, *spec.fix, *spec.bounds},
        prior_formula=prior_formula,
        prior_inputs=prior_inputs,
        family=find_family(spec.family) if spec.family else None,
        needs=family_inputs(FAMILIES[refitted.family], refitted.inputs) if refitted else (),
        chooses_inputs=True,
    )


class Designs(NamedTuple):
    source: str
    names: list[str]
    geometry: dict[str, np.ndarray]
    notes: list[str]


def read_designs(
    data: Any, family: Family, *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Designs:
    wishes = Wishes(family=family, needs=family_inputs(family, family.geometry))
    dataset = bind(open_table(data, sheet, encoding, decimal), wishes)
    labels = dataset.names.values if dataset.names else [""] * len(dataset)
    return Designs(
        source=dataset.source,
        names=[label or f"row {row}" for label, row in zip(labels, dataset.rows, strict=True)],
        geometry={entry.name: entry.values for entry in dataset.inputs},
        notes=[*dataset.notes, *dataset.warnings],
    )
