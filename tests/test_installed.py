"""The README and the walk-through, as a new user meets them: installed from a wheel, in an empty folder."""

import json
import os
import re
import runpy
import shlex
import shutil
import sys
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, execute
from exported import assert_agrees, assert_ees_agrees, assert_sheet_agrees, points_for, run_python, sheet_of

import workbench
from workbench.api.history import run_records
from workbench.data.catalogue import STUDIES, shipped_names
from workbench.export import FORMATS, is_export
from workbench.export.examples import typical_point
from workbench.export.formulas import as_correlation
from workbench.export.wheel import build_wheel
from workbench.runtime import Model

pytestmark = pytest.mark.xdist_group("installed")
SHIPPED = [*shipped_names(STUDIES), *shipped_names(STUDIES / "campaigns")]
PAGES = ["README.md", *(f"docs/{path.name}" for path in sorted(ROOT.glob("docs/*.md")))]


def documented(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)


def commands(page):
    lines = (line for block in documented(page, "sh") for line in block.replace("\\\n", " ").splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("workbench ")]


def test_run_fits_and_tracks_every_study(after_run):
    folder, results = after_run
    assert {result["study"] for result in results} == set(SHIPPED)
    assert all(result["run_id"] and Path(result["report"]).is_file() for result in results)
    scores = {result["study"]: result["cv_mape"] for result in reversed(results)}
    limits = {"wire-coil-friction": 8, "wire-coil-nusselt": 20, "helical-coil-friction": 1.7, "corrugated-riser": 7.5}
    assert all(scores[name] <= limit for name, limit in limits.items())


def test_the_wheel_needs_only_numpy_and_matches_predict_for_every_kind(after_run, tmp_path):
    results = after_run[0] / "results"
    venv.create("bare")
    scripts, site = (
        Path(sysconfig.get_path(key, "venv", {"base": str(tmp_path / "bare")})) for key in ("scripts", "purelib")
    )
    for folder in Path(np.__file__).parents[1].glob("numpy*"):
        shutil.copytree(folder, site / folder.name, copy_function=shutil.copy if os.name == "nt" else os.symlink)
    kinds = {path.stem: workbench.load(path) for path in results.glob("wire-coil-friction/candidates/*.json")}
    file, content = build_wheel([Model(name, model.fits) for name, model in kinds.items()], "kinds", "2.1")
    Path(file).write_bytes(content)
    wheels = [*results.glob("dist/tubepredict-*.whl"), file]
    installed = execute(sys.executable, "-m", "pip", "--python", scripts / "python", "install", "--no-index", *wheels)
    assert installed.status == 0 and len(wheels) == 2 and len(kinds) >= 12, installed.err
    studies = {path.parent.name: workbench.load(path) for path in results.glob("*/model.json")}
    for package, models in (("tubepredict", studies), ("kinds", kinds)):
        points = {name: typical_point(model) for name, model in models.items()}
        script = (
            f"import json, {package}; print(json.dumps([{package}.predict(n, **x) for n, x in {points!r}.items()]))"
        )
        expected = [model.predict(**points[name]) for name, model in models.items()]
        assert execute(scripts / "python", "-c", script).json == expected
        name, point = points.popitem()
        assert execute(scripts / package, name, *(f"{k}={v}" for k, v in point.items())).json == expected[-1:]
    assert "measured on the same rig" in studies["made-up-coils"].baseline
    (example,) = (block for block in documented("README.md", "python") if "tubepredict" in block)
    assert execute(scripts / "python", "-c", example).status == 0
    classified = "import json, tubepredict; print(json.dumps(tubepredict.classify(Re=940, p_d=1.5, e_d=0.1)))"
    assert json.loads(execute(scripts / "python", "-c", classified).out)["tsp_class"] == "high"


@pytest.mark.parametrize("study", SHIPPED)
def test_every_shipped_study_exports_in_every_format(after_run, study):
    folder = after_run[0] / "results" / study
    paths = {kind: workbench.export_model(folder, kind, kind) for kind in FORMATS}
    assert all(map(is_export, paths.values()))
    model = workbench.load(folder)
    assert_agrees(run_python(model, points_for(model)), model, points_for(model))
    formulas = as_correlation(model)
    assert_ees_agrees(paths["ees"], formulas, count=8)
    assert_sheet_agrees(sheet_of(workbench.export_model(folder, "excel", "excel", correlation=True)), formulas)


def test_the_runs_say_what_was_fitted_and_hold_their_data(after_run):
    folder, results = after_run
    runs = {run["name"]: run for run in run_records(*{result["run_id"] for result in results}, folder=folder)}
    assert set(runs) == set(SHIPPED) and runs["made-up-coils"]["kind"] == "campaign"
    origins = {
        name: runs[name]["parameters"]["origin"] for name in ("receiver-tape", "wire-coil-nusselt", "made-up-coils")
    }
    assert origins == {"receiver-tape": "cfd", "wire-coil-nusselt": "measured", "made-up-coils": "synthetic"}
    tape = runs["receiver-tape"]["parameters"]
    assert "Pr" in tape["inputs"] and "Pr" in tape["inputs Nu"] and "Pr" not in tape["inputs f_darcy"]
    for run in runs.values():
        files = folder / "mlartifacts" / run["run_id"] / "artifacts"
        assert [*files.glob("data/*.csv"), *files.glob("repeat/*.csv")], run["name"]
        assert not re.search(r'<a [^>]*href="[^"#:]+[#"]', (files / "report.html").read_text("utf-8"))
    assert list(folder.glob("mlartifacts/*/artifacts/trials_table.json"))  # a study tunes with Optuna


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_documented_commands(after_run, command, page):
    shutil.copytree(after_run[0] / "results", "results")
    for folder in ("docs", "datasets", "experiments"):
        shutil.copytree(ROOT / folder, folder)
    for words in commands(page):
        if words != ["run"] and words[0] not in ("ui", "app"):  # the fixture and the tests of each server run these
            done = command(*words)
            assert done.status == 0, (words, done.err)


def test_documented_python():
    blocks = documented("docs/python.md", "python")
    Path("example.py").write_text("\n".join(blocks), "utf-8")
    shutil.copytree(ROOT / "datasets", "datasets")
    done = execute(sys.executable, "example.py")
    assert blocks and done.status == 0, done.err


@pytest.mark.figures
def test_the_walk_through_works_from_python_alone():
    shutil.copytree(ROOT / "experiments", "experiments")
    runpy.run_path(str(ROOT / "examples" / "walkthrough.py"))
    assert workbench.load("results/coils").predict(Re=12000, p_d=1.5, e_d=0.085)["R3"] == pytest.approx(1.22, rel=0.04)
    written = [Path("results/coils/figures/performance.pdf"), Path("results/coils.xlsx"), *Path("dist").glob("*.whl")]
    assert len(written) == 3 and all(map(Path.is_file, written))
