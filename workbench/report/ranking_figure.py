"""The figure of a ranking: R3 against Re for each insert, and each one's mean with its interval."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from .canvas import GREY, PALETTE, drawing, label, panels, saved, scale, told_apart, top_legend

Row = Mapping[str, Any]
Curve = Mapping[str, np.ndarray]

MARKERS = "osD^vPX*"  # they tell the curves apart in grey too


def ranking_files(ranking: Any) -> dict[str, bytes]:
    """rank.svg and rank.png of a `design.ranking.Ranking`. A case, or a single Re, has only the means."""
    rows = ranking.rows
    low, high = ranking.reynolds
    has_curves = bool(ranking.curves) and low < high
    with drawing():
        figure, axes = panels(2, 3.5) if has_curves else panels(1, 3.0, width=5.6)
        names = told_apart([row["model"] for row in rows], 24)
        looks = [{"color": colour, "marker": marker} for _, colour, marker in zip(rows, cycle(PALETTE), cycle(MARKERS))]
        legend = {}
        for position, (row, name, look) in enumerate(zip(rows, names, looks, strict=True)):
            legend[f"{position + 1}. {name}"] = _mean(axes[-1], position, row, ranking.merit, look)
        _frame_of_means(axes[-1], rows, ranking.merit)
        axes[-1].set_title(f"Re {low:.0f} to {high:.0f}, Pr {ranking.Pr:.3g}, with 90% intervals")
        if has_curves:
            legend |= _curves(axes[0], [ranking.curves[row["model"]] for row in rows], looks)
        top_legend(figure, legend)
        return saved(figure, "rank")


def _mean(axes: Any, position: int, row: Row, merit: str, look: Mapping[str, str]) -> Any:
    ends = [row[f"{merit}_low"], row[f"{merit}_high"]]
    axes.plot(ends, [position, position], color=look["color"], alpha=0.4, linewidth=5, solid_capstyle="butt")
    fill = "white" if row["support"] == "extrapolation" else look["color"]
    (point,) = axes.plot(row[merit], position, markerfacecolor=fill, **look)
    sizes = ", ".join(
        f"{name} {value:g}" if isinstance(value, float) else value for name, value in row["inputs"].items()
    )
    text = sizes if len(sizes) <= 56 else f"{sizes[:55]}…"
    axes.text(0.02, position - 0.2, text, transform=axes.get_yaxis_transform(), fontsize=7.5, bbox=_CLEAR)
    return point


_CLEAR = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}


def _frame_of_means(axes: Any, rows: Sequence[Row], merit: str) -> None:
    plain = 1.0 if merit == "R3" else 0.0
    ends = np.array([plain, *(row[merit + end] for row in rows for end in ("_low", "_high"))])
    scale(axes, "x", ends, logarithmic=merit == "R3")
    axes.axvline(plain, color=GREY, linewidth=1, zorder=1)
    axes.set_yticks(range(len(rows)), [str(place) for place in range(1, len(rows) + 1)])
    axes.set_ylim(max(len(rows), 1) - 0.6, -0.7)
    axes.grid(False, axis="y")
    axes.set_ylabel("rank")
    axes.set_xlabel("mean R3" if merit == "R3" else "net gain over plain risers [W]")


def _curves(axes: Any, curves: Sequence[Curve], looks: Sequence[Mapping[str, str]]) -> dict[str, Any]:
    legend = {"plain tube": axes.axhline(1, color=GREY, linewidth=1)}
    for position, (curve, look) in enumerate(zip(curves, looks, strict=True)):
        Re, colour = curve["Re"], look["color"]
        supported = np.where(curve["extrapolated"], np.nan, curve["R3"])
        axes.fill_between(Re, curve["R3_low"], curve["R3_high"], color=colour, alpha=0.1, linewidth=0)
        axes.plot(Re, curve["R3"], ":", color=colour, linewidth=1.2)
        axes.plot(Re, supported, markevery=(2 * position % 12, 12), markersize=4, **look)
    if any(curve["extrapolated"].any() for curve in curves):
        (legend["extrapolation"],) = axes.plot([], [], ":", color=GREY)
    scale(axes, "x", curves[0]["Re"])
    # An extrapolation's band may span decades, and would flatten every curve.
    shown = [curve[name][~curve["extrapolated"]] for curve in curves for name in ("R3_low", "R3_high")]
    scale(axes, "y", np.concatenate([[1.0], *shown, *(curve["R3"] for curve in curves)]))
    label(axes, "x", "Re")
    axes.set(ylabel="R3", title="Heat transfer over a plain tube's, at equal pumping power")
    return legend
