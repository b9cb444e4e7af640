from itertools import product

import fluids
import ht
import numpy as np
import pytest
from conftest import curated
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import workbench
from workbench.data.families import family_names, find_family
from workbench.physics import CORRELATIONS, FAMILIES, InputError, RangeWarning
from workbench.physics.limits import Limits, Shift
from workbench.runtime import classify

COIL = FAMILIES["wire-coil"]


def test_table_1_and_table_2():
    sizes, critical = curated("wire-coil-geometry"), curated("wire-coil-critical-re")
    found = classify(Re=940, d=sizes["d"], p=sizes["p"], e=sizes["e"])
    assert_allclose(found["tsp"], sizes["tsp"], rtol=0.01)
    assert list(found["tsp_class"]) == list(sizes["tsp_class"])
    assert_allclose([found["Re_cl"], found["Re_ct"]], critical[["Re_cl_correlation", "Re_ct_correlation"]].T, atol=1)


@pytest.mark.parametrize(
    ("tsp", "expected"), [(9.99, "low"), (10, "intermediate"), (750, "intermediate"), (751, "high")]
)
def test_class_limits_belong_to_the_middle(tsp, expected):
    assert classify(Re=500, p_d=(tsp * 0.1**2) ** 0.2, e_d=0.1)["tsp_class"] == expected


def test_regimes_of_w01():
    assert list(classify(Re=[300, 940, 3000], p_d=1.5, e_d=0.1)["regime"]) == ["laminar", "transition", "turbulent"]


def test_default_friction_against_table_4():
    rows = curated("wire-coil-friction")
    assert np.mean(abs(COIL.output("f_darcy", rows) / rows["f_darcy"] - 1)) < 0.08


def test_the_printed_equations_step_as_the_paper_does():
    w01 = {"p_d": 1.5, "e_d": 0.1}
    laminar, transition, turbulent = (CORRELATIONS[f"wire-coil-{number}"] for number in ("1.4", "1.7", "1.11"))
    assert transition(Re=509, **w01) / laminar(Re=509, **w01) == pytest.approx(1.29, abs=0.01)
    assert turbulent(Re=2516, **w01) / transition(Re=2516, **w01) == pytest.approx(1.18, abs=0.01)
    assert CORRELATIONS["wire-coil-1.6"](940, 1.0, 0.5 / 7) / (2.8 * 16 / 940) == pytest.approx(3.05, abs=0.1)


@pytest.mark.parametrize("output", ["f_darcy", "Nu"])
@pytest.mark.parametrize("moved", ["Re", "p_d", "e_d"])
def test_wire_coil_model_has_no_step(output, moved):
    rng = np.random.default_rng(0)
    x = {name: np.exp(rng.uniform(*np.log(COIL.ranges[name]), 200_000)) for name in ("Re", "p_d", "e_d")} | {"Pr": 6.0}
    assert np.abs(COIL.output(output, x | {moved: x[moved] * 1.001}) / COIL.output(output, x) - 1).max() < 0.03


SHIFTS = st.none() | st.floats(0.25, 4).map(Shift)


@pytest.mark.parametrize("name", family_names())
@given(st.integers(0, 10**6), SHIFTS, SHIFTS)
def test_more_flow_always_needs_more_pressure(name, seed, start, end):
    family, rng = find_family(name), np.random.default_rng(seed)
    x = {"Re": np.geomspace(50, 50_000, 400)}
    for key in family.geometry:
        low, high = family.ranges[key]
        x[key] = low + (high - low) * np.clip(rng.uniform(-0.1, 1.1, (8, 1)), 0, 1)
    for model in (family, family.with_limits(Limits(start, end))):
        assert (np.diff(model.output("f_darcy", x) * x["Re"] ** 2) > 0).all()


def test_wire_coil_nusselt_at_its_ends():
    sizes = curated("wire-coil-geometry")
    assert workbench.predict("wire-coil", sizes[["p_d", "e_d"]], Re=60)["Nu"].between(2.5, 9).all()
    garcia = 0.132 * 1.5**-0.372 * 6000**0.72 * 6**0.37
    assert workbench.load("wire-coil").predict(Re=6000, p_d=1.5, e_d=0.1, Pr=6)["Nu"] == pytest.approx(garcia, rel=0.25)


def test_tape_check_value():
    found = workbench.load("twisted-tape").predict(Re=15000, Pr=5.85, twist_ratio=3, thickness_ratio=0.02)
    assert (found["f_darcy"], found["Nu"]) == pytest.approx((0.0944, 145.2), rel=1e-3)


def test_corrugated_friction_is_fanning():
    found = workbench.load("corrugated").predict(Re=2e4, Pr=5, p_d=0.9, e_d=0.04)
    assert found["f_fanning"] == pytest.approx(1.47 * 0.04**0.91 * 0.9**-0.54 * 2e4**-0.16)
    assert found["Nu"] == pytest.approx(0.403 * 0.04**0.53 * 0.9**-0.29 * 18_500**0.74 * 5**0.44)


