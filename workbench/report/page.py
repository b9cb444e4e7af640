"""The HTML report: one file that needs no network and no script."""

import base64
from collections import Counter
from collections.abc import Sequence
from typing import Any

from .. import __version__
from ..runtime.fitted_output import basis_of
from ..study import FitResult
from . import curve_figures, effect_figures, fit_figures
from .canvas import ORIGIN_NAMES, drawing, saved
from .templates import rendered

EXPLORER = "explorer.html"  # beside the report
FIGURES = {
    "parity": fit_figures.parity,
    "left-out": curve_figures.left_out,
    "curves": curve_figures.curves,
    "effects": effect_figures.effects,
    "residuals": fit_figures.residuals,
    "front": fit_figures.front,
}


def report_files(title: str, results: Sequence[FitResult]) -> dict[str, bytes]:
    """The report, and each of its figures as SVG and PNG, by file name."""
    files: dict[str, bytes] = {}
    sections = []
    with drawing():
        for number, result in enumerate(results, 1):
            images = {}
            for name, draw in FIGURES.items():
                if figure := draw(result):
                    stem = f"figures/{name}" + (f"-{number}" if len(results) > 1 else "")
                    files |= saved(figure, stem)
                    images[name] = "data:image/svg+xml;base64," + base64.b64encode(files[f"{stem}.svg"]).decode()
            sections.append(_section(result) | {"images": images})
    page = rendered("report.html", title=title, sections=sections, explorer=EXPLORER, version=__version__)
    return files | {"report.html": page.encode()}


def _section(result: FitResult) -> dict[str, Any]:
    outcomes = [result.winner, result.short_formula, *(result.outcomes[row["model"]] for row in result.leaderboard)]
    printable = next((outcome for outcome in outcomes if outcome and outcome.formula), None)
    origins = Counter(result.problem.origins)
    return {
        "result": result,
        "summary": result.to_dict(),
        "printable": printable,
        "inputs": result.model.fits[0].inputs,
        "held": effect_figures.central_point(result),
        "origins": ", ".join(f"{count} {ORIGIN_NAMES[origin]}" for origin, count in origins.items()),
        "parts": _published_equations(result),
    }


def _published_equations(result: FitResult) -> list[Any]:
    family = result.model.family
    is_used = any(outcome.fitted.uses_prior for outcome in result.outcomes.values())
    if not (family and is_used and result.target in family.outputs):
        return []
    return [part for output in sorted(basis_of(result.target)) for part in family.parts.get(output, ())]
