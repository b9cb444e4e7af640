"""Which columns are inputs, where the user has not said. Each of the others gets the reason why it is not."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..glossary import FLOW, GEOMETRY, LABEL, RESULT, UNUSED, WORDS, words_of
from ..naming.columns import Field
from ..naming.identify import Match
from ..sheet import Sheet
from ..units import convert, same_dimension
from . import statistics
from .candidate_columns import ROUGHLY, WIDE, CandidateColumns

MAX_INPUTS = 30
MOSTLY_EMPTY = 0.5
MOST_LEVELS = 8
DRIFT = 0.005  # a column whose range is a smaller share of its size only drifts
TEMPERATURE_DRIFT = 0.015  # of kelvin, which is about 4 K
SCATTER = 0.3  # along one curve, a ratio of results has a smaller range than this, as a share of its size
FOLLOWS, FOLLOWS_EXACTLY = 0.9, 0.9999  # shares of a column's variance
RATIO_OF = {"p": "p_d", "e": "e_d", "ks": "ks_d", "delta": "thickness_ratio"}
COUNT = re.compile(r"^[nN][A-Z_ .]|(?i:\b(n|no|nr|nb|num|number|count|anzahl)\b|^n(um|b)_|_count$|[a-z]{3}s$)")
COORDINATES = ("x", "y", "z", "r")
SIZES_OF_THE_RIG = ("d", "Dh", "L", "L_heated")


class Ruling(NamedTuple):
    is_input: bool
    role: str = ""  # with no role and reason, those of the header stand
    reason: str = ""


def _keep(role: str = "", reason: str = "") -> Ruling:
    return Ruling(True, role, reason)


def _leave(role: str = "", reason: str = "") -> Ruling:
    return Ruling(False, role, reason)


def choose_inputs(sheet: Sheet, rows: np.ndarray, taken: Collection[Field], target: np.ndarray | None) -> list[Field]:
    """The inputs, with the numeric ones first and in the order of the table."""
    columns = CandidateColumns(sheet, rows, taken, target)
    if not columns.row_count:
        return [columns.sweep_field] if columns.sweep_field else []
    doubtful: list[Field] = []
    texts: list[Field] = []
    for field in columns.fields:
        ruling = _unfit(columns, field) or (_on_its_own(columns, field) if field.is_numeric else None)
        if ruling:
            _apply(columns, field, ruling)
        else:
            (doubtful if field.is_numeric else texts).append(field)
    for field in list(columns.kept):
        if _numbers_the_geometries(columns, field):
            columns.kept.remove(field)
            sheet.geometry_names.append(field)
            sheet.decide(field, LABEL, "it numbers the geometries")
    unknown_count = sum(not columns.meaning(field).role for field in doubtful)
    # Settings go first, so that an output is found to follow from them, and not they from it.
    for field in sorted(doubtful, key=lambda field: not statistics.was_set(columns.values[field])):
        _apply(columns, field, _beside_the_others(columns, field, unknown_count))
    for field in reversed(columns.shapes):
        if _is_derived_size(columns, field):
            columns.kept.remove(field)
            sheet.decide(field, GEOMETRY, "it follows from the other sizes")
    for field in texts:
        _apply(columns, field, _as_levels(columns, field))
    for field in columns.fields:  # a table of y against time, or against 1, 2 and 3
        if not columns.kept and field.is_numeric and (field.is_of("time") or not field.meaning.role):
            _apply(columns, field, _keep(FLOW, "it is the only column that could be an input"))
    return sorted(columns.kept, key=lambda field: (not field.is_numeric, columns.fields.index(field)))


def _apply(columns: CandidateColumns, field: Field, ruling: Ruling) -> None:
    if ruling.is_input:
        columns.kept.append(field)
    if ruling.reason:
        columns.sheet.decide(field, ruling.role, ruling.reason)


def _unfit(columns: CandidateColumns, field: Field) -> Ruling | None:
    """The ruling on a column that has another role, or too little in it."""
    role, values = columns.meaning(field).role, columns.values[field]
    if field.is_of("geometry") or field.is_of("point"):
        return None  # the names may be all that tells the geometries apart
    if role not in (FLOW, GEOMETRY, ""):
        return _leave()
    if field.numbers.fault:
        if role and not (columns.has_Re and field.unit and role == FLOW):
            return _keep()  # reading it will name the fault
        columns.sheet.warn(f"{field.header} was left out. {field.numbers.fault}")
        return _leave(UNUSED, "its cells cannot be read as numbers")
    missing = values == "" if values.dtype == object else np.isnan(values)
    if missing.all():
        return _leave(UNUSED, "it is empty")
    if missing.mean() > MOSTLY_EMPTY and role != GEOMETRY:
        return _leave(UNUSED, "it is mostly empty")
    return _leave(UNUSED, "it is hidden") if field.column.is_hidden and not role else None


def _on_its_own(columns: CandidateColumns, field: Field) -> Ruling | None:
    """The ruling on a column of numbers by its meaning and its values. None if that takes the other inputs."""
    meaning = columns.meaning(field)
    if field is columns.sweep_field:
        return _keep()
    may_count = not meaning.role or (columns.sweep is not None and len(field.written) == 1)  # P may be "point"
    if may_count and not field.unit and statistics.counts_rows(columns.values[field], columns.sweep):
        return _leave(LABEL, "it counts the rows")
    if columns.has_Re and meaning.entry and (meaning.entry.in_Re or meaning.entry.name == "Re"):
        return _leave(FLOW, f"{meaning.reason}, which adds nothing to Re")
    if _has_its_ratio(columns, field):
        return _leave(GEOMETRY, f"{RATIO_OF[str(field.quantity)]} already holds it")
    if not columns.spread(field):
        # A length that the glossary cannot name may be a probe's position.
        is_named = bool(field.quantity or meaning.ratio) and not any(map(field.is_of, SIZES_OF_THE_RIG))
        is_shape = meaning.role == GEOMETRY and is_named and field.written not in COORDINATES
        if is_shape or (field.quantity == "Pr" and not columns.is_for_friction):
            return _keep(meaning.role, "it is constant, and stays so that another value gets a warning")
        return _leave(meaning.role or UNUSED, "it is constant")
    if _only_drifts(columns, field):
        return _leave(UNUSED, "it only drifts")
    if columns.is_for_heat and _is_thermocouple(columns, field):
        return _leave(RESULT, "it is a reading from which the target was worked out")
    if meaning.role == GEOMETRY:
        return None if columns.has_Re and _is_lone_bore(columns, field) else _keep()
    if not meaning.role and columns.is_setting(field) and columns.is_orderly(field):
        return _keep(GEOMETRY, "it keeps one value along each curve")
    return None


def _only_drifts(columns: CandidateColumns, field: Field) -> bool:
    if field.unit and same_dimension(field.unit, "K"):
        return statistics.spread(convert(columns.values[field], field.unit, "K", field.header)) < TEMPERATURE_DRIFT
    return field.meaning.role != GEOMETRY and columns.spread(field) < DRIFT


def _is_thermocouple(columns: CandidateColumns, field: Field) -> bool:
    """Of the temperatures that were read and not set, only the fluid's own is a condition of the test."""
    if field.meaning.role not in ("", FLOW) or statistics.was_set(columns.values[field]):
        return False
    if columns.is_one_of_a_row_of_sensors(field):
        return True
    words = {word.casefold() for word in words_of(field.split.stem)}
    names_the_fluid = field.meaning.match >= Match.WHOLE or bool(words & WORDS["neutral"] - {"d", "l"})
    return field.is_of("T_fluid") and not names_the_fluid


