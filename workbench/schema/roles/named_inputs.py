"""Find the target and the inputs that someone names, and give each its name and unit."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ...physics import Family, InputError
from ...physics.family import ASSUMED_PR, OUTPUTS, Ratio
from ...runtime.names import released_name, released_spellings
from ...runtime.space import Input
from ...runtime.units import find_unit, si_name
from ..dataset import Variable
from ..glossary import FLOW, FRICTION_FACTORS, GEOMETRY, LABEL, QUANTITIES, RESULT, quantity_named
from ..naming.columns import Field
from ..naming.identify import Match, length_named
from ..sheet import DEFINE_HINT, Sheet
from ..units import convert, same_dimension

MAX_LEVELS = 30
# These take the glossary's spelling in a fit. Dimensions keep the user's, since d and D can differ.
RESPELLED = frozenset({"Re", "Pr", "Nu", "j", "p_d", "e_d", "ks_d", *FRICTION_FACTORS, *OUTPUTS})

Ratios = Mapping[str, tuple[Ratio, ...]]


def name_in_fit(field: Field, asked: str | None = None) -> str:
    """What a fit calls a column. A name that already works in a formula stays the user's own."""
    written, quantity = field.written, field.quantity
    own = written if field.name == quantity else field.name
    if released_name(written) and quantity:
        is_respelled = not written.isidentifier() or written.lower() == quantity.lower()
        return quantity if is_respelled and quantity in RESPELLED and field.name == quantity else own
    if asked is None:
        return field.name if quantity in RESPELLED else own
    return asked if asked == quantity else own


def variable_of(sheet: Sheet, field: Field, name: str, *, strict: bool = True) -> Variable:
    role = sheet.decision(field).role
    is_numeric = field.numbers.is_numeric
    if is_numeric:
        values = sheet.numbers(field, strict=strict)
    else:
        values = sheet.labels(field)
        if not any(values):
            raise InputError(f"The column {field.header} of {sheet.source} is empty.")
        if len(set(values) - {""}) > MAX_LEVELS:
            if np.isfinite(field.numbers.values).any():
                sheet.numbers(field)  # names the first cell that is not a number
            raise InputError(
                f"The column {field.header} of {sheet.source} has {len(set(values) - {''})} different labels, and the "
                f"limit for an input is {MAX_LEVELS}. If they name the geometries, give it as --group."
            )
    sheet.use(field, name)
    entry = QUANTITIES.get(field.quantity or "") if field.name == field.quantity else None
    spellings = (entry.name, *entry.symbols, *entry.names) if entry else ()
    return Variable(
        name,
        values,
        field.unit if is_numeric else "",
        role=FLOW if role in (FLOW, RESULT) else GEOMETRY,
        quantity=field.quantity,
        aliases=tuple(dict.fromkeys([field.written, *spellings, *released_spellings(name)])),
        is_size=field.meaning.role == GEOMETRY,
        column=field.name,
    )


def find_input(sheet: Sheet, entry: Input, reserved: Collection[str], ways: Sequence[Ratio] = ()) -> Field | None:
    """The column that holds a model's or a correlation's input, by its name or by one that it was fitted under."""
    found = [field for field in sheet.candidates(entry.name, reserved) if _may_hold(field, entry)]
    if not found and entry.aliases:
        found = [field for field in sheet.candidates(entry.aliases[0], reserved) if _may_hold(field, entry)]
    quantity = quantity_named(entry.name) or next(filter(None, map(quantity_named, entry.aliases)), None)
    free = [field for field in sheet.fields if field.split.stem not in reserved and field.quantity not in reserved]
    if not found and quantity:
        found = sheet.of_quantity([quantity], free)
    # With a pitch, e is the height of a wire or a rib, and no roughness.
    if not found and quantity and QUANTITIES[quantity].stand_in and not sheet.of_quantity(["p", "p_d"]):
        found = sheet.of_quantity([QUANTITIES[quantity].stand_in], free)
        for field in found:
            sheet.note(f"'{field.header}' was read as {QUANTITIES[quantity].title}, {entry.name}.")
    if not found and any(way == Ratio("p", "d") for way in ways):
        found = sheet.of_quantity(["p_d"], free)
    return sheet.only(found, entry.name)


def _may_hold(field: Field, entry: Input) -> bool:
    """False for a namesake of another dimension, as a pressure p is to the pitch."""
    is_other = field.quantity and field.quantity != quantity_named(entry.name) and field.unit and entry.unit
    return not is_other or same_dimension(field.unit, entry.unit)


def in_unit_of(entry: Input, variable: Variable, field: Field) -> Variable:
    """The variable in the unit of a model's input."""
    if variable.values.dtype == object or (field.split.is_suffix and field.written == entry.name and not entry.unit):
        return variable._replace(unit=entry.unit)
    return variable._replace(values=convert(variable.values, variable.unit, entry.unit, field.header), unit=entry.unit)


def written_ratio(sheet: Sheet, name: str, ways: Sequence[Ratio]) -> Variable | None:
    """A ratio that the sheet has under its two symbols, perhaps upside down, as D/d is the curvature."""
    parts = dimension_names(ways)
    for field in sheet.fields:
        if not field.meaning.ratio:
            continue
        symbols = [part if part in parts else length_named(part) for part in field.meaning.ratio]
        for way in ways:
            tops = {way.top, QUANTITIES[way.top].stand_in if way.top in QUANTITIES else way.top}
            for power, (top, bottom) in ((1, symbols), (-1, symbols[::-1])):
                if top in tops and bottom == way.bottom:
                    sheet.note(f"{name} was derived from {field.header}.")
                    sheet.use(field, field.name)
                    with np.errstate(all="ignore"):
                        return Variable(name, way.factor * sheet.numbers(field) ** power, quantity=quantity_named(name))
    return None


