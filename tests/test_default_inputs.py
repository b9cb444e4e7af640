"""Which columns of a dimensional sheet are inputs, and how the user corrects a reading."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import power_law_rows
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench
from workbench import InputError
from workbench.api.inspecting import worksheets
from workbench.schema.units import convert
from workbench.tables.reading import read_table

CASES = Path(__file__).parent / "cases"
ROWS = power_law_rows()


def solver_table(seed, velocity):
    rng = np.random.default_rng(seed)
    plan = product([0.5, 1.0, 1.5], [2.0, 3.0, 5.0], [0.8, 1.6, 3.2, 4.0])
    rows = pd.DataFrame(plan, columns=["t_fin", "s_fin", velocity])
    noise = np.exp(0.01 * rng.standard_normal((3, len(rows))))
    rows["Number of fins"] = np.floor(120 / (rows["t_fin"] + rows["s_fin"]))
    rows["massflow_outlet (kg/s)"] = 0.004 * rows[velocity] * noise[0]
    rows["dp (Pa)"] = 30 * rows[velocity] ** 1.7 * rows["t_fin"] ** 0.3 / rows["s_fin"] * noise[1]
    rows["k_eps_final"] = rng.uniform(1e-6, 1e-4, len(rows))
    rows["peak"] = rows["dp (Pa)"] ** 0.5 + 3 * noise[2]
    return rows


@settings(max_examples=12)
@given(st.integers(0, 1000), st.sampled_from(["V", "U_in (m/s)", "inlet velocity"]), st.randoms(use_true_random=False))
def test_a_solver_table_gives_its_settings_in_any_order_of_columns(seed, velocity, random):
    rows = solver_table(seed, velocity)
    found = workbench.inspect(rows[random.sample(list(rows), rows.shape[1])], "dp")
    headers = {column["name"]: column["header"] for column in found["columns"]}
    assert {headers[name] for name in found["inputs"]} == {"t_fin", "s_fin", velocity}


def test_a_measured_flow_is_preferred_to_the_pump_setting_behind_it():
    setting = np.tile([1.0, 2, 3, 4, 5, 6], 4)
    pitch = np.repeat([10.0, 15, 20, 30], 6)
    flow = 2 * setting * pitch**0.1 * np.exp(0.01 * np.random.default_rng(0).standard_normal(24))
    rows = pd.DataFrame({"valve": setting, "p (mm)": pitch, "Q (L/min)": flow, "dp (Pa)": 900 * flow**1.8 / pitch})
    assert workbench.inspect(rows, "dp")["inputs"] == ["p", "Q"]


@pytest.mark.parametrize("names", [("TC1 (°C)", "TC2 (°C)"), ("CH1", "CH2"), ("T_top [K]", "T_base [K]"), ("T2", "T3")])
def test_the_thermocouples_behind_h_are_no_inputs(names):
    rng = np.random.default_rng(1)
    rows = pd.DataFrame(product([1.0, 2, 4, 8], [20.0, 40, 60], range(4)), columns=["u (m/s)", "Power (W)", "repeat"])
    h = 14 * rows["u (m/s)"] ** 0.6 * np.exp(0.08 * rng.standard_normal(len(rows)))
    for offset, name in enumerate(names):
        rows[name] = 295 + rows["Power (W)"] / (0.04 * h) + 2 * offset + 0.2 * rng.standard_normal(len(rows))
    assert workbench.inspect(rows.assign(**{"h (W/m2K)": h}), "h")["inputs"] == ["u", "Power"]


def test_a_constant_that_the_glossary_cannot_name_is_no_input():
    assert workbench.inspect(ROWS.assign(**{"probe z [mm]": 4.0, "r (m)": 0.001, "e_d": 0.1}), "Nu")["inputs"] == [
        "Re",
        "p_d",
        "e_d",
    ]


@pytest.mark.parametrize(
    "title",
    [
        "Straight pipe",
        "Straight pipe readings",
        "Table 2: the readings of a pipe",
        "Run 3\nTaken by day in May",
        "Results",
    ],
)
@pytest.mark.parametrize("units", ["", "- mm -\n"])
def test_a_title_above_a_space_separated_table_is_skipped(title, units):
    Path("a.txt").write_text(f"{title}\nRe pitch Nu\n{units}1000 10 11\n2000 10 19\n4000 20 27\n8000 20 44\n")
    found = workbench.inspect("a.txt", "Nu", output="tidy.csv")
    assert [column["header"] for column in found["columns"]] == ["Re", "pitch", "Nu"]
    assert pd.read_csv("tidy.csv")["Nu"].tolist() == [11, 19, 27, 44]


@pytest.mark.parametrize(
    "title", ["Pipe friction, mercury manometer, tube in the north bay", "Second Rig, Flow Tests, May"]
)
def test_a_title_with_commas_is_no_part_of_the_header(title):
    headers = ["Flow (L/min)", "h1 (cm)", "h2 (cm)", "Temp (C)"]
    Path("a.csv").write_text(f"{title}\n{','.join(headers)}\n4,31,29,20\n6,32,28,20\n8,34,26,20\n")
    table = read_table(Path("a.csv"))
    assert [(column.above, column.header) for column in table.columns] == [("", header) for header in headers]
    assert table.remarks == [title]


def test_wide_gaps_part_names_of_several_words_and_a_rule_is_skipped():
    head = "Appendix B raw data\nMass flow rate    Pressure drop\n(kg/s)    (kPa)\n--------   -------\n"
    Path("a.txt").write_text(f"{head}0.07   0.82\n0.1   1.53\n0.13   2.42\n")
    found = workbench.inspect("a.txt")["columns"]
    assert [(column["name"], column["unit"]) for column in found] == [("mass_flow", "kg/s"), ("dp", "kPa")]


def test_a_row_that_is_left_out_may_hold_text_and_still_hands_its_geometry_down():
    Path("a.csv").write_text("p_d,Re,Nu\n1,1000,broken\n,2000,19\n,4000,30\n2,1000,9\n,2000,16\n,4000,25\n")
    found = workbench.inspect("a.csv", "Nu", leave_out=[2])
    assert found["geometries"] == [{"geometry": "p_d = 1", "rows": 2}, {"geometry": "p_d = 2", "rows": 3}]
    assert "You left out row 2." in found["notes"]
    with pytest.raises(InputError, match="no points in row 9"):
        workbench.inspect("a.csv", "Nu", leave_out="2,9")


def test_an_ignored_column_is_listed_in_its_place_and_settles_an_ambiguity():
    rows = ROWS.assign(**{"Reynolds number": 2 * ROWS["Re"]})
    with pytest.raises(InputError, match="more than one column"):
        workbench.inspect(rows, "Nu", inputs="reynolds,p_d")
    found = workbench.inspect(rows, "Nu", ignore="Re")
    assert [(column["header"], column["role"]) for column in found["columns"]][:2] == [
        ("Re", "unused"),
        ("p_d", "geometry"),
    ]
    assert found["columns"][3]["name"] == "Re"


def test_a_unit_corrects_the_sheets_own_only_when_the_user_insists():
    rows = ROWS.assign(**{"dp (Pa)": 3.0})
    with pytest.raises(InputError, match="dp=kPa!"):
        workbench.inspect(rows, unit={"dp": "kPa"})
    assert workbench.inspect(rows, unit={"dp": "kPa!"})["columns"][3]["unit"] == "kPa"


def test_too_many_levels_are_refused_with_the_limit():
    rows = power_law_rows(geometries=31, points=3).assign(tube=np.repeat([f"T{i}" for i in range(31)], 3))
    with pytest.raises(InputError, match="31 different labels, and the limit for an input is 30"):
        workbench.inspect(rows, "Nu", inputs="Re,tube")


def test_labels_that_differ_only_in_case_are_merged_with_a_note():
    found = workbench.inspect(ROWS.assign(kind=["a", "A", "b"] * 16), "Nu", inputs="Re,kind")
    assert any("a and A" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("unit", "si", "factor"),
    [("mil", "m", 25.4e-6), ("mils", "m", 25.4e-6), ("mw/cm2", "W/m2", 10), ("MW/m2", "W/m2", 1e6), ("mJ", "J", 1e-3)],
)
def test_units_are_read_as_engineers_mean_them(unit, si, factor):
    assert convert(1.0, unit, si, "x") == pytest.approx(factor)


def test_only_a_workbook_has_worksheets():
    assert len(worksheets(CASES / "plain.ods")) == 1 and worksheets(CASES / "velocity.csv") == []
