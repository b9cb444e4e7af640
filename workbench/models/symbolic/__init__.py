"""Symbolic regression: a law where the rows determine one, and else the short formula that the blend teaches."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...formula import Expr, column, to_latex, to_text
from ...physics.blending import clip
from .. import blend
from ..arranged_sample import arrange
from ..candidate import FitOptions
from ..gaussian import amplitudes, posterior_of
from ..inference import entry as parameter_entry
from ..prior import Prior
from ..residual import corrected, held_exponents, level_prior, residual_of, times_held, without_held
from ..sample import Fitted, Sample, formula_node
from .front import Finisher, front_of
from .geometries import Geometries
from .judging import MOST_COUNTED_ROWS, Entry, Judge
from .laws import is_borne_out, searched_formulas
from .search import Effort
from .shapes import axes_of
from .teaching import taught_formulas, with_made_rows

EVALUATIONS = 45_000  # of a shape on the rows; Operon gets as many
FULL, THOROUGH = Effort(EVALUATIONS, patience=3), Effort(3 * EVALUATIONS, patience=5)
# A law that few geometries or few rows can bear out is short, and is found in the first steps.
BRIEF_SHARE, ROWS_PER_INPUT = 0.2, 50
SEARCH_ROWS, POLISH_ROWS = 400, 2000
# Where this many geometries have curves of their own, this large and above the noise, no law will fit them all.
ENOUGH_TO_TELL, OWN_CURVE = 7, 0.01


def fit(sample: Sample, prior: Prior, options: FitOptions) -> Fitted:
    """The formula itself, or with a prior, a formula for what the prior leaves unexplained."""
    fitted = _formula(sample, prior, options, THOROUGH if options.thorough else FULL)
    if not prior.is_level:
        return _on_prior(fitted, sample, prior)
    _rewrite(fitted, lambda expr: times_held(expr, sample))
    assert fitted.formula is not None
    fitted.node = formula_node(fitted.formula)
    fitted.parameters |= {
        name: parameter_entry(value, status="fixed") for name, value in held_exponents(sample).items()
    }
    return fitted


def fit_symbolic(sample: Sample, seed: int = 0, evaluations: int = EVALUATIONS, pick: int | None = None) -> Fitted:
    """`pick` takes the most accurate formula of at most that complexity, in place of the criterion's choice."""
    options = FitOptions(seed=seed, pick=pick, is_final=True)
    return _formula(sample, level_prior(sample), options, FULL._replace(evaluations=evaluations))


@np.errstate(all="ignore")
def _formula(whole: Sample, prior: Prior, options: FitOptions, effort: Effort) -> Fitted:
    sample = without_held(whole) if prior.is_level else residual_of(prior, whole)
    few = sample.at_most(SEARCH_ROWS, options.seed)
    few = replace(few, loss="log" if few.is_log else "absolute", weights=few.linked_weights)
    axes = axes_of(few)
    has_curves = bool(axes) and whole.curves() is not None
    geometries, has_quirks = _geometries(whole, prior, options.seed) if has_curves else (None, False)
    judge = Judge(axes, few.linked(few.y), few.is_log, options.seed, geometries)

    augmented = None
    taught: list[Entry] = []
    if few.is_log and judge.geometries.inputs:  # with no geometric input, there is nothing between the rows to teach
        augmented, taught = _taught(whole, few, prior, judge, options)
    if options.is_outsider and few.is_log:
        effort = Effort(evaluations=0, patience=0)
    elif not options.thorough and (taught or len(axes) > 1):
        share = BRIEF_SHARE if taught else float(np.clip(len(few) / len(axes) / ROWS_PER_INPUT, BRIEF_SHARE, 1))
        effort = Effort(int(share * effort.evaluations), patience=round(share * effort.patience))
    laws = []
    is_futile = (has_quirks and not options.thorough) or judge.geometries.spare < 0  # too few even for a power law
    if not (taught and is_futile):
        laws = searched_formulas(few, judge, effort, options.seed)
    chosen = min(laws or taught, key=lambda entry: entry.score)
    front = front_of(laws)
    if taught and not (laws and is_borne_out(chosen, taught[-1], few, judge)):
        chosen, front = taught[-1], taught
    if options.pick is not None:
        chosen = [front[0], *(entry for entry in front if entry.complexity <= options.pick)][-1]

    if not options.is_final:  # nobody reads a fold's formula, so it needs no rounding and no intervals
        expr = chosen.formula.expr.substitute("param", chosen.formula.values)
        return Fitted(formula_node(expr), formula=expr)
    finisher = Finisher(sample.at_most(POLISH_ROWS, options.seed), augmented, judge)
    fitted = finisher.fitted(chosen)
    assert fitted.formula is not None
    fitted.details["front"] = finisher.described(front, chosen, fitted.formula, sample)
    if options.pick not in (None, chosen.complexity):
        fitted.warnings.append(f"The front has no complexity {options.pick}, so --pick took {chosen.complexity}.")
    return fitted


def _geometries(sample: Sample, prior: Prior, seed: int) -> tuple[Geometries, bool]:
    """How far the rows of a geometry share their errors, and whether the curves have quirks that no law will fit."""
    arranged = arrange(sample, prior, seed)
    sizes = amplitudes(posterior_of(arranged))
    noise, own_curve = sizes["noise"], sizes.get("own curve", 0.0)
    shared = sizes.get("own offset", 0.0) ** 2 + own_curve**2
    rows_each = max(min(len(sample), MOST_COUNTED_ROWS) / arranged.geometries, 1)
    geometries = Geometries(
        inputs=tuple(arranged.names[axis] for axis in arranged.across),
        tested=arranged.geometries,
        rows_as_one=1 + (rows_each - 1) * shared / (shared + noise**2),
    )
    return geometries, arranged.geometries >= ENOUGH_TO_TELL and own_curve > max(OWN_CURVE, 1.2 * noise)


def _taught(whole: Sample, few: Sample, prior: Prior, judge: Judge, options: FitOptions) -> tuple[Sample, list[Entry]]:
    blended = blend.fit(whole, prior, options)

    def teacher(made: Sample) -> np.ndarray:
        predicted = replace(made, y=blended.predict(made))
        return (without_held(predicted) if prior.is_level else residual_of(prior, predicted)).y

    augmented = with_made_rows(few, teacher, judge.geometries.inputs, options.seed)
    return augmented, taught_formulas(augmented, judge, blended.inner_miss)


def _on_prior(fitted: Fitted, sample: Sample, prior: Prior) -> Fitted:
    assert fitted.formula is not None and prior.shown is not None
    # Outside the data's box the formula is held at its edge, and fades there like any other correction.
    numeric = [spec.name for spec in sample.inputs if not spec.levels]
    held = {name: clip(column(name), sample.columns[name].min(), sample.columns[name].max()) for name in numeric}
    change: Any = fitted.formula.substitute("input", held)
    fitted.node = corrected(prior, formula_node(np.log(change) if sample.is_log else change), sample)
    _rewrite(fitted, lambda expr: expr * prior.shown if sample.is_log else prior.shown + expr)
    return fitted


def _rewrite(fitted: Fitted, change: Callable[[Any], Expr]) -> None:
    """The chosen formula, and each one of the front."""
    fitted.formula = change(fitted.formula)
    for entry in fitted.details.get("front", ()):
        written = change(entry["expr"])
        entry |= {"expr": written, "formula": to_text(written), "latex": to_latex(written)}
