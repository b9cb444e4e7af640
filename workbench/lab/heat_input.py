"""The heat that a sheet says was supplied, by each of the ways in which it may say so."""

import numpy as np

from .readings import Readings, Results, typical


def electric_route(x: Readings) -> tuple[str, str] | None:
    """The two readings that give a heater's power."""
    pairs = (("voltage", "current"), ("voltage", "resistance"), ("current", "resistance"))
    return next((pair for pair in pairs if x.has(*pair)), None)


def _electric_power(x: Readings) -> np.ndarray:
    if x.has("voltage", "current"):
        factor = x.get("power_factor")
        return x["voltage"] * x["current"] * (1 if factor is None else factor)
    return x["voltage"] ** 2 / x["resistance"] if "voltage" in x else x["current"] ** 2 * x["resistance"]


def has_heat_input(x: Readings) -> bool:
    return bool(x.first("Q", "heat_flux", "heat_received") or electric_route(x))


def heat_inputs(x: Readings, heated_area: np.ndarray | None) -> Results:
    """The heat by each route, in W. The first is the one to use."""
    routes = {}
    if "heat_flux" in x and heated_area is not None:
        routes["heat_flux"] = x["heat_flux"] * heated_area
    routes |= {name: x[name] for name in ("heat_received", "Q") if name in x}
    if pair := electric_route(x):
        routes[" and ".join(pair)] = _electric_power(x)
    # Beside the fluid's own rise, a stated flux or Q may have been worked out from it. The heater's power was not.
    is_balanced = x.has("T_in", "T_out") or "dT_fluid" in x
    return dict(reversed(routes.items())) if is_balanced else routes


def supplied_heat(x: Readings, heated_area: np.ndarray | None) -> np.ndarray | None:
    """The heat towards the fluid, less any loss that the sheet states. It is negative where the fluid is cooled."""
    routes = heat_inputs(x, heated_area)
    if not routes:
        return None
    name, heat = next(iter(routes.items()))
    if "heat_loss" in x and name not in ("heat_received", "heat_flux"):
        heat = heat - x["heat_loss"]
    is_cooled = x.has("T_in", "T_out") and typical(x["T_out"] - x["T_in"]) < 0 and "T_wall" in x
    is_cooled = is_cooled and typical(x["T_wall"] - x["T_out"]) < 0 and name in x
    return -np.abs(heat) if is_cooled else heat
