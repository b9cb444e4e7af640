"""Formulas, power laws and published correlations, fitted and reported."""

import nist
import numpy as np
import pandas as pd
import pytest
from conftest import PUBLIC_DATA, curated, needs_public_data, power_law_rows
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import curve_fit

import workbench
from workbench import InputError
from workbench.data.synthetic import synthesize


def fit(rows, target="Nu", **options):
    return workbench.fit(
        rows, target, **{"cv": "none", **options} | ({} if {"form", "refit"} & set(options) else {"models": "power"})
    )


def values(result):
    return {name: found["value"] for name, found in result.parameters.items()}


@needs_public_data
@pytest.mark.parametrize("path", sorted((PUBLIC_DATA / "nist").glob("*.dat")), ids=lambda path: path.stem)
def test_nist_certified_values(path):
    problem = nist.read_problem(path)
    for start in problem.starts:
        found, errors = nist.with_workbench(problem, start)
        assert nist.digits(found, problem.certified) >= 4
        assert nist.digits(errors, problem.deviations) >= 2 or path.stem == "Lanczos1"


def test_intervals_hold_the_true_exponents():
    hits = [
        found["low"] <= truth <= found["high"]
        for seed in range(150)
        for parameters in [fit(power_law_rows(seed, 4, 5, 0.05)).parameters]
        for found, truth in ((parameters["Re"], 0.7), (parameters["p_d"], -0.3))
    ]
    assert 0.92 <= np.mean(hits) <= 0.98


def test_power_law_against_linear_regression():
    rows = power_law_rows(geometries=1, points=20)
    line, result = stats.linregress(np.log(rows["Re"]), np.log(rows["Nu"])), fit(rows, inputs="Re")
    assert result.parameters["Re"]["value"] == pytest.approx(line.slope)
    assert result.parameters["Re"]["stderr"] == pytest.approx(line.stderr)
    assert result.parameters["C"]["value"] == pytest.approx(np.exp(line.intercept))


def test_weighted_form_against_curve_fit():
    rows = power_law_rows(noise=0.05).assign(tube=range(48))  # independent rows, as curve_fit takes them to be
    rows["u"] = rows["Nu"] * np.linspace(0.01, 0.1, len(rows))
    best, covariance = curve_fit(
        lambda x, C, a, b: C * x[0] ** a * x[1] ** b,
        rows[["Re", "p_d"]].to_numpy().T,
        rows["Nu"],
        [0.2, 0.7, -0.3],
        rows["u"],
    )
    result = fit(rows, form="C*Re^a*(p/d)^b", loss="absolute", uncertainty="u", group="tube")
    assert list(values(result).values()) == pytest.approx(best, rel=1e-5)
    assert [found["stderr"] for found in result.parameters.values()] == pytest.approx(
        np.sqrt(np.diag(covariance)), rel=1e-4
    )
    assert result.to_dict()["correlations"]["C"]["a"] == pytest.approx(
        covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]), rel=1e-4
    )


@given(st.floats(1e-6, 1e6), st.floats(-3, 3), st.floats(-3, 3))
def test_an_exact_power_law_is_recovered(C, a, b):
    rows = power_law_rows().assign(Nu=lambda rows: C * rows["Re"] ** a * rows["p_d"] ** b)
    assert values(fit(rows)) == pytest.approx({"C": C, "Re": a, "p_d": b}, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("form", "law", "truth"),
    [
        ("C*(Re - R)^n", lambda Re: 0.37 * (Re - 800) ** 0.74, [0.37, 800, 0.74]),
        ("(A*log(Re) - B)^-2", lambda Re: (0.79 * np.log(Re) - 1.64) ** -2, [0.79, 1.64]),
        ("A + B*Re^n", lambda Re: 2.153 + 0.318 * Re**0.643, [2.153, 0.318, 0.643]),
    ],
)
def test_no_starting_values_are_needed(form, law, truth):
    Re = np.geomspace(1e3, 1e5, 30)
    assert np.abs(list(values(fit({"Re": Re, "Nu": law(Re)}, form=form)).values())) == pytest.approx(truth, rel=1e-5)


def test_fixed_and_bounded_parameters():
    found = fit(power_law_rows(), form="C*Re^a*p_d^b", fix={"b": -0.25}, bounds={"a": (0, 0.6)}).parameters
    assert (found["b"]["value"], found["b"]["status"]) == (-0.25, "fixed")
    assert (found["a"]["value"], found["a"]["status"]) == (pytest.approx(0.6), "at a bound")
    with pytest.raises(InputError, match="parameter 'z'"):
        fit(power_law_rows(), form="C*Re^a", start={"z": 1})


