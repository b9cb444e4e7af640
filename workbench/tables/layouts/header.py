"""Find the table in a grid: its header of up to three rows, its body, and the constants above it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...physics import InputError
from ..cells import Cell, as_text, is_missing, is_number
from ..grid import Grid, Row, list_rows
from ..table import Column, Table
from ..unit_text import bare_unit, fits_units_row, is_amount, is_unit
from .body import find_body, refuse_overflow, title_of
from .settings import find_constants, find_mixtures, split_settings

NO_ROW = Row(0, [])


class Header(NamedTuple):
    start: int  # the index of its first row in the grid
    stop: int
    groups: Row
    names: Row
    units: Row


def find_table(grid: Grid) -> Table:
    if not grid.rows:
        raise InputError(f"{grid.source} is empty.")
    is_data = [_is_data(row) for row in grid.rows]
    if not any(is_data):
        raise InputError(f"{grid.source} has no rows of numbers. If its cells are formulas, recalculate and save it.")
    main = _main_header(grid, is_data)
    if grid.separator == " ":
        header = _header_of_words(main, grid.rows, is_data)
    else:
        header = _header_around(main, grid.rows, is_data)
    header_rows, opening = grid.rows[header.start : header.stop], grid.rows[: header.start]
    body = find_body(grid.rows[header.stop :], header_rows, opening[-1] if opening else None)
    if not body.rows:
        raise InputError(f"{grid.source} has a header but no rows of data.")
    width = max(len(row.cells) for row in header_rows)
    refuse_overflow(body.rows, width, grid)
    if body.uses_opening_title:
        opening = opening[:-1]
    elif not body.titles:  # the title of a table's only curve may stand below the header
        opening += [row for row in grid.rows[header.stop : header.stop + 3] if row.number < body.rows[0].number]
    remarks = [*opening, *body.footnotes, *grid.asides]
    joint = ", " if grid.separator == "," else " "
    table = Table(
        grid.source,
        columns=_columns(header, body.rows, width, grid.hidden_columns) + body.titles,
        row_numbers=np.array([row.number for row in body.rows]),
        constants=find_constants(remarks, grid.separator),
        mixtures=find_mixtures(remarks),
        remarks=[*grid.titles, *(joint.join(map(as_text, row.filled)) for row in remarks)],
        separator=grid.separator,
        decimal=grid.decimal,
        notes=grid.notes + body.notes,
        is_transposed=grid.is_transposed,
    )
    if hidden := [row.number for row in body.rows if row.number in grid.hidden_rows]:
        listed = list_rows(hidden).replace("row", "column") if grid.is_transposed else list_rows(hidden)
        table.warnings.append(
            f"{grid.source} has hidden {listed}, which {'were' if len(hidden) > 1 else 'was'} used like the others. "
            "To leave points out, delete them."
        )
    return table


def _is_data(row: Row) -> bool:
    """Whether a row holds numbers. In a row of units, 1 stands for no unit."""
    if not row.has_number:
        return len(row.filled) > 1 and all(map(is_amount, row.filled))
    words = [str(cell) for cell in row.filled if cell not in ("1", 1.0)]
    return not (words and not any(map(is_number, words)) and all(map(is_unit, words)) and len(row.filled) > 2)


def _main_header(grid: Grid, is_data: list[bool]) -> int:
    """The index of the row of text that most rows of numbers stand under."""
    rows = grid.rows
    numeric = _numeric_positions([row for row, found in zip(rows, is_data, strict=True) if found])
    blocks: dict[tuple[Cell, ...], list[int]] = {}  # for each header: its index, then those of its rows
    current: list[int] = []
    for index, row in enumerate(rows):
        if is_data[index]:
            if current and title_of(row) is None:
                current.append(index)
            continue
        covered = sum(not is_missing(row.at(position)) for position in numeric)
        is_remark = len(current) > 2 and len(set(row.filled)) == 1
        is_units = bool(current) and _is_units_row(row, rows[index - 1]) and not is_data[index - 1]
        is_repeat = bool(current) and row.cells == rows[current[0] + 1].cells and index > current[0] + 1
        is_title = bool(current) and len(numeric) > 1 and title_of(row) is not None and not is_data[index - 1]
        if covered > len(numeric) / 2 and not (is_remark or is_units or is_repeat or is_title):
            current = blocks.setdefault(tuple(row.cells), [index])
        elif not current and index + 1 < len(rows) and is_data[index + 1] and len(row.filled) > 1:
            current = blocks.setdefault(tuple(row.cells), [index]) if index and covered else []
    filled = [block for block in blocks.values() if len(block) > 1]
    if not filled:
        raise InputError(f"{grid.source} has no header. Put a row of column names above the numbers.")
    # The main table is the last of equals, since constants and export details come before it.
    main = max(filled, key=lambda block: (len(block), block[0]))
    for other in filled:
        is_sizeable = len(other) > 2 and len(rows[other[0]].cells) > 3
        has_points = len(other) > 3 and all(_is_point(rows[index]) for index in other[1:])
        if other is not main and (other[0] > main[0] or is_sizeable or has_points):
            first, second = sorted((rows[main[0]].number, rows[other[0]].number))
            raise InputError(f"{grid.source} has two tables, with headers in rows {first} and {second}. Keep one.")
    return main[0]


def _is_point(row: Row) -> bool:
    """A constant has its name beside it, and a point has only numbers."""
    return len(row.filled) > 1 and all(map(is_number, row.filled))


def _numeric_positions(rows: list[Row]) -> list[int]:
    counts: Counter[int] = Counter()
    for row in rows[:2000]:
        counts.update(position for position, cell in enumerate(row.cells) if is_number(cell) or is_amount(cell))
    return [position for position, count in counts.items() if count >= max(counts.values()) / 2]


def _is_units_row(row: Row, names: Row) -> bool:
    # A name that is merged over both rows appears in each.
    words = [as_text(cell) for position, cell in enumerate(row.cells) if cell not in ("", names.at(position))]
    if words[:1] and words[0].lower().rstrip("s") in ("unit", "einheit"):
        return True
    # A title above names such as m, L and K does not make units of them.
    are_named = len(names.filled) >= max(len(row.filled) / 2, min(2, len(row.filled)))
    return are_named and sum(map(fits_units_row, words)) > len(words) / 2


def _header_around(index: int, rows: list[Row], is_data: list[bool]) -> Header:
    """The header's rows: the main one, those between it and the data, and a row of group names above it."""
    band, units, stop = [rows[index]], NO_ROW, index + 1
    while stop < index + 3 and stop < len(rows) and not is_data[stop] and rows[stop].cells != band[0].cells:
        if units is NO_ROW and _is_units_row(rows[stop], band[-1]):
            units = rows[stop]
        elif len(band) == 1 and title_of(rows[stop]) is None and not all(map(is_missing, rows[stop].cells)):
            band.append(rows[stop])
        else:
            break
        stop += 1
    if len(band) == 1 and index and not is_data[index - 1] and _is_group_row(rows[index - 1], band[0]):
        return Header(index - 1, stop, rows[index - 1], band[0], units)
    return Header(index, stop, band[0] if len(band) > 1 else NO_ROW, band[-1], units)


