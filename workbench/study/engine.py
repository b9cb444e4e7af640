"""Fit every candidate on every fold, score them, choose one and calibrate its interval."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..models.candidate import Candidate, Kind
from ..models.prior import Prior
from ..models.registry import RIDGE
from ..models.sample import SYNTHETIC, Fitted
from ..physics import InputError
from .coverage import calibrate
from .diagnostics import diagnose
from .folds import make_folds
from .outcome import Outcome
from .planning import Plan, plan
from .priors import prior_from_cfd, simulated_part, with_blocks_if_one_tube
from .problem import Problem
from .result import FitResult
from .scheduling import Scheduler, Task, Work
from .selection import Contest
from .slips import without_slips
from .tasks import fit_and_predict, predict_fold

Progress = Callable[[int, int], None]  # tasks done, and tasks in all
LARGE_TABLE, HUGE_TABLE = 3000, 50_000  # rows
AVERAGED, AVERAGED_WITHIN = 3, 1.6  # the most members, and times the lowest error


def run_fit(
    problem: Problem,
    name: str = "model",
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    prior: Prior | None = None,
) -> FitResult:
    """`prior` is the user's own. Where measured rows stand beside CFD rows, a fit of those becomes the prior."""
    scheduler = scheduler or Scheduler(1)
    problem = replace(problem, sample=replace(problem.sample, is_one_geometry=problem.geometries.in_blocks))
    with threadpool_limits(1):  # on small matrices, more threads only wait for each other
        problem, suspects = without_slips(problem)
    if problem.simulated.any():
        simulation = _compete(simulated_part(problem), name, scheduler, progress, prior)
        problem, prior = with_blocks_if_one_tube(problem), prior_from_cfd(simulation)
    result = _compete(problem, name, scheduler, progress, prior)
    result.outliers = suspects
    if problem.spec.outer:
        if len(result.folds) < 3:
            raise InputError("--outer needs validation, with at least three geometries.")
        result.outer = _outer_loop(result, scheduler, progress)
    diagnose(result)
    return result


def _compete(
    problem: Problem, name: str, scheduler: Scheduler, progress: Progress | None, prior: Prior | None
) -> FitResult:
    planned, folds = plan(problem, prior), []
    if problem.spec.cv == "auto":
        folds = make_folds(problem.sample.groups, problem.scored, problem.spec.seed)
        folds = [fold & ~problem.simulated for fold in folds]
    singles = [candidate for candidate in planned.candidates if candidate.kind is not Kind.AVERAGE]
    tasks = _tasks(problem, Plan(list(dict.fromkeys([*singles, RIDGE])), planned.options), folds, prior)
    done = {}
    for position, value in scheduler.run(tasks, _work(problem, singles, folds)):
        done[position] = value
        if progress:
            progress(len(done), len(tasks))

    result = FitResult(name, problem, {}, "", folds, prior=prior)
    failures: dict[str, list[str]] = {}
    for candidate in singles:
        attempt = done[len(folds)].get(candidate.name)
        if isinstance(attempt, InputError):
            is_users = candidate.kind is Kind.KNOWN and candidate.is_asked_for(planned.options)
            if is_users or len(singles) == 1:
                raise attempt
            failures.setdefault(str(attempt), []).append(candidate.name)
        elif attempt:
            result.outcomes[candidate.name] = _outcome(candidate, done, folds, problem)
    result.warnings += [f"{', '.join(names)} could not be fitted. {cause}" for cause, names in failures.items()]
    if not result.outcomes:
        raise InputError(" ".join(result.warnings) or "These rows show no regime limits other than the published ones.")
    for candidate in planned.candidates:
        if candidate.kind is Kind.AVERAGE and folds:
            _enter_average(result, candidate)

    ridge = result.outcomes.get(RIDGE.name)
    if ridge is None and not isinstance(done[len(folds)][RIDGE.name], InputError):
        ridge = _outcome(RIDGE, done, folds, problem)
    asked = [candidate.name for candidate in planned.candidates if candidate.is_asked_for(planned.options)]
    contest = Contest(problem, folds, ridge)
    result.best, result.choice = contest.predictor(result.outcomes, asked)
    result.short_formula = contest.correlation(result.outcomes, result.winner)
    if result.short_formula:
        result.outcomes.setdefault(result.short_formula.name, result.short_formula)
    calibrate(result.outcomes.values(), problem, folds, prior)
    return result


