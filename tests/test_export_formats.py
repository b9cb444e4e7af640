"""Workbooks, LaTeX and wheels, and the ways to ask for an export."""

import re
import runpy
import sys
import sysconfig
import zipfile
from pathlib import Path

import numpy as np
import pytest
from conftest import execute, power_law_rows
from exported import (
    FORMULAS,
    assert_agrees,
    assert_sheet_agrees,
    contest,
    fitted,
    model_named,
    needs,
    on_a_fit,
    points_for,
    run_python,
    sheet_of,
    with_formula,
)
from openpyxl import load_workbook
from released import FIRST, LATEST, unpack_project

import workbench
from workbench import InputError
from workbench.api.exporting import export_file, export_formats
from workbench.export import FORMATS
from workbench.export.tracing import trace_model
from workbench.export.wheel import build_wheel
from workbench.formula import Expr
from workbench.runtime import Fit, Model, dumps
from workbench.runtime.program import CONDITIONS

pytestmark = pytest.mark.xdist_group("exports")


def straight_line():
    """Nu = 0.01 Re - 30 p_d, which is negative in a corner of the ranges."""
    return with_formula("0.01 * Re - 30 * p_d")


@pytest.mark.parametrize("name", ["wire-coil", "hostile formula", "formula on a family"])
def test_a_workbook_stores_its_values_for_a_preview(name):
    sheet = sheet_of(workbench.export_model(model_named(name), "excel", "model.xlsx"))
    assert_sheet_agrees(sheet, model_named(name))
    assert "in range" in set(sheet["Range check"])
    headers = next(load_workbook("model.xlsx")["Predict"].iter_rows())
    assert {cell.data_type for cell in headers} == {"s"}


def test_a_preview_shows_no_negative_nusselt_number():
    sheet = sheet_of(workbench.export_model(straight_line(), "excel", "model.xlsx"))
    is_negative = 0.01 * sheet.Re < 30 * sheet.p_d
    assert 0 < is_negative.sum() < len(sheet) and list(sheet.Nu.isna()) == list(is_negative)
    assert list(sheet["Range check"] == "in range") == list(~is_negative)


@pytest.mark.parametrize("name", FORMULAS)
def test_no_formula_compares_a_truth_value(name):
    """LibreOffice takes TRUE for 1. Excel holds it greater than every number, and MIN and MAX skip it."""
    nodes = Expr("results", tuple(trace_model(model_named(name)).whole.expressions)).nodes()
    compared = [arg for node in nodes if node.op in ("lt", "le", "eq", "min", "max", "isfinite") for arg in node.args]
    assert compared and not [arg for arg in compared if arg.op in CONDITIONS]


def test_a_long_note_is_whole_and_within_excels_limit_on_a_text():
    note = "rig B, " * 60 + "end"
    model = Model("noted", [Fit({**model_named("power").fits[0].document, "notes": [note]})])
    assert sheet_of(workbench.export_model(model, "excel", "model.xlsx")).note[0] == note
    formulas = [str(cell.value) for cell in load_workbook("model.xlsx")["Predict"][2]]
    assert 100 < max(len(text) for formula in formulas for text in re.findall('"([^"]*)"', formula)) <= 255


@needs("soffice")
def test_workbooks_recalculate_to_predict_and_show_no_unphysical_value_as_in_range(tmp_path):
    models = [*map(model_named, FORMULAS), straight_line()]
    for number, model in enumerate(models):
        book = load_workbook(workbench.export_model(model, "excel", f"m{number}.xlsx"))
        points = points_for(model, 12) if model.name != "made" else {"Re": np.full(12, 1000), "p_d": np.ones(12)}
        for header, *cells in book["Predict"].iter_cols(max_col=len(points)):
            for cell, value in zip(cells, points.get(header.value.partition(" [")[0], ()), strict=False):
                cell.value = None if value != value else value.item()
        book.save(f"m{number}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    execute("soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "new", *Path().glob("*.xlsx"))
    for number, model in enumerate(models):
        sheet = sheet_of(f"new/m{number}.xlsx")
        assert_sheet_agrees(sheet, model)
    assert sheet["Nu"].isna().all() and set(sheet["Range check"]) == {"The model has no physical value here."}


