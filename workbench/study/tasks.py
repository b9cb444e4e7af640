"""The work on one set of rows: every candidate is fitted to it. A worker process runs this and nothing else."""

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


def fit_and_predict(
    names: list[str], train: Sample, test: Sample, prior: Prior | None, options: FitOptions
) -> dict[str, Attempt]:
    """Each candidate's attempt. One that has nothing to add to a simpler candidate has no entry."""
    # The copy keeps what the candidates share, and takes it along when it goes.
    train = replace(with_learned_limits(train))
    prior = prior or published_prior(train, options)
    attempts: dict[str, Attempt] = {}
    for name in names:
        try:
            if fitted := candidate_named(name).fit(train, prior, options):
                fitted = replace(fitted, family=fitted.family or train.family)
                attempts[name] = fitted, fitted.predict(test)
        except InputError as error:
            attempts[name] = error
        except Exception as error:  # whatever goes wrong in one library, the other candidates stand
            cure = "Name other models with --models, or reinstall the workbench if a library is at fault."
            attempts[name] = InputError(f"It failed with {type(error).__name__}: {error}. {cure}")
    return attempts


def predict_fold(
    names: list[str], train: Sample, test: Sample, prior: Prior | None, options: FitOptions
) -> dict[str, np.ndarray]:
    attempts = fit_and_predict(names, train, test, prior, replace(options, is_fold=True))
    predictions = {name: attempt[1] for name, attempt in attempts.items() if not isinstance(attempt, InputError)}
    return {name: predictions.get(name, np.full(len(test), np.nan)) for name in names}
