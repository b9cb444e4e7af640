"""List and compare recorded runs, register a winner, and load a recorded model."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import mlflow
from mlflow.entities import Run
from mlflow.exceptions import MlflowException

from ..physics import InputError
from ..runtime import MODEL_FILE, Model, read_model
from .aliases import split_alias
from .liveness import true_status
from .moving import current_location
from .registry import add_version, aliases_by_run, model_location
from .store import Folder, database_file, find_experiment, is_experiment_chosen, open_client, tracking_uri, using
from .wording import FOLDER_TAG, KIND_TAG, NAME_TAG, OUR_RUNS, PARENT_TAG, SCORED_ROWS_TAG, TITLE_TAG

SEARCHED_RUNS = 5000
PARAMETERS = ("data", "data_digest", "target", "best")
METRICS = ("cv_mape", "cv_max", "coverage")
TAGS = {"title": TITLE_TAG, "kind": KIND_TAG, "out": FOLDER_TAG, "scored_rows": SCORED_ROWS_TAG}
SUMMARY_KEYS = (
    "run_id",
    "name",
    "experiment",
    "started",
    "status",
    *PARAMETERS,
    *METRICS,
    "label",
    *TAGS,
    "registered",
)


def name_of(run: Run) -> str:
    """The name of its folder or study. MLflow shows a later run of that name as NAME#2, unless it was renamed there."""
    name, label = run.data.tags.get(NAME_TAG), str(run.info.run_name)
    return name if name and re.fullmatch(rf"{re.escape(name)}#\d+", label) else label


class History:
    """The fits, studies and campaigns in one store."""

    def __init__(self, uri: str) -> None:
        self.client = open_client(uri)
        self.database = database_file(uri)
        current = find_experiment(self.client)
        self.current_experiment = current.experiment_id if current else None
        if self.database and not is_experiment_chosen():  # a project's own store, which notebooks also write to
            experiments = self.client.search_experiments()
        else:
            experiments = [current] if current else []
        self.experiment_names = {experiment.experiment_id: experiment.name for experiment in experiments}

    def latest(self, limit: int) -> list[Run]:
        if not self.experiment_names:
            return []
        return list(self.client.search_runs(list(self.experiment_names), OUR_RUNS, max_results=limit))

    def find(self, wanted: str) -> Run:
        """The newest run of that name, from the current experiment if it has one, or else by the start of its id."""
        if not isinstance(wanted, str) or not wanted:
            raise InputError(f"Give a run as its name or the start of its id, not {wanted!r}.")
        if re.fullmatch("[0-9a-f]{32}", wanted):  # a whole id needs no search, and may be of any experiment
            return self.client.get_run(wanted)
        runs = self.latest(SEARCHED_RUNS)
        named = [run for run in runs if wanted in (name_of(run), run.info.run_name)]
        if named:
            return next((run for run in named if run.info.experiment_id == self.current_experiment), named[0])
        matches = [run for run in runs if run.info.run_id.startswith(wanted)]
        if len(matches) != 1:
            raise InputError(f"{len(matches) or 'No'} runs match '{wanted}'. `workbench runs` lists their ids.")
        return matches[0]

    def status(self, run: Run) -> str:
        return true_status(self.client, run, self.database)

    def summary(self, run: Run) -> dict[str, Any]:
        started = datetime.fromtimestamp(run.info.start_time / 1000, UTC)
        experiment_id = run.info.experiment_id
        return {
            "run_id": run.info.run_id,
            "name": name_of(run),
            "experiment": self.experiment_names.get(experiment_id) or self.client.get_experiment(experiment_id).name,
            "started": started.isoformat(timespec="seconds"),
            "status": self.status(run),
            **{key: run.data.params.get(key) for key in PARAMETERS},
            **{key: run.data.metrics.get(key) for key in METRICS},
            "label": run.info.run_name,
            **{key: run.data.tags.get(tag) for key, tag in TAGS.items()},
            "registered": self._aliases.get(run.info.run_id, []),
        }

    @cached_property
    def _aliases(self) -> dict[str, list[str]]:
        with suppress(MlflowException):  # a team's server may have no registry, or keep us out of it
            return aliases_by_run(self.client)
        return {}

    def leaderboard(self, run: Run) -> list[dict[str, Any]]:
        children = self.client.search_runs([run.info.experiment_id], f"tags.{PARENT_TAG} = '{run.info.run_id}'")
        rows = []
        for child in children:
            scores = {key: child.data.metrics.get(key) for key in ("cv_mape", "cv_max")}
            rows.append({"model": child.info.run_name, **scores})
        return sorted(rows, key=lambda row: (row["cv_mape"] or 0, row["model"]))


def _has_store(uri: str) -> bool:
    database = database_file(uri)
    return database is None or database.exists()


@contextmanager
def opened(folder: Folder) -> Iterator[History]:
    """A store that exists. Only a fit creates one."""
    uri = tracking_uri(folder)
    if not _has_store(uri):
        raise InputError(
            f"There are no runs at {database_file(uri)}. Run a fit first, work in the folder where you ran it, "
            "or set MLFLOW_TRACKING_URI."
        )
    with using(uri):
        yield History(uri)


def list_runs(limit: int = 20, folder: Folder = None) -> list[dict[str, Any]]:
    """The latest fits and studies, newest first."""
    if not _has_store(tracking_uri(folder)):
        return []
    with opened(folder) as history:
        return [history.summary(run) for run in history.latest(limit)]


def describe_runs(wanted: Sequence[str], folder: Folder = None) -> list[dict[str, Any]]:
    """Each run's summary, with its options and its leaderboard."""
    found = []
    with opened(folder) as history:
        for name in wanted:
            run = history.find(name)
            details = {"parameters": dict(sorted(run.data.params.items())), "leaderboard": history.leaderboard(run)}
            found.append(history.summary(run) | details)
    return found


def register(run: str, name_and_alias: str, folder: Folder = None) -> str:
    """Make a run's winner a version of a registered model, and move the alias to it. Returns its address."""
    name, alias = split_alias(name_and_alias)
    with opened(folder) as history:
        found = history.client.get_run(history.find(run).info.run_id)  # a search may leave the outputs out
        status = history.status(found)
        if status != "FINISHED":
            raise InputError(f"The run {run} is {status}, so it has no model to register.")
        if not (found.outputs and found.outputs.model_outputs):
            raise InputError(f"The run {run} is not that of a whole fit, so it has no model to register.")
        add_version(history.client, found, name, alias)
    return f"models:/{name}@{alias}"


def load_recorded(uri: str, folder: Folder = None) -> Model:
    """From models:/NAME@ALIAS, models:/NAME/VERSION or runs:/ID. Only the model file is read; no code is run."""
    with opened(folder) as history, tempfile.TemporaryDirectory() as scratch:
        if uri.startswith("runs:/"):
            wanted = uri.removeprefix("runs:/").split("/")[0]
            run = history.find(wanted)
            if run.info.status != "FINISHED" and not history.client.list_artifacts(run.info.run_id):
                raise InputError(f"The run {wanted} is {history.status(run)}, so it has no model.")
            location, file = run.info.artifact_uri, MODEL_FILE
        else:
            location, file = model_location(history.client, uri), f"artifacts/{MODEL_FILE}"
        if history.database:  # a read-only store still has its old paths
            location = current_location(location, history.database)
        return read_model(mlflow.artifacts.download_artifacts(f"{location}/{file}", dst_path=scratch))
