"""For the formats that hold only formulas: a model with its best formula in place of each fit that is none."""

from collections.abc import Callable, Mapping
from typing import Any

from ..physics import InputError
from ..runtime import Fit, Model
from ..runtime.predictor import is_formula

Document = Mapping[str, Any]
Holds = Callable[[Document], bool]  # whether a format can hold a fit as it is


class NoFormula(InputError):
    """The model is made of trees or kernel weights. `candidate` is the best formula that competed with it."""

    def __init__(self, message: str, candidate: str | None) -> None:
        super().__init__(message)
        self.candidate = candidate


def needs_no_table(document: Document) -> bool:
    return is_formula(document["predictor"])


def can_be_printed(document: Document) -> bool:
    """One formula, or a family's equations. An average of several is neither, nor is a multiple of a blend."""
    is_single = bool(document["formula"]) or document["predictor"]["kind"] == "formula"
    return is_single and needs_no_table(document)


def is_older(document: Document) -> bool:
    """Whether it is of format version 1, which kept the best formula only among the fit's candidates."""
    return "short_formula" not in document


def as_formulas(model: Model, holds: Holds) -> Model:
    return with_fits(model, [_as_formula(fit, holds) for fit in model.fits])


def as_correlation(model: Model) -> Model:
    """A model of formulas in which each fit is its correlation for publishing, as the user has asked."""
    fits = []
    for fit in model.fits:
        short = fit.document.get("short_formula")
        if short and short["model"] != fit.document["model"]:
            fit = stand_in({**fit.document, **short}, fit)
        fits.append(Fit({**fit.document, "is_asked_for": True}))
    return with_fits(model, fits)


def with_fits(model: Model, fits: list[Fit]) -> Model:
    """The model with other fits of its outputs, which bring their own regime limits."""
    if fits == model.fits:
        return model
    return Model(model.name, fits, None if any(fit.own_family for fit in fits) else model.family)


def stand_in(formula: Document, original: Fit) -> Fit:
    """The fit of the document `formula`, which remembers the candidate that it replaces."""
    has_lost_prior = bool(original.prior) and not formula.get("prior")
    return Fit({**formula, "stands_in_for": original.document["model"], "has_lost_prior": has_lost_prior})


def _as_formula(fit: Fit, holds: Holds) -> Fit:
    document = fit.document
    if holds(document):
        return fit
    if document.get("short_formula"):
        return stand_in({**document, **document["short_formula"]}, fit)
    scores = document["provenance"]["leaderboard"] if is_older(document) else []
    best = next((row["model"] for row in scores if row["formula"] or row["model"] == "refit"), None)
    if best:
        cure = f"Its best formula, {best}, is in the fit's folder: export from that folder."
    else:
        cure = "No formula competed: fit again with --models power,symbolic."
    raise NoFormula(
        f"The model of {fit.target} is {document['model']}, which is no formula. {cure} "
        "The formats python, c, matlab, html and wheel take the model as it is.",
        best,
    )
