"""What a report says about a fit, in an engineer's words."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..formula.symbols import known_as, meaning
from ..models.published import has_prior
from ..study import FitResult
from .canvas import ORIGIN_NAMES
from .effect_figures import effects_at_centre
from .equations import span
from .fit_figures import left_out_interval

# Each follows "The model is". {family} and {prior} are what it starts from.
CANDIDATES = {
    "published": "{family}, with nothing fitted",
    "prior": "the prior that you gave, with nothing fitted",
    "learned-limits": "{family}, with the limits of the flow regimes moved to suit the rows",
    "rescaled": "{prior}, times one fitted factor",
    "form": "your own formula, with its constants fitted",
    "refit": "the published equations, with their constants fitted anew",
    "power": "a power law, fitted by least squares",
    "power-ridge": "a power law in which exponents that the rows do not determine stay near their usual values",
    "symbolic": "a formula that a search found",
    "symbolic-residual": "{prior}, times a correction that a search found",
    "blend": "an average of a smooth curve fit (a Gaussian process) and decision trees",
    "gp": "a Gaussian process: a smooth curve fit that assumes no formula",
    "gp-residual": "{prior}, corrected by a Gaussian process",
    "xgboost": "boosted decision trees",
    "xgboost-residual": "{prior}, corrected by boosted decision trees",
    "xgboost-synthetic": "boosted decision trees, trained also on rows that a correlation generated",
    "average": "the mean of the best of the other models",
}
UNFITTED = ("published", "prior")
NOTABLE_EFFECT = 0.01
MOST_EFFECTS = 4


def candidates_in_words(result: FitResult) -> dict[str, str]:
    """What each of a fit's candidates is."""
    family, correlations = result.problem.sample.family, "the published correlation"
    if family and family.definition is None:
        correlations = f"the built-in {family.name} correlations"
    elif family:
        correlations = f"the correlations of your family {family.name}"
    prior = "your prior" if result.prior else correlations if has_prior(result.problem.sample) else "a power law"
    return {name: CANDIDATES.get(name, name).format(family=correlations, prior=prior) for name in result.outcomes}


def rows_in_words(result: FitResult) -> str:
    """Such as "48 CFD, 24 measured rows"."""
    counts = Counter(result.problem.origins)
    return ", ".join(f"{count} {ORIGIN_NAMES[origin]}" for origin, count in counts.items()) + " rows"


def effects_in_words(result: FitResult) -> str:
    """The strongest effects of the inputs, each from one end of its range to the other."""
    if not result.problem.sample.is_log:
        return ""
    clauses = []
    for spec, steps, answer in effects_at_centre(result):
        value = answer[result.target]
        if spec.levels:
            low, high = value.argmin(), value.argmax()
            change = value[high] / value[low]
            text = f"is {change - 1:.0%} higher with {spec.name} {steps[high]} than with {steps[low]}"
        else:
            change = value[-1] / value[0]
            text = f"{_change(change)} as {spec.name} goes from {span(spec)} {spec.unit}".rstrip()
            if np.ptp(np.log(value)) > abs(np.log(change)) + 0.1:
                text += ", though not steadily"
        if np.isfinite(change) and abs(np.log(change)) >= NOTABLE_EFFECT:
            clauses.append((-abs(np.log(change)), text))
    texts = [text for _, text in sorted(clauses)[:MOST_EFFECTS]]
    start = "Near the middle of the data, it" if len(result.problem.x) > 1 else "It"
    return f"{start} {'; '.join(texts)}." if texts else ""


def _change(ratio: float) -> str:
    if ratio >= 2:
        return f"rises {ratio:.3g}-fold" if ratio >= 10 else f"rises {ratio:.1f}-fold"
    return f"rises {ratio - 1:.0%}" if ratio > 1 else f"falls {1 - ratio:.0%}"


def accuracy_in_words(result: FitResult) -> str:
    """The winner's errors, and what its intervals held."""
    errors = result.statistics(result.winner.judged) or {}
    size = f"{percent(errors['mean'])} on average, and {percent(errors['max'])} at worst"
    if not result.folds or result.winner.covered is None:
        return f"The model misses the rows that it was fitted to by {size}. It was not tested on any others."
    if result.best in UNFITTED and not result.problem.recalibrate:
        text = f"The equations miss these rows by {size}."
    else:
        text = f"The model misses rows that were left out of the fit by {size}."
    scored = result.problem.scored
    text += f" The 90% interval held {result.winner.covered[scored].sum()} of the {scored.sum()} rows"
    if not result.problem.sample.is_log:
        return f"{text}."
    low, high = (np.nanmedian((limit / result.winner.judged)[scored]) for limit in left_out_interval(result))
    return f"{text}, and is typically −{percent(100 * (1 - low))} to +{percent(100 * (high - 1))}."


def percent(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:.0f}%" if value >= 9.95 else f"{value:.1f}%" if value >= 0.095 else f"{value:.2g}%"


def ranges_in_words(results: Sequence[FitResult]) -> list[str]:
    """Each input's range in the data, and any stretch of it that has no row."""
    texts = []
    for result in results:
        own = []
        for spec in result.model.fits[0].inputs:
            explained = f", the {words}" if (words := meaning(known_as(spec.name, spec.aliases), spec.unit)) else ""
            gaps = [gap for gap in result.gaps if gap["input"] == spec.name]
            untested = "".join(f", with no row from {gap['low']:.6g} to {gap['high']:.6g}" for gap in gaps)
            own.append(f"{spec.name}{explained}: {span(spec)} {spec.unit}".rstrip() + untested)
        texts.append(own)
    return for_all_or_named(results, texts)


def uses_of_columns(results: Sequence[FitResult]) -> dict[str, str]:
    """What the fits do with each column that they use, by its name."""
    uses: dict[str, str] = {}
    for result in results:
        family, has_own = result.problem.sample.family, {column["name"] for column in result.problem.columns}
        for name in result.problem.x:
            for ratio in family.ratios.get(name, ()) if family and name not in has_own else ():
                if {ratio.top, ratio.bottom} <= has_own:
                    uses |= dict.fromkeys((ratio.top, ratio.bottom), "part of an input")
            uses[name] = "input"
    return uses | {result.target: "predicted" for result in results}


def for_all_or_named(results: Sequence[FitResult], texts: Sequence[Sequence[str]]) -> list[str]:
    """The texts of several targets, each once. One that holds for only some of them names those."""
    targets: dict[str, list[str]] = {}
    for result, own in zip(results, texts, strict=True):
        for text in dict.fromkeys(own):
            targets.setdefault(text, []).append(result.target)
    return [
        text if len(names) == len(results) else f"For {' and '.join(names)}: {text}" for text, names in targets.items()
    ]
