"""Each kind of rig gives back the correlation that its readings were made from, and says what it assumed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import RIGS, WORKBENCH, execute
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_rigs import (
    OUTER,
    SIZES,
    STEEL,
    D,
    L,
    exchanger,
    frame,
    heated,
    noisy,
    properties,
    reduced,
    said,
    steam_heated,
    tube,
    write_sheet,
)
from scipy.integrate import quad, solve_ivp

import workbench
from workbench import InputError
from workbench.api.reducing import reduce_sheet
from workbench.data.fluids import LibraryFluid
from workbench.lab import MissingReadings, rigs
from workbench.lab.rigs import Certainty, Evidence, Rig

HEATED = frame(map(heated, (0.1, 0.14, 0.2)))
FLUX = SIZES + "m (kg/s),Tin (°C),Tout (°C),Tw (°C),Voltage (V),Current (A)"
TWO_STREAMS = "Tube flow (kg/s),Annulus flow (kg/s),Tube in (°C),Tube out (°C),Annulus in (°C),Annulus out (°C)"
SIX = "m, ma, Ti, To, Tai, Tao"
SWEEP = np.geomspace(0.04, 0.3, 10)


def close(found, truth, rel=0.002):
    return list(found) == pytest.approx(list(truth), rel=rel)


def test_the_tape_campaign_is_near_its_truth_and_fits_as_it_is():
    rows, truth = workbench.reduce(RIGS / "tape-campaign.csv"), pd.read_csv(RIGS / "tape-campaign-truth.csv")
    assert all(np.mean(abs(rows[name] / truth[name] - 1)) < 0.015 for name in ("Nu", "f_darcy"))
    assert not rows["note"].any() and rows["imbalance_percent"].mean() == pytest.approx(7, abs=0.5)
    assert (rows["d [mm]"] == 16).all() and close(rows["thickness_ratio"][8:], rows["Tape thickness [mm]"][8:] / 16)
    fit = workbench.fit(rows, "Nu", family="twisted-tape", models="power")
    assert fit.cv_mape < 5


@pytest.mark.parametrize(
    ("sheet", "wilson", "inputs"),
    [("tape-campaign.csv", False, {"Re", "Twist ratio", "thickness_ratio"}), ("double-pipe.csv", True, {"Re"})],
)
def test_the_heat_balance_does_not_become_an_input_of_a_fit(sheet, wilson, inputs):
    rows = workbench.reduce(RIGS / sheet, wilson=wilson)
    assert set(workbench.inspect(rows, target="Nu")["inputs"]) - {"Pr"} == inputs


def test_a_tapes_pitch_gives_its_twist_ratio_and_a_coils_does_not():
    tape = reduced(SIZES + "Tape pitch (mm),m (kg/s),dp (Pa),T (°C)", HEATED, "48, m, 3 * dp, T")
    coil = reduced(SIZES + "Pitch (mm),m (kg/s),dp (Pa),T (°C)", HEATED, "48, m, 3 * dp, T")
    assert close(tape["twist_ratio"], [3] * 3) and "twist_ratio" not in coil and close(coil["p_d"], [3] * 3)


@pytest.mark.parametrize(("heat", "factor"), [(None, 1), ("fluid", 1), ("heater", 1 / 0.9), ("mean", 0.95 / 0.9)])
def test_the_heat_is_what_reached_the_fluid_unless_another_is_asked_for(heat, factor):
    rows = reduced(FLUX, HEATED, "m, Ti, To, Tw, V, I", heat=heat)
    assert close(rows["Nu"], factor * HEATED["Nu"]) and close(rows["imbalance_percent"], [10] * 3)
    assert close(rows["heat_supplied"], HEATED["P"]) and "heat balance" in said(rows)


def test_a_balance_within_five_percent_gets_no_warning():
    rows = reduced(FLUX, frame(heated(m, loss=0.04) for m in (0.1, 0.2)), "m, Ti, To, Tw, V, I")
    assert not rows.attrs["warnings"] and rows.attrs["rig"] == "flux"


@pytest.mark.parametrize("loss", [lambda m: 0.1, lambda m: 0.02 + 0.006 / m], ids=["steady", "falling with the flow"])
def test_a_small_rise_takes_the_share_that_the_other_rows_show(loss):
    truth = frame(heated(m, loss=loss(m)) for m in np.geomspace(0.05, 1.2, 14))
    truth["noise"] = np.random.default_rng(1).normal(0, 0.05, len(truth))
    pooled, own = (reduced(FLUX, truth, "m, Ti, To + noise, Tw, V, I", heat=heat) for heat in (None, "fluid"))
    small = truth["rise"] < 2
    misses = [abs(rows["heat_rate"] / truth["Q"] - 1)[small].max() for rows in (pooled, own)]
    assert misses[0] < 0.015 and misses[1] > 0.03 and not pooled["note"].any()


def test_a_rise_that_no_row_can_measure_leaves_the_heater():
    truth = frame([heated(1.0, Q=1000.0, loss=0)])
    rows = reduced(FLUX, truth, "m, Ti, To + 0.1, Tw, V, I")
    assert close(rows["heat_rate"], [1000]) and "too small" in said(rows, "notes")


def test_a_slip_in_one_row_is_noted_and_spoils_no_other():
    truth = frame(heated(m) for m in (0.05, 0.08, 0.1, 0.5)).assign(slip=[0, 9, 0, 0])
    rows = reduced(FLUX, truth, "m, Ti, To + slip, Tw, V, I")
    assert list(rows["note"] != "") == [False, True, False, False] and rows["Nu"][3] == pytest.approx(
        truth["Nu"][3], 1e-3
    )


def stations(positions):
    whole = heated(0.05)
    rows = [
        tube(0.05, whole["Ti"] + whole["rise"] * x / L) | {"x": x, "Ti": 20.0, "To": whole["To"]} for x in positions
    ]
    return frame(rows).eval(f"Tw = T + 3000 / {np.pi * D * L} / h")


@pytest.mark.parametrize(
    ("header", "formula"),
    [("x (m)", "x"), ("Axial position (mm)", "1e3 * x"), ("z [cm]", "100 * x"), ("x/D", f"x / {D}"),
     ("x/L", f"x / {L}"), ("Distance from inlet (in)", "x / 0.0254"), ("Messstelle (mm)", "1e3 * x"),
     ("Thermocouple location (m)", "x")],
)  # fmt: skip
def test_a_station_has_its_local_bulk_temperature_and_properties(header, formula):
    truth = stations([0.15, 0.75, 1.35])
    rows = reduced(f"{SIZES}{header},m (kg/s),Tin (°C),Tout (°C),Tw (°C)", truth, f"{formula}, m, Ti, To, Tw")
    assert close(rows["Nu"], truth["Nu"]) and close(rows["Re"], truth["Re"]) and not rows.attrs["warnings"]


@pytest.mark.parametrize(
    "text",
    [
        "{},Tw at 1100 mm (°C),Tw at 1300 mm (°C)",
        "{},Tw1 x=1.1m (°C),Tw2 x=1.3m (°C)",
        "{},Tw (x/D = 68.75) [°C],Tw (x/D = 81.25) [°C]",
        "{},Tw x=1100mm (C),Tw x=1300mm (C)",
        "Thermocouple positions (m): 1.1 1.3\n{},Tw1 (°C),Tw2 (°C)",
        "Stations at 1100 and 1300 mm\n{},Tw1 (°C),Tw2 (°C)",
        "x/D:,68.75,81.25\n\n{},Tw1 (°C),Tw2 (°C)",
        "x1 = 1.1 m\nx2 = 1.3 m\n{},Tw1 (°C),Tw2 (°C)",
    ],
)
def test_thermocouples_near_the_outlet_are_not_set_against_the_mean_bulk(text):
    ends = stations([1.1, 1.3])
    truth = stations([1.2]).assign(first=ends["Tw"][0], second=ends["Tw"][1])
    rows = reduced(SIZES + text.format("m (kg/s),Tin (°C),Tout (°C)"), truth, "m, Ti, To, first, second")
    assert close(rows["Nu"], truth["Nu"])


def test_two_possible_rigs_get_a_warning_only_where_they_differ():
    header = SIZES + "Air flow (kg/s),Tin (°C),Tout (°C),Tw (°C)"
    steam = frame([steam_heated(0.004)])
    assert "--rig flux or --rig wall" in said(reduced(header, steam, "m, Ti, To, Tw"))
    rows = reduced(header, steam, "m, Ti, To, Tw", rig="wall")
    assert close(rows["Nu"], steam["Nu"]) and not rows.attrs["warnings"]
    assert "--rig" not in said(reduced(header, steam, "m, 20, 25, 53"))  # the two means differ by 0.2%
    streams = frame(map(exchanger, (0.1, 0.2)))
    assert "--rig parallel-flow" in said(reduced(SIZES + TWO_STREAMS, streams, SIX))
    assert not reduced(f"Counter-current\n{SIZES}{TWO_STREAMS}", streams, SIX).attrs["warnings"]


@pytest.mark.parametrize(
    ("title", "volts", "options"),
    [("Joule-heated tube\n", 200, {}), ("", 12, {}), ("", 200, {"heating": "current"})],
)
def test_heat_made_in_the_wall_drops_as_the_conduction_equation_says(title, volts, options):
    per_volume = 3000 / (np.pi * (OUTER**2 - D**2) / 4 * L)
    drop = quad(lambda r: per_volume * (OUTER**2 / 4 - r**2) / (2 * r * STEEL), D / 2, OUTER / 2)[0]
    text = title + FLUX.replace("Tw", "Outer wall")
    rows = reduced(
        text, HEATED, f"m, Ti, To, Tw + {drop}, {volts}, P / {volts}", d_outer="19mm", k_wall="16W/mK", **options
    )
    assert close(rows["Nu"], HEATED["Nu"])


@pytest.mark.parametrize(
    ("sizes", "area", "wetted", "heated_perimeter"),
    [
        ("Duct width = 40 mm\nDuct height = 10 mm", 4e-4, 0.1, 0.1),
        ("Breite = 40 mm\nHöhe = 10 mm\nHeated width = 40 mm", 4e-4, 0.1, 0.04),
        ("Only the top wall is heated\nW = 40 mm\nH = 10 mm", 4e-4, 0.1, 0.04),
        ("W = 40 mm\nH = 10 mm", 4e-4, 0.1, 0.1),
        ("Flow area = 400 mm2\nDh = 16 mm\nHeated area = 0.06 m2", 4e-4, 0.1, 0.04),
        ("d = 30 mm\nRod diameter = 20 mm", np.pi * 125e-6, np.pi * 0.05, np.pi * 0.02),
        ("Outer pipe ID = 30 mm\nInner tube OD = 20 mm", np.pi * 125e-6, np.pi * 0.05, np.pi * 0.02),
        ("Annulus outer diameter = 30 mm\nAnnulus inner diameter = 20 mm", np.pi * 125e-6, np.pi * 0.05, np.pi * 0.02),
        ("Annular duct\nOuter diameter = 30 mm\nInner diameter = 20 mm", np.pi * 125e-6, np.pi * 0.05, np.pi * 0.02),
    ],
)
def test_a_duct_has_its_own_area_and_hydraulic_diameter(sizes, area, wetted, heated_perimeter):
    rows = reduced(f"{sizes}\nL = 1.5 m\nm (kg/s),dp (Pa),T (°C),Tw (°C),Q (W)", HEATED[:1], "0.3, 900, 20, 30, 3000")
    density, viscosity, conductivity, _ = properties(20.0)
    Dh, velocity = 4 * area / wetted, 0.3 / (density * area)
    assert rows["Re"][0] == pytest.approx(density * velocity * Dh / viscosity)
    assert rows["f_darcy"][0] == pytest.approx(900 / (L / Dh * density * velocity**2 / 2))
    assert rows["Nu"][0] == pytest.approx(3000 / (heated_perimeter * L * 10) * Dh / conductivity)


@pytest.mark.parametrize("warming", [0.0, 60.0])
def test_a_gass_acceleration_is_no_friction(warming):
    """The momentum equation, integrated along the tube with a friction factor of 0.02."""
    flux, gas_constant = 0.04 / (np.pi * D**2 / 4), 287.05

    def slope(x, p):
        T = 300 + warming * x / L
        volume = gas_constant * T / p
        return -(flux**2) * volume * (0.02 / (2 * D) + warming / L / T) / (1 - flux**2 * volume / p)

    outlet = solve_ivp(slope, (0, L), [2e5], rtol=1e-9).y[0, -1]
    text = SIZES + "Air flow (kg/s),p1 (Pa abs),p2 (Pa abs),Tin (K),Tout (K)"
    rows = reduced(text, HEATED[:1], f"0.04, 2e5, {outlet}, 300, {300 + warming}")
    assert rows["f_darcy"][0] == pytest.approx(0.02, rel=0.004) and "acceleration" in said(rows, "notes")
    unknown = reduced(SIZES + "Air flow (kg/s),dp (Pa),Tin (K),Tout (K)", HEATED[:1], "0.01, 2500, 300, 360")
    assert "--pressure" in said(unknown)


@pytest.mark.parametrize(
    ("name", "theirs"),
    [("Ar", "Argon"), ("ar", "Air"), ("R134a", "R134a"), ("Therminol 66", "INCOMP::T66"), ("CO2", "CO2"),
     ("INCOMP::DowQ", "INCOMP::DowQ"), ("glycerol 40%", "INCOMP::MGL-40%"), ("seawater", "INCOMP::MITSW-3.5%")],
)  # fmt: skip
def test_any_fluid_that_coolprop_has(name, theirs):
    rows = reduced(f"Fluid: {name}\n{SIZES}m (kg/s),dp (Pa),T (K)", HEATED[:1], "0.004, 500, 310")
    assert rows["Re"][0] == pytest.approx(0.016 / (np.pi * D * PropsSI("V", "T", 310, "P", 101325, theirs)))
    assert ("argon" in said(rows)) == (name == "Ar")


def test_a_fluid_past_its_range_gets_advice_that_works():
    glycol = LibraryFluid("ethylene-glycol-50", 5e5)
    with pytest.raises(InputError, match="at any pressure") as error:
        glycol.at(390)
    assert "Raise the pressure" not in str(error.value)
    assert LibraryFluid("ethylene-glycol-50").boiling_point == pytest.approx(273.15 + 107, abs=1)  # makers' tables
    with pytest.raises(InputError, match="R134a vapour"):
        LibraryFluid("R134a", 1e6).at(340)
    assert LibraryFluid("R134a vapour", 1e6).at(340).density == pytest.approx(PropsSI("D", "T", 340, "P", 1e6, "R134a"))


@given(
    m=st.floats(0.03, 0.5),
    outer=st.floats(0.03, 0.5),
    inlets=st.sampled_from([(70.0, 15.0), (10.0, 80.0)]),
    parallel=st.booleans(),
)
@settings(max_examples=12)
def test_the_log_mean_undoes_effectiveness_and_ntu(m, outer, inlets, parallel):
    truth = frame([exchanger(m, outer * 1.001, inlet=inlets[0], outer_inlet=inlets[1], parallel=parallel)])
    rows = reduced(TWO_STREAMS, truth, SIX, rig="parallel-flow" if parallel else "counterflow")
    assert close(rows["UA"], truth["UA"]) and close(rows["effectiveness"], truth["effectiveness"])
    assert close(rows["LMTD"], truth["Q"] / truth["UA"]) and abs(rows["imbalance_percent"][0]) < 0.1


def test_a_column_may_say_each_rows_direction():
    truth = frame([exchanger(0.1), exchanger(0.1, parallel=True)])
    sheet = pd.read_csv(write_sheet(TWO_STREAMS, truth, SIX)).assign(Mode=["Counter", "Co-current"])
    rows = workbench.reduce(sheet, d="16mm")
    assert close(rows["UA"], truth["UA"]) and list(rows["Mode"]) == ["Counter", "Co-current"]


def test_the_shipped_double_pipe_is_near_its_truth_and_is_drawn(command):
    done = command("reduce", RIGS / "double-pipe.csv", "--wilson", "--output", "rows.csv", "--json")
    rows, truth = pd.DataFrame(done.json), pd.read_csv(RIGS / "double-pipe-truth.csv")
    assert close(rows["UA"], truth["UA"], 0.01) and close(rows["Nu"], truth["Nu"], 0.04)
    assert (abs(rows["Nu"] - truth["Nu"]) < 3 * rows["u_Nu"]).all() and "Warning" not in done.err
    assert Path("rows-wilson.png").read_bytes().startswith(b"\x89PNG")


def test_a_cooled_steel_tube_with_another_exponent():
    wall = np.log(OUTER / D) / (2 * np.pi * STEEL * L)
    truth = frame(exchanger(m, R=wall + 1e-3, C=0.08, n=0.72) for m in SWEEP)
    text = f"Counterflow\nd_outer = 19 mm\nk_wall = 16 W/mK\n{SIZES}{TWO_STREAMS}"
    rows = reduced(text, noisy(truth, 1), SIX, wilson=True)
    (line,) = rows.attrs["wilson"]
    assert close(rows["UA"], truth["UA"], 0.01) and close(rows["Nu"], truth["Nu"], 0.04)
    assert abs(line["n"] - 0.72) < 3 * line["u_n"] < 0.05
    assert close(reduced(text, truth, SIX, wilson=True, exponent=0.72)["Nu"], truth["Nu"])
    assert "favour an exponent of 0.7" in said(reduced(text, noisy(truth, 1), SIX, wilson=True, exponent=0.8))


def test_tubes_share_the_annulus_and_each_outer_flow_has_its_own_resistance():
    laws = {1: {}, 2: {"C": 0.12, "n": 0.68}}
    truth = frame(
        exchanger(m, outer, R=R, **law) | {"tube": tube}
        for tube, law in laws.items()
        for outer, R in ((0.3, 1.5e-3), (0.5, 1e-3))
        for m in SWEEP[::3]
    )
    reduction = reduce_sheet(write_sheet(f"Counterflow\n{SIZES}Tube,{TWO_STREAMS}", truth, f"tube, {SIX}"), wilson=True)
    assert close(reduction.columns["Nu"], truth["Nu"]) and close(reduction.wilson.outer_resistances, [1.5e-3, 1e-3])
    assert close([line.n for line in reduction.wilson.lines], [0.8, 0.68])


def test_the_swept_stream_is_the_tubes_and_steam_may_be_the_other():
    truth = frame(exchanger(m, inlet=15.0, outer_inlet=70.0) for m in SWEEP)
    header = "Counterflow\nmc (kg/s),mh (kg/s),Tci (°C),Tco (°C),Thi (°C),Tho (°C)"
    assert close(reduced(SIZES + header, truth, SIX, wilson=True)["Nu"], truth["Nu"])
    steam = frame(exchanger(m, 1e5, inlet=15.0, outer_inlet=95.0) for m in SWEEP)
    rows = reduced(SIZES + "m (kg/s),Tin (°C),Tout (°C),Steam (°C)", steam, "m, Ti, To, Tai", wilson=True)
    assert close(rows["Nu"], steam["Nu"])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lambda: (exchanger(m) for m in np.linspace(0.1, 0.12, 6)), "factor of only 1.2"),
        (lambda: (exchanger(m) for m in SWEEP[::4]), "too few"),
        (lambda: (exchanger(m, 2 * m) for m in SWEEP), "Hold the outer flow"),
        (lambda: (exchanger(m, R=0.15) for m in SWEEP), "uncertain by|the fit gives"),
    ],
)
def test_a_wilson_plot_that_cannot_part_the_films_is_refused(rows, cause):
    with pytest.raises(InputError, match=f"cannot part the two films.*({cause})"):
        reduced(SIZES + TWO_STREAMS, noisy(frame(rows()), 2), SIX, wilson=True)


def test_the_budget_has_each_instruments_share(command):
    write_sheet(SIZES + "m (kg/s),dp (Pa),T (°C),Tw (°C),Q (W)", HEATED, "m, dp, 20, 30, 3000")
    errors = "dp=3%,mass_flow=2%,Q=1%,T_wall=0.2K"
    budget = {entry["instrument"]: entry for entry in workbench.reduce("sheet.csv", error=errors).attrs["budget"]}
    assert close([budget[name]["f_darcy"] for name in ("dp", "mass_flow")], [36, 64])  # 3² and (2 × 2)² of 25
    assert close([budget[name]["Nu"] for name in ("Q", "T_wall")], [20, 80])
    assert "64.0%" in command("reduce", "sheet.csv", "--error", errors).err
    changes = reduce_sheet("sheet.csv", error=errors).contributions
    assert close(changes["f_darcy"]["mass_flow"], [-0.04] * 3) and close(changes["Nu"]["Q"], [0.01] * 3)


@pytest.mark.parametrize(
    ("header", "formulas", "words"),
    [
        ("m (kg/s),dp (Pa),T (°C),TC7 (°C)", "m, dp, T, Tw", "'TC7 (°C)'"),
        ("m (kg/s),dp (Pa),T (°C),Voltage (V),Current (A)", "m, dp, T, V, I", "'Voltage (V)'"),
        ("m (kg/s),Tin (°C),Tout (°C),Tw (°C),Voltage (V)", "m, Ti, To, Tw, V", "heater's voltage"),
        ("k_wall = 16 W/mK\nm (kg/s),Tin (°C),Tout (°C),Tw (°C),P (W)", "m, Ti, To, Tw, Q", "d_outer"),
        ("m (kg/s),T (°C),Tw (°C),Q (W),Voltage (V),Current (A)", "m, T, Tw, Q, V, I", "differ by up to 11%"),
        ("m (kg/s),Manometer (mm Hg),T (°C)", "m, dp / 133, T", "dp=COLUMN"),
        ("m (kg/s),Manometer (mm),T (°C)", "m, dp / 9.8, T", "manometer_fluid=mercury"),
        ("Air (SLPM),dp (Pa),T (°C)", "300, 700, 20", "T_standard"),
        ("Air flow (kg/s),Pressure (bar),dp (Pa),T (°C)", "0.01, 5, 450, 20", "barg or bara"),
        ("Elevation difference = 1.5 m\nm (kg/s),dp (Pa),T (°C)", "m, dp, T", "Elevation"),
        ("m (kg/s),p1 (Pa),p2 (Pa),p3 (Pa),T (°C)", "m, 2 * dp, dp, 0, T", "'p3 (Pa)'"),
        ("m (kg/s),h1 (mm),h2 (mm),h3 (mm),T (°C)", "m, dp / 5, dp / 10, 0, T", "'h3 (mm)'"),
        (
            "m (kg/s),T (°C),Q (W),Tw1 (°C),Tw2 (°C),Tw3 (°C),Tw4 (°C)",
            "m, T, Q, Tw, Tw+1, 21, Tw+2",
            "'Tw3 (°C)' is far",
        ),
        ("Oil cooled by water\nm (kg/s),dp (Pa),T (°C)", "m, dp, T", "--fluid"),
        ("m (kg/s),dp (Pa),T (°C)", "m - 0.1, dp, T", "gauge's zero"),
        ("Manometer length = 1 m\nm (kg/s),dp (Pa),T (°C)", "m, dp, T", "'Manometer length'"),
        ("Concentration = 40 %\nm (kg/s),dp (Pa),T (°C)", "m, dp, T", "'Concentration'"),
        ("m (kg/s),T (°C),Q (W),Wall 1 (°C),Wall 2 (°C),Box wall (°C)", "m, T, Q, Tw, Tw, 26", "'Box wall (°C)'"),
        ("m (kg/s),dp (kPa),T (°C)", "m, dp / 100, T", "f_darcy is about 10"),
        ("m (kg/s),T (°C),Tw (°C),Q (W)", "m, T, Tw, Q / 1000", "Nu is about 0.00"),
    ],
)
def test_what_would_change_the_result_is_never_passed_over_in_silence(header, formulas, words):
    assert words in said(reduced(SIZES + header, HEATED, formulas))


def test_the_heated_length_serves_for_the_taps_with_a_warning():
    rows = reduced("d = 16 mm\nHeated length = 1.5 m\nm (kg/s),dp (Pa),T (°C)", HEATED, "m, dp, T")
    assert close(rows["f_darcy"], HEATED["f_darcy"]) and "taps" in said(rows)


@pytest.mark.parametrize(
    ("title", "cause"), [("Water and glycol, 50:50", "glycol.*--fluid"), ("Positions (m): 0.2 0.6 1.0", "one for each")]
)
def test_a_title_that_matters_and_cannot_be_used_is_refused(title, cause):
    with pytest.raises(InputError, match=cause):
        reduced(f"{title}\n{FLUX}", HEATED, "m, Ti, To, Tw, V, I")


def test_all_that_is_missing_is_named_at_once():
    with pytest.raises(MissingReadings) as error:
        reduced("m (kg/s),Tin (°C),Tout (°C),Outer wall (°C)", HEATED, "m, Ti, To, Tw")
    assert {entry.names[0]: entry.unit for entry in error.value.missing} == {
        "d": "m",
        "L": "m",
        "d_outer": "m",
        "k_wall": "W/mK",
    }


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--rig", "flix"], "flux"),
        (["--rig", "double-pipe"], "T_in_annulus"),
        (["--heat", "both"], "heater"),
        (["--wilson"], "second stream"),
        (["--exponent", "0.8"], "--wilson"),
        (["--plot", "plot.png"], "--wilson"),
        (["--pressure", "high"], "not a number"),
        (["--leave-out", "x"], "row numbers"),
        (["T_wall=Tw,T9"], "T9"),
        (["d_outer=12mm", "k_wall=16W/mK"], "greater than"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(command, words, cause):
    assert command("reduce", write_sheet(FLUX, HEATED, "m, Ti, To, Tw, V, I"), *words).refused(cause)


def test_a_new_rig_is_one_module_and_one_line(monkeypatch):
    """This one refers h to the inlet temperature. It says nothing of errors, and gets them."""
    from_inlet = Rig(
        "inlet",
        "a heated block",
        evidence=lambda x: Evidence(Certainty.SHOWN, "it is a test"),
        needs=lambda x: [],
        results=lambda run: run.film(run.x["T_wall"] - run.x["T_in"]),
        describe=lambda run, results, log: None,
    )
    monkeypatch.setattr(rigs, "RIGS", (*rigs.RIGS, from_inlet))
    rows = reduced(FLUX, HEATED, "m, Ti, To, Tw, V, I", rig="inlet", error="T_wall=0.2K")
    assert close(rows["u_Nu"] / rows["Nu"], 0.2 / (HEATED["Tw"] - HEATED["Ti"]))


def test_the_command_starts_coolprop_quietly_and_needs_neither_pandas_nor_scipy():
    done = execute(WORKBENCH[0], "-X", "importtime", *WORKBENCH[1:], "reduce", RIGS / "tape-campaign.csv", "--json")
    assert len(done.json) == 80 and "CoolProp." in done.err and " pandas." not in done.err and " scipy." not in done.err
