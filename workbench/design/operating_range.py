"""A range of Re, as given or from flow rates and temperatures."""

import numpy as np

from ..data.fluids import LibraryFluid
from ..physics import InputError
from ..runtime.units import find_unit, si_name, split_quantity
from .region import read_number, read_range


def operating_range(
    reynolds: str | None, flow: str | None, diameter: str | None, temperature: str | None, fluid: str, pressure: str
) -> tuple[float, float, float | None]:
    """The lowest and highest Re, and the fluid's Pr at the middle temperature where there is a fluid."""
    if reynolds and not (flow or diameter or temperature):
        return *read_range("--re", reynolds), None
    if reynolds or not (flow and diameter and temperature):
        raise InputError("Give either --re LOW:HIGH, or all of --flow, --diameter and --temperature.")
    for flag, text, example in (
        ("--flow", flow, "5:50kg/h"),
        ("--diameter", diameter, "7mm"),
        ("--temperature", temperature, "15:40C"),
    ):
        if not (split_quantity(text.rpartition(":")[2]) or (0, ""))[1]:
            raise InputError(f"{flag} needs a unit, as in {example}.")
    unit = find_unit((split_quantity(flow.rpartition(":")[2]) or (0, ""))[1])
    by_volume = unit is not None and si_name(unit) == "m3/s"
    rates = read_range("--flow", flow, "m3/s" if by_volume else "kg/s")
    bore, kelvins = read_number("--diameter", diameter, "m"), read_range("--temperature", temperature, "K")
    if bore <= 0 or rates[0] <= 0:
        raise InputError("--flow and --diameter must be greater than zero.")
    medium = LibraryFluid(fluid, read_number("--pressure", pressure, "Pa"))
    values = [
        4 * rate * (state.density if by_volume else 1) / (np.pi * bore * state.viscosity)
        for rate in rates
        for state in map(medium.at, kelvins)
    ]
    return min(values), max(values), medium.at(sum(kelvins) / 2).prandtl
