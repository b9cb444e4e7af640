"""A model as C99 functions, for a CFD solver.

Every name outside a function holds an output's name, so that the files of several models fit in one program.
"""

import re
from collections.abc import Mapping, Sequence

from ..formula import Expr
from ..runtime import Model
from ..runtime.program import OPERATIONS
from ..runtime.space import Input
from .describing import SIGNATURE, SUPPORT_MEANS, argument_line, one_line, output_title
from .predictors import Table
from .statements import Language, identifiers, infix_templates, name_tables, needed_helpers, table_lines, write_code
from .tracing import Output, Trace, left_out, trace_model

_C = Language(
    templates=infix_templates({"min": "tw_min", "max": "tw_max", "abs": "fabs"})
    | {
        "and": "({} && {})",
        "or": "({} || {})",
        "not": "(!{})",
        "where": "({} ? {} : {})",
        "vector": "{{{}}}",
        "forest": "tw_forest({}, {}, {}, {}, {}, {}, {})",
        "kernel": "tw_kernel({}, {}, {}, {}, {})",
        "nearest": "tw_nearest({}, {}, {}, {})",
        "item": "{1}[(int)({2} * {0} + {3})]",
    },
    nan="NAN",
    infinity="INFINITY",
    always_named=["vector"],
)
# Those of C++ too, as many solvers compile the file as that.
_KEYWORDS = """auto break case char const continue default do double else enum extern float for goto if inline int long
register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while asm
typeof bool true false linux unix i386 NAN INFINITY HUGE NULL SNAN MAXFLOAT isfinite fabs math_errhandling
and catch class delete explicit export friend namespace new not operator or private protected public template this
throw try typename using virtual xor alignas alignof and_eq bitand bitor compl concept constexpr decltype mutable
noexcept not_eq nullptr or_eq requires typeid xor_eq DOMAIN OVERFLOW UNDERFLOW SING TLOSS PLOSS"""
_RESERVED = {*_KEYWORDS.split(), *OPERATIONS}
_GUIDE = [
    "For each output Y, with the inputs in the order listed above predict_Y:",
    "  predict_Y                        the value, or NAN where the model has no physical one",
    "  predict_Y_low, predict_Y_high    its 90% interval",
    "  in_range_Y                       1 if each input is within its range, else 0",
    "  support_Y                        a constant string, empty where there is no value",
    "  regime_Y, tsp_class_Y            likewise, if the model's family has them",
    "  note_Y(..., text, size)          the reasons for caution, written into text",
    *SUPPORT_MEANS,
    "The functions keep no state, so threads may share them. -ffast-math would drop the checks for NAN.",
]


def c_source(model: Model) -> str:
    outputs = trace_model(model).outputs
    plain = identifiers([output.name for output in outputs], ())
    names = identifiers(plain, [f"{word}_{end}" for word in plain.values() for end in ("low", "high")])
    expressions = [expr for output in outputs for expr in output.trace.expressions]
    tables = name_tables(expressions, f"tw_{names[outputs[0].name]}_")
    functions = []
    assessors: dict[int, str] = {}
    for output in outputs:
        name = names[output.name]
        functions.append(_value_functions(output, name, tables))
        if id(output.trace) not in assessors:
            assessors[id(output.trace)] = f"tw_{name}"
            functions.append(_assessor(output.trace, f"tw_{name}", tables))
        functions.append(_trust_functions(output, name, assessors[id(output.trace)]))
    parts = [
        _comment([f"{SIGNATURE}: {model.name}", "", *_GUIDE]),
        "#include <math.h>",
        *_helpers(functions),
        *(_declaration(table, name) for table, name in tables.items()),
        *functions,
    ]
    return "\n\n".join(parts) + "\n"


def _helpers(functions: list[str]) -> list[str]:
    """Only those in use, as Clang warns of the rest. The guards let one file include several models."""
    code = re.sub(r'"[^"\n]*"|/\*.*?\*/', "", "\n".join(functions), flags=re.DOTALL)
    helpers = needed_helpers(code, "helpers.c.txt")
    return [f"#ifndef HAS_{name}\n#define HAS_{name}\n{text}\n#endif" for name, text in helpers.items()]


