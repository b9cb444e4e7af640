"""A model as C99 functions, for a CFD solver."""

import re

from ..runtime import Model
from ..runtime.program import OPERATIONS
from ..runtime.space import indicator
from .formulas import SIGNATURE, Output, identifiers, infix_templates, input_line, one_line, outputs_of, statements

_FUNCTIONS = {"min": "fmin", "max": "fmax", "abs": "fabs"}
_KEYWORDS = """auto break case char const continue default do double else enum extern float for goto if inline int long
register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while asm
typeof bool true false linux unix NAN INFINITY HUGE isfinite math_errhandling result"""
_RESERVED = {*_KEYWORDS.split(), *OPERATIONS, *_FUNCTIONS.values()}


def _comment(lines: list[str]) -> str:
    # A space keeps users' text from closing the comment or forming a trigraph.
    safe = (re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", one_line(line)).rstrip("\\ ") for line in lines)
    return "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in safe) + " */"


def c_source(model: Model) -> str:
    outputs = outputs_of(model)
    names = identifiers([output.name for output in outputs], ())
    head = _comment([f"{SIGNATURE}: {model.name}", "A function gives NAN where the model has no physical value."])
    return "\n\n".join([head, "#include <math.h>", *(_functions(out, names[out.name]) for out in outputs)]) + "\n"


def _functions(output: Output, name: str) -> str:
    arguments = identifiers([spec.name for spec in output.inputs], _RESERVED)
    leaves, lines, declared, inside, valid = dict(arguments), [], [], [], []
    for spec in output.inputs:
        word = arguments[spec.name]
        declared.append(f"{'int' if spec.levels else 'double'} {word}")
        if spec.levels:
            leaves |= {indicator(spec.name, level): f"(double)({word} == {i})" for i, level in enumerate(spec.levels)}
            lines.append(
                f"{word} is {spec.name}: " + ", ".join(f"{i} for {level}" for i, level in enumerate(spec.levels))
            )
            valid.append(f"{word} >= 0 && {word} < {len(spec.levels)}")
            inside.append(valid[-1])
        else:
            lines.append(input_line(spec) if word == spec.name else f"{word} is {input_line(spec)}")
            valid.append(f"{word} > 0" if spec.low > 0 and spec.name in ("Re", "Pr") else f"isfinite({word})")
            inside.append(f"{word} >= {float(spec.low)!r} && {word} <= {float(spec.high)!r}")
    assigned, result = statements(output.expr, infix_templates(_FUNCTIONS), leaves, lambda i: f"t{i + 1}")
    signature, unit = ", ".join(declared), f", in {output.unit}" if output.unit else ""
    return "\n".join(
        [
            _comment([output.name + unit, *output.about, "", *lines]),
            f"double predict_{name}({signature})\n{{",
            f"    if (!({' && '.join(valid)})) return NAN;",
            *(f"    const double {temporary} = {text};" for temporary, text in assigned),
            f"    const double result = {result};",
            f"    return isfinite(result){' && result > 0' * output.is_positive} ? result : NAN;\n}}\n",
            "/* 1 if every input is within the range above, else 0. */",
            f"int in_range_{name}({signature})\n{{",
            "    return " + "\n        && ".join(inside) + ";\n}",
        ]
    )
