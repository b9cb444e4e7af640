"""The models as scikit-learn estimators. Formulas use a DataFrame's column names, or else x0, x1 and so on."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data

from ..data.families import find_family
from ..formula import column, parse, to_text
from ..formula.parsing import quote
from ..physics import InputError, unknown
from ..runtime import predictor
from . import blend, gaussian
from .boosting import Boosting, settings_with
from .candidate import FitOptions
from .formulas import check_controls, fit_form, fit_power
from .known import published_prior
from .published import has_prior
from .registry import candidate_named
from .residual import level_prior
from .sample import Fitted, Sample, plain_sample
from .solver import Controls
from .symbolic import EVALUATIONS, fit_symbolic

RandomState = int | np.random.RandomState | None

RESIDUAL_LEARNERS = ("gp", "xgboost", "symbolic")


class _Regressor(RegressorMixin, BaseEstimator):
    """After `fit`: `formula_` and `parameters_`, where the model is a formula, and `warnings_`."""

    def _fit(self, sample: Sample) -> Fitted:
        raise NotImplementedError

    def _seed(self) -> int:
        """An integer is the seed itself, as in `fit`. None and a RandomState give a new one each time."""
        state = self.get_params(deep=False)["random_state"]
        return int(state if isinstance(state, int | np.integer) else check_random_state(state).randint(2**31 - 1))

    def _columns(self, X: np.ndarray) -> dict[str, np.ndarray]:
        names = getattr(self, "feature_names_in_", [f"x{i}" for i in range(X.shape[1])])
        return dict(zip(names, np.array(X.T), strict=True))

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """`groups` names each row's geometry."""
        X, y = validate_data(self, X, y, dtype=float, y_numeric=True, ensure_min_samples=2)
        sample = plain_sample(self._columns(X), y.astype(float), getattr(self, "loss", None))
        if groups is not None:
            check_consistent_length(y, groups)
            sample = replace(sample, groups=np.unique(np.asarray(groups), return_inverse=True)[1])
        self.fitted_ = self._fit(sample)
        self.formula_ = to_text(self.fitted_.formula) if self.fitted_.formula else None
        self.parameters_, self.warnings_ = self.fitted_.parameters, self.fitted_.warnings
        return self

    def predict(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=float, reset=False)
        with np.errstate(all="ignore"):
            return predictor.build(self.fitted_.node)(self._columns(X), len(X))


class PowerLawRegressor(_Regressor):
    def __init__(self, loss: str | None = None, robust: bool = False) -> None:
        self.loss = loss
        self.robust = robust

    def _fit(self, sample: Sample) -> Fitted:
        return fit_power(sample, Controls(robust=self.robust))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # the checks' data are linear and change sign
        return tags


class FormulaRegressor(_Regressor):
    """Names in `form` that are not columns are parameters. With no form, it is linear in every column."""

    def __init__(
        self,
        form: str | None = None,
        start: dict[str, float] | None = None,
        fix: dict[str, float] | None = None,
        bounds: dict[str, tuple[float, float]] | None = None,
        loss: str | None = None,
        robust: bool = False,
        random_state: RandomState = 0,
    ) -> None:
        self.form = form
        self.start = start
        self.fix = fix
        self.bounds = bounds
        self.loss = loss
        self.robust = robust
        self.random_state = random_state

    def _fit(self, sample: Sample) -> Fitted:
        linear = " + ".join(["b0", *(f"b{i}*{quote(name)}" for i, name in enumerate(sample.columns, 1))])
        expr = parse(self.form or linear).substitute("param", {name: column(name) for name in sample.columns})
        controls = Controls(self.start or {}, self.fix or {}, self.bounds or {}, self.robust, seed=self._seed())
        check_controls(controls, expr.names("param"))
        return fit_form(expr, sample if self.form else replace(sample, loss=self.loss or "absolute"), controls)


class SymbolicRegressor(_Regressor):
    """`front_` lists the formulas from simple to accurate, and `pick` takes one by its complexity."""

    def __init__(self, evaluations: int = EVALUATIONS, pick: int | None = None, random_state: RandomState = 0) -> None:
        self.evaluations = evaluations
        self.pick = pick
        self.random_state = random_state

    def _fit(self, sample: Sample) -> Fitted:
        fitted = fit_symbolic(sample, self._seed(), self.evaluations, self.pick)
        self.front_ = [
            {key: value for key, value in entry.items() if key != "expr"} for entry in fitted.details["front"]
        ]
        return fitted


class GaussianRegressor(_Regressor):
    def __init__(self, random_state: RandomState = 0) -> None:
        self.random_state = random_state

    def _fit(self, sample: Sample) -> Fitted:
        return gaussian.fit(sample, level_prior(sample), FitOptions(seed=self._seed()))


class BlendRegressor(_Regressor):
    """Give `fit` each row's geometry as `groups`, so that its rows do not count as independent."""

    def __init__(self, random_state: RandomState = 0) -> None:
        self.random_state = random_state

    def _fit(self, sample: Sample) -> Fitted:
        return blend.fit(sample, level_prior(sample), FitOptions(seed=self._seed()))


class BoostedRegressor(_Regressor):
    """`settings` replace the default XGBoost parameters, as in {"n_estimators": 200, "eta": 0.05}."""

    def __init__(self, settings: dict[str, Any] | None = None, random_state: RandomState = 0) -> None:
        self.settings = settings
        self.random_state = random_state

    def _fit(self, sample: Sample) -> Fitted:
        return Boosting(sample, level_prior(sample), self._seed()).fit(settings_with(self.settings or {}))


class ResidualRegressor(_Regressor):
    """A prior with a learned correction: a family's correlation for `output`, or with no family a power law."""

    def __init__(
        self, learner: str = "gp", family: str | None = None, output: str = "f_darcy", random_state: RandomState = 0
    ) -> None:
        self.learner = learner
        self.family = family
        self.output = output
        self.random_state = random_state

    def _fit(self, sample: Sample) -> Fitted:
        if self.family:
            sample = replace(sample, family=find_family(self.family), target=self.output)
            needed = find_family(self.family).inputs_of(self.output)
            if not (has_prior(sample) and sample.is_log and set(needed) <= set(sample.columns)):
                raise InputError(f"{self.family} needs the columns {', '.join(needed)}, and a positive f_darcy or Nu.")
        if self.learner not in RESIDUAL_LEARNERS:
            raise unknown("learner", self.learner, RESIDUAL_LEARNERS)
        options = FitOptions(seed=self._seed(), is_final=True)
        fitted = candidate_named(f"{self.learner}-residual").fit(sample, published_prior(sample, options), options)
        assert fitted is not None
        return fitted
