"""Find the best inputs of a model under constraints, or the front of heat transfer against friction."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import InputError
from ..runtime import Model
from ..runtime.model import distinct_notes, weakest_support
from .landscape import Cap, Landscape
from .problems import DesignProblem
from .ranking import laminar_warnings
from .searches import search

Design = dict[str, Any]

FIRST_SAMPLE = 2048
FRONT_POINTS = 12
HEAT_ON_A_FRONT = ("Nu_ratio", "Nu", "j")
COST_ON_A_FRONT = ("f_ratio", "f_darcy", "f_fanning", "dp")


def optimize(model: Model, problem: DesignProblem) -> dict[str, Any]:
    if bool(problem.maximize) == bool(problem.minimize) and not problem.front:
        raise InputError("Give one of --maximize OUTPUT, --minimize OUTPUT or --front.")
    land = Landscape(model, problem)
    rng = np.random.default_rng(problem.seed)
    pool = np.vstack([land.region.tested(rng), land.region.sample(FIRST_SAMPLE, rng)])
    return _front(land, pool) if problem.front else _optimum(land, pool)


def _optimum(land: Landscape, pool: np.ndarray) -> dict[str, Any]:
    problem = land.problem
    name = land.find_column(str(problem.maximize or problem.minimize))
    land.aim(land.goal(name, sign=-1 if problem.maximize else 1))
    (design,) = land.designs([search(land, pool)])
    warnings = _warnings(land, [design])
    if name == "R3" and name in land.model.derived:
        warnings += laminar_warnings(land.model, design[str(land.model.comparison.Re_input)], design)
    return {
        "objective": name,
        "goal": "maximize" if problem.maximize else "minimize",
        "value": design[name],
        "low": design.get(f"{name}_low"),
        "high": design.get(f"{name}_high"),
        "inputs": {spec.name: design[spec.name] for spec in land.model.inputs},
        "support": weakest_support(design) if land.uses_unfitted else design["support"],
        "baseline": land.model.plain_tube.description if name == "R3" else design.get("baseline"),
        "prediction": design,
        "method": problem.method,
        "warnings": warnings,
    }


def _front(land: Landscape, pool: np.ndarray) -> dict[str, Any]:
    """The most heat transfer under each of a series of limits on friction."""
    heat = land.problem.maximize or _first_output(land.model, HEAT_ON_A_FRONT)
    cost = land.problem.minimize or _first_output(land.model, COST_ON_A_FRONT)
    gain, loss = land.goal(heat, sign=-1), land.goal(cost, sign=1)
    points = []
    for goal in (loss, gain):
        land.aim(goal)
        points.append(search(land, pool))
    least, most = (design[loss.column] for design in land.designs(points))
    if least <= 0:
        raise InputError(f"--front needs {loss.column} to be positive.")
    if most > least * 1.001:
        for limit in np.geomspace(least, most, FRONT_POINTS)[1:-1]:
            land.aim(gain, Cap(loss.column, limit))
            points.append(search(land, np.vstack([*points, pool])))
    front = _undominated(land.designs(points), heat=gain.column, cost=loss.column)
    return {
        "objectives": [land.find_column(heat), land.find_column(cost)],
        "baseline": front[0].get("baseline"),
        "front": front,
        "method": land.problem.method,
        "warnings": _warnings(land, front),
    }


def _first_output(model: Model, names: tuple[str, ...]) -> str:
    for name in names:
        if name in model.outputs:
            return name
    raise InputError("--front needs two outputs. Name them with --maximize and --minimize, or add a model with --with.")


def _undominated(designs: list[Design], heat: str, cost: str) -> list[Design]:
    front: list[Design] = []
    for design in sorted(designs, key=lambda design: (design[cost], -design[heat])):
        if not front or design[heat] > front[-1][heat] + 1e-4 * abs(design[heat]):
            front.append(design)
    return front


def _warnings(land: Landscape, designs: list[Design]) -> list[str]:
    notes = distinct_notes(np.array([design["note"] for design in designs]))
    for limit in land.region.waived:
        notes.append(f"as given, {limit.name} is too small to be built")
    if "Pr" in land.region.unasked:
        notes.append("Pr was not given, so it was varied like a dimension: hold it at your fluid's, as in Pr=VALUE")
    if land.problem.method == "sqsd" and any(_has_trees(fit.document["predictor"]) for fit in land.model.fits):
        notes.append("trees have no slope for SQSD to follow, so use another --method, or a formula by --candidate")
    return notes


def _has_trees(node: Mapping[str, Any]) -> bool:
    parts = [*node.get("members", ()), *(node[key] for key in ("prior", "correction") if key in node)]
    return node["kind"] == "trees" or any(_has_trees(part) for part in parts)
