"""The choice of the predictor, the correlation for publishing, and candidates that fail."""

import sys

import numpy as np
import pandas as pd
import pytest
from conftest import power_law_rows
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

import workbench
from workbench import InputError
from workbench.models import gaussian, ridge
from workbench.models.boosting import settings_with
from workbench.study.selection import choose, simplest_of_the_best

BLEND = np.array([8.0, 12, 9, 11, 10, 10])
ERRATIC = np.array([1.0, 19, 1, 19, 1, 13])  # its mean is 9


@pytest.mark.parametrize(
    ("name", "errors", "wins"),
    [
        ("published", BLEND * 1.04, True),
        ("published", BLEND * 1.1, False),
        ("published", ERRATIC, True),
        ("power", ERRATIC, False),
        ("power", BLEND * 0.9, True),
        ("power", BLEND * 1.01, False),
        ("xgboost", BLEND * 0.2, False),
    ],
)
def test_only_what_was_known_or_a_sure_law_replaces_the_blend(name, errors, wins):
    assert choose({name: errors, "blend": BLEND}, "blend", ["published"], ["power"], 6) == (name if wins else "blend")


def test_a_law_that_leaves_only_a_rigs_scatter_need_not_beat_the_blend():
    assert choose({"power": BLEND / 5 * 1.03, "blend": BLEND / 5}, "blend", [], ["power"], 6) == "power"


def test_with_many_geometries_a_correlation_must_clearly_beat_the_blend():
    rivals = ({"published": errors, "blend": BLEND} for errors in (ERRATIC, 0.9 * BLEND))
    assert [choose(errors, "blend", ["published"], [], 10) for errors in rivals] == ["blend", "published"]


@pytest.mark.parametrize(
    ("simple", "other", "chosen"),
    [
        ([5, 6, 7, 6], [2, 7, 4, 7], "simple"),
        ([5, 6, 7, 6], [4, 5, 6, 4.9], "other"),
        ([5, 9, 20, 99], [6] * 4, "other"),
    ],
)
def test_the_simpler_model_stays_unless_it_is_clearly_beaten(simple, other, chosen):
    assert simplest_of_the_best({"simple": np.array(simple, float), "other": np.array(other, float)}) == chosen


def test_two_geometries_determine_no_law():
    assert workbench.fit(power_law_rows(geometries=2), "Nu", models="power,blend").best == "blend"


@given(st.integers(0, 10_000))
def test_ridge_regression_at_a_known_scatter_is_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    design, goal, weights = rng.normal(size=(9, 3)), rng.normal(size=9), rng.uniform(0.5, 2, 9)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ridge, "SCATTERS", np.array([0.6]))
        patch.setattr(ridge, "SCATTER_LOG_PRIOR", np.zeros(1))
        patch.setattr(ridge, "WIDENINGS", np.ones(1))
        found = ridge.ridge_regression(design, goal, np.full(3, 0.3), weights, None)[0]
    assert found == pytest.approx(Ridge((0.6 / 0.3) ** 2, fit_intercept=False).fit(design, goal, weights).coef_)


def test_exponents_of_inputs_that_nearly_change_together_stay_sane_and_are_named():
    rows, rng = power_law_rows(geometries=5), np.random.default_rng(3)
    wobble, bias = np.repeat(np.exp(rng.normal(0, [[0.004], [0.03]], (2, 5))), 8, axis=1)
    rows = rows.assign(e_d=0.1 * rows["p_d"] * wobble, Nu=rows["Nu"] * bias)
    result = workbench.fit(rows, "Nu", models="power,blend")
    exponents = {name: found["value"] for name, found in result.best_formula["parameters"].items()}
    assert abs(result.outcomes["power"].fitted.parameters["e_d"]["value"]) > 1
    assert max(abs(exponents["p_d"]), abs(exponents["e_d"])) < 0.3
    assert exponents["p_d"] + exponents["e_d"] == pytest.approx(-0.3, abs=0.06)
    assert result.best_formula["not_determined"] == ["p_d", "e_d"] and "do not determine p_d, e_d" in str(
        result.warnings
    )


@pytest.mark.parametrize(("fix", "exponent"), [({}, 0.4), ({"Pr": 1 / 3}, 1 / 3)])
def test_the_exponent_of_a_steady_prandtl_number_is_fixed(fix, exponent):
    rows = power_law_rows(noise=0).assign(Pr=lambda rows: 5.5 * (rows["Re"] / 1000) ** 0.02)
    rows["Nu"] *= rows["Pr"] ** exponent
    found = workbench.fit(rows, "Nu", inputs="Re,p_d,Pr", models="power-ridge", fix=fix, cv="none").parameters
    assert (found["Pr"]["value"], found["Pr"]["status"]) == (exponent, "fixed")
    assert [found[name]["value"] for name in ("C", "Re", "p_d")] == pytest.approx([0.2, 0.7, -0.3], rel=1e-3)


