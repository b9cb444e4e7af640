"""Fit a study in memory. Nothing here loads Matplotlib or MLflow, which take longer than many fits."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ..physics import InputError, unknown
from ..runtime import Fit, Model
from ..study import FitResult, FitSpec, Scheduler, Study, load_study, run_fit
from ..tracking.autologging import without_autologging
from .preparing import Prepared, Task, prepared
from .progress import Progress, counter


def data_name(data: Any) -> str:
    return Path(data).stem if isinstance(data, str | PathLike) else "table"


def folder_name(data: Any, purpose: str, out: Path | None = None) -> str:
    """The name of `out`, or else one made from the data and what is done with them. It is safe in a path."""
    name = out.resolve().name if out else f"{data_name(data)[:60]}-{purpose[:40]}"
    return re.sub(r"[^\w.-]+", "-", name).strip("-.") or "fit"


def study_of(data: Any, spec: FitSpec, out: Path | None) -> Study:
    """A single fit, named after its folder or else its data and target."""
    return Study(folder_name(data, spec.target, out), f"{spec.target} from {data_name(data)}", data, [spec])


def fit_targets(name: str, ready: Prepared, scheduler: Scheduler, progress: Progress | None = None) -> list[FitResult]:
    """A result for each target of a study."""
    return fit_tasks(name, ready.problems, scheduler, progress)


def fit_tasks(name: str, tasks: Sequence[Task], scheduler: Scheduler, progress: Progress | None) -> list[FitResult]:
    results = []
    with without_autologging():
        for problem, prior, baseline in tasks:
            label = f"{name}: {problem.sample.target}" if len(tasks) > 1 else name
            result = run_fit(problem, name, scheduler, counter(progress, f"Fitting {label}"), prior)
            result.baseline = baseline.to_document() if baseline else None
            results.append(result)
    return results


def model_of(results: Sequence[FitResult], candidate: str | None = None) -> Model:
    """The winners of a study's targets as one model, or `candidate` wherever it competed."""
    known = dict.fromkeys(name for result in results for name in result.outcomes)
    if candidate and candidate not in known:
        raise InputError(f"--candidate: {unknown('candidate', candidate, known)}")
    documents = [result.document(candidate if candidate in result.outcomes else result.best) for result in results]
    return Model(results[0].name, [Fit(document) for document in documents])


def fit_shipped(name: str, candidate: str | None) -> Model:
    """A shipped study's model, fitted on the spot where no folder holds it."""
    study = load_study(name)
    return model_of(fit_targets(study.name, prepared(study), Scheduler(1)), candidate)
