"""What the readers of workbooks share: limits, cell values from python-calamine, and the choice of a sheet.

python-calamine gives values alone. Each reader finds a sheet's `Looks` itself, and in doing so checks its size.
"""

import io
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...physics import InputError, unknown
from ..cells import NOT_GIVEN, UNCALCULATED, Percent
from ..grid import MAX_COLUMNS, Grid, check_size, collect_rows
from ..source import Source

MAX_UNPACKED_BYTES = 250_000_000
MAX_CELLS = 20_000_000  # in the rectangle from A1 to the last value
Place = tuple[int, int]  # a row and a column, counted from 0


@dataclass
class Looks:
    """What a sheet shows that its values do not."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    percent: set[Place] = field(default_factory=set)
    uncalculated: set[Place] = field(default_factory=set)
    errors: set[Place] = field(default_factory=set)
    merged: list[tuple[Place, int]] = field(default_factory=list)  # each range's first cell and last row
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int, source: str) -> None:
        """Record that this cell has a value, and refuse the sheet if that makes it too large."""
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            check_size(row + 1, column + 1, source)
            if self.height * self.width > MAX_CELLS:
                raise InputError(f"A sheet of {source} spans more than the limit of {MAX_CELLS:,} cells.")

    def hide_columns(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(max(first, 0), min(last + 1, MAX_COLUMNS)))


class Page(NamedTuple):
    name: str
    values: list[list[Any]]
    looks: Looks


@contextmanager
def refusing_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the parsers raise whatever their layers do, and a Rust panic is no Exception
        raise InputError(f"{source.name} is damaged or is not a workbook ({error}).") from None


def open_archive(source: Source) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(source.content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{source.name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
    if damaged := archive.testzip():  # this also catches a member that is larger than it declares
        raise zipfile.BadZipFile(f"its part {damaged} fails its checksum")
    return archive


def wanted_sheets(source: Source, visible: Mapping[str, bool]) -> list[str]:
    """The sheet that the user named, or else those that are not hidden."""
    if source.sheet is None:
        return [name for name, is_visible in visible.items() if is_visible]
    named = [name for name in visible if name.casefold() == source.sheet.casefold()]
    if not named:
        raise unknown("sheet", source.sheet, visible)
    return named


def open_book(source: Source) -> tuple[CalamineWorkbook, list[str]]:
    """The workbook, and the names of the sheets to look at."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return book, wanted_sheets(source, {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets})


def sheet_names(content: bytes) -> list[str]:
    """The worksheets of any kind of workbook. Other files have none."""
    try:
        return open_book(Source("", content, None, None))[1]
    except CalamineError:
        return []


def read_page(book: CalamineWorkbook, name: str, looks: Looks) -> Page:
    values = book.get_sheet_by_name(name).to_python(skip_empty_area=False) if looks.height else []
    return Page(name, values, looks)


def choose_page(source: Source, pages: list[Page]) -> Grid:
    """The one sheet that holds a table."""
    if not pages:
        raise InputError(f"{source.name} has no visible worksheet. Name one with --sheet.")
    grids = {page.name: _as_grid(page, source.name) for page in pages}
    counts = {name: sum(row.has_number for row in grid.rows) for name, grid in grids.items()}
    lists = [name for name, grid in grids.items() if counts[name] and all(row.names_a_value for row in grid.rows)]
    if len(lists) == sum(map(bool, counts.values())):
        lists = []
    counts = {name: count for name, count in counts.items() if name not in lists}
    chosen = max(counts, key=counts.__getitem__)
    # A sheet of notes has a few numbers too, but it is no rival to the table.
    tables = [name for name, count in counts.items() if count and count >= min(8, counts[chosen] / 2)]
    if len(tables) > 1:
        raise InputError(f"{source.name} has data on several sheets: {', '.join(tables)}. Choose one with --sheet.")
    if len(grids) > 1:
        constants = "".join(f", with the constants on '{name}'" for name in lists)
        grids[chosen].notes.append(f"Read the sheet '{chosen}'{constants}.")
        grids[chosen].asides += [row for name in lists for row in grids[name].rows]
    return grids[chosen]


def _as_grid(page: Page, source: str) -> Grid:
    looks = page.looks
    rows = [list(row) + [""] * (looks.width - len(row)) for row in page.values]
    rows += [[""] * looks.width for _ in range(looks.height - len(rows))]
    for row, column in looks.percent:
        if isinstance(rows[row][column], int | float):
            rows[row][column] = Percent(rows[row][column])
    for row, column in looks.errors:
        rows[row][column] = NOT_GIVEN
    for row, column in looks.uncalculated:
        rows[row][column] = UNCALCULATED
    is_filled = [any(cell != "" for cell in row) for row in rows]
    for (first, column), last in looks.merged:
        for row in range(first + 1, min(last + 1, len(rows))):
            if is_filled[row] and column < looks.width:
                rows[row][column] = rows[first][column]
    return Grid(
        source,
        collect_rows(enumerate(rows, 1), source),
        titles=[page.name],
        hidden_rows={row + 1 for row in looks.hidden_rows},
        hidden_columns=looks.hidden_columns,
    )
