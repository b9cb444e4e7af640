"""A lab sheet's readings and their errors, in SI units."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...physics import InputError, unknown
from ...tables.grid import list_rows
from ..dataset import Variable
from ..glossary import FLUIDS, GEOMETRY, QUANTITIES, WORDS, quantity_named, words_of
from ..naming.columns import Field
from ..naming.headers import split_remarks
from ..naming.identify import Match, identify, says
from ..naming.spellings import Clues
from ..sheet import Sheet, split_amount
from ..units import convert, convert_difference

LARGEST_BARE_SIZE = 1.0  # metres; a larger diameter with no unit is surely in millimetres
LOWEST_BARE_KELVIN = 200.0
GAUGES_AGREE, THERMOMETERS_AGREE = 0.03, 1.0  # a share, and kelvin
FLOWS = ("mass_flow", "volume_flow", "velocity")
# Where a sheet has any of the first, it has no need of the second, and no doubt about that should stop it.
INSTEAD_OF = {
    "p_in": ("dp",),
    "p_out": ("dp",),
    "head_loss": ("dp", "p_out"),
    "Dh": ("d",),
    "specific_gravity": ("density",),
    "kinematic_viscosity": ("viscosity",),
    "collected_volume": FLOWS,
    "collected_mass": (*FLOWS, "collected_volume"),
}
OFTEN_READ_TWICE = ("dp", "head_loss", "mass_flow", "volume_flow", "T_wall")
ONLY_FOR_HEAT = ("Q", "heat_flux", "voltage", "current", "L_heated")


def find_readings(sheet: Sheet, wanted: Sequence[str]) -> dict[str, Variable]:
    """Each of the `wanted` quantities that the sheet has."""
    for field in sheet.fields:
        if field.written in sheet.defined and field.quantity not in wanted and not field.meaning.role:
            raise unknown("quantity", field.written, wanted)
    readings: dict[str, Variable] = {}
    for name in wanted:
        if _is_of_use(sheet, name, readings) and (fields := _instruments(sheet, name)):
            readings[name] = _reading(sheet, name, fields)
    if "fluid" not in readings and (fluid := _fluid_that_flows(sheet)):
        readings["fluid"] = fluid
    return readings


def _fluid_that_flows(sheet: Sheet) -> Variable | None:
    """Air, where the flow's header is "Air velocity". A temperature is no guide, as it may be the room's."""
    flows = [field for field in sheet.used if field.quantity in FLOWS]
    for field in flows:
        words = [word.casefold() for word in words_of(field.split.stem)]
        for fluid, spellings in FLUIDS.items():
            if any(says(word, spellings) for word in words):
                sheet.note(f"By the header '{field.header}' the fluid is {fluid}, unless --fluid names another.")
                return Variable("fluid", np.full(len(sheet), fluid, dtype=object), column=field.header)
    return None


def _is_of_use(sheet: Sheet, name: str, readings: Mapping[str, Variable]) -> bool:
    """A column that the reduction would not use must not stop it by being unclear."""
    if any(other in readings for other in INSTEAD_OF.get(name, ())):
        return False
    if name in ONLY_FOR_HEAT:
        return bool(sheet.of_quantity(["T_wall"]))
    if name in ("p_in", "p_out"):
        return _has_both_pressures(sheet)
    if name == "time":
        return "collected_volume" in readings or "collected_mass" in readings
    if name == "velocity" and ("mass_flow" in readings or "volume_flow" in readings):  # as a check on the flow
        return [bool(field.unit) for field in sheet.of_quantity([name])] == [True]
    return True


def _has_both_pressures(sheet: Sheet) -> bool:
    return bool(sheet.of_quantity(["p_in"]) and sheet.of_quantity(["p_out"]))


def _instruments(sheet: Sheet, name: str) -> list[Field]:
    """The columns, or the constant, that hold a quantity."""
    filled = [field for field in sheet.fields if field.numbers.is_numeric or field.numbers.text]
    fields = sheet.of_quantity([name], filled)
    if not fields:
        _refuse_to_overlook(sheet, name, filled)
    if name == "T_fluid" and sheet.of_quantity(["T_in"]):
        return [field for field in fields if field.meaning.match >= Match.WHOLE or _is_plainly(field)]
    if name == "dp" and _has_both_pressures(sheet):
        return [field for field in fields if field.meaning.match > Match.BY_UNIT]
    for other in sheet.columns:  # a second gauge may be known only by its unit, and by filling the first one's gaps
        if other.quantity == name and other not in fields and other.meaning.match == Match.BY_UNIT:
            is_read = np.isfinite(other.numbers.values)
            overlap = np.any([is_read & np.isfinite(field.numbers.values) for field in fields], axis=0)
            fields = [*fields, other] if overlap.sum() < is_read.sum() / 2 else fields
    return fields


def find_errors(sheet: Sheet, readings: dict[str, Variable], given: Mapping[str, str]) -> dict[str, Variable]:
    """The instruments' errors, from columns such as u_dp and from --error. Then the rest of the sheet is noted."""
    errors = {}
    for field in sheet.fields:
        name = _reading_called(sheet, field.meaning.about, readings) if field.meaning.about else None
        if name:
            sheet.use(field, f"u_{name}")
            errors[name] = _error_in_si(sheet.numbers(field), field.unit, readings[name])
    for text, value in given.items():
        name, amount = _reading_called(sheet, text, readings), split_amount(value)
        if name is None:
            raise InputError(f"--error {text}: {sheet.source} has no such reading. It has {', '.join(readings)}.")
        if amount is None:
            raise InputError(f"{text}={value} is not a number with a known unit.")
        errors[name] = _error_in_si(*amount, readings[name])
    unused = [field.header for field in sheet.columns if field.unit and field not in sheet.used]
    if unused:
        sheet.note(f"Not used in the reduction: {', '.join(unused)}. To use one, name it, as in T_wall=COLUMN.")
    return {name: Variable(name, values) for name, values in errors.items()}


