"""A family's unfitted model: its stated range, and intervals from its measured or stated deviations."""

import numpy as np

from ..physics import Family
from ..physics.correlation import Inputs, Values, outside
from ..physics.family import Flag

MEAN_DEVIATION_TO_90 = 2.06  # for normal errors: 1.645 standard deviations, of 1.253 mean deviations each
WIDENING_PER_LOG_EXCESS = 3.0


def range_flags(family: Family, x: Inputs) -> list[Flag]:
    """Where the correlations leave their stated range, and the family's own cautions."""
    flags = []
    for name in family.ranges:
        message = f"{name} is outside the correlation's range ({_range_text(family, name)})"
        about = "Nu" if name == "Pr" else ""
        flags.append(Flag(outside(x[name], family.range_at(name, x)), message, extrapolates=True, about=about))
    return flags + family.cautions(x)


def _range_text(family: Family, name: str) -> str:
    text = "{:g} to {:g}".format(*family.ranges[name])
    if name == "Re" and family.further:
        sizes = ["{} {:g} to {:g}".format(size, *family.further[size]) for size in family.geometry]
        text += f", or to {family.further['Re'][1]:g} for {' and '.join(sizes)}"
    return text


def regime_columns(family: Family, x: Inputs, rows: int) -> dict[str, Values]:
    """The flow regime, its limits and whose they are, with whatever else the family says of a geometry."""
    columns = family.describe(x) if family.describe else {}
    if not family.has_regimes:
        return columns
    start, end = family.transition(x)
    return {
        "regime": family.regime(x),
        **columns,
        "Re_cl": start + np.zeros(rows),
        "Re_ct": end + np.zeros(rows),
        "regime_limits": np.full(rows, family.whose_limits, dtype=object),
    }


def half_widths(family: Family, x: Inputs, flags: list[Flag]) -> dict[str, np.ndarray]:
    """Half-widths of the 90% intervals of log f_darcy and log Nu."""
    widths = {}
    for output, deviation in zip(("f_darcy", "Nu"), family.deviation(x), strict=True):
        factor = 1.0 + 0.5 * extrapolating(flags, {output}, len(x["Re"]))
        for name in family.inputs_of(output):
            low, high = family.range_at(name, x)
            excess = np.maximum(x[name] / high, low / x[name] if low else 0.0)
            factor = factor + WIDENING_PER_LOG_EXCESS * np.log(np.maximum(excess, 1.0))
        widths[output] = MEAN_DEVIATION_TO_90 * deviation * factor
    return widths


def extrapolating(flags: list[Flag], outputs: set[str], rows: int) -> np.ndarray:
    result = np.zeros(rows, dtype=bool)
    for flag in flags:
        if flag.extrapolates and (not flag.about or flag.about in outputs):
            result |= flag.rows
    return result
