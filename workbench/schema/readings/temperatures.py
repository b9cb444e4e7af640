"""Which temperature each column is: the wall's, the fluid's at one end, a bath's, or a difference of two."""

import re

import numpy as np

from ..glossary import words_of
from ..sheet import Sheet
from ..units import convert_difference
from .headings import TEMPERATURE_SYMBOLS, Heading, name_of
from .streams import Stream, find_two_streams
from .vocabulary import ANNULUS, fluids_in, read_words

ENDS = {"inlet": "T_in", "outlet": "T_out"}
# The reading, and its sign, for the first place less the second.
DIFFERENCES = {
    ("wall", "bulk"): ("dT_wall", 1),
    ("bulk", "wall"): ("dT_wall", -1),
    ("wall", "inlet"): ("dT_wall_inlet", 1),
    ("inlet", "wall"): ("dT_wall_inlet", -1),
    ("outlet", "inlet"): ("dT_fluid", 1),
    ("inlet", "outlet"): ("dT_fluid", -1),
}
SAME_DIFFERENCE = 0.15  # K
_MINUS = re.compile(r"[-−–—]| (?:minus|to|above|over|less|moins|menos|zu) ", re.IGNORECASE)


def name_temperatures(sheet: Sheet, headings: list[Heading]) -> tuple[Stream, Stream] | None:
    """Set each temperature's reading. Returns the hot and the cold stream, if the sheet has two."""
    temperatures = [heading for heading in headings if heading.dimension == "K"]
    of_the_fluid, unclear = [], []
    for heading in temperatures:
        name = heading.field.split.stem
        if heading.is_defined and heading.reading == name and name.removesuffix(ANNULUS) not in ENDS.values():
            continue
        if _name_difference(heading):
            unclear += [heading] * (heading.reading == "dT")
        elif not _name_by_place(heading):
            of_the_fluid.append(heading)
    ends = _find_ends(of_the_fluid)
    streams = find_two_streams(ends, of_the_fluid)
    in_streams = [heading for stream in streams or () for heading in stream.inlets + stream.outlets]
    for heading in of_the_fluid:
        if heading not in in_streams:
            heading.reading = _in_one_stream(heading, ends, has_two_streams=bool(streams))
    _settle_what_is_around_the_fluid(sheet, temperatures)
    _prefer_the_inner_wall(temperatures)
    for heading in unclear:
        _name_bare_difference(sheet, heading, headings)
    return streams


def _place(text: str) -> str | None:
    """Where one side of a difference such as "Tw - Tb" is measured."""
    cues, others = read_words(text)
    for place, letters in {"ambient": "", "bath": "", "wall": "ws", "inlet": "i", "outlet": "o", "bulk": "bfm"}.items():
        if place in cues or others & set(letters):
            return place
    words = {word.casefold() for word in words_of(text)}
    return "bulk" if fluids_in(cues) or words & {"tm", "mean", "tmean", "avg", "tavg"} else None


def _has_symbol(text: str) -> bool:
    return any(word.startswith(TEMPERATURE_SYMBOLS) for word in read_words(text).others) or "temp" in text.casefold()


def _name_difference(heading: Heading) -> bool:
    """Whether the column is a difference. One whose header does not say of what is "dT" for now."""
    name = name_of(heading.field, heading.is_defined)
    is_called_one = heading.has("difference", "loss")
    for minus in _MINUS.finditer(name):
        sides = name[: minus.start()], name[minus.end() :]
        first, second = map(_place, sides)
        # "Wall - inlet" may be the wall at the inlet, and "Water - wall" the wall of the water's tube.
        is_sure = is_called_one or all(map(_has_symbol, sides)) or (first, second) == ("wall", "bulk")
        if first and second and first != second and is_sure:
            heading.reading, heading.sign = DIFFERENCES.get((first, second), (None, 1))
            return True
    if not is_called_one:
        return False
    if heading.has("computed", "ambient", "bath", "elsewhere", "hot", "cold", "annulus"):
        heading.reading = None
    elif heading.has("wall") or "w" in heading.others:
        heading.reading = "dT_wall_inlet" if heading.has("inlet") else "dT_wall"
    elif heading.has("rise", "loss", "bulk", "inlet", "outlet") or fluids_in(heading.cues):
        heading.reading, heading.sign = "dT_fluid", -1 if heading.has("loss") else 1
    else:
        heading.reading = "dT"
    return True


def _name_by_place(heading: Heading) -> bool:
    """Whether the column is measured somewhere other than in the fluid."""
    is_at_an_end = heading.has("inlet", "outlet")
    is_the_heaters = heading.has("heater") and not is_at_an_end
    if (
        is_the_heaters
        or heading.has("ambient", "elsewhere", "computed")
        or heading.field.is_of("temperature_difference")
    ):
        heading.reading = None
    elif heading.has("standard", "normal") and heading.field.is_constant:
        heading.reading = "T_standard"
    elif heading.has("wall") or (heading.has("tube") and heading.has("outer") and not is_at_an_end):
        heading.reading = None if heading.has("annulus") else "T_wall"
    elif heading.has("bath") or (heading.has("annulus") and not is_at_an_end and len(heading.others) < 3):
        is_drain = heading.has("outlet") or "condensate" in heading.field.header.casefold()
        heading.reading = None if is_drain else "T_bath"
    else:
        return False
    return True


