"""The commands that decide: `rank`, `select`, `optimize` and `suggest`."""

from pathlib import Path
from typing import Annotated

from .console import cell, print_json, records, say, tell, warn
from .decision_tables import show_ranking, show_selection
from .options import Candidate, Decimal, Encoding, Json, ModelName, Seed, Sheet, With, argument, flag, option
from .predicting import show_point, show_rows

Bounds = Annotated[list[str] | None, argument("[NAME=LOW:HIGH]...", "Bounds of inputs, or single values to hold them.")]
Reynolds = Annotated[str | None, option("The operating range of Re.", "LOW:HIGH", "--re")]
Flow = Annotated[str | None, option("In place of --re: mass or volume flow, as in 5:50kg/h.", "LOW:HIGH")]
Diameter = Annotated[str | None, option("The tube's bore, as in 7mm.", "LENGTH")]
Temperature = Annotated[str | None, option("The fluid's temperatures, as in 15:40C.", "LOW:HIGH")]
Fluid = Annotated[str | None, option("With --temperature. Default: water.", "NAME")]
Pressure = Annotated[str, option("With --temperature. Default: 1atm.", "VALUE")]
Prandtl = Annotated[float | None, option("The Prandtl number. Default: the fluid's, or 6.", "X")]
RANKING_FOLDER = Path("results/rank")
SELECTION_FOLDER = Path("results/select")


def rank(
    words: Annotated[
        list[str] | None,
        argument(
            "[MODEL]... [SECTION.KEY=VALUE]...",
            "Your own fits or campaigns, to rank beside the families, or the families to keep to. "
            "With --case: changes to it.",
        ),
    ] = None,
    reynolds: Reynolds = None,
    pr: Prandtl = None,
    flow: Flow = None,
    diameter: Diameter = None,
    fluid: Fluid = None,
    temperature: Temperature = None,
    pressure: Pressure = "1atm",
    max_f_ratio: Annotated[float | None, option("The most mean friction, over a plain tube's.", "X")] = None,
    case: Annotated[str | None, option("In place of --re: rate each insert in this case.", "FILE")] = None,
    together_with: With = None,
    only: Annotated[bool, flag("--only", "Rank the named fits without the families.")] = False,
    extrapolate: Annotated[bool, flag("--extrapolate", "Also list families that are outside their range.")] = False,
    out: Annotated[Path, option("The folder for the figure. Default: results/rank.", "DIR")] = RANKING_FOLDER,
    as_json: Json = False,
) -> None:
    """Rank inserts by the heat they give at equal pumping power."""
    from ..api.ranking import rank_inserts
    from ..runtime.rows import split_assignments

    changes = [word for word in words or [] if "=" in word and not Path(word).exists()]
    found = rank_inserts(
        [word for word in words or [] if word not in changes],
        re=reynolds,
        pr=pr,
        flow=flow,
        diameter=diameter,
        fluid=fluid,
        temperature=temperature,
        pressure=pressure,
        max_f_ratio=max_f_ratio,
        case=case,
        changes=split_assignments(changes),
        together_with=together_with or (),
        only=only,
        extrapolate=extrapolate,
        out=out,
    )
    if as_json:
        print_json(found.rows)
    else:
        show_ranking(found)
    show = tell if as_json else say
    for sentence in found.verdict:
        show(sentence)
    for name, reason in found.left_out.items():
        show(f"Left out: {name}, as {reason}.")
    warn(found.warnings)
    tell(f"The figure is {out / 'rank.png'}")


def select(
    changes: Annotated[list[str] | None, argument("[SECTION.KEY=VALUE]...", "With --case: changes to it.")] = None,
    reynolds: Reynolds = None,
    candidates: Annotated[
        str | None, option("A table of coils: name, and p_d and e_d or d, p and e. Default: search.", "FILE")
    ] = None,
    priority: Annotated[str, option("What matters most. Default: friction.", "friction|heat")] = "friction",
    max_f_ratio: Annotated[float | None, option("Reject coils whose mean friction ratio is higher.", "X")] = None,
    case: Annotated[
        str | None, option("In place of --re: rank by net gain in this collector, as in harp-collector.", "FILE")
    ] = None,
    flow: Flow = None,
    diameter: Diameter = None,
    temperature: Temperature = None,
    fluid: Fluid = None,
    pressure: Pressure = "1atm",
    pr: Prandtl = None,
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
    maximize: Annotated[str | None, option("The output to maximise, such as R3.", "NAME")] = None,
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


COMMANDS = (rank, select, optimize, suggest)
