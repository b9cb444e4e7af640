"""Reduce a lab sheet. This module stays clear of pandas and SciPy, which would double the command's time."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from ..data.catalogue import open_table
from ..data.quantities import read_number
from ..lab import Choices, Reduction, reduce_readings
from ..physics import InputError
from ..runtime.rows import split_assignments
from ..schema import Wishes, bind
from ..schema.readings import TEXT_READINGS, VARIED, read_pressure
from ..tables.replacing import write_whole
from ..tables.writing import refuse_to_replace

Pairs = Mapping[str, Any] | Sequence[str] | str | None  # a dict, or text as on the command line: "a=1,b=2"
# Names that say more than a reading's own: where its thermocouples are, or which stream it is.
OTHER_NAMES = ("T_wall_outer", "T_wall_inner", "T_hot_in", "T_hot_out", "T_cold_in", "T_cold_out")
PLOT_KINDS = (".png", ".svg", ".pdf")


def as_dict(pairs: Pairs) -> dict[str, Any]:
    if pairs is None or isinstance(pairs, Mapping):
        return dict(pairs or {})
    assignments: list[str] = []
    for text in [pairs] if isinstance(pairs, str) else pairs:
        for position, part in enumerate(filter(str.strip, str(text).split(","))):
            if "=" in part or position == 0:
                assignments.append(part)
            else:  # one more column of a list, as in T_wall=T2,T3
                assignments[-1] += f",{part}"
    return split_assignments(assignments)


def _as_texts(pairs: Pairs) -> dict[str, str]:
    return {
        name: ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        for name, value in as_dict(pairs).items()
    }


def _as_list(given: str | Sequence[Any] | None) -> list[str]:
    parts = given.split(",") if isinstance(given, str) else [] if given is None else given
    return [text for part in parts if (text := str(part).strip())]


def reduce_sheet(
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
) -> Reduction:
    """All that a lab sheet gives. `workbench.reduce` documents the keywords, and returns the rows as a DataFrame."""
    if plot and not (wilson and Path(plot).suffix.lower() in PLOT_KINDS):
        raise InputError(
            f"--plot draws the Wilson plot. It needs --wilson, and a file that ends in {', '.join(PLOT_KINDS)}."
        )
    rows = _as_list(leave_out)
    if not all(row.isdecimal() for row in rows):
        raise InputError(f"--leave-out takes row numbers separated by ',', not '{leave_out}'.")
    pascals, is_gauge = (None, False) if pressure is None else read_pressure("--pressure", str(pressure))
    choices = Choices(
        fluid=fluid,
        pressure=pascals,
        pressure_is_gauge=is_gauge,
        rig=rig,
        heat=heat,
        wilson=wilson,
        exponent=None if exponent is None else read_number("--exponent", exponent, ""),
        merges_repeats=bool(repeats),
    )
    wishes = Wishes(
        define=_as_texts(define),
        unit=_as_texts(unit),
        ignore=_as_list(ignore),
        leave_out=[int(row) for row in rows],
        reads_a_rig=True,
        worded=TEXT_READINGS,
        is_fluid_given=bool(fluid),
        tube_side=VARIED if wilson else "",
        errors=_as_texts(error),
        repeats=repeats,
    )
    reduction = reduce_readings(bind(open_table(data, sheet, encoding, decimal), wishes), choices)
    if plot:
        refuse_to_replace(Path(data) if isinstance(data, str | PathLike) else None, Path(plot))
        figures = import_module("..report.wilson_figure", __package__)  # Matplotlib is slow to load
        write_whole(Path(plot), figures.wilson_file(reduction.wilson, Path(plot).suffix.lower()[1:]))
    return reduction
