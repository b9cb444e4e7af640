"""One row for each tube: its regime limits, what its family expects, and what to measure next."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..models.regimes.curves import FEWEST_POINTS, SHORTEST_SPAN
from ..models.regimes.reading import Limit, Reading
from ..physics import Family
from ..physics.correlation import outside
from .tube_curves import TubeCurve

LAMINAR_SLOPE, TURBULENT_SLOPE = -0.55, 0.05  # a curve with no bend is steeper than the first if it is laminar
WIDE = 1.5  # an interval that spans this factor is worth more points
AGREEMENT = 1.1  # the published limits are within this factor of their authors' own readings
EXPECTED_SHAPES = {"low": "abrupt", "intermediate": "smooth", "high": "smooth"}  # by TSP class


def regime_row(
    curve: TubeCurve, reading: Reading, family: Family | None, geometry: Mapping[str, float] | None
) -> dict[str, Any]:
    """`geometry` holds the family's inputs for this tube, if they are known."""
    row: dict[str, Any] = {"geometry": curve.label}
    for name, value in {**(geometry or {}), **curve.geometry}.items():
        row.setdefault(name, value)
    for name, limit in (("Re_cl", reading.Re_cl), ("Re_ct", reading.Re_ct)):
        figures = [_rounded(value) for value in limit[:3]] if limit and limit.is_shown else [None] * 3
        row |= dict(zip((name, f"{name}_low", f"{name}_high"), figures, strict=True))
    row["shape"] = reading.shape
    notes = _advice(curve, reading)
    if family and geometry is not None:
        row |= _expected(family, geometry)
        notes = _against_family(row, family, geometry) + notes
    return row | {"points": len(curve.Re), "origin": curve.origin, "note": "; ".join(notes)}


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _expected(family: Family, geometry: Mapping[str, float]) -> dict[str, Any]:
    start, end = family.transition(geometry)
    expected: dict[str, Any] = {"Re_cl_published": _rounded(start), "Re_ct_published": _rounded(end)}
    described = family.describe(geometry) if family.describe else {}
    if "tsp" in described:
        expected |= {"tsp": _rounded(described["tsp"]), "tsp_class": str(described["tsp_class"])}
    return expected


def _against_family(row: Mapping[str, Any], family: Family, geometry: Mapping[str, float]) -> list[str]:
    notes = []
    expected = EXPECTED_SHAPES.get(row.get("tsp_class", ""))
    if expected and row["shape"] not in (None, expected):
        notes.append(
            f"the transition is {row['shape']}, which contradicts the {row['tsp_class']} TSP class, "
            f"where it is {expected}: check p_d and e_d, the coil's fit in the tube, and the inlet"
        )
    for name in ("Re_cl", "Re_ct"):
        published = row[f"{name}_published"]
        if row[name] and not row[f"{name}_low"] / AGREEMENT <= published <= row[f"{name}_high"] * AGREEMENT:
            notes.append(f"{name} is {row[name] / published:.2f} times the {family.whose_limits} value")
    if beyond := [name for name, value in geometry.items() if outside(value, family.ranges[name])]:
        notes.append(f"{' and '.join(beyond)} is outside the range of the {family.whose_limits} limits")
    return notes


def _advice(curve: TubeCurve, reading: Reading) -> list[str]:
    """What the curve leaves open, and which points would settle it."""
    lowest, highest = curve.Re.min(), curve.Re.max()
    if reading.slope is None:
        return [
            f"too few points to read: that needs {FEWEST_POINTS} values of Re, spanning a factor of {SHORTEST_SPAN}; "
            "measure about 15, evenly in log Re, from laminar to turbulent flow"
        ]
    notes = []
    start, end = reading.Re_cl, reading.Re_ct
    if start is None and end is None:
        notes.append(_without_bends(reading.slope, lowest, highest))
    elif start is None:
        notes.append(f"Re_cl is not shown: measure at least three laminar points, below Re = {lowest:.0f}")
    elif end is None and start.is_shown:
        notes.append(f"Re_ct is not shown: measure at least three turbulent points, above Re = {highest:.0f}")
    for name, limit in (("Re_cl", start), ("Re_ct", end)):
        if limit and (not limit.is_shown or limit.high > WIDE * limit.low):
            notes.append(_more_points(name, limit))
    if reading.outliers:
        places = ", ".join(f"{Re:.0f}" for Re in np.sort(reading.outliers))
        notes.append(f"left out as far from the curve: the reading near Re = {places}")
    return notes


def _without_bends(slope: float, lowest: float, highest: float) -> str:
    course = f"no limit is shown, and friction goes as Re^{slope:z.2f}"
    if slope < LAMINAR_SLOPE:
        return f"{course}, as in laminar flow: measure above Re = {highest:.0f}"
    if slope < TURBULENT_SLOPE:
        return f"{course}, as in turbulent flow or a level transition: measure below Re = {lowest:.0f}"
    return f"{course}, as in transition: measure below Re = {lowest:.0f} and above {highest:.0f}"


def _more_points(name: str, limit: Limit) -> str:
    where = f"between Re = {limit.low:.0f} and {limit.high:.0f}"
    if limit.is_shown:
        return f"to narrow {name}, measure more points {where}"
    return f"the points only hint at {name}: measure more {where}, and on both sides"
