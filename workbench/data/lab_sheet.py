"""Find a lab sheet's readings, fluid and instrument errors, in SI units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import InputError, unknown
from ..runtime.names import find_name
from ..runtime.units import convert, find_unit, split_quantity
from .table import DEFINE_HINT, Column, Table

QUANTITIES = {
    **{"d": "m", "L": "m", "L_heated": "m", "p": "m", "e": "m", "mass_flow": "kg/s", "volume_flow": "m3/s"},
    **{"dp": "Pa", "T_in": "K", "T_out": "K", "T_fluid": "K", "T_wall": "K"},
    **{"Q": "W", "heat_flux": "W/m2", "voltage": "V", "current": "A"},
}
LARGEST_BARE_DIAMETER = 1.0  # metres; a larger number with no unit is surely millimetres
_BY_UNIT = {"mass flow": "mass_flow", "volume flow": "volume_flow", "voltage": "voltage", "current": "current"}

Readings = dict[str, np.ndarray]


def quantity_name(name: str) -> str:
    found = find_name(name, QUANTITIES)
    if found is None:
        raise unknown("quantity", name, QUANTITIES)
    return found


def _amount(name: str, text: str) -> tuple[float, str]:
    amount = split_quantity(text)
    if amount is None:
        raise InputError(f"{name}={text} is not a number with a known unit.")
    return amount


def find_columns(table: Table) -> dict[str, Column]:
    columns = {name: column for name in QUANTITIES if (column := table.find(name, QUANTITIES))}
    for kind, name in _BY_UNIT.items():
        # "Flow (L/min)" says what it is by its unit.
        fitting = [c for c in table.columns.values() if (unit := find_unit(c.unit)) and unit.kind == kind]
        fitting = [column for column in fitting if not column.name.startswith("u_")]
        if name not in columns and len(fitting) == 1:
            columns[name] = fitting[0]
    present = set(columns)
    heated = bool(present & {"Q", "heat_flux"}) or present >= {"voltage", "current"} or present >= {"T_in", "T_out"}
    needs = {
        "the inner diameter, d": "d" in present,
        "the length, L": "L" in present or (present >= {"heat_flux"} and "dp" not in present),
        "mass_flow or volume_flow": present & {"mass_flow", "volume_flow"},
        "the fluid's temperature: T_fluid, or T_in and T_out": present & {"T_fluid", "T_in"},
        "dp for friction, or T_wall for Nu": present & {"dp", "T_wall"},
        "the heat input for Nu: Q, heat_flux, voltage and current, or T_in and T_out": heated
        or "T_wall" not in present,
    }
    for need, met in needs.items():
        if not met:
            raise InputError(f"{table.source} lacks {need}. {DEFINE_HINT}")
    unused = [c.header for c in table.columns.values() if c.unit and c not in columns.values() and c.name[:2] != "u_"]
    if unused:
        table.note(f"Not used in the reduction: {', '.join(unused)}. To use one, name it, as in T_wall=COLUMN.")
    return columns


def in_si(name: str, column: Column) -> np.ndarray:
    values, unit = column.numbers(fill_down=QUANTITIES[name] == "m"), column.unit
    if not unit and QUANTITIES[name] == "K" and np.nanmin(values, initial=np.inf) < 200:
        unit = "°C"
        column.table.note(f"{column.header} has no unit, and was read as °C.")
    if not unit and name in ("d", "p", "e") and np.nanmax(values, initial=0) > LARGEST_BARE_DIAMETER:
        raise InputError(f"{column.header} has no unit and is too large for metres. Name it '{name} (mm)'.")
    if not unit:
        column.table.note(f"{column.header} has no unit, and was read as {QUANTITIES[name]}.")
    return convert(values, unit, QUANTITIES[name], column.header)


def instrument_errors(
    table: Table, readings: Readings, columns: Mapping[str, Column], errors: Mapping[str, str]
) -> Readings:
    given: dict[str, tuple[Any, str]] = {
        name: (found.numbers(), found.unit) for name in readings if (found := table.columns.get(f"u_{name}"))
    }
    for name, text in errors.items():
        if (quantity := quantity_name(name)) not in readings:
            raise InputError(f"--error {name}: {table.source} has no {quantity}.")
        given[quantity] = _amount(name, text)
    uncertainties = {}
    for name, (amount, unit) in given.items():
        if np.any(amount < 0):
            raise InputError(f"The error of {name} must not be negative.")
        unit, si = unit or columns[name].unit, QUANTITIES[name]
        if unit == "%":
            uncertainties[name] = amount / 100 * np.abs(readings[name])
        else:  # an error is a difference, so a temperature's offset drops out
            uncertainties[name] = convert(amount, unit, si, name) - convert(0.0, unit, si, name)
    return uncertainties


def fluid_names(table: Table, given: str | None) -> np.ndarray:
    """Each row's fluid: the one given, else the sheet's own, else water."""
    found = None if given else table.find("fluid")
    names = found.labels() if found else np.full(len(table), given or "water", dtype=object)
    source = "" if given else ", as the sheet says" if found else ". Name another fluid with --fluid"
    table.note(f"The properties are those of {', '.join(filter(None, dict.fromkeys(names)))}{source}.")
    return names
