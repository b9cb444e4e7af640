"""One candidate's fit and its predictions for rows that it had not seen."""

from dataclasses import dataclass, field

import numpy as np

from ..formula import to_text
from ..models.candidate import Kind
from ..models.sample import Fitted, percent_errors
from ..runtime.predictor import is_formula
from .intervals import Interval

FAILED = 100.0  # the error, in percent, of a row for which a model has no valid value


@np.errstate(all="ignore")
def deviations(predicted: np.ndarray, y: np.ndarray) -> dict[str, float | None]:
    """Deviations in percent, shares from 0 to 1, and R squared of the values themselves."""
    errors = np.nan_to_num(percent_errors(predicted, y), nan=FAILED, posinf=FAILED, neginf=-FAILED)
    spread, squares = float(np.sum((y - y.mean()) ** 2)), float(np.sum((predicted - y) ** 2))
    return {
        "mean": float(np.abs(errors).mean()),
        "max": float(np.abs(errors).max()),
        "bias": float(errors.mean()),
        "r2": 1 - squares / spread if spread and np.isfinite(squares) else None,
        **{f"within_{limit}": float(np.mean(np.abs(errors) <= limit)) for limit in (5, 10, 20)},
    }


@dataclass
class Outcome:
    name: str
    kind: Kind
    fitted: Fitted
    in_sample: np.ndarray
    left_out: np.ndarray | None
    interval: Interval = field(default_factory=lambda: Interval(np.inf, {}))  # until it is calibrated
    # For each left-out row: the half-width of the interval that was built without it, and whether that held it.
    left_out_half_width: np.ndarray | None = None
    covered: np.ndarray | None = None

    @property
    def formula(self) -> str | None:
        return None if self.fitted.formula is None else to_text(self.fitted.formula)

    @property
    def is_formula(self) -> bool:
        """Whether it can be written out, even if that is too long to print."""
        return self.kind is not Kind.AVERAGE and is_formula(self.fitted.node)

    @property
    def not_determined(self) -> list[str]:
        return [name for name, found in self.fitted.parameters.items() if found["status"] == "not determined"]

    @property
    def judged(self) -> np.ndarray:
        """The predictions that it is scored on."""
        return self.in_sample if self.left_out is None else self.left_out
