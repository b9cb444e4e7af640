"""The default wire-coil model: the equations of García et al. (2022), joined so that nothing steps."""

from functools import partial

import numpy as np

from . import pipe
from . import wire_coil_equations as printed
from .blending import Curve, bridge, clip, friction_bridge, mix, ramp
from .correlation import RANGE_SLACK, Constants, Correlation, Deviation, Inputs, Values, outside, step
from .family import Calibration, Family, Flag, Ratio, mean_deviation
from .friction import to_darcy
from .limits import PUBLISHED, Limits, matching_Re
from .wire_coil_equations import HIGH_TSP, LOW_TSP, THICK_WIRE, THIN_WIRE, transition, tsp, tsp_class
from .wire_coil_studies import TESTED_2005, garcia_2005, garcia_2005_friction

REGIME_BLEND = 1.1  # neighbouring regimes are bridged within this factor of a critical Reynolds number
CLASS_BLEND = 1.5  # neighbouring classes are mixed within this factor of a TSP limit
ABRUPT_ZONE = (0.8, 1.5)  # in multiples of Re_cl; W04 goes from 2.0 to 6.5 times the smooth tube's friction
SMOOTH_LAMINAR_NU = 6.7  # the mean of Table 5's laminar smooth tube, which is in mixed convection
TABLE_4_DEVIATION = 0.066  # of `friction`, on Table 4
NO_EQUATION_DEVIATION = 0.25  # assumed, where the paper gives no equation or measured no Nu
MEASURED = {"p_d": (0.5, 1.5), "e_d": (0.071, 0.2)}
HANDOVER = (8000.0, 12_000.0)  # over this range of Re, the 2005 friction takes over from the 2022 equations
TESTED_MARGIN = 1.25  # and within this factor of its tested coils, it fades out
WATER_PR = (4.0, 8.5)  # from 15 to 40 °C


def smooth_friction(x: Inputs) -> Values:
    """The baseline behind Table 4's ratios: laminar up to Re = 2000, and Blasius from 3000."""
    return bridge(x["Re"], 2000.0, 3000.0, pipe.laminar.formula, pipe.blasius.formula)


def share_of_2005(x: Inputs) -> Values:
    """The weight of the 2005 study: none up to Re = 8000, and all of it at high Re among the coils that it tested."""
    share = ramp(x["Re"], *HANDOVER)
    for name in ("p_d", "e_d"):
        low, high = TESTED_2005[name]
        share = share * ramp(x[name], low / TESTED_MARGIN, low) * ramp(x[name], high * TESTED_MARGIN, high)
    return step("w", "the weight of the 2005 study, above Re = 8000 and near the coils that it tested", share)


def friction(x: Inputs, constants: Constants, limits: Limits = PUBLISHED, with_2005: bool = True) -> Values:
    Re, p_d, e_d = x["Re"], x["p_d"], x["e_d"]
    start, end = transition(x, limits)

    def curve(equation: Correlation, wire: Values = e_d) -> Curve:
        return partial(equation.using(constants), p_d=p_d, e_d=wire)

    def joined(laminar: Correlation, transitional: Correlation, turbulent: Correlation) -> Values:
        def middle(Re: Values) -> Values:
            # Equation 1.5 turns negative below its published regime, so it moves along with Re_cl.
            inside = clip(Re, start, end)
            if limits.learned:
                inside = inside * (transition(x)[0] / start)
            return np.maximum(curve(transitional)(inside), 16 / inside)

        def early(Re: Values) -> Values:
            return friction_bridge(Re, start / REGIME_BLEND, start * REGIME_BLEND, below=curve(laminar), above=middle)

        return friction_bridge(Re, end / REGIME_BLEND, end * REGIME_BLEND, below=early, above=curve(turbulent))

    def bridged(laminar: Correlation, turbulent: Correlation, wire: Values) -> Values:
        # Equation 1.6 is misprinted, and the thick wire's transitional constant is not given.
        return friction_bridge(Re, start, end, below=curve(laminar, wire), above=curve(turbulent, wire))

    thin = bridged(printed.laminar_thin, printed.turbulent_thin, np.minimum(e_d, THIN_WIRE))
    thin = step("f_thin", "intermediate TSP with a thin wire, in every regime", thin)
    thick = bridged(printed.laminar_thick, printed.turbulent_thick, np.maximum(e_d, THICK_WIRE))
    thick = step("f_thick", "intermediate TSP with a thick wire, in every regime", thick)
    intermediate = mix(thin, thick, ramp(e_d, THIN_WIRE, THICK_WIRE))
    intermediate = step("f_mid", "intermediate TSP, between the thin and the thick wire", intermediate)
    low = joined(printed.laminar_low, printed.transition_low, printed.turbulent_low)
    low = step("f_low", "low TSP, in every regime", low)
    high = joined(printed.laminar_high, printed.transition_high, printed.turbulent_high)
    high = step("f_high", "high TSP, in every regime", high)

    shape = tsp(p_d, e_d)
    lower = mix(low, intermediate, ramp(shape, LOW_TSP / CLASS_BLEND, LOW_TSP * CLASS_BLEND))
    lower = step("f", "the low and intermediate classes, mixed near TSP = 10", lower)
    fanning = mix(lower, high, ramp(shape, HIGH_TSP / CLASS_BLEND, HIGH_TSP * CLASS_BLEND))
    fanning = step("f_fanning", "the coil's Fanning factor, with the high class mixed in near TSP = 750", fanning)
    if with_2005:
        fanning = mix(fanning, garcia_2005_friction.using(constants)(Re, p_d, e_d), share_of_2005(x))
    return np.maximum(to_darcy(fanning), smooth_friction(x))


