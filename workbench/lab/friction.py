"""Re, Pr and the friction factor, which every rig gives in the same way."""

import numpy as np

from ..physics.friction import from_darcy
from .pressures import drop_route, is_pressure_known, pressure_drop, tap_distance
from .readings import Log, Results, largest
from .run import Run

MATTERS = 0.01  # of the pressure drop


def flow_results(run: Run) -> Results:
    x, properties = run.x, run.properties
    Pr = x["Pr"].copy() if "Pr" in x else properties.viscosity * properties.heat_capacity / properties.conductivity
    if run.duct is None:
        return {"Pr": Pr}
    mass_flux = run.tube.mass_flow / run.duct.area
    results = {"Re": mass_flux * run.diameter / properties.viscosity, "Pr": Pr}
    if drop_route(x):
        density = run.tube.properties.density
        drop = pressure_drop(x, density) - (acceleration(run) if is_pressure_known(x) else 0)
        f_darcy = 2 * density * run.diameter * drop / (tap_distance(x) * mass_flux**2)
        results |= {"f_darcy": f_darcy, "f_fanning": from_darcy(f_darcy)}
    return results


def acceleration(run: Run) -> np.ndarray:
    """The part of a gas's pressure drop that speeds it up as it expands and warms: G² (1/ρ_out − 1/ρ_in)."""
    tube = run.tube
    if not tube.properties.is_gas or run.duct is None:
        return np.zeros(run.x.rows)
    expansion = pressure_drop(run.x, tube.properties.density) / tube.pressure / 2
    warming = np.zeros(run.x.rows)
    if tube.rise is not None and tube.T_mean is not None and run.heated_length is not None:
        between_taps = np.minimum(tap_distance(run.x) / run.heated_length, 1)
        warming = np.nan_to_num(between_taps * tube.rise / tube.T_mean / 2)
    # Between the middle and each end, the gas's volume changes as an ideal gas's does.
    growth = (1 + warming) / (1 - expansion) - (1 - warming) / (1 + expansion)
    return (tube.mass_flow / run.duct.area) ** 2 / tube.properties.density * growth


def describe_acceleration(run: Run, log: Log) -> None:
    if not drop_route(run.x):
        return
    share = largest(acceleration(run) / pressure_drop(run.x, run.tube.properties.density))
    if share > MATTERS and is_pressure_known(run.x):
        log.note(
            f"The gas's acceleration, up to {share:.1%} of the pressure drop, was taken out of the friction factor."
        )
    elif share > MATTERS:
        log.warn(
            f"The gas speeds up along the tube, which makes up to {share:.1%} of the pressure drop, unless that was "
            "read without heating. The friction factor still includes it. To take it out, give the gas's pressure, "
            "as in --pressure 1atm."
        )
