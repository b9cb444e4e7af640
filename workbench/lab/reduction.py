"""From a lab sheet's readings to results: choose the rig, reduce each row, propagate the errors, and check."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..physics import InputError, unknown
from ..schema import Dataset
from ..schema.glossary import GEOMETRY
from ..schema.readings import ANNULUS, READINGS
from . import output
from .duct import describe_duct, duct_needs
from .friction import describe_acceleration, flow_results
from .heat_balance import HEAT_SOURCES, balance_results, choose_heat
from .plausibility import blank_impossible, check_against_a_plain_tube, warn_of_an_offset, warn_of_unused
from .pressures import LENGTHS, describe_pressures, drop_route
from .readings import Log, Need, Readings, Results, largest, need, refuse_if_missing
from .rigs import Choice, Rig, choose_rig
from .run import Run
from .sheet_properties import SheetFluid
from .stream import flow_needs, has_rise
from .uncertainty import Contributions, Pooled, budget, propagate, relative_uncertainty, sensitivity, through_a_fit
from .wilson import EXPONENTS, WilsonPlot, wilson_plot

WITH_UNCERTAINTY = ("Re", "f_darcy", "f_fanning", "UA", "Nu")
WORKING_RESULTS = ("share_received", "per_Nu")  # later steps need their errors, but users do not see them
RIGS_DIFFER = 0.02


class Choices(NamedTuple):
    """What the user may decide, where the sheet would otherwise."""

    fluid: str | None = None
    pressure: float | None = None  # Pa
    pressure_is_gauge: bool = False
    rig: str | None = None
    heat: str | None = None
    wilson: bool = False
    exponent: float | None = None  # of Re, in the Wilson plot
    merges_repeats: bool = False


@dataclass(frozen=True)
class Reduction:
    columns: dict[str, list[Any]]
    notes: list[str]
    warnings: list[str]
    rig: str
    rig_reason: str
    rows: np.ndarray  # each row's number in the file
    tubes: np.ndarray  # each row's tube as the sheet names it, or ""
    readings: dict[str, str]  # the headers that each reading came from
    decisions: list[dict[str, str]]  # what each column was taken for
    contributions: Contributions  # see uncertainty.py
    budget: list[dict[str, Any]]
    wilson: WilsonPlot | None


@np.errstate(all="ignore")
def reduce_readings(dataset: Dataset, choices: Choices) -> Reduction:
    """Columns ready for a fit, with all that is known about how far to trust them."""
    _check_choices(choices)
    log, x = Log(dataset.rows), Readings(dataset)
    _apply_choices(x, choices, log)
    warn_of_an_offset(x, log)
    faults = blank_impossible(x)
    choice = choose_rig(x, choices.rig)
    rig, reason = choice.rig, f"The sheet was reduced as {choice.rig.title}, because {choice.reason}."
    log.note(reason)
    refuse_if_missing(_needs(x, rig, choices.wilson), dataset.source, _unused_hint(dataset))

    run = _start_run(x, rig, choices.wilson, log)
    run, pooled = choose_heat(run, choices.heat, is_needed=rig.name != "friction", log=log)
    results_of = partial(_results, rig)
    results = output.ratios(run, dataset) | results_of(run)
    _describe(run, rig, results, dataset.source, log)
    for name in (name for name in faults if name in x.used):
        for rows, text in faults[name]:
            log.fault(rows, text)
    _blank_unphysical(results)
    if np.isnan(results["Re" if "Re" in results else "UA"]).all():
        raise InputError(f"No row of {dataset.source} can be reduced. Row {dataset.rows[0]}: {log.faults[0]}.")
    _warn_of_rivals(run, choice, results, log)

    errors = {name: entry.values for name, entry in dataset.errors.items()}
    shared = [name for name in errors if READINGS[name].role == GEOMETRY or not x.says(name, "column")]
    contributions = propagate(results_of, run, errors)
    if pooled and errors:
        _add_heat_share(contributions, pooled, results_of, run, results, shared)
    plot = None
    if choices.wilson:
        tubes = output.tube_keys(dataset, x)
        plot, film, contributions["Nu"] = wilson_plot(
            run, results, contributions, tubes=tubes, exponent=choices.exponent, shared=shared, log=log
        )
        _blank_unphysical(film)
        results |= film

    has_insert = bool(dataset.hints or x.first("p", "e", "delta") or dataset.title_cues & {"tape", "coil"})
    check_against_a_plain_tube(run, results, has_insert, log)
    warn_of_unused(x, rig.title, log)
    results = {name: values for name, values in results.items() if name not in WORKING_RESULTS}
    kept = np.arange(len(dataset))
    if choices.merges_repeats:
        kept, results, contributions = output.merge_repeats(dataset, x, results, contributions)
    contributions = {name: contributions[name] for name in WITH_UNCERTAINTY if name in contributions}
    columns = _columns(dataset, kept, results, contributions, log)
    return Reduction(
        columns=columns,
        notes=[*dataset.notes, *log.notes],
        warnings=[*dataset.warnings, *log.warnings],
        rig=rig.name,
        rig_reason=reason,
        rows=dataset.rows[kept],
        tubes=output.tube_labels(dataset)[kept],
        readings=x.headers,
        decisions=dataset.decisions,
        contributions=contributions,
        budget=budget(contributions, results),
        wilson=plot,
    )


def _check_choices(choices: Choices) -> None:
    if choices.heat not in (None, *HEAT_SOURCES):
        raise InputError(f"--heat: {unknown('source', choices.heat, HEAT_SOURCES)}")
    if choices.exponent is not None and not choices.wilson:
        raise InputError("--exponent fixes the exponent of Re in a Wilson plot. Add --wilson.")
    if choices.exponent is not None and not EXPONENTS[0] <= choices.exponent <= EXPONENTS[1]:
        raise InputError(f"--exponent must be from {EXPONENTS[0]} to {EXPONENTS[1]}; it is {choices.exponent:g}.")


def _apply_choices(x: Readings, choices: Choices, log: Log) -> None:
    """The fluid and the pressure that the user names stand in place of the sheet's."""
    if choices.fluid:
        x.set("fluid", np.full(x.rows, choices.fluid, dtype=object), "--fluid")
    if choices.pressure is not None:
        if name := x.first("pressure", "p_in", "p_out"):
            log.note(f"The fluid's pressure is that of --pressure, and not of '{x.headers[name]}'.")
        datum = "gauge" if choices.pressure_is_gauge else "absolute"
        x.set("pressure", np.full(x.rows, choices.pressure), "--pressure", cue=datum)


