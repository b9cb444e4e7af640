"""The functions that make data: `reduce`, `synth` and `gci`."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..data.catalogue import open_table
from ..data.fluids import ATMOSPHERE
from ..data.quantities import as_ratios, read_number, read_range
from ..data.synthetic import find_source, synthesize
from ..lab.gci import grid_convergence
from ..lab.reduction import READINGS, reduce_readings
from ..physics import Family, InputError
from ..runtime.inputs import ratios_for
from ..runtime.rows import split_assignments
from ..schema import Wishes, bind

Pairs = Mapping[str, Any] | Sequence[str] | str | None  # a dict, or text as on the command line: "a=1,b=2"


class Reduced(NamedTuple):
    columns: dict[str, list[Any]]
    notes: list[str]
    warnings: list[str]


def _as_dict(pairs: Pairs) -> dict[str, Any]:
    if pairs is None or isinstance(pairs, Mapping):
        return dict(pairs or {})
    texts = [pairs] if isinstance(pairs, str) else pairs
    return split_assignments([part for text in texts for part in str(text).split(",") if part.strip()])


def _as_texts(pairs: Pairs) -> dict[str, str]:
    return {name: str(value) for name, value in _as_dict(pairs).items()}


def reduce(data: Any, **options: Any) -> pd.DataFrame:
    """Re, Pr, friction factors and Nu for each row of a lab sheet, which is a file or a DataFrame.

    `options` are those of `workbench reduce`: fluid, pressure, error, repeats, unit, sheet, encoding and decimal.
    What the sheet lacks goes in `define`, or is a keyword, as in d="7mm". The frame's `attrs` hold the "notes" and
    "warnings" about the whole sheet.
    """
    constants = {name: options.pop(name) for name in READINGS if name in options and name != "fluid"}
    options["define"] = _as_dict(options.get("define")) | constants
    options["error"] = _as_dict(options.get("error")) | _as_dict(options.pop("errors", None))
    known = ("define", "fluid", "pressure", "error", "repeats", "unit", "sheet", "encoding", "decimal")
    if strange := [name for name in options if name not in known]:
        raise InputError(f"reduce has no option {strange[0]}. It takes {', '.join(known)}, and quantities such as d.")
    reduced = reduce_sheet(data, **options)
    frame = pd.DataFrame(reduced.columns)
    if isinstance(data, pd.DataFrame) and len(data) == len(frame):
        frame.index = data.index
    frame.attrs = {"notes": reduced.notes, "warnings": reduced.warnings}
    return frame


def reduce_sheet(
    data: Any,
    *,
    define: Pairs = None,
    fluid: str | None = None,
    pressure: str | float = ATMOSPHERE,
    error: Pairs = None,
    repeats: str | None = None,
    unit: Pairs = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Reduced:
    pascals = read_number("--pressure", pressure, "Pa")
    wishes = Wishes(
        define=_as_texts(define), unit=_as_texts(unit), readings=READINGS, errors=_as_texts(error), repeats=repeats
    )
    dataset = bind(open_table(data, sheet, encoding, decimal), wishes)
    reduction = reduce_readings(dataset, fluid=fluid, pressure=pascals, merges_repeats=bool(repeats))
    return Reduced(reduction.columns, [*dataset.notes, *reduction.notes], [*dataset.warnings, *reduction.warnings])


def synth(
    source: str | PathLike[str],
    *,
    rows: int = 200,
    curves: int | None = None,
    noise: float | None = None,
    seed: int = 0,
    **limits: Any,
) -> pd.DataFrame:
    """Synthetic rows from a family or one correlation. `noise` is a standard deviation in percent.

    `limits` are ranges or single values of the inputs, as in Re=(100, 5000), Re="100:5000" or Pr=7.
    """
    return pd.DataFrame(synthetic_columns(source, limits, rows=rows, curves=curves, noise=noise, seed=seed))


def synthetic_columns(
    source: str | PathLike[str], limits: Pairs, *, rows: int, curves: int | None, noise: float | None, seed: int
) -> dict[str, list[Any]]:
    for name, value in {"rows": rows, "curves": curves or 0, "seed": seed}.items():
        if not isinstance(value, int | np.integer):
            raise InputError(f"--{name} takes a whole number, not {value!r}.")
    found = find_source(str(source))
    family = found if isinstance(found, Family) else None
    given = as_ratios(_as_dict(limits), ratios_for(family))
    ranges = {
        name: read_range(name, text, family.units.get(name, "") if family else "") for name, text in given.items()
    }
    scatter = None if noise is None else read_number("--noise", noise, "") / 100
    return synthesize(str(source), rows=rows, curves=curves, seed=seed, noise=scatter, limits=ranges)


def gci(cells: Any, values: Any, *, dimensions: int = 3, safety: float = 1.25) -> dict[str, Any]:
    """The apparent order, the extrapolated value and the fine grid's convergence index, from three grids."""
    return grid_convergence(
        _numbers("--cells", cells), _numbers("--values", values), dimensions, read_number("--safety", safety, "")
    )


def _numbers(name: str, given: Any) -> list[float]:
    try:
        return [float(part) for part in (given.split(",") if isinstance(given, str) else given)]
    except (TypeError, ValueError):
        raise InputError(f"{name} takes numbers separated by ',', not '{given}'.") from None
