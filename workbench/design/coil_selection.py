"""The method of García et al. (2022) for choosing a wire coil for a range of Re."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..data.quantities import check_positive
from ..physics import WIRE_COIL, InputError
from ..physics.family import ASSUMED_PR
from ..physics.wire_coil import ABRUPT_ZONE, without_equation
from ..physics.wire_coil_equations import in_group
from ..runtime import Model
from ..runtime.model import weakest_support
from .ranking import notes_without_tef

Row = dict[str, Any]

PRIORITIES = ("friction", "heat")
VERDICTS = ("recommended", "possible", "rejected")
MOSTLY = 0.5  # of the range
MAX_CANDIDATES = 5000
POINTS = 200  # over the range
COILS_PER_CALL = 100
# The search keeps to the geometries that the paper measured.
SEARCHED_PITCHES = np.arange(5, 16) / 10
SEARCHED_WIRES = (0.072, 0.08, 0.09, 0.1, 0.125, 0.15, 0.175, 0.2)
OF_THE_GEOMETRY = ("tsp", "tsp_class", "Re_cl", "Re_ct", "regime_limits")
SHARES = ("share_laminar", "share_transition", "share_turbulent")
MEANS = tuple(name + end for name in ("f_ratio", "Nu_ratio", "R3") for end in ("", "_low", "_high"))


class Coil(NamedTuple):
    name: str
    p_d: float
    e_d: float


class Duty(NamedTuple):
    low: float
    high: float
    priority: str = "friction"
    max_f_ratio: float | None = None
    Pr: float | None = None


def searched_coils() -> list[Coil]:
    return [
        Coil(f"p/d {p_d:g}, e/d {e_d:g}", float(p_d), e_d) for p_d, e_d in product(SEARCHED_PITCHES, SEARCHED_WIRES)
    ]


def select_coils(coils: list[Coil], duty: Duty, model: Model) -> list[Row]:
    """Every coil with its figures, its verdict and the reason, best first."""
    if duty.low == duty.high:
        raise InputError(f"The range of Re must go from low to high; it is {duty.low:g}:{duty.high:g}.")
    if duty.priority not in PRIORITIES:
        raise InputError(f"--priority is friction or heat, not '{duty.priority}'.")
    check_positive("--max-f-ratio", duty.max_f_ratio)
    check_positive("--pr", duty.Pr)
    check_candidates(coils, model, most=MAX_CANDIDATES)
    rows = []
    for start in range(0, len(coils), COILS_PER_CALL):
        rows += assess(coils[start : start + COILS_PER_CALL], duty, model)
    for row in rows:
        if row["tsp"] is not None:
            row["verdict"], row["reason"] = _verdict(row, duty)
    return sorted(rows, key=lambda row: _rank(row, duty))


def check_candidates(coils: list[Coil], model: Model, most: int) -> None:
    if len(coils) > most:
        raise InputError(f"There are {len(coils):,} candidates; the limit is {most:,}.")
    if model.family is None or model.family.name != WIRE_COIL.name:
        raise InputError(f"--model {model.name} is not a wire-coil model. Fit it with --family wire-coil.")


def _rank(row: Row, duty: Duty) -> tuple[float, ...]:
    if row["tsp"] is None:
        return (len(VERDICTS),)
    verdict = VERDICTS.index(row["verdict"])
    disturbed = 1 - row["share_laminar"]
    if duty.priority == "heat":
        return verdict, -round(disturbed, 2), -row["Nu_ratio"]
    return verdict, disturbed < MOSTLY, row["f_ratio"]


def unassessed(coil: Coil, cause: str) -> Row:
    """A row with every key of `assess`, and no figure."""
    row = {"name": coil.name, "verdict": "rejected", "reason": f"It cannot be assessed: {cause.rstrip('.')}."}
    figures = dict.fromkeys((*OF_THE_GEOMETRY, *SHARES, *MEANS, "baseline", "support"))
    return row | {"p_d": coil.p_d, "e_d": coil.e_d, **figures, "note": cause}


def assess(coils: list[Coil], duty: Duty, model: Model) -> list[Row]:
    """Each coil's figures over the range, with no verdict yet."""
    edges = np.linspace(duty.low, duty.high, POINTS + 1)
    inputs = {
        "Re": (edges[1:] + edges[:-1]) / 2,
        "p_d": np.array([[coil.p_d] for coil in coils]),
        "e_d": np.array([[coil.e_d] for coil in coils]),
    }
    # The family assumes a Pr by itself, and says so. A fit that has Pr among its inputs does not.
    is_assumed = duty.Pr is None and any(spec.name == "Pr" and spec.default is None for spec in model.inputs)
    Pr = ASSUMED_PR if is_assumed else duty.Pr
    answers = model.predict_columns(inputs | {"Pr": Pr} if Pr else inputs)
    assumptions = [f"Pr = {ASSUMED_PR:g} was assumed"] if is_assumed else []
    rows = []
    for position, coil in enumerate(coils):
        answer = {name: values[position] for name, values in answers.items()}
        row = unassessed(coil, cause="; ".join(assumptions + notes_without_tef(answer["note"])))
        if not np.isnan(answer["f_ratio"]).any():
            row |= {name: answer[name].item(0) for name in (*OF_THE_GEOMETRY, "baseline")}
            row |= {name: float(answer[name].mean()) for name in MEANS}
            row |= _shares(row, duty) | {"support": weakest_support(answer)}
        rows.append(row)
    return rows


