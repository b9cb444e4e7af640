"""One parent run for a study or fit, with a child run for each candidate."""

import json
import platform
import re
import tempfile
import time
from collections.abc import Mapping, Sequence
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from .. import __version__
from ..export.wheel import runtime_files
from ..runtime import MODEL_FILE, dumps
from ..study import FitResult
from .store import as_default_store, connect, reporting_faults

LIBRARIES = ("numpy", "scipy", "scikit-learn", "xgboost", "xgboost-cpu", "optuna", "pyoperon")
METRICS = ("cv_mape", "cv_max", "fit_mape", "coverage")
LONGEST_VALUE = 5000


def safe_key(text: str) -> str:
    """MLflow refuses most punctuation in keys, and users' column names are full of it."""
    return re.sub(r"[^\w\- .]|\.(?=\.)", "_", text, flags=re.ASCII)[:200]


class Recording:
    """It starts before the fit, so that an interrupted fit leaves a run that says so."""

    def __init__(self, name: str) -> None:
        self.client, self.experiment = connect()
        self._unfinished: list[str] = []
        with reporting_faults():
            self.run_id = self._start(name, {"workbench.version": __version__})

    def _start(self, name: str, tags: dict[str, str]) -> str:
        run_id = self.client.create_run(self.experiment, run_name=name[:200], tags=tags).info.run_id
        self._unfinished.append(run_id)
        return str(run_id)

    def end(self, status: str) -> None:
        with reporting_faults():
            while self._unfinished:
                self.client.set_terminated(self._unfinished.pop(), status)

    def record(self, results: Sequence[FitResult], files: Mapping[str, bytes]) -> None:
        """`files` are those of the output folder."""
        with reporting_faults(), tempfile.TemporaryDirectory() as scratch:
            self._log(self.run_id, _parent_parameters(results), _parent_metrics(results))
            for result in results:
                for name in result.outcomes:
                    self._record_candidate(result, name, f"{result.target}: {name}" if len(results) > 1 else name)
            folder = _write(Path(scratch, "files"), {k: v for k, v in files.items() if not k.startswith("candidates/")})
            self.client.log_artifacts(self.run_id, str(folder))
            self._log_model(folder / MODEL_FILE, Path(scratch, "workbench_model"))

    def _log(
        self, run_id: str, parameters: Mapping[str, Any], metrics: Mapping[str, Any], trials: Sequence[Any] = ()
    ) -> None:
        from mlflow.entities import Metric, Param

        now = int(time.time() * 1000)
        texts = {
            safe_key(k): v if isinstance(v, str) else json.dumps(v) for k, v in parameters.items() if v is not None
        }
        self.client.log_batch(
            run_id,
            [Metric(safe_key(key), value, now, 0) for key, value in metrics.items() if value is not None]
            + [Metric("trial_error", trial["error"], now, trial["number"]) for trial in trials],
            [Param(key, text[:LONGEST_VALUE]) for key, text in texts.items()],
        )

    def _record_candidate(self, result: FitResult, name: str, title: str) -> None:
        fitted, scores = result.outcomes[name].fitted, result.scores(name)
        tags = {"mlflow.parentRunId": self.run_id, "workbench.winner": str(name == result.best).lower()}
        run_id, trials = self._start(title, tags), fitted.details.get("trials", [])
        parameters = {
            **{"model": name, "target": result.target, "formula": scores["formula"]},
            **{"seed": result.problem.spec.seed, "data_digest": result.problem.digest},
            **fitted.details.get("settings", {}),
            **{f"constant {key}": found["value"] for key, found in fitted.parameters.items()},
        }
        self._log(run_id, parameters, {key: scores[key] for key in METRICS}, trials)
        self.client.log_text(run_id, dumps(result.candidate(name)), MODEL_FILE)
        if trials:
            self.client.log_text(run_id, json.dumps(trials, indent=1), "optuna_trials.json")
        self.client.set_terminated(self._unfinished.pop())

    def _log_model(self, model_file: Path, package: Path) -> None:
        _write(package, {"__init__.py": b"", **runtime_files()})
        with as_default_store() as mlflow, mlflow.start_run(self.run_id, nested=bool(mlflow.active_run())):
            mlflow.pyfunc.log_model(
                name="model",
                python_model=str(Path(__file__).with_name("served_model.py")),
                code_paths=[str(package)],
                artifacts={"model": str(model_file)},
                pip_requirements=[f"{name}=={version(name)}" for name in ("mlflow", "numpy", "pandas")],
                signature=False,
            )


def _write(folder: Path, files: Mapping[str, bytes]) -> Path:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def _parent_parameters(results: Sequence[FitResult]) -> dict[str, Any]:
    problem = results[0].problem
    versions = {"python": platform.python_version()}
    for library in LIBRARIES:
        try:
            versions[library] = version(library)
        except PackageNotFoundError:
            continue
    return {
        **{key: value for key, value in problem.spec.model_dump(mode="json").items() if value not in ({}, "")},
        "data": Path(problem.source).name,
        "inputs": ", ".join(problem.x),
        "rows": len(problem.sample),
        "loss": problem.sample.loss,
        "validation": results[0].validation,
        "target": ", ".join(result.target for result in results),
        "best": ", ".join(result.best for result in results),
        "data_digest": ", ".join(result.problem.digest for result in results),
        "versions": versions,
    }


def _parent_metrics(results: Sequence[FitResult]) -> dict[str, Any]:
    """The winner's scores. With several targets the plain keys are the first's, and each also has its own."""
    metrics = {key: results[0].scores(results[0].best)[key] for key in METRICS}
    metrics |= {f"outer_{key}": value for key, value in (results[0].outer or {}).items()}
    for result in results if len(results) > 1 else ():
        metrics |= {f"{key} {result.target}": result.scores(result.best)[key] for key in METRICS}
    return metrics
