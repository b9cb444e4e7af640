"""Points near the fitted rows that those rows did not test."""

import numpy as np
import pandas as pd
import pytest
from conftest import power_law_rows
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench
from workbench.export.describing import stand_in_notices
from workbench.export.formulas import as_formulas, needs_no_table

ROWS = power_law_rows(geometries=8)


def holds(found, name, truth):
    return bool(np.all((found[f"{name}_low"] < truth) & (truth < found[f"{name}_high"])))


def width(found, name):
    return np.log(found[f"{name}_high"] / found[name])


@settings(max_examples=4)
@given(st.floats(0.4, 2), st.sampled_from([-1, 1]), st.floats(0, 0.02))
def test_a_point_off_the_line_of_two_tied_inputs_is_not_among_the_data(size, sign, scatter):
    each_tube = np.repeat(np.exp(scatter * np.resize([1, -1, 0], 8)), 8)
    rows = ROWS.assign(e_d=0.1 * ROWS["p_d"] ** (sign * size) * each_tube)
    result = workbench.fit(rows, "Nu", models="power")
    on_line, off_line = (result.predict(Re=5000, p_d=1.1, e_d=0.1 * 1.1 ** (sign * size) * k) for k in (1, 1.3))
    assert (on_line["support"], off_line["support"]) == ("data", "extrapolation")
    assert "p_d and e_d changed together" in off_line["note"] and "change together" in str(result.warnings)
    # The rows cannot tell an exponent of e_d of 0 from one of 0.15 that p_d makes up for along the line.
    assert width(off_line, "Nu") > max(1.2 * width(on_line, "Nu"), 0.15 * np.log(1.3))


def test_a_prandtl_number_that_drifts_with_the_flow_is_named():
    rows = ROWS.assign(Pr=5 * (ROWS["Re"] / 1000) ** 0.08 * np.exp(np.random.default_rng(1).normal(0, 0.005, 64)))
    assert "Re and Pr change together" in str(workbench.fit(rows, "Nu", models="power").warnings)


@pytest.mark.parametrize("heights", [[0.05, 0.1] * 4, [0.05] * 8], ids=["crossed", "constant"])
def test_inputs_that_vary_apart_are_not_tied(heights):
    result = workbench.fit(ROWS.assign(e_d=np.repeat(heights, 8)), "Nu", models="power")
    assert not result.tied_inputs and "mistyped" not in str(result.warnings)


def test_a_mistyped_dimension_is_named():
    rows = ROWS.copy()
    rows.loc[44, "p_d"] *= 10
    (warning,) = (text for text in workbench.fit(rows, "Nu", models="power").warnings if "mistyped" in text)
    assert "row 44" in warning


def late_pipe(flows):
    """Laminar up to Re 4000, and Blasius's law from 5500."""
    Re = np.array(flows, dtype=float)
    assert not ((Re > 4000) & (Re < 5500)).any()
    friction = np.where(Re <= 4000, 64 / Re, 0.3164 * Re**-0.25)
    return pd.DataFrame({"Re": Re, "f_darcy": friction * np.exp(np.random.default_rng(0).normal(0, 0.01, len(Re)))})


def test_a_skipped_transition_is_no_surer_than_the_correlation():
    rows = late_pipe([*np.geomspace(300, 2100, 12), *np.geomspace(6000, 100_000, 12)])
    model = workbench.fit(rows, "f_darcy", family="pipe", models="rescaled")
    skipped, measured = model.predict(Re=[2800, 3600, 4500]), model.predict(**rows[["Re"]])
    assert set(skipped["support"]) == {"correlation"} and set(measured["support"]) == {"data"}
    unfitted = workbench.load("pipe").predict(Re=[2800, 3600, 4500])
    assert (width(skipped, "f_darcy") >= 0.999 * width(unfitted, "f_darcy")).all()


def test_past_a_bounded_limit_the_interval_reaches_the_laminar_line():
    result = workbench.fit(late_pipe(np.geomspace(400, 3000, 30)), "f_darcy", family="pipe", models="learned-limits")
    found = result.predict(Re=3700)
    assert "at least" in found["note"] and found["support"] == "correlation" and holds(found, "f_darcy", 64 / 3700)


def test_the_interval_covers_a_correction_that_has_faded():
    """The prior's exponent of Re is 0.12 too low."""
    rows = ROWS.query("Re < 5000")
    result = workbench.fit(rows, "Nu", prior="0.5*Re^0.58*p_d^-0.3", models="blend")
    found, truth = result.predict(Re=30_000, p_d=1), 0.2 * 30_000**0.7
    assert found["Nu"] < 0.85 * truth and holds(found, "Nu", truth)


def test_an_offset_found_in_water_is_not_trusted_in_air():
    air = workbench.fit(ROWS.assign(Pr=0.7), "Nu", models="power")
    water = ROWS.assign(Pr=6.0, Nu=ROWS["Nu"] * (6 / 0.7) ** 0.4)
    found = workbench.fit(water, "Nu", prior=air, models="rescaled").predict(Re=5000, p_d=1, Pr=[0.7, 6])
    assert holds(found, "Nu", 0.2 * 5000**0.7 * np.array([1, (6 / 0.7) ** 0.4]))
    assert width(found, "Nu")[1] < 0.1


def test_a_formula_that_stands_in_keeps_the_prior_or_says_that_it_is_lost():
    one_tube = ROWS[ROWS["p_d"] == 0.5]
    on_formula = workbench.fit(one_tube, "Nu", prior="0.25*Re^0.68*p_d^-0.3", models="rescaled,power,gp-residual")
    assert on_formula.best_formula["model"] == "rescaled"
    learned = workbench.fit(ROWS, "Nu", models="gp", cv="none").candidate("gp")
    on_learner = workbench.fit(one_tube, "Nu", prior=learned, models="rescaled,power")
    assert "does not use the prior" in str(stand_in_notices(as_formulas(on_learner.model, needs_no_table)))


@pytest.mark.parametrize(("widest", "support"), [(1.2, "data"), (3, "extrapolation")])
def test_a_geometry_between_tested_ones_is_data_unless_they_are_far_apart(widest, support):
    rows = power_law_rows(geometries=3).assign(p_d=np.repeat(np.geomspace(1 / widest**2, widest**2, 3), 8))
    found = workbench.fit(rows, "Nu", models="power").predict(Re=1e3, p_d=widest)
    assert found["support"] == support and "tested" in found["note"]
