"""Read each reading from its columns, in SI units, and say what was left unused."""

from collections.abc import Mapping

import numpy as np

from ...physics import InputError, unknown
from ...tables.grid import list_rows
from ..dataset import Variable
from ..glossary import GEOMETRY, QUANTITIES, WORDS, words_of
from ..naming.columns import Field
from ..naming.headers import split_remarks
from ..naming.identify import Match, identify
from ..naming.spellings import Clues
from ..sheet import Sheet, split_amount
from ..units import convert, convert_difference
from .headings import TEXT, Heading, unit_marks
from .vocabulary import ANNULUS, FLOWS, READINGS

LARGEST_BARE_SIZE = 1.0  # metres; a larger diameter with no unit is surely in millimetres
SMALL_SIZES = ("d", "Dh", "p", "e", "delta", "d_outer", "d_annulus", "d_core", "wall_thickness", "width", "height")
LOWEST_BARE_KELVIN = 200.0
GAUGES_AGREE, THERMOMETERS_AGREE = 0.03, 1.0  # a share, and kelvin
FEWEST_TO_SPOT_A_STRAY, STRAY_SPREADS, STRAY_KELVINS = 4, 3.0, 3.0  # a stray is beyond both, from the others
WARMEST_TRUE_ZERO = 10.0  # beside warmer thermocouples, a 0 is no reading
WALLS = ("T_wall", "dT_wall", "dT_wall_inlet", "T_bath")
# Where a sheet has any of the second, it has no need of the first, and no doubt about that should stop it.
INSTEAD_OF = {
    "head_loss": ("dp",),
    "head_in": ("dp", "head_loss"),
    "head_out": ("dp", "head_loss"),
    "Dh": ("d",),
    "radius": ("d",),
    "pressure_gradient": ("dp", "p_out", "head_loss"),
    "tank_rise": (*FLOWS, "collected_volume"),
    "tank_area": (*FLOWS, "collected_volume"),
    "width": ("d",),
    "height": ("d",),
    "specific_gravity": ("density",),
    "kinematic_viscosity": ("viscosity",),
    "mass_flux": FLOWS,
    "collected_volume": FLOWS,
    "collected_mass": (*FLOWS, "collected_volume"),
    "dT_wall": ("T_wall",),
    "dT_wall_inlet": ("T_wall", "dT_wall"),
    "wall_material": ("k_wall",),
}
ONLY_TOGETHER = {"width": "height", "height": "width", "head_in": "head_out", "head_out": "head_in"}
ONLY_IF_CLEAR = ("pressure", "p_ambient", "delta", "D")  # one column with a unit; otherwise they are reported as unused
NEVER_READ = ("dp" + ANNULUS, "velocity" + ANNULUS)
OFTEN_READ_TWICE = ("dp", "head_loss", "mass_flow", "volume_flow", "T_wall")
ALONG_THE_WALL = ("T_wall", "dT_wall", "dT_wall_inlet", "x", "x_d", "x_L")  # several of these are averaged
HEAT_INPUTS = ("Q", "heat_flux", "voltage", "current", "resistance", "power_factor", "heat_loss", "heat_received")
ONLY_FOR_A_WALL = ("L_heated", "heated_area", "heated_perimeter", "x", "x_d", "x_L", "k_wall", "wall_material")
# A column in one of these units is a reading of the rig, unless it is a record of the room or a worked result.
TELLING_UNITS = ("K", "Pa", "kg/s", "m3/s", "m/s", "W", "W/m2", "V", "A", "kg/m3", "Pa s", "m2/s", "J/(kg K)", "W/mK")


def find_readings(sheet: Sheet, headings: Mapping[Field, Heading]) -> dict[str, Variable]:
    for field in sheet.fields:
        if field.written in sheet.defined and field.quantity not in READINGS and not field.meaning.role:
            raise unknown("quantity", field.written, READINGS)
    readings: dict[str, Variable] = {}
    present = {field.quantity or "" for field in headings}
    for name in READINGS:
        if _is_of_use(sheet, name, present, readings) and (fields := _instruments(sheet, name, list(headings))):
            readings[name] = _reading(sheet, name, [headings[field] for field in fields])
    return readings


def read_pressure(name: str, text: str) -> tuple[float, bool]:
    """The pascals in a text such as "6 bar" or "5barg", and whether they are above the atmosphere."""
    amount = split_amount(text)
    if amount is None or not np.isfinite(amount[0]):
        raise InputError(f"{name}: '{text}' is not a number, with or without a unit like Pa.")
    return float(convert(*amount, "Pa", name)), "gauge" in unit_marks(amount[1])