@pytest.mark.parametrize(
    ("name", "arguments", "reference"),
    [
        ("laminar", (900,), fluids.friction_laminar(900)),
        ("blasius", (2e4,), fluids.Blasius(2e4)),
        ("petukhov", (2e4,), (0.79 * np.log(2e4) - 1.64) ** -2),
        ("white", (1058, 0.03), fluids.helical_laminar_fd_White(1058, 0.03, 1)),
        ("mori-nakayama", (2e4, 0.03), fluids.helical_turbulent_fd_Mori_Nakayama(2e4, 0.03, 1)),
        ("schmidt", (0.03,), fluids.helical_transition_Re_Schmidt(0.03, 1)),
        ("sieder-tate", (100, 2), ht.laminar_entry_Seider_Tate(Re=1000, Pr=5, L=1, Di=0.02, mu=2, mu_w=1)),
        ("gnielinski", (2e4, 5), ht.turbulent_Gnielinski(2e4, 5, (0.79 * np.log(2e4) - 1.64) ** -2)),
        ("xin-ebadian-turbulent", (2e4, 0.03, 3), ht.helical_turbulent_Nu_Xin_Ebadian(2e4, 3, 0.03, 1)),
    ],
)
def test_against_other_libraries(name, arguments, reference):
    assert CORRELATIONS[name](*arguments) == pytest.approx(reference, rel=1e-9)


@given(st.floats(3000, 1e8), st.floats(0, 0.05))
def test_colebrook_solves_its_equation(Re, ks_d):
    f = CORRELATIONS["colebrook"](Re, ks_d)
    assert f**-0.5 == pytest.approx(-2 * np.log10(ks_d / 3.7 + 2.51 / (Re * f**0.5)), rel=1e-10)


def test_a_correlation_checks_its_input():
    with pytest.warns(RangeWarning, match="Re"):
        assert CORRELATIONS["blasius"](1e6) == pytest.approx(0.3164e6 / 1e6 / 1e6**0.25)
    for bad in (0, -1, np.nan):
        with pytest.raises(InputError, match="Re"):
            CORRELATIONS["blasius"](bad)


@given(st.sampled_from(list(FAMILIES)), st.lists(st.floats(), min_size=4, max_size=4))
def test_no_result_is_ever_negative_or_complex(name, values):
    inputs = {key: [value] for key, value in zip(FAMILIES[name].inputs, values, strict=False)}
    row = workbench.predict(name, **inputs).iloc[0]
    outputs = row[["f_darcy_low", "f_darcy", "f_darcy_high", "Nu_low", "tef"]].astype(float)
    assert (outputs.isna().all() and row["note"]) or ((outputs > 0).all() and np.isfinite(outputs).all())


def test_ribs_against_their_check_values():
    found = workbench.load("ribbed").predict(Re=10_000, Pr=6, e_d=0.1, p_d=1.8, helix_angle=60.19)
    assert (found["f_fanning"], found["Nu"]) == pytest.approx((0.03349, 154.7), rel=5e-4)
    assert found["Nu_low"] < found["Nu"] * 6**-0.048 * 0.8  # the other printing of Pr's exponent, and its scatter
    transverse = {"Re": 20_000, "p_d": 0.4, "e_d": 0.04}
    assert 4 * CORRELATIONS["webb-transverse-friction"](**transverse) == pytest.approx(0.2392, rel=3e-3)
    assert CORRELATIONS["webb-transverse-nusselt"](**transverse, Pr=0.71) == pytest.approx(141.8, rel=3e-3)


def test_square_ribs_have_the_shape_factor():
    rib, smooth = (20_000, 1.0, 0.05, 90), (1.58 * np.log(20_000) - 3.28) ** -2
    rounded, square = (
        ((CORRELATIONS[f"ravigururajan-bergles{name}-friction"](*rib, *more) / smooth) ** (15 / 16) - 1) ** (16 / 15)
        for name, more in (("", ()), ("-sharp", (2, 90)))
    )
    assert square / rounded == pytest.approx(1 + 2.94 / 2)


