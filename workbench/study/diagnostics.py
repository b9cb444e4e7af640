"""What the user must be told about a finished fit."""

from itertools import groupby
from typing import Any

import numpy as np

from ..models.candidate import Kind
from ..models.pressure import falling_pressure_warning
from ..models.published import family_prior, has_prior, is_pressure_drop
from ..models.residual import evaluate
from ..physics.family import FRICTION_OUTPUTS
from ..runtime import Fit, Model
from .ground import lone_rows
from .intervals import FEWEST_FOR_A_PROMISE
from .offsets import label_offsets, prior_offset
from .outcome import FAILED
from .problem import list_rows
from .result import FitResult

FACTOR_OF_FOUR = (3.0, 5.3)
POOR_SCORE, TOO_GOOD = 25.0, 0.05  # percent


def diagnose(result: FitResult) -> None:
    problem = result.problem
    result.offset = prior_offset(result.prior, problem) if result.prior else None
    result.label_offsets = label_offsets(result.short_formula, problem) if result.short_formula else []
    result.score_caveats = _score_caveats(result)
    warnings = [
        *problem.warnings,
        *_slip_warnings(result),
        *_factor_of_four(result),
        *_bias_warnings(result),
        *result.warnings,
        *_model_warnings(result),
        *_prior_warnings(result),
        *_layout_warnings(result),
        *(f"{note[0].upper()}{note[1:]}." for note in result.cautions() if "synthetic" not in note),
        *_validation_warnings(result),
    ]
    result.warnings = list(dict.fromkeys(warnings))
    result.notes = [*problem.notes, *_notes(result), *result.score_caveats]


def _slip_warnings(result: FitResult) -> list[str]:
    warnings = []
    for _, found in groupby(result.outliers, lambda slip: slip["geometry"] if slip["whole_geometry"] else slip["row"]):
        first, *_ = slips = list(found)
        place = list_rows([slip["row"] for slip in slips])
        place = f"geometry {first['geometry']} ({place})" if first["whole_geometry"] else place
        text = f"Suspected outlier: {place} has {result.target} = {first['value']:.4g}"
        text += f"{' in its first row' * first['whole_geometry']}, where the others give {first['predicted']:.4g}."
        if first["column"]:
            text += f" {first['column']} = {first['typed']:.6g} may be mistyped: {first['likely']:.6g} would fit."
        elif result.target in FRICTION_OUTPUTS and _is_about_four(first["value"] / first["predicted"]):
            text += " That is about a factor of 4, as between Darcy's and Fanning's friction factors."
        rows = f"Its {len(slips)} rows were" if first["whole_geometry"] else "The row was"
        if first["set_aside"]:
            text += f" {rows} set aside, and not fitted or scored. Correct the sheet, or give --keep-all."
        else:
            text += f" {rows} kept. If that is wrong, correct the sheet, or give --leave-out."
        warnings.append(text)
    return warnings


def _model_warnings(result: FitResult) -> list[str]:
    problem, spec, short = result.problem, result.problem.spec, result.short_formula
    warnings = list(result.winner.fitted.warnings)
    for name, outcome in result.outcomes.items():
        if result.folds and (failed := np.count_nonzero(np.isnan(outcome.judged) & problem.scored)):
            warnings.append(f"{name} has no valid value for {failed} left-out rows; each counts as {FAILED:.0f}% off.")
    if short and short.not_determined and "determined" not in str(warnings):
        names = ", ".join(short.not_determined)
        warnings.append(f"In the correlation, these rows do not determine {names}. Draw no conclusion from the value.")
    if "refit" in result.outcomes and result.best != "refit":
        warnings += ["The refit does not clearly beat the published constants on rows that it had not seen."]
    if falling := falling_pressure_warning(Model(result.name, [Fit(result.document(result.best))])):
        warnings.append(falling)
    if problem.form is not None and not result.outcomes.get("form", result.winner).fitted.constants:
        warnings.append("The formula has no free parameter. If its numbers came from these rows, its score is no test.")
    if not (spec.inputs or spec.form or spec.family or spec.refit) and (result.cv_mape or 1) < TOO_GOOD:
        warnings.append(
            "The fit is almost exact. If an input was computed from the target, leave it out with --inputs."
        )
    if (problem.origins == "synthetic").all():
        warnings.append("Every row is synthetic, so the scores show only how well their source is reproduced.")
    elif spec.synthetic or (problem.origins == "synthetic").any():
        warnings.append("Synthetic rows train but never score. Standard errors count them, and so are too small.")
    return warnings


