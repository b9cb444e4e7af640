"""Find the table in a grid of cells: its header, units row and body, and the constants above it."""

import math
import re
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from ..physics import InputError
from ..runtime.units import find_unit
from .grid import Grid
from .headers import bare_unit, looks_like_unit, split_header
from .numbers import Cell, is_missing, is_number, readings

Row = tuple[int, list[Cell]]

_SUMMARY = re.compile(r"(?i)((grand|sub) ?)?(totals?|sum|summe|mean|average|avg|median|min|max|std ?dev|std|sd)\.?:?")
_FLUID = re.compile(r"(?i)(?:^|[\t,;] *)[# ]*(?:working )?fluid *[:=\t][\s:=]*([^\t,;]+)")
_CONSTANT = re.compile(r"([^\W\d][^=:;,|]{0,40}?)\s*[=:]\s*([-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)[ ]?([^\s;,|]*)")


class Layout(NamedTuple):
    headers: list[str]
    units: list[str]
    body: list[Row]
    constants: dict[str, tuple[Cell, str]]
    notes: list[str]


def find_layout(grid: Grid, source: str) -> Layout:
    rows = grid.rows
    if not rows:
        raise InputError(f"{source} is empty.")
    has_number = [any(map(is_number, cells)) for _, cells in rows]
    if not any(has_number):
        raise InputError(f"{source} has no rows of numbers. If its cells are formulas, recalculate and save it.")
    numeric = _numeric_positions([cells for (_, cells), found in zip(rows, has_number, strict=True) if found])
    start, has_units = _choose_header(rows, has_number, numeric, source)
    headers = [str(cell) for cell in rows[start][1]]
    units = [bare_unit(str(cell)) for cell in rows[start + 1][1]] if has_units else []
    notes = []
    body: list[Row] = []
    repeats = [cells for _, cells in rows[start : start + 1 + has_units]]
    for (number, cells), found in list(zip(rows, has_number, strict=True))[start + 1 + has_units :]:
        words = [cell for cell in cells if cell != ""]
        if not found and cells in repeats:
            continue
        if not found and len(words) == 1 and len(headers) > 1 and not is_missing(words[0]):
            notes.append(f"Row {number} holds only text, and was left out.")
        elif any(
            isinstance(cell, str) and cell[:1].isalpha() and _SUMMARY.fullmatch(cell) for cell in (words[0], words[-1])
        ):
            body.append((-number, cells))
        else:
            body.append((number, cells))
    body = _without_summaries(body, notes)
    if grid.separator:
        _refuse_overflow(body, len(headers), grid.separator, source)
    if start and not has_number[start - 1]:
        headers = _join_upper_row(rows[start - 1][1], headers)
    constants = _constants([cells for _, cells in rows[:start]], grid.separator)
    return Layout(headers, units + [""] * (len(headers) - len(units)), body, constants, notes)


def _numeric_positions(rows: list[list[Cell]]) -> list[int]:
    counts = Counter(position for cells in rows[:2000] for position, cell in enumerate(cells) if is_number(cell))
    return [position for position, count in counts.items() if count >= max(counts.values()) / 2]


def _choose_header(rows: list[Row], has_number: list[bool], numeric: list[int], source: str) -> tuple[int, bool]:
    """The index of the header that most rows of numbers stand under, and whether a units row follows it."""
    blocks: dict[tuple[Cell, ...], list[int]] = {}  # header -> its index, then those of its rows
    with_units = set()
    current: list[int] | None = None
    for index, (_, cells) in enumerate(rows):
        if has_number[index]:
            if current is not None:
                current.append(index)
            continue
        words = [str(cell) for cell in cells if cell != ""]
        after_header = current == [index - 1] and len(rows[index - 1][1]) >= len(cells)
        if after_header and sum(map(looks_like_unit, words)) > len(words) / 2 and _are_names(rows[index - 1][1], cells):
            with_units.add(index - 1)
        elif sum(p < len(cells) and not is_missing(cells[p]) for p in numeric) > len(numeric) / 2:
            stray = current is not None and len(current) > 2 and len(set(words)) == 1
            if not stray and not (current and current[0] in with_units and cells == rows[current[0] + 1][1]):
                current = blocks.setdefault(tuple(cells), [index])
    filled = sorted((block for block in blocks.values() if len(block) > 1), key=len)
    if not filled:
        raise InputError(f"{source} has no header. Put a row of column names above the numbers.")
    # The main table is the last of equals, since constants and export details come before it.
    main = max(filled, key=lambda block: (len(block), block[0]))
    for other in filled:
        if other is not main and (other[0] > main[0] or len(other) > 2 and len(rows[other[0]][1]) > 3):
            first, second = sorted((rows[main[0]][0], rows[other[0]][0]))
            raise InputError(f"{source} has two tables, with headers in rows {first} and {second}. Keep one.")
    return main[0], main[0] in with_units


