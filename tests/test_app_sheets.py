"""The sheet's page and the pages that need no fit, by plain requests."""

import io
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from app_client import app_in_a_thread
from conftest import RIGS, ROOT, power_law_rows
from hypothesis import given
from hypothesis import strategies as st

import workbench
from workbench.api.previewing import Points
from workbench.app.fields import with_decimal_point
from workbench.app.plot import lay_out
from workbench.app.start import examples
from workbench.app.wording import in_page_words, page_in_page_words

CASES = ROOT / "tests" / "cases"
SHEET = power_law_rows().to_csv(index=False)


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with app_in_a_thread(tmp_path_factory.mktemp("app")) as client:
        yield client


def test_sheets_of_many_kinds_open_with_no_flag_or_path_on_their_pages(app):
    files = [
        path for folder in (CASES, CASES / "rigs") for path in sorted(folder.glob("*.*")) if path.suffix != ".json"
    ]
    assert len(files) > 30
    for path in files[::3]:
        page = app.get(app.new_sheet(path.name, path.read_bytes()))
        assert page.status == 200 and "In your sheet" in page.text, path
        assert not re.search(r"--[a-z]|=COLUMN|=VALUE", page.text) and str(app.root) not in page.text, path


@pytest.mark.parametrize("name", examples())
def test_each_example_is_ready_to_run(app, name):
    page = app.get(app.post("/sheets/", example=name).headers["location"])
    assert b'id="findings"' in page.content and b'data-field="row:' in page.content and not page.errors


def test_pasted_cells_and_a_file_of_the_folder_are_read(app):
    (app.root / "mine.csv").write_text(SHEET)
    assert "mine.csv" in app.get("/").text
    for sent in ({"loose": "mine.csv"}, {"cells": SHEET.replace(",", "\t").replace(".", ",")}):
        assert (
            "Nu from Re, p_d. 48 rows: 6 geometries" in app.get(app.post("/sheets/", **sent).headers["location"]).text
        )


@pytest.mark.parametrize("content", [b"", b"%PDF-1.7\n\x00\x01\x02", b"Dear colleague,\nhere is the sheet.\n"])
def test_what_is_no_table_is_refused_at_the_drop_and_not_kept(app, content):
    answer = app.upload("letter.pdf", content)
    assert answer.status == 400 and "letter.pdf" in answer.text and not list(app.root.glob("*/letter*"))


def test_a_workbook_with_two_tables_asks_which(app):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        power_law_rows().to_excel(writer, sheet_name="March", index=False)
        power_law_rows(points=5).to_excel(writer, sheet_name="April", index=False)
    sheet = app.new_sheet("book.xlsx", book.getvalue())
    assert "March, April" in app.get(sheet).errors["sheet"]
    assert "30 rows: 6 geometries" in app.change(sheet, "sheet", "April").text


def test_an_error_stands_beside_the_field_that_cures_it(app):
    rows = power_law_rows().rename(columns={"Nu": "f"})
    sheet = app.new_sheet("friction.csv", rows.assign(f=rows.f / 1000, e_d=0.1).to_csv(index=False))
    assert "Fanning" in app.change(sheet, "family", "wire-coil").errors["friction"]
    assert not app.change(sheet, "friction", "darcy").errors
    assert list(app.change(sheet, "form", "C*Re^").errors) == ["form"]
    assert app.post(f"{sheet}/run").headers["location"].startswith(sheet)


def test_a_change_that_cannot_hold_is_refused_and_not_saved(app):
    sheet = app.new_sheet("refusals.csv", SHEET)
    before = app.choices(sheet)
    for field, value, words in [
        ("unit:p_d", "blips", "'blips' is no unit"),
        ("value:d", "16", "16 mm"),
        ("value:d", "1,500 mm", "thousands"),
        ("role:Nu", "unused", "another column"),
    ]:
        answer = app.change(sheet, field, value)
        assert answer.status == 400 and words in answer.errors[field]
    assert app.choices(sheet) == before


def test_roles_and_rows_can_be_changed_and_changed_back(app):
    rows = power_law_rows().assign(load=np.random.default_rng(1).uniform(1, 2, 48))
    sheet = app.new_sheet("roles.csv", rows.to_csv(index=False))
    assert "Nu from Re, p_d, load." in app.change(sheet, "role:load", "input").text
    assert "Nu from Re, load." in app.change(sheet, "role:p_d", "unused").text
    assert "load from Re." in app.change(sheet, "target", "load").text

    left_out = app.change(sheet, "row:7", "")
    assert app.choices(sheet)["leave_out"] == [7] and "47 rows:" in left_out.text and "Put row 7 back" in left_out.text
    assert "48 rows:" in app.change(sheet, "row:7", "yes").text and "leave_out" not in app.choices(sheet)


