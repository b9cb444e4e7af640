"""How heat reaches one metre of tube, from a case's [heat] or [collector]."""

from typing import NamedTuple

import numpy as np

from ..physics.flat_plate import fin_efficiency
from .cases import Case
from .sections import Collector, Heat, Tube

# In W/mK. A wall at one temperature is one that a source at that temperature reaches through next to no resistance.
HOLDING_CONDUCTANCE = 1e10
COSINE_MEAN = 0.4720012157682347  # of cos(pi y / 2R) over the heated half of a tube: Bessel's J0(pi/2)


class Heating(NamedTuple):
    """The outside gives supply - leak (T_base - ambient), which crosses the bond and then the wetted wall."""

    supply: float  # W/m
    leak: float  # W/mK
    ambient: float
    wetted: float  # the heated part of the inner perimeter
    bond_resistance: float = 0.0  # mK/W

    @property
    def is_wall_held(self) -> bool:
        return self.leak == HOLDING_CONDUCTANCE

    def net_supply(self, temperature: float) -> float:
        """What the outside would give to a base at this temperature."""
        return self.supply - self.leak * (temperature - self.ambient)

    @property
    def stagnation_temperature(self) -> float | None:
        return self.ambient + self.supply / self.leak if self.leak else None


def heating_of(case: Case) -> Heating:
    if held := case.heat.wall_temperature:
        return Heating(supply=0.0, leak=HOLDING_CONDUCTANCE, ambient=held, wetted=np.pi * case.tube.diameter)
    return _from_plate(case.collector, case.tube) if case.collector else _from_flux(case.heat, case.tube)


def fin_length(collector: Collector, tube: Tube) -> float:
    return (collector.spacing - tube.outside) / 2


def collecting_width(collector: Collector, tube: Tube) -> float:
    """The width of a plate that would collect as much if all of it were at the fin's base temperature."""
    length = fin_length(collector, tube)
    efficiency = fin_efficiency(
        loss_coefficient=collector.loss_coefficient,
        conductivity=collector.plate_conductivity,
        thickness=collector.plate_thickness,
        fin_length=length,
    )
    return float(tube.outside + 2 * length * efficiency)


def _from_plate(collector: Collector, tube: Tube) -> Heating:
    width = collecting_width(collector, tube)
    return Heating(
        supply=collector.absorbed_flux * width,
        leak=collector.loss_coefficient * width,
        ambient=collector.ambient_temperature,
        wetted=np.pi * tube.diameter,
        bond_resistance=1 / collector.bond_conductance if collector.bond_conductance else 0.0,
    )


def _from_flux(heat: Heat, tube: Tube) -> Heating:
    exposed = heat.width or np.pi * tube.outside
    wetted = np.pi * tube.diameter
    mean_flux = heat.flux or 0.0
    if heat.profile == "plate-and-tube":
        # The plate meets the tube at mid-height, and the flux also falls on the tube's upper half.
        exposed += (np.pi / 2 - 1) * tube.outside
    elif heat.profile == "one-sided-cosine":
        exposed, wetted = exposed / 2, wetted / 2
        mean_flux *= COSINE_MEAN
    return Heating(
        supply=mean_flux * exposed if heat.power is None else heat.power / tube.length,
        leak=heat.loss_coefficient * exposed,
        ambient=heat.ambient_temperature or 0.0,
        wetted=wetted,
    )
