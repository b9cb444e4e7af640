"""Helically corrugated tubes in pumped flow. p_d is the pitch and e_d the rib height, over the diameter."""

from functools import partial

import numpy as np

from . import pipe
from .blending import bridge
from .correlation import Constants, Inputs, Values, correlation
from .family import UNSTATED, Family, Flag, Ratio

RANGES = {"Re": (2000, 90_000), "p_d": (0.6, 1.2), "e_d": (0.02, 0.06), "Pr": (2.5, 100)}
LAMINAR_END, TURBULENT_START = 1000.0, 2000.0

vicente_correlation = partial(
    correlation,
    family="corrugated",
    source="Vicente, García and Viedma (2004), as quoted in Scientific Reports s41598-025-92043-3, Table 3",
    deviation=UNSTATED,
)


@vicente_correlation(
    "vicente-friction", output="f_fanning", ranges={name: RANGES[name] for name in ("Re", "p_d", "e_d")}
)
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


def friction(x: Inputs, constants: Constants) -> Values:
    def turbulent(Re: Values) -> Values:
        return 4 * vicente_friction.using(constants)(Re, x["p_d"], x["e_d"])

    bridged = bridge(x["Re"], LAMINAR_END, TURBULENT_START, pipe.laminar.formula, turbulent)
    return np.maximum(bridged, pipe.smooth_friction(x))


def nusselt(x: Inputs, constants: Constants) -> Values:
    turbulent = partial(vicente_nusselt.using(constants), p_d=x["p_d"], e_d=x["e_d"], Pr=x["Pr"])
    bridged = bridge(x["Re"], LAMINAR_END, TURBULENT_START, lambda Re: pipe.LAMINAR_NU, turbulent)
    return np.maximum(bridged, pipe.smooth_nusselt(x))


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
    transition=lambda x: (LAMINAR_END, TURBULENT_START),
    deviation=lambda x: (UNSTATED.mean, UNSTATED.mean),
    parts={"f_darcy": (vicente_friction,), "Nu": (vicente_nusselt,)},
    features=lambda x: {"severity index": np.log(x["e_d"] ** 2.0 / x["p_d"])},
    friction_trends={"e_d": 1, "p_d": -1},
    impossible=lambda x: [Flag(x["e_d"] >= 0.5, "impossible tube: e_d must be below 0.5")],
)
