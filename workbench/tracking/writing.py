"""Write one parent run for a fit, study or campaign, with a child run for each candidate.

Only a client is used. MLflow's module-level functions would read and change the caller's active run and experiment.
"""

import hashlib
import json
import math
import re
import tempfile
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import mlflow
import mlflow.pyfunc
import pandas as pd
from mlflow.entities import Dataset, DatasetInput, InputTag, LoggedModelOutput, Metric, Param, RunTag, ViewType
from mlflow.models import Model

from .. import __version__
from ..physics import InputError
from ..runtime import MODEL_FILE
from . import history
from .entries import CandidateEntry, DataEntry, ModelEntry, StudyEntry
from .faults import TrackingError
from .liveness import RunLock
from .store import Folder, connect, database_file, tracking_uri, using
from .wording import DESCRIPTION_TAG, KIND_TAG, NAME_TAG, OUR_RUNS, PARENT_TAG, VERSION_TAG, without_relative_links

LONGEST_NAME = 200
LABELS_SEARCHED = 200  # of the latest runs whose names start alike
SERVED_MODEL = Path(__file__).with_name("served_model.py")


class RunWriter:
    """Takes `start`, `add_results`, `add_files` and `end` in turn, for one study after another."""

    def __init__(self) -> None:
        self._unfinished: list[str] = []
        self._lock: RunLock | None = None
        self._missing: set[str] = set()

    def answer(self, method: str, arguments: Sequence[Any]) -> Any:
        """The value of one of the calls below. A fault is returned, and not raised, as the next call must still run."""
        try:
            return getattr(self, method)(*arguments)
        except InputError as error:
            return TrackingError(str(error))

    def start(self, name: str, folder: Folder = None, kind: str = "fit") -> str:
        """The id of a new run. Inside a run of the caller's, it is a child of that one."""
        self._missing = {"results", "files"}
        self._uri = tracking_uri(folder)
        self._client, self._experiment = connect(folder)
        with using(self._uri):
            name = name[:LONGEST_NAME]
            self._label = self._unused_label(name)
            self._lock = RunLock(database_file(self._uri))
            tags = {VERSION_TAG: __version__, NAME_TAG: name, KIND_TAG: kind, **self._lock.tags}
            if callers_run := mlflow.active_run():
                tags[PARENT_TAG] = callers_run.info.run_id
            try:
                self._run_id = self._create_run(self._label, tags)
            except Exception:
                self.end("FAILED")
                raise
        return self._run_id

    def add_results(self, study: StudyEntry) -> None:
        with using(self._uri):
            for candidate in study.candidates:
                self._record_candidate(candidate)
            self._client.log_inputs(self._run_id, [_dataset_input(data) for data in study.data])
            model_id = self._record_model(study, study.model) if study.model else None
            tags = study.tags | {DESCRIPTION_TAG: study.description}
            self._log(self._run_id, study.parameters, _metrics(study.metrics, model_id), tags)
            self._log_files(study.files)
        self._missing.discard("results")

    def add_files(self, files: Mapping[str, bytes]) -> None:
        pages = {name: without_relative_links(content) for name, content in files.items() if name.endswith(".html")}
        with using(self._uri):
            self._log_files({**files, **pages})
        self._missing.discard("files")

    def end(self, status: str) -> None:
        """Give this status to each run that has none yet. An incomplete record is never FINISHED."""
        if self._lock is None:
            return
        if status == "FINISHED" and self._missing:
            status = "FAILED"
        try:
            with using(self._uri):
                while self._unfinished:
                    self._client.set_terminated(self._unfinished.pop(), status)
        finally:
            self._lock.release()
            self._unfinished, self._lock = [], None

    def register(self, run_id: str, name_and_alias: str, folder: Folder = None) -> str:
        return history.register(run_id, name_and_alias, folder)

    def _unused_label(self, name: str) -> str:
        """The name itself, and for later runs of that name NAME#2 and so on."""
        pattern = re.sub(r"[^A-Za-z0-9-]", "_", name)  # "_" matches any character, and no quote gets into the query
        query = f"{OUR_RUNS} and attributes.run_name LIKE '{pattern}%'"
        latest = self._client.search_runs([self._experiment], query, ViewType.ALL, max_results=LABELS_SEARCHED)
        numbers = [0]
        for run in latest:
            if found := re.fullmatch(rf"{re.escape(name)}(?:#(\d+))?", run.info.run_name):
                numbers.append(int(found[1] or 1))
        return f"{name}#{max(numbers) + 1}" if max(numbers) else name

    def _create_run(self, name: str, tags: dict[str, str]) -> str:
        run = self._client.create_run(self._experiment, run_name=name, tags=tags)
        self._unfinished.append(run.info.run_id)
        return str(run.info.run_id)

    def _log(
        self, run_id: str, parameters: Mapping[str, str], metrics: Sequence[Metric], tags: Mapping[str, str]
    ) -> None:
        params = [Param(key, text) for key, text in parameters.items()]
        run_tags = [RunTag(key, text) for key, text in tags.items()]
        # MLflow credits metrics to the thread's active model, which is any that the caller has loaded or set.
        with ThreadPoolExecutor(1) as new_thread:
            new_thread.submit(self._client.log_batch, run_id, metrics, params, run_tags, synchronous=True).result()

    def _log_files(self, files: Mapping[str, bytes]) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            _write_files(Path(scratch), files)
            self._client.log_artifacts(self._run_id, scratch)

    def _record_candidate(self, candidate: CandidateEntry) -> None:
        tags = {PARENT_TAG: self._run_id, "workbench.winner": str(candidate.is_winner).lower()}
        run_id = self._create_run(candidate.title[:LONGEST_NAME], tags)
        metrics = _metrics(candidate.metrics) + _trial_metrics(candidate.trials)
        self._log(run_id, candidate.parameters, metrics, {DESCRIPTION_TAG: candidate.description})
        self._client.log_text(run_id, candidate.model_text, MODEL_FILE)
        if candidate.trials:
            self._client.log_text(run_id, json.dumps(candidate.trials, indent=1), "optuna_trials.json")
            self._client.log_table(run_id, pd.DataFrame(candidate.trials), "trials_table.json")
        self._client.set_terminated(self._unfinished.pop())

    def _record_model(self, study: StudyEntry, model: ModelEntry) -> str:
        """Store the winner as a model that MLflow can serve, under the run's name. Returns its id."""
        logged = self._client.create_logged_model(
            self._experiment,
            name=re.sub(r"""[/:.%"']""", "_", self._label),  # MLflow refuses these
            source_run_id=self._run_id,
            params=study.parameters,
            tags={DESCRIPTION_TAG: study.description},
        )
        model_id = str(logged.model_id)
        description = Model(
            artifact_path=logged.artifact_location, run_id=self._run_id, model_uuid=model_id, model_id=model_id
        )
        status = "FAILED"
        try:
            with tempfile.TemporaryDirectory() as scratch:
                _save_model(model, description, Path(scratch))
                self._client.log_model_artifacts(model_id, str(Path(scratch, "model")))
                # Programs load it as runs:/ID/model, whatever its name.
                self._client.log_artifacts(self._run_id, str(Path(scratch, "model")), "model")
            status = "READY"
        finally:
            self._client.finalize_logged_model(model_id, status)
        self._client.log_outputs(self._run_id, [LoggedModelOutput(model_id, step=0)])
        return model_id