def _refuse_to_overlook(sheet: Sheet, name: str, fields: list[Field]) -> None:
    """What the sheet states but we cannot read must not be replaced by water's value, or by another reading."""
    si = QUANTITIES[name].unit
    for field in fields:
        if field.meaning.is_scaled and field.is_of(name):
            raise InputError(
                f"In {sheet.source}, the power of ten in '{field.header}' could multiply or divide. "
                f"Write it as part of the unit, as in (10^-3 {si}), or give the plain values."
            )
        is_named = len(field.split.stem) > 1 and identify(field.split.stem, Clues()).quantity == name
        if is_named and si and not field.quantity:
            if not field.is_constant:
                sheet.numbers(field)  # text is refused
            if field.unit and not field.meaning.entry:
                raise InputError(
                    f"In {sheet.source}, '{field.header}' is in {field.unit}, but {name} needs a unit like {si}."
                )


def _is_plainly(field: Field) -> bool:
    return any(word.casefold() in WORDS["neutral"] for word in words_of(field.split.stem))


def _reading(sheet: Sheet, name: str, fields: list[Field]) -> Variable:
    if QUANTITIES[name].holds == "text":
        field = sheet.only(fields, name) or fields[0]
        sheet.use(field, name)
        return Variable(name, sheet.labels(field), column=field.header)
    exact = [field for field in fields if field.split.stem == name]
    if not exact and name not in OFTEN_READ_TWICE:
        exact = [field for field in fields if field.meaning.match >= Match.WHOLE]
    if exact and (QUANTITIES[name].role == GEOMETRY or not np.isnan(sheet.values(exact[0])).any()):
        fields = exact
    gauges = np.array([_in_si(sheet, name, field, carry_down=len(fields) == 1) for field in fields])
    for field in fields:
        sheet.use(field, name if len(fields) == 1 else field.name)
        if len(fields) == 1 and field.meaning.match < Match.WHOLE:
            sheet.note(f"'{field.header}' was read as {QUANTITIES[name].title}, {name}.")
    values = gauges[0] if len(fields) == 1 else _combined(sheet, name, fields, gauges)
    units = {field.unit for field in fields}
    # The unit is the sheet's own, in which an error with no unit is meant.
    unit = units.pop() if len(units) == 1 else "several"
    return Variable(name, values, unit, quantity=name, column=" and ".join(field.header for field in fields))


