"""Friction curves with their regime limits marked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..models.regimes.reading import Reading
from ..study.tube_curves import TubeCurve
from .canvas import GREEN, GREY, ORANGE, drawing, label, panels, points, saved, scale, short, top_legend

MOST_PANELS = 24
COLOURS = {"Re_cl": ORANGE, "Re_ct": GREEN}


def regime_figure(
    curves: Sequence[TubeCurve], readings: Sequence[Reading], rows: Sequence[Mapping[str, Any]], quantity: str
) -> dict[str, bytes]:
    """regimes.png and regimes.svg, with a panel for each of the first MOST_PANELS tubes."""
    count = min(len(curves), MOST_PANELS)
    with drawing():
        figure, grid = panels(count, height=4.2 if count == 1 else 2.6)
        for axes, curve, reading, row in zip(grid, curves, readings, rows, strict=False):
            points(axes, curve.Re, curve.friction, np.full(len(curve.Re), curve.origin))
            if reading.line:
                axes.plot(*reading.line, color=GREY, linewidth=1, label="curve")
            _mark_limits(axes, row)
            scale(axes, "x", curve.Re)
            scale(axes, "y", curve.friction)
            label(axes, "x", "Re")
            label(axes, "y", quantity)
            axes.set_title(_title(row))
        top_legend(figure)
        return saved(figure, "regimes")


def _mark_limits(axes: Any, row: Mapping[str, Any]) -> None:
    for name, colour in COLOURS.items():
        if row[name]:
            axes.axvline(row[name], color=colour, linewidth=1.2, label=f"{name}, with its 90% interval")
            axes.axvspan(row[f"{name}_low"], row[f"{name}_high"], color=colour, alpha=0.18, linewidth=0)
        if published := row.get(f"{name}_published"):
            axes.axvline(published, color=colour, linewidth=1, linestyle=":", label=f"published {name}")


def _title(row: Mapping[str, Any]) -> str:
    start, end = ("?" if row[name] is None else f"{row[name]:.0f}" for name in COLOURS)
    found = "no limit shown" if start == end == "?" else f"{start} to {end}"
    return f"{short(row['geometry'], 22)}: {found}"
