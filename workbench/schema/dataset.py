"""A data set: a table after every decision about it has been made."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..formula import Expr
from ..tables.cells import is_missing
from .geometries import Geometries, find_geometries
from .glossary import GEOMETRY


class Variable(NamedTuple):
    name: str
    values: np.ndarray  # numbers with NaN, or labels with "", where missing
    unit: str = ""
    role: str = GEOMETRY
    quantity: str | None = None  # its name in the glossary
    default: float | None = None  # set where the table has no such column and this value was assumed
    aliases: tuple[str, ...] = ()
    is_size: bool = False  # its header says that it describes the geometry
    column: str = ""  # what the data set calls the column that it came from
    cues: frozenset[str] = frozenset()  # what a reading's header says of it, such as "gauge" or "outer"

    def take(self, rows: np.ndarray) -> "Variable":
        return self._replace(values=self.values[rows])

    @property
    def is_missing(self) -> np.ndarray:
        return self.values == "" if self.values.dtype == object else ~np.isfinite(self.values)


class Decision(NamedTuple):
    """What one column was taken to be, and why."""

    header: str
    name: str
    unit: str
    role: str
    reason: str


class Described(NamedTuple):
    """A column of the table, or a constant stated with it."""

    decision: Decision
    values: np.ndarray
    cells: np.ndarray  # as they were typed
    fault: str  # why they cannot be read as numbers, if they cannot
    own_header: str  # with the unit, wherever that stood
    tidy_header: str
    key: str  # the text that selects this column and no other
    quantity: str | None  # its name in the glossary
    is_used: bool
    is_constant: bool

    def as_read(self) -> list[Any]:
        """The values, with any text among numbers as it was typed."""
        if self.fault:
            return self.cells.tolist()
        if self.values.dtype == object:
            return self.values.tolist()
        pairs = zip(self.values.tolist(), self.cells, strict=True)
        return [cell if math.isnan(value) and not is_missing(cell) else value for value, cell in pairs]


@dataclass(frozen=True)
class Dataset:
    source: str
    rows: np.ndarray  # their numbers in the file
    origins: np.ndarray
    columns: Sequence[Described]
    inputs: Sequence[Variable] = ()
    target: Variable | None = None
    uncertainty: Variable | None = None  # of the target, in its unit
    groups: Sequence[Variable] = ()  # the user's own names for the geometries
    hints: Sequence[Variable] = ()  # other columns that name or size a geometry
    names: Variable | None = None  # of the rows
    readings: Mapping[str, Variable] = field(default_factory=dict)  # of a lab sheet, in SI units
    errors: Mapping[str, Variable] = field(default_factory=dict)  # of the readings, in SI units too
    title_cues: frozenset[str] = frozenset()  # what the text around a lab sheet's table says of the rig
    form: Expr | None = None
    prior_formula: Expr | None = None
    known_geometry: tuple[str, ...] = ()  # the inputs that a family says are its geometry
    screened: tuple[str, ...] = ()  # columns that were tested against the target on all rows, which no score covers
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def decisions(self) -> list[dict[str, str]]:
        return [column.decision._asdict() for column in self.columns if not column.is_constant]

    @property
    def flow(self) -> tuple[str, ...]:
        """The inputs that say how a tube is run, and not how it is built."""
        return tuple(entry.name for entry in self.inputs if entry.role != GEOMETRY)

    @cached_property
    def geometries(self) -> Geometries:
        """Each row's geometry. No input may be missing: `take` the complete rows first."""
        real = self.origins != "synthetic"
        return find_geometries(
            {entry.name: entry.values for entry in self.inputs},
            real=real if real.any() else ~real,
            flow=sorted(self.flow, key=lambda name: not self._is_Re(name)),
            has_Re=any(map(self._is_Re, self.flow)),
            given={entry.name: entry.values for entry in self.groups},
            hints={entry.name: entry.values for entry in self.hints},
            geometric=self.known_geometry,
            sizes=[entry.name for entry in self.inputs if entry.is_size],
        )

    def _is_Re(self, name: str) -> bool:
        return any(entry.name == name and entry.quantity == "Re" for entry in self.inputs)

    def take(self, rows: np.ndarray) -> "Dataset":
        return replace(
            self,
            rows=self.rows[rows],
            origins=self.origins[rows],
            columns=[column._replace(values=column.values[rows], cells=column.cells[rows]) for column in self.columns],
            inputs=[entry.take(rows) for entry in self.inputs],
            target=self.target and self.target.take(rows),
            uncertainty=self.uncertainty and self.uncertainty.take(rows),
            groups=[entry.take(rows) for entry in self.groups],
            hints=[entry.take(rows) for entry in self.hints],
            names=self.names and self.names.take(rows),
            readings={name: entry.take(rows) for name, entry in self.readings.items()},
            errors={name: entry.take(rows) for name, entry in self.errors.items()},
        )