def test_the_shown_command_fits_what_the_page_shows(app, command, monkeypatch):
    rows = power_law_rows().rename(columns={"Re": "speed no.", "p_d": "step (mm)"})
    sheet = app.new_sheet("odd names.csv", rows.to_csv(index=False))
    for field, value in [
        ("meaning:speed no.", "Re"),
        ("meaning:step (mm)", "p"),
        ("unit:step (mm)", "cm"),
        ("row:3", ""),
    ]:
        app.change(sheet, field, value)
    page = app.change(sheet, "value:Pr", "5,4")
    monkeypatch.chdir(app.root)
    words = shlex.split(page.commands[0])[1:]
    fitted = command(*words, "--models", "power", "--no-track", "--json", "--out", "by-command").json
    assert f"Nu from {', '.join(fitted['inputs'])}. 47 rows" in page.text and fitted["rows"] == 47
    assert {"Re", "p"} <= set(fitted["inputs"]) and [c["unit"] for c in fitted["columns"] if c["name"] == "p"] == ["cm"]


def test_thermocouples_with_commas_in_their_headers_are_averaged(app):
    text = "m (kg/s);T_bulk (°C);q (W/m2);K1, °C;K2, °C;K3, °C\n" + "0.1;20;6000;29;31;90\n0.2;20;6000;24;26;90\n"
    sheet = app.new_sheet("commas.csv", text)
    app.change(sheet, "value:d", "10 mm")
    for header in ("K1, °C", "K2, °C", "K3, °C"):
        app.change(sheet, f"meaning:{header}", "T_wall")
    page = app.change(sheet, "role:K3, °C", "unused")
    assert pd.read_csv(io.BytesIO(app.get(f"{sheet}/reduced.csv").content)).h.tolist() == pytest.approx([600, 1200])
    assert page.commands == ["workbench run studies/commas.toml"]


def test_a_look_at_the_other_job_loses_no_choice(app):
    sheet = app.new_sheet("tapes.csv", (RIGS / "tape-campaign.csv").read_bytes())
    app.change(sheet, "fluid", "ethylene-glycol-30")
    before = app.choices(sheet)
    assert app.change(sheet, "kind", "fit").status == 200 and "fluid" not in app.choices(sheet)
    app.change(sheet, "kind", "campaign")
    assert app.choices(sheet) == before


def test_a_value_above_the_table_can_be_typed_over(app):
    text = (RIGS / "tape-campaign.csv").read_text().replace("d = 16 mm", "Inner diameter = 32 mm")
    sheet = app.new_sheet("wrong-bore.csv", text)
    assert app.change(sheet, "value:d", "16 mm").status == 200
    reduced = pd.read_csv(io.BytesIO(app.get(f"{sheet}/reduced.csv").content))
    assert np.allclose(reduced.Re, pd.read_csv(RIGS / "tape-campaign-truth.csv").Re, rtol=0.03)


def test_a_mistyped_row_is_marked_before_the_fit(app):
    page = app.get(app.new_sheet("slip.csv", (RIGS / "slipped-re.csv").read_bytes()))
    assert "contradict Nu in row 41" in page.text and "Re = 30000 would fit" in page.text
    assert page.content.count(b'class="suspect"') == 1


def test_a_columns_faults_stand_in_its_own_row(app):
    sheet = app.new_sheet("gauges.csv", (RIGS / "tape-campaign.csv").read_bytes())
    assert list(app.change(sheet, "unit:Pressure drop", "kg").errors) == ["unit:Pressure drop"]
    assert "friction is under half of 64/Re" in app.change(sheet, "unit:Pressure drop", "mPa").text
    unclear = app.get(app.new_sheet("unclear.csv", (CASES / "rigs" / "numbered-thermocouples.csv").read_bytes()))
    assert list(unclear.errors) == ["meaning:T1 (°C)"]


def test_a_role_that_is_taken_back_leaves_the_study_as_it_was(app):
    rows = power_law_rows().assign(f_darcy=0.1, tube=np.repeat(list("ABCDEF"), 8))
    sheet = app.new_sheet("undo.csv", rows.to_csv(index=False))
    first = app.choices(sheet)
    for role in ("unused", "input"):
        app.change(sheet, "role:p_d", role)
    assert app.choices(sheet) == first
    for field, value in [("row:3", ""), ("meaning:p_d", "e_d"), ("reset", "")]:
        app.change(sheet, field, value)
    assert app.choices(sheet) == first


def test_a_double_pipe_is_reduced_with_one_tick(app):
    sheet = app.new_sheet("double-pipe.csv", (RIGS / "double-pipe.csv").read_bytes())
    assert "Wilson plot" in app.get(sheet).text
    app.change(sheet, "wilson", "yes")
    reduced = pd.read_csv(io.BytesIO(app.get(f"{sheet}/reduced.csv").content))
    assert np.allclose(reduced.Nu, pd.read_csv(RIGS / "double-pipe-truth.csv").Nu, rtol=0.06)
    assert "Nu from Re" in app.get(app.post(f"{sheet}/reduced").headers["location"]).text


