"""Straight pipes, smooth or sand-rough. They are also the baseline of the other families."""

import math
from functools import partial

import numpy as np

from .blending import bridge, clip, friction_bridge
from .correlation import Constants, Deviation, Inputs, Values, correlation, step
from .family import UNSTATED, Family, Flag, Ratio, mean_deviation
from .limits import PUBLISHED, Limits

LAMINAR_NU = 4.364  # fully developed, uniform heat flux
STEADY_END = 2000.0  # measured friction begins to scatter here, ahead of the usual limit
LAMINAR_END = 2300.0
TURBULENT_FRICTION_START = 3000.0
TURBULENT_START = 4000.0
# Mean deviations of `friction` from Stanton and Pannell's smooth pipes, for Re from 2000 to 4000 and above.
TRANSITION_DEVIATION = 0.15
SMOOTH_DEVIATION = 0.02

pipe_correlation = partial(correlation, family="pipe")


@pipe_correlation(
    "laminar",
    output="f_darcy",
    source="Hagen-Poiseuille flow",
    ranges={"Re": (1, LAMINAR_END)},
    deviation=Deviation(0.025, "measured on Stanton and Pannell (1914)"),
)
def laminar(Re: Values, *, C: Values = 64.0) -> Values:
    """f_darcy = 64 / Re"""
    return C / Re


@pipe_correlation("blasius", output="f_darcy", source="Blasius (1913)", ranges={"Re": (3000, 1e5)})
def blasius(Re: Values, *, C: Values = 0.3164, a: Values = -0.25) -> Values:
    """f_darcy = 0.3164 Re^-0.25"""
    return C * Re**a


@pipe_correlation("petukhov", output="f_darcy", source="Petukhov (1970)", ranges={"Re": (3000, 5e6)})
def petukhov(Re: Values, *, A: Values = 0.79, B: Values = 1.64) -> Values:
    """f_darcy = (0.79 ln Re - 1.64)^-2"""
    return (A * np.log(Re) - B) ** -2.0


@pipe_correlation(
    "colebrook",
    output="f_darcy",
    source="Colebrook (1939)",
    ranges={"Re": (3000, 1e8), "ks_d": (0, 0.05)},
    deviation=Deviation(0.091, "measured on Nikuradse (1933)"),
)
def colebrook(Re: Values, ks_d: Values, *, A: Values = 3.7, B: Values = 2.51) -> Values:
    """1/sqrt(f_darcy) = -2 log10(ks_d/3.7 + 2.51/(Re sqrt(f_darcy)))"""
    # Newton's method on t, the logarithm's value. The equation is convex in t, so it cannot diverge.
    rough, viscous = ks_d / A, 2 / math.log(10) * B / Re
    t = np.log(rough + 5.74 * Re**-0.9)
    for _ in range(4):
        argument = np.exp(t)
        closer = t - (argument - rough + viscous * t) / (argument + viscous)
        t = step("t", "one Newton step towards the root of Colebrook's equation", closer)
    return (math.log(10) / 2) ** 2 / (t * t)


@pipe_correlation(
    "sieder-tate",
    output="Nu",
    source="Sieder and Tate (1936), as quoted by Lopes and Salviano (2023)",
    ranges={"Gz": (10, 1e4), "viscosity_ratio": (0.0044, 9.75)},
    deviation=Deviation(0.15, "stated, as a standard deviation of 19%"),
)
def sieder_tate(
    Gz: Values, viscosity_ratio: Values, *, C: Values = 1.86, a: Values = 1 / 3, b: Values = 0.14
) -> Values:
    """Nu = 1.86 Gz^(1/3) viscosity_ratio^0.14, with Gz = Re Pr d/L and bulk over wall viscosity"""
    return C * Gz**a * viscosity_ratio**b


@pipe_correlation(
    "gnielinski",
    output="Nu",
    source="Gnielinski (1976), with Petukhov's friction factor",
    ranges={"Re": (3000, 5e6), "Pr": (0.5, 2000)},
    deviation=UNSTATED,
)
def gnielinski(Re: Values, Pr: Values, *, C: Values = 1.0, Re0: Values = 1000.0, B: Values = 12.7) -> Values:
    """Nu = (f/8) (Re - 1000) Pr / (1 + 12.7 sqrt(f/8) (Pr^(2/3) - 1)), with Darcy's f"""
    eighth = petukhov.formula(Re) / 8
    return C * eighth * (Re - Re0) * Pr / (1 + B * np.sqrt(eighth) * (Pr ** (2 / 3) - 1))


dittus_boelter_correlation = partial(
    pipe_correlation,
    output="Nu",
    source="Dittus and Boelter (1930), in McAdams's form",
    ranges={"Re": (1e4, 1e6), "Pr": (0.6, 160)},
    deviation=UNSTATED,
    confirmed="by the ht library",
)


@dittus_boelter_correlation("dittus-boelter")
def dittus_boelter(Re: Values, Pr: Values, *, C: Values = 0.023, a: Values = 0.8, n: Values = 0.4) -> Values:
    """Nu = 0.023 Re^0.8 Pr^0.4, for a fluid that is being heated"""
    return C * Re**a * Pr**n


