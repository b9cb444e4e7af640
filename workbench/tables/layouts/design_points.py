"""ANSYS Workbench's design points: the columns are P1, P2 and so on, and a comment says "P1 - Re"."""

import re
from dataclasses import replace

from ..grid import Grid, Row

OPENING_ROWS = 40
_DEFINITION = re.compile(r"\b(P\d+) - (.+?)(?=[\s,;]+P\d+ - |[\s,;]*$)")
_CODE = re.compile(r"(P\d+)(?: - (.+))?")


def name_parameters(grid: Grid) -> Grid:
    names: dict[str, str] = {}
    for index, row in enumerate(grid.rows[:OPENING_ROWS]):
        if str(row.at(0)).startswith("#") and not str(row.at(1)).startswith("Name"):
            if " - " in (text := ",".join(map(str, row.filled))[:20_000]):
                names |= dict(_DEFINITION.findall(text))
            if len(row.cells) < 2 or row.at(0) != "#" or not _has_numbers_below(grid, index):
                continue
        codes = [_CODE.fullmatch(str(cell)) for cell in row.cells]
        named = [(code[2] or names.get(code[1])) if code else None for code in codes]
        if sum(map(bool, named)) > 1:
            header = Row(row.number, [name or cell for name, cell in zip(named, row.cells, strict=True)])
            return replace(grid, rows=[header, *grid.rows[index + 1 :]])
    return grid


def without_code(header: str) -> str:
    """The name under which a column such as "P1 - Re" is read."""
    found = _CODE.fullmatch(header)
    return found[2] if found and found[2] else header


def _has_numbers_below(grid: Grid, index: int) -> bool:
    """In the export of a design of experiments, the comment is itself the header."""
    return any(row.has_number for row in grid.rows[index + 1 : index + 2])
