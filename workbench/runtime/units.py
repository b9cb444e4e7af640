"""Units as engineers type them, and conversion between those of one kind."""

import math
import re
from typing import Any, NamedTuple

from ..physics import InputError


class Unit(NamedTuple):
    kind: str
    factor: float  # to SI
    offset: float = 0.0


_FACTORS: dict[str, dict[str, float]] = {
    "length": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
    | {"mil": 2.54e-5, "thou": 2.54e-5},
    "pressure": {
        **{"Pa": 1, "N/m2": 1, "hPa": 100, "kPa": 1e3, "MPa": 1e6, "mbar": 100, "bar": 1e5, "atm": 101325},
        **{"psi": 6894.757, "mmH2O": 9.80665, "cmH2O": 98.0665, "inH2O": 249.0889, "mmHg": 133.3224},
    },
    "mass flow": {"kg/s": 1, "g/s": 1e-3, "kg/min": 1 / 60, "kg/h": 1 / 3600, "g/min": 1e-3 / 60, "lb/h": 1.259979e-4},
    "volume flow": {
        **{"m3/s": 1, "m3/h": 1 / 3600, "L/s": 1e-3, "L/min": 1e-3 / 60, "lpm": 1e-3 / 60, "L/h": 1e-3 / 3600},
        **{"mL/s": 1e-6, "mL/min": 1e-6 / 60, "gpm": 6.309020e-5},
    },
    "power": {"W": 1, "kW": 1e3, "MW": 1e6, "mW": 1e-3},
    "heat flux": {"W/m2": 1, "kW/m2": 1e3, "W/cm2": 1e4},
    "heat transfer coefficient": {"W/m2K": 1, "kW/m2K": 1e3},
    "conductivity": {"W/mK": 1},
    "density": {"kg/m3": 1, "g/cm3": 1e3},
    "viscosity": {"Pas": 1, "mPas": 1e-3, "cP": 1e-3},
    "heat capacity": {"J/kgK": 1, "kJ/kgK": 1e3},
    "velocity": {"m/s": 1, "cm/s": 1e-2, "mm/s": 1e-3, "ft/s": 0.3048},
    "voltage": {"V": 1, "mV": 1e-3},
    "current": {"A": 1, "mA": 1e-3},
    "angle": {"rad": 1, "deg": math.pi / 180, "°": math.pi / 180},
    "ratio": {"%": 0.01},
    "temperature": {"K": 1},
}
UNITS = {name: Unit(kind, factor) for kind, names in _FACTORS.items() for name, factor in names.items()}
UNITS |= dict.fromkeys(("°C", "C", "degC"), Unit("temperature", 1.0, 273.15))
UNITS |= dict.fromkeys(("°F", "F", "degF"), Unit("temperature", 5 / 9, 459.67 * 5 / 9))
_BY_LOWER_CASE = {name.lower(): unit for name, unit in UNITS.items()}
_SPELLINGS = str.maketrans(
    {"²": "2", "³": "3", "µ": "u", "μ": "u", "º": "°", "℃": "°C", "₂": "2"} | dict.fromkeys(" ^·*().")
)
DIMENSIONLESS = frozenset({"", "-", "--", "–", "—", "−", "1", "/", "dimensionless", "unitless", "none", "ratio"})
_QUANTITY = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*"


def find_unit(text: str) -> Unit | None:
    spelled = text.translate(_SPELLINGS).replace("/hr", "/h").replace("/sec", "/s")
    if spelled in UNITS:
        return UNITS[spelled]
    # Case tells milli from mega, and a lone letter is too easily something else.
    return None if len(spelled) == 1 or spelled == "mPa" else _BY_LOWER_CASE.get(spelled.lower())


def si_name(unit: Unit) -> str:
    return next((name for name, other in UNITS.items() if other == Unit(unit.kind, 1)), "")


def convert(values: Any, given: str, wanted: str, name: str) -> Any:
    """Values of the quantity `name`, from one unit to another. An empty unit is a plain number."""
    if not given or given == wanted:
        return values
    source, goal = find_unit(given), find_unit(wanted) if wanted else Unit("ratio", 1.0)
    if source is None or goal is None or source.kind != goal.kind:
        expected = f"a unit like {wanted}" if wanted else "a plain number"
        raise InputError(f"{name} is given in '{given}', but {expected} is needed.")
    return (values * source.factor + source.offset - goal.offset) / goal.factor


def split_quantity(text: str) -> tuple[float, str] | None:
    """(7.0, "mm") from "7mm", or None if the text is not a number with an optional known unit."""
    match = re.fullmatch(_QUANTITY, text)
    if match is None or (match[2] and find_unit(match[2]) is None):
        return None
    return float(match[1]), match[2]
