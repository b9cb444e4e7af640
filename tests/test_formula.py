import math

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from printed import parsed, worked_through

from workbench import InputError
from workbench.formula import apply, column, constant, parameter, parse, to_latex, to_mathml, to_text
from workbench.formula.derivatives import Differentiable
from workbench.report.equations import equations
from workbench.report.templates import environment
from workbench.runtime.program import run
from workbench.runtime.space import Input


def value(expr, **values):
    with np.errstate(all="ignore"):
        return run(expr.substitute("param", values).program(), {})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a^2", -9),
        ("2^a^2", 512),
        ("a**-1*6", 2),
        ("Nu = log10(1e3)*[a + 1]", 12),
        ("sqrt(a)^2 + ln(exp(1)) − cos(pi)", 5),
        ("4*arctan(1)", math.pi),
    ],
)
def test_formulas_as_people_write_them(text, expected):
    assert value(parse(text), a=3) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "a.b",
        "a if b else c",
        "open(a)",
        "a(",
        "a b",
        "a;b",
        "(" * 500 + "a" + ")" * 500,
        "a+" * 3000,
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        parse(text)


LEAVES = st.sampled_from([parameter("a"), parameter("wall temp."), *map(constant, (2, -1.5, 0.25, 3e-9))])
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: (
        st.builds(apply, st.sampled_from(["add", "sub", "mul", "div", "pow"]), inner, inner)
        | st.builds(apply, st.sampled_from(["neg", "exp", "log"]), inner)
    ),
    max_leaves=7,
)


@given(EXPRESSIONS)
def test_a_printed_formula_reads_back(expr):
    point = {"a": 1.3, "wall temp.": 0.7}
    assert value(parse(to_text(expr)), **point) == pytest.approx(value(expr, **point), rel=1e-6, nan_ok=True)


POSITIVE = st.recursive(
    st.sampled_from([column("e"), column("wall temp."), *map(constant, (1, 2 / 3, 0.123456789, 3e-9, 4.5e7))]),
    lambda inner: (
        st.builds(apply, st.sampled_from(["add", "mul", "div", "min", "max"]), inner, inner)
        | st.builds(
            lambda base, exponent: base**exponent, inner, st.sampled_from([-0.37654321, 1 / 3, -column("e") / 2])
        )
        | st.builds(lambda part: apply("sqrt", part * part + 2 * part), inner)
        | st.builds(lambda part: 2 - apply("tanh", part), inner)
    ),
    max_leaves=14,
)


@given(POSITIVE)
def test_a_formula_typeset_in_steps_keeps_its_values(expr):
    inputs, point = [Input("e", "mm", 0.5, 2), Input("wall temp.", "K", 0.1, 3)], {"e": 1.0, "wall temp.": 2.0}
    steps = equations("Nu", expr, unit="", inputs=inputs, point=point)
    section = parsed(str(environment().get_template("parts.html").module.worked(steps)))
    x = {"e": np.linspace(0.5, 2, 7), "wall temp.": np.linspace(3, 0.1, 7)}
    assert worked_through(section, x)[-1] + np.zeros(7) == pytest.approx(run(expr.program(), x), rel=5e-4)


def test_jacobian_against_sympy():
    text = "a*tanh(b)**c/sqrt(a + exp(b)) - log(c)*atan(a*b) + sin(a)*cosh(c) - tan(b)*asin(c)"
    point = {"a": 1.2, "b": 0.7, "c": 0.4}
    expected = [float(sympy.diff(text, name).subs(point)) for name in point]
    found = Differentiable(parse(text), list(point), {}, 1).jacobian(np.array(list(point.values())))
    assert found[0] == pytest.approx(expected)


def test_names_stay_text_when_typeset():
    expr = parse(r"{<b>}*{\input%}")
    assert "<b>" not in to_mathml(expr) and "&lt;b&gt;" in to_mathml(expr)
    assert r"\textbackslash{}input\%" in to_latex(expr)


def branching(a, b):
    inside = (a > 0) & ~(b >= 2) | (np.abs(a) <= 0.5)
    count = np.zeros(1)
    count += inside.astype(int) + (a == b)
    kind = np.choose((a < b).astype(int), np.array(["over", "under"], dtype=object))
    picked = np.select([kind == "under", np.isfinite(np.log(b))], [np.hypot(a, b), np.clip(a, -1, b)], 7.0)
    return np.where(inside, picked, np.nan_to_num(np.sqrt(a))) + count


@given(*[st.sampled_from([-3.0, -0.5, 0.0, 0.7, 2.0])] * 2)
@np.errstate(all="ignore")
def test_traced_conditions_give_what_numpy_gives(a, b):
    traced = branching(parameter("a"), parameter("b"))
    assert value(traced, a=a, b=b) == pytest.approx(branching(np.array([a]), np.array([b]))[0])


def test_traced_code_cannot_branch_on_a_value():
    with pytest.raises(TypeError, match="np.where"):
        max(parameter("a"), 1.0)


def test_the_jacobian_follows_the_branch_taken():
    a = parameter("a")
    slope = Differentiable(np.where(column("x") < a, a * a, 5 * a), ["a"], {"x": np.array([1.0, 4.0])}, 2)
    assert slope.jacobian(np.array([3.0]))[:, 0] == pytest.approx([6, 5])
