"""Rank the best geometry of each model by its mean R3, and say how far the order can be trusted."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..physics import FAMILIES, InputError, pipe
from ..runtime import Model
from ..runtime.comparison import FRICTION_SOURCES, HEAT_SOURCES, NOTES_ON_CRITERIA
from ..runtime.model import distinct_notes, weakest_support
from ..runtime.published import range_flags
from .insert_search import MEANS, Columns, Service, curves, is_extrapolated, search

Row = dict[str, Any]

LEAST_SUPPORTED = 0.75  # of the range; a family that was not asked for is left out below this
LAMINAR_PLAIN_TUBE = (
    "Where the plain tube is laminar, it is taken as fully developed with no buoyancy. A real heated tube does "
    "better, so R3 flatters an insert there. rate and rank --case put both under the same conditions."
)


class Entrant(NamedTuple):
    name: str
    model: Model
    is_asked_for: bool  # then it is listed even where it has to extrapolate


class Ranking(NamedTuple):
    rows: list[Row]  # best first
    verdict: list[str]
    left_out: dict[str, str]  # each model that has no row, and why
    warnings: list[str]
    reynolds: tuple[float, float]
    Pr: float
    merit: str  # the key that the rows are in order of: "R3", or a collector's "net_gain"
    curves: Mapping[str, Columns]  # R3 against Re for each row's model; none for a case


def rank_by_R3(entrants: list[Entrant], service: Service, count: Callable[[int, int], None]) -> Ranking:
    """`count` is told how many of the models are done."""
    rows, left_out, drawn, warnings = [], {}, {}, []
    for done, entrant in enumerate(entrants, 1):
        try:
            geometry = search(entrant.model, service)[0].geometry
            answer = curves(entrant.model, geometry, service)
            row = new_row(entrant, geometry, service) | supported_figures(entrant, answer, service)
        except InputError as error:
            left_out[entrant.name] = str(error).rstrip(".")
        else:
            rows.append(row)
            drawn[entrant.name] = {name: answer[name] for name in ("R3", "R3_low", "R3_high")}
            drawn[entrant.name] |= {"Re": service.Re, "extrapolated": is_extrapolated(answer)}
            warnings += fairness_warnings(entrant)
            warnings += laminar_warnings(entrant.model, service.Re, answer)
        count(done, len(entrants))
    rows = in_order(rows, "R3")
    sentences = verdict(rows, "R3")
    if rows and rows[0]["R3"] > 1:
        sentences += _where_it_loses(rows[0]["model"], drawn[rows[0]["model"]])
    span = service.low, service.high
    return Ranking(rows, sentences, left_out, list(dict.fromkeys(warnings)), span, service.Pr, "R3", drawn)


def check_rankable(name: str, model: Model) -> None:
    """Refuse a model that has no R3, and say what it lacks."""
    if "R3" in model.outputs:
        return
    if "f" in model.outputs:
        lack = "does not know whether its f is Darcy's or Fanning's. Fit it again with --friction"
    elif not set(HEAT_SOURCES) & set(model.outputs):
        lack = "gives no Nu. Add a fit of Nu with --with, or fit it with --family"
    elif not set(FRICTION_SOURCES) & set(model.outputs):
        lack = "gives no friction factor. Add a fit of friction with --with, or fit it with --family"
    else:
        lack = "does not take Re. Fit it with Re among its inputs"
    raise InputError(f"R3 and tef need Nu and friction against Re, and {name} {lack}.")


def new_row(entrant: Entrant, geometry: dict[str, Any], service: Service) -> Row:
    model = entrant.model
    return {
        "model": entrant.name,
        "title": model.family.title if model.family and not model.fits else model.name,
        "inputs": geometry,
        "dimensions": _dimensions(model, geometry, service.bore) if service.bore else {},
    }


def _dimensions(model: Model, geometry: Mapping[str, Any], bore: float) -> dict[str, float]:
    """The lengths, in metres, that the geometry's ratios stand for in this bore."""
    lengths = {"d": bore}
    for name, (way, *_) in model.reader.ratios.items():
        if geometry.get(name) and way.bottom in lengths:
            lengths[way.top] = geometry[name] / way.factor * lengths[way.bottom]
        elif geometry.get(name) and way.top in lengths:
            lengths[way.bottom] = way.factor / geometry[name] * lengths[way.top]
    return {name: length for name, length in lengths.items() if name != "d"}


def supported_figures(entrant: Entrant, answer: Columns, service: Service) -> Row:
    """The means and the support of one geometry's curves. Refuses a family that is too far outside its range."""
    model = entrant.model
    row: Row = {name: float(service.mean(answer[name])) for name in MEANS}
    row["support"] = weakest_support(answer)
    row["share_supported"] = round(float(service.mean(~is_extrapolated(answer))), 3)
    notes = notes_without_tef(answer["note"])
    if row["share_supported"] < LEAST_SUPPORTED and not entrant.is_asked_for:
        assert model.family is not None  # a fit is always asked for
        causes = [flag.message for flag in range_flags(model.family, answer) if flag.extrapolates and flag.rows.any()]
        raise InputError(" and ".join(causes))
    if _is_for_another_fluid(model, service.Pr):
        row |= {"support": "extrapolation", "share_supported": 0.0}
        notes.append(f"nothing shows that its Nu holds at Pr = {service.Pr:.3g}, so fit it again with Pr as an input")
    return row | {"baseline": model.plain_tube.description, "note": "; ".join(notes)}


