"""A model as a JavaScript function, for the explorer."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from .predictors import Table
from .statements import Language, infix_templates, name_tables, needed_helpers, table_lines, write_code
from .tracing import Trace

_JAVASCRIPT = Language(
    templates=infix_templates({}, "Math.")
    | {
        "pow": "_pow({}, {})",
        "and": "({} && {})",
        "or": "({} || {})",
        "not": "(!{})",
        "isfinite": "Number.isFinite({})",
        "where": "({} ? {} : {})",
        "vector": "[{}]",
        "forest": "_forest({1}, {2}, {3}, {4}, {5}, {6})",
        "kernel": "_kernel({2}, {3}, {4})",
        "nearest": "_nearest({2}, {3})",
        "item": "{1}[{2} * {0} + {3}]",
    },
    nan="NaN",
    infinity="Infinity",
)


def literal(value: Any) -> str:
    """JSON in which nothing can end the page's script or start a comment."""
    return json.dumps(value, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def javascript_source(trace: Trace, parts: Sequence[Trace] = ()) -> str:
    """Defines `predict(inputs)`, which takes one point as an object and gives what the workbench's `predict` does.

    Given an array as its second argument, that function also adds the support and the note of each of `parts` to it.
    """
    words = {spec.name: f"x{number}" for number, spec in enumerate(trace.inputs, 1)}
    expressions = [expr for each in (trace, *parts) for expr in each.expressions]
    tables = name_tables(expressions, "_")
    code = write_code(expressions, _JAVASCRIPT, {**words, **tables})
    lines = []
    for spec in trace.inputs:
        given = f"given.get({literal(spec.name)})"
        if spec.levels:
            lines.append(f"const {words[spec.name]} = {literal(list(spec.levels))}.indexOf({given});")
        else:
            default = "NaN" if spec.default is None else repr(spec.default)
            lines.append(f"const {words[spec.name]} = Number({given} ?? {default});")
    lines += [f"const {statement.name} = {statement.text};" for statement in code.statements]
    results = iter(code.results)
    answer, *own_answers = [_object(each, results) for each in (trace, *parts)]
    lines += [f"parts.push({own});" for own in own_answers]
    lines.append(f"return {answer};")
    body = "".join(f"  {line}\n" for line in lines)
    main = f"function predict(inputs, parts = []) {{\n  const given = new Map(Object.entries(inputs));\n{body}}}"
    declarations = [_declaration(table, name) for table, name in tables.items()]
    return "\n\n".join([main, *needed_helpers(main, "helpers.js.txt").values(), *declarations])


def _object(trace: Trace, results: Iterator[str]) -> str:
    """The code of one trace's answer, which takes its expressions' code from `results`."""
    numbers, labels, notes = trace.split(results)
    entries = dict(numbers)
    for name, position in labels.items():
        entries[name] = f"{literal(trace.labels[name].names)}[Number({position})]"
    texts = "".join(f"      {applies} && {literal(text)},\n" for text, applies in notes.items())
    entries["note"] = f'[\n{texts}    ].filter(Boolean).join("; ")'
    pairs = "".join(f"    [{literal(name)}, {value}],\n" for name, value in entries.items())
    return f"Object.fromEntries([\n{pairs}  ])"


def _declaration(table: Table, name: str) -> str:
    lines = ",\n".join(table_lines(table)).replace(" ", "")
    return f"const {name} = new {'Int32Array' if table.is_whole else 'Float64Array'}([\n{lines}\n]);"
