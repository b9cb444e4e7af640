"""Two streams, one in the tube and one in the annulus around it, in counterflow or parallel flow.

UA = Q / LMTD        effectiveness = Q / (C_min (T_hot,in − T_cold,in))
"""

from functools import partial

import numpy as np

from ...schema.readings import cues_of
from ..duct import duct_needs, find_duct
from ..readings import Log, Need, Readings, Results, need, typical
from ..run import Run, log_mean
from ..wall import describe_wall, wall_drop, wall_needs
from .rig import Certainty, Evidence, Rig

TEMPERATURES = {
    "T_in": "the tube's inlet",
    "T_out": "the tube's outlet",
    "T_in_annulus": "the annulus's inlet",
    "T_out_annulus": "the annulus's outlet",
}


def stated_parallel(x: Readings) -> np.ndarray:
    """For each row, whether the sheet says that it is in parallel flow."""
    is_parallel = {
        text: "parallel" in cues_of(text) and "counterflow" not in cues_of(text) for text in set(x["arrangement"])
    }
    return np.array([is_parallel[text] for text in x["arrangement"]])


def evidence(x: Readings, is_parallel: bool | None) -> Evidence | None:
    """`is_parallel` is None for a sheet that has rows of both kinds."""
    if "T_in_annulus" not in x:
        return None
    if "arrangement" in x:
        stated = set(stated_parallel(x).tolist())
        is_meant = len(stated) == 2 if is_parallel is None else stated == {is_parallel}
        return Evidence(Certainty.SHOWN, "the sheet has two streams, and says how they flow") if is_meant else None
    if is_parallel is None:
        return None
    if x.has(*TEMPERATURES):
        at_inlets, at_outlets = (x.values[end] - x.values[f"{end}_annulus"] for end in ("T_in", "T_out"))
        if (at_inlets * at_outlets < 0).any():
            reason = "the cold stream leaves hotter than the hot one, which parallel flow cannot do"
            return None if is_parallel else Evidence(Certainty.SHOWN, reason)
    return Evidence(Certainty.POSSIBLE, "the sheet has two streams, and does not say how they flow")


def needs(x: Readings) -> list[Need]:
    lacking = [need(f"{place} temperature, {name}", name) for name, place in TEMPERATURES.items() if name not in x]
    if "T_wall" in x:
        lacking += duct_needs(x) + wall_needs(x) + [need("the length, L", "L")] * (not x.first("L", "L_heated"))
    elif not find_duct(x) and not x.first("mass_flow", "volume_flow"):
        lacking += duct_needs(x)
    return lacking


def results(run: Run, is_parallel: bool | None) -> Results:
    assert run.annulus is not None and run.heat_rate is not None
    parallel = stated_parallel(run.x) if is_parallel is None else is_parallel
    (inlet, outlet), (outer_inlet, outer_outlet) = run.tube.ends(), run.annulus.ends()
    beside_inlet, beside_outlet = (
        np.where(parallel, outer_inlet, outer_outlet),
        np.where(parallel, outer_outlet, outer_inlet),
    )
    difference = log_mean(beside_inlet - inlet, beside_outlet - outlet)
    # With no meter on the annulus, its capacity rate is the one that carries the tube's heat.
    outer_rate = np.abs(run.heat_rate) / run.annulus.change if run.supplied is None else run.annulus.capacity_rate
    most = np.minimum(run.tube.capacity_rate, outer_rate) * (outer_inlet - inlet)
    found = {"LMTD": np.abs(difference), "UA": run.heat_rate / difference, "effectiveness": run.heat_rate / most}
    if "T_wall" in run.x:
        found |= run.film(run.x["T_wall"] - wall_drop(run) - run.tube.T_mean)
    return found


def describe(run: Run, found: Results, log: Log) -> None:
    x = run.x
    has_readings = np.isfinite(sum(x[name] for name in TEMPERATURES) + found["heat_rate"])
    log.fault(
        has_readings & ~(found["UA"] > 0), "no UA: these four temperatures cannot be, with this direction of flow"
    )
    found["effectiveness"][~(found["UA"] > 0)] = found["LMTD"][~(found["UA"] > 0)] = np.nan
    warmth = "hot" if typical(x["T_in"] - x["T_in_annulus"]) > 0 else "cold"
    log.note(f"The {warmth} stream is in the inner tube: '{x.headers['T_in']}' is its inlet.")
    if "T_wall" in x:
        describe_wall(run, found["h"], log)
    elif run.duct is None:
        log.note("Give the tube's inner diameter, d, for Re.")
    elif not run.is_for_wilson:
        log.note("With no wall temperature, the tube's own Nu needs a Wilson plot: add --wilson.")


def _rig(name: str, title: str, is_parallel: bool | None) -> Rig:
    return Rig(
        name,
        title,
        evidence=partial(evidence, is_parallel=is_parallel),
        needs=needs,
        results=partial(results, is_parallel=is_parallel),
        describe=describe,
        kind="double-pipe",
        has_annulus=True,
    )


COUNTERFLOW = _rig("counterflow", "two streams in counterflow", False)
PARALLEL_FLOW = _rig("parallel-flow", "two streams in parallel flow", True)
EITHER = _rig("double-pipe", "two streams, in counterflow or parallel flow as each row says", None)
