"""A fitted output beside its family: its value, its interval and its level of support."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..physics import Family
from ..physics.family import CRITERIA, HEAT_OUTPUTS, Flag
from . import published
from .blind_spots import doubt_of_bounds, in_untested_regime
from .fit import Fit

SUPPORT = ("data", "correlation", "extrapolation")
DATA, CORRELATION, EXTRAPOLATION = range(3)


class Band(NamedTuple):
    value: np.ndarray
    half_width: np.ndarray
    is_log: bool = True


def basis_of(output: str) -> set[str]:
    """Which of a family's two correlations, "f_darcy" and "Nu", an output rests on."""
    if output in CRITERIA:
        return {"f_darcy", "Nu"}
    return {"Nu"} if output in (*HEAT_OUTPUTS, "j") else {"f_darcy"}


def fitted_output(
    fit: Fit,
    family: Family | None,
    x: Mapping[str, np.ndarray],
    rows: int,
    stated: list[Flag],
    widths: Mapping[str, np.ndarray],
) -> tuple[Band, np.ndarray, list[Flag]]:
    """One fit's value and interval, its level of support, and its notes. `stated` and `widths` are the family's."""
    value, half_width, distance, on_data, flags = fit.estimate(x, rows)
    off_data: Any = EXTRAPOLATION
    if fit.uses_prior:
        off_data = CORRELATION + published.extrapolating(stated, basis_of(fit.target), rows)
    elif fit.prior:
        off_data = np.where(fit.within_prior(x, rows), CORRELATION, EXTRAPOLATION)
        flags.append(Flag(~on_data, "not among the fitted data, so the value rests on the prior"))
    elif not fit.growth and family and fit.target in family.outputs and not on_data.all():
        half_width = np.hypot(half_width, np.where(on_data, 0.0, _drift(fit, family, x, value)))
    if fit.uses_prior or fit.untested_regimes:
        least = least_half_width(
            fit.own_family,
            fit.target,
            x,
            widths=widths,
            distance=distance if fit.uses_prior else None,
            untested_regimes=fit.untested_regimes,
        )
        half_width = np.maximum(half_width, least)
    if fit.own_family and fit.untested_regimes:
        untested = in_untested_regime(fit.own_family, x, fit.untested_regimes)
        flags.append(Flag(untested, "the fitted data skip this stretch of the flow regimes"))
        on_data = on_data & ~untested
    level = np.where(on_data, CORRELATION if fit.origin == "synthetic" else DATA, off_data)
    return Band(value, half_width, fit.is_log), level, flags + [Flag(True, note) for note in fit.notes]


def least_half_width(
    family: Family | None,
    target: str,
    x: Mapping[str, np.ndarray],
    *,
    widths: Mapping[str, np.ndarray],
    distance: np.ndarray | None,
    untested_regimes: Sequence[Sequence[float]],
) -> Any:
    """Where the rows say nothing, a fit is no surer than its family's correlation, whose half-widths are `widths`.

    That is far from the rows, if the fit rests on the correlation and so has a `distance`, and in a regime that they
    skip. There the limits of the regime are in doubt too.
    """
    basis = sorted(basis_of(target))
    least: Any = 0.0
    if distance is not None:
        least = (1 - np.exp(-distance * distance)) * reduce(np.maximum, [widths[part] for part in basis])
    if family and untested_regimes:
        width = reduce(np.maximum, [np.hypot(widths[part], doubt_of_bounds(family, part, x)) for part in basis])
        least = np.maximum(least, np.where(in_untested_regime(family, x, untested_regimes), width, 0.0))
    return least


def _drift(fit: Fit, family: Family, x: Mapping[str, np.ndarray], value: np.ndarray) -> np.ndarray:
    """How far, in the logarithm, a fit has left the correlation's course since the edge of its data.

    Only model formats 1 and 2 widen their intervals by this.
    """
    edge = dict(x)
    for entry in fit.inputs:
        if not entry.levels:
            edge[entry.name] = np.clip(x[entry.name], entry.low, entry.high)
    own_change = value / fit.estimate(edge, len(value)).value
    family_change = family.output(fit.target, x) / family.output(fit.target, edge)
    return np.nan_to_num(np.abs(np.log(own_change / family_change)))
