"""A stream's properties in each row: the sheet's own where it has them, and otherwise CoolProp's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..data.fluids import ATMOSPHERE, LibraryFluid, Properties, is_known
from ..physics import InputError
from .readings import Log, MissingReadings, Readings, need, typical

LIKE_WATER = {"density": 0.02, "viscosity": 0.25, "conductivity": 0.1, "heat_capacity": 0.05}  # as shares
WATER_AT_4_CELSIUS = 999.97  # kg/m3
DENSEST_GAS = 150.0  # kg/m3


class RowProperties(NamedTuple):
    density: np.ndarray
    viscosity: np.ndarray
    conductivity: np.ndarray
    heat_capacity: np.ndarray

    @property
    def is_gas(self) -> bool:
        return typical(self.density) < DENSEST_GAS


class SheetFluid:
    """The fluid of one stream. `suffix` ends the names of that stream's readings."""

    def __init__(self, x: Readings, suffix: str = "") -> None:
        self.suffix = suffix
        self.is_named = "fluid" + suffix in x
        self.names = x["fluid" + suffix] if self.is_named else np.full(x.rows, "water", dtype=object)
        self.borrowed: list[str] = []  # the properties that CoolProp gives where the sheet does not
        self._fluids: dict[str, LibraryFluid] = {}
        self._tables: dict[bytes, tuple[RowProperties, list[str]]] = {}

    def properties(self, x: Readings, temperature: np.ndarray | None, pressure: np.ndarray) -> RowProperties:
        values = {name: np.full(x.rows, np.nan) for name in Properties._fields}
        if self.borrowed and temperature is not None:
            library = self.from_library(temperature, pressure)
            values |= {name: getattr(library, name) for name in self.borrowed}
        for name, own in self._own(x, values["density"]).items():
            values[name] = np.where(np.isnan(own), values[name], own)
        return RowProperties(**values)

    def from_library(self, temperature: np.ndarray, pressure: np.ndarray) -> RowProperties:
        return self._look_up(temperature, pressure)[0]

    def choose_sources(
        self, x: Readings, temperature: np.ndarray | None, pressure: np.ndarray, needed: Sequence[str], log: Log
    ) -> None:
        """Decide which properties come from CoolProp. `needed` are those that the results rest on."""
        own = self._own(x, density=np.ones(x.rows))
        gaps = [name for name in Properties._fields if name not in own or np.isnan(own[name]).any()]
        lacking = [name for name in gaps if name in needed]
        if lacking and temperature is None:
            raise MissingReadings(
                f"The fluid's {_listed(lacking)} must be known. Give its temperature, as T_fluid or as T_in and T_out, "
                f"or the {'properties' if len(lacking) > 1 else 'property'} itself, as a column or as NAME=VALUE.",
                [need("the fluid's temperature", "T_fluid")],
            )
        if temperature is not None and (lacking or (gaps and all(map(is_known, filter(None, set(self.names)))))):
            if x.says("fluid" + self.suffix, "guessed") and not is_known(self.names[0]):
                raise InputError(
                    f"The title speaks of {self.names[0]}, whose properties are not known here. Give the fluid's "
                    f"{_listed(lacking)}, or name it with --fluid."
                )
            self.borrowed = gaps
            library = self.from_library(temperature, pressure)
            if not self.is_named and _differs(self._own(x, library.density), library):
                self._keep_water_out([name for name in lacking if name not in own], log)
        self._describe(x, list(own), log)

    def note_faults(
        self, temperature: np.ndarray | None, pressure: np.ndarray, is_complete: np.ndarray, log: Log
    ) -> None:
        """Say why a row has no properties."""
        if self.borrowed and temperature is not None:
            faults = np.array(self._look_up(temperature, pressure)[1])
            for fault in filter(None, dict.fromkeys(faults)):
                log.fault((faults == fault) & ~is_complete, fault)

    def _keep_water_out(self, indispensable: list[str], log: Log) -> None:
        """The sheet's fluid is not water, so water's values stand in only where there is no result without them."""
        self.borrowed = indispensable
        if indispensable:
            log.warn(
                f"The sheet's properties are not water's, yet its {_listed(indispensable)} had to be taken from water. "
                f"Give every property, or name the fluid with {self._option}."
            )

    @property
    def _option(self) -> str:
        return f"fluid{self.suffix}=NAME" if self.suffix else "--fluid"

    def _describe(self, x: Readings, own: list[str], log: Log) -> None:
        names = list(filter(None, dict.fromkeys(self.names)))
        where = " in the annulus" if self.suffix else ""
        if own:
            log.note(f"The sheet's own {_listed(own)}{where} {'were' if len(own) > 1 else 'was'} used.")
        if not self.borrowed:
            return
        cure = "" if self.is_named else f". Name another fluid with {self._option}"
        shown = ", ".join("air" if name == "ar" else name for name in names)
        log.note(f"CoolProp gave the {_listed(self.borrowed) if own else 'properties'} of {shown}{where}{cure}.")
        if {"Ar", "AR"} & set(names):
            log.warn(f"The fluid 'Ar' was read as argon. If it is the Portuguese for air, give {self._option} air.")
        if x.says("fluid" + self.suffix, "guessed"):
            log.warn(f"The fluid was taken to be {shown}, from {x.headers['fluid']}. Give {self._option} to be sure.")

    def _own(self, x: Readings, density: np.ndarray) -> dict[str, np.ndarray]:
        """The sheet's properties. `density` serves a kinematic viscosity where the sheet has none."""
        suffix = self.suffix
        own = {name: x[name + suffix] for name in Properties._fields if name + suffix in x}
        if "specific_gravity" + suffix in x:
            own = {"density": WATER_AT_4_CELSIUS * x["specific_gravity" + suffix]} | own
        if "kinematic_viscosity" + suffix in x and "viscosity" not in own:
            own["viscosity"] = x["kinematic_viscosity" + suffix] * own.get("density", density)
        return {name: own[name] for name in Properties._fields if name in own}

    def _look_up(self, temperature: np.ndarray, pressure: np.ndarray) -> tuple[RowProperties, list[str]]:
        key = temperature.tobytes() + pressure.tobytes()
        if key not in self._tables:
            table = np.full((len(self.names), len(Properties._fields)), np.nan)
            faults = ["" if name else "the fluid is missing" for name in self.names]
            for row in np.flatnonzero(np.isfinite(temperature) & (self.names != "")):
                fluid = self._fluid(self.names[row], pressure)
                try:  # a liquid hardly feels its pressure, so it can do without one row's
                    is_spared = np.isnan(pressure[row]) and not fluid.is_gas
                    table[row] = fluid.at(temperature[row], None if is_spared else pressure[row])
                except InputError as error:
                    faults[row] = str(error).rstrip(".")
            self._tables[key] = RowProperties(*table.T), faults
        return self._tables[key]

    def _fluid(self, name: str, pressure: np.ndarray) -> LibraryFluid:
        if name not in self._fluids:
            self._fluids[name] = LibraryFluid(name, float(np.nan_to_num(typical(pressure), nan=ATMOSPHERE)))
        return self._fluids[name]


def _listed(names: Sequence[str]) -> str:
    words = [name.replace("_", " ") for name in names]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]


def _differs(own: dict[str, np.ndarray], water: RowProperties) -> bool:
    return any((np.abs(values / getattr(water, name) - 1) > LIKE_WATER[name]).any() for name, values in own.items())
