"""The columns that come from the sheet itself: its labels and dimensions, and the ratios that families take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..physics import FAMILIES
from ..schema import Dataset
from ..schema.glossary import GEOMETRY
from .readings import Readings, Results
from .run import Run
from .uncertainty import Contributions

OF_A_TAPE, OF_A_COILED_TUBE = ("twist_ratio", "thickness_ratio"), ("curvature", "gamma")
DERIVED_EVEN_IF_GIVEN = ("p_d", "e_d", "ks_d")
KEPT_READINGS = ("x_d", "x_L", "arrangement", "wall_material", "fluid")  # where they are columns


def ratios(run: Run, dataset: Dataset) -> Results:
    """Each family's ratios whose dimensions the sheet has, and x/d at a station."""
    x = run.x
    if run.duct is None:
        return {}
    sizes = {name: x[name] for name in ("p", "e", "ks", "delta", "D") if name in x} | {"d": run.diameter}
    given = {column.quantity for column in dataset.columns}
    is_tape = "delta" in x or x.says("p", "tape") or "tape" in x.title_cues
    is_coiled = x.says("D", "coil") or ("D" in x and "coil" in x.title_cues)
    found = {}
    for family in FAMILIES.values():
        for name, ways in family.ratios.items():
            is_wanted = is_tape if name in OF_A_TAPE else is_coiled if name in OF_A_COILED_TUBE else True
            way = next((way for way in ways if way.top in sizes and way.bottom in sizes), None)
            if way and is_wanted and (name not in given or name in DERIVED_EVEN_IF_GIVEN):
                found[name] = way.factor * sizes[way.top] / sizes[way.bottom]
    if run.position is not None and "x" in x and x.says("x", "column"):
        found["x_d"] = x["x"] / run.diameter
    return found


def carried_columns(dataset: Dataset, results: Results) -> dict[str, NDArray[Any]]:
    """The sheet's dimensions, and its columns that the reduction has no use for."""
    carried = {}
    for column in dataset.columns:
        header, name, _, role, _ = column.decision
        is_dimension = role == GEOMETRY and not (column.is_constant and name in results)
        is_label = not column.is_constant and (not column.is_used or name in KEPT_READINGS)
        is_overridden = column.is_constant and not column.is_used and name in dataset.readings
        if (is_dimension or is_label) and not is_overridden and name != "origin" and header != "note":
            is_taken = name in results or column.own_header in results
            header = f"{column.own_header} (given)" if is_taken else column.own_header
            carried[header] = np.array(column.as_read(), dtype=object)
    return carried


def tube_labels(dataset: Dataset) -> np.ndarray:
    """Each row's tube as the sheet names it, or "" if it names none."""
    names = [hint.values for hint in dataset.hints if hint.values.dtype == object]
    return np.array(
        [" ".join(parts).strip() for parts in zip(*names, strict=True)] or [""] * len(dataset), dtype=object
    )


def tube_keys(dataset: Dataset, x: Readings) -> np.ndarray:
    """A text that tells each row's tube from the others: its name, and the sizes that change."""
    parts = [[str(label) for label in tube_labels(dataset)]]
    sizes = {hint.name: hint.values for hint in dataset.hints if hint.values.dtype != object}
    sizes |= {name: x.values[name] for name in ("d", "p", "e", "delta", "width", "height") if name in x}
    for name, values in sizes.items():
        texts = [f"{name} = {value:.2g}" if value > 0 else "" for value in values]
        if len(set(zip(parts[0], texts, strict=True))) > len(set(parts[0])):
            parts.append(texts)
    return np.array([", ".join(filter(None, row)) for row in zip(*parts, strict=True)], dtype=object)


def merge_repeats(
    dataset: Dataset, x: Readings, results: Results, contributions: Contributions
) -> tuple[np.ndarray, Results, Contributions]:
    """The first row of each point, and the means of its repeats. Their scatter becomes one more contribution.

    Points are often numbered afresh for each tube and each station, and those are no repeats of each other.
    """
    assert dataset.names is not None
    stations = [x.values[name] for name in ("x", "x_d", "x_L") if name in x]
    keys = zip(dataset.names.values, tube_keys(dataset, x), *stations, strict=True)
    texts = [repr(key) if key[0] else str(row) for row, key in enumerate(keys)]
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    point = np.array([numbers[text] for text in texts])
    means, merged = {}, {}
    for name, values in results.items():
        is_known = np.isfinite(values)
        count = np.bincount(point, is_known)
        means[name] = np.bincount(point, np.where(is_known, values, 0)) / count
        departures = np.where(is_known, values / means[name][point] - 1, 0)
        merged[name] = {"repeats": np.sqrt(np.bincount(point, departures**2) / np.maximum(count - 1, 1))}
        for instrument, change in contributions.get(name, {}).items():
            size = np.sqrt(np.bincount(point, np.where(is_known, change * (1 + departures), 0) ** 2) / count)
            merged[name][instrument] = np.nan_to_num(np.copysign(size, np.bincount(point, change)))
    return np.unique(point, return_index=True)[1], means, merged
