"""Steady differences in level: of the rows from the user's prior, and between labelled rigs or campaigns."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..formula import column, parameter
from ..models.formulas import fit_form, fit_power
from ..models.known import level_of
from ..models.prior import Prior
from ..models.residual import residual_of
from ..models.sample import Sample
from ..models.solver import Controls
from ..physics import InputError
from ..runtime.space import Input, indicator, numeric_columns
from .outcome import Outcome
from .problem import Problem

MOST_LABELS = 8


def prior_offset(prior: Prior, problem: Problem) -> dict[str, Any]:
    """How the scored rows stand to the user's own prior: a factor, or a difference if the target changes sign."""
    sample = problem.sample.take(problem.scored)
    covered = prior.covered(sample)
    (level,) = level_of(prior, covered or sample).parameters.values()
    return {
        "prior": prior.source,
        "kind": "factor" if sample.is_log else "difference",
        "rows": len(covered) if covered else 0,  # those within the prior's own data
        "geometries": 1 if sample.is_one_geometry else len(np.unique((covered or sample).groups)),
        **{key: level[key] for key in ("value", "low", "high")},
    }


def label_offsets(correlation: Outcome, problem: Problem) -> list[dict[str, Any]]:
    """How each labelled rig stands to the one with the most rows, with a 95% interval.

    The correlation has absorbed some of each offset, so its trends are fitted again beside them.
    """
    offsets = []
    for header, labels in problem.source_labels.items():
        rows = problem.scored & (labels != "")
        names, counts = np.unique(labels[rows], return_counts=True)
        if not 1 < len(names) <= MOST_LABELS:
            continue
        label = Input(" label", levels=names[np.argsort(-counts, kind="stable")].tolist())
        rest = _labelled_residuals(correlation, problem.take(rows), label, labels[rows])
        with suppress(InputError):
            parameters = _trends(rest)
            for name in label.levels[1:]:
                found = parameters[indicator(label.name, name)]
                numbers = {key: found[key] for key in ("value", "low", "high")}
                if rest.is_log:
                    numbers = {key: value and float(np.exp(value)) for key, value in numbers.items()}
                kind = "factor" if rest.is_log else "difference"
                offsets.append({"column": header, "label": name, "reference": label.levels[0], "kind": kind, **numbers})
    return offsets


def _labelled_residuals(correlation: Outcome, problem: Problem, label: Input, labels: np.ndarray) -> Sample:
    """What the correlation leaves, with the labels as an input. Where they are one already, that one is held."""
    sample, x = problem.sample, dict(problem.x)
    same = [name for name in x if name in problem.source_labels and np.array_equal(problem.source_labels[name], labels)]
    x |= {name: np.repeat(x[name][labels == label.levels[0]][:1], len(labels)) for name in same}
    rest = residual_of(Prior(correlation.fitted.node), replace(sample, columns=numeric_columns(sample.inputs, x)))
    inputs = [*(entry for entry in sample.inputs if entry.name not in same), label]
    return replace(rest, inputs=inputs, columns=numeric_columns(inputs, x | {label.name: labels}))


def _trends(rest: Sample) -> dict[str, dict[str, Any]]:
    """The constants of a power law, or for a target that changes sign, of a linear one."""
    if rest.is_log:
        return fit_power(rest, Controls()).parameters
    expr: Any = parameter(" level")
    for entry in rest.inputs:
        for name in rest.contrasts(entry) if entry.levels else [entry.name]:
            expr = expr + parameter(name) * column(name)
    return fit_form(expr, rest, Controls()).parameters
