"""Helically corrugated tubes in pumped flow. p_d is the pitch and e_d the rib height, over the diameter."""

from functools import partial

import numpy as np

from . import pipe
from .blending import bridge, friction_bridge
from .correlation import Constants, Inputs, Values, correlation, step
from .family import UNSTATED, Family, Flag, Ratio
from .friction import to_darcy
from .limits import PUBLISHED, Limits

GEOMETRY_RANGES = {"p_d": (0.6, 1.2), "e_d": (0.02, 0.06)}
RANGES = {"Re": (2000, 90_000), **GEOMETRY_RANGES, "Pr": (2.5, 100)}
LAMINAR_END, TURBULENT_START = 1000.0, 2000.0

vicente_correlation = partial(
    correlation,
    family="corrugated",
    source="Vicente, García and Viedma (2004), as quoted in Scientific Reports s41598-025-92043-3, Table 3",
    deviation=UNSTATED,
    confirmed="by one secondary source, and its ranges by the paper's abstract",
)


@vicente_correlation("vicente-friction", output="f_fanning", ranges={"Re": RANGES["Re"], **GEOMETRY_RANGES})
def vicente_friction(
    Re: Values, p_d: Values, e_d: Values, *, C: Values = 1.47, a: Values = -0.16, c: Values = 0.91, b: Values = -0.54
) -> Values:
    """f_fanning = 1.47 e_d^0.91 p_d^-0.54 Re^-0.16"""
    return C * e_d**c * p_d**b * Re**a


@vicente_correlation("vicente-nusselt", output="Nu", ranges=RANGES)
def vicente_nusselt(
    Re: Values,
    p_d: Values,
    e_d: Values,
    Pr: Values,
    *,
    C: Values = 0.403,
    a: Values = 0.74,
    c: Values = 0.53,
    b: Values = -0.29,
    n: Values = 0.44,
) -> Values:
    """Nu = 0.403 e_d^0.53 p_d^-0.29 (Re - 1500)^0.74 Pr^0.44"""
    return C * e_d**c * p_d**b * (Re - 1500) ** a * Pr**n


def severity(p_d: Values, e_d: Values) -> Values:
    return step("s", "severity index", e_d**2.0 / p_d)


severity_correlation = partial(
    vicente_correlation,
    source="Vicente, García and Viedma (2004), by the severity index",
    confirmed="by two secondary sources",
)


@severity_correlation(
    "vicente-laminar-friction",
    output="f_fanning",
    ranges={"Re": (100, TURBULENT_START), **GEOMETRY_RANGES},
    confirmed="by two secondary sources; its range of Re is assumed",
)
def laminar_friction(
    Re: Values, p_d: Values, e_d: Values, *, C: Values = 29.9, b: Values = 0.11, a: Values = -0.97
) -> Values:
    """f_fanning = 29.9 (e_d^2/p_d)^0.11 Re^-0.97, in laminar flow"""
    return C * severity(p_d, e_d) ** b * Re**a


@severity_correlation(
    "vicente-severity-friction",
    output="f_fanning",
    ranges={"Re": RANGES["Re"], **GEOMETRY_RANGES},
    confirmed="by two secondary sources, of which one limits it to soft corrugations and Re below 8000",
)
def severity_friction(
    Re: Values, p_d: Values, e_d: Values, *, C: Values = 1.53, b: Values = 0.46, a: Values = -0.16
) -> Values:
    """f_fanning = 1.53 (e_d^2/p_d)^0.46 Re^-0.16"""
    return C * severity(p_d, e_d) ** b * Re**a


@severity_correlation("vicente-severity-nusselt", output="Nu", ranges=RANGES)
def severity_nusselt(
    Re: Values,
    p_d: Values,
    e_d: Values,
    Pr: Values,
    *,
    C: Values = 0.374,
    b: Values = 0.25,
    a: Values = 0.74,
    n: Values = 0.44,
) -> Values:
    """Nu = 0.374 (e_d^2/p_d)^0.25 (Re - 1500)^0.74 Pr^0.44"""
    return C * severity(p_d, e_d) ** b * (Re - 1500) ** a * Pr**n


def transition(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    return limits.move(x, LAMINAR_END, TURBULENT_START)


def friction(x: Inputs, constants: Constants, limits: Limits = PUBLISHED, with_laminar: bool = True) -> Values:
    def laminar(Re: Values) -> Values:
        return to_darcy(laminar_friction.using(constants)(Re, x["p_d"], x["e_d"]))

    def turbulent(Re: Values) -> Values:
        return to_darcy(vicente_friction.using(constants)(Re, x["p_d"], x["e_d"]))

    start, end = transition(x, limits)
    below = laminar if with_laminar else pipe.laminar.formula
    bridged = friction_bridge(x["Re"], start, end, below=below, above=turbulent)
    return np.maximum(bridged, pipe.friction_floor(x, start, limits))


def nusselt(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    start, end = transition(x, limits)
    if limits.learned:  # the equation falls to zero at Re = 1500, so it is kept to its range
        end = np.maximum(end, TURBULENT_START)
    turbulent = partial(vicente_nusselt.using(constants), p_d=x["p_d"], e_d=x["e_d"], Pr=x["Pr"])
    bridged = bridge(x["Re"], start, end, below=lambda Re: pipe.LAMINAR_NU, above=turbulent)
    floor = pipe.smooth_nusselt({"Re": pipe.floor_Re(x, start, limits), "Pr": x["Pr"]})
    return np.maximum(bridged, floor)


def deviation(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    return UNSTATED.mean, UNSTATED.mean


def features(x: Inputs, limits: Limits = PUBLISHED) -> dict[str, Values]:
    return {"severity index": np.log(severity(x["p_d"], x["e_d"]))}


def cautions(x: Inputs, limits: Limits = PUBLISHED) -> list[Flag]:
    return [Flag(x["Re"] < transition(x, limits)[0], "laminar Nu is taken to be a smooth tube's", about="Nu")]


CORRUGATED = Family(
    name="corrugated",
    title="Helically corrugated tube, pumped flow",
    geometry=("p_d", "e_d"),
    ranges=RANGES,
    ratios={"p_d": (Ratio("p", "d"),), "e_d": (Ratio("e", "d"),)},
    friction=friction,
    nusselt=nusselt,
    smooth_friction=pipe.smooth_friction,
    smooth_nusselt=pipe.smooth_nusselt,
    transition=transition,
    deviation=deviation,
    parts={"f_darcy": (vicente_friction, laminar_friction), "Nu": (vicente_nusselt,)},
    features=features,
    friction_trends={"e_d": 1, "p_d": -1},
    cautions=cautions,
    for_old_fits=lambda family: family._replace(friction=partial(friction, limits=family.limits, with_laminar=False)),
    is_forced_flow=True,
    impossible=lambda x: [Flag(x["e_d"] >= 0.5, "impossible tube: e_d must be below 0.5")],
)