SEVERITY = 0.04**2 / 0.9


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("dittus-boelter", (2e4, 5), ht.turbulent_Dittus_Boelter(2e4, 5, heating=True)),
        ("dittus-boelter-cooling", (2e4, 5), ht.turbulent_Dittus_Boelter(2e4, 5, heating=False)),
        ("garcia-2005-friction", (2e4, 2, 0.08), 9.35 * 25**-1.16 * 2e4**-0.217),
        ("webb-helical-friction", (3e4, 30, 0.03, 35), 0.108 * 3e4**-0.283 * 30**0.221 * 0.03**0.785 * 35**0.78),
        ("webb-helical-j", (3e4, 30, 0.03, 35), 0.00933 * 3e4**-0.181 * 30**0.285 * 0.03**0.323 * 35**0.505),
        ("vicente-laminar-friction", (500, 0.9, 0.04), 29.9 * SEVERITY**0.11 * 500**-0.97),
        ("vicente-severity-friction", (5000, 0.9, 0.04), 1.53 * SEVERITY**0.46 * 5000**-0.16),
        ("vicente-severity-nusselt", (5000, 0.9, 0.04, 5), 0.374 * SEVERITY**0.25 * 3500**0.74 * 5**0.44),
    ],
)
def test_the_library_against_its_printed_equations(name, arguments, expected):
    assert CORRELATIONS[name](*arguments) == pytest.approx(expected, rel=1e-9)
    assert CORRELATIONS[name].confirmed and CORRELATIONS[name].deviation


def test_the_two_forms_of_the_corrugated_tube_agree():
    tube = {"Re": 5000, "p_d": 0.9, "e_d": 0.04}
    for output, more in (("friction", {}), ("nusselt", {"Pr": 5})):
        expected = CORRELATIONS[f"vicente-{output}"](**tube, **more)
        assert CORRELATIONS[f"vicente-severity-{output}"](**tube, **more) == pytest.approx(expected, rel=0.06)
    laminar = workbench.load("corrugated").predict(**tube | {"Re": 500})
    assert laminar["f_fanning"] == pytest.approx(29.9 * SEVERITY**0.11 * 500**-0.97)


@pytest.mark.parametrize(("velocity", "heat"), [(0.08, (0.225, 0.8)), (0.3, (0.803, 0.63))])
def test_inabas_coils_give_the_same_pressure_drop_and_coefficient_on_the_bore(velocity, heat):
    d, p, e, viscosity, Pr = 0.016, 0.05, 0.0025, 1e-6, 6
    hydraulic = d / (1 + e / d * np.hypot(p, np.pi * (d - e)) / p)
    own_Re, coil = velocity * hydraulic / viscosity, (velocity * d / viscosity, p / d, e / d)
    own_f = 11.5 * own_Re**-0.39 * (p / e) ** -0.87
    own_Nu = heat[0] * own_Re ** heat[1] * Pr ** (1 / 3) * (p / e) ** -0.48
    assert CORRELATIONS["inaba-friction"](*coil) / d == pytest.approx(own_f / hydraulic)
    assert CORRELATIONS["inaba-nusselt"](*coil, Pr) / d == pytest.approx(own_Nu / hydraulic)


def test_turbulent_coils_follow_the_2005_study_within_its_box():
    inside, outside = workbench.predict("wire-coil", Re=20_000, p_d=[2, 0.6], e_d=0.08, Pr=6).to_dict("records")
    assert inside["f_fanning"] == pytest.approx(9.35 * 25**-1.16 * 2e4**-0.217)
    assert inside["Nu"] == pytest.approx(0.132 * 2**-0.372 * 2e4**0.72 * 6**0.37, rel=0.005)
    assert (inside["support"], outside["support"]) == ("correlation", "extrapolation")
    at_8000 = workbench.load("wire-coil").predict(Re=8000, p_d=2.5, e_d=0.08)
    assert at_8000["f_fanning"] == pytest.approx(CORRELATIONS["wire-coil-1.11"](8000, 2.5, 0.08), rel=1e-12)


@pytest.mark.parametrize("name", ["wire-coil", "ribbed", "corrugated"])
def test_no_step_and_no_falling_pressure_up_to_high_Re(name):
    family, rng = FAMILIES[name], np.random.default_rng(0)
    spans = {**family.ranges, "Re": (100, 1e6)}
    x = {key: np.exp(rng.uniform(*np.log(spans[key]), 20_000)) for key in family.inputs}
    for output, moved in product(("f_darcy", "Nu"), ("Re", *family.geometry)):
        change = family.output(output, x | {moved: x[moved] * 1.001}) / family.output(output, x)
        assert np.abs(change - 1).max() < 0.03
        assert (output, moved) != ("f_darcy", "Re") or (change * 1.001**2 > 1).all()


@pytest.mark.parametrize("name", [name for name, found in CORRELATIONS.items() if "Re" in found.ranges])
def test_an_equation_has_no_step_and_its_pressure_drop_rises(name):
    found = CORRELATIONS[name]
    x = {key: np.mean(found.ranges.get(key, 2)) for key in found.inputs} | {
        "Re": np.geomspace(*found.ranges["Re"], 2000)
    }
    values = found.formula(**x)
    inside = found.applies(x) & (values > 0) if found.applies else values > 0
    both = inside[1:] & inside[:-1]
    assert (np.abs(values[1:] / values[:-1] - 1)[both] < 0.015).all()
    assert found.output not in ("f_darcy", "f_fanning") or (np.diff(values * x["Re"] ** 2)[both] > 0).all()
