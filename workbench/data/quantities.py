"""Numbers and ranges as users type them, with or without a unit."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import InputError
from ..physics.family import Ratio
from ..runtime.units import convert, split_quantity


def read_number(name: str, given: Any, unit: str) -> float:
    """The value in `unit`, which a bare number is taken to have."""
    quantity = split_quantity(str(given))
    if quantity is None or not np.isfinite(quantity[0]):
        hint = f", with or without a unit like {unit}" if unit else ""
        raise InputError(f"{name}: '{given}' is not a number{hint}.")
    return float(convert(*quantity, unit, name))


def check_positive(flag: str, value: float | None) -> None:
    if value is not None and not (isinstance(value, int | float | np.number) and 0 < value < np.inf):
        raise InputError(f"{flag} must be a positive number.")


def unit_of(given: Any) -> str:
    """The unit that a number is written with, or "" if it has none."""
    quantity = split_quantity(str(given))
    return quantity[1] if quantity else ""


def ends_of(given: Any) -> list[Any]:
    """The parts of "LOW:HIGH" or of a pair, or a single value in a list."""
    if isinstance(given, str):
        return given.split(":")
    return list(given) if isinstance(given, list | tuple | np.ndarray) else [given]


def read_range(name: str, given: Any, unit: str = "") -> tuple[float, float]:
    """From "LOW:HIGH", a pair, or one value for both. A unit on the upper end holds for the lower one too."""
    ends = ends_of(given)
    if len(ends) not in (1, 2):
        raise InputError(f"{name} takes one value or LOW:HIGH, not '{given}'.")
    lower, upper = ends[0], ends[-1]
    if split_quantity(str(lower)) and not unit_of(lower):
        lower = f"{lower}{unit_of(upper)}"
    low, high = read_number(name, lower, unit), read_number(name, upper, unit)
    if low > high:
        raise InputError(f"The bounds of {name} are reversed: {low:g} is above {high:g}. Write LOW:HIGH.")
    return low, high


def as_ratios(given: Mapping[str, Any], ratios: Mapping[str, tuple[Ratio, ...]]) -> dict[str, Any]:
    """Bounds with dimensions, such as d=7mm and p=5:10mm, turned into bounds of their ratios."""
    found = {}
    used = set()
    for name, ways in ratios.items():
        for way in ways:
            if way.top in given and way.bottom in given and name not in given:
                found[name] = _ratio_bounds(name, way, given)
                used |= {way.top, way.bottom}
    return {name: value for name, value in given.items() if name not in used} | found


def _ratio_bounds(name: str, way: Ratio, given: Mapping[str, Any]) -> tuple[float, float]:
    top_low, top_high = read_range(way.top, given[way.top], "m")
    bottom_low, bottom_high = read_range(way.bottom, given[way.bottom], "m")
    if bool(unit_of(ends_of(given[way.top])[-1])) != bool(unit_of(ends_of(given[way.bottom])[-1])):
        raise InputError(f"Give a unit for both {way.top} and {way.bottom}, or for neither.")
    if bottom_low != bottom_high or bottom_low <= 0:
        raise InputError(f"With dimensions, {way.bottom} takes one positive value. To vary it, bound {name}.")
    return way.factor * top_low / bottom_low, way.factor * top_high / bottom_low
