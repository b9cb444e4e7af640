"""The exported code of every kind of model, against `predict`."""

import ctypes
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import execute, power_law_rows
from exported import (
    MODELS,
    assert_agrees,
    call_c,
    compile_c,
    fitted,
    model_named,
    needs,
    points_for,
    python_export,
    run_javascript,
    run_octave,
    run_python,
    with_formula,
    with_predictor,
)

import workbench
from workbench.export.tracing import derived_outputs
from workbench.runtime import Model

pytestmark = pytest.mark.xdist_group("exports")  # so that each model is fitted once
every_model = pytest.mark.parametrize("name", MODELS)


@every_model
def test_python_agrees(name):
    model = model_named(name)
    points = points_for(model)
    assert_agrees(run_python(model, points), model, points)


@needs("node")
@every_model
def test_javascript_agrees(name):
    model = model_named(name)
    points = points_for(model)
    assert_agrees(run_javascript(model, points), model, points)


@pytest.mark.large
@needs("octave-cli")
@every_model
def test_matlab_agrees(name):
    model = model_named(name)
    points = points_for(model)
    assert_agrees(run_octave(model, points), model, points)


def parts_of(model):
    """For each output in C: its name, its inputs, and the least model that predicts it."""
    for fit in model.fits:
        yield fit.target, fit.inputs, Model("part", [fit], model.family)
    for output in derived_outputs(model):
        yield output, [spec for spec in model.inputs if model.fits or spec.name in model.inputs_of(output)], model


@needs("gcc")
@every_model
def test_c_agrees(name):
    model = model_named(name)
    source = workbench.export_model(model, "c", "model.c")
    library, buffer = compile_c(source), ctypes.create_string_buffer(2000)
    words = re.findall(r"^int in_range_(\w+)", source.read_text("utf-8"), re.M)
    for word, (output, inputs, part) in zip(words, parts_of(model), strict=True):
        points = {spec.name: points_for(model)[spec.name] for spec in inputs}
        found = {"note": call_c(library[f"note_{word}"], ctypes.c_char_p, inputs, points, buffer, len(buffer))}
        for end in ("", "_low", "_high"):
            found[output + end] = call_c(library[f"predict_{word}{end}"], ctypes.c_double, inputs, points)
        for label in {"support", "regime", "tsp_class"} & set(part.predict(**points)):
            found[label] = call_c(library[f"{label}_{word}"], ctypes.c_char_p, inputs, points)
        # Only `predict` can tell that Pr was left out.
        assert_agrees(found, part, points, set(found) - ({"note"} if len(inputs) < len(part.inputs) else set()))
        inside = [(points[s.name] >= s.low) & (points[s.name] <= s.high) for s in inputs if not s.levels]
        assert call_c(library[f"in_range_{word}"], ctypes.c_int, inputs, points) == list(np.all(inside, axis=0))


@pytest.mark.large
@pytest.mark.parametrize("compiler", ["clang -std=c99", "g++ -x c++", "gcc -std=c99"])
@pytest.mark.parametrize("name", ["pipe", "power", "blend with learned limits", "unlike inputs"])
def test_other_compilers_and_the_optimiser_have_no_complaint(compiler, name):
    if not shutil.which(compiler.split()[0]):
        pytest.skip(f"{compiler.split()[0]} is not installed")
    source = workbench.export_model(model_named(name), "c", "model.c")
    built = execute(*compiler.split(), "-O2", "-Wall", "-Wextra", "-Werror", "-c", source)
    assert built.status == 0, built.err


@pytest.mark.parametrize("name", ["gp on a family", "gp on a blend", "blend with learned limits"])
def test_the_points_reach_every_kind_of_support(name):
    model = model_named(name)
    assert set(model.predict(**points_for(model))["support"]) == {"data", "correlation", "extrapolation", None}


def test_the_models_hold_what_their_names_say():
    for name in ("blend", "average", "gp on a blend"):
        text = json.dumps(model_named(name).fits[0].document["predictor"])
        assert '"kind": "trees"' in text and '"kind": "kernel"' in text, name
    assert model_named("blend with learned limits").family.limits.learned


def test_a_column_named_like_a_helper_keeps_its_name():
    rows = power_law_rows().rename(columns={"Nu": "tw_out", "p_d": "tw_min"})
    model = fitted(rows, "tw_out", "power", inputs="Re,tw_min")
    assert python_export(model)["tw_out"](Re=5000, tw_min=1) == pytest.approx(0.2 * 5000**0.7, rel=0.02)
    assert "double predict_tw_out(" in workbench.export_model(model, "c", "model.c").read_text("utf-8")


def test_matlab_names_an_interval_after_its_output():
    text = workbench.export_model(model_named("hostile formula"), "matlab", "model.m").read_text("utf-8")
    assert re.findall(r"^  result\.(\w+) = tw_shaped", text, re.M) == ["x", "x_low", "x_high"]


