"""Ways to join correlations without a step, which an optimiser would exploit."""

from collections.abc import Callable

import numpy as np

from .correlation import Values, step

Curve = Callable[[Values], Values]  # a function of Re

STEEPEST_FALL = 1.5  # steeper than any published equation, and short of the 2 at which f Re^2 would stall


def clip(values: Values, low: Values, high: Values) -> Values:
    return np.minimum(np.maximum(values, low), high)


def ramp(values: Values, low: Values, high: Values) -> Values:
    """0 up to `low`, 1 from `high`, and linear in the logarithm between."""
    weight = clip(np.log(values / low) / np.log(high / low), 0.0, 1.0)
    return step("w", "a weight that rises from 0 to 1 between two limits", weight)


def mix(first: Values, second: Values, weight: Values) -> Values:
    """The geometric mean that gives `second` the share `weight`."""
    return first ** (1 - weight) * second**weight


def bridge(Re: Values, low: Values, high: Values, below: Curve, above: Curve) -> Values:
    """`below` up to Re = low, `above` from Re = high, and a straight log-log line between their ends."""
    joined = mix(below(np.minimum(Re, low)), above(np.maximum(Re, high)), ramp(Re, low, high))
    return step("B", "the two regimes, joined by a straight log-log line", joined)


def friction_bridge(Re: Values, low: Values, high: Values, below: Curve, above: Curve) -> Values:
    """`bridge` for friction factors, along which more flow always needs more pressure.

    Where `above` lies far under `below`, a straight line would make f Re^2 fall. So past `low` the friction
    factor falls no faster than Re^-1.5, until it meets `above`.
    """
    before = below(np.minimum(Re, low))
    straight = mix(before, above(np.maximum(Re, high)), ramp(Re, low, high))
    joined = np.maximum(straight, before * np.minimum(low / Re, 1.0) ** STEEPEST_FALL)
    return step("f", "the two regimes, joined by a straight log-log line", joined)
