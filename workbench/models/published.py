"""Published correlations as models: unfitted, as a prior, or with their constants refitted."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..formula import Expr, as_expr, column, parameter
from ..physics import CORRELATIONS, Correlation, Family, InputError, get_family
from ..physics.family import FRICTION_OUTPUTS, OUTPUTS
from ..physics.friction import friction_factor_between
from ..physics.limits import PUBLISHED as PUBLISHED_LIMITS
from ..physics.limits import matching_Re
from .formulas import PUBLISHED, fit_form
from .inference import entry
from .residual import average_level, residual_of
from .sample import Fitted, Sample, formula_node
from .solver import Controls, Objective, solve

CALIBRATION_SPAN = 10.0  # a recalibrated constant stays within this factor of its neutral start
LONGEST_PRINTED = 120  # nodes
# A constant is refitted only if this share of its effect is its own, and not that of those before it.
INDEPENDENT_SHARE = 0.02
ROWS_PER_CONSTANT = 2
MAIN_TERM_SLACK = 0.5
TRIAL_POINTS = 2000  # over a family's ranges, at which a refit must stay positive
LOOSE_ERROR = 0.25  # a standard error above this, and above the published value, says nothing of a constant


def has_prior(sample: Sample) -> bool:
    if sample.family is None:
        return False
    return ("f_darcy" if is_pressure_drop(sample) else sample.target) in sample.family.outputs


def is_pressure_drop(sample: Sample) -> bool:
    return sample.target_quantity == "dp" and sample.is_log


def _traced(sample: Sample, constants: Mapping[str, Mapping[str, Any]]) -> Expr:
    family = sample.family
    assert family is not None
    return as_expr(family.output(sample.target, {name: column(name) for name in family.inputs}, constants))


def family_prior(sample: Sample, recalibrate: bool) -> Expr:
    """The family's default model. `recalibrate` refits, on this sample, the constants that we fitted."""
    if is_pressure_drop(sample):
        # For one tube and one fluid, the pressure drop is a constant times f Re^2.
        shape = _traced(replace(sample, target="f_darcy"), {}) * column("Re") ** 2.0
        return average_level(residual_of(shape, sample)) * shape
    calibration = sample.family.calibration if sample.family else None
    if not recalibrate or calibration is None:
        return _traced(sample, {})
    start = calibration.neutral_start
    expr = _traced(sample, {calibration.correlation.name: {name: parameter(name) for name in start}})
    bounds = {name: (value / CALIBRATION_SPAN, value * CALIBRATION_SPAN) for name, value in start.items()}
    relative = replace(sample, loss="log", weights=sample.linked_weights)
    return solve(expr, relative, Controls(start=start, bounds=bounds, search=False)).expr


def fit_published(sample: Sample, recalibrate: bool) -> Fitted:
    node = formula_node(family_prior(sample, recalibrate))
    learned = sample.family.limits.constants if sample.family else 0
    return Fitted(node, formula=column(PUBLISHED), constants=learned, uses_prior=True, family=sample.family)


def refit_template(name: str, sample: Sample) -> tuple[Expr, dict[str, float]]:
    """A correlation or a family's model with its constants as parameters, and their published values."""
    if name in CORRELATIONS:
        source = CORRELATIONS[name]
        arguments = {key: column(key) for key in source.inputs} | {key: parameter(key) for key in source.constants}
        expr, factor = source.formula(**arguments), _conversion(source, sample.target)
        return (expr if factor == 1 else factor * expr), source.constants
    parts = refit_parts(sample.family or name, sample.target)
    constants = {part.name: {key: parameter(f"{part.name}.{key}") for key in part.constants} for part in parts}
    old = {f"{part.name}.{key}": value for part in parts for key, value in part.constants.items()}
    return _traced(sample, constants), old


def refit_parts(family: Family | str, target: str) -> tuple[Correlation, ...]:
    """The correlations that a family's value of `target` is built from."""
    if isinstance(family, str):
        family = get_family(family)
    targets = [name for name in family.outputs if name != "tef"]
    if target not in targets:
        raise InputError(f"--refit {family.name} needs a target among {', '.join(targets)}, not {target}.")
    parts = family.parts["f_darcy" if target in FRICTION_OUTPUTS else "Nu"]
    if not any(part.constants for part in parts):
        raise InputError(
            f"--refit: the formula for {target} in the family {family.name} has no named constants. "
            "List those to refit under [constants] in its file, and use their names in the formula."
        )
    return parts


def _parts_by_prefix(name: str, sample: Sample) -> dict[str, Correlation]:
    """Each correlation of a refit, by what stands before the dot in the names of its constants."""
    if name in CORRELATIONS:
        return {"": CORRELATIONS[name]}
    return {part.name: part for part in refit_parts(sample.family or name, sample.target)}


def _conversion(source: Correlation, target: str) -> float:
    factor = friction_factor_between(source.output, target)
    if target in OUTPUTS and target != source.output and factor is None:
        raise InputError(f"{source.name} gives {source.output}, so it cannot be refitted to {target}.")
    return factor or 1.0


def fit_unchanged(name: str, sample: Sample) -> Fitted:
    """One correlation with its published constants."""
    expr, old = refit_template(name, sample)
    return _readable(fit_form(expr, sample, Controls(fixed=old)))


