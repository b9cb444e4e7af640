"""Rows in from a command line, and rows out as JSON."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..physics import InputError
from .units import convert, split_quantity

MAX_SWEPT_ROWS = 1_000_000


def split_assignments(words: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, _, value = word.rpartition("=")
        if not name.strip() or not value.strip():
            raise InputError(f"'{word}' must be written NAME=VALUE, with no spaces around the =.")
        if name.strip() in found:
            raise InputError(f"{name.strip()} is given twice.")
        found[name.strip()] = value.strip()
    return found


def parse_assignments(words: Sequence[str]) -> dict[str, Any]:
    """NAME=VALUE, NAME=A,B,C or NAME=LOW:HIGH:COUNT[:log]. Several lists give every combination."""
    values = {name: _values(name, text) for name, text in split_assignments(words).items()}
    lists = [name for name in values if len(values[name]) > 1]
    if math.prod(len(values[name]) for name in lists) > MAX_SWEPT_ROWS:
        raise InputError(f"The sweeps of {', '.join(lists)} make more than {MAX_SWEPT_ROWS:,} rows.")
    grids = np.meshgrid(*(values[name] for name in lists), indexing="ij")
    swept = {name: grid.ravel() for name, grid in zip(lists, grids, strict=True)}
    return {name: swept.get(name, column[0]) for name, column in values.items()}


def _values(name: str, text: str) -> np.ndarray:
    if ":" not in text:
        return np.array(text.split(","))
    parts = text.removesuffix(":log").split(":")
    ends = [split_quantity(part) for part in parts[:2]]
    if len(parts) != 3 or not (parts[2].isascii() and parts[2].isdigit()) or not ends[0] or not ends[1]:
        raise InputError(f"{name}={text} is not a sweep. Write LOW:HIGH:COUNT, as in Re=100:6000:50.")
    unit, count = ends[1][1] or ends[0][1], int(parts[2][:12])
    low, high = convert(ends[0][0], ends[0][1], unit, name), ends[1][0]
    if not 2 <= count <= MAX_SWEPT_ROWS:
        raise InputError(f"The sweep of {name} needs a count from 2 to {MAX_SWEPT_ROWS:,}.")
    if not -np.inf < low < high < np.inf or (text.endswith(":log") and low <= 0):
        raise InputError(f"The sweep of {name} must go from low to high, and be positive if it is in logarithms.")
    points = np.geomspace(low, high, count) if text.endswith(":log") else np.linspace(low, high, count)
    return np.array([f"{point!r}{unit}" for point in points.tolist()]) if unit else points


def as_lists(columns: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Plain lists, with None for a missing number."""
    lists = {
        name: values if isinstance(values, list) else np.ravel(values).tolist() for name, values in columns.items()
    }
    return {
        name: [None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in cells]
        for name, cells in lists.items()
    }


def to_records(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*as_lists(columns).values(), strict=True)]
