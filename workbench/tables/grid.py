"""What every reader gives: rows of cells, with no thought yet of headers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..physics import InputError
from .cells import Cell, is_missing, is_number, to_cell

MAX_BYTES = 200_000_000
MAX_ROWS = 1_100_000
MAX_COLUMNS = 500


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[Cell]

    def at(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def has_number(self) -> bool:
        return any(map(is_number, self.cells))

    @property
    def names_a_value(self) -> bool:
        """Whether it opens with words and has at most one number, as a constant or a remark does."""
        first = self.filled[0]
        return not is_number(first) and not is_missing(first) and sum(map(is_number, self.cells)) <= 1


@dataclass
class Grid:
    source: str
    rows: list[Row]  # those that are not empty
    separator: str = ""  # empty for a workbook
    decimal: str | None = None  # where the file declares it
    notes: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)  # counted from 0
    titles: list[str] = field(default_factory=list)  # a worksheet's name
    is_transposed: bool = False
    asides: list[Row] = field(default_factory=list)  # constants that stood beside or below the table


def collect_rows(rows: Iterable[tuple[int, Iterable[Any]]], source: str) -> list[Row]:
    """The rows that hold something, as cells, without their trailing blanks."""
    kept = []
    for number, values in rows:
        cells = [to_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        check_size(number, len(cells), source)
        if cells:
            kept.append(Row(number, cells))
    return kept


def check_size(rows: int, columns: int, source: str) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{source} has more than the limit of {MAX_ROWS:,} rows.")
    if columns > MAX_COLUMNS:
        raise InputError(f"Row {rows} of {source} has more than the limit of {MAX_COLUMNS} columns.")


def list_rows(rows: Sequence[int] | Any) -> str:
    listed = ", ".join(map(str, rows[:10]))
    if len(rows) > 10:
        listed += f" and {len(rows) - 10} more"
    return f"rows {listed}" if len(rows) > 1 else f"row {listed}"
