"""The work on one set of rows: every candidate is fitted to it. A worker process runs this and nothing else."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..models.candidate import FitOptions
from ..models.known import published_prior
from ..models.prior import Prior
from ..models.regimes.limits import with_learned_limits
from ..models.registry import candidate_named
from ..models.sample import Fitted, Sample
from ..physics import InputError

Attempt = tuple[Fitted, np.ndarray] | InputError  # a fit with its predictions, or why there is none


def fit_all_rows(
    names: list[str], train: Sample, whole: Sample, prior: Prior | None, options: FitOptions
) -> dict[str, Attempt]:
    attempts: dict[str, Attempt] = {}
    for name, fitted in _fitted(names, train, prior, replace(options, is_final=True)):
        attempts[name] = fitted if isinstance(fitted, InputError) else (fitted, fitted.predict(whole))
    return attempts


def predict_fold(
    names: list[str], train: Sample, test: Sample, prior: Prior | None, options: FitOptions
) -> dict[str, np.ndarray]:
    predictions = {name: np.full(len(test), np.nan) for name in names}
    for name, fitted in _fitted(names, train, prior, options):
        if not isinstance(fitted, InputError):
            predictions[name] = fitted.predict(test)
    return predictions


def _fitted(
    names: list[str], sample: Sample, prior: Prior | None, options: FitOptions
) -> Iterator[tuple[str, Fitted | InputError]]:
    # The copy keeps what the candidates share, and takes it along when it goes.
    sample = replace(with_learned_limits(sample))
    prior = prior or published_prior(sample, options)
    for name in names:
        try:
            fitted = candidate_named(name).fit(sample, prior, options)
        except InputError as error:
            yield name, error
            continue
        if fitted is not None:
            yield name, replace(fitted, family=fitted.family or sample.family)
