"""The flow that a given pumping power, pressure drop or buoyancy drives through a tube."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize.elementwise import find_root

from .marching import HeatedTube, Profile
from .surfaces import Law, Surface

Surplus = Callable[[Profile], np.ndarray]  # what drives each row's flow, over what that flow needs

FIRST_RE = 300.0
SEARCH_FACTOR = 4.0
SEARCH_STEPS = 8  # from FIRST_RE, these reach from Re = 0.005 to 20 million


def at_pumping_power(tube: HeatedTube, power: np.ndarray | float) -> Surplus:
    """`power` is that of one tube."""
    return lambda profile: power / tube.pumping_power(profile)


def at_pressure_drop(tube: HeatedTube, dp: float) -> Surplus:
    return lambda profile: dp / tube.friction_drops(profile).sum(axis=1)


def balanced_flows(
    tube: HeatedTube, surface: Surface, law: Law, surplus: Surplus, start: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mass flow of each row at which the surplus is 1, and whether there is one. The search begins at `start`."""

    @cache  # SciPy asks again for the ends of the bracket
    def log_surplus(*log_flow: float) -> np.ndarray:
        """Against log flow, this is close to a straight line."""
        return np.log(np.maximum(surplus(tube.march(surface, law, np.exp(log_flow))), 1e-30))

    near = np.log(start)
    must_rise = log_surplus(*near) > 0
    step = np.where(must_rise, 1, -1) * np.log(SEARCH_FACTOR)
    for _ in range(SEARCH_STEPS):
        is_short = (log_surplus(*(near + step)) > 0) == must_rise
        if not is_short.any():
            break
        near = near + step * is_short

    def log_surplus_of_rows(log_flow: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """SciPy passes only the rows that have not converged yet, but the law has all of them."""
        every = near.copy()
        every[rows] = log_flow
        return log_surplus(*every)[rows]

    bracket = np.minimum(near, near + step), np.maximum(near, near + step)
    tolerances = {"xatol": 1e-6, "fatol": 1e-5}
    root = find_root(log_surplus_of_rows, bracket, args=(np.arange(len(near)),), tolerances=tolerances)
    return np.exp(np.where(root.success, root.x, near)), root.success
