"""Fluid properties: any fluid that CoolProp has, or one that the user defines."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..physics import InputError
from .fluid_names import coolprop, find_substance

ATMOSPHERE = 101_325.0
ROOM_TEMPERATURE = 293.15
LOWEST_PRESSURE, HIGHEST_PRESSURE = 1e3, 1e8
WATER_MOLAR_MASS = 18.015  # g/mol
SOLUTE_MOLAR_MASS = {"MEG": 62.07, "MPG": 76.09, "MGL": 92.09}  # the glycols and glycerol, which hardly evaporate


class Properties(NamedTuple):
    density: float
    viscosity: float
    conductivity: float
    heat_capacity: float

    @property
    def prandtl(self) -> float:
        return self.viscosity * self.heat_capacity / self.conductivity


class Fluid(Protocol):
    boiling_point: float

    def at(self, temperature: float) -> Properties:
        """SI properties at a temperature in kelvin. Raises InputError where the fluid has none."""
        ...


def is_known(name: str) -> bool:
    try:
        find_substance(name)
    except InputError:
        return False
    return True


class LibraryFluid:
    """One of CoolProp's fluids, in one phase.

    That is the phase which it has at 20 °C and `pressure`, unless its name says otherwise, as "steam", "liquid
    nitrogen" and "R134a vapour" do. A temperature at which it would change phase is refused.
    """

    def __init__(self, name: str, pressure: float = ATMOSPHERE) -> None:
        self.name, self.pressure = name, pressure
        self.substance = substance = find_substance(name)
        self._state = coolprop().AbstractState(substance.backend, substance.name)
        if substance.share is not None:
            set_share = self._state.set_volu_fractions if substance.by_volume else self._state.set_mass_fractions
            set_share([substance.share])
        self._saturation: dict[float, float] = {}
        saturation = self._saturation_temperature(pressure)
        if substance.backend == "INCOMP":
            self.is_gas = False
        elif substance.phase:
            self.is_gas = substance.phase == "gas"
        else:  # above its critical pressure a fluid never boils, and expands as a gas does
            self.is_gas = not ROOM_TEMPERATURE < saturation < np.inf
        self.boiling_point = np.inf if self.is_gas else saturation
        self._freezing_point = self._lowest_temperature()

    def at(self, temperature: float, pressure: float | None = None) -> Properties:
        """SI properties at a temperature in kelvin, and at the fluid's own pressure unless another is given."""
        pressure = self.pressure if pressure is None else pressure
        self._check_state(temperature, pressure)
        state = self._state
        try:
            state.update(coolprop().PT_INPUTS, pressure, temperature)
            return Properties(state.rhomass(), state.viscosity(), state.conductivity(), state.cpmass())
        except ValueError as error:
            raise InputError(
                f"CoolProp lacks a property of {self.name} at {temperature:.1f} K ({str(error).strip()}). "
                "In place of its name, give its density, viscosity, conductivity and heat_capacity."
            ) from None

    def _check_state(self, temperature: float, pressure: float) -> None:
        name, low, high = self.name, self._freezing_point, self._state.Tmax()
        at = f"{temperature:.1f} K ({temperature - 273.15:.1f} °C)"
        is_aqueous = self.substance.name == "Water" or self.substance.share is not None
        if temperature < low and is_aqueous and not self.is_gas:
            raise InputError(f"{name} would freeze at {at}; its freezing point is {low:.1f} K.")
        if not low <= temperature <= high:
            raise InputError(
                f"{name} has properties from {low:.0f} to {high:.0f} K at any pressure, not at {at}. "
                "Check the temperature, or give the fluid's properties in place of its name."
            )
        saturation, under = self._saturation_temperature(pressure), f"at {pressure / 1e3:.0f} kPa"
        if self.is_gas and temperature <= saturation < np.inf:
            raise InputError(
                f"{name} would condense at {at}; {under} it is a gas above {saturation:.1f} K. "
                f"Check the pressure, or name the fluid 'liquid {self.substance.name}'."
            )
        if not self.is_gas and temperature >= saturation:
            as_gas = f" If it is a gas, name it '{self.substance.name} vapour'." * (self.substance.backend == "HEOS")
            raise InputError(
                f"{name} would boil at {at}; {under} it stays liquid up to {saturation:.1f} K. "
                f"Raise the pressure or the flow, or lower the heat input.{as_gas}"
            )

    def _lowest_temperature(self) -> float:
        try:
            return float(max(self._state.Tmin(), self._state.keyed_output(coolprop().iT_freeze)))
        except ValueError:  # only solutions have a freezing curve
            return float(self._state.Tmin())

    def _saturation_temperature(self, pressure: float) -> float:
        """Infinite where the fluid never boils, or CoolProp cannot say when."""
        if not LOWEST_PRESSURE <= pressure <= HIGHEST_PRESSURE:
            raise InputError(f"The absolute pressure must be from 1 kPa to 100 MPa; it is {pressure:g} Pa.")
        if pressure not in self._saturation:
            try:
                self._saturation[pressure] = self._find_saturation(pressure)
            except ValueError:
                self._saturation[pressure] = np.inf
        return self._saturation[pressure]

    def _find_saturation(self, pressure: float) -> float:
        library, state, substance = coolprop(), self._state, self.substance
        if substance.backend == "HEOS":
            if pressure < state.trivial_keyed_output(library.iP_triple):
                return float(state.Tmin())  # it is a gas wherever it has properties
            if pressure >= state.p_critical():
                return np.inf
            state.update(library.PQ_INPUTS, pressure, 0)
            return float(state.T())
        if substance.name in SOLUTE_MOLAR_MASS and substance.share is not None:
            # Raoult's law: the water in a solution boils as pure water does at the pressure over its mole fraction.
            water = (1 - substance.share) / WATER_MOLAR_MASS
            mole_fraction = water / (water + substance.share / SOLUTE_MOLAR_MASS[substance.name])
            return float(library.PropsSI("T", "P", pressure / mole_fraction, "Q", 0, "Water"))
        return self._where_vapour_pressure_is(pressure)

    def _where_vapour_pressure_is(self, pressure: float) -> float:
        """An oil has only a curve of vapour pressure, which starts some way above its lowest temperature."""
        temperatures, logarithms = [], []
        for temperature in np.linspace(self._state.Tmin(), self._state.Tmax(), 60):
            try:
                self._state.update(coolprop().QT_INPUTS, 0, temperature)
            except ValueError:
                continue
            if self._state.p() > 0:
                temperatures.append(temperature)
                logarithms.append(np.log(self._state.p()))
        return float(np.interp(np.log(pressure), logarithms, temperatures, right=np.inf)) if temperatures else np.inf


class DefinedFluid:
    """Each property is a constant or a polynomial in kelvin, lowest power first. The others come from `base`."""

    def __init__(self, given: Mapping[str, float | Sequence[float]], base: Fluid | None) -> None:
        if base is None and (missing := [name for name in Properties._fields if name not in given]):
            raise InputError(f"A fluid with no name needs every property, and lacks {', '.join(missing)}.")
        self._given, self._base = given, base
        self.boiling_point = base.boiling_point if base else np.inf

    def at(self, temperature: float) -> Properties:
        values = self._base.at(temperature)._asdict() if self._base else {}
        for name, coefficients in self._given.items():
            values[name] = float(np.polynomial.polynomial.polyval(temperature, coefficients))
            if not 0 < values[name] < np.inf:
                raise InputError(f"The fluid's {name} is not positive at {temperature:.1f} K.")
        return Properties(**values)
