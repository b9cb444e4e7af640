"""A range of Re, as given or from flow rates and temperatures."""

from itertools import product
from typing import Any

import numpy as np

from ..data.fluids import LibraryFluid
from ..data.quantities import ends_of, read_number, read_range, unit_of
from ..physics import InputError
from ..runtime.units import find_unit, si_name


def operating_range(
    reynolds: Any, flow: Any, diameter: Any, temperature: Any, fluid: str, pressure: Any
) -> tuple[float, float, float | None]:
    """The lowest and highest Re, and the fluid's Pr at the middle temperature where there is a fluid."""
    given = [value is not None for value in (flow, diameter, temperature)]
    if reynolds is not None and not any(given):
        low, high = read_range("--re", reynolds)
        return low, high, None
    if reynolds is not None or not all(given):
        raise InputError("Give either --re LOW:HIGH, or all of --flow, --diameter and --temperature, or a --case.")
    flow_unit = find_unit(_required_unit("--flow", flow, example="5:50kg/h"))
    _required_unit("--diameter", diameter, example="7mm")
    _required_unit("--temperature", temperature, example="15:40C")
    by_volume = flow_unit is not None and si_name(flow_unit) == "m3/s"
    rates = read_range("--flow", flow, "m3/s" if by_volume else "kg/s")
    bore = read_number("--diameter", diameter, "m")
    temperatures = read_range("--temperature", temperature, "K")
    if bore <= 0 or rates[0] <= 0:
        raise InputError("--flow and --diameter must be greater than zero.")
    medium = LibraryFluid(str(fluid), read_number("--pressure", pressure, "Pa"))
    corners = []
    for rate, kelvin in product(rates, temperatures):
        state = medium.at(kelvin)
        mass_flow = rate * state.density if by_volume else rate
        corners.append(4 * mass_flow / (np.pi * bore * state.viscosity))
    return min(corners), max(corners), medium.at(sum(temperatures) / 2).prandtl


def _required_unit(flag: str, given: Any, example: str) -> str:
    ends = ends_of(given)
    if not ends or not unit_of(ends[-1]):
        raise InputError(f"{flag} needs a unit, as in {example}.")
    return unit_of(ends[-1])
