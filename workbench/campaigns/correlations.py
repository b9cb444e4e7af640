"""Correlations as journals print them: a power law, its ranges, and the band that holds its rows."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..formula import Expr, as_expr, to_latex, to_text
from ..formula.symbols import spellings_of
from ..models.sample import formula_node
from ..physics import InputError, pipe
from ..runtime import predictor
from ..schema import Dataset
from ..study import FitResult, Scheduler, make_spec, prepare, run_fit
from .rows import CampaignRows

LEAST_SQUARES, HELD = "power", "power-ridge"  # the second holds exponents that the rows do not determine
INSERTS, PLAIN_TUBE = "inserts", "plain tube"
SHARE = 0.95  # of the rows that "within ±x%" holds
STEADY_PR = 1.6  # rows whose Pr differ by a smaller factor cannot show its exponent
POOR = 8.0  # percent: a law whose band is wider than this is also tried in two ranges of Re
LEFT_OUT = 0.06  # in the logarithm
SETTLED = 8000.0  # the Re past which no row is in transition
FEWEST_IN_A_RANGE = 3  # rows of each tube, on average


@dataclass(frozen=True)
class JournalCorrelation:
    name: str  # of the quantity
    of: str  # INSERTS, PLAIN_TUBE or one tube's label
    expr: Expr  # with its numbers as they are printed
    ranges: dict[str, list[float]]
    units: dict[str, str]
    levels: dict[str, list[str]]  # of each text input
    tubes: np.ndarray  # of its rows
    measured: np.ndarray
    predicted: np.ndarray
    cv_mape: float | None  # on left-out geometries
    note: str

    @property
    def errors(self) -> np.ndarray:
        return 100 * np.abs(self.predicted / self.measured - 1)

    @property
    def mape(self) -> float:
        return float(self.errors.mean())

    @property
    def within_percent(self) -> float:
        """The narrowest band, in whole or half percent, that holds SHARE of the rows."""
        band = float(np.quantile(self.errors, SHARE, method="higher"))
        return max(math.ceil(2 * band) / 2, 0.5) if band < 5 else float(math.ceil(band))

    @property
    def share(self) -> float:
        return float(np.mean(self.errors <= self.within_percent))

    @property
    def text(self) -> str:
        return f"{self.name} = {to_text(self.expr)}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "of": self.of,
            "text": self.text,
            "formula": to_text(self.expr),
            "latex": to_latex(self.expr, spellings_of(self.expr.names("input"))),
            "ranges": self.ranges,
            "units": self.units,
            "rows": len(self.measured),
            "within_percent": self.within_percent,
            "share": self.share,
            "mape": self.mape,
            "max_error": float(self.errors.max()),
            "cv_mape": self.cv_mape,
            "note": self.note,
        }


def journal_correlations(
    rows: CampaignRows,
    values: Mapping[str, np.ndarray],
    trusted: Mapping[str, np.ndarray],
    Pr_exponent: float | None,
    on_each: Callable[[int, int], None],
) -> list[JournalCorrelation]:
    """For the inserts' Nu, friction and tef, and for the plain tube. `trusted` masks out each result's slips."""
    groups = {INSERTS: rows.inserts}
    if rows.dataset.inputs and all(x.values.dtype == object for x in rows.dataset.inputs):  # no size to correlate
        groups = {tube: rows.inserts & (rows.tubes == tube) for tube in rows.tube_names}
    wanted = [(name, of, tubes) for name in ("Nu", "f_darcy", "tef") if name in values for of, tubes in groups.items()]
    wanted += [(name, PLAIN_TUBE, rows.plain.rows) for name in rows.outputs]
    found = []
    for done, (name, of, tubes) in enumerate(wanted):
        on_each(done, len(wanted))
        sources = rows.outputs if name == "tef" else [name]
        among = tubes & np.all([trusted[source] for source in sources], axis=0) & (values[name] > 0)
        found += _in_one_or_two_ranges(rows, name, of, values[name], among, Pr_exponent)
    on_each(len(wanted), len(wanted))
    return found


def publish_power_laws(results: Sequence[FitResult], correlations: Sequence[JournalCorrelation]) -> None:
    """Where one law is printed for the inserts, make it the model's correlation too, which the exports give."""
    for result in results:
        printed = [law for law in correlations if (law.name, law.of) == (result.target, INSERTS)]
        if len(printed) == 1 and len(printed[0].measured) == len(result.problem.sample):
            result.short_formula = result.outcomes[_better_law(result)]
        # The fit's warning is about a formula that a campaign does not print. Each printed law has its own note.
        result.warnings = [warning for warning in result.warnings if not warning.startswith("In the correlation")]


