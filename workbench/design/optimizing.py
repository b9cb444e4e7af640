"""Find the best inputs of a model under constraints, or the front of heat transfer against friction."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from ..formula import Expr, column, parse_constraint
from ..physics import InputError, unknown
from ..physics.family import OUTPUTS
from ..runtime import Model
from ..runtime.model import basis_of, weakest_support
from ..runtime.names import find_name
from ..runtime.program import run
from ..runtime.rows import to_records
from ..runtime.space import DATA_RADIUS
from .problems import DesignProblem
from .region import Region, read_number
from .sqsd import penalised_sqsd

FIRST_SAMPLE = 2048
POPULATION = 60
FRONT_POINTS = 12
EQUALITY_TOLERANCE = 1e-4  # relative
SQSD_MARGIN = 1e-4  # a penalty ends just outside a constraint, so SQSD aims this far inside
SUPPORT_RULE = "the model's support"
INFEASIBLE = 1e6


class Goal(NamedTuple):
    column: str
    sign: int  # 1 to minimise, -1 to maximise


class Landscape:
    """Evaluates points of the region, and remembers the best feasible one that any method has visited."""

    def __init__(self, model: Model, problem: DesignProblem) -> None:
        self.model, self.problem = model, problem
        self.region = Region(model, problem.bounds, clipped=not problem.extrapolate)
        if not self.region.spans:
            raise InputError("Every input is fixed, so there is nothing to optimise. Give a range, as in p_d=0.5:1.5.")
        probe = model.predict_columns(self.region.inputs(np.zeros((1, len(self.region.spans)))))
        self.columns = [name for name, values in probe.items() if values.dtype != object]
        self.uses_unfitted = False  # an objective or constraint rests on the family's correlation, not on the fit
        self.rules = [
            (text, self._program(left), relation, self._program(right))
            for text in problem.constraints
            for left, relation, right in parse_constraint(text)
        ]
        self.names = [*(rule[0] for rule in self.rules), SUPPORT_RULE]
        self.ever_met = np.zeros(len(self.names), dtype=bool)
        self.aim(Goal(self.columns[0], 1))

    def find_column(self, name: str) -> str:
        found = find_name(name, self.columns)
        if found is None:
            raise unknown("input or output", name, [key for key in self.columns if not key.endswith(("_low", "_high"))])
        fitted = [fit.target for fit in self.model.fits]
        if fitted and found in OUTPUTS and found not in fitted and basis_of(found) & self.model.unfitted:
            self.uses_unfitted = True
        return found

    def _as_ratio(self, node: Expr) -> Expr:
        """p/d as the input p_d."""
        is_quotient = node.op == "div" and all(arg.op == "param" and arg.value not in self.columns for arg in node.args)
        name = find_name("/".join(arg.value for arg in node.args), self.columns) if is_quotient else None
        return column(name) if name else node

    def _program(self, side: Expr) -> list[list[Any]]:
        side = side.rewrite(self._as_ratio)
        return side.substitute(
            "param", {name: column(self.find_column(name)) for name in side.names("param")}
        ).program()

    def goal(self, name: str, sign: int) -> Goal:
        name = self.find_column(name)
        end = f"{name}_{'high' if sign > 0 else 'low'}"
        return Goal(end if self.problem.cautious and end in self.columns else name, sign)

    def aim(self, goal: Goal, cap: tuple[str, float] | None = None) -> None:
        """Start a new search. `cap` is an upper limit on one more column."""
        self.target, self.cap = goal, cap
        self.best: np.ndarray | None = None
        self.lowest = np.inf

    @np.errstate(all="ignore")
    def evaluate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The objective, and each constraint's relative excess."""
        answer = self.model.predict_columns(self.region.inputs(points))
        excess = []
        for _, left, relation, right in self.rules:
            a, b = (run(side, answer) + np.zeros(len(points)) for side in (left, right))
            # Against zero there is no size to compare with, so the excess stays as it is.
            gap = (a - b) / np.where((a == 0) | (b == 0), 1.0, np.maximum(np.abs(a), np.abs(b)))
            excess.append(np.abs(gap) - EQUALITY_TOLERANCE if relation == "==" else gap - 1e-12)
        excess.append(self._unsupported(answer))
        excess += [answer[self.cap[0]] / self.cap[1] - 1] if self.cap else []
        constraints = np.nan_to_num(np.array(excess).T, nan=1.0, posinf=1.0, neginf=-1.0)
        objective = np.nan_to_num(self.target.sign * answer[self.target.column], nan=INFEASIBLE)
        self.ever_met |= (constraints[:, : len(self.names)] <= 0).any(axis=0)
        allowed = np.where((constraints <= 0).all(axis=1), objective, np.inf)
        if allowed.min() < self.lowest:
            self.best, self.lowest = np.clip(points[allowed.argmin()], 0, 1), float(allowed.min())
        return objective, constraints

    def _unsupported(self, answer: dict[str, np.ndarray]) -> np.ndarray:
        invalid = np.isnan(answer[self.model.outputs[0]])
        if self.problem.extrapolate:
            return np.where(invalid, 1.0, -1.0)
        distances = [fit.estimate(answer, len(invalid)).distance for fit in self.model.fits if not fit.uses_prior]
        beyond = np.max(distances, axis=0) - DATA_RADIUS if distances else np.full(len(invalid), -1.0)
        outside = (answer["support"] == "extrapolation") & (beyond <= 0)
        if self.uses_unfitted:
            outside |= answer["published_support"] == "extrapolation"
        return np.where(invalid | outside, 1.0, beyond)

    def merit(self, points: np.ndarray) -> np.ndarray:
        """Orders points: the feasible by their objective, then the others by how far they miss."""
        objective, constraints = self.evaluate(points)
        missed = np.maximum(constraints, 0).sum(axis=1)
        return np.where(missed > 0, 1000 + 1000 * missed, np.arcsinh(objective))


