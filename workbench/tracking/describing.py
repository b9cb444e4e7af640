"""The description, parameters, metrics and models that a study's results leave in MLflow."""

import hashlib
import json
import platform
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np

from ..data.catalogue import DATASETS, shipped_names
from ..export.describing import percent
from ..export.wheel import runtime_files
from ..runtime import dumps
from ..study import FitResult
from .entries import CandidateEntry, DataEntry, ModelEntry, StudyEntry
from .wording import (
    ABOUT_METRICS,
    ABOUT_TRIALS,
    FOLDER_TAG,
    METRICS,
    SCORED_ROWS_TAG,
    TITLE_TAG,
    as_text,
    description,
)

LIBRARIES = ("numpy", "scipy", "scikit-learn", "xgboost", "xgboost-cpu", "optuna", "pyoperon")
LONGEST_KEY = 200
LONGEST_VALUE = 5000


def study_entry(
    results: Sequence[FitResult],
    model_text: str | None,
    *,
    title: str,
    parameters: Mapping[str, Any],
    metrics: Mapping[str, float | None],
    findings: Sequence[str],
) -> StudyEntry:
    """The keywords are what the caller adds to the results' own. See `Recording.add_results`."""
    candidates = []
    for result in results:
        for name in result.outcomes:
            label = f"{result.target}: {name}" if len(results) > 1 else name
            candidates.append(_candidate_entry(result, name, label))
    return StudyEntry(
        description=_study_description(results, title, findings),
        tags=_study_tags(results, title),
        parameters=_as_parameters({**_study_parameters(results), **parameters}),
        metrics=with_safe_keys({**_study_metrics(results), **metrics}),
        data=[_data_entry(result) for result in results],
        files=_curated_files(results),
        candidates=candidates,
        model=ModelEntry(model_text, runtime_files(), _input_example(results)) if model_text else None,
    )


def with_safe_keys(values: Mapping[str, Any]) -> dict[str, Any]:
    """Without the missing values, and with keys that MLflow takes: it refuses most of the punctuation in headers."""
    safe = {}
    for key, value in values.items():
        if value is None:
            continue
        safe_key = re.sub(r"[^\w\- .]|\.(?=\.)", "_", key, flags=re.ASCII)[:LONGEST_KEY]
        while safe_key in safe:  # two Greek letters both become "_"
            safe_key += "_"
        safe[safe_key] = value
    return safe


def _as_parameters(values: Mapping[str, Any]) -> dict[str, str]:
    texts = {}
    for key, value in with_safe_keys(values).items():
        text = value if isinstance(value, str) else json.dumps(value)
        texts[key] = text[:LONGEST_VALUE]
    return texts


def _study_description(results: Sequence[FitResult], title: str, findings: Sequence[str]) -> str:
    items = [as_text(finding) for finding in findings]
    for result in results:
        items.append(as_text(_scores_in_words(result, result.best)))
    for result in results:
        tuned = [name for name, outcome in result.outcomes.items() if outcome.fitted.details.get("trials")]
        if tuned:
            items.append(as_text(f"Optuna's trials for {result.target} are in these child runs: {', '.join(tuned)}."))
    for warning in dict.fromkeys(warning for result in results for warning in result.warnings):
        items.append(as_text(f"Warning: {warning}"))
    opening = [f"**{as_text(title[:LONGEST_KEY])}**"] if title.strip() else []
    return description(opening, items, [ABOUT_METRICS] if results else [])


def _scores_in_words(result: FitResult, name: str) -> str:
    problem, error = result.problem, result.scores(name)["cv_mape"]
    text = (
        f"{result.target} from {', '.join(problem.x)}: the model is {name}, "
        f"on {len(problem.sample)} rows ({_origins([result])}) of {_data_name(result)}."
    )
    if error is None:
        return f"{text} It is not validated."
    return f"{text} Its mean error on left-out rows is {percent(error)} ({result.validation})."


def _study_tags(results: Sequence[FitResult], title: str) -> dict[str, str]:
    tags = {TITLE_TAG: title}
    if results:
        problem = results[0].problem
        tags[SCORED_ROWS_TAG] = hashlib.sha256(np.sort(problem.sample.y[problem.scored]).tobytes()).hexdigest()[:16]
        tags[FOLDER_TAG] = results[0].folder or ""
    return {key: text[:LONGEST_VALUE] for key, text in tags.items() if text}


