"""A range of Re and a Pr, as given or from a flow, a bore and a fluid."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..data.fluids import LibraryFluid
from ..data.quantities import ends_of, read_number, read_range, unit_of
from ..physics import InputError
from ..runtime.units import find_unit, si_name

WIDEST_RE = (1e-3, 1e9)


class OperatingRange(NamedTuple):
    low: float  # of Re
    high: float
    Pr: float | None  # the fluid's at the middle temperature, where there is a fluid
    bore: float | None  # in metres


def operating_range(
    reynolds: Any, flow: Any, diameter: Any, temperature: Any, fluid: str | None, pressure: Any
) -> OperatingRange:
    """From `reynolds`, or from `flow`, `diameter` and `temperature`. The fluid is water unless it is named."""
    if (reynolds is None) == (flow is None) or (flow is not None and (diameter is None or temperature is None)):
        raise InputError("Give either --re LOW:HIGH, or all of --flow, --diameter and --temperature, or a --case.")
    if fluid and temperature is None:
        raise InputError(f"The properties of {fluid} need a --temperature, as in 15:40C. Or give --pr in its place.")
    bore = None if diameter is None else _bore(diameter)
    states, Pr = [], None
    if temperature is not None:
        _required_unit("--temperature", temperature, example="15:40C")
        temperatures = read_range("--temperature", temperature, "K")
        medium = LibraryFluid(str(fluid or "water"), read_number("--pressure", pressure, "Pa"))
        states = [medium.at(kelvin) for kelvin in temperatures]
        Pr = medium.at(sum(temperatures) / 2).prandtl
    low, high = _reynolds_of(flow, bore, states) if flow is not None and bore else read_range("--re", reynolds)
    if not WIDEST_RE[0] <= low <= high <= WIDEST_RE[1]:
        raise InputError(f"The range of Re must lie within 0.001 to 1e9; it is {low:g}:{high:g}.")
    return OperatingRange(low, high, Pr, bore)


def _bore(diameter: Any) -> float:
    _required_unit("--diameter", diameter, example="7mm")
    bore = read_number("--diameter", diameter, "m")
    if bore <= 0:
        raise InputError("--diameter must be greater than zero.")
    return bore


def _reynolds_of(flow: Any, bore: float, states: list[Any]) -> tuple[float, float]:
    """The lowest and the highest Re, over both flows and both temperatures."""
    flow_unit = find_unit(_required_unit("--flow", flow, example="5:50kg/h"))
    by_volume = flow_unit is not None and si_name(flow_unit) == "m3/s"
    rates = read_range("--flow", flow, "m3/s" if by_volume else "kg/s")
    if rates[0] <= 0:
        raise InputError("--flow must be greater than zero.")
    corners = []
    for rate, state in product(rates, states):
        mass_flow = rate * state.density if by_volume else rate
        corners.append(4 * mass_flow / (np.pi * bore * state.viscosity))
    return min(corners), max(corners)


def _required_unit(flag: str, given: Any, example: str) -> str:
    ends = ends_of(given)
    if not ends or not unit_of(ends[-1]):
        raise InputError(f"{flag} needs a unit, as in {example}.")
    return unit_of(ends[-1])
