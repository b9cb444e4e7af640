"""A stream's absolute pressure, and its pressure drop from gauges, piezometers or a manometer."""

import numpy as np

from ..data.fluids import ATMOSPHERE
from ..schema.readings import cues_of
from .readings import Log, MissingReadings, Readings, need, typical
from .sheet_properties import DENSEST_GAS, WATER_AT_4_CELSIUS

GRAVITY = 9.80665
LENGTHS = ("L_taps", "L", "L_heated")  # the first that a sheet has is the distance between its taps
LOWEST_UNMARKED_ABSOLUTE = 70e3  # Pa; a lower pressure that does not say which it is, is taken as gauge
NEAR_ATMOSPHERE = 0.2
# Densities near 20 °C, in kg/m3. Oils and spirits vary too much to be listed.
MANOMETER_LIQUIDS = {"mercury": 13_546.0, "water": 998.2, "ethanol": 789.3, "tetrachloride": 1594.0, "air": 0.0}
CONVENTIONAL_MERCURY = 13_595.1  # kg/m3, which defines mmHg


def is_pressure_known(x: Readings) -> bool:
    return x.first("pressure", "p_in", "p_out", "p_ambient") is not None


def _is_gauge(x: Readings, name: str) -> bool:
    """By its header, or else by that of the gauge at the other end, or else by its size."""
    other = name.replace("p_in", "p_out") if name.startswith("p_in") else name.replace("p_out", "p_in")
    pair = [each for each in (name, other) if each in x]
    for each in pair:
        if x.says(each, "gauge") or x.says(each, "absolute"):
            return not x.says(each, "absolute")
    return min(typical(x.values[each]) for each in pair) < LOWEST_UNMARKED_ABSOLUTE


def _atmosphere(x: Readings) -> np.ndarray:
    return x["p_ambient"] if "p_ambient" in x else np.full(x.rows, ATMOSPHERE)


def _absolute(x: Readings, name: str) -> np.ndarray:
    return x[name] + _atmosphere(x) if _is_gauge(x, name) else x[name]


def mean_pressure(x: Readings, suffix: str = "") -> np.ndarray:
    """The absolute pressure halfway between the taps."""
    inlet, outlet = "p_in" + suffix, "p_out" + suffix
    if "pressure" + suffix in x:
        return _absolute(x, "pressure" + suffix)
    if x.has(inlet, outlet):
        return (_absolute(x, inlet) + _absolute(x, outlet)) / 2
    half_drop = np.nan_to_num(x["dp"]) / 2 if "dp" in x and not suffix else 0.0
    if inlet in x:
        return _absolute(x, inlet) - half_drop
    return _absolute(x, outlet) + half_drop if outlet in x else _atmosphere(x)


def drop_route(x: Readings) -> str | None:
    """The reading that gives the pressure drop: dp, p_in, head_loss, head_in or pressure_gradient."""
    routes = (("dp",), ("p_in", "p_out"), ("head_loss",), ("head_in", "head_out"), ("pressure_gradient",))
    return next((names[0] for names in routes if x.has(*names)), None)


def tap_distance(x: Readings) -> np.ndarray:
    """Any length will do for a gradient."""
    name = x.first(*LENGTHS)
    return x[name] if name else np.ones(x.rows)


def pressure_drop(x: Readings, density: np.ndarray) -> np.ndarray:
    route = drop_route(x)
    if route == "pressure_gradient":
        return np.abs(x["pressure_gradient"]) * tap_distance(x)
    if route in ("head_loss", "head_in"):
        return _manometer_weight(x, density) * _height(x)
    drop = x["dp"] if route == "dp" else _absolute(x, "p_in") - _absolute(x, "p_out")
    if _is_height_of_mercury(x, str(route)):
        return drop / (CONVENTIONAL_MERCURY * GRAVITY) * _manometer_weight(x, density)
    return drop


def _is_height_of_mercury(x: Readings, name: str) -> bool:
    """A manometer's "mm Hg" is the height that was read, and not yet a pressure."""
    is_a_manometer = _has_manometer_liquid(x) or (x.says(name, "manometer") and not x.says(name, "defined"))
    return x.says(name, "mercury") and is_a_manometer


def _height(x: Readings) -> np.ndarray:
    if "head_loss" in x:
        height = x["head_loss"]
    else:
        height = x["head_in"] - x["head_out"]
        if not x.says("head_in", "inlet") or _has_manometer_liquid(x):  # a U-tube's upstream leg stands lower
            height = height * np.sign(typical(height))
    return height * np.sin(x["manometer_angle"]) if "manometer_angle" in x else height


