"""Expressions for languages that have no NaN, and stop at the logarithm of a negative number or a division by zero.

The runtime computes both sides of each choice, and lets a NaN mark what has no value. Here each step gets a condition
that says whether it has a value, and a harmless argument where it has none. A step that cannot fail, such as a power
of a positive input, stays as it is, so a power law reads as one. A division by zero has no value, not an infinite one.
"""

import math
from collections.abc import Collection, Sequence
from functools import reduce
from typing import Any, NamedTuple

from ..formula import Expr, apply, constant
from ..formula.expression import LEAVES
from ..runtime.program import CONDITIONS
from .statements import simplified

ANY_SIGN, NOT_NEGATIVE, POSITIVE = range(3)
LARGEST_EXPONENT = 700.0  # exp overflows soon after
ALWAYS, NEVER = constant(1), constant(0)


class Checked(NamedTuple):
    value: Expr  # any finite number where it does not exist
    exists: Expr = ALWAYS
    sign: int = ANY_SIGN


def without_nan(expressions: Sequence[Expr], positive: Collection[str]) -> list[Checked]:
    """The inputs are finite, and those named in `positive` are above zero. Conditions and numbers are kept apart."""
    *program, (_, *results) = Expr("results", tuple(expressions)).rewrite(simplified).program()
    steps: list[Checked] = []
    for op, *args in program:
        if op in LEAVES:
            steps.append(_leaf(op, args[0], positive))
        elif op in CONDITIONS:
            steps.append(Checked(_condition(op, [steps[arg] for arg in args]), sign=NOT_NEGATIVE))
        elif op == "where":
            steps.append(_choice(*(steps[arg] for arg in args)))
        else:
            steps.append(_arithmetic(op, [steps[arg] for arg in args]))
    return [steps[position] for position in results]


def as_number(value: Expr) -> Expr:
    return _step("where", value, 1.0, 0.0) if value.op in CONDITIONS else value


def as_condition(step: Checked) -> Expr:
    """As in NumPy, every number but 0 is true."""
    if step.value.op in CONDITIONS:
        return step.value
    return _step("not", _all(step.exists, _step("eq", step.value, 0.0)))


def _step(op: str, *args: Any) -> Expr:
    return simplified(apply(op, *args))


def _all(*conditions: Expr) -> Expr:
    distinct = {id(condition): condition for condition in conditions}
    return reduce(lambda one, other: _step("and", one, other), distinct.values(), ALWAYS)


def _is_known(condition: Expr, to_be: bool) -> bool:
    return condition.op == "const" and bool(condition.value) == to_be


def _leaf(op: str, value: Any, positive: Collection[str]) -> Checked:
    if op != "const":
        return Checked(Expr(op, value=value), sign=POSITIVE if op == "input" and value in positive else ANY_SIGN)
    if math.isnan(value):
        return Checked(constant(1), NEVER, POSITIVE)
    return Checked(constant(value), sign=POSITIVE if value > 0 else NOT_NEGATIVE if value == 0 else ANY_SIGN)


def _condition(op: str, args: list[Checked]) -> Expr:
    if op in ("and", "or", "not"):
        return _step(op, *map(as_condition, args))
    if op == "isfinite":
        return args[0].exists
    left, right = args
    return _all(left.exists, right.exists, _comparison(op, left, right))


def _comparison(op: str, left: Checked, right: Checked) -> Expr:
    """Settled at once where the signs, or an infinite bound, settle it."""
    if op != "eq":
        if _is_known(left.value, False) and right.sign == POSITIVE:
            return ALWAYS
        if _is_known(right.value, False) and left.sign == POSITIVE:
            return NEVER
        if right.value.op == "const" and right.value.value == math.inf and left.value.op != "const":
            return ALWAYS
    return _step(op, as_number(left.value), as_number(right.value))


def _choice(condition: Checked, first: Checked, second: Checked) -> Checked:
    chosen = as_condition(condition)
    if _is_known(second.exists, False):
        return first._replace(exists=_all(chosen, first.exists))
    if _is_known(first.exists, False):
        return second._replace(exists=_all(_step("not", chosen), second.exists))
    exists = first.exists
    if first.exists is not second.exists and not (_is_known(first.exists, True) and _is_known(second.exists, True)):
        exists = _step("or", _all(chosen, first.exists), _all(_step("not", chosen), second.exists))
    value = _step("where", chosen, as_number(first.value), as_number(second.value))
    return Checked(value, exists, min(first.sign, second.sign))


def _arithmetic(op: str, args: list[Checked]) -> Checked:
    numbers = [arg._replace(value=as_number(arg.value)) for arg in args]
    value, is_allowed = _power(*numbers) if op == "pow" else _guarded(op, numbers)
    sign = _sign(op, [arg.sign for arg in args])
    if op == "mul" and args[0] is args[1]:
        sign = max(sign, NOT_NEGATIVE)
    return Checked(value, _all(*(arg.exists for arg in args), is_allowed), sign)


def _guarded(op: str, args: list[Checked]) -> tuple[Expr, Expr]:
    """The step with an argument that cannot stop the program, and whether that is the true argument."""
    *others, last = (arg.value for arg in args)
    sign, is_allowed = args[-1].sign, ALWAYS
    if op == "div" and sign != POSITIVE:
        is_allowed = _step("not", _step("eq", last, 0.0))
    elif op in ("log", "log10") and sign != POSITIVE:
        is_allowed = _step("lt", 0.0, last)
    elif op == "sqrt" and sign == ANY_SIGN:
        is_allowed = _step("le", 0.0, last)
    elif op in ("asin", "acos"):
        is_allowed = _step("le", _step("abs", last), 1.0)
    elif op in ("exp", "sinh", "cosh"):
        last = _step("max", last, -LARGEST_EXPONENT) if op == "exp" and sign == ANY_SIGN else last
        is_allowed = _step("le", last if op == "exp" else _step("abs", last), LARGEST_EXPONENT)
    return _step(op, *others, _step("where", is_allowed, last, 1.0)), is_allowed


def _power(base: Checked, exponent: Checked) -> tuple[Expr, Expr]:
    x, n = base.value, exponent.value
    is_whole = n.op == "const" and n.value.is_integer()
    if base.sign == POSITIVE or (is_whole and n.value > 0):
        return _step("pow", x, n), ALWAYS
    is_zero = _step("eq", x, 0.0)
    is_plain = _step("not", is_zero) if is_whole else _step("lt", 0.0, x)
    power = _step("pow", _step("where", is_plain, x, 1.0), n)
    # 0 to the power of 0 is 1, which `power` is there already.
    value = _step("where", _all(is_zero, _step("lt", 0.0, n)), 0.0, power)
    return value, _step("or", is_plain, _all(is_zero, _step("le", 0.0, n)))


def _sign(op: str, signs: list[int]) -> int:
    if op in ("exp", "cosh"):
        return POSITIVE
    if op in ("abs", "sqrt"):
        return max(signs[0], NOT_NEGATIVE)
    if op in ("mul", "div", "min"):
        return min(signs)
    if op == "max" or (op == "add" and ANY_SIGN not in signs):
        return max(signs)
    return signs[0] if op == "pow" else ANY_SIGN