def test_every_model_keeps_the_usual_effect_of_a_steady_prandtl_number():
    rows = power_law_rows(geometries=4).assign(Pr=np.random.default_rng(1).uniform(5.6, 6.06, 32))
    result = workbench.fit(rows, "Nu", inputs="Re,p_d,Pr", models="power,symbolic,blend,gp")
    assert result.best != "power"
    for name in ("symbolic", "blend", "gp"):
        cold, hot = result.candidate(name).predict(Re=5e3, p_d=1, Pr=[6, 3])["Nu"]
        assert cold / hot == pytest.approx(2**0.4), name


def test_a_prandtl_number_that_was_only_assumed_stays_out_of_the_correlation():
    rows = power_law_rows(geometries=1)[["Re", "Nu"]]
    assert "Pr" not in workbench.fit(rows, "Nu", family="pipe", models="power-ridge", cv="none").formula


def test_a_large_exponent_that_the_rows_show_is_not_held_small():
    rng = np.random.default_rng(0)
    gap = rng.uniform(1.04, 1.4, 20)
    found = workbench.fit({"gap": gap, "y": gap**5 * np.exp(rng.normal(0, 0.1, 20))}, "y", models="power-ridge")
    assert found.parameters["gap"]["low"] < 5 < found.parameters["gap"]["high"]


def test_a_prandtl_number_that_hardly_varies_need_not_be_given_to_four_digits():
    rows = power_law_rows().assign(Pr=np.resize([0.7065, 0.7066, 0.7064], 48))
    model = workbench.fit(rows, "Nu", inputs="Re,p_d,Pr", models="power-ridge")
    rounded, unstated = model.predict(Re=1e3, p_d=0.5, Pr=0.71), model.predict(Re=1e3, p_d=0.5)
    assert (rounded["support"], unstated["Pr"]) == ("data", 0.7065)


def test_a_fit_of_learners_alone_still_gives_a_correlation():
    rows = power_law_rows(geometries=4)
    result = workbench.fit(rows, "Nu", models="gp")
    short = result.best_formula
    predicted = workbench.predict(result.candidate(short["model"]), rows[["Re", "p_d"]])["Nu"]
    held = (100 * (predicted / rows["Nu"] - 1).abs() <= short["within"] + 1e-9).mean()
    assert result.best.startswith("gp") and 0.9 <= held < 0.9 + 1 / len(rows)
    assert short["ranges"] == {"Re": pytest.approx([1e3, 3e4]), "p_d": pytest.approx([0.5, 3])}


def test_a_fit_stands_without_xgboost(monkeypatch):
    monkeypatch.setitem(sys.modules, "xgboost", None)
    result = workbench.fit(power_law_rows(geometries=3), "Nu", models="power,xgboost", trials=0)
    assert result.best == "power" and sum("brew install libomp" in warning for warning in result.warnings) == 1
    with pytest.raises(InputError, match="libomp"):
        workbench.fit(power_law_rows(geometries=3), "Nu", models="xgboost-residual", trials=0)


def test_a_fit_stands_whatever_a_candidate_raises(monkeypatch):
    monkeypatch.setattr(gaussian, "fit", lambda *arguments: 1 / 0)
    result = workbench.fit(power_law_rows(geometries=3), "Nu", models="power,gp")
    assert list(result.outcomes) == ["power"] and "ZeroDivisionError" in str(result.warnings)


def test_xgboosts_other_names_for_a_setting_are_taken_and_a_misspelt_one_is_refused():
    found = settings_with({"eta": 0.3, "lambda": 5, "n_estimators": 7})
    assert (found["learning_rate"], found["reg_lambda"], found["rounds"]) == (0.3, 5, 7)
    with pytest.raises(InputError, match="max_depth"):
        settings_with({"max_dept": 2})


@pytest.mark.parametrize("inputs", ["Re,p_d", "Re,p_d,lab"])
def test_a_labelled_rig_is_reported_as_an_offset(inputs):
    first, second = power_law_rows(0, geometries=5), power_law_rows(1, geometries=4)
    rows = pd.concat([first.assign(lab="North"), second.assign(lab="South", Nu=1.08 * second["Nu"])])
    result = workbench.fit(rows, "Nu", models="power", inputs=inputs)
    (offset,) = result.label_offsets
    assert (offset["column"], offset["label"], offset["reference"]) == ("lab", "South", "North")
    assert 1.04 < offset["low"] < 1.08 < offset["high"] < 1.12 and "lab South" in str(result.notes)
    assert ("--inputs Re,p_d,lab" in str(result.warnings)) == ("lab" not in inputs)


def test_a_score_says_what_it_does_not_cover():
    own_rows = workbench.fit("wire-coil-friction", "f_darcy", models="published")
    assert "tubes of these very sizes" in str(own_rows.score_caveats)
    rows = power_law_rows().assign(knob=np.random.default_rng(0).uniform(1, 2, 48))
    screened, named = (workbench.fit(rows, "Nu", models="power", inputs=inputs) for inputs in (None, "Re,p_d"))
    assert "knob" in str(screened.score_caveats) and "screening" in screened.validation and not named.score_caveats
