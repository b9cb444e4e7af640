"""The choice of the predictor, and of the correlation for publishing. docs/validation.md gives the rule."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import stdtrit

from ..models.candidate import Kind
from ..models.residual import held_exponents
from ..models.sample import percent_errors
from .outcome import FAILED, Outcome
from .problem import Problem

CONFIDENCE = 0.95  # one-sided, of the paired test
AS_GOOD = 1.05  # times the blend's error
RIG_ERROR = 3.0  # percent: a formula that predicts this well leaves little but the rig's own scatter
MOST_GIVEN_UP = 1.25  # times the lowest error: what simplicity may cost, however noisy the scores
ENOUGH_GEOMETRIES = 9
INDISTINGUISHABLE = 0.005  # percent

FoldErrors = Mapping[str, np.ndarray]  # by fold, weighted so that their mean is cv_mape; the simplest model first


def _chance(errors: np.ndarray, others: np.ndarray) -> float:
    """The paired t test: how large a mean difference between two models' errors chance could give."""
    count = len(errors)
    return float(stdtrit(count - 1, CONFIDENCE) * np.std(errors - others, ddof=1) / np.sqrt(count)) if count > 1 else 0


def simplest_of_the_best(errors: FoldErrors) -> str:
    """The first model that the one with the lowest error does not clearly beat."""
    lowest = min(errors.values(), key=np.mean)

    def is_unbeaten(own: np.ndarray) -> bool:
        allowed = min(lowest.mean() + _chance(own, lowest), MOST_GIVEN_UP * lowest.mean())
        return bool(own.mean() <= allowed + INDISTINGUISHABLE)

    return next(name for name, own in errors.items() if is_unbeaten(own))


def choose(errors: FoldErrors, blend: str, known: Sequence[str], laws: Sequence[str], geometries: int) -> str:
    """The blend, unless something that was `known` before the rows, or one of their `laws`, is surely as good."""
    as_good = {}
    for name in (name for name in errors if name in (*known, *laws)):
        own, bar = errors[name].mean(), errors[blend].mean()
        is_sure = own <= RIG_ERROR or own + _chance(errors[name], errors[blend]) <= bar
        # A few geometries can hardly improve on what many others have shown.
        is_established = name in known and geometries < ENOUGH_GEOMETRIES
        if (is_sure or is_established) and own <= AS_GOOD * bar + INDISTINGUISHABLE:
            as_good[name] = errors[name]
    return simplest_of_the_best(as_good) if as_good else blend


def choose_unvalidated(residuals: Mapping[str, np.ndarray], constants: Mapping[str, float]) -> str:
    """With no rows left out: by the Bayesian information criterion. A learner wins only among learners."""
    criteria = {}
    for name in [name for name in residuals if np.isfinite(constants[name])] or residuals:
        rows, count = len(residuals[name]), np.nan_to_num(constants[name], posinf=0)
        criteria[name] = rows * np.log(np.mean(residuals[name] ** 2) + 1e-24) + count * np.log(rows)
    # A difference below 2 is not worth a mention, so the simpler model keeps it.
    return next(name for name, value in criteria.items() if value <= min(criteria.values()) + 2)