def _needs(x: Readings, rig: Rig, wilson: bool) -> list[Need]:
    if wilson and not (rig.has_annulus or (rig.name == "wall" and "T_wall" not in x)):
        raise InputError(
            "--wilson needs a second stream's inlet and outlet temperatures, or the steam's or bath's temperature, and "
            f"no wall thermocouple. This sheet was read as {rig.title}. Name the columns, as in T_in_annulus=COLUMN."
        )
    needs = rig.needs(x) + flow_needs(x)
    if drop_route(x) or wilson:
        needs = duct_needs(x) + needs
    lacks_taps = drop_route(x) not in (None, "pressure_gradient") and not x.first(*LENGTHS)
    if lacks_taps or (wilson and not x.first("L", "L_heated", "heated_area")):
        needs.append(need("the length, L", "L"))
    return needs


def _unused_hint(dataset: Dataset) -> str:
    columns = [column for column in dataset.columns if not (column.is_used or column.is_constant)]
    unused = [column.key for column in columns if column.decision.unit or column.key.endswith((")", "]"))]
    return f" These columns were not recognised: {', '.join(unused)}." if unused else ""


def _start_run(x: Readings, rig: Rig, wilson: bool, log: Log) -> Run:
    """Decide where each stream's properties come from."""
    annulus_fluid = SheetFluid(x, ANNULUS) if rig.has_annulus else None
    run = Run(x, SheetFluid(x), annulus_fluid, has_stations=rig.has_stations, is_for_wilson=wilson)
    needed = ["density", "viscosity"] if run.duct else ["density"]
    if rig.name != "friction":
        needed += ["heat_capacity"] * (has_rise(x) or "T_fluid" not in x)
        needed += ["conductivity"] * (not rig.has_annulus or wilson or "T_wall" in x)
    first_guess = x.first("T_fluid", "T_in", "T_out")
    temperature = run.tube.T_mean if has_rise(x) else x[first_guess] if first_guess else None
    run.fluid.choose_sources(x, temperature, run.tube.pressure, needed, log)
    run = replace(run)  # what it has worked out so far knew no properties
    is_complete = np.all([np.isfinite(getattr(run.properties, name)) for name in needed], axis=0)
    if temperature is not None and run.T_bulk is not None:
        # A rise that comes from the heat input is unknown in a row with no properties.
        temperature = np.where(np.isnan(run.T_bulk), temperature, run.T_bulk)
    run.fluid.note_faults(temperature, run.tube.pressure, is_complete, log)
    if run.annulus and x.first("mass_flow" + ANNULUS, "volume_flow" + ANNULUS):
        outer = run.annulus
        needed = ["heat_capacity"] + ["density"] * ("mass_flow" + ANNULUS not in x)
        outer.fluid.choose_sources(x, outer.T_mean, outer.pressure, needed, log)
        outer.fluid.note_faults(outer.T_mean, outer.pressure, np.isfinite(outer.capacity_rate), log)
    return run


