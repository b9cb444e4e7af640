"""The flow at which a loop's buoyancy equals its friction.

The tank and the cold pipe are at the inlet's temperature, and the hot pipe is at the outlet's.
"""

import numpy as np

from ..physics import InputError, laminar_tube, pipe
from . import scenarios
from .cases import Case
from .marching import HeatedTube, Profile
from .sections import Loop

EXIT_LOSS = 1.0  # velocity heads, where a riser ends
# Assumed. A 1-D balance leaves out what buoyancy does to the velocity profile, and the losses of the headers.
RESISTANCE_UNCERTAINTY = 1.5
NO_FLOW = "The loop has no steady flow"
STALLED = (
    f"{NO_FLOW}: at no flow does the warm side rise strongly enough to overcome friction. "
    "Raise loop.tank_height, tube.tilt or the heat input."
)
TOO_SHORT = "loop.{key} is shorter than the {height:.3g} m that the pipe must span, so the flow is too high."


class Thermosyphon:
    def __init__(self, case: Case, tube: HeatedTube) -> None:
        loop = case.loop or Loop()
        self.tube = tube
        self.risers = case.risers
        self.fittings = loop.fittings
        self.riser_height = tube.length * np.sin(tube.tilt)
        self.hot_height = loop.tank_height + loop.extension * np.sin(tube.tilt)
        self.pipe_diameter = loop.pipe_diameter or tube.diameter * np.sqrt(case.risers)
        shortest_hot, shortest_cold = abs(loop.tank_height), abs(loop.tank_height + self.riser_height)
        self.hot_length = shortest_hot if loop.hot_pipe_length is None else loop.hot_pipe_length
        self.cold_length = shortest_cold if loop.cold_pipe_length is None else loop.cold_pipe_length
        self.warnings = []
        if loop.cold_pipe_length is None or (loop.hot_pipe_length is None and shortest_hot):
            self.warnings.append(
                f"The loop is taken to have {self.hot_length:.2g} m of hot and {self.cold_length:.2g} m of cold pipe, "
                f"{1000 * self.pipe_diameter:.3g} mm wide. Give loop.hot_pipe_length and loop.cold_pipe_length."
            )
        if self.hot_length < shortest_hot:
            self.warnings.append(TOO_SHORT.format(key="hot_pipe_length", height=shortest_hot))
        # No cold pipe at all is a riser that draws from a still pool, as in a simulation.
        if 0 < self.cold_length < shortest_cold:
            self.warnings.append(TOO_SHORT.format(key="cold_pipe_length", height=shortest_cold))
        self._check_is_driven()

    def _check_is_driven(self) -> None:
        tube = self.tube
        if tube.heating.net_supply(tube.inlet_temperature) <= 0:
            limit = tube.heating.stagnation_temperature
            cause = "the riser gains no heat"
            if limit is not None:
                cause += f": it stagnates at {limit:.1f} K, and the inlet is at {tube.inlet_temperature:.1f} K"
            raise InputError(f"{NO_FLOW}, since {cause}. Raise the heat input, or give a flow to rate it with a pump.")
        if self.riser_height <= 0 and self.riser_height + self.hot_height <= 0:
            raise InputError(
                f"{NO_FLOW}, since the warm fluid has no height to rise. Raise tube.tilt or loop.tank_height."
            )
        if not tube.table.at(tube.inlet_temperature + np.array([0.0, 1.0])).expansion.any():
            raise InputError(f"{NO_FLOW}, since the fluid's density is constant. Give fluid.expansion, in 1/K.")

    def buoyancy(self, profile: Profile) -> np.ndarray:
        """The driving pressure: the weight of the cold side less that of the warm side."""
        lightness = profile.fluid.lightness
        return laminar_tube.GRAVITY * (
            self.tube.mean(lightness) * self.riser_height + lightness[:, -1] * self.hot_height
        )

    def resistance(self, profile: Profile) -> np.ndarray:
        """The pressure that the flow loses around the loop."""
        tube, inlet = self.tube, self.tube.table.inlet
        hot_density, hot_viscosity = profile.fluid.density[:, -1], profile.fluid.viscosity[:, -1]
        riser_flow = profile.mass_flow[:, 0]
        # An insert's friction is for developed flow, as is the plain tube's, so both pay the same entrance.
        entrance = laminar_tube.entrance_loss(tube.mean(profile.Re), length_d=tube.length / tube.diameter)
        ends = (riser_flow / tube.flow_area) ** 2 / 2 * (entrance / inlet.density + EXIT_LOSS / hot_density)
        flow = riser_flow * self.risers
        hot_pipe = self._pipe_loss(flow, self.hot_length, density=hot_density, viscosity=hot_viscosity)
        cold_pipe = self._pipe_loss(flow, self.cold_length, density=inlet.density, viscosity=inlet.viscosity)
        return tube.friction_drops(profile).sum(axis=1) + ends + hot_pipe + cold_pipe

    def _pipe_loss(
        self, flow: np.ndarray, length: float, density: np.ndarray | float, viscosity: np.ndarray | float
    ) -> np.ndarray:
        """Of one of the two pipes, with half of the fittings."""
        mass_flux = flow / (np.pi * self.pipe_diameter**2 / 4)
        f_darcy = pipe.smooth_friction({"Re": mass_flux * self.pipe_diameter / viscosity})
        return (f_darcy * length / self.pipe_diameter + self.fittings / 2) * mass_flux**2 / (2 * density)

    def surplus(self, profile: Profile) -> np.ndarray:
        """The buoyancy over the losses. With a row for each scenario, the losses have their own uncertainty."""
        is_nominal = len(profile.mass_flow) == 1
        factors = 1.0 if is_nominal else RESISTANCE_UNCERTAINTY ** scenarios.shifts("loop resistance")[:, 0]
        return self.buoyancy(profile) / (factors * self.resistance(profile))
