"""Ways to join correlations without a step, which an optimiser would exploit."""

from collections.abc import Callable

import numpy as np

from .correlation import Values


def clip(values: Values, low: Values, high: Values) -> Values:
    return np.minimum(np.maximum(values, low), high)


def ramp(values: Values, low: Values, high: Values) -> Values:
    """0 up to `low`, 1 from `high`, and linear in the logarithm between."""
    return clip(np.log(values / low) / np.log(high / low), 0.0, 1.0)


def mix(first: Values, second: Values, weight: Values) -> Values:
    """The geometric mean that gives `second` the share `weight`."""
    return first ** (1 - weight) * second**weight


def bridge(
    Re: Values, low: Values, high: Values, below: Callable[[Values], Values], above: Callable[[Values], Values]
) -> Values:
    """`below` up to Re = low, `above` from Re = high, and a straight log-log line between their ends."""
    return mix(below(np.minimum(Re, low)), above(np.maximum(Re, high)), ramp(Re, low, high))
