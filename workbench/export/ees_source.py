"""A formula model as functions and procedures for Engineering Equation Solver (EES)."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ..formula import Expr, apply
from ..runtime import Model
from ..runtime.fitted_output import SUPPORT
from ..runtime.program import OPERATIONS
from ..runtime.space import Input
from .describing import NO_VALUE, SIGNATURE, SUPPORT_MEANS, argument_line, one_line, output_title, outside_range
from .formulas import as_formulas, needs_no_table
from .predictors import Table
from .statements import SLOT, Code, Language, identifiers, infix_templates, name_tables, simplified, write_code
from .tracing import Output, Trace, left_out, trace_model
from .without_nan import as_condition, as_number, without_nan

LONGEST_PREFIX, LONGEST_WORD = 8, 10  # a name in EES has at most 30 characters
LONGEST_VARIABLE = 24
SQUARES_PER_LINE = 5
LONGEST_LINE = 200  # older releases take 255 characters
# EES takes angles in degrees or in radians, as the user has chosen. arctan(1) tells which.
_PER_RADIAN = "(arctan(1) / 0.7853981633974483)"
# A condition is a variable that holds 1 or 0. SLOT stands for the variable that a statement sets.
_STATEMENTS = {
    "lt": f"IF ({{}} < {{}}) THEN {SLOT} := 1 ELSE {SLOT} := 0",
    "le": f"IF ({{}} <= {{}}) THEN {SLOT} := 1 ELSE {SLOT} := 0",
    "eq": f"IF ({{}} = {{}}) THEN {SLOT} := 1 ELSE {SLOT} := 0",
    "where": f"IF ({{}} = 1) THEN {SLOT} := {{}} ELSE {SLOT} := {{}}",
    "nearest": f"CALL {{2}}({{3}} : {SLOT})",
}
_EES = Language(
    templates=infix_templates({"log": "ln"})
    | {op: f"{op}({{}} * {_PER_RADIAN})" for op in ("sin", "cos", "tan")}
    | {op: f"(arc{op[1:]}({{}}) / {_PER_RADIAN})" for op in ("asin", "acos", "atan")}
    | {"pow": "({} ^ {})", "and": "({} * {})", "or": "max({}, {})", "not": "(1 - {})", "vector": "{}", "set": "{}"}
    | _STATEMENTS,
    nan="",  # `without_nan` leaves none
    infinity="1e300",
    largest=1e300,
    longest=60,
    always_named=[*_STATEMENTS, "set"],
    never_named=["vector"],
)
# The keywords, the functions that we call, and those of EES's own that a column may well be named after.
_KEYWORDS = """and call case common duplicate else end endcase endif error function goto if ifnot module or procedure
repeat return subprogram then until warning ln arcsin arccos arctan pi average ceil convert erf floor gamma_ integral
interpolate lookup mod product round sign step sum trunc angle real imag magnitude conductivity cp cv density enthalpy
entropy pressure prandtl quality specheat temperature viscosity volume value low high support which"""
_RESERVED = {*_KEYWORDS.split(), *OPERATIONS}


def ees_source(model: Model, stem: str = "model") -> str:
    """The name of each function starts with `stem`, the file's name, so that one program can hold several models."""
    trace, outputs = trace_model(as_formulas(model, needs_no_table))
    prefix = identifiers([stem], (), longest=LONGEST_PREFIX)[stem]
    names = identifiers([output.name for output in outputs], ("assess",), longest=LONGEST_WORD, any_case=True)
    functions = {name: f"{prefix}_{word}" for name, word in names.items()}
    inputs = [spec.name for spec in trace.inputs]
    taken = {*_RESERVED, *functions.values(), f"{prefix}_assess"}
    words = identifiers(inputs, taken, longest=LONGEST_VARIABLE, any_case=True)
    tables = name_tables(trace.expressions, f"{prefix}_")
    leaves: dict[Any, str] = {**words, **tables}
    parts = [
        _comment([f"{SIGNATURE}: {model.name}", "", *_guide(functions, outputs, trace, words)]),
        *(_value_function(output, functions[output.name], leaves) for output in outputs),
        *(_nearest_procedure(table, name) for table, name in tables.items()),
        _assess_procedure(f"{prefix}_assess", trace, outputs, leaves),
    ]
    arguments = ", ".join(words.values())
    for number, output in enumerate(outputs, 1):
        parts.append(
            f"PROCEDURE {functions[output.name]}_band({arguments} : value, low, high, support$)\n"
            f"  CALL {prefix}_assess({arguments}, {number} : value, low, high, support$)\nEND"
        )
    return ("\n\n".join(parts) + "\n").replace("\n", "\r\n")


