"""A model as one page that works offline: sliders, curves with their bands, and the fitted rows."""

from html import escape
from string import Template
from typing import Any

import numpy as np

from ..formula import as_expr, column
from ..physics import Family
from ..runtime import Fit, Model
from ..runtime.fitted_output import basis_of
from ..runtime.space import Input
from .describing import SIGNATURE, describe_family, describe_fit, describe_formula, one_line, sentence, whose
from .examples import swept_input, typical_point
from .javascript_source import javascript_source, literal
from .statements import template
from .tracing import Trace, trace_model

SCRIPTS = ("explorer_chart.js", "explorer_map.js", "explorer_state.js", "explorer_controls.js", "explorer_page.js")


def explorer_page(model: Model) -> str:
    trace = trace_model(model).whole
    evaluator = f'\n"use strict";\n{javascript_source(trace)}\n\n{_class_function(model)}\n'
    evaluator += 'if (typeof module !== "undefined") module.exports = { predict };\n'
    interface = "\n".join(["", f"const FACTS = {literal(_facts(model, trace))};", *map(template, SCRIPTS)])
    return Template(template("explorer.html")).substitute(
        signature=SIGNATURE,
        title=escape(one_line(model.name)),
        style=template("explorer.css"),
        evaluator=evaluator,
        interface=interface,
    )


def _class_function(model: Model) -> str:
    """For the map, which asks for the class of thousands of coils and needs no more of the model."""
    family = model.family
    described = family.describe({name: column(name) for name in family.inputs}) if family and family.describe else {}
    if family is None or "tsp_class" not in described:
        return ""
    inputs = [Input(name) for name in family.geometry]
    trace = Trace(inputs, {}, {"tsp_class": described["tsp_class"]}, {}, {}, as_expr(0))
    return f"const classOf = (() => {{\n{javascript_source(trace)}\nreturn predict;\n}})();"


def _facts(model: Model, trace: Trace) -> dict[str, Any]:
    """All that the page shows besides predictions."""
    family, start = model.family, typical_point(model)
    outputs = [_fitted_facts(fit, position) for position, fit in enumerate(model.fits)]
    if family:
        outputs += [_family_facts(model, family, name) for name in model.outputs[len(outputs) :]]
    return {
        "inputs": [_input_facts(model, spec, start[spec.name]) for spec in model.inputs],
        "sweep": swept_input(model).name,
        "outputs": outputs,
        "rows": [_rows_facts(fit) for fit in model.fits],
        "cautions": list(dict.fromkeys(note for fit in model.fits for note in fit.notes)),
        "standing": trace.standing,
        "limits": sentence(family.limits_note) if family and family.has_regimes else None,
        "classes": trace.labels["tsp_class"].names[:-1] if "tsp_class" in trace.labels else None,
        "baseline": family.baseline if family else None,
    }


def _input_facts(model: Model, spec: Input, start: Any) -> dict[str, Any]:
    stated = model.family.ranges.get(spec.name) if model.family else None
    return {
        "name": spec.name,
        "unit": spec.unit,
        "levels": list(spec.levels),
        "low": spec.low,
        "high": spec.high,
        "stated": stated,
        "fitted": any(own.name == spec.name for fit in model.fits for own in fit.inputs),
        "start": start,
    }


def _rows_facts(fit: Fit) -> dict[str, Any] | None:
    """A model file of format version 1 holds no rows."""
    rows = fit.document.get("rows")
    return rows and {"inputs": list(rows["inputs"].items()), "geometry": rows["geometry"], "origin": rows["origin"]}


def _fitted_facts(fit: Fit, position: int) -> dict[str, Any]:
    document = fit.document
    return {
        "name": fit.target,
        "unit": document["unit"],
        "inputs": [spec.name for spec in fit.inputs],
        "source": "fitted",
        "is_fitted": True,
        "log": fit.is_log,
        "about": describe_fit(document) + describe_formula(document),
        "supports": ["support"],
        "rows": position,
        "measured": document["rows"]["target"] if document.get("rows") else [],
    }


def _family_facts(model: Model, family: Family, name: str) -> dict[str, Any]:
    """An output that follows from the fitted ones, from the family's correlations, or from both."""
    unfitted = basis_of(name) & model.unfitted
    about = [f"{part} is from the {whose(family)} correlation, not from the fit." for part in sorted(unfitted)]
    if not model.fits:
        source, supports, about = whose(family), ["support"], describe_family(model)
    elif not unfitted:
        source, supports, about = "from the fit", ["support"], describe_family(model)
    elif unfitted == basis_of(name):
        source, supports = whose(family), ["published_support"]
    else:
        source, supports = "partly fitted", ["support", "published_support"]
    is_fitted = unfitted != basis_of(name)
    of_fits = [spec.name for fit in model.fits for spec in fit.inputs] if is_fitted else []
    position, measured = _converted_rows(model, family, name)
    return {
        "name": name,
        "unit": "",
        "inputs": [*family.inputs_of(name), *of_fits],
        "source": source,
        "is_fitted": is_fitted,
        "log": True,
        "about": about,
        "supports": supports,
        "rows": position,
        "measured": measured,
    }


def _converted_rows(model: Model, family: Family, name: str) -> tuple[int | None, list[float]]:
    """The position of a fit whose rows also give the output `name`, as f_darcy gives f_ratio, and those values."""
    for position, fit in enumerate(model.fits):
        rows = fit.document.get("rows")
        is_related = fit.target in family.outputs and basis_of(fit.target) == basis_of(name)
        if rows and is_related and set(family.inputs_of(name)) <= set(rows["inputs"]):
            x = {key: np.array(values) for key, values in rows["inputs"].items()}
            for spec in model.inputs:  # such as Pr, which cancels here
                x.setdefault(spec.name, np.array(spec.default))
            values = np.array(rows["target"]) * family.divisor(fit.target, x) / family.divisor(name, x)
            if np.isfinite(values).all():
                return position, [float(f"{value:.6g}") for value in values]
    return None, []