def _find_ends(temperatures: list[Heading]) -> dict[Heading, str]:
    """Each temperature that is at the inlet or the outlet, by a word or else by a subscript."""
    ends = {heading: end for heading in temperatures for end in ENDS if heading.has(end)}
    # e is the exit beside i, and the entry (entrée, entrada, Eintritt) beside s or a.
    for inlet, outlet in ("io", "ie", "es", "ea"):
        inlets = [heading for heading in temperatures if inlet in heading.others and heading not in ends]
        outlets = [heading for heading in temperatures if outlet in heading.others and heading not in ends]
        known = set(ends.values())
        is_pair = (inlets or "inlet" in known) and (outlets or "outlet" in known)
        if (inlet + outlet == "io") or (is_pair and len(known) < 2):
            ends |= dict.fromkeys(inlets, "inlet") | dict.fromkeys(outlets, "outlet")
    return ends


def _in_one_stream(heading: Heading, ends: dict[Heading, str], has_two_streams: bool) -> str | None:
    """The reading of a temperature that is not one of two streams' four."""
    end = ends.get(heading)
    letters = heading.others & {"w", "s"} if end is None else heading.others & {"w"}
    # T_w,in is the water's inlet, unless another column is.
    others = [other for other, its_end in ends.items() if its_end == end and "w" not in other.others]
    if letters and (end is None or others):
        has_twin = any("w" in other.others and its_end != end for other, its_end in ends.items())
        if not has_twin and heading.others & {"o", "i"}:
            heading.cues |= {"outer" if "o" in heading.others else "inner"}
        return "T_wall"
    if has_two_streams or (end is None and heading.others == {"t", "a"}):  # T_a is the room's or the air's
        return None if has_two_streams or ends else heading.reading
    return ENDS[end] if end else heading.reading


def _settle_what_is_around_the_fluid(sheet: Sheet, temperatures: list[Heading]) -> None:
    """A "bath temperature" may be the fluid's own, and a "tube temperature" the wall's. The other columns show."""
    found = {heading.reading for heading in temperatures}
    has_ends = "T_in" in found and bool(found & {"T_out", "dT_fluid"})
    for heading in (heading for heading in temperatures if not heading.is_defined):
        if heading.reading == "T_bath" and not has_ends:
            heading.reading = heading.field.quantity if found.isdisjoint({"T_fluid", "T_in"}) else None
        is_the_tubes = heading.reading == "T_fluid" and heading.has("tube") and not fluids_in(heading.cues)
        if is_the_tubes and has_ends and not heading.has("bulk") and found.isdisjoint({"T_wall", "dT_wall"}):
            heading.reading = "T_wall"
            sheet.warn(
                f"'{heading.field.header}' was read as the wall's temperature. If it is the fluid's, name it T_fluid."
            )


def _prefer_the_inner_wall(temperatures: list[Heading]) -> None:
    walls = [heading for heading in temperatures if heading.reading == "T_wall"]
    for heading in walls:
        if heading.has("outer_pipe"):
            heading.cues |= {"outer"}
    if not all(heading.has("outer") for heading in walls):
        for heading in walls:
            if heading.has("outer") and not heading.is_defined:
                heading.reading = None


def _name_bare_difference(sheet: Sheet, heading: Heading, headings: list[Heading]) -> None:
    """A column "ΔT" is the one difference that the sheet lacks."""
    found = {other.reading: other for other in headings}
    has_wall = bool(found.keys() & {"T_wall", "dT_wall", "dT_wall_inlet", "T_bath", "T_in_annulus"})
    heading.reading = None
    if "T_in" in found and "T_out" in found:
        rise = _kelvins(found["T_out"]) - _kelvins(found["T_in"])
        is_the_rise = not (np.abs(np.abs(rise) - np.abs(_kelvins(heading))) > SAME_DIFFERENCE).any()
        heading.reading = None if has_wall or is_the_rise else "dT_wall"
    elif has_wall and "T_in" in found:
        heading.reading = "dT_fluid"
    elif not has_wall and "T_fluid" in found and found.keys() & {"Q", "heat_flux", "voltage", "heat_received"}:
        heading.reading = "dT_wall"
    if heading.reading:
        other = "dT_fluid" if heading.reading == "dT_wall" else "dT_wall"
        header = heading.field.header
        sheet.warn(
            f"'{header}' does not say which difference it is, and was read as {heading.reading}. "
            f'Name it to be sure, as in {heading.reading}="{header}" or {other}="{header}".'
        )


def _kelvins(heading: Heading) -> np.ndarray:
    return convert_difference(heading.values, heading.field.unit, "K", heading.field.header)
