"""What each release wrote still opens, and what was written against it still runs.

The expected values are the release's own, recorded by fixtures/record_release.py. Results that later work may
correct, such as a family's outputs or which candidate wins, are not among them.
"""

import json
import re
import runpy
import shlex
from importlib import import_module
from pathlib import Path

import pytest
import typer.main
from conftest import RIGS, power_law_rows
from fixtures.record_release import key_paths, parameters
from released import FIRST, LATEST, RELEASES, unpack_project

import workbench
from workbench import cli
from workbench.physics import CORRELATIONS

PINNED = RELEASES[LATEST]  # its interface holds that of the releases before it
ON_STORED_FILES = [line for line in RELEASES[FIRST]["json"] if re.search("results/|experiments/|^runs", line)]
POINT = {"Re": 940.0, "p_d": 1.2, "e_d": 0.09}


@pytest.fixture(params=RELEASES)
def project(request):
    """A release's project in the working folder, and what was pinned of it."""
    unpack_project(Path(), request.param)
    return RELEASES[request.param]


def still_takes(old, new, keywords=None):
    """Each call of the old signature is a call of the new one. `keywords` are those that its **options took."""
    if keywords:
        old = [entry for entry in old if "var_keyword" not in entry] + [
            f"{name} keyword_only optional" for name in keywords
        ]
    by_position = [entry for entry in old if "positional" in entry and "var_" not in entry]
    if [entry.split()[:2] for entry in new[: len(by_position)]] != [entry.split()[:2] for entry in by_position]:
        return False
    new_names = {entry.split()[0] for entry in new}
    takes_any_keyword = any("var_keyword" in entry for entry in new)
    for name, kind, *_ in map(str.split, old):
        if (name not in new_names or kind == "var_keyword") and not takes_any_keyword:
            return False
    required = [entry for entry in new if not entry.endswith("optional") and "var_" not in entry]
    return set(required) <= set(old)


def test_model_files_give_the_same_numbers(project):
    kinds = set()
    for path, rows in project["predictions"].items():
        kinds.update(re.findall(r'"kind":"(\w+)"', Path(path).read_text()))
        model = workbench.load(path)
        for row in rows:
            found = model.predict(**row["at"])
            for key, value in row["gives"].items():
                expected = pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
                assert found[key] == expected, (path, row["at"], key)
    assert kinds >= {"formula", "trees", "kernel", "corrected", "average"}


def test_a_fits_folder_opens_and_takes_a_new_fit(project):
    (row, *_) = project["predictions"]["results/coils/candidates/gp.json"]
    assert workbench.load("results/coils", "gp").predict(**row["at"])["f_darcy"] == pytest.approx(
        row["gives"]["f_darcy"]
    )
    workbench.fit(power_law_rows(), "Nu", models="power", out="results/coils")
    assert [path.name for path in Path("results/coils/candidates").iterdir()] == ["power.json"]


def test_a_repeat_folder_repeats_its_fit(project):
    from workbench.api.running import conduct
    from workbench.study import Scheduler, load_study

    before = json.loads(Path("results/lab/result.json").read_text())
    (again,) = conduct(load_study("results/lab/repeat/study.toml"), None, False, Scheduler(1))
    assert again.to_dict()["inputs"] == before["inputs"]
    assert again.cv_mape == pytest.approx(before["cv_mape"], rel=1e-3)
    for name, parameter in before["parameters"].items():
        assert again.parameters[name]["value"] == pytest.approx(parameter["value"], rel=1e-3)


def test_study_case_and_problem_files_are_read_whole(project):
    from workbench.design.problems import load_problem
    from workbench.rating.cases import load_case
    from workbench.study import load_study

    studies = [*Path("experiments").glob("*.toml"), *Path("results").glob("*/repeat/study.toml")]
    assert len(studies) >= 13
    for path in studies:
        for spec in load_study(str(path)).specs:
            assert f'"{spec.target}"' in path.read_text()
    assert load_problem("experiments/problems/helical-tape.toml", {}).model == "tape-design"
    # The other cases are rated below. This one would first fit two studies.
    receiver = load_case("experiments/cases/air-receiver.toml", {})
    assert (receiver.insert.model, receiver.heat.flux, receiver.flow.Re) == ("receiver-tape", 6000, 20000)


@pytest.mark.parametrize("name", PINNED["commands"])
def test_a_command_keeps_its_flags(name):
    pinned = PINNED["commands"][name]
    options = [p for p in typer.main.get_command(cli.app).commands[name].params if p.param_type_name == "option"]
    assert set(pinned["switches"]) <= {flag for option in options if option.is_flag for flag in option.opts}
    assert set(pinned["options"]) <= {flag for option in options if not option.is_flag for flag in option.opts}
    assert {option.opts[0] for option in options if option.required} <= set(pinned["required"])


