"""What every kind of model is given, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..formula import Expr, column
from ..physics import Family
from ..runtime import predictor
from ..runtime.space import Input, indicator

SYNTHETIC = -1
FEWEST_ROWS_FOR_A_CURVE = 1.5  # on average
STEADY_PRANDTL = 1.5  # the largest Pr over the smallest: less cannot show its effect
SMALLEST_LOG_SCALE = 0.2  # so that an input which barely varies does not make every other value distant


@dataclass(frozen=True)
class Sample:
    inputs: Sequence[Input]
    columns: Mapping[str, np.ndarray]  # the numeric inputs, and an indicator for each level of the others
    y: np.ndarray
    weights: np.ndarray  # inverse variances of the residuals under `loss`, up to a factor
    groups: np.ndarray  # a code for each geometry, or each block of the only one; SYNTHETIC for a made row
    is_log: bool  # the target is positive, and its errors are relative
    loss: str = "log"
    target: str = "y"
    family: Family | None = None
    sweep: str | None = None  # the input that changes along one geometry's curve
    flow: tuple[str, ...] = ()  # the inputs that say how a tube is run, and not how it is built
    target_quantity: str | None = None  # the target's name in the glossary, if it has one
    is_one_geometry: bool = False
    own_size: float | None = None  # of the target, where `y` is only its difference from a prior
    are_groups_guessed: bool = False  # from repeated values alone, in a table that names no flow and no geometry
    # What several candidates need from these very rows is worked out once. A changed copy starts empty.
    memo: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __len__(self) -> int:
        return len(self.y)

    def take(self, rows: np.ndarray) -> "Sample":
        columns = {name: values[rows] for name, values in self.columns.items()}
        return replace(self, columns=columns, y=self.y[rows], weights=self.weights[rows], groups=self.groups[rows])

    def joined(self, other: "Sample") -> "Sample":
        """These rows and then the other's, with the weights of both as they stand to each other."""
        weights = np.r_[self.weights, other.weights]
        return replace(
            self,
            columns={name: np.r_[values, other.columns[name]] for name, values in self.columns.items()},
            y=np.r_[self.y, other.y],
            weights=weights / weights.mean(),
            groups=np.r_[self.groups, other.groups],
        )

    def labelled(self, y: np.ndarray, total_weight: float) -> "Sample":
        """These inputs as synthetic rows with the values `y`, less those that have no valid value."""
        weights, groups = np.full(len(y), total_weight / len(y)), np.full(len(y), SYNTHETIC)
        return replace(self, y=y, weights=weights, groups=groups).take(np.isfinite(self.linked(y)))

    def at_most(self, rows: int, seed: int) -> "Sample":
        if len(self) <= rows:
            return self
        return self.take(np.sort(np.random.default_rng(seed).choice(len(self), rows, replace=False)))

    def curves(self) -> np.ndarray | None:
        """Each row's geometry, counted from 0, or SYNTHETIC. None unless geometries with several rows can differ.

        A round and a square nozzle of one size are left out together, but they are two geometries.
        """
        if self.is_one_geometry:
            return None
        real = self.groups != SYNTHETIC
        with_kinds = self.groups[real]
        for entry in self.inputs:
            for level in entry.levels if entry.name not in self.flow else ():
                has_level = self.columns[indicator(entry.name, level)][real] > 0
                with_kinds = np.unique(2 * with_kinds + has_level, return_inverse=True)[1]
        for groups in (with_kinds, self.groups[real]):
            names, codes = np.unique(groups, return_inverse=True)
            if 1 < len(names) <= len(codes) / FEWEST_ROWS_FOR_A_CURVE:
                curves = np.full(len(self), SYNTHETIC)
                curves[real] = codes
                return curves
        return None

    def linked(self, values: np.ndarray) -> np.ndarray:
        """Values on the scale where errors add."""
        with np.errstate(all="ignore"):
            return np.log(values) if self.is_log else values

    @property
    def linked_weights(self) -> np.ndarray:
        weights = self.weights * self.y**2 if self.is_log and self.loss != "log" else self.weights
        return weights / weights.mean()

    @property
    def size(self) -> float:
        """What a percentage is of, where the target reaches zero."""
        return self.own_size or float(np.abs(self.y).mean()) or 1.0

    @property
    def error_unit(self) -> float:
        """What counts as a change of 1 in the logarithm, also for a target that has none."""
        return 1.0 if self.is_log else 2 * float(np.std(self.y)) or self.size

    def varies(self, name: str) -> bool:
        values = self.columns[name]
        return bool(np.ptp(values) > 1e-9 * np.abs(values).max())

    def is_steady(self, entry: Input) -> bool:
        """Whether an input is a Pr that varies so little that a model would take only noise from it."""
        values = self.columns.get(entry.name)
        return entry.name == "Pr" and values is not None and bool(values.max() < STEADY_PRANDTL * values.min())

    def contrasts(self, entry: Input) -> list[str]:
        """The indicators of a categorical input's levels in these rows, without the reference level."""
        names = [indicator(entry.name, level) for level in entry.levels]
        return [name for name in names if self.columns[name].any()][1:]


