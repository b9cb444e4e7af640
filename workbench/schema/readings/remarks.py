"""Readings that a sheet gives in passing: the fluid in a header or a title, and a thermocouple's position."""

import re
from collections.abc import Mapping

import numpy as np

from ...physics import InputError
from ..dataset import Variable
from ..naming.columns import Field
from ..sheet import Sheet
from ..units import convert
from .headings import Heading
from .vocabulary import ANNULUS, FLOWS, LONGEST_TEXT, cues_of, fluids_in

BATH_LIQUIDS = ("water", "oil", "glycol")
MANOMETER_LIQUIDS = ("mercury", "oil", "kerosene", "ethanol")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_LIST = re.compile(rf"(?<![\w.,]){_NUMBER}(?:(?: ?[cm]?m)?(?:[,;]? | and |,(?=\d+\.)){_NUMBER})+(?![\w.]*=)")
_VOLUME = re.compile(rf"(?i){_NUMBER} ?(litres?|liters?|ml|l|cc)\b")  # as in "Time for 10 litres"
_LENGTH_UNIT = re.compile(r"(?<![^\W\d])(?:mm|cm|m|ft|inch)\b|(?<=[(\[])in(?=[)\]])")
_POSITIONS = {
    "x_d": re.compile(rf"(?i)\b[xz] ?/ ?dh? ?[=:]? ?{_NUMBER}()"),
    "x_L": re.compile(rf"(?i)\b[xz] ?/ ?L ?[=:]? ?{_NUMBER}()"),
    "x": re.compile(rf"(?<![\d.,]){_NUMBER}[ _]?(mm|cm|m|ft|inch)(?![^\W_])"),
}


def from_remarks(
    sheet: Sheet, headings: Mapping[Field, Heading], readings: Mapping[str, Variable], is_fluid_given: bool
) -> dict[str, Variable]:
    """The readings that have no column or constant of their own."""
    found = {}
    for suffix in ("", ANNULUS):
        if (
            "fluid" + suffix not in readings
            and (suffix or not is_fluid_given)
            and (fluid := _fluid_in_headers(sheet, headings, suffix))
        ):
            found["fluid" + suffix] = fluid
    if (
        not is_fluid_given
        and not ({"fluid", "T_in" + ANNULUS} & {*readings, *found})
        and (fluid := _fluid_in_title(sheet, readings))
    ):
        found["fluid"] = fluid
    titles = {*sheet.table.remarks, *(column.above for column in sheet.table.columns)}
    arrangements = {cue for title in titles for cue in cues_of(title) & {"counterflow", "parallel"}}
    if "arrangement" not in readings and "T_in" + ANNULUS in readings and len(arrangements) == 1:
        found["arrangement"] = _constant(sheet, "arrangement", arrangements.pop(), "the title")
    if not any(readings[name].cues & {"column", "defined"} for name in _POSITIONS.keys() & readings):
        found |= _wall_position(sheet) or _listed_positions(sheet)
    if "time" in readings and "collected_volume" not in readings and (timed := _VOLUME.search(readings["time"].column)):
        volume = convert(float(timed[1].replace(",", ".")), timed[2].lower().rstrip("s"), "m3", "the volume")
        found["collected_volume"] = _constant(sheet, "collected_volume", volume, readings["time"].column)
    manometers = [cues for cues in map(cues_of, sheet.table.remarks) if "manometer" in cues]
    liquids = [liquid for liquid in MANOMETER_LIQUIDS if any(liquid in cues for cues in manometers)]
    has_heights = any(name.startswith("head") or "mercury" in entry.cues for name, entry in readings.items())
    if liquids and has_heights and not any("manometer" in name for name in readings):
        found["manometer_fluid"] = _constant(sheet, "manometer_fluid", liquids[0], "the title")
    return found


def states_a_position(header: str) -> bool:
    """As "Tw (x = 0.3 m)" does."""
    return "position" in cues_of(header) and any(pattern.search(header) for pattern in _POSITIONS.values())


