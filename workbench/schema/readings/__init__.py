"""A lab sheet's readings and their errors, in SI units.

`naming` decides which reading each column is, from the cues in readings.toml. `values` then reads the columns,
`remarks` adds what the titles say, and `errors` finds the instruments' errors.
"""

from typing import NamedTuple

from ..dataset import Variable
from ..sheet import Sheet
from ..wishes import Wishes
from .errors import find_errors
from .naming import as_one_rig, name_readings
from .remarks import from_remarks
from .streams import VARIED
from .values import find_readings, read_pressure, report_unused
from .vocabulary import ANNULUS, READINGS, TEXT_READINGS, cues_of

__all__ = [
    "ANNULUS",
    "READINGS",
    "TEXT_READINGS",
    "VARIED",
    "LabColumns",
    "as_one_rig",
    "cues_of",
    "find_lab_columns",
    "read_pressure",
]


class LabColumns(NamedTuple):
    readings: dict[str, Variable]
    errors: dict[str, Variable]
    title_cues: frozenset[str]


def find_lab_columns(sheet: Sheet, wishes: Wishes) -> LabColumns:
    headings = name_readings(sheet, wishes.tube_side)
    readings = find_readings(sheet, headings)
    readings |= from_remarks(sheet, headings, readings, wishes.is_fluid_given)
    found = find_errors(sheet, readings, wishes.errors)
    report_unused(sheet, headings, readings)
    return LabColumns(readings, found, frozenset().union(*map(cues_of, sheet.table.remarks)))
