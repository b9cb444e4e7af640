"""The `score` command."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from .console import cell, near, print_json, say, table, tell, warn
from .options import (
    Decimal,
    Encoding,
    Friction,
    Group,
    Ignore,
    Json,
    LeaveOut,
    Sheet,
    Units,
    Where,
    argument,
    assignments,
    option,
)

MOST_GEOMETRIES = 30  # on the screen; the file has all


def score(
    data: Annotated[str, argument("DATA", "A table of results, or a curated data set.")],
    target: Annotated[str, option("The column to compare with, such as Nu or f_darcy.", "COL")],
    words: Annotated[
        list[str] | None,
        argument(
            "[MODEL]... [NAME=VALUE]...",
            "Families, correlations or fits' folders (default: every correlation that the columns allow), "
            "and what the table lacks, as in Pr=0.7.",
        ),
    ] = None,
    group: Group = None,
    where: Where = None,
    friction: Friction = None,
    unit: Units = None,
    ignore: Ignore = None,
    leave_out: LeaveOut = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    out: Annotated[
        Path | None, option("The folder for the tables and the plot. Default: results/DATA-TARGET-score.", "DIR")
    ] = None,
    as_json: Json = False,
) -> None:
    """Score published correlations or your own fits against a table."""
    from ..api.folders import write_folder
    from ..api.scoring import FIGURE_FILE, GEOMETRY_FILE, TABLE_FILE, score_files, score_table
    from ..api.stored import RESULTS
    from ..api.studies import folder_name
    from ..runtime.rows import split_assignments

    constants = [word for word in words or [] if "=" in word and not Path(word).exists()]
    models = [word for word in words or [] if word not in constants]
    scores = score_table(
        data,
        target,
        models,
        define=split_assignments(constants),
        group=group,
        where=assignments(where),
        friction=friction,
        unit=assignments(unit),
        ignore=ignore,
        leave_out=leave_out,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    folder = out or RESULTS / folder_name(data, f"{target}-score")
    write_folder(folder, score_files(scores))
    for note in scores.notes:
        tell(f"Note: {note}")
    if as_json:
        warn(scores.warnings)
        tell(f"Plot: {near(folder / FIGURE_FILE)}")
        print_json(scores.rows)
        return
    _show_overall(scores.rows, shows_all=bool(models))
    _show_by_geometry(scores.rows[: 2 if scores.verdict else 1])
    say("\nThe offset is the table's value over the model's. Coverage is the share of rows inside its 90% interval.")
    if scores.verdict:
        say(scores.verdict)
    warn(scores.warnings)
    say(f"Plot: {near(folder / FIGURE_FILE)}\nTables: {near(folder / TABLE_FILE)} and {GEOMETRY_FILE}")


def _show_overall(rows: Sequence[Mapping[str, Any]], shows_all: bool) -> None:
    shown = [row for row in rows if shows_all or row["rows_in_range"] or row is rows[0]]
    body = []
    for row in shown:
        interval = "-" if row["offset_low"] is None else f"{cell(row['offset_low'])} to {cell(row['offset_high'])}"
        coverage = "-" if row["coverage"] is None else f"{row['coverage']:.0%}"
        body.append([row["model"], row["rows"], row["rows_in_range"], row["mape"], row["offset"], interval, coverage])
    table(["model", "rows", "in range", "error, %", "offset", "90% interval", "coverage"], body)
    if len(shown) < len(rows):
        say(f"No row is in the range of: {', '.join(row['model'] for row in rows if row not in shown)}.")


def _show_by_geometry(rows: Sequence[Mapping[str, Any]]) -> None:
    first, *others = rows
    if not 1 < len(first["by_geometry"]) <= MOST_GEOMETRIES:
        return
    headers = {"geometry": "geometry", "rows": "rows", "rows_in_range": "in range", "mape": "error, %"}
    headers |= {"offset": "offset"} | ({"difference": f"error less that of {others[0]['model']}"} if others else {})
    say(f"\n{first['model']}, by geometry:")
    table(list(headers.values()), ([entry.get(key) for key in headers] for entry in first["by_geometry"]))


COMMANDS = (score,)
