"""Evaluate boosted trees without walking them.

Each leaf is a bit. For every feature and every gap between its thresholds, a table holds the leaves of
each tree that such a value can reach. ANDing a row's entries leaves exactly one bit per tree.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

# Multiplying a lone bit by a de Bruijn number puts a distinct pattern in the top bits.
DE_BRUIJN = {8: 0x1D, 16: 0x09AF, 32: 0x077CB531, 64: 0x03F79D71B4CB0A89}
CELLS_PER_BLOCK = 1 << 16  # rows times trees that stay in the processor's cache

Tree = Mapping[str, Sequence[Any]]


class Forest:
    """Trees as lists by node: `feature`, `left` and `right` (-1 at a leaf), and `value` (threshold or output)."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        most_leaves = max((list(tree["left"]).count(-1) for tree in trees), default=1)
        bits = min(size for size in DE_BRUIJN if size >= most_leaves)
        self._word = np.dtype(f"uint{bits}").type
        self._multiplier = self._word(DE_BRUIJN[bits])
        self._shift = self._word(bits - (bits.bit_length() - 1))
        self._slots = [((DE_BRUIJN[bits] << leaf) % (1 << bits)) >> int(self._shift) for leaf in range(bits)]
        self._outputs = np.zeros((len(trees), bits))
        self._starts = np.arange(len(trees)) * bits
        splits: dict[int, list[tuple[int, float, int, int]]] = {}
        leaves = [self._collect(tree, position, 0, 0, splits) for position, tree in enumerate(trees)]
        self._all_leaves = np.array([(1 << count) - 1 for count in leaves], dtype=self._word)
        self._tables = [(feature, *self._tabulate(found, len(trees))) for feature, found in splits.items()]
        self._ones = np.ones(len(trees))

    def _collect(self, tree: Tree, position: int, node: int, first_leaf: int, splits: dict[int, list]) -> int:
        """Number the leaves below `node` and record its splits. Returns the next free leaf number."""
        if tree["left"][node] == -1:
            self._outputs[position, self._slots[first_leaf]] = tree["value"][node]
            return first_leaf + 1
        middle = self._collect(tree, position, tree["left"][node], first_leaf, splits)
        end = self._collect(tree, position, tree["right"][node], middle, splits)
        left, right = (1 << middle) - (1 << first_leaf), (1 << end) - (1 << middle)
        splits.setdefault(tree["feature"][node], []).append((position, tree["value"][node], left, right))
        return end

    def _tabulate(self, splits: list[tuple[int, float, int, int]], trees: int) -> tuple[np.ndarray, np.ndarray]:
        positions, thresholds, lefts, rights = zip(*splits, strict=True)
        # XGBoost compares in single precision.
        cuts, gaps = np.unique(np.array(thresholds, dtype=np.float32), return_inverse=True)
        barred_below, barred_above = np.zeros((2, len(cuts) + 1, trees), dtype=self._word)
        np.bitwise_or.at(barred_below, (gaps, positions), np.array(rights, dtype=self._word))
        np.bitwise_or.at(barred_above, (gaps + 1, positions), np.array(lefts, dtype=self._word))
        barred = np.bitwise_or.accumulate(barred_above) | np.bitwise_or.accumulate(barred_below[::-1])[::-1]
        return cuts, ~barred

    def __call__(self, features: np.ndarray) -> np.ndarray:
        single = features.astype(np.float32)
        total = np.empty(len(single))
        gaps = [cuts.searchsorted(single[:, feature], "right") for feature, cuts, _ in self._tables]
        block = max(1, CELLS_PER_BLOCK // max(1, len(self._starts)))
        for start in range(0, len(single), block):
            rows = slice(start, start + block)
            reached = self._all_leaves
            for gap, (_, _, table) in zip(gaps, self._tables, strict=True):
                reached = reached & table.take(gap[rows], axis=0)
            slots = ((reached * self._multiplier) >> self._shift).astype(np.intp)
            total[rows] = self._outputs.take(slots + self._starts) @ self._ones
        return total
