"""The rows beside the model's curves, and beside what was predicted without them."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from ..models.published import family_prior, has_prior
from ..runtime.program import run
from ..study import FitResult
from .canvas import (
    BLUE,
    GREEN,
    GREY,
    MOST_POINTS,
    ORANGE,
    ORIGIN_NAMES,
    PALETTE,
    Picture,
    columns,
    points,
    scale,
    told_apart,
    top_legend,
)
from .fit_figures import left_out_interval, name_axis, ring_misses
from .series import evenly, has_curves, real_rows, row_names, series

MOST_CURVES, MOST_PANELS, MOST_LISTED_ROWS = 10, 9, 30
SHAPES = "os^Dv<>PhX"
STEADY = 0.02  # along a curve, another input may wander by this share
STEPS = 120


def curves(result: FitResult) -> Picture | None:
    """The rows of up to ten geometries on one axis, with the model that was fitted to all rows."""
    if result.problem.geometries.sweep is None:
        return None
    shown = series(result, real_rows(result))
    if 2 * len(shown) > len(real_rows(result)):  # single points make no curves
        return None
    figure, (axes,) = columns(1, 3.3)
    top_legend(figure, draw_curves(axes, result, shown))
    if len(shown) > MOST_CURVES:
        figure.remark = f"{MOST_CURVES} of the {len(shown)} curves are shown."
    return figure


def draw_curves(
    axes: Any, result: FitResult, shown: dict[str, np.ndarray], through: np.ndarray | None = None
) -> dict[str, Any]:
    """Gives the legend's entries. The lines are the model's, or else go `through` these values of the scored rows."""
    problem, sweep = result.problem, str(result.problem.geometries.sweep)
    along, y = problem.x[sweep], problem.sample.y
    names = evenly(list(shown), MOST_CURVES)
    entries, drawn = {}, []
    for number, (name, text) in enumerate(zip(names, told_apart(names, 30), strict=True)):
        rows = evenly(shown[name], MOST_POINTS // len(names))
        look: dict[str, Any] = {"color": PALETTE[number % len(PALETTE)], "markersize": 4 if len(rows) < 30 else 2.5}
        line = _model_along(result, rows) if through is None else (along[rows], through[rows], "-")
        axes.plot(*line, linewidth=1.1, **look)
        for origin in set(problem.origins[rows]):
            own = rows[problem.origins[rows] == origin]
            axes.plot(along[own], y[own], SHAPES[number], fillstyle="full" if origin == "measured" else "none", **look)
        fill: Any = "full" if "measured" in problem.origins[rows] else "none"
        key = Line2D([], [], marker=SHAPES[number], fillstyle=fill, linewidth=1.1, **look)
        entries[text or ORIGIN_NAMES[problem.origins[rows[0]]]] = key
        drawn += [y[rows], line[1]]
    if problem.simulated.any() and through is None:
        entries["hollow: CFD"] = Line2D([], [], marker="o", fillstyle="none", color=GREY, linestyle="", markersize=4)
    scale(axes, "x", along[np.concatenate([shown[name] for name in names])])
    scale(axes, "y", np.concatenate(drawn), problem.sample.is_log)
    name_axis(axes, "x", result, sweep)
    name_axis(axes, "y", result, result.target)
    return entries


def _model_along(result: FitResult, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, str]:
    """The model as a line, or as a dash at each row where other inputs jump about from row to row."""
    sweep = str(result.problem.geometries.sweep)
    x = {name: values[rows] for name, values in result.problem.x.items()}
    along = x[sweep]
    if np.ptp(along) == 0 or not all(map(_is_smooth, x.values())):
        return along, result.winner.in_sample[rows], "_"
    steps = (np.geomspace if along[0] > 0 else np.linspace)(along[0], along[-1], STEPS)
    x = {name: values[0] if values.dtype == object else np.interp(steps, along, values) for name, values in x.items()}
    return steps, result.predict(**x)[result.target], "-"


def _is_smooth(values: np.ndarray) -> bool:
    if values.dtype == object:
        return len(set(values)) == 1
    is_steady = np.ptp(values) <= STEADY * np.abs(values).max()
    return bool(is_steady or np.abs(np.diff(values)).sum() <= 2 * np.ptp(values))


def left_out(result: FitResult) -> Picture | None:
    """Each row beside the prediction and the interval that were made without it."""
    if not result.folds:
        return None
    rows = np.flatnonzero(result.problem.scored)
    if not has_curves(result):
        return _row_by_row(result, rows) if len(rows) <= MOST_LISTED_ROWS else None
    shown = series(result, rows)
    misses = np.abs(result.winner.judged / result.problem.sample.y - 1)
    worst_first = sorted(shown, key=lambda name: -np.mean(misses[shown[name]]))
    names = [name for name in shown if name in evenly(worst_first, MOST_PANELS)]
    figure, grid = columns(len(names), 2.5 if len(names) > 1 else 3.3)
    for axes, name, title in zip(grid, names, told_apart(names, 36), strict=True):
        _draw_left_out(axes, result, evenly(shown[name], MOST_POINTS // len(names)))
        axes.set_title(title)
    if len(shown) > MOST_PANELS:
        figure.remark = f"{MOST_PANELS} of the {len(shown)} curves are shown, the worst predicted among them."
    top_legend(figure)
    return figure


def _draw_left_out(axes: Any, result: FitResult, rows: np.ndarray) -> None:
    problem, sample, sweep = result.problem, result.problem.sample, str(result.problem.geometries.sweep)
    along, value = problem.x[sweep][rows], result.winner.judged[rows]
    low, high = (limit[rows] for limit in left_out_interval(result))
    bar = 7 if len(rows) < 15 else 2
    axes.vlines(along, low, high, color=ORANGE, alpha=0.25, linewidth=bar, label="90% interval")
    axes.plot(along, value, "_", color=ORANGE, markersize=bar + 2, label="predicted")
    visible = [sample.y[rows], visible_band(value, low, high, sample.is_log)]
    if has_prior(sample) and result.best != "published":
        published = run(family_prior(sample, False).program(), sample.take(rows).columns) + np.zeros(len(rows))
        axes.plot(along, published, "+", color=GREEN, markersize=5, markeredgewidth=0.8, label="published")
        visible.append(published)
    points(axes, along, sample.y[rows], problem.origins[rows])
    ring_misses(axes, result, rows, along, sample.y[rows])
    ends = scale(axes, "x", problem.x[sweep][problem.scored])
    scale(axes, "y", np.concatenate(visible), sample.is_log)
    name_axis(axes, "x", result, sweep)
    name_axis(axes, "y", result, result.target)
    if sweep == "Re":
        _mark_limits(axes, result, rows[0], ends)


def _mark_limits(axes: Any, result: FitResult, row: int, ends: tuple[float, float]) -> None:
    family = result.model.family
    if family and family.has_regimes:
        answer = result.predict(**{name: values[[row]] for name, values in result.problem.x.items()})
        for Re in (answer["Re_cl"][0], answer["Re_ct"][0]):
            if ends[0] < Re < ends[1]:
                axes.axvline(Re, color=GREY, linewidth=0.8, linestyle=":", label="regime limit")


def _row_by_row(result: FitResult, rows: np.ndarray) -> Picture:
    """Rows that form no curves, one below the other."""
    problem, y = result.problem, result.problem.sample.y[rows]
    figure, (axes,) = columns(1, max(0.9 + 0.19 * len(rows), 2.2))
    names = [name or f"row {number}" for name, number in zip(row_names(result)[rows], problem.rows[rows], strict=True)]
    distinct = list(dict.fromkeys(names))
    texts = dict(zip(distinct, told_apart(distinct, 22), strict=True))
    box, left = axes.get_position(), 0.06 + 0.0165 * max(map(len, texts.values()))
    axes.set_position((left, box.y0, box.x1 - left, box.height))
    places, value = np.arange(len(rows)), result.winner.judged[rows]
    low, high = (limit[rows] for limit in left_out_interval(result))
    axes.hlines(places, low, high, color=ORANGE, alpha=0.25, linewidth=7, label="90% interval")
    axes.plot(value, places, "|", color=ORANGE, markersize=9, label="predicted")
    points(axes, y, places, problem.origins[rows], BLUE)
    ring_misses(axes, result, rows, y, places)
    axes.set_yticks(places, [texts[name] for name in names], fontsize=7.5)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    scale(axes, "x", np.r_[y, visible_band(value, low, high, problem.sample.is_log)], problem.sample.is_log)
    name_axis(axes, "x", result, result.target)
    top_legend(figure)
    return figure


def visible_band(value: np.ndarray, low: np.ndarray, high: np.ndarray, is_log: bool) -> np.ndarray:
    """The values that an axis must hold. A very wide band is cut, as it would flatten the curve."""
    return np.r_[np.maximum(low, value / 3), np.minimum(high, 3 * value)] if is_log else np.r_[low, high]