def _constant(sheet: Sheet, name: str, value: str | float, source: str) -> Variable:
    values = np.full(len(sheet), value, dtype=object if isinstance(value, str) else float)
    return Variable(name, values, quantity=name, column=source)


def _fluid_in_headers(sheet: Sheet, headings: Mapping[Field, Heading], suffix: str) -> Variable | None:
    """Air, where the flow's header is "Air velocity". A lone temperature is no guide, as it may be the room's."""
    for name in (*FLOWS, "mass_flux", "T_in", "T_out"):
        for field in sheet.used:
            if field.quantity == name + suffix and (fluids := fluids_in(headings[field].cues | cues_of(field.header))):
                cure = f"fluid{ANNULUS}=NAME" if suffix else "--fluid"
                sheet.note(f"By the header '{field.header}' the fluid is {fluids[0]}, unless {cure} names another.")
                return _constant(sheet, "fluid" + suffix, fluids[0], field.header)
    return None


def _fluid_in_title(sheet: Sheet, readings: Mapping[str, Variable]) -> Variable | None:
    """The one fluid that the titles name, apart from a bath's or a manometer's. A normal flow is of a gas."""
    named = set()
    for cues in map(cues_of, sheet.table.remarks):
        if not cues & {"manometer", "ambient"}:
            named |= set(fluids_in(cues)) - {"mercury", *(BATH_LIQUIDS if "bath" in cues else ())}
    if named & {"glycol", "glycerol"}:  # with water, they are one fluid
        named.discard("water")
    if len(named) > 1 and "density" not in readings:
        sheet.warn(f"The sheet speaks of {' and '.join(sorted(named))}, but does not say which flows. Give --fluid.")
    if len(named) == 1 and named != {"water"}:
        fluid, source = named.pop(), "the title"
    elif "volume_flow" in readings and readings["volume_flow"].cues & {"normal", "standard"}:
        fluid, source = "air", "the unit of a gas flow"
    else:
        return None
    return _constant(sheet, "fluid", fluid, source)._replace(cues=frozenset({"guessed"}))


def _wall_position(sheet: Sheet) -> dict[str, Variable]:
    """The mean position of the wall's thermocouples, where each header gives its own: "Tw at 150 mm"."""
    headers = [field.header for field in sheet.used if field.quantity in ("T_wall", "dT_wall")]
    for name, pattern in _POSITIONS.items():
        stated = [found for header in headers if (found := pattern.search(header))]
        if headers and len(stated) == len(headers):
            positions = [convert(float(found[1].replace(",", ".")), found[2], "m", name) for found in stated]
            return {name: _constant(sheet, name, float(np.mean(positions)), "the wall's headers")}
    return {}


def _listed_positions(sheet: Sheet) -> dict[str, Variable]:
    """The mean of a line such as "Thermocouple positions (m): 0.2 0.6 1.0"."""
    count = sum(field.quantity in ("T_wall", "dT_wall") for field in sheet.used)
    for remark in sheet.table.remarks:
        listed, cues = _LIST.search(remark[:LONGEST_TEXT]), cues_of(remark)
        if count and listed and cues & {"position", "distance"} and not cues & {"tap", "pressure"}:
            numbers = [float(number.replace(",", ".")) for number in re.findall(_NUMBER, listed[0])]
            unit, ratio = _LENGTH_UNIT.search(remark), re.search(r"[xXzZ] ?/ ?([dDL])", remark)
            if len(numbers) != count or not (unit or ratio):
                raise InputError(
                    f"{sheet.source} lists positions in '{remark}'. They need a unit, and one for each of the {count} "
                    "wall temperatures that are used. Or give their mean, as in x=0.8m."
                )
            name = "x" if ratio is None else "x_L" if ratio[1] == "L" else "x_d"
            mean = convert(float(np.mean(numbers)), unit[0] if unit and not ratio else "", "m", name)
            return {name: _constant(sheet, name, mean, remark)}
    return {}
