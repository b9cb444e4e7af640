"""`bind`: a table and the user's wishes become a data set. Every column's meaning is decided here, once."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ..physics import InputError, unknown
from ..tables.grid import list_rows
from ..tables.layouts.side_by_side import stack_columns
from ..tables.layouts.transposed import is_series
from ..tables.table import Table
from .dataset import Dataset, Decision, Described, Variable
from .glossary import FLOW, GEOMETRY, LABEL, ORIGINS, QUANTITIES, RESULT, fold, quantity_named, words_of
from .naming.columns import Field
from .readings import as_one_rig, find_lab_columns
from .roles.for_fit import find_fit_columns
from .roles.for_model import find_accepted
from .sheet import Sheet, split_amount
from .wishes import Wishes


def bind(table: Table, wishes: Wishes) -> Dataset:
    """The rows that `wishes.where` selects, with a role and a reason for each column."""
    sheet = _open_sheet(as_one_rig(table) if wishes.reads_a_rig else table, wishes)
    if wishes.leave_out:
        sheet = Sheet(_without_rows(sheet, wishes.leave_out), wishes)
    selected = _selected(sheet, wishes)
    groups = [_named_labels(sheet, name, "--group") for name in wishes.group]
    found: dict[str, Any] = {"groups": groups}
    if wishes.reads_a_rig:
        found |= find_lab_columns(sheet, wishes)._asdict()
    elif wishes.accepts:
        found["inputs"] = find_accepted(sheet, wishes)
    else:
        found |= find_fit_columns(sheet, wishes, selected)._asdict()
    dataset = Dataset(
        source=sheet.source,
        rows=sheet.table.row_numbers,
        origins=_origins(sheet, wishes.origin),
        hints=_hints(sheet),
        names=_named_labels(sheet, wishes.repeats, "--repeats") if wishes.repeats else _row_names(sheet),
        known_geometry=wishes.family.geometry if wishes.family else (),
        columns=[_described(sheet, field) for field in _listed(sheet)],
        screened=tuple(field.written for field in sheet.screened),
        notes=tuple(sheet.notes),
        warnings=tuple(sheet.warnings),
        **found,
    )
    return dataset if selected.all() else dataset.take(selected)


def _open_sheet(table: Table, wishes: Wishes) -> Sheet:
    """The table in the layout that the wishes speak of."""
    named = {wishes.target, *wishes.inputs, *wishes.define.values(), *(entry.name for entry in wishes.accepts)}
    if table.as_laid_out:
        lost = {column.header for column in table.as_laid_out.columns} - {column.header for column in table.columns}
        if lost & named:
            table = replace(table.as_laid_out, source=table.source)
    sheet = Sheet(table, wishes)
    quantity = QUANTITIES.get(quantity_named(wishes.target or "") or "")
    has_result = any(field.meaning.role == RESULT for field in sheet.columns)
    if quantity and quantity.role == RESULT and not has_result and not sheet.candidates(str(wishes.target)):
        curves = [field for field in sheet.columns if field.numbers.is_numeric and field.meaning.role in ("", LABEL)]
        curves = [field for field in curves if not field.is_of("point")]
        if _name_geometries([field.header for field in curves]) and sheet.candidates("Re"):
            return Sheet(stack_columns(table, [field.column for field in curves]), wishes)
    if not (wishes.target or wishes.reads_a_rig or wishes.accepts or has_result):
        curves = [field for field in sheet.columns if field.is_of("geometry") and _has_fractions(field)]
        if len(curves) > 1:  # "Curve 1" and "Curve 2" hold the curves' values, and not their names
            return Sheet(stack_columns(table, [field.column for field in curves]), wishes)
    return sheet


def _without_rows(sheet: Sheet, numbers: Collection[int]) -> Table:
    """The table less these rows. A geometry that was filled only on such a row still holds for those below it."""
    table = sheet.table
    if absent := sorted(set(numbers) - set(table.row_numbers.tolist())):
        raise InputError(f"--leave-out: {sheet.source} has no points in {list_rows(absent)}.")
    is_kept = ~np.isin(table.row_numbers, list(numbers))
    if not is_kept.any():
        raise InputError(f"--leave-out: that leaves no row of {sheet.source}.")
    columns = []
    for field in _listed(sheet):
        if not field.is_constant:
            cells = [field.column.cells[source] for source in sheet.sources(field)[is_kept]]
            columns.append(replace(field.column, cells=cells))
    notes = [*table.notes, f"You left out {list_rows(sorted(set(numbers)))}."]
    return replace(table, columns=columns, row_numbers=table.row_numbers[is_kept], notes=notes, as_laid_out=None)


def _has_fractions(field: Field) -> bool:
    return field.numbers.is_numeric and bool((np.nan_to_num(field.numbers.values) % 1).any())


def _name_geometries(headers: list[str]) -> bool:
    """Whether these are headers such as W01 and W02, or "Smooth", "Coil A" and "Coil B"."""
    nouns = set(map(fold, QUANTITIES["geometry"].names))
    with_noun = [header for header in headers if nouns & {word.casefold() for word in words_of(header)}]
    return len(with_noun) > 1 or is_series(headers) or (len(headers) > 2 and is_series(headers[1:]))


def _selected(sheet: Sheet, wishes: Wishes) -> np.ndarray:
    selected = np.ones(len(sheet), dtype=bool)
    for name, value in wishes.where.items():
        field = sheet.require(name, "--where")
        labels = sheet.labels(field)
        text = value if isinstance(value, str) else f"{value:.15g}"
        matching = np.array([label.casefold() == text.casefold() for label in labels])
        if not matching.any() and field.is_numeric and (amount := split_amount(text)) and amount[1] in ("", field.unit):
            matching = np.isclose(sheet.values(field), amount[0], rtol=1e-9, atol=0)
        if not matching.any():
            raise InputError(f"--where {name}: {unknown('value', value, dict.fromkeys(labels))}")
        sheet.take(field, field.meaning.role or LABEL, "you chose rows by it")
        selected &= matching
    return selected


def _named_labels(sheet: Sheet, name: str, option: str) -> Variable:
    field = sheet.require(name, option)
    sheet.take(field, field.meaning.role or LABEL, f"you named it with {option}")
    return Variable(name, sheet.labels(field))


def _origins(sheet: Sheet, default: str) -> np.ndarray:
    found = sheet.of_quantity(["origin"])
    if not found:
        return np.full(len(sheet), default, dtype=object)
    labels = sheet.labels(found[0])
    known = {label: ORIGINS.get(fold(label)) for label in set(labels)}
    if strange := sorted(label for label, origin in known.items() if label and not origin):
        sheet.note(f"The origin '{strange[0]}' is not one of measured, cfd, synthetic, so it was read as {default}.")
    return np.array([known[label] or default for label in labels], dtype=object)


def _hints(sheet: Sheet) -> list[Variable]:
    """Columns other than the inputs that tell geometries apart: names, or else sizes."""
    others = [field for field in sheet.columns if field not in sheet.used]
    names = [field for field in others if field.is_of("geometry")]
    names = names or [field for field in others if field in sheet.geometry_names]
    if names:
        return [Variable(field.written, sheet.labels(field)) for field in names]
    sizes = [field for field in others if field.meaning.role == GEOMETRY and field.is_numeric]
    return [Variable(field.written, np.nan_to_num(sheet.values(field))) for field in sizes]


def _row_names(sheet: Sheet) -> Variable | None:
    labels = [field for field in sheet.columns if field.is_of("geometry") or field.is_of("point")]
    labels += [
        field for field in sheet.columns if field.numbers.text and not field.is_numeric and not field.meaning.role
    ]
    field = min(labels, key=lambda field: (fold(field.header) != "name", not field.is_of("geometry")), default=None)
    return Variable(field.written, sheet.labels(field, carry_down=False)) if field else None


def _listed(sheet: Sheet) -> list[Field]:
    """The columns in their order, and then the constants. A remark is a constant only if it states a known quantity."""
    fields = [*sheet.fields, *dict.fromkeys(sheet.ignored)]
    columns = [field for field in fields if not field.is_constant]
    columns.sort(key=lambda field: sheet.table.columns.index(field.column))
    constants = []
    for field in fields:
        is_known = field.quantity is not None and field.meaning.role in (FLOW, GEOMETRY)
        if field.is_constant and (is_known or field in sheet.used):
            constants.append(field)
    return columns + constants


def _described(sheet: Sheet, field: Field) -> Described:
    role, reason = sheet.decision(field)
    name = sheet.used.get(field, field.name)
    return Described(
        Decision(field.header, name, field.unit, role, reason),
        values=sheet.values(field),
        cells=np.array(field.column.cells, dtype=object)[sheet.sources(field, carry_down=False)],
        fault=field.numbers.fault,
        own_header=field.with_unit(field.header if field.name in (field.quantity, field.written) else field.name),
        tidy_header=field.with_unit(name),
        key=field.header if sum(other.header == field.header for other in sheet.columns) < 2 else field.name,
        quantity=field.quantity,
        is_used=field in sheet.used,
        is_constant=field.is_constant,
    )
