"""The look that all figures share: panels, axes, legends and files.

Make and save every figure inside `with drawing():`. Figures are plain `Figure` objects, and pyplot is never used.
"""

import io
import math
import re
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import Bbox, ScaledTranslation

from ..formula.symbols import mathtext_symbol
from ..physics import InputError

BLUE, ORANGE, GREEN, GREY = "#0b5cad", "#c8500a", "#00805e", "#6b6b6b"
PALETTE = (BLUE, ORANGE, GREEN, "#a8478a", "#b08900", "#3aa0d8", "#222222", "#8c564b")
# Shape and fill tell origins apart on paper too.
MARKERS = {"measured": ("o", True), "cfd": ("s", False), "synthetic": ("x", True)}
ORIGIN_NAMES = {"measured": "measured", "cfd": "CFD", "synthetic": "synthetic"}
MOST_POINTS = 3000  # in one picture
FEWEST_TICKS, ENOUGH_TICKS, MOST_TICKS = 3, 5, 7

# In inches. A column is as wide as a journal's, and its text can still be read on a phone.
WIDTH, COLUMN = 8.4, 3.5
LEFT, BOTTOM, TOP, RIGHT = 0.78, 0.52, 0.32, 0.16

_LOOK: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
# No style may change these: names must stay text, files the same from run to run, and panels where they were put.
_FIXED: dict[str, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "workbench",
    "axes.titley": 1.0,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": "standard",
}
_FILE_OPTIONS: dict[str, dict[str, Any]] = {
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}
_ONE_AT_A_TIME = threading.RLock()

Style = str | Path | Mapping[str, Any]


@contextmanager
def drawing(*styles: Style | None) -> Iterator[None]:
    """Draw in our own look, whatever the caller's Matplotlib settings are. They are put back afterwards.

    Each of `styles` changes the look: a dictionary of settings, a style file or the name of one of Matplotlib's.
    Matplotlib has one set of settings for the whole process, so threads take turns.
    """
    with _ONE_AT_A_TIME, matplotlib.rc_context(), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.style.use(["default", _LOOK])
        for style in filter(None, styles):
            _use_style(style)
        matplotlib.style.use(_FIXED)
        yield


def _use_style(style: Style) -> None:
    if isinstance(style, Mapping):
        matplotlib.style.use(dict(style))
    elif Path(style).is_file():  # as a Path, since Matplotlib would fetch a text that looks like an address
        try:
            settings: Any = matplotlib.rc_params_from_file(Path(style), fail_on_error=True, use_default_template=False)
            matplotlib.style.use(settings)
        except (OSError, KeyError, ValueError) as error:
            raise InputError(f"Cannot use the style file {style}: {error}") from None
    elif style in matplotlib.style.available:
        matplotlib.style.use(style)
    else:
        raise InputError(f"There is no style file {style}. Give a .mplstyle file, or a style's name such as grayscale.")


class Cell(NamedTuple):
    """A part of a picture that can be shown alone, in inches from its lower left corner."""

    left: float
    bottom: float
    width: float
    height: float


