"""The readings that a lab sheet may hold, and the cues in a header or a title that tell them apart."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..glossary import FLOW, FLUIDS, GEOMETRY, QUANTITIES, WORDS, Quantity, words_of
from ..naming.spellings import FIRST_IDEOGRAPH

ANNULUS = "_annulus"  # ends the name of a reading of the outer stream
FLOWS = ("mass_flow", "volume_flow", "velocity")
PROPERTIES = ("density", "specific_gravity", "viscosity", "kinematic_viscosity", "conductivity", "heat_capacity", "Pr")
OF_EACH_STREAM = (*FLOWS, "T_in", "T_out", "dp", "p_in", "p_out", "pressure", "fluid", *PROPERTIES)
# Where one reading can stand for another, it comes after it.
_FROM_THE_GLOSSARY = (
    *("d", "Dh", "L", "L_heated", "p", "e", "ks", "delta", "D", *FLOWS, "mass_flux", "collected_volume"),
    *("collected_mass", "time", "dp", "p_in", "p_out", "pressure", "head_loss", "T_in", "T_out", "T_fluid", "T_wall"),
    *("Q", "heat_flux", "voltage", "current", "fluid", *PROPERTIES),
)
LONGEST_TEXT = 500
_SUBSCRIPT = "in|out|ein|aus|wall|hot|cold|amb|sat|bulk|surf|ст|вх|вых|[hcwsbfkioeap]"
_GLUED = re.compile(rf"(?i)([Tθϑ]|[mVQFpD](?=(?:[hciokw]|in|out|hot|cold)$))({_SUBSCRIPT})({_SUBSCRIPT})?")
_TWO_SUBSCRIPTS = re.compile(rf"(?i)([hcwsfk])({_SUBSCRIPT})")
_DELTA = re.compile(r"(Δ|d(?=T)|[Dd]elta)(.+)")
_NO_SYMBOLS = ("to", "two", "the", "tap", "do", "di", "tee", "tip", "top")
_PRIMES = ((re.compile(r"(?<=\w)(''|″|′′|\")"), " out "), (re.compile(r"(?<=\w)['′](?![^\W\d])"), " in "))


class Rule(NamedTuple):
    reading: Quantity
    terms: list[str]

    def holds_for(self, cues: frozenset[str]) -> bool:
        for term in self.terms:
            is_there = not cues.isdisjoint(term.removeprefix("-").split("|"))
            if is_there == term.startswith("-"):
                return False
        return True


class Words(NamedTuple):
    cues: frozenset[str]
    others: frozenset[str]  # the words that are no cue, and not neutral either


def _plain(text: str) -> str:
    return " ".join(words_of(text)).casefold()


def _pattern(spelling: str) -> str:
    text = _plain(spelling.strip("*"))
    is_ideographic = text[-1] >= FIRST_IDEOGRAPH
    start = "" if spelling.startswith("*") or is_ideographic else r"(?<!\S)"
    end = "" if spelling.endswith("*") or is_ideographic else r"(?!\S)"
    return f"{start}{re.escape(text)}{end}"


def _spellings(cues: dict[str, str]) -> tuple[re.Pattern[str], dict[str, set[str]]]:
    """One pattern for all the cues and fluids, the longest spelling first, and the cues that each spelling is."""
    listed = {cue: [" ".join(part.split()) for part in text.split(",")] for cue, text in cues.items()}
    meanings: dict[str, set[str]] = {}
    patterns = {}
    for cue, spellings in (listed | {fluid: list(names) for fluid, names in FLUIDS.items()}).items():
        for spelling in spellings:
            meanings.setdefault(text := _plain(spelling.strip("*")), set()).add(cue)
            patterns[_pattern(spelling)] = len(text)
    return re.compile("|".join(sorted(patterns, key=lambda pattern: -patterns[pattern]))), meanings


def _readings(entries: dict[str, dict]) -> dict[str, Quantity]:
    readings = {name: QUANTITIES[name] for name in _FROM_THE_GLOSSARY}
    for name, entry in entries.items():
        if name not in readings:
            unit = entry.get("unit", "")
            is_size = unit in ("m", "m2") and not name.startswith("head")
            role = GEOMETRY if is_size else FLOW
            readings[name] = Quantity(name, entry["title"], role, unit, holds=entry.get("holds", "numbers"))
    for name in OF_EACH_STREAM:
        title = f"{readings[name].title} in the annulus"
        readings[name + ANNULUS] = replace(readings[name], name=name + ANNULUS, title=title)
    return readings


_DOCUMENT = tomllib.loads(Path(__file__).with_name("readings.toml").read_text(encoding="utf-8"))
_ANY_CUE, _MEANINGS = _spellings(_DOCUMENT["cues"])
READINGS = _readings(_DOCUMENT["readings"])
TEXT_READINGS = tuple(name for name, reading in READINGS.items() if reading.holds == "text")
RULES = [
    Rule(READINGS[name], rule.split())
    for name, entry in _DOCUMENT["readings"].items()
    for rule in entry.get("rules", ())
]


def read_words(text: str) -> Words:
    """The cues in a header or a title. A symbol's subscripts count as words, so that "Thi" is "T h i"."""
    text = text[:LONGEST_TEXT]
    for primes, meaning in _PRIMES:  # t′ is at the inlet, and t″ at the outlet
        text = primes.sub(meaning, text)
    plain = " ".join(_unglued(words_of(text))).casefold()
    cues = {cue for spelling in _ANY_CUE.findall(plain) for cue in _MEANINGS[spelling]}
    # What is left of a word with a cue in it is an ending, or the rest of a compound.
    others = {word for word in _ANY_CUE.sub("\0", plain).split() if "\0" not in word}
    is_telling = {word for word in others if word not in WORDS["neutral"] or len(word) == 1}
    return Words(frozenset(cues), frozenset(is_telling))


def _unglued(words: list[str]) -> list[str]:
    parts: list[str] = []
    for word in words:
        if delta := _DELTA.fullmatch(word):
            parts += ["Δ", *_unglued([delta[2]])]
        elif word in _NO_SYMBOLS and len(words) > 1:
            parts.append(word)
        elif glued := _GLUED.fullmatch(word) or (parts[-1:] in (["T"], ["t"]) and _TWO_SUBSCRIPTS.fullmatch(word)):
            parts += filter(None, glued.groups())
        elif word[0] in ("TtPpm" if len(word) > 4 else "T") and len(word) > 3 and word[1:].casefold() in _MEANINGS:
            parts += [word[0], word[1:]]  # as in Tsurface and Pinlet
        else:
            parts.append("argon" if word == "Ar" else word)  # "ar" is the Portuguese for air
    return parts


def cues_of(text: str) -> frozenset[str]:
    return read_words(text).cues


def fluids_in(cues: frozenset[str]) -> list[str]:
    return [fluid for fluid in FLUIDS if fluid in cues]