def _guide(
    functions: Mapping[str, str], outputs: Sequence[Output], trace: Trace, words: Mapping[str, str]
) -> list[str]:
    calls = []
    for output in outputs:
        calls.append(f"  y = {functions[output.name]}({', '.join(words[spec.name] for spec in output.inputs)})")
    every = ", ".join(words[spec.name] for spec in trace.inputs)
    return [
        "Paste this at the top of the Equations window, or load it with the INCLUDE directive. Then write one of:",
        *calls,
        f"  CALL {functions[outputs[0].name]}_band({every} : y, y_low, y_high, support$)",
        "A function gives the value, and warns where an input is outside its range. Each has a procedure _band.",
        "The procedure adds the 90% interval and the support, and warns of each reason for caution.",
        *SUPPORT_MEANS,
        "Where the model has no physical value, as at Re = 0, EES stops with a message. Give Re a lower bound.",
        "The text is in the US format, with a decimal point and commas between arguments.",
    ]


def _plain(text: str) -> str:
    """EES reads a file in the system's encoding, and gives these signs a meaning even in a comment or a string."""
    ascii_text = one_line(text).encode("ascii", "replace").decode()
    return re.sub(r"(?<=/)(?=/)|(?<=\|)(?=\|)|(?<=XX)(?=X)", " ", ascii_text.translate(str.maketrans("{}'\"", "()``")))


def _comment(lines: Sequence[str]) -> str:
    wrapped = [part for line in lines for part in textwrap.wrap(_plain(line), LONGEST_LINE) or [""]]
    return "\n".join(f"{{ {line} }}" if line else "" for line in wrapped)


def _message(kind: str, text: str) -> str:
    return f"IF ({SLOT} = 1) THEN CALL {kind}('{textwrap.shorten(_plain(text), LONGEST_LINE - 60)}')"


def _body(
    trace: Trace, inputs: Sequence[Input], statements: Sequence[tuple[str, Expr]], leaves: Mapping[str | Table, str]
) -> list[str]:
    """The checks of the inputs, the steps, and `statements`, in each of which its expression takes the SLOT."""
    lines = []
    for spec in inputs:
        if spec.name in trace.positive:
            lines.append(
                f"IF ({leaves[spec.name]} <= 0) THEN CALL ERROR('{leaves[spec.name]} must be greater than zero')"
            )
    faults = map(as_condition, without_nan(list(trace.errors.values()), trace.positive))
    statements = [*zip((_message("ERROR", text) for text in trace.errors), faults, strict=True), *statements]
    defaults = {spec.name: spec.default for spec in left_out(trace, inputs)}
    expressions = Expr("results", tuple(expr for _, expr in statements)).substitute("input", defaults)
    results = expressions.rewrite(simplified).rewrite(_in_ees_terms).args
    code = write_code([_as_operand(result) for result in results], _language_for(expressions), leaves)
    lines += _steps(code)
    for (statement, _), text in zip(statements, code.results, strict=True):
        if not (statement.startswith(f"IF ({SLOT}") and text == "0.0"):
            lines.append(statement.replace(SLOT, text).removeprefix("IF (1.0 = 1) THEN "))
    return [f"  {line}" for line in lines]


def _in_ees_terms(node: Expr) -> Expr:
    if node.op == "item":  # EES has no table of constants, so the search gives a variable for each coordinate
        return apply(f"coordinate {int(node.args[3].value) + 1}", node.args[2])
    if node.op in ("lt", "le", "eq"):
        return apply(node.op, *map(_as_operand, node.args))
    return apply("where", _as_operand(node.args[0]), *node.args[1:]) if node.op == "where" else node


