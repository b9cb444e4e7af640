"""Temperatures along one heated tube at a given flow.

Arrays have a column for each cell, and a row for each flow or scenario. All cells are updated together and the
whole is repeated until it settles, so a model is called once a pass.
"""

from typing import NamedTuple

import numpy as np

from ..physics import laminar_tube
from ..physics.blending import ramp
from .cases import Case
from .fluid_table import FluidTable, State
from .heating import heating_of
from .surfaces import Coefficients, Law, Surface

CELLS = 40
MOST_PASSES = 60
UNDAMPED_PASSES = 12
WALL_PASSES = 3  # buoyancy depends on the wall's temperature, and each pass cuts that error to a quarter
HELD_OVER_FLUX = 3.657 / 4.364  # laminar Nu at one wall temperature over that at uniform flux; 0.83 in the entrance
TOLERANCE = 1e-4  # of the largest temperature difference in the tube


class Profile(NamedTuple):
    mass_flow: np.ndarray  # through this one tube, as a column
    bulk: np.ndarray  # its last cell has no length, and is the outlet
    wall: np.ndarray
    fluid: State
    Re: np.ndarray
    Gr: np.ndarray  # of all of gravity; negative where the fluid at the wall is the heavier
    Nu: np.ndarray
    f_darcy: np.ndarray
    heat: np.ndarray  # into the fluid, in W/m
    removal: np.ndarray  # `heat` over what a base at the inlet's temperature would take
    unsettled: float  # by how much the last pass moved a temperature, where that was too much

    @property
    def outlet(self) -> np.ndarray:
        return self.bulk[:, -1]