def test_the_ranking_is_the_commands(app, command):
    asked = {
        "fluid": "water",
        "temperature": "40 °C",
        "diameter": "16 mm",
        "flow": "50 kg/h",
        "highest_flow": "200 kg/h",
    }
    page = app.get("/inserts/", **asked)
    ranked = command(*shlex.split(page.commands[0])[1:], "--json").json
    assert re.findall(r"R3 ([\d.]+) \(", page.text) == [f"{row['R3']:.3g}" for row in ranked]
    assert "tsp-map.svg" in page.text and "The coil ranked above has a TSP of" in page.text
    assert "TSP" in app.get("/inserts/wire-coil/explorer.html").content.decode()
    for field, value in [
        ("diameter", "16"),
        ("fluid", "treacle"),
        ("flow", "5 K"),
        ("flow", "300 kg/h"),
        ("temperature", ""),
    ]:
        errors = app.get("/inserts/", **asked | {field: value}).errors
        assert list(errors) == [field] and "--" not in errors[field]


def test_a_new_sheet_is_scored_against_the_published_correlations(app):
    Re = np.geomspace(2e4, 1e5, 8)
    rows = pd.DataFrame({"Re": Re, "Pr": 5.0, "Nu": 1.1 * 0.023 * Re**0.8 * 5**0.4})
    page = app.get(app.upload("new.csv", rows.to_csv(index=False), "/score/").headers["location"])
    assert re.search(r"dittus-boelter 9.09 1.1 \(", page.text)


def test_raw_readings_are_scored_with_the_meanings_that_the_user_chose(app):
    text = (RIGS / "tape-campaign.csv").read_text().replace("Twist ratio", "knob")
    sheet = app.new_sheet("knob.csv", text)
    assert "sheet" in app.get("/score/", sheet="knob", model="twisted-tape").errors
    app.change(sheet, "meaning:knob", "twist_ratio")
    page = app.get("/score/", sheet="knob", model="twisted-tape")
    assert not page.errors and "of 72" in page.text and page.commands[0].startswith("workbench reduce")


@pytest.mark.parametrize(
    "message, said",
    [
        ("--unit dp: 'x' is no unit.", "'x' is no unit."),
        (
            "Which is f? Say so with --friction darcy or --friction fanning.",
            "Which is f? Say so under “Friction factor”.",
        ),
        ("It has no unit. Give it, as in --unit d=mm.", "It has no unit. Give it under “Unit”."),
        ("It is taken. Move it, or choose another --out.", "It is taken."),
    ],
)
def test_flags_become_the_names_of_fields(message, said):
    assert in_page_words(message) == said


def test_a_framed_report_keeps_its_commands_and_its_escapes():
    kept = "<style>a { color: var(--ink) }</style><pre>workbench fit --robust</pre>"
    framed = page_in_page_words(f"{kept}<li>&lt;b&gt; is odd. Keep it with --keep-all.</li>")
    assert framed == f"{kept}<li>&lt;b&gt; is odd. Keep it under “Keep suspected slips”.</li>"


@given(st.decimals(0, 999, places=2))
def test_a_decimal_comma_is_a_point(value):
    assert with_decimal_point(f"{value} mm".replace(".", ",")) == f"{value} mm"


@given(st.lists(st.tuples(*[st.floats(-(2**40), 2**40, width=32)] * 2), min_size=1, max_size=12))
def test_any_points_lie_inside_their_plot_in_their_own_order(pairs):
    x, y = np.array(pairs).T
    plot = lay_out(Points("x", "y", x, y, [""] * len(x), list(range(len(x)))))
    across = np.array([marker.x for marker in plot.markers])
    assert all(0 < marker.x < 100 and 0 < marker.y < 100 for marker in plot.markers)
    assert (np.diff(across[np.argsort(x)]) >= 0).all()
    assert all(2 <= len(ticks) <= 7 for ticks in (plot.x_ticks, plot.y_ticks))


def test_a_cancelled_fit_leaves_the_earlier_results(tmp_path):
    steps = []

    def cancel_at_the_end(step, done, total):
        steps.append((step, done, total))
        if step.startswith("Saving"):
            raise workbench.Cancelled

    workbench.fit(power_law_rows(), "Nu", models="power", out="fit")
    before = (tmp_path / "fit" / "model.json").read_bytes()
    with pytest.raises(workbench.Cancelled):
        workbench.fit(power_law_rows(seed=1), "Nu", models="power", out="fit", progress=cancel_at_the_end)
    assert (tmp_path / "fit" / "model.json").read_bytes() == before
    assert ("Fitting fit", 7, 7) in steps  # six geometries left out, and then all rows


def test_the_catalogue_in_python_is_the_commands(command):
    assert workbench.datasets() == command("datasets", "--json").json
    assert len(workbench.datasets("wire-coil-friction")["data"]) == 20
    assert json.loads(json.dumps(workbench.correlations("pipe"))) == command("correlations", "pipe", "--json").json
    (point,) = workbench.correlations("dittus-boelter", Re=1e5, Pr=1)
    assert point["Nu"] == pytest.approx(230)


def test_fit_names_every_option_and_suggests_one_for_a_slip():
    assert all(re.search(rf"\b{name}\b", workbench.fit.__doc__) for name in workbench.fit.__wrapped__.__kwdefaults__)
    assert {*workbench.fit.__wrapped__.__kwdefaults__, "target"} >= set(workbench.study.FitSpec.model_fields)
    with pytest.raises(workbench.InputError, match="Did you mean 'family'"):
        workbench.fit(power_law_rows(), "Nu", famly="pipe")