def _are_names(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether each unit in `lower` has a name above it, which a title or a row of group names would not give."""
    return all(name != "" for name, unit in zip(upper, lower, strict=False) if unit != "")


def _without_summaries(body: list[Row], notes: list[str]) -> list[Row]:
    """Drop the totals at the foot. Rows labelled like totals, marked by a negative number, are data elsewhere."""
    labelled = sum(number < 0 for number, _ in body)
    if labelled < len(body) / 2:
        notes += [f"Row {-number} is a summary, and was left out." for number, _ in body if number < 0]
        body = [row for row in body if row[0] > 0]
    if len(body) > 3 and _sums_the_rest(body):
        notes.append(f"Row {body.pop()[0]} is the sum of the rows above it, and was left out.")
    return [(abs(number), cells) for number, cells in body]


def _sums_the_rest(body: list[Row]) -> bool:
    def value(cells: list[Cell], position: int) -> float:
        cell = cells[position] if position < len(cells) else ""
        return next(iter(readings(cell).values()), 0.0) if isinstance(cell, str) else cell

    last = body[-1][1]
    positions = [position for position, cell in enumerate(last) if is_number(cell) and value(last, position)]
    return len(positions) > 1 and all(
        abs(value(last, p)) > abs(value(body[-2][1], p))
        and math.isclose(value(last, p), sum(value(cells, p) for _, cells in body[:-1]), rel_tol=1e-4)
        for p in positions
    )


def _refuse_overflow(body: list[Row], width: int, separator: str, source: str) -> None:
    for number, cells in body:
        if separator == " " and len(cells) != width:
            raise InputError(
                f"Row {number} of {source} has {len(cells)} values under {width} names. In a space-separated file, "
                "quote names that contain spaces and write a dash for a missing value."
            )
        if any(map(is_number, cells[width:])):
            raise InputError(
                f"Row {number} of {source} has {len(cells)} values under {width} names. "
                "Name every column, and quote numbers that contain the separator."
            )


def _join_upper_row(upper: list[Cell], headers: list[str]) -> list[str]:
    """Tell repeated names apart by the row of group names above them."""
    joined, group = [], ""
    for above, header in zip_longest(upper[: len(headers)], headers, fillvalue=""):
        group = str(above) or group
        joined.append(f"{group} {header}".strip() if header and headers.count(header) > 1 else header)
    return joined


def _constants(rows: list[list[Cell]], separator: str) -> dict[str, tuple[Cell, str]]:
    """Values such as "d = 7 mm", or a name with a number beside or below it."""
    found: dict[str, tuple[Cell, str]] = {}

    def record(label: Cell, value: Cell, unit: Cell = "") -> None:
        name, own_unit = split_header(str(label).strip("#=: "))
        stated = bare_unit(str(unit))
        found[name] = value, own_unit or (stated if find_unit(stated) else "")

    for above, cells in zip([[], *rows], rows, strict=False):
        for text in [" ".join(map(str, cells))] if separator == " " else cells:
            for label, value, unit in _CONSTANT.findall(str(text)):
                record(label, value, unit)
        if fluid := _FLUID.search("\t".join(map(str, cells))):
            found["fluid"] = fluid[1].strip(), ""
        for position, cell in enumerate(cells):
            if not is_number(cell):
                continue
            before = cells[position - 1] if position else ""
            if before != "" and not is_number(before):
                record(before, cell, *cells[position + 1 : position + 2])
            elif position < len(above) and above[position] != "" and not any(map(is_number, above)):
                record(above[position], cell)
    return found
