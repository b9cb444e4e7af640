"""The words that go with an exported model: where it comes from, and how far to trust it."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..formula import Expr, column
from ..physics import Family
from ..runtime import Model
from ..runtime.space import Input

SIGNATURE = "Exported by Tube Workbench"
NO_VALUE = "the model has no physical value at these inputs"
UNFITTED = ("published", "prior")  # the candidates that take nothing from the rows
SUPPORT_MEANS = (
    'Support is "data" among the fitted rows, "correlation" within the range of a correlation,',
    'and "extrapolation" outside both, where neither the value nor its interval can be trusted.',
)


def score_of(document: Mapping[str, Any], candidate: str) -> Mapping[str, Any]:
    return next(row for row in document["provenance"]["leaderboard"] if row["model"] == candidate)


def describe_fit(document: Mapping[str, Any]) -> list[str]:
    source, score = document["provenance"], score_of(document, document["model"])
    how = "checked against" if document["model"] in UNFITTED else "fitted to"
    lines = [f"Model: {document['model']}, {how} {source['rows']} rows of {source['data']}."]
    if score["cv_mape"] is not None:
        average, most = percent(score["cv_mape"]), percent(score["cv_max"])
        lines.append(f"Error on left-out rows: {average} on average, {most} at most.")
    loose = [name for name, found in document["parameters"].items() if found.get("status") == "not determined"]
    if loose:
        lines.append(f"The rows do not determine these parameters: {', '.join(loose)}.")
    if document.get("prior"):
        lines.append(f"Its prior is {document['prior']['source']}.")
    if "stands_in_for" in document:
        lines.append(describe_stand_in(document))
    return lines + [f"Caution: {note}." for note in document["notes"]]


def describe_with_caveats(document: Mapping[str, Any]) -> list[str]:
    """With what the left-out error does not cover, for a file that travels without its report."""
    return [*describe_fit(document), *document["provenance"].get("score_caveats", ())]


def describe_formula(document: Mapping[str, Any]) -> list[str]:
    if not document["formula"]:
        return []
    where = "" if document["predictor"]["kind"] == "formula" else " within the data's range"
    return [f"Formula{where}: {document['target']} = {document['formula']}"]


def describe_stand_in(document: Mapping[str, Any]) -> str:
    """Says that a formula is not the model that was asked for, with the errors of both."""
    formula, original = document["model"], document["stands_in_for"]
    is_validated = score_of(document, formula)["cv_mape"] is not None
    key, rows = ("cv_mape", "left-out rows") if is_validated else ("fit_mape", "the fitted rows")
    own, other = (percent(score_of(document, name)[key]) for name in (formula, original))
    if document.get("is_asked_for"):
        text = f"This is the fit's correlation for publishing, {formula}, and not its predictor."
    else:
        text = (
            f"The model of {document['target']} is {original}, which is no formula, "
            f"so this is the fit's best formula, {formula}."
        )
    text += f" Its mean error on {rows} is {own}, against {other} for {original}."
    if document.get("has_lost_prior"):
        text += " It does not use the prior, so it holds only for the measured geometries."
    return text


def describe_family(model: Model) -> list[str]:
    """Where the outputs come from that are not fitted themselves."""
    if model.fits or model.family is None:
        return [f"Follows from the fitted {' and '.join(fit.target for fit in model.fits)}."]
    return [f"The {whose(model.family)} correlations for: {model.family.title}."]


def describe_comparison(model: Model, output: str) -> list[str]:
    """What a ratio or a performance factor is, and which plain tube it compares with."""
    if output == "R3":
        return [f"R3 is Nu over that of the {model.plain_tube.description}, at equal pumping power."]
    if output in ("Nu_ratio", "f_ratio", "tef") and model.baseline:
        return [f"{output} compares with the {model.baseline}, at equal Re."]
    return []


def output_title(name: str, unit: str) -> str:
    return f"{name}, in {unit}" if unit else name


def whose(family: Family) -> str:
    return "published" if family.definition is None else "stated"


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."


def percent(value: float) -> str:
    return f"{value:.0f}%" if value >= 100 else f"{value:.3g}%"


def input_line(spec: Input) -> str:
    if spec.levels:
        return f"{spec.name}: one of {', '.join(spec.levels)}"
    return f"{spec.name}: {_range_of(spec)}"


def _range_of(spec: Input) -> str:
    ends = dict.fromkeys(f"{float(f'{end:.4g}'):.7g}" for end in (spec.low, spec.high))  # 15000, not 1.5e+04
    return f"{' to '.join(ends)} {spec.unit}".rstrip()


def argument_line(spec: Input, word: str, *, numbered_levels: bool = False) -> str:
    """An input's range, under the name that it has in code. Some languages take a level by its position."""
    line = input_line(spec)
    if spec.levels and numbered_levels:
        line = f"{spec.name}: " + ", ".join(f"{number} for {level}" for number, level in enumerate(spec.levels))
    return line if word == spec.name else f"{word} is {line}"


def outside_range(inputs: Sequence[Input]) -> dict[str, Expr]:
    """A warning for each numeric input, and when it applies."""
    warnings = {}
    for spec in inputs:
        if not spec.levels:
            value, text = column(spec.name), f"{spec.name} is outside the range of the model ({_range_of(spec)})"
            warnings[text] = (value < spec.low) | (value > spec.high)
    return warnings


def one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def stand_in_notices(model: Model) -> list[str]:
    """For each formula that the user got in place of the model that they asked for."""
    replaced = [fit.document for fit in model.fits if "stands_in_for" in fit.document]
    return [describe_stand_in(document) for document in replaced if not document.get("is_asked_for")]
