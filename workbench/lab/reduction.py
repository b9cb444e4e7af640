"""From a lab sheet's readings to Re, Pr, friction factors and Nu, with first-order propagation of instrument errors."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..data.fluids import ATMOSPHERE, Properties
from ..physics import InputError
from ..schema import DEFINE_HINT, Dataset
from .sheet_properties import find_properties

FLOWS = ("mass_flow", "volume_flow", "velocity", "collected_volume", "collected_mass")
PROPERTIES = (*Properties._fields, "kinematic_viscosity", "specific_gravity")
# Where one quantity can stand for another, it comes after it.
READINGS = (
    *("d", "Dh", "L", "L_heated", "p", "e", "ks", *FLOWS, "time", "dp", "p_in", "p_out", "head_loss"),
    *("T_in", "T_out", "T_fluid", "T_wall", "Q", "heat_flux", "voltage", "current", "fluid", *PROPERTIES, "Pr"),
)
MAY_BE_NEGATIVE = ("Q", "heat_flux", "p_in", "p_out")
GRAVITY = 9.80665
WATER_AT_4_CELSIUS = 999.97  # kg/m3
STEP = 1e-6
HEAT_IMBALANCE, FLOW_IMBALANCE = 0.15, 0.05
FASTEST = 340.0  # m/s; a faster flow has a wrong unit

Readings = dict[str, np.ndarray]


class Reduction(NamedTuple):
    columns: dict[str, list[Any]]
    notes: list[str]
    warnings: list[str]


@np.errstate(all="ignore")
def reduce_readings(
    dataset: Dataset, *, fluid: str | None = None, pressure: float = ATMOSPHERE, merges_repeats: bool = False
) -> Reduction:
    """Columns ready for a fit. With `merges_repeats`, one geometry's rows of the same name become one."""
    x = {name: entry.values.copy() for name, entry in dataset.readings.items() if name != "fluid"}
    errors = {name: entry.values for name, entry in dataset.errors.items()}
    if "d" not in x and "Dh" in x and set(x) & set(FLOWS) == {"velocity"}:  # a flow rate would need the area too
        x["d"] = x.pop("Dh")
    if "specific_gravity" in x:
        x["density"] = WATER_AT_4_CELSIUS * x["specific_gravity"]
    _check_needs(set(x), dataset.source)
    faults = _faults(x, len(dataset))
    named = dataset.readings.get("fluid")
    found = find_properties(
        x,
        fluids=np.full(len(dataset), fluid, dtype=object) if fluid else named.values if named else None,
        temperatures=_bulk_temperature(x) if {"T_fluid", "T_in"} & set(x) else None,
        pressure=pressure,
        needed=_needed_properties(set(x)),
        rows=len(dataset),
    )
    faults = [fault or own for fault, own in zip(found.faults, faults, strict=True)]
    x |= found.properties._asdict()
    if "kinematic_viscosity" in errors and "viscosity" not in errors:
        errors["viscosity"] = errors["kinematic_viscosity"] * x["density"]
    results = _results(x)
    variances = _variances(x, errors, results)
    if "Nu" in results:
        _add_fault(faults, results["Nu"] <= 0, "no Nu: the wall's temperature does not match the direction of the heat")
    for name, values in results.items():
        values[~(((values > 0) | (values == 0) & (name == "ks_d")) & np.isfinite(values))] = np.nan
    notes = found.notes + _check_plausibility(x, results, faults, dataset.source)
    if np.isnan(results["Re"]).all():
        raise InputError(f"No row of {dataset.source} can be reduced. Row {dataset.rows[0]}: {faults[0]}.")
    kept = _carried(dataset, results) | {"origin": dataset.origins, "note": np.array(faults)}
    if merges_repeats:
        kept, results, variances = _merge_repeats(_repeat_keys(dataset, x), kept, results, variances)
    spreads = {
        f"u_{name}": np.where(np.isnan(results[name]), np.nan, np.sqrt(variances[name]))
        for name in ("Re", "f_darcy", "f_fanning", "Nu")
        if name in results and variances[name].any()
    }
    last = {name: kept.pop(name) for name in ("origin", "note")}
    columns = {name: values.tolist() for name, values in {**kept, **results, **spreads, **last}.items()}
    warnings = list(found.warnings)
    if faulty := sum(map(bool, columns["note"])):
        warnings.append(
            f"{faulty} of {len(columns['note'])} rows are incomplete or doubtful. The note of each says why."
        )
    return Reduction(columns, notes, warnings)


def _has_friction(present: set[str]) -> bool:
    return bool(present & {"dp", "head_loss"}) or present >= {"p_in", "p_out"}


