"""A table's columns and constants, each with its name, unit and meaning."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...physics import InputError
from ...tables.table import Column, Numbers, Table
from ...tables.unit_text import bare_unit, is_unit
from ..glossary import GEOMETRY, LABEL, ORIGINS, QUANTITIES, RESULT, UNCERTAINTY, WORDS, fold, quantity_named
from ..units import convert, same_dimension
from .headers import Split, splits, tidy, without_factor
from .identify import Match, Meaning, identify, read_header
from .spellings import Clues

UNNAMED = "value"  # the column that was stacked from one for each geometry, until a target names it


@dataclass(frozen=True, eq=False)
class Field:
    column: Column
    numbers: Numbers
    header: str
    split: Split
    meaning: Meaning
    name: str = ""  # the glossary's, if no other column has a claim to it
    is_constant: bool = False  # it was stated once, above the header or by the user

    @property
    def unit(self) -> str:
        return self.split.unit

    @property
    def quantity(self) -> str | None:
        return self.meaning.quantity

    @property
    def written(self) -> str:
        """The user's own name for it."""
        return self.header if self.split.is_suffix else self.split.stem

    @property
    def is_numeric(self) -> bool:
        return self.numbers.is_numeric and self.meaning.role != LABEL

    def is_of(self, entry: str) -> bool:
        return self.meaning.entry is QUANTITIES[entry]

    def with_unit(self, name: str) -> str:
        """A header under which `name` would be read in this unit again."""
        name = without_factor(name)[1]
        is_stated = any(split.unit == self.unit for split in splits(name))
        return name if is_stated else f"{name} [{self.unit}]"


def read_fields(table: Table) -> list[Field]:
    counts = Counter(column.header for column in table.columns)
    fields = [_field(table, column, is_repeated=counts[column.header] > 1) for column in table.columns]
    constants = {constant.header: _field(table, constant) for constant in table.constants}
    for mixture in table.mixtures:  # "30% glycol" is a fluid's name, but "2% of reading" is a number
        if (field := _field(table, mixture)).is_of("fluid"):
            constants[mixture.header] = field
    return fields + [replace(field, is_constant=True) for field in constants.values()]


def _clues(numbers: Numbers, unit: str) -> Clues:
    known = np.abs(numbers.values[np.isfinite(numbers.values)])
    is_text = not numbers.is_numeric and bool(numbers.text)
    return Clues(unit, is_text, float(np.median(known)) if len(known) else np.inf)


def _field(table: Table, column: Column, is_repeated: bool = False) -> Field:
    numbers, header = table.numbers(column), tidy(column.header) or UNNAMED
    factor, bare = without_factor(header)
    numbers = numbers._replace(values=factor * numbers.values)
    clues = _clues(numbers, column.unit)
    split, meaning = read_header(bare, clues)
    if not split.unit and numbers.unit:
        split, meaning = read_header(bare, clues._replace(unit=numbers.unit))
    if column.above:
        header, split, meaning = _under(tidy(column.above), header, split, meaning, clues, is_repeated=is_repeated)
    stated = next((way.unit for way in splits(bare) if way.is_marked), "")
    if is_unit(column.unit) and stated and not _is_same_unit(stated, column.unit):
        fault = f"The column {header} of {table.source} has two units: {stated}, and {column.unit} below it."
        numbers = numbers._replace(fault=fault)
    if clues.is_text and _names_origins(column):
        meaning = Meaning(LABEL, "its cells say where each row is from", QUANTITIES["origin"], Match.QUALIFIED)
    return _in_one_unit(table, Field(column, numbers, header, split, meaning))


