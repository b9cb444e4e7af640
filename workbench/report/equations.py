"""A formula as a reader needs it: short steps, every symbol explained, and one point worked through."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..formula import Expr, as_expr, column, from_program, to_latex, to_text
from ..formula.simplifying import rounded, simplified
from ..formula.steps import Step, in_steps, labelled_like
from ..formula.symbols import SYMBOLS, known_as, meaning, spellings_of
from ..physics import Family
from ..runtime.program import run
from ..runtime.space import Input, indicator, numeric_columns

MOST_STEPS = 80
TRIAL_POINTS = 4000


class Variable(NamedTuple):
    """A printed formula's result or input, or the 0/1 indicator of one level of an input."""

    name: str
    symbol: str
    about: str
    span: str
    unit: str
    value: float  # at the worked point

    @property
    def is_familiar(self) -> bool:
        """Whether an engineer can use it unexplained, as Re or p/d."""
        return not self.unit and (self.symbol == self.name or "/" in self.symbol)


class Line(NamedTuple):
    name: str
    expr: Expr
    about: str
    value: float  # at the worked point
    is_needed: bool  # there

    @property
    def text(self) -> str:
        return f"{to_text(column(self.name))} = {to_text(self.expr)}"


class Equations(NamedTuple):
    """The last line gives the result."""

    result: Variable
    variables: list[Variable]
    lines: list[Line]
    spellings: dict[str, str]  # the symbol of each variable and line
    sources: list[str]

    @property
    def latex(self) -> str:
        sides = [(to_latex(side, self.spellings) for side in (column(line.name), line.expr)) for line in self.lines]
        return " \\\\\n".join(" &= ".join(both) for both in sides)


def formula_of(node: Mapping[str, Any]) -> Expr:
    """A model file's predictor as one expression. It must be a formula, or a formula times or plus another."""
    if node["kind"] == "formula":
        return from_program(node["program"])
    prior: Any = formula_of(node["prior"])
    change: Any = formula_of(node["correction"]) * from_program(node["fade"])
    return prior * np.exp(change) if node["link"] == "log" else prior + change


def traced_outputs(family: Family) -> list[Expr]:
    """A family's correlations, with the labels that its code gives to their parts."""
    x = {name: column(name) for name in family.inputs}
    return [as_expr(family.output(name, x)) for name in family.outputs if name != "tef"]


@np.errstate(all="ignore")
def equations(
    name: str,
    expr: Expr,
    *,
    unit: str,
    inputs: Sequence[Input],
    point: Mapping[str, Any],
    originals: Iterable[Expr] = (),
) -> Equations | None:
    """`expr` as it is within the inputs' ranges, worked through at `point`. None if it is too long to print.

    Its parts take their names from the same parts of `originals`.
    """
    points = _trial_points(inputs, point)
    always_zero = {spec.name: 0.0 for spec in inputs if not spec.levels and spec.low == spec.high == 0}
    expr = labelled_like(expr, originals).substitute("input", always_zero)
    expr = rounded(simplified(expr, points), points)
    values = {key: float(column[0]) for key, column in points.items()}
    used = [key for key in points if key in expr.names("input")]
    spellings = spellings_of([name, *used], {spec.name: spec.aliases for spec in inputs})
    variables = _variables(inputs, values, spellings)
    steps = in_steps(expr, name, taken={*points, *spellings, *spellings.values()})
    if len(steps) > MOST_STEPS:
        return None
    for step in steps:
        values[step.name] = float(run(step.expr.program(), values))
        spellings.setdefault(step.name, step.name)
    needed, sources = _needed(steps, values), list[str]()
    lines = [
        Line(step.name, step.expr, _explained(step, sources), values[step.name], step.name in needed) for step in steps
    ]
    result = Variable(name, spellings[name], meaning(name, unit), "", unit, lines[-1].value)
    return Equations(result, variables, lines, spellings, sources)


def _needed(steps: Sequence[Step], values: Mapping[str, float]) -> set[str]:
    """The steps that count at one point. One that is only raised to a weight of 0 does not."""

    def without_base(node: Expr) -> Expr:
        return node.args[1] if node.op == "pow" and run(node.args[1].program(), values) == 0 else node

    needed = {steps[-1].name}
    for step in reversed(steps):
        if step.name in needed:
            needed.update(step.expr.rewrite(without_base).names("input"))
    return needed


def _trial_points(inputs: Sequence[Input], first: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """The worked point, and then points all over the inputs' ranges, many of them on their edges."""
    rng, x = np.random.default_rng(0), {}
    for spec in inputs:
        share = np.clip(rng.uniform(-0.15, 1.15, TRIAL_POINTS), 0, 1)
        if spec.levels:
            x[spec.name] = rng.choice(np.array(spec.levels, dtype=object), TRIAL_POINTS)
        elif spec.low > 0:
            x[spec.name] = spec.low * (spec.high / spec.low) ** share
        else:
            x[spec.name] = spec.low + (spec.high - spec.low) * share
        x[spec.name][0] = first[spec.name]
    return numeric_columns(inputs, x)


def _variables(inputs: Sequence[Input], values: Mapping[str, float], symbols: Mapping[str, str]) -> list[Variable]:
    """Those that have a symbol."""
    variables = []
    for spec in inputs:
        if spec.name in symbols:
            about = meaning(known_as(spec.name, spec.aliases), spec.unit)
            variables.append(Variable(spec.name, symbols[spec.name], about, span(spec), spec.unit, values[spec.name]))
        for level in spec.levels:
            if (key := indicator(spec.name, level)) in symbols:
                about = f"1 where {spec.name} is {level}, and else 0"
                variables.append(Variable(key, symbols[key], about, "0 or 1", "", values[key]))
    return variables


def span(spec: Input) -> str:
    """An input's range, without its unit."""
    if spec.levels:
        return ", ".join(spec.levels)
    ends = dict.fromkeys(f"{float(f'{end:.4g}'):.7g}" for end in (spec.low, spec.high))  # 15000, not 1.5e+04
    return " to ".join(ends) if len(ends) == 2 else f"only {next(iter(ends))}"


def _explained(step: Step, sources: list[str]) -> str:
    """A step's explanation, with a citation moved to `sources`: a long one would be repeated in every step."""
    citation = re.fullmatch(r"(.* doi:\S+?)(?:[,;] (.*))?", step.about)
    if citation is None:
        return step.about
    if citation[1] not in sources:
        sources.append(citation[1])
    quantity = next((symbol.meaning for symbol in SYMBOLS.values() if symbol.spelling == step.name), None)
    words = "; ".join(filter(None, (quantity, citation[2]))) or "from"
    return f"{words} [{sources.index(citation[1]) + 1}]"
