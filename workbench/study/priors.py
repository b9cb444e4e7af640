"""The user's own prior: a formula, an earlier fit, or the CFD rows of the same table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..formula import column, from_program
from ..models.formulas import PRIOR
from ..models.prior import Prior, formula_prior
from ..models.registry import FOR_A_PRIOR
from ..physics import InputError
from ..physics.friction import friction_factor_between
from ..runtime import Fit, Model
from ..runtime.space import Input, numeric_columns
from ..runtime.units import convert
from .problem import Problem, list_rows
from .result import FitResult
from .spec import FitSpec

ABOUT_THE_MODEL = ("form", "refit", "start", "fix", "bounds", "pick", "synthetic", "outer", "cv")
BLOCKS = 5


def prior_from_formula(problem: Problem) -> Prior:
    assert problem.prior_formula is not None
    return _checked(formula_prior(problem.prior_formula, source=str(problem.spec.prior)), problem)


def fit_of(model: Model, target: str) -> Fit:
    """The output of an earlier model that can be the prior of `target`."""
    for fit in sorted(model.fits, key=lambda fit: fit.target != target):
        if fit.target == target or friction_factor_between(fit.target, target):
            return fit
    if not model.fits:
        raise InputError(f"--prior: {model.name} is a family, and no fit. Give it with --family.")
    targets = ", ".join(fit.target for fit in model.fits)
    raise InputError(f"--prior: {model.name} predicts {targets}, not {target}. Fit it to the same quantity.")


def prior_from_fit(fit: Fit, source: str, problem: Problem) -> tuple[Problem, Prior]:
    """The problem gains the earlier fit's levels and regime limits. An input that it lacks takes its default."""
    problem = _with_limits_of(fit, _with_levels_of(fit.inputs, problem))
    defaults = {entry.name: entry.default for entry in fit.inputs if entry.name not in problem.x}
    node = _with_constants(fit.document["predictor"], defaults)
    prior = Prior(
        node,
        expr=from_program(node["program"]) if node["kind"] == "formula" else None,
        source=source,
        ranges=_ranges([entry for entry in fit.inputs if entry.name in problem.x]),
    )
    factor = (friction_factor_between(fit.target, problem.sample.target) or 1.0) * _unit_factor(fit, problem)
    if factor != 1:
        prior = prior.rescaled(factor, in_logs=True)
    return problem, _checked(replace(prior, shown=column(PRIOR)), problem)


def simulated_part(problem: Problem) -> Problem:
    """The CFD rows, for a fit of their own."""
    defaults = {name: FitSpec.model_fields[name].default for name in ABOUT_THE_MODEL}
    models = None if problem.spec.thorough else list(FOR_A_PRIOR)
    spec = problem.spec.model_copy(update=defaults | {"models": models})
    return with_blocks_if_one_tube(replace(problem.take(problem.simulated), spec=spec, form=None))


def prior_from_cfd(simulation: FitResult) -> Prior:
    winner, sample = simulation.winner, simulation.problem.sample
    node = winner.fitted.node
    return Prior(
        node,
        expr=from_program(node["program"]) if node["kind"] == "formula" else None,
        shown=winner.fitted.formula if node["kind"] == "formula" and winner.formula else column(PRIOR),
        source=f"the CFD rows' {simulation.best} model",
        ranges={
            name: (float(x.min()), float(x.max())) for name, x in simulation.problem.x.items() if x.dtype != object
        },
        rows=sample,
    )


def with_blocks_if_one_tube(problem: Problem) -> Problem:
    """Where all the scored rows are of one geometry, blocks of its curve are left out in its place."""
    sample, sweep = problem.sample, problem.geometries.sweep
    if sweep is None or len(np.unique(sample.groups[problem.scored])) > 1:
        return problem
    distinct = np.unique(problem.x[sweep][problem.scored])
    ranks = np.searchsorted(distinct, problem.x[sweep]).clip(max=len(distinct) - 1)
    blocks = ranks * min(BLOCKS, len(distinct)) // len(distinct)
    codes = np.where(problem.scored, blocks, sample.groups + BLOCKS)
    description = f"one geometry, in {blocks[problem.scored].max() + 1} blocks of {sweep}"
    geometries = problem.geometries._replace(codes=codes, description=description, in_blocks=True)
    return replace(problem, geometries=geometries, sample=replace(sample, groups=codes, is_one_geometry=True))


def _ranges(inputs: Sequence[Input]) -> dict[str, tuple[float, float]]:
    return {entry.name: (entry.low, entry.high) for entry in inputs if not entry.levels}


def _unit_factor(fit: Fit, problem: Problem) -> float:
    given, wanted = fit.document["unit"], problem.unit
    if not given or not wanted or given == wanted:
        return 1.0
    zero, one = convert(np.array([0.0, 1.0]), given, wanted, f"--prior {fit.target}")
    if zero:
        raise InputError(f"--prior gives {fit.target} in {given}, and the table has it in {wanted}. Use one unit.")
    return float(one)


def _with_levels_of(known: Sequence[Input], problem: Problem) -> Problem:
    levels = {entry.name: list(entry.levels) for entry in known if entry.levels}
    inputs = []
    for entry in problem.sample.inputs:
        if strange := sorted(set(entry.levels) - set(levels.get(entry.name, entry.levels))):
            raise InputError(f"--prior knows {entry.name} only as {', '.join(levels[entry.name])}, not {strange[0]}.")
        inputs.append(entry._replace(levels=levels.get(entry.name, entry.levels)))
    return replace(problem, sample=replace(problem.sample, inputs=inputs, columns=numeric_columns(inputs, problem.x)))


def _with_limits_of(fit: Fit, problem: Problem) -> Problem:
    family, earlier = problem.sample.family, fit.own_family
    if family is None or earlier is None or earlier.name != family.name or not earlier.limits.learned:
        return problem
    return replace(problem, sample=replace(problem.sample, family=family.with_limits(earlier.limits)))


def _with_constants(part: Any, constants: Mapping[str, Any]) -> Any:
    """A predictor, with numbers in place of some of its inputs."""
    if not constants:
        return part
    if isinstance(part, dict):
        return {key: _with_constants(value, constants) for key, value in part.items()}
    if not isinstance(part, list):
        return part
    if len(part) == 2 and part[0] == "input" and part[1] in constants:
        return ["const", constants[part[1]]]
    return [_with_constants(item, constants) for item in part]


def _checked(prior: Prior, problem: Problem) -> Prior:
    sample = problem.sample
    invalid = ~np.isfinite(sample.linked(prior.values(sample)))
    if invalid.any():
        kind = "positive" if sample.is_log else "finite"
        raise InputError(f"--prior has no {kind} value in {list_rows(problem.rows[invalid])}. Check its inputs.")
    return prior
