"""The commands over tracked runs: `runs` and `ui`."""

import os
import subprocess
import sys
from typing import Annotated, Any

import typer

from .console import print_json, records, say, table, warn
from .options import Json, argument, option


def runs(
    wanted: Annotated[
        list[str] | None, argument("[RUN]...", "Compare these runs, by name or the start of their id.")
    ] = None,
    limit: Annotated[int, typer.Option(min=1, max=5000, metavar="N", help="How many to list.")] = 20,
    register: Annotated[str | None, option("Register the winner of one RUN.", "NAME@ALIAS")] = None,
    as_json: Json = False,
) -> None:
    """List or compare tracked runs, or register a winner."""
    from ..api import history
    from ..physics import InputError

    if register:
        if not wanted or len(wanted) != 1:
            raise InputError("--register takes one run, as in: workbench runs RUN --register NAME@ALIAS")
        address = history.register(wanted[0], register)
        if as_json:
            print_json({"registered": address})
        else:
            say(f"Registered: {address}")
    elif as_json:
        found = history.run_records(*(wanted or []), limit=limit)
        warn(found[0]["warnings"] if wanted else [])
        print_json(found)
    elif wanted:
        compared = history.compare(*wanted)
        table(["", *(run_id[:8] for run_id in compared.columns)], compared.itertuples(name=None))
        warn(compared.attrs["warnings"])
    else:
        _list(history.run_records(limit=limit))


def _list(found: list[dict[str, Any]]) -> None:
    if not found:
        say("There are no runs yet. `workbench run` or `workbench fit` makes one.")
        return
    keys = ["run_id", "started", "status", "name", "best", "cv_mape", "coverage"]
    if len({run["experiment"] for run in found}) > 1:
        keys.append("experiment")
    if any(run["registered"] for run in found):
        keys.append("registered")
    rows = []
    for run in found:
        short = {"run_id": run["run_id"][:8], "started": run["started"][:16], "name": run["label"]}
        rows.append(run | short | {"registered": ", ".join(run["registered"])})
    records(rows, keys)
    say("cv_mape is the mean error on left-out rows, in percent. coverage is their share within the 90% interval.")


def ui(
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The port on this machine.")] = 5000,
    as_json: Json = False,
) -> None:
    """Show the tracked runs in MLflow's own pages."""
    from ..tracking.interface import interface

    address, page, command, environment = interface(port)
    if as_json:
        print_json({"url": address, "page": page})
    else:
        say(f"Open the runs at {page}" + ("\nIt takes a few seconds to start. Ctrl-C stops it." if command else ""))
    sys.stdout.flush()
    if not command:
        return
    if os.name == "nt":
        raise typer.Exit(subprocess.call(command, stdout=sys.stderr, env=environment))
    os.dup2(2, 1)
    os.execve(command[0], command, environment)


COMMANDS = (runs, ui)