def _has_manometer_liquid(x: Readings) -> bool:
    return x.first("manometer_density", "manometer_specific_gravity", "manometer_fluid") is not None


def _named_liquid(x: Readings) -> str | None:
    """The manometer's liquid, by its own reading or by the header of the height."""
    if "manometer_fluid" not in x:
        height = drop_route(x) or ""
        liquids = (*MANOMETER_LIQUIDS, "oil", "kerosene")
        return next((liquid for liquid in liquids if liquid != "air" and x.says(height, liquid)), None)
    text = str(x["manometer_fluid"][0])
    if "ccl4" in text.casefold() or "tetrac" in text.casefold():
        return "tetrachloride"
    return next((liquid for liquid in ("oil", *MANOMETER_LIQUIDS) if liquid in cues_of(text)), text)


def _manometer_weight(x: Readings, density: np.ndarray) -> np.ndarray:
    """The pressure for each metre of height: the liquid's weight, less that of the fluid which stands on it."""
    is_gas, liquid = typical(density) < DENSEST_GAS, _named_liquid(x)
    if "manometer_density" in x:
        other = x["manometer_density"]
    elif "manometer_specific_gravity" in x:
        other = WATER_AT_4_CELSIUS * x["manometer_specific_gravity"]
    elif liquid and liquid not in MANOMETER_LIQUIDS:
        raise MissingReadings(
            f"The density of the manometer's liquid, {liquid}, is not known here. Give it, as in "
            "manometer_density=830kg/m3.",
            [need("the density of the manometer's liquid", "manometer_density")],
        )
    else:
        other = np.full(x.rows, MANOMETER_LIQUIDS[liquid or ("water" if is_gas else "air")])
    # A manometer that holds the flowing liquid itself has air above it.
    is_the_same = abs(typical(other / density) - 1) < 0.05
    return GRAVITY * (density if is_the_same else np.abs(other - density))


def describe_pressures(x: Readings, density: np.ndarray, log: Log) -> None:
    """Say how the pressure and the pressure drop were read."""
    is_gas, route = typical(density) < DENSEST_GAS, drop_route(x)
    if name := x.first("pressure", "p_in", "p_out"):
        mean, is_gauge = typical(mean_pressure(x)), _is_gauge(x, name)
        text = f"'{x.headers[name]}' was read as {'gauge' if is_gauge else 'absolute'} pressure"
        is_marked = any(x.says(each, cue) for each in ("pressure", "p_in", "p_out") for cue in ("gauge", "absolute"))
        if is_gas and not is_marked and abs(mean / ATMOSPHERE - 1) > NEAR_ATMOSPHERE:
            log.warn(f"{text}, which sets the gas's density. Say which it is by its unit, as in barg or bara.")
        elif is_gas or name == "pressure":
            log.note(f"{text}. The fluid is at about {mean / 1e3:.4g} kPa absolute.")
    if route and route != "pressure_gradient" and x.first(*LENGTHS) == "L_heated":
        log.warn("The pressure taps were taken to span the heated length. If they do not, give their distance as L.")
    if route in ("head_loss", "head_in"):
        _describe_manometer(x, route, density, log)
    elif route and _is_height_of_mercury(x, route) and not (is_gas or _has_manometer_liquid(x)):
        log.warn(
            f"'{x.headers[route]}' was read as a height of mercury under the flowing liquid, whose weight takes "
            f"{typical(density) / CONVENTIONAL_MERCURY:.0%} off it. If it is already a pressure, name it "
            f"{route}=COLUMN."
        )
    if route:
        log.fault(pressure_drop(x, density) <= 0, "the pressure must fall from the inlet to the outlet")


def _describe_manometer(x: Readings, route: str, density: np.ndarray, log: Log) -> None:
    weight = typical(_manometer_weight(x, density))
    is_own_height = np.isclose(weight, GRAVITY * typical(density))
    liquid = (
        "the flowing fluid itself" if is_own_height else f"a manometer's liquid, at {weight / 1e3:.4g} Pa for each mm"
    )
    text = f"The loss of head was read as a height of {liquid}."
    is_guess = not (_has_manometer_liquid(x) or _named_liquid(x)) and (x.says(route, "manometer") or not is_own_height)
    if is_guess:
        taken = "the flowing fluid" if is_own_height else "water"
        log.warn(f"The manometer's liquid was taken to be {taken}. Give another, as in manometer_fluid=mercury.")
    else:
        log.note(text)
