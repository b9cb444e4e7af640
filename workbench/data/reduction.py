"""From a lab sheet to Re, Pr, friction factors and Nu, with first-order propagation of instrument errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import InputError
from .fluids import ATMOSPHERE, LibraryFluid, Properties
from .headers import names_a_geometry
from .lab_sheet import QUANTITIES, Readings, find_columns, fluid_names, in_si, instrument_errors, quantity_name
from .table import Column, Table

STEP = 1e-6
HEAT_IMBALANCE = 0.15


def reduce_table(
    table: Table,
    fluid: str | None = None,
    pressure: float = ATMOSPHERE,
    constants: Mapping[str, str] | None = None,
    errors: Mapping[str, str] | None = None,
    repeats: str | None = None,
) -> dict[str, list[Any]]:
    """Columns ready for a fit. `errors` are texts such as "0.2%" or "0.1mm"; rows that share `repeats` are merged."""
    for name, text in (constants or {}).items():
        table.define(quantity_name(name), text, QUANTITIES)
    columns = find_columns(table)
    readings = {name: in_si(name, column) for name, column in columns.items()}
    uncertainties = instrument_errors(table, readings, columns, errors or {})
    faults = _faults(readings, len(table))
    properties = _properties(fluid_names(table, fluid), pressure, readings, faults)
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
    _check_plausibility(table, readings, properties, results, faults)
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
        # Points are often numbered afresh for each geometry, and those are no repeats of each other.
        apart: list[Any] = [c.labels() for name, c in table.columns.items() if names_a_geometry(name)]
        apart += [[f"{value:.2g}" for value in readings[name]] for name in ("d", "p", "e") if name in readings]
        points = table.require(repeats, "--repeats").labels()
        groups = np.array([repr(key) if key[0] else "" for key in zip(points, *apart, strict=True)])
        kept, results, variances = _merge_repeats(groups, kept, results, variances)
    spreads = {
        f"u_{name}": np.where(np.isnan(results[name]), np.nan, np.sqrt(variances[name]))
        for name in ("Re", "f_darcy", "f_fanning", "Nu")
        if name in results and variances[name].any()
    }
    last = {name: kept.pop(name) for name in ("origin", "note")}
    return {name: values.tolist() for name, values in {**kept, **results, **spreads, **last}.items()}


def _carried(column: Column) -> np.ndarray:
    return column.numbers(fill_down=True, strict=False) if column.is_numeric else column.labels()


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


def _properties(names: np.ndarray, pressure: float, x: Readings, faults: list[str]) -> Any:
    if not {"T_fluid", "T_out"} & set(x) and "T_wall" in x:
        raise InputError("Nu needs the fluid's temperature where the wall's is measured. Add T_out or T_fluid.")
    fluids = {name: LibraryFluid(name, pressure) for name in dict.fromkeys(names) if name}
    _add_fault(faults, names == "", "the fluid is missing")
    temperatures = _bulk_temperature(x)
    table = np.full((len(faults), len(Properties._fields)), np.nan)
    for row in np.flatnonzero(np.isfinite(temperatures) & (names != "")):
        try:
            table[row] = fluids[names[row]].at(temperatures[row])
        except InputError as error:
            faults[row] = str(error).rstrip(".")
    return Properties(*table.T)


def _mass_flow(x: Readings, fluid: Any) -> np.ndarray:
    return x["mass_flow"] if "mass_flow" in x else x["volume_flow"] * fluid.density


def _fluxes(x: Readings, fluid: Any) -> Readings:
    """The heat flux by each route that the sheet allows, the most direct first."""
    heats = {"Q": x["Q"]} if "Q" in x else {}
    if "voltage" in x and "current" in x:
        heats["voltage and current"] = x["voltage"] * x["current"]
    if "T_in" in x and "T_out" in x:
        heats["the rise from T_in to T_out"] = _mass_flow(x, fluid) * fluid.heat_capacity * (x["T_out"] - x["T_in"])
    fluxes = {"heat_flux": x["heat_flux"]} if "heat_flux" in x else {}
    length = x.get("L_heated", x.get("L"))
    return fluxes if length is None else fluxes | {key: heat / (np.pi * x["d"] * length) for key, heat in heats.items()}


def _results(x: Readings, fluid: Any) -> Readings:
    d, mass_flow = x["d"], _mass_flow(x, fluid)
    results = {f"{name}_d": x[name] / d for name in ("p", "e") if name in x}
    results |= {"Re": 4 * mass_flow / (np.pi * d * fluid.viscosity), "Pr": fluid.prandtl}
    if "dp" in x:
        fanning = fluid.density * np.pi**2 * d**5 * x["dp"] / (32 * x["L"] * mass_flow**2)
        results |= {"f_darcy": 4 * fanning, "f_fanning": fanning}
    if "T_wall" in x:
        flux = next(iter(_fluxes(x, fluid).values()))
        results["Nu"] = flux * d / (fluid.conductivity * (x["T_wall"] - _bulk_temperature(x)))
    return results


@np.errstate(all="ignore")
def _check_plausibility(table: Table, x: Readings, fluid: Any, results: Readings, faults: list[str]) -> None:
    if "f_darcy" in results:
        _add_fault(faults, results["f_darcy"] < 32 / results["Re"], "friction is under half of 64/Re: check the units")
    if "Nu" in results:
        (source, flux), *others = _fluxes(x, fluid).items()
        table.note(f"The heat input is taken from {source}.")
        for name, other in others:
            message = f"the heat from {source} and from {name} differ by over {HEAT_IMBALANCE:.0%}"
            _add_fault(faults, np.abs(other / flux - 1) > HEAT_IMBALANCE, message)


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
