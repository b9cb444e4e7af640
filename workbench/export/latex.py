"""A model as a short LaTeX document: its equations and their ranges."""

from collections.abc import Mapping
from typing import Any

from ..formula import as_expr, column, parse, to_latex
from ..formula.printing import latex_text
from ..models.published import LONGEST_PRINTED
from ..physics import Correlation, Family
from ..runtime import Model
from ..runtime.model import basis_of
from .formulas import SIGNATURE, Output, input_line, one_line, outputs_of


def latex_document(model: Model) -> str:
    outputs = outputs_of(model)
    lines = [
        f"% {SIGNATURE}",
        r"\documentclass{article}",
        r"\begin{document}",
        rf"\section*{{{latex_text(model.name)}}}",
    ]
    if model.family and not model.fits:
        lines += _parts(model.family, {"f_darcy", "Nu"}, {}) + _ranges(outputs[-1])
    for fit, output in zip(model.fits, outputs, strict=False):
        document = fit.document
        if document["formula"]:
            lines.append(_equation(fit.target, to_latex(parse(document["formula"]))))
        if document["predictor"]["kind"] != "formula":
            lines.append("Beyond the ranges below, a fitted correction fades out.\n")
        if fit.uses_prior and model.family:
            lines += _parts(model.family, basis_of(fit.target), document["parameters"])
        elif not document["formula"]:
            lines += [_paragraph(f"{name} = {found['value']:.7g}") for name, found in document["parameters"].items()]
        lines += [_paragraph(" ".join(output.about)), *_ranges(output)]
    return "\n".join([*lines, r"\end{document}", ""])


def _paragraph(text: str) -> str:
    return latex_text(one_line(text)) + "\n"


def _equation(name: str, right: str) -> str:
    return f"\\begin{{equation}}\n  {to_latex(column(name))} = {right}\n\\end{{equation}}"


def _ranges(output: Output) -> list[str]:
    return [
        r"\begin{itemize}",
        *(rf"  \item{{}} {latex_text(input_line(spec))}" for spec in output.inputs),
        r"\end{itemize}",
    ]


def _parts(family: Family, basis: set[str], refitted: Mapping[str, Any]) -> list[str]:
    lines = [_paragraph(f"The published model of {family.name} joins these equations across regimes:")]
    for part in (part for output in sorted(basis, reverse=True) for part in family.parts[output]):
        changed = {key: found["value"] for key in part.constants if (found := refitted.get(f"{part.name}.{key}"))}
        lines += _correlation(part, changed)
    return lines


def _correlation(part: Correlation, changed: dict[str, float]) -> list[str]:
    expr = as_expr(part.formula(*map(column, part.inputs), **changed))
    source = _paragraph(part.source + (", refitted." if changed else "."))
    if expr.size() <= LONGEST_PRINTED:
        return [source, _equation(part.output, to_latex(expr))]
    values = "".join(f"; refitted {key} = {value:.7g} for {part.constants[key]:g}" for key, value in changed.items())
    return [source, _paragraph(f"{part.__doc__}{values}")]
