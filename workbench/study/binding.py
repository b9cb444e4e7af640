"""Match the names in a user's formula to a table's columns."""

from collections.abc import Collection
from difflib import get_close_matches

import numpy as np

from ..data.table import Table
from ..formula import Expr, column, parse
from ..models.formulas import PUBLISHED
from ..physics import Family, InputError
from ..runtime.names import standard_name
from .variables import Variable, derived_ratio, from_column, required_input

CUSTOMARY_CONSTANTS = frozenset("abcmnkABCK")  # never matched to a column of the other case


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