def notes_without_tef(notes: Any) -> list[str]:
    """The distinct clauses of one or more notes, for a result that shows no tef."""
    return [note for note in distinct_notes(np.ravel(notes)) if note not in NOTES_ON_CRITERIA]


def _is_for_another_fluid(model: Model, Pr: float) -> bool:
    """Whether a fitted Nu takes no Pr, and is not known to be of this fluid."""
    measured = model.plain_tube.measured_heat
    return model.comparison.is_for_one_fluid and not (measured and measured.Pr and not measured.is_far_from(Pr))


def laminar_warnings(model: Model, Re: Any, answer: Mapping[str, Any]) -> list[str]:
    """Where R3 is against the textbook's laminar Nu, which a real plain tube exceeds."""
    plain = model.plain_tube
    f_darcy = answer["f_darcy"] if model.family else answer["f_ratio"] * plain.friction(Re)
    is_laminar = np.any(plain.equal_power_Re(Re, f_darcy) < pipe.TURBULENT_FRICTION_START)
    return [LAMINAR_PLAIN_TUBE] if is_laminar and plain.measured_heat is None else []


def fairness_warnings(entrant: Entrant) -> list[str]:
    """What makes the user's own model unlike the others."""
    model, warnings = entrant.model, []
    if model.fits and not model.plain_tube.is_measured:
        warnings.append(
            f"{entrant.name} has no measured plain tube, so any bias of its rig is in its R3. "
            "A campaign on a sheet with the plain tube's rows cancels that."
        )
    for output in sorted(model.unfitted) if model.fits else ():
        warnings.append(f"{entrant.name} takes {output} from its family's correlation, not from a fit. See --with.")
    return warnings


def in_order(rows: list[Row], merit: str) -> list[Row]:
    """Best first. Each row learns whether it surely beats a plain tube, and whose intervals overlap its own."""
    rows = sorted(rows, key=lambda row: -row[merit])
    low, high = f"{merit}_low", f"{merit}_high"
    for row in rows:
        row["beats_plain"] = row[low] > _of_a_plain_tube(merit)
        overlapping = [other for other in rows if other[low] <= row[high] and row[low] <= other[high]]
        row["tied_with"] = [other["model"] for other in overlapping if other is not row]
    return rows


def _of_a_plain_tube(merit: str) -> float:
    return 1.0 if merit == "R3" else 0.0


def verdict(rows: list[Row], merit: str) -> list[str]:
    """What the ranking shows, and what it cannot show."""
    if not rows:
        return ["No insert can be ranked here, so none is known to beat a plain tube."]
    best = rows[0]
    unit = "" if merit == "R3" else " W"
    figure = f"{best[merit]:.3g}{unit} (90%: {best[f'{merit}_low']:.3g} to {best[f'{merit}_high']:.3g})"
    figure = f"R3 = {figure}" if merit == "R3" else f"a net gain of {figure}"
    if best[merit] <= _of_a_plain_tube(merit):
        sentences = [f"No insert beats a plain tube. The nearest is {best['model']}, with {figure}."]
    else:
        sentences = [f"{best['model']} comes first, with {figure}."]
        sure = [row["model"] for row in rows if row["beats_plain"]]
        if not sure:
            sentences.append("No insert is sure to beat a plain tube: every interval leaves room for a loss.")
        elif not best["beats_plain"]:
            sentences.append(f"It is not sure to beat a plain tube, unlike {_listed(sure)}.")
    if best["model"] in FAMILIES and not FAMILIES[best["model"]].is_straight and len(rows) > 1:
        sentences.append(f"That is a coiled tube, and no insert. For a straight tube, {rows[1]['model']} comes first.")
    if best["tied_with"]:
        sentences.append(f"The intervals cannot part it from {_listed(best['tied_with'])}.")
    if best["support"] == "extrapolation":
        supported = next((row["model"] for row in rows if row["support"] != "extrapolation"), None)
        instead = f" The first with support throughout is {supported}." if supported else ""
        sentences.append(
            f"It is an extrapolation over {max(1 - best['share_supported'], 0.01):.0%} of the range.{instead}"
        )
    return sentences


def _where_it_loses(name: str, curve: Columns) -> list[str]:
    losing = curve["Re"][curve["R3"] < 1]
    if not losing.size:
        return []
    return [f"At some Re from {np.min(losing):.0f} to {np.max(losing):.0f}, a plain tube beats {name}."]


def _listed(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
