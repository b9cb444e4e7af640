"""Find a fit's target and inputs among a table's columns."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..data.table import DEFINE_HINT, Column, Table
from ..physics import Family, InputError
from ..physics.family import ASSUMED_PR, OUTPUTS
from ..runtime.inputs import ratios_for
from ..runtime.names import standard_name
from ..runtime.units import convert, find_unit, si_name

MAX_LEVELS = 30
MAX_INPUTS = 30


class Variable(NamedTuple):
    name: str
    values: np.ndarray  # numbers with NaN, or labels with "", where missing
    unit: str = ""
    default: float | None = None  # set where the table has no such column and this value was assumed


def from_column(found: Column, name: str | None = None) -> Variable:
    if found.is_numeric:
        return Variable(name or found.name, found.numbers(fill_down=True), found.unit)
    labels = found.labels()
    if not any(labels):
        raise InputError(f"The column {found.header} of {found.table.source} is empty.")
    if len(set(labels)) > MAX_LEVELS:
        found.numbers()  # names the first cell that is not a number
    return Variable(name or found.name, labels)


def find_target(table: Table, wanted: str, friction: str | None, is_physical: bool) -> Variable:
    """`is_physical` says that correlations will be used, so the target must take their name for it."""
    found = table.find(wanted) or (table.find("f") if wanted in ("f_darcy", "f_fanning") else None)
    found = found or table.require(wanted, "--target")
    name, standard = found.name, standard_name(found.name)
    if standard == "f" and friction:
        if wanted in ("f_darcy", "f_fanning") and wanted != f"f_{friction}":
            raise InputError(f"--target {wanted} contradicts --friction {friction}.")
        name = f"f_{friction}"
    elif standard == "f" and (is_physical or standard_name(wanted) != "f"):
        raise InputError(
            f"Is the column '{found.header}' Darcy's friction factor or Fanning's, which is a quarter of it? "
            "Say so with --friction darcy or --friction fanning."
        )
    elif is_physical and standard in OUTPUTS:
        name = str(standard)
    return Variable(name, found.numbers(), found.unit)


def derived_ratio(table: Table, name: str, family: Family | None) -> Variable | None:
    """A ratio such as p_d, from the dimensions in the table."""
    ratios = ratios_for(family)
    dimensions = {str(part) for ways in ratios.values() for way in ways for part in way[:2]}
    for top, bottom, factor in ratios.get(name, ()):
        over, under = table.find(top, dimensions), table.find(bottom, dimensions)
        if over and under:
            if bool(over.unit) != bool(under.unit):
                raise InputError(f"Give a unit for both {over.header} and {under.header}, or for neither.")
            lengths = [convert(part.numbers(fill_down=True), part.unit, "m", part.header) for part in (over, under)]
            table.note(f"{name} was derived from {over.header} and {under.header}.")
            with np.errstate(all="ignore"):
                return Variable(name, np.where(lengths[1] > 0, factor * lengths[0] / lengths[1], np.nan))
    return None


def required_input(table: Table, name: str, family: Family, reserved: Collection[str]) -> Variable:
    """An input of a correlation, under the correlation's name for it."""
    if found := table.find(name, reserved):
        return Variable(name, convert(found.numbers(fill_down=True), found.unit, "", found.header))
    if ratio := derived_ratio(table, name, family):
        return ratio
    default = {"Pr": ASSUMED_PR, **family.defaults}.get(name)
    if default is None:
        ways = "".join(f", or {way.top} and {way.bottom}" for way in family.ratios.get(name, ()))
        raise InputError(
            f"{table.source} has no column {name}, which {family.name} needs. Give {name}{ways}. {DEFINE_HINT}"
        )
    table.note(f"There is no column {name}, so {name} = {default:g} was assumed.")
    return Variable(name, np.full(len(table), default), default=default)


def named_input(table: Table, name: str, family: Family | None, reserved: Collection[str]) -> Variable:
    found = table.find(name, reserved)
    ratio = None if found else derived_ratio(table, standard_name(name) or name, family)
    return ratio or from_column(found or table.require(name, "--inputs", reserved))


def in_common_units(inputs: list[Variable], table: Table) -> list[Variable]:
    """Inputs keep their units, unless two of a kind differ. Then both go to SI, so that p/d means what it says."""
    units = {x.name: unit for x in inputs if (unit := find_unit(x.unit))}
    converted = []
    for x in inputs:
        unit = units.get(x.name)
        if (
            unit
            and any(other.kind == unit.kind and other != unit for other in units.values())
            and x.unit != si_name(unit)
        ):
            table.note(f"{x.name} was converted from {x.unit} to {si_name(unit)}, as its kind comes in several units.")
            x = x._replace(values=convert(x.values, x.unit, si_name(unit), x.name), unit=si_name(unit))
        converted.append(x)
    return converted
