"""An expression graph. Arithmetic, comparisons and NumPy's functions on it build a larger graph.

That is how the physics and the runtime are traced: an expression stands in for an array of one row.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..runtime.program import CONDITIONS, OPERATIONS, Program

LEAVES = ("const", "input", "param")
_BY_UFUNC = {ufunc: name for name, ufunc in (OPERATIONS | CONDITIONS).items()}


def _operator(name: str, reflected: bool = False) -> Callable[["Expr", Any], "Expr"]:
    return lambda self, other: apply(name, other, self) if reflected else apply(name, self, other)


class Label(NamedTuple):
    """The name and explanation with which a report prints a part of a formula. It is never stored."""

    name: str
    about: str


class Expr:
    __slots__ = ("args", "label", "op", "value")

    def __init__(self, op: str, args: tuple["Expr", ...] = (), value: Any = None, label: Label | None = None) -> None:
        self.op = op
        self.args = args
        self.value = value  # a leaf's number or name
        self.label = label

    def named(self, name: str, about: str) -> "Expr":
        return Expr(self.op, self.args, self.value, Label(name, about))

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("sub"), _operator("sub", True)
    __mul__, __rmul__ = _operator("mul"), _operator("mul", True)
    __truediv__, __rtruediv__ = _operator("div"), _operator("div", True)
    __pow__, __rpow__ = _operator("pow"), _operator("pow", True)
    __and__, __rand__ = _operator("and"), _operator("and", True)
    __or__, __ror__ = _operator("or"), _operator("or", True)
    __lt__, __gt__ = _operator("lt"), _operator("lt", True)
    __le__, __ge__ = _operator("le"), _operator("le", True)
    __hash__ = object.__hash__

    def __eq__(self, other: Any) -> Any:
        return apply("eq", self, other) if isinstance(other, (Expr, int, float)) else NotImplemented

    def __ne__(self, other: Any) -> Any:
        return ~apply("eq", self, other) if isinstance(other, (Expr, int, float)) else NotImplemented

    def __neg__(self) -> "Expr":
        return apply("neg", self)

    def __abs__(self) -> "Expr":
        return apply("abs", self)

    def __invert__(self) -> "Expr":
        return apply("not", self)

    def __bool__(self) -> bool:
        if self.op == "eq":  # as lists and tuples compare their items
            return self.args[0] is self.args[1]
        if self.op in CONDITIONS:
            raise TypeError("Traced code cannot branch on a value. Use np.where.")
        return True

    def __len__(self) -> int:
        return 1

    def any(self) -> bool:
        """Some row may meet the condition, so traced code takes no shortcut."""
        return True

    def all(self) -> bool:
        """Some row may fail the condition, so traced code takes no shortcut."""
        return False

    def astype(self, kind: type) -> "Expr":
        """A condition as 1 or 0."""
        if self.op not in CONDITIONS:
            raise TypeError("Only a condition can change its type in traced code.")
        return self if kind is bool else apply("where", self, 1.0, 0.0)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, out: Any = None) -> "Expr":
        # `array += expr` passes `out`, and then takes what is returned in the array's place.
        return apply(_BY_UFUNC[ufunc], *args) if ufunc in _BY_UFUNC else _COMPOSED[ufunc](*map(as_expr, args))

    def __array_function__(self, function: Any, types: Any, args: Any, keywords: Any) -> Any:
        return _COMPOSED[function](*args, **keywords) if function in _COMPOSED else NotImplemented

    def nodes(self) -> list["Expr"]:
        """Each node once, after its arguments, from left to right."""
        order, seen = [], set()
        stack = [(self, False)]
        while stack:
            node, ready = stack.pop()
            if ready:
                order.append(node)
            elif id(node) not in seen:
                seen.add(id(node))
                stack += [(node, True), *((arg, False) for arg in reversed(node.args))]
        return order

    def names(self, kind: str) -> list[str]:
        """The names of its "input" or "param" leaves, in order of appearance."""
        return list(dict.fromkeys(node.value for node in self.nodes() if node.op == kind))

    def size(self) -> int:
        """How many nodes it has when written out, with shared parts repeated."""
        sizes: dict[int, int] = {}
        for node in self.nodes():
            sizes[id(node)] = 1 + sum(sizes[id(arg)] for arg in node.args)
        return sizes[id(self)]

    def rewrite(self, change: Callable[["Expr"], "Expr"]) -> "Expr":
        """A copy in which `change` has been applied to every node, from the leaves up."""
        done: dict[int, Expr] = {}
        for node in self.nodes():
            done[id(node)] = change(Expr(node.op, tuple(done[id(arg)] for arg in node.args), node.value, node.label))
        return done[id(self)]

    def substitute(self, kind: str, replacements: Mapping[str, Any]) -> "Expr":
        return self.rewrite(
            lambda node: as_expr(replacements[node.value]) if node.op == kind and node.value in replacements else node
        )

    def program(self) -> list[list[Any]]:
        """The runtime's flat form, in which repeated parts are computed once."""
        steps: dict[tuple[Any, ...], int] = {}
        positions: dict[int, int] = {}
        for node in self.nodes():
            step = (node.op, node.value) if node.op in LEAVES else (node.op, *(positions[id(a)] for a in node.args))
            positions[id(node)] = steps.setdefault(step, len(steps))
        return [list(step) for step in steps]


