"""Split a header as people type it into a name and a unit."""

import re

from ..runtime.names import standard_name
from ..runtime.units import DIMENSIONLESS, find_unit

# Headers that get the glossary's spelling. Dimensional ones keep the user's, since d and D can differ.
RESPELLED = frozenset(
    {"Re", "Pr", "Nu", "f", "f_darcy", "f_fanning", "f_ratio", "Nu_ratio", "tef", "p_d", "e_d", "ks_d"}
)
_BRACKETS = re.compile(r"(?P<name>.*?\S)\s*(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>(?:[^()]|\([^()]*\))*)\))")
_GEOMETRY_LABEL = re.compile(
    r"(?i)(coil|tube|pipe|tape|insert|geometry|specimen|sample|design|config|configuration|riser|curve)"
    r"([ _-]?(name|no\.?|number|type|label))?"
)
_TRAILING = re.compile(r"(?P<name>.*?\S)(?:, ?| / | in | )(?P<unit>\S+)")


def bare_unit(text: str) -> str:
    """A unit without its brackets, and empty where it says "no unit"."""
    inner = text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text
    return "" if inner.lower() in DIMENSIONLESS else inner


def looks_like_unit(text: str) -> bool:
    return not bare_unit(text) or bare_unit(text) != text or find_unit(text) is not None


def split_header(header: str) -> tuple[str, str]:
    header = " ".join(header.split())
    if standard_name(header):
        return header, ""
    if match := _BRACKETS.fullmatch(header):
        inner = bare_unit((match["square"] or match["round"] or "").strip())
        symbol = standard_name(inner)
        if symbol and symbol == standard_name(match["name"]) and not find_unit(inner):
            return inner, ""
        if not inner or match["square"] or find_unit(inner) or ("/" in inner and not symbol):
            return match["name"], inner
    elif (match := _TRAILING.fullmatch(header)) and find_unit(match["unit"]) and standard_name(match["name"]):
        return match["name"], match["unit"]
    return header, ""


def respell(name: str, unit: str) -> str:
    """ "Re" for "RE" or "Reynolds number". A name that already works in a formula stays the user's own."""
    standard = standard_name(name)
    if standard in RESPELLED and unit in ("", "%") and (not name.isidentifier() or name.lower() == standard.lower()):
        return standard
    return name


def loose_split(name: str) -> tuple[str, str] | None:
    """A second reading, tried only when a wanted column is not found: "d_mm", or "Nu (measured)"."""
    if (match := _BRACKETS.fullmatch(name)) and name[match.end("name")] == " ":
        return match["name"], match["round"] or ""
    parts = re.split("[_ ]", name)
    if standard_name(name) or parts[-1] == "in":  # T_in is at the inlet, and d_in is inner
        return None
    for count in (2, 1):
        if len(parts) > count and find_unit(unit := "/".join(parts[-count:])):
            return "_".join(parts[:-count]), unit
    return None


def names_a_geometry(name: str) -> bool:
    """Whether a column of this name is likely to tell geometries apart, as "Coil" or "tube no." does."""
    return bool(_GEOMETRY_LABEL.fullmatch(name))