def _results(rig: Rig, run: Run) -> Results:
    """Everything that one set of readings gives. Errors are propagated through this one function."""
    results = flow_results(run) | balance_results(run) | rig.results(run)
    if run.is_for_wilson:
        results["per_Nu"] = run.properties.conductivity * run.heated_area / run.diameter
    return results


def _describe(run: Run, rig: Rig, results: Results, source: str, log: Log) -> None:
    if run.duct:
        describe_duct(run.x, run.duct, "Nu" in results, log)
    for stream in filter(None, (run.tube, run.annulus)):
        stream.describe_flow(source, log)
    describe_pressures(run.x, run.tube.properties.density, log)
    describe_acceleration(run, log)
    rig.describe(run, results, log)


def _blank_unphysical(results: Results) -> None:
    for name, values in results.items():
        is_possible = np.isfinite(values)
        if name not in ("imbalance_percent", "share_received"):
            is_possible &= values >= 0 if name in ("ks_d", "x_d", "heat_rate") else values > 0
        results[name] = np.where(is_possible, values, np.nan)


def _warn_of_rivals(run: Run, choice: Choice, results: Results, log: Log) -> None:
    """Where the sheet could be from another rig, whose results would differ."""
    for rival in (rival for rival in choice.rivals if not rival.needs(run.x)):
        used = set(run.x.used)
        others = rival.results(replace(run, has_stations=rival.has_stations))
        run.x.used.intersection_update(used)
        name = "Nu" if "Nu" in others and "Nu" in results and not rival.has_annulus else "UA"
        gap = largest(others[name] / results[name] - 1)
        if gap > RIGS_DIFFER:
            log.warn(
                f"The sheet was reduced as {choice.rig.title}, but it could be from {rival.title}, and {name} "
                "would then "
                f"differ by up to {gap:.0%}. Say which with --rig {choice.rig.name} or --rig {rival.name}."
            )


def _add_heat_share(
    contributions: Contributions, pooled: Pooled, results_of: Any, run: Run, results: Results, shared: list[str]
) -> None:
    """Rows with a small rise also rest on the other rows' readings, through the share of heat that they show."""
    slopes = sensitivity(results_of, run, "heat_share", np.ones(run.x.rows))
    shares = np.nan_to_num(results["share_received"])
    of_shares = {name: shares * change for name, change in contributions["share_received"].items()}
    for name in WITH_UNCERTAINTY:
        if name in slopes and slopes[name].any():
            contributions[name] = through_a_fit(contributions[name], pooled, slopes[name], of_shares, shared)


def _columns(
    dataset: Dataset, kept: np.ndarray, results: Results, contributions: Contributions, log: Log
) -> dict[str, list[Any]]:
    columns = {name: values[kept] for name, values in output.carried_columns(dataset, results).items()} | results
    for name, changes in contributions.items():
        if (relative := relative_uncertainty(changes)).any():
            columns[f"u_{name}"] = results[name] * relative
    notes = np.array(log.faults)[kept]
    if faulty := np.count_nonzero(notes):
        log.warn(f"{faulty} of {len(notes)} rows are incomplete or doubtful. The note of each says why.")
    columns |= {"origin": dataset.origins[kept], "note": notes}
    return {name: values.tolist() for name, values in columns.items()}
