"""Rank wire coils by what each gains in a collector, after pumping power."""

import numpy as np

from ..data.quantities import check_positive
from ..physics import InputError
from ..rating.cases import Case
from ..rating.rating import Loader, Rating
from ..runtime import Model
from . import coil_selection
from .coil_selection import Coil, Duty, Row

MAX_CANDIDATES = 500
RATED = ("net_gain", "net_gain_percent", "efficiency", "F_R", "T_plate", "Nu_ratio", "f_ratio", "R3")
RATED_KEYS = (
    *(name + end for name in RATED for end in ("", "_low", "_high")),
    *("mass_flow", "pumping_power", "Re_in", "Re_out", "baseline", "warnings"),
)


def rank_by_gain(coils: list[Coil], case: Case, model: Model, load: Loader, max_f_ratio: float | None) -> list[Row]:
    """Every coil in the case's risers, in place of the case's own insert, with the highest net gain first."""
    if case.collector is None:
        raise InputError("--case needs a case with a [collector] section, such as harp-collector.")
    check_positive("--max-f-ratio", max_f_ratio)
    coil_selection.check_candidates(coils, model, most=MAX_CANDIDATES)
    rating = Rating(case, load)
    rating.plain_alone()  # a fault of the case itself is then not blamed on each coil
    rows = [_rated(coil, rating, model, max_f_ratio) for coil in coils]
    return sorted(rows, key=lambda row: np.inf if row["net_gain"] is None else -row["net_gain"])


def _rated(coil: Coil, rating: Rating, model: Model, max_f_ratio: float | None) -> Row:
    try:
        result = rating.with_model(model, {"p_d": coil.p_d, "e_d": coil.e_d})
    except InputError as error:
        return coil_selection.unassessed(coil, cause=str(error)) | dict.fromkeys(RATED_KEYS) | {"warnings": []}
    low, high = sorted((result["Re_in"], result["Re_out"]))
    duty = Duty(low, max(high, 1.001 * low), max_f_ratio=max_f_ratio, Pr=result["Pr"])
    (row,) = coil_selection.assess([coil], duty, model)
    row |= {key: result[key] for key in (*RATED_KEYS, "support", "note")}
    row["verdict"], row["reason"] = _verdict(row, duty)
    return row


def _verdict(row: Row, duty: Duty) -> tuple[str, str]:
    if reason := coil_selection.objection(row, duty):
        return "rejected", reason
    span = f"(90%: {row['net_gain_low']:.3g} to {row['net_gain_high']:.3g} W)"
    facts = f"Its net gain over plain risers is {row['net_gain']:.3g} W {span}"
    if row["net_gain"] <= 0:
        return "rejected", f"{facts}, so they are at least as good."
    doubts = coil_selection.doubts_of_the_model(row)
    if row["net_gain_low"] <= 0:
        doubts.insert(0, "it may also be a loss")
    if doubts:
        return "possible", f"{facts}, but {', and '.join(doubts)}."
    return "recommended", f"{facts}."


def reynolds_span(rows: list[Row]) -> tuple[float, float]:
    """The range of Re in the risers, over all coils."""
    ends = [row[key] for row in rows for key in ("Re_in", "Re_out") if row[key] is not None]
    if not ends:
        raise InputError(f"No coil can be rated in this case. {rows[0]['name']}: {rows[0]['reason']}")
    return min(ends), max(ends)
