"""From a lab sheet to Re, Pr, friction factors and Nu, with first-order propagation of instrument errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import InputError, unknown
from ..runtime.names import find_name
from ..runtime.units import convert, split_quantity
from .fluids import ATMOSPHERE, LibraryFluid, Properties
from .table import Column, Table

QUANTITIES = {
    **{"d": "m", "L": "m", "L_heated": "m", "p": "m", "e": "m", "mass_flow": "kg/s", "volume_flow": "m3/s"},
    **{"dp": "Pa", "T_in": "K", "T_out": "K", "T_fluid": "K", "T_wall": "K"},
    **{"Q": "W", "heat_flux": "W/m2", "voltage": "V", "current": "A"},
}
LARGEST_BARE_DIAMETER = 1.0  # metres; a larger number with no unit is surely millimetres
STEP = 1e-6

Readings = dict[str, np.ndarray]


def reduce_table(
    table: Table,
    fluid: str = "water",
    pressure: float = ATMOSPHERE,
    constants: Mapping[str, str] | None = None,
    errors: Mapping[str, str] | None = None,
    repeats: str | None = None,
) -> dict[str, list[Any]]:
    """Columns ready for a fit. `errors` are texts such as "0.2%" or "0.1mm"; rows that share `repeats` are merged."""
    for name, text in (constants or {}).items():
        name = _quantity(name)
        if (found := table.find(name, QUANTITIES)) and found.name in table.columns:
            raise InputError(f"{name} is given both on the command line and as a column of {table.source}.")
        table.add_constant(name, *_amount(name, text))
    columns = _find_columns(table)
    readings = {name: _in_si(name, column) for name, column in columns.items()}
    uncertainties = _instrument_errors(table, readings, columns, errors or {})
    faults = _faults(readings, len(table))
    properties = _properties(LibraryFluid(fluid, pressure), readings, faults)
    with np.errstate(all="ignore"):
        results = _results(readings, properties)
        variances = {name: np.zeros(len(table)) for name in results}
        for name, uncertainty in uncertainties.items():
            step = STEP * np.abs(readings[name])
            up, down = (_results({**readings, name: readings[name] + s}, properties) for s in (step, -step))
            for key in results:
                variances[key] += np.nan_to_num((up[key] - down[key]) / (2 * step) * uncertainty) ** 2
    if "Nu" in results:
        _add_fault(faults, results["Nu"] <= 0, "no Nu: the wall's temperature does not match the direction of the heat")
    for values in results.values():
        values[~((values > 0) & np.isfinite(values))] = np.nan
    if np.isnan(results["Re"]).all():
        raise InputError(f"No row of {table.source} can be reduced. Row {table.row_numbers[0]}: {faults[0]}.")
    used = {column.name for column in columns.values()} | {f"u_{name}" for name in columns}
    kept = {
        f"{column.header} (given)" if name in results else column.header: _carried(column)
        for name, column in table.columns.items()
        if name not in used and name not in ("origin", "note")
    }
    origin = table.find("origin")
    kept |= {"origin": origin.labels() if origin else np.full(len(table), "measured"), "note": np.array(faults)}
    if repeats:
        groups = table.require(repeats, "--repeats").labels()
        kept, results, variances = _merge_repeats(groups, kept, results, variances)
    spreads = {
        f"u_{name}": np.where(np.isnan(results[name]), np.nan, np.sqrt(variances[name]))
        for name in ("Re", "f_darcy", "f_fanning", "Nu")
        if name in results and variances[name].any()
    }
    last = {name: kept.pop(name) for name in ("origin", "note")}
    return {name: values.tolist() for name, values in {**kept, **results, **spreads, **last}.items()}


def _quantity(name: str) -> str:
    found = find_name(name, QUANTITIES)
    if found is None:
        raise unknown("quantity", name, QUANTITIES)
    return found


def _amount(name: str, text: str) -> tuple[float, str]:
    amount = split_quantity(text)
    if amount is None:
        raise InputError(f"{name}={text} is not a number with a known unit.")
    return amount


def _carried(column: Column) -> np.ndarray:
    return column.numbers(fill_down=True, strict=False) if column.is_numeric else column.labels()


def _find_columns(table: Table) -> dict[str, Column]:
    columns = {name: column for name in QUANTITIES if (column := table.find(name, QUANTITIES))}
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
            raise InputError(f"{table.source} lacks {need}. Add a column, or give a constant such as d=7mm.")
    return columns


def _in_si(name: str, column: Column) -> np.ndarray:
    values, unit = column.numbers(fill_down=QUANTITIES[name] == "m"), column.unit
    if not unit and QUANTITIES[name] == "K" and np.nanmin(values, initial=np.inf) < 200:
        unit = "°C"
        column.table.note(f"{column.header} has no unit, and was read as °C.")
    if not unit and name in ("d", "p", "e") and np.nanmax(values, initial=0) > LARGEST_BARE_DIAMETER:
        raise InputError(f"{column.header} has no unit and is too large for metres. Name it '{name} (mm)'.")
    if not unit:
        column.table.note(f"{column.header} has no unit, and was read as {QUANTITIES[name]}.")
    return convert(values, unit, QUANTITIES[name], column.header)


def _instrument_errors(
    table: Table, readings: Readings, columns: Mapping[str, Column], errors: Mapping[str, str]
) -> Readings:
    given: dict[str, tuple[Any, str]] = {
        name: (found.numbers(), found.unit) for name in readings if (found := table.columns.get(f"u_{name}"))
    }
    for name, text in errors.items():
        if (quantity := _quantity(name)) not in readings:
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


def _add_fault(faults: list[str], rows: np.ndarray, message: str) -> None:
    for row in np.flatnonzero(rows):
        faults[row] = f"{faults[row]}; {message}" if faults[row] else message


def _faults(readings: Readings, rows: int) -> list[str]:
    faults = [""] * rows
    for name, values in readings.items():
        _add_fault(faults, np.isnan(values), f"{name} is missing")
        if name not in ("Q", "heat_flux"):
            _add_fault(faults, values <= 0, f"{name} must be greater than zero")
            values[values <= 0] = np.nan
    return faults


def _bulk_temperature(x: Readings) -> np.ndarray:
    return x["T_fluid"] if "T_fluid" in x else (x["T_in"] + x.get("T_out", x["T_in"])) / 2


def _properties(fluid: LibraryFluid, x: Readings, faults: list[str]) -> Any:
    def at(temperatures: np.ndarray) -> Any:
        table = np.full((len(faults), len(Properties._fields)), np.nan)
        for row in np.flatnonzero(np.isfinite(temperatures)):
            try:
                table[row] = fluid.at(temperatures[row])
            except InputError as error:
                faults[row] = str(error).rstrip(".")
        return Properties(*table.T)

    properties = at(_bulk_temperature(x))
    if not {"T_fluid", "T_out"} & set(x) and "T_wall" in x:
        raise InputError("Nu needs the fluid's temperature where the wall's is measured. Add T_out or T_fluid.")
    return properties


def _results(x: Readings, fluid: Any) -> Readings:
    d = x["d"]
    mass_flow = x["mass_flow"] if "mass_flow" in x else x["volume_flow"] * fluid.density
    results = {f"{name}_d": x[name] / d for name in ("p", "e") if name in x}
    results |= {"Re": 4 * mass_flow / (np.pi * d * fluid.viscosity), "Pr": fluid.prandtl}
    if "dp" in x:
        fanning = fluid.density * np.pi**2 * d**5 * x["dp"] / (32 * x["L"] * mass_flow**2)
        results |= {"f_darcy": 4 * fanning, "f_fanning": fanning}
    if "T_wall" in x:
        if "heat_flux" in x:
            flux = x["heat_flux"]
        else:
            if "Q" in x:
                heat = x["Q"]
            elif "voltage" in x and "current" in x:
                heat = x["voltage"] * x["current"]
            else:
                heat = mass_flow * fluid.heat_capacity * (x["T_out"] - x["T_in"])
            flux = heat / (np.pi * d * x.get("L_heated", x["L"]))
        results["Nu"] = flux * d / (fluid.conductivity * (x["T_wall"] - _bulk_temperature(x)))
    return results


def _merge_repeats(
    groups: np.ndarray, kept: Readings, results: Readings, variances: Readings
) -> tuple[Readings, Readings, Readings]:
    """Means of repeated readings, with their variance added to the instruments' (equation II.2)."""
    import pandas as pd

    keys = np.array([f"={group}" if group else str(row) for row, group in enumerate(groups)])
    grouped = pd.DataFrame(results).groupby(keys, sort=False)
    instruments = pd.DataFrame(variances).where(pd.DataFrame(results).notna()).groupby(keys, sort=False).mean()
    total = instruments.fillna(0) + grouped.var().fillna(0)
    first = np.sort(np.unique(keys, return_index=True)[1])
    return (
        {name: values[first] for name, values in kept.items()},
        {name: values.to_numpy() for name, values in grouped.mean().items()},
        {name: values.to_numpy() for name, values in total.items()},
    )
