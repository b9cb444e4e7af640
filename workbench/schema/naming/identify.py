"""What a header means, by its words, the dimension of its unit and the sort of its values."""

import re
from enum import IntEnum
from typing import NamedTuple

from ...tables.unit_text import is_unit
from ..glossary import FLOW, GEOMETRY, QUANTITIES, RESULT, UNCERTAINTY, WORDS, Quantity, fold, quantity_named, words_of
from ..units import measures
from .headers import Split, split_remarks, splits
from .spellings import FIRST_IDEOGRAPH, KNOWN_WORDS, Clues, best_spot, spelled

OPERATORS = frozenset("/*^×·√")
ALSO_SIZES = ("h", "f", "t")  # letters that stand for a height, a fin or a thickness as often as not
_SCALE = re.compile(
    r"(?i)(?<![^\W\d_])[x×*·] ?10|10 ?(\^|\*\*|[⁻²³⁴-⁹])|^(10+|4) ?f\b|(?<![\d.])1000|(?<!\w)1?e[-+]\d|\b1e\d|thousand"
)
_RATIO = re.compile(r"([^\W\d]\w{0,9}?) ?(?:/|_over_) ?([^\W\d]\w{0,9})|([^\W\d_]{1,8})_([dD][hHio]?)")
_WITH_SYMBOL = re.compile(r"(.*[^\W\d]{4}),? ([^\W\d]\w{0,2}/[^\W\d]\w{0,2})")  # "Relative roughness, e/D"
_UNCERTAIN = re.compile(r"(?:[uU][_ (]|[δσ]_?)(.+?)\)?")


class Match(IntEnum):
    """How surely a column is its quantity."""

    AKIN = 0  # it is something else with the same role, as an outer diameter is to the inner
    BY_UNIT = 1
    QUALIFIED = 2  # the header says more, as "f (measured)" does
    WHOLE = 3
    DEFINED = 4  # the user said so


class Meaning(NamedTuple):
    role: str = ""  # empty where only the values can tell
    reason: str = ""
    entry: Quantity | None = None
    match: Match = Match.AKIN
    is_reference: bool = False  # a value to compare with, such as the smooth tube's
    is_loose: bool = False  # it has no unit, and rests on a doubtful letter or on part of the header
    is_scaled: bool = False  # the header has a power of ten, which may multiply or divide
    about: str = ""  # for an uncertainty, the name of what is uncertain
    ratio: tuple[str, str] | None = None  # the two symbols of a ratio of lengths

    @property
    def quantity(self) -> str | None:
        return self.entry.name if self.entry and self.match and not self.entry.is_sort else None


def read_header(header: str, clues: Clues) -> tuple[Split, Meaning]:
    """The split into name and unit that makes most sense, and what the column then means."""
    *with_units, whole = splits(header)
    if clues.unit:
        marked = next((split for split in with_units if split.is_marked), whole)
        return Split(marked.stem, clues.unit, is_marked=True), identify(marked.stem, clues)
    plain = identify(whole.stem, clues)
    readings = [(split, identify(split.stem, clues._replace(unit=split.unit))) for split in with_units]
    for split, meaning in readings:
        if meaning.match >= max(plain.match, Match.QUALIFIED) or (meaning.about and len(split.unit) > 1):
            return split, meaning
    for split, meaning in readings:
        if _is_surely_a_unit(split, plain):
            return split, meaning if is_unit(split.unit) else identify(split.stem, clues)
    return whole, plain


def _is_surely_a_unit(split: Split, plain: Meaning) -> bool:
    """Whether to take a unit that makes no known quantity of the name. `plain` is the meaning without it."""
    is_plain_number = plain.entry is not None and not plain.entry.unit and plain.match >= Match.QUALIFIED
    if not is_unit(split.unit):
        return not is_plain_number
    if split.unit == "%" or plain.match >= Match.WHOLE:
        return split.unit == "%"
    if split.is_marked:  # a letter after a plain number is a remark, as in "Nu (A)"
        return not (is_plain_number and split.unit.isalpha() and len(split.unit) == 1)
    return not split.is_suffix and not plain.ratio and len(split.unit) > 3


