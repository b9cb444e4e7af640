"""A wall at one temperature, as condensing steam or a stirred bath gives. The fluid nears it exponentially.

h = q / LMTD        LMTD = (T_out − T_in) / ln((T_wall − T_in) / (T_wall − T_out))
"""

import numpy as np

from ..duct import duct_needs
from ..readings import Log, Need, Readings, Results, need, typical
from ..run import Run, log_mean
from ..stream import has_rise
from ..wall import describe_wall, wall_drop, wall_needs, wall_resistance
from .rig import Certainty, Evidence, Rig

STEADY_WALL = 0.04  # of the difference between the wall and the inlet
FEWEST_TO_SEE_IT = 3


def evidence(x: Readings) -> Evidence | None:
    if not x.first("T_wall", "T_bath") or "T_in_annulus" in x:
        return None
    if "T_bath" in x:
        return Evidence(Certainty.SHOWN, f"the sheet has the temperature around the tube, '{x.headers['T_bath']}'")
    if not ("T_in" in x and has_rise(x)):
        return None
    if x.title_cues & {"isothermal", "bath"} or x.says("T_wall", "isothermal"):
        return Evidence(Certainty.SHOWN, "the sheet speaks of steam, a bath or a uniform wall temperature")
    if "T_out" in x and ((x.values["T_wall"] - x.values["T_in"]) * (x.values["T_wall"] - x.values["T_out"]) < 0).any():
        return None  # the fluid passes the wall's mean temperature
    wall, excess = x.values["T_wall"], abs(typical(x.values["T_wall"] - x.values["T_in"]))
    is_steady = np.nanmax(wall, initial=0) - np.nanmin(wall, initial=np.inf) < STEADY_WALL * excess
    if not x.says("T_wall", "column") or (is_steady and x.rows >= FEWEST_TO_SEE_IT):
        return Evidence(Certainty.LIKELY, "the wall has the same temperature in every row")
    return Evidence(Certainty.POSSIBLE, "the sheet has a wall temperature")


def needs(x: Readings) -> list[Need]:
    lacking = duct_needs(x) + wall_needs(x)
    if not x.first("T_wall", "T_bath"):
        lacking.append(need("the wall's temperature, T_wall", "T_wall", "T_bath"))
    if not x.first("L", "L_heated", "heated_area"):
        lacking.append(need("the length, L", "L"))
    if "T_in" not in x:
        lacking.append(need("the inlet temperature, T_in", "T_in"))
    if not x.first("T_out", "dT_fluid"):
        lacking.append(need("the outlet temperature, T_out", "T_out"))
    return lacking


def _driving_difference(run: Run, outside: np.ndarray) -> np.ndarray:
    inlet, outlet = run.tube.ends()
    return log_mean(outside - inlet, outside - outlet)


def results(run: Run) -> Results:
    x = run.x
    if "T_wall" in x:
        # The drop through the wall follows the local flux, so it comes off the log-mean and not off the wall.
        return run.film(_driving_difference(run, x["T_wall"]) - wall_drop(run))
    difference, resistance = _driving_difference(run, x["T_bath"]), wall_resistance(run)
    overall = {"LMTD": np.abs(difference), "UA": run.heat_rate / difference}
    return overall | run.film(difference - (0 if resistance is None else resistance * run.heat_flux))


def describe(run: Run, found: Results, log: Log) -> None:
    has_readings = np.isfinite(run.heat_flux + run.x[str(run.x.first("T_wall", "T_bath"))])
    log.fault(
        has_readings & ~(found["Nu"] > 0), "no Nu: the fluid must move towards the wall's temperature, and not pass it"
    )
    if "T_wall" in run.x:
        describe_wall(run, found["h"], log)
        run.x.used.add("T_bath")  # the wall's own temperature is the better reading
    elif not run.is_for_wilson:
        log.warn(
            f"The sheet has no wall temperature, so '{run.x.headers['T_bath']}' stands for it. Nu then includes "
            "the outer "
            "film and comes out low: little for a gas in the tube, much for a liquid. --wilson parts the two films."
        )


RIG = Rig("wall", "a wall at one temperature", evidence, needs, results, describe)
