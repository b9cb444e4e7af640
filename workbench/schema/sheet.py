"""A table while it is being bound: find the column that a name means, read it, and record what was decided."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..physics import InputError, unknown
from ..runtime.units import split_quantity
from ..tables.cells import is_missing
from ..tables.layouts.design_points import without_code
from ..tables.table import Table, labels, merged_spellings
from ..tables.unit_text import is_unit
from .glossary import GEOMETRY, LABEL, RESULT, UNCERTAINTY, UNUSED, fold, quantity_named
from .naming.columns import UNNAMED, Field, constant_field, read_fields, renamed, with_given_units, with_names
from .naming.headers import split_remarks, splits, tidy
from .naming.identify import Match
from .units import convert, same_dimension
from .wishes import Wishes

DEFINE_HINT = "Add a column, or give NAME=VALUE for a constant, or NAME=COLUMN for a column with another name."
NEVER_CARRIED_DOWN = ("Re", "mass_flow", "volume_flow", "velocity")
MOST_NOTED = 3
SAME_NUMBERS = 1e-3  # two copies of a column may be rounded differently
AGREEMENT = 0.02  # between a constant and a column of the same quantity
_AMOUNT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S.*?)\s*")


def split_amount(text: str) -> tuple[float, str] | None:
    """(0.035, "Pa s") from "0.035 Pa s", or None if the text is not a number with an optional unit."""
    found = _AMOUNT.fullmatch(text)
    return split_quantity(text) or ((float(found[1]), found[2]) if found and is_unit(found[2]) else None)


class Verdict(NamedTuple):
    role: str
    reason: str


class Sheet:
    def __init__(self, table: Table, wishes: Wishes) -> None:
        self.table, self.source = table, table.source
        self.notes, self.warnings = list(table.notes), list(table.warnings)
        self.decided: dict[Field, Verdict] = {}  # where the header did not settle the role
        self.taken: list[Field] = []  # for a purpose that keeps them from being inputs unasked
        self.geometry_names: list[Field] = []  # those whose values, and not their headers, show them to be
        self.used: dict[Field, str] = {}  # the name that each is used under
        self.defined = set(wishes.define)
        self.screened: list[Field] = []  # those that were tested against the target, to see if they are inputs
        self.fields = with_names(read_fields(table))
        self.ignored = [field for name in wishes.ignore for field in self._all_called(name)]
        self.fields = with_names([field for field in self.fields if field not in self.ignored])
        late = {name: unit for name, unit in wishes.unit.items() if name in wishes.define}
        early = {name: unit for name, unit in wishes.unit.items() if name not in late}
        self.fields = with_names(with_given_units(self.fields, early, self.source))
        for name, text in wishes.define.items():
            self._define(name, text, reserved=wishes.define, may_be_a_word=name in wishes.worded)
        self._name_the_values(wishes.target)
        self.fields = with_names(with_given_units(self.fields, late, self.source))

    def __len__(self) -> int:
        return len(self.table)

    @property
    def columns(self) -> list[Field]:
        return [field for field in self.fields if not field.is_constant]

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def decide(self, field: Field, role: str, reason: str) -> None:
        self.decided[field] = Verdict(role, reason)

    def take(self, field: Field, role: str, reason: str) -> None:
        self.decide(field, role, reason)
        self.taken.append(field)

    def decision(self, field: Field) -> Verdict:
        if field in self.ignored:
            return Verdict(UNUSED, "you left it unused")
        if field in self.decided:
            return self.decided[field]
        if field.meaning.role:
            return Verdict(field.meaning.role, field.meaning.reason)
        if field in self.used:
            return Verdict(GEOMETRY, field.meaning.reason or "it was asked for")
        role = UNUSED if field.is_numeric else LABEL
        return Verdict(role, field.meaning.reason or "its header is not in the glossary, and nothing asks for it")

    def _all_called(self, name: str) -> list[Field]:
        found = self._called(name) or self.candidates(name)
        if not found:
            raise self.no_column(name, "--ignore")
        return found

    def _define(self, name: str, text: str, reserved: Collection[str], may_be_a_word: bool) -> None:
        """Give `name` to one of the columns, to several as in "T2,T3,T4", or to a constant such as "7mm"."""
        amount = None if self._called(text) else split_amount(text)
        is_word = (may_be_a_word and not self._called(text)) or (
            quantity_named(name) == "fluid" and not self.candidates(text)
        )
        if amount is None and not is_word:
            for field in [self.require(part, f"{name}={text}") for part in self._listed_columns(text)]:
                if {field.quantity, quantity_named(name)} == {"f_darcy", "f_fanning"}:
                    self.warn(f"'{field.header}' usually means {field.quantity}, and was taken unchanged as {name}.")
                self.fields[self.fields.index(field)] = renamed(field, name, f"you named it {name}")
            return
        constant = constant_field(name, *(amount or (text, "")))
        for field in self.candidates(name, {*reserved, "D"} - {name}):
            is_same = not (field.unit and constant.unit) or same_dimension(field.unit, constant.unit)
            if not field.is_constant and is_same and (field.meaning.match >= Match.WHOLE or field.written == name):
                raise InputError(f"{name} is given both on its own and as the column {field.header} of {self.source}.")
        self.fields = [field for field in self.fields if not (field.is_constant and field.written == name)]
        self.fields.append(constant)

    def _listed_columns(self, text: str) -> list[str]:
        """The names in a list such as "T2,T3". A header may have a comma of its own, as "T2, °C" has."""
        parts, names = text.split(","), []
        while parts:
            is_a_header = [bool(self._called(",".join(parts[:count]))) for count in range(len(parts), 0, -1)]
            count = len(parts) - is_a_header.index(True) if True in is_a_header else 1
            names.append(",".join(parts[:count]).strip())
            parts = parts[count:]
        is_list = (
            len(names) > 1
            and self.candidates(names[0])
            and not any(field.split.stem == tidy(text) for field in self.fields)
        )
        return list(dict.fromkeys(names)) if is_list else [text]

    def _name_the_values(self, target: str | None) -> None:
        for position, field in enumerate(self.fields):
            if field.column.header or field.split.stem != UNNAMED:
                continue
            if target and not self.candidates(target):
                self.fields[position] = renamed(field, target, "the target names the values under each geometry")
            else:
                meaning = field.meaning._replace(role=RESULT, reason="it holds the values under each geometry")
                self.fields[position] = replace(field, meaning=meaning)

    def _called(self, text: str) -> list[Field]:
        """The columns whose header, as a whole, is this text."""
        for header in (tidy(text), without_code(tidy(text))):  # ANSYS's "P7 - htc" is read as "htc"
            if found := [field for field in self.columns if header in (field.header, field.with_unit(field.header))]:
                return found
        return []

    def candidates(self, wanted: str, reserved: Collection[str] = ()) -> list[Field]:
        """The fields with the best claim to a name. One that is written like a `reserved` name means only itself."""
        stem = next((split.stem for split in splits(tidy(wanted)) if split.is_marked), tidy(wanted))
        free = [field for field in self.fields if field.split.stem == stem or field.split.stem not in reserved]
        quantity = quantity_named(stem)
        claims = (
            [field for field in free if field.meaning.match == Match.DEFINED and field.split.stem == stem],
            self._called(wanted),
            [field for field in free if field.split.stem == stem or (field.name == wanted != field.quantity)],
            self.of_quantity([quantity], free) if quantity else [],
            [field for field in free if fold(stem) in (fold(field.split.stem), fold(field.header))],
            [field for field in free if fold(stem) == fold(split_remarks(field.split.stem)[0]) and not quantity],
            [field for field in free if tidy(field.column.header) == stem],
        )
        found = next(filter(None, claims), [])
        return [field for field in found if not field.is_constant] or found

    def of_quantity(self, quantities: Sequence[str], among: Sequence[Field] | None = None) -> list[Field]:
        """The fields that could be one of these quantities, less those whose claim is clearly weaker."""
        found = [field for field in (self.fields if among is None else among) if field.quantity in quantities]
        best = max((field.meaning.match for field in found), default=Match.AKIN)
        if best == Match.WHOLE:
            found = [field for field in found if field.meaning.match >= Match.QUALIFIED]
            found = [field for field in found if not field.meaning.is_reference]
        else:
            found = [field for field in found if field.meaning.match == best]
        return [field for field in found if not field.is_constant] or found

    def find(self, wanted: str, reserved: Collection[str] = ()) -> Field | None:
        return self.only(self.candidates(wanted, reserved), wanted)

    def only(self, fields: Sequence[Field], wanted: str) -> Field | None:
        """The one field, or the first of several that hold the same numbers."""
        if any(not self._are_copies(fields[0], other) for other in fields[1:]):
            raise self.ambiguity(fields, wanted)
        return fields[0] if fields else None

    def ambiguity(self, fields: Sequence[Field], wanted: str) -> InputError:
        are_distinct = len({field.header for field in fields}) == len(fields)
        names = [field.header if are_distinct else field.name for field in fields]
        listed = " and ".join(f"'{name}'" for name in names)
        # Renaming one kind of friction factor to the other would be wrong by a factor of 4.
        is_one_kind = len({field.quantity for field in fields}) == 1
        measured = [name for name, field in zip(names, fields, strict=True) if not field.meaning.is_reference]
        example = f'{fields[-1].quantity or wanted}="{(measured or names)[-1]}"'
        choice = f", or choose it as in {example}" if is_one_kind else ""
        return InputError(
            f"{self.source} has more than one column that could be {wanted}, with different numbers: {listed}. "
            f"Give the full name of one{choice}."
        )

    def _are_copies(self, one: Field, other: Field) -> bool:
        if one.is_constant != other.is_constant or not (one.is_numeric and other.is_numeric):
            return one.column.cells == other.column.cells
        if one.unit != other.unit and not same_dimension(other.unit, one.unit):
            return False
        values = convert(other.numbers.values, other.unit, one.unit, other.header)
        return bool(np.allclose(one.numbers.values, values, rtol=SAME_NUMBERS, atol=0, equal_nan=True))

    def require(self, wanted: str, purpose: str, reserved: Collection[str] = ()) -> Field:
        field = self.find(wanted, reserved)
        if field is None:
            raise self.no_column(wanted, purpose)
        return field

    def no_column(self, wanted: str, purpose: str) -> InputError:
        error = unknown("column", wanted, dict.fromkeys(field.written for field in self.columns))
        hint = f" To give a column that name, add {wanted}=COLUMN." if quantity_named(wanted) else ""
        return InputError(f"{self.source}, {purpose}: {error}{hint}")

    def numbers(self, field: Field, *, strict: bool = True, carry_down: bool = True) -> np.ndarray:
        """A value for each row, NaN where it is missing. Text is an error unless `strict` is off."""
        values, text = field.numbers.values, field.numbers.text
        if field.numbers.fault:
            raise InputError(field.numbers.fault)
        if text and strict:
            cell = f"{self.source}, {field.header}" if field.is_constant else self.table.where(field.column, text[0])
            raise InputError(f"{cell}: '{field.column.cells[text[0]]}' is not a number. Correct or clear it.")
        return values[self.sources(field, carry_down)]

    def labels(self, field: Field, *, carry_down: bool = True) -> np.ndarray:
        for spellings in merged_spellings(field.column)[:MOST_NOTED]:
            self.note(
                f"In {field.header}, {' and '.join(spellings)} are read as one label. If they differ, rename one."
            )
        return labels(field.column)[self.sources(field, carry_down)]

    def values(self, field: Field) -> np.ndarray:
        """Numbers or labels, to judge or copy a column by. Nothing is refused."""
        if field.is_numeric:
            return field.numbers.values[self.sources(field)]
        return labels(field.column)[self.sources(field)]

    def use(self, field: Field, name: str) -> None:
        """Record that a result rests on this field, and say what the user may not expect of it."""
        self.used.setdefault(field, name)
        if not field.is_constant and (self.sources(field) != np.arange(len(self))).any():
            self.note(f"{field.written} is filled only where it changes, so each value was carried down.")
        for constant in self.fields:
            if constant.is_constant and not field.is_constant:
                self._compare(field, constant)
        if field.column.is_hidden:
            self.warn(f"The column {field.header} is hidden in {self.source}, and was used.")

    def _compare(self, field: Field, constant: Field) -> None:
        """A column that varies may have a nominal value above it. One that does not must agree with that value."""
        is_same = field.quantity is not None and field.quantity == constant.quantity
        is_sure = constant.meaning.match >= Match.QUALIFIED and field.meaning.match < Match.DEFINED
        are_numbers = field.is_numeric and constant.is_numeric and np.isfinite(field.numbers.values).any()
        if not (is_same and is_sure and are_numbers and bool(field.unit) == bool(constant.unit)):
            return
        si = field.meaning.entry.unit if field.meaning.entry else ""
        values, (stated,) = (convert(part.numbers.values, part.unit, si, part.header) for part in (field, constant))
        low, high = np.nanmin(values), np.nanmax(values)
        if low - AGREEMENT * abs(low) <= stated <= high + AGREEMENT * abs(high):
            return
        said = f"{constant.written} = {constant.numbers.values[0]:g} {constant.unit}".strip()
        if high - low > AGREEMENT * abs(high):
            self.warn(f"{self.source} states {said}, but its column {field.header} has other values, and was used.")
            return
        typical = np.nanmedian(field.numbers.values)
        raise InputError(
            f"{self.source} states {said}, but its column '{field.header}' holds {typical:g}. "
            f'Correct one, or choose the column as in {field.quantity}="{field.header}".'
        )

    def sources(self, field: Field, carry_down: bool = True) -> np.ndarray:
        """For each row, the row to take its value from: the one above, if only curves' first rows are filled."""
        positions = np.arange(len(self))
        if field.is_constant:
            return np.zeros_like(positions)
        is_reading = field.meaning.role in (RESULT, UNCERTAINTY, UNUSED) or field.quantity in NEVER_CARRIED_DOWN
        if not carry_down or is_reading or field.is_of("point") or "" not in field.column.cells:
            return positions
        blank = np.array([cell == "" for cell in field.column.cells])
        starts = np.count_nonzero(~blank[:-1] & blank[1:])
        if blank[0] or blank.sum() < max(2, len(blank) / 2) or starts < 2 / 3 * (~blank).sum():
            return positions
        # A row that names a new geometry, such as the smooth tube, inherits nothing from the one above.
        for other in self.columns:
            if other is not field and other.is_of("geometry") and not field.is_of("fluid"):
                named = np.flatnonzero([not is_missing(cell) for cell in other.column.cells])
                names = labels(other.column)[named]
                blank[named[1:][names[1:] != names[:-1]]] = False
        return np.maximum.accumulate(np.where(blank, 0, positions))
