"""Published correlations against a campaign's rows: the standard ones for the plain tube, and the inserts' own."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..physics import PIPE, InputError, pipe
from ..runtime import Model
from ..schema import Wishes
from ..scoring import measured_rows, score_models
from ..scoring.scores import CONFIDENCE, mean_with_interval
from .rows import CampaignRows, table_of

KEYS = ("model", "rows", "rows_in_range", "mape", "offset", "offset_low", "offset_high", "coverage", "source")
STANDARDS = {"Nu": "Gnielinski's", "f_darcy": "Petukhov's"}
LAMINAR_STANDARDS = {"Nu": f"the fully developed {pipe.LAMINAR_NU}", "f_darcy": "64/Re"}
PREFIX = {"Nu": "Nu", "f_darcy": "f"}


class Reference(NamedTuple):
    """A standard correlation to draw a plain tube against."""

    name: str
    formula: Callable[[np.ndarray, np.ndarray], np.ndarray]  # of Re and Pr
    is_laminar: bool
    is_only_a_floor: bool = False

    def covers(self, Re: np.ndarray) -> np.ndarray:
        return Re <= pipe.LAMINAR_END if self.is_laminar else Re >= pipe.TURBULENT_FRICTION_START


def references(output: str, length_over_bore: float | None) -> list[Reference]:
    if output == "f_darcy":
        return [
            Reference("64/Re", lambda Re, Pr: pipe.laminar.formula(Re), is_laminar=True),
            Reference("Petukhov", lambda Re, Pr: pipe.petukhov.formula(Re), is_laminar=False),
        ]
    developed = Reference(
        "Fully developed", lambda Re, Pr: np.full(len(Re), pipe.LAMINAR_NU), True, is_only_a_floor=True
    )
    developing = Reference(
        "Sieder–Tate", lambda Re, Pr: pipe.sieder_tate.formula(Re * Pr / length_over_bore, 1.0), True
    )
    return [developing if length_over_bore else developed, Reference("Gnielinski", pipe.gnielinski.formula, False)]


def check_plain_tube(rows: CampaignRows, used: dict[str, np.ndarray]) -> dict[str, Any]:
    """The plain tube's mean ratios to the standard correlations. `used` holds each baseline's rows."""
    plain, measured = rows.plain, rows.measured
    Re = measured.Re[plain.rows & (measured.Re > 0)]
    check: dict[str, Any] = {
        "measured": bool(len(Re)),
        "label": plain.label or None,
        "reason": plain.reason or None,
        "rows": len(Re),
        "Re_range": [float(Re.min()), float(Re.max())] if len(Re) else None,
        "correlations": [],
    }
    for output, prefix in PREFIX.items():
        keys = [f"{prefix}_{key}" for key in ("offset", "offset_low", "offset_high", "standard")]
        check |= dict.fromkeys(keys)
        if output not in used or not used[output].any() or (output == "Nu" and not rows.has_Pr):
            continue
        settled = used[output] & measured.tests_the_rig(output)
        among = settled if settled.any() else used[output]
        logs = np.log(measured.offsets(output)[among])
        mean, half_width = mean_with_interval(logs, np.arange(len(logs)), CONFIDENCE)
        ends = [None, None] if half_width is None else [float(np.exp(mean + sign * half_width)) for sign in (-1, 1)]
        check |= zip(keys, [float(np.exp(mean)), *ends, _standard(output, measured.Re[among])], strict=True)
        check["correlations"] += _plain_scores(rows, output, used[output])
    return check


def _standard(output: str, Re: np.ndarray) -> str:
    if Re.min() > pipe.LAMINAR_END:
        return STANDARDS[output]
    laminar = LAMINAR_STANDARDS[output]
    return laminar if Re.max() <= pipe.LAMINAR_END else f"{STANDARDS[output]} (in laminar flow, {laminar})"


def _plain_scores(rows: CampaignRows, output: str, used: np.ndarray) -> list[dict[str, Any]]:
    """Each single equation for a pipe, on the rows within its range."""
    Re, Pr = rows.measured.Re, rows.measured.known_Pr
    columns = {"Re": Re, "Pr": Pr, output: rows.measured.results[output]}
    if output == "Nu" and rows.length_over_bore:  # for Sieder and Tate's developing flow
        columns |= {"Gz": Re * Pr / rows.length_over_bore, "viscosity_ratio": np.ones(len(Re))}
    found = []
    for regime in (Re <= pipe.LAMINAR_END, Re >= pipe.TURBULENT_FRICTION_START):
        is_laminar = bool(regime.any() and Re[regime].max() <= pipe.LAMINAR_END)
        among = used & regime
        own = {name: values[among] for name, values in columns.items() if is_laminar or name != "Gz"}
        own["tube"] = np.array([f"row {row}" for row in np.flatnonzero(among)])  # each row is one observation
        for score in _scores(own, {}, output, {}) if among.any() else []:
            is_for_cooling = score["model"].endswith("-cooling") and rows.reduction and rows.reduction.rig == "flux"
            if score["rows_in_range"] and score["model"] != PIPE.name and not is_for_cooling:
                found.append(score)
    return found


def score_literature(rows: CampaignRows, trusted: dict[str, np.ndarray]) -> list[dict[str, Any]]:
    """The inserts' family and its equations. With no family, every one for inserts whose range holds some rows."""
    found = []
    sizes = [x for x in rows.dataset.inputs if x.values.dtype != object]
    for output in rows.outputs:
        among = rows.inserts & rows.measured.has(output) & trusted[output]
        if not among.any() or (output == "Nu" and not rows.has_Pr):
            continue
        columns = {"Re": rows.measured.Re, "Pr": rows.measured.known_Pr, **{x.name: x.values for x in sizes}}
        columns |= {output: rows.measured.results[output], "tube": rows.tubes}
        columns = {name: values[among] for name, values in columns.items()}
        family = rows.kind
        own = {family.name: Model(family.name, family=family)} if family and family.definition else {}
        for score in _scores(columns, {x.name: x.unit for x in sizes}, output, own):
            is_relevant = score["family"] == family.name if family else score["family"] != PIPE.name
            if is_relevant and (
                4 * score["rows_in_range"] >= among.sum() or (family and score["model"] == family.name)
            ):
                found.append(score)
    return found


def _scores(columns: dict[str, Any], units: dict[str, str], output: str, models: dict[str, Model]) -> list[Any]:
    try:
        measured = measured_rows(table_of(columns, "the campaign", units), Wishes(target=output, group=["tube"]))
        scores = score_models(measured, models).rows
    except InputError:  # nothing published applies
        return []
    return [{"target": output, "family": score["family"], **{key: score[key] for key in KEYS}} for score in scores]