class Contest:
    """`ridge` is the power law that tells which exponents the rows determine."""

    def __init__(self, problem: Problem, folds: list[np.ndarray], ridge: Outcome | None) -> None:
        self.scored, self.ridge = problem.scored, ridge
        self.sample = problem.sample.take(self.scored)
        self.folds = [fold[self.scored] for fold in folds]
        self.geometries = len(np.unique(self.sample.groups))
        self.are_named = bool(problem.spec.models)

    def predictor(self, outcomes: Mapping[str, Outcome], asked: Sequence[str]) -> tuple[str, str]:
        """The winner's name, and why it won. `asked` names the models that the user's options call for."""
        entered = list(outcomes.values())
        blend = next((outcome.name for outcome in entered if outcome.kind is Kind.BLEND and self.folds), None)
        laws = [outcome.name for outcome in entered if self._is_determined_law(outcome)]
        if any(outcome.fitted.rests_on for outcome in entered):
            # The user's prior knows geometries that were not measured, and no score tests that.
            can_refute = self.folds and not blend and not self.sample.is_one_geometry
            admitted = [*asked, *(laws if can_refute else ())]
            entered = [outcome for outcome in entered if outcome.fitted.rests_on or outcome.name in admitted]
        if not self.are_named:
            entered = [outcome for outcome in entered if self._is_sane(outcome) or outcome.name in asked] or entered
        if blend is None:
            best = self._simplest(entered)
            how = "on left-out rows" if self.folds else "on the fitted rows, for its number of constants"
            return best, f"{best} is the simplest model that no other clearly beats {how}." * (len(entered) > 1)
        known = [outcome.name for outcome in entered if outcome.kind is Kind.KNOWN]
        best = choose(self._errors(entered), blend, known, laws, self.geometries)
        if best == blend:
            return (
                best,
                "The blend is the predictor, as no known correlation and no law of these rows is surely as good.",
            )
        what = "was known before these rows" if best in known else "is a law that these rows determine"
        return best, f"{best} {what}, and predicts left-out rows as well as the blend."

    def correlation(self, outcomes: Mapping[str, Outcome], winner: Outcome) -> Outcome | None:
        """The formula for publishing: the winner, or else the simplest sane one that no other clearly beats."""
        if winner.is_formula:
            return winner
        entered = {**outcomes, **({self.ridge.name: self.ridge} if self.ridge else {})}
        formulas = [outcome for outcome in entered.values() if outcome.is_formula and self._is_sane(outcome)]
        if winner.fitted.rests_on:
            formulas = [outcome for outcome in formulas if outcome.fitted.rests_on] or formulas
        if not formulas:
            return None
        simplest = entered[self._simplest(formulas)]
        # A formula that imitates the blend cannot have been lucky on the rows, so it need only be better.
        errors = self._errors(formulas)
        for taught in (outcome for outcome in formulas if outcome.fitted.is_taught and self.folds):
            if AS_GOOD * errors[taught.name].mean() < errors[simplest.name].mean():
                simplest = taught
        return simplest

    def _simplest(self, outcomes: list[Outcome]) -> str:
        if self.folds:
            return simplest_of_the_best(self._errors(outcomes))
        sample, residuals = self.sample, {}
        for outcome in outcomes:
            misses = sample.linked(outcome.in_sample[self.scored]) - sample.linked(sample.y)
            residuals[outcome.name] = np.nan_to_num(misses, nan=np.inf)
        return choose_unvalidated(residuals, {outcome.name: outcome.fitted.constants for outcome in outcomes})

    def _errors(self, outcomes: list[Outcome]) -> FoldErrors:
        errors = {}
        for outcome in outcomes:
            by_row = np.nan_to_num(np.abs(percent_errors(outcome.judged[self.scored], self.sample.y)), nan=FAILED)
            errors[outcome.name] = np.array([by_row[fold].sum() for fold in self.folds]) * len(self.folds) / len(by_row)
        return errors

    def _is_sane(self, outcome: Outcome) -> bool:
        """False for a least-squares formula in an input whose exponent the ridge fit had to hold."""
        fitted, ridge = outcome.fitted, self.ridge
        if outcome.kind is not Kind.FORMULA or fitted.is_taught or not fitted.formula or not ridge or ridge is outcome:
            return True
        held = {name for name, found in ridge.fitted.parameters.items() if found["status"] != "fitted"}
        held -= {name for name, found in fitted.parameters.items() if found["status"] == "fixed"}
        lacks_prandtl = held & set(held_exponents(self.sample)) and not (fitted.uses_prior or fitted.rests_on)
        return not (lacks_prandtl or held & set(fitted.formula.names("input")))

    def _is_determined_law(self, outcome: Outcome) -> bool:
        """Whether a formula came from the rows alone, with sane exponents and a geometry to spare."""
        sample = self.sample
        if outcome.kind is not Kind.FORMULA or outcome.fitted.is_taught or not self._is_sane(outcome):
            return False
        varied = {entry.name for entry in sample.inputs if not entry.levels and sample.varies(entry.name)}
        is_spare = self.geometries > len(varied - set(sample.flow)) + 1
        return is_spare and not varied.intersection(outcome.not_determined)
