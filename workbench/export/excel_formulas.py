"""The formulas of a workbook's rows, each with the value that it has for the example inputs."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from ..formula import Expr, apply, column
from ..runtime.program import OPERATIONS, STEPS
from ..runtime.space import Input
from .describing import one_line
from .predictors import Table
from .statements import SLOT, Language, infix_templates, name_tables, write_code
from .tracing import TracedModel, left_out

LOOKUP = "Lookup"  # the sheet that holds the levels and the fitted points
ROW = SLOT  # stands for the row's number in a formula
LONGEST_TEXT = 125  # characters; Excel's limit within a formula is 255, and it counts some twice
IN_RANGE = "in range"

# An error takes the place of NaN. Like NaN, it must fail a comparison and not spread through it.
_EXCEL = Language(
    templates=infix_templates({op: op.upper() for op in OPERATIONS} | {"pow": "POWER", "log": "LN"})
    | {
        "lt": "IFERROR({} < {}, FALSE)",
        "le": "IFERROR({} <= {}, FALSE)",
        "eq": "IFERROR({} = {}, FALSE)",
        "and": "AND({}, {})",
        "or": "OR({}, {})",
        "not": "NOT({})",
        "isfinite": "ISNUMBER({})",
        "where": "IF({}, {}, {})",
        "item": "INDEX({1}, {2} + 1, {3} + 1)",
        "vector": "",  # `_nearest` writes these two
        "nearest": "",
    },
    nan="NA()",
    infinity="9.9E+307",
    largest=9.9e307,
    longest=300,
    always_named=["nearest"],
    never_named=["vector"],
)


class Column(NamedTuple):
    formula: str
    values: Any  # one for each example row, or one for all


class Formulas:
    """The columns after the inputs: `shown` by header, then the hidden `steps` that they rest on."""

    def __init__(self, traced: TracedModel, inputs: Sequence[Input], examples: Mapping[str, Sequence[Any]]) -> None:
        trace, outputs = traced
        self.steps: list[Column] = []
        self.lookups: dict[str | Table, tuple[int, np.ndarray]] = {}  # the first column and the cells of each
        names = [output.name for output in outputs]
        limits = [f"{name}_{end}" for name in names for end in ("low", "high")]
        labels = sorted(trace.labels, key=lambda name: name != "support")
        self.headers = [*names, "Range check", *limits, *labels, "note"]
        self._first_step = len(inputs) + len(self.headers)
        self._rows = len(examples[inputs[0].name])

        faults = _range_faults(traced)
        wanted: dict[tuple[str, str], Expr] = {("number", name): trace.numbers[name] for name in names + limits}
        wanted |= {("label", name): trace.labels[name].index for name in labels}
        wanted |= {("note", text): applies for text, applies in trace.notes.items()}
        wanted |= {("fault", text): applies for text, applies in faults.items()}
        defaults = {spec.name: spec.default for spec in left_out(trace, inputs)}
        expressions = Expr("results", tuple(wanted.values())).substitute("input", defaults).args
        found = dict(zip(wanted, self._compute(expressions, inputs, examples), strict=True))

        shown = {name: found["number", name] for name in names + limits}
        shown |= {name: _label(found["label", name], trace.labels[name].names) for name in labels}
        shown["note"] = self._joined({text: found["note", text] for text in trace.notes}, "; ", otherwise="")
        shown["Range check"] = self._joined({text: found["fault", text] for text in faults}, " ", otherwise=IN_RANGE)
        self.shown = [shown[header] for header in self.headers]

    def _step_cell(self, number: int) -> str:
        return xl_col_to_name(self._first_step + number) + ROW

    def _add_step(self, formula: str, values: Any) -> str:
        self.steps.append(Column(formula, values))
        return self._step_cell(len(self.steps) - 1)

    def _add_lookup(self, key: str | Table, cells: np.ndarray) -> None:
        self.lookups[key] = sum(block.shape[1] for _, block in self.lookups.values()), cells

    def lookup_range(self, key: str | Table, axis: int | None = None) -> str:
        start, cells = self.lookups[key]
        first, last = (start, start + cells.shape[1] - 1) if axis is None else (start + axis, start + axis)
        return f"{LOOKUP}!${xl_col_to_name(first)}$1:${xl_col_to_name(last)}${len(cells)}"

    def _compute(
        self, expressions: Sequence[Expr], inputs: Sequence[Input], examples: Mapping[str, Sequence[Any]]
    ) -> list[Column]:
        leaves: dict[Any, str] = {}
        x = {}
        for position, spec in enumerate(inputs):
            cell, given = xl_col_to_name(position) + ROW, examples[spec.name]
            x[spec.name] = np.array([spec.levels.index(level) for level in given] if spec.levels else given, float)
            # Excel would take an empty cell for 0.
            formula = self._level_position(spec, cell) if spec.levels else f"IF(ISNUMBER({cell}), {cell}, NA())"
            leaves[spec.name] = self._add_step(formula, x[spec.name])
        for table in name_tables(expressions, ""):
            self._add_lookup(table, table.values)
            leaves[table] = self.lookup_range(table)
        first = len(self.steps)
        code = write_code(expressions, _EXCEL, leaves, lambda count: self._step_cell(first + count))
        values = _evaluate(code.program[:-1], x)
        for statement in code.statements:
            formula = statement.text
            if statement.op == "nearest":
                points, vector = code.program[statement.step][-2:]
                formula = self._nearest(code.program[points][1], [code.texts[i] for i in code.program[vector][1:]])
            self._add_step(formula, values[statement.step])
        return [Column(code.texts[step], values[step]) for step in code.program[-1][1:]]

    def _level_position(self, spec: Input, cell: str) -> str:
        """From 0, or -1 for an unknown level. MATCH would read * and ? in a level as wildcards."""
        self._add_lookup(spec.name, np.array(spec.levels, dtype=object)[:, None])
        levels = self.lookup_range(spec.name)
        exact = f'SUMPRODUCT(EXACT({levels}, {cell} & "") * ROW({levels}))'
        any_case = f'SUMPRODUCT(MAX(({levels} = {cell} & "") * ROW({levels})))'
        return f"IF({exact} > 0, {exact}, {any_case}) - 1"

    def _nearest(self, points: Table, position: Sequence[str]) -> str:
        """An array formula, which the braces mark."""
        squares = " + ".join(f"({self.lookup_range(points, axis)} - {text})^2" for axis, text in enumerate(position))
        return f"{{MATCH(MIN({squares}), {squares}, 0) - 1}}"

    def _joined(self, messages: Mapping[str, Column], separator: str, *, otherwise: str) -> Column:
        """The messages that apply. Each has a step, to keep within Excel's limit on a formula's length."""
        cells, joined = [], np.full(self._rows, "", dtype=object)
        for message, applies in messages.items():
            text = separator + one_line(message)
            values = np.where(applies.values, text, "").astype(object)
            cells.append(self._add_step(f'IF({applies.formula}, {_text(text)}, "")', values))
            joined = joined + values
        cell = self._add_step(" & ".join(cells), joined)
        formula = f'IF({cell} = "", {_text(otherwise)}, MID({cell}, {len(separator) + 1}, LEN({cell})))'
        return Column(formula, [text[len(separator) :] or otherwise for text in joined])


def _range_faults(traced: TracedModel) -> dict[str, Expr]:
    """Each reason why a row is not in range, and when it applies."""
    faults: dict[str, Expr] = {}
    for output in traced.outputs:
        for spec in output.inputs:
            value = column(spec.name)
            low, high = (0, len(spec.levels) - 1) if spec.levels else (spec.low, spec.high)
            outside = ~(apply("isfinite", value) & (value >= low) & (value <= high))
            text = f"{spec.name} is outside the range."
            faults[text] = faults[text] | outside if text in faults else outside
    any_outside, support = reduce(or_, faults.values()), traced.whole.labels["support"]
    faults["This is an extrapolation: see the note."] = (support == "extrapolation") & ~any_outside
    faults["The model has no physical value here."] = support == ""
    return faults


def _label(position: Column, names: Sequence[str]) -> Column:
    formula = f"CHOOSE({position.formula} + 1, {', '.join(map(_text, names))})"
    return Column(formula, np.array(names, dtype=object)[np.asarray(position.values, dtype=int)])


def _text(text: str) -> str:
    """In pieces, where it is too long for one literal."""
    pieces = [one_line(text[start : start + LONGEST_TEXT]) for start in range(0, len(text) or 1, LONGEST_TEXT)]
    return " & ".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


@np.errstate(all="ignore")
def _evaluate(program: Sequence[Sequence[Any]], x: Mapping[str, np.ndarray]) -> list[Any]:
    steps = STEPS | {
        "vector": lambda *items: np.column_stack(np.broadcast_arrays(*items)),
        "nearest": lambda rows, axes, points, position: np.array(
            [np.square(points - row).sum(axis=1).argmin() for row in position]
        ),
        "item": lambda axes, points, row, axis: points[row, int(axis)],
    }
    values: list[Any] = []
    for op, *args in program:
        if op == "const":
            values.append(args[0])
        elif op == "input":
            values.append(x[args[0]])
        elif op == "param":
            values.append(args[0].values)
        else:
            values.append(steps[op](*(values[arg] for arg in args)))
    return values