def optimize(model: Model, problem: DesignProblem) -> dict[str, Any]:
    if [bool(problem.maximize), bool(problem.minimize)].count(True) != 1 and not problem.front:
        raise InputError("Give one of --maximize OUTPUT, --minimize OUTPUT or --front.")
    land = Landscape(model, problem)
    rng = np.random.default_rng(problem.seed)
    pool = np.vstack([land.region.tested(rng), land.region.sample(FIRST_SAMPLE, rng)])
    if problem.front:
        return _front(land, pool)
    name = str(problem.maximize or problem.minimize)
    land.aim(land.goal(name, -1 if problem.maximize else 1))
    design, name = _records(land, [_search(land, pool)])[0], land.find_column(name)
    return {
        "objective": name,
        "goal": "maximize" if problem.maximize else "minimize",
        **{key: design.get(name + end) for key, end in (("value", ""), ("low", "_low"), ("high", "_high"))},
        "inputs": {spec.name: design[spec.name] for spec in model.inputs},
        "support": weakest_support(design) if land.uses_unfitted else design["support"],
        "prediction": design,
        "method": problem.method,
        "warnings": _warnings(land, [design]),
    }


def _search(land: Landscape, pool: np.ndarray) -> np.ndarray:
    ranked = pool[np.argsort(land.merit(pool), kind="stable")]
    {"evolution": _evolve, "optuna": _sample_with_optuna, "sqsd": _descend}[land.problem.method](land, ranked)
    if land.best is not None:
        return land.best
    never = [name for name, met in zip(land.names, land.ever_met, strict=True) if not met]
    cause = (
        f"no point within the bounds satisfies {never[0]}"
        if never
        else f"no point satisfies all of: {'; '.join(land.names)}"
    )
    blames_support = SUPPORT_RULE in (never[:1] or land.names) and not land.problem.extrapolate
    raise InputError(
        f"The feasible region is empty: {cause}.{' --extrapolate lifts the limit on support.' * blames_support}"
    )


