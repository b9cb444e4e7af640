"""Models of every kind, points to try them at, and a way to run each language's export."""

import ctypes
import json
import re
import runpy
import shutil
import tempfile
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import execute, power_law_rows
from ees import Stopped, load_ees
from python_calamine import CalamineWorkbook
from released import unpack_project

import workbench
from workbench.export.tracing import trace_model
from workbench.formula import column, parse
from workbench.physics import FAMILIES, WIRE_COIL
from workbench.physics.limits import Limits, Shift, Trend
from workbench.runtime import Fit, Model, dumps

GCC = ["gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
HOSTILE = {"Re": "=1+1", "p_d": "</script><b>", "Nu": "*/"}
HOSTILE_LEVELS = ['a"b', "c*/??/", "it's 100%", "螺旋"]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def hostile_rows():
    rows = power_law_rows().rename(columns=HOSTILE)
    more = {
        '"""\\': np.resize(HOSTILE_LEVELS, len(rows)),
        "ΔT ṁ²": np.resize([-3.0, 0.0, 2.0, 5.0, 9.0], len(rows)),
        "log": np.resize([1.0, 2.0, 4.0], len(rows)),
        "end": np.resize([1.0, 3.0, 4.0, 7.0, 8.0, 9.0, 11.0], len(rows)),
    }
    return rows.assign(**more)


def fit_hostile(models):
    rows = hostile_rows()
    return workbench.fit(rows, "*/", inputs=[name for name in rows if name != "*/"], models=models, cv="none")


def signed_rows():
    rows = power_law_rows()
    return pd.DataFrame({"Re": rows.Re, "p_d": rows.p_d, "range": np.log(rows.Nu / 60)})


def fitted(data, target, models, **options):
    return workbench.fit(data, target, models=models, cv="none", **options).model


def together(*names):
    return Model("together", [fit for name in names for fit in model_named(name).fits])


def released(path):
    with tempfile.TemporaryDirectory() as folder:
        unpack_project(Path(folder))
        return workbench.load(Path(folder, "results", path))


@cache
def contest():
    """Four tubes with a bend that no power law follows, so that the trees and the kernel both have work to do."""
    rows = power_law_rows(geometries=4)
    rows["Nu"] *= 1 + 0.5 * (rows.Re > 5000) * (rows.p_d > 1)
    return workbench.fit(rows, "Nu", models="power,blend,gp,xgboost,average", trials=0, jobs=1)


def on_a_fit(prior, models):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.json")
        path.write_text(dumps(model_named(prior)), "utf-8")
        return fitted(power_law_rows(seed=1).query("Re < 8000"), "Nu", models, prior=str(path))


def late_rig():
    """Three coils whose friction is the published one with the regime limits moved."""
    Re, p_d, e_d = np.tile(np.geomspace(100, 8000, 25), 3), np.repeat([0.8, 1, 1.2], 25), 0.09
    rows = pd.DataFrame({"Re": Re, "p_d": p_d, "e_d": e_d})
    noise = np.exp(0.01 * np.random.default_rng(0).standard_normal(len(rows)))
    return rows.assign(f_darcy=model_named("learned limits").predict(**rows)["f_darcy"] * noise)


def with_learned_limits():
    limits = Limits(Shift(1.5, {"p_d": Trend(0.2, 0.5, 2.0)}), Shift(1.25))
    return Model("late", family=WIRE_COIL.with_limits(limits))


def on_a_rig(*targets):
    """Fits with no family, whose plain tube read Nu 8% high and friction 4% low."""
    rows = power_law_rows().eval("Re = 5 * Re").eval("f_darcy = 0.9 * Re**-0.25 * p_d**-0.4")
    fits = []
    for target in targets:
        offset = {"Nu": 1.08, "f_darcy": 0.96}[target]
        baseline = {"Re": [6e3, 4e4], "offset": [offset] * 2, "half_width": [0.02, 0.03], "Pr": None, "rows": 8}
        (fit,) = fitted(rows, target, "power", inputs="Re,p_d").fits
        fits.append(Fit({**fit.document, "baseline": baseline | {"label": "plain"}}))
    return Model("rig", fits)


def with_predictor(node, model=None):
    return Model("made", [Fit({**(model or model_named("power")).fits[0].document, "predictor": node})])


def with_formula(text, model=None):
    expr = parse(text)
    program = expr.substitute("param", {name: column(name) for name in expr.names("param")}).program()
    return with_predictor({"kind": "formula", "program": program}, model)


MODELS = {
    **{name: lambda name=name: workbench.load(name) for name in (*FAMILIES, "strip-fin")},
    "learned limits": with_learned_limits,
    "power": lambda: fitted(power_law_rows(), "Nu", "power"),
    **{name: lambda name=name: contest().candidate(name) for name in ("gp", "xgboost", "average", "blend")},
    "blend with learned limits": lambda: fitted(late_rig(), "f_darcy", "blend", family="wire-coil"),
    "laminar rows": lambda: fitted(late_rig().query("Re < 800"), "f_darcy", "learned-limits", family="wire-coil"),
    "tied inputs": lambda: fitted(power_law_rows().eval("e_d = 0.1 / p_d**0.5"), "Nu", "gp"),
    "gp on a formula": lambda: fitted(power_law_rows(), "Nu", "gp-residual", prior="0.023*Re^0.8"),
    "gp on a blend": lambda: on_a_fit("blend", "gp-residual"),
    "rescaled formula": lambda: on_a_fit("power", "rescaled"),
    "signed": lambda: fitted(signed_rows(), "range", "gp"),
    "hostile formula": lambda: fit_hostile("power").model,
    "hostile gp": lambda: fit_hostile("gp").model,
    "formula in a family": lambda: fitted("wire-coil-friction", "f_ratio", "power", family="wire-coil"),
    "formula on a family": lambda: fitted("wire-coil-nusselt", "Nu", "symbolic-residual"),
    "gp on a family": lambda: fitted("wire-coil-nusselt", "Nu", "gp-residual"),
    "released average": lambda: released("risers/candidates/average.json"),
    "friction with Nu": lambda: together("formula in a family", "gp on a family"),
    "measured baseline": lambda: on_a_rig("Nu", "f_darcy"),
    "measured baseline, Nu alone": lambda: on_a_rig("Nu"),
    "unlike inputs": lambda: together("hostile formula", "signed", "xgboost"),
}
FORMULAS = [*FAMILIES, "strip-fin", "learned limits", "hostile formula", "formula in a family", "formula on a family"]
FORMULAS += ["rescaled formula", "measured baseline", "measured baseline, Nu alone"]


@cache
def model_named(name):
    return MODELS[name]()


def points_for(model, count=60):
    """Seeded points on the data, within the range, near it and far outside it, and a few with no answer."""
    rng = np.random.default_rng(0)
    reach = np.resize([0.0, 0.0, 0.03, 0.3, 1.0], count)
    points = {}
    for spec in model.inputs:
        share = rng.uniform(-reach, 1 + reach)
        if spec.levels:
            points[spec.name] = rng.choice(spec.levels, count)
        elif spec.low > 0:
            points[spec.name] = spec.low * (spec.high / spec.low) ** share * (1 + reach * (spec.low == spec.high))
        else:
            points[spec.name] = spec.low + (spec.high - spec.low) * share
    for fit in model.fits[:1]:
        for name, values in fit.tested_values().items():
            points[name][::10] = 1.001 * np.resize(values[3::7], count)[::10]
    first = next(spec.name for spec in model.inputs if not spec.levels)
    points[first][-3:] = -1.0, 0.0, np.nan
    return points


def assert_agrees(found, model, points, keys=None):
    """Within 1e-9, which leaves room below the 1e-6 that the manual promises."""
    expected = model.predict(**points)
    for key in keys or set(expected) - set(points):
        if key == "note":
            assert [set(note.split("; ")) for note in found[key]] == [set(note.split("; ")) for note in expected[key]]
        elif expected[key].dtype == object:
            assert [label or None for label in found[key]] == list(expected[key]), key
        else:
            numbers = np.array(found[key], dtype=float)
            np.testing.assert_allclose(numbers, expected[key], rtol=1e-9, atol=1e-12, err_msg=key)


def numbered(model, points):
    """Each point's inputs in order, with a level as its position."""
    columns = [
        [*map(spec.levels.index, points[spec.name])] if spec.levels else points[spec.name] for spec in model.inputs
    ]
    return np.array(columns, dtype=float).T.tolist()


def opening(note):
    """EES takes only short texts in ASCII."""
    return re.sub("[^A-Za-z]", "", note[:40])


def assert_ees_agrees(path, model, count=24):
    """Each output's function and procedure give what `predict` does, and stop where it has no answer."""
    routines, warnings = load_ees(path)
    points = {name: values[:-1] for name, values in points_for(model, count).items()}  # the last is a NaN
    expected, names = model.predict(**points), [spec.name for spec in model.inputs]
    bands = [name for name in routines if name.endswith("_band")]
    for band, output in zip(bands, trace_model(model).outputs, strict=True):
        for row, inputs in enumerate(numbered(model, points)):
            warnings.clear()
            if expected["support"][row] is None:
                with pytest.raises(Stopped):
                    routines[band](*inputs)
                continue
            *numbers, support = routines[band](*inputs)
            wanted = [expected[output.name + end][row] for end in ("", "_low", "_high")]
            assert numbers == pytest.approx(wanted, rel=1e-9) and support == expected["support"][row]
            notes = filter(None, expected["note"][row].split("; "))
            assert {opening(text) for text in "; ".join(warnings).split("; ") if text} == set(map(opening, notes))
            own = [inputs[names.index(spec.name)] for spec in output.inputs]
            assert routines[band.removesuffix("_band")](*own) == pytest.approx(wanted[0], rel=1e-9)


def sheet_of(path):
    """The stored values of the Predict sheet, with NaN for an error."""
    headers, *rows = CalamineWorkbook.from_path(str(path)).get_sheet_by_name("Predict").to_python()
    shown = headers.index("step 1")
    table = pd.DataFrame(
        [row[:shown] for row in rows], columns=[header.partition(" [")[0] for header in headers[:shown]]
    )
    numeric = [name for name in table if f"{name}_low" in table or name.endswith(("_low", "_high"))]
    numeric += [name for name in table if any(isinstance(cell, float) for cell in table[name])]
    return table.assign(**{name: pd.to_numeric(table[name], errors="coerce") for name in numeric})


def assert_sheet_agrees(sheet, model):
    points = {spec.name: sheet[spec.name].to_numpy() for spec in model.inputs if spec.name in sheet}
    shown = [name for name in sheet if name not in points and name != "Range check"]
    assert {"support", "note", f"{model.outputs[0]}_low", f"{model.outputs[0]}_high"} <= set(shown)
    assert_agrees(sheet, model, points, shown if len(points) == len(model.inputs) else set(shown) - {"note"})
    in_range = sheet["Range check"] == "in range"
    assert sheet[model.outputs[0]][in_range].notna().all() and "extrapolation" not in set(sheet["support"][in_range])


def python_export(model):
    return runpy.run_path(str(workbench.export_model(model, "python", "exported_model.py")))


def run_python(model, points):
    ordered = sorted(model.inputs, key=lambda spec: spec.default is not None)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*outside the model's range")
        return python_export(model)["predict"](*(points[spec.name] for spec in ordered))


def compile_c(*sources):
    library = Path(tempfile.mkdtemp(dir="."), "model.so").resolve()
    built = execute(*GCC, "-shared", "-fPIC", *sources, "-o", library, "-lm")
    assert built.status == 0, built.err
    return ctypes.CDLL(library)


def call_c(function, returns, inputs, points, *more):
    function.restype = returns
    columns = []
    for spec in inputs:
        values = points[spec.name]
        if spec.levels:
            columns.append([ctypes.c_int(spec.levels.index(level)) for level in values])
        else:
            columns.append([ctypes.c_double(value) for value in values])
    results = [function(*row, *more) for row in zip(*columns, strict=True)]
    return [result.decode() for result in results] if returns is ctypes.c_char_p else results


def run_javascript(model, points):
    """All of the page's scripts, with no browser around them."""
    page = workbench.export_model(model, "html", "model.html").read_text("utf-8")
    rows = pd.DataFrame(points).to_dict("records")
    driver = f"console.log(JSON.stringify({json.dumps(rows)}.map((row) => predict(row))));"
    Path("model.js").write_text("\n".join([*re.findall(r"<script.*?>(.*?)</script>", page, re.S), driver]), "utf-8")
    answers = execute("node", "model.js").json
    return {key: [answer[key] for answer in answers] for key in answers[0]}


def run_octave(model, points):
    """The struct's fields in order, which is that of `predict`'s numbers and then its texts."""
    workbench.export_model(model, "matlab", "exported.m")
    arguments = []
    for spec in model.inputs:
        values = points[spec.name]
        if spec.levels:
            arguments.append("{" + ", ".join("'" + level.replace("'", "''") + "'" for level in values) + "}")
        else:
            arguments.append(json.dumps(values.tolist()))
    script = f"""r = exported({", ".join(arguments)});
        for name = fieldnames(r)'
          if iscell(r.(name{{1}})), printf('%s\\t', r.(name{{1}}){{:}}); else, printf('%.17g\\t', r.(name{{1}})); end
          printf('\\n');
        end"""
    Path("drive.m").write_text(script, "utf-8")
    # These warnings mark syntax that MATLAB lacks.
    strict = "warning('on', 'Octave:language-extension'); warning('off', 'backtrace'); drive"
    done = execute("octave-cli", "--norc", "--quiet", "--eval", strict)
    assert done.status == 0 and "exported.m" not in done.err, done.err
    expected = model.predict(**points)
    keys = sorted((key for key in expected if key not in points), key=lambda key: expected[key].dtype == object)
    return dict(zip(keys, (line.split("\t")[:-1] for line in done.out.splitlines()), strict=True))
