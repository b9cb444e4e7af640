"""The candidates that are formulas or correlations known before the rows: as they stand, or with fitted constants."""

from dataclasses import replace

from ..formula import column, from_program, parameter
from ..physics import CORRELATIONS, InputError
from ..physics.limits import PUBLISHED as PUBLISHED_LIMITS
from .candidate import FitOptions
from .formulas import PRIOR, PUBLISHED, fit_form, fit_power
from .prior import Prior, formula_prior
from .published import family_prior, fit_published, fit_refit, fit_unchanged, has_prior
from .residual import residual_of
from .ridge import fit_ridge
from .sample import Fitted, Sample
from .solver import Controls


def published_prior(sample: Sample, options: FitOptions) -> Prior | None:
    """The family's correlation, if it has one for the target."""
    if not has_prior(sample):
        return None
    return formula_prior(family_prior(sample, options.recalibrate), column(PUBLISHED), is_published=True)


def power_prior(sample: Sample, options: FitOptions) -> Prior:
    if "power" not in sample.memo:
        expr = from_program(power(sample, None, options).node["program"])
        sample.memo["power"] = formula_prior(expr, is_power_law=True)
    return sample.memo["power"]


def published(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted:
    if sample.family and sample.family.limits.learned:
        sample = replace(sample, family=sample.family.with_limits(PUBLISHED_LIMITS))
    if options.refit in CORRELATIONS:
        return replace(fit_unchanged(str(options.refit), sample), family=sample.family)
    return fit_published(sample, options.recalibrate)


def learned_limits(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted | None:
    if options.is_final and not (sample.family and sample.family.limits.learned):
        return None
    return fit_published(sample, options.recalibrate)


def unfitted_prior(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted:
    assert prior is not None
    return Fitted(prior.node, formula=prior.shown, constants=0, rests_on=prior.source)


def level_of(prior: Prior, sample: Sample, controls: Controls | None = None) -> Fitted:
    """The one constant that best takes a prior to the rows: a factor, or an offset if the target changes sign."""
    name = "C" if sample.is_log else "offset"
    start = {name: 1.0 if sample.is_log else 0.0}
    return fit_form(parameter(name), residual_of(prior, sample), replace(controls or Controls(), start=start))


def rescaled_prior(prior: Prior, sample: Sample) -> Prior:
    key = ("rescaled", prior)
    if key not in sample.memo:
        (level,) = level_of(prior, sample).parameters.values()
        sample.memo[key] = prior.rescaled(level["value"], sample.is_log)
    return sample.memo[key]


def rescaled(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted:
    assert prior is not None
    level = level_of(prior, sample, Controls(robust=options.controls.robust))
    (constant,) = level.parameters.values()
    moved = prior.rescaled(constant["value"], sample.is_log)
    learned = sample.family.limits.constants if sample.family and prior.is_published else 0
    return replace(
        level,
        node=moved.node,
        formula=moved.shown,
        constants=1 + learned,
        uses_prior=prior.is_published,
        rests_on=prior.source,
    )


def form(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted:
    assert options.form is not None
    expr, rests_on = options.form, ""
    if PRIOR in expr.names("input") and PRIOR not in sample.columns:
        if prior is None or prior.expr is None:
            raise InputError(f"--form: '{PRIOR}' needs a --prior that is a formula. Use --models symbolic-residual.")
        expr, rests_on = expr.substitute("input", {PRIOR: prior.expr}), prior.source
    if PUBLISHED not in expr.names("input") or PUBLISHED in sample.columns:
        return replace(fit_form(expr, sample, options.controls), rests_on=rests_on)
    if not has_prior(sample):
        raise InputError(f"--form: '{PUBLISHED}' needs --family, and a target that the family has a correlation for.")
    return fit_form(expr, sample, options.controls, family_prior(sample, options.recalibrate))


def refit(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted:
    return fit_refit(str(options.refit), sample, options.controls)


def power(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted:
    return fit_power(sample, _power_controls(options))


def ridge(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted:
    return fit_ridge(sample, _power_controls(options))


def _power_controls(options: FitOptions) -> Controls:
    if options.form is not None or options.refit:  # --start, --fix and --bounds belong to that formula
        return Controls(robust=options.controls.robust, seed=options.controls.seed)
    return options.controls