def fit_refit(name: str, sample: Sample, controls: Controls) -> Fitted:
    """Refit the constants that these rows can determine. The others keep their published values."""
    expr, old = refit_template(name, sample)
    start = {**old, **controls.start, **controls.fixed}
    free = _determinable(expr, sample, start, [key for key in old if key not in controls.fixed], name)
    while True:
        held = {key: value for key, value in start.items() if key not in free}
        fitted = fit_form(expr, sample, replace(controls, start=start, fixed=held, search=False, steps=200))
        # A term that the rows barely feel can run away, and then explode where there are no rows.
        loose = [key for key in free if (fitted.parameters[key]["stderr"] or 0) > max(abs(old[key]), LOOSE_ERROR)]
        loose = loose or _unphysical(name, sample, fitted, free)
        if not loose or len(free) == 1:
            break
        free.remove(loose[-1])
    fitted.uses_prior = name not in CORRELATIONS
    fitted.family = sample.family
    for key, value in old.items():
        kept = key in held and key not in controls.fixed
        found = entry(held[key], status="kept") if kept else fitted.parameters[key]
        fitted.parameters[key] = found | {"published": value}
    if count := len(held) - len(controls.fixed):
        fitted.warnings.append(
            f"{count} of the {len(old)} constants cannot be determined from these rows, and stay as published."
        )
    return _readable(fitted)


@np.errstate(all="ignore")
def _unphysical(name: str, sample: Sample, fitted: Fitted, free: list[str]) -> list[str]:
    """The free constants of any part of a family that, as refitted, turns negative where the published one works."""
    if name in CORRELATIONS or sample.family is None:
        return []
    rng, x = np.random.default_rng(0), {}
    for key, (low, high) in sample.family.ranges.items():
        x[key] = np.exp(rng.uniform(np.log(low or high / 1000), np.log(high), TRIAL_POINTS))
    for prefix, part in _parts_by_prefix(name, sample).items():
        own = [key for key in free if key.rpartition(".")[0] == prefix]
        refitted = {key.rpartition(".")[2]: fitted.parameters[key]["value"] for key in own}
        arguments = [x[key] for key in part.inputs]
        meant = np.asarray(part.formula(*arguments) > 0)
        # A family blends a part into its neighbours, so one that was positive everywhere must stay so.
        if part.applies and not meant.all():
            meant &= part.applies(x)
        if len(own) > 1 and np.any(meant & np.logical_not(part.formula(*arguments, **refitted) > 0)):
            return own
    return []


def _readable(fitted: Fitted) -> Fitted:
    if fitted.formula is not None and fitted.formula.size() > LONGEST_PRINTED:
        fitted.formula = None
    return fitted


@np.errstate(all="ignore")
def _determinable(expr: Expr, sample: Sample, start: Mapping[str, float], wanted: list[str], name: str) -> list[str]:
    objective = Objective(expr, sample, {})
    jacobian = objective.jacobian(np.array([start[key] for key in objective.names]))
    effects = dict(zip(objective.names, jacobian.T, strict=True))
    chosen: list[str] = []
    basis = np.empty((len(sample), 0))
    quota: dict[str, float] = {}
    parts = _parts_by_prefix(name, sample)
    for key in _levels_first(wanted, effects, start, sample):
        part = key.rpartition(".")[0]
        if part not in quota:
            quota[part] = _rows_served(parts[part], sample, effects[key]) / ROWS_PER_CONSTANT
        effect = effects[key] / (np.linalg.norm(effects[key]) or 1.0)
        own = effect - basis @ (basis.T @ effect)
        first = not any(other.rpartition(".")[0] == part for other in chosen)
        if np.linalg.norm(own) > INDEPENDENT_SHARE and quota[part] >= (1 / ROWS_PER_CONSTANT if first else 1):
            chosen.append(key)
            quota[part] -= 1
            basis = np.column_stack([basis, own / np.linalg.norm(own)])
    return chosen


def _levels_first(
    keys: list[str], effects: Mapping[str, np.ndarray], start: Mapping[str, float], sample: Sample
) -> list[str]:
    """The constants in their own order, but each part's main coefficient first: few rows must go to that one."""
    in_logarithm = np.sqrt(sample.weights) * (1.0 if sample.loss == "log" else sample.y)

    def unlike_a_factor(key: str) -> float:
        # A factor on the whole value changes it by 1% for each 1% of its own.
        return abs(float(np.max(np.abs(effects[key] * start[key] / in_logarithm))) - 1)

    ordered = []
    for part in dict.fromkeys(key.rpartition(".")[0] for key in keys):
        own = [key for key in keys if key.rpartition(".")[0] == part]
        main = next((key for key in own if unlike_a_factor(key) < MAIN_TERM_SLACK), own[0])
        ordered += [main, *(key for key in own if key != main)]
    return ordered


def _rows_served(part: Correlation, sample: Sample, effect: np.ndarray) -> int:
    touched = effect != 0
    if part.applies is None:
        return int(np.count_nonzero(touched))
    x, family = dict(sample.columns), sample.family
    if family and family.limits.learned:  # `applies` knows only the published limits
        x["Re"] = matching_Re(x["Re"], family.transition(x), family.with_limits(PUBLISHED_LIMITS).transition(x))
    return int(np.count_nonzero(touched & part.applies(x)))
