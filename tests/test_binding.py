"""What each column is taken to be."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import PUBLIC_DATA, ROOT, needs_public_data, power_law_rows

import workbench
from workbench import InputError
from workbench.api.reading import open_study_table, problem_of
from workbench.runtime import names, units
from workbench.schema import pint_units, quantity_named
from workbench.schema.glossary import QUANTITIES
from workbench.schema.units import convert
from workbench.study import load_study
from workbench.tables.unit_text import _ATOMS

CASES = Path(__file__).parent / "cases"
ROWS = power_law_rows()
NOISE = np.random.default_rng(5).uniform(40, 60, len(ROWS))


def inputs_of(rows, target="Nu", **options):
    return workbench.inspect(rows, target, **options)["inputs"]


@pytest.mark.parametrize(
    ("header", "name", "unit", "role"),
    [
        ("Q (L/min)", "volume_flow", "L/min", "flow"),
        ("Q (W)", "Q", "W", "flow"),
        ("Q_m3h", "volume_flow", "m3h", "flow"),
        ("p (mm)", "p", "mm", "geometry"),
        ("p (kPa)", "pressure", "kPa", "flow"),
        ("λ", "f_darcy", "", "result"),
        ("λ (W/(m·K))", "conductivity", "W/(m·K)", "flow"),
        ("Friction coefficient Cf", "f_fanning", "", "result"),
        ("Eintrittstemperatur in °C", "T_in", "°C", "flow"),
        ("Перепад давления, кПа", "dp", "кПа", "result"),
        ("流量（L/min）", "volume_flow", "L/min", "flow"),
        ("T_F", "T_fluid", "F", "flow"),
        ("d_in", "d", "", "geometry"),
        ("Relative roughness, e/D", "ks_d", "", "geometry"),
        ("St_d", "St_d", "", "geometry"),
        ("FF", "f", "", "result"),
        ("St", "St", "", "result"),
        ("Outer diameter (mm)", "Outer diameter", "mm", "geometry"),
        ("Nu0", "Nu0", "", "result"),
        ("f × 1000", "f × 1000", "", "result"),
        ("dp uncertainty (%)", "dp uncertainty", "%", "uncertainty"),
        ("Tube no.", "Tube no.", "", "label"),
    ],
)
def test_a_header_and_its_unit_decide_together(header, name, unit, role):
    column = workbench.inspect({"Re": [1e3, 2e3, 4e3, 9e3], header: [20.0, 90.0, 35.0, 60.0]})["columns"][1]
    assert (column["header"] in (header, "流量(L/min)"), column["name"], column["unit"]) == (True, name, unit)
    assert column["role"] == role and column["reason"]


def test_every_spelling_leads_to_its_own_quantity():
    for quantity in QUANTITIES.values():
        assert quantity.of in ("", *QUANTITIES) and quantity.stand_in in ("", *QUANTITIES)
        if not quantity.is_sort and quantity.name != "kinematic_viscosity":  # its nu is told from Nu by size
            assert {quantity_named(text) for text in quantity.names} <= {quantity.name}


def test_the_glossary_knows_what_the_release_knew():
    differing = {
        spelling
        for name in names._ALIASES
        for spelling in names.released_spellings(name)
        if len(spelling) > 1 and quantity_named(spelling) != name
    }
    assert differing == {"tube id"}  # a label, unless it has a unit of length


def test_the_runtimes_units_agree_with_pint():
    for text, unit in units.UNITS.items():
        if unit.kind != "ratio":
            expected = pint_units.convert(np.array([1.0, 50.0]), text, units.si_name(unit))
            assert units.convert(np.array([1.0, 50.0]), text, units.si_name(unit), text) == pytest.approx(
                expected, 1e-6
            )


def test_pint_takes_the_other_units():
    assert [text for text in _ATOMS if pint_units.parse(text) is None] == []
    assert convert(1.0, "Btu/(h ft2 °F)", "W/m2K", "h") == pytest.approx(5.678263)  # NIST SP 811
    assert convert(1.0, "kgf/cm2", "Pa", "dp") == pytest.approx(98066.5)
    assert convert(1.0, "cSt", "m2/s", "nu") == pytest.approx(1e-6)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Lauf", np.arange(48) + 101),
        ("k", np.random.default_rng(0).permutation(60)[:48]),
        ("P", np.arange(48) + 1),
        ("Punkt", np.arange(48) % 8 + 1),
        ("Kennung", np.arange(48) // 8 + 1),
        ("Feuchte", NOISE),
        ("Anzeige", NOISE // 4),
        ("T (°C)", 24 + np.arange(48) / 40),
        ("Vergleich", 0.023 * ROWS["Re"] ** 0.8),
        ("Velocity (m/s)", ROWS["Re"] * 1e-4),
        ("Strömung", np.where(ROWS["Re"] < 2300, "laminar", "turbulent")),
        ("Bearbeiter", np.where(NOISE < 50, "AB", "CD")),
        ("pitch (mm)", 12 * ROWS["p_d"]),
        ("L (m)", 1.5),
    ],
)
def test_a_column_that_explains_nothing_is_left_out_and_listed(header, values):
    result = workbench.fit(ROWS.assign(**{header: values}), "Nu", models="power", cv="none")
    assert list(result.problem.x) == ["Re", "p_d"]
    assert f"Left out: {header.split(' (')[0]}, as " in " ".join(result.notes)


@pytest.mark.parametrize("header", ["Rippenzahl", "volume fraction", "h", "fin density", "tube rows", "velocity ratio"])
def test_a_setting_is_an_input_whatever_it_is_called(header):
    assert inputs_of(ROWS.rename(columns={"p_d": header})) == ["Re", header]
    assert inputs_of(ROWS.rename(columns={"p_d": header}).sample(frac=1, random_state=1)) == ["Re", header]


def test_a_reading_that_does_explain_the_target_is_an_input():
    rows = ROWS.assign(Drall=NOISE, Nu=ROWS["Nu"] * NOISE)
    assert inputs_of(rows) == ["Re", "p_d", "Drall"]


def test_a_ratio_made_from_the_target_is_no_input_though_it_explains_it():
    found = workbench.inspect(ROWS.assign(f=NOISE, Güte=(ROWS["Nu"] / ROWS["Re"] ** 0.7 / NOISE**0.33)), "Nu")
    assert found["inputs"] == ["Re", "p_d"] and "Güte seems computed from the target" in found["warnings"][0]


def test_cases_are_geometries_only_where_their_curves_differ():
    rows = ROWS.assign(Case=[f"case {letter}" for letter in np.repeat(list("abcdef"), 8)]).drop(columns="p_d")
    assert inputs_of(rows) == ["Re", "Case"]
    assert inputs_of(rows.assign(Nu=rows["Re"] ** 0.7 * NOISE)) == ["Re"]


def test_a_baseline_never_stands_in_silently_for_the_target():
    rows = {"Re": [4e3, 8e3, 2e4], "λ (Blasius)": [0.04, 0.033, 0.027]}
    assert "may be a baseline" in workbench.inspect(rows, "f_darcy")["warnings"][0]
    with pytest.raises(InputError, match="Blasius.*Cf"):
        workbench.inspect(rows | {"Cf": [0.1, 0.09, 0.08]}, "f_darcy")


def test_a_designed_experiment_keeps_even_its_weak_inputs():
    rows = pd.DataFrame(np.random.default_rng(0).uniform(1, 3, (20, 3)), columns=["a", "h", "t"])
    assert inputs_of(rows.assign(Re=1e4 * NOISE[:20], Nu=rows["a"] * NOISE[:20])) == ["a", "h", "t", "Re"]


def test_a_second_variable_on_exact_data_is_an_input():
    slant = np.random.default_rng(2).uniform(1, 3, len(ROWS))
    assert inputs_of({"Re": ROWS["Re"], "slant": slant, "Nu": ROWS["Re"] ** 0.7 * slant}) == ["Re", "slant"]


def test_a_count_of_tapes_is_no_row_counter():
    rows = [(Re, tapes, Re**0.8 * tapes**0.2) for Re in (4e3, 8e3, 2e4) for tapes in (1, 2, 3, 4)]
    assert inputs_of(pd.DataFrame(rows, columns=["Re", "N", "Nu"])) == ["Re", "N"]


def test_two_readings_stop_a_fit_unless_they_are_the_same_or_one_is_chosen():
    rows = ROWS.rename(columns={"Nu": "Nu_exp"})
    with pytest.raises(InputError, match="'Nu_exp' and 'Nu \\(Gnielinski\\)'"):
        inputs_of(rows.assign(**{"Nu (Gnielinski)": 1.01 * ROWS["Nu"]}))
    assert inputs_of(rows.assign(**{"Nu (rounded)": ROWS["Nu"].round(2)})) == ["Re", "p_d"]
    assert inputs_of(rows.assign(Nu_cfd=2 * ROWS["Nu"]), define={"Nu": "Nu_exp"}) == ["Re", "p_d"]


@pytest.mark.parametrize(("header", "share"), [("Cf", 0.25), ("λ", 1), ("Fanning friction factor", 0.25)])
def test_friction_comes_in_the_kind_that_was_asked_for(header, share):
    Re = np.geomspace(5e3, 1e5, 6)
    result = workbench.fit({"Re": Re, header: share * 0.3164 * Re**-0.25}, "f_darcy", models="power", cv="none")
    assert result.predict(Re=1e4)["f_darcy"] == pytest.approx(0.03164)


@pytest.mark.parametrize("roughness", [{"ε/D": 0.004}, {"e/D": 0.004}, {"D/k": 250}, {"k (mm)": 0.2, "D (cm)": 5}])
def test_a_pipes_roughness_is_found_however_it_is_given(roughness):
    rows = pd.DataFrame({"Re": [1e5, 2e5, 4e5], "λ": 0.03, **roughness})
    assert list(workbench.predict("pipe", rows)["ks_d"]) == pytest.approx([0.004] * 3)
    result = workbench.fit(rows, "f_darcy", family="pipe", models="published", cv="none")
    assert result.problem.x["ks_d"] == pytest.approx([0.004] * 3)


def test_a_roughness_is_never_dropped_for_want_of_a_diameter():
    rows = pd.DataFrame({"Re": [1e5, 2e5, 4e5], "λ": 0.03, "Roughness (mm)": 0.2})
    with pytest.raises(InputError, match="Give ks and d"):
        workbench.fit(rows, "f_darcy", family="pipe")
    with pytest.raises(InputError, match="ks and d"):
        workbench.predict("pipe", rows)


def test_a_model_keeps_its_header_and_takes_another_spelling_and_unit():
    rows = ROWS.rename(columns={"Re": "Reynolds", "p_d": "Steigung (mm)"})
    result = workbench.fit(rows, "Nu", models="power", cv="none")
    expected = result.predict(Reynolds=5e3, Steigung=2)["Nu"]
    assert result.predict(Re=5e3, pitch="0.2cm")["Nu"] == pytest.approx(expected)
    assert workbench.predict(result, {"雷诺数": [5e3], "Шаг, мкм": [2000]})["Nu"][0] == pytest.approx(expected)


def test_a_cell_with_a_unit_needs_no_leading_zero():
    rows = pd.DataFrame({"Re": [1e3, 2e3, 3e3], "e": [".8mm", "0.8 mm", "1.2mm"], "Nu": [10, 16, 24]})
    assert workbench.inspect(rows)["geometries"] == [
        {"geometry": "e = 0.8", "rows": 2},
        {"geometry": "e = 1.2", "rows": 1},
    ]


def test_a_unit_in_a_name_is_never_converted_away():
    rows = ROWS.rename(columns={"p_d": "p_mm"}).assign(**{"L (m)": NOISE, "e (cm)": NOISE[::-1]})
    result = workbench.fit(rows, "Nu", inputs="Re,p_mm,L,e", models="power", cv="none")
    assert [entry.unit for entry in result.model.inputs] == ["", "mm", "m", "m"]


@pytest.mark.parametrize(
    ("unit", "cause"), [("dp=furlong", "no unit that is known"), ("q=Pa", "no such column"), ("T=K", "contradicts")]
)
def test_a_bad_unit_option_is_named(unit, cause):
    with pytest.raises(InputError, match=cause):
        workbench.inspect({"dp": [1, 2], "T (°C)": [20, 30]}, unit=unit)


def test_the_repeat_folder_takes_the_users_family_along():
    Path("mine.toml").write_bytes((ROOT / "experiments" / "families" / "strip-fin.toml").read_bytes())
    rows = workbench.synth("mine.toml", rows=12, curves=3).drop(columns="origin")
    workbench.fit(rows, "j", family="mine.toml", models="published", out="fit")
    Path("mine.toml").unlink()
    study = load_study("fit/repeat/study.toml")
    assert problem_of(open_study_table(study), study.specs[0]).sample.family.outputs.count("j") == 1


def test_inspect_gives_roles_and_geometries(command):
    found = command("inspect", CASES / "smooth-baseline.csv", "--json").json
    assert [column["role"] for column in found["columns"]] == ["flow", "geometry", "result", "result"]
    assert [entry["rows"] for entry in found["geometries"]] == [6] * 4
    assert "p_d = 0.5 (6 rows)" in command("inspect", CASES / "smooth-baseline.csv").out
    result = workbench.fit(CASES / "smooth-baseline.csv", "Nu (coil)", models="power", cv="none")
    assert result.to_dict()["columns"] == workbench.inspect(CASES / "smooth-baseline.csv", "Nu (coil)")["columns"]


def test_the_tidy_table_has_a_row_for_each_point_and_loses_nothing(command):
    assert command("inspect", CASES / "transposed.csv", "--output", "tidy.csv").status == 0
    assert pd.read_csv("tidy.csv").shape == (24, 3)
    assert command("inspect", "tidy.csv", "--output", "tidy.csv").refused("replace the input")
    workbench.inspect(CASES / "own-properties.csv", output="tidy.xlsx")
    assert workbench.reduce("tidy.xlsx").equals(workbench.reduce(CASES / "own-properties.csv"))


@needs_public_data
@pytest.mark.parametrize(
    ("name", "target", "inputs", "geometries"),
    [
        ("strip_fins", "j", "s_h t_l t_s Re", 13),
        ("plain_fins", "f_fanning", "s_b L_Dh Re", 18),
        ("louvered_fins", "j", "s_b l_Dh gap_Dh Re", 14),
        ("tube_banks", "f_fanning", "St_d Sl_d Re layout", 10),
        ("nikuradse", "f_darcy", "ks_d Re", 6),
        ("stanton_pannell", "f_darcy", "Re", 6),
        ("wire_wraps", "C_f", "p_d H_D", 34),
    ],
)
def test_public_data_need_no_options(name, target, inputs, geometries):
    for found in (
        workbench.inspect(PUBLIC_DATA / f"{name}.csv", target),
        workbench.inspect(PUBLIC_DATA / f"{name}.csv"),
    ):
        assert (found["inputs"], len(found["geometries"])) == (inputs.split(), geometries)


def test_case_tells_milliwatts_from_megawatts():
    assert [convert(10.0, unit, "W", "Q") for unit in ("mW", "MW")] == pytest.approx([0.01, 1e7])


def test_a_laboratory_is_no_input_and_a_rigs_pressure_is_still_a_pressure():
    rows = {"Re": [1e4, 2e4, 3e4], "Lab": ["A", "B", "A"], "Rig pressure (bar)": [1, 2, 3], "Nu": [70, 130, 170]}
    reasons = {column["header"]: column["reason"] for column in workbench.inspect(rows)["columns"]}
    assert "where or when" in reasons["Lab"] and "where or when" not in reasons["Rig pressure (bar)"]
