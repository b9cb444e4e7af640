"""Find a fit's target, and its uncertainty."""

from collections.abc import Collection

import numpy as np

from ...physics import InputError
from ..dataset import Variable
from ..glossary import FRICTION_FACTORS, QUANTITIES, RESULT, UNCERTAINTY, fold, quantity_named
from ..naming.columns import Field
from ..sheet import Sheet
from ..units import convert, convert_difference
from .named_inputs import name_in_fit

DARCY_OVER = {"f_darcy": 1.0, "f_fanning": 4.0}


def find_target(sheet: Sheet, wanted: str, friction: str | None, outputs: Collection[str]) -> Variable:
    """`outputs` are those of the correlations that will be used, whose name for it the target must take."""
    asked, field = quantity_named(wanted), _target_field(sheet, wanted)
    name, quantity = name_in_fit(field, wanted), field.quantity
    values, unit = sheet.numbers(field, carry_down=False), field.unit
    if quantity == "f" and friction:
        if asked in DARCY_OVER and asked != f"f_{friction}":
            raise InputError(f"--target {wanted} contradicts --friction {friction}.")
        name = quantity = f"f_{friction}"
    elif quantity == "f" and (outputs or asked in DARCY_OVER):
        raise InputError(
            f"Is the column '{field.header}' Darcy's friction factor or Fanning's, which is a quarter of it? "
            "Say so with --friction darcy or --friction fanning."
        )
    elif quantity in DARCY_OVER and asked in DARCY_OVER and asked != quantity:
        factor = DARCY_OVER[str(quantity)] / DARCY_OVER[str(asked)]
        sheet.note(f"'{field.header}' is {QUANTITIES[str(quantity)].title}, so {asked} is {factor:g} times it.")
        name, quantity, values = str(asked), asked, factor * values
    elif quantity in outputs:
        name, values, unit = str(quantity), convert(values, unit, "", field.header), ""
    if fold(wanted) not in (fold(field.header), fold(field.written)):
        sheet.note(f"The target {name} is read from the column '{field.header}'.")
    sheet.use(field, name)
    sheet.take(field, RESULT, "; ".join(filter(None, ["it is the target", field.meaning.reason])))
    return Variable(name, values, unit, RESULT, quantity, column=field.name)


def _target_field(sheet: Sheet, wanted: str) -> Field:
    asked, found = quantity_named(wanted), sheet.candidates(wanted)
    is_as_written = any(fold(wanted) in (fold(field.split.stem), fold(field.header)) for field in found)
    if asked in FRICTION_FACTORS and not is_as_written:
        # The other kind of friction factor will do, and a measured one is a rival to one to compare with.
        every = [field for field in sheet.columns if field.quantity in FRICTION_FACTORS]
        if asked == "f" or not found:
            found = sheet.of_quantity(FRICTION_FACTORS)
        elif all(field.meaning.is_reference for field in found):
            found += [field for field in every if not field.meaning.is_reference]
    field = sheet.only([field for field in found if not field.is_constant], wanted)
    if field is None:
        raise sheet.no_column(wanted, "--target")
    if field.meaning.is_reference and not is_as_written:
        sheet.warn(f"The only column for {wanted} is '{field.header}', which may be a baseline or a calculated value.")
    return field


def find_uncertainty(sheet: Sheet, wanted: str, target: Variable) -> Variable:
    field = sheet.require(wanted, "--uncertainty")
    values, unit = sheet.numbers(field, carry_down=False), field.unit
    if field.numbers.is_percent.any() and unit != "%":
        values, unit = 100 * values, "%"
    if (values <= 0).any():
        cell = sheet.table.where(field.column, int((values <= 0).argmax()))
        raise InputError(f"{cell}: an uncertainty must be greater than zero.")
    if unit == "%" != target.unit:
        values = values / 100 * np.abs(np.where(target.values == 0, np.nan, target.values))
    else:
        values = convert_difference(values, unit, target.unit, field.header)
    sheet.use(field, field.name)
    sheet.take(field, UNCERTAINTY, "you named it with --uncertainty")
    return Variable(wanted, values, target.unit)