def test_an_outlier_is_named_by_its_row_and_tamed_by_the_robust_loss(tmp_path):
    rows = power_law_rows(noise=0.01)
    rows.loc[7, "Nu"] *= 10
    rows.to_csv("data.csv", index=False)
    plain, robust = fit("data.csv", keep_all=True), fit("data.csv", keep_all=True, robust=True)
    assert plain.outliers[0]["row"] == robust.outliers[0]["row"] == 9 and robust.to_dict()["rows"] == len(rows)
    assert abs(values(robust)["Re"] - 0.7) < 0.005 < abs(values(plain)["Re"] - 0.7)


def test_what_cannot_be_determined_is_said():
    rows = power_law_rows().assign(Pr=5.0, twice=lambda rows: 2 * rows["p_d"])
    result = fit(rows, inputs="Re,Pr,p_d,twice")
    assert [name for name, found in result.parameters.items() if found["stderr"]] == ["Re"]
    assert values(result)["p_d"] + values(result)["twice"] == pytest.approx(-0.3, abs=0.02)
    assert "Pr is constant" in str(result.warnings) and "collinear" in str(result.warnings)
    assert "Too few geometries" in str(fit(power_law_rows(geometries=2)).warnings)


def test_deviations_by_hand():
    rows = {"x": [1, 2, 3, 4], "y": [1 / 1.04, 2 / 0.92, 3 / 1.15, 4 / 0.75]}
    found = fit(rows, "y", form="x").to_dict()["statistics"]["fit"]
    assert [found[key] for key in ("mean", "max", "bias")] == pytest.approx([13, 25, -3.5])
    assert [found[f"within_{limit}"] for limit in (5, 10, 20)] == [0.25, 0.5, 0.75]


def test_zero_negative_and_categorical_inputs():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {
            "ks": rng.choice([0, 0.001, 0.004, 0.02], 60),
            "tilt": rng.uniform(-30, 30, 60),
            "profile": rng.choice(["round", "sharp"], 60),
        }
    )
    rows["y"] = (
        2 * (rows["ks"] + 0.0005) ** 0.3 * np.exp(0.01 * rows["tilt"]) * np.where(rows["profile"] == "sharp", 1.2, 1)
    )
    result = fit(rows, "y")
    assert result.predict(ks=0, tilt=-10, profile="Sharp")["y"] == pytest.approx(2 * 0.0005**0.3 * np.exp(-0.1) * 1.2)
    assert fit(rows, "y", form=result.formula).scores("form")["fit_mape"] < 1e-3


def test_a_bare_f_is_asked_about_and_a_factor_of_four_is_noticed():
    rows = curated("wire-coil-friction")[["Re", "p_d", "e_d", "f_fanning"]].rename(columns={"f_fanning": "f"})
    options = {"family": "wire-coil", "models": "published"}
    with pytest.raises(InputError, match="Darcy.*Fanning"):
        workbench.fit(rows, "f", **options)
    assert "factor of 4" in str(workbench.fit(rows, "f", friction="darcy", **options).warnings)
    assert workbench.fit(rows, "f", friction="fanning", **options).cv_mape < 8


def test_refit_by_name_shows_old_beside_new():
    Re = np.geomspace(4e3, 1e5, 12)
    result = fit({"Re": Re, "f_fanning": 0.046 * Re**-0.2}, "f_fanning", refit="blasius")
    found = result.to_dict()["refit"]["constants"]
    assert [(found[key]["published"], found[key]["value"]) for key in "Ca"] == [
        (0.3164, pytest.approx(0.184)),
        (-0.25, pytest.approx(-0.2)),
    ]


def test_wire_coils_are_refitted_regime_by_regime():
    rows = pd.DataFrame(synthesize("wire-coil", 300, 10, noise=0.0, limits={"p_d": (2.2, 3), "e_d": (0.075, 0.1)}))
    rows["f_darcy"] *= np.where(rows["regime"] == "laminar", 1.2, 1.0)
    summary = fit(rows, "f_darcy", refit="wire-coil").to_dict()["refit"]
    assert summary["regimes"][0]["refit"] < 2 < 15 < summary["regimes"][0]["published"]
    assert summary["constants"]["wire-coil-1.1.C2"]["status"] == "kept"


def test_a_barely_felt_term_keeps_its_published_constants():
    result = fit("wire-coil-friction", "f_darcy", refit="wire-coil", synthetic=400)
    assert result.outcomes["refit"].fitted.parameters["wire-coil-1.11.b2"]["value"] == -9.528
