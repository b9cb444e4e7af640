"""A sheet's readings in SI units, what a reduction may lack, and what it has to say."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from ..physics import InputError
from ..schema import DEFINE_HINT, Dataset
from ..schema.readings import READINGS
from ..tables.grid import list_rows

Results = dict[str, np.ndarray]


class Readings:
    """An array for each reading. It remembers which were asked for, so that none is left unused in silence."""

    def __init__(self, dataset: Dataset) -> None:
        self.values = {name: entry.values.copy() for name, entry in dataset.readings.items()}
        self.headers = {name: entry.column for name, entry in dataset.readings.items()}
        self.cues = {name: entry.cues for name, entry in dataset.readings.items()}
        self.title_cues = dataset.title_cues
        self.rows = len(dataset)
        self.used = set[str]()

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def __getitem__(self, name: str) -> np.ndarray:
        self.used.add(name)
        return self.values[name]

    def get(self, name: str) -> np.ndarray | None:
        return self[name] if name in self.values else None

    def has(self, *names: str) -> bool:
        return all(name in self for name in names)

    def first(self, *names: str) -> str | None:
        """The first of these readings that the sheet has."""
        return next((name for name in names if name in self), None)

    def says(self, name: str, cue: str) -> bool:
        """Whether a reading's header has a cue, such as "gauge"."""
        return cue in self.cues.get(name, ())

    def set(self, name: str, values: np.ndarray, header: str, cue: str = "defined") -> None:
        self.values[name], self.headers[name], self.cues[name] = values, header, frozenset({cue})

    def changed(self, values: Mapping[str, np.ndarray]) -> "Readings":
        other = copy(self)
        other.values = {**self.values, **values}
        return other


class Need(NamedTuple):
    """Something that a reduction cannot do without. Any one of `names` supplies it."""

    title: str
    names: tuple[str, ...]
    unit: str


def need(title: str, *names: str) -> Need:
    return Need(title, names, READINGS[names[0]].unit)


class MissingReadings(InputError):
    """The sheet lacks what `missing` lists."""

    def __init__(self, message: str, missing: Sequence[Need] = ()) -> None:
        super().__init__(message)
        self.missing = list(missing)


def refuse_if_missing(needs: Sequence[Need], source: str, hint: str = "") -> None:
    if needs:
        needs = list(dict.fromkeys(needs))
        lacking = "; and ".join(entry.title for entry in needs)
        raise MissingReadings(f"{source} lacks {lacking}. {DEFINE_HINT}{hint}", needs)


class Log:
    """Notes and warnings about the sheet, and the faults of each row."""

    def __init__(self, row_numbers: np.ndarray) -> None:
        self.row_numbers = row_numbers
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.faults = [""] * len(row_numbers)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def fault(self, rows: np.ndarray, text: str) -> None:
        for row in np.flatnonzero(rows):
            self.faults[row] = f"{self.faults[row]}; {text}" if self.faults[row] else text

    def listed(self, rows: np.ndarray) -> str:
        """Such as "rows 4 and 7"."""
        return "every row" if rows.all() and len(rows) > 1 else list_rows(self.row_numbers[rows])


def typical(values: np.ndarray) -> float:
    """The median of the values that are known, or NaN."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan


def largest(values: np.ndarray) -> float:
    """The largest size among the values that are known, or 0."""
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))
