"""The flow that a given pumping power, pressure drop or buoyancy drives through a tube."""

from collections.abc import Callable

import numpy as np

from .marching import HeatedTube, Profile
from .surfaces import Law, Surface

Surplus = Callable[[Profile], np.ndarray]  # what drives each row's flow, over what that flow needs

FIRST_RE = 300.0
SEARCH_FACTOR = 4.0
MOST_STEPS, TOLERANCE = 60, 1e-5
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

    def log_surplus(log_flow: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(surplus(tube.march(surface, law, np.exp(log_flow))), 1e-30))

    # Step towards the balance until it is passed.
    other = latest = np.log(start)
    other_value = value = log_surplus(latest)
    step = np.where(value > 0, 1, -1) * np.log(SEARCH_FACTOR)
    for _ in range(SEARCH_STEPS):
        if not (is_short := (value > 0) == (step > 0)).any():
            break
        other, other_value = np.where(is_short, [latest, value], [other, other_value])
        latest = latest + step * is_short
        value = log_surplus(latest)
    is_passed = (value > 0) != (step > 0)
    # The Illinois method. In logarithms the surplus is nearly straight, and SciPy's solvers are slow to load.
    for _ in range(MOST_STEPS):
        is_open = is_passed & (np.abs(value) > TOLERANCE) & (np.abs(latest - other) > TOLERANCE)
        if not is_open.any():
            break
        guess = latest - is_open * value * (latest - other) / np.where(is_open, value - other_value, 1.0)
        guess_value = log_surplus(guess)
        has_crossed = (guess_value > 0) != (value > 0)
        other, other_value = np.where(has_crossed, [latest, value], [other, other_value / 2])
        latest, value = guess, guess_value
    return np.exp(np.where(is_passed, latest, np.log(start))), is_passed
