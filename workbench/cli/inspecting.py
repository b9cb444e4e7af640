"""The `inspect` command."""

from pathlib import Path
from typing import Annotated, Any

from .console import cell, print_json, records, say, tell, warn
from .options import (
    Decimal,
    Definitions,
    Encoding,
    Friction,
    Group,
    Ignore,
    Inputs,
    Json,
    LeaveOut,
    Origin,
    Sheet,
    Units,
    Where,
    argument,
    option,
)

MOST_PRINTED_GEOMETRIES = 20


def inspect(
    data: Annotated[str, argument("DATA", "A text file or a workbook, or a curated data set.")],
    define: Definitions = None,
    target: Annotated[str | None, option("Decide as a fit of this column would.", "COL")] = None,
    inputs: Inputs = None,
    group: Group = None,
    family: Annotated[str | None, option("Look for this family's inputs. It needs --target.", "NAME")] = None,
    uncertainty: Annotated[str | None, option("The column of the target's uncertainties.", "COL")] = None,
    friction: Friction = None,
    origin: Origin = None,
    where: Where = None,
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