def _has(sheet: Sheet, *names: str) -> bool:
    return all(sheet.of_quantity([name]) for name in names)


def _is_of_use(sheet: Sheet, name: str, present: set[str], readings: Mapping[str, Variable]) -> bool:
    """A column that the reduction would not use must not stop it by being unclear."""
    fields = sheet.of_quantity([name]) if name in present else []
    if fields and fields[0].meaning.match == Match.DEFINED:
        return True
    if any(other in readings for other in INSTEAD_OF.get(name, ())) or name in NEVER_READ:
        return False
    has_wall, has_annulus = not present.isdisjoint(WALLS), "T_in" + ANNULUS in present
    has_ends = present >= {"T_in", "T_out"}
    if name in HEAT_INPUTS:
        return not has_annulus and (has_wall or has_ends)
    if name in ONLY_FOR_A_WALL:
        return has_wall or has_annulus or (name == "L_heated" and "L" not in readings)
    if name == "time":
        is_collected = "collected_volume" in readings or "collected_mass" in readings
        return is_collected or (readings.keys().isdisjoint(FLOWS) and bool(sheet.of_quantity(["time"])))
    if name in ONLY_TOGETHER:
        return ONLY_TOGETHER[name] in present
    if name == "dT_fluid":
        return not has_ends
    is_spare = (name in ("p_in", "p_out") and "dp" in readings) or (name == "velocity" and set(FLOWS) & set(readings))
    if is_spare or name in ONLY_IF_CLEAR:
        return len(fields) == 1 and bool(fields[0].unit) and fields[0].numbers.is_numeric
    return True


def _instruments(sheet: Sheet, name: str, filled: list[Field]) -> list[Field]:
    """The columns, or the constant, that hold a quantity."""
    fields = sheet.of_quantity([name], filled)
    if not fields:
        _refuse_to_overlook(sheet, name, filled)
    if name == "T_fluid" and sheet.of_quantity(["T_in"]):
        return [field for field in fields if field.meaning.match >= Match.WHOLE or _is_plainly(field)]
    if name == "dp" and (_has(sheet, "p_in", "p_out") or _has(sheet, "head_in", "head_out")):
        return [field for field in fields if field.meaning.match > Match.BY_UNIT]
    if name in ("x", "x_d", "x_L") and len(fields) > 1:  # each thermocouple's position, or else something else
        return fields if len(fields) == sum(field.quantity in WALLS for field in sheet.used) else []
    for other in sheet.columns:  # a second gauge may be known only by its unit, and by filling the first one's gaps
        if other.quantity == name and other not in fields and other.meaning.match == Match.BY_UNIT and other in filled:
            is_read = np.isfinite(other.numbers.values)
            overlap = np.any([is_read & np.isfinite(field.numbers.values) for field in fields], axis=0)
            fields = [*fields, other] if overlap.sum() < is_read.sum() / 2 else fields
    return fields


def _refuse_to_overlook(sheet: Sheet, name: str, fields: list[Field]) -> None:
    """What the sheet states but we cannot read must not be replaced by water's value, or by another reading."""
    si = READINGS[name].unit
    for field in fields:
        if field.meaning.is_scaled and field.meaning.entry is READINGS[name]:
            raise InputError(
                f"In {sheet.source}, the power of ten in '{field.header}' could multiply or divide. "
                f"Write it as part of the unit, as in (10^-3 {si}), or give the plain values."
            )
        is_unread = si and name in QUANTITIES and not field.quantity and len(field.split.stem) > 1
        if is_unread and identify(field.split.stem, Clues()).quantity == name:
            if not field.is_constant:
                sheet.numbers(field)  # text is refused
            if field.unit and not field.meaning.entry:
                raise InputError(
                    f"In {sheet.source}, '{field.header}' is in {field.unit}, but {name} needs a unit like {si}."
                )


def _is_plainly(field: Field) -> bool:
    return any(word.casefold() in WORDS["neutral"] for word in words_of(field.split.stem))


