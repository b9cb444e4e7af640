"""Helically coiled tubes.

curvature is the tube's diameter over the coil's, gamma the pitch over the coil's circumference, and the
Dean number De = Re sqrt(curvature).
"""

from functools import partial

import numpy as np

from . import pipe
from .blending import friction_bridge, mix, ramp
from .correlation import Constants, Deviation, Inputs, Values, correlation, outside, step
from .family import UNSTATED, Family, Flag, Ratio, mean_deviation
from .limits import PUBLISHED, Limits

COLLECTOR_PAPER = "the SolarisKit collector paper"
TRANSITION_WIDTH = 1.5  # laminar and turbulent values are mixed up to this multiple of the critical Re

coil_correlation = partial(correlation, family="helical-coil")


def dean(Re: Values, curvature: Values) -> Values:
    return step("De", "Dean number", Re * np.sqrt(curvature))


def dean_between(low: float, high: float, x: Inputs) -> Values:
    return ~outside(dean(x["Re"], x["curvature"]), (low, high))


@coil_correlation(
    "white",
    output="f_darcy",
    source="White (1929), doi:10.1098/rspa.1929.0089; for De up to 2000",
    ranges={"curvature": (3.878e-4, 0.066)},
    applies=partial(dean_between, 0, 2000),
    deviation=Deviation(0.019, f"measured on the 13 CFD cases of {COLLECTOR_PAPER}"),
)
def white(Re: Values, curvature: Values, *, C: Values = 64.0, n: Values = 0.45) -> Values:
    """f_darcy = (64/Re) / (1 - (1 - (11.6/De)^0.45)^(1/0.45)), and 64/Re below De = 11.6"""
    excess = np.maximum(1 - (11.6 / dean(Re, curvature)) ** n, 1e-30)
    return C / (Re * (1 - excess ** (1 / n)))


@coil_correlation(
    "mori-nakayama",
    output="f_darcy",
    source="Mori and Nakayama (1967), doi:10.1016/0017-9310(67)90182-2; turbulent",
    ranges={"Re": (2300, 1e5)},
    applies=lambda x: x["Re"] >= transition(x)[0],
    deviation=UNSTATED,
)
def mori_nakayama(Re: Values, curvature: Values, *, C: Values = 0.3, a: Values = -0.2) -> Values:
    """f_darcy = 0.3 sqrt(curvature) X (1 + 0.112 X), with X = (Re curvature^2)^-0.2"""
    group = (Re * curvature * curvature) ** a
    return C * np.sqrt(curvature) * group * (1 + 0.112 * group)


@coil_correlation(
    "schmidt",
    output="Re_critical",
    source="Schmidt (1967), doi:10.1002/cite.330391302",
    ranges={"curvature": (0, 0.14)},
)
def schmidt(curvature: Values, *, K: Values = 8.6, n: Values = 0.45) -> Values:
    """Re_critical = 2300 (1 + 8.6 curvature^0.45)"""
    return 2300 * (1 + K * curvature**n)


@coil_correlation(
    "manlapaz-churchill",
    output="Nu",
    source="Manlapaz and Churchill (1981), uniform flux, from a secondary source; for De up to 2000",
    ranges={"Re": (1, 1e4)},
    applies=partial(dean_between, 0, 2000),
    deviation=Deviation(0.05, f"stated in {COLLECTOR_PAPER}, as a relative RMS error of 6%"),
)
def manlapaz_churchill(Re: Values, curvature: Values, Pr: Values, *, C: Values = 1.816, n: Values = 1.5) -> Values:
    """Nu = ((4.364 + 4.636/(1 + 1342/(Pr De^2))^2)^3 + 1.816 (De/(1 + 1.15/Pr))^1.5)^(1/3)"""
    De = dean(Re, curvature)
    straight = pipe.LAMINAR_NU + 4.636 / (1 + 1342 / (Pr * De * De)) ** 2.0
    return (straight**3.0 + C * (De / (1 + 1.15 / Pr)) ** n) ** (1 / 3)


@coil_correlation(
    "janssen-hoogendoorn",
    output="Nu",
    source=f"Janssen and Hoogendoorn (1978), as quoted in {COLLECTOR_PAPER}; for De 100 to 830",
    ranges={"Re": (100, 1e4)},
    applies=partial(dean_between, 100, 830),
)
def janssen_hoogendoorn(
    Re: Values, curvature: Values, Pr: Values, *, C: Values = 0.7, a: Values = 0.43, b: Values = 0.07
) -> Values:
    """Nu = 0.7 Re^0.43 Pr^(1/6) curvature^0.07"""
    return C * Re**a * Pr ** (1 / 6) * curvature**b


@coil_correlation(
    "xin-ebadian",
    output="Nu",
    source="Xin and Ebadian (1997), doi:10.1115/1.2824120; for De 20 to 2000",
    ranges={"curvature": (0.0267, 0.0884), "Pr": (0.7, 175)},
    applies=partial(dean_between, 20, 2000),
)
def xin_ebadian(
    Re: Values,
    curvature: Values,
    Pr: Values,
    *,
    C: Values = 0.318,
    a: Values = 0.643,
    b: Values = 0.177,
    D: Values = 2.153,
) -> Values:
    """Nu = (2.153 + 0.318 De^0.643) Pr^0.177"""
    return (D + C * dean(Re, curvature) ** a) * Pr**b