def _save_model(model: ModelEntry, description: Model, scratch: Path) -> None:
    # Python imports a name once, so under one name all models in a process would run the first one's evaluator.
    package = "workbench_model_" + hashlib.sha256(b"".join(model.evaluator.values())).hexdigest()[:12]
    _write_files(scratch / package, {"__init__.py": b"", **model.evaluator})
    _write_files(scratch, {MODEL_FILE: model.text.encode()})
    mlflow.pyfunc.save_model(
        path=str(scratch / "model"),
        mlflow_model=description,
        python_model=str(SERVED_MODEL),
        model_config={"package": package},
        code_paths=[str(scratch / package)],
        artifacts={"model": str(scratch / MODEL_FILE)},
        pip_requirements=list(_requirements()),
        input_example=pd.DataFrame(model.input_example),
        signature=False,  # one would refuse whole numbers, text with a unit, and dimensions in place of ratios
    )


@cache
def _requirements() -> tuple[str, ...]:
    return tuple(f"{name}=={version(name)}" for name in ("mlflow", "numpy", "pandas"))


def _now() -> int:
    return int(time.time() * 1000)


def _metrics(values: Mapping[str, float], model_id: str | None = None) -> list[Metric]:
    """With `model_id`, they also show on that model's page."""
    return [Metric(key, value, _now(), step=0, model_id=model_id) for key, value in values.items()]


def _trial_metrics(trials: Sequence[Mapping[str, Any]]) -> list[Metric]:
    """Each trial's error and settings, and the best error so far, which MLflow draws against the trial's number."""
    metrics, best = [], math.inf
    for trial in trials:
        best = min(best, trial["error"])
        for key, value in {**trial, "best_error": best}.items():
            if key != "number" and isinstance(value, int | float):
                metrics.append(Metric(f"trial_{key}", value, _now(), step=trial["number"]))
    return metrics


def _dataset_input(data: DataEntry) -> DatasetInput:
    source: dict[str, Any] = {"uri": data.path} if data.path else {"tags": {}}
    columns = [{"type": kind, "name": name, "required": True} for name, kind in data.column_types.items()]
    dataset = Dataset(
        name=data.name,
        digest=data.digest,
        source_type="local" if data.path else "code",
        source=json.dumps(source),
        schema=json.dumps({"mlflow_colspec": columns}),
        profile=json.dumps({"num_rows": data.rows, "num_elements": data.rows * len(columns)}),
    )
    return DatasetInput(dataset, [InputTag("mlflow.data.context", "training")])


def _write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