def test_latex_prints_a_familys_equations_and_keeps_names_as_text():
    text = workbench.export_model("wire-coil", "latex", "coil.tex").read_text("utf-8")
    assert r"163.84 \, \mathrm{Re}^{-0.828}" in text
    text = workbench.export_model(model_named("hostile formula"), "latex", "hostile.tex").read_text("utf-8")
    assert r"\textless{}b\textgreater{}" in text and text.count("{") == text.count("}")


def test_latex_leaves_no_word_of_a_formula_unexplained():
    assert "Here published is" in text_of(workbench.export_model(model_named("formula on a family"), "latex", "a.tex"))
    written_out = workbench.export_model(model_named("rescaled formula"), "latex", "b.tex").read_text("utf-8")
    assert re.search(r"\\mathrm\{Re\}\^\{0\.(69|70)", written_out) and r"\mathrm{prior}" not in written_out
    # A multiple of a blend cannot be printed, so a formula that does without that prior takes its place.
    assert "does not use the prior" in text_of(workbench.export_model(on_a_fit("blend", "rescaled"), "latex", "c.tex"))


@pytest.mark.large
@needs("pdflatex")
@pytest.mark.parametrize("name", FORMULAS)
def test_latex_compiles_and_fits_the_page(name):
    source = workbench.export_model(model_named(name), "latex", "model.tex")
    done = execute("pdflatex", "-interaction=batchmode", "-halt-on-error", "-no-shell-escape", source)
    log = Path("model.log").read_text("latin-1")
    assert done.status == 0 and "Overfull" not in log and "Missing character" not in log, log


def text_of(path):
    if path.suffix == ".tex":
        return path.read_text("utf-8").replace("\\", "")
    return "\n".join(cell.value or "" for cell in load_workbook(path)["About"]["A"])


@pytest.mark.parametrize("kind", ["excel", "latex"])
def test_a_model_that_is_no_formula_gives_its_best_formula_with_both_errors(kind):
    errors = {row["model"]: f"{row['cv_mape']:.3g}%" for row in contest().leaderboard}
    path = workbench.export_model(model_named("blend"), kind, "out")
    assert f"best formula, power. Its mean error on left-out rows is {errors['power']}" in text_of(path)
    assert f"against {errors['blend']} for blend" in text_of(path)
    if kind == "excel":
        sheet = sheet_of(path)
        formula = contest().candidate("power").predict(Re=sheet.Re, p_d=sheet.p_d)
        for key in ("Nu", "Nu_low", "Nu_high"):
            assert list(sheet[key]) == pytest.approx(formula[key])
        assert "best formula" in sheet.note[0]
    with pytest.raises(InputError, match="--models power"):  # as format 2 has it, where no formula competed
        workbench.export_model(
            Model("old", [Fit({**model_named("gp").fits[0].document, "short_formula": None})]), kind, "o"
        )


@pytest.mark.parametrize("kind", ["python", "c", "wheel", "excel"])
def test_the_correlation_for_publishing_exports_in_place_of_the_predictor(kind, command):
    Path("model.json").write_text(dumps(model_named("blend")), "utf-8")
    done = command("export", "model.json", "--correlation", "--format", kind, "--out", "out", "--json").json
    path, formula = Path(done["path"]), contest().candidate(contest().best_formula["model"])
    point = {"Re": 4000.0, "p_d": 1.3}
    assert not done["warnings"] and formula.predict(**point)["Nu"] != model_named("blend").predict(**point)["Nu"]
    if kind == "excel":
        assert_sheet_agrees(sheet_of(path), formula)
        assert "correlation for publishing" in text_of(path)
    elif kind == "wheel":
        zipfile.ZipFile(path).extractall()
        assert workbench.load("tubepredict/models/0.json").predict(**point) == formula.predict(**point)
    elif kind == "python":
        assert runpy.run_path(str(path))["predict"](**point)["Nu_high"] == pytest.approx(
            formula.predict(**point)["Nu_high"]
        )
    else:
        assert "correlation for publishing" in path.read_text("utf-8") and "tw_forest" not in path.read_text("utf-8")
    assert command("export", ".", "--correlation", "--candidate", "gp", "--format", kind, "--out", "out").refused("one")


