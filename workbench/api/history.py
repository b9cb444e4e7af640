"""`runs` and `ui`: list and compare tracked runs, register a winner, and show MLflow's own pages.

Each function takes `folder`, the project's folder, which holds mlflow.db. It is the working folder if left out.
A store that MLFLOW_TRACKING_URI or `mlflow.set_tracking_uri` names comes before either.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from ..physics import InputError
from ..tracking import history
from ..tracking.interface import Server
from ..tracking.store import Folder

COMPARED = ("name", "status", "best", "cv_mape", "coverage")


def runs(*wanted: str, limit: int = 20, folder: Folder = None) -> pd.DataFrame:
    """A row for each of the latest tracked fits, studies and campaigns, newest first.

    wanted: only these runs, each by its name or the start of its id. The rows then also have `parameters`,
        `leaderboard` and `warnings`.
    limit: how many runs to list.
    folder: the folder that holds mlflow.db. Default: the working folder.
    """
    rows = run_records(*wanted, limit=limit, folder=folder)
    return pd.DataFrame(rows, columns=None if rows else history.SUMMARY_KEYS)


def run_records(*wanted: str, limit: int = 20, folder: Folder = None) -> list[dict[str, Any]]:
    """The rows of `runs`, as the command prints them."""
    if not isinstance(limit, int) or not 1 <= limit <= history.SEARCHED_RUNS:
        raise InputError(f"The limit must be a whole number from 1 to {history.SEARCHED_RUNS}, not {limit!r}.")
    if not wanted:
        return history.list_runs(limit, folder)
    found = history.describe_runs(wanted, folder)
    warnings = _unlike_scores(found)
    return [run | {"warnings": warnings} for run in found]


def _unlike_scores(found: Sequence[dict[str, Any]]) -> list[str]:
    """Says when the runs' errors were not measured in the same way, and how to compare them fairly."""
    scored = [run for run in found if run["data_digest"]]
    # Older runs have only the digest of the rows with their inputs.
    digest = "scored_rows" if all(run["scored_rows"] for run in scored) else "data_digest"
    if len({run[digest] for run in scored}) > 1:
        cause = "come from different rows"
    elif len({(run["parameters"].get("validation") or "").partition(";")[0] for run in scored}) > 1:
        cause = "come from the same rows, left out in different ways"
    else:
        return []
    models = " ".join(f"runs:/{run['run_id'][:8]}" for run in scored)
    return [
        f"These runs' scores {cause}, so a lower error does not mean a better model. "
        f"Score them on one table: workbench score DATA {models} --target COL"
    ]


def compare(*wanted: str, folder: Folder = None) -> pd.DataFrame:
    """Runs side by side, a column for each: their scores, and the options in which they differ.

    Where the scores cannot be compared, the table's `attrs["warnings"]` says why. Use `score` then.

    wanted: the runs, each by its name or the start of its id.
    folder: the folder that holds mlflow.db. Default: the working folder.
    """
    if not wanted:
        raise InputError("Name the runs to compare. `workbench runs` lists them.")
    found = run_records(*wanted, folder=folder)
    rows = {key: [run[key] for run in found] for key in COMPARED}
    if len(found) > 1:
        rows["scores comparable"] = ["no" if run["warnings"] else "yes" for run in found]
    options: dict[str, list[Any]] = {}
    for position, run in enumerate(found):
        for entry in run["leaderboard"]:
            rows.setdefault(f"cv_mape of {entry['model']}", [None] * len(found))[position] = entry["cv_mape"]
        for key, value in run["parameters"].items():
            options.setdefault(key, [None] * len(found))[position] = value
    for key, values in options.items():
        if len(set(values)) > 1 or len(found) == 1:
            rows.setdefault(key, values)
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=[run["run_id"] for run in found], dtype=object)
    table.attrs["warnings"] = found[0]["warnings"]
    return table


def register(run: str, name: str, *, folder: Folder = None) -> str:
    """Give the winner of a run a lasting name, and return the address that `load` takes.

    run: its name or the start of its id. Registering it again moves the alias, and adds no version.
    name: NAME@ALIAS, as in coil-friction@champion. The default alias is champion.
    folder: the folder that holds mlflow.db. Default: the working folder.
    """
    return history.register(run, name, folder)


def start_ui(port: int | None = None, *, folder: Folder = None) -> Server:
    """Start MLflow's interface on this machine, and return once it answers.

    The result's `url` is the list of runs, and `run_url(run)` the page of one. End it with `stop()`, or use `with`.

    port: on 127.0.0.1. Default: a free one.
    folder: the folder that holds mlflow.db. Default: the working folder.
    """
    return Server(port, folder)


def ui(port: int = 5000, *, folder: Folder = None) -> str:
    """Serve MLflow's interface at http://127.0.0.1:PORT until interrupted, and return its address.

    With a team's server there is nothing to serve, and its address is returned at once.
    `start_ui` does not wait, and gives the address of the list of runs.

    port: on 127.0.0.1.
    folder: the folder that holds mlflow.db. Default: the working folder.
    """
    with start_ui(port, folder=folder) as server, suppress(KeyboardInterrupt):
        server.wait()
    return server.address
