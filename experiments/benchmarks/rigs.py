"""Made-up rigs whose regime limits are known, for the regimes benchmark and its tests. Every row is synthetic."""

from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.models.regimes.curves import Correlated, curve_of
from workbench.models.regimes.limits import with_learned_limits
from workbench.models.sample import plain_sample
from workbench.physics import CORRELATIONS, FAMILIES
from workbench.physics.limits import Limits, Shift

# Pairs of p/d and e/d in each of the classes of García et al. (2022).
THIN = ((0.8, 0.075), (0.9, 0.095), (1.0, 0.072), (1.1, 0.085), (1.2, 0.098), (1.25, 0.08))
THICK = ((1.0, 0.2), (1.1, 0.2), (1.25, 0.2), (1.4, 0.2), (1.5, 0.2))
LOW = ((0.35, 0.075), (0.4, 0.09), (0.45, 0.1), (0.5, 0.1), (0.5, 0.12))
HIGH = ((1.7, 0.075), (1.8, 0.1), (2.0, 0.08), (2.2, 0.1), (2.5, 0.09))
EQUATIONS = {THIN: ("1.2", "1.9"), THICK: ("1.3", "1.10"), LOW: ("1.1", "1.8"), HIGH: ("1.4", "1.11")}


def published_limits(p_d, e_d):
    """Equations 2 and 3 of García et al. (2022)."""
    return 5.710 * p_d**-2.407 + 144.229 * p_d**-0.167 * e_d**-0.575, -347.213 + 2633.779 * p_d**0.206


def bridged_friction(Re, p_d, e_d, start, end, equations=("1.2", "1.9"), rounding=0.0):
    """Darcy's f from a laminar and a turbulent equation and a straight log-log bridge, whose corners may be round."""
    laminar, turbulent = (CORRELATIONS[f"wire-coil-{number}"].formula for number in equations)
    u, a, b = np.log(Re), np.log(start), np.log(end)
    if rounding:
        below, above = (
            u - rounding * np.logaddexp(0, (u - a) / rounding),
            b + rounding * np.logaddexp(0, (u - b) / rounding),
        )
    else:
        below, above = np.minimum(u, a), np.maximum(u, b)
    share = (u - below - (above - b)) / (b - a)
    first, last = laminar(start, p_d, e_d), turbulent(end, p_d, e_d)
    bridge = first * (last / first) ** share
    return 4 * bridge * laminar(np.exp(below), p_d, e_d) / first * turbulent(np.exp(above), p_d, e_d) / last


def blended_friction(Re, p_d, e_d, start, end, equations):
    """Darcy's f where the turbulent equation's share grows along an S, so that the curve has no corner."""
    laminar, turbulent = (CORRELATIONS[f"wire-coil-{number}"].formula(Re, p_d, e_d) for number in equations)
    share = np.sin(np.pi / 2 * np.clip(np.log(Re / start) / np.log(end / start), 0, 1)) ** 2
    return 4 * laminar ** (1 - share) * turbulent**share


def tilted_friction(Re, p_d, e_d, start, end, equations):
    """The straight bridge on a rig whose regimes differ a little from the equations, in level and in slope."""
    turbulent = np.clip(np.log(Re / start) / np.log(end / start), 0, 1)
    tilt = np.minimum(Re / start, 1) ** -0.03 * np.maximum(Re / end, 1) ** 0.03
    return bridged_friction(Re, p_d, e_d, start, end, equations) * tilt * 1.08**turbulent


def _sweep(rng, span, points):
    return np.geomspace(*span, points) * np.exp(0.02 * rng.standard_normal(points))


def coil_rig(
    seed, shifts=(1.5, 1.25), coils=THIN, points=29, noise=0.015, span=(80, 7000), friction=bridged_friction, power=0.0
):
    """Wire coils. The columns true_cl and true_ct hold the limits; `power` makes Re_cl's shift follow p/d."""
    rng, tables = np.random.default_rng(seed), []
    for number, (p_d, e_d) in enumerate(coils, 1):
        start, end = np.array(published_limits(p_d, e_d)) * shifts * (p_d**power, 1.0)
        Re = _sweep(rng, span, points)
        f = friction(Re, p_d, e_d, start, end, EQUATIONS.get(coils, EQUATIONS[THIN]))
        f *= np.exp(noise * rng.standard_normal(points))
        columns = {"p_d": p_d, "e_d": e_d, "Re": Re, "f_darcy": f, "true_cl": start, "true_ct": end}
        tables.append(pd.DataFrame({"coil": f"C{number}", **columns}))
    return pd.concat(tables, ignore_index=True)


def family_rig(seed, name, geometries, shifts, points=29, noise=0.015, span=(80, 7000), target="f_darcy"):
    """A family's own model with its limits moved, or as published where `shifts` is None."""
    rng, tables, family = np.random.default_rng(seed), [], FAMILIES[name]
    if shifts:
        family = family.with_limits(Limits(Shift(shifts[0]), Shift(shifts[1])))
    for number, geometry in enumerate(geometries, 1):
        x = {**dict(zip(family.geometry, geometry, strict=True)), "Re": _sweep(rng, span, points), "Pr": 6.0}
        start, end = family.transition(x)
        y = family.output(target, x) * np.exp(noise * rng.standard_normal(points))
        tables.append(pd.DataFrame({"coil": f"C{number}", **x, target: y, "true_cl": start, "true_ct": end}))
    return pd.concat(tables, ignore_index=True)


def curves_of(rig, family=None):
    """Each tube's friction curve, with the named family's correlation for it."""
    curves = []
    for _, tube in rig.groupby("coil"):
        correlation = None
        if family:
            geometry = {name: tube[name].iloc[0] for name in FAMILIES[family].geometry}
            correlation = Correlated(FAMILIES[family], "f_darcy", geometry)
        curves.append(curve_of(tube["Re"].to_numpy(), tube["f_darcy"].to_numpy(), correlation))
    return curves


def learned_family(rig, name, target="f_darcy"):
    """The family with the regime limits that a fit would learn from all of a rig's rows."""
    family = FAMILIES[name]
    sample = plain_sample({key: rig[key].to_numpy() for key in family.inputs_of(target)}, rig[target].to_numpy())
    sample = replace(sample, family=family, target=target, groups=pd.factorize(rig["coil"])[0])
    return with_learned_limits(sample).family
