"""Which models compete, and how each is fitted to a set of rows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..formula import Expr, column, from_program
from ..models.formulas import PUBLISHED, check_controls, fit_form, fit_power, power_law
from ..models.published import family_prior, fit_published, fit_refit, fit_unchanged, has_prior, refit_template
from ..models.residual import average_level
from ..models.sample import Fitted, Sample
from ..models.solver import Controls, robust_weights
from ..physics import CORRELATIONS, InputError, unknown
from .problem import Problem
from .spec import FitSpec

# From the simplest to the most complex, which is the order of preference between close scores.
CANDIDATES = (
    *("published", "form", "refit", "power", "symbolic-residual", "symbolic"),
    *("gp-residual", "gp", "xgboost-residual", "xgboost-synthetic", "xgboost", "average"),
)
QUICK = ("published", "form", "refit", "power")  # not worth sending to another process
SYNTHETIC_ROWS = 200


class Recipe(NamedTuple):
    """Everything but the rows. It holds nothing that depends on a target's value."""

    spec: FitSpec
    form: Expr | None
    recalibrate: bool


def plan(problem: Problem) -> list[str]:
    spec, with_prior = problem.spec, has_prior(problem.sample)
    given = [name for name, value in (("form", spec.form), ("refit", spec.refit), ("symbolic", spec.pick)) if value]
    asked = [name.lower() for name in spec.models or []]
    for name in asked:
        if name not in CANDIDATES:
            raise InputError(f"--models: {unknown('model', name, CANDIDATES)}")
        if name in ("form", "refit") and name not in given:
            raise InputError(f"--models {name} needs --{name}.")
    if "published" in asked and not (with_prior or spec.refit):
        cure = (
            f"a target that {spec.family} has a correlation for, such as f_darcy or Nu" if spec.family else "--family"
        )
        raise InputError(f"--models published needs {cure}.")
    if spec.synthetic and not with_prior:
        raise InputError("--synthetic needs --family, and a target that the family has a correlation for.")
    names = {*asked, *given} or {"power", "symbolic", "gp", "xgboost", "average"}
    if spec.refit or (with_prior and not asked and not given):
        names.add("published")
    if spec.cv == "none" and not asked:
        names -= {"gp", "xgboost", "average"}  # with no validation, nothing could show that they are better
    names |= {f"{name}-residual" for name in names & {"gp", "xgboost"}}
    if with_prior:
        names |= {"symbolic-residual"} if "symbolic" in names and (asked or not spec.pick) else set()
        names |= {"xgboost-synthetic"} if "xgboost" in names else set()
    if names == {"average"}:
        raise InputError("--models average needs other models to average.")
    _check_controls(problem, names)
    return [name for name in CANDIDATES if name in names]


def _check_controls(problem: Problem, names: set[str]) -> None:
    known = problem.form.names("param") if problem.form else []
    known += list(refit_template(problem.spec.refit, problem.sample)[1]) if problem.spec.refit else []
    known += power_law(problem.sample)[0].names("param") if "power" in names and not known else []
    check_controls(_controls(problem.spec), known)


def _controls(spec: FitSpec) -> Controls:
    return Controls(spec.start, spec.fix, spec.bounds, spec.robust, seed=spec.seed)


def fit_candidate(name: str, sample: Sample, recipe: Recipe, final: bool = False) -> Fitted:
    """`final` is the fit on all rows, which people will read."""
    spec = recipe.spec
    if name == "published":
        is_single = spec.refit in CORRELATIONS
        return fit_unchanged(str(spec.refit), sample) if is_single else fit_published(sample, recipe.recalibrate)
    if spec.synthetic or name == "xgboost-synthetic":
        from .augmenting import with_synthetic

        count = spec.synthetic or SYNTHETIC_ROWS
        sample = with_synthetic(sample, _prior(sample, recipe), count, spec.seed, bool(spec.synthetic))
    if name == "form":
        assert recipe.form is not None
        on_prior = PUBLISHED in recipe.form.names("input") and PUBLISHED not in sample.columns
        return fit_form(recipe.form, sample, _controls(spec), _prior(sample, recipe) if on_prior else None)
    if name == "refit":
        return fit_refit(str(spec.refit), sample, _controls(spec))
    if name == "power":
        return _power(sample, spec)
    fitted = _learn(name, sample, recipe, final and not spec.robust)
    if spec.robust:
        residuals = np.nan_to_num(sample.linked(fitted.predict(sample)) - sample.linked(sample.y))
        weights = sample.weights * robust_weights(residuals * np.sqrt(sample.linked_weights))
        fitted = _learn(name, replace(sample, weights=weights / weights.mean()), recipe, final)
    return fitted


def _power(sample: Sample, spec: FitSpec) -> Fitted:
    # --start, --fix and --bounds belong to the formula, where there is one.
    own = Controls(robust=spec.robust, seed=spec.seed) if spec.form or spec.refit else _controls(spec)
    return fit_power(sample, own)


def _prior(sample: Sample, recipe: Recipe) -> Expr:
    if has_prior(sample):
        return family_prior(sample, recipe.recalibrate)
    return from_program(_power(sample, recipe.spec).node["program"])


def _learn(name: str, sample: Sample, recipe: Recipe, final: bool) -> Fitted:
    """Each learner's library is imported here, as it takes longer to load than a formula takes to fit."""
    spec = recipe.spec
    kind, _, variant = name.partition("-")
    prior = _prior(sample, recipe) if variant == "residual" else average_level(sample)
    if kind == "symbolic":
        from ..models.symbolic import fit_symbolic, fit_symbolic_correction

        shown = column(PUBLISHED) if has_prior(sample) else prior
        fitted = (
            fit_symbolic_correction(sample, prior, shown, seed=spec.seed, pick=spec.pick, whole_front=final)
            if variant
            else fit_symbolic(sample, spec.seed, pick=spec.pick, whole_front=final)
        )
    elif kind == "gp":
        from ..models.gaussian import fit_gaussian

        fitted = fit_gaussian(sample, prior, spec.seed)
    else:
        from .tuning import tuned_trees

        fitted = tuned_trees(sample, prior, spec.trials, spec.seed)
    fitted.uses_prior = variant == "residual" and has_prior(sample)
    return fitted
