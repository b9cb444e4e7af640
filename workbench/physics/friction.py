"""Darcy's and Fanning's friction factors. Darcy's is four times Fanning's, and this module alone knows it."""

from .correlation import Values

DARCY_OVER = {"f_darcy": 1.0, "f_fanning": 4.0}
FRICTION_FACTORS = tuple(DARCY_OVER)


def to_darcy(value: Values, name: str = "f_fanning") -> Values:
    """Darcy's friction factor from the one called `name`."""
    return value if name == "f_darcy" else DARCY_OVER[name] * value


def from_darcy(f_darcy: Values, name: str = "f_fanning") -> Values:
    """The friction factor called `name`, from Darcy's."""
    return f_darcy if name == "f_darcy" else f_darcy / DARCY_OVER[name]


def friction_factor_between(source: str, target: str) -> float | None:
    """What to multiply `source` by to give `target`, or None unless both are friction factors."""
    if source in DARCY_OVER and target in DARCY_OVER:
        return DARCY_OVER[source] / DARCY_OVER[target]
    return None