def _is_derived_size(columns: CandidateColumns, field: Field) -> bool:
    """A count of pins, or an area, that the sizes fix. Sizes that merely changed together stay, to be warned of."""
    if field.meaning.role or not field.is_numeric:
        return False
    if COUNT.search(field.written) and not (np.nan_to_num(columns.values[field]) % 1).any():
        return columns.follows_from_sizes(field, ROUGHLY)
    return len(columns.shapes) > 2 and columns.follows_from_sizes(field, statistics.EXACT)


def _has_its_ratio(columns: CandidateColumns, field: Field) -> bool:
    return field.quantity in RATIO_OF and any(other.quantity == RATIO_OF[field.quantity] for other in columns.fields)


def _is_lone_bore(columns: CandidateColumns, field: Field) -> bool:
    """With no other length to make a ratio with, a diameter acts only through Re."""
    if field.quantity not in ("d", "Dh"):
        return False
    for other in columns.fields:
        is_size = other.is_numeric and other.meaning.role in (GEOMETRY, "") and other is not field
        is_ratio = other.meaning.ratio or other.quantity in RATIO_OF.values()
        is_alike = same_dimension(other.unit, field.unit) if field.unit else not other.unit
        if is_size and is_alike and not is_ratio and not _has_its_ratio(columns, other):
            return False
    return True


def _numbers_the_geometries(columns: CandidateColumns, field: Field) -> bool:
    """Whether a column is 1, 2, 3 and so on, for geometries that the other inputs already tell apart."""
    others = [other for other in columns.shapes if other is not field]
    if field.meaning.role or field.unit or not others or not statistics.counts_up(columns.values[field]):
        return False
    return columns.count([field]) == columns.count(others) == columns.count([*others, field])


def _idle(columns: CandidateColumns, role: str) -> Ruling:
    if columns.target is None:
        return _leave(role, "a fit takes it only if it explains the target")
    return _leave(UNUSED if role == FLOW else role, "it explains nothing that the inputs do not")