class Picture(Figure):
    """A figure that knows its panels, so that a narrow page can show them one below the other."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(figsize=(width, height))
        FigureCanvasAgg(self)  # to measure legends with
        self.cells: list[Cell] = []
        self.legend_cell: Cell | None = None
        self.remark = ""  # for its caption

    def _repr_png_(self) -> bytes:
        """A notebook shows it, though pyplot knows nothing of it."""
        with drawing():
            return saved(self, "figure", kinds=("png",), dpi=110)["figure.png"]


def panels(count: int, height: float, most_across: int = 3, width: float = WIDTH) -> tuple[Picture, list[Any]]:
    """A grid with fixed margins, since an automatic layout draws everything twice."""
    across = min(2 if count == 4 else count, most_across)
    down = math.ceil(count / across)
    figure = Picture(width, height * down)
    grid = []
    for position in range(count):
        row, place = divmod(position, across)
        cell = Cell(place * width / across, (down - 1 - row) * height, width / across, height)
        inches = Bbox.from_bounds(
            cell.left + LEFT, cell.bottom + BOTTOM, cell.width - LEFT - RIGHT, height - BOTTOM - TOP
        )
        axes = figure.add_axes(inches.transformed(figure.dpi_scale_trans - figure.transFigure).bounds)
        axes.xaxis.set_label_coords(0.5, 0, axes.transAxes + ScaledTranslation(0, -0.28, figure.dpi_scale_trans))
        axes.yaxis.set_label_coords(0, 0.5, axes.transAxes + ScaledTranslation(-0.59, 0, figure.dpi_scale_trans))
        figure.cells.append(cell)
        grid.append(axes)
    return figure, grid


def columns(count: int, height: float = 2.8) -> tuple[Picture, list[Any]]:
    """Panels that are each one column wide, at most two across."""
    return panels(count, height, most_across=2, width=COLUMN * min(count, 2))


def scale(axes: Any, which: str, values: np.ndarray, logarithmic: bool = True) -> tuple[float, float]:
    """Fit one axis around the values, with plain numbers as ticks. Returns its limits."""
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    axis = getattr(axes, f"{which}axis")
    if logarithmic and low > 0:
        margin = max((high / low) ** 0.06, 1.01)
        low, high = low / margin, high * margin
        getattr(axes, f"set_{which}scale")("log")
        axis.set_major_locator(FixedLocator(log_ticks(low, high, _length_in_ems(axes, which), which == "x")))
        axis.set_minor_locator(LogLocator(subs=range(2, 10) if high / low < 1e4 else ()))
        axis.set_minor_formatter(NullFormatter())
    else:
        margin = 0.06 * (high - low) or 0.1 * abs(high) or 1.0
        low, high = low - margin, high + margin
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick_text(value)))
    getattr(axes, f"set_{which}lim")(low, high)
    return low, high


def _tick_text(value: float) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.5g}")


def _length_in_ems(axes: Any, which: str) -> float:
    inches = axes.get_position().transformed(axes.figure.transFigure - axes.figure.dpi_scale_trans)
    return (inches.width if which == "x" else inches.height) * 72 / matplotlib.rcParams["font.size"]


def log_ticks(low: float, high: float, ems: float, is_horizontal: bool) -> list[float]:
    """Round numbers for a logarithmic axis that is so many font sizes long: the roundest of which enough have room."""
    span = math.log10(high) - math.log10(low)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    choices = [[10.0**power for power in powers[:: math.ceil(span / 5)]]]
    for multiples in ((1, 3), (1, 2, 5), (1, 2, 4), (1, 2, 3, 5), (1, 2, 4, 6), (1, 1.5, 2, 3, 5, 7)):
        choices.append([multiple * 10.0**power for power in powers for multiple in multiples])
    if span < 1:  # evenly spaced
        decade = 10.0 ** math.floor(math.log10((high - low) / 3))
        for step in (10 * decade, 5 * decade, 2 * decade, decade, decade / 2):
            choices.append([step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)])
    choices = [[tick for tick in ticks if low <= tick <= high] for ticks in choices]

    def has_room(ticks: list[float]) -> bool:
        sizes = np.array([0.6 * len(_tick_text(tick)) + 0.5 if is_horizontal else 1.5 for tick in ticks])
        gaps = np.diff(np.log10(ticks)) / span * ems
        return len(ticks) <= MOST_TICKS and bool(np.all(gaps >= (sizes[1:] + sizes[:-1]) / 2))

    best = max(filter(has_room, choices), key=lambda ticks: min(len(ticks), ENOUGH_TICKS), default=choices[0])
    thinned = [ticks[::skip] for skip in (2, 3) for ticks in choices]  # less round, but they suit wide labels
    return next((ticks for ticks in (best, *thinned) if len(ticks) >= FEWEST_TICKS and has_room(ticks)), best)


def label(axes: Any, which: str, name: str, unit: str = "", remark: str = "") -> None:
    """Name one axis by the quantity's symbol, such as p/d for "p_d". Any other name, and the unit, stay text."""
    after = (f" [{short(unit, 14)}]" if unit else "") + (f", {remark}" if remark else "")
    text = mathtext_symbol(short(name, max(36 - len(after), 14))) + after.replace("$", r"\$")
    getattr(axes, f"set_{which}label")(text, parse_math=True)


