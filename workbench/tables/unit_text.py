"""Whether a piece of text is written like a unit, and how Pint spells it.

Pint alone would not do: it reads "fin" as a femto-inch and "W/mK" as watts per millikelvin.
"""

import re
import unicodedata
from functools import lru_cache

from ..runtime.units import DIMENSIONLESS, find_unit

_AS_PINT_HAS_THEM = "m cm mm um km ft yd kg g mg lb lbf N kN Pa kPa MPa hPa bar mbar atm psi cP cSt W kW MW mW"
_AS_PINT_HAS_THEM += " daPa kgf slug J mJ kJ MJ cal kcal K s min h L mL gal V mV kV A mA Hz rpm rad deg"
_OTHER_SPELLINGS = {
    "inch": "in inch inches",
    "m": "м meter metre meters metres",
    "mm": "мм millimeter millimetre millimeters millimetres",
    "cm": "см",
    "um": "micron microns мкм",
    "thou": "thou mil mils",  # Pint's mil is an angle
    "ft": "feet",
    "kg": "кг",
    "g": "г",
    "lb": "lbm lbs",
    "s": "sec с seconds",
    "min": "мин minute",
    "h": "hr hour ч",
    "L": "l ltr lit liter litre liters litres л",
    "mL": "ml cc мл",
    "dm**3": "dm3",
    "Pa": "Па pascal pascals",
    "kPa": "кПа",
    "MPa": "МПа",
    "mPa": "mPa мПа",
    "uPa": "uPa",
    "bar": "бар",
    "psi": "psid",
    "ohm": "Ω ohm ohms Ом",
    "milliohm": "mΩ mOhm",
    "torr": "Torr",
    "poise": "P poise",
    "mmH2O": "mmH2O mmWS mmWC mmWG mmCE mmca mmAq",
    "cmH2O": "cmH2O cmWS",
    "meter_H2O": "mH2O mWS mWC mCE mca",
    "(inch*mmH2O/mm)": "inH2O inWC inWG",
    "mmHg": "mmHg",
    "inHg": "inHg",
    "W": "Вт watt watts",
    "kW": "кВт",
    "J": "Дж",
    "kJ": "кДж",
    "Btu_it": "Btu BTU",
    "V": "В volt volts",
    "A": "А amp amps",
    "K": "К kelvin",
    "degC": "°C C degC oC °С celsius",
    "degF": "°F F degF oF fahrenheit",
    "degR": "°R degR",
    "deg": "° degree degrees",
    "(L/min)": "lpm lmin slpm slm nlpm",
    "(mL/min)": "sccm ccm",
    "(L/h)": "lph",
    "(L/s)": "lps",
    "(gal/min)": "gpm",
    "imperial_gallon": "igal",
    "(imperial_gallon/min)": "igpm",
    "(gal/h)": "gph",
    "(ft**3/min)": "cfm scfm acfm",
    "(ft**3/h)": "cfh scfh",
    "(ft/min)": "fpm",
    "(ft**3/s)": "cfs cusec",
    "(ft/s)": "fps",
    "(lbf/ft**2)": "psf",
    # In names such as Q_m3h, the slash is left out.
    "(m**3/h)": "m3h cmh Nm3h",
    "(m**3/s)": "m3s",
    "(kg/h)": "kgh",
    "(kg/m**3)": "kgm3",
    "(m/s)": "mps",
}
_ATOMS = {name: name for name in _AS_PINT_HAS_THEM.split()}
for _name, _spellings in _OTHER_SPELLINGS.items():
    _ATOMS |= dict.fromkeys(_spellings.split(), _name)
# A lone letter is too easily something else. Where case has lost the difference between milli and mega, a tube's
# pressure is in megapascals, and its power in milliwatts.
_ANY_CASE = {
    text.lower(): name for text, name in _ATOMS.items() if len(text) > 1 and text not in ("mPa", "мПа", "MW", "mJ")
}
_FACTOR = re.compile(rf"({'|'.join(sorted(_ATOMS, key=len, reverse=True))})\^?(-?\d)?")
_WORD = re.compile(r"(\D+?|\w+2O)\^?(-?\d)?", re.IGNORECASE)
_LIQUID_COLUMN = re.compile(
    r"(?i)^([cm]?m|in)(?:ch|ches|\.)? (?:of |de |d')?(water|eau|agua|wasser|H2O|mercury|Hg)(?: column| gauge)?$"
)
# These marks leave a unit's size as it is. A lab sheet's reader finds them in the unit's text.
_GAUGE_OR_ABSOLUTE = re.compile(
    r"(?i)^(m?bar|[hkM]?Pa|psi|бар|[кМ]?Па)[ _,(]*(?:g|a|ü|abs|absolute|gauge|gage|rel|изб|абс)\.?\)?$"
)
_NORMAL_OR_STANDARD = re.compile(
    r"^(?:[NnSsн]|[Ss]td\.? ?|[Ss]tandard |[Nn]ormal )(?=(?:m\^?3|m?[lL]|м3|л) ?/)"  # Nm3/h
    r"|(?:(?<=^m3)|(?<=^[lL]))\(?[nN]\)?(?=/)"  # ln/min
    r"|,? \(?(?:i\. ?N\.|(?:at )?[SN]TP|normal)\)?$"  # m3/h i.N.
)
LONGEST = 40


