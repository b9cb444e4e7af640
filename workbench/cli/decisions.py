"""The commands that decide: `select`, `optimize` and `suggest`."""

from pathlib import Path
from typing import Annotated

from .console import cell, print_json, records, say, tell, warn
from .decision_tables import show_selection
from .options import Candidate, Decimal, Encoding, Json, ModelName, Seed, Sheet, With, argument, flag, option
from .predicting import show_point, show_rows

Bounds = Annotated[list[str] | None, argument("[NAME=LOW:HIGH]...", "Bounds of inputs, or single values to hold them.")]
SELECTION_FOLDER = Path("results/select")


def select(
    changes: Annotated[list[str] | None, argument("[SECTION.KEY=VALUE]...", "With --case: changes to it.")] = None,
    reynolds: Annotated[str | None, option("The operating range of Re.", "LOW:HIGH", "--re")] = None,
    candidates: Annotated[
        str | None, option("A table of coils: name, and p_d and e_d or d, p and e. Default: search.", "FILE")
    ] = None,
    priority: Annotated[str, option("What matters most. Default: friction.", "friction|heat")] = "friction",
    max_f_ratio: Annotated[float | None, option("Reject coils whose mean friction ratio is higher.", "X")] = None,
    case: Annotated[
        str | None, option("In place of --re: rank by net gain in this collector, as in harp-collector.", "FILE")
    ] = None,
    flow: Annotated[str | None, option("In place of --re: mass or volume flow, as in 5:50kg/h.", "LOW:HIGH")] = None,
    diameter: Annotated[str | None, option("With --flow: the tube's bore, as in 7mm.", "LENGTH")] = None,
    temperature: Annotated[
        str | None, option("With --flow: the fluid's temperatures, as in 15:40C.", "LOW:HIGH")
    ] = None,
    fluid: Annotated[str, option("With --flow. Default: water.", "NAME")] = "water",
    pressure: Annotated[str, option("With --flow. Default: 1atm.", "VALUE")] = "1atm",
    pr: Annotated[float | None, option("The Prandtl number. Default: the fluid's, or 6.", "X")] = None,
    model: Annotated[str, option("A refitted wire-coil model. Default: the published one.", "MODEL")] = "wire-coil",
    together_with: With = None,
    out: Annotated[Path, option("The folder for the figures. Default: results/select.", "DIR")] = SELECTION_FOLDER,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: Json = False,
) -> None:
    """Choose a wire coil for a range of Re, or for a collector."""
    from ..api.decisions import choose_coils
    from ..runtime.rows import split_assignments

    selection = choose_coils(
        candidates,
        re=reynolds,
        priority=priority,
        max_f_ratio=max_f_ratio,
        flow=flow,
        diameter=diameter,
        temperature=temperature,
        fluid=fluid,
        pressure=pressure,
        pr=pr,
        case=case,
        changes=split_assignments(changes or []),
        model=model,
        together_with=together_with or (),
        out=out,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    for note in selection.notes:
        tell(f"Note: {note}")
    if as_json:
        print_json(selection.rows)
    else:
        order = "ranked by net gain" if case else f"with priority on {priority}"
        say(f"Re from {selection.reynolds[0]:.0f} to {selection.reynolds[1]:.0f}, {order}")
        show_selection(selection.rows, selection.model, every_reason=bool(candidates))
    warn(selection.rows[0].get("warnings", ()))
    tell(f"The figures are in {out}")


def optimize(
    model: Annotated[str, argument("MODEL", "A model, a problem's TOML file, or the example: helical-tape.")],
    bounds: Bounds = None,
    maximize: Annotated[str | None, option("The output to maximise.", "NAME")] = None,
    minimize: Annotated[str | None, option("The output to minimise.", "NAME")] = None,
    front: Annotated[bool, flag("--front", "Trace the front of heat transfer against friction.")] = False,
    constraints: Annotated[
        list[str] | None, option("Such as 'P/H >= 0.75'. May be repeated.", "FORMULA", "--constraint")
    ] = None,
    method: Annotated[str | None, option("Default: evolution.", "evolution|optuna|sqsd")] = None,
    cautious: Annotated[bool, flag("--cautious", "Optimise the cautious end of the 90% interval.")] = False,
    extrapolate: Annotated[bool, flag("--extrapolate", "Allow designs outside the model's support.")] = False,
    trials: Annotated[int | None, option("For --method optuna. Default 200.", "N")] = None,
    seed: Seed = None,
    candidate: Candidate = None,
    together_with: With = None,
    as_json: Json = False,
) -> None:
    """Find the inputs that give the best output, under constraints."""
    from ..api.decisions import find_optimum
    from ..runtime.rows import split_assignments

    result, found = find_optimum(
        model,
        split_assignments(bounds or []),
        maximize=maximize,
        minimize=minimize,
        front=front,
        constraints=constraints or (),
        method=method,
        cautious=cautious,
        extrapolate=extrapolate,
        trials=trials,
        seed=seed,
        candidate=candidate,
        together_with=together_with or (),
    )
    if as_json:
        print_json(result)
    elif "front" in result:
        show_rows([row | {"note": ""} for row in result["front"]], found, result["objectives"])
        if result["baseline"]:
            say(f"Baseline: the {result['baseline']}.")
    else:
        extreme = "highest" if result["goal"] == "maximize" else "lowest"
        say(f"The {extreme} {result['objective']} is {cell(result['value'])}, at:")
        show_point(result["prediction"] | {"note": ""}, found)
    warn(result["warnings"])


def suggest(
    model: ModelName,
    bounds: Bounds = None,
    count: Annotated[int, option("How many geometries to list. Default 5.", "N")] = 5,
    seed: Seed = None,
    as_json: Json = False,
) -> None:
    """List the next experiments: the most useful untested geometries."""
    from ..api import decisions
    from ..runtime.rows import split_assignments

    plan = decisions.suggest(model, split_assignments(bounds or []), count=count, seed=seed).to_dict("records")
    if as_json:
        print_json(plan)
    elif plan:
        records(plan)
        say("Each narrows the intervals over the region by narrowing_percent, once those above it are measured.")
    else:
        say("Every geometry in these bounds has been tested.")


COMMANDS = (select, optimize, suggest)
