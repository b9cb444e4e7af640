"""Criteria that weigh an insert's heat transfer against its friction.

With one bore, length and fluid, pumping power goes as f Re^3, here called the power number. Bergles's criterion
R3 is the insert's Nu over that of a plain tube which runs, faster, at the same power number.
"""

import math

import numpy as np

from . import pipe
from .blending import clip
from .correlation import Values

COLEBROOK_STEPS = 3  # each divides the error by about 20


def power_number(Re: Values, f_darcy: Values) -> Values:
    return f_darcy * Re**3.0


def smooth_power_number(Re: Values) -> Values:
    return power_number(Re, pipe.smooth_friction({"Re": Re}))


_LAMINAR_END = float(smooth_power_number(pipe.LAMINAR_END))
_TURBULENT_START = float(smooth_power_number(pipe.TURBULENT_FRICTION_START))
# Between the two, the smooth pipe's friction is a power of Re, and so Re is this power of the power number.
_BRIDGE = math.log(pipe.TURBULENT_FRICTION_START / pipe.LAMINAR_END) / math.log(_TURBULENT_START / _LAMINAR_END)


def smooth_Re_at_power(power: Values) -> Values:
    """The Re at which the smooth `pipe` has this power number: the inverse of `smooth_power_number`."""
    laminar = np.sqrt(power / pipe.laminar.constants["C"])
    transitional = pipe.LAMINAR_END * (clip(power, _LAMINAR_END, _TURBULENT_START) / _LAMINAR_END) ** _BRIDGE
    turbulent = _colebrook_Re(np.maximum(power, _TURBULENT_START))
    return np.where(power < _LAMINAR_END, laminar, np.where(power < _TURBULENT_START, transitional, turbulent))


def _colebrook_Re(power: Values) -> Values:
    """With x = 1/sqrt(f), Re = (power x^2)^(1/3), and Colebrook's equation is x = 2 log10((power/x)^(1/3) / 2.51)."""
    group = power / pipe.colebrook.constants["B"] ** 3
    x = 0.6 * np.log10(group)
    for _ in range(COLEBROOK_STEPS):
        x = 2 / 3 * np.log10(group / x)
    return (power * x * x) ** (1 / 3)