def _evolve(land: Landscape, ranked: np.ndarray) -> None:
    # Half are the best of the first sample, and half are spread through it, to keep other basins alive.
    half = POPULATION // 2
    population = np.vstack([ranked[:half], ranked[half :: len(ranked) // POPULATION][:half]])
    differential_evolution(
        lambda points: land.merit(points.T),
        [(-0.02, 1.02)] * ranked.shape[1],  # overshoot is clipped, which lets a bound be hit exactly
        init=population,
        maxiter=600,
        tol=1e-8,
        atol=1e-10,
        recombination=0.9,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=land.problem.seed,
    )


def _sample_with_optuna(land: Landscape, ranked: np.ndarray) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    names = [str(axis) for axis in range(ranked.shape[1])]
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=land.problem.seed))
    for point in ranked[:10]:
        study.enqueue_trial(dict(zip(names, point.tolist(), strict=True)))
    study.optimize(
        lambda trial: land.merit(np.array([[trial.suggest_float(name, 0, 1) for name in names]]))[0],
        land.problem.trials,
    )


def _descend(land: Landscape, ranked: np.ndarray) -> None:
    start, spans = (ranked[0].copy(), {span.name: i for i, span in enumerate(land.region.spans) if not span.levels})
    for name, value in land.problem.start.items():
        if name not in spans:
            raise InputError(f"start: {unknown('free input', name, spans)}")
        unit = next(spec.unit for spec in land.model.inputs if spec.name == name)
        start[spans[name]] = np.nan_to_num(
            land.region.spans[spans[name]].shares(np.array(read_number(name, value, unit)))
        )
    size = abs(land.evaluate(ranked[:1])[0][0]) or 1.0

    def with_bounds(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        objective, constraints = land.evaluate(points)
        return objective / size, np.hstack([constraints + SQSD_MARGIN / 2, -points, points - 1])

    penalised_sqsd(with_bounds, np.clip(start, 0, 1))


def _front(land: Landscape, pool: np.ndarray) -> dict[str, Any]:
    """The most heat transfer under each of a series of limits on friction."""
    problem, outputs = land.problem, land.model.outputs
    heat = problem.maximize or next((name for name in ("Nu_ratio", "Nu") if name in outputs), None)
    cost = problem.minimize or next(
        (name for name in ("f_ratio", "f_darcy", "f_fanning", "dp") if name in outputs), None
    )
    if not heat or not cost:
        raise InputError(
            "--front needs two outputs. Name them with --maximize and --minimize, or add a model with --with."
        )
    gain, loss = land.goal(heat, -1), land.goal(cost, 1)
    points = []
    for goal in (loss, gain):
        land.aim(goal)
        points.append(_search(land, pool))
    least, most = (design[loss.column] for design in _records(land, points))
    if least <= 0:
        raise InputError(f"--front needs {loss.column} to be positive.")
    for limit in np.geomspace(least, most, FRONT_POINTS)[1:-1] if most > least * 1.001 else ():
        land.aim(gain, (loss.column, limit))
        points.append(_search(land, np.vstack([*points, pool])))
    front: list[dict[str, Any]] = []
    for design in sorted(_records(land, points), key=lambda design: (design[loss.column], -design[gain.column])):
        if not front or design[gain.column] > front[-1][gain.column] + 1e-6 * abs(design[gain.column]):
            front.append(design)
    objectives = [land.find_column(heat), land.find_column(cost)]
    return {"objectives": objectives, "front": front, "method": problem.method, "warnings": _warnings(land, front)}


def _records(land: Landscape, points: list[np.ndarray]) -> list[dict[str, Any]]:
    return to_records(land.model.predict_columns(land.region.inputs(np.array(points))))


def _warnings(land: Landscape, designs: list[dict[str, Any]]) -> list[str]:
    notes = [part for design in designs for part in design["note"].split("; ") if part]
    if land.problem.method == "sqsd" and any("xgboost" in fit.document["model"] for fit in land.model.fits):
        notes.append("trees have no slope for SQSD to follow, so use another --method, or a formula by --candidate")
    return list(dict.fromkeys(notes))
