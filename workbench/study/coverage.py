"""Each candidate's interval, and how often the same rule held the geometries that were left out."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..models.prior import Prior
from ..physics.family import ASSUMED_PR
from ..runtime import published
from ..runtime.fitted_output import least_half_width
from ..runtime.growth import grown
from ..runtime.space import coordinates, nearest, widening
from .ground import Ground
from .intervals import EXPONENT_DEVIATION, Design, Interval, expected_scatter, log_likelihood
from .outcome import Outcome
from .problem import Problem

FAILED_MISS = float(np.log(10))
MOST_ROWS = 500  # of a fold, for its likelihood


class _Fold:
    """Some rows, and what the rows without them could know."""

    def __init__(self, problem: Problem, rows: np.ndarray, others: np.ndarray) -> None:
        self.rows, self.sample = rows, problem.sample.take(rows)
        self.ground = Ground(problem.sample.take(others), problem.sample.take(others | problem.simulated))
        self.design = Design(self.ground)
        self._position = coordinates(self.sample.inputs, self.sample.columns)
        self._distance = nearest(self.ground.points, self._position)[0]
        self._reach = self.ground.reach(self.sample)
        self._variances: dict[float, np.ndarray] = {}
        self._floors: dict[tuple[int, bool], Any] = {}

    def log_likelihood(self, errors: np.ndarray, deviation: float) -> np.ndarray:
        some = np.arange(0, len(self.sample), 1 + len(self.sample) // MOST_ROWS)
        if deviation not in self._variances:
            self._variances[deviation] = self.design.variances(self.sample.take(some), self._distance[some], deviation)
        return log_likelihood(errors[self.rows][some], self._variances[deviation], self.sample.groups[some])

    def half_widths(self, interval: Interval, outcome: Outcome) -> np.ndarray:
        """By the runtime's own functions, so that these are the intervals that a prediction would give."""
        widths = interval.half_width * widening(self._distance, interval.reference_distance)
        widths = grown(widths, interval.growth, self._position, self._reach)
        family, uses_prior = outcome.fitted.family, outcome.fitted.uses_prior
        if family is None:
            return widths
        if (key := (id(family), uses_prior)) not in self._floors:
            assumed = {"Pr": ASSUMED_PR, **family.defaults}
            x = {name: np.full(len(widths), value) for name, value in assumed.items()} | dict(self.sample.columns)
            self._floors[key] = least_half_width(
                family,
                self.sample.target,
                x,
                widths=published.half_widths(family, x, published.range_flags(family, x)),
                distance=self._distance if uses_prior else None,
                untested_regimes=self.ground.untested_regimes(family),
            )
        return np.maximum(widths, self._floors[key])


@np.errstate(all="ignore")
def calibrate(outcomes: Iterable[Outcome], problem: Problem, masks: list[np.ndarray], prior: Prior | None) -> None:
    """Give each outcome its interval. A fold is covered, or not, by the interval that the other folds' errors give."""
    sample, scored = problem.sample, problem.scored
    real = sample.take(scored)
    design, unit = Design(Ground(real, sample.take(scored | problem.simulated))), real.error_unit
    folds = [_Fold(problem, mask & scored, scored & ~mask) for mask in masks] or [_Fold(problem, scored, scored)]
    # A prior that was made from rows like these leaves less to learn.
    is_prior_near = prior is None or prior.covered(real) is not None
    for outcome in outcomes:
        fitted = outcome.fitted
        deviation = EXPONENT_DEVIATION / (2 if fitted.uses_prior or (fitted.rests_on and is_prior_near) else 1)
        errors = np.fmin(np.abs(sample.linked(outcome.judged) - sample.linked(sample.y)), FAILED_MISS * unit) / unit
        if not masks:  # a learner can pass through its own rows
            errors = np.maximum(errors, fitted.inner_miss / unit)
        likelihoods = [fold.log_likelihood(errors, deviation) for fold in folds]
        outcome.interval = design.interval(expected_scatter(likelihoods), deviation, unit)
        if masks:
            widths = np.full(len(sample), np.nan)
            for number, fold in enumerate(folds):
                scatter = expected_scatter(likelihoods[:number] + likelihoods[number + 1 :])
                widths[fold.rows] = fold.half_widths(fold.design.interval(scatter, deviation, unit), outcome)
            outcome.left_out_half_width = widths
            outcome.covered = np.abs(sample.linked(outcome.judged) - sample.linked(sample.y)) <= widths
            outcome.interval = outcome.interval._replace(coverage=float(outcome.covered[scored].mean()))
