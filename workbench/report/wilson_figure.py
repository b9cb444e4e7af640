"""The Wilson plot: the whole resistance against the tube film's, in lines that meet at the outer resistance."""

import numpy as np
from matplotlib.figure import Figure

from ..lab.wilson import WilsonPlot
from .canvas import GREY, PALETTE, columns, drawing, saved, told_apart, top_legend

SHAPES = "osD^v<>ph"
TO_KILOWATTS = 1e3


def wilson_figure(plot: WilsonPlot) -> Figure:
    """Call it inside `drawing()`. The left panel is the plot, and the right one each point's distance from its line."""
    figure, (lines, departures) = columns(2)
    names = told_apart([line.tube for line in plot.lines], 22)
    film = TO_KILOWATTS * plot.film  # with each tube's own C and n in it, so that all tubes lie on one line
    measured, outer = TO_KILOWATTS * plot.resistance, TO_KILOWATTS * np.array(plot.outer_resistances)
    reach = np.array([0, 1.05 * film.max()])
    intercepts = ["Intercept, K/kW:"]
    for resistance, flow in zip(outer, plot.outer_flows, strict=True):
        lines.plot(reach, resistance + reach, color=GREY, linewidth=0.9)
        lines.plot(0, resistance, "o", color=GREY, markerfacecolor="white", markersize=4, clip_on=False, zorder=4)
        intercepts.append(f"{resistance:.3g}" + f" at {flow:.3g} kg/s" * (len(outer) > 1))
    lines.text(0.98, 0.03, "\n".join(intercepts), transform=lines.transAxes, ha="right", va="bottom", color=GREY)
    for number, (line, name) in enumerate(zip(plot.lines, names, strict=True)):
        rows = plot.tubes == number
        look = {"color": PALETTE[number % len(PALETTE)], "marker": SHAPES[number % len(SHAPES)], "markersize": 4}
        law = f"Nu = {line.C:.3g} Re^{line.n:.3f} Pr^0.4"
        lines.plot(film[rows], measured[rows], linestyle="", label=f"{name}: {law}" if name else law, **look)
        departures.plot(plot.Re[rows] / 1e3, 100 * plot.residuals[rows], linestyle="", **look)
    lines.set(xlim=reach, ylim=(0, None), xlabel="Fitted film resistance 1/hA [K/kW]")
    lines.set_ylabel("1/UA [K/kW]" if plot.includes_wall else "1/UA less the wall [K/kW]")
    departures.axhline(0, color=GREY, linewidth=0.9)
    limit = max(0.5, 120 * np.abs(plot.residuals).max())
    departures.set(xlabel="Re / 1000", ylabel="UA above the fit [%]", ylim=(-limit, limit))
    top_legend(figure)
    return figure


def wilson_file(plot: WilsonPlot, kind: str) -> bytes:
    """The figure as a "png", "svg" or "pdf"."""
    with drawing():
        return saved(wilson_figure(plot), "wilson", kinds=(kind,), dpi=200)[f"wilson.{kind}"]
