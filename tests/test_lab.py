"""Reduction, the grid convergence index and synthetic rows."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, curated

import workbench
from workbench.physics import FAMILIES

# Water at 25 °C and 1 atm (IAPWS).
DENSITY, VISCOSITY, CONDUCTIVITY, HEAT_CAPACITY = 997.05, 8.9002e-4, 0.6065, 4181.3
SHEET = "flow rate (kg/h),dp (Pa),T_in (C),T_out (C),T_wall (C),Q (W)\n18,{dp},24,26,35,41.813\n"


def reduced(command, *options):
    poiseuille = 128 * VISCOSITY * 1.5 * 0.005 / (np.pi * DENSITY * 0.007**4)
    Path("sheet.csv").write_text(SHEET.format(dp=poiseuille).replace("flow rate", "mass flow"))
    return command("reduce", "sheet.csv", "d=7mm", "L=1.5m", "--json", *options)


def test_reduction_recovers_poiseuille_flow(command):
    (row,) = reduced(command).json
    assert row["Re"] == pytest.approx(4 * 0.005 / (np.pi * 0.007 * VISCOSITY), rel=1e-3)
    assert row["Pr"] == pytest.approx(VISCOSITY * HEAT_CAPACITY / CONDUCTIVITY, rel=1e-3)
    assert (row["f_darcy"], row["f_fanning"]) == pytest.approx((64 / row["Re"], 16 / row["Re"]), rel=1e-3)
    assert row["Nu"] == pytest.approx(41.813 / (np.pi * 1.5) / (CONDUCTIVITY * 10), rel=1e-3)


def test_instrument_errors_add_in_quadrature(command):
    (row,) = reduced(command, "--error", "d=1%,dp=2%,mass_flow=0.5%,T_wall=0.3K").json
    assert row["u_f_darcy"] / row["f_darcy"] == pytest.approx(np.linalg.norm([5 * 0.01, 0.02, 2 * 0.005]), rel=1e-4)
    assert row["u_Nu"] / row["Nu"] == pytest.approx(0.3 / 10, rel=1e-4)


def test_glycol_is_more_viscous_and_an_unknown_fluid_is_named(command):
    assert reduced(command, "--fluid", "ethylene-glycol-30").json[0]["Re"] < reduced(command).json[0]["Re"] / 1.8
    assert reduced(command, "--fluid", "treacle").refused("treacle", "water")


def test_the_example_sheet_gives_table_4_and_feeds_fit(command):
    assert command("reduce", ROOT / "docs" / "lab-sheet.csv", "--output", "reduced.csv").status == 0
    assert list(pd.read_csv("reduced.csv")["f_darcy"]) == pytest.approx(
        list(curated("wire-coil-friction")["f_darcy"]), rel=2e-3
    )
    assert workbench.fit("reduced.csv", "f_darcy", family="wire-coil", models="published").cv_mape < 8


def test_gci_check_value(command):
    found = command("gci", "--cells", "18000,8000,4500", "--values", "6.063,5.972,5.863", "--dimensions", 2, "--json")
    assert [found.json[key] for key in ("order", "extrapolated", "gci_percent")] == pytest.approx(
        [1.534, 6.1685, 2.17], abs=0.006
    )
    assert not found.err


def test_gci_warns_of_oscillation(command):
    assert "oscillating" in command("gci", "--cells", "18000,8000,4500", "--values", "6.0,6.1,5.8").err
    assert command("gci", "--cells", "1,2", "--values", "1,2").refused("three")


@pytest.mark.parametrize("family", FAMILIES)
def test_synthetic_rows_are_seeded_labelled_and_possible(command, family):
    first, again, other = (command("synth", family, "--rows", 40, "--seed", seed, "--json").json for seed in (1, 1, 2))
    assert first == again != other
    assert all(row["origin"] == "synthetic" and row["f_darcy"] > 0 for row in first)


def test_synthetic_noise_is_the_stated_deviation(command):
    rows = pd.DataFrame(command("synth", "wire-coil-1.2", "--rows", 4000, "--json").json)
    exact = 163.84 * rows["Re"] ** -0.828 * rows["p_d"] ** -0.516 * rows["e_d"] ** 1.077
    assert np.mean(abs(rows["f_fanning"] / exact - 1)) == pytest.approx(0.077, rel=0.05)


def test_whole_curves(command):
    rows = pd.DataFrame(command("synth", "wire-coil", "Re=100:5000", "--rows", 60, "--curves", 3, "--json").json)
    assert list(rows.groupby(["p_d", "e_d"])["Re"].agg(["size", "min", "max"]).to_numpy().ravel()) == pytest.approx(
        [20, 100, 5000] * 3
    )


def test_the_sheets_own_fluid_is_used_and_an_imbalance_is_noted(command):
    Path("sheet.csv").write_text(
        "Fluid: air\n\nFlow (kg/h),Tin (C),Tout (C),Twall (C),Q (W)\n3.6,20,30,60,10\n3.6,20,30,60,20\n"
    )
    balanced, leaking = command("reduce", "sheet.csv", "d=7mm", "L=1m", "--json").json
    assert balanced["Pr"] == pytest.approx(0.707, abs=0.005)
    assert not balanced["note"] and "differ" in leaking["note"]


def test_repeats_are_merged_within_a_geometry_only(command):
    rows = [f"{coil},1,{pitch},18,{dp},25" for coil, pitch in (("A", 7), ("B", 14)) for dp in (90, 110)]
    Path("sheet.csv").write_text("\n".join(["coil,point,p (mm),mass flow (kg/h),dp (Pa),T (C)", *rows]))
    first, second = command("reduce", "sheet.csv", "d=7mm", "L=1m", "--repeats", "point", "--json").json
    assert (first["p_d"], second["p_d"]) == pytest.approx((1, 2))
    assert first["u_f_darcy"] / first["f_darcy"] == pytest.approx(np.std([0.9, 1.1], ddof=1))


def test_a_smooth_tube_inherits_no_coil(command):
    Path("sheet.csv").write_bytes((ROOT / "docs" / "lab-sheet.csv").read_bytes() + b"Smooth,,,5.285,31.2,25\n")
    *_, coil, smooth = command("reduce", "sheet.csv", "--json").json
    assert (coil["p_d"], smooth["p_d"]) == (0.5, None) and smooth["f_darcy"] > 0
