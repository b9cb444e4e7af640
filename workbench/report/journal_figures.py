"""The figures of a campaign, ready to submit. Each comes as PDF, SVG and PNG, with its numbers as CSV."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..campaigns.correlations import PLAIN_TUBE, usual_Pr_exponent
from ..campaigns.findings import described
from ..campaigns.literature import Reference, references
from ..campaigns.result import CampaignResult
from ..formula.symbols import mathtext_symbol
from ..runtime.rows import as_lists
from ..tables.writing import csv_bytes
from .canvas import GREY, PALETTE, drawing, label, saved, scale, told_apart
from .journal_canvas import DASHES, LOOK, error_bars, finish, journal_panels, markers
from .wilson_figure import wilson_figure

FOLDER = "figures"
DPI = 600
BALANCE_BAND, PLAIN_BAND = 5.0, 10.0  # percent
WIDE_PR = 1.3  # where Pr varies by more, Nu is divided by its power of Pr, or the curves would zigzag
BARS = "Error bars show one standard uncertainty, and may be smaller than the markers."


class Drawn(NamedTuple):
    title: str
    caption: str
    figure: Figure
    numbers: dict[str, Any]


class JournalFigure(NamedTuple):
    name: str
    title: str
    caption: str
    files: dict[str, bytes]

    @property
    def svg(self) -> bytes:
        return self.files[f"{FOLDER}/{self.name}.svg"]


def check_style(style: str | None) -> None:
    with drawing(style):
        pass


def journal_figures(campaign: CampaignResult, on_each: Callable[[int, int], None]) -> list[JournalFigure]:
    """Those that the campaign has the rows for."""
    figures = []
    for done, (name, draw) in enumerate(FIGURES.items()):
        on_each(done, len(FIGURES))
        with drawing(LOOK, campaign.study.spec.style):
            if drawn := draw(Plots(campaign)):
                files = saved(drawn.figure, f"{FOLDER}/{name}", kinds=("pdf", "svg", "png"), dpi=DPI)
                files[f"{FOLDER}/{name}.csv"] = csv_bytes(as_lists(drawn.numbers))
                figures.append(JournalFigure(name, drawn.title, drawn.caption, files))
    on_each(len(FIGURES), len(FIGURES))
    return figures


class Plots:
    """Draws one figure of a campaign, with the same marker for a tube in each."""

    def __init__(self, campaign: CampaignResult) -> None:
        self.campaign, self.spec = campaign, campaign.study.spec
        self.rows, self.ratios = campaign.plan.rows, campaign.plan.ratios
        self.markers = markers(self.rows.tube_names, campaign.plan.plain)
        self.names = _legend_names(campaign)
        self.legend: dict[str, Any] = {}

    def heat_balance(self) -> Drawn | None:
        imbalance = np.array(self.rows.columns.get("imbalance_percent", [np.nan]))
        if imbalance.dtype != float or not (among := np.isfinite(imbalance * self.rows.measured.Re)).any():
            return None
        figure, (axes,) = journal_panels(1, self.spec.width)
        self._tubes(axes, self.rows.tubes[among], self.rows.measured.Re[among], imbalance[among])
        bands = self.spec.bands or [BALANCE_BAND]
        axes.axhline(0, color=GREY)
        for band, dashes in zip(bands, DASHES, strict=False):
            axes.axhline(-band, color=GREY, linestyle=dashes)
            self.legend[f"±{band:g}%"] = axes.axhline(band, color=GREY, linestyle=dashes)
        self._against_Re(axes, among)
        scale(axes, "y", np.r_[imbalance[among], -max(bands), max(bands)], logarithmic=False)
        axes.set_ylabel("Heat imbalance, %")
        finish(figure, self.legend)
        caption = "The heat supplied less the heat that the fluid received, in percent of the heat supplied."
        return Drawn("Heat balance", caption, figure, self._numbers({"imbalance_percent": imbalance}, among))

    def wilson(self) -> Drawn | None:
        plot = self.rows.reduction.wilson if self.rows.reduction else None
        if plot is None:
            return None
        tubes = [plot.lines[number].tube for number in plot.tubes]
        numbers = {"tube": tubes, "Re": plot.Re, "1/hA [K/W]": plot.film, "1/UA [K/W]": plot.resistance}
        caption = "The whole resistance against that of the tube's film, and each row's distance from its line."
        return Drawn("Wilson plot", caption, wilson_figure(plot), numbers)

    def plain_tube(self) -> Drawn | None:
        measured, plain = self.rows.measured, self.rows.plain.rows
        outputs = [name for name in self.rows.outputs if (plain & measured.has(name)).any()]
        outputs = [name for name in outputs if name != "Nu" or self.rows.has_Pr]
        if not outputs:
            return None
        figure, grid = journal_panels(len(outputs), self.spec.width, aspect=0.64)
        numbers: dict[str, np.ndarray] = {}
        for axes, output in zip(grid, outputs, strict=True):
            among = plain & measured.has(output)
            power = self._Pr_power(output, always=True)
            y, u = (values / measured.known_Pr**power for values in self._with_uncertainty(output))
            self._tubes(axes, self.rows.tubes[among], measured.Re[among], y[among], u[among])
            extent = [y[among]]
            numbers |= {output: measured.results[output], f"u_{output}": self.ratios.uncertainty(output)}
            for reference in references(output, self.rows.length_over_bore):
                if (own := among & reference.covers(measured.Re)).any():
                    extent += self._reference_curve(axes, reference, among, power)
                    values = reference.formula(measured.Re, measured.known_Pr)
                    numbers[f"{output} of {reference.name}"] = np.where(own, values, np.nan)
            self._against_Re(axes, among)
            scale(axes, "y", np.concatenate(extent))
            _label_result(axes, output, power)
        finish(figure, dict(sorted(self.legend.items(), key=lambda entry: entry[0].startswith("±"))))
        caption = f"The plain tube against the standard correlations. {BARS}"
        return Drawn("The plain tube's check", caption, figure, self._numbers(numbers, plain))

    def _reference_curve(self, axes: Any, reference: Reference, among: np.ndarray, power: float) -> list[np.ndarray]:
        """Draw it with its bands, and give the values that the axis must hold."""
        Re, Pr = self.rows.measured.Re[among], self.rows.measured.known_Pr[among]
        line_Re = np.geomspace(Re.min() / 1.05, Re.max() * 1.05, 200)
        line_Pr = np.geomspace(Pr[Re.argmin()], Pr[Re.argmax()], 200)  # Pr drifts with the flow
        line_Re, line_Pr = line_Re[reference.covers(line_Re)], line_Pr[reference.covers(line_Re)]
        line = reference.formula(line_Re, line_Pr) / line_Pr**power
        colour = PALETTE[sum(not text.startswith("±") for text in self.legend) - 1]
        (self.legend[reference.name],) = axes.plot(line_Re, line, color=colour, linewidth=1)
        if reference.is_only_a_floor:
            return [line]
        bands = self.spec.bands or [PLAIN_BAND]
        self._bands(axes, line_Re, line, bands)
        return [line * (1 - max(bands) / 100), line * (1 + max(bands) / 100)]

    def nusselt(self) -> Drawn | None:
        return self._quantities(["Nu"], "Nusselt number", "The Nusselt number of every tube.")

    def friction(self) -> Drawn | None:
        return self._quantities(["f_darcy"], "Friction factor", "The Darcy friction factor of every tube.")

    def ratios_to_plain(self) -> Drawn | None:
        caption = f"Each insert over {self._reference} at the same Re and Pr."
        return self._quantities(["Nu_ratio", "f_ratio"], "Ratios to the plain tube", caption)

    def performance(self) -> Drawn | None:
        caption = (
            f"(a) The thermal enhancement factor, (Nu/Nu₀)/(f/f₀)^(1/3), at the same Re. (b) R3, the insert's Nu over "
            f"that of {self._reference} at the same pumping power. Above 1, the insert pays."
        )
        return self._quantities(["tef", "R3"], "Performance", caption)

    def parity(self) -> Drawn | None:
        laws = [law for law in self.campaign.journal_correlations if law.of != PLAIN_TUBE]
        outputs = [name for name in self.rows.outputs if any(law.name == name for law in laws)]
        if not outputs:
            return None
        figure, grid = journal_panels(len(outputs), self.spec.width, aspect=0.85)
        numbers: dict[str, list[Any]] = {"tube": [], "quantity": [], "measured": [], "correlation": []}
        for axes, output in zip(grid, outputs, strict=True):
            own = [law for law in laws if law.name == output]
            tubes = np.concatenate([law.tubes for law in own])
            x, y = np.concatenate([law.measured for law in own]), np.concatenate([law.predicted for law in own])
            self._tubes(axes, tubes, x, y)
            scale(axes, "x", np.r_[x, y])
            ends = np.array(scale(axes, "y", np.r_[x, y]))
            axes.set_yticks([tick for tick in axes.get_xticks() if ends[0] <= tick <= ends[1]])
            axes.plot(ends, ends, color=GREY)
            bands = self.spec.bands or [max(law.within_percent for law in own)]
            lines = self._bands(axes, ends, ends, bands, in_legend=False)
            axes.legend(lines.values(), lines, loc="lower right")
            label(axes, "x", output, remark="measured" if "measured" in self.rows.dataset.origins else "data")
            label(axes, "y", output, remark="correlation")
            for key, values in zip(numbers, (tubes, [output] * len(x), x, y), strict=True):
                numbers[key] += list(np.asarray(values).tolist())
        finish(figure, self.legend)
        return Drawn("Parity", "The inserts' power laws against the rows that they were fitted to.", figure, numbers)

    @property
    def _reference(self) -> str:
        return "the plain tube" if self.campaign.plan.plain_tube.is_measured else "a standard smooth pipe"

    def _quantities(self, names: list[str], title: str, caption: str) -> Drawn | None:
        """A panel for each, against Re. The plain tube stands among the results, and is the line at 1 of a ratio."""
        names = [name for name in names if name in self.ratios.values]
        is_ratio = not set(names) & set(self.rows.outputs)
        shown = self.rows.inserts if is_ratio else np.ones(len(self.rows.tubes), dtype=bool)
        names = [name for name in names if (self.ratios.values[name][shown & self.campaign.trusted(name)] > 0).any()]
        if not names:
            return None
        figure, grid = journal_panels(len(names), self.spec.width, aspect=0.8 if len(names) == 1 else 0.66)
        numbers = {}
        for axes, name in zip(grid, names, strict=True):
            power = self._Pr_power(name)
            y, u = (values / self.rows.measured.known_Pr**power for values in self._with_uncertainty(name))
            among = shown & self.campaign.trusted(name) & np.isfinite(y) & (self.rows.measured.Re > 0)
            self._tubes(axes, self.rows.tubes[among], self.rows.measured.Re[among], y[among], u[among], joined=True)
            self._against_Re(axes, among)
            extent = np.r_[np.maximum(y - u, y / 2)[among], np.minimum(y + u, 2 * y)[among]]
            if name in ("tef", "R3"):
                axes.axhline(1, color=GREY, linestyle="--")
                extent = np.r_[extent, 1.0]
            scale(axes, "y", extent, logarithmic=not is_ratio or extent.max() > 5 * extent.min())
            _label_result(axes, name, power)
            for key, values in zip((name, f"u_{name}"), self._with_uncertainty(name), strict=True):
                numbers[key] = np.where(among, values, np.nan)
            if power:
                numbers[f"Nu/Pr^{power:.3g}"] = y
        finish(figure, self.legend)
        if not all(self.campaign.trusted(name)[shown].all() for name in names):
            caption += " Rows that were set aside as suspected slips are not shown."
        return Drawn(title, f"{caption} {BARS}", figure, self._numbers(numbers, shown))

    def _with_uncertainty(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        return self.ratios.values[name], self.ratios.uncertainty(name)

    def _Pr_power(self, name: str, always: bool = False) -> float:
        Pr, Re = self.rows.measured.known_Pr, self.rows.measured.Re
        if name != "Nu" or Pr.max() < (1.05 if always else WIDE_PR) * Pr.min():
            return 0.0
        return usual_Pr_exponent(Re)

    def _tubes(
        self,
        axes: Any,
        tubes: np.ndarray,
        x: np.ndarray,
        y: np.ndarray,
        u: np.ndarray | None = None,
        joined: bool = False,
    ) -> None:
        for tube, marker in self.markers.items():
            own = np.flatnonzero((tubes == tube) & np.isfinite(y))
            own = own[np.argsort(x[own])]
            if not len(own):
                continue
            if u is not None:
                error_bars(axes, x[own], y[own], u[own], marker.colour)
            if joined and (np.diff(np.log(x[own])) > 0.02).all():  # repeats would only make a scribble
                axes.plot(x[own], y[own], color=marker.colour, linewidth=0.4, alpha=0.6)
            (self.legend[self.names[tube]],) = axes.plot(x[own], y[own], zorder=3, **marker.keywords())

    def _bands(
        self, axes: Any, x: np.ndarray, y: np.ndarray, bands: Sequence[float], in_legend: bool = True
    ) -> dict[str, Any]:
        lines = {}
        for band, dashes in zip(bands, DASHES, strict=False):
            for sign in (-1, 1):
                (lines[f"±{band:g}%"],) = axes.plot(x, y * (1 + sign * band / 100), color=GREY, linestyle=dashes)
        self.legend |= lines if in_legend else {}
        return lines

    def _against_Re(self, axes: Any, among: np.ndarray) -> None:
        scale(axes, "x", self.rows.measured.Re[among])
        label(axes, "x", "Re")

    def _numbers(self, columns: dict[str, np.ndarray], among: np.ndarray) -> dict[str, np.ndarray]:
        flow = {"Re": self.rows.measured.Re} | ({"Pr": self.rows.measured.Pr} if self.rows.has_Pr else {})
        return {name: values[among] for name, values in {"tube": self.rows.tubes, **flow, **columns}.items()}


FIGURES: dict[str, Callable[[Plots], Drawn | None]] = {
    "heat-balance": Plots.heat_balance,
    "wilson": Plots.wilson,
    "plain-tube": Plots.plain_tube,
    "nusselt": Plots.nusselt,
    "friction": Plots.friction,
    "ratios": Plots.ratios_to_plain,
    "performance": Plots.performance,
    "parity": Plots.parity,
}


def _label_result(axes: Any, name: str, Pr_power: float) -> None:
    if Pr_power:
        exponent = "0.4" if Pr_power == 0.4 else "1/3"
        axes.set_ylabel(rf"{mathtext_symbol(name)[:-1]}/\mathrm{{Pr}}^{{{exponent}}}$", parse_math=True)
    else:
        label(axes, "y", name)


def _legend_names(campaign: CampaignResult) -> dict[str, str]:
    """A reader wants a tube's sizes beside its label, where they are short and tell it from the others."""
    rows = campaign.plan.rows
    sizes = {tube["tube"]: tube["geometry"] for tube in campaign.tubes}
    units = {x.name: x.unit for x in rows.dataset.inputs if len({own.get(x.name) for own in sizes.values()}) > 1}
    texts = {tube: described({k: v for k, v in own.items() if k in units}, units) for tube, own in sizes.items()}
    if not all(texts.values()) or len(set(texts.values())) < len(texts) or max(map(len, texts.values())) > 30:
        texts = {}
    names = []
    for tube in rows.tube_names:
        text = texts[tube].replace(" = ", "=") if tube in texts else tube
        names.append(f"{tube}: {text}" if len(tube) <= 6 and tube in texts and text != tube else text)
    return dict(zip(rows.tube_names, told_apart(names, 38), strict=True))