@coil_correlation(
    "xin-ebadian-turbulent",
    output="Nu",
    source="Xin and Ebadian (1997), doi:10.1115/1.2824120; turbulent",
    ranges={"Re": (5000, 1e5), "curvature": (0.0267, 0.0884), "Pr": (0.7, 5)},
    deviation=UNSTATED,
)
def xin_ebadian_turbulent(
    Re: Values, curvature: Values, Pr: Values, *, C: Values = 0.00619, a: Values = 0.92, b: Values = 0.4
) -> Values:
    """Nu = 0.00619 Re^0.92 Pr^0.4 (1 + 3.455 curvature)"""
    return C * Re**a * Pr**b * (1 + 3.455 * curvature)


@coil_correlation(
    "tapered-coil-nusselt",
    output="Nu",
    source=f"The fit in {COLLECTOR_PAPER}; water at Re = 1058",
    ranges={"Re": (1058, 1058), "curvature": (0.012, 0.1875), "gamma": (0, 0.1)},
)
def tapered_coil_nusselt(
    Re: Values, curvature: Values, gamma: Values, *, C: Values = 1.236, a: Values = 0.467
) -> Values:
    """Nu = 1.236 He^0.467, with the paper's own helical number He = De / (1 - gamma^2)"""
    return C * (dean(Re, curvature) / (1 - gamma * gamma)) ** a


def transition(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    critical = schmidt.formula(x["curvature"])
    return limits.move(x, critical, TRANSITION_WIDTH * critical)


def friction(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    Re, curvature = x["Re"], x["curvature"]
    start, end = transition(x, limits)
    laminar = partial(white.using(constants), curvature=curvature)
    turbulent = partial(mori_nakayama.using(constants), curvature=curvature)
    if limits.learned:  # the two equations may be far apart at other limits than Schmidt's
        joined = friction_bridge(Re, start, end, below=laminar, above=turbulent)
    else:
        joined = mix(laminar(Re), turbulent(Re), ramp(Re, start, end))
    return np.maximum(joined, pipe.friction_floor(x, start, limits))


def nusselt(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    arguments = x["Re"], x["curvature"], x["Pr"]
    laminar = manlapaz_churchill.using(constants)(*arguments)
    turbulent = xin_ebadian_turbulent.using(constants)(*arguments)
    return mix(laminar, turbulent, ramp(x["Re"], *transition(x, limits)))


def deviation(x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
    laminar = x["Re"] < transition(x, limits)[0]
    return (
        np.where(laminar, mean_deviation(white), UNSTATED.mean),
        np.where(laminar, mean_deviation(manlapaz_churchill), UNSTATED.mean),
    )


def features(x: Inputs, limits: Limits = PUBLISHED) -> dict[str, Values]:
    return {"Dean number": np.log(dean(x["Re"], x["curvature"]))}


def cautions(x: Inputs, limits: Limits = PUBLISHED) -> list[Flag]:
    laminar = x["Re"] < transition(x, limits)[0]
    ranges = xin_ebadian_turbulent.ranges
    untested = outside(x["curvature"], ranges["curvature"]) | outside(x["Pr"], ranges["Pr"])
    return [
        Flag(laminar & ~dean_between(0, 2000, x), "Re gives a Dean number above 2000", extrapolates=True),
        Flag(
            ~laminar & untested,
            "turbulent Nu is stated for curvature 0.0267 to 0.0884 and Pr 0.7 to 5",
            extrapolates=True,
            about="Nu",
        ),
    ]


HELICAL_COIL = Family(
    name="helical-coil",
    title="Helically coiled tube",
    geometry=("curvature", "gamma"),
    defaults={"gamma": 0.0},
    ranges={"Re": (10, 1e5), "curvature": white.ranges["curvature"], "gamma": (0, 0.1), "Pr": (0.7, 175)},
    ratios={
        "curvature": (Ratio("d", "D"), Ratio("d", "R", 0.5)),
        "gamma": (Ratio("p", "D", 1 / np.pi), Ratio("p", "R", 0.5 / np.pi)),
    },
    friction=friction,
    nusselt=nusselt,
    smooth_friction=pipe.smooth_friction,
    smooth_nusselt=pipe.smooth_nusselt,
    transition=transition,
    deviation=deviation,
    parts={"f_darcy": (white, mori_nakayama), "Nu": (manlapaz_churchill, xin_ebadian_turbulent)},
    features=features,
    friction_trends={"curvature": 1},
    impossible=lambda x: [Flag(x["curvature"] >= 1, "impossible coil: curvature must be below 1")],
    cautions=cautions,
    least_buildable={"gamma": lambda x: 1.25 * x["curvature"] / np.pi},  # a pitch of the bore and its wall
    is_straight=False,
    is_forced_flow=True,
)