def _is_heated_directly(present: set[str]) -> bool:
    return bool(present & {"Q", "heat_flux"}) or present >= {"voltage", "current"}


def _check_needs(present: set[str], source: str) -> None:
    has_flow = present & set(FLOWS[:3]) or (present & set(FLOWS) and "time" in present)
    has_Nu = "T_wall" in present
    needs = {
        "the inner diameter, d": "d" in present,
        "the length, L": "L" in present or (present & {"heat_flux", "L_heated"} and not _has_friction(present)),
        "the flow: mass_flow, volume_flow or velocity": has_flow,
        "dp for friction, or T_wall for Nu": _has_friction(present) or has_Nu,
        "the fluid's temperature for Nu: T_fluid, or T_in and T_out": (
            not has_Nu or "T_fluid" in present or present >= {"T_in", "T_out"}
        ),
        "the heat input for Nu: Q, heat_flux, voltage and current, or T_in and T_out": (
            not has_Nu or _is_heated_directly(present) or present >= {"T_in", "T_out"}
        ),
    }
    for need, is_met in needs.items():
        if not is_met:
            raise InputError(f"{source} lacks {need}. {DEFINE_HINT}")


def _needed_properties(present: set[str]) -> list[str]:
    needed = ["density", "viscosity"]
    if "T_wall" in present:
        needed += ["conductivity"] if _is_heated_directly(present) else ["conductivity", "heat_capacity"]
    return needed


def _carried(dataset: Dataset, results: Readings) -> Readings:
    """The columns that the reduction has no use for, and the constants that describe the geometry."""
    carried = {}
    for column in dataset.columns:
        header, name, _, role, _ = column.decision
        if column.is_used or name in ("origin", "fluid") or header == "note":
            continue
        if not column.is_constant or (role == "geometry" and name not in results and name not in dataset.readings):
            header = f"{column.own_header} (given)" if name in results else column.own_header
            carried[header] = np.array(column.as_read(), dtype=object)
    return carried


def _add_fault(faults: list[str], rows: np.ndarray, message: str) -> None:
    for row in np.flatnonzero(rows):
        faults[row] = f"{faults[row]}; {message}" if faults[row] else message


def _faults(x: Readings, rows: int) -> list[str]:
    """What is wrong with each row's readings. Those that cannot be become NaN."""
    faults = [""] * rows
    for name, values in x.items():
        _add_fault(faults, np.isnan(values), f"{name} is missing")
        if name not in MAY_BE_NEGATIVE:
            is_impossible = values < 0 if name == "ks" else values <= 0
            _add_fault(faults, is_impossible, f"{name} must be greater than zero")
            values[is_impossible] = np.nan
    if "p_in" in x and "p_out" in x:
        _add_fault(faults, x["p_in"] <= x["p_out"], "p_in must be greater than p_out")
    return faults


def _bulk_temperature(x: Readings) -> np.ndarray:
    return x["T_fluid"] if "T_fluid" in x else (x["T_in"] + x.get("T_out", x["T_in"])) / 2


def _mass_flows(x: Readings) -> Readings:
    """The mass flow by each route that the sheet allows, the most direct first."""
    area = np.pi * x["d"] ** 2 / 4
    factors = {"mass_flow": 1.0, "volume_flow": x["density"], "velocity": x["density"] * area}
    if "time" in x:
        factors |= {"collected_volume": x["density"] / x["time"], "collected_mass": 1 / x["time"]}
    return {name: x[name] * factor for name, factor in factors.items() if name in x}


def _mass_flow(x: Readings) -> np.ndarray:
    """A row that has no reading on one meter takes the next."""
    flow, *others = _mass_flows(x).values()
    for other in others:
        flow = np.where(np.isnan(flow), other, flow)
    return flow


def _pressure_drop(x: Readings) -> np.ndarray:
    if "dp" in x:
        return x["dp"]
    return x["p_in"] - x["p_out"] if "p_in" in x and "p_out" in x else x["density"] * GRAVITY * x["head_loss"]


def _fluxes(x: Readings) -> Readings:
    """The heat flux by each route that the sheet allows, the most direct first."""
    heats = {"Q": x["Q"]} if "Q" in x else {}
    if "voltage" in x and "current" in x:
        heats["voltage and current"] = x["voltage"] * x["current"]
    if "T_in" in x and "T_out" in x:
        heats["the rise from T_in to T_out"] = _mass_flow(x) * x["heat_capacity"] * (x["T_out"] - x["T_in"])
    fluxes = {"heat_flux": x["heat_flux"]} if "heat_flux" in x else {}
    length = x.get("L_heated", x.get("L"))
    return fluxes if length is None else fluxes | {key: heat / (np.pi * x["d"] * length) for key, heat in heats.items()}


