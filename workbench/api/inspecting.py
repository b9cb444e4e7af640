"""`inspect`: what each column of a table is taken to be, and why."""

from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..data.catalogue import open_table
from ..runtime.rows import as_lists
from ..schema import Dataset, bind
from ..study.spec import make_spec
from ..tables.writing import refuse_to_replace, write_table
from .keywords import Names, Pairs, checks_keywords
from .reading import wishes_of, with_defaults


@checks_keywords
def inspect(
    data: Any,
    target: str | None = None,
    *,
    inputs: Names | None = None,
    group: Names | None = None,
    family: str | None = None,
    uncertainty: str | None = None,
    friction: str | None = None,
    origin: str | None = None,
    where: Pairs | None = None,
    define: Pairs | None = None,
    unit: Pairs | None = None,
    ignore: Names | None = None,
    leave_out: str | Sequence[int] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    output: str | PathLike[str] | None = None,
) -> dict[str, Any]:
    """What each column of a table is taken to be: its header, name, unit, role and the reason.

    Parameters
    ----------
    data : a file, a DataFrame or a curated data set's name
    target : decide exactly as a fit of this column would
    inputs, group : the columns to predict from, and those that name each geometry. Both are inferred if left out
    family : look for this family's inputs
    uncertainty : the column of the target's uncertainties
    friction : "darcy" or "fanning", for a column called f
    origin : "measured", "cfd" or "synthetic", for rows that state none
    where : use only the rows with these values, as in {"rig": "B"}
    define : constants and names for columns, as in {"d": "7mm", "twist_ratio": "y"}
    unit : units that the sheet lacks, as in {"dp": "mbar"}. "mbar!" corrects the sheet's own
    ignore, leave_out : columns to leave unused, and the file's numbers of rows to leave out
    sheet, encoding, decimal : the worksheet, the encoding and the decimal mark, where they cannot be guessed
    output : a file for the tidy table

    Returns
    -------
    The command's JSON: `source`, `rows`, `columns`, `constants`, `inputs`, `geometries`, `notes` and `warnings`.
    """
    choices = {"target": target or "", "inputs": inputs, "group": group, "family": family, "uncertainty": uncertainty}
    choices |= {"friction": friction, "origin": origin}
    corrections = {"where": where, "define": define, "unit": unit, "ignore": ignore, "leave_out": leave_out}
    spec = make_spec({**choices, **corrections})
    table = open_table(data, sheet, encoding, decimal)
    wishes = wishes_of(with_defaults(spec, table.defaults))
    dataset = bind(table, wishes)
    if output is not None:
        refuse_to_replace(data, Path(output))
        write_table(Path(output), _tidy_columns(dataset))
    constants = [column for column in dataset.columns if column.is_constant]
    stated = as_lists({column.tidy_header: column.values[0] for column in constants})
    return {
        "source": dataset.source,
        "rows": len(dataset),
        "columns": dataset.decisions,
        "constants": [column.decision._asdict() | {"value": stated[column.tidy_header][0]} for column in constants],
        "inputs": [entry.name for entry in dataset.inputs],
        "geometries": _geometries(dataset),
        "notes": [note for note in dataset.notes if not note.startswith("The inputs are")],
        "warnings": [*dataset.warnings, *(column.fault for column in dataset.columns if column.fault)],
    }


def worksheets(file: str | PathLike[str]) -> list[str]:
    """The names that `sheet` may take for this file: none unless it is a workbook."""
    return import_module("..tables.formats.workbook", __package__).sheet_names(Path(file).read_bytes())


def _tidy_columns(dataset: Dataset) -> dict[str, list[Any]]:
    """A constant becomes a column, so that the tidy table gives the same results as the sheet."""
    columns = {}
    names = {column.decision.name for column in dataset.columns if not column.is_constant}
    for column in dataset.columns:
        if not (column.is_constant and column.decision.name in names):
            columns[column.tidy_header] = column.as_read()
    return as_lists(columns)


def _complete_rows(dataset: Dataset) -> np.ndarray:
    if not dataset.inputs:
        return np.zeros(len(dataset), dtype=bool)
    needed = filter(None, [*dataset.inputs, *dataset.groups, dataset.target])
    return ~np.any([entry.is_missing for entry in needed], axis=0)


def _geometries(dataset: Dataset) -> list[dict[str, Any]]:
    """Each geometry's label and its number of complete rows."""
    complete = _complete_rows(dataset)
    if not complete.any():
        return []
    geometries = dataset.take(complete).geometries
    is_one = geometries.in_blocks or geometries.sweep is None
    counts: dict[tuple[int, str], int] = {}
    for code, label in zip(geometries.codes.tolist(), geometries.labels, strict=True):
        key = (0 if is_one else code, label or "all rows")
        counts[key] = counts.get(key, 0) + 1
    return [{"geometry": label, "rows": count} for (_, label), count in counts.items()]
