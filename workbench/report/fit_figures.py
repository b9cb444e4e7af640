"""The figures of a fit's errors."""

from typing import Any

import numpy as np

from ..models.sample import percent_errors
from ..study import FitResult
from .canvas import BLUE, GREY, MOST_POINTS, ORANGE, Picture, columns, label, points, scale, told_apart, top_legend

MOST_INPUT_PANELS = 12


def name_axis(axes: Any, which: str, result: FitResult, name: str, remark: str = "") -> None:
    units = {spec.name: spec.unit for spec in result.problem.sample.inputs} | {result.target: result.problem.unit}
    label(axes, which, name, units[name], remark)


def left_out_interval(result: FitResult) -> tuple[np.ndarray, np.ndarray]:
    """The 90% interval of each row, made without its geometry. These are the intervals that `coverage` counts."""
    value, half_width = result.winner.judged, result.winner.left_out_half_width
    assert half_width is not None
    if result.problem.sample.is_log:
        return value / np.exp(half_width), value * np.exp(half_width)
    return value - half_width, value + half_width


def ring_misses(axes: Any, result: FitResult, rows: np.ndarray, x: np.ndarray, y: np.ndarray) -> None:
    """Marks those of `rows`, drawn at x and y, that lie outside their left-out interval."""
    covered = result.winner.covered
    if result.folds and covered is not None and (missed := ~covered[rows]).any():
        size = 9 if len(rows) < 60 else 5.5
        look = {"color": "#222222", "fillstyle": "none", "markersize": size, "markeredgewidth": 0.7}
        axes.plot(x[missed], y[missed], "o", label="outside its interval", **look)


def parity(result: FitResult) -> Picture:
    figure, (axes,) = columns(1, 3.3)
    draw_parity(axes, result)
    top_legend(figure)
    return figure


def draw_parity(axes: Any, result: FitResult) -> None:
    sample, rows = result.problem.sample, _shown_rows(result)
    given, predicted = sample.y[rows], result.winner.judged[rows]
    scale(axes, "y", np.r_[given, predicted], sample.is_log)
    low, high = scale(axes, "x", np.r_[given, predicted], sample.is_log)
    line = np.array([low, high]) if sample.is_log else np.linspace(low, high, 101)
    for share, shade in ((0.2, "#eaf1f8"), (0.1, "#cfe0f1")):
        axes.fill_between(line, line * (1 - share), line * (1 + share), color=shade, lw=0, label=f"±{share:.0%}")
    axes.plot(line, line, color=GREY, lw=0.8)
    points(axes, given, predicted, result.problem.origins[rows])
    name_axis(axes, "x", result, result.target, "data")
    name_axis(axes, "y", result, result.target, "predicted" if result.folds else "fitted")


def residuals(result: FitResult) -> Picture:
    problem, rows = result.problem, _shown_rows(result)
    varying = [spec for spec in problem.sample.inputs if spec.levels or spec.low < spec.high]
    specs = varying[:MOST_INPUT_PANELS] or list(problem.sample.inputs[:1])
    figure, grid = columns(len(specs), 2.5)
    errors = percent_errors(result.winner.judged, problem.sample.y)[rows]
    for axes, spec in zip(grid, specs, strict=True):
        x = problem.x[spec.name][rows]
        if spec.levels:
            x = np.searchsorted(np.array(spec.levels, dtype=object), x)
            level_axis(axes, list(spec.levels))
        else:
            scale(axes, "x", x)
        scale(axes, "y", np.r_[errors, -errors], False)
        axes.axhline(0, color=GREY, lw=0.8)
        points(axes, x, errors, problem.origins[rows])
        ring_misses(axes, result, rows, x, errors)
        name_axis(axes, "x", result, spec.name)
        axes.set_ylabel("error of the prediction, %" if result.folds else "error of the fit, %")
    top_legend(figure)
    return figure


def level_axis(axes: Any, levels: list[str]) -> None:
    """Where their names have no room, the levels are numbered in the order in which the report lists them."""
    room = 36 // len(levels)
    texts = told_apart(levels, room) if room >= 7 or max(map(len, levels)) <= room else range(1, len(levels) + 1)
    step = 1 + len(levels) // 13
    axes.set_xticks(range(0, len(levels), step), [str(text) for text in texts][::step], fontsize=8)
    axes.set_xlim(-0.5, len(levels) - 0.5)


def front(result: FitResult) -> Picture | None:
    if len(result.front) < 2:
        return None
    figure, (axes,) = columns(1, 2.5)
    complexity, error = np.array([[entry["complexity"], entry["mape"]] for entry in result.front]).T
    axes.plot(complexity, error, "o-", color=BLUE, drawstyle="steps-post", markersize=4)
    picked = [entry["chosen"] for entry in result.front]
    ring = {"color": ORANGE, "markersize": 11, "fillstyle": "none"}
    axes.plot(complexity[picked], error[picked], "o", label="put forward by the search", **ring)
    scale(axes, "y", error)
    axes.set(xlabel="complexity", ylabel="error on fitted rows, %")
    top_legend(figure)
    return figure


def _shown_rows(result: FitResult) -> np.ndarray:
    scored = np.flatnonzero(result.problem.scored)
    return np.sort(np.random.default_rng(0).permutation(scored)[:MOST_POINTS])