def _as_operand(node: Expr) -> Expr:
    """In a test of EES, brackets group conditions. So whatever would need them gets a variable first."""
    is_plain = node.op in ("input", *_STATEMENTS) or (node.op == "const" and node.value >= 0)
    return node if is_plain else apply("set", node)


def _language_for(expressions: Expr) -> Language:
    axes = max((node.value.values.shape[1] for node in expressions.nodes() if node.op == "param"), default=0)
    coordinates = {f"coordinate {axis}": f"{{}}_{axis}" for axis in range(1, axes + 1)}
    return _EES._replace(templates={**_EES.templates, **coordinates})


def _steps(code: Code) -> list[str]:
    lines = []
    for name, text, op, step in code.statements:
        if op == "nearest":
            axes = len(code.program[code.program[step][-1]]) - 1
            lines.append(text.replace(SLOT, ", ".join(f"{name}_{axis}" for axis in range(1, axes + 1))))
        else:
            lines.append(text.replace(SLOT, name) if op in _STATEMENTS else f"{name} := {text}")
    return lines


def _value_function(output: Output, name: str, leaves: Mapping[str | Table, str]) -> str:
    (checked,) = without_nan([output.value], output.trace.positive)
    statements = [(_message("ERROR", NO_VALUE), ~checked.exists)]
    statements += [(_message("WARNING", text), outside) for text, outside in outside_range(output.inputs).items()]
    statements.append((f"{name} := {SLOT}", as_number(checked.value)))
    about = [output_title(output.name, output.unit), *output.about]
    about += [argument_line(spec, leaves[spec.name], numbered_levels=True) for spec in output.inputs]
    arguments = ", ".join(leaves[spec.name] for spec in output.inputs)
    body = _body(output.trace, output.inputs, statements, leaves)
    return "\n".join([_comment(about), f"FUNCTION {name}({arguments})", *body, "END"])


def _assess_procedure(name: str, trace: Trace, outputs: Sequence[Output], leaves: Mapping[str | Table, str]) -> str:
    """Gives the output whose number is `which`. All share their steps, so they are written once."""
    (support,) = without_nan([trace.labels["support"].index], trace.positive)
    level = as_number(support.value)
    statements = [(_message("ERROR", NO_VALUE), level == len(SUPPORT))]
    for text, applies in zip(trace.notes, without_nan(list(trace.notes.values()), trace.positive), strict=True):
        if text not in trace.errors:
            statements.append((_message("WARNING", text), as_condition(applies)))
    for number, word in enumerate(SUPPORT):
        statements.append((f"IF ({SLOT} = 1) THEN support$ := '{word}'", level == number))
    for number, output in enumerate(outputs, 1):
        band = without_nan([trace.numbers[output.name + end] for end in ("", "_low", "_high")], trace.positive)
        for variable, checked in zip(("value", "low", "high"), band, strict=True):
            statements.append((f"IF (which = {number}) THEN {variable} := {SLOT}", as_number(checked.value)))
    arguments = ", ".join(leaves[spec.name] for spec in trace.inputs)
    body = _body(trace, trace.inputs, statements, leaves)
    return "\n".join([f"PROCEDURE {name}({arguments}, which : value, low, high, support$)", *body, "END"])


def _nearest_procedure(table: Table, name: str) -> str:
    axes = range(1, table.values.shape[1] + 1)
    given, found = (", ".join(f"{letter}{axis}" for axis in axes) for letter in "xc")
    lines = [_comment(["The fitted point that is nearest to x"]), f"PROCEDURE {name}({given} : {found})"]
    lines.append("  least := 1e300")
    for point in table.values.tolist():
        numbers = [_EES.number(value) for value in point]
        squares = [f"(x{axis} - {number}) ^ 2" for axis, number in zip(axes, numbers, strict=True)]
        for start in range(0, len(squares), SQUARES_PER_LINE):
            lines.append(f"  d := {'d + ' if start else ''}{' + '.join(squares[start : start + SQUARES_PER_LINE])}")
        lines += ["  IF (d < least) THEN", "    least := d"]
        lines += [f"    c{axis} := {number}" for axis, number in zip(axes, numbers, strict=True)]
        lines.append("  ENDIF")
    return "\n".join([*lines, "END"])