def test_the_latest_release_holds_the_interface_of_the_first():
    for name, flags in RELEASES[FIRST]["commands"].items():
        assert all(set(flags[kind]) <= set(PINNED["commands"][name][kind]) for kind in ("switches", "options"))
    for line, keys in RELEASES[FIRST]["json"].items():
        assert line in ON_STORED_FILES or set(keys) <= set(PINNED["json"][line]), line
    assert set(RELEASES[FIRST]["models"]) <= set(PINNED["models"])


@pytest.mark.parametrize(
    ("project", "line"),
    [(LATEST, line) for line in PINNED["json"]] + [(FIRST, line) for line in ON_STORED_FILES],
    indirect=["project"],
)
def test_a_command_keeps_its_json_keys(line, project, command):
    assert set(project["json"][line]) - key_paths(command(*shlex.split(line), "--json").json) == set()


def test_every_name_of_a_model_still_competes():
    options = {"form": "C*Re^a", "refit": "wire-coil-1.7", "trials": 0, "cv": "none"}
    names = [name for name in PINNED["models"] if name not in ("prior", "learned-limits", "average")]
    result = workbench.fit("wire-coil-friction", "f_fanning", models=names, **options)
    limits = workbench.fit(
        RIGS / "late-transition.csv", "f_darcy", family="wire-coil", models="learned-limits", cv="none"
    )
    # The average needs validation, which would make the first fit five times as long.
    averaged = workbench.fit(power_law_rows(geometries=3), "Nu", prior="0.2*Re^0.7", models="prior,power,gp,average")
    assert set(PINNED["models"]) <= {
        row["model"] for row in result.leaderboard + limits.leaderboard + averaged.leaderboard
    }


@pytest.mark.parametrize("name", PINNED["signatures"])
def test_a_python_name_keeps_its_arguments(name):
    module, _, attribute = name.rpartition(".")
    signature = parameters(getattr(import_module(module), attribute))
    assert still_takes(PINNED["signatures"][name], signature, PINNED["keywords"].get(name))


def test_a_rating_still_takes_its_changes_as_keywords():
    assert workbench.rate("wire-coil-riser", **{"flow.Re": 1234}) == workbench.rate(
        "wire-coil-riser", {"flow.Re": 1234}
    )


def test_the_manuals_python_still_runs():
    from workbench.models import FormulaRegressor

    rows = power_law_rows(noise=0).set_axis(range(100, 148))
    result = workbench.fit(rows, "Nu", inputs=["Re", "p_d"], models="power", jobs=1, track=False)
    assert (result.best, result.leaderboard[0]["model"], result.to_dict()["best"]) == ("power",) * 3
    assert result.cv_mape < 1e-3 and isinstance(result.warnings, list)
    for model in (result, result.model, result.candidate("power")):
        assert model.predict(Re=1e4, p_d=1)["Nu"] == pytest.approx(0.2 * 1e4**0.7)
    assert workbench.predict(result.model, rows[["Re", "p_d"]])["Nu"].to_dict() == pytest.approx(rows["Nu"].to_dict())
    estimator = FormulaRegressor("C*Re^a*p_d^b").fit(rows[["Re", "p_d"]], rows["Nu"])
    assert set(estimator.parameters_) == {"C", "a", "b"}
    assert issubclass(workbench.InputError, ValueError)
    assert {name: list(CORRELATIONS[name].inputs) for name in PINNED["correlations"]} == PINNED["correlations"]
    colebrook = CORRELATIONS["colebrook"]
    assert len(colebrook(Re=[1e4, 1e5], ks_d=0.001)) == 2 and colebrook.source and "Re" in colebrook.ranges


@pytest.mark.parametrize("model", PINNED["exports"])
def test_code_exports_keep_their_functions(model, project, command):
    pinned = project["exports"][model]
    assert command("export", *model.split(), "--format", "c", "--out", "model.c").status == 0
    source = " ".join(Path("model.c").read_text().split())
    assert [declaration for declaration in pinned["c"] if declaration not in source] == []
    assert command("export", *model.split(), "--format", "python", "--out", "model.py").status == 0
    defined = runpy.run_path("model.py")
    for name, signature in pinned["python"].items():
        assert still_takes(signature, parameters(defined[name])), name
    if model == "results/nu":
        expected = project["predictions"]["results/nu/candidates/power.json"][0]["gives"]["Nu"]
        assert [defined["Nu"](*POINT.values()), defined["predict"](**POINT)["Nu"]] == pytest.approx([expected] * 2)
