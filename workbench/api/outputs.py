"""The files of a fit's folder."""

import json
from collections.abc import Sequence

from ..export.explorer import explorer_page
from ..models.sample import percent_errors
from ..report.page import EXPLORER, report_files
from ..runtime import MODEL_FILE, dumps
from ..study import FitResult, Study
from ..tables.writing import csv_bytes
from .preparing import Prepared
from .repeating import repeat_files
from .stored import CANDIDATES
from .studies import model_of

REPORT, SUMMARY, LEADERBOARD, PREDICTIONS = "report.html", "result.json", "leaderboard.csv", "predictions.csv"
PRIOR_FILE = "prior.json"
ALWAYS_WRITTEN = (MODEL_FILE, REPORT, EXPLORER, SUMMARY, LEADERBOARD, PREDICTIONS)


def folder_files(study: Study, ready: Prepared, results: Sequence[FitResult]) -> dict[str, bytes]:
    summaries = [result.to_dict() for result in results]
    return {
        **report_files(study.title, results),
        **_repeat_folder(study, ready),
        SUMMARY: json.dumps(summaries[0] if len(results) == 1 else summaries, indent=1, allow_nan=False).encode(),
        **model_files(results),
    }


def model_files(results: Sequence[FitResult]) -> dict[str, bytes]:
    """The model, its explorer, its rivals and its scores: what the folders of a fit and a campaign share."""
    model = model_of(results)
    scores = [
        {"target": result.target, **row, "chosen": row["model"] == result.best}
        for result in results
        for row in result.leaderboard
    ]
    candidates = dict.fromkeys(name for result in results for name in result.outcomes)
    return {
        EXPLORER: explorer_page(model).encode(),
        **{f"{CANDIDATES}/{name}.json": dumps(model_of(results, name)).encode() for name in candidates},
        **{
            PREDICTIONS if i == 1 else f"predictions-{i}.csv": _predictions(result)
            for i, result in enumerate(results, 1)
        },
        LEADERBOARD: csv_bytes({key: [row[key] for row in scores] for key in scores[0]}),
        MODEL_FILE: dumps(model).encode(),
    }


def _repeat_folder(study: Study, ready: Prepared) -> dict[str, bytes]:
    """An earlier fit that served as the prior is copied too, as its own folder may go."""
    if ready.prior_model is None:
        return repeat_files(study, ready.table)
    specs = [spec.model_copy(update={"prior": PRIOR_FILE}) for spec in study.specs]
    files = repeat_files(study._replace(specs=specs), ready.table)
    return files | {f"repeat/{PRIOR_FILE}": dumps(ready.prior_model).encode()}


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
