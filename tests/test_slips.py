"""Mistyped rows and geometries, and gaps in Re."""

import numpy as np
import pandas as pd
import pytest
from conftest import RIGS, power_law_rows
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench


def fit(rows, target="Nu", **options):
    return workbench.fit(rows, target, **{"models": "power", "cv": "none", **options})


def test_a_reynolds_number_ten_times_too_high_neither_bends_the_model_nor_supports_it():
    result = fit(RIGS / "slipped-re.csv", models="blend")
    (slip,) = result.outliers
    assert (slip["row"], slip["column"], slip["likely"], slip["set_aside"]) == (41, "Re", 30_000, True)
    assert "row 41" in result.warnings[0] and result.to_dict()["set_aside_rows"] == 1
    found = result.predict(Re=280_000, p_d=1, e_d=0.1)
    assert found["support"] == "extrapolation"
    assert found["Nu"] == pytest.approx(0.3 * 280_000**0.7 * 0.1**0.25, rel=0.1)


def test_a_tube_whose_pitch_is_ten_times_too_large_is_named():
    result = fit(RIGS / "slipped-pitch.csv", cv="auto")
    assert {(slip["geometry"], slip["column"], slip["likely"]) for slip in result.outliers} == {("T4", "p_d", 1)}
    assert sum("T4" in warning for warning in result.warnings) == 1 and result.validation.startswith("11 geometries")
    assert result.parameters["p_d"]["value"] == pytest.approx(-0.3, abs=0.02)


def test_keep_all_fits_a_suspect_row_and_still_names_it():
    result = fit(RIGS / "slipped-re.csv", keep_all=True)
    assert result.problem.x["Re"].max() == 300_000 and "row 41" in result.warnings[0] and "kept" in result.warnings[0]


@settings(max_examples=15)
@given(st.integers(0, 47), st.sampled_from(["Re", "p_d", "Nu"]), st.sampled_from([0.1, 10, 1000]))
def test_any_slipped_cell_is_found_and_leaves_no_trace(row, column, factor):
    clean = power_law_rows(seed=row)
    rows = clean.copy()
    rows.loc[row, column] *= factor
    result = fit(rows)
    assert [(slip["row"], slip["column"]) for slip in result.outliers] == [(row, column)]
    assert result.outliers[0]["likely"] == pytest.approx(clean.loc[row, column])
    assert result.formula == fit(clean.drop(row)).formula


def test_several_slips_do_not_hide_each_other():
    rows = power_law_rows(geometries=8)
    rows.loc[3, "Nu"] *= 10
    rows.loc[23, "Re"] *= 10
    rows.loc[50, "Nu"] *= 1.6
    assert {slip["row"]: slip["column"] for slip in fit(rows).outliers} == {3: "Nu", 23: "Re", 50: None}


@pytest.mark.parametrize("slipped", [[7, 23], [21, 22, 23]], ids=["two tubes", "a dragged cell"])
def test_like_slips_do_not_vouch_for_each_other(slipped):
    rows = power_law_rows()
    rows.loc[slipped, "Re"] *= 10
    found = {slip["row"]: (slip["column"], slip["set_aside"]) for slip in fit(rows).outliers}
    assert found == dict.fromkeys(slipped, ("Re", True))


def test_a_row_that_was_measured_in_a_gap_is_kept():
    rows = pd.read_csv(RIGS / "gap.csv")
    rows = pd.concat([rows, rows.head(1).assign(Re=3500, f_darcy=0.12)], ignore_index=True)
    assert len(fit(rows, "f_darcy").problem.sample) == len(rows)


def test_a_slip_in_a_second_flow_input_is_found_though_the_curve_is_smooth():
    rows = power_law_rows().assign(Pr=np.random.default_rng(0).uniform(3, 7, 48))
    rows["Nu"] *= rows["Pr"] ** 0.4
    rows.loc[13, "Pr"] *= 10
    assert [(slip["row"], slip["column"]) for slip in fit(rows).outliers] == [(13, "Pr")]


def test_a_slipped_tube_is_named_and_not_the_neighbours_that_it_misleads():
    rows = power_law_rows().assign(e_d=np.repeat([0.03, 0.06, 0.045, 0.03, 0.06, 0.09], 8))
    rows.loc[16:23, "Nu"] *= 10
    assert {slip["row"]: slip["column"] for slip in fit(rows).outliers} == dict.fromkeys(range(16, 24), "Nu")


def test_a_tube_that_is_merely_unlike_the_others_is_named_and_kept():
    rows = power_law_rows(geometries=7)
    rows.loc[24:31, "Nu"] *= 3
    result = fit(rows)
    assert [slip["row"] for slip in result.outliers] == list(range(24, 32)) and len(result.problem.sample) == len(rows)


@pytest.mark.parametrize("step", [0.3, 1.5])
def test_the_rows_around_a_sudden_transition_are_no_slips(step):
    rows = power_law_rows(geometries=5, points=14, noise=0.01)
    rise = np.clip(np.log(rows["Re"] / 4e3 * rows["p_d"] ** 0.5) / 0.3, 0, 1)
    assert not fit(rows.assign(Nu=rows["Nu"] * np.exp(step * rise))).outliers


def test_a_lone_laminar_row_is_kept():
    Re = np.array([800, *np.geomspace(3e3, 8e4, 11)])
    assert len(fit({"Re": Re, "Nu": np.where(Re < 2e3, 4.36, 0.046 * Re**0.8)}).problem.sample) == 12


def test_few_clean_tables_draw_a_warning():
    """Their curves have a dip, a kink and a step of their own, as in transition."""
    warned = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        tubes = int(rng.integers(3, 8))
        rows = power_law_rows(seed, tubes, points=12, noise=rng.uniform(0.005, 0.04))
        x = np.log(rows["Re"] / 5e3 * rows["p_d"] ** rng.uniform(-0.5, 0.5))
        shape = rng.uniform(-0.3, 0.3) * np.exp(-4 * x * x) + rng.uniform(0, 0.4) * np.abs(x) + 0.1 * (x > 0.5)
        result = fit(rows.assign(Nu=rows["Nu"] * np.exp(shape + np.repeat(rng.normal(0, 0.05, tubes), 12))))
        warned += bool(result.outliers or result.gaps)
    assert warned <= 2


def test_a_gap_in_re_is_no_data_and_its_interval_reaches_the_laminar_line():
    rows = pd.read_csv(RIGS / "gap.csv")
    result = fit(rows, "f_darcy", models="blend")
    assert result.gaps == [{"input": "Re", "low": 600, "high": 20_000}] and "gap" in str(result.warnings)
    found = result.predict(Re=[600, 2000, 20_000], p_d=0.6, e_d=0.06)
    assert list(found["support"]) == ["data", "extrapolation", "data"] and "600 and 20000" in found["note"][1]
    laminar = rows.query("tube == 'T0' and Re == 600")["f_darcy"].item() * 600 / 2000
    assert found["f_darcy_low"][1] < laminar < found["f_darcy_high"][1]
