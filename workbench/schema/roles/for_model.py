"""The part of `bind` that finds the columns which a model accepts."""

from ...physics import InputError
from ...runtime.inputs import ratios_for
from ...runtime.space import Input
from ..dataset import Variable
from ..naming.columns import Field
from ..naming.identify import Match
from ..sheet import Sheet
from ..wishes import Wishes
from .named_inputs import dimension_names, find_input, in_unit_of, refuse_to_assume, written_ratio


def find_accepted(sheet: Sheet, wishes: Wishes) -> list[Variable]:
    """Those of a model's inputs and dimensions that the table has, each in the model's unit if it has one."""
    accepted = {entry.name for entry in wishes.accepts}
    ratios = {name: ways for name, ways in ratios_for(wishes.family).items() if name in accepted}
    found: dict[str, Variable] = {}
    for entry in wishes.accepts:
        ways = ratios.get(entry.name, ())
        part_of = [name for name in ratios if entry.name in dimension_names(ratios[name])]
        try:
            field = find_input(sheet, entry, accepted - {entry.name}, ways)
        except InputError:
            if part_of and all(name in found for name in part_of):
                continue  # the dimension would only have been a check on a ratio that is given
            raise
        if entry.name in wishes.supplied:
            if field and not field.is_constant and (field.meaning.match >= Match.WHOLE or field.written == entry.name):
                raise InputError(f"{entry.name} is given both on its own and as a column of {sheet.source}.")
        elif field and field not in sheet.used:
            found[entry.name] = _variable(sheet, field, entry)
            if entry.unit and not field.unit and not part_of:
                sheet.note(f"{field.header} has no unit, and was read in the model's, which is {entry.unit}.")
        elif ratio := written_ratio(sheet, entry.name, ways):
            found[entry.name] = ratio
    for entry in wishes.accepts:
        ways = ratios.get(entry.name, ())
        if entry.default is not None and not {entry.name, *(way.top for way in ways)} & {*found, *wishes.supplied}:
            refuse_to_assume(sheet, entry, ways)
    return list(found.values())


def _variable(sheet: Sheet, field: Field, entry: Input) -> Variable:
    sheet.use(field, entry.name)
    values = sheet.labels(field) if entry.levels else sheet.numbers(field, strict=False)
    variable = Variable(entry.name, values, field.unit)
    return in_unit_of(entry, variable, field) if field.unit else variable