def bare_unit(text: str) -> str:
    """A unit without its brackets, and empty where it says "no unit"."""
    inner = text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text
    return "" if inner.lower() in DIMENSIONLESS else inner


def is_unit(text: str) -> bool:
    return find_unit(text) is not None or pint_spelling(text) is not None


def is_amount(cell: object) -> bool:
    """Whether a cell is a number with its unit, such as "4 L/min"."""
    found = re.fullmatch(r"[-+]?\d[\d.,]* (.+)", cell) if isinstance(cell, str) else None
    return found is not None and is_unit(found[1])


def fits_units_row(text: str) -> bool:
    """Whether a cell could stand in a row of units: a unit, anything in brackets, or a mark for no unit."""
    return not bare_unit(text) or bare_unit(text) != text or is_unit(text)


@lru_cache(maxsize=1024)
def pint_spelling(text: str) -> str | None:
    """ "W**1 * m**-2 * K**-1" for "W/m²K". All that follows a slash divides."""
    if len(text) > LONGEST:
        return None
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-").replace("μ", "u").replace("**", "^")
    text = re.sub(r"(?i)(°|deg\.?|degrees?) ?([CFСR])\b", lambda match: f"°{match[2].upper()}", text)
    text = re.sub(r"(?i)^(?:UK|imp\.?|imperial) ?g(al|pm)", r"ig\1", text.removeprefix("US "))
    text = re.sub(r"(?i)^kg/cm\^?2$", "kgf/cm2", text)  # as pressure gauges are marked
    text = _NORMAL_OR_STANDARD.sub("", _GAUGE_OR_ABSOLUTE.sub(r"\1", text))
    text = re.sub(r"(?i)\b(w)\.([cg])\.?", r"\1\2", text)
    text = _LIQUID_COLUMN.sub(lambda match: _column_of(match[1], match[2]), text)
    text = re.sub(r"(?i)\b([cm]?m|in)\.? (?=H2O|W[SCG]|CE|Hg)", r"\1", text)
    text = re.sub(r"(?i)\bmpa(?=[ .·*-]?s)", "mPa", text).replace(" per ", "/")
    factors = []
    for index, part in enumerate(text.split("/")):
        words = [word for word in re.split(r"[\s·⋅∙•*×.(){}]+|-(?!\d)", part) if word]
        if not words:
            return None
        for word in words:
            atoms = [] if word == "1" and index == 0 else _atoms(word, may_be_joined="/" in text or "Pa" in word)
            if atoms is None:
                return None
            factors += [(name, -power if index else power) for name, power in atoms]
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    # Inside a compound unit, a degree is a difference.
    return " * ".join(f"{re.sub('^deg(?=[CF])', 'delta_deg', name)}**{power}" for name, power in factors) or None


def _column_of(length: str, liquid: str) -> str:
    """A manometer's unit: "mmH2O" for "mm of water"."""
    return length + ("Hg" if liquid.lower() in ("mercury", "hg") else "H2O")


def _atoms(word: str, may_be_joined: bool) -> list[tuple[str, int]] | None:
    """The units in one word, with their powers: two for "m2K"."""
    if word in _ATOMS or word.lower() in _ANY_CASE:
        return [(_ATOMS.get(word) or _ANY_CASE[word.lower()], 1)]
    if (whole := _WORD.fullmatch(word)) and (name := _ATOMS.get(whole[1]) or _ANY_CASE.get(whole[1].lower())):
        return [(name, int(whole[2] or 1))]
    parts = list(_FACTOR.finditer(word))
    if not may_be_joined or "".join(part[0] for part in parts) != word:
        return None
    return [(_ATOMS[part[1]], int(part[2] or 1)) for part in parts]
