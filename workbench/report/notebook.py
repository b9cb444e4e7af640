"""A fit's result in a notebook."""

import numpy as np
from matplotlib.figure import Figure

from ..study import FitResult
from .canvas import drawing, panels, top_legend
from .curve_figures import draw_curves
from .fit_figures import draw_parity
from .series import has_curves, series


def overview(result: FitResult) -> Figure:
    """The predictions against the data and, where the rows form curves, along those."""
    with drawing():
        figure, grid = panels(2, 4.0) if has_curves(result) else panels(1, 4.3, width=4.8)
        draw_parity(grid[-1], result)
        handles, texts = grid[-1].get_legend_handles_labels()
        entries = dict(zip(texts, handles, strict=True))
        if has_curves(result):
            shown = series(result, np.flatnonzero(result.problem.scored))
            entries = draw_curves(grid[0], result, shown, through=result.winner.judged) | entries
            grid[0].set_title("Each line was predicted without its points" if result.folds else "Fitted curves")
        top_legend(figure, entries)
    return figure
