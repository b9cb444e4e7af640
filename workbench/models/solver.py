"""Least squares for any formula, from the user's starting values or from none."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np
from scipy.optimize import least_squares

from ..formula import Expr
from ..formula.derivatives import Differentiable
from ..physics import InputError
from .sample import Sample

HUGE = 1e100  # stands in for a residual that is not finite, so that the step is refused
SEARCH_ROWS = 400
DRAWS = 400
DESCENTS = 24
AGREEING_DESCENTS = 5
CAUCHY_WIDTH = 2.385  # in standard deviations; keeps 95% of the efficiency on normal errors
MAD_TO_DEVIATION = 1.4826


@dataclass(frozen=True)
class Controls:
    start: Mapping[str, float] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    robust: bool = False
    search: bool = True  # off, it only descends from `start`
    steps: int = 3000
    seed: int = 0


class Objective:
    """Weighted residuals of a formula on a sample, as a function of its parameters."""

    def __init__(self, expr: Expr, sample: Sample, bounds: Mapping[str, tuple[float, float]]) -> None:
        self.expr, self.sample = expr, sample
        self.names = expr.names("param")
        self.function = Differentiable(expr, self.names, sample.columns, len(sample))
        self.roots = np.sqrt(sample.weights)
        self.in_logs = sample.loss == "log"
        self.goal = np.log(sample.y) if self.in_logs else sample.y
        self.low, self.high = np.array([bounds.get(name, (-np.inf, np.inf)) for name in self.names]).reshape(-1, 2).T
        self.linear = np.isin(self.names, linear_parameters(expr))

    def residuals(self, theta: np.ndarray) -> np.ndarray:
        value = self.function.value(theta)
        residuals = ((np.log(value) if self.in_logs else value) - self.goal) * self.roots
        return np.where(np.abs(residuals) < HUGE, residuals, HUGE)

    def jacobian(self, theta: np.ndarray) -> np.ndarray:
        factor = self.roots / self.function.value(theta) if self.in_logs else self.roots
        matrix = self.function.jacobian(theta) * factor[:, None]
        return np.where(np.isfinite(matrix), matrix, 0.0)

    def cost(self, theta: np.ndarray) -> float:
        residuals = self.residuals(theta)
        return float(residuals @ residuals)

    def with_linear_solved(self, theta: np.ndarray) -> np.ndarray:
        """The same point, with the best values of the parameters that enter linearly."""
        trial = np.where(self.linear, 0.0, theta)
        scale = self.roots / self.sample.y if self.in_logs else self.roots
        basis = self.function.jacobian(trial)[:, self.linear] * scale[:, None]
        rest = (self.sample.y - self.function.value(trial)) * scale
        norms = np.abs(basis).max(axis=0)
        if not (norms.size and np.isfinite(norms).all() and norms.all() and np.isfinite(rest).all()):
            return np.clip(theta, self.low, self.high)
        trial[self.linear] = np.linalg.lstsq(basis / norms, rest, rcond=None)[0] / norms
        return np.clip(trial, self.low, self.high)

    def descend(self, theta: np.ndarray, steps: int, tolerance: float = 1e-14) -> np.ndarray:
        theta = np.clip(theta, self.low, self.high)
        if not steps or self.cost(theta) >= HUGE**2:
            return theta
        if self.in_logs and self.linear.any():
            # A coefficient's logarithm trades off linearly with the exponents beside it.
            theta = self._minimise(theta, self.linear & (theta != 0), min(steps, 60), 1e-10)
        return self._minimise(theta, np.zeros_like(self.linear), steps, tolerance)

    def _independent(self, theta: np.ndarray) -> np.ndarray:
        """False for a parameter that those before it can stand in for. Left free, it would drift without limit."""
        independent = np.zeros(len(theta), dtype=bool)
        for point in (theta, theta * 1.1 + 0.05):
            matrix = self.jacobian(point)
            own = np.abs(np.diag(np.linalg.qr(matrix / (np.linalg.norm(matrix, axis=0) + 1e-300), mode="r")))
            independent[: len(own)] |= own > 1e-11
            if independent.all():
                break
        return independent

    def _minimise(self, theta: np.ndarray, logged: np.ndarray, steps: int, tolerance: float) -> np.ndarray:
        free = self._independent(theta)
        if not free.any():
            return theta
        low, high, signs = self.low[free], self.high[free], np.sign(theta[free])
        logged = logged[free] & np.isinf(low) & np.isinf(high)

        def natural(z: np.ndarray) -> np.ndarray:
            point = theta.copy()
            point[free] = np.where(logged, signs * np.exp(z), z)
            return point

        def jacobian(z: np.ndarray) -> np.ndarray:
            point = natural(z)
            return self.jacobian(point)[:, free] * np.where(logged, point[free], 1.0)

        try:
            found = least_squares(
                lambda z: self.residuals(natural(z)),
                np.where(logged, np.log(np.abs(theta[free])), theta[free]),
                jacobian,
                bounds=(low, high),
                method="lm" if np.isinf([low, high]).all() else "trf",
                x_scale="jac",
                ftol=tolerance,
                xtol=tolerance,
                gtol=1e-15,
                max_nfev=steps,
            )
        except (ValueError, np.linalg.LinAlgError):  # the Jacobian overflowed on the way
            return theta
        end = natural(found.x)
        return end if np.isfinite(end).all() and self.cost(end) <= self.cost(theta) else theta


@dataclass(frozen=True)
class Solution:
    objective: Objective
    theta: np.ndarray
    cost: float

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.objective.names, self.theta.tolist(), strict=True))

    @property
    def expr(self) -> Expr:
        return self.objective.expr.substitute("param", self.values)


def linear_parameters(expr: Expr) -> list[str]:
    """A set of parameters in which the formula is linear, all at once."""
    nodes = expr.nodes()

    def is_linear(names: list[str]) -> bool:
        degrees: dict[int, int] = {}
        for node in nodes:
            inner = [degrees[id(arg)] for arg in node.args]
            if not inner:
                degree = int(node.op == "param" and node.value in names)
            elif node.op in ("add", "sub", "neg"):
                degree = max(inner)
            elif node.op == "mul" or (node.op == "div" and not inner[1]):
                degree = sum(inner)
            else:
                degree = 2 * any(inner)
            degrees[id(node)] = degree
        return degrees[id(expr)] <= 1

    chosen: list[str] = []
    for name in expr.names("param"):
        if is_linear([*chosen, name]):
            chosen.append(name)
    return chosen


def robust_weights(residuals: np.ndarray) -> np.ndarray:
    """Cauchy weights, which shrink an outlier's pull without dropping it."""
    deviation = MAD_TO_DEVIATION * np.median(np.abs(residuals))
    return 1 / (1 + (residuals / (CAUCHY_WIDTH * deviation)) ** 2) if deviation else np.ones(len(residuals))


