"""Rank inserts by their full rating in a case: by net gain in a collector, and otherwise by the rated R3."""

from collections.abc import Callable

import numpy as np

from ..physics import InputError
from ..rating.cases import Case
from ..rating.rating import Loader, Rating
from . import ranking
from .insert_search import Service, Trial, curves, search
from .ranking import Entrant, Ranking, Row

SHORT_LIST = 6  # geometries of each model, beside the one with the best R3
RATED = ("R3", "R3_low", "R3_high", "Nu_ratio", "f_ratio", "heat_rate", "dp", "pumping_power")
OF_A_COLLECTOR = ("net_gain", "net_gain_low", "net_gain_high", "net_gain_percent", "efficiency")


def rank_in_case(
    entrants: list[Entrant], case: Case, load: Loader, max_f_ratio: float | None, count: Callable[[int, int], None]
) -> Ranking:
    """Each model's best geometry in the case's tube, in place of the case's own insert."""
    if case.coil:
        raise InputError("The case's tube is a [coil], and no model covers an insert in one. Give coil=none.")
    rating = Rating(case, load)
    plain = rating.plain_alone()  # a fault of the case itself is then not blamed on each insert
    low, high = sorted((plain["Re_in"], plain["Re_out"]))
    service = Service(low, high, plain["Pr"], case.tube.diameter, max_f_ratio)
    merit = "net_gain" if case.collector else "R3"
    rows, left_out, warnings = [], {}, [f"Plain tube: {text}" for text in plain["warnings"]]
    for done, entrant in enumerate(entrants, 1):
        try:
            row = _best_rated(entrant, rating, service, merit)
        except InputError as error:
            left_out[entrant.name] = str(error).rstrip(".")
        else:
            rows.append(row)
            warnings += ranking.fairness_warnings(entrant)
        count(done, len(entrants))
    rows = ranking.in_order(rows, merit)
    verdict = ranking.verdict(rows, merit)
    return Ranking(rows, verdict, left_out, list(dict.fromkeys(warnings)), (low, high), service.Pr, merit, curves={})


def _best_rated(entrant: Entrant, rating: Rating, service: Service, merit: str) -> Row:
    model = entrant.model
    if model.family and not model.family.is_straight:
        raise InputError("it is no insert for the case's straight tube")
    trials = search(model, service)
    unrated = ranking.supported_figures(entrant, curves(model, trials[0].geometry, service), service)
    rows, cause = [], "its rated friction is above the limit"
    for trial in _short_list(trials):
        try:
            rated = rating.with_model(model, trial.geometry)
        except InputError as error:
            cause = str(error)
            continue
        if rated["f_ratio"] <= (service.max_f_ratio or np.inf):
            row = ranking.new_row(entrant, trial.geometry, service)
            row |= {key: rated[key] for key in (*RATED, *(OF_A_COLLECTOR if merit == "net_gain" else ()), "support")}
            row["share_supported"] = unrated["share_supported"] if rated["support"] != "extrapolation" else 0.0
            rows.append(
                row | {"baseline": rated["baseline"], "note": "; ".join(ranking.notes_without_tef(rated["note"]))}
            )
    if not rows:
        raise InputError(cause)
    return max(rows, key=lambda row: (row["share_supported"], row[merit]))


def _short_list(trials: list[Trial]) -> list[Trial]:
    """A rating takes too long for every trial. Its best has the best R3, or the most heat for its friction."""
    front: list[Trial] = []
    for trial in sorted(trials, key=lambda trial: (trial.f_ratio, -trial.Nu_ratio)):
        if trial.doubt == trials[0].doubt and (not front or trial.Nu_ratio > front[-1].Nu_ratio):
            front.append(trial)
    positions = np.unique(np.linspace(0, len(front) - 1, SHORT_LIST).round().astype(int))
    return [trials[0], *(front[position] for position in positions if front[position] is not trials[0])]
