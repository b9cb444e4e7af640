"""The commands that fit: `run` and `fit`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from . import summaries
from .console import near, print_json, progress_bars, say, tell, warn
from .options import (
    Decimal,
    Definitions,
    Encoding,
    Friction,
    Group,
    Ignore,
    Inputs,
    Jobs,
    Json,
    KeepAll,
    LeaveOut,
    NoTrack,
    Origin,
    SchedulerAddress,
    Seed,
    Sheet,
    Units,
    Where,
    argument,
    flag,
    option,
)

Trials = Annotated[
    int | None, option("Optuna trials for each boosted model in each fold. Default: 12 if asked for, else 0.", "N")
]
Thorough = Annotated[bool, flag("--thorough", "Take minutes: tune the trees, and search longer for a formula.")]


def start_tracking(context: typer.Context, is_wanted: bool) -> None:
    """Call this first, so that a second process loads MLflow while this one loads the other libraries."""
    from ..tracking.background import recording_in_background

    context.with_resource(recording_in_background(is_wanted))


def run(
    context: typer.Context,
    studies: Annotated[
        list[str] | None, argument("[STUDY]...", "Shipped studies or TOML files. Default: all shipped.")
    ] = None,
    out: Annotated[Path, option("The folder for each study's folder and the wheel. Default: results.", "DIR")] = Path(
        "results"
    ),
    thorough: Thorough = False,
    trials: Trials = None,
    seed: Seed = None,
    jobs: Jobs = -1,
    scheduler: SchedulerAddress = None,
    no_track: NoTrack = False,
    verbose: Annotated[bool, flag("--verbose", "Print every leaderboard and warning.")] = False,
    as_json: Json = False,
) -> None:
    """Run studies, and package their models as a wheel."""
    start_tracking(context, not no_track)
    from ..api import running

    with progress_bars(stay=False) as progress, redirect_stdout(sys.stderr):
        results, wheel = running.run(
            *studies or [],
            out=out,
            thorough=thorough,
            trials=trials,
            seed=seed,
            track=not no_track,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    for result in results if verbose or as_json else ():
        if not as_json:
            summaries.show_leaderboard(result)
        warn(result.warnings, f"{result.name}: ")
    if as_json:
        print_json([result.to_dict() for result in results])
        return
    summaries.show_studies(results)
    if not verbose:
        warn(fault for result in results for fault in result.faults)
    say(f"\nEach study's report, with its warnings, is {out / '<study>' / 'report.html'}. --verbose prints them.")
    say(f"The predictor is {wheel}")
    say(f"Next: {summaries.next_command(max(results, key=lambda result: len(result.problem.sample)))}")


def fit(
    context: typer.Context,
    data: Annotated[str, argument("DATA", "A spreadsheet or text file, or a curated data set.")],
    target: Annotated[str, option("The column to predict.", "COL")],
    define: Definitions = None,
    inputs: Inputs = None,
    group: Group = None,
    family: Annotated[
        str | None, option("Such as wire-coil, twisted-tape or pipe, or your own FILE.toml.", "NAME")
    ] = None,
    prior: Annotated[
        str | None, option("Your own correlation, or an earlier fit, to correct.", "FORMULA|MODEL")
    ] = None,
    models: Annotated[
        str | None, option("Such as power, symbolic, blend, gp and xgboost. Default: all.", "A,B")
    ] = None,
    form: Annotated[str | None, option("A formula to fit, such as 'C*Re^a*(p/d)^b'.", "EXPR")] = None,
    refit: Annotated[str | None, option("Refit the constants of a published correlation or a family.", "NAME")] = None,
    start: Annotated[list[str] | None, option("Starting values. None is needed.", "a=1,b=2")] = None,
    fix: Annotated[list[str] | None, option("Parameters to hold.", "b=0.4")] = None,
    bounds: Annotated[
        list[str] | None, option("Limits of parameters. Either end may be left out.", "a=LOW:HIGH")
    ] = None,
    loss: Annotated[str | None, option("Default: log for a positive target, else absolute.", "log|absolute")] = None,
    uncertainty: Annotated[
        str | None, option("Weight rows by this column of the target's uncertainties.", "COL")
    ] = None,
    robust: Annotated[bool, flag("--robust", "Give outliers less weight.")] = False,
    friction: Friction = None,
    origin: Origin = None,
    where: Where = None,
    ignore: Ignore = None,
    leave_out: LeaveOut = None,
    keep_all: KeepAll = False,
    plain: Annotated[str | None, option("The plain tube's label, or none. Default: inferred.", "LABEL")] = None,
    synthetic: Annotated[int | None, option("Add this many rows from the family's model to the training.", "N")] = None,
    pick: Annotated[int | None, option("Take the symbolic formula of this complexity.", "N")] = None,
    cv: Annotated[str | None, option("auto leaves geometries out; none fits only.", "auto|none")] = None,
    outer: Annotated[bool, flag("--outer", "Also score the choice of model, in an outer loop.")] = False,
    thorough: Thorough = False,
    trials: Trials = None,
    seed: Seed = None,
    unit: Units = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    jobs: Jobs = -1,
    scheduler: SchedulerAddress = None,
    out: Annotated[Path | None, option("The folder to write. Default: results/DATA-TARGET.", "DIR")] = None,
    register: Annotated[str | None, option("Register the winner in MLflow.", "NAME@ALIAS")] = None,
    no_track: NoTrack = False,
    as_json: Json = False,
) -> None:
    """Fit models to a table, and score them on left-out geometries."""
    start_tracking(context, not no_track)
    from ..api import fitting
    from ..api.stored import RESULTS
    from ..api.studies import study_of
    from ..runtime.rows import split_assignments
    from ..study import FitSpec, make_spec

    options = {name: value for name, value in context.params.items() if name in FitSpec.model_fields and value != ()}
    options |= {name: list(value) for name, value in options.items() if isinstance(value, tuple)}
    options["define"] = split_assignments(define or [])
    spec = make_spec(options)  # so that a fault names its flag
    with progress_bars() as progress, redirect_stdout(sys.stderr):
        result = fitting.fit(
            data,
            **options,
            out=out or RESULTS / study_of(data, spec, None).name,
            track=not no_track,
            register=register,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    if as_json:
        for note in result.notes:
            tell(f"Note: {note}")
        tell(f"Validation: {result.validation}")
        warn(result.warnings)
        print_json(result.to_dict() | ({"registered": result.registered} if register else {}))
        return
    summaries.show_leaderboard(result)
    summaries.show_details(result)
    warn(result.warnings)
    say(f"Report: {near(str(result.report))}")
    if result.registered:
        say(f"Registered: {result.registered}")
    say(f"Next: {summaries.next_command(result)}")


COMMANDS = (run, fit)
