"""Write made-up-coils.csv: invented readings of a plain tube and six wire coils, heated electrically, in water.

The coils follow the turbulent equations of García, Vicente and Viedma (2005), with a weak effect of the wire's
diameter on Nu added. The heater loses 2%. The whole rig reads Nu 5% high and friction 3% low, each coil has its
own error of 1.5%, and every instrument has noise.
"""

from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI

BORE, LENGTH = 0.018, 1.6  # m
COILS = [(22, 1.3), (22, 1.8), (32, 1.3), (32, 1.8), (46, 1.3), (46, 1.8)]  # pitch and wire, in mm
VOLTAGE, CURRENT, HEATER_LOSS = 220.0, 16.0, 0.02
NU_BIAS, F_BIAS, COIL_ERROR = 1.05, 0.97, 0.015
HEADER = """Made-up example: wire coils in a heated tube. Nothing here was measured.
d = 18 mm
L = 1.6 m

Tube,Pitch,Wire diameter,Mass flow,Pressure drop,T_in,T_out,Tw1,Tw2,Tw3,Voltage,Current,Origin
,mm,mm,kg/s,Pa,°C,°C,°C,°C,°C,V,A,
"""


def plain_tube(Re: float, Pr: float) -> tuple[float, float]:
    """Gnielinski's Nu and Petukhov's Darcy factor."""
    f = (0.79 * np.log(Re) - 1.64) ** -2
    return f / 8 * (Re - 1000) * Pr / (1 + 12.7 * np.sqrt(f / 8) * (Pr ** (2 / 3) - 1)), f


def coil(Re: float, Pr: float, p_d: float, e_d: float) -> tuple[float, float]:
    Nu = 0.132 * p_d**-0.372 * Re**0.72 * Pr**0.37 * (e_d / 0.085) ** 0.15
    return Nu, 4 * 9.35 * (p_d / e_d) ** -1.16 * Re**-0.217


def sheet() -> str:
    rng, lines = np.random.default_rng(1), []
    tubes = {"Plain": None} | {f"C{number}": sizes for number, sizes in enumerate(COILS, 1)}
    for name, sizes in tubes.items():
        own_errors = np.exp(rng.normal(0, COIL_ERROR, 2)) if sizes else (1.0, 1.0)
        # The plain tube is also run faster, to meet the coils at equal pumping power.
        for flow in np.geomspace(0.06, 0.26, 7) if sizes else np.geomspace(0.055, 0.55, 10):
            T_in = 22 + rng.normal(0, 0.5)
            heat = VOLTAGE * CURRENT * (1 - HEATER_LOSS)
            rise = heat / (flow * 4181)
            state = ("T", T_in + rise / 2 + 273.15, "P", 101325, "Water")
            density, viscosity, conductivity, Pr = (PropsSI(key, *state) for key in ("D", "V", "L", "Prandtl"))
            Re = 4 * flow / (np.pi * BORE * viscosity)
            Nu, f = coil(Re, Pr, *(size / 1000 / BORE for size in sizes)) if sizes else plain_tube(Re, Pr)
            film = heat / (np.pi * LENGTH * conductivity * Nu * NU_BIAS * own_errors[0])
            drop = f * F_BIAS * own_errors[1] * 8 * LENGTH * flow**2 / (np.pi**2 * density * BORE**5)
            temperatures = np.r_[T_in, T_in + rise, T_in + film + rise * np.array([0.25, 0.5, 0.75])]
            cells = [name, *(sizes or ("", ""))]
            cells += [f"{flow * rng.normal(1, 0.003):.4f}", f"{drop * rng.normal(1, 0.008):.1f}"]
            cells += [f"{value:.2f}" for value in temperatures + rng.normal(0, 0.02, 5)]
            cells += [f"{VOLTAGE * rng.normal(1, 0.002):.1f}", f"{CURRENT * rng.normal(1, 0.002):.2f}", "synthetic"]
            lines.append(",".join(map(str, cells)))
    return HEADER + "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("made-up-coils.csv").write_text(sheet(), encoding="utf-8")