def _reading(sheet: Sheet, name: str, headings: list[Heading]) -> Variable:
    if READINGS[name].holds == TEXT:
        field = sheet.only([heading.field for heading in headings], name) or headings[0].field
        sheet.use(field, name)
        return Variable(name, sheet.labels(field), column=field.header)
    exact = [heading for heading in headings if heading.field.split.stem == name]
    if not exact and name.removesuffix(ANNULUS) not in (*OFTEN_READ_TWICE, *ALONG_THE_WALL):
        exact = [heading for heading in headings if heading.field.meaning.match >= Match.WHOLE]
    if exact and (READINGS[name].role == GEOMETRY or not np.isnan(sheet.values(exact[0].field)).any()):
        headings = exact
    fields = [heading.field for heading in headings]
    gauges = np.array([each.sign * _in_si(sheet, name, each.field, carry_down=len(fields) == 1) for each in headings])
    for field in fields:
        sheet.use(field, name if len(fields) == 1 else field.name)
        if len(fields) == 1 and field.meaning.match < Match.WHOLE:
            sheet.note(f"'{field.header}' was read as {READINGS[name].title}, {name}.")
    units = {field.unit for field in fields}
    return Variable(
        name,
        values=gauges[0] if len(fields) == 1 else _combined(sheet, name, fields, gauges),
        unit=units.pop() if len(units) == 1 else "several",  # the sheet's own, in which an error with no unit is meant
        quantity=name,
        column=" and ".join(field.header for field in fields),
        cues=frozenset.intersection(*(heading.cues for heading in headings)),
    )


def _in_si(sheet: Sheet, name: str, field: Field, carry_down: bool) -> np.ndarray:
    values, unit, si = sheet.numbers(field, carry_down=carry_down), field.unit, READINGS[name].unit
    is_difference = name.startswith("dT")
    if unit or not si:
        return (convert_difference if is_difference else convert)(values, unit, si, field.header)
    cure = f"Give the one it is in, as in --unit {name}={'mm' if si == 'm' else si.replace(' ', '.')}."
    if field.meaning.match < Match.WHOLE and (si != "K" or split_remarks(field.split.stem)[1]):
        raise InputError(f"{field.header} has no unit, or none that is known here. {cure}")
    if name in SMALL_SIZES and np.nanmax(values, initial=0) > LARGEST_BARE_SIZE:
        raise InputError(f"{field.header} has no unit and is too large for metres. {cure}")
    is_celsius = si == "K" and not is_difference and np.nanmin(values, initial=np.inf) < LOWEST_BARE_KELVIN
    unit = "°C" if is_celsius else si
    sheet.warn(f"{field.header} has no unit, and was read as {unit}. Give another with --unit {name}=UNIT.")
    return convert(values, unit, si, field.header)


def _combined(sheet: Sheet, name: str, fields: list[Field], gauges: np.ndarray) -> np.ndarray:
    """One quantity from several instruments. They must agree, unless they are along a wall or the user named them."""
    is_temperature = READINGS[name].unit == "K"
    if not is_temperature and name not in ALONG_THE_WALL:  # a gauge that is shut off reads zero
        gauges = np.where((gauges == 0) & (np.nan_to_num(gauges) != 0).any(axis=0), np.nan, gauges)
    if name == "T_wall":
        gauges = np.where(_dead_channels(sheet, fields), np.nan, gauges)
    read = np.ma.masked_invalid(gauges)
    mean, gap = read.mean(axis=0).filled(np.nan), (read.max(axis=0) - read.min(axis=0)).filled(0)
    differs = gap > (THERMOMETERS_AGREE if is_temperature else GAUGES_AGREE * np.abs(mean))
    *others, last = (f"'{field.with_unit(field.header)}'" for field in fields)
    headers = f"{', '.join(others)} and {last}"
    are_unlike = any(field.meaning.is_reference and not is_temperature for field in fields)
    if name in ALONG_THE_WALL or fields[0].meaning.match == Match.DEFINED:
        sheet.note(f"{name} is the mean of {headers}. To use others, name them as in {name}=A,B.")
        if name in WALLS:
            _check_thermocouples(sheet, name, fields, gauges)
    elif differs.any() or are_unlike:
        rows = f" They differ in {list_rows(sheet.table.row_numbers[differs])}." if differs.any() else ""
        raise InputError(f"{sheet.ambiguity(fields, name)}{rows} To average them, name them as in {name}=A,B.")
    else:
        both = ", and their mean where both have one" if (read.count(axis=0) > 1).any() else ""
        sheet.note(f"{name} is taken from whichever of {headers} has a reading{both}.")
    return mean


