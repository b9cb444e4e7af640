"""The files of a fit's folder."""

import csv
import io
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..data.table import Table
from ..data.writing import csv_bytes
from ..models.sample import percent_errors
from ..physics import InputError, unknown
from ..report import report_files
from ..runtime import MODEL_FILE, Fit, Model, dumps
from ..study import FitResult, Study
from .loading import CANDIDATES

REPORT, SUMMARY, LEADERBOARD, PREDICTIONS = "report.html", "result.json", "leaderboard.csv", "predictions.csv"
ALWAYS_WRITTEN = (MODEL_FILE, REPORT, SUMMARY, LEADERBOARD, PREDICTIONS)


def model_of(results: Sequence[FitResult], candidate: str | None = None) -> Model:
    """The winners of a study's targets as one model, or `candidate` wherever it competed."""
    known = dict.fromkeys(name for result in results for name in result.outcomes)
    if candidate and candidate not in known:
        raise InputError(f"--candidate: {unknown('candidate', candidate, known)}")
    documents = [result.document(candidate if candidate in result.outcomes else result.best) for result in results]
    return Model(results[0].name, [Fit(document) for document in documents])


def folder_files(study: Study, table: Table, results: Sequence[FitResult]) -> dict[str, bytes]:
    summaries = [result.to_dict() for result in results]
    scores = [
        {"target": result.target, **row, "chosen": row["model"] == result.best}
        for result in results
        for row in result.leaderboard
    ]
    candidates = dict.fromkeys(name for result in results for name in result.outcomes)
    return {
        **report_files(study.title, results),
        **_repeat_files(study, table),
        **{f"{CANDIDATES}/{name}.json": dumps(model_of(results, name)).encode() for name in candidates},
        **{
            PREDICTIONS if i == 1 else f"predictions-{i}.csv": _predictions(result)
            for i, result in enumerate(results, 1)
        },
        LEADERBOARD: csv_bytes({key: [row[key] for row in scores] for key in scores[0]}),
        SUMMARY: json.dumps(summaries[0] if len(results) == 1 else summaries, indent=1, allow_nan=False).encode(),
        MODEL_FILE: dumps(model_of(results)).encode(),
    }


def _predictions(result: FitResult) -> bytes:
    problem, winner = result.problem, result.winner
    about = {"row": problem.rows, "geometry": problem.geometries.labels, "origin": problem.origins}
    predicted = {f"{result.target} fitted": winner.in_sample}
    if winner.left_out is not None:
        predicted[f"{result.target} left out"] = winner.left_out
        predicted["left-out error, %"] = percent_errors(winner.left_out, problem.sample.y)
    own = {**problem.x, result.target: problem.sample.y}
    columns = {f"file {name}" if name in own else name: values for name, values in about.items()} | own | predicted
    return csv_bytes({name: values.tolist() for name, values in columns.items()})


def _repeat_files(study: Study, table: Table) -> dict[str, bytes]:
    """A study file and a copy of its data, from which `workbench run` repeats the fit."""
    if not isinstance(study.data, str | os.PathLike):
        stream = io.StringIO()
        columns = table.columns.values()
        csv.writer(stream).writerows(
            [[column.header for column in columns], *zip(*(c.cells for c in columns), strict=True)]
        )
        data, files = "data.csv", {"repeat/data.csv": stream.getvalue().encode()}
    elif (path := Path(study.data)).is_file():
        data = f"data{path.suffix}"
        files = {f"repeat/{data}": path.read_bytes()}
    else:
        data, files = str(study.data), {}
    options = {key: value for key, value in study.specs[0].model_dump().items() if value not in (None, {}, "")}
    if not isinstance(study.data, str | os.PathLike):  # the copy already has the columns' new names
        options["define"] = {name: text for name, text in options.get("define", {}).items() if name in table.constants}
    options = {"title": study.title, "data": data, **options, "target": [spec.target for spec in study.specs]}
    text = "".join(f"{key} = {_toml(value)}\n" for key, value in options.items())
    return files | {"repeat/study.toml": text.encode(errors="replace")}


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