def _in_one_or_two_ranges(
    rows: CampaignRows, name: str, of: str, values: np.ndarray, among: np.ndarray, Pr_exponent: float | None
) -> list[JournalCorrelation]:
    """No power law follows a tube through transition. Each side gets its own, where that cuts the error by a third."""
    whole = _power_law(rows, name, of, values, among, Pr_exponent)
    if whole is None or whole.within_percent <= POOR:
        return [whole] if whole else []
    Re = rows.measured.Re
    low, high = _transition(Re[among], values[among], rows.tubes[among])
    parts = [_power_law(rows, name, of, values, among & side, Pr_exponent) for side in (Re < low, Re >= high)]
    laws = [part for part in parts if part]
    if not laws or 1.5 * np.concatenate([law.errors for law in laws]).mean() > whole.mape:
        return [whole]
    between = Re[among & (Re >= low) & (Re < high)]
    if not len(between):
        return laws
    note = (
        f"Rows in transition, from Re {between.min():.0f} to {between.max():.0f}, follow no such law and are left out."
    )
    return [replace(law, note=f"{law.note} {note}".strip()) for law in laws]


def _transition(Re: np.ndarray, values: np.ndarray, tubes: np.ndarray) -> tuple[float, float]:
    """The Re below which, and the Re from which, the rows lie on straight lines in logarithms.

    Each tube has its own level. Leaving a row out between the two costs as much as missing it by LEFT_OUT.
    """
    levels = np.array([tubes == tube for tube in dict.fromkeys(tubes)], dtype=float).T
    design, logs = np.c_[levels, np.log(Re)], np.log(values)

    def gain(side: np.ndarray) -> float:
        if side.sum() < FEWEST_IN_A_RANGE * levels.shape[1]:
            return -np.inf if side.any() else 0.0
        fitted = design[side] @ np.linalg.lstsq(design[side], logs[side], rcond=None)[0]
        return float(np.sum(LEFT_OUT**2 - (fitted - logs[side]) ** 2))

    limits = np.unique(Re)
    limits = np.r_[limits[:: math.ceil(len(limits) / 100)], np.inf]
    below, above = ({limit: gain(side(Re, limit)) for limit in limits} for side in (np.less, np.greater_equal))
    pairs = [
        (low, high) for low in limits for high in limits if low == high or low < high and Re[Re < high].max() < SETTLED
    ]
    return max(pairs, key=lambda pair: below[pair[0]] + above[pair[1]])


