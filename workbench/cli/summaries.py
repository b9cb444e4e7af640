"""A fit's result, for people."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .console import cell, command_line, near, say, table

if TYPE_CHECKING:
    from ..study import FitResult


def _percent(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.3g}")


def _share(value: float | None) -> int | None:
    return None if value is None else round(100 * value)


def show_leaderboard(result: "FitResult") -> None:
    say(f"\n{result.name}: {result.target}, from {len(result.problem.sample)} rows; {result.validation}")
    table(
        ["", "Model", "Left-out error %", "Largest %", "On fitted rows %", "Coverage %"],
        (
            [
                "*" * (row["model"] == result.best),
                row["model"],
                *(_percent(row[key]) for key in ("cv_mape", "cv_max", "fit_mape")),
                _share(row["coverage"]),
            ]
            for row in result.leaderboard
        ),
    )
    say(f"Chosen: {result.best}" + (f", {result.target} = {result.formula}" if result.formula else ""))
    if result.winner.fitted.uses_prior and (family := result.winner.fitted.family) and result.formula:
        say(f"Here, published stands for the {family.name} family's correlation.")
    if (short := result.best_formula) and short["formula"]:
        if short["model"] != result.best:
            say(f"Best formula: {short['model']}, {result.target} = {short['formula']}")
        if short["model"] != result.best and short["cost"] is not None:
            say(f"It misses left-out rows by {short['cv_mape']:.3g}%, against {result.cv_mape:.3g}% for {result.best}.")
        say(f"90% of the fitted rows are within {short['within']:.2g}% of the formula.")
    if result.outer:
        say(
            f"With the choice scored too: {result.outer['cv_mape']:.3g}% error, {result.outer['coverage']:.0%} coverage"
        )


def show_studies(results: Sequence["FitResult"]) -> None:
    rows = []
    for result in results:
        scores = [result.best, _percent(result.cv_mape), _share(result.coverage)]
        rows.append([result.name, result.target, len(result.problem.sample), *scores, len(result.warnings)])
    say()
    table(["Study", "Target", "Rows", "Chosen", "Left-out error %", "Coverage %", "Warnings"], rows)


def show_details(result: "FitResult") -> None:
    summary = result.to_dict()
    if summary["refit"]:
        _constants(summary["refit"]["constants"], with_published=True)
    if summary["refit"] and summary["refit"]["regimes"]:
        say()
        table(
            ["Regime", "Rows", "Published %", "Refitted %", "Refitted, left out %"],
            (
                [row["regime"], row["rows"], *map(_percent, list(row.values())[2:])]
                for row in summary["refit"]["regimes"]
            ),
        )
    if not summary["refit"] or result.best not in ("refit", "published"):
        _constants(result.parameters or (summary["best_formula"] or {}).get("parameters", {}))
    if (scatter := summary["scatter"]) and scatter["between"] is not None:
        say(
            f"The rows scatter by {scatter['between']:.2g}% between geometries, and {scatter['within']:.2g}% within "
            f"one (measured about the fitted formula {scatter['model']})."
        )
    if 1 < len(correlations := summary["correlations"] or {}) <= 8:
        say()
        table(
            ["Correlation", *correlations],
            ([name, *(round(r, 3) + 0.0 for r in row.values())] for name, row in correlations.items()),
        )
    say()
    table(
        ["Deviation", "Mean %", "Largest %", "Signed %", "R2", "Within 5%", "10%", "20%"],
        (
            [
                label,
                *(_percent(row[key]) for key in ("mean", "max", "bias")),
                row["r2"],
                *(_share(row[f"within_{n}"]) for n in (5, 10, 20)),
            ]
            for label, key in (("fitted rows", "fit"), ("left out", "left_out"))
            if (row := summary["statistics"][key])
        ),
    )
    if result.front:
        say("\nThe searched formulas, simplest first. * is the one that competes as symbolic.")
        say("Take another with --pick COMPLEXITY; the report has each in LaTeX.")
        table(
            ["", "Complexity", "Deviation %", "Formula"],
            (
                ["*" * entry["chosen"], entry["complexity"], _percent(entry["mape"]), entry["formula"]]
                for entry in result.front
            ),
        )
    say()
    for note in result.notes:
        say(f"Note: {note}")


def _constants(parameters: dict[str, dict[str, Any]], with_published: bool = False) -> None:
    rows = [
        [name, *[cell(found.get("published"), 7)] * with_published, cell(found["value"], 7), cell(found["stderr"], 3)]
        + [found["status"] if found["low"] is None else f"{cell(found['low'], 5)} to {cell(found['high'], 5)}"]
        for name, found in parameters.items()
        if found["status"] != "kept"
    ]
    if rows:
        say()
        table(["Constant", *["Published"] * with_published, "Value", "Standard error", "95% interval"], rows)


def next_command(result: "FitResult") -> str:
    """A prediction at one of the fitted rows, for the user to vary."""
    row = len(result.problem.sample) // 2
    given = [spec.name for spec in result.problem.sample.inputs if spec.default is None]
    point = [f"{name}={cell(result.problem.x[name][row : row + 1].tolist()[0])}" for name in given]
    return command_line("predict", near(str(result.folder)), *point)
