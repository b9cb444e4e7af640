"""Spot the glossary's spellings in a header's words."""

from collections.abc import Iterator
from typing import NamedTuple

from ..glossary import LABEL, RESULT, SPELLINGS, WORDS, Spelling, fold, key_of, words_of
from ..units import measures

LONGEST_SPELLING = 6  # words
SHORTEST_INSIDE_A_WORD = 6  # letters, as "temperatur" in "Wandtemperatur"
FIRST_IDEOGRAPH = "\u2e80"  # from here on, scripts put no spaces between words
OFTEN_GLUED = ("Nu", "Re", "f", "T", "U", "V", "u", "v")  # as in Nuexp, Twater and Umax
KNOWN_WORDS = WORDS["neutral"] | WORDS["reference"] | WORDS["another"]
_INSIDE_WORDS = [
    key
    for key, spellings in SPELLINGS.items()
    if len(key) >= (2 if key[0] >= FIRST_IDEOGRAPH else SHORTEST_INSIDE_A_WORD)
    and any(not spelling.is_symbol for spelling in spellings)
]


class Clues(NamedTuple):
    """What is known of a column beside its name."""

    unit: str = ""
    is_text: bool = False
    size: float = float("inf")  # of a typical value


class Spot(NamedTuple):
    spelling: Spelling
    rest: list[str]  # the header's other words


def spelled(words: list[str], clues: Clues) -> Spelling | None:
    """The first spelling that these words are as a whole, and that the clues allow."""
    if len(words) == 1 and key_of(words) in WORDS["uncertainty"]:
        return None
    for spelling in SPELLINGS.get(key_of(words), ()):
        # Separators may be left out, as in Tin, but not put in: S_t is no Stanton number.
        is_split_up = spelling.is_symbol and len(words) > len(words_of(spelling.text)) and "/" not in words
        if not is_split_up and _fits(spelling, clues):
            return spelling
    return None


def _fits(spelling: Spelling, clues: Clues) -> bool:
    quantity = spelling.quantity
    if quantity.holds == "anything":
        return not (clues.unit and quantity.role == LABEL)
    if clues.is_text != (quantity.holds == "text"):
        return False
    if not clues.unit:
        return not spelling.needs_unit and clues.size <= quantity.largest
    takes_any_unit = quantity.is_sort and quantity.role == RESULT and not quantity.unit
    return (takes_any_unit and len(spelling.text) > 3) or measures(clues.unit, quantity.unit)


def best_spot(words: list[str], clues: Clues) -> Spot | None:
    """The spelling among the words that says most: a result, then a record, and a longer before a shorter."""

    def rank(spot: Spot) -> tuple[bool, bool, bool, int]:
        quantity, text = spot.spelling.quantity, fold(spot.spelling.text)
        is_record = quantity.holds == "anything" and quantity.role != LABEL
        is_named_result = quantity.role == RESULT and not quantity.is_sort
        return is_named_result, is_record, text not in WORDS["numbering"], len(text)

    spots = [spot for spot in _spots(words, clues) if _is_believable(spot, clues)]
    return max(spots, key=rank, default=None)


def _is_believable(spot: Spot, clues: Clues) -> bool:
    """Over numbers, "tube no." is a label, and "tube rows" is not."""
    if not spot.spelling.quantity.stands_alone and (spot.spelling.quantity.role != LABEL or clues.is_text):
        return True
    return all(word.casefold() in WORDS["numbering"] or word.isdigit() for word in spot.rest)


def _spots(words: list[str], clues: Clues) -> Iterator[Spot]:
    for start in range(len(words)):
        for stop in range(start + 1, min(start + LONGEST_SPELLING, len(words)) + 1):
            spelling = spelled(words[start:stop], clues)
            if spelling and _may_follow(spelling, words[:start], clues):
                yield Spot(spelling, words[:start] + words[stop:])
    for index, word in enumerate(words):
        for key, remainder in _parts_of(word):
            if spelling := spelled([key], clues):
                yield Spot(spelling, [*words[:index], *remainder, *words[index + 1 :]])


def _parts_of(word: str) -> Iterator[tuple[str, list[str]]]:
    """Spellings inside a word, each with what is left of the word."""
    folded = word.casefold()
    for key in _INSIDE_WORDS:
        if key in folded and key != folded:
            yield key, folded.replace(key, " ").split()
    for symbol in OFTEN_GLUED:
        ending = word.removeprefix(symbol).casefold()
        is_subscript = len(ending) > 1 or (symbol in ("Nu", "f") and ending in ("s", "o"))
        if word.startswith(symbol) and is_subscript and ending in KNOWN_WORDS:
            yield symbol, [ending]


def _may_follow(spelling: Spelling, before: list[str], clues: Clues) -> bool:
    """Whether a spelling counts after these words. A letter after a short word is a subscript, as in t_f."""
    if not spelling.is_symbol:
        return True
    if len(spelling.text) > 1 or not spelling.text.isascii():
        return not (before and spelling.quantity.is_sort) or all(word.casefold() in KNOWN_WORDS for word in before)
    is_described = all(len(word) > 3 or (len(word) > 1 and word.casefold() in KNOWN_WORDS) for word in before)
    return is_described and bool(clues.unit or spelling.text in "fjT")
