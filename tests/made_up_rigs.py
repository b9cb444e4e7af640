"""Made-up readings of each kind of rig, worked forwards from known correlations. Temperatures are in °C."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

import workbench

D, OUTER, L, STEEL = 0.016, 0.019, 1.5, 16.0
SIZES = "d = 16 mm\nL = 1.5 m\n"


@cache
def properties(celsius, fluid="Water", pressure=101325.0):
    """Density, viscosity, conductivity and heat capacity."""
    return tuple(PropsSI(name, "T", celsius + 273.15, "P", pressure, fluid) for name in "DVLC")


def tube(m, celsius, fluid="Water", pressure=101325.0, C=0.023, n=0.8):
    """Dittus and Boelter's Nu and Blasius's friction, at one temperature."""
    density, viscosity, conductivity, cp = properties(celsius, fluid, pressure)
    Re = 4 * m / (np.pi * D * viscosity)
    Nu, f = C * Re**n * (viscosity * cp / conductivity) ** 0.4, 0.3164 * Re**-0.25
    dp = f * L / D * (m / (np.pi * D**2 / 4)) ** 2 / (2 * density)
    found = {"m": m, "T": celsius, "Re": Re, "Nu": Nu, "f_darcy": f, "dp": dp, "h": Nu * conductivity / D}
    return found | {"cp": cp, "rho": density, "k": conductivity, "lpm": 6e4 * m / density}


def heated(m, Q=3000.0, fluid="Water", inlet=20.0, loss=0.1):
    """At uniform flux. Q reaches the fluid, and the heater loses a share of its power."""
    outlet = inlet
    for _ in range(4):
        row = tube(m, (inlet + outlet) / 2, fluid)
        outlet = inlet + Q / (m * row["cp"])
    excess = Q / (np.pi * D * L) / row["h"]
    wall = {"Tw": row["T"] + excess, "excess": excess, "rise": outlet - inlet}
    return row | wall | {"Ti": inlet, "To": outlet, "Q": Q, "P": Q / (1 - loss), "V": 200.0, "I": Q / (1 - loss) / 200}


def steam_heated(m, wall=100.0, inlet=20.0, fluid="Air"):
    outlet = inlet
    for _ in range(8):
        row = tube(m, (inlet + outlet) / 2, fluid)
        outlet = wall - (wall - inlet) * np.exp(-row["h"] * np.pi * D * L / (m * row["cp"]))
    return row | {"Ti": inlet, "To": outlet, "Tw": wall}


def exchanger(m, outer_m=0.3, *, inlet=70.0, outer_inlet=15.0, R=1.5e-3, parallel=False, fluid="Water", **law):
    """By effectiveness and NTU, so that no log-mean difference enters. R is all that resists outside the film."""
    outlet, outer_outlet = inlet, outer_inlet
    for _ in range(5):
        row = tube(m, round((inlet + outlet) / 2, 3), fluid, **law)
        outer = properties(round((outer_inlet + outer_outlet) / 2, 3))
        rates = m * row["cp"], outer_m * outer[3]
        UA = 1 / (1 / (row["h"] * np.pi * D * L) + R)
        NTU, ratio = UA / min(rates), min(rates) / max(rates)
        if parallel:
            effectiveness = (1 - np.exp(-NTU * (1 + ratio))) / (1 + ratio)
        else:
            effectiveness = (1 - np.exp(-NTU * (1 - ratio))) / (1 - ratio * np.exp(-NTU * (1 - ratio)))
        Q = effectiveness * min(rates) * (inlet - outer_inlet)
        outlet, outer_outlet = inlet - Q / rates[0], outer_inlet + Q / rates[1]
    annulus = {"ma": outer_m, "lpma": 6e4 * outer_m / outer[0], "Tai": outer_inlet, "Tao": outer_outlet}
    return row | annulus | {"Ti": inlet, "To": outlet, "UA": UA, "effectiveness": effectiveness, "Q": abs(Q)}


def frame(rows):
    return pd.DataFrame(list(rows))


def noisy(truth, seed, flow=0.002, kelvin=0.02):
    rng, rows = np.random.default_rng(seed), truth.copy()
    for name in rows.columns.intersection(["m", "ma", "V", "I"]):
        rows[name] *= 1 + rng.normal(0, flow, len(rows))
    for name in rows.columns.intersection(["Ti", "To", "Tw", "Tai", "Tao"]):
        rows[name] += rng.normal(0, kelvin, len(rows))
    return rows


def write_sheet(text, truth, formulas):
    """`text` ends in the header, and `formulas` say what is under it, as in "m, Ti, 1000 * dp"."""
    separator = ";" if ";" in text.splitlines()[-1] else ","
    cells = [truth.eval(formula.strip()) + np.zeros(len(truth)) for formula in formulas.split(",")]
    lines = [separator.join(f"{value:.7g}" for value in row) for row in zip(*cells, strict=True)]
    Path("sheet.csv").write_text("\n".join([text, *lines]), encoding="utf-8")
    return "sheet.csv"


def reduced(text, truth, formulas, **options):
    return workbench.reduce(write_sheet(text, truth, formulas), **options)


def said(rows, kind="warnings"):
    return " ".join(rows.attrs[kind])
