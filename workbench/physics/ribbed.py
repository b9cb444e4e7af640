"""Tubes with ribs on the wall, helical or transverse, in turbulent flow.

p_d is the axial pitch from rib to rib and e_d the rib's height, each over the bore. helix_angle is in degrees from
the tube's axis, so a transverse rib has 90.
"""

import math
from functools import partial

import numpy as np

from . import pipe
from .blending import bridge, friction_bridge
from .correlation import RANGE_SLACK, Constants, Deviation, Inputs, Values, correlation, outside, step
from .family import UNSTATED, Family, Flag, Ratio, mean_deviation
from .friction import to_darcy
from .limits import PUBLISHED, Limits

FRICTION_RANGES = {"Re": (5000, 250_000), "p_d": (0.1, 7), "e_d": (0.01, 0.2), "helix_angle": (27, 90)}
RANGES = {**FRICTION_RANGES, "Pr": (0.66, 37.6)}
# The span of the tubes behind this library's other rib correlations: Webb's two, and Vicente's corrugations.
CORROBORATED = {"p_d": (0.1, 1.6), "e_d": (0.01, 0.06), "helix_angle": (27, 90)}
LAMINAR_END, TURBULENT_START = 1500.0, 5000.0
DISPUTED_PR_EXPONENT = 0.048  # sources print both Pr^0.024 and Pr^-0.024

general_correlation = partial(
    correlation,
    family="ribbed",
    source="Ravigururajan and Bergles (1996), doi:10.1016/0894-1777(96)00014-3",
    confirmed="by two secondary sources, and its ranges by one",
)
FRICTION_DEVIATION = Deviation(0.133, "stated, as 77% of the data within 20%")
helical_correlation = partial(
    correlation,
    family="ribbed",
    source="Webb, Narayanamurthy and Thors (2000), doi:10.1115/1.521444; water, for 18 to 45 ribs around the bore",
    ranges={"Re": (20_000, 80_000), "starts": (18, 45), "e_d": (0.021, 0.0356), "helix_angle": (25, 45)},
    deviation=UNSTATED,
    confirmed="by one secondary source",
)
transverse_correlation = partial(
    correlation,
    family="ribbed",
    source="Webb, Eckert and Goldstein (1971); square transverse ribs with p/e from 10 to 40",
    applies=lambda x: ~outside(x["p_d"] / x["e_d"], (10, 40)) & (x.get("helix_angle", 90) == 90),
    deviation=UNSTATED,
    confirmed="only by one worked point, within 0.2%; its ranges are not",
)
TRANSVERSE_RANGES = {"Re": (6000, 100_000), "p_d": (0.1, 1.6), "e_d": (0.01, 0.04)}


def smooth_fanning(Re: Values) -> Values:
    return step("f_0", "the smooth tube's Fanning factor, by Filonenko", (1.58 * np.log(Re) - 3.28) ** -2.0)


def _general_friction(Re: Values, p_d: Values, e_d: Values, helix_angle: Values, K: Values) -> Values:
    A = helix_angle / 90
    of_flow = Re ** (0.67 - 0.06 * p_d - 0.49 * A)
    of_size = e_d ** (1.37 - 0.157 * p_d) * p_d ** (-1.66e-6 * Re - 0.33 * A)
    of_angle = A ** (4.59 + 4.11e-6 * Re - 0.15 * p_d)
    X = step("X", "the ribs' own friction, over the smooth tube's", K * of_flow * of_size * of_angle)
    return smooth_fanning(Re) * (1 + X ** (15 / 16)) ** (16 / 15)


@general_correlation(
    "ravigururajan-bergles-friction", output="f_fanning", ranges=FRICTION_RANGES, deviation=FRICTION_DEVIATION
)
def general_friction(Re: Values, p_d: Values, e_d: Values, helix_angle: Values, *, K: Values = 29.1) -> Values:
    """f_fanning = (1.58 ln Re - 3.28)^-2 (1 + X^(15/16))^(16/15) for rounded ribs, with A = helix_angle/90 and \
X = 29.1 Re^(0.67 - 0.06 p_d - 0.49 A) e_d^(1.37 - 0.157 p_d) p_d^(-1.66e-6 Re - 0.33 A) \
A^(4.59 + 4.11e-6 Re - 0.15 p_d)"""
    return _general_friction(Re, p_d, e_d, helix_angle, K)


