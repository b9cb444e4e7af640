"""Which rows belong to one geometry, and the folds that leave geometries out."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..runtime.names import standard_name

FLOW = frozenset({"Re", "Pr", "De", "Gz", "Ra", "Gr", "Pe", "mass_flow", "volume_flow", "T_fluid", "T_in", "velocity"})
MOST_LEFT_OUT_SINGLY = 15
BLOCKS = 5
SHORTEST_CURVE = 3


class Geometries(NamedTuple):
    codes: np.ndarray  # what is left out together
    labels: np.ndarray  # each row's curve, for people
    sweep: str | None  # the input that changes along a curve
    description: str
    in_blocks: bool = False


def _codes(columns: list[np.ndarray]) -> np.ndarray:
    ranks = [np.unique(values, return_inverse=True)[1] for values in columns]
    return np.unique(np.array(ranks).T, axis=0, return_inverse=True)[1].reshape(-1)


def _labels(named: Mapping[str, np.ndarray], codes: np.ndarray) -> np.ndarray:
    first = np.unique(codes, return_index=True)[1]
    texts = [
        ", ".join(x[row] if x.dtype == object else f"{name} = {x[row]:.4g}" for name, x in named.items())
        for row in first
    ]
    return np.array(texts, dtype=object)[codes]


def find_geometries(
    x: Mapping[str, np.ndarray], given: Mapping[str, np.ndarray], geometric: tuple[str, ...]
) -> Geometries:
    """`given` holds the columns of --group. `geometric` names the inputs that are known to be geometry."""
    rows = len(next(iter(x.values())))
    counts = {name: len(np.unique(values)) for name, values in x.items()}
    numeric = [name for name in x if x[name].dtype != object and counts[name] > 1]
    flow = [name for name in numeric if (standard_name(name) or name) in FLOW]
    others = [name for name in numeric if name not in flow]
    sweep = next((name for name in flow if standard_name(name) == "Re"), None)
    sweep = sweep or max(
        flow or [name for name in geometric if name in others][:1] or others, key=counts.__getitem__, default=None
    )
    if sweep in others and sweep not in geometric and counts[sweep] > SHORTEST_CURVE:
        rest = [name for name in others if name != sweep]
        if any(SHORTEST_CURVE * counts[name] <= rows for name in rest) or not rest:
            others = rest
    named, source = given, f"from {', '.join(given)}"
    if not given:
        steady = [name for name in others if 2 * counts[name] <= rows or name in geometric] or others
        named, source = {name: x[name] for name in steady}, f"inferred from {', '.join(steady)}"
    codes = _codes(list(named.values())) if named else np.zeros(rows, dtype=int)
    if codes.max() > 0:
        return Geometries(codes, _labels(named, codes), sweep, f"{codes.max() + 1} geometries, {source}")
    levels = {name: values for name, values in x.items() if values.dtype == object}
    labels = _labels(levels, _codes(list(levels.values()))) if levels else np.full(rows, "", dtype=object)
    if sweep is None:
        return Geometries(np.arange(rows), labels, None, "one geometry, with no input that varies")
    ranks = np.unique(x[sweep], return_inverse=True)[1]
    blocks = ranks * min(BLOCKS, counts[sweep]) // counts[sweep]
    return Geometries(blocks, labels, sweep, f"one geometry, in {blocks.max() + 1} blocks of {sweep}", True)


def make_folds(groups: np.ndarray, scored: np.ndarray, seed: int, most: int | None = None) -> list[np.ndarray]:
    """For each fold, a mask of the rows that it leaves out. Only groups with scored rows are ever left out."""
    present = np.unique(groups[scored])
    count = len(present) if len(present) <= MOST_LEFT_OUT_SINGLY else 10 if len(groups) <= 300 else 5
    count = min(count, most or count)
    if count < 2:
        return []
    order = present if count == len(present) else np.random.default_rng(seed).permutation(present)
    return [np.isin(groups, order[fold::count]) for fold in range(count)]
