"""A figure at a journal's width: boxed axes, a marker for each tube that works in grey, and a legend on top."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.rcsetup import cycler

from .canvas import PALETTE, Picture

INCH = 25.4  # mm
LOOK: dict[str, Any] = {
    "font.family": "serif",
    "font.serif": ["STIXGeneral", "DejaVu Serif"],  # like Times, and shipped with Matplotlib
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.spines.top": True,
    "axes.spines.right": True,
    "axes.grid": False,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=[colour for colour in PALETTE if colour != "#222222"]),
    "legend.fontsize": 8,
    "lines.linewidth": 0.8,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.7,
    "svg.fonttype": "path",
    **{f"{axis}tick.direction": "in" for axis in "xy"},
    **{"xtick.top": True, "ytick.right": True},
    **{f"{axis}tick.{kind}.width": 0.6 for axis in "xy" for kind in ("major", "minor")},
}
SHAPES = "sD^v<>pPXh"
MOST_IN_LEGEND = 2 * len(SHAPES) + 1
DASHES = ("--", ":", "-.")


class Marker(NamedTuple):
    shape: str
    colour: Any
    is_filled: bool

    def keywords(self) -> dict[str, Any]:
        face = self.colour if self.is_filled else "white"
        return {"marker": self.shape, "color": self.colour, "markerfacecolor": face, "linestyle": "none"}


def markers(tubes: Sequence[str], plain: str | None) -> dict[str, Marker]:
    """Shape and fill tell twenty inserts apart without their colours. The plain tube is a black circle."""
    colours = itertools.cycle(matplotlib.rcParams["axes.prop_cycle"].by_key().get("color", ["black"]))
    found = {}
    for number, tube in enumerate(tube for tube in tubes if tube != plain):
        turn, place = divmod(number, len(SHAPES))
        found[tube] = Marker(SHAPES[place], next(colours), (turn + place) % 2 == 1)
    return ({plain: Marker("o", matplotlib.rcParams["text.color"], True)} if plain else {}) | found


def journal_panels(count: int, width: float, aspect: float = 0.72) -> tuple[Picture, list[Any]]:
    """Panels one above the other in a single column, or side by side in a double one. `width` is in mm."""
    across = count if width > 130 else 1
    down = count // across
    panel_height = aspect * min(width / across, 130) / INCH
    figure = Picture(width / INCH, down * panel_height)
    figure.set_layout_engine("constrained", w_pad=0.04, h_pad=0.04)
    grid = list(np.ravel(figure.subplots(down, across)))
    for letter, axes in zip("abcd", grid if count > 1 else [], strict=False):
        axes.set_title(f"({letter})", loc="left", fontsize="medium", pad=3)
    return figure, grid


def error_bars(axes: Any, x: np.ndarray, y: np.ndarray, u: np.ndarray, colour: Any) -> None:
    """One line with gaps, which draws much faster than Matplotlib's own error bars."""
    gaps = np.full(len(x), np.nan)
    ends = np.c_[np.maximum(y - u, 0.05 * y), y + u, gaps].ravel()
    axes.plot(np.repeat(x, 3), ends, color=colour, linewidth=0.5, marker="_", markersize=2.2, markeredgewidth=0.5)


def finish(figure: Picture, legend: Mapping[str, Any]) -> None:
    """Put the legend above the panels, where it covers no point, and fix the layout for every format."""
    if 0 < len(legend) <= MOST_IN_LEGEND + len(DASHES):
        for across in range(min(len(legend), 6), 0, -1):
            box = figure.legend(
                legend.values(),
                legend,
                loc="outside upper center",
                ncols=across,
                columnspacing=0.9,
                handlelength=1.5,
                handletextpad=0.3,
                labelspacing=0.3,
                borderaxespad=0.1,
            )
            size = box.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
            if size.width <= figure.get_figwidth() - 0.05 or across == 1:
                break
            box.remove()
        figure.set_figheight(figure.get_figheight() + size.height)
    engine = figure.get_layout_engine()
    assert engine is not None
    engine.execute(figure)
    figure.set_layout_engine(None)  # with any engine, each file would be drawn twice