@general_correlation(
    "ravigururajan-bergles-sharp-friction",
    output="f_fanning",
    ranges={**FRICTION_RANGES, "contact_angle": (0, 90)},
    deviation=FRICTION_DEVIATION,
    confirmed="by two secondary sources, and its ranges and the factor for corners by one",
)
def sharp_friction(
    Re: Values,
    p_d: Values,
    e_d: Values,
    helix_angle: Values,
    corners: Values,
    contact_angle: Values,
    *,
    K: Values = 29.1,
    B: Values = 2.94,
) -> Values:
    """As ravigururajan-bergles-friction, with X times 1 + 2.94 sin(contact_angle)/corners. \
A square rib has 2 sharp corners that face the flow, and a contact angle of 90 degrees"""
    shape = 1 + B * np.sin(contact_angle * math.pi / 180) / corners
    return _general_friction(Re, p_d, e_d, helix_angle, K * shape)


@general_correlation(
    "ravigururajan-bergles-nusselt",
    output="Nu",
    ranges=RANGES,
    deviation=Deviation(0.157, "stated, as 69% of the data within 20%"),
    confirmed="by two secondary sources, and its ranges by one; others print Pr^-0.024",
)
def general_nusselt(
    Re: Values,
    p_d: Values,
    e_d: Values,
    helix_angle: Values,
    Pr: Values,
    *,
    K: Values = 2.64,
    a: Values = 0.036,
    c: Values = 0.212,
    b: Values = -0.21,
    m: Values = 0.29,
    n: Values = 0.024,
) -> Values:
    """Nu = Nu_0 (1 + (2.64 Re^0.036 e_d^0.212 p_d^-0.21 (helix_angle/90)^0.29 Pr^0.024)^7)^(1/7), with \
Nu_0 = (f_0/2) Re Pr / (1 + 12.7 sqrt(f_0/2) (Pr^(2/3) - 1)) and f_0 = (1.58 ln Re - 3.28)^-2"""
    half = smooth_fanning(Re) / 2
    smooth = half * Re * Pr / (1 + 12.7 * np.sqrt(half) * (Pr ** (2 / 3) - 1))
    smooth = step("Nu_0", "the smooth tube's Nu, by Petukhov and Popov", smooth)
    gain = K * Re**a * e_d**c * p_d**b * (helix_angle / 90) ** m * Pr**n
    return smooth * (1 + gain**7.0) ** (1 / 7)


@helical_correlation("webb-helical-friction", output="f_fanning")
def helical_friction(
    Re: Values,
    starts: Values,
    e_d: Values,
    helix_angle: Values,
    *,
    C: Values = 0.108,
    a: Values = -0.283,
    b: Values = 0.221,
    c: Values = 0.785,
    m: Values = 0.78,
) -> Values:
    """f_fanning = 0.108 Re^-0.283 starts^0.221 e_d^0.785 helix_angle^0.78"""
    return C * Re**a * starts**b * e_d**c * helix_angle**m


@helical_correlation("webb-helical-j", output="j")
def helical_colburn(
    Re: Values,
    starts: Values,
    e_d: Values,
    helix_angle: Values,
    *,
    C: Values = 0.00933,
    a: Values = -0.181,
    b: Values = 0.285,
    c: Values = 0.323,
    m: Values = 0.505,
) -> Values:
    """j = 0.00933 Re^-0.181 starts^0.285 e_d^0.323 helix_angle^0.505"""
    return C * Re**a * starts**b * e_d**c * helix_angle**m


@transverse_correlation("webb-transverse-friction", output="f_fanning", ranges=TRANSVERSE_RANGES)
def transverse_friction(Re: Values, p_d: Values, e_d: Values, *, C: Values = 0.95, b: Values = 0.53) -> Values:
    """sqrt(2/f_fanning) = 2.5 ln(1/(2 e_d)) - 3.75 + 0.95 (p_d/e_d)^0.53, at any Re at which the flow is fully rough"""
    return 2 / (2.5 * np.log(0.5 / e_d) - 3.75 + C * (p_d / e_d) ** b) ** 2.0 + 0 * Re


@transverse_correlation("webb-transverse-nusselt", output="Nu", ranges={**TRANSVERSE_RANGES, "Pr": (0.71, 37.6)})
def transverse_nusselt(
    Re: Values, p_d: Values, e_d: Values, Pr: Values, *, C: Values = 4.5, a: Values = 0.28, n: Values = 0.57
) -> Values:
    """Nu = Re Pr (f/2) / (1 + sqrt(f/2) (4.5 (e_d Re sqrt(f/2))^0.28 Pr^0.57 - 0.95 (p_d/e_d)^0.53)), \
with the f_fanning of webb-transverse-friction"""
    root = np.sqrt(transverse_friction.formula(Re, p_d, e_d) / 2)
    roughness_Re = step("e_plus", "roughness Reynolds number", e_d * Re * root)
    return Re * Pr * root * root / (1 + root * (C * roughness_Re**a * Pr**n - 0.95 * (p_d / e_d) ** 0.53))


