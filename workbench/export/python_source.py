"""A model as one Python file that needs only NumPy."""

import keyword
from collections.abc import Mapping, Sequence

from ..formula import Expr
from ..runtime import Model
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

_RENAMED = {"pow": "power", "min": "minimum", "max": "maximum", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_RENAMED |= {"and": "logical_and", "or": "logical_or", "not": "logical_not"}
_PYTHON = Language(
    templates=infix_templates(_RENAMED, "np.")
    | {
        "where": "np.where({}, {}, {})",
        "vector": "_vector({})",
        "forest": "_forest({1}, {2}, {3}, {4}, {5}, {6})",
        "kernel": "_kernel({2}, {3}, {4})",
        "nearest": "_nearest({2}, {3})",
        "item": "{1}[{2}, np.intp({3})]",
    },
    nan="np.nan",
    infinity="np.inf",
)
# An output's function may take any other name, so the helpers use no other builtin.
_RESERVED = {*keyword.kwlist, "np", "warnings", "predict", "float", "str", "ValueError"}


def python_source(model: Model) -> str:
    whole, outputs = trace_model(model)
    words = identifiers([*(output.name for output in outputs), *(spec.name for spec in whole.inputs)], _RESERVED)
    tables = name_tables(whole.expressions, "_")
    parts = [_output_function(output, words, tables) for output in outputs]
    parts.append(_predict_function(whole, words, tables))
    declarations = [_declaration(table, name) for table, name in tables.items()]
    helpers = needed_helpers("".join(parts + declarations), "helpers.py.txt").values()
    head = f"# {SIGNATURE}.\n#\n# Model: {one_line(model.name)}\n"  # the first two lines could name an encoding
    return "\n\n\n".join([f"{head}import warnings\n\nimport numpy as np", *parts, *helpers, *declarations]) + "\n"


def _declaration(table: Table, name: str) -> str:
    """As text, which Python compiles far more quickly than a list."""
    kind, lines = "np.intp" if table.is_whole else "np.float64", ",\n".join(table_lines(table))
    return f'{name} = _table({kind}, {table.values.shape}, """\n{lines}\n""")'


def _opening(name: str, inputs: Sequence[Input], words: Mapping[str, str], docstring: str) -> list[str]:
    """A function's signature, with the optional inputs last, and the checks of its inputs."""
    required = [words[spec.name] for spec in inputs if spec.default is None]
    optional = [f"{words[spec.name]}={float(spec.default)!r}" for spec in inputs if spec.default is not None]
    lines = [f"def {name}({', '.join(required + optional)}):", f'    """{docstring}"""']
    for spec in inputs:
        word = words[spec.name]
        if spec.levels:
            lines.append(f"    {word} = _levels({spec.name!r}, {word}, {list(spec.levels)!r})")
        else:
            lines.append(f"    {word} = _numbers({spec.name!r}, {word}, {float(spec.low)!r}, {float(spec.high)!r})")
    lines.append(f"    _inputs = [{', '.join(words[spec.name] for spec in inputs)}]")
    return [*lines, '    with np.errstate(all="ignore"):']


def _body(
    expressions: list[Expr], words: Mapping[str, str], tables: Mapping[Table, str]
) -> tuple[list[str], list[str]]:
    code = write_code(expressions, _PYTHON, {**words, **tables})
    return [f"        {statement.name} = {statement.text}" for statement in code.statements], code.results


def _output_function(output: Output, words: Mapping[str, str], tables: Mapping[Table, str]) -> str:
    about = [output_title(output.name, output.unit), *output.about]
    about += [argument_line(spec, words[spec.name]) for spec in output.inputs]
    body, (value,) = _body([output.value], words, tables)
    docstring = "The value alone, or NaN where the model has no physical one."
    return "\n".join(
        [
            *(f"# {one_line(line)}" for line in about),
            *_opening(words[output.name], output.inputs, words, docstring),
            *body,
            f"        return _shaped({value}, _inputs)",
        ]
    )


def _predict_function(trace: Trace, words: Mapping[str, str], tables: Mapping[Table, str]) -> str:
    body, results = _body(trace.expressions, words, tables)
    numbers, labels, notes = trace.split(results)
    summary = "Each output Y by name, with its 90% interval Y_low to Y_high, the support and a note."
    lines = _opening("predict", trace.inputs, words, "\n    ".join([summary + "\n", *SUPPORT_MEANS, ""]))
    lines += [*body, "        _notes = ["]
    lines += [f"            ({applies}, {text!r})," for text, applies in notes.items()]
    lines += ["        ]", "        return {"]
    lines += [f"            {name!r}: _shaped({value}, _inputs)," for name, value in numbers.items()]
    for name, position in labels.items():
        names = [*trace.labels[name].names[:-1], None]
        lines.append(f"            {name!r}: _label({position}, {names!r}, _inputs),")
    return "\n".join([*lines, "            'note': _note(_notes, _inputs),", "        }"])