def _under(
    above: str, header: str, split: Split, alone: Meaning, clues: Clues, *, is_repeated: bool
) -> tuple[str, Split, Meaning]:
    """A column's header and meaning under an upper row, which counts where it adds a unit or says more."""
    upper = next((way for way in splits(above) if way.is_marked), Split(above))
    is_plain_number = alone.match >= Match.WHOLE and alone.entry is not None and not alone.entry.unit
    clues = clues._replace(unit=split.unit or ("" if is_plain_number else upper.unit))
    whole = f"{upper.stem} {split.stem}"
    together = identify(whole, clues)
    is_refined = together.entry and alone.entry and together.entry.of == alone.entry.name
    is_a_source = together.role == RESULT and fold(split.stem) in {*ORIGINS, *WORDS["reference"]}  # as "Theory" is
    if (
        is_repeated
        or is_refined
        or (is_a_source and alone.quantity is None)
        or together.match > alone.match
        or (together.role and not alone.role)
    ):
        return f"{upper.stem} {header}", Split(whole, clues.unit), together
    with_unit = identify(split.stem, clues)
    if clues.unit != split.unit and with_unit.match >= alone.match:
        return header, Split(split.stem, clues.unit), with_unit
    return header, split, alone


def _names_origins(column: Column) -> bool:
    words = {str(cell) for cell in column.cells} - {""}
    origins = {ORIGINS.get(fold(word)) for word in words} if len(words) < 10 else {None}
    return None not in origins and bool(origins - {"measured"})


def _in_one_unit(table: Table, field: Field) -> Field:
    """The field with the cells' own units, and their format as percentages, brought to the column's unit."""
    numbers, unit = field.numbers, field.unit
    if numbers.unit and numbers.unit != unit:
        if same_dimension(numbers.unit, unit):
            numbers = numbers._replace(values=convert(numbers.values, numbers.unit, unit, field.header))
        else:
            fault = f"The column {field.header} of {table.source} is in {unit}, but its cells are in {numbers.unit}."
            numbers = numbers._replace(fault=fault)
    if numbers.is_percent.any() and (unit == "%" or field.meaning.role == UNCERTAINTY):
        others = np.flatnonzero(~numbers.is_percent & np.isfinite(numbers.values))
        if len(others) and unit != "%":
            cell = table.where(field.column, others[0])
            numbers = numbers._replace(fault=f"{cell} is no percentage, and other cells are. Format them all alike.")
        numbers = numbers._replace(values=np.where(numbers.is_percent, 100 * numbers.values, numbers.values))
        unit = "%"
    return replace(field, numbers=numbers, split=field.split._replace(unit=unit))


def constant_field(name: str, value: float | str, unit: str) -> Field:
    is_text = isinstance(value, str)
    numbers = Numbers(np.array([np.nan if is_text else value]), [0] * is_text, "", np.array([False]), "")
    field = Field(Column(name, [value], unit), numbers, name, Split(name, unit), Meaning(), is_constant=True)
    return renamed(field, name, "you gave its value")


def renamed(field: Field, name: str, reason: str) -> Field:
    """The field under a name that the user gave it."""
    meaning = identify(name, _clues(field.numbers, field.unit))
    if not meaning.quantity and (known := quantity_named(name)):  # its unit is wrong, which its use will show
        meaning = Meaning(QUANTITIES[known].role, entry=QUANTITIES[known], match=Match.WHOLE)
    match = Match.DEFINED if meaning.match >= Match.WHOLE else meaning.match
    meaning = meaning._replace(reason=reason, match=match, is_loose=False)
    return replace(field, split=Split(name, field.unit), meaning=meaning)


def with_given_units(fields: list[Field], units: Mapping[str, str], source: str) -> list[Field]:
    """The fields after --unit. A name may be a header, or the quantity that a column is once it has the unit.

    A unit that ends in ! corrects the sheet's own. Without it, a contradiction is taken for a slip.
    """
    for name, text in units.items():
        unit, is_correction = bare_unit(text.strip().removesuffix("!")), text.strip().endswith("!")
        if unit and not is_unit(unit):
            raise InputError(f"--unit {name}: '{text}' is no unit that is known here. Write it like kPa or L/min.")
        chosen = _called(fields, name, unit)
        if not chosen:
            headers = ", ".join(field.header for field in fields)
            raise InputError(f"--unit {name}: {source} has no such column. It has {headers}.")
        lacking = [field for field in chosen if is_correction or not is_unit(field.unit)]
        if not lacking and not all(_is_same_unit(field.unit, unit) for field in chosen):
            raise InputError(
                f"--unit {name}={text} contradicts the sheet, which has {chosen[0].written} in {chosen[0].unit}. "
                f"If the sheet is wrong, write {name}={text}!"
            )
        fields = [_with_unit(field, unit) if field in lacking else field for field in fields]
    return fields