def _work(problem: Problem, candidates: list[Candidate], folds: list[np.ndarray]) -> Work:
    if not folds or all(candidate.is_quick for candidate in candidates):
        return Work.LIGHT
    if len(problem.sample) > HUGE_TABLE:
        return Work.BULKY
    return Work.HEAVY if len(problem.sample) > LARGE_TABLE or problem.spec.thorough else Work.ORDINARY


def _tasks(problem: Problem, planned: Plan, folds: list[np.ndarray], prior: Prior | None) -> list[Task]:
    """One for each fold, and then one for all rows."""
    whole = replace(problem.sample, groups=np.where(problem.scored, problem.sample.groups, SYNTHETIC))
    names, own = [candidate.name for candidate in planned.candidates], ~problem.simulated
    tasks: list[Task] = []
    for fold in folds:
        # A fold's task is not given the left-out targets at all, so nothing in it can see them.
        test = replace(whole.take(fold), y=np.full(fold.sum(), np.nan))
        tasks.append((predict_fold, (names, whole.take(own & ~fold), test, prior, planned.options)))
    final = replace(planned.options, is_final=True)
    return [*tasks, (fit_and_predict, (names, whole.take(own), whole, prior, final))]


def _outcome(candidate: Candidate, done: dict[int, Any], folds: list[np.ndarray], problem: Problem) -> Outcome:
    """`done` holds what each of `_tasks` returned."""
    left_out = np.full(len(problem.sample), np.nan)
    for number, fold in enumerate(folds):
        values = done[number][candidate.name]
        left_out[fold] = np.where(np.isfinite(problem.sample.linked(values)), values, np.nan)
    fitted, in_sample = done[len(folds)][candidate.name]
    return Outcome(candidate.name, candidate.kind, fitted, in_sample, left_out if folds else None)


def _enter_average(result: FitResult, candidate: Candidate) -> None:
    errors = {name: result.scores(name)["cv_mape"] for name in result.outcomes if name != RIDGE.name}
    ranked = sorted(errors, key=errors.__getitem__)[:AVERAGED]
    members = [result.outcomes[name] for name in ranked if errors[name] <= AVERAGED_WITHIN * errors[ranked[0]]]
    if len(members) < 2:
        return
    fitted = Fitted(
        {"kind": "average", "members": [member.fitted.node for member in members]},
        uses_prior=all(member.fitted.uses_prior for member in members),
        rests_on=min(member.fitted.rests_on for member in members),
        family=members[0].fitted.family,
        details={"members": [member.name for member in members]},
    )
    in_sample = np.mean([member.in_sample for member in members], axis=0)
    left_out = np.mean([member.judged for member in members], axis=0)
    result.outcomes[candidate.name] = Outcome(candidate.name, candidate.kind, fitted, in_sample, left_out)


def _outer_loop(result: FitResult, scheduler: Scheduler, progress: Progress | None) -> dict[str, float]:
    """Repeat the whole competition without each fold, so that the choice of model is scored too."""
    problem, target = result.problem, result.target
    value, low, high = np.full((3, len(problem.sample)), np.nan)
    for number, fold in enumerate(result.folds, 1):
        inner = _compete(problem.take(~fold), result.name, scheduler, None, result.prior)
        answer = inner.predict(**{name: values[fold] for name, values in problem.x.items()})
        value[fold], low[fold], high[fold] = (answer[target + end] for end in ("", "_low", "_high"))
        if progress:
            progress(number, len(result.folds))
    statistics, y = result.statistics(value) or {}, problem.sample.y
    covered = ((low <= y) & (y <= high))[problem.scored]
    return {"cv_mape": statistics["mean"] or 0.0, "cv_max": statistics["max"] or 0.0, "coverage": float(covered.mean())}
