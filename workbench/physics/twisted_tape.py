"""Tubes with a full-width twisted tape.

twist_ratio is the 180° pitch over the tape's height, and thickness_ratio its thickness over the tube's
diameter. Re, Nu and friction are those of the empty tube's diameter.
"""

import math
from functools import partial

import numpy as np

from . import pipe
from .blending import bridge, mix, ramp
from .correlation import Constants, Inputs, Values, band, correlation, step
from .family import UNSTATED, Family, Flag, Ratio, mean_deviation
from .friction import to_darcy
from .limits import PUBLISHED, Limits

TURBULENT_START = 10_000.0
LAMINAR_END_SWIRL = 1400.0
ISOTHERMAL_NU = 3.657  # of the plain tube, for the same wall as the laminar tape correlation
THINNEST = 0.02  # of the bore: a strip of 0.4 mm in a tube of 20 mm
GEOMETRY_RANGES = {"twist_ratio": (1.5, 10), "thickness_ratio": (0, 0.1)}

turbulent_correlation = partial(
    correlation,
    family="twisted-tape",
    source="Manglik and Bergles (1993), as quoted by Panchbhaya (2020), with equation 4.6 corrected",
    deviation=band(0.10, "stated by Panchbhaya (2020), as +-10%"),
    confirmed="by one secondary source and its worked point",
)
laminar_correlation = partial(
    correlation,
    family="twisted-tape",
    source="Manglik and Bergles (1993), from secondary sources",
    deviation=UNSTATED,
    confirmed="by secondary sources",
)


def blockage(thickness_ratio: Values) -> tuple[Values, Values]:
    """The factors A and B by which the tape changes the flow area and the hydraulic diameter."""
    free = math.pi - 4 * thickness_ratio
    return math.pi / free, (math.pi + 2 - 2 * thickness_ratio) / free


def helix_factor(twist_ratio: Values) -> Values:
    return 1 + (math.pi / 2 / twist_ratio) ** 2.0


def swirl(Re: Values, twist_ratio: Values, thickness_ratio: Values) -> Values:
    number = Re * blockage(thickness_ratio)[0] * np.sqrt(helix_factor(twist_ratio) / twist_ratio)
    return step("Sw", "swirl number", number)


@turbulent_correlation(
    "manglik-bergles-friction", output="f_fanning", ranges={"Re": (TURBULENT_START, 1e5), **GEOMETRY_RANGES}
)
def turbulent_friction(
    Re: Values,
    twist_ratio: Values,
    thickness_ratio: Values,
    *,
    C: Values = 0.0791,
    a: Values = -0.25,
    K: Values = 2.752,
    n: Values = 1.29,
) -> Values:
    """f_fanning = 0.0791 Re^-0.25 A^1.75 B^1.25 (1 + 2.752 / twist_ratio^1.29)"""
    A, B = blockage(thickness_ratio)
    return C * Re**a * A**1.75 * B**1.25 * (1 + K / twist_ratio**n)


@turbulent_correlation(
    "manglik-bergles-nusselt", output="Nu", ranges={"Re": (TURBULENT_START, 1e5), **GEOMETRY_RANGES, "Pr": (0.7, 100)}
)
def turbulent_nusselt(
    Re: Values,
    twist_ratio: Values,
    thickness_ratio: Values,
    Pr: Values,
    *,
    C: Values = 0.023,
    a: Values = 0.8,
    K: Values = 0.769,
    b: Values = 0.4,
) -> Values:
    """Nu = 0.023 Re^0.8 Pr^0.4 A^0.8 B^0.2 (1 + 0.769 / twist_ratio)"""
    A, B = blockage(thickness_ratio)
    return C * Re**a * Pr**b * A**0.8 * B**0.2 * (1 + K / twist_ratio)


@laminar_correlation(
    "manglik-bergles-laminar-friction", output="f_fanning", ranges={"Re": (10, 2300), **GEOMETRY_RANGES}
)
def laminar_friction(
    Re: Values, twist_ratio: Values, thickness_ratio: Values, *, C: Values = 15.767, K: Values = 1e-6, n: Values = 2.55
) -> Values:
    """f_fanning = (15.767/Re) A B^2 (1 + (pi/(2 twist_ratio))^2) (1 + 1e-6 Sw^2.55)^(1/6)"""
    A, B = blockage(thickness_ratio)
    secondary = (1 + K * swirl(Re, twist_ratio, thickness_ratio) ** n) ** (1 / 6)
    return C / Re * A * B * B * helix_factor(twist_ratio) * secondary


