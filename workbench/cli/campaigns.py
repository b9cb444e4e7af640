"""The `campaign` command."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from .console import command_line, near, print_json, progress_bars, say, table, tell, warn
from .fitting import start_tracking
from .lab import Constants, Errors, Exponent, Fluid, Heat, Pressure, Repeats, Rig, Wilson
from .options import (
    Decimal,
    Encoding,
    Friction,
    Ignore,
    Jobs,
    Json,
    KeepAll,
    LeaveOut,
    NoTrack,
    Origin,
    Seed,
    Sheet,
    Units,
    Where,
    argument,
    option,
)


def campaign(
    context: typer.Context,
    data: Annotated[str, argument("SHEET", "Readings, or reduced rows, of a plain tube and its inserts.")],
    constants: Constants = None,
    plain: Annotated[
        str | None, option("The plain tube's label, or none. Default: by its label or empty geometry.", "LABEL")
    ] = None,
    family: Annotated[
        str | None, option("The inserts' family, or none. Default: from the sheet's words.", "NAME")
    ] = None,
    inputs: Annotated[str | None, option("The columns that describe an insert. Default: inferred.", "A,B")] = None,
    group: Annotated[str | None, option("The column that names each tube. Default: inferred.", "COL")] = None,
    pr_exponent: Annotated[
        str | None, option("In the correlations, where Pr hardly varies. Default: 0.4, or 1/3 if laminar.", "X")
    ] = None,
    keep_all: KeepAll = False,
    fluid: Fluid = None,
    pressure: Pressure = None,
    rig: Rig = None,
    heat: Heat = None,
    wilson: Wilson = False,
    exponent: Exponent = None,
    errors: Errors = None,
    repeats: Repeats = None,
    bands: Annotated[str | None, option("Bands in the figures, in percent, as in 5,10.", "A,B")] = None,
    style: Annotated[str | None, option("A Matplotlib style file, or a style's name.", "FILE")] = None,
    width: Annotated[str | None, option("Of the figures. Default: single, which is 90 mm.", "single|double|MM")] = None,
    friction: Friction = None,
    origin: Origin = None,
    where: Where = None,
    unit: Units = None,
    ignore: Ignore = None,
    leave_out: LeaveOut = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    seed: Seed = None,
    jobs: Jobs = -1,
    out: Annotated[Path | None, option("The folder to write. Default: results/SHEET-campaign.", "DIR")] = None,
    no_track: NoTrack = False,
    as_json: Json = False,
) -> None:
    """From one sheet to ratios, correlations, a model, figures and tables."""
    start_tracking(context, not no_track)
    from ..api import campaigns
    from ..api.stored import RESULTS
    from ..campaigns.spec import CampaignSpec
    from ..runtime.rows import split_assignments

    options = {name: value for name, value in context.params.items() if name in CampaignSpec.model_fields}
    options |= {"define": split_assignments(constants or []), "error": errors}
    out = out or RESULTS / campaigns.campaign_study(data, options).name
    with progress_bars() as progress, redirect_stdout(sys.stderr):
        found = campaigns.campaign(data, **options, out=out, track=not no_track, jobs=jobs, progress=progress)
    for note in found.notes:
        tell(f"Note: {note}")
    if as_json:
        warn(found.warnings)
        print_json(found.to_dict())
        return
    _show(found)
    warn(found.warnings)
    say(f"Report: {near(str(found.report))}\nFigures and tables: {near(out / 'figures')}, tables.xlsx and tables.tex")
    say(f"Next: {command_line('predict', near(out), *_central_point(found))}")


def _show(found: Any) -> None:
    from ..campaigns.findings import ranges_text
    from ..campaigns.tables import paper_tables
    from ..report.journal_tables import as_text

    say()
    table(*as_text(paper_tables(found)[0]))
    say()
    for law in found.journal_correlations:
        say(f"{law.text}\n    {law.of}, within ±{law.within_percent:g}%: {ranges_text(law.ranges, law.units)}")
    say("\n" + "\n".join(found.findings))


def _central_point(found: Any) -> list[str]:
    """The inputs of the middle row, to try the model on."""
    words = []
    for name, values in found.results[0].problem.x.items():
        middle = values[len(values) // 2]
        if len(set(values)) > 1:
            words.append(f"{name}={middle if isinstance(middle, str) else format(float(f'{middle:.3g}'), 'g')}")
    return words


COMMANDS = (campaign,)
