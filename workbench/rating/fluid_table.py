"""A case's fluid as a table over temperature, so that a whole tube is looked up at once."""

from typing import NamedTuple

import numpy as np

from ..data.fluids import LibraryFluid, Properties
from ..physics import InputError
from .sections import FluidSection

STEP = 0.003  # of the absolute temperature: about 1 K in water, which interpolates within 0.01%
SMALLEST_STEP = 1e-5
MARGIN = 0.01  # of the absolute temperature, beyond what is asked for
COLDEST, HOTTEST = 1.0, 5000.0


class State(NamedTuple):
    """SI properties, as arrays."""

    density: np.ndarray
    viscosity: np.ndarray
    conductivity: np.ndarray
    heat_capacity: np.ndarray
    expansion: np.ndarray
    lightness: np.ndarray  # the inlet's density less this one, as buoyancy feels it

    @property
    def prandtl(self) -> np.ndarray:
        return self.viscosity * self.heat_capacity / self.conductivity


class FluidTable:
    """Grows as it is asked, up to where the fluid boils or freezes. Past there it repeats its last row.

    A solver may so try temperatures that the fluid cannot have. Check its final ones with `fluid.at`.
    """

    def __init__(self, section: FluidSection, inlet_temperature: float) -> None:
        self.fluid = section.build()
        self.inlet_temperature = inlet_temperature
        self.inlet = self.fluid.at(inlet_temperature)
        self._expansion = section.expansion
        # A constant density says nothing of expansion, which then comes from the named fluid like any other property.
        self._expanding = None
        if section.name and section.expansion is None and isinstance(section.density, float):
            self._expanding = LibraryFluid(section.name, section.pressure)
        self._rows = {inlet_temperature: self._row(inlet_temperature)}
        self._reach = {-1: inlet_temperature, 1: inlet_temperature}  # how far each way the table has been tried
        self._cover(inlet_temperature * (1 - STEP), inlet_temperature * (1 + STEP))

    def at(self, temperature: np.ndarray) -> State:
        self._cover(float(temperature.min()), float(temperature.max()))
        return State(*(np.interp(temperature, self._temperatures, column) for column in self._columns))

    def _row(self, temperature: float) -> tuple[Properties, float]:
        """The properties, and the density from which the expansion follows."""
        properties = self.fluid.at(temperature)
        return properties, (self._expanding.at(temperature) if self._expanding else properties).density

    def _cover(self, low: float, high: float) -> None:
        low, high = max(low, COLDEST), min(high, HOTTEST)
        if self._reach[-1] <= low and high <= self._reach[1]:
            return
        self._extend(-1, goal=low * (1 - MARGIN))
        self._extend(1, goal=high * (1 + MARGIN))
        self._tabulate()

    def _extend(self, direction: int, goal: float) -> None:
        step = STEP
        while direction * (goal - self._reach[direction]) > 0:
            temperature = self._reach[direction] * (1 + direction * step)
            try:
                self._rows[temperature] = self._row(temperature)
                self._reach[direction] = temperature
            except InputError:  # close in on the end of the fluid's range
                step /= 2
                if step < SMALLEST_STEP:
                    self._reach[direction] = direction * np.inf

    def _tabulate(self) -> None:
        temperatures = sorted(self._rows)
        if len(temperatures) < 2:
            raise InputError(f"The fluid has no properties on either side of {self.inlet_temperature:.1f} K.")
        properties = np.array([self._rows[temperature][0] for temperature in temperatures]).T
        true_density = np.array([self._rows[temperature][1] for temperature in temperatures])
        if self._expansion is None:
            expansion = -np.gradient(true_density - true_density[0], temperatures) / true_density
        else:
            expansion = np.full(len(temperatures), self._expansion)
        per_kelvin = properties[0] * expansion
        lightness = np.r_[0.0, np.cumsum(np.diff(temperatures) * (per_kelvin[:-1] + per_kelvin[1:]) / 2)]
        lightness -= lightness[temperatures.index(self.inlet_temperature)]
        self._temperatures = np.array(temperatures)
        self._columns = [*properties, expansion, lightness]
