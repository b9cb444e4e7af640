"""A heated tube: its plain baseline, its inserts, and sweeps."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import curated
from CoolProp.CoolProp import PropsSI
from fluids import friction_factor
from ht import turbulent_Gnielinski
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import iv

import workbench
from workbench import InputError
from workbench.physics import PIPE, Limits, laminar_tube
from workbench.physics.limits import Shift
from workbench.rating.cases import load_case
from workbench.rating.marching import HeatedTube
from workbench.rating.surfaces import Surface
from workbench.runtime import Model

TAPE = {"model": "twisted-tape", "twist_ratio": 5, "thickness_ratio": 0.03}
CORRUGATION = {"model": "corrugated", "p_d": 0.9, "e_d": 0.04}


def cooling(coil, Re):
    """How much cooler the riser's wall is with one of the paper's coils."""
    size = curated("wire-coil-geometry").set_index("coil").loc[coil]
    found = workbench.rate("wire-coil-riser", flow={"Re": Re}, insert={"p": f"{size.p}mm", "e": f"{size.e}mm"})
    return found["plain"]["T_wall"] - found["T_wall"]


def test_ghajar_and_tam_give_the_textbooks_example():
    # Çengel and Ghajar, example 8-9.
    assert laminar_tube.ghajar_tam.formula(6714, 29.2, 90, 51_770, 1.77) == pytest.approx(19.9, abs=0.05)


@pytest.mark.parametrize("Gz", [0.01, 10, 20, 50, 100, 1000])
def test_without_buoyancy_the_entrance_is_that_of_the_vdi_heat_atlas(Gz):
    reference = (4.364**3 + 1 + (1.302 * Gz ** (1 / 3) - 1) ** 3) ** (1 / 3)
    found = laminar_tube.plain_nusselt(Re=1000, Pr=5, x_d=5000 / Gz, Gr=0, viscosity_ratio=1)
    assert found == pytest.approx(reference, rel=0.04)


@given(st.floats(0.7, 200), st.floats(1, 1000), st.floats(0, 1e6))
def test_the_plain_tube_has_no_step_on_its_way_to_turbulence(Pr, x_d, Gr):
    Re = np.geomspace(1, 1e4, 5000)
    Nu = laminar_tube.plain_nusselt(Re, Pr, x_d, Gr, viscosity_ratio=1.2)
    assert np.abs(np.diff(np.log(Nu))).max() < 0.015 and Nu.min() >= 4.364
    assert Nu[-1] == pytest.approx(turbulent_Gnielinski(1e4, Pr, fd=(0.79 * np.log(1e4) - 1.64) ** -2))


@pytest.mark.parametrize("Ra", np.geomspace(1, 1e6, 19))
def test_aided_flow_is_the_exact_solution_of_a_vertical_tube(Ra):
    # With lap(u) = Ra t - P and lap(t) = -u, both are parts of I0(r (i Ra^0.5)^0.5). Ra is of the radius and dT/dx.
    r = np.linspace(0, 1, 4001)
    profile = iv(0, Ra**0.25 * np.exp(0.25j * np.pi) * r) / iv(0, Ra**0.25 * np.exp(0.25j * np.pi))
    velocity, below_wall = -profile.imag, (1 - profile.real) / Ra**0.5
    Nu = 2 * np.trapezoid(velocity * r, r) / np.abs(np.average(below_wall, weights=velocity * r))
    assert laminar_tube.aided_nusselt(4 * Ra / abs(Nu)) == pytest.approx(abs(Nu), rel=0.015)


def test_buoyancy_aids_a_heated_flow_upwards_and_is_flagged_downwards():
    up, down = workbench.rate("thermosyphon-riser", flow={"Re": 300}, tube={"tilt": [90, -90]}).to_dict("records")
    assert up["Nu"] > 1.3 * down["Nu"] and "opposes" in down["note"] and "opposes" not in up["note"]


def test_shahs_entrance_has_its_two_limits():
    # Far downstream it costs 1.25 velocity heads, and near the inlet it is a flat plate's boundary layer.
    assert laminar_tube.entrance_loss(Re=100, length_d=1e4) == pytest.approx(1.25, rel=0.01)
    assert laminar_tube.shah_entrance(Re=2000, x_d=0.02) == pytest.approx(4 * 3.44 / (2000 * 0.02) ** 0.5, rel=0.01)


def test_the_smooth_riser_of_table_5():
    for row in curated("wire-coil-smooth-nusselt").query("Re <= 2000").itertuples():
        tube = HeatedTube(load_case("wire-coil-riser", {}))
        plain = Surface(workbench.load("pipe"), {}, is_plain=True)
        profile = tube.march(plain, plain.law, np.array([tube.mass_flow_at(row.Re)]))
        assert np.interp(1.61, tube.positions, profile.Nu[0]) == pytest.approx(row.Nu, rel=0.1)


def test_the_coils_cool_the_absorber_about_as_measured():
    drops = curated("wire-coil-absorber").dropna(subset="drop")
    misses = [cooling(row.coil, row.Re) - row.drop for row in drops.itertuples()]
    assert len(misses) == 8 and np.mean(np.abs(misses)) <= 1.2


def test_at_re_300_only_the_thick_coil_helps():
    assert cooling("W01", 300) < 0 and cooling("W02", 300) < 0 < cooling("W03", 300)


@pytest.mark.parametrize(("insert", "Re"), [(TAPE, 60), (CORRUGATION, 500), ({"p_d": 1, "e_d": 0.08}, 60)])
def test_an_insert_does_not_lose_only_because_the_plain_tube_has_buoyancy(insert, Re):
    found = workbench.rate("wire-coil-riser", tube={"diameter": "25mm", "length": 0.5}, flow={"Re": Re}, insert=insert)
    assert found["plain"]["Nu"] > 10 and found["T_wall"] <= found["plain"]["T_wall"] + 0.01


def test_a_rating_says_why_its_ratio_is_not_predicts():
    found = workbench.rate("wire-coil-riser")
    assert found["Nu_ratio"] == pytest.approx(found["Nu"] / found["plain"]["Nu"])
    assert workbench.load("wire-coil").family.baseline in found["baseline"] and "tef = " in found["baseline"]
    assert "outside its range in Pr" in found["plain"]["note"] and found["plain"]["support"] == "extrapolation"


def test_in_turbulent_flow_a_rating_is_predicts():
    found = workbench.rate("wire-coil-riser", flow={"Re": 20_000}, insert=TAPE)
    point = workbench.predict("twisted-tape", Re=found["Re"], Pr=found["Pr"], twist_ratio=5, thickness_ratio=0.03)
    for name in ("Nu", "Nu_low", "Nu_high", "f_darcy", "Nu_ratio", "tef"):
        assert found[name] == pytest.approx(point[name][0], rel=2e-3)


STEADY = {"density": 1000, "viscosity": 0.001, "conductivity": 0.6, "heat_capacity": 4000, "expansion": 0}
BARE = {"tube": {"diameter": 0.01, "length": 2}, "fluid": STEADY, "flow": {"inlet_temperature": 300}}


@pytest.mark.parametrize("Re", [2000, 20_000])
def test_R3_is_the_ratio_of_Nu_at_equal_pumping_power(Re):
    found = workbench.rate(BARE, flow={"Re": Re}, insert=TAPE)
    plain = workbench.rate(BARE, flow={"Re": found["Re_equal_power"]})
    assert plain["f_darcy"] * plain["Re"] ** 3 == pytest.approx(found["f_darcy"] * Re**3, rel=1e-3)
    assert found["R3_low"] < found["R3"] == pytest.approx(found["Nu"] / plain["Nu"], rel=1e-4)
    assert ("compare inserts by R3" in found["note"]) == (Re == 2000)


def test_a_pressure_drop_drives_hagen_and_poiseuilles_flow():
    found = workbench.rate(BARE, flow={"pressure_drop": "0.5 mbar"})
    assert found["mass_flow"] == pytest.approx(1000 * np.pi * 0.01**4 * 50 / (128 * 0.001 * 2), rel=1e-4)
    assert found["mass_flow_low"] < found["mass_flow"] < found["mass_flow_high"]


@settings(max_examples=4)
@given(key=st.sampled_from(["dp", "pumping_power"]), log_Re=st.floats(2, 4.5), insert=st.sampled_from([TAPE, {}]))
def test_a_flows_own_pumping_power_or_pressure_drop_drives_that_flow(key, log_Re, insert):
    pumped = workbench.rate("harp-collector", flow={"Re": 10**log_Re}, insert=insert)
    found = workbench.rate("harp-collector", flow={key: pumped[key]}, insert=insert)
    assert (found["mass_flow"], found["R3"]) == pytest.approx((pumped["mass_flow"], pumped["R3"]), rel=2e-3)
    assert found["plain"][key] == pytest.approx(pumped[key], rel=1e-3)
    assert found["plain"]["mass_flow"] > found["mass_flow"]


@pytest.mark.parametrize(("Re", "wall"), [(300, 350), (20_000, 350), (20_000, 280)])
def test_a_wall_at_one_temperature_gives_the_exponential_approach(Re, wall):
    found = workbench.rate(BARE, flow={"Re": Re}, heat={"wall_temperature": wall})
    transfer_units = found["Nu"] * 0.6 * np.pi * 2 / (found["mass_flow"] * 4000)
    assert wall - found["T_out"] == pytest.approx((wall - 300) * np.exp(-transfer_units), rel=1e-5)
    assert (found["T_wall"], found["heat_loss"]) == (wall, 0) and found["energy_balance_percent"] < 0.01


@pytest.mark.parametrize("Graetz", [0.1, 10, 100, 1000])
def test_laminar_flow_at_one_wall_temperature_is_that_of_the_vdi_heat_atlas(Graetz):
    length = 1000 * (4 / 0.6) * 0.01 / Graetz
    found = workbench.rate(BARE, tube={"length": length}, flow={"Re": 1000}, heat={"T_wall": 301})
    assert found["Nu"] == pytest.approx((3.66**3 + 0.7**3 + (1.615 * Graetz ** (1 / 3) - 0.7) ** 3) ** (1 / 3), 0.05)


@pytest.mark.parametrize(("name", "library_name"), [("Therminol 66", "INCOMP::T66"), ("Ar", "Argon")])
def test_any_coolprop_fluid(name, library_name):
    found = workbench.rate(BARE | {"fluid": {"name": name}}, flow={"Re": 5000, "inlet_temperature": 450})
    assert found["Pr"] == pytest.approx(PropsSI("Prandtl", "T", 450, "P", 101_325, library_name), rel=1e-4)


def test_a_cryogenic_inlet_is_not_taken_for_degrees_celsius():
    nitrogen = {"name": "liquid nitrogen", "pressure": "5 bar"}
    found = workbench.rate(BARE | {"fluid": nitrogen}, flow={"Re": 5000, "inlet_temperature": 80})
    assert found["Pr"] == pytest.approx(PropsSI("Prandtl", "T", 80, "P", 5e5, "Nitrogen"), rel=1e-4)
    assert not found["warnings"]


def test_glycol_past_its_table_is_not_told_to_raise_the_pressure():
    with pytest.raises(InputError, match="at any pressure") as refusal:
        workbench.rate("wire-coil-riser", fluid={"name": "ethylene-glycol-50"}, heat={"flux": 20_000})
    assert "boil" not in str(refusal.value)


def gnielinski(Re):
    return turbulent_Gnielinski(Re, 20 / 3, fd=(0.79 * np.log(Re) - 1.64) ** -2)


def test_a_model_is_rated_against_the_plain_tube_of_its_own_rig():
    # The rig reads Nu 8% high and friction 4% low, and its inserts multiply them by 3 / p_d^0.3 and 6 / p_d.
    Re = np.geomspace(8000, 60_000, 8)
    f_darcy = np.array([friction_factor(value) for value in Re.tolist()])
    plain = {"Re": Re, "Pr": 20 / 3, "Nu": 1.08 * gnielinski(Re), "f_darcy": 0.96 * f_darcy}
    tubes = [pd.DataFrame({"tube": "plain", **plain})]
    for p_d in (1.0, 1.5, 2.0, 3.0):
        tubes.append(
            tubes[0].assign(tube=f"T{p_d}", p_d=p_d).eval("Nu = 3 * Nu / p_d**0.3").eval("f_darcy = 6 * f_darcy / p_d")
        )
    heat, friction = (workbench.fit(pd.concat(tubes), target, models="power") for target in ("Nu", "f_darcy"))
    insert = {"model": heat, "with": friction, "p_d": 2}
    found = workbench.rate(BARE, flow={"Re": 15_000}, insert=insert)
    plain_Re = brentq(lambda Re: friction_factor(Re) * Re**3 - 3 * friction_factor(15_000) * 15_000**3, 1e4, 1e5)
    assert (found["Nu_ratio"], found["f_ratio"]) == pytest.approx((3 / 2**0.3, 3), rel=0.02)
    assert found["R3"] == pytest.approx(3 / 2**0.3 * gnielinski(15_000) / gnielinski(plain_Re), rel=0.02)
    assert found["plain"]["support"] == "data" and "measured on the same rig" in found["baseline"]
    standard = workbench.rate(BARE, flow={"Re": 15_000}, insert=insert, tube={"model": "pipe"})
    assert standard["Nu_ratio"] == pytest.approx(1.08 * found["Nu_ratio"], rel=0.01)


def test_no_tilt_is_horizontal_and_tilting_weakens_buoyancy():
    level = workbench.rate("wire-coil-riser")["plain"]["Nu"]
    tilted = workbench.rate("wire-coil-riser", tube={"tilt": [0, "45deg", "1.5707rad"]})["plain.Nu"]
    assert level == tilted[0] > tilted[1] > tilted[2] > 4.364


def test_a_plain_pipe_stays_laminar_up_to_its_own_limit():
    late = Model("late", family=PIPE.with_limits(Limits(Shift(2), Shift(2))))
    found = workbench.rate("wire-coil-riser", tube={"model": late}, flow={"Re": 4000})["plain"]
    assert found["Nu"] < 10 and found["f_darcy"] == pytest.approx(64 / found["Re"], rel=1e-3)  # Gnielinski has 30
    assert found["regime_limits"] == "learned"


def test_a_constant_density_keeps_the_named_fluids_buoyancy():
    real, boussinesq = (workbench.rate("thermosyphon-riser", fluid=fluid) for fluid in ({}, {"density": 997}))
    assert boussinesq["mass_flow"] == pytest.approx(real["mass_flow"], rel=1e-3)


def test_fits_from_python_are_used_as_measured():
    rows = pd.DataFrame({"Re": np.geomspace(300, 3000, 8)}).eval("Nu = 0.5 * Re**0.55").eval("f_darcy = 9 / Re**0.5")
    heat, friction = (workbench.fit(rows, target, inputs="Re", models="power") for target in ("Nu", "f_darcy"))
    found = workbench.rate("wire-coil-riser", insert={"model": heat, "with": friction}, heat={"flux": 1})
    assert (found["Nu"], found["f_darcy"]) == pytest.approx((0.5 * found["Re"] ** 0.55, 9 / found["Re"] ** 0.5), 3e-3)
    assert "has no Pr" in found["note"] and "insert.fitted_Pr" in str(found["warnings"])
    same, other = (
        workbench.rate("wire-coil-riser", insert={"model": heat, "with": friction, "fitted_Pr": Pr}, heat={"flux": 1})
        for Pr in (found["Pr"], 0.7)
    )
    assert [each["support"] for each in (found, same, other)] == ["extrapolation", "data", "extrapolation"]
    assert other["Nu"] == pytest.approx(same["Nu"] * (found["Pr"] / 0.7) ** 0.4, rel=5e-3)
    with pytest.raises(InputError, match="insert.with"):
        workbench.rate("wire-coil-riser", insert={"model": heat})


def test_a_fit_on_lengths_alone_holds_only_for_its_own_tube():
    rows = pd.DataFrame({"Re": np.geomspace(300, 3000, 6)}).merge(pd.DataFrame({"p": [5, 7, 10]}), how="cross")
    rows = rows.eval("j = 0.4 / Re**0.5 / p**0.2").eval("f_darcy = 9 / Re**0.5 / p").rename(columns={"p": "p (mm)"})
    heat, friction = (workbench.fit(rows, target, models="power") for target in ("j", "f_darcy"))
    case = {"tube": {"diameter": "12mm", "length": 1}, "flow": {"Re": 900, "inlet_temperature": 300}}
    found = workbench.rate(
        case, fluid={"name": "water"}, heat={"flux": 1}, insert={"model": heat, "with": friction, "p": "7mm"}
    )
    assert "no diameter" in found["note"] and "a tube of 12 mm" in str(found["warnings"])


def test_fits_of_j_and_of_ratios_can_be_rated():
    rows = pd.DataFrame({"Re": np.geomspace(300, 3000, 8)})
    rows = rows.eval("j = 0.4 / Re**0.5").eval("Nu_ratio = 0.25 * Re**0.3").eval("f_ratio = 0.1 * Re**0.5")
    fits = {name: workbench.fit(rows, name, inputs="Re", models="power") for name in ("j", "Nu_ratio", "f_ratio")}
    by_j, by_ratio = (
        workbench.rate("wire-coil-riser", insert={"model": fits[name], "with": fits["f_ratio"]}, heat={"flux": 0})
        for name in ("j", "Nu_ratio")
    )
    Re, Pr = by_j["Re"], by_j["Pr"]
    assert by_j["Nu"] == pytest.approx(0.4 * Re**0.5 * Pr ** (1 / 3), rel=3e-3)
    assert (by_ratio["Nu_ratio"], by_ratio["f_ratio"]) == pytest.approx((0.25 * Re**0.3, 0.1 * Re**0.5), rel=1e-3)
    assert "taken to hold" in by_ratio["note"] and by_j["support"] == "correlation"
    assert "has no Pr" not in str([by_j, by_ratio, workbench.rate("wire-coil-riser")])


def test_properties_take_units():
    typed = {"density": "1 g/cm3", "viscosity": "2 cP", "conductivity": "0.5 W/mK", "heat_capacity": "4 kJ/(kg K)"}
    found = workbench.rate("wire-coil-riser", fluid=typed)
    assert found["Pr"] == pytest.approx(0.002 * 4000 / 0.5)
    assert found["pumping_power"] == pytest.approx(found["dp"] * 16 / 3600 / 1000)


def test_a_frame_of_changes_is_rated_row_by_row():
    hours = pd.DataFrame({"heat.flux": [400, 800, None], "flow.Re": [700, 900, 900]}, index=["9 h", "noon", "lost"])
    table = workbench.rate("wire-coil-riser", hours, insert=None, out="day")
    assert list(table["heat_rate"][["9 h", "noon"]]) == pytest.approx([400 * 0.12 * 1.9, 800 * 0.12 * 1.9])
    assert list(table["Re_in"][:2]) == pytest.approx([700, 900]) and "Nu_ratio" not in table
    assert "heat.flux" in table["error"]["lost"] and Path("day/sweep.png").is_file()


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"heat.loss_coefficient": 1, "heat.ambient_temperature": 20}, "write 20C"),
        ({"insert.d": "8mm"}, "but tube.diameter is 7 mm"),
        ({"insert": CORRUGATION, "flow.Re": 500}, "gives the plain tube's Nu"),
    ],
)
def test_a_doubtful_case_gets_a_warning(changes, warning):
    assert warning in " ".join(workbench.rate("wire-coil-riser", changes)["warnings"])
    assert warning not in " ".join(workbench.rate("wire-coil-riser")["warnings"])


def test_a_changed_ratio_replaces_the_files_dimension():
    by_ratio, by_size = (workbench.rate("wire-coil-riser", insert=pitch) for pitch in ({"p_d": 1.5}, {"p": "10.5mm"}))
    assert by_ratio["dp"] == pytest.approx(by_size["dp"]) and "disagrees" not in by_ratio["note"]


@pytest.mark.xdist_group("receiver")
def test_receiver_temperatures_of_table_4_9():
    rows = curated("receiver-temperatures")
    found = workbench.rate("air-receiver", flow={"Re": rows["Re"]})
    ours = found[["plain.T_out", "T_out", "plain.T_wall", "T_wall"]].to_numpy()
    assert ours == pytest.approx(rows[["T_out_plain", "T_out_tape", "T_wall_plain", "T_wall_tape"]].to_numpy(), abs=1)
    assert found["energy_balance_percent"].max() < 0.1


def test_the_thirteen_helical_coils():
    rows = curated("helical-coils").query("case != 'S'")
    found = []
    for row in rows.itertuples():
        coil = {"base_radius": row.R_base / 1000, "contraction": row.contraction, "pitch": row.p / 1000}
        found.append(workbench.rate("tapered-coil", coil=coil))
    table = pd.DataFrame(found, index=rows.index)
    assert np.mean(abs(table["dp"] / rows["dp"] - 1)) < 0.03
    assert list(table["heat_rate"]) == pytest.approx(list(rows["Q"]), rel=0.05)
    assert list(table["heat_rate"] + table["heat_loss"]) == pytest.approx([1000 * np.pi * 0.015 * 17] * 13)
    assert found[0]["plain"]["dp"] == pytest.approx(335, abs=1)  # Hagen-Poiseuille


def test_the_riser_balances_its_energy(command):
    found = command("rate", "wire-coil-riser", "--json").json
    assert found["T_out"] - 298.15 == pytest.approx(800 * 0.12 * 1.9 / (16 / 3600 * 4179.8), rel=1e-3)
    assert found["T_wall"] < found["plain"]["T_wall"] and found["dp"] > found["plain"]["dp"]
    assert "Plain tube" in command("rate", "wire-coil-riser").out and not Path("results").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("fluid.name=treacle", "treacle"),
        ("heat.flux=20000", "boil"),
        ("heat.flux=-5000", "freeze"),
        ("flow.inlet_temperature=-5C", "freeze"),
        ("flow.inlet_temperature=25", '"25 C"'),
        ("insert.p=7", '"7 mm"'),
        ("tube.roughness=0.05", '"0.05 mm"'),
        ("tube.length=2kg/s", "a unit like m"),
        ("tube.length=none", "lacks tube.length"),
        ("colector.risers=3", "Did you mean 'collector'"),
        ("tube.length=-1", "tube.length"),
        ("tube.tlit=30", "Did you mean 'tube.tilt'"),
        ("tube.tilt=120", "90"),
        ("heat.wall_temperature=80", '"80 C"'),
        ("flow.dp=1e-9", "No flow"),
        ("insert.p=0.1mm", "impossible coil"),
        ("flow.mass_flow=none", "tube.tilt for a thermosyphon"),
        ("flow.Re=100:900:5000", "1,000"),
        ("heat.flux=20000,30000", "No point of the sweep"),
    ],
)
def test_a_bad_case_is_named(command, change, cause):
    assert command("rate", "wire-coil-riser", change).refused(cause)


def test_a_sweep_keeps_the_row_that_boils(command):
    done = command("rate", "wire-coil-riser", "flow.mass_flow=1,16kg/h", "insert.model=wire-coil,none", "--json")
    assert [row["flow.mass_flow"] for row in done.json] == pytest.approx([1 / 3600] * 2 + [16 / 3600] * 2)
    boiled, _, with_coil, plain = done.json
    assert boiled["T_out"] is None and "boil" in boiled["error"] and "boil" in done.err
    assert with_coil["plain"]["T_wall"] == plain["T_wall"]
    assert list(pd.read_csv("results/rate/sweep.csv")["T_wall"][2:]) == pytest.approx(
        [with_coil["T_wall"], plain["T_wall"]]
    )
    assert Path("results/rate/sweep.png").is_file()


@settings(max_examples=15)
@given(
    case=st.sampled_from(["harp-collector", "domestic-thermosyphon"]),
    fluid=st.sampled_from(["water", "air", "propylene-glycol-50"]),
    insert=st.sampled_from([TAPE, CORRUGATION, {"model": "wire-coil", "p_d": 0.5, "e_d": 0.1}]),
    diameter=st.floats(0.004, 0.04),
    log_Re=st.floats(-1, 5),
    inlet=st.floats(275, 370),
    irradiance=st.sampled_from([0, 100, 1000]),
)
def test_any_collector_balances_or_says_why_not(case, fluid, insert, diameter, log_Re, inlet, irradiance):
    flow = {"inlet_temperature": inlet, "Re": 10**log_Re if case == "harp-collector" else None}
    changes = {"tube.diameter": diameter, "fluid.name": fluid, "collector.irradiance": irradiance}
    try:
        found = workbench.rate(case, changes, flow=flow, insert=insert)
    except InputError as error:
        assert "boil" in str(error) or "no steady flow" in str(error)
        return
    json.dumps(found, allow_nan=False)
    assert found["energy_balance_percent"] < 0.1 and 0 < found["F_R"] < 1
    assert found["T_plate_low"] <= found["T_plate"] <= found["T_plate_high"]
    assert min(inlet, found["T_stagnation"]) - 1e-3 <= found["T_out"] <= max(inlet, found["T_stagnation"]) + 1e-3


def test_a_rating_refuses_two_flows():
    with pytest.raises(InputError, match="each set the same thing"):
        workbench.rate("wire-coil-riser", {"flow.dp": "1mbar", "flow.pumping_power": "1W"})
