"""An expression graph. Arithmetic and NumPy ufuncs on it build a larger graph, which is how physics is traced."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..runtime.program import OPERATIONS, Program

LEAVES = ("const", "input", "param")
_BY_UFUNC = {ufunc: name for name, ufunc in OPERATIONS.items()}


def _operator(name: str, reflected: bool = False) -> Callable[["Expr", Any], "Expr"]:
    return lambda self, other: apply(name, other, self) if reflected else apply(name, self, other)


class Expr:
    __slots__ = ("args", "op", "value")

    def __init__(self, op: str, args: tuple["Expr", ...] = (), value: Any = None) -> None:
        self.op = op
        self.args = args
        self.value = value  # a leaf's number or name

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("sub"), _operator("sub", True)
    __mul__, __rmul__ = _operator("mul"), _operator("mul", True)
    __truediv__, __rtruediv__ = _operator("div"), _operator("div", True)
    __pow__, __rpow__ = _operator("pow"), _operator("pow", True)

    def __neg__(self) -> "Expr":
        return apply("neg", self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any) -> "Expr":
        return apply(_BY_UFUNC[ufunc], *args)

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
            done[id(node)] = change(Expr(node.op, tuple(done[id(arg)] for arg in node.args), node.value))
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


def constant(value: float) -> Expr:
    return Expr("const", value=float(value))


def column(name: str) -> Expr:
    return Expr("input", value=name)


def parameter(name: str) -> Expr:
    return Expr("param", value=name)


def as_expr(value: Any) -> Expr:
    return value if isinstance(value, Expr) else constant(value)


def apply(op: str, *args: Any) -> Expr:
    return Expr(op, tuple(map(as_expr, args)))


def from_program(program: Program) -> Expr:
    nodes: list[Expr] = []
    for op, *rest in program:
        nodes.append(Expr(op, value=rest[0]) if op in LEAVES else Expr(op, tuple(nodes[index] for index in rest)))
    return nodes[-1]
