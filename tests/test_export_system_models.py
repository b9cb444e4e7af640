"""The exports for system models, Modelica and EES, whose languages have no NaN."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import execute, power_law_rows
from ees import Stopped, load_ees
from exported import FORMULAS, assert_ees_agrees, fitted, model_named, needs, numbered, points_for, with_formula
from hypothesis import given
from hypothesis import strategies as st

import workbench
from workbench.export.without_nan import as_number, without_nan
from workbench.formula import apply, column, constant
from workbench.runtime.fitted_output import SUPPORT
from workbench.runtime.program import run

pytestmark = pytest.mark.xdist_group("exports")

terms = st.recursive(
    st.sampled_from([column("x"), column("y"), column("Re"), *map(constant, (-2, 0.5, 3, math.nan))]),
    lambda inner: (
        st.builds(apply, st.sampled_from(["sqrt", "asin", "neg", "abs", "tanh"]), inner)
        | st.builds(apply, st.sampled_from(["add", "sub", "mul", "min", "max"]), inner, inner)
        | st.builds(lambda a, n: a**n, inner, st.sampled_from([0.5, 2, 3]))
        | st.builds(lambda a, b, c, d: apply("where", a < b, c, d), inner, inner, inner, inner)
        | st.builds(lambda a, b: apply("where", ~apply("isfinite", a) | (a >= b), 1.0, a), inner, inner)
    ),
    max_leaves=8,
)


@given(terms, st.sampled_from(["log", "pow", "div", "neg"]), terms)
def test_code_without_nan_never_faults_and_knows_where_numpy_has_no_value(inner, op, other):
    expr = apply(op, inner) if op in ("log", "neg") else apply(op, inner, apply("tanh", other))
    grid = np.meshgrid([-1.5, 0.0, 0.7], [-0.3, 0.0, 2.0], [0.2, 5.0])
    x = dict(zip(("x", "y", "Re"), (axis.ravel() for axis in grid), strict=True))
    with np.errstate(all="ignore"):
        expected = run(expr.program(), x) + np.zeros(18)
        is_one = op == "pow" and (expected == 1)  # NumPy's NaN to the power of 0, and 1 to the power of NaN
    (checked,) = without_nan([expr], ["Re"])
    with np.errstate(invalid="raise", divide="raise"):
        value, exists = (run(as_number(part).program(), x) + np.zeros(18) for part in checked[:2])
    assert np.all(((exists == 1) == np.isfinite(expected)) | is_one)
    assert value[exists == 1] == pytest.approx(expected[exists == 1])


@pytest.mark.parametrize("name", FORMULAS)
def test_ees_agrees(name):
    assert_ees_agrees(workbench.export_model(model_named(name), "ees", "tube.txt"), model_named(name))


def test_ees_takes_angles_in_its_own_unit_and_tells_d_from_capital_d():
    rows = power_law_rows().rename(columns={"p_d": "d"}).assign(D=np.resize([1.0, 2.0, 3.0], 48))
    model = with_formula("sin(d) * atan(D) + Re", fitted(rows, "Nu", "power", inputs="Re,d,D"))
    routines, warnings = load_ees(workbench.export_model(model, "ees", "a long name for a file.txt"))
    assert routines["a_long_n_nu"](2000.0, 1.0, 2.0) == pytest.approx(math.sin(1) * math.atan(2) + 2000, rel=1e-12)
    assert not warnings and routines["a_long_n_nu"](100.0, 1.0, 2.0) and "Re is outside" in warnings[0]
    with pytest.raises(Stopped, match="Re must be greater than zero"):
        routines["a_long_n_nu"](0.0, 1.0, 2.0)


@pytest.mark.parametrize("kind", ["modelica", "ees"])
def test_a_power_law_reads_as_one(kind):
    text = workbench.export_model(model_named("power"), kind, "out").read_text("utf-8")
    assert re.search(r":= \(\(0\.\d+ \* \(Re \^ 0\.\d+\)\) \* \(p_d \^ \(-0\.\d+\)\)\)", text)


def test_a_modelica_package_has_its_files_name(command):
    assert "\npackage Coil " in workbench.export_model("pipe", "modelica", "Coil.mo").read_text("utf-8")
    assert workbench.export_model("pipe", "modelica", "folder") == Path("folder/TubeModel.mo")
    assert "cannot be called model" in command("export", "pipe", "--format", "modelica", "--out", "model.mo").err


@pytest.mark.large
@needs("omc")
@pytest.mark.parametrize("name", FORMULAS)
def test_modelica_agrees(name):
    """OpenModelica works out a model's constants as it flattens it, and refuses one in which an assertion fails."""
    model = model_named(name)
    text = workbench.export_model(model, "modelica", "Tube.mo").read_text("utf-8")
    fields = dict(re.findall(r'^    Real (\w+) "(.*)";$', text, re.M))
    function = re.search(r"^  function (\w+)", text, re.M)[1]
    points = {name: values[:-1] for name, values in points_for(model, 24).items()}  # the last is a NaN
    expected, first = model.predict(**points), model.outputs[0]
    script = ['loadFile("Tube.mo");']
    for number, row in enumerate(numbered(model, points)):
        own = [value for name, value in zip(points, row, strict=True) if name in model.inputs_of(first)]
        every, own = (", ".join(map(repr, values)) for values in (row, own))
        constants = f"""constant Tube.Prediction p = Tube.predict({every}); constant Real y = Tube.{function}({own});
            function note output String text; algorithm (, text) := Tube.remarks({every}); end note;
            constant String support = Tube.remarks({every}); constant String text = note();"""
        script.append(f'loadString("model M{number} {constants} end M{number};"); print(instantiateModel(M{number}));')
    Path("drive.mos").write_text("\n".join([*script, "print(getErrorString());"]))
    printed = execute("omc", "--alarm=60", "drive.mos").out
    found = {int(row): body for row, body in re.findall(r"^class M(\d+)$(.*?)^end M", printed, re.M | re.S)}
    assert set(found) == {row for row, support in enumerate(expected["support"]) if support}, printed[-3000:]
    for row, body in found.items():
        numbers = {word: float(value) for word, value in re.findall(r"constant Real (\S+) = ([^ ;]+)", body)}
        texts = {word: json.loads(value) for word, value in re.findall(r"constant String (\w+) = (.*);", body)}
        assert SUPPORT[int(numbers.pop("p.support"))] == texts["support"] == expected["support"][row]
        wanted = {f"p.{word}": expected[key][row] for word, key in fields.items() if word != "support"}
        assert numbers == pytest.approx(wanted | {"y": expected[first][row]}, rel=1e-9, abs=1e-12)
        assert set(texts["text"].split("; ")) == set(expected["note"][row].split("; "))


@pytest.mark.large
@needs("omc")
def test_openmodelica_translates_a_system_that_solves_for_the_flow():
    workbench.export_model("wire-coil", "modelica", "Coil.mo")
    system = """model Rig Real Re(start = 1000); Coil.Prediction p = Coil.predict(Re, 1.2, 0.09, 6);
        equation Coil.Nu(Re, 1.2, 0.09) = 20 + 10 * time; end Rig;"""
    Path("drive.mos").write_text(f'loadFile("Coil.mo"); loadString("{system}"); translateModel(Rig); getErrorString();')
    assert execute("omc", "--alarm=60", "drive.mos").out.split() == ["true", "true", "true", '""']
