"""Expressions as statements in any language."""

import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..formula import Expr, constant
from ..formula.expression import LEAVES
from ..runtime.program import CONDITIONS, OPERATIONS, STEPS
from .predictors import Table

TEMPLATES = Path(__file__).with_name("templates")
NUMBERS_PER_LINE = 5
WHOLE_NUMBERS_PER_LINE = 16
SLOT = "\x00"  # marks a place in a statement, to be filled later. `one_line` keeps it out of users' text


class Language(NamedTuple):
    templates: Mapping[str, str]  # for each step; that of `vector` takes all its items as one text
    nan: str
    infinity: str
    longest: int = 70  # characters, past which a part gets a name of its own
    always_named: Collection[str] = ()  # steps that cannot stand inside another
    never_named: Collection[str] = ()  # steps that no variable or cell can hold
    largest: float = sys.float_info.max

    def number(self, value: float) -> str:
        if math.isnan(value):
            return self.nan
        text = self.infinity if abs(value) > self.largest else repr(abs(float(value)))
        return f"(-{text})" if value < 0 else text


class Statement(NamedTuple):
    name: str
    text: str
    op: str
    step: int  # its position in the program


class Code(NamedTuple):
    statements: list[Statement]
    program: list[list[Any]]  # its last step lists the results
    texts: list[str]  # how to refer to each step

    @property
    def results(self) -> list[str]:
        return [self.texts[step] for step in self.program[-1][1:]]


def infix_templates(functions: Mapping[str, str], prefix: str = "") -> dict[str, str]:
    """For languages that write arithmetic alike. `functions` renames those that differ."""
    templates = {}
    for op, ufunc in (OPERATIONS | CONDITIONS).items():
        templates[op] = f"{prefix}{functions.get(op, op)}({', '.join(['{}'] * ufunc.nin)})"
    signs = {"add": "+", "sub": "-", "mul": "*", "div": "/", "lt": "<", "le": "<=", "eq": "=="}
    return templates | {op: f"({{}} {sign} {{}})" for op, sign in signs.items()} | {"neg": "(-{})"}


def write_code(
    expressions: Sequence[Expr],
    language: Language,
    leaves: Mapping[Any, str],
    temporary: Callable[[int], str] = lambda count: f"t{count + 1}",
) -> Code:
    """Assignments to temporaries, and a text for each expression. Shared or long parts get a temporary.

    `leaves` has the text of each input, by name, and of each table.
    """
    program = Expr("results", tuple(expressions)).rewrite(simplified).program()
    uses = Counter(arg for op, *args in program if op not in LEAVES for arg in args)
    texts: list[str] = []
    statements: list[Statement] = []
    for position, (op, *args) in enumerate(program[:-1]):
        if op in LEAVES:
            texts.append(language.number(args[0]) if op == "const" else leaves[args[0]])
            continue
        parts = [texts[arg] for arg in args]
        text = language.templates[op].format(*([", ".join(parts)] if op == "vector" else parts))
        is_worth_a_name = uses[position] > 1 or len(text) > language.longest
        if op in language.always_named or (is_worth_a_name and op not in language.never_named):
            statements.append(Statement(temporary(len(statements)), text, op, position))
            text = statements[-1].name
        texts.append(text)
    return Code(statements, program, texts)


def simplified(node: Expr) -> Expr:
    """One step without what is known before any input is: constant parts, and terms that change nothing."""
    if node.op not in STEPS:
        return node
    known = [arg.value if arg.op == "const" else None for arg in node.args]
    if None not in known:
        with np.errstate(all="ignore"):
            return constant(STEPS[node.op](*known))
    if node.op == "where" and known[0] is not None:
        return node.args[1 if known[0] else 2]
    if node.op == "not" and node.args[0].op == "not" and node.args[0].args[0].op in CONDITIONS:
        return node.args[0].args[0]
    if len(node.args) != 2 or known == [None, None]:
        return node
    number, other = (known[1], node.args[0]) if known[0] is None else (known[0], node.args[1])
    if node.op == "and":
        return other if number else constant(0)
    if node.op == "or":
        return constant(1) if number else other
    changes_nothing = (node.op, number) in (("add", 0), ("mul", 1)) or (node.op, known[1]) in (("div", 1), ("pow", 1))
    return other if changes_nothing and other.op not in CONDITIONS else node


def name_tables(expressions: Sequence[Expr], prefix: str) -> dict[Table, str]:
    """A name for each table that the expressions read."""
    nodes = Expr("results", tuple(expressions)).rewrite(simplified).nodes()
    tables = dict.fromkeys(node.value for node in nodes if node.op == "param")
    return {table: f"{prefix}{table.role}{number}" for number, table in enumerate(tables, 1)}


def table_lines(table: Table) -> list[str]:
    """A table's numbers, row by row, in lines of a length that every compiler takes."""
    words = list(map(repr, table.values.ravel().tolist()))
    count = WHOLE_NUMBERS_PER_LINE if table.is_whole else NUMBERS_PER_LINE
    return [", ".join(words[start : start + count]) for start in range(0, len(words), count)]


def identifiers(
    names: Iterable[str],
    reserved: Collection[str],
    *,
    beside_helpers: bool = False,
    longest: int = 40,
    any_case: bool = False,
) -> dict[str, str]:
    """A distinct ASCII identifier for each name. None looks like a temporary or a macro.

    `beside_helpers` is for languages whose helpers' names start with tw_, and `any_case` for one in which d is D.
    """
    prefixes = "M|FP|MATH|HUGE|tw" if beside_helpers else "M|FP|MATH|HUGE"
    ours = re.compile(r"(?i)t\d+(_\d+)?" if any_case else rf"t\d+|({prefixes})_.*[^_]")
    spelling = str.lower if any_case else str
    taken = set(map(spelling, reserved))
    found: dict[str, str] = {}
    for name in names:
        word = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:longest]
        word = word if word[:1].isalpha() else f"x{word}"
        while spelling(word) in taken or ours.fullmatch(word):
            word += "_"
        found[name] = word
        taken.add(spelling(word))
    return found


def template(name: str) -> str:
    return (TEMPLATES / name).read_text("utf-8")


def needed_helpers(source: str, file_name: str) -> dict[str, str]:
    """By name, the functions of a template that `source` calls. Each is a paragraph, and calls only earlier ones."""
    kept: dict[str, str] = {}
    for paragraph in reversed(re.split(r"\n{2,}(?=\S)", template(file_name).strip())):
        name = re.findall(r"\b((?:tw)?_\w+)\(", paragraph)[0]
        if any(f"{name}(" in text for text in (source, *kept.values())):
            kept[name] = paragraph
    return dict(reversed(kept.items()))
