"""A user's table: named columns with units, whose cells become numbers when they are asked for."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..physics import InputError, unknown
from ..runtime.names import find_name, standard_name
from ..runtime.units import find_unit, split_quantity
from .grid import read_grid, to_cell
from .headers import loose_split, names_a_geometry, respell, split_header
from .layout import find_layout
from .numbers import Cell, decimal_marks, is_missing, to_number

NEVER_FILLED_DOWN = frozenset({"Re", "Nu", "f", "f_darcy", "f_fanning", "dp", "mass_flow", "volume_flow"})
DEFINE_HINT = "Add a column, or give NAME=VALUE for a constant, or NAME=COLUMN for a column with another name."
_WITH_UNIT = re.compile(r"([-+\d][\d.,]*(?:[eE][-+]?\d+)?) ?([^\d.,].*)")


class Column:
    def __init__(self, table: "Table", name: str, unit: str, cells: list[Cell], header: str = "") -> None:
        self.table = table
        self.name = name
        self.stated_unit = unit
        self.cells = cells
        self.header = header or name

    @cached_property
    def _parsed(self) -> tuple[np.ndarray, list[int], str]:
        """The numbers, the positions of cells that are text, and the unit."""
        cells, unit = self._without_units()
        mark = self._decimal_mark(cells)
        values, text = np.full(len(cells), np.nan), []
        for position, cell in enumerate(cells):
            try:
                value = to_number(cell, mark) if isinstance(cell, str) else cell
            except ValueError:
                raise InputError(
                    f"{self.where(position)}: '{cell}' could have a decimal or a thousands mark. "
                    "Name the decimal mark with --decimal ',' or --decimal '.'."
                ) from None
            if value is None and not is_missing(cell):
                text.append(position)
            elif value is not None and abs(value) < np.inf:
                values[position] = value
        return values, text, unit

    def _without_units(self) -> tuple[list[Cell], str]:
        """Cells such as "7 mm" lose their unit if every cell has the same one."""
        found = set()
        for cell in self.cells:
            match = _WITH_UNIT.fullmatch(str(cell))
            if match and find_unit(match[2]):
                found.add(match[2])
            elif not is_missing(cell):
                return self.cells, ""
        if len(found | {self.stated_unit} - {""}) != 1:
            return self.cells, ""
        unit = found.pop() if found else ""
        return [str(cell).removesuffix(unit).strip() for cell in self.cells], unit

    def _decimal_mark(self, cells: list[Cell]) -> str | None:
        if self.table.decimal:
            return self.table.decimal
        marks = decimal_marks(cells) or self.table.marks
        if not marks and self.table.separator != ";" and not any("," in str(cell) for cell in cells):
            return "."
        return next(iter(marks)) if len(marks) == 1 else None

    @property
    def unit(self) -> str:
        return self.stated_unit or self._parsed[2]

    @property
    def is_numeric(self) -> bool:
        values, text, _ = self._parsed
        return bool(np.isfinite(values).sum() > len(text))

    def where(self, position: int) -> str:
        return f"{self.table.source}, row {self.table.row_numbers[position]}, column {self.header}"

    def numbers(self, fill_down: bool = False, strict: bool = True) -> np.ndarray:
        """The values, with NaN where they are missing. Text is an error unless `strict` is off."""
        values, text, _ = self._parsed
        if text and strict:
            raise InputError(f"{self.where(text[0])}: '{self.cells[text[0]]}' is not a number. Correct or clear it.")
        return values[self._sources()] if fill_down else values.copy()

    def labels(self, fill_down: bool = True) -> np.ndarray:
        """The cells as text, empty where they are missing. Labels that differ only in case are one label."""
        spellings: dict[str, str] = {}
        texts = [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in self.cells]
        # "none" is a missing number, but a fair name for a level, as in "insert: none".
        labels = [
            "" if is_missing(text) and text.lower() != "none" else spellings.setdefault(text.casefold(), text)
            for text in texts
        ]
        return np.array(labels, dtype=object)[self._sources() if fill_down else slice(None)]

    def _sources(self) -> np.ndarray:
        """For each row, the row to take its value from: the one above, if only curves' first rows are filled."""
        blank = np.array([cell == "" for cell in self.cells])
        positions = np.arange(len(blank))
        starts = np.count_nonzero(~blank[:-1] & blank[1:])
        sparse = blank.sum() >= max(2, len(blank) / 2) and starts >= 2 / 3 * (~blank).sum()
        if blank[0] or not sparse or standard_name(self.name) in NEVER_FILLED_DOWN:
            return positions
        self.table.note(f"{self.name} is filled only where it changes, so each value was carried down.")
        # A row that names a new geometry, such as the smooth tube, inherits nothing from the one above.
        for other in self.table.columns.values():
            if other is not self and names_a_geometry(other.name):
                named = np.flatnonzero([cell != "" for cell in other.cells])
                labels = other.labels(fill_down=False)[named]
                blank[named[1:][labels[1:] != labels[:-1]]] = False
        return np.maximum.accumulate(np.where(blank, 0, positions))