@dataclass
class Fitted:
    node: dict[str, Any]  # a predictor, as the model file holds it
    formula: Expr | None = None  # for people to read: the prior is a name in it
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)
    constants: float = np.inf  # how many were fitted; a learner has no such count
    uses_prior: bool = False  # it rests on a family's correlation
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    rests_on: str = ""  # the source of the user's own prior, if it rests on one
    inner_miss: float = 0.0  # its own estimate of its mean error on new rows, where errors add
    is_taught: bool = False  # a formula that imitates the blend
    family: Family | None = None  # the family with the regime limits that this model uses, if not the sample's

    def predict(self, sample: Sample) -> np.ndarray:
        with np.errstate(all="ignore"):
            return predictor.build(self.node)(sample.columns, len(sample))


def percent_errors(predicted: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Signed errors in percent: of each value, or of the mean size where the target reaches zero."""
    one_sign = y.min() > 0 or y.max() < 0
    return 100 * (predicted - y) / (np.abs(y) if one_sign else np.abs(y).mean() or 1.0)


def sum_node(members: list[dict[str, Any]]) -> dict[str, Any]:
    return members[0] if len(members) == 1 else {"kind": "sum", "members": members}


def formula_node(expr: Expr) -> dict[str, Any]:
    return {"kind": "formula", "program": expr.program()}


def describe_input(name: str, values: np.ndarray, unit: str = "", default: float | None = None) -> Input:
    if values.dtype == object:
        return Input(name, levels=sorted(set(values)))
    low, high = float(values.min()), float(values.max())
    if low < 0 or high == 0:
        return Input(name, unit, low, high, None, (high - low) or abs(high) or 0.01, default)
    offset = 0.0 if low > 0 else float(values[values > 0].min()) / 2
    span = float(np.log(high + offset) - np.log(low + offset))
    is_constant = not span or (name == "Pr" and span < SMALLEST_LOG_SCALE / 2)
    return Input(name, unit, low, high, offset, 1.0 if is_constant else max(span, SMALLEST_LOG_SCALE), default)


def coordinate(entry: Input) -> Expr:
    """`Input.coordinate` as an expression."""
    x: Any = column(entry.name)
    return x if entry.offset is None else np.log(x + entry.offset if entry.offset else x)


def plain_sample(columns: Mapping[str, np.ndarray], y: np.ndarray, loss: str | None = None) -> Sample:
    """A sample of unweighted rows, with no family and no geometries."""
    loss = loss or ("log" if y.min() > 0 else "absolute")
    inputs = [describe_input(name, values) for name, values in columns.items()]
    return Sample(inputs, columns, y, np.ones(len(y)), np.arange(len(y)), loss == "log", loss)
