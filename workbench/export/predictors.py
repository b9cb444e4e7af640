"""Each kind of predictor as an expression, once for all languages.

Beyond the steps of a formula, a language needs four, which read tables of numbers:

    forest(trees, roots, feature, left, right, value, x)    the sum of one leaf of each tree
    kernel(rows, axes, points, weights, x)                  the weighted sum of Matérn 5/2 kernels
    nearest(rows, axes, points, x)                          the row of the point that is nearest to x
    item(axes, points, row, axis)                           one coordinate of a point

Here x is a `vector` step, and positions count from 0.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from ..formula import Expr, apply, constant, from_program

Node = Mapping[str, Any]


class Table:
    """Numbers that a writer declares once, and that expressions refer to."""

    def __init__(self, role: str, values: np.ndarray) -> None:
        self.role = role
        self.values = values

    @property
    def is_whole(self) -> bool:
        return self.values.dtype.kind == "i"


def table(role: str, values: np.ndarray) -> Expr:
    return Expr("param", value=Table(role, values))


def expression_of(node: Node) -> Expr:
    """A model file's `predictor`, in terms of the columns that it reads."""
    return _KINDS[node["kind"]](node)


def remoteness(points: Expr, position: Sequence[Expr]) -> tuple[Expr, Expr]:
    """The distance to the nearest of a table's points, and the axis that adds most to it."""
    rows, axes = points.value.values.shape
    row = apply("nearest", rows, axes, points, apply("vector", *position))
    offsets = [abs(value - apply("item", axes, points, row, axis)) for axis, value in enumerate(position)]
    widest, largest = constant(0), offsets[0]
    for axis, offset in enumerate(offsets[1:], 1):
        widest = apply("where", offset > largest, axis, widest)
        largest = apply("max", offset, largest)
    return apply("sqrt", reduce(add, [offset * offset for offset in offsets])), widest


def _formula(node: Node) -> Expr:
    return from_program(node["program"])


def _trees(node: Node) -> Expr:
    """All trees in one set of tables. As in the model file, `left` is -1 at a leaf."""
    trees = node["trees"]
    if not trees:
        return constant(node["base"])
    sizes = [len(tree["left"]) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    feature, left, right, value = (
        np.concatenate([tree[key] for tree in trees]) for key in ("feature", "left", "right", "value")
    )
    is_leaf, shift = left == -1, np.repeat(roots, sizes)
    tables = [
        table("roots", roots),
        table("feature", np.where(is_leaf, 0, feature)),
        table("left", np.where(is_leaf, -1, left + shift)),
        table("right", np.where(is_leaf, -1, right + shift)),
        # Thresholds are rounded to single precision here, and features by each language's `forest`.
        table("value", np.where(is_leaf, value.astype(float), np.where(is_leaf, 0, value).astype(np.float32))),
    ]
    features = [from_program(program) for program in node["features"]]
    return node["base"] + apply("forest", len(trees), *tables, apply("vector", *features))


def _kernel(node: Node) -> Expr:
    lengths = node["length_scales"]
    points = np.array(node["points"], dtype=float) / lengths
    scaled = [from_program(program) / length for program, length in zip(node["features"], lengths, strict=True)]
    tables = table("centres", points), table("weights", np.array(node["weights"], dtype=float))
    return apply("kernel", *points.shape, *tables, apply("vector", *scaled))


def _corrected(node: Node) -> Expr:
    prior = expression_of(node["prior"])
    change = expression_of(node["correction"]) * from_program(node["fade"])
    return prior * apply("exp", change) if node["link"] == "log" else prior + change


def _sum(node: Node) -> Expr:
    return reduce(add, map(expression_of, node["members"]))


def _average(node: Node) -> Expr:
    return _sum(node) / len(node["members"])


_KINDS: dict[str, Callable[[Node], Expr]] = {
    "formula": _formula,
    "trees": _trees,
    "kernel": _kernel,
    "corrected": _corrected,
    "sum": _sum,
    "average": _average,
}
