"""A model as a short LaTeX document: its equations, their ranges and their errors."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..formula import Expr, as_expr, column, from_program, parse, to_latex
from ..formula.latex_characters import is_known, typeset
from ..formula.printing import latex_text
from ..models.published import LONGEST_PRINTED
from ..physics import Correlation, Family
from ..runtime import Fit, Model
from ..runtime.baseline import Baseline
from ..runtime.fitted_output import basis_of
from ..runtime.older_formats import rows_of
from ..runtime.program import CONDITIONS
from ..runtime.space import Input, indicator
from .describing import SIGNATURE, describe_with_caveats, input_line, one_line, percent, sentence, whose
from .formulas import as_formulas, can_be_printed

_PREAMBLE = r"""\documentclass{article}
\usepackage{graphicx}
\AtBeginDocument{\raggedright\setlength{\parskip}{1ex}}
% Shrinks an equation that is wider than the page.
\newcommand{\fitted}[1]{\sbox0{$\displaystyle #1$}%
  \ifdim\wd0>0.92\linewidth\resizebox{0.92\linewidth}{!}{\usebox0}\else\usebox0\fi}"""


def latex_document(model: Model) -> str:
    model = as_formulas(model, can_be_printed)
    lines = [rf"\section*{{{latex_text(one_line(model.name))}}}"]
    if model.family and not model.fits:
        lines += _parts(model.family, {"f_darcy", "Nu"}, {}) + _ranges(model.inputs)
    for fit in model.fits:
        lines += _fit(fit, model.family)
    body = "\n".join(lines)
    return "\n".join(
        [f"% {SIGNATURE}", _PREAMBLE, *_declarations(body), r"\begin{document}", body, "\\end{document}\n"]
    )


def _fit(fit: Fit, family: Family | None) -> list[str]:
    document, lines = fit.document, []
    if document["formula"]:
        formula = _printed_formula(fit)
        lines += [_equation(fit.target, to_latex(formula)), *_meanings(formula, fit)]
    if document["predictor"]["kind"] != "formula":
        lines.append("Beyond the ranges below, a fitted correction fades out.\n")
    if fit.uses_prior and family:
        lines += _parts(family, basis_of(fit.target), document["parameters"])
    elif not document["formula"]:
        lines += [_paragraph(f"{name} = {found['value']:.7g}") for name, found in document["parameters"].items()]
    about = [*describe_with_caveats(document), *_agreement(fit), _interval(fit), *_plain_tube(fit)]
    return [*lines, _paragraph(" ".join(about)), *_ranges(fit.inputs)]


def _printed_formula(fit: Fit) -> Expr:
    """The fit's formula, with an earlier fit written out in place of the word prior where that is short."""
    formula, predictor = parse(fit.document["formula"]), fit.document["predictor"]
    if fit.prior and "prior" in formula.names("param") and predictor["kind"] == "formula":
        whole = from_program(predictor["program"])
        if whole.size() <= LONGEST_PRINTED and all(node.op not in CONDITIONS for node in whole.nodes()):
            return whole
    return formula


def _meanings(formula: Expr, fit: Fit) -> list[str]:
    """A sentence for each name in the formula that is no input."""
    meanings = {"published": "the value of the family's model, given below", "prior": "the value of the fit's prior"}
    for spec in fit.inputs:
        meanings.pop(spec.name, None)
        for level in spec.levels:
            meanings[indicator(spec.name, level)] = f"1 where {spec.name} is {level}, and otherwise 0"
    names = [*formula.names("param"), *formula.names("input")]
    return [_paragraph(f"Here {name} is {meanings[name]}.") for name in names if name in meanings]


def _agreement(fit: Fit) -> list[str]:
    """The "within ±x%" that journals print."""
    rows = fit.document.get("rows")
    if not (rows and fit.is_log and fit.origin in rows["origin"]):
        return []
    columns, y = rows_of(fit)
    with np.errstate(all="ignore"):
        deviations = np.abs(fit.value(columns, len(y)) / y - 1)
    within = np.quantile(deviations[np.array(rows["origin"]) == fit.origin], 0.9, method="inverted_cdf")
    return [f"It gives 90% of the rows within ±{percent(100 * within)}."] if np.isfinite(within) else []


def _plain_tube(fit: Fit) -> list[str]:
    if not fit.document.get("baseline"):
        return []
    baseline = Baseline.from_document(fit.document["baseline"])
    offsets = " to ".join(dict.fromkeys(f"{end(baseline.offset):.3g}" for end in (min, max)))
    low, high = baseline.measured_Re
    span = f"from Re {low:.0f} to {high:.0f}"
    return [f"On the same rig the plain tube gave {offsets} times the standard correlation, {span}."]


def _interval(fit: Fit) -> str:
    half_width = fit.document["interval"]["half_width"]
    if fit.is_log:
        below, above = -100 * math.expm1(-half_width), 100 * math.expm1(min(half_width, 20))
        extent = f"from {percent(below)} below the value to {percent(above)} above it"
    else:
        extent = f"{half_width:.3g} {fit.document['unit']}".rstrip() + " to either side of the value"
    return f"At its narrowest the 90% interval reaches {extent}; it widens towards the ends of the ranges, and beyond."


def _paragraph(text: str) -> str:
    return latex_text(one_line(text)) + "\n"


def _equation(name: str, right: str) -> str:
    equation = one_line(f"{to_latex(column(name))} = {right}")
    return f"\\begin{{equation}}\\fitted{{\n  {equation}\n}}\\end{{equation}}"


def _ranges(inputs: list[Input]) -> list[str]:
    items = [rf"  \item{{}} {latex_text(one_line(input_line(spec)))}" for spec in inputs]
    return ["It holds for:", r"\begin{itemize}", *items, r"\end{itemize}"]


def _parts(family: Family, basis: set[str], refitted: Mapping[str, Any]) -> list[str]:
    lines = [_paragraph(f"The {whose(family)} model of {family.name} is made of these equations:")]
    for output in sorted(basis, reverse=True):
        for part in family.parts[output]:
            changed = {key: found["value"] for key in part.constants if (found := refitted.get(f"{part.name}.{key}"))}
            lines += _correlation(part, changed)
    return [*lines, _paragraph(sentence(family.limits_note))]


def _correlation(part: Correlation, changed: dict[str, float]) -> list[str]:
    expr = as_expr(part.formula(*map(column, part.inputs), **changed))
    source = _paragraph(part.source + (", refitted." if changed else "."))
    if expr.size() <= LONGEST_PRINTED:
        return [source, _equation(part.output, to_latex(expr))]
    values = "".join(f"; refitted {key} = {value:.7g} for {part.constants[key]:g}" for key, value in changed.items())
    return [source, _paragraph(f"{part.__doc__}{values}")]


def _declarations(body: str) -> list[str]:
    """Tells pdfLaTeX how to set each character beyond ASCII, as it stops at one that it does not know."""
    unknown = sorted({char for char in body if not is_known(char)})
    lines = [rf"  \DeclareUnicodeCharacter{{{ord(char):04X}}}{{{typeset(char)}}}" for char in unknown]
    return [r"\ifdefined\DeclareUnicodeCharacter", *lines, r"\fi"] if lines else []
