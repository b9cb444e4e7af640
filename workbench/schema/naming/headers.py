"""The ways in which a header can be split into a name and a unit."""

import re
import unicodedata
from typing import NamedTuple

from ...runtime.units import find_unit
from ...tables.unit_text import bare_unit, is_unit

LONGEST = 200
_BRACKETS = re.compile(r"\[[^\[\]]*\]|\{[^{}]*\}|\((?:[^()]|\([^()]*\))*\)")
_BEFORE_UNIT = re.compile(r" ?/ ?|, ?| (?:in|en|em) | |(?=[°℃%])")
_FACTOR = re.compile(
    r"(?P<name>.+[(\[]) ?[x×]? ?(?:10\^?|1[eE])(?P<power>[-−⁻][\d⁰¹²³⁴-⁹]{1,2}|(?<=[\^eE])\d|[²³⁴-⁹])"
    r"[ ·*]+(?P<unit>.+)(?P<end>[)\]])"
)
_WIDE_BRACKETS = str.maketrans("（）［］【】，", "()[][],")


class Split(NamedTuple):
    stem: str  # the header without its unit
    unit: str = ""
    is_marked: bool = False  # brackets or a row of units mark it as a unit, so it is one whatever the stem means
    is_suffix: bool = False  # as in d_mm, where the unit is part of the name


def tidy(header: str) -> str:
    return " ".join(header.translate(_WIDE_BRACKETS).split())


def without_factor(header: str) -> tuple[float, str]:
    """(0.001, "mu (Pa s)") for "mu (10^-3 Pa s)". As part of a unit, a power of ten can only multiply."""
    found = _FACTOR.fullmatch(header[:LONGEST])
    if found is None or not is_unit(found["unit"]):
        return 1.0, header
    power = unicodedata.normalize("NFKC", found["power"]).replace("−", "-")
    return 10.0 ** int(power), f"{found['name']}{found['unit']}{found['end']}"


def splits(header: str) -> list[Split]:
    """Each reading that has a unit, the likeliest first. The last has none."""
    if len(header) > LONGEST:
        return [Split(header)]
    found = []
    for bracket in reversed(list(_BRACKETS.finditer(header))):
        before, after, inside = header[: bracket.start()], header[bracket.end() :], bracket[0][1:-1].strip()
        stem, unit = tidy(f"{before.rstrip(' /,_')} {after}"), bare_unit(inside.removeprefix("in "))
        if stem and not unit:
            return splits(stem)
        if stem and is_unit(unit) and (before.endswith((" ", "_")) or not before.endswith("/") or "/" in unit):
            found.append(Split(stem, unit, is_marked=True))
            break
        if stem and _is_strange_unit(bracket[0]) and not after:
            found.append(Split(stem, unit))
    trailing = []
    for gap in _BEFORE_UNIT.finditer(header):
        stem, unit = header[: gap.start()].strip(), header[gap.end() :].strip()
        unit = bare_unit(unit) if unit[:1] in "([" else unit
        if stem and stem.count("(") == stem.count(")") and is_unit(unit):
            # "p/mm" has a unit, but "p/h" and "e/L" may be ratios.
            trailing.append(Split(stem, unit, is_marked=len(unit) > 1 and unit != "in" and find_unit(unit) is not None))
    return [*found, *trailing, *_suffixes(header), Split(header.removesuffix("/-").removesuffix(" / -"))]


def _is_strange_unit(bracket: str) -> bool:
    """Square brackets usually hold a unit, even one that we do not know."""
    return bracket.startswith("[") and " " not in bracket


def _suffixes(header: str) -> list[Split]:
    """ "d_mm", "flow_kg_s" and "mu_Pa_s"."""
    parts = header.replace("_per_", "_").split("_")
    found = []
    for count in range(min(3, len(parts) - 1), 0, -1):
        stem, (first, *others) = "_".join(parts[:-count]), parts[-count:]
        for unit in (f"{first}/{' '.join(others)}", " ".join([first, *others])) if others else (first,):
            # T_in is at the inlet, and t_s may be a thickness over a spacing.
            is_plain = find_unit(unit) is not None and unit.lower() != "in"
            if is_plain or (is_unit(unit) and unit.lower() not in ("in", "min") and len(stem + unit) > 2):
                found.append(Split(stem, unit, is_marked=is_plain and len(unit) > 1, is_suffix=True))
    return found


def split_remarks(stem: str) -> tuple[str, str]:
    """("f", "64/Re") for "f (64/Re)"."""
    if len(stem) > LONGEST:
        return stem[:LONGEST], ""
    name, _, formula = stem.partition("=")
    if formula and name.strip() and "(" not in name:  # "Re = ρud/μ"
        return name.strip(), formula
    main = tidy(_BRACKETS.sub(" ", stem))
    return (main, " ".join(bracket[1:-1] for bracket in _BRACKETS.findall(stem))) if main else (stem, "")
