"""From a rig's readings to results, with their uncertainty. `reduction.reduce_readings` shows the steps."""

from .heat_balance import HEAT_SOURCES
from .readings import MissingReadings, Need
from .reduction import Choices, Reduction, reduce_readings
from .rigs import RIG_NAMES

__all__ = ["HEAT_SOURCES", "RIG_NAMES", "Choices", "MissingReadings", "Need", "Reduction", "reduce_readings"]
