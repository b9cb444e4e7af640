"""The `inspect` command."""

from pathlib import Path
from typing import Annotated, Any

from .console import cell, print_json, records, say, tell, warn
from .options import Decimal, Encoding, Ignore, Json, LeaveOut, Sheet, Units, argument, option

MOST_PRINTED_GEOMETRIES = 20


def inspect(
    data: Annotated[str, argument("DATA", "A text file or a workbook, or a curated data set.")],
    define: Annotated[
        list[str] | None, argument("[NAME=VALUE]...", "What the table lacks, as in d=7mm, or NAME=COLUMN.")
    ] = None,
    target: Annotated[str | None, option("Decide as a fit of this column would.", "COL")] = None,
    inputs: Annotated[str | None, option("The columns to predict it from. Default: inferred.", "A,B")] = None,
    group: Annotated[
        str | None, option("The column, or columns, that name each geometry. Default: inferred.", "COL")
    ] = None,
    family: Annotated[str | None, option("Look for this family's inputs. It needs --target.", "NAME")] = None,
    uncertainty: Annotated[str | None, option("The column of the target's uncertainties.", "COL")] = None,
    friction: Annotated[str | None, option("What a column called f holds.", "darcy|fanning")] = None,
    origin: Annotated[
        str | None, option("Of rows with no origin column. Default: measured.", "measured|cfd|synthetic")
    ] = None,
    where: Annotated[list[str] | None, option("Use only the rows with this value.", "COL=VALUE")] = None,
    unit: Units = None,
    ignore: Ignore = None,
    leave_out: LeaveOut = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    output: Annotated[
        Path | None, option("Write the tidy table to a .csv, .tsv or .xlsx file.", "FILE", "--output", "--out")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show what each column of a table is taken to be, and why."""
    from ..api import inspecting
    from ..runtime.rows import split_assignments

    found = inspecting.inspect(
        data,
        target,
        output=output,
        define=split_assignments(define or []),
        inputs=inputs,
        group=group,
        family=family,
        uncertainty=uncertainty,
        friction=friction,
        origin=origin,
        where=where,
        unit=unit,
        ignore=ignore,
        leave_out=leave_out,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    if as_json:
        print_json(found)
    else:
        _show(found)
    warn(found["warnings"])
    if output:
        tell(f"Wrote {found['rows']:,} rows to {output}")


def _show(found: dict[str, Any]) -> None:
    say(f"{found['source']} has {found['rows']:,} rows.\n")
    records(found["columns"])
    say()
    for constant in found["constants"]:
        say(f"Constant: {constant['name']} = {cell(constant['value'])} {constant['unit']}".rstrip())
    say(f"Inputs of a fit: {', '.join(found['inputs']) or 'none'}")
    geometries = found["geometries"]
    say(f"Geometries: {len(geometries)}")
    for geometry in geometries[:MOST_PRINTED_GEOMETRIES]:
        say(f"  {geometry['geometry']} ({geometry['rows']} row{'s' * (geometry['rows'] > 1)})")
    if len(geometries) > MOST_PRINTED_GEOMETRIES:
        say(f"  and {len(geometries) - MOST_PRINTED_GEOMETRIES} more, which --json lists")
    for note in found["notes"]:
        say(f"Note: {note}")


COMMANDS = (inspect,)
