"""The instruments' errors, from columns such as u_dp and from --error."""

from collections.abc import Mapping

import numpy as np

from ...physics import InputError
from ..dataset import Variable
from ..glossary import QUANTITIES, fold, quantity_named
from ..naming.identify import identify
from ..naming.spellings import Clues
from ..sheet import Sheet, split_amount
from ..units import convert_difference
from .vocabulary import ANNULUS, READINGS, TEXT_READINGS

ALL_THERMOMETERS = ("temperatures", "thermocouples")


def find_errors(sheet: Sheet, readings: Mapping[str, Variable], given: Mapping[str, str]) -> dict[str, Variable]:
    """An error for each row, in SI units. Of two that are given for one reading, the later one holds."""
    errors = {}
    for field in sheet.fields:
        for name in _readings_called(sheet, field.meaning.about, readings) if field.meaning.about else ():
            sheet.use(field, f"u_{name}")
            errors[name] = _error_in_si(sheet.numbers(field), field.unit, readings[name])
    for text, value in given.items():
        names, amount = _readings_called(sheet, text, readings), split_amount(value)
        if not names:
            numeric = ", ".join(name for name in readings if name not in TEXT_READINGS)
            raise InputError(f"--error {text}: {sheet.source} has no such reading. It has {numeric}.")
        if amount is None:
            raise InputError(f"{text}={value} is not a number with a known unit.")
        errors |= {name: _error_in_si(*amount, readings[name]) for name in names}
    return {name: Variable(name, values) for name, values in errors.items()}


def _readings_called(sheet: Sheet, text: str, readings: Mapping[str, Variable]) -> list[str]:
    """The reading that a name or a header means. "temperatures" means them all, and "flow" both streams' flows."""
    numeric = [name for name in readings if name not in TEXT_READINGS]
    if text in numeric:
        return [text]
    if fold(text) in ALL_THERMOMETERS or (quantity_named(text) == "T_fluid" != text and "T_fluid" not in numeric):
        return [name for name in numeric if READINGS[name].unit == "K" and name != "T_standard"]
    for name in [*(field.quantity for field in sheet.candidates(text)), quantity_named(text)]:
        if name in numeric:
            return [name]
    if identify(text, Clues()).entry is QUANTITIES["flow_rate"]:
        return [name for name in numeric if name.removesuffix(ANNULUS) in ("mass_flow", "volume_flow")]
    return ["T_wall"] if text in ("T_wall_outer", "T_wall_inner") and "T_wall" in numeric else []


def _error_in_si(amount: np.ndarray | float, unit: str, reading: Variable) -> np.ndarray:
    """An instrument's error for each row. With no unit, it is in that of the reading."""
    if np.any(np.asarray(amount) < 0):
        raise InputError(f"The error of {reading.name} must not be negative.")
    if unit == "%":
        return amount / 100 * np.abs(reading.values)
    if not unit and reading.unit == "several":
        raise InputError(f"The error of {reading.name} needs a unit, as {reading.column} differ in theirs.")
    error = convert_difference(amount, unit or reading.unit, READINGS[reading.name].unit, reading.name)
    return np.broadcast_to(error, reading.values.shape)