def _beside_the_others(columns: CandidateColumns, field: Field, unknown_count: int) -> Ruling:
    """Keep a column of numbers if it is no consequence of the inputs so far, and is not plainly idle."""
    meaning = columns.meaning(field)
    if len(columns.kept) > MAX_INPUTS:
        return _leave(meaning.role or UNUSED, "the columns before it are already more than a fit takes")
    if meaning.role == GEOMETRY:
        return _keep() if columns.explains(field) else _idle(columns, GEOMETRY)
    if not meaning.role and columns.is_setting(field) and (columns.target is None or columns.explains(field)):
        return _keep(GEOMETRY, "it takes a few values, each over a range of the flow")
    is_group = meaning.role == FLOW and not field.unit and not (meaning.entry and meaning.entry.unit)
    is_varied = is_group and columns.spread(field) > WIDE and not (field.quantity == "Pr" and columns.is_for_friction)
    if columns.share_explained(field) > (FOLLOWS_EXACTLY if is_varied else FOLLOWS):
        return _leave(meaning.role or RESULT, f"it follows from {', '.join(other.name for other in columns.kept)}")
    # In a designed experiment several things change from each row to the next, and a weak one is still an input.
    curves = columns.curves()
    is_designed = columns.sweep is None or curves is None or (not curves.any() and unknown_count > 1)
    is_free = not columns.has_Re if meaning.role else is_designed
    is_suspect = not is_designed and (len(columns.kept) > 1 or columns.spread(field) < SCATTER)
    if not meaning.role and is_suspect and columns.is_made_from_results(field):
        columns.sheet.warn(f"{field.written} seems computed from the target, and was left out. --inputs can add it.")
        return _leave(RESULT, "it seems computed from the target")
    if not meaning.role and columns.is_planned_in_full() and not statistics.was_set(columns.values[field]):
        if columns.explains(field):
            columns.sheet.warn(f"{field.written} seems to be an output, and was left out. --inputs can add it.")
        return _leave(RESULT, "the settings already fix every row, so it is an output")
    if is_varied or (is_free and columns.spread(field) > WIDE / 2):
        return _keep(meaning.role or GEOMETRY, meaning.reason or "it varies on its own")
    if columns.explains(field, along_curves=True):
        role = meaning.role or (FLOW if curves is not None and curves.any() else GEOMETRY)
        return _keep(role, "it explains part of the target")
    return _idle(columns, FLOW)


def _as_cases(columns: CandidateColumns, field: Field) -> Ruling:
    """Labels such as "Case" name geometries, and no mere repeats, if each has its own curve of the target."""
    labels = columns.values[field]
    is_curves = columns.sweep is not None and all(labels) and 1 < len(set(labels)) <= columns.row_count / 3
    if not is_curves or columns.count(columns.shapes) > 1 or not statistics.is_setting(labels, columns.sweep):
        return _leave()
    if columns.target is not None and not columns.explains(field):
        return _leave(LABEL, "its curves do not differ")
    if field.numbers.is_numeric or len(set(labels)) > MOST_LEVELS:
        columns.sheet.geometry_names.append(field)
        return _leave(LABEL, "it names the curves")
    return _keep(GEOMETRY, "its labels name curves that differ")


def _names_kinds(columns: CandidateColumns, field: Field) -> bool:
    """A nozzle that is "round" in several sizes is a kind of geometry, and no name of one."""
    geometries = columns.count([*columns.shapes, field])
    are_curves = columns.sweep is None or 3 * geometries <= columns.row_count  # and no size measured anew in each row
    return (
        are_curves and geometries >= 2 * columns.count([field]) and (columns.target is None or columns.explains(field))
    )


def _as_levels(columns: CandidateColumns, field: Field) -> Ruling:
    """The ruling on a column of text, which may be a categorical input."""
    labels, is_name = columns.values[field], field.is_of("geometry")
    count, shape_count = len(set(labels)), columns.count(columns.shapes)
    is_told_apart = columns.count([*columns.shapes, field]) == shape_count
    if field.is_of("point"):
        return _as_cases(columns, field)
    if is_name and (field.numbers.is_numeric or (shape_count > 1 and not _names_kinds(columns, field))):
        return _leave()
    if is_told_apart and count == shape_count > 1:
        columns.sheet.geometry_names.append(field)
        return _leave(LABEL, "it names geometries that the numbers already tell apart")
    if not all(labels) or not 2 <= count <= min(MOST_LEVELS, columns.row_count / 3):
        if all(labels) and not field.meaning.role and shape_count == 1 < count <= columns.row_count / 3:
            columns.sheet.geometry_names.append(field)
        reason = "it is constant" if count == 1 else "it is text, with gaps or too many levels for an input"
        return _leave() if is_name else _leave(LABEL, reason)
    if is_name or field.is_of("shape"):
        return _keep(GEOMETRY, "its labels are kinds of geometry")
    if columns.sweep is not None and statistics.splits_the_sweep(labels, columns.sweep):
        return _leave(LABEL, "each of its labels has its own stretch of the flow")
    if is_told_apart and columns.curves() is not None:
        return _leave(LABEL, "the numbers already tell its labels apart")
    if (columns.has_Re or is_told_apart) and not columns.explains(field):
        return _idle(columns, field.meaning.role or LABEL)
    return _keep(field.meaning.role or GEOMETRY, "its labels are the levels of an input")