def transition(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    return limits.move(x, LAMINAR_END, TURBULENT_START)


def friction(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    def turbulent(Re: Values) -> Values:
        # Re stands in the exponents, which run away beyond its range. There the ratio to the smooth tube is held.
        held = np.minimum(Re, RANGES["Re"][1])
        fanning = general_friction.using(constants)(held, x["p_d"], x["e_d"], x["helix_angle"])
        return to_darcy(fanning * smooth_fanning(Re) / smooth_fanning(held))

    start, end = transition(x, limits)
    bridged = friction_bridge(x["Re"], start, end, below=pipe.laminar.formula, above=turbulent)
    return np.maximum(bridged, pipe.friction_floor(x, start, limits))


def nusselt(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    fixed = {name: x[name] for name in ("p_d", "e_d", "helix_angle", "Pr")}
    turbulent = partial(general_nusselt.using(constants), **fixed)
    start, end = transition(x, limits)
    return bridge(x["Re"], start, end, below=lambda Re: pipe.LAMINAR_NU, above=turbulent)


def deviation(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    disputed = DISPUTED_PR_EXPONENT * np.log(x["Pr"]) / 2  # a 90% interval is about two mean deviations
    return mean_deviation(general_friction), np.hypot(mean_deviation(general_nusselt), disputed)


def features(x: Inputs, limits: Limits = PUBLISHED) -> dict[str, Values]:
    return {"p/e": np.log(x["p_d"] / x["e_d"])}


def beats_the_analogy(x: Inputs, limits: Limits = PUBLISHED) -> Values:
    """Where the two equations, which were fitted apart, raise Nu by more than they raise friction."""
    heat = nusselt(x, {}, limits) / pipe.smooth_nusselt(x)
    return (x["Re"] >= TURBULENT_START) & (heat > friction(x, {}, limits) / pipe.smooth_friction(x))


def is_sheltered(x: Inputs) -> Values:
    """Ribs across the flow that stand closer than any of Webb's. The equations' Nu keeps rising there."""
    return (x["helix_angle"] > 45) & (x["p_d"] < 10 * (1 - RANGE_SLACK) * x["e_d"])


def unreliable(x: Inputs, limits: Limits = PUBLISHED) -> Values:
    return beats_the_analogy(x, limits) | is_sheltered(x)


def cautions(x: Inputs, limits: Limits = PUBLISHED) -> list[Flag]:
    return [
        Flag(
            x["Re"] > 0, "friction is for rounded ribs, and square ones have up to 2.5 times as much", about="f_darcy"
        ),
        Flag(beats_the_analogy(x, limits), "Nu rises by more than friction, which is rare, so R3 may be too high"),
        Flag(is_sheltered(x), "ribs less than 10 heights apart shelter each other, so Nu may be too high", about="Nu"),
    ]


def impossible(x: Inputs) -> list[Flag]:
    return [
        Flag(x["e_d"] >= 0.5, "impossible rib: e_d must be below 0.5"),
        Flag(x["helix_angle"] > 90, "impossible rib: helix_angle is in degrees from the tube's axis, up to 90"),
    ]


RIBBED = Family(
    name="ribbed",
    title="Tube with helical or transverse ribs",
    geometry=("p_d", "e_d", "helix_angle"),
    defaults={"helix_angle": 90.0},
    units={"helix_angle": "deg"},
    ranges=RANGES,
    ratios={"p_d": (Ratio("p", "d"),), "e_d": (Ratio("e", "d"),)},
    friction=friction,
    nusselt=nusselt,
    smooth_friction=pipe.smooth_friction,
    smooth_nusselt=pipe.smooth_nusselt,
    transition=transition,
    deviation=deviation,
    parts={"f_darcy": (general_friction,), "Nu": (general_nusselt,)},
    features=features,
    friction_trends={"e_d": 1},
    impossible=impossible,
    cautions=cautions,
    measured=CORROBORATED,
    least_buildable={"p_d": lambda x: 2 * x["e_d"]},
    unreliable=unreliable,
    is_forced_flow=True,
)