RUNNERS = [
    run_python,
    pytest.param(run_javascript, marks=needs("node")),
    pytest.param(run_octave, marks=[pytest.mark.large, needs("octave-cli")]),
    pytest.param("c", marks=needs("gcc")),
]


def Nu_by(run, model, points):
    if run != "c":
        return np.array(run(model, points)["Nu"], dtype=float)
    library = compile_c(workbench.export_model(model, "c", "model.c"))
    return np.array(call_c(library.predict_Nu, ctypes.c_double, model.inputs, points))


@pytest.mark.parametrize("run", RUNNERS)
def test_min_and_max_keep_a_nan(run):
    """Nu = min(5, sqrt(Re - 2000)) and max(5, sqrt(p_d - 1)), multiplied, have no value where either root has none."""
    model = with_formula("min(5, sqrt(Re - 2000)) * max(sqrt(p_d - 1), 5)")
    points = {"Re": np.array([2016.0, 1500.0, 2016.0]), "p_d": np.array([2.0, 2.0, 0.6])}
    np.testing.assert_allclose(Nu_by(run, model, points), [20, np.nan, np.nan])


@pytest.mark.parametrize("run", RUNNERS)
def test_trees_compare_in_single_precision(run):
    """0.7 lies above its single-precision value and 1.1 below, so in double precision each would go the other way."""
    trees = [
        {"feature": [0, 0, 0], "left": [1, -1, -1], "right": [2, -1, -1], "value": [cut, 0.0, step]}
        for cut, step in ((0.7, 10.0), (1.1, 100.0))
    ]
    model = with_predictor({"kind": "trees", "features": [[["input", "p_d"]]], "trees": trees, "base": 1.0})
    points = {"Re": np.full(4, 5000.0), "p_d": np.array([0.6999, 0.7 - 1e-9, 1.0999, 1.1 - 1e-9])}
    assert list(Nu_by(run, model, points)) == [1, 11, 11, 111]


def test_python_functions_take_numbers_and_arrays_and_warn_outside_the_range():
    exported, model = python_export(model_named("gp on a family")), model_named("gp on a family")
    one, expected = exported["predict"](Re=900, p_d=1, e_d=0.1), model.predict(Re=900, p_d=1, e_d=0.1)
    assert isinstance(one["Nu_low"], float) and one["Nu_low"] == pytest.approx(expected["Nu_low"])
    assert (one["regime"], one["support"]) == (expected["regime"], expected["support"])
    grid = exported["Nu"](np.full((2, 1), 900), np.ones(3), 0.1)
    assert grid == pytest.approx(np.full((2, 3), expected["Nu"]))
    assert exported["predict"]([], 1, 0.1)["note"].shape == (0,)
    with pytest.warns(UserWarning, match="Re is outside"):
        exported["Nu"](1e6, 1, 0.1)
    with pytest.raises(ValueError, match="must be one of"):
        python_export(model_named("hostile formula"))["predict"](2000, 1, "other", 0, 1, 1)


@pytest.mark.large
@needs("octave-cli")
def test_matlab_takes_one_point_a_grid_and_leaves_out_optional_inputs():
    model = model_named("gp on a family")
    workbench.export_model(model, "matlab", "coil.m")
    script = "r = coil(900, 1, 0.1); g = coil([900; 2000], [1 1.2 1.4], 0.1, []); disp(r.regime); disp(r.support);"
    script += "printf('%.12g\\n', r.Nu_high, g.Nu(2, 3), size(g.note))"
    regime, support, *numbers = execute("octave-cli", "--norc", "--quiet", "--eval", script).out.split()
    one, corner = model.predict(Re=900, p_d=1, e_d=0.1), model.predict(Re=2000, p_d=1.4, e_d=0.1)
    assert (regime, support) == (one["regime"], one["support"])
    assert list(map(float, numbers)) == pytest.approx([one["Nu_high"], corner["Nu"], 2, 3])


@needs("gcc")
def test_the_c_files_of_two_models_fit_in_one_program():
    friction = workbench.export_model(model_named("formula in a family"), "c", "friction.c")
    heat = workbench.export_model(model_named("gp on a family"), "c", "heat.c")
    Path("both.c").write_text('#include "friction.c"\n#include "heat.c"\n')
    point = {"Re": [900.0], "p_d": [1.0], "e_d": [0.1]}
    expected = model_named("formula in a family").predict(**point)["f_ratio"]
    for library in (compile_c(friction, heat), compile_c("both.c")):
        inputs = model_named("formula in a family").fits[0].inputs
        assert call_c(library.predict_f_ratio, ctypes.c_double, inputs, point) == pytest.approx(expected)


@needs("gcc")
def test_a_note_is_cut_to_its_buffer():
    model = fitted(power_law_rows(), "Nu", "power")
    library, buffer = compile_c(workbench.export_model(model, "c", "model.c")), ctypes.create_string_buffer(b"#" * 9)
    assert call_c(library.note_Nu, ctypes.c_char_p, model.inputs, {"Re": [1.0], "p_d": [1.0]}, buffer, 6) == ["Re is"]
    assert buffer.raw == b"Re is\0###\0"
