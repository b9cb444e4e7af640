"""A published correlation: its formula, with its source, range and constants as data.

Formulas use only arithmetic and NumPy ufuncs, with no branching on values. That lets the same code
run on arrays and be traced into an expression, for refitting and for export to C or a spreadsheet.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .errors import InputError, RangeWarning

Values = Any  # an array, a number or a traced expression
Inputs = Mapping[str, Values]
Constants = Mapping[str, Mapping[str, Values]]  # replacements, by correlation name and constant
Ranges = Mapping[str, tuple[float, float]]

MAY_BE_ZERO = frozenset({"ks_d", "gamma", "thickness_ratio"})
RANGE_SLACK = 0.005  # limits are printed rounded, and a tested geometry must fall inside them
CORRELATIONS: dict[str, "Correlation"] = {}


class Deviation(NamedTuple):
    """A correlation's mean absolute deviation, as a fraction, and where that figure comes from."""

    mean: float
    basis: str


def band(half_width: float, basis: str) -> Deviation:
    """The mean deviation of normal errors of which 95% lie within +-half_width."""
    return Deviation(round(half_width / 1.96 * 0.7979, 3), basis)


def outside(values: Values, limits: tuple[float, float]) -> Values:
    return (values < limits[0] * (1 - RANGE_SLACK)) | (values > limits[1] * (1 + RANGE_SLACK))


def named(index: Values, names: Sequence[str]) -> Values:
    """The name at each position in `index`. Unlike indexing, this can be traced."""
    return np.choose(index, np.array(names, dtype=object))


def step(name: str, about: str, value: Values) -> Values:
    """`value` itself. Where it is traced, a report prints it as a line of its own, with this name and explanation."""
    return value.named(name, about) if hasattr(value, "named") else value


class Correlation:
    """Call it on numbers or arrays.

    Unless they are given, its inputs are the formula's positional arguments, its constants the keyword-only
    ones, and its equation the docstring.
    """

    def __init__(
        self,
        formula: Callable[..., Values],
        name: str,
        family: str,
        output: str,
        source: str,
        ranges: Ranges,
        deviation: Deviation | None = None,
        applies: Callable[[Inputs], Values] | None = None,
        caution: str = "",
        inputs: tuple[str, ...] | None = None,
        constants: Mapping[str, float] | None = None,
        equation: str | None = None,
        confirmed: str = "",
    ) -> None:
        self._formula = formula
        self.name = name
        self.family = family
        self.output = output
        self.source = source
        self.ranges = ranges
        self.deviation = deviation
        self.applies = applies  # the class and regime it is meant for, where ranges cannot say it
        self.caution = caution
        self.confirmed = confirmed  # how the equation was checked, to follow the word "Confirmed"
        self.inputs = formula.__code__.co_varnames[: formula.__code__.co_argcount] if inputs is None else inputs
        self.constants: dict[str, float] = dict(constants or formula.__kwdefaults__ or {})
        self.__doc__ = equation or formula.__doc__

    def formula(self, *args: Values, **kwargs: Values) -> Values:
        """The equation with no check of its inputs, so that it can be traced."""
        return step(self.output, self.source, self._formula(*args, **kwargs))

    def facts(self) -> dict[str, Any]:
        plain = ("name", "family", "output", "inputs", "source", "ranges", "constants", "caution", "confirmed")
        return {name: getattr(self, name) for name in plain} | {
            "equation": self.__doc__,
            "deviation_percent": self.deviation and round(100 * self.deviation.mean, 2),
            "deviation_basis": self.deviation and self.deviation.basis,
        }

    def using(self, constants: Constants) -> Callable[..., Values]:
        """The unchecked formula, with any of its constants replaced."""
        return partial(self.formula, **constants.get(self.name, {}))

    def __call__(self, *args: Values, **kwargs: Values) -> Values:
        """Evaluate. Warns outside the stated range, and gives NaN where the formula has no physical value."""
        given = {**dict(zip(self.inputs, args, strict=False)), **kwargs}
        if len(args) > len(self.inputs) or set(given) != set(self.inputs):
            raise InputError(f"{self.name} takes {', '.join(self.inputs)}; it got {', '.join(given)}.")
        arrays = {name: self._checked(name, value) for name, value in given.items()}
        with np.errstate(all="ignore"):
            result = np.asarray(self.formula(**arrays), dtype=float)
        if result.size and not (result.min() > 0 and result.max() < np.inf):
            message = f"{self.name} has no physical value at some of these inputs, and gives NaN there."
            warnings.warn(message, RangeWarning, stacklevel=2)
            result = np.where((result > 0) & (result < np.inf), result, np.nan)
        return result[()]

    def _checked(self, name: str, value: Values) -> np.ndarray:
        values = np.asarray(value, dtype=float)
        if not values.size:
            return values
        extremes = np.array([values.min(), values.max()])
        allowed = extremes[0] >= 0 if name in MAY_BE_ZERO else extremes[0] > 0
        if not (allowed and extremes[1] < np.inf):
            bad = extremes[1] if allowed else extremes[0]
            raise InputError(f"{name} must be a positive, finite number; {self.name} got {bad:g}.")
        if name in self.ranges and outside(extremes, self.ranges[name]).any():
            low, high = self.ranges[name]
            message = f"{name} is outside the range of {self.name}, {low:g} to {high:g}."
            warnings.warn(message, RangeWarning, stacklevel=3)
        return values


def correlation(name: str, **facts: Any) -> Callable[[Callable[..., Values]], Correlation]:
    """Register a formula under a name, with the facts that `Correlation` takes."""

    def register(formula: Callable[..., Values]) -> Correlation:
        CORRELATIONS[name] = Correlation(formula, name, **facts)
        return CORRELATIONS[name]

    return register
