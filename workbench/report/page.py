"""The HTML report of a fit or a campaign: one file that needs no network and no script."""

import math
from collections.abc import Callable, Collection, Sequence
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
from markupsafe import escape

from .. import __version__
from ..models.sample import percent_errors
from ..physics.correlation import outside
from ..runtime.space import Input
from ..study import FitResult
from ..study.outcome import Outcome
from . import curve_figures, effect_figures, fit_figures, wording
from .campaign_view import CampaignView, ShownCorrelation
from .canvas import Cell, Picture, drawing, saved
from .equations import Equations, equations, formula_of, span, traced_outputs
from .series import central_point, central_row
from .templates import rendered

EXPLORER = "explorer.html"  # beside the report
FIGURES: dict[str, Callable[[FitResult], Picture | None]] = {
    "curves": curve_figures.curves,
    "parity": fit_figures.parity,
    "left-out": curve_figures.left_out,
    "residuals": fit_figures.residuals,
    "effects": effect_figures.effects,
    "front": fit_figures.front,
}
OF_A_CAMPAIGN = ("residuals", "effects")  # it has figures of its own, and little time
POINTS_PER_INCH = 72


class Image(NamedTuple):
    """A figure, with the SVG view box of each part. The page lays the parts out to suit its width."""

    svg: bytes
    width: float
    height: float
    panels: list[str]
    legend: str | None
    remark: str


class Printed(NamedTuple):
    """A candidate's formula."""

    outcome: Outcome
    equations: Equations | None
    departure: float  # its largest difference from the winner on the rows, in percent


def report_files(title: str, results: Sequence[FitResult]) -> dict[str, bytes]:
    """A fit's report, and each of its figures as SVG and PNG, by file name."""
    files: dict[str, bytes] = {}
    sections = []
    for number, result in enumerate(results, 1):
        images = _draw(result, FIGURES, "figures/{}" + (f"-{number}" if len(results) > 1 else ""), files)
        formulas = _printed(result, [result.winner, result.short_formula])
        sections.append(_section(result) | {"images": images, "formulas": formulas})
    page = _page(
        "fit.html",
        title,
        sections,
        columns=results[0].problem.columns,
        uses=wording.uses_of_columns(results),
        warnings=wording.for_all_or_named(results, [result.warnings for result in results]),
        caveats=wording.for_all_or_named(results, [result.score_caveats for result in results]),
        validations=wording.for_all_or_named(results, [[result.validation] for result in results]),
        ranges=wording.ranges_in_words(results),
    )
    return files | {"report.html": page.encode()}


def campaign_page(view: CampaignView, results: Sequence[FitResult]) -> dict[str, bytes]:
    """A campaign's report, and the figures of its fits' errors, by file name."""
    files: dict[str, bytes] = {}
    sections = []
    for result in results:
        images = _draw(result, OF_A_CAMPAIGN, f"figures/fit/{{}}-{result.target}", files)
        sections.append(_section(result) | {"images": images, "formulas": _printed(result, [result.winner])})
    correlations = [_worked_correlation(correlation, results) for correlation in view.correlations]
    uses = {column["name"]: column["role"] for column in view.columns if column["role"] != "unused"}
    page = _page(
        "campaign.html", view.title, sections, view=view, correlations=correlations, columns=view.columns, uses=uses
    )
    return files | {"report.html": page.encode()}


def _page(template: str, title: str, sections: list[dict[str, Any]], **values: Any) -> str:
    results = [section["result"] for section in sections]
    page = rendered(
        template, title=title, sections=sections, results=results, explorer=EXPLORER, version=__version__, **values
    )
    for result in results:  # a report gets mailed, and its messages should not tell of the sender's folders
        source = result.problem.source
        page = page.replace(escape(source), escape(PureWindowsPath(source).name))
    return page


