"""The columns that could be inputs, seen together: which is swept, which rows form curves, and what explains what."""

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
SWEPT = ("Re", "mass_flow", "volume_flow", "velocity", "mass_flux", "flow_rate", "flow_group")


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
        self.is_for_friction = any(field.quantity in (*FRICTION_FACTORS, "f_ratio") for field in taken)

    def _find_sweep(self, rows: np.ndarray) -> Field | None:
        """The flow that changes along a curve: Re, or else the first rate or group that varies."""
        reynolds = [field for field in self.sheet.candidates("Re") if field in self.fields and field.quantity == "Re"]
        if reynolds:
            return self.sheet.only(reynolds, "Re")
        for field in self.fields:
            entry = field.meaning.entry
            is_rate = field.meaning.role == FLOW and field.is_numeric and (entry is None or entry.name in SWEPT)
            if is_rate and statistics.spread(self.sheet.values(field)[rows]) > WIDE:
                return field
        return None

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