def _power_law(
    rows: CampaignRows, name: str, of: str, values: np.ndarray, among: np.ndarray, Pr_exponent: float | None
) -> JournalCorrelation | None:
    """None where the rows are too few for a fit."""
    if not among.any():
        return None
    dataset = rows.for_fit(name, values, among, with_geometry=of == INSERTS)
    spec = make_spec(
        {
            "target": name,
            "models": [LEAST_SQUARES, HELD],
            "fix": fixed_exponents(dataset, Pr_exponent),
            "keep_all": True,
        }
    )
    try:
        problem = prepare(dataset, spec, None)
    except InputError:
        return None
    result = run_fit(problem, name, Scheduler(1))
    outcome, sample = result.outcomes[_better_law(result)], result.problem.sample
    if outcome.fitted.formula is None:
        return None

    def evaluate(expr: Expr) -> np.ndarray:
        return predictor.build(formula_node(expr))(sample.columns, len(sample))

    expr = _rounded(outcome.fitted.formula)
    expr = _rescaled(expr, float(np.exp(np.log(outcome.in_sample / evaluate(expr)).mean())))
    numeric = [entry for entry in sample.inputs if not entry.levels and entry.default is None]
    is_validated = of == INSERTS and not result.problem.geometries.in_blocks
    return JournalCorrelation(
        name=name,
        of=of,
        expr=expr,
        ranges={entry.name: [entry.low, entry.high] for entry in numeric},
        units={entry.name: entry.unit for entry in numeric if entry.unit},
        levels={entry.name: list(entry.levels) for entry in sample.inputs if entry.levels},
        tubes=rows.tubes[among][~np.any([x.is_missing for x in dataset.inputs], axis=0)],
        measured=sample.y,
        predicted=evaluate(expr),
        cv_mape=result.scores(outcome.name)["cv_mape"] if is_validated else None,
        note=_note(outcome.fitted.parameters),
    )


def _better_law(result: FitResult) -> str:
    """Plain least squares, as journals expect, unless the rows leave an exponent open and holding it costs little."""
    if LEAST_SQUARES not in result.outcomes:
        return HELD
    own, held = (result.scores(name)["cv_mape"] for name in (LEAST_SQUARES, HELD))
    is_open = bool(result.outcomes[HELD].not_determined) or own is None
    return HELD if is_open and (own is None or held < 1.5 * own) else LEAST_SQUARES


def fixed_exponents(dataset: Dataset, Pr_exponent: float | None) -> dict[str, float]:
    """That of Pr, if the user gave it or the rows cannot show it."""
    x = {entry.name: entry.values for entry in dataset.inputs}
    if "Pr" not in x or (Pr_exponent is None and x["Pr"].max() >= STEADY_PR * x["Pr"].min()):
        return {}
    return {"Pr": usual_Pr_exponent(x["Re"]) if Pr_exponent is None else Pr_exponent}


def usual_Pr_exponent(Re: np.ndarray) -> float:
    """Sieder and Tate's for laminar flow, and Dittus and Boelter's for turbulent."""
    return 1 / 3 if np.nanmedian(Re) < pipe.LAMINAR_END else 0.4


def _note(parameters: Mapping[str, Mapping[str, Any]]) -> str:
    sentences = []
    if parameters.get("Pr", {}).get("status") == "fixed":
        sentences.append(f"The exponent of Pr was fixed at {parameters['Pr']['value']:.3g}, and not fitted.")
    if loose := [name for name, found in parameters.items() if found.get("status") == "not determined"]:
        sentences.append(f"These rows do not determine the effect of {' and '.join(loose)}.")
    return " ".join(sentences)


def _rounded(expr: Expr, is_exponent: bool = False) -> Expr:
    """With three decimals in exponents, and four digits elsewhere."""
    if expr.op == "const":
        return as_expr(round(expr.value, 3) if is_exponent else float(f"{expr.value:.4g}"))
    arguments = [_rounded(part, expr.op == "pow" and place == 1) for place, part in enumerate(expr.args)]
    if expr.op == "mul" and arguments[1].op == "pow" and arguments[1].args[1].value == 0:
        return arguments[0]
    return Expr(expr.op, tuple(arguments), expr.value)


def _rescaled(expr: Expr, factor: float) -> Expr:
    """The leading constant makes up for the rounding of the exponents."""
    if expr.op == "const":
        return as_expr(float(f"{factor * expr.value:.4g}"))
    return Expr("mul", (_rescaled(expr.args[0], factor), expr.args[1])) if expr.op == "mul" else expr
