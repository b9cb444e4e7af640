"""A model file is checked whole as it is loaded. No edit changes its output unseen, and none ends in a traceback."""

import ast
import json
import shutil
import sys
from copy import deepcopy
from functools import cache
from pathlib import Path

import pytest
from exported import model_named
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from released import FIRST, FIXTURES, LATEST, unpack_project

import workbench
from workbench import InputError
from workbench.api.exporting import export_file
from workbench.export.examples import typical_point
from workbench.export.wheel import runtime_files
from workbench.runtime import dumps, read_model
from workbench.runtime.storage import checksum

pytestmark = pytest.mark.xdist_group("exports")
GONE = object()
MISTYPED = [GONE, None, True, 0, -1.5, 10**400, "", "text", [], [[]], [1], ["a"], {}, {"a": 1}]
FUZZED = ["blend", "measured baseline", "hostile formula", "strip-fin", "learned limits", "rescaled formula"]


def places(value, path=()):
    """The path of each key, and of the first and last item of each list."""
    keys = value if isinstance(value, dict) else {0, len(value) - 1} if value and isinstance(value, list) else ()
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


def edited(document, path, value):
    """A copy that shares all that is not on the path."""
    copy = type(document)(document)
    if len(path) > 1:
        copy[path[0]] = edited(document[path[0]], path[1:], value)
    elif value is GONE:
        del copy[path[0]]
    else:
        copy[path[0]] = value
    return copy


def loaded(document, path="edited.json"):
    Path(path).write_text(json.dumps(document))
    return read_model(path)


@cache
def document_of(name):
    return json.loads(dumps(model_named(name)))


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folders = {release: tmp_path_factory.mktemp("release") for release in (FIRST, LATEST)}
    for release, folder in folders.items():
        unpack_project(folder, release)
    return {release: folder / "results" for release, folder in folders.items()}


def test_the_runtime_imports_only_numpy_and_itself():
    """Wherever the import stands, as one within a function would fail only when a user reaches it."""
    imported = set()
    for source in runtime_files().values():
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                imported.add("." * node.level + (node.module or "").split(".")[0])
    assert imported - sys.stdlib_module_names == {"numpy", "..physics"}


def test_spacing_and_the_order_of_keys_do_not_count():
    Path("model.json").write_text(json.dumps(document_of("power"), indent=2, sort_keys=True), "utf-8-sig")
    assert read_model(".").predict(Re=5000, p_d=1) == model_named("power").predict(Re=5000, p_d=1)


def test_every_edit_of_a_value_is_refused():
    document = document_of("measured baseline, Nu alone")
    for path in places(document):
        value = document
        for key in path:
            value = value[key]
        if not isinstance(value, dict | list):
            other = (
                value + "s" if isinstance(value, str) else not value if isinstance(value, bool) else 0.5 + (value or 0)
            )
            with pytest.raises(InputError, match="edited.json"):
                loaded(edited(document, path, other))
    with pytest.raises(InputError, match="checksum"):
        loaded(document | {"format_version": 2})


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("key", ["provenance", "notes", "unit", "model", "target", "link", "formula", "parameters"])
def test_a_missing_or_mistyped_key_is_named(version, key):
    document = json.loads((FIXTURES / f"model-format-{version}.json").read_text())
    for value in (GONE, 7):
        with pytest.raises(InputError, match=rf"fits\[0\].{key} (is missing|must be)"):
            loaded(edited(document, ("fits", 0, key), value))


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(FUZZED), st.randoms(use_true_random=False))
def test_a_file_is_refused_or_else_works_even_with_its_checksum_made_good(name, random):
    document = document_of(name)
    # By depth, or nearly every edit would be within a tree.
    paths = list(places(document))
    depth = random.choice(sorted({len(path) for path in paths}))
    path = random.choice([path for path in paths if len(path) == depth])
    assert_refused_or_works(edited(document, path, random.choice(MISTYPED)), random.choice(["latex", "python", "html"]))


