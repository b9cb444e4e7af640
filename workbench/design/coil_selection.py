"""The wire-coil paper's method of choosing a coil for a range of Re."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..data.table import Table
from ..physics import WIRE_COIL, InputError
from ..physics.wire_coil import ABRUPT_ZONE, without_equation
from ..physics.wire_coil_equations import in_group
from ..runtime import Model
from ..runtime.model import weakest_support
from ..study.variables import required_input

PRIORITIES = ("friction", "heat")
VERDICTS = ("recommended", "possible", "rejected")
MOSTLY = 0.5  # of the range
MAX_CANDIDATES = 5000
# The search keeps to the geometries that the paper measured.
SEARCHED_PITCHES = np.arange(5, 16) / 10
SEARCHED_WIRES = (0.072, 0.08, 0.09, 0.1, 0.125, 0.15, 0.175, 0.2)
_FIGURES = (
    "tsp",
    "tsp_class",
    "Re_cl",
    "Re_ct",
    "share_laminar",
    "share_transition",
    "share_turbulent",
    "f_ratio",
    "Nu_ratio",
)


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


def read_coils(table: Table) -> list[Coil]:
    if len(table) > MAX_CANDIDATES:
        raise InputError(f"{table.source} has {len(table):,} candidates; the limit is {MAX_CANDIDATES:,}.")
    p_d, e_d = (required_input(table, name, WIRE_COIL, WIRE_COIL.inputs).values.tolist() for name in WIRE_COIL.geometry)
    named = table.find("name") or table.find("coil")
    labels = named.labels(fill_down=False) if named else [""] * len(table)
    names = [label or f"row {row}" for label, row in zip(labels, table.row_numbers, strict=True)]
    return [Coil(*coil) for coil in zip(names, p_d, e_d, strict=True)]


def select_coils(coils: list[Coil], duty: Duty, model: Model) -> list[dict[str, Any]]:
    """Every coil with its figures, its verdict and the reason, best first."""
    if not 1e-3 <= duty.low < duty.high <= 1e9:
        raise InputError(
            f"The range of Re must go from low to high, within 0.001 to 1e9; it is {duty.low:g}:{duty.high:g}."
        )
    if duty.priority not in PRIORITIES:
        raise InputError(f"--priority is friction or heat, not '{duty.priority}'.")
    for flag, value in (("--max-f-ratio", duty.max_f_ratio), ("--pr", duty.Pr)):
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"{flag} must be a positive number.")
    if model.family is not WIRE_COIL:
        raise InputError(f"--model {model.name} is not a wire-coil model. Fit it with --family wire-coil.")
    rows = [_assess(coil, duty, model) for coil in coils]

    def rank(row: dict[str, Any]) -> tuple[float, ...]:
        if row["tsp"] is None:
            return (len(VERDICTS),)
        verdict, disturbed = VERDICTS.index(row["verdict"]), 1 - row["share_laminar"]
        if duty.priority == "heat":
            return verdict, -round(disturbed, 2), -row["Nu_ratio"]
        return verdict, disturbed < MOSTLY, row["f_ratio"]

    return sorted(rows, key=rank)


def _assess(coil: Coil, duty: Duty, model: Model) -> dict[str, Any]:
    geometry = {"p_d": coil.p_d, "e_d": coil.e_d}
    row: dict[str, Any] = {
        "name": coil.name,
        "verdict": "rejected",
        "reason": "",
        **geometry,
        **dict.fromkeys(_FIGURES),
    }
    edges = np.linspace(duty.low, duty.high, 201)
    answer = model.predict(Re=(edges[1:] + edges[:-1]) / 2, **geometry, **({"Pr": duty.Pr} if duty.Pr else {}))
    row["note"] = "; ".join(
        dict.fromkeys(part for note in dict.fromkeys(answer["note"]) for part in note.split("; ") if part)
    )
    if np.isnan(answer["f_ratio"]).any():
        return row | {"reason": f"It cannot be assessed: {row['note']}.", "support": None}
    row |= {name: answer[name][:1].tolist()[0] for name in _FIGURES[:4]}
    first, second = (
        float(np.clip((row[name] - duty.low) / (duty.high - duty.low), 0, 1)) for name in ("Re_cl", "Re_ct")
    )
    row |= {"share_laminar": first, "share_transition": second - first, "share_turbulent": 1 - second}
    row |= {
        key: float(answer[key].mean())
        for name in ("f_ratio", "Nu_ratio")
        for key in (name, f"{name}_low", f"{name}_high")
    }
    row["support"] = weakest_support(answer)
    row["verdict"], row["reason"] = _verdict(row, duty)
    return row


def _verdict(row: dict[str, Any], duty: Duty) -> tuple[str, str]:
    onset, disturbed = row["Re_cl"], 1 - row["share_laminar"]
    if row["tsp_class"] == "low" and onset * ABRUPT_ZONE[0] <= duty.high and duty.low <= onset * ABRUPT_ZONE[1]:
        where = "inside" if duty.low <= onset <= duty.high else "at the edge of"
        return (
            "rejected",
            f"Its TSP is low, so its transition near Re = {onset:.0f} is abrupt and unstable, {where} the range.",
        )
    if duty.max_f_ratio and row["f_ratio"] > duty.max_f_ratio:
        return (
            "rejected",
            f"Its friction is {row['f_ratio']:.1f} times the smooth tube's, above the limit of {duty.max_f_ratio:g}.",
        )
    if not disturbed:
        return (
            "rejected",
            f"It stays laminar up to Re = {onset:.0f}, so over this range it adds friction and little heat.",
        )
    facts = (
        f"It is past Re_CL over {disturbed:.0%} of the range, at {row['f_ratio']:.1f} times the smooth tube's friction"
    )
    doubts = {
        "it is laminar over most of the range": disturbed < MOSTLY,
        "the prediction is an extrapolation": row["support"] == "extrapolation",
        "no friction equation is published for this wire": without_equation(row) and row["support"] != "data",
        "for low friction the method prefers intermediate TSP with e/d up to 0.1": duty.priority == "friction"
        and not in_group("thin", row),
    }
    if found := [doubt for doubt, holds in doubts.items() if holds]:
        return "possible", f"{facts}, but {', and '.join(found)}."
    merit = (
        "Intermediate TSP with a thin wire gives a smooth transition" if duty.priority == "friction" else "It is stable"
    )
    return (
        "recommended",
        f"{facts}. {merit}, and Nu is {row['Nu_ratio_low']:.1f} to {row['Nu_ratio_high']:.1f} times as high.",
    )