@laminar_correlation(
    "manglik-bergles-laminar-nusselt", output="Nu", ranges={"Re": (10, 2300), **GEOMETRY_RANGES, "Pr": (0.7, 100)}
)
def laminar_nusselt(
    Re: Values,
    twist_ratio: Values,
    thickness_ratio: Values,
    Pr: Values,
    *,
    C: Values = 4.612,
    K: Values = 6.413e-9,
    n: Values = 3.835,
) -> Values:
    """Nu = 4.612 (1 + 6.413e-9 (Sw Pr^0.391)^3.835)^0.2, fully developed and with no buoyancy"""
    return C * (1 + K * (swirl(Re, twist_ratio, thickness_ratio) * Pr**0.391) ** n) ** 0.2


def transition(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    laminar_end = LAMINAR_END_SWIRL / swirl(1.0, x["twist_ratio"], x["thickness_ratio"])
    return limits.move(x, np.minimum(laminar_end, TURBULENT_START / 2), TURBULENT_START)


def friction(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    arguments = x["Re"], x["twist_ratio"], x["thickness_ratio"]
    laminar = laminar_friction.using(constants)(*arguments)
    turbulent = turbulent_friction.using(constants)(*arguments)
    joined = (laminar**10.0 + turbulent**10.0) ** 0.1
    # The laminar term is faded out, so that the turbulent equation holds as published in its own range.
    _, end = transition(x, limits)
    return to_darcy(mix(joined, turbulent, ramp(x["Re"], end / 2, end)))


def nusselt(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    fixed = {name: x[name] for name in ("twist_ratio", "thickness_ratio", "Pr")}
    laminar = partial(laminar_nusselt.using(constants), **fixed)
    turbulent = partial(turbulent_nusselt.using(constants), **fixed)
    start, end = transition(x, limits)
    return bridge(x["Re"], start, end, below=laminar, above=turbulent)


def smooth_nusselt(x: Inputs) -> Values:
    return pipe.nusselt(x, {}, laminar_nu=ISOTHERMAL_NU)


def deviation(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    start, end = transition(x, limits)
    spread = np.where(x["Re"] >= end, mean_deviation(turbulent_friction), UNSTATED.mean)
    return spread, spread * np.where((x["Re"] > start) & (x["Re"] < end), 2.0, 1.0)


def features(x: Inputs, limits: Limits = PUBLISHED) -> dict[str, Values]:
    return {"swirl number": np.log(swirl(x["Re"], x["twist_ratio"], x["thickness_ratio"]))}


def cautions(x: Inputs, limits: Limits = PUBLISHED) -> list[Flag]:
    start, end = transition(x, limits)
    between = (x["Re"] > start) & (x["Re"] < end)
    return [Flag(between, "Nu is interpolated between the laminar and turbulent correlations", about="Nu")]


TWISTED_TAPE = Family(
    name="twisted-tape",
    title="Tube with a full-width twisted tape",
    geometry=("twist_ratio", "thickness_ratio"),
    ranges={"Re": (10, 1e5), **GEOMETRY_RANGES, "Pr": (0.7, 100)},
    ratios={"twist_ratio": (Ratio("p", "d"),), "thickness_ratio": (Ratio("delta", "d"),)},
    friction=friction,
    nusselt=nusselt,
    smooth_friction=pipe.smooth_friction,
    smooth_nusselt=smooth_nusselt,
    transition=transition,
    deviation=deviation,
    parts={"f_darcy": (turbulent_friction, laminar_friction), "Nu": (turbulent_nusselt, laminar_nusselt)},
    features=features,
    friction_trends={"Re": -1, "twist_ratio": -1, "thickness_ratio": 1},
    impossible=lambda x: [Flag(x["thickness_ratio"] >= 0.5, "impossible tape: thickness_ratio must be below 0.5")],
    cautions=cautions,
    least_buildable={"thickness_ratio": lambda x: THINNEST, "twist_ratio": lambda x: 1.0},
    is_forced_flow=True,
    baseline="fully developed smooth tube with an isothermal wall and no buoyancy (laminar Nu = 3.657)",
)
