"""A formula model as a Modelica package of functions, which needs no library."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..formula import Expr
from ..runtime import Model
from ..runtime.fitted_output import SUPPORT
from ..runtime.program import CONDITIONS, OPERATIONS
from ..runtime.space import Input
from .describing import NO_VALUE, SIGNATURE, argument_line, one_line, output_title, outside_range
from .formulas import as_formulas, needs_no_table
from .predictors import Table
from .statements import SLOT, Language, identifiers, infix_templates, name_tables, table_lines, template, write_code
from .tracing import Output, Trace, left_out, trace_model
from .without_nan import as_condition, as_number, without_nan

_MODELICA = Language(
    templates=infix_templates({})
    | {
        "pow": "({} ^ {})",
        "and": "({} and {})",
        "or": "({} or {})",
        "not": "(not {})",
        "where": "(if {} then {} else {})",
        "vector": "{{{}}}",
        "nearest": "tw_nearest({2}, {3})",
        "item": "{1}[integer({2} * {0} + {3}) + 1]",
    },
    nan="",  # `without_nan` leaves none
    infinity="1e300",
    largest=1e300,
    longest=110,
    never_named=["vector"],
)
_KEYWORDS = """algorithm and annotation block break class connect connector constant constrainedby der discrete each
else elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for function if
import impure in initial inner input loop model not operator or outer output package parameter partial protected public
pure record redeclare replaceable return stream then true type when while within time Real Integer Boolean String
Modelica assert div integer size AssertionLevel predict Prediction remarks result support note DATA CORRELATION
EXTRAPOLATION"""
_RESERVED = {*_KEYWORDS.split(), *OPERATIONS}
_GUIDE = [
    "For each output Y, the function Y gives its value, and warns where an input is outside its range.",
    "predict gives a record of each Y, its 90% interval Y_low to Y_high, and the support:",
    "  DATA among the fitted rows, CORRELATION within the range of a correlation,",
    "  and EXTRAPOLATION outside both, where neither the value nor its interval can be trusted.",
    "remarks gives the support and the reasons for caution as text. Call it at an event, as in: when terminal().",
    "An assertion fails where the model has no physical value, as at Re = 0. Keep a flow that may stop above zero.",
]


def is_package_name(stem: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", stem)) and stem not in _RESERVED


def modelica_source(model: Model, stem: str = "TubeModel") -> str:
    """`stem` is the file's name without its suffix, which the package must share."""
    trace, outputs = trace_model(as_formulas(model, needs_no_table))
    package = stem if is_package_name(stem) else "TubeModel"
    names = [*(output.name for output in outputs), *(spec.name for spec in trace.inputs), *trace.numbers, *trace.labels]
    words = identifiers(dict.fromkeys(names), _RESERVED, beside_helpers=True) | {"support": "support"}
    tables = name_tables(trace.expressions, "tw_")
    leaves: dict[Any, str] = {**words, **tables}
    parts = [
        "\n".join(f"constant Real {name.upper()} = {number};" for number, name in enumerate(SUPPORT)),
        *(_value_function(output, leaves) for output in outputs),
        _record(trace, words),
        _predict_function(trace, leaves),
        _remarks_function(trace, leaves),
        template("helpers.mo.txt").strip(),
        *(_declaration(table, name) for table, name in tables.items()),
    ]
    body = "\n".join(f"  {line}".rstrip() for line in "\n\n".join(parts).splitlines())
    head = "\n".join(_comment([f"{SIGNATURE}: {model.name}", "", *_GUIDE]))
    return f"{head}\nwithin;\npackage {package} {_string(model.name)}\n{body}\nend {package};\n"


def _comment(lines: Sequence[str]) -> list[str]:
    return [f"// {one_line(line)}".rstrip() for line in lines]