def is_flow(name: str, unit: str = "") -> bool:
    """Whether a model's input says how a tube is run, and not how it is built."""
    meaning = read_header(name, Clues(unit))[1]
    return meaning.role in (FLOW, RESULT) and not (meaning.is_loose and words_of(name)[0] in ALSO_SIZES)


def identify(stem: str, clues: Clues) -> Meaning:
    """What a header without its unit means."""
    main, remark = split_remarks(stem)
    if remark and f"{main}(" in stem:
        function = fold(main).rstrip("0123456789")
        if function in WORDS["averages"]:
            return identify(remark, clues)
        if function.rpartition("/")[2] in WORDS["functions"]:
            return _expression(stem) or Meaning()
    if (described := _WITH_SYMBOL.fullmatch(main)) and spelled(words_of(described[1]), clues):
        main = described[1]
    meaning = (
        _whole(stem, clues)
        or _uncertainty(stem)
        or _scaled(main, remark, clues)
        or _qualified(words_of(main), words_of(remark), clues)
        or _ratio_of_lengths(main, clues)
        or _expression(main)
        or _qualified(words_of(stem), [], clues)
        or _by_unit(words_of(stem), clues)
    )
    return meaning or Meaning()


def _whole(stem: str, clues: Clues) -> Meaning | None:
    spelling = spelled(words_of(stem), clues)
    if spelling is None:
        return None
    quantity = spelling.quantity
    reason = f"'{stem}'{f' in {clues.unit}' * spelling.needs_unit} is {quantity.title}"
    return Meaning(quantity.role, reason, quantity, Match.WHOLE, is_loose=stem in ALSO_SIZES and not clues.unit)


def _uncertainty(stem: str) -> Meaning | None:
    words = words_of(stem.replace("+/-", "±"))
    rest = [word for word in words if word.casefold() not in WORDS["uncertainty"]]
    if len(rest) < len(words):
        rest = [word for word in rest if word.casefold() not in WORDS["beside_uncertainty"]]
        about = " ".join(rest[1:] if rest[:1] == ["in"] else rest)
    elif (prefixed := _UNCERTAIN.fullmatch(stem)) and (quantity_named(prefixed[1]) or stem.startswith("u_")):
        about = prefixed[1]
        if fold(about) in KNOWN_WORDS | {"in", "out", "inlet"} and len(about) > 1:
            return None  # u_mean and u_in are velocities
    else:
        return None
    return Meaning(UNCERTAINTY, f"it is the uncertainty of {about}" if about else "it is an error", about=about)


def _scaled(main: str, remark: str, clues: Clues) -> Meaning | None:
    """ "Re × 10⁻³" and "f (×1000)" are not Re and f, and people mean such a factor both ways."""
    if not (_SCALE.search(main) or _SCALE.match(remark)):
        return None
    words = [word for word in words_of(main) if word.isalpha() and word != "x"]
    spot = best_spot(words, clues)
    if spot is None:
        return Meaning(is_scaled=True)
    quantity = spot.spelling.quantity
    return Meaning(quantity.role, f"it is {quantity.title}, scaled", quantity, Match.AKIN, is_scaled=True)


def _ratio_of_lengths(main: str, clues: Clues) -> Meaning | None:
    found = _RATIO.fullmatch(main)
    if found is None or clues.unit or clues.is_text:
        return None
    top, bottom = (found[1], found[2]) if found[1] else (found[3], found[4])
    if not (length_named(top) or length_named(bottom)):
        return None
    for part in (top, bottom):
        named = quantity_named(part)
        if named and QUANTITIES[named].role != GEOMETRY and (len(part) > 1 or part in "fjQ"):
            return None
    return Meaning(GEOMETRY, "it is a ratio of lengths", ratio=(top, bottom))


def length_named(symbol: str) -> str | None:
    """Which length of the geometry a symbol stands for."""
    spelling = spelled(words_of(symbol), Clues("m"))
    return spelling.quantity.name if spelling and spelling.quantity.role == GEOMETRY else None


def _is_computed(words: list[str]) -> bool:
    return any(word in OPERATORS or word.casefold() in WORDS["functions"] for word in words)


