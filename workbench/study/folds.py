"""The folds that leave geometries out."""

import numpy as np

MOST_LEFT_OUT_SINGLY, MOST_IN_TEN_FOLDS, MOST_ROWS_IN_TEN_FOLDS = 15, 40, 300


def make_folds(groups: np.ndarray, scored: np.ndarray, seed: int, most: int | None = None) -> list[np.ndarray]:
    """For each fold, a mask of the rows that it leaves out. Only groups with scored rows are ever left out."""
    present = np.unique(groups[scored])
    count = len(present)
    if count > MOST_LEFT_OUT_SINGLY:
        count = 10 if count <= MOST_IN_TEN_FOLDS and len(groups) <= MOST_ROWS_IN_TEN_FOLDS else 5
    count = min(count, most or count)
    if count < 2:
        return []
    order = present if count == len(present) else np.random.default_rng(seed).permutation(present)
    return [np.isin(groups, order[fold::count]) for fold in range(count)]
