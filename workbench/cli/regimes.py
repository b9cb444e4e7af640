"""The `regimes` command."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from .console import cell, command_line, near, print_json, save_rows, say, table, tell, warn
from .options import (
    Decimal,
    Definitions,
    Encoding,
    Group,
    Ignore,
    Json,
    LeaveOut,
    Origin,
    Sheet,
    Units,
    Where,
    argument,
    option,
)

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def regimes(
    data: Annotated[str, argument("DATA", "A table of friction against Re, or a curated data set.")],
    target: Annotated[str, option("The column of the friction factor, Darcy or Fanning.", "COL")],
    define: Definitions = None,
    group: Group = None,
    family: Annotated[
        str | None, option("The tubes' family, to read them by, or none. Default: wire-coil, if it fits.", "NAME")
    ] = None,
    where: Where = None,
    friction: Annotated[str | None, option("What a column called f holds. It moves no limit.", "darcy|fanning")] = None,
    origin: Origin = None,
    unit: Units = None,
    ignore: Ignore = None,
    leave_out: LeaveOut = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    out: Annotated[
        Path | None, option("The folder for the table and the plot. Default: results/DATA-regimes.", "DIR")
    ] = None,
    output: Annotated[Path | None, option("Also write the table to a .csv, .tsv or .xlsx file.", "FILE")] = None,
    as_json: Json = False,
) -> None:
    """Find where each geometry's flow leaves the laminar regime and becomes turbulent."""
    from ..api import regime_finding
    from ..api.regime_finding import FIGURE_FILE, TABLE_FILE
    from ..runtime.rows import split_assignments

    if out and not output and out.suffix.lower() in TABLE_SUFFIXES:  # as in the commands that write only rows
        out, output = None, out
    folder = out or regime_finding.default_folder(data)
    found = regime_finding.regimes(
        data,
        target,
        define=split_assignments(define or []),
        group=group,
        family=family,
        where=where,
        friction=friction,
        origin=origin,
        unit=unit,
        ignore=ignore,
        leave_out=leave_out,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        out=folder,
    )
    rows = found.attrs["rows"]
    if output:
        save_rows(found.astype(object).where(found.notna(), None).to_dict("list"), output, Path(data))
    for note in found.attrs["notes"]:
        tell(f"Note: {note}")
    warn(found.attrs["warnings"])
    if as_json:
        tell(f"Plot: {near(folder / FIGURE_FILE)}")
        print_json(rows)
        return
    _show(rows)
    say(f"\nPlot: {near(folder / FIGURE_FILE)}\nTable: {near(folder / TABLE_FILE)}")
    if sum(row["Re_cl"] is not None for row in rows) >= 3:
        say(f"Next: {command_line('fit', near(folder / TABLE_FILE), '--target', 'Re_cl')}")


def _show(rows: Sequence[Mapping[str, Any]]) -> None:
    columns = {"geometry": "geometry", "points": "points"}
    for name in ("Re_cl", "Re_ct"):
        columns |= {name: name, f"{name}_low": "90% interval", f"{name}_published": "published"}
    columns |= {"shape": "shape", "tsp_class": "TSP class"}
    keys = [key for key in columns if key in rows[0]]
    table([columns[key] for key in keys], ([_entry(row, key) for key in keys] for row in rows))
    notes = [f"{row['geometry']}: {row['note']}." for row in rows if row["note"]]
    if notes:
        say("\n".join(["", *notes]))


def _entry(row: Mapping[str, Any], key: str) -> Any:
    if key.endswith("_low") and row[key] is not None:
        return f"{cell(row[key])} to {cell(row[key.replace('_low', '_high')])}"
    return row[key]


COMMANDS = (regimes,)
