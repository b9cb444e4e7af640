"""Choose a coil, the best design, or the next experiments."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from inspect import signature
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..design import coil_ranking, coil_selection, optimizing
from ..design.coil_selection import Coil, Duty
from ..design.experiments import next_experiments
from ..design.operating_range import operating_range
from ..design.problems import load_problem, problem_on
from ..physics import WIRE_COIL, InputError, unknown
from ..rating.cases import CaseSource, load_case
from ..runtime import Model
from .folders import write_folder
from .given_models import Models, as_model
from .rating import Folder, by_name, flat_changes, with_loaded_models
from .reading import read_designs

SEARCH_RESULTS = 10


class Selection(NamedTuple):
    rows: list[dict[str, Any]]
    reynolds: tuple[float, float]
    model: Model
    notes: list[str]  # on how the candidates were read


def select(candidates: Any = None, **options: Any) -> pd.DataFrame:
    """Wire coils with their figures and verdicts, best first. It takes the arguments of `choose_coils`."""
    known = signature(choose_coils).parameters
    for name in options:
        if name not in known:
            raise unknown("option", name, known)
    selection = choose_coils(candidates, **options)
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
    fluid: str = "water",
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
    """`candidates` is a DataFrame or a file; without it the measured geometries are searched.

    The duty is a range `re`, such as (300, 3000); or `flow`, `diameter` and `temperature` with their units; or a
    collector's `case` with any `changes`, which ranks by net gain. `out` is a folder for the figures.
    """
    changes = flat_changes(changes)
    if case is None and changes:
        raise InputError(f"{next(iter(changes))} changes a case, so it needs --case.")
    if any(key.startswith("insert.") for key in changes):
        raise InputError("The candidates take the place of the case's insert. For a fitted coil model, give --model.")
    if case is not None and any(value is not None for value in (re, flow, diameter, temperature, pr)):
        raise InputError("A --case has its own flow and fluid. Change them as in flow.mass_flow=100kg/h.")
    found = as_model(model, together_with=together_with)
    coils, notes = coil_selection.searched_coils(), []
    if candidates is not None:
        designs = read_designs(candidates, WIRE_COIL, sheet=sheet, encoding=encoding, decimal=decimal)
        sizes = zip(designs.names, designs.geometry["p_d"].tolist(), designs.geometry["e_d"].tolist(), strict=True)
        coils, notes = [Coil(*size) for size in sizes], designs.notes
    if case is None:
        low, high, fluid_Pr = operating_range(
            reynolds=re, flow=flow, diameter=diameter, temperature=temperature, fluid=fluid, pressure=pressure
        )
        duty = Duty(low, high, priority, max_f_ratio, Pr=fluid_Pr if pr is None else pr)
        rows = coil_selection.select_coils(coils, duty, found)
    else:
        collector = load_case(with_loaded_models(case), changes)
        rows = coil_ranking.rank_by_gain(coils, collector, found, load=Models(), max_f_ratio=max_f_ratio)
    if candidates is None:
        rows = _best_of_a_search(rows)
    if case is not None:
        low, high = coil_ranking.reynolds_span(rows)
    if out is not None:
        figures = import_module("..report.selection_figures", __package__)  # Matplotlib is slow to import
        write_folder(Path(out), figures.selection_files(rows, (low, high), found))
    return Selection(rows, (low, high), found, notes)


def _best_of_a_search(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """In their order, but a rejected coil does not take the place of one that can be used."""
    usable_first = sorted(rows, key=lambda row: row["verdict"] == "rejected")
    kept = {row["name"] for row in usable_first[:SEARCH_RESULTS]}
    return [row for row in rows if row["name"] in kept]


def optimize(model: Any, bounds: Mapping[str, Any] | None = None, **options: Any) -> dict[str, Any]:
    """The best design, or the front, as in the command's JSON. It takes the arguments of `find_optimum`."""
    return find_optimum(model, bounds, **options)[0]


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
    """`model` may also be a problem's file. A bound is a value, a pair or text, in `bounds` or as a keyword."""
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
    """The most useful untested geometries, in order. A bound is a value, a pair or text, in `bounds` or a keyword."""
    plan = next_experiments(as_model(model), _bounds(bounds) | more_bounds, count=count, seed=abs(seed or 0))
    return pd.DataFrame(plan)


def _bounds(bounds: Any) -> dict[str, Any]:
    return by_name(bounds, "bounds", example='{"p_d": (0.5, 1.5)}')
