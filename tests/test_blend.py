"""The Gaussian process, the blend, and the formula that it teaches."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from conftest import PUBLIC_DATA, needs_public_data, power_law_rows
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

import workbench
from workbench.models import BlendRegressor
from workbench.models.arranged_sample import arrange
from workbench.models.gaussian.posterior import Posterior
from workbench.models.gaussian.scales import LEVEL_VARIANCE, Scaled, Scales
from workbench.models.gaussian.terms import Belief, Term
from workbench.models.residual import level_prior
from workbench.models.sample import Fitted, plain_sample, sum_node

LENGTHS, AMPLITUDE, NOISE, OFFSET = [0.5, 0.8], 0.7, 0.1, 0.3


@pytest.mark.parametrize("has_own_offsets", [False, True])
def test_the_posterior_mean_matches_scikit_learn(has_own_offsets):
    """A tube's own offset is a third axis, along which any two tubes are far apart."""
    rng = np.random.default_rng(0)
    tube, queries = np.repeat(np.arange(8), 10), rng.random((20, 2))
    x = np.c_[rng.random(80), rng.random(8)[tube]]
    y = np.exp(np.sin(4 * x).sum(axis=1) + rng.normal(0, OFFSET, 8)[tube])
    sample = plain_sample({"a": np.exp(x[:, 0]), "b": np.exp(x[:, 1])}, y)
    terms = [Scaled(Term("shared", Belief(1, 1), [0, 1]), AMPLITUDE, np.diag(1 / np.array(LENGTHS)))]
    kernel = AMPLITUDE**2 * Matern([*LENGTHS, 1e12], nu=2.5) + ConstantKernel(LEVEL_VARIANCE)
    if has_own_offsets:
        sample = replace(sample, groups=tube)
        terms.append(Scaled(Term("own offset", Belief(1, 1), is_own=True), OFFSET, np.zeros((2, 0))))
        kernel += OFFSET**2 * Matern([1e12, 1e12, 1e-3], nu=2.5)
    posterior = Posterior(arrange(sample, level_prior(sample), 0), Scales(terms, NOISE))
    asked = plain_sample({"a": np.exp(queries[:, 0]), "b": np.exp(queries[:, 1])}, np.ones(20))
    reference = GaussianProcessRegressor(kernel, alpha=NOISE**2, optimizer=None)
    reference.fit(np.c_[x, tube], np.log(y) - np.log(y).mean())
    expected = reference.predict(np.c_[queries, np.full(20, -1)])
    assert Fitted(sum_node(posterior.nodes(1.0))).predict(asked) == pytest.approx(expected, abs=2e-3)


def ribs(pitches, seed=0, bias=0.01):
    """A transition that moves with the pitch, and a peak in pitch: no short formula holds both."""
    rng = np.random.default_rng(seed)
    sizes = pd.DataFrame({"p_e": pitches, "bias": rng.normal(0, bias, len(pitches))})
    rows = sizes.merge(pd.DataFrame({"Re": np.geomspace(1e3, 1e5, 12)}), how="cross")
    Re, pitch = rows["Re"], rows["p_e"]
    dip = 0.3 * np.exp(-(np.log(Re / (1000 * pitch)) ** 2))
    peak = 0.4 * np.exp(-((np.log(pitch / 10) / 0.6) ** 2))
    return rows.assign(f_darcy=Re**-0.2 * np.exp(peak - dip + rows.pop("bias") * (1 + rng.normal(0, 0.5, len(rows)))))


def test_the_blend_wins_where_no_formula_is_as_good_and_names_the_best_one():
    result = workbench.fit(ribs(np.geomspace(3, 30, 7)), "f_darcy", models="power,symbolic,blend")
    new = ribs([5.3, 11.5, 17.0], bias=0)
    assert result.best == "blend"
    assert (workbench.predict(result, new[["Re", "p_e"]])["f_darcy"] / new["f_darcy"] - 1).abs().mean() < 0.03
    short = result.to_dict()["best_formula"]
    assert short["model"] == "symbolic"
    assert short["cost"] == pytest.approx(result.scores("symbolic")["cv_mape"] - result.cv_mape)
    assert result.scores("symbolic")["cv_mape"] < 0.85 * result.scores("power")["cv_mape"]


def test_a_power_law_stays_a_power_law():
    result = workbench.fit(power_law_rows(), "Nu")
    assert result.best == "power" and {"blend", "xgboost"} <= set(result.outcomes)


def test_beyond_the_data_the_blend_follows_the_trend():
    model = workbench.fit(power_law_rows(), "Nu", models="blend", cv="none")
    Re, p_d = np.array([1e6, 1e4, 30.0]), np.array([1.0, 30.0, 0.05])
    assert model.predict(Re=Re, p_d=p_d)["Nu"] == pytest.approx(0.2 * Re**0.7 * p_d**-0.3, rel=0.1)


def test_one_tubes_bias_is_not_passed_to_its_neighbour():
    rows = power_law_rows(geometries=12, noise=0.002)
    rows["Nu"] *= np.exp(np.repeat([0.04, -0.04] * 6, 8))
    beside = rows["p_d"].unique()[1:-1] * 1.01
    found = workbench.fit(rows, "Nu", models="gp", cv="none").predict(Re=5e3, p_d=beside)["Nu"]
    assert found == pytest.approx(0.2 * 5e3**0.7 * beside**-0.3, rel=0.02)


@settings(max_examples=6)
@given(st.integers(0, 1000), st.floats(1e-3, 1e3))
def test_the_blend_ignores_the_order_of_rows_and_the_targets_unit(seed, factor):
    rows = ribs(np.geomspace(3, 30, 5), seed)
    other = rows.sample(frac=1, random_state=seed)
    first = BlendRegressor().fit(rows[["Re", "p_e"]], rows["f_darcy"], groups=rows["p_e"])
    second = BlendRegressor().fit(other[["p_e", "Re"]], factor * other["f_darcy"], groups=other["p_e"])
    new = ribs([4.0, 12.0])
    assert second.predict(new[["p_e", "Re"]]) == pytest.approx(factor * first.predict(new[["Re", "p_e"]]), rel=2e-3)


@needs_public_data
def test_the_blend_beats_the_plain_learners_of_the_benchmark_on_wire_wraps():
    rows = pd.read_csv(PUBLIC_DATA / "wire_wraps.csv")
    result = workbench.fit(rows, "C_f", group="bundle", models="power,blend")
    assert result.best == "blend" and result.cv_mape < 4.8  # extra trees, with scikit-learn's defaults


@pytest.mark.parametrize("name", ["gp", "blend"])
def test_an_unvalidated_learner_is_no_surer_than_the_noise_allows(name):
    found = workbench.fit(power_law_rows(geometries=3, points=4), "Nu", models=name, cv="none").predict(Re=1e3, p_d=3)
    assert np.log(found["Nu_high"] / found["Nu"]) > 0.02


def test_the_blend_does_not_pass_through_a_wild_row_and_names_it():
    rows = ribs(np.geomspace(3, 30, 6))
    truth = rows["f_darcy"][30]
    rows.loc[30, "f_darcy"] *= 1.8
    result = workbench.fit(rows, "f_darcy", models="blend", cv="none")
    assert result.outliers[0]["row"] == 30 and result.outliers[0]["predicted"] == pytest.approx(truth, rel=0.05)
