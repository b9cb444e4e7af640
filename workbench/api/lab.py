"""The functions that make data: `reduce`, `synth` and `gci`."""

from collections.abc import Sequence
from inspect import signature
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ..data.quantities import as_ratios, read_number, read_range
from ..data.synthetic import find_source, synthesize
from ..lab.gci import grid_convergence
from ..physics import Family, InputError, unknown
from ..runtime.inputs import ratios_for
from ..schema.readings import READINGS
from .reducing import OTHER_NAMES, Pairs, as_dict, reduce_sheet

__all__ = ["gci", "reduce", "reduce_sheet", "synth", "synthetic_columns"]


def reduce(
    data: Any,
    *,
    define: Pairs = None,
    fluid: str | None = None,
    pressure: str | float | None = None,
    rig: str | None = None,
    heat: str | None = None,
    wilson: bool = False,
    exponent: float | None = None,
    plot: str | PathLike[str] | None = None,
    error: Pairs = None,
    repeats: str | None = None,
    unit: Pairs = None,
    ignore: str | Sequence[str] | None = None,
    leave_out: str | Sequence[int] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **readings: Any,
) -> pd.DataFrame:
    """Re, Pr, friction factors, the heat balance and Nu for each row of a lab sheet.

    The frame's `attrs` hold the "notes" and "warnings" about the whole sheet, the "rig" that was taken, the
    uncertainty "budget", and the "wilson" plot's constants.

    Args:
        data: A file, a DataFrame or a dict of columns.
        define: What the sheet lacks or calls otherwise, as in {"d": "7mm", "T_wall": ["T2", "T3"]}.
        fluid: Such as "air", "ethylene-glycol-30" or "Therminol 66". By default the sheet's, or else water.
        pressure: The fluid's, such as "6bar" or "5barg"; a bare number is in Pa. By default the sheet's, or 1 atm.
        rig: "friction", "flux", "wall", "double-pipe", "counterflow" or "parallel-flow". By default the sheet shows.
        heat: Take the heat from the "fluid"'s rise, the "heater" or their "mean". By default, what reached the fluid.
        wilson: Find the tube's Nu from UA by a Wilson plot.
        exponent: Fix the Wilson plot's exponent of Re. By default it is fitted.
        plot: Draw the Wilson plot in this .png, .svg or .pdf file.
        error: The instruments' standard errors, as in {"dp": "1%", "temperatures": "0.1K"}.
            `errors` is another name for it.
        repeats: Average the rows of one tube that share this column's value.
        unit: Units that the sheet lacks, as in {"dp": "mbar"}.
        ignore: Columns to leave unused.
        leave_out: Rows to leave out, by their numbers in the file.
        sheet: The worksheet of a workbook.
        encoding: The file's encoding, where it cannot be guessed.
        decimal: The file's decimal mark, where it cannot be guessed.
        readings: Entries of `define` as keywords, as in d="7mm".
    """
    errors = as_dict(error) | as_dict(readings.pop("errors", None))
    for name in readings:
        if name not in (*READINGS, *OTHER_NAMES):
            raise InputError(f"reduce: {unknown('key', name, [*signature(reduce).parameters][:-1] + [*READINGS])}")
    reduction = reduce_sheet(
        data,
        define=as_dict(define) | readings,
        fluid=fluid,
        pressure=pressure,
        rig=rig,
        heat=heat,
        wilson=wilson,
        exponent=exponent,
        plot=plot,
        error=errors,
        repeats=repeats,
        unit=unit,
        ignore=ignore,
        leave_out=leave_out,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    frame = pd.DataFrame(reduction.columns)
    if isinstance(data, pd.DataFrame) and len(data) == len(frame):
        frame.index = data.index
    frame.attrs = {
        "notes": reduction.notes,
        "warnings": reduction.warnings,
        "rig": reduction.rig,
        "budget": reduction.budget,
        "wilson": [line._asdict() for line in reduction.wilson.lines] if reduction.wilson else None,
    }
    return frame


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
    given = as_ratios(as_dict(limits), ratios_for(family))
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
