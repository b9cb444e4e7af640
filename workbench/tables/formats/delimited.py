"""Text whose cells are separated by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator

from ...physics import InputError
from ..cells import is_number
from ..grid import Grid, collect_rows
from ..source import Source
from ..unit_text import is_amount

SNIFFED_LINES = 300
_RULE = re.compile(r"(?:[-=_]{3,}+ *+)++")  # a line drawn under a header
_TWO_NUMBERS = re.compile(r"\d[^\d;\t|, ]*[;\t|, ][^\d^/]*\d")  # as a row of data has, and a constant has not


def read(source: Source) -> Grid:
    text = re.sub(r"(?m)^```\w*$", "", source.text)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = sniff([line for line in text[:200_000].split("\n") if line.strip()])
    try:
        return Grid(source.name, collect_rows(_fields(text, separator), source.name), separator)
    except csv.Error as error:
        raise InputError(f"Cannot split {source.name} into cells ({error}). Look for an unclosed quote.") from None


def split_line(line: str, separator: str) -> list[str]:
    try:
        return next(_fields(line, separator), (0, []))[1]
    except csv.Error:
        return [line]


def _fields(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        yield from _aligned_fields([line.strip(" \t").removeprefix("#") for line in text.split("\n")])
        return
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    except ValueError as error:
        raise csv.Error(error) from None
    for fields in reader:
        if any(field.count("\n") > 3 and field.count(separator) > 3 for field in fields if "\n" in field):
            raise csv.Error(f"a quoted cell swallows the rows before row {reader.line_num}")
        yield reader.line_num, fields


def _aligned_fields(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Names may have spaces in them, where wider gaps part a line into as many cells as the numbers below have."""
    rows_of_numbers = (words for words in map(_words, lines) if len(words) > 1 and all(map(is_number, words)))
    width = len(next(rows_of_numbers, []))
    for number, line in enumerate(lines, 1):
        if _RULE.fullmatch(line):
            continue
        words = _words(line)
        if len(words) > width > 0 and len(phrases := re.split(r"[ \t]{2,}|\t", line.strip())) == width:
            words = [phrase.strip('"') for phrase in phrases]
        yield number, words


def _words(line: str) -> list[str]:
    # A unit in brackets belongs to the name before it, unless the whole line is units.
    if line.lstrip().startswith(("(", "[", "-")):
        pattern = r'"[^"]*"|\[[^\]]{0,40}\]|\([^)]{0,40}\)(?!\S)|[^ \t]+'
    else:
        pattern = r'"[^"]*"|[^ \t]+(?: [(\[][^)\]]{0,40}[)\]]+)?'
    return [word.strip('"') for word in re.findall(pattern, line)]


def sniff(lines: list[str]) -> str:
    """The separator that splits most lines. The first third is passed over, as it may be a preamble."""
    lines = lines[:SNIFFED_LINES]
    with_digits = [line for line in lines if re.search(r"\d", line)]
    with_digits = [line for line in with_digits if _TWO_NUMBERS.search(line[:500]) and "=" not in line] or with_digits
    lines = (with_digits or lines)[-max(1, len(with_digits) * 2 // 3) :]
    for separator in ";\t|,":
        if sum(len(split_line(line, separator)) > 1 for line in lines) > len(lines) / 2:
            # Decimal commas in a space-separated file look like separators, as do padding tabs, and
            # semicolons in a column of notes.
            rival = {",": " ", "\t": ",", ";": ","}.get(separator)
            margin = 0.15 if separator != ";" or _numeric_share(lines, ";") == 0 else 1
            if rival and _numeric_share(lines, rival) > _numeric_share(lines, separator) + margin:
                return rival
            return separator
    return " " if any(len(split_line(line, " ")) > 1 for line in lines) else ","


def _numeric_share(lines: list[str], separator: str) -> float:
    cells = []
    for line in lines:
        cells += [cell.strip() for cell in split_line(line, separator) if cell.strip()]
    return sum(is_number(cell) or is_amount(cell) for cell in cells) / max(1, len(cells))
