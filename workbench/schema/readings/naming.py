"""Decide which reading each column of a lab sheet is, where the glossary alone cannot."""

from dataclasses import replace

from ...tables.table import Table
from ..glossary import GEOMETRY, LABEL, RESULT
from ..naming.columns import Field, with_names
from ..naming.identify import Match, Meaning
from ..sheet import Sheet
from .headings import TEXT, Heading, read_headings
from .remarks import states_a_position
from .streams import name_streams
from .temperatures import name_temperatures
from .vocabulary import FLOWS, READINGS, RULES, cues_of

POSITION_RATIOS = {("x", "d"): "x_d", ("z", "d"): "x_d", ("x", "dh"): "x_d", ("x", "l"): "x_L", ("z", "l"): "x_L"}
PARTS_OF_ONE_POINT = frozenset({"hot", "cold", "annulus", "outer_pipe", "inlet", "outlet"})


def as_one_rig(table: Table) -> Table:
    """Undo the stacking of columns that are no curves, but the two streams of an exchanger or a wall's stations."""
    if table.as_laid_out is None:
        return table
    laid_out = table.as_laid_out.columns
    are_streams = any(cues_of(column.above) & PARTS_OF_ONE_POINT for column in laid_out)
    are_stations = any(states_a_position(f"{column.above} {column.header}") for column in laid_out)
    return replace(table.as_laid_out, source=table.source) if are_streams or are_stations else table


def name_readings(sheet: Sheet, tube_side: str) -> dict[Field, Heading]:
    """Give the sheet's fields their meanings in a lab, and return the heading of each."""
    headings = read_headings(sheet)
    for heading in headings:
        _name_by_rule(heading)
    _settle_diameters(sheet, headings)
    _settle_lengths(headings)
    _drop_further_taps(headings)
    _drop_the_steam(headings)
    if streams := name_temperatures(sheet, headings):
        stated = [str(heading.field.column.cells[0]) for heading in headings if heading.reading == "tube_side"]
        name_streams(sheet, headings, *streams, tube_side=stated[-1] if stated else tube_side)
    positions = {heading: sheet.fields.index(heading.field) for heading in headings}
    for heading, position in positions.items():
        sheet.fields[position] = replace(heading.field, meaning=_meaning(heading))
    sheet.fields = with_names(sheet.fields)
    for heading, position in positions.items():
        heading.field = sheet.fields[position]
    return {heading.field: heading for heading in headings}


def _name_by_rule(heading: Heading) -> None:
    field = heading.field
    if (heading.is_defined and field.split.stem in READINGS) or field.meaning.is_scaled:
        return
    if field.split.stem in READINGS and not heading.reading and READINGS[field.split.stem].unit == heading.dimension:
        heading.reading = field.split.stem
    elif ratio := field.meaning.ratio:
        heading.reading = POSITION_RATIOS.get((ratio[0].lower(), ratio[1].lower()))
    elif heading.dimension == TEXT and _names_arrangements(field):
        heading.reading = "arrangement"
    elif heading.dimension == TEXT and field.split.stem in READINGS:
        heading.reading = heading.reading or (field.split.stem if READINGS[field.split.stem].holds == TEXT else None)
    elif (
        heading.dimension == "m"
        and field.meaning.match >= Match.WHOLE
        and heading.reading != "d"
        and not heading.has("head", "tap")
    ):
        return  # the glossary is sure of it, as of a pitch or a wire's diameter
    elif heading.reading == "dp" and field.meaning.match >= Match.QUALIFIED and not heading.has("head"):
        return
    else:
        for rule in RULES:
            dimension = TEXT if rule.reading.holds == TEXT else rule.reading.unit
            if dimension == heading.dimension and rule.holds_for(heading.cues):
                heading.reading = rule.reading.name
                return


def _names_arrangements(field: Field) -> bool:
    texts = {str(cell) for cell in field.column.cells} - {""}
    return len(texts) < 10 and all(cues_of(text) & {"counterflow", "parallel"} for text in texts)


def _settle_diameters(sheet: Sheet, headings: list[Heading]) -> None:
    """An annulus has an inner and an outer diameter, and an outer pipe's own outside is of no use."""
    of_annulus = [heading for heading in headings if heading.reading == "d_annulus" and not heading.is_defined]
    for heading in of_annulus:
        is_annular = any(word in heading.field.header.casefold() for word in ("annul", "anul", "ring"))
        if heading.has("inner") and is_annular and len(of_annulus) > 1:
            heading.reading = "d_core"
        elif heading.has("outer") and not is_annular:
            heading.reading = None
    found = {heading.reading: heading for heading in headings}
    is_annular = any("annulus" in cues_of(remark) for remark in sheet.table.remarks)
    has_one_flow = sum(heading.dimension in ("kg/s", "m3/s") for heading in headings) < 2
    if is_annular and has_one_flow and {"d", "d_outer"} <= found.keys() and not {"d_annulus", "d_core"} & found.keys():
        is_jacket = any(
            heading.dimension == "K" and heading.has("annulus", "bath", "hot", "cold") for heading in headings
        )
        if not is_jacket and found["d"].has("inner") and not found["d"].has("tube", "inner_pipe"):
            found["d"].reading, found["d_outer"].reading = "d_core", "d_annulus"


def _settle_lengths(headings: list[Heading]) -> None:
    """The taps' distance is L itself, unless the sheet has another length that could be the tube's."""
    if not any(heading.reading == "L" and not heading.is_defined for heading in headings):
        for heading in headings:
            if heading.reading == "L_taps" and heading.field.split.stem != "L_taps":
                heading.reading = "L"


def _drop_further_taps(headings: list[Heading]) -> None:
    """Beside p1 and p2, p3 is a third tap. It is left unused, with a warning, as L could end at either."""
    if any(heading.reading == "p_out" for heading in headings):
        for heading in headings:
            if heading.reading == "pressure" and any(word.isdigit() for word in heading.others):
                heading.reading = None


def _drop_the_steam(headings: list[Heading]) -> None:
    """The flow and the pressure of the steam around a tube are not the fluid's."""
    if any(heading.reading in FLOWS and not heading.has("bath") for heading in headings):
        for heading in headings:
            if heading.has("bath") and heading.dimension not in ("K", TEXT) and not heading.is_defined:
                heading.reading = None


def _meaning(heading: Heading) -> Meaning:
    field, meaning = heading.field, heading.field.meaning
    if heading.reading is None or heading.reading not in READINGS:
        return meaning._replace(match=Match.AKIN) if heading.reading != field.quantity else meaning
    reading = READINGS[heading.reading]
    if heading.is_defined:
        return Meaning(reading.role, meaning.reason, reading, Match.DEFINED)
    if heading.reading == field.quantity:
        return meaning
    role = LABEL if reading.holds == TEXT else GEOMETRY if reading.role == GEOMETRY else meaning.role or RESULT
    match = Match.WHOLE if field.split.stem == reading.name else Match.QUALIFIED
    return Meaning(role, f"its header names {reading.title}", reading, match)
