"""Wire coils in two earlier studies: García's turbulent friction and Nu, and Inaba's thick wires at low Re."""

import math
from functools import partial

import numpy as np

from .correlation import Inputs, Values, outside, step
from .family import UNSTATED
from .wire_coil_equations import RANGES, coil_correlation

GARCIA_2005 = "García, Vicente and Viedma (2005), doi:10.1016/j.ijheatmasstransfer.2005.04.024"
TESTED_2005 = {"Re": (2000, 30_000), "p_d": (1.17, 2.68), "e_d": (0.07, 0.1)}
INABA_RANGES = {"Re": (450, 7900), "p_d": (1.25, 9.43), "e_d": (0.125, 0.1875)}  # its own, converted to the bore


@coil_correlation(
    "garcia-2005-friction",
    output="f_fanning",
    source=GARCIA_2005,
    ranges=TESTED_2005,
    deviation=UNSTATED,
    confirmed="by one secondary source, and its coils by the paper's abstract; its range of Re is not",
)
def garcia_2005_friction(
    Re: Values, p_d: Values, e_d: Values, *, C: Values = 9.35, b: Values = -1.16, a: Values = -0.217
) -> Values:
    """f_fanning = 9.35 (p_d/e_d)^-1.16 Re^-0.217, in turbulent flow"""
    return C * (p_d / e_d) ** b * Re**a


@coil_correlation(
    "garcia-2005",
    output="Nu",
    source=f"{GARCIA_2005}; turbulent flow",
    ranges={"Re": (2000, 90_000), "p_d": RANGES["p_d"], "Pr": (2.5, 170)},
    applies=lambda x: ~(outside(x["Re"], (0, RANGES["Re"][1])) & outside(x["p_d"], TESTED_2005["p_d"])),
    deviation=UNSTATED,
    confirmed="by one secondary source and one measured point",
)
def garcia_2005(
    Re: Values, p_d: Values, Pr: Values, *, C: Values = 0.132, a: Values = 0.72, b: Values = -0.372, c: Values = 0.37
) -> Values:
    """Nu = 0.132 p_d^-0.372 Re^0.72 Pr^0.37, in turbulent flow"""
    return C * p_d**b * Re**a * Pr**c


def hydraulic_ratio(p_d: Values, e_d: Values) -> Values:
    """Inaba's hydraulic diameter over the bore. His Re, f and Nu are on it, with the empty tube's velocity."""
    wire_per_length = np.sqrt(p_d * p_d + (math.pi * (1 - e_d)) ** 2.0) / p_d
    return step("h", "hydraulic diameter over the bore", 1 / (1 + e_d * wire_per_length))


def _tested_by_inaba(x: Inputs) -> Values:
    own_Re = x["Re"] * hydraulic_ratio(x["p_d"], x["e_d"])
    return ~(outside(own_Re, (400, 6000)) | outside(x["p_d"] / x["e_d"], (10, 50.3)))


inaba_correlation = partial(
    coil_correlation,
    source="Inaba, Ozaki and Kanaoka (1994), converted to the bore; water, p/e 10 to 50.3, and h Re 400 to 6000",
    applies=_tested_by_inaba,
    deviation=UNSTATED,
    confirmed="by two secondary sources, and its ranges by one",
)


@inaba_correlation("inaba-friction", output="f_fanning", ranges=INABA_RANGES)
def inaba_friction(
    Re: Values, p_d: Values, e_d: Values, *, C: Values = 11.5, a: Values = -0.39, b: Values = -0.87
) -> Values:
    """f_fanning = 11.5 (h Re)^-0.39 (p_d/e_d)^-0.87 / h, with h = 1 / (1 + e_d sqrt(p_d^2 + pi^2 (1 - e_d)^2) / p_d)"""
    h = hydraulic_ratio(p_d, e_d)
    return C * (h * Re) ** a * (p_d / e_d) ** b / h


@inaba_correlation("inaba-nusselt", output="Nu", ranges={**INABA_RANGES, "Pr": (4.2, 8.1)})
def inaba_nusselt(
    Re: Values,
    p_d: Values,
    e_d: Values,
    Pr: Values,
    *,
    C1: Values = 0.225,
    a1: Values = 0.8,
    C2: Values = 0.803,
    a2: Values = 0.63,
    b: Values = -0.48,
) -> Values:
    """Nu = min(0.225 (h Re)^0.8, 0.803 (h Re)^0.63) Pr^(1/3) (p_d/e_d)^-0.48 / h, with the h of inaba-friction"""
    # The paper changes equation at 2000, with a step of 2%. They cross at 1780, which leaves none.
    h = hydraulic_ratio(p_d, e_d)
    return np.minimum(C1 * (h * Re) ** a1, C2 * (h * Re) ** a2) * Pr ** (1 / 3) * (p_d / e_d) ** b / h
