"""Published correlations, one module per family. Needs NumPy alone, as it is copied into exported packages."""

from . import laminar_tube  # noqa: F401  (registers its correlations)
from .correlation import CORRELATIONS, Correlation
from .corrugated import CORRUGATED
from .errors import InputError, RangeWarning, unknown
from .family import Family
from .helical_coil import HELICAL_COIL
from .limits import Limits
from .pipe import PIPE
from .ribbed import RIBBED
from .twisted_tape import TWISTED_TAPE
from .wire_coil import WIRE_COIL

FAMILIES = {family.name: family for family in (WIRE_COIL, TWISTED_TAPE, CORRUGATED, RIBBED, HELICAL_COIL, PIPE)}

__all__ = [
    "CORRELATIONS",
    "FAMILIES",
    "PIPE",
    "Correlation",
    "Family",
    "InputError",
    "Limits",
    "RangeWarning",
    "get_correlation",
    "get_family",
    "unknown",
]


def get_family(name: str) -> Family:
    if name not in FAMILIES:
        raise unknown("family", name, FAMILIES)
    return FAMILIES[name]


def get_correlation(name: str) -> Correlation:
    if name not in CORRELATIONS:
        raise unknown("correlation", name, CORRELATIONS)
    return CORRELATIONS[name]
