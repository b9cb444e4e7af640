"""For a single fit: rows of a plain tube, which have no geometry to be fitted with, become the baseline."""

from dataclasses import replace

import numpy as np

from ..physics import PIPE, Family, InputError
from ..runtime.baseline import Baseline
from ..schema import Dataset
from ..schema.glossary import GEOMETRY
from ..tables.grid import list_rows
from .baseline_rows import Measured, baseline_from_rows, find_plain_rows

BASELINE_OF = {"f_darcy": "f_darcy", "f_fanning": "f_darcy", "Nu": "Nu", "j": "Nu"}


def split_off_plain_tube(
    dataset: Dataset, family: Family | None, wanted: str | None
) -> tuple[Dataset, Baseline | None]:
    """The data set less its plain tube, and that tube's baseline. `wanted` is its label, if the user gave one."""
    measured = _measured(dataset)
    if measured is None:
        if wanted and wanted != "none":
            raise InputError(
                "--plain needs Re as an input, and Nu, j, f_darcy or f_fanning as the target. "
                "For a column called f, add --friction darcy or --friction fanning."
            )
        return dataset, None
    plain = find_plain_rows(dataset, measured, wanted)
    if not plain.rows.any() or not (wanted or _cannot_be_fitted(dataset, family)[plain.rows].all()):
        return dataset, None
    (output,) = measured.results
    found = baseline_from_rows(output, dataset, measured, plain)
    if found.baseline is None:
        return dataset, None
    note = (
        f"The plain tube is {plain.label}, as {plain.reason} ({list_rows(dataset.rows[plain.rows])}). It is not "
        "fitted: it is the baseline of the model's ratios. Choose another with --plain LABEL, or --plain none."
    )
    noted = replace(dataset, notes=[*dataset.notes, note], warnings=[*dataset.warnings, *found.warnings])
    return noted.take(~plain.rows), found.baseline


def flow_numbers(dataset: Dataset, quantity: str) -> np.ndarray:
    """Each row's "Re" or "Pr", whether or not it is an input. NaN where the table does not give it."""
    stated = [x.values for x in dataset.inputs if x.quantity == quantity and x.default is None]
    stated += [column.values for column in dataset.columns if column.quantity == quantity]
    return next((values for values in stated if values.dtype != object), np.full(len(dataset), np.nan))


def _measured(dataset: Dataset) -> Measured | None:
    target = dataset.target
    if not (target and target.quantity in BASELINE_OF and any(x.quantity == "Re" for x in dataset.inputs)):
        return None
    flow = Measured(flow_numbers(dataset, "Re"), flow_numbers(dataset, "Pr"), {})
    values = target.values * PIPE.divisor(str(target.quantity), {"Re": flow.Re, "Pr": flow.known_Pr})
    return flow._replace(results={BASELINE_OF[str(target.quantity)]: values})


def _cannot_be_fitted(dataset: Dataset, family: Family | None) -> np.ndarray:
    """A smooth pipe among rough ones has a roughness of 0, and is fitted with them."""
    rows = np.zeros(len(dataset), dtype=bool)
    for x in dataset.inputs:
        if x.role == GEOMETRY:
            rows |= x.is_missing
        if family and x.name in family.geometry and not family.may_be_zero(x.name):
            rows |= x.values == 0
    return rows
