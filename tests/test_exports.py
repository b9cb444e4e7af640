"""Each export against the runtime, and the report."""

import csv
import ctypes
import re
import runpy
import shutil
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from conftest import execute, power_law_rows
from openpyxl import load_workbook

import workbench
from workbench.data.synthetic import synthesize
from workbench.export import export_model
from workbench.physics import FAMILIES

AWKWARD = {"Re": "=1+1", "p_d": "<b>", "Nu": "*/"}


def awkward_rows():
    rows = power_law_rows().rename(columns=AWKWARD)
    return rows.assign(**{'"""\\': np.resize(['a"b', "c*/??/"], len(rows))})


def points_for(model):
    """Twelve points that reach a little beyond the data, where a correction fades."""
    if not model.fits:
        return {
            name: np.array(values) for name, values in synthesize(model.name, 12).items() if name in model.family.inputs
        }
    return {
        spec.name: np.resize(spec.levels, 12) if spec.levels else np.geomspace(0.7 * spec.low, 1.4 * spec.high, 12)
        for spec in model.fits[0].inputs
    }


@pytest.fixture(scope="module")
def models():
    rows = awkward_rows()
    return {
        **{name: workbench.load(name) for name in FAMILIES},
        "awkward": workbench.fit(rows, "*/", inputs=[name for name in rows if name != "*/"], models="power").model,
        "over a prior": workbench.fit("wire-coil-nusselt", "Nu", models="symbolic-residual", cv="none").model,
    }


def outputs(model):
    return [fit.target for fit in model.fits] or model.outputs


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_c_matches_the_runtime(models, tmp_path):
    for number, model in enumerate(models.values()):
        source, library = export_model(model, "c", Path(f"m{number}.c")), tmp_path / f"m{number}.so"
        built = execute(
            "gcc", "-std=c99", "-pedantic", "-Wall", "-Werror", "-shared", "-fPIC", source, "-o", library, "-lm"
        )
        assert built.status == 0, built.err
        x = points_for(model)
        columns = [
            [ctypes.c_int(spec.levels.index(v)) if spec.levels else ctypes.c_double(v) for v in x[spec.name]]
            for spec in model.inputs
            if spec.name in x
        ]
        for (name, signature), output in zip(
            re.findall(r"^double (\w+)\((.*)\)", source.read_text(), re.M), outputs(model), strict=True
        ):
            function = getattr(ctypes.CDLL(library), name)
            function.restype = ctypes.c_double
            found = [function(*row) for row in zip(*columns[: signature.count(",") + 1], strict=True)]
            assert found == pytest.approx(model.predict(**x)[output], rel=1e-9)


@pytest.mark.filterwarnings("ignore:.*outside the model's range")
def test_python_matches_the_runtime(models):
    for model in models.values():
        x = points_for(model)
        found = runpy.run_path(str(export_model(model, "python", Path("model.py"))))["predict"](*x.values())
        for output in outputs(model):
            assert found[output] == pytest.approx(model.predict(**x)[output], rel=1e-12)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_the_workbook_recalculates_to_the_runtime(models, tmp_path):
    for number, model in enumerate(models.values()):
        book = load_workbook(export_model(model, "excel", Path(f"m{number}.xlsx")))
        for position, values in enumerate(points_for(model).values(), 1):
            for row, value in enumerate(values.tolist(), 2):
                book["Predict"].cell(row, position, value)
        book.save(f"m{number}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    execute(
        "soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "recalculated", *Path().glob("*.xlsx")
    )
    for number, model in enumerate(models.values()):
        sheet, x = pd.read_excel(f"recalculated/m{number}.xlsx"), points_for(model)
        for output in outputs(model):
            assert list(sheet[output]) == pytest.approx(model.predict(**x)[output], rel=1e-9)
        assert list(sheet)[: len(x)] == list(x)
        assert ("outside" if model.fits else "in range") in sheet["Range check"][0]


def test_latex(models):
    assert r"163.84 \, \mathrm{Re}^{-0.828}" in export_model(models["wire-coil"], "latex", Path("coil.tex")).read_text()
    text = export_model(models["awkward"], "latex", Path("awkward.tex")).read_text()
    assert r"\textless{}b\textgreater{}" in text and text.count("{") == text.count("}")


def test_a_learner_names_the_best_formula_and_how_to_export_it(command):
    workbench.fit(power_law_rows(), "Nu", models="power,gp", out="fit")
    refusal = command("export", "fit", "--candidate", "gp", "--format", "c", "--out", "model.c")
    assert refusal.refused("The best formula is power") and not Path("model.c").exists()
    assert command(*refusal.err.partition("with: workbench ")[2].split()).status == 0 and Path("model.c").exists()


def test_an_export_replaces_only_an_export(command):
    Path("solver.c").write_text("int main;")
    assert command("export", "pipe", "--format", "c", "--out", "solver.c").refused("--force")
    for kind in ("c", "excel", "wheel") * 2:
        assert command("export", "pipe", "--format", kind, "--out", "exports").status == 0
    assert command("export", "pipe", "--format", "wheel", "--out", ".", "--name", "os").refused("--name")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, text):
        self.text += text


def test_the_report_is_whole_offline_and_keeps_names_as_text():
    rows = awkward_rows()
    result = workbench.fit(
        rows, "*/", inputs=[name for name in rows if name != "*/"], models="power,symbolic", out="fit"
    )
    page = Page(Path(result.report).read_text("utf-8"))
    assert "<b>" in page.text and not page.tags & {"b", "script", "link"} and "math" in page.tags
    assert len(page.sources) == 4 and all(source.startswith("data:") for source in page.sources)
    assert page.text.index("Warnings") < page.text.index("Leaderboard")
    for name in ("parity", "curves", "residuals", "front"):
        assert (
            ElementTree.parse(f"fit/figures/{name}.svg") and Path(f"fit/figures/{name}.png").read_bytes()[1:4] == b"PNG"
        )
    assert "'=1+1" in next(csv.reader(Path("fit/predictions.csv").read_text().splitlines()))