class HeatedTube:
    def __init__(self, case: Case) -> None:
        self.diameter = case.tube.diameter
        self.length = case.tube.length
        self.flow_area = np.pi * self.diameter**2 / 4
        self.tilt = np.radians(case.tube.tilt or 0.0)
        self.inlet_temperature = case.flow.inlet_temperature
        self.heating = heating_of(case)
        self.table = FluidTable(case.fluid, self.inlet_temperature)
        # Cells are shortest at the inlet, where Nu changes fastest.
        edges = self.length * np.append(np.linspace(0, 1, CELLS + 1) ** 2, 1.0)
        self.lengths = np.diff(edges)
        self.positions = edges[:-1] + self.lengths / 2

    def mean(self, values: np.ndarray) -> np.ndarray:
        return values @ self.lengths / self.length

    def mass_flow_at(self, inlet_Re: np.ndarray | float) -> np.ndarray | float:
        return inlet_Re * np.pi * self.diameter * self.table.inlet.viscosity / 4

    def friction_drops(self, profile: Profile) -> np.ndarray:
        """The pressure that each cell loses."""
        velocity_head = (profile.mass_flow / self.flow_area) ** 2 / (2 * profile.fluid.density)
        return profile.f_darcy * self.lengths / self.diameter * velocity_head

    def pumping_power(self, profile: Profile) -> np.ndarray:
        """The pressure drop times the volume flow, in this one tube."""
        return (profile.mass_flow * self.friction_drops(profile) / profile.fluid.density).sum(axis=1)

    def march(self, surface: Surface, law: Law, mass_flow: np.ndarray) -> Profile:
        """The settled tube, with a row for each of `mass_flow`."""
        mass_flow = mass_flow[:, np.newaxis]
        bulk = np.full((len(mass_flow), len(self.lengths)), self.inlet_temperature)
        wall = bulk
        heat_capacity = np.full(bulk.shape, self.table.inlet.heat_capacity)
        for count in range(MOST_PASSES):
            fluid = self.table.at(bulk)
            Re = 4 * mass_flow / (np.pi * self.diameter * fluid.viscosity)
            found = law(Re, fluid.prandtl)
            excess = wall - bulk
            for _ in range(WALL_PASSES):
                Nu = self._nusselt(surface, found, fluid=fluid, Re=Re, bulk=bulk, excess=excess)
                conductance = Nu * fluid.conductivity / self.diameter * self.heating.wetted
                removal, edges, new_bulk = self._balance(conductance, capacity_rate=mass_flow * heat_capacity)
                heat = removal * self.heating.net_supply(self.inlet_temperature)
                excess = heat / conductance
            new_wall = new_bulk + excess
            change = float(max(np.abs(new_bulk - bulk).max(), np.abs(new_wall - wall).max()))
            has_settled = change <= TOLERANCE * np.abs(new_wall - self.inlet_temperature).max()
            if has_settled:
                break
            # A model with steps can swing between two states, so late passes move ever less.
            weight = 1 / max(1, count - UNDAMPED_PASSES)
            bulk = bulk + weight * (new_bulk - bulk)
            wall = wall + weight * (new_wall - wall)
            heat_capacity = self._mean_heat_capacity(edges)
        return Profile(
            mass_flow=mass_flow,
            bulk=new_bulk,
            wall=new_wall,
            fluid=self.table.at(new_bulk),
            Re=Re,
            Gr=self._grashof(fluid, excess),
            Nu=Nu,
            f_darcy=found.f_darcy,
            heat=heat,
            removal=removal,
            unsettled=0.0 if has_settled else change,
        )

    def _nusselt(
        self, surface: Surface, found: Coefficients, fluid: State, Re: np.ndarray, bulk: np.ndarray, excess: np.ndarray
    ) -> np.ndarray:
        """The local Nu, where the wall is `excess` warmer than the bulk."""
        if surface.given_coefficient:
            return surface.given_coefficient * self.diameter / fluid.conductivity
        Gr = self._grashof(fluid, excess)
        plain = laminar_tube.plain_nusselt(
            Re=Re,
            Pr=fluid.prandtl,
            x_d=self.positions / self.diameter,
            Gr=np.abs(Gr) * np.cos(self.tilt),
            aiding_Gr=np.maximum(Gr * np.sin(self.tilt), 0.0),
            viscosity_ratio=fluid.viscosity / self.table.at(bulk + excess).viscosity,
            transition=surface.plain_transition,
        )
        Nu = surface.in_this_tube(found, plain)
        if self.heating.is_wall_held and not surface.as_measured:
            return Nu * _held_wall_factor(Nu, plain, turbulent_share=ramp(Re, *surface.plain_transition))
        return Nu

    def _grashof(self, fluid: State, excess: np.ndarray) -> np.ndarray:
        kinematic_viscosity = fluid.viscosity / fluid.density
        return laminar_tube.GRAVITY * fluid.expansion * excess * self.diameter**3 / kinematic_viscosity**2

    def _balance(self, conductance: np.ndarray, capacity_rate: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each cell's `removal`, the bulk temperature at its edges, and its mean bulk temperature.

        Within a cell the net supply decays exponentially, so this is exact however near the flow is to stagnation.
        """
        heating = self.heating
        efficiency = 1 / (1 + heating.leak * (heating.bond_resistance + 1 / conductance))
        transfer_units = heating.leak * efficiency * self.lengths / capacity_rate
        upstream_units = np.cumsum(transfer_units, axis=1) - transfer_units
        removal = efficiency * np.exp(-upstream_units) * _mean_decay(transfer_units)
        rise = removal * heating.net_supply(self.inlet_temperature) * self.lengths / capacity_rate
        edges = self.inlet_temperature + np.cumsum(np.pad(rise, ((0, 0), (1, 0))), axis=1)
        # The share of its rise that a cell has on average: a half with no losses, and more with them.
        units = np.maximum(transfer_units, 1e-5)
        risen = -1 / np.expm1(-units) - 1 / units
        return removal, edges, edges[:, :-1] + risen * rise

    def _mean_heat_capacity(self, edges: np.ndarray) -> np.ndarray:
        """By Simpson's rule, since at a low flow one cell can take most of the rise."""
        at_edges = self.table.at(edges).heat_capacity
        between = self.table.at((edges[:, :-1] + edges[:, 1:]) / 2).heat_capacity
        return (at_edges[:, :-1] + 4 * between + at_edges[:, 1:]) / 6


def _mean_decay(units: np.ndarray) -> np.ndarray:
    """The mean of exp(-x) for x from 0 to `units`."""
    units = np.maximum(units, 1e-300)
    return -np.expm1(-units) / units


def _held_wall_factor(Nu: np.ndarray, plain: np.ndarray, turbulent_share: np.ndarray) -> np.ndarray:
    """What is left of a Nu at uniform flux where the wall is at one temperature.

    Only laminar flow feels the difference. A tube loses what the plain one does, in cubes, so one that mixes its
    flow well loses little.
    """
    plain_loss = 1 - HELD_OVER_FLUX ** (3 * (1 - turbulent_share))
    return np.cbrt(1 - plain_loss * np.minimum(plain / Nu, 1.0) ** 3)
