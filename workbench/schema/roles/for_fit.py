"""The part of `bind` that finds a fit's target, inputs and formulas."""

from typing import NamedTuple

import numpy as np

from ...formula import Expr
from ...physics import InputError, unknown
from ...physics.family import OUTPUTS
from ...runtime.inputs import ratios_for
from ...runtime.space import Input
from ..dataset import Variable
from ..glossary import GEOMETRY
from ..sheet import Sheet
from ..wishes import Wishes
from .default_inputs import MAX_INPUTS, choose_inputs
from .formula_inputs import PUBLISHED, FormBinder
from .named_inputs import (
    family_inputs,
    find_input,
    in_common_units,
    name_in_fit,
    named_input,
    needed_input,
    variable_of,
)
from .target import find_target, find_uncertainty


class FitColumns(NamedTuple):
    target: Variable | None
    uncertainty: Variable | None
    inputs: list[Variable]
    form: Expr | None
    prior_formula: Expr | None


def find_fit_columns(sheet: Sheet, wishes: Wishes, selected: np.ndarray) -> FitColumns:
    family, target, uncertainty = wishes.family, None, None
    if wishes.target:
        outputs = family.outputs if family else OUTPUTS if wishes.needs else ()
        target = find_target(sheet, wishes.target, wishes.friction, outputs)
        uncertainty = find_uncertainty(sheet, wishes.uncertainty, target) if wishes.uncertainty else None
    inputs = _Inputs(sheet, wishes, target)
    inputs.add_needed()
    form = inputs.add_form(wishes.form) if wishes.form else None
    inputs.add_named()
    if not inputs.found and wishes.chooses_inputs:
        inputs.add_chosen(selected)
    elif family and target and not wishes.inputs:
        _note_ignored_geometry(sheet, selected, family.name)
    prior = inputs.add_prior_formula(wishes.prior_formula) if wishes.prior_formula else None
    inputs.add_prior_inputs()
    return FitColumns(target, uncertainty, inputs.checked(), form, prior)


class _Inputs:
    """A fit's inputs, gathered from each thing that asks for some."""

    def __init__(self, sheet: Sheet, wishes: Wishes, target: Variable | None) -> None:
        self.sheet, self.wishes, self.target = sheet, wishes, target
        self.found: dict[str, Variable] = {}
        self.ratios = {**ratios_for(None), **ratios_for(wishes.family)}
        self.known: dict[str, Input] = {}
        self.needs = list(wishes.needs)
        if family := wishes.family:
            self.known = {entry.name: entry for entry in family_inputs(family, family.inputs)}
            self.needs[:0] = [self.known[name] for name in family.inputs_of(target.name)] if target else []
        self.reserved = {entry.name for entry in self.needs} | set(wishes.inputs)

    def add_needed(self) -> None:
        needer = self.wishes.family.name if self.wishes.family else "the correlation"
        for entry in self.needs:
            self.found[entry.name] = needed_input(self.sheet, entry, self.ratios, self.reserved, needer)

    def add_form(self, text: str) -> Expr:
        form, family = self._formula(text, is_prior=False), self.wishes.family
        if family and self.target and PUBLISHED in form.names("input") and self.target.name not in family.outputs:
            outputs = ", ".join(family.outputs)
            raise InputError(f"The family has no published value of {self.target.name}, only of {outputs}.")
        return form

    def add_prior_formula(self, text: str) -> Expr:
        prior = self._formula(text, is_prior=True)
        if free := prior.names("param"):
            raise InputError(f"--prior: {unknown('column', free[0], [field.written for field in self.sheet.columns])}")
        return prior

    def _formula(self, text: str, is_prior: bool) -> Expr:
        wishes = self.wishes
        binder = FormBinder(
            self.sheet,
            self.known,
            self.ratios,
            parameters=None if is_prior else wishes.parameters,
            has_prior=not is_prior and bool(wishes.prior_formula or wishes.prior_inputs),
        )
        formula = binder.bind(text)
        for name, variable in binder.used.items():
            self.found.setdefault(name, variable)
        return formula

    def add_named(self) -> None:
        for name in self.wishes.inputs:
            field = None if name in self.found else self.sheet.find(name, self.reserved)
            if name not in self.found and not (field and self.sheet.used.get(field) in self.found):
                variable = named_input(self.sheet, name, self.ratios, self.reserved)
                self.found.setdefault(variable.name, variable)

    def add_chosen(self, selected: np.ndarray) -> None:
        sheet, target = self.sheet, self.target
        taken = list(sheet.taken)
        rows = selected & ~target.is_missing if target else selected
        fields = choose_inputs(sheet, rows, taken, target.values if target else None)
        if target is None:  # the table is only being looked at
            readable = [field for field in fields if not field.numbers.fault]
            self.found = {field.name: variable_of(sheet, field, field.name, strict=False) for field in readable}
            return
        if not fields:
            raise InputError(f"{sheet.source} has no column to use as an input. Name one with --inputs.")
        self.found = {name_in_fit(field): variable_of(sheet, field, name_in_fit(field)) for field in fields}
        note = f"The inputs are {', '.join(self.found)}."
        if left := [field for field in sheet.columns if field not in fields and field not in taken]:
            note += f" Left out: {'; '.join(f'{field.written}, as {sheet.decision(field).reason}' for field in left)}."
        sheet.note(f"{note} Choose others with --inputs.")

    def add_prior_inputs(self) -> None:
        """An earlier fit's names and units hold, whatever this table calls the columns."""
        reserved = {entry.name for entry in self.wishes.prior_inputs}
        for entry in self.wishes.prior_inputs:
            field = find_input(self.sheet, entry, reserved)
            if field and self.sheet.used.get(field, entry.name) not in (entry.name, self.target and self.target.name):
                self.found.pop(self.sheet.used.pop(field), None)
            if field and field.unit and entry.unit and field.unit != entry.unit:
                self.sheet.warn(f"The model and its formulas take {entry.name} in {entry.unit}, as --prior does.")
            if field or entry.name not in self.found:
                needed = entry._replace(default=None)
                self.found[entry.name] = needed_input(self.sheet, needed, self.ratios, reserved, "--prior")

    def checked(self) -> list[Variable]:
        inputs, target = list(self.found.values()), self.target
        if target and any(entry.name == target.name or entry.column == target.column for entry in inputs):
            raise InputError(f"{target.name} is the target, so it cannot also be an input or stand in the formula.")
        if target and len(inputs) > MAX_INPUTS:
            raise InputError(f"There are too many inputs; the limit is {MAX_INPUTS}. Choose with --inputs.")
        fixed = {entry.name for entry in (*self.needs, *self.wishes.prior_inputs)}
        return in_common_units(self.sheet, inputs, fixed)


def _note_ignored_geometry(sheet: Sheet, selected: np.ndarray, family: str) -> None:
    ignored = []
    for field in sheet.columns:
        is_size = field.meaning.role == GEOMETRY and field.is_numeric and field.quantity not in ("d", "L", "p", "e")
        if is_size and field not in sheet.used and len(np.unique(sheet.values(field)[selected])) > 1:
            ignored.append(field.written)
    if ignored:
        sheet.note(f"{family} does not take {', '.join(ignored)}, which the table varies. Add inputs with --inputs.")