class Labels:
    """Traced text: the one of `names` at the position `index`."""

    def __init__(self, index: Expr, names: Sequence[str]) -> None:
        self.index = index
        self.names = list(names)

    def __eq__(self, name: Any) -> Any:
        return apply("eq", self.index, self.names.index(name) if name in self.names else -1)

    def __ne__(self, name: Any) -> Any:
        return ~(self == name)


def constant(value: float) -> Expr:
    return Expr("const", value=float(value))


def column(name: str) -> Expr:
    return Expr("input", value=name)


def parameter(name: str) -> Expr:
    return Expr("param", value=name)


def as_expr(value: Any) -> Expr:
    if isinstance(value, Expr):
        return value
    return constant(value.item() if isinstance(value, np.ndarray) else value)


def apply(op: str, *args: Any) -> Expr:
    return Expr(op, tuple(map(as_expr, args)))


def from_program(program: Program) -> Expr:
    nodes: list[Expr] = []
    for op, *rest in program:
        nodes.append(Expr(op, value=rest[0]) if op in LEAVES else Expr(op, tuple(nodes[index] for index in rest)))
    return nodes[-1]


def _select(conditions: Sequence[Any], choices: Sequence[Any], default: Any = 0.0) -> Expr:
    result = as_expr(default)
    for condition, choice in reversed(list(zip(conditions, choices, strict=True))):
        result = apply("where", condition, choice, result)
    return result


def _choose(index: Any, choices: Sequence[Any]) -> Expr | Labels:
    if isinstance(choices[0], str):
        return Labels(index, choices)
    return _select([apply("eq", index, position) for position in range(len(choices))], choices)


def _nan_to_num(value: Expr, nan: float = 0.0) -> Expr:
    largest = sys.float_info.max
    return apply("where", apply("eq", value, value), _COMPOSED[np.clip](value, -largest, largest), nan)


# NumPy's functions that are no step of a program, in terms of those that are.
_COMPOSED: dict[Any, Callable[..., Any]] = {
    np.greater: lambda a, b: a > b,
    np.greater_equal: lambda a, b: a >= b,
    np.not_equal: lambda a, b: a != b,
    np.bitwise_and: lambda a, b: a & b,
    np.bitwise_or: lambda a, b: a | b,
    np.isnan: lambda a: a != a,
    np.square: lambda a: a * a,
    np.hypot: lambda a, b: apply("sqrt", a * a + b * b),
    np.logaddexp: lambda a, b: apply("max", a, b) + apply("log", 1 + apply("exp", -abs(a - b))),
    np.where: lambda condition, a, b: apply("where", condition, a, b),
    np.clip: lambda a, low, high: apply("min", apply("max", a, low), high),
    np.select: _select,
    np.choose: _choose,
    np.nan_to_num: _nan_to_num,
    np.shape: lambda a: (1,),
    np.zeros_like: lambda a, dtype=float: np.zeros(1, dtype),
    np.ones_like: lambda a, dtype=float: np.ones(1, dtype),
    np.full_like: lambda a, value, dtype=float: np.full(1, value, dtype),
}
