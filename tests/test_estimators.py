import numpy as np
import pytest
import xgboost
from conftest import curated
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern
from sklearn.utils.estimator_checks import check_estimator

from workbench import models
from workbench.models import gaussian
from workbench.models.boosting import export_trees
from workbench.runtime import predictor
from workbench.runtime.trees import Forest


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("name", models.__all__)
def test_scikit_learn_checks(name):
    estimator = getattr(models, name)(**({"evaluations": 300} if name == "SymbolicRegressor" else {}))
    assert "failed" not in {result["status"] for result in check_estimator(estimator)}


@pytest.mark.parametrize("depth", [1, 3, 4, 5, 6])
def test_trees_match_xgboost_even_on_their_thresholds(depth):
    rng = np.random.default_rng(depth)
    x = rng.random((1500, 4)).round(2)
    booster = xgboost.train({"max_depth": depth, "base_score": 0.0}, xgboost.DMatrix(x, np.sin(9 * x).sum(axis=1)), 30)
    queries = np.vstack([x, x + 1e-9, rng.uniform(-1, 2, (500, 4))])
    assert Forest(export_trees(booster))(queries) == pytest.approx(booster.inplace_predict(queries), abs=1e-5)


@pytest.mark.parametrize("summarised", [False, True])
def test_kernel_matches_scikit_learn(summarised):
    rng = np.random.default_rng(0)
    x, queries, kernel = rng.random((80, 2)), rng.random((20, 2)), Matern([0.5, 0.8], nu=2.5)
    z = np.sin(4 * x).sum(axis=1)
    weights = gaussian._weights(kernel, x.copy() if summarised else x, x, z, np.full(80, 100.0))
    node = {
        "kind": "kernel",
        "features": [[["input", "a"]], [["input", "b"]]],
        "length_scales": [0.5, 0.8],
        "points": x,
        "weights": weights,
    }
    reference = GaussianProcessRegressor(kernel, alpha=0.01, optimizer=None).fit(x, z).predict(queries)
    assert predictor.build(node)({"a": queries[:, 0], "b": queries[:, 1]}, 20) == pytest.approx(reference, abs=1e-4)


@pytest.mark.parametrize("learner", ["gp", "xgboost", "symbolic"])
def test_a_correction_fades_to_its_prior(learner):
    x = curated("wire-coil-friction")[["Re"]].assign(ks_d=0.0).query("Re <= 2000")
    model = models.ResidualRegressor(learner, family="pipe").fit(x, 1.3 * 64 / x["Re"])
    assert model.predict(x) == pytest.approx(1.3 * 64 / x["Re"], rel=0.01)
    assert model.predict(x[:1].assign(Re=1.0)) == pytest.approx(64, rel=1e-4)
