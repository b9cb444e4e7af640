"""A formula without what makes no difference at given points, and with no more digits than it needs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..runtime.program import STEPS, run
from .expression import Expr, constant
from .printing import DIGITS, as_fraction

Points = Mapping[str, np.ndarray]

NEGLIGIBLE = 1e-7  # a term, as a share of the one that it is added to
FEWEST_DIGITS = 4
ROUNDING_TOLERANCE = 2e-4  # relative


def folded(expr: Expr) -> Expr:
    """With each operation on numbers alone carried out."""
    return expr.rewrite(_fold)


def _fold(node: Expr) -> Expr:
    if node.args and all(arg.op == "const" for arg in node.args):
        return constant(STEPS[node.op](*(arg.value for arg in node.args)))
    return node


@np.errstate(all="ignore")
def simplified(expr: Expr, points: Points) -> Expr:
    """The same formula at these points: without a branch that none of them takes, a term of 0 or a factor of 1."""
    values: dict[Expr, Any] = {}

    def simplify(node: Expr) -> Expr:
        shorter = _fold(node)
        if shorter.args:
            shorter = _without_identity(_taken_branch(node, [values[arg] for arg in node.args]))
        if shorter not in values:
            values[shorter] = _value(shorter, values, points)
        if _has_cancelled(shorter, values):
            return simplify(constant(np.ravel(values[shorter])[0]))
        if shorter.args and not shorter.label:
            shorter.label = node.label
        return shorter

    return expr.rewrite(simplify)


def _value(node: Expr, values: Mapping[Expr, Any], points: Points) -> Any:
    if node.args:
        return STEPS[node.op](*(values[arg] for arg in node.args))
    return node.value if node.op == "const" else points[node.value]


def _has_cancelled(node: Expr, values: Mapping[Expr, Any]) -> bool:
    """Whether a quotient is the same at every point although its terms are not, as 1.1 x / x is."""

    def varies(each: Expr) -> bool:
        return not np.ptp(values[each]) <= 1e-12 * np.max(np.abs(values[each]))

    return node.op == "div" and not varies(node) and all(map(varies, node.args))


def _taken_branch(node: Expr, arguments: list[Any]) -> Expr:
    if node.op == "where":
        takes_first, first, second = np.asarray(arguments[0], dtype=bool), *node.args[1:]
        takes_second = ~takes_first
    elif node.op in ("add", "sub"):  # such as the last steps of an iteration
        return node.args[0] if np.all(np.abs(arguments[1]) <= NEGLIGIBLE * np.abs(arguments[0])) else node
    elif node.op in ("min", "max"):
        excess = (arguments[0] - arguments[1]) * (1 if node.op == "max" else -1)
        slack = 1e-12 * np.abs(arguments[0])
        takes_first, takes_second, (first, second) = excess >= -slack, excess <= slack, node.args
    else:
        return node
    return first if np.all(takes_first) else second if np.all(takes_second) else node


def _without_identity(node: Expr) -> Expr:
    if not node.args:
        return node
    first, last = node.args[0], node.args[-1]
    left, right = (arg.value if arg.op == "const" else None for arg in (first, last))
    match node.op, left, right:
        case ("mul" | "div" | "pow", _, 1) | ("mul" | "div", 0, _):
            return first
        case ("add", 0, _) | ("mul", 1, _) | ("mul", _, 0):
            return last
        case ("pow", _, 0) | ("pow", 1, _):
            return constant(1)
        case ("exp", _, _) if first.op == "log":
            return first.args[0]
    return node


@np.errstate(all="ignore")
def rounded(expr: Expr, points: Points) -> Expr:
    """With the fewest digits that leave its value at these points as good as unchanged."""
    exact = run(expr.program(), points)
    for digits in range(FEWEST_DIGITS, DIGITS + 1):
        shorter = expr.rewrite(lambda node, digits=digits: _round(node, digits))  # type: ignore[misc]
        if np.allclose(run(shorter.program(), points), exact, rtol=ROUNDING_TOLERANCE, atol=0, equal_nan=True):
            break
    return shorter


def _round(node: Expr, digits: int) -> Expr:
    """A number that is short already, such as a published constant or 1/3, stays as it is."""
    if node.op != "const" or node.value == np.pi or as_fraction(node.value):
        return node
    is_short = float(f"{node.value:.{DIGITS}g}") == node.value
    return node if is_short else constant(float(f"{node.value:.{digits}g}"))
