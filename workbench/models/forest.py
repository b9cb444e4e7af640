"""Extra trees, which bear with a surface that is unlike its neighbours better than a smooth model does."""

from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.tree import ExtraTreeRegressor

from ..formula import Expr
from .gaussian.terms import CORRECTION_EXPONENT, EXPONENT
from .geometry_evidence import Evidence
from .residual import fade
from .ridge import FLOW_DEVIATION, ridge_regression
from .sample import formula_node

TREES, TREES_IN_A_FOLD, TREES_IN_A_CHECK = 50, 20, 4  # many make a smooth curve, and few are enough for a score
MOST_LEAVES = 64  # the runtime holds a tree's leaves in 64 bits
MOST_ROWS = 2000  # for each tree
FADE_LENGTH = 0.5  # in spans of the data


class Forest:
    """Trees on what a power law in `trend_axes` leaves. `left_out` predicts each row from the other inner checks."""

    def __init__(self, evidence: Evidence, trend_axes: list[int], seed: int) -> None:
        self.evidence, self.seed = evidence, seed
        self.trend_axes = trend_axes
        self.features = np.ascontiguousarray(evidence.x + evidence.centres, dtype=np.float32)
        self.left_out = np.zeros(len(evidence.z))
        for rows in evidence.left_out():
            level, slopes, trees = self._grown(~rows, TREES_IN_A_CHECK)
            leaves = [tree.predict(self.features[rows])[:, 0] for tree in trees]
            self.left_out[rows] = level + evidence.x[rows] @ slopes + np.mean(leaves, axis=0)

    def _trend(self, rows: np.ndarray) -> tuple[float, np.ndarray]:
        """A power law in the inputs, whose exponents stay small where the geometries barely determine them."""
        evidence, axes = self.evidence, self.evidence.inputs
        exponent = CORRECTION_EXPONENT if evidence.is_correction else EXPONENT
        deviations = np.where(np.isin(axes, evidence.along[:1]), FLOW_DEVIATION, exponent) / evidence.sizes[axes]
        design = np.column_stack([np.ones(rows.sum()), evidence.x[rows][:, axes]])
        curves = None if evidence.curves is None else evidence.curves[rows]
        found = ridge_regression(design, evidence.z[rows], np.r_[1e3, deviations], evidence.weights[rows], curves)[0]
        slopes = np.zeros(len(evidence.names))
        slopes[axes] = found[1:]
        return found[0], slopes

    def _grown(self, rows: np.ndarray, count: int) -> tuple[float, np.ndarray, list[Any]]:
        evidence, rng = self.evidence, np.random.RandomState(self.seed)
        level, slopes = self._trend(rows)
        dropped = [axis for axis in evidence.inputs if axis not in self.trend_axes]
        slopes[dropped] = 0.0
        rest = evidence.z - level - evidence.x @ slopes
        trees, usable = [], np.flatnonzero(rows)
        with config_context(skip_parameter_validation=True):  # checking takes longer than growing
            for number in range(count):
                some = usable if len(usable) <= MOST_ROWS else rng.choice(usable, MOST_ROWS, replace=False)
                # With few geometries, the input that splits best may do so by luck, so half the trees take any one.
                tree = ExtraTreeRegressor(
                    max_features=1 if number % 2 else None, max_leaf_nodes=MOST_LEAVES, random_state=rng
                )
                trees.append(tree.fit(self.features[some], rest[some], evidence.weights[some], check_input=False).tree_)
        return level, slopes, trees

    def nodes(self, share: float, count: int) -> list[dict[str, Any]]:
        """Predictors that add up to `share` times the mean of `count` trees."""
        evidence = self.evidence
        share *= evidence.unit
        level, slopes, trees = self._grown(np.ones(len(evidence.z), dtype=bool), count)
        node = {
            "kind": "trees",
            "features": [expr.program() for expr in evidence.exprs],
            "trees": [_exported(tree, share / count) for tree in trees],
            "base": 0.0,
        }
        return [formula_node(self._continued(evidence.linear(share * level, share * slopes), share)), node]

    def _continued(self, trend: Expr, share: float) -> Expr:
        """Trees are flat beyond their rows, so out there the power law takes over in the other inputs too."""
        evidence = self.evidence
        slopes = self._trend(np.ones(len(evidence.z), dtype=bool))[1]
        beyond: Any = None
        for axis in evidence.inputs:
            if axis not in self.trend_axes:
                position, seen = evidence.feature(axis), evidence.x[:, axis]
                change = float(share * slopes[axis]) * (position - np.clip(position, seen.min(), seen.max()))
                beyond = change if beyond is None else beyond + change
        return trend if beyond is None else trend + (1.0 - fade(evidence.sample, FADE_LENGTH)) * beyond


def _exported(tree: Any, factor: float) -> dict[str, list[Any]]:
    is_leaf = tree.children_left == -1
    values = np.where(is_leaf, tree.value[:, 0, 0] * factor, tree.threshold)
    return {
        "feature": np.where(is_leaf, 0, tree.feature).tolist(),
        "left": tree.children_left.tolist(),
        "right": tree.children_right.tolist(),
        "value": [float(f"{value:.6g}") for value in values.tolist()],  # more digits only swell the file
    }
