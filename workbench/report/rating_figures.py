"""The figures of a rating: a collector's efficiency curve, and a sweep."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..rating.sweeps import Sweep
from ..runtime.units import split_quantity
from .canvas import BLUE, GREY, PALETTE, drawing, label, panels, saved, scale, short, top_legend

Ratings = Sequence[Mapping[str, Any]]

UNITS = {
    "mass_flow": "kg/s",
    "dp": "Pa",
    "heat_rate": "W",
    "net_gain": "W",
    "T_out": "K",
    "T_wall": "K",
    "T_plate": "K",
}
REDUCED_TEMPERATURE = r"$(T_\mathrm{in} - T_\mathrm{ambient})\,/\,G$ [m²K/W]"
LOGARITHMIC_SPAN = 20.0  # an axis that spans more than this factor is logarithmic
MOST_MARKED = 25  # points on a line


def efficiency_files(curve: Ratings, operating: Mapping[str, Any]) -> dict[str, bytes]:
    with drawing():
        return saved(_efficiency(curve, operating), "efficiency")


def sweep_files(sweep: Sweep) -> dict[str, bytes]:
    with drawing():
        return saved(_sweep(sweep), "sweep")


def _column(ratings: Ratings, name: str) -> np.ndarray:
    return np.array([rating.get(name) for rating in ratings], dtype=float)


def _plain(ratings: Ratings) -> Ratings:
    return [rating["plain"] or {} for rating in ratings]


def _draw(axes: Any, x: np.ndarray, ratings: Ratings, name: str, **style: Any) -> np.ndarray:
    """A line with its interval. Returns every value drawn."""
    values, low, high = (_column(ratings, name + end) for end in ("", "_low", "_high"))
    axes.plot(x, values, marker="o" if len(x) <= MOST_MARKED else "", markersize=3, **style)
    if style.get("linestyle") == "none":
        axes.vlines(x, low, high, color=style["color"], alpha=0.35, linewidth=5)
    else:
        axes.fill_between(x, low, high, color=style["color"], alpha=0.15, linewidth=0)
    return np.concatenate([values, low, high])


def _efficiency(curve: Ratings, operating: Mapping[str, Any]) -> Figure:
    """With an insert, the gain has a panel of its own, as the two curves lie close."""
    has_insert = "Nu_ratio" in operating
    figure, grid = panels(2 if has_insert else 1, height=3.8)
    x = _column(curve, "reduced_temperature")
    drawn = [_draw(grid[0], x, _plain(curve), "efficiency", color=GREY, linestyle="--", label="plain risers")]
    if has_insert:
        drawn.append(_draw(grid[0], x, curve, "efficiency", color=BLUE, label="with the insert"))
        gains = _draw(grid[1], x, curve, "net_gain", color=BLUE)
        grid[1].axhline(0, color=GREY, linewidth=0.8)
        scale(grid[1], "y", np.append(gains, 0), logarithmic=False)
    scale(grid[0], "y", np.concatenate(drawn), logarithmic=False)
    grid[0].fill_between([], [], color=GREY, alpha=0.2, linewidth=0, label="90% interval")
    for axes, name in zip(grid, ("efficiency", "net_gain"), strict=False):
        axes.plot(operating["reduced_temperature"], operating[name], "k*", markersize=9, label="this case")
        scale(axes, "x", x, logarithmic=False)
        axes.set_xlabel(REDUCED_TEMPERATURE, parse_math=True)
        label(axes, "y", name, UNITS.get(name, ""))
    top_legend(figure)
    return figure


def _sweep(sweep: Sweep) -> Figure:
    """The key with the most values runs along each panel, and the others make its lines."""
    keys = list(sweep.labels[0])
    along = max(keys, key=lambda key: len({point[key] for point in sweep.labels}))
    lines: dict[str, list[int]] = {}
    for position, point in enumerate(sweep.labels):
        lines.setdefault(", ".join(f"{key}={point[key]}" for key in keys if key != along), []).append(position)
    x, x_title, categories = _abscissa(along, sweep)
    figure, grid = panels(len(sweep.headline), height=2.7, most_across=2)
    for axes, name in zip(grid, sweep.headline, strict=True):
        drawn = []
        for (line, positions), colour in zip(lines.items(), PALETTE, strict=False):
            ordered = sorted(positions, key=lambda position: x[position])
            rows = [sweep.rows[position] for position in ordered]
            drawn += _sweep_lines(axes, x[ordered], rows, name, line=line, colour=colour, joined=not categories)
        _fit_axis(axes, "y", np.concatenate(drawn))
        if categories:
            axes.set_xticks(range(len(categories)), [_wrapped(text, len(categories)) for text in categories])
            axes.set_xlim(-0.5, len(categories) - 0.5)
        else:
            _fit_axis(axes, "x", x)
        axes.set_xlabel(x_title)
        label(axes, "y", name, UNITS.get(name, ""))
    if len(lines) > len(PALETTE):
        grid[0].plot([], [], " ", label=f"the first {len(PALETTE)} of {len(lines)} lines")
    top_legend(figure)
    return figure


def _sweep_lines(
    axes: Any, x: np.ndarray, rows: Ratings, name: str, line: str, colour: str, joined: bool
) -> list[np.ndarray]:
    """The tube's own line, and its plain twin's, which is dashed."""
    own_label = short(line) or "this tube, with its 90% interval"
    drawn = [_draw(axes, x, rows, name, color=colour, linestyle="-" if joined else "none", label=own_label)]
    if "Nu_ratio" in rows[0]:
        drawn.append(_column(_plain(rows), name))
        axes.plot(x, drawn[-1], "--" if joined else "x", color=colour if line else GREY, linewidth=1)
        if colour == PALETTE[0]:
            axes.plot([], [], "--" if joined else "x", color=GREY, linewidth=1, label="plain tube")
    return drawn


def _abscissa(key: str, sweep: Sweep) -> tuple[np.ndarray, str, list[str]]:
    """Each row's position, the axis's title, and its categories if the values are not numbers."""
    texts = [point[key] for point in sweep.labels]
    quantities = [quantity for text in texts if (quantity := split_quantity(text))]
    units = {unit for _, unit in quantities}
    if len(quantities) < len(texts) or len(units) > 1:
        categories = list(dict.fromkeys(texts))
        return np.array([categories.index(text) for text in texts], dtype=float), "", categories
    unit = units.pop() or ("deg" if key == "tube.tilt" else "")
    return np.array([number for number, _ in quantities]), f"{key} [{unit}]" if unit else key, []


def _wrapped(category: str, count: int) -> str:
    return textwrap.fill(category, width=max(42 // count, 6), max_lines=3, placeholder="…")


def _fit_axis(axes: Any, which: str, values: np.ndarray) -> None:
    finite = values[np.isfinite(values)]
    is_wide = len(finite) > 0 and finite.max() > LOGARITHMIC_SPAN * finite.min()
    scale(axes, which, values, logarithmic=bool(is_wide))
