"""Gradient-boosted trees on what a prior leaves unexplained."""

import json
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from ..formula import column
from ..physics import InputError, unknown
from .candidate import FitOptions
from .features import feature_matrix, features
from .prior import Prior
from .residual import corrected, residual_of
from .sample import SYNTHETIC, Fitted, Sample

DEFAULT_SETTINGS = {
    "rounds": 80,
    "max_depth": 3,
    "learning_rate": 0.12,
    "min_child_weight": 1.0,
    "reg_lambda": 1.0,
    "subsample": 0.8,
    "colsample_bylevel": 0.8,
}
ALIASES = {"n_estimators": "rounds", "num_boost_round": "rounds", "eta": "learning_rate", "lambda": "reg_lambda"}
# XGBoost ignores a name that it does not know, and its other settings give trees that the runtime cannot hold.
OTHER_SETTINGS = (
    *("gamma", "min_split_loss", "alpha", "reg_alpha", "max_delta_step", "colsample_bytree", "colsample_bynode"),
    *("max_leaves", "max_bin", "grow_policy", "num_parallel_tree", "objective", "huber_slope", "monotone_constraints"),
)
DEEPEST = 6  # the runtime holds a tree's leaves in 64 bits
TUNING_ROWS = 1500
SMALL_TABLE = 60


def settings_with(given: Mapping[str, Any]) -> dict[str, Any]:
    """The default settings, changed by the user's under any of XGBoost's names for them."""
    settings = dict(DEFAULT_SETTINGS)
    for name, value in given.items():
        if name not in (known := [*DEFAULT_SETTINGS, *ALIASES, *OTHER_SETTINGS]):
            raise unknown("setting", name, known)
        settings[ALIASES.get(name, name)] = value
    if not 0 < settings["max_depth"] <= DEEPEST:
        raise InputError(f"max_depth must be 1 to {DEEPEST}, as a model file holds no deeper trees.")
    return settings


def _xgboost() -> Any:
    try:
        return import_module("xgboost")
    except (ImportError, OSError, ValueError) as error:  # its own XGBoostError is a ValueError
        raise InputError(
            f"XGBoost did not load ({type(error).__name__}). On a Mac, install its OpenMP library with: "
            "brew install libomp. Elsewhere, reinstall it with: pip install --force-reinstall xgboost."
        ) from error


class Boosting:
    """A sample prepared once, to be trained with many settings."""

    default_settings: Mapping[str, Any] = DEFAULT_SETTINGS

    def __init__(self, sample: Sample, prior: Prior, seed: int = 0) -> None:
        self.sample, self.prior, self.seed = sample, prior, seed
        self.features = features(sample)
        self.trends = self._trends()
        rest = residual_of(prior, sample)
        self.x, self.weights = feature_matrix(self.features, sample), rest.linked_weights
        goal = rest.linked(rest.y)
        # XGBoost ignores gains below a fixed size, which a small target would never reach.
        self.size = float(np.sqrt(np.mean(goal * goal))) or 1.0
        self.goal = goal / self.size

    def _trends(self) -> tuple[int, ...]:
        """Monotone constraints. They hold for the whole output, so a correction to a correlation has none."""
        if not self.prior.is_level or not self.sample.family:
            return (0,) * len(self.features)
        family = self.sample.family
        trends = dict(family.trends(self.sample.target))
        # A physical group would let the output move against a trend, unless it is constrained or left out.
        for name, expr in family.features({key: column(key) for key in family.inputs}).items():
            if set(expr.names("input")) & set(trends):
                self.features.pop(name, None)
        return tuple(trends.get(name, 0) for name in self.features)

    def matrix(self, rows: Any = slice(None)) -> Any:
        return _xgboost().DMatrix(self.x[rows], self.goal[rows], weight=self.weights[rows], nthread=1)

    def train(self, matrix: Any, settings: Mapping[str, Any]) -> Any:
        options = {name: value for name, value in settings.items() if name != "rounds"}
        options |= {"nthread": 1, "seed": self.seed, "base_score": 0.0, "verbosity": 0}
        if any(self.trends):
            options["monotone_constraints"] = self.trends
        # Exact splits fall midway between tested values, and are quicker on a small table.
        options["tree_method"] = "exact" if matrix.num_row() <= 500 else "hist"
        return _xgboost().train(options, matrix, settings["rounds"], verbose_eval=False)

    def suggest(self, trial: Any) -> dict[str, Any]:
        """The settings of an Optuna trial."""
        rows = np.count_nonzero(self.sample.groups != SYNTHETIC)
        small = rows < SMALL_TABLE
        return {
            "rounds": trial.suggest_int("rounds", 15, 80 if small else 250, log=True),
            "max_depth": trial.suggest_int("max_depth", 1, 3 if small else DEEPEST - 1),
            "learning_rate": trial.suggest_float("learning_rate", 0.03, 0.3, log=True),
            "min_child_weight": trial.suggest_float("min_child_weight", 0.5, max(2.0, rows / 40), log=True),
            "reg_lambda": trial.suggest_float("reg_lambda", 0.1, 30.0, log=True),
            "subsample": trial.suggest_float("subsample", 0.6, 1.0),
            "colsample_bylevel": trial.suggest_float("colsample_bylevel", 0.5, 1.0),
        }

    def misses(self, rows: np.ndarray) -> Callable[[Mapping[str, Any]], np.ndarray]:
        """A function from settings to the errors on these rows, when trained on the others."""
        train, test = self.matrix(~rows), self.matrix(rows)
        return lambda settings: (self.train(train, settings).predict(test) - self.goal[rows]) * self.size

    def fit(self, settings: Mapping[str, Any] = DEFAULT_SETTINGS) -> Fitted:
        if not self.features:
            return Fitted(self.prior.node)
        node = {
            "kind": "trees",
            "features": [expr.program() for expr in self.features.values()],
            "trees": export_trees(self.train(self.matrix(), settings), self.size),
            "base": 0.0,
        }
        return Fitted(corrected(self.prior, node, self.sample), details={"settings": dict(settings)})


def fit(sample: Sample, prior: Prior, options: FitOptions) -> Fitted:
    boosting = Boosting(sample, prior, options.seed)
    if options.tuner is None or not boosting.features:
        return boosting.fit()
    few = sample.at_most(TUNING_ROWS, options.seed)
    settings, trials = options.tuner(boosting if few is sample else Boosting(few, prior, options.seed))
    fitted = boosting.fit(settings)
    fitted.details["trials"] = trials
    return fitted


def export_trees(booster: Any, factor: float = 1.0) -> list[dict[str, list[Any]]]:
    """The booster's trees as the runtime reads them, with every leaf multiplied by `factor`."""
    trees = json.loads(booster.save_raw("json"))["learner"]["gradient_booster"]["model"]["trees"]
    return [
        {
            "feature": tree["split_indices"],
            "left": tree["left_children"],
            "right": tree["right_children"],
            "value": [
                value * factor if left == -1 else value
                for value, left in zip(tree["split_conditions"], tree["left_children"], strict=True)
            ],
        }
        for tree in trees
    ]
