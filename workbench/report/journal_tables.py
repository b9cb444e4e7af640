"""A campaign's tables as a workbook, as LaTeX, and as text for a page or a terminal."""

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from ..campaigns.findings import figure, symbol
from ..campaigns.tables import Equation, PaperTable
from ..formula import to_latex, to_text
from ..formula.latex_characters import is_known, typeset
from ..formula.printing import latex_text
from ..formula.symbols import SYMBOLS, mathtext_symbol, spellings_of
from ..runtime.rows import as_lists

RESULTS = ("Nu", "f_darcy")  # as cells, these are shown by their symbols
LONG_TABLE = 30  # rows; a longer table runs over pages


def cell_text(value: Any, decimals: int | None = None) -> str:
    """Rounded as a paper prints it."""
    if isinstance(value, Equation):
        return f"{value.name} = {to_text(value.expr)}"
    if isinstance(value, float) and decimals is not None:
        return f"{value:.{decimals}f}"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else "0" if abs(value) < 1e-9 else figure(value)
    return "–" if value is None else str(value)


def as_text(table: PaperTable) -> tuple[list[str], list[list[str]]]:
    """The headers and the cells."""
    cells = []
    for row in table.rows:
        cells.append([symbol(cell) if cell in RESULTS else cell_text(cell, table.decimals) for cell in row])
    return [symbol(header) for header in table.headers], cells


def workbook(tables: Sequence[PaperTable], rows: Mapping[str, Any]) -> bytes:
    """A worksheet for each table, with unrounded numbers. The last holds `rows`, with its header on top."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for table in tables[:-1]:
        sheet = book.create_sheet(table.name)
        _write_cell(sheet, 1, 1, table.title).font = Font(bold=True, size=13)
        _write_cell(sheet, 2, 1, table.caption)
        _write_table(sheet, 4, [symbol(header) for header in table.headers], table.rows)
    sheet = book.create_sheet(tables[-1].name)
    _write_table(sheet, 1, list(rows), list(zip(*as_lists(rows).values(), strict=True)))
    sheet.freeze_panes = "B2"
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _write_table(sheet: Any, top: int, headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    for place, header in enumerate(headers, 1):
        cell = _write_cell(sheet, top, place, header)
        cell.font, cell.border = Font(bold=True), Border(bottom=Side(style="thin"))
        cells = [row[place - 1] for row in rows]
        if all(value is None or isinstance(value, int | float) for value in cells):
            cell.alignment = Alignment(horizontal="right")
        for number, value in enumerate(cells, top + 1):
            _write_cell(sheet, number, place, value)
        longest = max(len(header), 7, *(len(cell_text(value)) for value in cells))
        sheet.column_dimensions[get_column_letter(place)].width = min(longest, 70) + 3


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> Any:
    if isinstance(value, str | Equation):  # marked as text, or a leading = would make it a formula
        cell = sheet.cell(row, column, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", cell_text(value)))
        cell.data_type = "s"
        return cell
    cell = sheet.cell(row, column, value)
    if isinstance(value, float):
        decimals = len(cell_text(value).partition(".")[2])
        cell.number_format = f"0.{'0' * decimals}".rstrip(".") if decimals < 8 else "0.00E+00"
    return cell


def latex(tables: Sequence[PaperTable]) -> str:
    """Tables to \\input, or to copy from."""
    head = "% Needs \\usepackage{booktabs,longtable,tabularx} in the preamble. Run LaTeX twice.\n"
    return "\n".join([head, *map(_latex_table, tables)])


def _latex_table(table: PaperTable) -> str:
    headers, rows = table.headers, table.rows
    if table.name == "correlations":  # a formula and its ranges need the page's whole width
        body = []
        for of, equation, ranges, *figures in rows:
            body.append(_latex_row([of, equation, *figures]))
            body.append(
                rf" & \multicolumn{{4}}{{p{{0.8\linewidth}}}}{{\footnotesize {_escaped(ranges)}}} \\ \addlinespace"
            )
        headers, kinds = [*headers[:2], *headers[3:]], "lXrrr"
    else:
        body = [_latex_row(row, table.decimals) for row in rows]
        kinds = "".join("l" if any(isinstance(row[i], str) for row in rows) else "r" for i in range(len(headers)))
    caption = rf"\caption{{{_escaped(table.caption)}}}\label{{tab:{table.name}}}"
    top = [r"\toprule", " & ".join(map(_latex_header, headers)) + r" \\", r"\midrule"]
    if len(rows) > LONG_TABLE:
        opening = [
            rf"\clearpage{{\small\begin{{longtable}}{{{kinds}}}",
            caption + r" \\",
            *top,
            r"\endfirsthead",
            *top,
            r"\endhead",
        ]
        return "\n".join([*opening, *body, r"\bottomrule", r"\end{longtable}}", ""])
    tabular = "tabularx" if "X" in kinds else "tabular"
    width = r"{\linewidth}" if "X" in kinds else ""
    opening = [r"\begin{table}", r"\centering\small", caption, rf"\begin{{{tabular}}}{width}{{{kinds}}}", *top]
    return "\n".join([*opening, *body, r"\bottomrule", rf"\end{{{tabular}}}", r"\end{table}", ""])


def _latex_row(cells: Sequence[Any], decimals: int | None = None) -> str:
    texts = []
    for cell in cells:
        if isinstance(cell, Equation):
            formula = to_latex(cell.expr, spellings_of(cell.expr.names("input")))
            texts.append(f"{_latex_header(cell.name)} $= {_for_pdflatex(formula)}$")
        else:
            texts.append(_latex_header(cell) if cell in RESULTS else _escaped(cell_text(cell, decimals)))
    # After the line above's \\, a [ or a * would be read as its option.
    return ("{}" if texts[0].startswith(("[", "*")) else "") + " & ".join(texts) + r" \\"


def _latex_header(name: str) -> str:
    return _for_pdflatex(mathtext_symbol(name)) if name in SYMBOLS else _escaped(name)


def _for_pdflatex(text: str) -> str:
    return "".join(char if is_known(char) else typeset(char) for char in text)


def _escaped(text: str) -> str:
    return _for_pdflatex(latex_text(text).replace("±", r"$\pm$")).replace("–", "--")
