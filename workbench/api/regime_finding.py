"""`regimes`: where each tube's flow changes regime, by its own friction curve."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..data.families import find_family
from ..models.regimes.curves import Correlated, curve_of
from ..models.regimes.reading import Reading, read_curves
from ..physics import WIRE_COIL, Family, InputError
from ..report.regime_figures import MOST_PANELS, regime_figure
from ..runtime.rows import as_lists
from ..schema import Dataset, bind, quantity_named
from ..study import FitSpec, Study, make_spec
from ..study.regime_table import regime_row
from ..study.tube_curves import TubeCurve, shared_geometry, tube_curves
from ..tables.writing import csv_bytes, write_whole
from .fitting import Names, Pairs, Place
from .keywords import checks_keywords
from .reading import Table, open_study_table, wishes_of, with_defaults

TABLE_FILE, FIGURE_FILE = "regimes.csv", "regimes.png"
THINNEST_WIRE = 0.06  # over the diameter; lower ribs with a pitch are more likely a corrugated tube's


class Regimes(NamedTuple):
    rows: list[dict[str, Any]]
    curves: list[TubeCurve]
    readings: list[Reading]
    quantity: str  # what the curves plot
    units: dict[str, str]
    notes: list[str]
    warnings: list[str]

    def columns(self) -> dict[str, list[Any]]:
        """The rows as a table that `fit` can read, with units in the headers."""
        columns = {}
        for name in self.rows[0]:
            header = f"{name} [{self.units[name]}]" if self.units.get(name) else name
            columns[header] = [row[name] for row in self.rows]
        return columns


@checks_keywords
def regimes(
    data: Any,
    target: str,
    *,
    group: Names | None = None,
    family: Place | None = None,
    where: Pairs | None = None,
    define: Pairs | None = None,
    unit: Pairs | None = None,
    ignore: Names | None = None,
    leave_out: Sequence[int] | str | None = None,
    origin: str | None = None,
    friction: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    out: Place | None = None,
) -> pd.DataFrame:
    """Re_cl and Re_ct of each tube, with 90% intervals. A limit that its curve does not show is NaN.

    `data` is a DataFrame, a file or a curated data set's name, and `target` its column of friction factors or of
    pressure drops. The frame's `attrs` hold the "notes" and "warnings" about the whole table, and the "rows" as JSON.

    group: the column, or columns, that name each tube. Inferred if not given. "none" makes one curve of all rows.
    family: the tubes' family, whose curves help to read theirs and whose limits are set beside them. A table with a
        wire coil's p_d and e_d takes "wire-coil" unless this is "none".
    where: use only the rows with these values, as in {"fluid": "water"}.
    define: what the table lacks, as in {"d": "7mm"}, or a column's meaning, as in {"Re": "Reynolds"}.
    unit: units that the sheet lacks, as in {"dp": "mbar"}.
    ignore: columns to leave unused.
    leave_out: rows to leave out, by their numbers in the file.
    origin: "measured" (the default), "cfd" or "synthetic", for rows that do not say.
    friction: "darcy" or "fanning", for a column that is only called f. It moves no limit.
    sheet, encoding, decimal: the worksheet, the text's encoding and the decimal mark, where the guess is wrong.
    out: a folder for the table and a plot of the curves.
    """
    if friction is None and quantity_named(target) == "f":
        friction = "darcy"
    columns = {"target": target, "group": group, "define": define, "unit": unit, "ignore": ignore, "friction": friction}
    rows = {"where": where, "leave_out": leave_out, "origin": origin, "uncertainty": "none"}
    spec = make_spec({**columns, **rows, "sheet": sheet, "encoding": encoding, "decimal": decimal})
    found = _find_regimes(data, spec, family=None if family is None else str(family))
    notes = found.notes + (_save(found, Path(out), data) if out is not None else [])
    frame = pd.DataFrame(found.columns())
    frame = frame.astype({name: float for name in frame if name.startswith(("Re_cl", "Re_ct"))})
    frame.attrs = {"notes": notes, "warnings": found.warnings, "rows": found.rows}
    return frame


def _find_regimes(data: Any, spec: FitSpec, family: str | None) -> Regimes:
    table = open_study_table(Study("regimes", "", data, [spec]))
    # With no family, the tubes are told apart by all that the table says of them.
    dataset = _bound(table, spec, family="none")
    tubes, warnings = tube_curves(dataset, as_one=spec.group == ["none"])
    known, described = _family_rows(table, spec, family)
    geometries = [_family_geometry(tube, known, described) for tube in tubes]
    curves = []
    for tube, geometry in zip(tubes, geometries, strict=True):
        correlation = None
        if known and geometry is not None and "f_darcy" in known.outputs:
            correlation = Correlated(known, "f_darcy", geometry)
        curves.append(curve_of(tube.Re, tube.friction, correlation))
    readings = read_curves(curves)
    rows = []
    for tube, reading, geometry in zip(tubes, readings, geometries, strict=True):
        rows.append(regime_row(tube, reading, known, geometry))
    notes = [note for note in dataset.notes if "--inputs" not in note]  # nothing here is predicted from them
    if known and family is None:
        notes.append("The table has p_d and e_d, so its tubes are read as wire coils. --family none stops that.")
    # Tubes may differ in what is known of them, and every row gets every key.
    keys = list(dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row))
    return Regimes(
        rows=[{key: row.get(key) for key in keys} for row in rows],
        curves=tubes,
        readings=readings,
        quantity=f"{spec.target} / Re²" if dataset.target and dataset.target.quantity == "dp" else spec.target,
        units={entry.name: entry.unit for part in (described, dataset) if part for entry in part.inputs},
        notes=notes,
        warnings=[*dataset.warnings, *warnings],
    )


def default_folder(data: str) -> Path:
    stem = re.sub(r"[^\w.-]+", "-", Path(data).stem[:60]).strip("-.")
    return Path("results") / f"{stem}-regimes"


def _save(found: Regimes, folder: Path, data: Any) -> list[str]:
    """Write the table and the plot, and return any note about them."""
    table = folder / TABLE_FILE
    if isinstance(data, str | PathLike) and Path(data).is_file() and table.is_file() and table.samefile(data):
        raise InputError(f"--out would replace the input, {data}. Choose another folder.")
    files = regime_figure(found.curves, found.readings, found.rows, found.quantity)
    for name, content in {TABLE_FILE: csv_bytes(as_lists(found.columns())), **files}.items():
        write_whole(folder / name, content)
    if len(found.curves) > MOST_PANELS:
        return [f"The plot shows the first {MOST_PANELS} of {len(found.curves)} curves. Choose others with --where."]
    return []


def _bound(table: Table, spec: FitSpec, family: str) -> Dataset:
    return bind(table, wishes_of(with_defaults(spec.model_copy(update={"family": family}), table.defaults)))


def _family_rows(table: Table, spec: FitSpec, name: str | None) -> tuple[Family | None, Dataset | None]:
    """The family whose limits to compare with, and the rows with its inputs. Unasked, only wire coils are."""
    if name == "none":
        return None, None
    if name is not None:
        family = find_family(name)
        if not family.has_regimes:
            raise InputError(f"--family: {family.limits_note}, so there is nothing to compare with.")
        return family, _bound(table, spec, family=str(name))
    try:
        dataset = _bound(table, spec, family=WIRE_COIL.name)
    except InputError:
        return None, None
    e_d = next(entry.values for entry in dataset.inputs if entry.name == "e_d")
    are_wires = np.sum(e_d > THINNEST_WIRE) > np.sum(e_d > 0) / 2
    return (WIRE_COIL, dataset) if are_wires else (None, None)


def _family_geometry(curve: TubeCurve, family: Family | None, described: Dataset | None) -> dict[str, float] | None:
    """The family's geometry inputs for one tube. None if it lacks them, as a smooth tube among coils does."""
    if family is None or described is None:
        return None
    shared = shared_geometry(described, np.flatnonzero(np.isin(described.rows, curve.rows)))
    geometry = {name: float(shared.get(name, np.nan)) for name in family.geometry}
    if not all(value > 0 or (value == 0 and family.may_be_zero(name)) for name, value in geometry.items()):
        return None
    return None if any(flag.rows for flag in family.impossible(geometry)) else geometry