def _prior_warnings(result: FitResult) -> list[str]:
    warnings = []
    if result.problem.spec.prior and not any(outcome.fitted.rests_on for outcome in result.outcomes.values()):
        warnings.append("None of these models uses --prior. Add prior, rescaled or blend to --models.")
    elif result.problem.spec.prior and not result.winner.fitted.rests_on:
        warnings.append(
            f"The winner, {result.best}, does not use --prior, and knows only the geometries of these rows."
        )
    if result.offset and not result.offset["rows"]:
        warnings.append("The rows lie outside the prior's data, so its offset cannot be told from its extrapolation.")
    elif result.offset and result.offset["geometries"] == 1:
        warnings.append("The offset from the prior rests on one geometry, and its interval omits that one's own bias.")
    return warnings


def _layout_warnings(result: FitResult) -> list[str]:
    """About where the rows lie, whatever their values."""
    problem, warnings = result.problem, []
    for names in result.tied_inputs:
        warnings.append(f"{' and '.join(names)} change together in these rows, so their effects cannot be told apart.")
    for gap in result.gaps:
        warnings.append(
            f"There is a gap in the data: no row has {gap['input']} between {gap['low']:.6g} and {gap['high']:.6g}. "
            "Predictions there are not backed by data, and have wide intervals."
        )
    for entry in problem.sample.inputs:
        if entry.offset and problem.quantities.get(entry.name) in ("p_d", "p"):
            rows = list_rows(problem.rows[problem.x[entry.name] == 0])
            warnings.append(f"{entry.name} is zero in {rows}. A smooth tube is no coil of zero pitch: fit it apart.")
    lone = lone_rows(problem.sample.take(problem.scored))
    if len(lone) and not problem.geometries.is_random:
        rows = list_rows(problem.rows[problem.scored][lone])
        warnings.append(f"No other row is near the geometry of {rows}. Check for a mistyped dimension.")
    return warnings


def _validation_warnings(result: FitResult) -> list[str]:
    if not result.folds:
        return []
    warnings, count = [], result.geometry_count
    if result.problem.geometries.in_blocks:
        sweep = result.problem.geometries.sweep
        kinds = [spec.name for spec in result.problem.sample.inputs if spec.levels]
        each = f" for each {' and '.join(kinds)}" if kinds else ""
        warnings.append(
            f"There is one geometry{each}, so it was validated on blocks of {sweep}. That says nothing of another."
        )
    elif result.problem.geometries.is_random:
        warnings.append(
            "Hardly any rows share a geometry, so the split is random. If rows do come from the same tubes, "
            "the scores are too good: name the tubes with --group."
        )
    elif count < FEWEST_FOR_A_PROMISE:
        warnings.append(
            f"{count} geometries are too few to promise that the intervals hold 90% of the time on a new one; "
            f"that takes {FEWEST_FOR_A_PROMISE}."
        )
    if (result.cv_mape or 0) > POOR_SCORE:
        warnings.append(f"The best model misses rows that it had not seen by {result.cv_mape:.0f}% on average.")
    return warnings