def points(
    axes: Any, x: np.ndarray, y: np.ndarray, origins: np.ndarray, colour: str = BLUE, in_legend: bool = True
) -> None:
    for origin, (marker, filled) in MARKERS.items():
        if (rows := origins == origin).any():
            shade = GREY if origin == "synthetic" else colour
            axes.plot(
                x[rows],
                y[rows],
                marker,
                color=shade,
                markerfacecolor=shade if filled else "none",
                markersize=4.5 if len(x) < 60 else 2.8,
                markeredgewidth=0.9,
                alpha=1 if len(x) < 400 else 0.5,
                label=ORIGIN_NAMES[origin] if in_legend else None,
                rasterized=len(x) > 1000,
                zorder=3,
            )


def top_legend(figure: Any, entries: Mapping[str, Any] | None = None) -> None:
    """One legend above the panels, where it covers no point. Call it last: the figure grows to hold it.

    `entries` maps texts to artists. Without it, everything that was drawn with a label is listed.
    """
    if entries is None:
        listed = [axes.get_legend_handles_labels() for axes in figure.axes]
        entries = {text: handle for handles, texts in listed for handle, text in zip(handles, texts, strict=True)}
    if not entries:
        return
    width, top = figure.get_figwidth(), figure.cells[0].bottom + figure.cells[0].height
    # Panels of a column's width may be shown alone, so their legend must fit above one of them.
    room = COLUMN if math.isclose(figure.cells[0].width, COLUMN) else width
    for across in range(min(len(entries), 6), 0, -1):
        legend = figure.legend(
            entries.values(),
            entries,
            loc="lower center",
            bbox_to_anchor=(room / 2, top - 0.04),
            bbox_transform=figure.dpi_scale_trans,
            ncols=across,
            fontsize=0.9 * matplotlib.rcParams["font.size"],
            columnspacing=1.0,
            handlelength=1.6,
            handletextpad=0.5,
            labelspacing=0.3,
            borderaxespad=0.0,
        )
        size = legend.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
        if size.width <= room - 0.1 or across == 1:
            break
        legend.remove()
    _set_height(figure, top + size.height)
    figure.legend_cell = Cell(0.0, top, room, size.height)


def _set_height(figure: Figure, height: float) -> None:
    """The panels keep their size, and their distance from the lower edge."""
    share = figure.get_figheight() / height
    for axes in figure.axes:
        box = axes.get_position()
        axes.set_position((box.x0, box.y0 * share, box.width, box.height * share))
    figure.set_figheight(height)


def short(text: str, length: int = 42) -> str:
    """A long text loses its middle, as names tend to differ at their ends."""
    text = "".join(char if char.isprintable() else " " for char in text)
    head = (length - 1) // 2
    return text if len(text) <= length else f"{text[:head]}…{text[head + 1 - length :]}"


def told_apart(names: Sequence[str], length: int) -> list[str]:
    """The names, shortened so that no two look the same."""
    texts = [short(name, length) for name in names]
    if len(set(texts)) == len(texts):
        return texts
    words = [name.split() for name in names]
    shared = set.intersection(*map(set, words))
    texts = [short(" ".join(word for word in own if word not in shared), length) for own in words]
    if all(texts) and len(set(texts)) == len(texts):
        return texts
    return [f"{number}: {short(name, length - 3)}" for number, name in enumerate(names, 1)]


def saved(figure: Figure, stem: str, kinds: Sequence[str] = ("svg", "png"), dpi: int = 130) -> dict[str, bytes]:
    """The figure as files, by name. `kinds` are among "svg", "png" and "pdf"."""
    files = {}
    for kind in kinds:
        figure.savefig(stream := io.BytesIO(), format=kind, dpi=dpi, **_FILE_OPTIONS[kind])
        content = stream.getvalue()
        if kind == "svg":  # symbols name one font, which most readers lack
            content = content.replace(b"'DejaVu Sans'\"", b"'DejaVu Sans', Verdana, sans-serif\"")
        files[f"{stem}.{kind}"] = content
    return files
