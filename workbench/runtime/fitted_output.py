"""A fitted output beside its family: its value, its interval and its level of support."""

from collections.abc import Mapping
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
        basis = basis_of(fit.target)
        off_data = CORRELATION + published.extrapolating(stated, basis, rows)
        # Far from the data the model is its prior, and can be no surer than that.
        prior_width = reduce(np.maximum, [widths[part] for part in sorted(basis)])
        half_width = np.maximum(half_width, (1 - np.exp(-distance * distance)) * prior_width)
    elif fit.prior:
        off_data = np.where(fit.within_prior(x, rows), CORRELATION, EXTRAPOLATION)
        flags.append(Flag(~on_data, "not among the fitted data, so the value rests on the prior"))
    elif family and fit.target in family.outputs and not on_data.all():
        half_width = np.hypot(half_width, np.where(on_data, 0.0, _drift(fit, family, x, value)))
    if fit.own_family and fit.untested_regimes:
        untested = in_untested_regime(fit.own_family, x, fit.untested_regimes)
        flags.append(Flag(untested, "the fitted data skip this stretch of the flow regimes"))
        half_width = np.maximum(half_width, np.where(untested, _width_without_rows(fit, x, widths), 0.0))
        on_data = on_data & ~untested
    level = np.where(on_data, CORRELATION if fit.origin == "synthetic" else DATA, off_data)
    return Band(value, half_width, fit.is_log), level, flags + [Flag(True, note) for note in fit.notes]


def _width_without_rows(fit: Fit, x: Mapping[str, np.ndarray], widths: Mapping[str, np.ndarray]) -> np.ndarray:
    """In a regime that it never saw, a fit is no surer than the correlation, and than the limits of that regime."""
    assert fit.own_family is not None
    parts = [np.hypot(widths[part], doubt_of_bounds(fit.own_family, part, x)) for part in sorted(basis_of(fit.target))]
    return reduce(np.maximum, parts)


def _drift(fit: Fit, family: Family, x: Mapping[str, np.ndarray], value: np.ndarray) -> np.ndarray:
    """How far, in the logarithm, a fit has left the correlation's course since the edge of its data.

    A power law knows nothing of the next flow regime. The correlation does, and the interval must reach it.
    """
    edge = dict(x)
    for entry in fit.inputs:
        if not entry.levels:
            edge[entry.name] = np.clip(x[entry.name], entry.low, entry.high)
    own_change = value / fit.estimate(edge, len(value)).value
    family_change = family.output(fit.target, x) / family.output(fit.target, edge)
    return np.nan_to_num(np.abs(np.log(own_change / family_change)))
