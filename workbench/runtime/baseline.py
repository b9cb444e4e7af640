"""The one plain tube that an insert is judged against: the user's measured one, or else the smooth `pipe`."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..physics import pipe
from ..physics.blending import ramp
from ..physics.correlation import Values, outside
from ..physics.criteria import power_number, smooth_power_number, smooth_Re_at_power
from ..physics.family import SMOOTH_TUBE, UNSTATED, Flag
from .published import MEAN_DEVIATION_TO_90

STANDARD_HALF_WIDTH = MEAN_DEVIATION_TO_90 * UNSTATED.mean  # of a standard correlation, far from any measurement
NEAR_PR = 1.25  # an insert's rows are seldom at just the plain tube's temperatures

Span = tuple[float, float]


class Baseline(NamedTuple):
    """A measured plain tube's Nu or friction, as an offset to the `pipe` family's.

    The offset is given at knots in Re. It is interpolated in logarithms between them, and held beyond them.
    """

    Re: Sequence[float]  # the knots, rising
    offset: Sequence[float]  # measured over the pipe family's value
    half_width: Sequence[float]  # of the offset's 90% interval, in the logarithm
    Re_range: Span | None = None  # of the rows; by default that of the knots
    Pr: Span | None = None  # of the rows
    Pr_exponent: Sequence[float] = ()  # the offset's own power of Pr at each knot, as in laminar flow with buoyancy
    rows: int = 0
    label: str = ""

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Baseline":
        """The baseline that `to_document` stored. Raises ValueError if it is not sound."""
        found = cls(**document)
        exponents = found.Pr_exponent or [0.0] * len(found.Re)
        if not 0 < len(found.Re) == len(found.offset) == len(found.half_width) == len(exponents):
            raise ValueError("a baseline needs one offset and one half-width for each Re")
        positive = [*found.Re, *found.offset, *found.measured_Re, *(found.Pr or ())]
        if not (all(0 < value < math.inf for value in positive) and np.isfinite([*found.half_width, *exponents]).all()):
            raise ValueError("a baseline's numbers must be finite, and its Re, Pr and offsets positive")
        if any(first >= second for first, second in pairwise(found.Re)):
            raise ValueError("a baseline's Re must rise")
        if len(found.measured_Re) != 2 or len(found.Pr or (1, 1)) != 2 or (any(exponents) and not found.Pr):
            raise ValueError("a baseline's ranges of Re and Pr each need two ends")
        return found

    def to_document(self) -> dict[str, Any]:
        document = self._asdict()
        for name in ("Re", "offset", "half_width", "Re_range", "Pr", "Pr_exponent"):
            if document[name] is not None:
                document[name] = [float(value) for value in document[name]]
        return document

    @property
    def measured_Re(self) -> Span:
        return self.Re_range or (self.Re[0], self.Re[-1])

    @property
    def typical_Pr(self) -> float | None:
        return math.sqrt(self.Pr[0] * self.Pr[1]) if self.Pr else None

    def is_far_from(self, Pr: Values) -> Values:
        """Whether this Pr is not that of its rows. It must have a range of Pr."""
        assert self.Pr is not None
        return outside(Pr, (self.Pr[0] / NEAR_PR, self.Pr[1] * NEAR_PR))

    def half_width_at(self, Re: Values, Pr: Values = None) -> Values:
        """Away from its rows the baseline becomes the standard correlation, and can be no surer than that."""
        squared_distance = _log_excess(Re, self.measured_Re) ** 2.0
        if self.Pr and Pr is not None:
            squared_distance = squared_distance + _log_excess(Pr, self.Pr) ** 2.0
        own = _interpolated(Re, self.Re, self.half_width)
        return np.hypot(own, STANDARD_HALF_WIDTH * (1 - np.exp(-squared_distance)))


class PlainTube:
    """A plain tube's Nu and Darcy friction factor. Each is the smooth `pipe`'s unless it has a measured baseline.

    A friction offset is interpolated along the pipe's f Re^3 in place of Re. The Re at a given pumping power then
    follows with no iteration, which keeps the exports short.
    """

    def __init__(self, heat: Baseline | None = None, friction: Baseline | None = None) -> None:
        self.measured_heat = heat
        self.measured_friction = friction
        if friction:
            self._pipe_powers = [float(smooth_power_number(float(Re))) for Re in friction.Re]
            self._own_powers = [
                power * offset for power, offset in zip(self._pipe_powers, friction.offset, strict=True)
            ]
            if any(first >= second for first, second in pairwise(self._own_powers)):
                raise ValueError("a baseline's pumping power must rise with Re")

    @property
    def is_measured(self) -> bool:
        return bool(self.measured_heat or self.measured_friction)

    @property
    def description(self) -> str:
        """What it is, to follow the word "the"."""
        measured = self.measured_heat or self.measured_friction
        if measured is None:
            return SMOOTH_TUBE
        text = "plain tube measured on the same rig" + (f" ({measured.label})" if measured.label else "")
        if not self.measured_heat:
            return f"{text} for friction, and the standard one for Nu"
        return text if self.measured_friction else f"{text} for Nu, and the standard one for friction"

    def nusselt(self, Re: Values, Pr: Values) -> Values:
        Nu = pipe.smooth_nusselt({"Re": Re, "Pr": Pr})
        measured = self.measured_heat
        if measured is None:
            return Nu
        if any(measured.Pr_exponent):
            Nu = Nu * (Pr / measured.typical_Pr) ** _interpolated(Re, measured.Re, measured.Pr_exponent)
        return Nu * _offset(Re, measured.Re, measured)

    def friction(self, Re: Values) -> Values:
        f_darcy = pipe.smooth_friction({"Re": Re})
        if self.measured_friction is None:
            return f_darcy
        return f_darcy * _offset(power_number(Re, f_darcy), self._pipe_powers, self.measured_friction)

    def nusselt_half_width(self, Re: Values, Pr: Values) -> Values:
        """Of the 90% interval of log Nu. The smooth `pipe` has none here, as it is the definition of a ratio."""
        return self.measured_heat.half_width_at(Re, Pr) if self.measured_heat else 0.0

    def friction_half_width(self, Re: Values) -> Values:
        return self.measured_friction.half_width_at(Re) if self.measured_friction else 0.0

    def equal_power_Re(self, Re: Values, f_darcy: Values) -> Values:
        """The Re at which it takes the pumping power of a tube that has this friction factor at this Re."""
        power = power_number(Re, f_darcy)
        if self.measured_friction:
            power = power / _offset(power, self._own_powers, self.measured_friction)
        return smooth_Re_at_power(power)

    def R3(self, Re: Values, Pr: Values, Nu: Values, f_darcy: Values) -> Values:
        """A tube's Nu over this tube's, at equal pumping power."""
        return Nu / self.nusselt(self.equal_power_Re(Re, f_darcy), Pr)

    def range_flags(self, Re: Values, Pr: Values = None, what: str = "Re") -> list[Flag]:
        """Where it is taken beyond its rows. `what` names this Re in the message."""
        follows = "so the plain tube follows the standard correlation at its measured offset"
        flags = []
        for measured in filter(None, (self.measured_heat, self.measured_friction)):
            low, high = measured.measured_Re
            message = f"{what} is outside the plain tube's rows ({low:.0f} to {high:.0f}), {follows}"
            flags.append(Flag(outside(Re, (low, high)), message))
        if self.measured_heat and self.measured_heat.Pr and Pr is not None:
            low, high = self.measured_heat.Pr
            message = f"Pr is far from the plain tube's rows ({low:.3g} to {high:.3g}), {follows}"
            flags.append(Flag(self.measured_heat.is_far_from(Pr), message))
        return flags


def _interpolated(position: Values, knots: Sequence[float], values: Sequence[float]) -> Values:
    """Linear in the logarithm of `position`, and constant beyond the ends. Unlike np.interp, this can be traced."""
    result: Values = values[0]
    for (low, high), (first, second) in zip(pairwise(knots), pairwise(values), strict=True):
        if second != first:
            result = result + (second - first) * ramp(position, low, high)
    return result


def _offset(position: Values, knots: Sequence[float], baseline: Baseline) -> Values:
    return np.exp(_interpolated(position, knots, [math.log(offset) for offset in baseline.offset]))


def _log_excess(values: Values, span: Span) -> Values:
    return np.log(np.maximum(np.maximum(values / span[1], span[0] / values), 1.0))
