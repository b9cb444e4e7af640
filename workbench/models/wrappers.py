"""Ways to turn one method of fitting into another: alone, on a residual, with synthetic rows, and robust."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .augmenting import with_synthetic
from .candidate import FitOptions, Method
from .known import power_prior, rescaled_prior
from .prior import Prior
from .residual import level_prior
from .sample import SYNTHETIC, Fitted, Sample
from .solver import robust_weights

SYNTHETIC_ROWS = 200

Learner = Callable[[Sample, Prior, FitOptions], Fitted]  # it learns what its prior leaves unexplained


def alone(learner: Learner) -> Method:
    """With no prior but the target's mean."""
    return on_all_rows(lambda sample, prior, options: learner(sample, level_prior(sample), options))


def hurried_beside_a_good_prior(method: Method) -> Method:
    """For a slow method that ignores the prior. Unasked, it gets little time where the prior beats a power law."""

    def hurried(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted | None:
        if prior and not (options.models or options.pick or options.thorough):
            rivals = rescaled_prior(prior, sample), power_prior(sample, options)
            misfits = [np.abs(sample.linked(rival.values(sample)) - sample.linked(sample.y)).mean() for rival in rivals]
            options = replace(options, is_outsider=bool(misfits[0] < misfits[1]))
        return method(sample, prior, options)

    return hurried


def on_residual(learner: Learner) -> Method:
    """As a correction to the prior, or where there is none, to a power law."""

    def method(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted:
        if prior is None:
            prior = power_prior(sample, options)
        elif prior.source:
            # The bias of a CFD model or of another rig does not end where the measurements do.
            prior = rescaled_prior(prior, sample)
        fitted = learner(_with_asked_rows(sample, prior, options), prior, options)
        return replace(fitted, uses_prior=prior.is_published, rests_on=prior.source)

    return method


def on_any_prior(learner: Learner) -> Method:
    """As a correction to the prior if there is one, and else alone."""
    return lambda sample, prior, options: (on_residual if prior else alone)(learner)(sample, prior, options)


def on_all_rows(method: Method) -> Method:
    """For a method that takes no prior: with the table's CFD rows, less their offset, and those of --synthetic."""

    def on_rows(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted | None:
        key = ("all rows", prior)
        if key not in sample.memo:
            sample.memo[key] = _with_asked_rows(_with_simulated_rows(sample, prior), prior, options)
        return method(sample.memo[key], prior, options)

    return on_rows


def with_synthetic_rows(learner: Learner) -> Method:
    """Alone, but also on rows from the prior that surround the data."""

    def method(sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted | None:
        if not options.synthetic:
            source = prior or power_prior(sample, options)
            source = rescaled_prior(source, sample) if source.source else source
            sample, prior = with_synthetic(sample, source, SYNTHETIC_ROWS, options.seed, whole_range=False), None
        return alone(learner)(sample, prior, options)

    return method


def robust(learner: Callable[[Sample, Any, FitOptions], Fitted]) -> Callable[[Sample, Any, FitOptions], Fitted]:
    """With --robust, fitted again with less weight on the rows that it missed by far."""

    def reweighted(sample: Sample, prior: Prior, options: FitOptions) -> Fitted:
        if not options.controls.robust:
            return learner(sample, prior, options)
        first = learner(sample, prior, replace(options, is_final=False))
        residuals = np.nan_to_num(sample.linked(first.predict(sample)) - sample.linked(sample.y))
        weights = sample.weights * robust_weights(residuals * np.sqrt(sample.linked_weights))
        return learner(replace(sample, weights=weights / weights.mean()), prior, options)

    return reweighted


def _with_asked_rows(sample: Sample, prior: Prior | None, options: FitOptions) -> Sample:
    if not options.synthetic or prior is None:
        return sample
    return with_synthetic(sample, prior, options.synthetic, options.seed, whole_range=prior.is_published)


def _with_simulated_rows(sample: Sample, prior: Prior | None) -> Sample:
    if prior is None or prior.rows is None:
        return sample
    rows, moved = prior.rows, rescaled_prior(prior, prior.covered(sample) or sample)
    before, after = prior.values(rows), moved.values(rows)
    y = rows.y * after / before if sample.is_log else rows.y + after - before
    # A simulated tube shares no error with the built one of the same size.
    groups = np.where(rows.groups == SYNTHETIC, SYNTHETIC, rows.groups + sample.groups.max() + 1)
    return replace(sample.joined(replace(rows, y=y, groups=groups)), is_one_geometry=rows.is_one_geometry)
