"""Choose a coil, the best design, or the next experiments."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..design import coil_ranking, coil_selection, optimizing
from ..design.coil_selection import Coil, Duty
from ..design.experiments import next_experiments
from ..design.operating_range import operating_range
from ..design.problems import load_problem, problem_on
from ..physics import WIRE_COIL, InputError
from ..rating.cases import Case, CaseSource, load_case
from ..runtime import Model
from .folders import write_folder
from .given_models import Models, as_model
from .keywords import checks_keywords
from .rating import Folder, by_name, flat_changes, with_loaded_models
from .reading import read_designs

SEARCH_RESULTS = 10


class Selection(NamedTuple):
    rows: list[dict[str, Any]]
    reynolds: tuple[float, float]
    model: Model
    notes: list[str]  # on how the candidates were read


@checks_keywords
def select(
    candidates: Any = None,
    *,
    re: Any = None,
    priority: str = "friction",
    max_f_ratio: float | None = None,
    flow: Any = None,
    diameter: Any = None,
    temperature: Any = None,
    fluid: str | None = None,
    pressure: Any = "1atm",
    pr: float | None = None,
    case: CaseSource | None = None,
    changes: Mapping[str, Any] | None = None,
    model: Any = "wire-coil",
    together_with: Any = (),
    out: Folder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Wire coils with their figures and verdicts, best first, by the Transition Shape Parameter method.

    candidates: a DataFrame or a file of coils. Without it, the measured geometries are searched.
    re: the range of Re, as in (300, 3000).
    priority: "friction" or "heat".
    max_f_ratio: reject a coil whose mean friction, over the smooth tube's, is higher.
    flow, diameter, temperature: in place of `re`, with their units, as in "5:50kg/h", "7mm" and "15:40C".
    fluid, pressure: with `temperature`. Water at 1 atm if not given.
    pr: the Prandtl number. The fluid's if not given, or else 6.
    case: in place of `re`, a collector's case, which ranks the coils by net gain.
    changes: changes to the case, as in {"collector.pump_efficiency": 0.1}.
    model: a refitted wire-coil model, in place of the published one.
    together_with: other fits whose outputs are added to the model's.
    out: a folder for the figures.
    sheet, encoding, decimal: the candidates' worksheet, encoding and decimal mark, where the guess is wrong.
    """
    selection = choose_coils(**locals())
    frame = pd.DataFrame(selection.rows)
    frame.attrs = {"notes": selection.notes}
    return frame


