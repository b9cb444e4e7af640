"""Which rows of a fit are drawn together, and the point at which its inputs are held."""

from typing import Any

import numpy as np

from ..runtime.space import coordinates
from ..study import FitResult

SHORTEST_CURVE = 3  # points


def real_rows(result: FitResult) -> np.ndarray:
    return np.flatnonzero(result.problem.scored | result.problem.simulated)


def has_curves(result: FitResult) -> bool:
    """Whether most geometries were tested at several values of the swept input."""
    geometries, scored = result.problem.geometries, result.problem.scored
    if geometries.sweep is None:
        return False
    labels, along = geometries.labels[scored], result.problem.x[geometries.sweep][scored]
    return len(set(zip(labels, along, strict=True))) >= SHORTEST_CURVE * len(set(labels)) - 1


def row_names(result: FitResult) -> np.ndarray:
    """Each row's geometry, with the levels of any text input that its label does not tell."""
    problem = result.problem
    names = problem.geometries.labels.astype(str).astype(object)
    for spec in problem.sample.inputs:
        if spec.levels and len(set(zip(names, problem.x[spec.name], strict=True))) > len(set(names)):
            names = np.where(names == "", "", names + ", ") + problem.x[spec.name]
    return names


def series(result: FitResult, rows: np.ndarray) -> dict[str, np.ndarray]:
    """Those of `rows` that differ only along the swept input, by name, and each in order along it."""
    problem, sweep = result.problem, str(result.problem.geometries.sweep)
    if has_curves(result):
        names = row_names(result)[rows]
    else:
        others = {name: values for name, values in problem.x.items() if name != sweep and len(set(values)) > 1}
        names = np.array([", ".join(_setting(name, x[row]) for name, x in others.items()) for row in rows])
    order = np.argsort(problem.x[sweep][rows], kind="stable")
    return {str(name): rows[order][names[order] == name] for name in dict.fromkeys(names)}


def _setting(name: str, value: Any) -> str:
    return value if isinstance(value, str) else f"{name} = {value:.4g}"


def evenly(items: Any, most: int) -> Any:
    """At most `most` of a list's or an array's items, with the first and the last."""
    places = np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)
    return items[places] if isinstance(items, np.ndarray) else [items[place] for place in places]


def central_row(result: FitResult, among: Any = True) -> int:
    """The scored row that is nearest to the middle of them all, or of those that `among` marks."""
    sample, rows = result.problem.sample, np.flatnonzero(result.problem.scored & among)
    position = coordinates(sample.inputs, sample.columns)[rows]
    return int(rows[np.linalg.norm(position - np.median(position, axis=0), axis=1).argmin()])


def central_point(result: FitResult, among: Any = True) -> dict[str, Any]:
    """That row's inputs, rounded as a report prints them."""
    row = central_row(result, among)
    return {name: x[row] if x.dtype == object else float(f"{x[row]:.4g}") for name, x in result.problem.x.items()}