def _string(text: str) -> str:
    return '"' + one_line(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _declaration(table: Table, name: str) -> str:
    """Row by row, in one list."""
    lines = ",\n".join(f"  {line}" for line in table_lines(table))
    return f"constant Real {name}[{table.values.size}] = {{\n{lines}}};"


def _function(
    name: str,
    title: str,
    trace: Trace,
    inputs: Sequence[Input],
    outputs: Sequence[str],
    statements: Sequence[tuple[str, Expr]],
    leaves: Mapping[str | Table, str],
) -> str:
    """`outputs` are declarations. In each of `statements`, the expression takes the SLOT."""
    defaults = {spec.name: spec.default for spec in left_out(trace, inputs)}
    expressions = Expr("results", tuple(expr for _, expr in statements)).substitute("input", defaults).args
    code = write_code(expressions, _MODELICA, leaves)
    lines = [f"function {name} {_string(title)}"]
    for spec in inputs:
        default = "" if spec.default is None else f" = {float(spec.default)!r}"
        word = leaves[spec.name]
        lines.append(f"  input Real {word}{default} {_string(argument_line(spec, word, numbered_levels=True))};")
    lines += [f"  output {declaration};" for declaration in outputs]
    if code.statements:
        lines.append("protected")
        lines += [f"  {'Boolean' if step.op in CONDITIONS else 'Real'} {step.name};" for step in code.statements]
    lines.append("algorithm")
    for spec in inputs:
        if spec.name in trace.positive:
            lines.append(f"  assert({leaves[spec.name]} > 0, {_string(f'{spec.name} must be greater than zero')});")
    lines += [f"  {step.name} := {step.text};" for step in code.statements]
    for (statement, _), text in zip(statements, code.results, strict=True):
        before, _, after = statement.partition(SLOT)
        is_test = before.startswith(("assert", "if"))
        if is_test and text in ("0.0", "1.0"):
            text = "true" if text == "1.0" else "false"
        if not (before.startswith("assert") and text == "true"):
            lines.append(f"  {before}{text}{after}")
    # Inlined, each shared step would be written out wherever it is used, and OpenModelica would never finish.
    return "\n".join([*lines, "  annotation(Inline = false);", f"end {name};"])


def _checks(trace: Trace) -> list[tuple[str, Expr]]:
    faults = without_nan(list(trace.errors.values()), trace.positive)
    return [
        (f"assert({SLOT}, {_string(text)});", ~as_condition(fault))
        for text, fault in zip(trace.errors, faults, strict=True)
    ]


def _has_value(exists: Expr) -> tuple[str, Expr]:
    return f"assert({SLOT}, {_string(NO_VALUE)});", exists


def _value_function(output: Output, leaves: Mapping[str | Table, str]) -> str:
    (checked,) = without_nan([output.value], output.trace.positive)
    statements = [*_checks(output.trace), _has_value(checked.exists)]
    for text, is_outside in outside_range(output.inputs).items():
        statements.append((f"assert({SLOT}, {_string(text)}, AssertionLevel.warning);", ~is_outside))
    statements.append((f"result := {SLOT};", as_number(checked.value)))
    name, title = leaves[output.name], output_title(output.name, output.unit)
    function = _function(name, title, output.trace, output.inputs, ["Real result"], statements, leaves)
    return "\n".join([*_comment(output.about), function])


def _record(trace: Trace, words: Mapping[str, str]) -> str:
    fields = [f"  Real {words[name]} {_string(name)};" for name in trace.numbers]
    support = '  Real support "DATA, CORRELATION or EXTRAPOLATION";'
    return "\n".join(["record Prediction", *fields, support, "end Prediction;"])


def _predict_function(trace: Trace, leaves: Mapping[str | Table, str]) -> str:
    *numbers, support = without_nan([*trace.numbers.values(), trace.labels["support"].index], trace.positive)
    statements = [*_checks(trace), _has_value(as_number(support.value) < len(SUPPORT))]
    for name, number in zip([*trace.numbers, "support"], [*numbers, support], strict=True):
        statements.append((f"result.{leaves[name]} := {SLOT};", as_number(number.value)))
    title = "Each output with its 90% interval, and the support"
    return _function("predict", title, trace, trace.inputs, ["Prediction result"], statements, leaves)


def _remarks_function(trace: Trace, leaves: Mapping[str | Table, str]) -> str:
    names = sorted(trace.labels, key=lambda name: name != "support")
    positions = without_nan([trace.labels[name].index for name in names], trace.positive)
    statements = []
    for name, position in zip(names, positions, strict=True):
        texts = ", ".join(map(_string, trace.labels[name].names))
        statements.append((f"{leaves[name]} := tw_label({{{texts}}}, {SLOT});", as_number(position.value)))
    for text, applies in zip(trace.notes, without_nan(list(trace.notes.values()), trace.positive), strict=True):
        statements.append((f"if {SLOT} then note := tw_joined(note, {_string(text)}); end if;", as_condition(applies)))
    outputs = ["String support", 'String note = ""', *(f"String {leaves[name]}" for name in names[1:])]
    title = "The support and the reasons for caution, as text"
    return _function("remarks", title, trace, trace.inputs, outputs, statements, leaves)
