"""What a candidate is: a named way to fit a model, with a test of whether it applies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..formula import Expr
from .prior import Prior
from .sample import Fitted, Sample
from .solver import Controls


class Kind(Enum):
    """What it takes for a candidate to be chosen: see docs/validation.md."""

    KNOWN = "a correlation or a form that was known before the rows"
    FORMULA = "a formula found from the rows"
    BLEND = "the predictor, unless something simpler is as good"
    LEARNER = "a single learner"
    AVERAGE = "the mean of the best others"


class Tunable(Protocol):
    sample: Sample
    default_settings: Mapping[str, Any]

    def suggest(self, trial: Any) -> dict[str, Any]: ...

    def misses(self, rows: np.ndarray) -> Callable[[Mapping[str, Any]], np.ndarray]: ...


Tuner = Callable[[Tunable], tuple[Mapping[str, Any], list[dict[str, Any]]]]  # gives the best settings, and every trial


@dataclass(frozen=True)
class FitOptions:
    """The user's wishes. Nothing here depends on a target's value, so every fold may see it."""

    models: tuple[str, ...] = ()
    form: Expr | None = None
    refit: str | None = None
    controls: Controls = field(default_factory=Controls)
    pick: int | None = None
    synthetic: int = 0
    recalibrate: bool = False  # the rows are among those that the family's own constants were fitted to
    is_validated: bool = True
    thorough: bool = False
    tuner: Tuner | None = None
    seed: int = 0
    is_outsider: bool = False  # the candidate can hardly win on these rows, so it takes little time
    is_fold: bool = False  # the fit is only scored
    is_final: bool = False  # the fit on all rows, which people will read


class Situation(NamedTuple):
    sample: Sample
    options: FitOptions
    has_own_prior: bool


Method = Callable[[Sample, Prior | None, FitOptions], Fitted | None]
Requirement = Callable[[Situation], str | None]  # gives what is missing, if anything


@dataclass(frozen=True)
class Candidate:
    name: str
    kind: Kind
    method: Method
    needs: tuple[Requirement, ...] = ()
    variant_of: str = ""  # naming that candidate in --models runs this one too
    is_asked_for: Callable[[FitOptions], Any] = lambda options: False  # by an option other than --models
    is_quick: bool = False  # not worth another process

    def lacks(self, situation: Situation) -> str | None:
        return next(filter(None, (need(situation) for need in self.needs)), None)

    def applies_to(self, situation: Situation) -> bool:
        return self.lacks(situation) is None

    def fit(self, sample: Sample, prior: Prior | None, options: FitOptions) -> Fitted | None:
        """None where these rows give it nothing to add to a simpler candidate."""
        return self.method(sample, prior, options)
