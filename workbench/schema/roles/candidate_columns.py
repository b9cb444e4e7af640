"""The columns that could be inputs, seen together: which is swept, which rows form curves, and what explains what."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ..geometries import codes_of
from ..glossary import FLOW, FRICTION_FACTORS, GEOMETRY, RESULT
from ..naming.columns import Field
from ..naming.identify import Meaning
from ..sheet import Sheet
from . import statistics

WIDE = 0.1  # a column whose range is a larger share of its size was varied on purpose
COLDEST = 10.0  # a bare T that stays below this is a thickness, and no temperature
ROUGHLY = 0.03  # the share of its variance that a rounded count or a solver's output may keep from a product of powers
IN_STEP = 0.9  # the correlation of thermocouples along one wall
BARE_RATES = ("V", "Q", "q", "w", "W")  # with no unit, these may be other things
SWEPT = ("Re", "mass_flow", "volume_flow", "velocity", "mass_flux", "flow_rate", "flow_group")


def _is_rate(meaning: Meaning) -> bool:
    return meaning.role == FLOW and (meaning.entry is None or meaning.entry.name in SWEPT)


class CandidateColumns:
    """It looks at the `rows` that will be fitted. `kept` holds the inputs so far."""

    def __init__(self, sheet: Sheet, rows: np.ndarray, taken: Collection[Field], target: np.ndarray | None) -> None:
        self.sheet = sheet
        self.fields = [field for field in sheet.columns if field not in taken]
        self.kept: list[Field] = []
        self.sweep_field = self._find_sweep(rows)
        if self.sweep_field:
            rows = rows & np.isfinite(sheet.values(self.sweep_field))
        self.row_count = int(rows.sum())
        self.values = {field: sheet.values(field)[rows] for field in self.fields}
        self.sweep = self.values[self.sweep_field] if self.sweep_field else None
        self.target = None if target is None else target[rows]
        self.has_Re = self.sweep_field is not None and self.sweep_field.quantity == "Re"
        self.is_for_heat = any(field.quantity in ("h", "Nu", "j", "Nu_ratio") for field in taken)
        self.is_for_friction = any(field.quantity in (*FRICTION_FACTORS, "f_ratio") for field in taken)

    def _find_sweep(self, rows: np.ndarray) -> Field | None:
        """The flow that changes along a curve: Re, or else the first rate that varies, or the setting behind that."""
        reynolds = [field for field in self.sheet.candidates("Re") if field in self.fields and field.quantity == "Re"]
        if reynolds:
            return self.sheet.only(reynolds, "Re")
        values = {field: self.sheet.values(field)[rows] for field in self.fields if field.is_numeric}
        varied = [field for field in values if statistics.spread(values[field]) > WIDE]
        rates = [field for field in varied if _is_rate(field.meaning)]
        if not rates or statistics.was_set(values[rates[0]]):
            return rates[0] if rates else None
        # A solver reports a mass flow that follows from the velocity that was set and from the sizes.
        settings = [field for field in varied if statistics.was_set(values[field])]
        for field in settings:
            may_be_rate = field in rates or (not field.unit and field.written in BARE_RATES)
            others = [values[other] for other in settings if other is not field]
            follows = statistics.is_product_of(values[rates[0]], [values[field], *others], ROUGHLY, spare=3)
            if may_be_rate and follows and not statistics.is_product_of(values[rates[0]], others, ROUGHLY, spare=3):
                self.sheet.decide(field, FLOW, f"it was set, and {rates[0].written} follows from it")
                return field
        return rates[0]

    def spread(self, field: Field) -> float:
        return statistics.spread(self.values[field])

    def meaning(self, field: Field) -> Meaning:
        """A loose match gives way to the values: an h that stays put along each curve is a size."""
        meaning, values = field.meaning, self.values[field]
        if not field.is_numeric or field is self.sweep_field or self.sweep is None:
            return meaning
        if field.header == "T" and not field.unit and np.nanmax(values, initial=0) < COLDEST:
            return Meaning()
        if not meaning.is_loose or meaning.role == GEOMETRY:
            return meaning
        is_vague = meaning.entry is not None and meaning.entry.in_Re
        is_size = self.spread(field) > 0 and self.is_setting(field)
        if field.header in ("h", "t") and self.spread(field) > WIDE:  # one size for each design
            is_size = is_size or not statistics.is_tied_to(values, [self.sweep, np.arange(1.0, self.row_count + 1)])
        return Meaning() if is_size or is_vague else meaning

    def is_setting(self, field: Field) -> bool:
        return statistics.is_setting(np.nan_to_num(self.values[field]), self.sweep)

    def is_orderly(self, field: Field) -> bool:
        """A coarse reading repeats by chance too, but it cuts the curves to pieces."""
        pieces = self.count([*self.shapes, field])
        return self.sweep is None or statistics.is_orderly(np.nan_to_num(self.values[field]), self.sweep, pieces)

    @property
    def shapes(self) -> list[Field]:
        """The inputs so far that describe the geometry."""
        return [field for field in self.kept if self.sheet.decision(field).role == GEOMETRY]

    def codes(self, fields: Sequence[Field]) -> np.ndarray:
        columns = [self.values[field] for field in fields]
        return codes_of([x if x.dtype == object else np.nan_to_num(x) for x in columns], self.row_count)

    def count(self, fields: Sequence[Field]) -> int:
        """How many combinations of values these columns have."""
        return int(self.codes(fields).max()) + 1

    def curves(self) -> np.ndarray | None:
        """Each row's curve, or None where nearly every row has a geometry of its own."""
        names = [field for field in self.fields if field.is_of("geometry")]
        for fields in (self.shapes + names, self.shapes):
            if 2 * self.count(fields) <= self.row_count:
                return self.codes(fields)
        return None

    def _others(self) -> list[np.ndarray]:
        return [self.values[field] for field in self.kept if field is not self.sweep_field]

    def share_explained(self, field: Field) -> float:
        """How much of the column follows from the inputs so far."""
        curves = None if self.sweep is None else self.curves()
        return statistics.share_explained(self.values[field], self.sweep, self._others(), curves) if self.kept else 0.0

    def follows_from_sizes(self, field: Field, within: float) -> bool:
        """Whether the other sizes fix this one, judged on one row of each geometry."""
        others = [other for other in self.shapes if other is not field and other.is_numeric]
        firsts = np.unique(self.codes([field, *others]), return_index=True)[1]
        sizes = [self.values[other][firsts] for other in others if self.spread(other)]
        return bool(sizes) and statistics.is_product_of(self.values[field][firsts], sizes, within, spare=3)

    def is_one_of_a_row_of_sensors(self, field: Field) -> bool:
        """Whether it is read like T2 among T1 to T4: named alike but for a number, and rising and falling with them."""
        stem = re.sub(r"\d+", "#", field.written)
        alike = [other for other in self.fields if re.sub(r"\d+", "#", other.written) == stem and other is not field]
        others = [self.values[other] for other in alike if other.is_numeric and other.written != field.written]
        is_read = not statistics.was_set(self.values[field])
        return bool(others) and is_read and statistics.is_tied_to(self.values[field], others, IN_STEP)

    def is_planned_in_full(self) -> bool:
        """Whether the inputs so far were all set, and already tell every row from every other."""
        are_set = all(statistics.was_set(self.values[field]) for field in self.kept if self.spread(field))
        return len(self.kept) > 1 and are_set and self.count(self.kept) == self.row_count

    def is_made_from_results(self, field: Field) -> bool:
        """Whether the column is, to its rounding, a product of powers of the target, other results and the inputs."""
        results = [other for other in self.fields if other.meaning.role == RESULT and other.is_numeric]
        columns = [self.values[other] for other in [*results, *self.kept] if other is not field and other.is_numeric]
        columns = [values for values in columns if np.isfinite(values).all()]
        return self.target is not None and statistics.is_product_of(self.values[field], [self.target, *columns])

    def explains(self, field: Field, *, along_curves: bool = False) -> bool:
        """Whether the column explains some of the target that the inputs so far do not."""
        if self.target is not None and field not in self.sheet.screened:
            self.sheet.screened.append(field)
        curves = self.curves() if along_curves and self.sweep is not None else None
        return self.target is not None and statistics.explains(
            self.values[field], self.target, self.sweep, self._others(), curves
        )
