"""How well the regime limits are found on made-up rigs, beside a plain least-squares fit of three straight lines.

    python experiments/benchmarks/regimes.py [curves|guided|nothing|learning|fits] [--rigs N]

Each rig draws its own shifts, so that no figure depends on where a limit happens to fall among the points.
"""

import argparse
import time
from functools import partial

import numpy as np
import pandas as pd
from rigs import (
    HIGH,
    LOW,
    THICK,
    THIN,
    blended_friction,
    bridged_friction,
    coil_rig,
    curves_of,
    family_rig,
    learned_family,
    published_limits,
    tilted_friction,
)

import workbench
from workbench.models.regimes.curves import curve_of
from workbench.models.regimes.posterior import posterior
from workbench.models.regimes.reading import read_curves
from workbench.physics import FAMILIES

LATE, EARLY = ((1.2, 2.0), (1.1, 1.5)), ((0.55, 0.85), (0.65, 0.9))  # the ranges of the two shifts
PIPES = partial(family_rig, name="pipe", geometries=[(0.0,), (0.002,), (0.01,)], span=(300, 50_000))
RIBS = partial(family_rig, name="corrugated", geometries=[(0.7, 0.03), (1.0, 0.05), (1.1, 0.04)], span=(200, 30_000))
OWN_COILS = partial(family_rig, name="wire-coil")
# The family, the ranges of the shifts, and what makes the rig.
RIGS = {
    "late": ("wire-coil", LATE, coil_rig),
    "early": ("wire-coil", EARLY, coil_rig),
    "5% noise": ("wire-coil", LATE, partial(coil_rig, noise=0.05)),
    "10 points": ("wire-coil", LATE, partial(coil_rig, points=10)),
    "other slopes": ("wire-coil", LATE, partial(coil_rig, friction=tilted_friction)),
    "round corners": ("wire-coil", LATE, partial(coil_rig, friction=partial(bridged_friction, rounding=0.12))),
    "S-shaped": ("wire-coil", LATE, partial(coil_rig, friction=blended_friction)),
    "ends in transition": ("wire-coil", ((1.2, 1.7), (1.1, 1.5)), partial(coil_rig, span=(80, 1900), points=20)),
    "thick wires": ("wire-coil", LATE, partial(coil_rig, coils=THICK)),
    "abrupt pipes": ("pipe", ((1.0, 1.3), (1.0, 1.3)), PIPES),
    "corrugated": ("corrugated", ((0.8, 1.3), (1.0, 1.5)), RIBS),
    "low TSP equations": ("wire-coil", LATE, partial(OWN_COILS, geometries=LOW)),
    "high TSP equations": ("wire-coil", LATE, partial(OWN_COILS, geometries=HIGH)),
}


def rigs(name, count):
    _, ranges, make = RIGS[name]
    for seed in range(count):
        rng = np.random.default_rng([seed, 1])
        shifts = tuple(rng.uniform(*limits) for limits in ranges)
        yield shifts, make(seed, shifts=shifts)


def three_lines(Re, f):
    """The peer: the two corners of the least-squares broken line, on a grid."""
    u, v = np.log(Re), np.log(f)
    start, end = (values.reshape(-1, 1) for values in np.meshgrid(*[np.linspace(u[1], u[-2], 90)] * 2))
    start, end = start[end > start + 0.05, None], end[end > start + 0.05, None]
    terms = np.stack([1 + 0 * (u + start), u + 0 * start, np.maximum(u - start, 0), np.maximum(u - end, 0)], axis=1)
    sizes = np.linalg.solve(terms @ terms.transpose(0, 2, 1) + 1e-9 * np.eye(4), (terms @ v)[..., None])
    best = (((sizes.transpose(0, 2, 1) @ terms)[:, 0] - v) ** 2).sum(axis=1).argmin()
    return np.exp(start[best, 0]), np.exp(end[best, 0])


def mean_percent(values):
    return round(100 * float(np.mean(np.abs(values))), 1) if len(values) else None