def _section(result: FitResult) -> dict[str, Any]:
    point = central_point(result)
    return {
        "result": result,
        "summary": result.to_dict(),
        "candidates": wording.candidates_in_words(result),
        "rows": wording.rows_in_words(result),
        "effects": wording.effects_in_words(result),
        "accuracy": wording.accuracy_in_words(result),
        "point": point,
        "answer": {name: values[0] for name, values in result.predict(**_as_rows(point)).items()},
        "given": float(result.problem.sample.y[central_row(result)]),
    }


def _as_rows(point: dict[str, Any]) -> dict[str, list[Any]]:
    """As a table of one row, at which a model with no value gives NaN and raises nothing."""
    return {name: [value] for name, value in point.items()}


def _draw(result: FitResult, names: Collection[str], stem: str, files: dict[str, bytes]) -> dict[str, Image]:
    """The named figures that suit this result. Their files are added to `files`."""
    images = {}
    with drawing():
        for name, draw in FIGURES.items():
            if name in names and (figure := draw(result)):
                files |= saved(figure, stem.format(name), dpi=150)
                images[name] = _image(figure, files[f"{stem.format(name)}.svg"])
    return images


def _image(figure: Picture, svg: bytes) -> Image:
    width, height = figure.get_size_inches()

    def view_box(cell: Cell) -> str:
        box = (cell.left, height - cell.bottom - cell.height, cell.width, cell.height)
        return " ".join(f"{POINTS_PER_INCH * inches:.1f}" for inches in box)

    legend = view_box(figure.legend_cell) if figure.legend_cell else None
    panels = [view_box(cell) for cell in figure.cells]
    return Image(svg, POINTS_PER_INCH * width, POINTS_PER_INCH * height, panels, legend, figure.remark)


def _printed(result: FitResult, outcomes: Sequence[Outcome | None]) -> list[Printed]:
    """Each of these candidates that is a formula, once."""
    printed = []
    for outcome in {each.name: each for each in outcomes if each and each.is_formula}.values():
        family = outcome.fitted.family or result.problem.sample.family
        worked = equations(
            result.target,
            formula_of(outcome.fitted.node),
            unit=result.problem.unit,
            inputs=result.model.fits[0].inputs,
            point=central_point(result),
            originals=traced_outputs(family) if family and outcome.fitted.uses_prior else (),
        )
        differences = percent_errors(outcome.in_sample, result.winner.in_sample)[result.problem.scored]
        printed.append(Printed(outcome, worked, float(np.abs(differences).max())))
    return printed


def _worked_correlation(correlation: ShownCorrelation, results: Sequence[FitResult]) -> dict[str, Any]:
    """At a row within its ranges if a fit has the same result, and else in the middle of those ranges."""
    aliases = {spec.name: spec.aliases for result in results for spec in result.problem.sample.inputs}
    inputs = [
        Input(name, correlation.units.get(name, ""), low, high, aliases=aliases.get(name, ()))
        for name, (low, high) in correlation.ranges.items()
    ]
    point: dict[str, Any] = {spec.name: _middle(spec.low, spec.high) for spec in inputs}
    for name, levels in correlation.levels.items():
        inputs.append(Input(name, levels=levels))
        point[name] = levels[0]
    model_gives = None
    for result in results if correlation.of == "inserts" else ():
        within = result.problem.scored.copy()
        for spec in inputs:
            if not spec.levels and spec.name in result.problem.x:
                within &= ~outside(result.problem.x[spec.name], (spec.low, spec.high))
        if result.target == correlation.name and within.any():
            row = central_point(result, within)
            point, model_gives = point | row, result.predict(**_as_rows(row))[result.target][0]
    worked = equations(correlation.name, correlation.expr, unit="", inputs=inputs, point=point)
    flow = next((f"Re {span(spec)}" for spec in inputs if spec.name == "Re"), "")
    return {"about": correlation, "equations": worked, "model_gives": model_gives, "flow": flow}


def _middle(low: float, high: float) -> float:
    return float(f"{math.sqrt(low * high) if low > 0 else (low + high) / 2:.3g}")
