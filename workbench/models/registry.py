"""Every candidate, from the simplest to the most complex, which is the order of preference between close scores."""

from importlib import import_module
from typing import Any

from ..physics import InputError, unknown
from . import known
from .candidate import Candidate, FitOptions, Kind, Method, Requirement, Situation
from .formulas import check_controls, power_law
from .prior import Prior
from .published import has_prior, refit_template
from .sample import Fitted, Sample
from .wrappers import (
    Learner,
    alone,
    hurried_beside_a_good_prior,
    on_all_rows,
    on_any_prior,
    on_residual,
    robust,
    with_synthetic_rows,
)


def learner(module: str) -> Learner:
    """The `fit` of a module that is loaded on first use, as its library takes longer to load than a formula to fit."""

    def fit(sample: Sample, prior: Prior, options: FitOptions) -> Fitted:
        return import_module(f".{module}", __package__).fit(sample, prior, options)

    return robust(fit)


def known_form(name: str, method: Method, need: Requirement, **more: Any) -> Candidate:
    return Candidate(name, Kind.KNOWN, method, (need,), is_quick=True, **more)


def a_correlation(situation: Situation) -> str | None:
    sample = situation.sample
    if has_prior(sample) or situation.options.refit:
        return None
    if sample.family:
        return f"a target that {sample.family.name} has a correlation for, such as f_darcy or Nu"
    return "--family"


def regime_limits(situation: Situation) -> str | None:
    family = situation.sample.family
    return None if family and family.has_regimes and has_prior(situation.sample) else "a --family with regime limits"


def own_prior(situation: Situation) -> str | None:
    return None if situation.has_own_prior else "--prior"


def any_prior(situation: Situation) -> str | None:
    return None if situation.has_own_prior or has_prior(situation.sample) else "--prior or --family"


def a_form(situation: Situation) -> str | None:
    return "--form" if situation.options.form is None else None


def a_refit(situation: Situation) -> str | None:
    return None if situation.options.refit else "--refit"


symbolic, blend, gaussian, boosting = (learner(name) for name in ("symbolic", "blend", "gaussian", "boosting"))

# Every fit runs this one: it tells which exponents are determined, and is the correlation if no other formula is.
RIDGE = Candidate("power-ridge", Kind.FORMULA, on_all_rows(robust(known.ridge)), is_quick=True)
CANDIDATES = (
    known_form("published", known.published, a_correlation, is_asked_for=lambda given: given.refit),
    known_form("prior", known.unfitted_prior, own_prior),
    known_form("learned-limits", known.learned_limits, regime_limits),
    known_form("rescaled", known.rescaled, any_prior),
    known_form("form", on_all_rows(known.form), a_form, is_asked_for=lambda given: given.form),
    known_form("refit", on_all_rows(known.refit), a_refit, is_asked_for=lambda given: given.refit),
    Candidate("power", Kind.FORMULA, on_all_rows(known.power), is_quick=True),
    RIDGE,
    Candidate("symbolic-residual", Kind.FORMULA, on_residual(symbolic), (any_prior,), variant_of="symbolic"),
    Candidate(
        "symbolic", Kind.FORMULA, hurried_beside_a_good_prior(alone(symbolic)), is_asked_for=lambda given: given.pick
    ),
    Candidate("blend", Kind.BLEND, on_any_prior(blend)),
    Candidate("gp-residual", Kind.LEARNER, on_residual(gaussian), variant_of="gp"),
    Candidate("gp", Kind.LEARNER, alone(gaussian)),
    Candidate("xgboost-residual", Kind.LEARNER, on_residual(boosting), variant_of="xgboost"),
    Candidate("xgboost-synthetic", Kind.LEARNER, with_synthetic_rows(boosting), (any_prior,), variant_of="xgboost"),
    Candidate("xgboost", Kind.LEARNER, alone(boosting)),
    Candidate("average", Kind.AVERAGE, lambda sample, prior, options: None),  # the study forms it from the others
)
# These compete on CFD rows that are to serve as a prior, where nobody reads the formula.
FOR_A_PRIOR = ("power", "blend")
# Named in --models, these run even with no prior, on a power law in its place.
ON_A_POWER_LAW = ("symbolic-residual", "xgboost-synthetic")


def candidate_named(name: str) -> Candidate:
    for candidate in CANDIDATES:
        if candidate.name == name.lower():
            return candidate
    raise InputError(f"--models: {unknown('model', name, [candidate.name for candidate in CANDIDATES])}")


def competing(situation: Situation) -> list[Candidate]:
    """The candidates that the user named, with their variants, or else all that apply to these data."""
    options = situation.options
    named = [candidate_named(name) for name in options.models]
    for candidate in named:
        if candidate.name not in ON_A_POWER_LAW and (missing := candidate.lacks(situation)):
            raise InputError(f"--models {candidate.name} needs {missing}.")
    if options.synthetic and not has_prior(situation.sample):
        raise InputError("--synthetic needs --family, and a target that the family has a correlation for.")
    applying = [candidate for candidate in CANDIDATES if candidate.applies_to(situation)]
    names = {candidate.name for candidate in named}
    wanted = named + [candidate for candidate in applying if candidate.variant_of in names]
    wanted += [candidate for candidate in applying if candidate.is_asked_for(options)]
    if not wanted:
        # With no validation, nothing could show that a learner is better.
        kinds = list(Kind) if options.is_validated else [Kind.KNOWN, Kind.FORMULA]
        wanted = [candidate for candidate in applying if candidate.kind in kinds]
    if all(candidate.kind is Kind.AVERAGE for candidate in wanted):
        raise InputError("--models average needs other models to average.")
    check_controls(options.controls, _parameters(situation, wanted))
    return [candidate for candidate in CANDIDATES if candidate in wanted]


def _parameters(situation: Situation, wanted: list[Candidate]) -> list[str]:
    """The names that --start, --fix and --bounds may use."""
    sample, options = situation.sample, situation.options
    names = options.form.names("param") if options.form is not None else []
    if options.refit:
        names += list(refit_template(options.refit, sample)[1])
    if not names and (candidate_named("power") in wanted or RIDGE in wanted):
        names = power_law(sample, options.controls.fixed)[0].names("param")
    return names
