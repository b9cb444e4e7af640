"""`score`: published correlations and fitted models against a table's rows."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ..data.catalogue import open_table
from ..physics import CORRELATIONS, FAMILIES, Correlation
from ..runtime import Model
from ..scoring import Scores, measured_rows, score_models
from ..study import FitSpec, make_spec
from ..tables.writing import csv_bytes
from .folders import write_folder
from .given_models import as_model, listed
from .keywords import checks_keywords
from .reading import wishes_of

FIGURE_FILE, TABLE_FILE, GEOMETRY_FILE = "parity.png", "scores.csv", "scores-by-geometry.csv"


@checks_keywords
def score(
    data: Any,
    models: Any = (),
    *more_models: Any,
    target: str,
    define: Mapping[str, Any] | None = None,
    group: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    friction: str | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    leave_out: str | Sequence[int] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    out: str | PathLike[str] | None = None,
) -> pd.DataFrame:
    """How well each model describes the rows of `data`: a row for each model, best first.

    data: a DataFrame, a file or a curated data set's name.
    models: families, single correlations, fits' folders, loaded models or fits' results, as a list or one after
        another. With none, every published correlation that the columns allow.
    target: the measured column, such as "Nu" or "f_darcy".
    define: what the table lacks, as in {"Pr": 0.7}, or another name for a column.
    group: the column, or columns, that name each geometry. Inferred by default.
    where: score only the rows with these values, as in {"tube": "W02"}.
    friction: "darcy" or "fanning", for a column called f.
    unit: units that the table lacks, as in {"p": "mm"}.
    ignore, leave_out: columns to leave unused, and rows by their numbers in the file.
    sheet, encoding, decimal: how to read a file, where that cannot be guessed.
    out: a folder for the tables and the parity plot. By default nothing is written.

    The frame's `attrs` hold "by_geometry", "notes", "warnings" and, for two models, the "verdict".
    """
    scores = score_table(
        data,
        target,
        [*listed(models), *more_models],
        define=define,
        group=group,
        where=where,
        friction=friction,
        unit=unit,
        ignore=ignore,
        leave_out=leave_out,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    if out:
        write_folder(Path(out), score_files(scores))
    frame = pd.DataFrame(scores.columns())
    frame.attrs = {
        "by_geometry": scores.columns_by_geometry(),
        "verdict": scores.verdict,
        "notes": scores.notes,
        "warnings": scores.warnings,
    }
    return frame


def score_table(
    data: Any,
    target: str,
    models: Sequence[Any] = (),
    *,
    define: Mapping[str, Any] | None = None,
    group: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    friction: str | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    leave_out: str | Sequence[int] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Scores:
    """As `score`, with everything that the command line and the app show."""
    options = {name: value for name, value in locals().items() if name in FitSpec.model_fields and name != "models"}
    wishes = wishes_of(make_spec(options))
    return score_models(measured_rows(open_table(data, sheet, encoding, decimal), wishes), _by_name(models))


def _by_name(models: Sequence[Any]) -> dict[str, Model | Correlation]:
    """Each model under the name that it was given by. Two of one name are numbered."""
    named: dict[str, Model | Correlation] = {}
    for given in models:
        model: Model | Correlation
        if isinstance(given, str) and given in CORRELATIONS and given not in FAMILIES:
            model = CORRELATIONS[given]
        else:
            model = given if isinstance(given, Correlation) else as_model(given)
        name = str(given) if isinstance(given, str | PathLike) else model.name
        named[f"{name} ({len(named) + 1})" if name in named else name] = model
    return named


def score_files(scores: Scores) -> dict[str, bytes]:
    """The two tables and the parity plot, by file name."""
    figures = import_module("..report.score_figures", __package__)  # Matplotlib takes a second to load
    tables = {TABLE_FILE: csv_bytes(scores.columns()), GEOMETRY_FILE: csv_bytes(scores.columns_by_geometry())}
    return tables | figures.parity_files(scores)
