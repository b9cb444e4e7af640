"""A model as one function file for MATLAB or GNU Octave."""

import re
from collections.abc import Mapping, Sequence

from ..runtime import Model
from ..runtime.program import OPERATIONS
from ..runtime.space import Input
from .describing import SIGNATURE, SUPPORT_MEANS, argument_line, one_line, output_title
from .predictors import Table
from .statements import (
    Language,
    identifiers,
    infix_templates,
    name_tables,
    needed_helpers,
    table_lines,
    write_code,
)
from .tracing import Output, Trace, trace_model

_MATLAB = Language(
    templates=infix_templates({"min": "tw_min", "max": "tw_max", "pow": "tw_pow"})
    | {op: f"{op}(tw_within({{}}, 0, Inf))" for op in ("log", "log10", "sqrt")}
    | {op: f"{op}(tw_within({{}}, -1, 1))" for op in ("asin", "acos")}
    | {
        "mul": "({} .* {})",
        "div": "({} ./ {})",
        "and": "({} & {})",
        "or": "({} | {})",
        "not": "(~{})",
        "where": "tw_where({}, {}, {})",
        "vector": "tw_vector({})",
        "forest": "tw_forest({1}, {2}, {3}, {4}, {5}, {6})",
        "kernel": "tw_kernel({2}, {3}, {4})",
        "nearest": "tw_nearest({2}, {3})",
        "item": "{1}({2} + 1, {3} + 1)",
    },
    nan="NaN",
    infinity="Inf",
)
_KEYWORDS = """break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endarguments
endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor endproperties endspmd endswitch
endwhile for function global if otherwise parfor persistent return spmd switch try until unwind_protect
unwind_protect_cleanup while arguments"""
# A variable would hide the function of its name.
_CALLED = "result cell nargin varargin isempty isfinite size double NaN Inf native2unicode uint8"
_RESERVED = {*_KEYWORDS.split(), *_CALLED.split(), *OPERATIONS}


def is_function_name(stem: str) -> bool:
    """Whether MATLAB can call a file of this name."""
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", stem)) and stem not in _RESERVED


def matlab_source(model: Model, stem: str = "model") -> str:
    """`stem` is the file's name without its suffix, which the function must share."""
    trace, outputs = trace_model(model)
    function = stem if is_function_name(stem) else "model"
    words = identifiers([spec.name for spec in trace.inputs], {*_RESERVED, function}, beside_helpers=True)
    fields = _field_names(trace)
    tables = name_tables(trace.expressions, "tw_")
    code = write_code(trace.expressions, _MATLAB, {**words, **tables})
    numbers, labels, notes = trace.split(code.results)

    lines = _reading(trace.inputs, words)
    for name in tables.values():
        lines += [f"persistent {name}", f"if isempty({name}), {name} = {name}_table(); end"]
    lines += [f"{statement.name} = {statement.text};" for statement in code.statements]
    lines += [f"result.{fields[name]} = tw_shaped({value}, tw_shape);" for name, value in numbers.items()]
    for name, position in labels.items():
        lines.append(f"result.{fields[name]} = tw_label({position}, {_cell(trace.labels[name].names)}, tw_shape);")
    lines.append("tw_notes = cell(0, 2);")
    lines += [f"tw_notes(end + 1, :) = {{{applies}, {_string(text)}}};" for text, applies in notes.items()]
    lines.append("result.note = tw_note(tw_notes, tw_shape);")

    about = _help(model, outputs, trace.inputs, words, fields)
    main = "\n".join(
        [
            *(f"% {one_line(line)}".rstrip() for line in about),
            f"function result = {function}({', '.join(words.values())})",
            *(f"  {line}" for line in lines),
            "end",
        ]
    )
    declarations = [_declaration(table, name) for table, name in tables.items()]
    helpers = needed_helpers("".join([main, *declarations]), "helpers.m.txt").values()
    return "\n\n".join([main, *helpers, *declarations]) + "\n"


def _field_names(trace: Trace) -> dict[str, str]:
    """The result's fields. Those of an interval are its output's, with _low and _high."""
    outputs = [name for name in trace.numbers if f"{name}_low" in trace.numbers]
    others = [name for name in trace.numbers if name.removesuffix("_low").removesuffix("_high") not in outputs]
    fields = identifiers([*trace.labels, "note", *others], _KEYWORDS.split())
    for name in outputs:
        word = identifiers([name], {*_KEYWORDS.split(), *fields.values()})[name]
        fields |= {name: word, f"{name}_low": f"{word}_low", f"{name}_high": f"{word}_high"}
    return fields


def _help(
    model: Model,
    outputs: Sequence[Output],
    inputs: Sequence[Input],
    words: Mapping[str, str],
    fields: Mapping[str, str],
) -> list[str]:
    lines = [f"{SIGNATURE}: {model.name}", "", "Inputs are numbers, or arrays of one size:"]
    for spec in inputs:
        optional = "" if spec.default is None else f"; {spec.default:g} if it is left out or []"
        lines.append(f"  {argument_line(spec, words[spec.name])}{optional}")
    lines += [
        "",
        "The result is a struct. It has each output Y, its 90% interval Y_low to Y_high, the support and a note.",
        "Where the model has no physical value, the numbers are NaN and the note says why.",
        *SUPPORT_MEANS,
    ]
    for output in outputs:
        field = fields[output.name]
        title = output.name if field == output.name else f"{field} is {output.name}"
        lines += ["", output_title(title, output.unit), *(f"  {line}" for line in output.about)]
    return lines


def _reading(inputs: Sequence[Input], words: Mapping[str, str]) -> list[str]:
    """Statements that turn the arguments into columns of numbers, all of one length."""
    lines = []
    for position, spec in enumerate(inputs, 1):
        word = words[spec.name]
        if spec.levels:
            lines.append(f"{word} = tw_levels({_string(spec.name)}, {word}, {_cell(spec.levels)});")
        elif spec.default is not None:
            lines.append(f"if nargin < {position} || isempty({word}), {word} = {float(spec.default)!r}; end")
    lines.append(f"tw_shape = size({' + '.join(f'double({word})' for word in words.values())});")
    return lines + [f"{word} = tw_column({word}, tw_shape);" for word in words.values()]


def _string(text: str) -> str:
    """Beyond plain ASCII as bytes, since older releases of MATLAB read a file in the system's encoding."""
    if text.isascii() and text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    return f"native2unicode(uint8({list(text.encode())}), 'UTF-8')"


def _cell(texts: Sequence[str]) -> str:
    return "{" + ", ".join(map(_string, texts)) + "}"


def _declaration(table: Table, name: str) -> str:
    """As text, which loads far more quickly than a matrix."""
    lines = "".join(f"    '{line}'\n" for line in table_lines(table))
    axes = table.values.shape[1] if table.values.ndim == 2 else 1
    return f"function values = {name}_table()\n  values = tw_read({{\n{lines}  }}, {axes});\nend"
