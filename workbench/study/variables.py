"""Find a fit's target and inputs among a table's columns, and the columns that a formula names."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from ..data.headers import names_a_geometry
from ..data.table import DEFINE_HINT, Column, Table
from ..formula import Expr, column, parse
from ..models.formulas import PUBLISHED
from ..physics import Family, InputError
from ..physics.family import ASSUMED_PR, OUTPUTS
from ..runtime.inputs import ratios_for
from ..runtime.names import standard_name
from ..runtime.units import convert, find_unit, si_name
from .geometries import is_flow

MAX_LEVELS = 30
MAX_INPUTS = 30
MOSTLY_EMPTY = 0.5
CUSTOMARY_CONSTANTS = frozenset("abcmnkABCK")  # never matched to a column of the other case
_RESULT_WORDS = {
    "f",
    "nu",
    "nusselt",
    "friction",
    "tef",
    "pec",
    "tpf",
    "st",
    "stanton",
    "htc",
    "colburn",
    "coefficient",
}
_SIZES = {"p_d", "e_d", "ks_d", "twist_ratio", "thickness_ratio", "curvature", "gamma", "p", "e", "ks", "delta"}
_BOOKKEEPING = re.compile(r"(?i)u_.+|origin|notes?|comments?|id|index|row|run|no\.?|#|unnamed.*|date|regime|.*_printed")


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


def _is_result(name: str, target: str) -> bool:
    """Whether a column is another output, or the target in disguise, as h is for Nu."""
    words = set(re.split(r"[\W_]+", name.lower()))
    if standard_name(name) in ("f", *OUTPUTS) or target.lower() in words and len(target) > 1:
        return True
    is_physical = standard_name(target) in ("f", *OUTPUTS)
    return is_physical and (standard_name(name) == "dp" or name in ("h", "j") or bool(words & _RESULT_WORDS))


def geometry_hints(table: Table, inputs: Collection[str]) -> dict[str, np.ndarray]:
    """Columns other than the inputs that tell geometries apart: labels, or else sizes."""
    others = {name: found for name, found in table.columns.items() if name not in inputs}
    labels = {name: found.labels() for name, found in others.items() if names_a_geometry(name)}
    sizes = {name: found for name, found in others.items() if standard_name(name) in _SIZES and found.is_numeric}
    return labels or {name: np.nan_to_num(found.numbers(True, strict=False)) for name, found in sizes.items()}


def default_inputs(table: Table, target: str, excluded: Iterable[Column]) -> list[Variable]:
    """Every column that could be a cause: not another result, a label, a counter or an uncertainty."""
    skipped, numeric, text = set(excluded), [], []
    for name, found in table.columns.items():
        if found.is_numeric and names_a_geometry(name):
            continue
        if found in skipped or _BOOKKEEPING.fullmatch(name) or _is_result(name, target):
            continue
        if not found.is_numeric:
            text.append(Variable(name, found.labels()))
        elif not standard_name(name) and np.isnan(found.numbers(True, strict=False)).mean() > MOSTLY_EMPTY:
            table.note(f"{name} is mostly empty, so it was not taken as an input.")
        elif (
            standard_name(name)
            or len(name) < 3
            or not np.array_equal(np.diff(found.numbers()), np.ones(len(table) - 1))
        ):
            numeric.append(from_column(found))
    if standard_name(target) in ("f", *OUTPUTS) and any(standard_name(x.name) == "Re" for x in numeric):
        numeric = [x for x in numeric if not (x.unit and is_flow(x.name))]  # Re and Pr already hold these
    repeating = [
        x.values for x in numeric if standard_name(x.name) != "Re" and 2 * len(np.unique(x.values)) <= len(table)
    ]
    shapes = [tuple(row) for row in np.nan_to_num(np.array(repeating).T)] if repeating else [()] * len(table)
    is_sized = any(not is_flow(x.name) and np.nanmax(x.values) > np.nanmin(x.values) for x in numeric)
    # Text that the numbers already tell apart is only a name for the geometry.
    inputs = numeric + [
        x
        for x in text
        if all(x.values) and 2 <= len(set(x.values)) <= min(8, len(table) / 3)
        if not (is_sized and names_a_geometry(x.name))
        if len(set(zip(shapes, x.values, strict=True))) > len(set(shapes))
    ]
    if not inputs:
        raise InputError(f"{table.source} has no column to use as an input. Name one with --inputs.")
    names = [x.name for x in inputs]
    left = ", ".join(name for name, found in table.columns.items() if found not in skipped and name not in names)
    table.note(f"The inputs are {', '.join(names)}{left and f', and not {left}'}. Choose others with --inputs.")
    return inputs


def bind_form(
    text: str, table: Table, family: Family | None, parameters: Collection[str]
) -> tuple[Expr, list[Variable]]:
    """The formula with the names that are columns turned into inputs. `parameters` are never columns."""
    expr = parse(text)
    names = expr.names("param")
    used: dict[str, Variable] = {}

    def lookup(name: str) -> Variable | None:
        if name in parameters:
            return None
        label, _, level = name.partition("=")
        if level and (found := table.find(label)) and level in found.labels():
            used[found.name] = from_column(found)
            return Variable(f"{found.name}={level}", np.empty(0))
        found = table.find(name, names)
        if found and len(name) == 1 and name not in (found.name, found.header):
            # A lone letter is a column only by a change of case, as D for d, or before a unit, as in d_mm.
            by_case = found.name.lower() == name.lower() and name not in CUSTOMARY_CONSTANTS
            found = found if by_case or (found.name[:2] in (f"{name}_", f"{name} ") and found.unit) else None
        if found and not found.is_numeric:
            raise InputError(f"{found.header} holds text. In a formula, write one level as {{{found.name}=LEVEL}}.")
        standard = standard_name(name)
        own = standard if family and standard in family.inputs else None
        variable = from_column(found, own) if found else derived_ratio(table, standard or name, family)
        if variable is None and own and family:
            variable = required_input(table, own, family, names)
        if variable:
            used[variable.name] = variable
        return variable

    def as_ratio(node: Expr) -> Expr:
        """p/d where the table has that ratio, and not both dimensions."""
        if node.op != "div" or node.args[1].op != "param":
            return node
        left = node.args[0]
        top = left.args[1] if left.op == "mul" else left
        if top.op != "param" or all(table.find(part.value, names) for part in (top, node.args[1])):
            return node
        ratio = lookup(f"{top.value}/{node.args[1].value}")
        return node if not ratio else left.args[0] * column(ratio.name) if left.op == "mul" else column(ratio.name)

    expr = expr.rewrite(as_ratio)
    bound = {name: column(found.name) for name in expr.names("param") if (found := lookup(name))}
    if PUBLISHED in names and PUBLISHED not in bound:
        if family is None:
            raise InputError(f"'{PUBLISHED}' in a formula stands for a family's correlation, so it needs --family.")
        bound[PUBLISHED] = column(PUBLISHED)
    for name in expr.names("param"):
        if name not in bound and name not in parameters and len(name) > 1 and standard_name(name):
            table.require(name, f"--form (if {name} is a parameter, give it a --start)")
        close = get_close_matches(name, table.columns, 1, 0.75) if len(name) > 2 and name not in bound else []
        if close and name not in parameters:
            table.note(f"{name} is no column, so it was fitted as a parameter. Did you mean {close[0]}?")
    return expr.substitute("param", bound), list(used.values())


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
