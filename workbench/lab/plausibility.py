"""Checks that hold for every rig: readings that cannot be, readings left unused, and results that cannot be right."""

import numpy as np

from ..physics import pipe
from ..schema.readings import ANNULUS, READINGS, TEXT_READINGS
from .readings import Log, Readings, Results, typical
from .run import POSITIONS, Run

MAY_BE_NEGATIVE = (
    *("Q", "heat_flux", "heat_loss", "heat_received", "pressure", "p_in", "p_out", "head_in", "head_out"),
    *("pressure_gradient", "dT_fluid", "dT_wall", "dT_wall_inlet", *POSITIONS),
)
OF_AN_INSERT = ("p", "e", "delta", "D")  # a plain tube's rows leave these empty, or put 0
# These change nothing unless others are there too, and then a rig asks for them.
NEVER_MISSED = (
    *("d_outer", "d_annulus", "wall_thickness", "k_wall", "wall_material", "L", "L_heated", "p_ambient"),
    *("L_taps", "tube_side", "heating", "time", "ks", *OF_AN_INSERT),
)
# Ratios to the plain tube. Inserts reach the last; a sheet that describes none should stay below the middle one.
LIMITS = {"f_darcy": (0.6, 6.0, 40.0), "Nu": (0.5, 4.0, 12.0)}
UNITS_TO_CHECK = {"f_darcy": "the pressure drop, the flow, d and L", "Nu": "the heat, the flow, L and the temperatures"}


def warn_of_an_offset(x: Readings, log: Log) -> None:
    """A row with no flow shows the zero of the pressure gauge."""
    flow, drop = x.first("mass_flow", "volume_flow", "velocity"), x.first("dp", "head_loss")
    if flow and drop and (is_offset := (x.values[flow] == 0) & (np.abs(x.values[drop]) > 0)).any():
        log.warn(
            f"In {log.listed(is_offset)} there is no flow, yet '{x.headers[drop]}' is not 0. If that is the "
            "gauge's zero, "
            "subtract it from the other rows: their friction includes it."
        )


def blank_impossible(x: Readings) -> dict[str, list[tuple[np.ndarray, str]]]:
    """Turn the readings that cannot be into NaN. Returns each reading's faulty rows, with what is wrong."""
    faults = {}
    for name, values in x.values.items():
        if name in TEXT_READINGS:
            continue
        is_impossible = values < 0 if name == "ks" else values <= 0
        if name.removesuffix(ANNULUS) in MAY_BE_NEGATIVE:
            is_impossible = np.zeros(x.rows, dtype=bool)
        if name in OF_AN_INSERT:
            faults[name] = [(values < 0, f"{name} must be greater than zero")]
        else:
            faults[name] = [
                (np.isnan(values), f"{name} is missing"),
                (is_impossible, f"{name} must be greater than zero"),
            ]
        values[is_impossible] = np.nan
    return faults


def warn_of_unused(x: Readings, rig_title: str, log: Log) -> None:
    unused = [name for name in x.headers if name not in x.used and name not in NEVER_MISSED]
    if "pressure" in x:  # it stands for the gauges at the ends
        unused = [name for name in unused if name not in ("p_in", "p_out")]
    if unused:
        listed = "; ".join(f"'{x.headers[name]}', {READINGS[name].title}" for name in unused)
        log.warn(f"These readings have no part in reducing this sheet as {rig_title}, and were not used: {listed}.")


def check_against_a_plain_tube(run: Run, results: Results, has_insert: bool, log: Log) -> None:
    """A wrong unit, or a column taken for another, moves a result much further than an insert does."""
    if "Re" not in results:
        return
    flow = {"Re": results["Re"], "Pr": results["Pr"]}
    if "f_darcy" in results:
        log.fault(results["f_darcy"] < 32 / results["Re"], "friction is under half of 64/Re: check the units")
        rough = {"Re": results["Re"], "ks_d": np.nan_to_num(results.get("ks_d", 0.0))}
        _compare("f_darcy", results["f_darcy"], (pipe.smooth_friction(flow), pipe.friction(rough, {})), has_insert, log)
    if "Nu" in results:
        developed = pipe.smooth_nusselt(flow)
        length = np.inf if run.heated_length is None else run.heated_length
        distance = length if run.position is None else length * run.position
        entrance = 1.953 * np.cbrt(results["Re"] * results["Pr"] * run.diameter / distance)  # Shah's, for laminar flow
        _compare("Nu", results["Nu"], (developed, np.fmax(developed, entrance)), has_insert, log)


def _compare(name: str, values: np.ndarray, plain: tuple[np.ndarray, np.ndarray], has_insert: bool, log: Log) -> None:
    """`plain` is the least and the most that a plain tube would give."""
    lowest, highest_plain, highest = LIMITS[name]
    below, above = values / plain[0], values / plain[1]
    is_far = (below < lowest) | (above > (highest if has_insert else highest_plain))
    if is_far.any():
        ratio = typical(np.where(below < lowest, below, above)[is_far])
        log.warn(
            f"In {log.listed(is_far)}, {name} is about {ratio:.3g} times a plain tube's. Unless the surface explains "
            f"that, check the fluid, and the units of {UNITS_TO_CHECK[name]}."
        )