def dimension_names(ways: Sequence[Ratio]) -> set[str]:
    return {part for way in ways for part in (way.top, way.bottom)}


def derived_ratio(sheet: Sheet, name: str, ratios: Ratios) -> Variable | None:
    """A ratio such as p_d, from the dimensions in the table."""
    ways = ratios.get(name, ())
    reserved = dimension_names(ways) | ({"d"} if "D" in dimension_names(ways) else set())
    for top, bottom, factor in ways:
        over, under = (find_input(sheet, Input(part, "m"), reserved) for part in (top, bottom))
        if over and under:
            if bool(over.unit) != bool(under.unit):
                raise InputError(f"Give a unit for both {over.header} and {under.header}, or for neither.")
            lengths = [convert(sheet.numbers(part), part.unit, "m", part.header) for part in (over, under)]
            sheet.note(f"{name} was derived from {over.header} and {under.header}.")
            for part in (over, under):
                sheet.use(part, part.name)
            with np.errstate(all="ignore"):
                values = np.where(lengths[1] > 0, factor * lengths[0] / lengths[1], np.nan)
            return Variable(name, values, quantity=quantity_named(name))
    return written_ratio(sheet, name, ways)


def needed_input(sheet: Sheet, entry: Input, ratios: Ratios, reserved: Collection[str], needer: str) -> Variable:
    """An input of a correlation or an earlier fit, under that one's name for it and in its unit."""
    name, ways = entry.name, ratios.get(entry.name, ())
    if field := find_input(sheet, entry, reserved, ways):
        if not entry.levels:
            sheet.numbers(field)  # text is refused
        if entry.unit and not field.unit:
            sheet.note(f"{field.header} has no unit, and was read in {entry.unit}, as {needer} takes it.")
        variable = in_unit_of(entry, variable_of(sheet, field, name), field)
        return variable._replace(quantity=quantity_named(name) or field.quantity, role=_role_of(name, variable.role))
    if ratio := derived_ratio(sheet, name, ratios):
        return ratio
    choices = "".join(f", or {way.top} and {way.bottom}" for way in ways)
    if entry.default is None:
        raise InputError(
            f"{sheet.source} has no column {name}, which {needer} needs. Give {name}{choices}. {DEFINE_HINT}"
        )
    refuse_to_assume(sheet, entry, ways)
    sheet.note(f"There is no column {name}, so {name} = {entry.default:g} was assumed.")
    values = np.full(len(sheet), entry.default)
    return Variable(name, values, entry.unit, _role_of(name, GEOMETRY), quantity_named(name), entry.default)


def _role_of(name: str, otherwise: str) -> str:
    return FLOW if name in ("Re", "Pr") else otherwise


def refuse_to_assume(sheet: Sheet, entry: Input, ways: Sequence[Ratio]) -> None:
    """A default must not replace what the sheet says in another way, as a roughness with no diameter does."""
    for field in sheet.fields:
        is_part = field.meaning.entry and field.meaning.entry.name in (way.top for way in ways)
        if is_part and field.meaning.match != Match.BY_UNIT and np.nan_to_num(field.numbers.values).any():
            raise InputError(
                f"{sheet.source} has '{field.header}', but {entry.name} does not follow from it alone. Give "
                f'{ways[0].top} and {ways[0].bottom}, or {entry.name}="{field.header}" if it is that ratio.'
            )


def family_inputs(family: Family, names: Sequence[str]) -> list[Input]:
    defaults = {"Pr": ASSUMED_PR, **family.defaults}
    return [Input(name, family.units.get(name, ""), default=defaults.get(name)) for name in names]


def named_input(sheet: Sheet, name: str, ratios: Ratios, reserved: Collection[str]) -> Variable:
    """An input that the user asked for."""
    field = sheet.find(name, reserved)
    if field is None:
        ratio = derived_ratio(sheet, quantity_named(name) or name, ratios)
        if ratio is None:
            raise sheet.no_column(name, "--inputs")
        return ratio
    if field.meaning.role not in (FLOW, GEOMETRY):
        role = GEOMETRY if field.meaning.role in ("", LABEL) or field.meaning.is_loose else FLOW
        sheet.decide(field, role, "you named it as an input")
    return variable_of(sheet, field, name_in_fit(field, name))


def in_common_units(sheet: Sheet, inputs: list[Variable], fixed: Collection[str]) -> list[Variable]:
    """Inputs keep their units, unless two of a kind differ. Then both go to SI, so that p/d means what it says."""
    in_name = {name for field, name in sheet.used.items() if field.split.is_suffix and name == field.written}
    units = {x.name: unit for x in inputs if (unit := find_unit(x.unit)) and x.name not in {*fixed, *in_name}}
    converted = []
    for x in inputs:
        unit = units.get(x.name)
        is_mixed = unit and any(other.kind == unit.kind and other != unit for other in units.values())
        if unit and is_mixed and x.unit != si_name(unit):
            sheet.note(f"{x.name} was converted from {x.unit} to {si_name(unit)}, as its kind comes in several units.")
            x = x._replace(values=convert(x.values, x.unit, si_name(unit), x.name), unit=si_name(unit))
        converted.append(x)
    return converted
