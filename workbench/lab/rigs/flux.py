"""A tube at uniform heat flux, as a heater gives. The fluid warms in a straight line along it.

    h = q / (T_wall − T_bulk)

Both temperatures are means over the tube, or both are those at a station.
"""

import numpy as np

from ..duct import duct_needs
from ..heat_input import electric_route, has_heat_input
from ..readings import Log, Need, Readings, Results, need
from ..run import POSITIONS, Run
from ..stream import has_rise
from ..wall import WALL_READINGS, describe_wall, wall_drop, wall_needs
from .rig import Certainty, Evidence, Rig


def evidence(x: Readings) -> Evidence | None:
    if not x.first(*WALL_READINGS) or "T_in_annulus" in x:
        return None
    if x.title_cues & {"uniform_flux", "own_current"}:
        return Evidence(Certainty.SHOWN, "the sheet's title speaks of electric heating or a uniform flux")
    if electric_route(x) or x.says("Q", "heater") or x.says("Q", "power"):
        return Evidence(Certainty.SHOWN, "the sheet has an electric heater")
    if "heat_flux" in x:
        return Evidence(Certainty.LIKELY, "the sheet states a heat flux")
    if x.first(*POSITIONS):
        return Evidence(Certainty.SHOWN, "the wall's temperature is read at stations")
    return Evidence(Certainty.POSSIBLE, "the sheet has a wall temperature, and names no steam or bath")


def needs(x: Readings) -> list[Need]:
    lacking = duct_needs(x) + wall_needs(x)
    if not x.first(*WALL_READINGS):
        lacking.append(need("the wall's temperature, T_wall", "T_wall"))
    if not x.first("L", "L_heated", "heated_area", "heat_flux") or (
        x.first("x", "x_d") and not x.first("L", "L_heated")
    ):
        lacking.append(need("the length, L", "L"))
    has_bulk = "T_fluid" in x or ("T_in" in x and (has_rise(x) or has_heat_input(x))) or x.has("T_out", "dT_fluid")
    if not has_bulk and "dT_wall" not in x:
        lacking.append(
            need("the fluid's temperature for Nu: T_fluid, or T_in and T_out", "T_out" if "T_in" in x else "T_fluid")
        )
    elif not (has_heat_input(x) or has_rise(x)):
        lacking.append(
            need("the heat input for Nu: Q, heat_flux, voltage and current, or T_in and T_out", "Q", "heat_flux")
        )
    if x.first(*WALL_READINGS) == "dT_wall_inlet" and "T_in" not in x:
        lacking.append(need("the inlet temperature, T_in", "T_in"))
    return lacking


def wall_less_bulk(run: Run) -> np.ndarray:
    x = run.x
    if "T_wall" in x:
        difference = x["T_wall"] - run.T_bulk
    elif "dT_wall" in x:
        difference = x["dT_wall"]
    else:
        difference = x["T_in"] + x["dT_wall_inlet"] - run.T_bulk
    return difference - wall_drop(run)


def results(run: Run) -> Results:
    return run.film(wall_less_bulk(run))


def describe(run: Run, found: Results, log: Log) -> None:
    describe_wall(run, found["h"], log)
    is_unheated = run.heat_flux == 0
    log.fault(is_unheated, "no Nu: there is no heat")
    log.fault(
        (found["Nu"] <= 0) & ~is_unheated, "no Nu: the wall's temperature does not match the direction of the heat"
    )
    if not has_rise(run.x) and "T_fluid" not in run.x and run.tube.rise is not None:
        log.note("The sheet has no outlet temperature, so the fluid's rise was worked out from the heat input.")
    if run.position is not None:
        log.note(
            "The bulk temperature and the properties are those at the station given by "
            f"{run.x.headers[str(run.x.first(*POSITIONS))]}."
        )
        is_outside = (run.position < 0) | (run.position > 1.001)
        log.fault(is_outside, "the station is outside the heated length")
        found["Nu"][is_outside] = found["h"][is_outside] = np.nan


RIG = Rig("flux", "a tube at uniform heat flux", evidence, needs, results, describe, has_stations=True)
