"""The glossary of quantities, read from glossary.toml, and the spellings that lead to each."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

FLOW, GEOMETRY, RESULT, UNCERTAINTY, LABEL, UNUSED = "flow", "geometry", "result", "uncertainty", "label", "unused"
FRICTION_FACTORS = ("f", "f_darcy", "f_fanning")
_WORD = re.compile(r"[^\W\d_]+|\d+|[^\w\s.,;:'\"()\[\]{}-]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_LOOK_ALIKES = str.maketrans({"∆": "Δ", "⌀": "Ø", "ø": "Ø", "∕": "/", "⁄": "/", "№": "#", "ı": "i", "°": " ", "º": " "})


@dataclass(frozen=True)
class Quantity:
    name: str
    title: str
    role: str
    unit: str = ""  # in SI; empty for a plain number
    symbols: tuple[str, ...] = ()
    names: tuple[str, ...] = ()  # these also count inside a longer header
    with_unit: tuple[str, ...] = ()  # these count only beside a unit of the right dimension
    by_unit: bool = False  # a unit of this dimension is enough
    of: str = ""  # that quantity becomes this one beside any of the words in `when`
    when: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()  # beside these words it is something else
    stand_in: str = ""  # a quantity that means this one, where this one is needed and that one is not
    largest: float = float("inf")  # larger values with no unit are something else
    holds: str = "numbers"  # or "text", or "anything"
    stands_alone: bool = False  # it counts only as a whole header, or beside a word such as "no."
    is_sort: bool = False  # the entry covers many quantities, so it gives a role and no name
    in_Re: bool = False  # it is never an input unasked beside Re


class Spelling(NamedTuple):
    quantity: Quantity
    text: str
    is_symbol: bool
    needs_unit: bool


def words_of(text: str) -> list[str]:
    """The words, numbers and signs of a text, in their own case and without accents."""
    text = unicodedata.normalize("NFKD", text.translate(_LOOK_ALIKES)).replace("\u0307", " dot ")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return _WORD.findall(_CAMEL_HUMP.sub(" ", text))


def key_of(words: list[str]) -> str:
    """What spellings are compared by. Only a lone letter keeps its case, since d and D can differ."""
    joined = "".join(words)
    return joined if len(joined) == 1 and joined.isascii() else joined.casefold()


def fold(text: str) -> str:
    return "".join(words_of(text)).casefold()


def _listed(text: str) -> tuple[str, ...]:
    return tuple(" ".join(part.split()) for part in text.split(","))


def _quantity(name: str, entry: dict[str, Any]) -> Quantity:
    lists: dict[str, Any] = {
        key: _listed(entry[key]) for key in ("symbols", "names", "with_unit", "when", "unless") if key in entry
    }
    return Quantity(name, **(entry | lists))


def _index(quantities: dict[str, Quantity]) -> dict[str, list[Spelling]]:
    index: dict[str, list[Spelling]] = {}
    for quantity in quantities.values():
        spellings = [Spelling(quantity, text, True, False) for text in quantity.symbols]
        spellings += [Spelling(quantity, text, False, False) for text in quantity.names]
        spellings += [Spelling(quantity, text, len(text) < 4 and text.isascii(), True) for text in quantity.with_unit]
        if not quantity.is_sort:
            spellings.append(Spelling(quantity, quantity.name, True, False))
        for spelling in spellings:
            index.setdefault(key_of(words_of(spelling.text)), []).append(spelling)
    return index


_DOCUMENT = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
QUANTITIES = {name: _quantity(name, entry) for name, entry in _DOCUMENT["quantities"].items()}
SPELLINGS = _index(QUANTITIES)
WORDS = {sort: frozenset(map(fold, _listed(text))) for sort, text in _DOCUMENT["words"].items()}
ORIGINS = {fold(word): origin for origin, text in _DOCUMENT["origins"].items() for word in _listed(text)}
FLUIDS = {fluid: _listed(text) for fluid, text in _DOCUMENT["fluids"].items()}


def quantity_named(text: str) -> str | None:
    """The glossary's name for a spelling with no unit, such as "Re" for "Reynolds number"."""
    if text in QUANTITIES and not QUANTITIES[text].is_sort:
        return text
    for spelling in SPELLINGS.get(key_of(words_of(text)), ()):
        if not spelling.needs_unit and spelling.quantity.largest == float("inf"):
            return None if spelling.quantity.is_sort else spelling.quantity.name
    return None
