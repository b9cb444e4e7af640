"""Extra trees, which bear with a surface that is unlike its neighbours better than a smooth model does."""

from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.tree import ExtraTreeRegressor

from ..formula import Expr
from .arranged_sample import ArrangedSample
from .gaussian.terms import CORRECTION_EXPONENT, EXPONENT
from .residual import fade
from .ridge import FLOW_DEVIATION, ridge_regression
from .sample import formula_node

TREES, TREES_IN_A_FOLD, TREES_IN_A_CHECK = 50, 20, 4  # many make a smooth curve, and few are enough for a score
MOST_LEAVES = 64  # the runtime holds a tree's leaves in 64 bits
MOST_ROWS = 2000  # for each tree
FADE_LENGTH = 0.5  # in spans of the data


class Forest:
    """Trees on what a power law in `trend_axes` leaves. `left_out` predicts each row from the other inner checks."""

    def __init__(self, arranged: ArrangedSample, trend_axes: list[int], seed: int) -> None:
        self.arranged, self.seed = arranged, seed
        self.trend_axes = trend_axes
        self.features = np.ascontiguousarray(arranged.x + arranged.centres, dtype=np.float32)
        self.left_out = np.zeros(len(arranged.z))
        for rows in arranged.left_out():
            level, slopes, trees = self._grown(~rows, TREES_IN_A_CHECK)
            leaves = [tree.predict(self.features[rows])[:, 0] for tree in trees]
            self.left_out[rows] = level + arranged.x[rows] @ slopes + np.mean(leaves, axis=0)

    def _trend(self, rows: np.ndarray) -> tuple[float, np.ndarray]:
        """A power law in the inputs, whose exponents stay small where the geometries barely determine them."""
        arranged, axes = self.arranged, self.arranged.inputs
        exponent = CORRECTION_EXPONENT if arranged.is_correction else EXPONENT
        deviations = np.where(np.isin(axes, arranged.along[:1]), FLOW_DEVIATION, exponent) / arranged.sizes[axes]
        design = np.column_stack([np.ones(rows.sum()), arranged.x[rows][:, axes]])
        curves = None if arranged.curves is None else arranged.curves[rows]
        found = ridge_regression(design, arranged.z[rows], np.r_[1e3, deviations], arranged.weights[rows], curves)[0]
        slopes = np.zeros(len(arranged.names))
        slopes[axes] = found[1:]
        return found[0], slopes

    def _grown(self, rows: np.ndarray, count: int) -> tuple[float, np.ndarray, list[Any]]:
        arranged, rng = self.arranged, np.random.RandomState(self.seed)
        level, slopes = self._trend(rows)
        dropped = [axis for axis in arranged.inputs if axis not in self.trend_axes]
        slopes[dropped] = 0.0
        rest = arranged.z - level - arranged.x @ slopes
        trees, usable = [], np.flatnonzero(rows)
        with config_context(skip_parameter_validation=True):  # checking takes longer than growing
            for number in range(count):
                some = usable if len(usable) <= MOST_ROWS else rng.choice(usable, MOST_ROWS, replace=False)
                # With few geometries, the input that splits best may do so by luck, so half the trees take any one.
                tree = ExtraTreeRegressor(
                    max_features=1 if number % 2 else None, max_leaf_nodes=MOST_LEAVES, random_state=rng
                )
                trees.append(tree.fit(self.features[some], rest[some], arranged.weights[some], check_input=False).tree_)
        return level, slopes, trees

    def nodes(self, share: float, count: int) -> list[dict[str, Any]]:
        """Predictors that add up to `share` times the mean of `count` trees."""
        arranged = self.arranged
        share *= arranged.unit
        level, slopes, trees = self._grown(np.ones(len(arranged.z), dtype=bool), count)
        node = {
            "kind": "trees",
            "features": [expr.program() for expr in arranged.exprs],
            "trees": [_exported(tree, share / count) for tree in trees],
            "base": 0.0,
        }
        return [formula_node(self._continued(arranged.linear(share * level, share * slopes), share)), node]

    def _continued(self, trend: Expr, share: float) -> Expr:
        """Trees are flat beyond their rows, so out there the power law takes over in the other inputs too."""
        arranged = self.arranged
        slopes = self._trend(np.ones(len(arranged.z), dtype=bool))[1]
        beyond: Any = None
        for axis in arranged.inputs:
            if axis not in self.trend_axes:
                position, seen = arranged.feature(axis), arranged.x[:, axis]
                change = float(share * slopes[axis]) * (position - np.clip(position, seen.min(), seen.max()))
                beyond = change if beyond is None else beyond + change
        return trend if beyond is None else trend + (1.0 - fade(arranged.sample, FADE_LENGTH)) * beyond


def _exported(tree: Any, factor: float) -> dict[str, list[Any]]:
    is_leaf = tree.children_left == -1
    values = np.where(is_leaf, tree.value[:, 0, 0] * factor, tree.threshold)
    return {
        "feature": np.where(is_leaf, 0, tree.feature).tolist(),
        "left": tree.children_left.tolist(),
        "right": tree.children_right.tolist(),
        "value": [float(f"{value:.6g}") for value in values.tolist()],  # more digits only swell the file
    }
