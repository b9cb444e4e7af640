"""What is known before the rows are seen: a correlation, the user's formula or an earlier fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..formula import Expr, as_expr
from ..runtime import predictor
from .sample import Sample, formula_node

NEAR = 0.03  # a tube is built within this share of the size that was simulated
FEWEST_COVERED = 2


@dataclass(frozen=True, eq=False)
class Prior:
    node: dict[str, Any]  # a predictor, as the model file holds it
    expr: Expr | None = None  # the same as a formula, if it is one
    shown: Expr | None = None  # what stands for it in a printed formula
    is_published: bool = False  # it is a family's correlation, with a stated range
    source: str = ""  # for the user's own prior, where it came from
    ranges: Mapping[str, tuple[float, float]] | None = None  # of an earlier fit's data
    rows: Sample | None = None  # the table's CFD rows, if it was fitted to those
    is_power_law: bool = False  # it was fitted to the same rows, for want of any other
    is_level: bool = False  # it is only the rows' mean, so that a correction has nothing to fade to

    @cached_property
    def _predict(self) -> predictor.Predictor:
        return predictor.build(self.node)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_predict"}

    def values(self, sample: Sample) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self._predict(sample.columns, len(sample))

    def covered(self, sample: Sample) -> Sample | None:
        """The rows within an earlier fit's data, where it says something of its own. None if there are too few."""
        inside = np.ones(len(sample), dtype=bool)
        for name, (low, high) in (self.ranges or {}).items():
            values = sample.columns[name]
            inside &= (values >= low - NEAR * abs(low)) & (values <= high + NEAR * abs(high))
        return sample.take(inside) if inside.sum() >= FEWEST_COVERED else None

    def rescaled(self, level: float, in_logs: bool) -> "Prior":
        """Times a factor, or for a target that changes sign, plus an offset."""

        def moved(expr: Expr | None) -> Expr | None:
            if expr is None:
                return None
            return level * expr if in_logs else expr + level

        if (expr := moved(self.expr)) is not None:
            return replace(self, node=formula_node(expr), expr=expr, shown=moved(self.shown))
        node = {
            "kind": "corrected",
            "prior": self.node,
            "correction": formula_node(as_expr(np.log(level) if in_logs else level)),
            "fade": as_expr(1.0).program(),
            "link": "log" if in_logs else "identity",
        }
        return replace(self, node=node, shown=moved(self.shown))


def formula_prior(expr: Expr, shown: Expr | None = None, **about: Any) -> Prior:
    return Prior(formula_node(expr), expr, shown or expr, **about)
