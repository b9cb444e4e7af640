"""The figures by which a fit is judged."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..models.published import family_prior, has_prior
from ..models.sample import percent_errors
from ..runtime.program import run
from ..study import FitResult
from .canvas import BLUE, GREEN, GREY, ORANGE, panels, points, scale, short, top_legend

MOST_POINTS = 3000
MOST_CURVES = 9
MOST_RESIDUAL_PANELS = 12
STEADY = 0.02  # along a curve, another input may wander by this share


class FitFigures:
    def __init__(self, result: FitResult) -> None:
        self.result, self.problem = result, result.problem
        self.y, self.is_log = self.problem.sample.y, self.problem.sample.is_log
        winner = result.winner
        self.predicted = winner.in_sample if winner.left_out is None else winner.left_out
        self.kind = "fitted" if winner.left_out is None else "left-out"
        self.shown = np.zeros(len(self.y), dtype=bool)
        self.shown[np.random.default_rng(0).permutation(len(self.y))[:MOST_POINTS]] = True
        self.units = {spec.name: spec.unit for spec in self.problem.sample.inputs} | {result.target: self.problem.unit}

    def _label(self, name: str) -> str:
        return short(f"{name} [{self.units[name]}]" if self.units[name] else name, 36)

    def parity(self) -> Figure:
        figure, (axes,) = panels(1, 4.3, width=4.8)
        rows = self.shown & self.problem.scored
        both = np.r_[self.y[rows], self.predicted[rows]]
        line = np.array([scale(axes, which, both, self.is_log) for which in "xy"][0])
        line = line if self.is_log else np.linspace(line[0], line[1], 101)
        for share, shade in ((0.2, "#eaf1f8"), (0.1, "#cfe0f1")):
            axes.fill_between(line, line * (1 - share), line * (1 + share), color=shade, lw=0, label=f"±{share:.0%}")
        axes.plot(line, line, color=GREY, lw=0.8)
        points(axes, self.y[rows], self.predicted[rows], self.problem.origins[rows])
        label = self._label(self.result.target)
        axes.set(xlabel=f"{label}, data", ylabel=f"{label}, {self.kind} prediction")
        axes.legend(loc="upper left")
        return figure

    def residuals(self) -> Figure:
        specs = [spec for spec in self.problem.sample.inputs if spec.levels or spec.low < spec.high]
        specs = specs[:MOST_RESIDUAL_PANELS] or list(self.problem.sample.inputs[:1])
        figure, grid = panels(len(specs), 2.5, legend=0.15)
        rows = self.shown & self.problem.scored
        errors = percent_errors(self.predicted, self.y)[rows]
        for axes, spec in zip(grid, specs, strict=True):
            x = self.problem.x[spec.name][rows]
            if spec.levels:
                x = np.searchsorted(np.array(spec.levels, dtype=object), x)
                axes.set_xticks(range(len(spec.levels)), [short(level, 11) for level in spec.levels])
                axes.set_xlim(-0.5, len(spec.levels) - 0.5)
            else:
                scale(axes, "x", x)
            scale(axes, "y", np.r_[errors, -errors], False)
            axes.axhline(0, color=GREY, lw=0.8)
            points(axes, x, errors, self.problem.origins[rows])
            axes.set(xlabel=self._label(spec.name), ylabel=f"{self.kind} error, %")
        top_legend(figure)
        return figure

    def curves(self) -> Figure | None:
        sweep, labels = self.problem.geometries.sweep, self.problem.geometries.labels
        if sweep is None:
            return None
        names, x = list(dict.fromkeys(labels[self.problem.scored])), self.problem.x[sweep]
        names = names[:: -(-len(names) // MOST_CURVES)]
        curves = {name: rows for name in names if len(np.unique(x[rows := labels == name])) > 1}
        if 2 * len(curves) <= len(names):  # single points, which make one picture
            curves = {"": np.ones(len(x), dtype=bool)}
        figure, grid = panels(len(curves), 2.7 if len(curves) > 1 else 3.6, legend=0.25)
        for axes, (name, rows) in zip(grid, curves.items(), strict=True):
            chosen = np.flatnonzero(rows)
            self._curve(axes, chosen[:: -(-len(chosen) // MOST_POINTS)], sweep)
            axes.set(title=short(name, 34), xlabel=self._label(sweep), ylabel=self._label(self.result.target))
        top_legend(figure)
        return figure

    def _curve(self, axes: Any, rows: np.ndarray, sweep: str) -> None:
        x, target, sample = (
            {name: values[rows] for name, values in self.problem.x.items()},
            self.result.target,
            self.problem.sample,
        )
        others = [values for name, values in x.items() if name != sweep]
        steady = all(len(set(v)) == 1 if v.dtype == object else np.ptp(v) <= STEADY * np.abs(v).max() for v in others)
        along = x[sweep]
        ends = scale(axes, "x", along)
        if steady:
            spacing = np.geomspace if along.min() > 0 else np.linspace
            x = {name: np.repeat(values[len(values) // 2 :][:1], 120) for name, values in x.items()}
            x[sweep] = spacing(along.min(), along.max(), 120)
        answer = self.result.predict(**x)
        value, low, high = (answer[target + end] for end in ("", "_low", "_high"))
        dense = len(value) > 400
        if steady:
            axes.fill_between(x[sweep], low, high, color=ORANGE, alpha=0.16, lw=0, label="90% interval")
        else:  # other inputs change from row to row, so the model is drawn at each row
            stems = np.c_[low, high, low * np.nan].ravel()
            axes.plot(np.repeat(along, 3), stems, color=ORANGE, alpha=0.25, label="90% interval", rasterized=dense)
        axes.plot(x[sweep], value, "-" if steady else "_", color=ORANGE, label="model", rasterized=dense)
        visible = [
            self.y[rows],
            np.maximum(low, value / 3) if self.is_log else low,
            np.minimum(high, 3 * value) if self.is_log else high,
        ]
        if has_prior(sample):
            visible.append(published := run(family_prior(sample, False).program(), x))
            axes.plot(
                x[sweep], published, "--" if steady else "+", color=GREEN, lw=1.1, label="published", rasterized=dense
            )
        for name in ("Re_cl", "Re_ct") if steady and sweep == "Re" else ():
            if name in answer and ends[0] < (Re := answer[name][0]) < ends[1]:
                axes.axvline(Re, color=GREY, lw=0.8, ls=":")
                axes.text(
                    Re,
                    0.98,
                    f"Re_{name[3:].upper()} ",
                    transform=axes.get_xaxis_transform(),
                    ha="right",
                    va="top",
                    color=GREY,
                    size=8,
                )
        points(axes, along, self.y[rows], self.problem.origins[rows])
        scale(axes, "y", np.concatenate(visible), self.is_log)

    def front(self) -> Figure | None:
        if len(front := self.result.front) < 2:
            return None
        figure, (axes,) = panels(1, 2.8, width=5.6)
        complexity, error = np.array([[entry["complexity"], entry["mape"]] for entry in front]).T
        axes.plot(complexity, error, "o-", color=BLUE, drawstyle="steps-post", markersize=4)
        chosen = [entry["chosen"] for entry in front]
        axes.plot(complexity[chosen], error[chosen], "o", color=ORANGE, markersize=11, fillstyle="none", label="chosen")
        scale(axes, "y", error)
        axes.set(xlabel="complexity", ylabel="mean deviation on the fitted rows, %")
        axes.legend()
        return figure
