"""A column's heading as a lab reads it: the dimension of its unit, and the cues in its words."""

import re
from dataclasses import dataclass

import numpy as np

from ..glossary import UNCERTAINTY, words_of
from ..naming.columns import Field
from ..sheet import Sheet
from ..units import convert, measures
from .vocabulary import READINGS, cues_of, read_words

TEXT = "text"
LEAST_SOLID_CONDUCTIVITY = 3.0  # W/mK; no liquid but a metal conducts so well
TEMPERATURE_SYMBOLS = ("t", "θ", "т")
_DIMENSIONS = tuple(dict.fromkeys(reading.unit for reading in READINGS.values() if reading.unit))
_MARKS_OF_UNITS = {
    "gauge": re.compile(r"(?i)(bar|pa|psi|бар|па)[ _,(]*(g|ü|gauge|gage|rel|изб)\.?\)?$"),
    "absolute": re.compile(r"(?i)(bar|pa|psi|бар|па)[ _,(]*(a|abs|absolute|абс)\.?\)?$"),
    "normal": re.compile(r"(?i)^([nн]|normal) ?(m\^?[3³]|l|м[3³]|л)|^(m[3³]|l)\(?n\)?/| \(?(i\. ?n\.|[sn]tp|normal)"),
    "standard": re.compile(r"(?i)^(s|std\.? ?|standard )(m\^?[3³]|l|cf|cc)"),
    "mercury": re.compile(r"(?i)hg|mercury"),
}
_LETTERS_OF_SIZES = {"o": "outer", "a": "outer", "e": "outer", "out": "outer", "i": "inner", "in": "inner"}

_LETTERS_OF_A_DUCT = {"W": "width", "w": "width", "B": "width", "b": "width", "H": "height", "h": "height"}


@dataclass(eq=False)
class Heading:
    field: Field
    dimension: str  # its SI unit, TEXT, or empty for a plain number
    cues: frozenset[str]
    others: frozenset[str]  # its other words, and its subscripts
    is_defined: bool  # the user named it
    reading: str | None  # what it is taken for: at first, what the glossary says
    sign: float = 1.0  # of a difference that is written the other way round

    def has(self, *cues: str) -> bool:
        """Whether it has any of these cues."""
        return not self.cues.isdisjoint(cues)

    @property
    def values(self) -> np.ndarray:
        return self.field.numbers.values


def read_headings(sheet: Sheet) -> list[Heading]:
    headings = []
    for field in sheet.fields:
        is_filled = field.numbers.is_numeric or field.numbers.text
        if is_filled and field.meaning.role != UNCERTAINTY:
            headings.append(_heading(field, is_defined=field.split.stem in sheet.defined))
    return headings


def name_of(field: Field, is_defined: bool = False) -> str:
    """The header without its unit, after the row above it."""
    above = "" if is_defined else field.column.above
    return (
        field.split.stem
        if not above or field.split.stem.startswith(above.split()[0])
        else f"{above} {field.split.stem}"
    )


def _heading(field: Field, is_defined: bool) -> Heading:
    stem = field.split.stem
    name = name_of(field, is_defined)
    words, dimension = read_words(name), _dimension(field, is_defined)
    cues = set(words.cues) | unit_marks(field.unit)
    others = set(words.others)
    if is_defined:  # the name says what it is, and the header may still say how it was measured
        cues |= cues_of(field.header) & {"outer", "gauge", "absolute", "normal", "standard", "manometer", "mercury"}
        cues.add("defined")
    if dimension == "m":
        cues, others = _as_a_size(stem, cues, others, field.is_constant)
    if dimension == "Pa":
        cues |= {cue for letter, cue in (("h", "head"), ("p", "pressure")) if letter in others}
    if dimension == "W" and "p" in others:
        cues.add("power")
    if dimension == "K" and "p" in others:  # paroi, pared, parete
        others = others - {"p"} | {"w"}
    if dimension in ("m", "Pa") and cues & {"head", "manometer", "pressure"}:
        cues |= {cue for letter, cue in (("a", "first"), ("b", "second")) if letter in others}
    if dimension == "W/mK" and measures(field.unit, "W/mK"):
        conductivity = convert(field.numbers.values, field.unit, "W/mK", field.header)
        cues |= {"solid"} if (conductivity > LEAST_SOLID_CONDUCTIVITY).any() else set()
    if all(len(word) == 1 or word.isdigit() for word in others):
        cues.add("bare")
    if not field.is_constant:
        cues.add("column")
    reading = stem if is_defined and stem in READINGS else field.quantity
    return Heading(field, dimension, frozenset(cues), frozenset(others), is_defined, reading)


def unit_marks(unit: str) -> set[str]:
    """What a unit such as barg or Nm³/h says beside its size."""
    marks = {cue for cue, pattern in _MARKS_OF_UNITS.items() if pattern.search(unit)}
    return marks | {"pressure"} if marks & {"gauge", "absolute"} else marks


def _as_a_size(stem: str, cues: set[str], others: set[str], is_constant: bool) -> tuple[set[str], set[str]]:
    """Among lengths, d_o is an outer diameter, h1 is a head, and so is a column dh."""
    words = [word.casefold() for word in words_of(stem)]
    if stem in ("dh", "dH") and not is_constant:
        return {"head", "difference"}, set()
    if stem in _LETTERS_OF_A_DUCT and is_constant:
        return {_LETTERS_OF_A_DUCT[stem]}, set()
    if "diameter" in cues:
        subscript = "".join(words).removeprefix("d")
        if subscript in _LETTERS_OF_SIZES:
            return {"diameter", _LETTERS_OF_SIZES[subscript]}, set()
    if words[:1] == ["h"] and (cues & {"first", "second", "inlet", "outlet"} or others & set("ab3456789")):
        return cues | {"head"}, others
    return cues, others


def _dimension(field: Field, is_defined: bool) -> str:
    if is_defined and field.split.stem in READINGS:
        reading = READINGS[field.split.stem]
        return TEXT if reading.holds == TEXT else reading.unit
    if not field.numbers.is_numeric:
        return TEXT
    if field.unit:
        return next((unit for unit in _DIMENSIONS if measures(field.unit, unit)), field.unit)
    if field.meaning.entry and field.meaning.entry.unit and not field.meaning.entry.is_sort:
        return field.meaning.entry.unit
    words = read_words(field.split.stem)
    return "K" if words.others & set(TEMPERATURE_SYMBOLS) and len(field.split.stem) > 1 else ""