def assert_refused_or_works(document, kind):
    try:
        model = loaded(document | {"checksum": checksum(document)})
    except InputError as error:
        assert "edited.json" in str(error)
        return
    try:
        assert "support" in model.predict(**typical_point(model))
        assert export_file(model, kind).content
    except InputError as error:
        assert "edited.json" not in str(error)  # it loads, and has no value there or no formula to print


def test_every_released_file_still_opens(released):
    files = [path for folder in released.values() for path in folder.rglob("*.json") if path.name != "result.json"]
    models = [read_model(path) for path in files if not path.name.startswith(".")]
    assert len(models) > 60 and all(loaded(json.loads(dumps(model))).outputs == model.outputs for model in models[::8])


def other_formula(fit):
    """As a search and replace leaves it, in both places."""
    fit.update(json.loads(json.dumps(fit).replace(fit["formula"], "0.023*Re^0.8")))


EDITS = [
    ("power", lambda fit: fit.update(formula="0.023*Re^0.8"), "formula"),
    ("power", other_formula, "0.023"),
    ("power", lambda fit: fit.update(link="identity"), "link"),
    ("power", lambda fit: fit.update(target="Re"), "inputs"),
    ("power", lambda fit: fit.update(uses_prior=True), "uses_prior"),
    ("power", lambda fit: fit.update(model="best"), "leaderboard"),
    ("power", lambda fit: fit.update(baseline={"Re": [1e3], "offset": [2], "half_width": [0]}), "baseline"),
]
FRICTION_EDITS = [
    ("published", lambda fit: fit.update(uses_prior=False), "uses_prior"),
    ("published", lambda fit: fit.update(target="f_fanning"), "f_fanning"),
    ("published", lambda fit: fit.update(target="dp"), "target"),
    ("published", lambda fit: fit.update(family="twisted-tape"), "families"),
]


@pytest.mark.parametrize("release", [FIRST, LATEST])
@pytest.mark.parametrize(
    "fit, candidate, edit, cause", [("nu", *e) for e in EDITS] + [("coils", *e) for e in FRICTION_EDITS]
)
def test_an_older_file_that_contradicts_itself_is_refused(released, release, fit, candidate, edit, cause):
    document = json.loads((released[release] / fit / "candidates" / f"{candidate}.json").read_text())
    assert document["format_version"] < 3 and loaded(document)
    edit(document["fits"][0])
    with pytest.raises(InputError, match=cause):
        loaded(document)


@pytest.mark.parametrize(
    "path, value, cause",
    [
        (("rows", "target", 0), 0.5, "rows"),
        (("short_formula", "interval", "half_width"), 1e-6, "interval"),
        (("short_formula", "formula"), "2*Re", "formula"),
    ],
)
def test_format_2_shows_an_edit_of_its_rows_or_its_short_formula(released, path, value, cause):
    document = json.loads((released[LATEST] / "coils/candidates/gp.json").read_text())
    with pytest.raises(InputError, match=cause):
        loaded(edited(document, ("fits", 0, *path), value))


def test_format_2_shows_an_edited_link_by_its_rows_whatever_the_target(released):
    document = json.loads((released[LATEST] / "nu/candidates/power.json").read_text())
    document["fits"][0].update(target="gain")
    assert loaded(document).outputs[0] == "gain"  # nothing in the file alone restates a name
    with pytest.raises(InputError, match="link"):
        loaded(edited(document, ("fits", 0, "link"), "identity"))


@pytest.mark.parametrize("release", [FIRST, LATEST])
@pytest.mark.parametrize("key, value", [("target", "j"), ("unit", "kPa"), ("notes", ["checked"])])
def test_in_its_folder_an_older_file_is_checked_against_its_candidates(released, release, key, value):
    shutil.copytree(released[release] / "nu", "nu")
    document = json.loads(Path("nu/model.json").read_text())
    assert loaded(deepcopy(document) | {"name": "renamed"}, "nu/model.json").name == "renamed"
    Path("nu/model.json").write_text(json.dumps(edited(document, ("fits", 0, key), value)))
    with pytest.raises(InputError, match=f"its {key} differs"):
        workbench.load("nu")
