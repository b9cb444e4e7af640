"""A problem's objective and constraints, evaluated at points of its region."""

from typing import Any, NamedTuple

import numpy as np

from ..formula import Expr, column, parse_constraint
from ..physics import InputError, unknown
from ..physics.family import CRITERIA
from ..runtime import Model
from ..runtime.fitted_output import basis_of
from ..runtime.names import find_name
from ..runtime.program import run
from ..runtime.rows import to_records
from .problems import DesignProblem
from .ranking import check_rankable
from .region import Region

Program = list[list[Any]]

EQUALITY_TOLERANCE = 1e-4  # relative
SUPPORT_RULE = "the model's support"
BUILD_RULE = "a {} that can be built"
INFEASIBLE = 1e6


class Goal(NamedTuple):
    column: str
    sign: int  # 1 to minimise, -1 to maximise


class Cap(NamedTuple):
    """An upper limit on a column."""

    column: str
    limit: float


class Rule(NamedTuple):
    """left <= right, or left == right."""

    text: str
    left: Program
    relation: str
    right: Program

    def excess(self, answer: dict[str, np.ndarray], rows: int) -> np.ndarray:
        """By what share the rule is broken. It holds where this is at most zero."""
        left = run(self.left, answer) + np.zeros(rows)
        right = run(self.right, answer) + np.zeros(rows)
        # Against zero there is no size to compare with, so the excess stays as it is.
        size = np.where((left == 0) | (right == 0), 1.0, np.maximum(np.abs(left), np.abs(right)))
        gap = (left - right) / size
        return np.abs(gap) - EQUALITY_TOLERANCE if self.relation == "==" else gap - 1e-12


class Landscape:
    """Evaluates points of the region, and remembers the best feasible one that any method has visited."""

    def __init__(self, model: Model, problem: DesignProblem) -> None:
        self.model = model
        self.problem = problem
        self.region = Region(model, problem.bounds, clipped=not problem.extrapolate)
        if not self.region.spans:
            raise InputError("Every input is fixed, so there is nothing to optimise. Give a range, as in p_d=0.5:1.5.")
        probe = self._predict(np.zeros((1, len(self.region.spans))))
        self.columns = [name for name, values in probe.items() if values.dtype != object]
        self.uses_unfitted = False  # an objective or constraint rests on the family's correlation, not on the fit
        self.rules = []
        for text in problem.constraints:
            for left, relation, right in parse_constraint(text):
                self.rules.append(Rule(text, self._program(left), relation, self._program(right)))
        self.names = [rule.text for rule in self.rules]
        self.names += [BUILD_RULE.format(limit.name) for limit in self.region.limits] + [SUPPORT_RULE]
        self.ever_met = np.zeros(len(self.names), dtype=bool)
        self.aim(Goal(self.columns[0], 1))

    def _predict(self, points: np.ndarray) -> dict[str, np.ndarray]:
        return self.model.predict_columns(self.region.inputs(points))

    def designs(self, points: list[np.ndarray]) -> list[dict[str, Any]]:
        """The whole prediction at each point."""
        return to_records(self._predict(np.array(points)))

    def find_column(self, name: str) -> str:
        found = find_name(name, self.columns)
        if found is None:
            if name in CRITERIA:
                check_rankable(self.model.name, self.model)
            raise unknown("input or output", name, [key for key in self.columns if not key.endswith(("_low", "_high"))])
        if self.model.fits and found in self.model.derived and basis_of(found) & self.model.unfitted:
            self.uses_unfitted = True
        return found

    def _as_ratio(self, node: Expr) -> Expr:
        """p/d as the input p_d."""
        is_quotient = node.op == "div" and all(arg.op == "param" and arg.value not in self.columns for arg in node.args)
        name = find_name("/".join(arg.value for arg in node.args), self.columns) if is_quotient else None
        return column(name) if name else node

    def _program(self, side: Expr) -> Program:
        side = side.rewrite(self._as_ratio)
        columns = {name: column(self.find_column(name)) for name in side.names("param")}
        return side.substitute("param", columns).program()

    def goal(self, name: str, sign: int) -> Goal:
        name = self.find_column(name)
        worse_end = f"{name}_high" if sign > 0 else f"{name}_low"
        return Goal(worse_end if self.problem.cautious and worse_end in self.columns else name, sign)

    def aim(self, goal: Goal, cap: Cap | None = None) -> None:
        """Start a new search."""
        self.target = goal
        self.cap = cap
        self.best: np.ndarray | None = None
        self.lowest = np.inf

    @np.errstate(all="ignore")
    def evaluate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The objective, and each constraint's relative excess."""
        answer = self._predict(points)
        excess = [rule.excess(answer, len(points)) for rule in self.rules]
        excess += [limit.shortfall(answer) for limit in self.region.limits]
        excess.append(self._unsupported(answer))
        if self.cap:
            excess.append(answer[self.cap.column] / self.cap.limit - 1)
        constraints = np.nan_to_num(np.array(excess).T, nan=1.0, posinf=1.0, neginf=-1.0)
        objective = np.nan_to_num(self.target.sign * answer[self.target.column], nan=INFEASIBLE)
        self.ever_met |= (constraints[:, : len(self.names)] <= 0).any(axis=0)
        allowed = np.where((constraints <= 0).all(axis=1), objective, np.inf)
        if allowed.min() < self.lowest:
            self.best = np.clip(points[allowed.argmin()], 0, 1)
            self.lowest = float(allowed.min())
        return objective, constraints

    def _unsupported(self, answer: dict[str, np.ndarray]) -> np.ndarray:
        invalid = np.isnan(answer[self.model.outputs[0]])
        if self.problem.extrapolate:
            return np.where(invalid, 1.0, -1.0)
        # The distance leads a search back to the data, which the label alone would not.
        on_their_own = [fit for fit in self.model.fits if not (fit.uses_prior or fit.prior_ranges)]
        estimates = [fit.estimate(answer, len(invalid)) for fit in on_their_own]
        excesses = [estimate.distance - fit.radius for estimate, fit in zip(estimates, on_their_own, strict=True)]
        beyond = np.max(excesses, axis=0) if excesses else np.full(len(invalid), -1.0)
        outside = (answer["support"] == "extrapolation") & (beyond <= 0)
        if estimates and np.any(self.model.comparison.in_another_fluid(answer)):  # no geometry can cure that
            outside &= ~np.all([estimate.on_data for estimate in estimates], axis=0)
        if self.uses_unfitted:
            outside |= answer["published_support"] == "extrapolation"
        return np.where(invalid | outside, 1.0, beyond)

    def merit(self, points: np.ndarray) -> np.ndarray:
        """Orders points: the feasible by their objective, then the others by how far they miss."""
        objective, constraints = self.evaluate(points)
        missed = np.maximum(constraints, 0).sum(axis=1)
        return np.where(missed > 0, 1000 + 1000 * missed, np.arcsinh(objective))

    def why_empty(self) -> InputError:
        """The error of a search that found no feasible point."""
        never_met = [name for name, met in zip(self.names, self.ever_met, strict=True) if not met]
        if never_met:
            blamed = never_met[:1]
            cause = f"no point within the bounds satisfies {never_met[0]}"
        else:
            blamed = self.names
            cause = f"no point satisfies all of: {'; '.join(self.names)}"
        can_lift = SUPPORT_RULE in blamed and not self.problem.extrapolate
        cure = " --extrapolate lifts the limit on support." if can_lift else ""
        return InputError(f"The feasible region is empty: {cause}.{cure}")
