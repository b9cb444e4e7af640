"""First-order propagation of the instruments' errors through any rig.

A contribution is the signed change in a result's logarithm that one stated error makes. Contributions add in
quadrature. The errors of readings are independent from row to row; those of dimensions and constants are shared.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from .readings import Results
from .run import Run

Contributions = dict[str, dict[str, np.ndarray]]  # by result, and then by instrument
STEP = 1e-3  # of an error
BUDGETED = ("Nu", "f_darcy", "UA")


class Pooled(NamedTuple):
    """A quantity that is fitted to all rows, and used in each: basis @ influence @ (each row's own value)."""

    name: str
    basis: np.ndarray  # rows by coefficients
    influence: np.ndarray  # coefficients by rows


def sensitivity(results_of: Callable[[Run], Results], run: Run, name: str, error: np.ndarray) -> Results:
    """The change in each result's logarithm for this error of one reading."""
    values, step = run.x.values[name], STEP * np.nan_to_num(error)
    up, down = (results_of(run.changed({name: values + sign * step})) for sign in (1, -1))
    return {key: np.nan_to_num(np.log(up[key] / down[key]) / (2 * STEP), posinf=0, neginf=0) for key in up}


def propagate(results_of: Callable[[Run], Results], run: Run, errors: Mapping[str, np.ndarray]) -> Contributions:
    contributions: Contributions = {}
    for name, error in errors.items():
        for result, change in sensitivity(results_of, run, name, error).items():
            contributions.setdefault(result, {})[name] = change
    return contributions


def through_a_fit(
    own: Mapping[str, np.ndarray],
    pooled: Pooled,
    slope: np.ndarray,
    fitted_values: Mapping[str, np.ndarray],
    shared: Collection[str],
) -> dict[str, np.ndarray]:
    """A result's contributions, where it also rests on a quantity that is fitted to all rows.

    `slope` is the change in the result's logarithm for a unit change in that quantity, and `fitted_values` has each
    instrument's effect on the values that were fitted. A row's own reading moves the fit too, and stays under its
    instrument. What the other rows' readings do comes under the fit's name.
    """
    leverage = np.einsum("rc,cr->r", pooled.basis, pooled.influence)
    total, variance = dict(own), np.zeros(len(slope))
    for name, change in fitted_values.items():
        if name in shared:
            total[name] = total.get(name, 0) + slope * (pooled.basis @ (pooled.influence @ change))
        else:
            total[name] = total.get(name, 0) + slope * leverage * change
            variance += change**2
    covariance = (pooled.influence * variance) @ pooled.influence.T
    from_others = np.einsum("rc,cd,rd->r", pooled.basis, covariance, pooled.basis) - leverage**2 * variance
    total[pooled.name] = np.abs(slope) * np.sqrt(np.maximum(from_others, 0))
    return {name: np.nan_to_num(change) for name, change in total.items()}


def relative_uncertainty(contributions: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.sqrt(sum(change**2 for change in contributions.values()))


def budget(contributions: Contributions, results: Results) -> list[dict[str, Any]]:
    """Each instrument's mean share of each result's variance, in percent, the largest first."""
    shares: dict[str, dict[str, float]] = {}
    for result in BUDGETED:
        variance = relative_uncertainty(contributions.get(result, {})) ** 2
        rows = (variance > 0) & np.isfinite(results[result]) if result in contributions else np.zeros(1, dtype=bool)
        for instrument, change in contributions[result].items() if rows.any() else ():
            shares.setdefault(instrument, {})[result] = float(100 * np.mean(change[rows] ** 2 / variance[rows]))
    listed = ["Nu", "f_darcy", *(["UA"] if "UA" in results else [])]
    ordered = sorted(shares, key=lambda name: -max(shares[name].values()))
    return [{"instrument": name, **{result: shares[name].get(result) for result in listed}} for name in ordered]
