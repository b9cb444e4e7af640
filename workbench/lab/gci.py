"""Roache's grid convergence index, from three grids."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..physics import InputError

HIGHEST_ORDER = 50.0


def grid_convergence(
    cells: Sequence[float], values: Sequence[float], dimensions: int = 3, safety: float = 1.25
) -> dict[str, Any]:
    """The apparent order, the extrapolated value and the fine grid's GCI. Grids may come in any order."""
    if len(cells) != 3 or len(values) != 3:
        raise InputError("--cells and --values each take three numbers, one for each grid.")
    if not all(0 < count < math.inf for count in cells) or len(set(cells)) < 3:
        raise InputError("--cells must be three different positive cell counts.")
    if not all(map(math.isfinite, values)):
        raise InputError("--values must be finite numbers.")
    if dimensions not in (1, 2, 3) or not 0 < safety < math.inf:
        raise InputError("--dimensions must be 1, 2 or 3, and --safety must be positive.")
    (n1, fine), (n2, medium), (n3, coarse) = sorted(zip(cells, values, strict=True), reverse=True)
    r21, r32 = (n1 / n2) ** (1 / dimensions), (n2 / n3) ** (1 / dimensions)
    if fine == medium or medium == coarse:
        raise InputError(
            "Two neighbouring grids have the same value, so no order follows. Give more digits in --values."
        )
    ratio = (coarse - medium) / (medium - fine)
    sign = math.copysign(1, ratio)

    def mismatch(order: float) -> float:
        correction = math.log((r21**order - sign) / (r32**order - sign))
        return order * math.log(r21) - abs(math.log(abs(ratio)) + correction)

    trials = np.geomspace(1e-3, min(HIGHEST_ORDER, 300 / math.log(max(r21, r32))), 200)
    above = next((index for index, order in enumerate(trials) if mismatch(order) > 0), 0)
    order = brentq(mismatch, trials[above - 1], trials[above], xtol=1e-12) if above else None
    warnings = []
    if ratio < 0:
        warnings.append("The convergence is oscillating, so the order and the extrapolated value are unreliable.")
    elif ratio < math.log(r32) / math.log(r21):
        warnings.append("The values diverge as the grid is refined, so the index is no error estimate.")
    if order is None:
        warnings.append("No order of convergence fits these values.")
    if min(r21, r32) < 1.1:
        warnings.append("A refinement ratio below 1.1 is too small to tell grid error from noise.")
    error = None if order is None else (fine - medium) / (r21**order - 1)
    return {
        "order": order,
        "extrapolated": None if error is None else fine + error,
        "gci_percent": None if error is None or not fine else 100 * safety * abs(error / fine),
        "refinement_ratios": [r21, r32],
        "oscillating": ratio < 0,
        "warnings": warnings,
    }