def _shares(row: Row, duty: Duty) -> Row:
    def share_below(limit: float) -> float:
        return float(np.clip((limit - duty.low) / (duty.high - duty.low), 0, 1))

    laminar, not_turbulent = share_below(row["Re_cl"]), share_below(row["Re_ct"])
    return dict(zip(SHARES, (laminar, not_turbulent - laminar, 1 - not_turbulent), strict=True))


def objection(row: Row, duty: Duty) -> str | None:
    """Why a coil is ruled out, whatever heat it gives."""
    onset = row["Re_cl"]
    if row["tsp_class"] == "low" and onset * ABRUPT_ZONE[0] <= duty.high and duty.low <= onset * ABRUPT_ZONE[1]:
        where = "inside" if duty.low <= onset <= duty.high else "at the edge of"
        return f"Its TSP is low, so its transition near Re = {onset:.0f} is abrupt and unstable, {where} the range."
    if duty.max_f_ratio and row["f_ratio"] > duty.max_f_ratio:
        return f"Its friction is {row['f_ratio']:.1f} times the smooth tube's, above the limit of {duty.max_f_ratio:g}."
    return None


def doubts_of_the_model(row: Row) -> list[str]:
    doubts = []
    if row["support"] == "extrapolation":
        doubts.append("the prediction is an extrapolation")
    if without_equation(row) and row["support"] != "data":
        doubts.append("no friction equation is published for this wire")
    return doubts


def _verdict(row: Row, duty: Duty) -> tuple[str, str]:
    if reason := objection(row, duty):
        return "rejected", reason
    disturbed = 1 - row["share_laminar"]
    if not disturbed:
        onset = row["Re_cl"]
        return (
            "rejected",
            f"It stays laminar up to Re = {onset:.0f}, so over this range it adds friction and little heat.",
        )
    doubts = ["it is laminar over most of the range"] if disturbed < MOSTLY else []
    doubts += doubts_of_the_model(row)
    if duty.priority == "friction" and not in_group("thin", row):
        doubts.append("for low friction the method prefers intermediate TSP with e/d up to 0.1")
    friction = f"{row['f_ratio']:.1f} times the smooth tube's friction"
    facts = f"It is past Re_CL over {disturbed:.0%} of the range, at {friction}"
    if doubts:
        return "possible", f"{facts}, but {', and '.join(doubts)}."
    merit = "It is stable"
    if duty.priority == "friction":
        merit = "Intermediate TSP with a thin wire gives a smooth transition"
    heat = f"Nu is {row['Nu_ratio_low']:.1f} to {row['Nu_ratio_high']:.1f} times as high"
    return "recommended", f"{facts}. {merit}, and {heat}."
