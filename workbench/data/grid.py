"""Read a text file or a workbook into rows of cells, with no thought yet of headers."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..physics import InputError, unknown
from .numbers import Cell, is_number

MAX_BYTES = 200_000_000
MAX_ROWS = 1_100_000
MAX_COLUMNS = 500
MAX_UNPACKED_BYTES = 1_000_000_000
MERGES_READ_UP_TO = 20_000_000  # unpacked bytes; in larger workbooks merged cells are filled like blank ones
SNIFFED_LINES = 300


class Grid(NamedTuple):
    rows: list[tuple[int, list[Cell]]]  # non-empty rows, each with its number in the file
    separator: str  # empty for a workbook
    notes: list[str]


def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None) -> Grid:
    if not path.is_file():
        raise InputError(f"{path} is a folder, not a table." if path.is_dir() else f"There is no file {path}.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    content = path.read_bytes()
    if content.startswith(b"PK\x03\x04"):
        return _read_workbook(path, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old .xls or a password-protected workbook. Save it as .xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"--sheet applies to workbooks, and {path} is a text file.")
    text, notes = decode(content, path, encoding)
    return _split(text, path, notes)


def decode(content: bytes, path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    if encoding is None:
        head = content[:400]
        if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            encoding = "utf-32"
        elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            encoding = "utf-16"
        elif head.count(0) > len(head) / 3:
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"Unknown --encoding '{encoding}'. Try utf-8, cp1252 or cp1251.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{path} is not valid {encoding} text. Name its encoding with --encoding.") from None
        text = content.decode("cp1252", errors="replace")
        notes.append(f"{path.name} is not UTF-8, and was read as Windows-1252. Use --encoding if names look wrong.")
    if "\x00" in text:
        raise InputError(f"{path} is not a text file or an .xlsx workbook.")
    return text.removeprefix("\ufeff"), notes


def _split(text: str, path: Path, notes: list[str]) -> Grid:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows.")
    text = re.sub(r"(?m)^```\w*$", "", text)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _sniff([line for line in text[:200_000].split("\n") if line.strip()][:SNIFFED_LINES])
    try:
        return Grid(_collect(_fields(text, separator), path), separator, notes)
    except csv.Error as error:
        raise InputError(f"Cannot split {path} into cells ({error}). Look for an unclosed quote.") from None


def _fields(text: str, separator: str) -> Iterator[tuple[int, list[Any]]]:
    if separator == " ":
        # A unit in brackets belongs to the name before it, unless the whole line is units.
        for number, line in enumerate(text.split("\n"), 1):
            line = line.strip(" \t").removeprefix("#")
            unit = "" if line.lstrip().startswith(("(", "[", "-")) else r"(?: [(\[][^)\]]*[)\]])?"
            yield number, [word.strip('"') for word in re.findall(rf'"[^"]*"|[^ \t]+{unit}', line)]
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for fields in reader:
        if any(field.count("\n") > 3 and field.count(separator) > 3 for field in fields if "\n" in field):
            raise csv.Error(f"a quoted cell swallows the rows before row {reader.line_num}")
        yield reader.line_num, fields


def _sniff(lines: list[str]) -> str:
    def split(separator: str) -> list[list[str]]:
        try:
            return [next(_fields(line, separator))[1] for line in lines]
        except csv.Error:
            return []

    def numeric_share(separator: str) -> float:
        cells = [cell.strip() for row in split(separator) for cell in row if cell.strip()]
        return sum(map(is_number, cells)) / max(1, len(cells))

    with_digits = [line for line in lines if re.search(r"\d", line)]
    lines = (with_digits or lines)[-max(1, len(with_digits) * 2 // 3) :]
    for separator in ";\t|,":
        if sum(len(row) > 1 for row in split(separator)) > len(lines) / 2:
            # Decimal commas in a space-separated file look like separators, and so do tabs used as padding.
            rival = {",": " ", "\t": ","}.get(separator)
            return rival if rival and numeric_share(rival) > numeric_share(separator) + 0.15 else separator
    return " " if any(len(row) > 1 for row in split(" ")) else ","


def _collect(rows: Iterable[tuple[int, Iterable[Any]]], path: Path) -> list[tuple[int, list[Cell]]]:
    kept = []
    for number, values in rows:
        cells = [to_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"Row {number} of {path} has more than the limit of {MAX_COLUMNS} columns.")
        if cells:
            kept.append((number, cells))
    return kept


def to_cell(value: Any) -> Cell:
    if isinstance(value, str):
        # A leading apostrophe is how spreadsheets, and our own CSV files, keep such text from being a formula.
        text = value.strip().strip("\u200b\ufeff")
        return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)


def _read_workbook(path: Path, sheet: str | None) -> Grid:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not affect values
            book = load_workbook(stream, data_only=True, read_only=unpacked > MERGES_READ_UP_TO)
            pages = {page.title: page for page in book.worksheets}
            if sheet is not None:
                pages = {name: page for name, page in pages.items() if name.casefold() == sheet.casefold()}
                if not pages:
                    raise unknown("sheet", sheet, book.sheetnames)
            else:
                pages = {name: page for name, page in pages.items() if page.sheet_state == "visible"}
            grids = {name: _collect(_sheet_rows(page), path) for name, page in pages.items()}
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML and zip layers do
        raise InputError(f"{path} is damaged or is not an .xlsx workbook ({error}).") from error
    counts = {name: sum(any(map(is_number, cells)) for _, cells in rows) for name, rows in grids.items()}
    chosen = max(counts, key=lambda name: counts[name])
    # A sheet of notes or constants has a few numbers too, but it is no rival to the table.
    tables = [name for name, count in counts.items() if count and count >= min(8, counts[chosen] / 2)]
    if len(tables) > 1:
        raise InputError(f"{path} has data on several sheets: {', '.join(tables)}. Choose one with --sheet.")
    return Grid(grids[chosen], "", [f"Read the sheet '{chosen}'."] if len(grids) > 1 else [])


def _sheet_rows(page: Any) -> Iterator[tuple[int, Iterable[Any]]]:
    if not hasattr(page, "merged_cells"):
        page.reset_dimensions()
        yield from enumerate(page.iter_rows(values_only=True), 1)
        return
    # Only stored cells are visited: one formatted cell far away would make iter_rows create millions.
    rows: dict[int, dict[int, Any]] = {}
    for (row, position), cell in page._cells.items():
        if cell.value is not None:
            rows.setdefault(row, {})[position] = cell.value
    for merged in page.merged_cells.ranges:
        value = rows.get(merged.min_row, {}).get(merged.min_col)
        for row in range(merged.min_row + 1, merged.max_row + 1):
            if row in rows and value is not None:
                rows[row][merged.min_col] = value
    for row, cells in sorted(rows.items()):
        yield row, [cells.get(position) for position in range(1, max(cells) + 1)]