def _candidate_entry(result: FitResult, name: str, title: str) -> CandidateEntry:
    fitted, scores = result.outcomes[name].fitted, result.scores(name)
    parameters = {
        "model": name,
        "target": result.target,
        "formula": scores["formula"],
        "seed": result.problem.spec.seed,
        "data_digest": result.problem.digest,
        **fitted.details.get("settings", {}),
    }
    for constant, found in fitted.parameters.items():
        parameters[f"constant {constant}"] = found["value"]
    trials = fitted.details.get("trials", [])
    standing = "The chosen model" if name == result.best else "A model that competed, and was not chosen"
    opening = [as_text(f"{standing} in {result.name}. {_scores_in_words(result, name)}")]
    if trials:
        opening.append(ABOUT_TRIALS.format(count=len(trials)))
    return CandidateEntry(
        title=title,
        description=description(opening, [], [ABOUT_METRICS]),
        is_winner=name == result.best,
        parameters=_as_parameters(parameters),
        metrics=with_safe_keys({key: scores[key] for key in METRICS}),
        trials=trials,
        model_text=dumps(result.candidate(name)),
    )


def _study_parameters(results: Sequence[FitResult]) -> dict[str, Any]:
    """The options, and what was fitted. With several targets the plain keys cover all, and each also has its own."""
    if not results:
        return {}
    options = results[0].problem.spec.model_dump(mode="json")
    parameters = {key: value for key, value in options.items() if value not in ({}, [], "")}
    parameters |= _what_was_fitted(results)
    parameters |= {
        "data": _data_name(results[0]),
        "target": ", ".join(result.target for result in results),
        "best": ", ".join(result.best for result in results),
        "data_digest": ", ".join(result.problem.digest for result in results),
        "versions": _library_versions(),
    }
    if len(results) > 1:
        for result in results:
            for key, text in _what_was_fitted([result]).items():
                if key == "inputs" or text != parameters[key]:
                    parameters[f"{key} {result.target}"] = text
    return parameters


def _what_was_fitted(results: Sequence[FitResult]) -> dict[str, str]:
    return {
        "inputs": _distinct(name for result in results for name in result.problem.x),
        "origin": _origins(results),
        "rows": str(max(len(result.problem.sample) for result in results)),
        "loss": _distinct(result.problem.sample.loss for result in results),
        "validation": _distinct((result.validation for result in results), "; "),
    }


def _origins(results: Sequence[FitResult]) -> str:
    """Those of the rows themselves. The option of that name is only for rows that state none."""
    return _distinct(sorted(str(origin) for result in results for origin in result.problem.origins))


def _distinct(texts: Iterable[str], separator: str = ", ") -> str:
    return separator.join(dict.fromkeys(texts))


@cache
def _library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for library in LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return versions


def _study_metrics(results: Sequence[FitResult]) -> dict[str, Any]:
    """The winner's scores. With several targets the plain keys are the first's, and each also has its own."""
    if not results:
        return {}
    first = results[0]
    scores = first.scores(first.best)
    metrics = {key: scores[key] for key in METRICS}
    for key, value in (first.outer or {}).items():
        metrics[f"outer_{key}"] = value
    if len(results) > 1:
        for result in results:
            scores = result.scores(result.best)
            metrics |= {f"{key} {result.target}": scores[key] for key in METRICS}
    return metrics


def _data_name(result: FitResult) -> str:
    return Path(result.problem.source).name[:LONGEST_KEY] or "table"


def _data_file(result: FitResult) -> Path | None:
    source = result.problem.source
    if Path(source).is_file():
        return Path(source).resolve()
    return DATASETS / f"{source}.csv" if source in shipped_names(DATASETS) else None


def _data_entry(result: FitResult) -> DataEntry:
    problem, file = result.problem, _data_file(result)
    column_types = {name: "double" if values.dtype.kind in "fiu" else "string" for name, values in problem.x.items()}
    return DataEntry(
        name=_data_name(result),
        digest=problem.digest,
        path=str(file) if file else None,
        rows=len(problem.sample),
        column_types=column_types | {result.target: "double"},
    )


def _curated_files(results: Sequence[FitResult]) -> dict[str, bytes]:
    """A curated data set with its card. The output folder only names it, and a later release may correct it."""
    files = {}
    for result in results:
        table = _data_file(result)
        if table and table.parent == DATASETS:
            for file in filter(Path.is_file, (table, table.with_suffix(".toml"))):
                files[f"data/{file.name}"] = file.read_bytes()
    return files


def _input_example(results: Sequence[FitResult]) -> dict[str, list[Any]]:
    """The inputs of the first real row."""
    example: dict[str, list[Any]] = {}
    for result in results:
        for name, values in result.problem.x.items():
            example.setdefault(name, values[result.problem.scored][:1].tolist())
    return example