def curves(count, with_family=False):
    """Each tube's own reading, from its points alone."""
    for name, (family, _, _) in RIGS.items():
        found, spent = [], 0.0
        for _, rig in rigs(name, count):
            tubes = [tube for _, tube in rig.groupby("coil")]
            pairs = [(tube["Re"].to_numpy(), tube["f_darcy"].to_numpy()) for tube in tubes]
            began = time.process_time()
            readings = read_curves(curves_of(rig, family if with_family else None))
            spent += time.process_time() - began
            for tube, pair, reading in zip(tubes, pairs, readings, strict=True):
                found.append((tube[["true_cl", "true_ct"]].iloc[0].to_numpy(), reading[:2], three_lines(*pair)))
        row = {"rig": name, "curves": len(found)}
        for index, limit in enumerate(("cl", "ct")):
            shown = [(t[index], r[index], p[index]) for t, r, p in found if r[index] and r[index].is_shown]
            row[f"{limit} shown"] = len(shown)
            row[f"{limit} error"] = mean_percent([ours.value / truth - 1 for truth, ours, _ in shown])
            row[f"{limit} peer"] = mean_percent([peer / truth - 1 for truth, _, peer in shown])
            row[f"{limit} held"] = mean_percent([ours.low <= truth <= ours.high for truth, ours, _ in shown])
            row[f"{limit} width"] = mean_percent([np.log(ours.high / ours.low) / 2 for _, ours, _ in shown])
        yield row | {"CPU s a curve": round(spent / len(found), 3)}


def guided(count):
    """The same, where the tubes' family and geometry are known."""
    return curves(count, with_family=True)


def nothing(count):
    """Power laws with noise, and rigs with the published limits: every limit that is reported is invented."""
    rng, invented = np.random.default_rng(0), 0
    for _ in range(25 * count):
        points, lowest = rng.choice([6, 10, 20, 40]), np.exp(rng.uniform(4, 9))
        Re = np.geomspace(lowest, lowest * rng.choice([5, 30, 100]), points)
        f = Re ** rng.uniform(-1, 0.1) * np.exp(rng.uniform(0.01, 0.08) * rng.standard_normal(points))
        invented += any(limit and limit.is_shown for limit in read_curves([curve_of(Re, f)])[0][:2])
    yield {"case": "regimes on a noisy power law", "trials": 25 * count, "invented": invented}
    for coils, points in ((THIN, 29), (THIN, 7), (THIN[:1], 12)):
        learned = 0
        for seed in range(10 * count):
            rig = coil_rig(seed, shifts=(1, 1), coils=coils, points=points, noise=0.03)
            rig["f_darcy"] *= 1.2 * rig["Re"] ** 0.02
            learned += learned_family(rig, "wire-coil").limits.learned
        case = f"learning, {len(coils)} biased coils of {points} points"
        yield {"case": case, "trials": 10 * count, "invented": learned}


def learning(count):
    for name, (family, _, _) in RIGS.items():
        posterior.cache_clear()  # the time is that of a fit's first fold
        errors, began = [], time.process_time()
        for _, rig in rigs(name, count):
            before = FAMILIES[family].transition(rig)
            after = learned_family(rig, family).transition(rig)
            truths = (rig["true_cl"], rig["true_ct"]) * 2
            errors.append([np.mean(np.abs(x / truth - 1)) for x, truth in zip((*before, *after), truths, strict=True)])
        columns = ("cl published", "ct published", "cl learned", "ct learned")
        means = {column: mean_percent(values) for column, values in zip(columns, np.array(errors).T, strict=True)}
        yield {"rig": name, **means, "CPU s": round((time.process_time() - began) / count, 2)}


def fits(count):
    """A whole fit, judged on a coil that it has not seen."""
    Re, p_d, e_d = np.geomspace(100, 7000, 60), 1.15, 0.08
    for name in ("late", "early", "5% noise", "10 points"):
        for label, options in (("default", {"family": "wire-coil"}), ("refit", {"refit": "wire-coil"})):
            scores = []
            for shifts, rig in rigs(name, max(count // 8, 1)):
                start, end = np.array(published_limits(p_d, e_d)) * shifts
                table = rig.drop(columns=["true_cl", "true_ct"])
                found = workbench.fit(table, "f_darcy", jobs=1, **options).model.predict(Re=Re, p_d=p_d, e_d=e_d)
                regimes = np.array(["laminar", "transition", "turbulent"])[(Re >= start) * 1 + (Re > end)]
                error = np.mean(np.abs(found["f_darcy"] / bridged_friction(Re, p_d, e_d, start, end) - 1))
                scores.append([error, found["Re_cl"][0] / start - 1, np.mean(found["regime"] == regimes)])
            error, onset, right = map(mean_percent, np.array(scores).T)
            yield {"rig": name, "fit": label, "f error": error, "cl error": onset, "right regime": right}


if __name__ == "__main__":
    studies = {study.__name__: study for study in (curves, guided, nothing, learning, fits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=studies)
    parser.add_argument("--rigs", type=int, default=8, help="How many rigs of each kind.")
    arguments = parser.parse_args()
    for key in [arguments.study] if arguments.study else studies:
        print(pd.DataFrame(studies[key](arguments.rigs)).to_string(index=False), end="\n\n", flush=True)
