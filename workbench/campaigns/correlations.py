"""Correlations as journals print them: a power law, its ranges, and the band that holds its rows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..formula import Expr, as_expr, to_latex, to_text
from ..formula.symbols import spellings_of
from ..models.sample import formula_node
from ..physics import InputError, pipe
from ..runtime import predictor
from ..schema import Dataset
from ..study import FitSpec, Scheduler, prepare, run_fit
from .rows import CampaignRows

POWER_LAW = "power-ridge"
INSERTS, PLAIN_TUBE = "inserts", "plain tube"
SHARE = 0.95  # of the rows that "within ±x%" holds
STEADY_PR = 1.6  # rows whose Pr differ by a smaller factor cannot show its exponent
POOR = 0.10  # a law whose band is wider than this is also tried in two ranges of Re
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


def _in_one_or_two_ranges(
    rows: CampaignRows, name: str, of: str, values: np.ndarray, among: np.ndarray, Pr_exponent: float | None
) -> list[JournalCorrelation]:
    """No power law follows a tube through transition. Two are given where they cut the error by a third."""
    whole = _power_law(rows, name, of, values, among, Pr_exponent)
    if whole is None:
        return []
    Re = rows.measured.Re
    limit = _best_limit(Re[among], values[among], rows.tubes[among]) if whole.within_percent > 100 * POOR else None
    if limit is None:
        return [whole]
    parts = [_power_law(rows, name, of, values, among & side, Pr_exponent) for side in (Re < limit, Re >= limit)]
    laws = [part for part in parts if part]
    is_better = len(laws) == 2 and 1.5 * np.concatenate([law.errors for law in laws]).mean() < whole.mape
    return laws if is_better else [whole]


def _best_limit(Re: np.ndarray, values: np.ndarray, tubes: np.ndarray) -> float | None:
    """The Re at which two straight lines in logarithms, each with a level for every tube, fit best."""
    levels = np.array([tubes == tube for tube in set(tubes)], dtype=float).T
    design, logs = np.c_[levels, np.log(Re)], np.log(values)

    def misfit(side: np.ndarray) -> float:
        fitted = design[side] @ np.linalg.lstsq(design[side], logs[side], rcond=None)[0]
        return float(np.sum((fitted - logs[side]) ** 2))

    fewest = FEWEST_IN_A_RANGE * levels.shape[1]
    ordered = np.sort(Re)
    limits = np.sqrt(ordered[1:] * ordered[:-1])[fewest - 1 : len(Re) - fewest]
    limits = limits[:: math.ceil(len(limits) / 60) or 1]
    return min(limits, key=lambda limit: misfit(Re < limit) + misfit(Re >= limit), default=None)


def _power_law(
    rows: CampaignRows, name: str, of: str, values: np.ndarray, among: np.ndarray, Pr_exponent: float | None
) -> JournalCorrelation | None:
    """None where the rows are too few for a fit."""
    if not among.any():
        return None
    dataset = rows.for_fit(name, values, among, with_geometry=of == INSERTS)
    try:
        problem = prepare(dataset, _spec(dataset, name, Pr_exponent), None)
    except InputError:
        return None
    result = run_fit(problem, name, Scheduler(1))
    outcome, sample = result.outcomes[POWER_LAW], result.problem.sample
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
        cv_mape=result.cv_mape if is_validated else None,
        note=_note(outcome.fitted.parameters),
    )


def _spec(dataset: Dataset, name: str, Pr_exponent: float | None) -> FitSpec:
    x = {entry.name: entry.values for entry in dataset.inputs}
    if Pr_exponent is None and "Pr" in x and x["Pr"].max() < STEADY_PR * x["Pr"].min():
        Pr_exponent = usual_Pr_exponent(x["Re"])
    fix = {"Pr": Pr_exponent} if "Pr" in x and Pr_exponent is not None else {}
    return FitSpec(target=name, models=[POWER_LAW], fix=fix, keep_all=True)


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
    arguments = (_rounded(part, expr.op == "pow" and place == 1) for place, part in enumerate(expr.args))
    return Expr(expr.op, tuple(arguments), expr.value)


def _rescaled(expr: Expr, factor: float) -> Expr:
    """The leading constant makes up for the rounding of the exponents."""
    if expr.op == "const":
        return as_expr(float(f"{factor * expr.value:.4g}"))
    return Expr("mul", (_rescaled(expr.args[0], factor), expr.args[1])) if expr.op == "mul" else expr
