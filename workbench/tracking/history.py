"""List and compare recorded runs, register a winner, and load a recorded model."""

import re
import tempfile
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..physics import InputError
from ..runtime import MODEL_FILE, Model, read_model
from .store import as_default_store, connect, database_file, reporting_faults, tracking_uri

SEARCHED_RUNS = 5000


def _has_store() -> bool:
    database = database_file(tracking_uri())
    return database is None or database.exists()


def _connect_existing() -> tuple[Any, str]:
    if not _has_store():
        raise InputError(
            f"There are no runs at {tracking_uri()}. Work in the fit's folder, or set MLFLOW_TRACKING_URI."
        )
    return connect()


def _parents(client: Any, experiment: str, limit: int) -> list[Any]:
    return list(client.search_runs([experiment], "tags.`workbench.version` != ''", max_results=limit))


def _summary(run: Any) -> dict[str, Any]:
    parameters, metrics = run.data.params, run.data.metrics
    return {
        "run_id": run.info.run_id,
        "name": run.info.run_name,
        "started": datetime.fromtimestamp(run.info.start_time / 1000, UTC).isoformat(timespec="seconds"),
        "status": run.info.status,
        **{key: parameters.get(key) for key in ("data", "data_digest", "target", "best")},
        **{key: metrics.get(key) for key in ("cv_mape", "cv_max", "coverage")},
    }


def list_runs(limit: int = 20) -> list[dict[str, Any]]:
    """The latest fits and studies, newest first."""
    if not _has_store():
        return []
    with reporting_faults():
        return [_summary(run) for run in _parents(*connect(), limit)]


def _find(client: Any, experiment: str, wanted: str) -> Any:
    """By the start of its id, or the newest of that name."""
    runs = _parents(client, experiment, SEARCHED_RUNS)
    named = [run for run in runs if run.info.run_name == wanted][:1]
    matches = named or [run for run in runs if run.info.run_id.startswith(wanted)]
    if len(matches) != 1:
        raise InputError(f"{len(matches) or 'No'} runs match '{wanted}'. `workbench runs` lists their ids.")
    return matches[0]


def compare_runs(wanted: Sequence[str]) -> list[dict[str, Any]]:
    """Each run's summary, with its options and its leaderboard."""
    client, experiment = _connect_existing()
    found = []
    with reporting_faults():
        for run in (_find(client, experiment, name) for name in wanted):
            children = client.search_runs([experiment], f"tags.mlflow.parentRunId = '{run.info.run_id}'")
            scores = [
                {"model": child.info.run_name, **{key: child.data.metrics.get(key) for key in ("cv_mape", "cv_max")}}
                for child in children
            ]
            scores.sort(key=lambda row: (row["cv_mape"] or 0, row["model"]))
            found.append(_summary(run) | {"parameters": dict(sorted(run.data.params.items())), "leaderboard": scores})
    return found


def split_alias(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"(?:models:/)?([\w.-]+)(?:@([\w-]+))?", text, re.ASCII)
    if not match or re.fullmatch(r"(?i)latest|v\d+", match[2] or ""):
        raise InputError(f"--register '{text}' must be NAME@ALIAS, as in coil-friction@champion; not @latest or @v1.")
    return match[1], match[2] or "champion"


def register(run: str, name_and_alias: str) -> str:
    """Make a run's winner a new version of a registered model, and move the alias to it. Returns its address."""
    name, alias = split_alias(name_and_alias)
    client, experiment = _connect_existing()
    with reporting_faults(), as_default_store() as mlflow:
        found = _find(client, experiment, run)
        if found.info.status != "FINISHED":
            raise InputError(f"The run {run} is {found.info.status}, so it has no model to register.")
        logged = client.get_run(found.info.run_id).outputs.model_outputs[-1].model_id
        client.set_registered_model_alias(name, alias, mlflow.register_model(f"models:/{logged}", name).version)
    return f"models:/{name}@{alias}"


def load_recorded(uri: str) -> Model:
    """From models:/NAME@ALIAS, models:/NAME/VERSION or runs:/ID. Only the model file is read; no code is run."""
    client, experiment = _connect_existing()
    with reporting_faults(), as_default_store() as mlflow, tempfile.TemporaryDirectory() as scratch:
        if uri.startswith("runs:/"):
            wanted = uri.removeprefix("runs:/").split("/")[0]
            run_id = wanted if len(wanted) == 32 else _find(client, experiment, wanted).info.run_id
            return read_model(client.download_artifacts(run_id, MODEL_FILE, scratch))
        return read_model(Path(mlflow.artifacts.download_artifacts(uri, dst_path=scratch), "artifacts"))