@np.errstate(all="ignore")
def solve(expr: Expr, sample: Sample, controls: Controls) -> Solution:
    objective = Objective(expr.substitute("param", controls.fixed), sample, controls.bounds)
    theta = np.array([controls.start.get(name, 0.0) for name in objective.names])
    if objective.names:
        theta = objective.descend(_search(objective, controls) if controls.search else theta, controls.steps)
    if objective.cost(theta) >= HUGE**2:
        kind = "positive" if objective.in_logs else "finite"
        cure = ", or use --loss absolute" if objective.in_logs else ""
        raise InputError(f"The formula is not {kind} on every row for any values tried. Give --start{cure}.")
    for _ in range(30 if controls.robust and objective.names else 0):
        residuals = objective.residuals(theta) / objective.roots * np.sqrt(sample.weights)
        weighted = replace(sample, weights=sample.weights * robust_weights(residuals))
        objective = Objective(objective.expr, weighted, controls.bounds)
        previous, theta = theta, objective.descend(theta, 100)
        if np.allclose(previous, theta, rtol=1e-7, atol=0):
            break
    return Solution(objective, theta, objective.cost(theta))


def _search(whole: Objective, controls: Controls) -> np.ndarray:
    """The best of several descents. Among equal fits the earliest wins, and the user's start is first."""
    objective = Objective(whole.expr, whole.sample.at_most(SEARCH_ROWS, controls.seed), controls.bounds)
    given = np.array([controls.start.get(name, np.nan) for name in objective.names])
    negligible = 1e-22 * float(np.sum((objective.goal * objective.roots) ** 2))
    simple = np.where(np.isnan(given), 0.0, given)
    exact = objective.descend(objective.with_linear_solved(simple), 200)
    if _is_log_linear(objective, exact):
        return exact
    best, lowest, agreeing = exact, np.inf, 0
    careful = list(_careful_starts(objective, given, controls))
    for count, start in enumerate(chain(careful, _random_starts(objective, given, controls.seed))):
        theta = objective.descend(start, controls.steps if count < len(careful) else 150, 1e-11)
        cost = objective.cost(theta)
        if cost < lowest * (1 - 1e-6) - negligible:
            best, lowest, agreeing = theta, cost, 0
        agreeing += count >= len(careful) and cost < min(lowest * (1 + 1e-6) + negligible, HUGE)
        if agreeing >= AGREEING_DESCENTS:
            break
    return best


