"""The measured plain tube: finding its rows, and its curve."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up_campaigns import COILS_IN_AIR, plain_friction, plain_nusselt, turbulent_nusselt

import workbench
from workbench.lab.baseline import measure_baseline, row_scatter
from workbench.lab.baseline_rows import names_plain_tube
from workbench.runtime.baseline import Baseline, PlainTube


def plain_tube(Re, Pr, bias=1.0, noise=0.01, seed=0):
    errors = bias * np.exp(noise * np.random.default_rng(seed).standard_normal((2, len(Re))))
    Pr = np.broadcast_to(Pr, len(Re))
    Nu, f = errors * [np.vectorize(plain_nusselt)(Re, Pr), np.vectorize(plain_friction)(Re)]
    return PlainTube(
        measure_baseline("Nu", Re, Pr, Nu, scatter=noise).baseline,
        measure_baseline("f_darcy", Re, Pr, f, scatter=noise).baseline,
    )


def test_a_rig_that_reads_high_has_one_offset_at_any_Re_and_Pr():
    tube = plain_tube(np.geomspace(8e3, 3e4, 8), 5.8, bias=1.08)
    assert len(tube.measured_heat.Re) == 1
    assert tube.nusselt(8e4, 30.0) == pytest.approx(1.08 * turbulent_nusselt(8e4, 30.0), rel=0.01)
    assert tube.nusselt_half_width(8e4, 5.8) > 10 * tube.nusselt_half_width(2e4, 5.8)


def test_laminar_rows_give_developing_flow_and_leave_turbulent_flow_alone():
    tube = plain_tube(np.geomspace(200, 1200, 8), np.geomspace(60, 90, 8))
    for Re, Pr in ((500, 74), (500, 110), (2200, 74), (150, 60), (2e4, 74)):
        assert tube.nusselt(Re, Pr) == pytest.approx(plain_nusselt(Re, Pr), rel=0.025)


def test_the_curve_follows_a_plain_tube_through_transition():
    tube, between = plain_tube(np.geomspace(500, 2e4, 12), 6.0), np.geomspace(520, 1.9e4, 50)
    np.testing.assert_allclose(tube.nusselt(between, 6.0), np.vectorize(plain_nusselt)(between, 6.0), rtol=0.03)
    np.testing.assert_allclose(tube.friction(between), np.vectorize(plain_friction)(between), rtol=0.03)


@given(st.lists(st.tuples(st.floats(50, 2e5), st.floats(0.3, 3)), min_size=1, max_size=12))
def test_any_rows_give_a_sound_baseline(rows):
    """However they scatter, it can be stored, and a pumping power has one Re."""
    Re, factors = np.array(rows).T
    Pr = np.linspace(5, 7, len(Re))
    found = [
        measure_baseline(output, Re, Pr, factors * truth, scatter=0.02).baseline
        for output, truth in (("Nu", np.vectorize(plain_nusselt)(Re, Pr)), ("f_darcy", 64 / Re + 0.02))
    ]
    tube = PlainTube(*(Baseline.from_document(baseline.to_document()) for baseline in found))
    probe = np.geomspace(30, 5e5, 40)
    np.testing.assert_allclose(tube.equal_power_Re(probe, tube.friction(probe)), probe, rtol=1e-3)
    assert (tube.nusselt(probe, 6.0) > 0).all()


def test_the_scatter_is_found_with_no_model_and_despite_a_slip():
    rng, Re = np.random.default_rng(0), np.tile(np.geomspace(5e3, 5e4, 20), 10)
    tubes = np.repeat(np.arange(10), 20)
    values = (1 + tubes) * Re**-0.25 * np.exp(0.02 * rng.standard_normal(200))
    values[33] *= 10
    assert row_scatter("f_darcy", Re, np.ones(200), values, tubes) == pytest.approx(0.02, rel=0.15)


def test_labels_of_a_plain_tube():
    assert all(map(names_plain_tube, ["Plain", "smooth tube", "Tubo liso", "Glattrohr", "without tape", "光管"]))
    assert not any(map(names_plain_tube, ["Plain tape", "smooth wire", "tube", "No. 4", "W01", ""]))


def test_a_fit_takes_the_plain_tube_as_its_baseline():
    rows, _ = COILS_IN_AIR.results()
    point, truth = {"Re": 12e3, "p_d": 1.25, "e_d": 0.08}, COILS_IN_AIR.ratios(12e3, 0.707, 25, 1.6, 20)
    fanning = rows.assign(f_fanning=rows["f_darcy"] / 4).drop(columns="f_darcy")
    heat = workbench.fit(rows, "Nu", family="wire-coil", models="power")
    friction = workbench.fit(fanning, "f_fanning", inputs="Re,p_d,e_d", models="power")
    assert heat.predict(**point, Pr=0.707)["Nu_ratio"] == pytest.approx(truth["Nu_ratio"], rel=0.015)
    assert friction.predict(**point)["f_ratio"] == pytest.approx(truth["f_ratio"], rel=0.015)
    assert heat.to_dict()["skipped_rows"] == 0 and any("The plain tube is Smooth" in note for note in heat.notes)
    assert workbench.fit(rows, "Nu", family="wire-coil", models="power", plain="none").to_dict()["skipped_rows"] == 8


def test_an_insert_whose_geometry_was_forgotten_is_no_baseline():
    rows, _ = COILS_IN_AIR.results()
    rows = rows[rows["Tube"] != "Smooth"].copy()
    rows.loc[rows["Tube"] == "WC3", ["Coil pitch [mm]", "Wire diameter [mm]"]] = np.nan
    result = workbench.fit(rows, "f_darcy", family="wire-coil", models="power")
    assert result.baseline is None and result.to_dict()["skipped_rows"] == 8
