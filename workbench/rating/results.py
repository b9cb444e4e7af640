"""A solved tube's figures, from its profile in each scenario."""

from typing import Any

import numpy as np

from . import scenarios
from .cases import Case
from .collector import collector_constants, collector_figures
from .marching import HeatedTube, Profile
from .scenarios import with_interval
from .thermosyphon import Thermosyphon

Figures = dict[str, Any]  # arrays with a value for each scenario

WITH_INTERVAL = ("Nu", "f_darcy", "dp", "heat_rate", "T_out", "T_wall", "efficiency", "F_R", "T_plate")
FOUND_BY_A_DRIVE = ("mass_flow", "Re")


def figures_of(case: Case, tube: HeatedTube, loop: Thermosyphon | None, profile: Profile) -> Figures:
    mass_flow = profile.mass_flow[:, 0] * case.risers
    inlet_Re = profile.mass_flow[:, 0] / tube.mass_flow_at(1.0)
    wall = tube.mean(profile.wall)
    figures = {
        "mass_flow": mass_flow,
        "Re": inlet_Re if loop else tube.mean(profile.Re),
        "Re_in": inlet_Re,
        "Re_out": profile.Re[:, -1],
        "Pr": tube.mean(profile.fluid.prandtl),
        "Nu": tube.mean(profile.Nu),
        "f_darcy": tube.mean(profile.f_darcy),
        "dp": tube.friction_drops(profile).sum(axis=1),
        "pumping_power": case.risers * tube.pumping_power(profile),
        "heat_rate": case.risers * tube.length * tube.mean(profile.heat),
        "heat_loss": tube.heating.leak * tube.length * (wall - tube.heating.ambient),
        "T_out": profile.outlet,
        "T_wall": wall,
        "T_wall_max": profile.wall.max(axis=1),
    }
    if tube.heating.is_wall_held:
        held = np.full(scenarios.ROWS, tube.heating.ambient)
        figures |= {"heat_loss": 0 * held, "T_wall": held, "T_wall_max": held}
    if loop:
        figures["pumping_power"] = np.zeros(scenarios.ROWS)
        figures["buoyancy"] = loop.buoyancy(profile)
    return figures | collector_figures(case, tube, profile) if case.collector else figures


def summary(case: Case, tube: HeatedTube, figures: Figures, is_flow_found: bool) -> dict[str, Any]:
    """The nominal figures, with the intervals of those that are uncertain."""
    result: dict[str, Any] = {}
    for name, values in figures.items():
        if name in WITH_INTERVAL or (is_flow_found and name in FOUND_BY_A_DRIVE):
            result |= with_interval(name, values)
        else:
            result[name] = float(values[0])
    if case.collector:
        result |= collector_constants(case, tube)
    return result | {"energy_balance_percent": _imbalance(tube, result)}


def _imbalance(tube: HeatedTube, result: dict[str, Any]) -> float:
    """By what percentage the fluid's rise in enthalpy misses the heat supplied less the heat lost."""
    if abs(result["T_out"] - tube.inlet_temperature) < 1e-6:
        return 0.0
    supplied = result.get("absorbed", tube.heating.supply * tube.length)
    if tube.heating.is_wall_held:
        supplied = result["heat_rate"]

    # By Gauss's rule, from the fluid itself, so that this also checks the table.
    places, weights = np.polynomial.legendre.leggauss(8)
    rise = result["T_out"] - tube.inlet_temperature
    temperatures = (tube.inlet_temperature + rise * (places + 1) / 2).tolist()
    enthalpy_rise = rise * np.average([tube.table.fluid.at(T).heat_capacity for T in temperatures], weights=weights)
    miss = result["mass_flow"] * enthalpy_rise - (supplied - result["heat_loss"])
    return float(100 * abs(miss / result["heat_rate"]))


def net_gain(case: Case, enhanced: Figures, plain: Figures) -> dict[str, Any]:
    """The collector's extra heat less its extra pumping power, in watts and as a share of the plain one's heat."""
    collector = case.collector
    if collector is None:
        return {}
    extra_heat = enhanced["heat_rate"] - plain["heat_rate"]
    extra_pumping = enhanced["pumping_power"] - plain["pumping_power"]
    gain = extra_heat - extra_pumping / collector.pump_efficiency
    plain_heat = plain["heat_rate"]
    percent = 100 * gain / plain_heat if (plain_heat > 0).all() else None
    return with_interval("net_gain", gain, signed=True) | with_interval("net_gain_percent", percent, signed=True)
