"""How a quantity is shown to a reader: its symbol, and what it means in words.

Only names that mean the same on every rig are listed. Any other name is shown as it was given.
"""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple


class Symbol(NamedTuple):
    spelling: str  # "_" starts a subscript, and "/" makes a ratio
    meaning: str


SYMBOLS = {
    "Re": Symbol("Re", "Reynolds number"),
    "Pr": Symbol("Pr", "Prandtl number"),
    "De": Symbol("De", "Dean number"),
    "Re_cl": Symbol("Re_CL", "Reynolds number at which laminar flow ends"),
    "Re_ct": Symbol("Re_CT", "Reynolds number at which the flow is fully turbulent"),
    "tsp": Symbol("TSP", "transition shape parameter of a wire coil"),
    "p_d": Symbol("p/d", "pitch over the tube's inner diameter"),
    "e_d": Symbol("e/d", "wire diameter or rib height over the tube's inner diameter"),
    "ks_d": Symbol("k_s/d", "sand-grain roughness over the tube's inner diameter"),
    "twist_ratio": Symbol("y", "twist ratio (the length of a 180° twist over the tape's width)"),
    "thickness_ratio": Symbol("δ/d", "tape thickness over the tube's inner diameter"),
    "curvature": Symbol("d/D", "tube diameter over coil diameter"),
    "gamma": Symbol("γ", "coil pitch over the coil's circumference"),
    "helix_angle": Symbol("α", "angle between the ribs and the tube's axis"),
    "starts": Symbol("N", "number of ribs around the tube"),
    "Nu": Symbol("Nu", "Nusselt number"),
    "j": Symbol("j", "Colburn factor"),
    "f_darcy": Symbol("f_D", "Darcy friction factor, four times Fanning's"),
    "f_fanning": Symbol("f_F", "Fanning friction factor, a quarter of Darcy's"),
    "Nu_ratio": Symbol("Nu/Nu_0", "Nu over the plain tube's at the same Re"),
    "f_ratio": Symbol("f/f_0", "friction factor over the plain tube's at the same Re"),
    "tef": Symbol("TEF", "thermal enhancement factor, (Nu/Nu₀) / (f/f₀)^(1/3) at the same Re"),
    "R3": Symbol("R_3", "Nu over the plain tube's at the same pumping power"),
    "dp": Symbol("Δp", "pressure drop"),
    "mass_flow": Symbol("ṁ", "mass flow"),
    "T_in": Symbol("T_in", "inlet temperature"),
    "T_out": Symbol("T_out", "outlet temperature"),
    "T_wall": Symbol("T_wall", "wall temperature"),
    # Symbols that only figures and printed equations use.
    "turbulent_share": Symbol("s", "share of the turbulent Nu that a coil reaches"),
    "Nu_0": Symbol("Nu_0", "Nusselt number of the plain tube"),
    "f_0": Symbol("f_0", "Darcy friction factor of the plain tube"),
}


# These letters mean so only where they have a unit of length.
LENGTHS = {
    "d": "inner diameter",
    "p": "pitch",
    "e": "wire diameter or rib height",
    "ks": "sand-grain roughness",
    "delta": "tape thickness",
    "L": "length",
}
LONGEST_SYMBOL = 12
LENGTH_UNITS = ("m", "cm", "mm", "um", "µm", "in", "inch", "ft")


def known_as(name: str, aliases: Sequence[str]) -> str:
    """The name under which an input is listed here, such as "twist_ratio" for a column "Twist ratio"."""
    return next((spelling for spelling in (name, *aliases) if spelling in SYMBOLS), name)


def meaning(name: str, unit: str = "") -> str:
    """What the quantity is, in words. Empty for a name of the user's own."""
    if name in SYMBOLS:
        return SYMBOLS[name].meaning
    return LENGTHS.get(name, "") if unit in LENGTH_UNITS else ""


def spellings_of(names: Sequence[str], aliases: Mapping[str, Sequence[str]] | None = None) -> dict[str, str]:
    """A symbol for each name. One that is long, or has signs in it, would not read as one symbol, and is numbered."""
    spellings: dict[str, str] = {}
    for name in names:
        listed = SYMBOLS.get(known_as(name, (aliases or {}).get(name, ())))
        symbol = listed.spelling if listed else "e_r" if name == "e" else name  # not Euler's number
        is_clear = listed or (len(name) <= LONGEST_SYMBOL and re.fullmatch(r"[^\W\d_]\w*", name))
        if not is_clear or symbol in spellings.values():
            numbered = (f"x_{number}" for number in range(1, 2 * len(names) + 1))
            symbol = next(free for free in numbered if free not in names and free not in spellings.values())
        spellings[name] = symbol
    return spellings


def symbol_parts(spelling: str) -> list[tuple[str, str]]:
    """The stem and subscript of a symbol, or of both terms of a ratio."""
    return [(term.partition("_")[0], term.partition("_")[2]) for term in spelling.split("/")]


def html_symbol(name: str) -> str:
    """The quantity's symbol in running text. Any other name is escaped."""
    if name not in SYMBOLS:
        return escape(name)
    terms = []
    for stem, subscript in symbol_parts(SYMBOLS[name].spelling):
        terms.append((f"<i>{stem}</i>" if len(stem) == 1 else stem) + (f"<sub>{subscript}</sub>" if subscript else ""))
    return "/".join(terms)


def mathml_symbol(spelling: str) -> str:
    """A ratio stands in brackets, so that it can be raised to a power."""
    terms = []
    for stem, subscript in symbol_parts(spelling):
        term = f"<mi>{escape(stem)}</mi>"
        terms.append(f"<msub>{term}<mtext>{escape(subscript)}</mtext></msub>" if subscript else term)
    inner = terms[0] if len(terms) == 1 else f"<mtext>(</mtext>{'<mtext>/</mtext>'.join(terms)}<mtext>)</mtext>"
    return f'<mrow class="symbol">{inner}</mrow>'


def mathtext_symbol(name: str) -> str:
    """The quantity's symbol for a Matplotlib label that parses mathematics. Any other name stays text."""
    if name not in SYMBOLS:
        return name.replace("$", r"\$")
    terms = []
    for stem, subscript in symbol_parts(SYMBOLS[name].spelling):
        stem = r"\dot{m}" if stem == "ṁ" else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
        terms.append(stem + (rf"_\mathrm{{{subscript}}}" if subscript else ""))
    return f"${'/'.join(terms)}$"
