"""Intervals of a rating. It is solved again with each uncertain input at either end of its own 90% interval.

Row 0 of every array is the nominal case. A tube and its plain twin go through the same rows, so an error that
they share cancels in their difference.
"""

import numpy as np

SOURCES = ("insert Nu", "insert friction", "plain Nu", "plain friction", "loop resistance")
ROWS = 1 + 2 * len(SOURCES)


def shifts(source: str) -> np.ndarray:
    """A column that is -1 in the row where this source is low, 1 where it is high, and 0 elsewhere."""
    column = np.zeros((ROWS, 1))
    position = 1 + 2 * SOURCES.index(source)
    column[position], column[position + 1] = -1, 1
    return column


def interval(values: np.ndarray, signed: bool) -> tuple[float, float]:
    """The sources are taken as independent, so their effects add in quadrature on each side."""
    nominal = float(values[0])
    # A quantity that cannot change sign is combined in logarithms, which keeps its lower end positive.
    is_positive = not signed and bool((values > 0).all())
    changes = np.log(values[1:] / nominal) if is_positive else values[1:] - nominal
    by_source = changes.reshape(-1, 2)
    down = float(np.linalg.norm(np.minimum(by_source.min(axis=1), 0)))
    up = float(np.linalg.norm(np.maximum(by_source.max(axis=1), 0)))
    if is_positive:
        return nominal * float(np.exp(-down)), nominal * float(np.exp(up))
    return nominal - down, nominal + up


def with_interval(name: str, values: np.ndarray | None, signed: bool = False) -> dict[str, float | None]:
    """The three keys of a result. They are None for a quantity that has no meaning in this case."""
    if values is None:
        return dict.fromkeys((name, f"{name}_low", f"{name}_high"))
    low, high = interval(values, signed)
    return {name: float(values[0]), f"{name}_low": low, f"{name}_high": high}