@dittus_boelter_correlation("dittus-boelter-cooling")
def dittus_boelter_cooling(Re: Values, Pr: Values, *, C: Values = 0.023, a: Values = 0.8, n: Values = 0.3) -> Values:
    """Nu = 0.023 Re^0.8 Pr^0.3, for a fluid that is being cooled"""
    return C * Re**a * Pr**n


def transition(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    return limits.move(x, LAMINAR_END, TURBULENT_START)


def friction_transition(x: Inputs, limits: Limits) -> tuple[Values, Values]:
    """As published, friction is turbulent before Nu is. A learned Re_ct holds for both."""
    if limits.Re_ct is None:
        return limits.move(x, LAMINAR_END, TURBULENT_FRICTION_START)
    return transition(x, limits)


def friction(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    start, end = friction_transition(x, limits)
    turbulent = partial(colebrook.using(constants), ks_d=x["ks_d"])
    return friction_bridge(x["Re"], start, end, below=laminar.using(constants), above=turbulent)


def nusselt(x: Inputs, constants: Constants, laminar_nu: float = LAMINAR_NU, limits: Limits = PUBLISHED) -> Values:
    start, end = transition(x, limits)
    if limits.learned:  # Gnielinski's equation falls to zero at Re = 1000, so it is kept to its range
        end = np.maximum(end, gnielinski.ranges["Re"][0])
    turbulent = partial(gnielinski.using(constants), Pr=x["Pr"])
    return bridge(x["Re"], start, end, below=lambda Re: laminar_nu, above=turbulent)


def smooth_friction(x: Inputs) -> Values:
    return friction({"Re": x["Re"], "ks_d": 0.0}, {})


def smooth_nusselt(x: Inputs) -> Values:
    return nusselt(x, {})


def floor_Re(x: Inputs, start: Values, limits: Limits) -> Values:
    """The Re at which a smooth pipe is the floor of another tube, whose laminar flow ends at `start`.

    A rig that stays laminar for longer than a smooth pipe does would also delay the smooth pipe's transition.
    """
    if limits.Re_cl is None:
        return x["Re"]
    delay = clip(start / LAMINAR_END, 1.0, np.maximum(limits.Re_cl.at(x), 1.0))
    return x["Re"] / delay


def friction_floor(x: Inputs, start: Values, limits: Limits) -> Values:
    """The least friction of a tube whose laminar flow ends at `start`: that of a smooth pipe."""
    if limits.Re_cl is None:
        return smooth_friction(x)
    Re = floor_Re(x, start, limits)
    return smooth_friction({"Re": Re}) * Re / x["Re"]


def roughness_reynolds(x: Inputs, limits: Limits = PUBLISHED) -> Values:
    return x["Re"] * x["ks_d"] * np.sqrt(friction(x, {}, limits) / 8)


def features(x: Inputs, limits: Limits = PUBLISHED) -> dict[str, Values]:
    return {"roughness Reynolds number": np.log(1 + roughness_reynolds(x, limits))}


def deviation(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    start, end = transition(x, limits)
    steady = x["Re"] <= STEADY_END * (start / LAMINAR_END)
    transitional = ~steady & (x["Re"] < end)
    turbulent = np.where(x["ks_d"] > 0, mean_deviation(colebrook), SMOOTH_DEVIATION)
    settled = np.where(steady, mean_deviation(laminar), turbulent)
    widening = np.where(transitional, 2.0, 1.0)
    return np.where(transitional, TRANSITION_DEVIATION, settled), widening * mean_deviation(gnielinski)


def cautions(x: Inputs, limits: Limits = PUBLISHED) -> list[Flag]:
    start, _ = transition(x, limits)
    rough = (x["Re"] > start) & (roughness_reynolds(x, limits) > 5)
    return [
        Flag(rough, "Nu is that of a smooth wall, and ks_d is large enough to raise it", about="Nu"),
        Flag(x["Re"] < start, "laminar Nu is fully developed, with no buoyancy", about="Nu"),
    ]


PIPE = Family(
    name="pipe",
    title="Straight pipe, smooth or rough",
    geometry=("ks_d",),
    defaults={"ks_d": 0.0},
    ranges={"Re": (1, 5e6), "ks_d": (0, 0.05), "Pr": (0.5, 2000)},
    ratios={"ks_d": (Ratio("ks", "d"),)},
    friction=friction,
    nusselt=nusselt,
    smooth_friction=smooth_friction,
    smooth_nusselt=smooth_nusselt,
    transition=transition,
    deviation=deviation,
    parts={"f_darcy": (laminar, colebrook), "Nu": (gnielinski,)},
    features=features,
    friction_trends={"ks_d": 1},
    impossible=lambda x: [Flag(x["ks_d"] >= 0.5, "impossible pipe: ks_d must be below 0.5")],
    cautions=cautions,
    is_forced_flow=True,
)
