"""Offsets, errors and coverage, and the paired comparison of two models.

Rows from one tube share that tube's errors, so every interval counts geometries and not rows.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..physics import Correlation, InputError
from ..runtime import Model
from .predictions import Prediction, Rows, predict_all_published, predict_rows

CONFIDENCE = 0.90  # of an offset's interval, as of every interval in the workbench
VERDICT_CONFIDENCE = 0.95  # so one of two equally good models is preferred once in twenty tables
ROUNDING = 5e-4  # a table's digits fix no ratio more closely than this


class Scores(NamedTuple):
    measured: Rows
    predictions: list[Prediction]  # best first
    rows: list[dict[str, Any]]  # one for each prediction; the value that --json prints
    verdict: str | None
    notes: list[str]
    warnings: list[str]

    def columns(self) -> dict[str, list[Any]]:
        """The overall scores, as a table."""
        keys = [key for key in self.rows[0] if key not in ("by_geometry", "verdict")]
        return {key: [row[key] for row in self.rows] for key in keys}

    def columns_by_geometry(self) -> dict[str, list[Any]]:
        entries = [{"model": row["model"], **entry} for row in self.rows for entry in row["by_geometry"]]
        return {key: [entry[key] for entry in entries] for key in entries[0]}


def score_models(measured: Rows, models: Mapping[str, Model | Correlation]) -> Scores:
    """Score the models, by their names. With none, every published one that the columns allow."""
    predictions = [predict_rows(model, name, measured) for name, model in models.items()]
    for prediction in predictions:
        if not scored(prediction, measured).any():
            raise InputError(
                f"{prediction.name} has no value for any row of {measured.table.source}. Check its inputs."
            )
    predictions = predictions or [entry for entry in predict_all_published(measured) if scored(entry, measured).any()]
    if not predictions:
        raise InputError(f"No correlation has a value for any row of {measured.table.source}. Check its inputs.")
    summaries = {prediction.name: _summary(prediction, measured) for prediction in predictions}
    most_rows = max(summary["rows"] for summary in summaries.values())

    def standing(prediction: Prediction) -> tuple[bool, float]:
        summary = summaries[prediction.name]
        return 2 * summary["rows"] < most_rows, round(summary["mape"], 9)  # a few easy rows win nothing

    predictions.sort(key=standing)
    rows = [summaries[prediction.name] for prediction in predictions]
    verdict = _compare(predictions, rows, measured) if len(models) == 2 else None
    notes = list(measured.notes)
    if measured.unit_name != "geometries":
        notes.append("The rows are of one geometry, so the intervals leave out how far another tube would differ.")
    warnings = [*measured.warnings, *_cautions(predictions, measured, are_named=bool(models))]
    return Scores(measured, predictions, rows, verdict, notes, warnings)


def scored(prediction: Prediction, measured: Rows) -> np.ndarray:
    """The rows that have both a measured and a predicted value."""
    return np.isfinite(measured.measured) & np.isfinite(prediction.value) & (prediction.value > 0)


def mean_with_interval(values: np.ndarray, units: np.ndarray, confidence: float) -> tuple[float, float | None]:
    """The mean of the units' own means, and the half-width of Student's interval. One unit gives no interval."""
    codes = np.unique(units, return_inverse=True)[1]
    means = np.bincount(codes, values) / np.bincount(codes)
    if len(means) < 2:
        return float(means[0]), None
    standard_error = means.std(ddof=1) / np.sqrt(len(means))
    return float(means.mean()), float(stdtrit(len(means) - 1, (1 + confidence) / 2) * standard_error)


def _percent_errors(prediction: Prediction, measured: Rows) -> np.ndarray:
    return 100 * np.abs(prediction.value / measured.measured - 1)


def _figures(prediction: Prediction, measured: Rows, rows: np.ndarray) -> dict[str, Any]:
    y, coverage = measured.measured[rows], None
    if prediction.interval:
        low, high = prediction.interval
        coverage = float(np.mean((y >= low[rows]) & (y <= high[rows])))
    return {
        "rows": int(rows.sum()),
        "rows_in_range": int((rows & prediction.in_range).sum()),
        "mape": float(_percent_errors(prediction, measured)[rows].mean()),
        "coverage": coverage,
        "offset": float(np.exp(np.log(y / prediction.value[rows]).mean())),
    }


def _summary(prediction: Prediction, measured: Rows) -> dict[str, Any]:
    rows = scored(prediction, measured)
    logs = np.log(measured.measured[rows] / prediction.value[rows])
    mean, half_width = mean_with_interval(logs, measured.units[rows], CONFIDENCE)
    spread = None if half_width is None else float(np.exp(min(max(half_width, ROUNDING), 50)))
    offset, errors = float(np.exp(mean)), _percent_errors(prediction, measured)
    inside = rows & prediction.in_range
    return {
        "model": prediction.name,
        **_figures(prediction, measured, rows),
        "offset": offset,
        "offset_low": spread and offset / spread,
        "offset_high": spread and offset * spread,
        "mape_in_range": float(errors[inside].mean()) if inside.any() else None,
        "max_error": float(errors[rows].max()),
        "rows_fitted_on": int((rows & prediction.fitted_on).sum()),
        "family": prediction.family,
        "source": prediction.source,
        "by_geometry": [
            {"geometry": label, **_figures(prediction, measured, rows & (measured.geometry == label))}
            for label in dict.fromkeys(measured.geometry[rows])
        ],
    }


def _compare(pair: list[Prediction], summaries: list[dict[str, Any]], measured: Rows) -> str:
    """Add to each of two summaries its error less the other's on the rows that both predict, and give the verdict."""
    first, second = pair
    rows = scored(first, measured) & scored(second, measured)
    if not rows.any():
        return f"{first.name} and {second.name} have no row in common, so they cannot be compared."
    differences = _percent_errors(first, measured) - _percent_errors(second, measured)
    mean, half_width = mean_with_interval(differences[rows], measured.units[rows], VERDICT_CONFIDENCE)
    better, worse = pair if mean <= 0 else pair[::-1]
    count = f"{len(np.unique(measured.units[rows]))} {measured.unit_name}"
    is_clear = half_width is not None and abs(mean) > max(half_width, 100 * ROUNDING)
    is_fair = not (better.fitted_on & rows).any()
    lower = f"lower by {abs(mean):.3g} percentage points"
    if half_width is None:
        verdict = f"These rows cannot part {better.name} and {worse.name}: they share only one geometry."
    elif not is_clear:
        verdict = (
            f"These rows cannot part {better.name} and {worse.name}. The first's mean error is {lower}, "
            f"but over {count} chance alone gives up to {half_width:.3g}."
        )
    elif not is_fair:
        verdict = (
            f"The mean error of {better.name} is {lower}, but it was fitted on these rows, so that does not show it "
            f"to be better than {worse.name}. Score both on rows that neither has seen."
        )
    else:
        verdict = (
            f"{better.name} is better than {worse.name}: over {count}, its mean error is {lower} "
            f"({VERDICT_CONFIDENCE:.0%} interval: {abs(mean) - half_width:.3g} to {abs(mean) + half_width:.3g})."
        )
    for sign, prediction, summary in zip((1, -1), pair, summaries, strict=True):
        summary["difference"] = sign * mean
        summary["difference_low"] = None if half_width is None else sign * mean - half_width
        summary["difference_high"] = None if half_width is None else sign * mean + half_width
        summary["preferred"] = is_clear and is_fair and prediction is better
        summary["verdict"] = verdict
        for entry in summary["by_geometry"]:
            shared = rows & (measured.geometry == entry["geometry"])
            entry["difference"] = sign * float(differences[shared].mean()) if shared.any() else None
    return verdict


def _cautions(predictions: list[Prediction], measured: Rows, are_named: bool) -> list[str]:
    cautions = []
    total = int(np.isfinite(measured.measured).sum())
    for position, prediction in enumerate(predictions):
        name, rows = prediction.name, scored(prediction, measured)
        if seen := int((rows & prediction.fitted_on).sum()):
            cautions.append(
                f"{name} was fitted on {seen} of these {rows.sum()} rows, so its score flatters it. "
                "Its error on new rows is the left-out error of its fit."
            )
        if not (are_named or position == 0):
            continue
        if rows.sum() < total:
            tubes = set(measured.geometry[np.isfinite(measured.measured) & ~rows])
            whose = f" ({tubes.pop()})" if len(tubes) == 1 and measured.unit_name == "geometries" else ""
            cautions.append(
                f"{name} has no value for {total - rows.sum()} of the {total} rows{whose}, and is scored on the rest."
            )
        if 2 * (rows & prediction.in_range).sum() < rows.sum():
            cautions.append(f"Most of the rows lie outside the range of {name}.")
        for note in prediction.assumed:
            cautions.append(f"{note}, as the table does not give it. If it is otherwise, add {note.split()[0]}=VALUE.")
    return list(dict.fromkeys(cautions))