def _in_si(sheet: Sheet, name: str, field: Field, carry_down: bool) -> np.ndarray:
    values, unit, si = sheet.numbers(field, carry_down=carry_down), field.unit, QUANTITIES[name].unit
    if unit or not si:
        return convert(values, unit, si, field.header)
    cure = f"Give the one it is in, as in --unit {name}={'mm' if si == 'm' else si.replace(' ', '.')}."
    if field.meaning.match < Match.WHOLE and (si != "K" or split_remarks(field.split.stem)[1]):
        raise InputError(f"{field.header} has no unit, or none that is known here. {cure}")
    if name in ("d", "Dh", "p", "e") and np.nanmax(values, initial=0) > LARGEST_BARE_SIZE:
        raise InputError(f"{field.header} has no unit and is too large for metres. {cure}")
    unit = "°C" if si == "K" and np.nanmin(values, initial=np.inf) < LOWEST_BARE_KELVIN else si
    sheet.warn(f"{field.header} has no unit, and was read as {unit}. Give another with --unit {name}=UNIT.")
    return convert(values, unit, si, field.header)


def _combined(sheet: Sheet, name: str, fields: list[Field], gauges: np.ndarray) -> np.ndarray:
    """One quantity from several instruments. Where two read at once they must agree, except along a wall."""
    if QUANTITIES[name].unit != "K":  # a gauge that is shut off reads zero
        gauges = np.where((gauges == 0) & (np.nan_to_num(gauges) != 0).any(axis=0), np.nan, gauges)
    read = np.ma.masked_invalid(gauges)
    mean, gap = read.mean(axis=0).filled(np.nan), (read.max(axis=0) - read.min(axis=0)).filled(0)
    allowed = THERMOMETERS_AGREE if QUANTITIES[name].unit == "K" else GAUGES_AGREE * np.abs(mean)
    headers = " and ".join(f"'{field.with_unit(field.header)}'" for field in fields)
    are_unlike = any(field.meaning.is_reference for field in fields)
    if name == "T_wall" and not are_unlike:
        sheet.note(f"T_wall is the mean of {headers}. To use one alone, name it as in T_wall=COLUMN.")
    elif (gap > allowed).any() or are_unlike:
        rows = f" They differ in {list_rows(sheet.table.row_numbers[gap > allowed])}." if (gap > allowed).any() else ""
        raise InputError(f"{sheet.ambiguity(fields, name)}{rows}")
    else:
        both = ", and their mean where both have one" if (read.count(axis=0) > 1).any() else ""
        sheet.note(f"{name} is taken from whichever of {headers} has a reading{both}.")
    return mean


def _reading_called(sheet: Sheet, text: str, readings: dict[str, Variable]) -> str | None:
    names = [field.quantity for field in sheet.candidates(text)] + [quantity_named(text)]
    if identify(text, Clues()).entry is QUANTITIES["flow_rate"]:
        names += ["mass_flow", "volume_flow"]
    return next((name for name in names if name in readings and name != "fluid"), None)


def _error_in_si(amount: np.ndarray | float, unit: str, reading: Variable) -> np.ndarray:
    """An instrument's error for each row. With no unit, it is in that of the reading."""
    if np.any(np.asarray(amount) < 0):
        raise InputError(f"The error of {reading.name} must not be negative.")
    if unit == "%":
        return amount / 100 * np.abs(reading.values)
    if not unit and reading.unit == "several":
        raise InputError(f"The error of {reading.name} needs a unit, as {reading.column} differ in theirs.")
    error = convert_difference(amount, unit or reading.unit, QUANTITIES[reading.name].unit, reading.name)
    return np.broadcast_to(error, reading.values.shape)