@printed.coil_correlation(
    "wire-coil-onset",
    output="turbulent_share",
    source=f"This project's fit to Table 5 of {printed.SOURCE}",
    ranges={"Re": (300, 2000), "e_d": (0.071, 0.2)},
    deviation=Deviation(0.16, "measured, on Nu of coils left out of the fit"),
    confirmed="by the 12 points that it was fitted to",
)
def onset(Re: Values, e_d: Values, *, K: Values = 67.06, m: Values = 1.876) -> Values:
    """The share of turbulent Nu that a coil reaches, 1 / (1 + (67.06 / (Re e_d))^1.876)"""
    return 1 / (1 + (K / (Re * e_d)) ** m)


def nusselt(x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
    turbulent = garcia_2005.using(constants)(x["Re"], x["p_d"], x["Pr"])
    disturbed = turbulent * onset.using(constants)(x["Re"], x["e_d"])
    return (pipe.LAMINAR_NU**4 + disturbed**4.0) ** 0.25


def near_abrupt_transition(x: Inputs, limits: Limits = PUBLISHED) -> Values:
    position = x["Re"] / transition(x, limits)[0]
    return printed.in_group("low", x) & (position >= ABRUPT_ZONE[0]) & (position <= ABRUPT_ZONE[1])


def without_equation(x: Inputs) -> Values:
    covered = printed.in_group("thin", x) | printed.in_group("thick", x)
    return printed.in_group("intermediate", x) & np.logical_not(covered)


def unmeasured(x: Inputs) -> Values:
    return outside(x["p_d"], MEASURED["p_d"]) | (x["e_d"] > MEASURED["e_d"][1] * (1 + RANGE_SLACK))


def onset_has_moved(x: Inputs, limits: Limits) -> Values:
    """Where Nu rests on the paper's onset of turbulence, although this rig's is elsewhere."""
    return limits.Re_cl is not None and x["Re"] < transition(x, limits)[1]


def deviation(x: Inputs, limits: Limits = PUBLISHED, with_2005: bool = True) -> tuple[Values, Values]:
    share = share_of_2005(x) if with_2005 else 0.0
    nusselt_is_guessed = unmeasured(x) | onset_has_moved(x, limits)
    if limits.learned:  # each equation keeps its stated deviation, wherever its regime has moved to
        x = {**x, "Re": matching_Re(x["Re"], transition(x, limits), transition(x))}
    spread = np.where(without_equation(x), NO_EQUATION_DEVIATION, TABLE_4_DEVIATION)
    for equation in printed.FRICTION_EQUATIONS.values():
        assert equation.applies is not None
        spread = np.maximum(spread, np.where(equation.applies(x), mean_deviation(equation), 0.0))
    # Between two classes whose equations disagree, the blend is a guess.
    guessed = np.abs(np.log(tsp(x["p_d"], x["e_d"]) / LOW_TSP)) < np.log(CLASS_BLEND)
    nusselt_spread = np.where(nusselt_is_guessed, NO_EQUATION_DEVIATION, mean_deviation(onset))
    spread = np.maximum(spread, np.where(guessed, NO_EQUATION_DEVIATION, 0.0))
    return (
        mix(spread, mean_deviation(garcia_2005_friction), share),
        mix(nusselt_spread, mean_deviation(garcia_2005), share),
    )


def cautions(x: Inputs, limits: Limits = PUBLISHED) -> list[Flag]:
    gap = without_equation(x)
    in_2005_study = (x["Re"] > HANDOVER[0]) & ~outside(x["p_d"], TESTED_2005["p_d"])
    untested = (unmeasured(x) | outside(x["Pr"], WATER_PR)) & ~in_2005_study
    return [
        Flag(near_abrupt_transition(x, limits), "near this low-TSP coil's abrupt transition, where flow is unstable"),
        Flag(
            gap & (x["e_d"] < THICK_WIRE),
            "no published friction equation for this e_d: interpolated between e_d = 0.1 and 0.2",
            about="f_darcy",
        ),
        Flag(
            gap & (x["e_d"] > THICK_WIRE),
            "no published friction equation for e_d above 0.2 at intermediate TSP",
            extrapolates=True,
            about="f_darcy",
        ),
        Flag(
            x["Re"] < onset.ranges["Re"][0] * (1 - RANGE_SLACK),
            "below Re = 300 Nu was not measured and has no buoyancy term, so Nu_ratio and tef are lower bounds",
            about="Nu",
        ),
        Flag(untested, "Nu was measured only in water, for p_d 0.5 to 1.5 and e_d up to 0.2", about="Nu"),
        Flag(onset_has_moved(x, limits), "the published Nu does not move with the learned Re_cl", about="Nu"),
    ]


def impossible_helix(x: Inputs) -> list[Flag]:
    return [
        Flag(x["p_d"] <= x["e_d"], "impossible coil: the pitch p_d must exceed the wire thickness e_d"),
        Flag(x["e_d"] >= 0.5, "impossible coil: e_d must be below 0.5"),
    ]


def features(x: Inputs, limits: Limits = PUBLISHED) -> dict[str, Values]:
    start, _ = transition(x, limits)
    return {"TSP": np.log(tsp(x["p_d"], x["e_d"])), "Re/Re_cl": np.log(x["Re"] / start)}


def describe(x: Inputs, limits: Limits = PUBLISHED) -> dict[str, Values]:
    start, end = transition(x, limits)
    geometry = x["p_d"], x["e_d"]
    return {"tsp": tsp(*geometry), "tsp_class": tsp_class(*geometry), "Re_cl": start, "Re_ct": end}


def without_2005_friction(family: Family) -> Family:
    return family._replace(
        further={},
        friction=partial(friction, limits=family.limits, with_2005=False),
        deviation=partial(deviation, limits=family.limits, with_2005=False),
    )


WIRE_COIL = Family(
    name="wire-coil",
    title="Tube with a wire-coil insert",
    geometry=("p_d", "e_d"),
    ranges={**printed.RANGES, "Pr": garcia_2005.ranges["Pr"]},
    ratios={"p_d": (Ratio("p", "d"),), "e_d": (Ratio("e", "d"),)},
    friction=friction,
    nusselt=nusselt,
    smooth_friction=smooth_friction,
    smooth_nusselt=lambda x: pipe.nusselt(x, {}, SMOOTH_LAMINAR_NU),
    transition=transition,
    deviation=deviation,
    parts={
        "f_darcy": (*(eq for eq in printed.FRICTION_EQUATIONS.values() if not eq.caution), garcia_2005_friction),
        "Nu": (onset, garcia_2005),
    },
    features=features,
    friction_trends={"e_d": 1},
    impossible=impossible_helix,
    cautions=cautions,
    describe=describe,
    measured=MEASURED,
    further=TESTED_2005,
    for_old_fits=without_2005_friction,
    least_buildable={"p_d": lambda x: 2 * x["e_d"]},
    unreliable=near_abrupt_transition,
    lowest_heated_Re=onset.ranges["Re"][0],
    baseline="smooth riser of the same rig at uniform heat flux, with its buoyancy (measured laminar Nu = 6.7)",
    calibration=Calibration("wire-coil-nusselt", onset, {"K": 100.0, "m": 1.0}),
)
