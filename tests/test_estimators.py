import sys

import numpy as np
import pytest
import xgboost
from conftest import curated, execute
from sklearn.utils.estimator_checks import check_estimator

from workbench import InputError, models
from workbench.models import forest, solver
from workbench.models.boosting import export_trees
from workbench.runtime.trees import Forest


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("name", models.__all__)
def test_scikit_learn_checks(name, monkeypatch):
    # The checks are of the interface, and fit noise, on which the solver would try every start.
    monkeypatch.setattr(solver, "DRAWS", 4)
    monkeypatch.setattr(solver, "DESCENTS", 1)
    monkeypatch.setattr(forest, "TREES", 8)
    estimator = getattr(models, name)(**({"evaluations": 100} if name == "SymbolicRegressor" else {}))
    assert "failed" not in {result["status"] for result in check_estimator(estimator)}


X = np.random.default_rng(0).uniform(1, 3, (40, 2))
Y = 2 * X[:, 0] ** 0.8 / X[:, 1] ** 0.3


@pytest.mark.parametrize("name", [name for name in models.__all__ if name != "PowerLawRegressor"])
def test_a_random_state_may_be_none_or_a_generator(name):
    def predicted(state):
        cheap = {"evaluations": 100} if name == "SymbolicRegressor" else {}
        return getattr(models, name)(random_state=state, **cheap).fit(X, Y).predict(X)

    assert np.corrcoef(predicted(None), Y)[0, 1] > 0.9
    assert list(predicted(np.random.RandomState(4))) == list(predicted(np.random.RandomState(4)))


@pytest.mark.parametrize(
    ("theirs", "ours", "value"),
    [("eta", "learning_rate", 0.01), ("lambda", "reg_lambda", 50), ("n_estimators", "rounds", 3)],
)
def test_boosting_takes_xgboosts_own_names(theirs, ours, value):
    by_theirs, by_ours, usual = (
        list(models.BoostedRegressor(settings).fit(X, Y).predict(X))
        for settings in ({theirs: value}, {ours: value}, {})
    )
    assert by_theirs == by_ours != usual


def test_a_misspelt_setting_is_refused():
    with pytest.raises(InputError, match="n_estimators"):
        models.BoostedRegressor({"n_estimator": 5}).fit(X, Y)


def test_only_boosting_needs_xgboost():
    code = """
import json, sys
sys.modules["xgboost"] = None
from workbench.models import BoostedRegressor, PowerLawRegressor
x, y = [[1], [2], [4], [8]], [3, 6, 12, 24]
try:
    BoostedRegressor().fit(x, y)
except ValueError as error:
    print(json.dumps([PowerLawRegressor().fit(x, y).predict([[5]])[0], str(error)]))
"""
    predicted, message = execute(sys.executable, "-c", code).json
    assert predicted == pytest.approx(15) and "libomp" in message


@pytest.mark.parametrize("depth", [1, 3, 4, 5, 6])
def test_trees_match_xgboost_even_on_their_thresholds(depth):
    rng = np.random.default_rng(depth)
    x = rng.random((1500, 4)).round(2)
    booster = xgboost.train({"max_depth": depth, "base_score": 0.0}, xgboost.DMatrix(x, np.sin(9 * x).sum(axis=1)), 30)
    queries = np.vstack([x, x + 1e-9, rng.uniform(-1, 2, (500, 4))])
    assert Forest(export_trees(booster))(queries) == pytest.approx(booster.inplace_predict(queries), abs=1e-5)


@pytest.mark.parametrize("learner", ["gp", "xgboost", "symbolic"])
def test_a_correction_fades_to_its_prior(learner):
    x = curated("wire-coil-friction")[["Re"]].assign(ks_d=0.0).query("Re <= 2000")
    model = models.ResidualRegressor(learner, family="pipe").fit(x, 1.3 * 64 / x["Re"])
    assert model.predict(x) == pytest.approx(1.3 * 64 / x["Re"], rel=0.01)
    assert model.predict(x[:1].assign(Re=1.0)) == pytest.approx(64, rel=1e-4)