def test_latex_says_how_close_the_rows_lie_and_what_the_plain_tube_gave():
    rows = power_law_rows(noise=0)
    rows["Nu"] *= np.exp(0.05 * (-1) ** (np.arange(48) + np.arange(48) // 8))  # a chequerboard, which no law follows
    within = re.search(
        r"within ±([\d.]+)%", text_of(workbench.export_model(fitted(rows, "Nu", "power"), "latex", "a.tex"))
    )
    assert float(within[1]) == pytest.approx(5.1, abs=0.2)
    text = text_of(workbench.export_model(model_named("measured baseline"), "latex", "b.tex"))
    assert "plain tube gave 1.08 times" in text and "plain tube gave 0.96 times" in text


def test_a_workbook_gives_the_ratios_to_a_measured_plain_tube():
    sheet = sheet_of(workbench.export_model(model_named("measured baseline"), "excel", "rig.xlsx"))
    smooth = workbench.load("pipe").predict(Re=sheet.Re, Pr=sheet.Pr)
    assert list(sheet.Nu_ratio) == pytest.approx(sheet.Nu / (1.08 * smooth["Nu"]))
    assert list(sheet.f_ratio) == pytest.approx(sheet.f_darcy / (0.96 * smooth["f_darcy"]))
    assert (sheet.R3_low < sheet.R3).all() and "measured on the same rig" in text_of(Path("rig.xlsx"))


def test_a_download_is_the_export_and_writes_nothing():
    offered = export_formats(model_named("blend"))
    assert {entry["format"] for entry in offered if entry["warnings"]} == {"excel", "latex", "modelica", "ees"}
    for entry in offered:
        download = export_file(model_named("blend"), entry["format"])
        assert (
            download.name.endswith(entry["suffix"]) and download.warnings == entry["warnings"] and not entry["refusal"]
        )
    assert not list(Path().iterdir())
    assert export_file("pipe", "c").content == workbench.export_model("pipe", "c", "pipe.c").read_bytes()


def test_a_wheel_takes_the_place_of_one_from_an_earlier_release():
    workbench.export_model("pipe", "wheel", "dist", version="0.1.0+m0123456789ab")
    chosen = workbench.export_model("pipe", "wheel", "dist", version="2.0")
    assert {workbench.export_model("pipe", "wheel", "dist"), chosen} == set(Path("dist").iterdir())


@pytest.mark.parametrize("release", [FIRST, LATEST])
def test_a_released_fit_exports_in_every_format(release, tmp_path):
    unpack_project(tmp_path, release)
    model = workbench.load("results/risers")
    paths = {kind: workbench.export_model("results/risers", kind, kind) for kind in FORMATS}
    assert all(path.stat().st_size for path in paths.values())
    assert_agrees(run_python(model, points_for(model)), model, points_for(model))


def test_a_released_folder_gives_its_best_formula_from_its_candidates(command, tmp_path):
    unpack_project(tmp_path)
    done = command("export", "results/coils", "--candidate", "average", "--format", "latex", "--out", "f.tex", "--json")
    (warning,) = done.json["warnings"]
    assert "is average, which is no formula" in warning and warning in text_of(Path("f.tex")) and "average" in done.err
    alone = workbench.load("results/coils", "gp")
    with pytest.raises(InputError, match="export from that folder"):
        workbench.export_model(alone, "excel", "f.xlsx")


def test_python_takes_a_result_a_model_or_a_name_and_refuses_the_rest(capsys):
    result = contest()
    by_result = workbench.export_model(result, "c", "a.c", candidate="gp")
    assert by_result.read_bytes() == workbench.export_model(result.candidate("gp"), "c", Path("b.c")).read_bytes()
    assert workbench.export_model("pipe", format="matlab", out="folder") == Path("folder/model.m")
    both = workbench.export_model(result, "c", "c.c", together_with=[model_named("signed")]).read_text()
    assert "predict_Nu(" in both and "predict_range(" in both
    for model, kind, options, words in (
        (result, "fortran", {}, "matlab"),
        (result, "c", {"candidate": "xgb"}, "power"),
        (result, "c", {"together_with": [result]}, "more than one predicts Nu"),
        (power_law_rows(), "c", {}, "DataFrame"),
    ):
        with pytest.raises(InputError, match=words):
            workbench.export_model(model, kind, "out", **options)
    assert tuple(capsys.readouterr()) == ("", "")


def test_an_export_replaces_only_an_export(command):
    Path("solver.c").write_text("int main;")
    assert command("export", "pipe", "--format", "c", "--out", "solver.c").refused("--force")
    for kind in ("python", "c", "matlab", "html", "excel", "latex", "modelica", "ees", "wheel") * 2:
        assert command("export", "pipe", "--format", kind, "--out", "exports").status == 0
    assert command("export", "pipe", "--format", "wheel", "--out", ".", "--name", "os").refused("--name")
    assert "MATLAB cannot call" in command("export", "pipe", "--format", "matlab", "--out", "my-pipe.m").err


def test_another_model_under_a_given_version_gets_a_warning(command):
    options = "--format", "wheel", "--out", "dist", "--version", "1.0", "--json"
    first, same, other = (command("export", name, *options).json["warnings"] for name in ("pipe", "pipe", "wire-coil"))
    assert first == same == [] and "pip keeps" in other[0]


def test_pip_replaces_a_wheel_with_its_refit():
    first, again, refit = (fitted(power_law_rows(seed), "Nu", "power") for seed in (0, 0, 1))
    assert build_wheel([first]) == build_wheel([again])
    assert build_wheel([first], version="2.1")[0] == "tubepredict-2.1-py3-none-any.whl"
    kept = workbench.export_model(first, "wheel", "dist", name="other")
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-compile", "--prefix", "prefix"]
    site = sysconfig.get_path("purelib", vars={"base": "prefix"})
    for model in (first, refit):
        wheel = workbench.export_model(model, "wheel", "dist", name="refitted")
        assert set(Path("dist").iterdir()) == {wheel, kept}
        assert execute(*pip, wheel, PYTHONPATH=site).status == 0
        (answer,) = execute(sys.executable, "-m", "refitted", "Re=5000", "p_d=1", PYTHONPATH=site).json
        assert answer["Nu"] == pytest.approx(model.predict(Re=5000, p_d=1)["Nu"], rel=1e-12)


def test_a_package_classifies_by_its_own_limits_and_says_whose_they_are():
    late, coil, tape = map(model_named, ("learned limits", "wire-coil", "twisted-tape"))
    for name, models in {"late": [late], "mixed": [late, coil], "tape": [tape]}.items():
        Path("package.whl").write_bytes(build_wheel(models, name)[1])
        zipfile.ZipFile("package.whl").extractall()
    script = """import json, late, mixed, tape
coil = {"Re": 700, "p_d": 1, "e_d": 0.1}
answers = [late.classify(**coil), mixed.classify("late", **coil), mixed.classify(**coil), tape.classify(**coil)]
print(json.dumps([*answers, tape.classify(Re=700, twist_ratio=3, thickness_ratio=0.02)]))"""
    *answers, taped = execute(sys.executable, "-c", script).json
    published = 5.710 + 144.229 * 0.1**-0.575  # equation 2 at p_d = 1
    assert [answer["Re_cl"] for answer in answers] == pytest.approx([1.5 * published] * 2 + [published] * 2)
    assert [answer["regime_limits"] for answer in answers] == ["learned"] * 2 + ["published"] * 2
    assert [answer["regime"] for answer in answers] == ["laminar"] * 2 + ["transition"] * 2
    assert taped["Re_ct"] == 10_000
