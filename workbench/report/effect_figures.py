"""What each input does to the result, with the others held at one tested point."""

from typing import Any, NamedTuple

import numpy as np

from ..runtime.space import Input
from ..study import FitResult
from .canvas import GREY, ORANGE, Picture, columns, scale, top_legend
from .curve_figures import visible_band
from .fit_figures import MOST_INPUT_PANELS, level_axis, name_axis
from .series import central_point

STEPS = 60
MOST_TICKS = 200


class Effect(NamedTuple):
    spec: Input
    steps: np.ndarray  # over the input's range, or its levels
    answer: dict[str, Any]


def effects_at_centre(result: FitResult) -> list[Effect]:
    """The model's answers as each input that varies in the data moves alone."""
    found, held = [], central_point(result)
    for spec in result.model.fits[0].inputs:
        if len(spec.levels) > 1 or spec.low < spec.high:
            spacing = np.geomspace if spec.low > 0 else np.linspace
            steps = np.array(spec.levels, dtype=object) if spec.levels else spacing(spec.low, spec.high, STEPS)
            found.append(Effect(spec, steps, result.predict(**{**held, spec.name: steps})))
    return found


def effects(result: FitResult) -> Picture | None:
    shown = effects_at_centre(result)[:MOST_INPUT_PANELS]
    if len(shown) < 2:  # the curve already shows it
        return None
    figure, grid = columns(len(shown), 2.5)
    visible = np.concatenate([_draw_effect(axes, result, effect) for axes, effect in zip(grid, shown, strict=True)])
    for axes, effect in zip(grid, shown, strict=True):  # one scale, so that the effects can be compared
        scale(axes, "y", visible, result.problem.sample.is_log)
        name_axis(axes, "x", result, effect.spec.name)
        name_axis(axes, "y", result, result.target)
    top_legend(figure)
    return figure


def _draw_effect(axes: Any, result: FitResult, effect: Effect) -> np.ndarray:
    """Gives the values that the axis must hold."""
    spec, steps, answer = effect
    value, low, high = (answer[result.target + end] for end in ("", "_low", "_high"))
    if spec.levels:
        axes.vlines(range(len(steps)), low, high, color=ORANGE, alpha=0.16, lw=14)
        axes.plot(value, "o", color=ORANGE)
        level_axis(axes, list(spec.levels))
    else:
        axes.fill_between(steps, low, high, color=ORANGE, alpha=0.16, lw=0, label="90% interval")
        axes.plot(steps, np.where(answer["support"] == "data", value, np.nan), color=ORANGE, label="model")
        is_all_on_data = (answer["support"] == "data").all()
        axes.plot(steps, value, ":", color=ORANGE, label=None if is_all_on_data else "far from the data")
        tested = np.unique(result.problem.x[spec.name][result.problem.scored])
        tested = tested[:: 1 + len(tested) // MOST_TICKS]
        foot = np.full(len(tested), 0.02)
        axes.plot(tested, foot, "|", color=GREY, transform=axes.get_xaxis_transform(), label="tested values")
        scale(axes, "x", steps)
    return visible_band(value, low, high, result.problem.sample.is_log)
