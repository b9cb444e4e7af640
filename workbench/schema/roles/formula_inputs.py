"""Match the names in a user's formula to a table's columns."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches

from ...formula import Expr, column, parse
from ...physics import InputError
from ...runtime.space import Input, indicator
from ..dataset import Variable
from ..glossary import quantity_named
from ..naming.columns import Field
from ..sheet import Sheet
from .named_inputs import Ratios, derived_ratio, name_in_fit, needed_input, variable_of

PUBLISHED = "published"  # in a formula, the value of the family's correlation
PRIOR = "prior"  # and that of the user's own prior
CUSTOMARY_CONSTANTS = frozenset("abcmnkABCK")  # never matched to a column of the other case
CUSTOMARY_PARAMETERS = ("lambda", "mu", "nu", "rho", "cf", "cp", "de", "dh", "tr", "ti", "to", "tm")


class FormBinder:
    """`known` holds the family's inputs, and `parameters` the names that are never columns. A prior has None."""

    def __init__(
        self,
        sheet: Sheet,
        known: Mapping[str, Input],
        ratios: Ratios,
        *,
        parameters: Collection[str] | None,
        has_prior: bool,
    ) -> None:
        self.sheet, self.known, self.ratios, self.has_prior = sheet, known, ratios, has_prior
        self.parameters, self.is_prior = parameters or (), parameters is None
        self.names: list[str] = []
        self.used: dict[str, Variable] = {}

    def bind(self, text: str) -> Expr:
        """The formula with the names that are columns turned into inputs, which `used` then holds."""
        expr = parse(text)
        self.names = list(expr.names("param"))
        expr = expr.rewrite(self._as_ratio)
        bound = {name: column(found) for name in expr.names("param") if (found := self._input_called(name))}
        if PUBLISHED in self.names and PUBLISHED not in bound:
            if not self.known:
                raise InputError(f"'{PUBLISHED}' in a formula stands for a family's correlation, so it needs --family.")
            bound[PUBLISHED] = column(PUBLISHED)
        if self.has_prior and PRIOR in self.names:
            bound.setdefault(PRIOR, column(PRIOR))
        for name in expr.names("param"):
            if name not in bound and name not in self.parameters:
                self._check_parameter(name)
        return expr.substitute("param", bound)

    def _check_parameter(self, name: str) -> None:
        if len(name) > 1 and quantity_named(name) and name not in CUSTOMARY_PARAMETERS:
            if self.is_prior:
                raise self.sheet.no_column(name, f"--prior (if {name} is constant, add {name}=VALUE)")
            raise self.sheet.no_column(name, f"--form (if {name} is a parameter, give it a --start)")
        close = get_close_matches(name, [field.written for field in self.sheet.columns], 1, 0.75)
        if close and len(name) > 2:
            self.sheet.note(f"{name} is no column, so it was fitted as a parameter. Did you mean {close[0]}?")

    def _field_called(self, name: str) -> Field | None:
        found = self.sheet.candidates(name, self.names)
        if len(name) == 1 or name in CUSTOMARY_PARAMETERS:
            # A lone letter is a column only as written, by a change of case, or as a length, as d is for "Diameter".
            is_free = name not in CUSTOMARY_CONSTANTS and len(name) == 1
            found = [
                field
                for field in found
                if field.split.stem == name
                or (is_free and (field.split.stem.lower() == name.lower() or field.quantity == name and field.unit))
            ]
        return self.sheet.only(found, name)

    def _input_called(self, name: str) -> str | None:
        if name in self.parameters:
            return None
        label, _, level = name.partition("=")
        if level and (field := self.sheet.find(label)) and level in self.sheet.labels(field):
            variable = variable_of(self.sheet, field, name_in_fit(field, label))
            self.used[variable.name] = variable
            return indicator(variable.name, level)
        field, quantity = self._field_called(name), quantity_named(name)
        if field and not field.numbers.is_numeric:
            raise InputError(f"{field.header} holds text. In a formula, write one level as {{{field.name}=LEVEL}}.")
        found: Variable | None
        if own := self.known.get(name) or self.known.get((field.quantity if field else quantity) or ""):
            found = needed_input(self.sheet, own, self.ratios, set(self.names) - {name}, "the formula")
        elif field:
            found = variable_of(self.sheet, field, self.sheet.used.get(field) or name_in_fit(field, name))
        else:
            found = derived_ratio(self.sheet, quantity or name, self.ratios)
        if found:
            self.used[found.name] = found
        return found.name if found else None

    def _as_ratio(self, node: Expr) -> Expr:
        """p/d where the table has that ratio, and not both dimensions."""
        if node.op != "div" or node.args[1].op != "param":
            return node
        left, bottom = node.args
        top = left.args[1] if left.op == "mul" else left
        if top.op != "param" or all(self._field_called(part.value) for part in (top, bottom)):
            return node
        ratio = self._input_called(f"{top.value}/{bottom.value}")
        if ratio is None:
            return node
        return left.args[0] * column(ratio) if left.op == "mul" else column(ratio)