def _is_log_linear(objective: Objective, theta: np.ndarray) -> bool:
    """Whether the problem is linear, or linear in logarithms, and so has one minimum."""
    if objective.cost(theta) >= HUGE:
        return False
    if not objective.in_logs:
        return bool(objective.linear.all())
    points = theta, theta * 1.1 + np.where(objective.linear, 0.0, 0.05)
    here, there = (objective.jacobian(point) * np.where(objective.linear, point, 1.0) for point in points)
    return bool(here.any() and np.allclose(here, there, rtol=1e-9, atol=1e-12))


def _careful_starts(objective: Objective, given: np.ndarray, controls: Controls) -> Iterator[np.ndarray]:
    missing = np.isnan(given)
    if not missing.any():
        yield given
    for guess in (1.0, 0.3, -0.3) if missing.any() else (0.0,):
        yield objective.with_linear_solved(np.where(missing, guess, given))
    if missing.any() and not objective.in_logs and objective.sample.y.min() > 0:
        in_logs = Objective(objective.expr, replace(objective.sample, loss="log"), controls.bounds)
        yield in_logs.descend(in_logs.with_linear_solved(np.where(missing, 0.0, given)), 100)


def _random_starts(objective: Objective, given: np.ndarray, seed: int) -> Iterator[np.ndarray]:
    """The most promising of many draws: around the user's values, or on the scales that the data suggest."""
    rng = np.random.default_rng(seed)
    shape = (DRAWS, len(given))
    columns = [objective.sample.columns[name] for name in objective.expr.names("input")]
    seen = rng.choice(np.concatenate(columns or [np.ones(1)]), shape)
    signs = rng.choice([1.0, 1.0, -1.0], shape)
    kinds = [
        rng.uniform(-1.5, 1.5, shape),
        signs * 10 ** rng.uniform(-1, 1, shape),
        signs * 10 ** rng.uniform(-5, 5, shape),
        seen * rng.choice([1.0, 1.0, 0.1], shape),
        signs * 10 ** rng.uniform(-1, 1, shape) / np.where(seen == 0, 1.0, seen),
    ]
    # Half of the draws take every parameter from one kind, as in a sum of like terms.
    choice = rng.integers(len(kinds), size=shape)
    choice[::2] = choice[::2, :1]
    draws = np.choose(choice, kinds)
    between = objective.low + rng.random(shape) * (objective.high - objective.low)
    draws = np.where(np.isfinite(between), between, draws)
    around = given * 10 ** (rng.normal(size=shape) * rng.uniform(0, 1, (DRAWS, 1)))
    starts = [objective.with_linear_solved(draw) for draw in np.where(np.isnan(given), draws, around)]
    order = np.argsort([objective.cost(start) for start in starts], kind="stable")
    # Spread over the ranking, since the very best draws tend to share one basin.
    yield from (starts[order[rank + rank * rank // 4]] for rank in range(DESCENTS))