def _dead_channels(sheet: Sheet, fields: list[Field]) -> np.ndarray:
    """For each thermocouple and row, whether it reads the exact 0 of a logger's dead channel."""
    cells = np.array([sheet.numbers(field, carry_down=False) for field in fields])
    is_dead = (cells == 0) & (np.median(np.nan_to_num(cells), axis=0) > WARMEST_TRUE_ZERO)
    for field, rows in zip(fields, is_dead, strict=True):
        if rows.any():
            sheet.warn(
                f"'{field.header}' reads exactly 0 in {list_rows(sheet.table.row_numbers[rows])}, and was left "
                "out there."
            )
    return is_dead


def _check_thermocouples(sheet: Sheet, name: str, fields: list[Field], gauges: np.ndarray) -> None:
    """One that is missing, loose or broken shifts the wall's mean."""
    counts = np.isfinite(gauges).sum(axis=0)
    if (is_short := (counts > 0) & (counts < counts.max())).any():
        rows = list_rows(sheet.table.row_numbers[is_short])
        sheet.warn(f"In {rows}, {name} is the mean of fewer thermocouples, which shifts it if they differ.")
    numbered = [field for field in fields if any(word.isdigit() for word in words_of(field.split.stem))]
    for field in fields if len(numbered) > 1 and fields[0].meaning.match < Match.DEFINED else ():
        if field not in numbered:
            sheet.warn(
                f"'{field.header}' is in the mean with the wall's numbered thermocouples. If it is not on the tube, "
                "leave it out with --ignore."
            )
    for position, field in enumerate(fields if len(fields) >= FEWEST_TO_SPOT_A_STRAY else ()):
        others = np.delete(gauges, position, axis=0)
        low, high = others.min(axis=0), others.max(axis=0)
        margin = np.maximum(STRAY_SPREADS * (high - low), STRAY_KELVINS)
        if (is_stray := (gauges[position] < low - margin) | (gauges[position] > high + margin)).any():
            rows = list_rows(sheet.table.row_numbers[is_stray])
            sheet.warn(
                f"In {rows}, '{field.header}' is far from the wall's other thermocouples, and is in their mean. "
                "If it is faulty, leave it out with --ignore."
            )


def report_unused(sheet: Sheet, headings: Mapping[Field, Heading], readings: Mapping[str, Variable]) -> None:
    """Warn of what looks like a reading of the rig and was not used. Other columns with a unit get a note."""
    doubtful, harmless = [], []
    for field, heading in headings.items():
        if field in sheet.used or heading.dimension == TEXT:
            continue
        if _may_matter(heading, readings):
            doubtful.append(f"'{field.header}'")
        elif field.unit and not field.is_constant and field.meaning.role != GEOMETRY:
            harmless.append(field.header)
    if harmless:
        sheet.note(f"Not used in the reduction: {', '.join(harmless)}. To use one, name it, as in T_wall=COLUMN.")
    if doubtful:
        sheet.warn(
            f"Not used, though it could change the results: {', '.join(doubtful)}. "
            "Name what each is, as in T_wall=COLUMN, or leave it out with --ignore."
        )


def _may_matter(heading: Heading, readings: Mapping[str, Variable]) -> bool:
    name, field = heading.reading or "", heading.field
    if heading.is_defined:
        return field.meaning.role != GEOMETRY or name in READINGS
    is_spare = any(other in readings for other in INSTEAD_OF.get(name, ())) or name in ("dT_fluid", "dp" + ANNULUS)
    is_nominal = field.is_constant and name in readings  # the column, or the user's value, is the better one
    is_worked = heading.has("computed", "difference") and heading.dimension == "K" and not name
    is_worked = is_worked or (heading.dimension == "W" and "T_in" + ANNULUS in readings)
    if name in ("width", "height"):
        return heading.has("duct")
    if is_spare or is_nominal or is_worked or heading.has("ambient") or field.is_of("surroundings"):
        return False
    if name in ("k_wall", "L_heated"):  # without a wall's temperature they change nothing
        return False
    if heading.has("concentration"):  # CoolProp would give the pure fluid, or the one that is named
        return not {"viscosity", "kinematic_viscosity"} & readings.keys()
    is_a_length = (
        heading.dimension == "m" and heading.has("length") and not heading.has("inlet", "outlet", "tape", "coil")
    )
    if is_a_length and field.is_constant and not name and "pitch" not in field.header.casefold():
        return True
    is_a_position = heading.has("position") or (heading.has("distance") and heading.has("along", "inlet", "sensor"))
    if is_a_position and field.unit and (name == "x" or not field.is_constant):
        return "T_wall" in readings
    is_height = heading.dimension == "m" and heading.has("head", "manometer", "elevation")
    return heading.dimension in TELLING_UNITS or is_height
