"""A table: columns of cells under their headers. Cells become numbers only when they are asked for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..runtime.units import convert, find_unit
from .cells import UNCALCULATED, Cell, Percent, as_text, decimal_marks, is_missing, to_number
from .unit_text import is_unit

_WITH_UNIT = re.compile(r"([-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?) ?([^\d.,].*)")


@dataclass(frozen=True, eq=False)
class Column:
    header: str  # empty for the values of a table that has a column for each geometry and does not name them
    cells: list[Cell]
    unit: str = ""  # from a row of units
    above: str = ""  # the upper row of a header in two rows
    is_hidden: bool = False


class Numbers(NamedTuple):
    values: np.ndarray  # NaN where a cell is missing or is text
    text: list[int]  # the positions of the cells that are text
    unit: str  # of cells such as "7 mm"
    is_percent: np.ndarray  # the cells that are formatted as percentages
    fault: str  # why the column cannot be read as numbers, if it cannot

    @property
    def is_numeric(self) -> bool:
        return bool(self.fault or np.isfinite(self.values).sum() > len(self.text))


@dataclass
class Table:
    source: str
    columns: list[Column]
    row_numbers: np.ndarray
    constants: list[Column] = field(default_factory=list)  # stated above the header; each has one cell
    mixtures: list[Column] = field(default_factory=list)  # constants such as "30% glycol", if they are read as text
    remarks: list[str] = field(default_factory=list)  # the text around the table, such as its title
    separator: str = ""
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    defaults: Mapping[str, Any] = field(default_factory=dict)  # a curated data set's usual fit options
    is_transposed: bool = False
    as_laid_out: "Table | None" = None  # before its columns were stacked

    def __len__(self) -> int:
        return len(self.row_numbers)

    def where(self, column: Column, position: int) -> str:
        """A cell's address, for a message."""
        along, across = ("column", "row") if self.is_transposed else ("row", "column")
        return f"{self.source}, {along} {self.row_numbers[position]}, {across} {column.header or column.above}"

    def numbers(self, column: Column) -> Numbers:
        if column not in self._parsed:
            self._parsed[column] = self._parse(column)
        return self._parsed[column]

    @cached_property
    def _parsed(self) -> dict[Column, Numbers]:
        return {}

    @cached_property
    def _marks(self) -> set[str]:
        return set().union(*(decimal_marks(column.cells) for column in self.columns))

    def _decimal_mark(self, cells: list[Cell]) -> str | None:
        if self.decimal:
            return self.decimal
        marks = decimal_marks(cells) or self._marks
        if not marks and self.separator != ";" and not any("," in str(cell) for cell in cells):
            return "."
        return next(iter(marks)) if len(marks) == 1 else None

    def _parse(self, column: Column) -> Numbers:
        cells, units = _without_units(column.cells)
        mark = self._decimal_mark(cells)
        values, text, fault = np.full(len(cells), np.nan), [], ""
        for position, cell in enumerate(cells):
            try:
                value = to_number(cell, mark) if isinstance(cell, str) else cell
            except ValueError:
                fault = (
                    f"{self.where(column, position)}: '{cell}' could have a decimal or a thousands mark. "
                    "Name the decimal mark with --decimal ',' or --decimal '.'."
                )
                break
            if cell == UNCALCULATED:
                fault = (
                    f"{self.where(column, position)} holds a formula that was never calculated. "
                    "Open the workbook in a spreadsheet, recalculate it and save it."
                )
                break
            if value is None and not is_missing(cell):
                text.append(position)
            elif value is not None and abs(value) < np.inf:
                values[position] = value
        common = next(filter(None, units), "")
        for unit in set(units) - {"", common}:
            rows = np.array(units) == unit
            values[rows] = convert(values[rows], unit, common, column.header)
        return Numbers(values, text, common, np.array([isinstance(cell, Percent) for cell in cells]), fault)


def labels(column: Column) -> np.ndarray:
    """The cells as text, empty where they are missing. Labels that differ only in case are one label."""
    spellings: dict[str, str] = {}
    texts = []
    for text in map(as_text, column.cells):
        # "none" is a missing number, but a fair name for a level, as in "insert: none".
        is_blank = is_missing(text) and text.lower() != "none"
        texts.append("" if is_blank else spellings.setdefault(text.casefold(), text))
    return np.array(texts, dtype=object)


def merged_spellings(column: Column) -> list[list[str]]:
    """The labels that `labels` takes for one, such as a and A."""
    spellings: dict[str, list[str]] = {}
    for text in dict.fromkeys(map(as_text, column.cells)):
        if not is_missing(text):
            spellings.setdefault(text.casefold(), []).append(text)
    return [texts for texts in spellings.values() if len(texts) > 1]


def _without_units(cells: list[Cell]) -> tuple[list[Cell], list[str]]:
    """Cells such as "7 mm" as numbers and units, if every cell has a unit and all are of one kind."""
    numbers: list[Cell] = []
    units = []
    for cell in cells:
        match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
        # Labels such as 1A and 2C are no currents and temperatures.
        if match and is_unit(match[2]) and (find_unit(match[2]) or " " in str(cell)):
            numbers.append(match[1])
            units.append(match[2])
        elif is_missing(cell):
            numbers.append(cell)
            units.append("")
        else:
            return cells, []
    kinds = {known.kind if (known := find_unit(unit)) else unit for unit in set(units) - {""}}
    return (numbers, units) if len(kinds) == 1 else (cells, [])