def _results(x: Readings) -> Readings:
    d, mass_flow = x["d"], _mass_flow(x)
    results = {f"{name}_d": x[name] / d for name in ("p", "e", "ks") if name in x}
    results["Re"] = 4 * mass_flow / (np.pi * d * x["viscosity"])
    results["Pr"] = x["Pr"].copy() if "Pr" in x else x["viscosity"] * x["heat_capacity"] / x["conductivity"]
    if _has_friction(set(x)):
        fanning = x["density"] * np.pi**2 * d**5 * _pressure_drop(x) / (32 * x["L"] * mass_flow**2)
        results |= {"f_darcy": 4 * fanning, "f_fanning": fanning}
    if "T_wall" in x:
        flux = next(iter(_fluxes(x).values()))
        results["Nu"] = flux * d / (x["conductivity"] * (x["T_wall"] - _bulk_temperature(x)))
    return results


def _variances(x: Readings, errors: Readings, results: Readings) -> Readings:
    variances = {name: np.zeros(len(values)) for name, values in results.items()}
    for name, error in errors.items():
        name = name if name in x else "d"  # a hydraulic diameter
        step = STEP * np.where(x[name] == 0, error, np.abs(x[name]))
        up, down = _results({**x, name: x[name] + step}), _results({**x, name: x[name] - step})
        for key in results:
            variances[key] += np.nan_to_num((up[key] - down[key]) / (2 * step) * error) ** 2
    return variances


def _check_plausibility(x: Readings, results: Readings, faults: list[str], source: str) -> list[str]:
    """Add to the rows' faults, and return notes on which of several routes were taken."""
    notes = []
    (flow_source, flow), *other_flows = _mass_flows(x).items()
    velocity = flow / (x["density"] * np.pi * x["d"] ** 2 / 4)
    if np.isfinite(velocity).any() and np.nanmin(velocity) > FASTEST:
        raise InputError(
            f"In {source}, {flow_source} and d give a velocity of {np.nanmin(velocity):.3g} m/s or more. "
            f"Check their units, and give any that the sheet lacks as in --unit {flow_source}=UNIT."
        )
    for name, other in other_flows:
        notes.append(f"The flow is taken from {flow_source}, and checked against {name}.")
        message = f"{flow_source} and {name} differ by over {FLOW_IMBALANCE:.0%}"
        _add_fault(faults, np.abs(other / flow - 1) > FLOW_IMBALANCE, message)
    if "head_loss" in x:
        notes.append("The loss of head was read as a height of the flowing fluid itself.")
    if "f_darcy" in results:
        _add_fault(faults, results["f_darcy"] < 32 / results["Re"], "friction is under half of 64/Re: check the units")
    if "Nu" in results:
        (heat_source, flux), *others = _fluxes(x).items()
        notes.append(f"The heat input is taken from {heat_source}.")
        for name, other in others:
            message = f"the heat from {heat_source} and from {name} differ by over {HEAT_IMBALANCE:.0%}"
            _add_fault(faults, np.abs(other / flux - 1) > HEAT_IMBALANCE, message)
    return notes


def _repeat_keys(dataset: Dataset, x: Readings) -> np.ndarray:
    """Points are often numbered afresh for each geometry, and those are no repeats of each other."""
    assert dataset.names is not None
    apart: list[Any] = [hint.values for hint in dataset.hints]
    apart += [[f"{value:.2g}" for value in x[name]] for name in ("d", "p", "e") if name in x]
    keys = zip(dataset.names.values, *apart, strict=True)
    return np.array([repr(key) if key[0] else str(row) for row, key in enumerate(keys)])


def _merge_repeats(
    keys: np.ndarray, kept: Readings, results: Readings, variances: Readings
) -> tuple[Readings, Readings, Readings]:
    """Means of repeated readings, with their variance added to the instruments' (equation II.2)."""
    grouped = pd.DataFrame(results).groupby(keys, sort=False)
    instruments = pd.DataFrame(variances).where(pd.DataFrame(results).notna()).groupby(keys, sort=False).mean()
    total = instruments.fillna(0) + grouped.var().fillna(0)
    first = np.sort(np.unique(keys, return_index=True)[1])
    return (
        {name: values[first] for name, values in kept.items()},
        {name: values.to_numpy() for name, values in grouped.mean().items()},
        {name: values.to_numpy() for name, values in total.items()},
    )
