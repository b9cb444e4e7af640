"""What a fit returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .. import __version__
from ..formula import to_latex
from ..models.prior import Prior
from ..models.sample import percent_errors
from ..runtime import Fit, Model
from .documents import Documents
from .ground import Ground
from .outcome import FAILED, Outcome, deviations
from .problem import Problem

THIN_EVIDENCE = 3  # geometries for each geometric input


@dataclass(repr=False)
class FitResult:
    name: str
    problem: Problem
    outcomes: dict[str, Outcome]
    best: str
    folds: list[np.ndarray]
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # those warnings that are about tracking, and not the fit
    outliers: list[dict[str, Any]] = field(default_factory=list)  # suspect rows; `problem` lacks those set aside
    outer: dict[str, float] | None = None
    study: str | None = None
    run_id: str | None = None
    folder: str | None = None
    report: str | None = None
    prior: Prior | None = None  # the user's own
    offset: dict[str, Any] | None = None  # of the rows from that prior
    baseline: dict[str, Any] | None = None  # the user's plain tube, as runtime/baseline.py reads it
    label_offsets: list[dict[str, Any]] = field(default_factory=list)  # between labelled rigs or campaigns
    short_formula: Outcome | None = None  # the correlation for publishing
    choice: str = ""  # why the winner won
    score_caveats: list[str] = field(default_factory=list)  # what the left-out error does not cover

    def __repr__(self) -> str:
        scores = self.scores(self.best)
        error = f"{scores['cv_mape']:.3g}% left out" if self.folds else f"{scores['fit_mape']:.3g}% on the fitted rows"
        return f"<Fit of {self.target} to {len(self.problem.sample)} rows: {self.best}, {error}>"

    @property
    def target(self) -> str:
        return self.problem.sample.target

    @property
    def winner(self) -> Outcome:
        return self.outcomes[self.best]

    @property
    def formula(self) -> str | None:
        return self.winner.formula

    @property
    def parameters(self) -> dict[str, dict[str, Any]]:
        return self.winner.fitted.parameters

    @property
    def cv_mape(self) -> float | None:
        return self.scores(self.best)["cv_mape"]

    @property
    def coverage(self) -> float | None:
        return self.winner.interval.coverage

    @property
    def geometry_count(self) -> int:
        return len(np.unique(self.problem.sample.groups[self.problem.scored]))

    @property
    def validation(self) -> str:
        description = self.problem.geometries.description
        if self.problem.simulated.any():
            measured = description if self.problem.geometries.in_blocks else f"{self.geometry_count} geometries"
            description = f"CFD rows as the prior, and measured rows of {measured}"
        if not self.folds:
            return f"not validated ({description})"
        how = (
            "each left out in turn"
            if len(self.folds) == self.geometry_count
            else f"left out in {len(self.folds)} folds"
        )
        return f"{description}, {how}" + "; the score does not cover the screening of columns" * bool(
            self.problem.screened
        )

    def statistics(self, predicted: np.ndarray | None, rows: Any = True) -> dict[str, float | None] | None:
        scored = self.problem.scored & rows
        return None if predicted is None else deviations(predicted[scored], self.problem.sample.y[scored])

    def scores(self, name: str) -> dict[str, Any]:
        outcome = self.outcomes[name]
        left_out, own = (self.statistics(values) or {} for values in (outcome.left_out, outcome.in_sample))
        return {
            "model": name,
            "cv_mape": left_out.get("mean"),
            "cv_max": left_out.get("max"),
            "fit_mape": own["mean"],
            "coverage": outcome.interval.coverage,
            "formula": outcome.formula,
        }

    @cached_property
    def leaderboard(self) -> list[dict[str, Any]]:
        rows = [self.scores(name) for name in self.outcomes]
        return sorted(rows, key=lambda row: round(row["cv_mape" if self.folds else "fit_mape"], 9))

    @property
    def front(self) -> list[dict[str, Any]]:
        """The symbolic search's formulas, from the better of its plain and residual runs."""
        names = [self.best, *(row["model"] for row in self.leaderboard)]
        return next((front for name in names if (front := self.outcomes[name].fitted.details.get("front"))), [])

    @cached_property
    def model(self) -> Model:
        return self.candidate(self.best)

    def candidate(self, name: str) -> Model:
        return Model(self.name, [Fit(self.document(name))])

    def predict(self, /, **inputs: Any) -> dict[str, Any]:
        return self.model.predict(**inputs)

    def correlation(self, name: str) -> dict[str, Any]:
        """A candidate that is a formula, as a paper would give it.

        Errors are in percent. `within` holds 90% of the fitted rows; `cost` is the left-out error less the winner's.
        """
        outcome, scored, error = self.outcomes[name], self.problem.scored, self.scores(name)["cv_mape"]
        deviations = np.abs(percent_errors(outcome.in_sample[scored], self.problem.sample.y[scored]))
        return {
            "model": name,
            "formula": outcome.formula,
            "latex": to_latex(outcome.fitted.formula) if outcome.fitted.formula else None,
            "parameters": outcome.fitted.parameters,
            "not_determined": outcome.not_determined,
            "ranges": {entry.name: [entry.low, entry.high] for entry in self.ground.inputs if not entry.levels},
            "within": float(np.quantile(np.nan_to_num(deviations, nan=FAILED), 0.9, method="inverted_cdf")),
            "cv_mape": error,
            "coverage": outcome.interval.coverage,
            "cost": None if self.cv_mape is None else error - self.cv_mape,
        }

    @property
    def best_formula(self) -> dict[str, Any] | None:
        """The correlation for publishing."""
        return self.correlation(self.short_formula.name) if self.short_formula else None

    @property
    def scatter(self) -> dict[str, Any] | None:
        """Standard deviations in percent, between and within geometries, about the winner or a formula."""
        ranked = [self.outcomes[row["model"]] for row in self.leaderboard]
        for outcome in filter(None, (self.winner, self.short_formula, *ranked)):
            if found := outcome.fitted.details.get("scatter"):
                return {"model": outcome.name, **found}
        return None

    @cached_property
    def _documents(self) -> Documents:
        return Documents(self.problem, self.prior)

    @property
    def ground(self) -> Ground:
        return self._documents.ground

    @property
    def gaps(self) -> list[dict[str, Any]]:
        """The stretches of Re that hold no row."""
        return self.ground.gaps

    @property
    def tied_inputs(self) -> list[list[str]]:
        """Each set of inputs that only changed together."""
        return [list(tie["exponents"]) for tie in self.ground.ties]

    def cautions(self) -> list[str]:
        """What every prediction of the model should repeat."""
        problem, count = self.problem, self.geometry_count
        notes = [problem.spec.caution] if problem.spec.caution else []
        varied = [spec.name for spec in self.ground.inputs if spec.low < spec.high]
        geometric = len(set(varied) - set(problem.sample.flow))
        if not (problem.geometries.in_blocks or self.prior) and geometric > 2 and count < THIN_EVIDENCE * geometric:
            notes.append(f"{count} designs in {geometric} variables are thin evidence, so this model is a weak guide")
        if self._documents.support["origin"] == "synthetic":
            notes.append("fitted to synthetic rows only")
        return notes + ([] if self.folds else ["not validated, so the interval is only the fit's own scatter"])

    def document(self, name: str) -> dict[str, Any]:
        """A candidate as one entry of a model file's `fits`."""
        problem, outcome, short = self.problem, self.outcomes[name], self.short_formula
        file = problem.source.replace("\\", "/").rpartition("/")[2]  # a model is passed on, and its folder is private
        return {
            **self._documents.shared(),
            **self._documents.own(outcome),
            **({"baseline": self.baseline} if self.baseline else {}),
            "notes": self.cautions(),
            "short_formula": self._documents.own(short) if short and not outcome.is_formula else None,
            "provenance": {
                "workbench": __version__,
                "data": file,
                "digest": problem.digest,
                "rows": len(problem.sample),
                "seed": problem.spec.seed,
                "sweep": problem.geometries.sweep,
                "validation": self.validation,
                "leaderboard": self.leaderboard,
                "score_caveats": self.score_caveats,
                "warnings": [text.replace(problem.source, file) for text in self.warnings if text not in self.faults],
            },
        }

    def regimes(self) -> list[dict[str, Any]]:
        """For a refit of a family's model: the mean errors before and after, in each flow regime."""
        table: list[dict[str, Any]] = []
        family = self.outcomes["refit"].fitted.family if "refit" in self.outcomes else None
        if family is None or not family.has_regimes:
            return table
        regime, old, new = family.regime(self.problem.x), self.outcomes["published"], self.outcomes["refit"]
        for name in ("laminar", "transition", "turbulent"):
            if (rows := (regime == name) & self.problem.scored).any():
                columns = {"published": old.in_sample, "refit": new.in_sample, "refit_left_out": new.left_out}
                errors = {key: (self.statistics(values, rows) or {}).get("mean") for key, values in columns.items()}
                table.append({"regime": name, "rows": int(rows.sum()), **errors})
        return table

    @property
    def regime_limits(self) -> dict[str, str] | None:
        """Whose regime limits the winner uses."""
        family = self.winner.fitted.family
        return {"whose": family.whose_limits, "note": family.limits_note} if family and family.has_regimes else None

    def to_dict(self) -> dict[str, Any]:
        """The value that `--json` prints."""
        winner, problem, refit = self.winner, self.problem, self.outcomes.get("refit")
        formula = winner.fitted.formula
        set_aside = sum(outlier["set_aside"] for outlier in self.outliers)
        return {
            **({"study": self.study} if self.study else {}),
            "target": self.target,
            "inputs": list(problem.x),
            "family": problem.sample.family.name if problem.sample.family else None,
            "rows": len(problem.sample) + set_aside,
            "skipped_rows": problem.skipped,
            "set_aside_rows": set_aside,
            "validation": self.validation,
            "best": self.best,
            "choice": self.choice,
            "leaderboard": self.leaderboard,
            "score_caveats": self.score_caveats,
            "cv_mape": self.cv_mape,
            "coverage": self.coverage,
            "outer": self.outer,
            "formula": self.formula,
            "latex": to_latex(formula) if formula else None,
            "parameters": self.parameters,
            "best_formula": self.best_formula,
            "scatter": self.scatter,
            "offset": self.offset,
            "label_offsets": self.label_offsets,
            "baseline": self.baseline,
            "regime_limits": self.regime_limits,
            "columns": problem.columns,
            "correlations": winner.fitted.details.get("correlations"),
            "statistics": {"fit": self.statistics(winner.in_sample), "left_out": self.statistics(winner.left_out)},
            "front": [{key: value for key, value in entry.items() if key != "expr"} for entry in self.front],
            "refit": {"constants": refit.fitted.parameters, "regimes": self.regimes()} if refit else None,
            "outliers": self.outliers,
            "gaps": self.gaps,
            "warnings": self.warnings,
            "notes": self.notes,
            "seed": problem.spec.seed,
            "data_digest": problem.digest,
            "run_id": self.run_id,
            "out": self.folder,
            "report": self.report,
        }