def _header_of_words(index: int, rows: list[Row], is_data: list[bool]) -> Header:
    """Spaces split a title into cells too. So each row of such a header has a word for each column."""
    first = is_data.index(True, index)
    width = len(rows[first].cells)
    for start in range(index, first):
        is_names = len(rows[start].cells) == width and not (
            start > index and _is_units_row(rows[start], rows[start - 1])
        )
        if is_names:
            header = _header_around(start, rows, is_data)
            is_title = len(header.groups.cells) != width
            return header._replace(start=start, groups=NO_ROW) if is_title and header.start < start else header
    return _header_around(index, rows, is_data)


def _is_group_row(row: Row, names: Row) -> bool:
    """Whether the row above the names is part of the header, and not a title or a line of constants."""
    if len(set(names.filled)) < len(names.filled):
        return len(row.filled) > 1 or row.at(0) == ""
    is_text = str(row.filled[0]).startswith(("#", "%")) or str(row.filled[0]).endswith(":")
    if (
        is_text
        or _is_sentence(row, names)
        or row.number + 1 < names.number
        or any(split_settings(str(cell), True)[0] for cell in row.filled)
    ):
        return False
    first = names.cells.index(names.filled[0])
    over_the_end = len(row.cells) > first + 2 or len(row.filled) == len(names.filled) > 1
    return row.at(first) == "" or (len(row.filled) > 1 and (over_the_end or first > 0))


def _is_sentence(row: Row, names: Row) -> bool:
    """Whether commas have cut a title into cells. Names of groups leave gaps, or stand over every column."""
    is_one_run = len(row.filled) == len(row.cells) < len(names.filled)
    is_prose = any(len(str(cell).split()) > 1 and not str(cell).endswith((")", "]")) for cell in row.filled)
    has_short_names = any(len(as_text(cell)) < 4 for cell in names.cells[len(row.cells) - 1 :])  # "in" and "out"
    return is_one_run and is_prose and (not has_short_names or str(row.cells[-1])[:1].islower())


def _is_clearly_a_unit(text: str) -> bool:
    """ "In" under "Temperature" is no inch."""
    return is_unit(bare_unit(text)) and (not text.isalpha() or text.lower().endswith(("pa", "bar", "mm")))


def _columns(header: Header, rows: list[Row], width: int, hidden: set[int]) -> list[Column]:
    columns: list[Column] = []
    group = previous = ""
    for position in range(width):
        upper, name, below = (as_text(row.at(position)) for row in (header.groups, header.names, header.units))
        cells = [row.at(position) for row in rows]
        unit = "" if below == name or below.lower() in ("unit", "units") else bare_unit(below)
        group = upper or group
        if upper and name in ("", upper):  # the upper row has the whole name
            name, group = upper, ""
        elif group and not unit and _is_clearly_a_unit(name):  # the lower row has units for some, and names for others
            name, unit, below = group, bare_unit(name), name
        elif not name and unit:  # one name over several units
            name = previous
        if not name:
            group = group if any(cell != "" for cell in cells) else ""
            continue
        previous = name
        if unit and not fits_units_row(below):
            name, unit = f"{name} ({unit})", ""
        columns.append(Column(name, cells, unit, above=group * (group != name), is_hidden=position in hidden))
    return columns
