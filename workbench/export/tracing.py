"""What `predict` gives, as expressions of the inputs.

The runtime's own code is run on expressions in place of arrays. So intervals, support, regimes and notes
are written down once, there, and every export follows.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from ..formula import Expr, Labels, apply, as_expr, column, constant
from ..physics.family import Flag
from ..runtime import Fit, Model
from ..runtime.fitted_output import basis_of
from ..runtime.space import Input
from .describing import describe_comparison, describe_family, describe_formula, describe_with_caveats
from .predictors import expression_of, remoteness, table


class Trace(NamedTuple):
    """A categorical input stands in these expressions as the position of its level."""

    inputs: list[Input]
    numbers: dict[str, Expr]  # NaN where the model has no answer
    labels: dict[str, Labels]  # the last name, "", where it has none
    notes: dict[str, Expr]  # each text, and when it applies
    values: dict[str, Expr]  # the numbers, before that check
    bad_input: Expr
    standing: Sequence[str] = ()  # the notes that go with every value
    errors: Mapping[str, Expr] = {}  # those of the notes that are about bad input
    positive: Sequence[str] = ()  # the inputs that mean nothing to the model unless they are above zero

    @property
    def expressions(self) -> list[Expr]:
        """All that `predict` gives, for a writer to turn into code."""
        positions = [label.index for label in self.labels.values()]
        return [*self.numbers.values(), *positions, *self.notes.values()]

    def split(self, texts: Iterable[str]) -> tuple[dict[str, str], dict[str, str], dict[str, str]]:
        """The code for `expressions`, as that of the numbers, the labels' positions and the notes' conditions."""
        remaining = iter(texts)
        numbers = {name: next(remaining) for name in self.numbers}
        labels = {name: next(remaining) for name in self.labels}
        return numbers, labels, {text: next(remaining) for text in self.notes}


class Output(NamedTuple):
    name: str
    unit: str
    inputs: list[Input]
    about: list[str]  # sentences on where it comes from and how far to trust it
    value: Expr  # with no interval, and so quick to compute; NaN where it is not physical
    trace: Trace  # of the least part of the model that gives this output


class TracedModel(NamedTuple):
    whole: Trace
    outputs: list[Output]


class _TracedFit(Fit):
    """A fit whose searches through tables become steps of an expression."""

    def __init__(self, fit: Fit) -> None:
        vars(self).update(vars(fit))
        self._expression = expression_of(fit.document["predictor"])
        self._points = table("points", fit.points)

    def value(self, columns: Mapping[str, Any], rows: int) -> Any:
        return self._expression.substitute("input", columns)

    def remoteness(self, position: np.ndarray) -> Any:
        return remoteness(self._points, list(position))


def trace_model(model: Model) -> TracedModel:
    """The whole model, each fitted output, and the outputs that follow from those or from the family."""
    fits: list[Fit] = [_TracedFit(fit) for fit in model.fits]
    whole = _trace(model, fits)
    outputs = []
    for fit, traced in zip(model.fits, fits, strict=True):
        part = whole if len(fits) == 1 else _trace(Model(model.name, [fit], model.family), [traced])
        about = describe_with_caveats(fit.document) + describe_formula(fit.document)
        value = _checked_value(part, fit.target, fit.inputs, is_positive=fit.is_log)
        outputs.append(Output(fit.target, fit.document["unit"], fit.inputs, about, value, part))
    for name in derived_outputs(model):
        inputs = [spec for spec in model.inputs if fits or spec.name in model.inputs_of(name)]
        about = describe_family(model) + describe_comparison(model, name)
        outputs.append(Output(name, "", inputs, about, _checked_value(whole, name, inputs, is_positive=True), whole))
    return TracedModel(whole, outputs)


def derived_outputs(model: Model) -> list[str]:
    """The outputs that are not fitted, and still get a function or a column of their own.

    Where only friction or only Nu is fitted, that is just its ratio to a measured plain tube.
    """
    if not (model.fits and model.unfitted):
        return model.derived
    ratios = ("Nu_ratio", "f_ratio") if model.plain_tube.is_measured else ()
    return [name for name in model.derived if name in ratios and not basis_of(name) & model.unfitted]


def _checked_value(trace: Trace, name: str, inputs: Sequence[Input], *, is_positive: bool) -> Expr:
    value = trace.values[name]
    is_physical = apply("isfinite", value) & (value > 0 if is_positive else True)
    checked = apply("where", is_physical & ~trace.bad_input, value, math.nan)
    return checked.substitute("input", {spec.name: spec.default for spec in left_out(trace, inputs)})


def left_out(trace: Trace, inputs: Sequence[Input]) -> list[Input]:
    """The inputs that an output does not take, such as Pr for friction. They have defaults."""
    names = [spec.name for spec in inputs]
    return [spec for spec in trace.inputs if spec.name not in names]


@np.errstate(all="ignore")
def _trace(model: Model, fits: list[Fit]) -> Trace:
    """`fits` are the model's own, traced."""
    part, inputs = copy(model), model.inputs
    part.fits = fits
    x: dict[str, Any] = {}
    for spec in inputs:
        x[spec.name] = Labels(column(spec.name), spec.levels) if spec.levels else column(spec.name)
    errors = _input_errors(part, x)
    results, flags = part.evaluate(x, 1)
    bad_input = _any(flag.rows for flag in errors)
    unphysical: Any = as_expr(results.pop(None)) & ~bad_input
    failed = bad_input | unphysical
    cautions = [flag._replace(rows=as_expr(flag.rows) & ~failed) for flag in flags]
    notes = _by_message([*errors, *part.explain(unphysical, x), *cautions])
    values, labels = {}, {}
    for name, result in results.items():
        if name in x:
            continue
        if text := _as_labels(result):
            labels[name] = Labels(apply("where", failed, len(text.names), text.index), [*text.names, ""])
        else:
            values[name] = as_expr(result)
    numbers = {name: apply("where", failed, math.nan, value) for name, value in values.items()}
    standing = [flag.message for flag in flags if flag.rows is True]
    positive = [spec.name for spec in inputs if not spec.levels and _must_be_positive(part, spec)]
    return Trace(inputs, numbers, labels, notes, values, bad_input, standing, _by_message(errors), positive)


def _by_message(flags: Iterable[Flag]) -> dict[str, Expr]:
    conditions: dict[str, Expr] = {}
    for flag in flags:
        conditions[flag.message] = _any([conditions.get(flag.message, False), flag.rows])
    return conditions


def _must_be_positive(model: Model, spec: Input) -> bool:
    """The model refuses zero, or measures distances in the input's logarithm."""
    return spec.offset == 0 or any(np.any(fault.rows) for fault in model.reader._faults(spec.name, np.zeros(1)))


def _input_errors(model: Model, x: Mapping[str, Any]) -> list[Flag]:
    errors = []
    for spec in model.inputs:
        if spec.levels:
            is_known = _any(x[spec.name] == level for level in spec.levels)
            errors.append(Flag(~is_known, f"{spec.name} must be one of: {', '.join(spec.levels)}"))
        else:
            errors += model.reader._faults(spec.name, x[spec.name])
    return errors + (model.family.impossible(x) if model.family else [])


def _as_labels(result: Any) -> Labels | None:
    if isinstance(result, np.ndarray) and result.dtype.kind in "OU":
        result = result.item()
    if isinstance(result, str):
        return Labels(constant(0), [result])
    return result if isinstance(result, Labels) else None


def _any(conditions: Iterable[Any]) -> Expr:
    return reduce(or_, map(as_expr, conditions), constant(0))