def _called(fields: list[Field], name: str, unit: str) -> list[Field]:
    written = [field for field in fields if name in (field.header, field.split.stem)]
    written = written or [field for field in fields if fold(name) == fold(field.split.stem)]
    asked = identify(name, Clues(unit))
    wanted = asked.quantity if asked.match >= Match.QUALIFIED else quantity_named(name)
    if written or wanted is None:
        return written
    found = []
    for field in fields:
        then = field.meaning if field.unit else identify(field.split.stem, _clues(field.numbers, unit))
        if wanted == field.quantity or (wanted == then.quantity and then.match >= Match.QUALIFIED):
            found.append(field)
    return found


def _is_same_unit(one: str, other: str) -> bool:
    return same_dimension(one, other) and bool(np.isclose(convert(1.0, one, other, ""), 1.0))


def _with_unit(field: Field, unit: str) -> Field:
    meaning = identify(field.split.stem, _clues(field.numbers, unit))
    is_named = field.meaning.match == Match.WHOLE and len(field.split.stem) > 1 and meaning.match < Match.WHOLE
    if field.meaning.match == Match.DEFINED or is_named:  # if the unit is wrong, its use will show that
        meaning = field.meaning
    meaning = meaning._replace(reason="; ".join(filter(None, [meaning.reason, "you gave its unit"])))
    return replace(field, split=Split(field.split.stem, unit), meaning=meaning)


def with_names(fields: list[Field]) -> list[Field]:
    """Each field under the glossary's name if it alone has that meaning, and otherwise under its own."""
    fields = [_beside_namesakes(field, fields) for field in fields]
    columns = [field for field in fields if not field.is_constant]
    claims = Counter(field.quantity for field in columns)
    stems, headers = Counter(field.written for field in columns), Counter(field.header for field in columns)
    with_units = Counter((field.header, field.unit) for field in columns)
    named = []
    for position, field in enumerate(fields, 1):
        if field.quantity and _is_plainly_its_quantity(field) and (field.is_constant or claims[field.quantity] == 1):
            name = field.quantity
        elif field.is_constant or stems[field.written] == 1:
            name = field.written
        elif headers[field.header] == 1:
            name = field.header
        elif with_units[field.header, field.unit] == 1:
            name = field.with_unit(field.header)
        else:
            name = f"{field.header} #{position}"
        named.append(replace(field, name=name))
    return named


def _is_plainly_its_quantity(field: Field) -> bool:
    meaning = field.meaning
    is_one_of_many = meaning.match == Match.BY_UNIT and field.quantity in ("dp", "T_fluid")
    return not (is_one_of_many or meaning.is_reference or (meaning.is_loose and field.quantity != "f"))


def _beside_namesakes(field: Field, fields: list[Field]) -> Field:
    """Beside d, D is the coil's diameter, and beside p, P is something else."""
    stem, quantity = field.split.stem, field.quantity
    if stem == quantity or stem.lower() != str(quantity).lower():
        return field
    rivals = [other for other in fields if other.quantity == quantity and other.split.stem != stem]
    if stem == "D" and any(other.meaning.match >= Match.WHOLE for other in rivals):
        return replace(field, meaning=Meaning(GEOMETRY, "it is a second diameter", QUANTITIES["D"], Match.WHOLE))
    return replace(field, meaning=Meaning()) if any(other.split.stem == quantity for other in rivals) else field