def _comment(lines: list[str]) -> str:
    # A space keeps users' text from closing the comment or forming a trigraph.
    safe = (re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", one_line(line)).rstrip("\\ ") for line in lines)
    return "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in safe) + " */"


def _string(text: str) -> str:
    """A literal of UTF-8 bytes, with an escape for all that a compiler could read as more than text."""
    plain = set(range(32, 127)) - set(b'"\\?')
    return '"' + "".join(chr(byte) if byte in plain else f"\\{byte:03o}" for byte in text.encode()) + '"'


def _declaration(table: Table, name: str) -> str:
    lines = "".join(f"    {line},\n" for line in table_lines(table))
    return f"static const {'int' if table.is_whole else 'double'} {name}[] = {{\n{lines}}};"


def _arguments(inputs: Sequence[Input]) -> tuple[dict[str, str], str]:
    """Each input's name in C, and the declaration of them all."""
    words = identifiers([spec.name for spec in inputs], _RESERVED, beside_helpers=True)
    return words, ", ".join(f"{'int' if spec.levels else 'double'} {words[spec.name]}" for spec in inputs)


def _body(expressions: list[Expr], words: Mapping[str, str], tables: Mapping[Table, str]) -> tuple[str, list[str]]:
    code = write_code(expressions, _C, {**words, **tables})
    lines = [f"    const double {name}{'[]' * (op == 'vector')} = {text};\n" for name, text, op, _ in code.statements]
    return "".join(lines), code.results


def _value_functions(output: Output, name: str, tables: Mapping[Table, str]) -> str:
    words, signature = _arguments(output.inputs)
    about, inside = [output_title(output.name, output.unit), *output.about, ""], []
    for spec in output.inputs:
        word = words[spec.name]
        about.append(argument_line(spec, word, numbered_levels=True))
        if spec.levels:
            inside.append(f"{word} >= 0 && {word} < {len(spec.levels)}")
        else:
            inside.append(f"{word} >= {_C.number(spec.low)} && {word} <= {_C.number(spec.high)}")
    body, (value,) = _body([output.value], words, tables)
    in_range = "\n        && ".join(inside)
    return (
        f"{_comment(about)}\ndouble predict_{name}({signature})\n{{\n{body}    return {value};\n}}\n\n"
        f"int in_range_{name}({signature})\n{{\n    return {in_range};\n}}"
    )


def _assessor(trace: Trace, prefix: str, tables: Mapping[Table, str]) -> str:
    """One function for all that rests on the distance from the data: intervals, labels and notes."""
    words, signature = _arguments(trace.inputs)
    body, results = _body(trace.expressions, words, tables)
    numbers, labels, notes = trace.split(results)
    lines = [f"    tw_answer.number[{i}] = {value};" for i, value in enumerate(numbers.values())]
    for i, (label, position) in enumerate(labels.items()):
        names = ", ".join(map(_string, trace.labels[label].names))
        lines.append(f"    static const char *const tw_names{i}[] = {{{names}}};")
        lines.append(f"    tw_answer.label[{i}] = tw_names{i}[(int){position}];")
    lines += [f"    tw_answer.applies[{i}] = {applies} != 0;" for i, applies in enumerate(notes.values())]
    fields = f"double number[{len(numbers)}]; const char *label[{len(labels)}]; int applies[{len(notes)}];"
    return "\n".join(
        [
            f"static const char *const {prefix}_messages[] = {{",
            *(f"    {_string(text)}," for text in notes),
            "};\n",
            f"struct {prefix}_assessment {{ {fields} }};\n",
            f"static struct {prefix}_assessment {prefix}_assess({signature})\n{{",
            f"{body}    struct {prefix}_assessment tw_answer;",
            *lines,
            "    return tw_answer;\n}",
        ]
    )


def _trust_functions(output: Output, name: str, prefix: str) -> str:
    trace = output.trace
    words, signature = _arguments(output.inputs)
    words |= {spec.name: repr(spec.default) for spec in left_out(trace, output.inputs)}
    call = f"{prefix}_assess({', '.join(words[spec.name] for spec in trace.inputs)})"
    functions = []
    for end in ("low", "high"):
        position = list(trace.numbers).index(f"{output.name}_{end}")
        functions.append(f"double predict_{name}_{end}({signature})\n{{\n    return {call}.number[{position}];\n}}")
    for position, label in enumerate(trace.labels):
        functions.append(f"const char *{label}_{name}({signature})\n{{\n    return {call}.label[{position}];\n}}")
    functions.append(
        f"const char *note_{name}({signature}, char *tw_text, int tw_size)\n{{\n"
        f"    const struct {prefix}_assessment tw_answer = {call};\n"
        f"    return tw_join({len(trace.notes)}, tw_answer.applies, {prefix}_messages, tw_text, tw_size);\n}}"
    )
    return "\n\n".join(functions)
