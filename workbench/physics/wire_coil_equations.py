"""The wire-coil paper's equations, as printed. They do not meet at regime or class limits.

p_d is the coil's pitch and e_d the wire's diameter, each over the tube's inner diameter.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from .correlation import Correlation, Deviation, Inputs, Values, correlation, named, step
from .limits import PUBLISHED, Limits, in_regime

SOURCE = "García, Herrero-Martín, Pérez-García and Solano (2022), doi:10.1016/j.applthermaleng.2022.119273"
GEOMETRY_RANGES = {"p_d": (0.25, 3.37), "e_d": (0.071, 0.286)}
RANGES = {"Re": (50, 8000), **GEOMETRY_RANGES}
LOW_TSP, HIGH_TSP = 10.0, 750.0
THIN_WIRE, THICK_WIRE = 0.1, 0.2
ROUNDING = 1e-9  # keeps a coil that sits exactly on a limit on the side that includes it

coil_correlation = partial(correlation, family="wire-coil", confirmed="in the paper itself")


def tsp(p_d: Values, e_d: Values) -> Values:
    """The Transition Shape Parameter, (p/d)^5 / (e/d)^2."""
    return step("tsp", "transition shape parameter: low below 10, high above 750", p_d**5.0 / e_d**2.0)


def tsp_class(p_d: Values, e_d: Values) -> Values:
    value = tsp(p_d, e_d)
    index = np.where(value >= LOW_TSP * (1 - ROUNDING), 1, 0) + (value > HIGH_TSP * (1 + ROUNDING))
    return named(index, ("low", "intermediate", "high"))


@coil_correlation(
    "wire-coil-re-cl",
    output="Re_cl",
    source=f"{SOURCE}, equation 2",
    ranges=GEOMETRY_RANGES,
    deviation=Deviation(0.0185, "measured, Table 2"),
)
def re_cl(
    p_d: Values,
    e_d: Values,
    *,
    C1: Values = 5.710,
    b1: Values = -2.407,
    C2: Values = 144.229,
    b2: Values = -0.167,
    c2: Values = -0.575,
) -> Values:
    """Re_cl = 5.710 p_d^-2.407 + 144.229 p_d^-0.167 e_d^-0.575, where laminar flow ends"""
    return C1 * p_d**b1 + C2 * p_d**b2 * e_d**c2


@coil_correlation(
    "wire-coil-re-ct",
    output="Re_ct",
    source=f"{SOURCE}, equation 3",
    ranges={"p_d": GEOMETRY_RANGES["p_d"]},
    deviation=Deviation(0.045, "measured, Table 2"),
)
def re_ct(p_d: Values, *, C: Values = 2633.779, b: Values = 0.206, D: Values = -347.213) -> Values:
    """Re_ct = -347.213 + 2633.779 p_d^0.206, where turbulent flow begins"""
    return D + C * p_d**b


def transition(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    """Both critical Reynolds numbers. Far outside their range the equations cross, so the order is kept."""
    low = re_cl.formula(x["p_d"], x["e_d"])
    return limits.move(x, low, np.maximum(re_ct.formula(x["p_d"]), 1.25 * low))


def in_group(group: str, x: Inputs) -> Values:
    """Whether each coil is "low", "high", or "intermediate", of which some have a "thin" or a "thick" wire."""
    shape = tsp(x["p_d"], x["e_d"])
    if group == "low":
        return shape < LOW_TSP * (1 - ROUNDING)
    if group == "high":
        return shape > HIGH_TSP * (1 + ROUNDING)
    intermediate = (shape >= LOW_TSP * (1 - ROUNDING)) & (shape <= HIGH_TSP * (1 + ROUNDING))
    if group == "thin":
        return intermediate & (x["e_d"] <= THIN_WIRE * (1 + ROUNDING))
    if group == "thick":
        return intermediate & (np.abs(x["e_d"] / THICK_WIRE - 1) <= 0.025)
    return intermediate


def equation(
    number: str, group: str, regime: str, deviation: float, caution: str = ""
) -> Callable[[Callable[..., Values]], Correlation]:
    def applies(x: Inputs) -> Values:
        return in_group(group, x) & in_regime(regime, x["Re"], *transition(x))

    coils = {"thin": "intermediate TSP with e_d <= 0.1", "thick": "intermediate TSP with e_d = 0.2"}
    return coil_correlation(
        f"wire-coil-{number}",
        output="f_fanning",
        source=f"{SOURCE}, equation {number}: {regime}, {coils.get(group, group + ' TSP')}",
        ranges=RANGES,
        deviation=Deviation(deviation, "stated, Table I"),
        applies=applies,
        caution=caution,
    )


@equation("1.1", "low", "laminar", 0.039)
def laminar_low(
    Re: Values,
    p_d: Values,
    e_d: Values,
    *,
    C2: Values = 14.554,
    a2: Values = -0.894,
    C1: Values = 2439.936,
    a1: Values = -0.969,
    b1: Values = -1.033,
    c1: Values = 2.928,
) -> Values:
    """f_fanning = 2439.936 Re^-0.969 p_d^-1.033 e_d^2.928 + 14.554 Re^-0.894"""
    return C1 * Re**a1 * p_d**b1 * e_d**c1 + C2 * Re**a2


def power_law(C: float, a: float, b: float, c: float) -> Callable[..., Values]:
    def formula(
        Re: Values, p_d: Values, e_d: Values, *, C: Values = C, a: Values = a, b: Values = b, c: Values = c
    ) -> Values:
        return C * Re**a * p_d**b * e_d**c

    formula.__doc__ = f"f_fanning = {C} Re^{a} p_d^{b} e_d^{c}"
    return formula


laminar_thin = equation("1.2", "thin", "laminar", 0.077)(power_law(163.84, -0.828, -0.516, 1.077))


@equation("1.3", "thick", "laminar", 0.015)
def laminar_thick(
    Re: Values, p_d: Values, e_d: Values, *, C: Values = 13.66, a: Values = -0.635, b: Values = -1.49
) -> Values:
    """f_fanning = 13.66 Re^-0.635 p_d^-1.49"""
    return C * Re**a * p_d**b


laminar_high = equation("1.4", "high", "laminar", 0.065)(power_law(40.568, -0.924, -0.071, 0.426))


@equation("1.5", "low", "transition", 0.165)
def transition_low(
    Re: Values,
    p_d: Values,
    e_d: Values,
    *,
    D: Values = 0.052,
    C2: Values = 2.51e5,
    a2: Values = -1.124,
    b2: Values = 0.078,
    c2: Values = 1.998,
    C1: Values = -4.68e5,
    a1: Values = -1.261,
    b1: Values = -0.0004,
    c1: Values = 1.91,
) -> Values:
    """f_fanning = -4.68e5 Re^-1.261 p_d^-0.0004 e_d^1.91 + 2.51e5 Re^-1.124 p_d^0.078 e_d^1.998 + 0.052"""
    return C1 * Re**a1 * p_d**b1 * e_d**c1 + C2 * Re**a2 * p_d**b2 * e_d**c2 + D


@equation("1.6", "thin", "transition", 0.067, "misprinted: it gives three times the paper's own measurements")
def transition_thin(
    Re: Values,
    p_d: Values,
    e_d: Values,
    *,
    C2: Values = 1.294,
    a2: Values = 0.299,
    b2: Values = 3.838,
    c2: Values = 1.606,
    C1: Values = 0.163,
    a1: Values = -0.32,
    b1: Values = 5.547,
    c1: Values = 1.057,
) -> Values:
    """f_fanning = 0.163 Re^-0.32 p_d^5.547 e_d^1.057 + 1.294 Re^0.299 p_d^3.838 e_d^1.606"""
    return C1 * Re**a1 * p_d**b1 * e_d**c1 + C2 * Re**a2 * p_d**b2 * e_d**c2


transition_high = equation("1.7", "high", "transition", 0.092)(power_law(1.12, -0.048, -0.449, 1.061))


@equation("1.8", "low", "turbulent", 0.031)
def turbulent_low(
    Re: Values,
    p_d: Values,
    e_d: Values,
    *,
    C2: Values = 0.091,
    a2: Values = -0.037,
    C1: Values = 1442.197,
    a1: Values = -0.173,
    b1: Values = 1.348,
    c1: Values = 3.393,
) -> Values:
    """f_fanning = 1442.197 Re^-0.173 p_d^1.348 e_d^3.393 + 0.091 Re^-0.037"""
    return C1 * Re**a1 * p_d**b1 * e_d**c1 + C2 * Re**a2


turbulent_thin = equation("1.9", "thin", "turbulent", 0.077)(power_law(7.926, -0.182, -0.848, 1.267))
turbulent_thick = equation("1.10", "thick", "turbulent", 0.033)(power_law(113.469, -0.409, -1.819, 1.645))


@equation("1.11", "high", "turbulent", 0.084)
def turbulent_high(
    Re: Values,
    p_d: Values,
    e_d: Values,
    *,
    C1: Values = 12.907,
    a1: Values = -0.377,
    c1: Values = 0.965,
    b1: Values = -1.794,
    m: Values = -0.483,
    C2: Values = 0.297,
    b2: Values = -9.528,
) -> Values:
    """f_fanning = 12.907 Re^(-0.377 p_d^-0.483) p_d^-1.794 e_d^0.965 + 0.297 p_d^-9.528"""
    return C1 * Re ** (a1 * p_d**m) * p_d**b1 * e_d**c1 + C2 * p_d**b2


FRICTION_EQUATIONS = {
    "1.1": laminar_low,
    "1.2": laminar_thin,
    "1.3": laminar_thick,
    "1.4": laminar_high,
    "1.5": transition_low,
    "1.6": transition_thin,
    "1.7": transition_high,
    "1.8": turbulent_low,
    "1.9": turbulent_thin,
    "1.10": turbulent_thick,
    "1.11": turbulent_high,
}