def choose_coils(
    candidates: Any = None,
    *,
    re: Any = None,
    priority: str = "friction",
    max_f_ratio: float | None = None,
    flow: Any = None,
    diameter: Any = None,
    temperature: Any = None,
    fluid: str | None = None,
    pressure: Any = "1atm",
    pr: float | None = None,
    case: CaseSource | None = None,
    changes: Mapping[str, Any] | None = None,
    model: Any = "wire-coil",
    together_with: Any = (),
    out: Folder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Selection:
    """`select`, with its rows as dicts, and with the range of Re and the model."""
    if case is None and changes:
        raise InputError(f"{next(iter(flat_changes(changes)))} changes a case, so it needs --case.")
    if case is not None and any(value is not None for value in (re, flow, diameter, temperature, pr)):
        raise InputError("A --case has its own flow and fluid. Change them as in flow.mass_flow=100kg/h.")
    found = as_model(model, together_with=together_with)
    coils, notes = coil_selection.searched_coils(), []
    if candidates is not None:
        designs = read_designs(candidates, WIRE_COIL, sheet=sheet, encoding=encoding, decimal=decimal)
        sizes = zip(designs.names, designs.geometry["p_d"].tolist(), designs.geometry["e_d"].tolist(), strict=True)
        coils, notes = [Coil(*size) for size in sizes], designs.notes
    if case is None:
        named_fluid = None if fluid == "water" or (pr and temperature is None) else fluid
        low, high, fluid_Pr, _ = operating_range(re, flow, diameter, temperature, named_fluid, pressure)
        duty = Duty(low, high, priority, max_f_ratio, Pr=fluid_Pr if pr is None else pr)
        rows = coil_selection.select_coils(coils, duty, found)
    else:
        collector = case_for_candidates(case, changes)
        rows = coil_ranking.rank_by_gain(coils, collector, found, load=Models(), max_f_ratio=max_f_ratio)
    if candidates is None:
        rows = _best_of_a_search(rows)
    if case is not None:
        low, high = coil_ranking.reynolds_span(rows)
    if out is not None:
        figures = import_module("..report.selection_figures", __package__)  # Matplotlib is slow to import
        write_folder(Path(out), figures.selection_files(rows, (low, high), found))
    return Selection(rows, (low, high), found, notes)


def case_for_candidates(case: CaseSource, changes: Mapping[str, Any] | None) -> Case:
    """A case in which other inserts are tried than its own."""
    changes = flat_changes(changes)
    if any(key.startswith("insert.") for key in changes):
        raise InputError("The candidates take the place of the case's insert. To try your own fit, name it as a model.")
    return load_case(with_loaded_models(case), changes)


def _best_of_a_search(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """In their order, but a rejected coil does not take the place of one that can be used."""
    usable_first = sorted(rows, key=lambda row: row["verdict"] == "rejected")
    kept = {row["name"] for row in usable_first[:SEARCH_RESULTS]}
    return [row for row in rows if row["name"] in kept]


def optimize(
    model: Any,
    bounds: Mapping[str, Any] | None = None,
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    front: bool = False,
    constraints: str | Sequence[str] = (),
    method: str | None = None,
    cautious: bool = False,
    extrapolate: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    start: Mapping[str, Any] | None = None,
    candidate: str | None = None,
    together_with: Any = (),
    **more_bounds: Any,
) -> dict[str, Any]:
    """The best design that can be built, or the front of heat transfer against friction, as in the command's JSON.

    model: a name, a folder, a loaded model, a fit's result, or a problem's TOML file.
    bounds: by input, a value to hold it at, a pair or text such as "5:10mm". They may also be keywords, as in Re=1000.
    maximize, minimize: the output to optimise, such as "R3".
    front: trace the most heat transfer under each of a series of limits on friction.
    constraints: formulas such as "f_ratio <= 5".
    method: "evolution" (the default), "optuna" or "sqsd".
    cautious: optimise the worse end of the 90% interval.
    extrapolate: allow designs outside the model's support.
    trials: how many, for "optuna". 200 if not given.
    seed: the seed of every random choice. 0 if not given.
    start: where "sqsd" starts, by input.
    candidate: another model of a fit than its winner.
    together_with: other fits whose outputs are added, such as friction beside Nu.
    """
    options = {name: value for name, value in locals().items() if name != "more_bounds"}
    return find_optimum(**options, **more_bounds)[0]


def find_optimum(
    model: Any,
    bounds: Mapping[str, Any] | None = None,
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    front: bool = False,
    constraints: str | Sequence[str] = (),
    method: str | None = None,
    cautious: bool = False,
    extrapolate: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    start: Mapping[str, Any] | None = None,
    candidate: str | None = None,
    together_with: Any = (),
    **more_bounds: Any,
) -> tuple[dict[str, Any], Model]:
    """`optimize`, and the model that it searched."""
    options = {
        "maximize": maximize,
        "minimize": minimize,
        "front": front,
        "bounds": _bounds(bounds) | more_bounds,
        "constraints": [constraints] if isinstance(constraints, str) else list(constraints or ()),
        "method": method,
        "cautious": cautious,
        "extrapolate": extrapolate,
        "trials": trials,
        "seed": seed,
        "start": start,
    }
    if isinstance(model, str | PathLike):
        problem = load_problem(str(model), options)
        found = as_model(problem.model, candidate, together_with)
    else:
        found = as_model(model, candidate, together_with)
        problem = problem_on(found.name, options)
    return optimizing.optimize(found, problem), found


def suggest(
    model: Any, bounds: Mapping[str, Any] | None = None, *, count: int = 5, seed: int | None = 0, **more_bounds: Any
) -> pd.DataFrame:
    """The untested geometries that would narrow a fit's intervals most, in order. Each can be built.

    model: a fit's folder, its loaded model or its result.
    bounds: by input, a value, a pair or text such as "0.5:2". They may also be keywords, as in p_d=(0.5, 2).
    count: how many geometries to list.
    seed: the seed of the sample that they are chosen from.
    """
    plan = next_experiments(as_model(model), _bounds(bounds) | more_bounds, count=count, seed=abs(seed or 0))
    return pd.DataFrame(plan)


def _bounds(bounds: Any) -> dict[str, Any]:
    return by_name(bounds, "bounds", example='{"p_d": (0.5, 1.5)}')
