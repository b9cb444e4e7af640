"""Turn a model file's `predictor` into a function of the input columns."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .program import run, run_all
from .trees import Forest

Node = Mapping[str, Any]
Columns = Mapping[str, np.ndarray]
Predictor = Callable[[Columns, int], np.ndarray]

ROWS_PER_BLOCK = 16_384  # bounds the memory that a long formula's steps take
PAIRS_PER_BLOCK = 1 << 17


def build(node: Node) -> Predictor:
    """The function (columns, row count) -> predictions."""
    inner = _BUILDERS[node["kind"]](node)

    def predict(columns: Columns, rows: int) -> np.ndarray:
        if rows <= ROWS_PER_BLOCK:
            return inner(columns, rows)
        blocks = []
        for start in range(0, rows, ROWS_PER_BLOCK):
            part = {name: values[start : start + ROWS_PER_BLOCK] for name, values in columns.items()}
            blocks.append(inner(part, min(ROWS_PER_BLOCK, rows - start)))
        return np.concatenate(blocks)

    return predict


def is_formula(node: Node) -> bool:
    """Whether a predictor needs no table of trees or kernel weights."""
    parts = [*node.get("members", ()), *(node[key] for key in ("prior", "correction") if key in node)]
    return all(map(is_formula, parts)) if parts else node["kind"] == "formula"


def _formula(node: Node) -> Predictor:
    program = node["program"]
    return lambda columns, rows: run(program, columns) + np.zeros(rows)


def _trees(node: Node) -> Predictor:
    forest, features, base = Forest(node["trees"]), node["features"], node["base"]
    return lambda columns, rows: base + forest(run_all(features, columns, rows))


def _kernel(node: Node) -> Predictor:
    """The mean of a Gaussian process with a Matérn 5/2 kernel."""
    lengths, weights = np.array(node["length_scales"]), np.array(node["weights"])
    points = np.array(node["points"]) / lengths
    block = max(1, PAIRS_PER_BLOCK // len(points))

    def predict(columns: Columns, rows: int) -> np.ndarray:
        scaled = run_all(node["features"], columns, rows) / lengths
        result = np.empty(rows)
        for start in range(0, rows, block):
            part = scaled[start : start + block]
            squares = sum((part[:, [axis]] - points[:, axis]) ** 2 for axis in range(len(lengths)))
            radius = np.sqrt(5 * squares)
            result[start : start + block] = ((1 + radius + radius * radius / 3) * np.exp(-radius)) @ weights
        return result

    return predict


def _corrected(node: Node) -> Predictor:
    """A prior times the exponential of a correction (link "log"), or plus the correction."""
    prior, correction = build(node["prior"]), build(node["correction"])
    fade, multiplies = node["fade"], node["link"] == "log"

    def predict(columns: Columns, rows: int) -> np.ndarray:
        change = correction(columns, rows) * run(fade, columns)
        return prior(columns, rows) * np.exp(change) if multiplies else prior(columns, rows) + change

    return predict


def _average(node: Node) -> Predictor:
    members = [build(member) for member in node["members"]]
    return lambda columns, rows: np.mean([member(columns, rows) for member in members], axis=0)


def _sum(node: Node) -> Predictor:
    members = [build(member) for member in node["members"]]
    return lambda columns, rows: np.sum([member(columns, rows) for member in members], axis=0)


_BUILDERS: dict[str, Callable[[Node], Predictor]] = {
    "formula": _formula,
    "trees": _trees,
    "kernel": _kernel,
    "corrected": _corrected,
    "average": _average,
    "sum": _sum,
}