class Table:
    def __init__(
        self,
        source: str,
        headers: Sequence[str],
        cells: Sequence[list[Cell]],
        row_numbers: Sequence[int],
        units: Sequence[str] = (),
    ) -> None:
        self.source = source
        self.row_numbers = np.array(row_numbers)
        self.notes: list[str] = []
        self.constants: dict[str, Column] = {}
        self.defaults: Mapping[str, Any] = {}  # a curated data set's usual fit options
        self.decimal: str | None = None
        self.separator = ""
        self.columns: dict[str, Column] = {}
        split = [split_header(header) for header in headers]
        split = [(name, unit or below) for (name, unit), below in zip(split, units or [""] * len(split), strict=True)]
        counts = Counter(name for name, _ in split)
        spelled = [respell(name, unit) for name, unit in split]
        self._repeated = set()
        for position, (header, (name, unit), column) in enumerate(zip(headers, split, cells, strict=True)):
            if name and counts[name] == 1:
                name = spelled[position] if spelled.count(spelled[position]) == 1 else name
            elif name:
                self._repeated.add(name)
                name = header if list(headers).count(header) == 1 else f"{header} #{position + 1}"
            if name:
                self.columns[name] = Column(self, name, unit, column, header)

    def __len__(self) -> int:
        return len(self.row_numbers)

    @cached_property
    def marks(self) -> set[str]:
        return set().union(*(decimal_marks(column.cells) for column in self.columns.values()))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def add_constant(self, name: str, value: Cell, unit: str = "") -> None:
        self.constants[name] = Column(self, name, unit, [value] * len(self))

    def define(self, name: str, text: str, reserved: Collection[str] = ()) -> None:
        """Give `name` to one of the columns, or to a constant such as "7mm"."""
        if (taken := self.find(name, reserved)) and taken.name in self.columns:
            raise InputError(f"{name} is given both on its own and as the column {taken.header} of {self.source}.")
        if amount := split_quantity(text):
            self.add_constant(name, *amount)
            return
        column = self.require(text, f"{name}={text}")
        self.columns = {name if found is column else key: found for key, found in self.columns.items()}
        column.name, column.header = name, f"{name} [{column.unit}]" if column.unit else name

    def find(self, wanted: str, reserved: Collection[str] = ()) -> Column | None:
        """The column, or else the constant above the header, that `wanted` means."""
        exact = [column for column in self.columns.values() if wanted in (column.name, column.header)]
        if len(exact) == 1:
            return exact[0]
        wanted = split_header(wanted)[0]
        if find_name(wanted, self._repeated, reserved):
            raise InputError(f"{self.source} has more than one column called {wanted}. Rename or remove one.")
        for pool in (self.columns, self.constants):
            if name := find_name(wanted, pool, reserved):
                return pool[name]
            loose = {split[0]: (pool[name], split[1]) for name in pool if (split := loose_split(name))}
            if name := find_name(wanted, loose, reserved):
                column, unit = loose[name]
                if sum((loose_split(other) or ("",))[0] == name for other in pool) > 1:
                    raise InputError(f"Several columns of {self.source} could be {wanted}. Give the full name.")
                column.stated_unit = column.stated_unit or unit
                return column
        return None

    def require(self, wanted: str, purpose: str, reserved: Collection[str] = ()) -> Column:
        column = self.find(wanted, reserved)
        if column is None:
            raise InputError(f"{self.source}, {purpose}: {unknown('column', wanted, self.columns)}")
        return column


def read_table(path: Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None) -> Table:
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal takes '.' or ',', not '{decimal}'.")
    grid = read_grid(path, sheet, encoding)
    layout = find_layout(grid, str(path))
    if not layout.body:
        raise InputError(f"{path} has a header but no rows of data.")
    cells = [[row[p] if p < len(row) else "" for _, row in layout.body] for p in range(len(layout.headers))]
    table = Table(str(path), layout.headers, cells, [number for number, _ in layout.body], layout.units)
    table.decimal, table.separator, table.notes = decimal, grid.separator, grid.notes + layout.notes
    for name, (value, unit) in layout.constants.items():
        table.add_constant(name, value, unit)
    return table


def from_frame(frame: Any) -> Table:
    """A table from a DataFrame or a mapping of columns. Its rows are numbered by position, from 0."""
    if not hasattr(frame, "items") or getattr(frame, "ndim", 2) != 2:
        raise InputError(f"A table must be a DataFrame, a dict of columns or a file, not {type(frame).__name__}.")
    headers, cells = [], []
    for name, values in frame.items():
        headers.append(str(name))
        cells.append([to_cell(value) for value in np.asarray(values, dtype=object).ravel().tolist()])
    if not cells or not cells[0] or len(set(map(len, cells))) > 1:
        raise InputError("The table needs at least one row, and columns of equal length.")
    return Table("the table", headers, cells, range(len(cells[0])))
