"""The parity plot of `score`."""

from typing import Any

import numpy as np

from ..scoring import Rows, Scores
from ..scoring.predictions import Prediction
from ..scoring.scores import scored
from .canvas import BLUE, GREY, ORANGE, columns, drawing, label, saved, scale, short, top_legend

MOST_PANELS = 4
BAND = 0.10


def parity_files(scores: Scores) -> dict[str, bytes]:
    """parity.png and parity.svg, with a panel for each of the best models."""
    count = min(len(scores.rows), MOST_PANELS)
    with drawing():
        figure, grid = columns(count, height=3.4)
        for axes, prediction, summary in zip(grid, scores.predictions, scores.rows, strict=False):
            _parity(axes, prediction, scores.measured)
            axes.set_title(f"{short(prediction.name, 26)}: error {summary['mape']:.3g}%")
        top_legend(figure)
        return saved(figure, "parity")


def _parity(axes: Any, prediction: Prediction, measured: Rows) -> None:
    rows = scored(prediction, measured)
    both = np.r_[measured.measured[rows], prediction.value[rows]]
    scale(axes, "x", both)
    ends = np.array(scale(axes, "y", both))
    axes.plot(ends, ends, color=GREY, linewidth=1)
    for factor in (1 - BAND, 1 + BAND):
        axes.plot(ends, factor * ends, color=GREY, linewidth=0.7, linestyle="--", label=f"±{BAND:.0%}")
    kinds = (("in range", prediction.in_range, BLUE, BLUE), ("out of range", ~prediction.in_range, ORANGE, "none"))
    for name, among, edge, face in kinds:
        if (shown := rows & among).any():
            x, y = measured.measured[shown], prediction.value[shown]
            axes.plot(x, y, "o", color=edge, markerfacecolor=face, markersize=3.5, label=name, rasterized=len(x) > 1000)
    label(axes, "x", measured.target, remark="in the table")
    label(axes, "y", measured.target, remark="predicted")
