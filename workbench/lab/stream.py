"""One stream of fluid in each row: its temperatures, properties and mass flow."""

from functools import cached_property

import numpy as np

from ..data.fluids import ATMOSPHERE
from ..physics import InputError
from .duct import Duct
from .heat_input import supplied_heat
from .pressures import mean_pressure
from .readings import Log, Need, Readings, Results, largest, need, typical
from .sheet_properties import RowProperties, SheetFluid

NORMAL_TEMPERATURE = 273.15
METERS_AGREE = 0.05
FASTEST = 340.0  # m/s; a faster flow has a wrong unit
MATTERS = 0.02


def has_rise(x: Readings) -> bool:
    """Whether the sheet measures the tube's change in temperature."""
    return x.has("T_in", "T_out") or "dT_fluid" in x


def flow_needs(x: Readings) -> list[Need]:
    is_timed = (x.first("collected_volume", "collected_mass") or x.has("tank_area", "tank_rise")) and "time" in x
    if is_timed or x.first("mass_flow", "volume_flow", "velocity", "mass_flux"):
        return []
    return [need("the flow: mass_flow, volume_flow or velocity", "mass_flow", "volume_flow", "velocity")]


class Stream:
    """The stream whose readings end in the fluid's suffix. `heated_area` serves to turn a heat flux into a rise."""

    def __init__(
        self, x: Readings, fluid: SheetFluid, duct: Duct | None = None, heated_area: np.ndarray | None = None
    ) -> None:
        self.x, self.fluid, self.duct, self.heated_area = x, fluid, duct, heated_area
        self.suffix = fluid.suffix

    def _reading(self, name: str) -> np.ndarray | None:
        return self.x.get(name + self.suffix)

    @cached_property
    def pressure(self) -> np.ndarray:
        return mean_pressure(self.x, self.suffix)

    @cached_property
    def rise(self) -> np.ndarray | None:
        """From inlet to outlet: as measured, or else as the heat input gives it."""
        inlet, outlet = self._reading("T_in"), self._reading("T_out")
        if inlet is not None and outlet is not None:
            return outlet - inlet
        if (measured := self._reading("dT_fluid")) is not None:
            return measured
        supplied = supplied_heat(self.x, self.heated_area) if inlet is not None and "T_fluid" not in self.x else None
        if inlet is None or supplied is None:
            return None
        rise = np.zeros(self.x.rows)
        for _ in range(3):  # the properties are those at the mean temperature, which depends on the rise
            properties = self.properties_at(inlet + rise / 2)
            rise = supplied / (self._mass_flow(properties) * properties.heat_capacity)
        return rise

    @cached_property
    def T_in(self) -> np.ndarray | None:
        if (inlet := self._reading("T_in")) is not None or self.rise is None:
            return inlet
        if "T_out" in self.x:
            return self.x["T_out"] - self.rise
        return self.x["T_fluid"] - self.rise / 2 if "T_fluid" in self.x else None

    @cached_property
    def T_mean(self) -> np.ndarray | None:
        if (stated := self._reading("T_fluid")) is not None:
            return stated
        if self.T_in is None:
            return self._reading("T_out")
        return self.T_in if self.rise is None else self.T_in + self.rise / 2

    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The inlet and outlet temperatures, for a rig that has checked that there are both."""
        assert self.T_in is not None and self.rise is not None
        return self.T_in, self.T_in + self.rise

    @property
    def change(self) -> np.ndarray:
        """The size of the rise or the fall. NaN if the sheet does not give it."""
        return np.full(self.x.rows, np.nan) if self.rise is None else np.abs(self.rise)

    def properties_at(self, temperature: np.ndarray | None) -> RowProperties:
        return self.fluid.properties(self.x, temperature, self.pressure)

    @cached_property
    def properties(self) -> RowProperties:
        return self.properties_at(self.T_mean)

    @cached_property
    def mass_flow(self) -> np.ndarray:
        return self._mass_flow(self.properties)

    @cached_property
    def capacity_rate(self) -> np.ndarray:
        return self.mass_flow * self.properties.heat_capacity

    def _mass_flow(self, properties: RowProperties) -> np.ndarray:
        """A row that has no reading on one meter takes the next."""
        flow = np.full(self.x.rows, np.nan)
        for other in self._mass_flows(properties).values():
            flow = np.where(np.isnan(flow), other, flow)
        return flow

    def _mass_flows(self, properties: RowProperties) -> Results:
        """The mass flow by each route that the sheet allows, the most direct first."""
        x, flows = self.x, {}
        if (mass_flow := self._reading("mass_flow")) is not None:
            flows["mass_flow"] = mass_flow
        if (volume_flow := self._reading("volume_flow")) is not None:
            flows["volume_flow"] = volume_flow * self._metered_density("volume_flow", properties)
        if self.duct and "velocity" in x:
            flows["velocity"] = x["velocity"] * self.duct.area * self._metered_density("velocity", properties)
        if self.duct and "mass_flux" in x:
            flows["mass_flux"] = x["mass_flux"] * self.duct.area
        if not self.suffix and x.has("time", "collected_volume"):
            flows["collected_volume"] = x["collected_volume"] * properties.density / x["time"]
        if not self.suffix and x.has("time", "tank_area", "tank_rise"):
            flows["tank_rise"] = x["tank_area"] * x["tank_rise"] * properties.density / x["time"]
        if not self.suffix and x.has("time", "collected_mass"):
            flows["collected_mass"] = x["collected_mass"] / x["time"]
        return flows

    def _is_normal(self) -> bool:
        return any(self.x.says("volume_flow" + self.suffix, cue) for cue in ("normal", "standard"))

    def _metered_density(self, name: str, properties: RowProperties) -> np.ndarray:
        """The density at the meter: the normal state's, the inlet's if the header says so, or else the mean one."""
        x = self.x
        if name == "volume_flow" and self._is_normal():
            temperature = x["T_standard"] if "T_standard" in x else np.full(x.rows, NORMAL_TEMPERATURE)
            return self.fluid.from_library(temperature, np.full(x.rows, ATMOSPHERE)).density
        if x.says(name + self.suffix, "inlet") and (inlet := self._reading("T_in")) is not None:
            return self.properties_at(inlet).density
        return properties.density

    def describe_flow(self, source: str, log: Log) -> None:
        """Say how the flow was read, and check its meters against each other and against sense."""
        flows = self._mass_flows(self.properties)
        if not flows:
            return
        (first, flow), *others = flows.items()
        velocity = flow / (self.properties.density * self.duct.area) if self.duct else np.full(1, np.nan)
        if np.isfinite(velocity).any() and np.nanmin(velocity) > FASTEST:
            raise InputError(
                f"In {source}, {first} and d give a velocity of {np.nanmin(velocity):.3g} m/s or more. "
                f"Check their units, and give any that the sheet lacks as in --unit {first}=UNIT."
            )
        for name, other in others:
            log.note(f"The flow is taken from {first}, and checked against {name}.")
            log.fault(np.abs(other / flow - 1) > METERS_AGREE, f"{first} and {name} differ by over {METERS_AGREE:.0%}")
        if first == "volume_flow" and self._is_normal():
            self._describe_normal_flow(log)
        elif first in ("volume_flow", "velocity") and self.properties.is_gas:
            self._describe_actual_flow(first + self.suffix, log)

    def _describe_normal_flow(self, log: Log) -> None:
        x, name = self.x, "volume_flow" + self.suffix
        celsius = typical(x["T_standard"]) - 273.15 if "T_standard" in x else 0.0
        text = (
            f"'{x.headers[name]}' was read as a mass flow: the volume that the gas has at {celsius:.3g} °C and 1 atm."
        )
        if np.isnan(self._metered_density("volume_flow", self.properties)).all():
            raise InputError(
                f"'{x.headers[name]}' is a normal or standard flow, which only a gas has. Name it with --fluid."
            )
        if x.says(name, "standard") and "T_standard" not in x:
            log.warn(f"{text} Makers differ: if your meter's standard is 20 °C, give T_standard=20degC.")
        else:
            log.note(text)

    def _describe_actual_flow(self, name: str, log: Log) -> None:
        """A gas's volume depends on where it is metered."""
        if self.x.says(name, "inlet") or self.T_mean is None:
            return
        warming = 0.0 if self.rise is None else largest(self.rise / 2 / self.T_mean)
        if warming > MATTERS or abs(typical(self.pressure) / ATMOSPHERE - 1) > 10 * MATTERS:
            log.warn(
                f"'{self.x.headers[name]}' was taken at the gas's mean temperature and pressure in the tube. If it is "
                "metered elsewhere, give a mass flow or a normal flow, or put 'inlet' in its header."
            )