def _score_caveats(result: FitResult) -> list[str]:
    problem, caveats = result.problem, []
    if not result.folds:
        return []
    if problem.recalibrate:
        caveats.append("The correlation's own constants were fitted to these rows, so each fold refitted them first.")
    if result.winner.fitted.uses_prior and problem.has_published_geometries:
        caveats.append(
            "The published equations were developed on tubes of these very sizes, "
            "so their error here is no test on a new geometry."
        )
    if problem.screened:
        caveats.append(
            f"All the rows decided whether to use {', '.join(problem.screened)}, and the score does not cover that "
            "screening. Naming the inputs with --inputs skips it."
        )
    if any(outlier["set_aside"] for outlier in result.outliers):
        caveats.append("The scores leave out the suspect rows that were set aside.")
    return caveats


def _notes(result: FitResult) -> list[str]:
    notes = [result.choice] if result.choice else []
    if has_prior(result.problem.sample) and is_pressure_drop(result.problem.sample):
        notes.append("The published pressure drop is f_darcy Re^2 times a constant fitted to these rows.")
    if (family := result.winner.fitted.family) and family.limits.learned:
        notes.append(f"{family.limits_note[0].upper()}{family.limits_note[1:]}.")
    if result.offset:
        notes.append(_offset_note(result.offset, bool(result.problem.simulated.any())))
    notes += map(_label_offset_note, result.label_offsets)
    if (short := result.short_formula) and short.fitted.is_taught:
        notes.append("The rows determine no law, so the blend taught the formula how to run between the geometries.")
    if result.choice and result.folds and result.winner.kind is not Kind.BLEND and not result.outer:
        notes.append("The winner's score is a little optimistic for having been chosen. --outer scores the choice too.")
    if result.formula and result.winner.fitted.node["kind"] == "corrected":
        notes.append("The formula holds within the data's range. Beyond it, the correction fades to the prior.")
    if members := result.winner.fitted.details.get("members"):
        notes.append(f"The average is of {', '.join(members)}.")
    return notes


def _relation(offset: dict[str, Any], other: str) -> str:
    span = "" if offset["low"] is None else f" (95% interval {offset['low']:.3g} to {offset['high']:.3g})"
    return f"{offset['value']:.3g} {'times' if offset['kind'] == 'factor' else 'above'} {other}{span}"


def _label_offset_note(offset: dict[str, Any]) -> str:
    rows = f"rows of {offset['column']} {offset['label']}"
    if offset["low"] is None:
        return f"The offset of the {rows} cannot be told from the effect of their inputs."
    relation = _relation(offset, f"those of {offset['reference']}")
    return f"The {rows} are {relation}."


def _offset_note(offset: dict[str, Any], is_cfd: bool) -> str:
    if not is_cfd:
        return f"The rows are {_relation(offset, 'the prior')}."
    return (
        f"The measured rows are {_relation(offset, 'the CFD rows')}. That offset is modelled, "
        "and predictions are of measured values. A left-out tube keeps its CFD rows."
    )


def _is_about_four(ratio: float) -> bool:
    return ratio > 0 and FACTOR_OF_FOUR[0] < max(ratio, 1 / ratio) < FACTOR_OF_FOUR[1]


def _bias_warnings(result: FitResult) -> list[str]:
    warnings = []
    for offset in result.label_offsets:
        name, unbiased = offset["column"], float(offset["kind"] == "factor")
        if name not in result.problem.x and offset["low"] is not None and not offset["low"] < unbiased < offset["high"]:
            warnings.append(
                f"The rows differ by {name}, as the notes say. The model mixes them, which can bend its exponents. "
                f"To separate them, give --inputs {','.join([*result.problem.x, name])}."
            )
    return warnings


def _factor_of_four(result: FitResult) -> list[str]:
    sample = result.problem.sample
    if sample.family is None or not has_prior(sample) or sample.target not in FRICTION_OUTPUTS[:2]:
        return []
    ratio = float(np.nanmedian(sample.y / evaluate(family_prior(sample, False), sample)))
    if not _is_about_four(ratio):
        return []
    return [
        f"{sample.target} is {ratio:.2g} times the {sample.family.name} correlation, about a factor of 4. "
        "Check for a mix-up: Darcy's friction factor is 4 times Fanning's."
    ]
