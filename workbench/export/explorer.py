"""A model as one page that works offline: sliders, curves with their bands, and the fitted rows."""

from html import escape
from string import Template
from typing import Any

from ..formula import as_expr, column
from ..formula.symbols import known_as, meaning
from ..runtime import Fit, Model
from ..runtime.comparison import FRICTION_SOURCES, HEAT_SOURCES, R3_FLATTERS, TEF_MISLEADS
from ..runtime.fitted_output import basis_of
from ..runtime.space import Input
from .describing import SIGNATURE, describe_fit, describe_formula, one_line, sentence, whose
from .examples import swept_input, typical_point
from .explorer_rows import row_sets, rows_as
from .javascript_source import javascript_source, literal
from .statements import template
from .tracing import Trace, TracedModel, trace_model

NOTES_ON_ONE_OUTPUT = {"tef": TEF_MISLEADS, "R3": R3_FLATTERS}
SCRIPTS = ("numbers", "chart", "map", "state", "address", "controls", "kept", "page")


def explorer_page(model: Model) -> str:
    traced = trace_model(model)
    parts = _fits_alone(model, traced)
    evaluator = f'\n"use strict";\n{javascript_source(traced.whole, parts)}\n\n{_class_function(model)}\n'
    evaluator += 'if (typeof module !== "undefined") module.exports = { predict };\n'
    scripts = [template(f"explorer_{name}.js") for name in SCRIPTS]
    return Template(template("explorer.html")).substitute(
        signature=SIGNATURE,
        title=escape(one_line(model.name)),
        style=template("explorer.css"),
        evaluator=evaluator,
        interface="\n".join(["", f"const FACTS = {literal(_facts(model, [traced.whole, *parts]))};", *scripts]),
    )


def _fits_alone(model: Model, traced: TracedModel) -> list[Trace]:
    """Each fit's own support and notes, where there are several. The whole model has only the weakest support."""
    if len(model.fits) < 2:
        return []
    parts = []
    for output in traced.outputs[: len(model.fits)]:
        notes = {text: applies for text, applies in output.trace.notes.items() if text in traced.whole.notes}
        parts.append(output.trace._replace(numbers={}, labels={"support": output.trace.labels["support"]}, notes=notes))
    return parts


def _class_function(model: Model) -> str:
    """For the map, which asks for the class of thousands of coils and needs no more of the model."""
    family = model.family
    described = family.describe({name: column(name) for name in family.inputs}) if family and family.describe else {}
    if family is None or "tsp_class" not in described:
        return ""
    inputs = [Input(name) for name in family.geometry]
    trace = Trace(inputs, {}, {"tsp_class": described["tsp_class"]}, {}, {}, as_expr(0))
    return f"const classOf = (() => {{\n{javascript_source(trace)}\nreturn predict;\n}})();"


def _facts(model: Model, traces: list[Trace]) -> dict[str, Any]:
    """All that the page shows besides predictions. The first trace is the whole model's."""
    family, start, sets, labels = model.family, typical_point(model), row_sets(model), traces[0].labels
    outputs = [_fitted_facts(fit, position) for position, fit in enumerate(model.fits)]
    outputs += [_derived_facts(model, name) for name in model.derived]
    for output in outputs:
        output["meaning"], output["inputs"] = meaning(output["name"]), model.inputs_of(output["name"])
        output["rows"], output["measured"] = rows_as(model, sets, output["name"])
        output["unrelated"] = [note for name, note in NOTES_ON_ONE_OUTPUT.items() if name != output["name"]]
        if output["rows"] is not None and sets[output["rows"]].source:
            output["about"].append(f"The points are from {sets[output['rows']].source.rstrip('.')}.")
    return {
        "inputs": [_input_facts(model, spec, start[spec.name]) for spec in model.inputs],
        "summary": " ".join(outputs[0]["about"][:2]) if model.fits or not family else f"{family.title}.",
        "sweep": swept_input(model).name,
        "outputs": outputs,
        "rows": [
            {"inputs": list(rows.inputs.items()), "geometry": rows.geometry, "origin": rows.origin} for rows in sets
        ],
        "warnings": _warnings(model),
        "baselines": _baselines(model),
        "standing": list(dict.fromkeys(note for trace in traces for note in trace.standing)),
        "limits": sentence(family.limits_note) if family and family.has_regimes else None,
        "classes": labels["tsp_class"].names[:-1] if "tsp_class" in labels else None,
    }


def _warnings(model: Model) -> list[str]:
    """Each fit's warnings and cautions. One that holds for only some of the fits names them."""
    targets: dict[str, list[str]] = {}
    for fit in model.fits:
        provenance = fit.document["provenance"]
        texts = [*map(sentence, fit.notes), *provenance.get("warnings", ()), *provenance.get("score_caveats", ())]
        for text in dict.fromkeys(texts):
            targets.setdefault(text, []).append(fit.target)
    return [text if len(names) == len(model.fits) else f"{', '.join(names)}: {text}" for text, names in targets.items()]


def _baselines(model: Model) -> list[str]:
    """Which plain tube each ratio is against. Where the two differ, R3 can exceed Nu_ratio."""
    ratios: dict[str | None, list[str]] = {}
    for name in ("f_ratio", "Nu_ratio", "tef", "R3"):
        if name in model.derived:
            ratios.setdefault(model.plain_tube.description if name == "R3" else model.baseline, []).append(name)
    return [f"{', '.join(names)}: against the {tube}" for tube, names in ratios.items() if tube]


def _input_facts(model: Model, spec: Input, start: Any) -> dict[str, Any]:
    return {
        "name": spec.name,
        "meaning": meaning(known_as(spec.name, spec.aliases), spec.unit),
        "unit": spec.unit,
        "levels": list(spec.levels),
        "low": spec.low,
        "high": spec.high,
        "stated": model.family.ranges.get(spec.name) if model.family else None,
        "fitted": any(own.name == spec.name for fit in model.fits for own in fit.inputs),
        "start": start,
    }


def _fitted_facts(fit: Fit, position: int) -> dict[str, Any]:
    about = [line for line in describe_fit(fit.document) if not line.startswith("Caution")]  # see _warnings
    return {
        "name": fit.target,
        "unit": fit.document["unit"],
        "source": "fitted to the rows",
        "log": fit.is_log,
        "about": about + describe_formula(fit.document),
        "fits": [position],
        "is_published": False,
    }


def _derived_facts(model: Model, name: str) -> dict[str, Any]:
    """An output that follows from the fitted ones, from the family's correlations, or from both."""
    fits = [
        position
        for position, fit in enumerate(model.fits)
        if fit.target in (*FRICTION_SOURCES, *HEAT_SOURCES) and basis_of(fit.target) <= basis_of(name)
    ]
    unfitted = sorted(basis_of(name) & model.unfitted)
    source, about = "worked out from the fit", []
    if fits:
        about.append(f"It follows from the fitted {' and '.join(model.fits[position].target for position in fits)}.")
    if unfitted and model.family:
        source = "partly fitted" if fits else whose(model.family)
        about.append(
            f"{' and '.join(unfitted)}: from the {whose(model.family)} correlations for “{model.family.title}”."
        )
    return {
        "name": name,
        "unit": "",
        "source": source,
        "log": True,
        "about": about,
        "fits": fits,
        "is_published": bool(unfitted),
    }
