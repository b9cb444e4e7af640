"""What the formula exports share: a model's outputs as expressions, and those as statements in any language."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..formula import Expr, as_expr, column, from_program
from ..physics import InputError
from ..physics.family import OUTPUTS
from ..runtime import Model
from ..runtime.program import OPERATIONS
from ..runtime.space import Input

SIGNATURE = "Exported by Tube Workbench"
LONGEST_INLINE = 70  # characters


class NoFormula(InputError):
    """The model is made of trees or kernel weights. `candidate` is the best formula that competed with it."""

    def __init__(self, message: str, candidate: str | None) -> None:
        super().__init__(message)
        self.candidate = candidate


class Output(NamedTuple):
    name: str
    unit: str
    expr: Expr
    inputs: list[Input]
    about: list[str]  # sentences on where it comes from and how far to trust it
    is_positive: bool = True


def outputs_of(model: Model) -> list[Output]:
    family = model.family
    if family and not model.fits:
        x = {name: column(name) for name in family.inputs}
        about = [f"The published correlations for: {family.title}."]
        return [
            Output(
                name,
                "",
                as_expr(family.output(name, x)),
                [e for e in model.inputs if e.name in family.inputs_of(name)],
                about,
            )
            for name in OUTPUTS
        ]
    outputs = []
    for fit in model.fits:
        document = fit.document
        if (expr := _expression(document["predictor"])) is None:
            scores = document["provenance"]["leaderboard"]
            best = next((row["model"] for row in scores if row["formula"] or row["model"] == "refit"), None)
            message = (
                f"The model of {fit.target} is {document['model']}, which is no formula and exports only as a wheel."
            )
            raise NoFormula(message, best)
        outputs.append(Output(fit.target, document["unit"], expr, fit.inputs, describe_fit(document), fit.is_log))
    return outputs


def describe_fit(document: Mapping[str, Any]) -> list[str]:
    source = document["provenance"]
    score = next(row for row in source["leaderboard"] if row["model"] == document["model"])
    lines = [f"Model: {document['model']}, fitted to {source['rows']} rows of {source['data']}."]
    if score["cv_mape"] is not None:
        lines.append(f"Error on left-out rows: {score['cv_mape']:.2g}% on average, {score['cv_max']:.2g}% at most.")
    return lines + [f"Caution: {note}." for note in document["notes"]]


def _expression(node: Mapping[str, Any]) -> Any:
    if node["kind"] == "formula":
        return from_program(node["program"])
    if node["kind"] == "average":
        members = [_expression(member) for member in node["members"]]
        return reduce(add, members) / len(members) if all(members) else None
    if node["kind"] != "corrected" or (correction := _expression(node["correction"])) is None:
        return None
    prior, change = _expression(node["prior"]), correction * from_program(node["fade"])
    return prior * np.exp(change) if node["link"] == "log" else prior + change


def statements(
    expr: Expr,
    templates: Mapping[str, str],
    leaves: Mapping[str, str],
    temporary: Callable[[int], str],
    longest: int = LONGEST_INLINE,
) -> tuple[list[tuple[str, str]], str]:
    """Assignments to temporaries, and the result. Shared or long parts get a temporary; the rest is inline."""
    program = expr.program()
    uses = Counter(arg for op, *args in program if op not in ("const", "input") for arg in args)
    texts: list[str] = []
    assigned: list[tuple[str, str]] = []
    for position, (op, *args) in enumerate(program):
        if op == "const":
            text = repr(float(args[0])) if args[0] >= 0 else f"({float(args[0])!r})"
        elif op == "input":
            text = leaves[args[0]]
        else:
            text = templates[op].format(*(texts[arg] for arg in args))
            if uses[position] > 1 or (uses[position] and len(text) > longest):
                assigned.append((temporary(len(assigned)), text))
                text = assigned[-1][0]
        texts.append(text)
    return assigned, texts[-1]


def infix_templates(functions: Mapping[str, str], prefix: str = "") -> dict[str, str]:
    """For languages that write arithmetic alike. `functions` renames those that differ."""
    calls = {
        op: f"{prefix}{functions.get(op, op)}({', '.join(['{}'] * ufunc.nin)})" for op, ufunc in OPERATIONS.items()
    }
    return calls | {"add": "({} + {})", "sub": "({} - {})", "mul": "({} * {})", "div": "({} / {})", "neg": "(-{})"}


def identifiers(names: Iterable[str], reserved: Collection[str]) -> dict[str, str]:
    """A distinct ASCII identifier for each name. None looks like a temporary: t1, t2 and so on."""
    found: dict[str, str] = {}
    for name in names:
        word = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40]
        word = word if word[:1].isalpha() else f"x{word}"
        while word in reserved or word in found.values() or re.fullmatch(r"t\d+|(M|FP|MATH|HUGE)_.*[^_]", word):
            word += "_"
        found[name] = word
    return found


def input_line(spec: Input) -> str:
    return f"{spec.name}: {'one of ' + ', '.join(spec.levels) if spec.levels else spec.span()}"


def one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)
