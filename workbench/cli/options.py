"""Options that several commands share, and reading their values."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(help=text, metavar=metavar, show_default=False)


Json = Annotated[bool, flag("--json", "Print one JSON value and nothing else.")]
ModelName = Annotated[str, argument("MODEL", "A family, a fit's folder, a shipped study, or models:/NAME@ALIAS.")]
Candidate = Annotated[str | None, option("Use this candidate of the fit, not its winner.", "NAME")]
With = Annotated[list[str] | None, option("Add another fit's output, such as Nu beside friction.", "MODEL", "--with")]
Seed = Annotated[int | None, option("The seed of every random choice. Default 0.", "N")]
Output = Annotated[Path | None, option("Write the rows to a .csv, .tsv or .xlsx file.", "FILE", "--output", "--out")]
Sheet = Annotated[str | None, option("The worksheet of a workbook.", "NAME")]
Encoding = Annotated[str | None, option("The file's encoding, where it cannot be guessed.", "NAME")]
Decimal = Annotated[str | None, option("The file's decimal mark, where it cannot be guessed.", ".|,")]
Units = Annotated[
    list[str] | None,
    option("A unit that the sheet lacks, as in dp=mbar. dp=mbar! corrects its own.", "NAME=UNIT", "--unit"),
]
Ignore = Annotated[str | None, option("Columns to leave unused.", "A,B")]
LeaveOut = Annotated[str | None, option("Rows to leave out, by their numbers in the file.", "12,41")]
Where = Annotated[list[str] | None, option("Use only the rows with this value.", "COL=VALUE")]
Friction = Annotated[str | None, option("What a column called f holds.", "darcy|fanning")]
Origin = Annotated[str | None, option("Of rows with no origin column. Default: measured.", "measured|cfd|synthetic")]
KeepAll = Annotated[bool, flag("--keep-all", "Fit every row, even one that looks mistyped.")]
Group = Annotated[str | None, option("The column, or columns, that name each geometry. Default: inferred.", "COL")]
Inputs = Annotated[str | None, option("The columns to predict it from. Default: inferred.", "A,B")]
Definitions = Annotated[
    list[str] | None, argument("[NAME=VALUE]...", "What the table lacks, as in d=7mm, or NAME=COLUMN.")
]
Jobs = Annotated[int, option("How many processes fit at once. Default: one for each core.", "N")]
SchedulerAddress = Annotated[str | None, option("Run the tasks on this Dask cluster.", "ADDRESS")]
NoTrack = Annotated[bool, flag("--no-track", "Do not record the run in MLflow.")]


def assignments(words: list[str] | None) -> dict[str, str]:
    """From repeated options, each of which may hold several: a=1,b=2."""
    from ..runtime.rows import split_assignments

    return split_assignments([part for word in words or [] for part in word.split(",") if part.strip()])
