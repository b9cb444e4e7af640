"""A model as one Python file that needs only NumPy."""

import keyword

from ..runtime import Model
from ..runtime.space import indicator
from .formulas import SIGNATURE, Output, identifiers, infix_templates, input_line, one_line, outputs_of, statements

_FUNCTIONS = {"pow": "power", "min": "minimum", "max": "maximum", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_RESERVED = {*keyword.kwlist, "np", "warnings", "predict", "float", "str", "ValueError"}

_HELPERS = '''import warnings

import numpy as np


def _numbers(name, values, low, high):
    values = np.asarray(values, dtype=float)
    if np.any((values < low) | (values > high)):
        warnings.warn(f"{name} is outside the model's range, {low:g} to {high:g}.", stacklevel=3)
    return values


def _levels(name, values, levels):
    values = np.asarray(values, dtype=str)
    if not np.isin(values, levels).all():
        raise ValueError(f"{name} must be one of {levels}.")
    return values


def _valid(result, floor, *inputs):
    """The result in the inputs' shape, with NaN where the model has no physical value."""
    result = np.broadcast_arrays(result, *inputs)[0]
    return np.where((result > floor) & (result < np.inf), result, np.nan)[()]'''


def python_source(model: Model) -> str:
    outputs = outputs_of(model)
    inputs = {spec.name: spec for output in outputs for spec in output.inputs}
    words = identifiers([*(output.name for output in outputs), *inputs], _RESERVED)
    defaults = {name: "" if spec.default is None else f"={float(spec.default)!r}" for name, spec in inputs.items()}

    def signature(names: list[str]) -> str:
        return ", ".join(words[name] + defaults[name] for name in sorted(names, key=lambda name: bool(defaults[name])))

    functions = [_function(output, words, signature([spec.name for spec in output.inputs])) for output in outputs]
    passed = [", ".join(f"{words[spec.name]}={words[spec.name]}" for spec in output.inputs) for output in outputs]
    calls = [f"        {out.name!r}: {words[out.name]}({text})," for out, text in zip(outputs, passed, strict=True)]
    together = [
        f"def predict({signature(list(inputs))}):",
        '    """Every output, by name."""',
        "    return {",
        *calls,
        "    }",
    ]
    head = f"# {SIGNATURE}.\n#\n# Model: {one_line(model.name)}\n"  # the first two lines could name an encoding
    return head + "\n\n\n".join([_HELPERS, *functions, "\n".join(together)]) + "\n"


def _function(output: Output, words: dict[str, str], signature: str) -> str:
    leaves, checks = dict(words), []
    for spec in output.inputs:
        word = words[spec.name]
        leaves |= {indicator(spec.name, level): f"(1.0 * ({word} == {level!r}))" for level in spec.levels}
        limits = f"_levels({spec.name!r}, {word}, {list(spec.levels)!r})"
        numbers = f"_numbers({spec.name!r}, {word}, {float(spec.low)!r}, {float(spec.high)!r})"
        checks.append(f"    {word} = {limits if spec.levels else numbers}")
    assigned, result = statements(output.expr, infix_templates(_FUNCTIONS, "np."), leaves, lambda i: f"t{i + 1}")
    about = [
        output.name + (f", in {output.unit}" if output.unit else ""),
        *output.about,
        *map(input_line, output.inputs),
    ]
    arguments = ", ".join(words[spec.name] for spec in output.inputs)
    return "\n".join(
        [
            *(f"# {one_line(line)}" for line in about),
            f"def {words[output.name]}({signature}):",
            *checks,
            *(f"    {temporary} = {text}" for temporary, text in assigned),
            f"    return _valid({result}, {'0' if output.is_positive else '-np.inf'}, {arguments})",
        ]
    )
