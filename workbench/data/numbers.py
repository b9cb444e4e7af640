"""Numbers as spreadsheets in different countries write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

Cell = str | float

_MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", "−", "?", "n/a", "n.a.", "na", "nan", "null", "none", "n.d.", "missing", "<na>"}
    | {sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "∞")}
)
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|#N/[AVDB]|#NV|#{3,}|#[¡¿].*|Err:\d+")
_GROUPING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_STYLES = {
    ".": re.compile(r"[-+]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(?:(?:[1-9]\d{0,2}(?:\.\d{3})+|\d+)(?:,\d*)?|,\d+)(?:[eE][-+]?\d+)?"),
}


def is_missing(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return not math.isfinite(cell)
    return cell.lower() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that can explain it. "1,234" has two."""
    text = _GROUPING.sub("", unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-"))
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, style in _STYLES.items()
        if style.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return math.isfinite(cell)
    return bool(_PLAIN.fullmatch(cell) or (cell and not cell[0].isalpha() and readings(cell)))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell proves to be in use."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or ("." in cell and "." not in marks)):
            found = readings(cell)
            if len(found) == 1:
                marks |= found.keys()
    return marks


def to_number(text: str, mark: str | None) -> float | None:
    """The value, or None for text. Raises ValueError if it depends on a decimal mark that is not known."""
    if (mark == "." or "." not in text) and _PLAIN.fullmatch(text):
        return float(text)
    found = readings(text)
    if len(set(found.values())) > 1:
        if mark is None:
            raise ValueError(text)
        return found[mark]
    return next(iter(found.values()), None)