def _expression(main: str) -> Meaning | None:
    """A header such as "log Re" or "Nu/Pr^0.4" is none of the quantities in it, but has their role."""
    words = words_of(main)
    if not _is_computed(words):
        return None
    roles = set()
    for word in words:
        if (len(word) > 1 or word in "fjλ") and (spelling := spelled([word], Clues())):
            roles.add(spelling.quantity.role)
    if RESULT in roles or (FLOW in roles and words[0].isdigit() and words[0] != "1"):  # as 64/Re is
        return Meaning(RESULT, "it is a formula for a result")
    role = next((role for role in (FLOW, GEOMETRY) if role in roles), "")
    return Meaning(role, f"it is computed from the {role}") if role else None


def _qualified(words: list[str], remark: list[str], clues: Clues) -> Meaning | None:
    """A spelling with other words around it."""
    spot = best_spot(words, clues)
    if spot is None or _is_computed(spot.rest):
        return None
    if len(spot.rest) == 1 and (ratio := _ratio_of_lengths("_".join(words), clues)):
        return ratio
    quantity, rest = spot.spelling.quantity, spot.rest
    # A name may come with its symbol, which may say more: "Friction coefficient λ".
    for part in (rest, remark):
        for symbol in (part, part[:1], part[-1:]):
            again = spelled(symbol, clues) if symbol else None
            if again and quantity.name in (again.quantity.name, again.quantity.of):
                quantity = again.quantity
                part[:] = [word for word in part if word not in symbol]
                break
    meaning = _described(quantity, rest, remark, clues, Match.QUALIFIED if rest or remark else Match.WHOLE)
    is_strange = any(word.casefold() not in KNOWN_WORDS for word in rest)
    is_doubtful = spot.spelling.text in ALSO_SIZES and not meaning.is_reference and bool(rest)
    is_named_result = quantity.role == RESULT and not quantity.is_sort
    return meaning._replace(is_loose=not clues.unit and (is_doubtful or (is_strange and not is_named_result)))


def _by_unit(words: list[str], clues: Clues) -> Meaning | None:
    for quantity in QUANTITIES.values():
        if quantity.by_unit and clues.unit and measures(clues.unit, quantity.unit):
            meaning = _described(quantity, words, [], clues, Match.BY_UNIT)
            if meaning.entry is not quantity:
                return meaning._replace(match=Match.QUALIFIED if meaning.match else Match.AKIN)
            return meaning._replace(reason=f"its unit, {clues.unit}, is that of {quantity.title}")
    return None


def _described(quantity: Quantity, rest: list[str], remark: list[str], clues: Clues, match: Match) -> Meaning:
    """What a quantity becomes beside other words: "temperature" beside "inlet" is T_in."""
    beside, words = {word.casefold() for word in rest}, {word.casefold() for word in rest + remark}
    for special in QUANTITIES.values():
        if special.of == quantity.name and (deciding := {word for word in words if says(word, special.when)}):
            quantity, beside, words = special, beside - deciding, words - deciding
            break
    is_another = bool(words & WORDS["another"]) or any(says(word, quantity.unless) for word in words)
    if is_another and quantity.role == FLOW and (quantity.unit or quantity.in_Re) and not clues.unit:
        return Meaning()  # such as a volume fraction, or a ratio of velocities
    if quantity.role == GEOMETRY and quantity.unit:  # a rig has many lengths and diameters
        is_another = is_another or not beside <= WORDS["neutral"]
    if is_another and not quantity.is_sort:
        return Meaning(quantity.role, f"it is akin to {quantity.title}", quantity, Match.AKIN)
    is_reference = quantity.role == RESULT and bool(words & WORDS["reference"])
    reason = f"its header names {quantity.title}" + ", as a value to compare with" * is_reference
    return Meaning(quantity.role, reason, quantity, match, is_reference=is_reference)


def says(word: str, cues: tuple[str, ...]) -> bool:
    """Whether a word is one of the cues, or a long cue with an ending, as "Eintritts" is."""
    for cue in map(fold, cues):
        if word == cue or (word.startswith(cue) and (len(cue) > 3 or cue[0] >= FIRST_IDEOGRAPH)):
            return True
    return False
