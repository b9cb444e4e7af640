"""The methods that search a landscape. Each starts from points in order of merit, and leaves its best in it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from ..data.quantities import read_number
from ..physics import InputError, unknown
from .landscape import Landscape
from .sqsd import penalised_sqsd

POPULATION = 60
TOLERANCE = 1e-8
FRONT_TOLERANCE = 1e-5  # a front takes a dozen searches
SEEDED_TRIALS = 10
SQSD_MARGIN = 5e-5  # a penalty ends just outside a constraint, so SQSD aims this far inside


def search(land: Landscape, pool: np.ndarray) -> np.ndarray:
    """The best feasible point for the landscape's present goal."""
    ranked = pool[np.argsort(land.merit(pool), kind="stable")]
    METHODS[land.problem.method](land, ranked)
    if land.best is None:
        raise land.why_empty()
    return land.best


def _evolve(land: Landscape, ranked: np.ndarray) -> None:
    # Half are the best of the first sample, and half are spread through it, to keep other basins alive.
    half = POPULATION // 2
    spread = ranked[half :: len(ranked) // POPULATION]
    differential_evolution(
        lambda points: land.merit(points.T),
        bounds=[(-0.02, 1.02)] * ranked.shape[1],  # overshoot is clipped, which lets a bound be hit exactly
        init=np.vstack([ranked[:half], spread[:half]]),
        maxiter=600,
        tol=FRONT_TOLERANCE if land.problem.front else TOLERANCE,
        atol=1e-10,
        recombination=0.9,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=land.problem.seed,
    )


def _sample_with_optuna(land: Landscape, ranked: np.ndarray) -> None:
    optuna = import_module("optuna")  # slow to import, and only this method needs it
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    axes = [str(axis) for axis in range(ranked.shape[1])]

    def merit(trial: Any) -> float:
        point = [trial.suggest_float(axis, 0, 1) for axis in axes]
        return float(land.merit(np.array([point]))[0])

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=land.problem.seed))
    for point in ranked[:SEEDED_TRIALS]:
        study.enqueue_trial(dict(zip(axes, point.tolist(), strict=True)))
    study.optimize(merit, n_trials=land.problem.trials)


def _descend(land: Landscape, ranked: np.ndarray) -> None:
    start = _with_users_start(land, ranked[0])
    size = abs(land.evaluate(ranked[:1])[0][0]) or 1.0

    def within_cube(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        objective, constraints = land.evaluate(points)
        return objective / size, np.hstack([constraints + SQSD_MARGIN, -points, points - 1])

    penalised_sqsd(within_cube, start)


def _with_users_start(land: Landscape, point: np.ndarray) -> np.ndarray:
    start = point.copy()
    axes = {span.name: axis for axis, span in enumerate(land.region.spans) if not span.levels}
    units = {spec.name: spec.unit for spec in land.model.inputs}
    for name, given in land.problem.start.items():
        if name not in axes:
            raise InputError(f"start: {unknown('free input', name, axes)}")
        value = np.array(read_number(name, given, units[name]))
        start[axes[name]] = np.nan_to_num(land.region.spans[axes[name]].shares(value))
    return np.clip(start, 0, 1)


METHODS: dict[str, Callable[[Landscape, np.ndarray], None]] = {
    "evolution": _evolve,
    "optuna": _sample_with_optuna,
    "sqsd": _descend,
}
