"""Campaigns whose truth is known. Nothing here uses the workbench."""

from collections.abc import Callable
from typing import NamedTuple

import ht
import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq


def turbulent_friction(Re):
    """Petukhov's."""
    return (0.79 * np.log(Re) - 1.64) ** -2


def turbulent_nusselt(Re, Pr):
    return ht.turbulent_Gnielinski(Re, Pr, turbulent_friction(Re))


def through_transition(Re, laminar, turbulent, start, end):
    """A straight line in logarithms between the two regimes."""
    share = np.clip(np.log(Re / start) / np.log(end / start), 0, 1)
    return laminar(min(Re, start)) ** (1 - share) * turbulent(max(Re, end)) ** share


def plain_friction(Re):
    return through_transition(Re, lambda Re: 64 / Re, turbulent_friction, 2300, 3000)


def plain_nusselt(Re, Pr):
    """Laminar flow develops along a tube of 100 diameters."""
    laminar = lambda Re: (4.364**3 + 1.953**3 * Re * Pr / 100) ** (1 / 3)  # noqa: E731
    return through_transition(Re, laminar, lambda Re: turbulent_nusselt(Re, Pr), 2300, 4000)


class Rig(NamedTuple):
    tubes: dict  # each insert's label, and its sizes by their headers
    nusselt: Callable  # of Re, Pr and the sizes
    friction: Callable
    Re: tuple
    Pr: tuple  # at the lowest and the highest Re
    plain: str = "Smooth"
    Nu_bias: float = 1.07
    f_bias: float = 0.95

    def ratios(self, Re, Pr, *sizes):
        """The truth."""
        Nu, f = self.nusselt(Re, Pr, *sizes), self.friction(Re, *sizes)
        plain_Re = brentq(lambda Re0: plain_friction(Re0) * Re0**3 - f * Re**3, Re / 2, 20 * Re)
        Nu_ratio, f_ratio = Nu / plain_nusselt(Re, Pr), f / plain_friction(Re)
        R3 = Nu / plain_nusselt(plain_Re, Pr)
        return {"Nu_ratio": Nu_ratio, "f_ratio": f_ratio, "tef": Nu_ratio / f_ratio ** (1 / 3), "R3": R3}

    def results(self, seed=0, points=8, noise=0.01):
        """A sheet of reduced rows, and each row's true ratios."""
        rng, rows, truths = np.random.default_rng(seed), [], []
        for label, sizes in {self.plain: None, **self.tubes}.items():
            for Re, Pr in zip(np.geomspace(*self.Re, points), np.geomspace(*self.Pr, points), strict=True):
                Re, Pr = Re * np.exp(0.02 * rng.standard_normal()), Pr * np.exp(0.01 * rng.standard_normal())
                if sizes:
                    Nu, f = self.nusselt(Re, Pr, *sizes.values()), self.friction(Re, *sizes.values())
                else:
                    Nu, f = plain_nusselt(Re, Pr), plain_friction(Re)
                Nu_error, f_error = np.exp(noise * rng.standard_normal(2))
                results = {"Nu": Nu * self.Nu_bias * Nu_error, "f_darcy": f * self.f_bias * f_error}
                rows.append({"Tube": label, **(sizes or {}), "Re": Re, "Pr": Pr, **results})
                truths.append(self.ratios(Re, Pr, *sizes.values()) if sizes else {})
        return pd.DataFrame(rows), pd.DataFrame(truths)

    def readings(self, fluid, rise, seed=0, points=8):
        """What a tube of 20 mm by 2 m shows when its heater warms the fluid by `rise` kelvin, and the true ratios."""
        rng, rows, truths = np.random.default_rng(seed), [], []
        bore, length, bulk = 0.02, 2.0, 30.0
        properties = (PropsSI(key, "T", bulk + 273.15, "P", 101325, fluid) for key in ("D", "V", "L", "C"))
        density, viscosity, conductivity, heat_capacity = properties
        Pr = viscosity * heat_capacity / conductivity
        for label, sizes in {self.plain: {}, **self.tubes}.items():
            for Re in np.geomspace(*self.Re, points):
                Nu = self.nusselt(Re, Pr, *sizes.values()) if sizes else plain_nusselt(Re, Pr)
                f = self.friction(Re, *sizes.values()) if sizes else plain_friction(Re)
                flow = Re * np.pi * bore * viscosity / 4
                heat = flow * heat_capacity * rise
                film = heat / (np.pi * length * conductivity * Nu * self.Nu_bias)
                drop = f * self.f_bias * 8 * length * flow**2 / (np.pi**2 * density * bore**5)
                inlet, outlet, wall = bulk + np.array([-rise / 2, rise / 2, film]) + rng.normal(0, 0.02, 3)
                row = {"Insert": label, **sizes, "d [mm]": 20, "Test length [m]": length}
                row |= {"Flow rate [L/min]": 6e4 * flow / density, "Δp [mbar]": drop / 100 * rng.normal(1, 0.01)}
                row |= {"Inlet [°C]": inlet, "Outlet [°C]": outlet, "Wall [°C]": wall, "Heater [W]": heat / 0.96}
                rows.append(row)
                truths.append(self.ratios(Re, Pr, *sizes.values()) if sizes else {})
        return pd.DataFrame(rows), pd.DataFrame(truths)


def coils(pitches, wires, bore=20.0):
    pairs = [(pitch, wire) for pitch in pitches for wire in wires]
    return {
        f"WC{number}": {"Coil pitch [mm]": pitch, "Wire diameter [mm]": wire, "d [mm]": bore}
        for number, (pitch, wire) in enumerate(pairs, 1)
    }


COILS_IN_AIR = Rig(
    coils((20, 30, 45), (1.2, 2.0)),
    nusselt=lambda Re, Pr, p, e, d: 0.29 * Re**0.68 * Pr**0.4 * (p / d) ** -0.25 * (e / d) ** 0.25,
    friction=lambda Re, p, e, d: 9.0 * Re**-0.19 * (p / d) ** -0.8 * (e / d) ** 0.85,
    Re=(6000, 28_000),
    Pr=(0.705, 0.71),
)
LAMINAR_COILS_IN_GLYCOL = Rig(
    coils((20, 30, 45), (1.5, 2.0)),
    nusselt=lambda Re, Pr, p, e, d: 0.42 * Re**0.55 * Pr ** (1 / 3) * (p / d) ** -0.2 * (e / d) ** 0.1,
    friction=lambda Re, p, e, d: 110 * Re**-0.8 * (p / d) ** -0.4 * (e / d) ** 0.3,
    Re=(200, 1200),
    Pr=(60, 90),
)
WINGLETS = Rig(
    {
        f"V{number}": {"Attack angle [deg]": angle, "Spacing [mm]": spacing}
        for number, (angle, spacing) in enumerate([(30, 40), (45, 40), (60, 40), (30, 80), (60, 80)], 1)
    },
    nusselt=lambda Re, Pr, angle, spacing: 0.11 * Re**0.74 * Pr**0.4 * angle**0.2 * spacing**-0.18,
    friction=lambda Re, angle, spacing: 0.9 * Re**-0.12 * angle**0.5 * spacing**-0.6,
    Re=(5000, 25_000),
    Pr=(0.705, 0.71),
    plain="T0",
)
