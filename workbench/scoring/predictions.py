"""What a family, a fit or a single correlation predicts for each row of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..data.catalogue import dataset_columns
from ..physics import CORRELATIONS, FAMILIES, PIPE, Correlation, Family, InputError
from ..physics.correlation import outside
from ..physics.family import OUTPUTS
from ..runtime import Fit, Model, published
from ..runtime.fitted_output import basis_of
from ..runtime.inputs import InputReader
from ..runtime.model import any_of
from ..runtime.space import Input
from ..schema import Dataset, Wishes, bind, family_inputs
from ..tables.grid import list_rows
from ..tables.table import Table

SAME_QUANTITY = (("f_darcy", "f_fanning"), ("Nu", "j"))
SAME_ROW = 2e-3  # in logarithms: a copy of a row may be rounded to four digits
SAME_AS_CURATED = 0.01  # a paper prints its ratios to three digits


class Rows(NamedTuple):
    """A table with its measured values. Rows that cannot be scored have NaN."""

    table: Table
    wishes: Wishes
    target: str
    measured: np.ndarray
    numbers: np.ndarray  # of the rows, in the file
    geometry: np.ndarray  # each row's label
    units: np.ndarray  # a code for each independent piece of evidence: a geometry, or a stretch of the only one
    unit_name: str
    origins: np.ndarray
    notes: list[str]
    warnings: list[str]


class Prediction(NamedTuple):
    name: str
    family: str | None
    source: str
    value: np.ndarray  # NaN where the model has none
    interval: tuple[np.ndarray, np.ndarray] | None  # 90%, if the model states one
    in_range: np.ndarray
    fitted_on: np.ndarray  # the rows that the model has seen
    assumed: list[str]  # values that the table does not give
    columns: frozenset[str]  # of the table, that it reads


def measured_rows(table: Table, wishes: Wishes) -> Rows:
    """The target of `wishes`, with each row's geometry."""
    dataset = bind(table, replace(wishes, chooses_inputs=True))
    target = dataset.target
    assert target is not None
    real = dataset.origins != "synthetic"
    faults = {
        f"{target.name} is missing": target.is_missing,
        f"{target.name} is not positive": target.values <= 0,
        "they are synthetic": ~real & real.any(),
    }
    warnings, usable = list(dataset.warnings), np.ones(len(dataset), dtype=bool)
    for cause, rows in faults.items():
        if (rows := rows & usable).any():
            warnings.append(f"Not scored, as {cause}: {list_rows(dataset.rows[rows])}.")
            usable &= ~rows
    if not usable.any():
        raise InputError(f"{dataset.source} has no row with a positive {target.name} to score against.")
    geometries = _with_zeros_for_gaps(dataset).geometries
    return Rows(
        table=table,
        wishes=wishes,
        target=str(target.quantity) if target.quantity in (*OUTPUTS, "j") else target.name,
        measured=np.where(usable, target.values, np.nan),
        numbers=dataset.rows,
        geometry=np.where(geometries.labels == "", "all rows", geometries.labels),
        units=geometries.codes,
        unit_name=f"stretches of {geometries.sweep}" if geometries.in_blocks else "geometries",
        origins=dataset.origins,
        notes=[note for note in dataset.notes if not note.startswith("The inputs are")],
        warnings=warnings,
    )


def _with_zeros_for_gaps(dataset: Dataset) -> Dataset:
    """A plain tube has no pitch, and is a geometry all the same."""
    inputs = [x if x.values.dtype == object else x._replace(values=np.nan_to_num(x.values)) for x in dataset.inputs]
    return replace(dataset, inputs=inputs)


def predict_rows(model: Model | Correlation, name: str, rows: Rows) -> Prediction:
    """Raises InputError if the model does not give the target, or the table lacks one of its inputs."""
    try:
        with np.errstate(all="ignore"):
            if isinstance(model, Correlation):
                return _from_correlation(model, rows)
            return _from_model(model, name, rows)
    except InputError as error:
        raise InputError(f"{name} cannot be scored on {rows.table.source}. {error}") from None


def predict_all_published(rows: Rows) -> list[Prediction]:
    """Every built-in family and correlation that the table's columns allow."""
    _require_kind_of_friction(rows.target)
    models: list[Model | Correlation] = [Model(name, family=name) for name in FAMILIES]
    found = []
    for model in (*models, *CORRELATIONS.values()):
        try:
            found.append(predict_rows(model, model.name, rows))
        except InputError:
            continue
    if not found:
        raise InputError(
            f"No published correlation gives {rows.target} from the columns of {rows.table.source}. "
            "Name a fit to score, or see what each correlation needs with: workbench correlations"
        )
    # A pitch and a bore alone make a twist ratio, but a table that also has a wire's diameter is not of tapes.
    read = {entry.name: entry.columns for entry in found if entry.name in FAMILIES and entry.name != PIPE.name}
    outdone = {name for name, columns in read.items() if any(columns < others for others in read.values())}
    return [entry for entry in found if entry.family not in outdone]


def _require_kind_of_friction(target: str) -> None:
    if target == "f":
        raise InputError(
            "Is the target Darcy's friction factor or Fanning's, which is a quarter of it? "
            "Say so with --friction darcy or --friction fanning."
        )


def _output_for(target: str, outputs: Sequence[str]) -> str:
    """The model's output that is the target, or that the target follows from."""
    related = next((names for names in SAME_QUANTITY if target in names), ())
    for name in (target, *related):
        if name in outputs:
            return name
    _require_kind_of_friction(target)
    raise InputError(f"It gives {', '.join(outputs)}, and not {target}.")


def _conversion(output: str, target: str, x: Mapping[str, Any]) -> Any:
    if output == target:
        return 1.0
    if "j" in (output, target) and not {"Re", "Pr"} <= set(x):
        raise InputError(f"It gives {output}, from which {target} follows only with Re and Pr.")
    return PIPE.divisor(output, x) / PIPE.divisor(target, x)


def _bound(reader: InputReader, family: Family | None, rows: Rows) -> Dataset:
    inputs = {entry.name: entry for entry in reader.inputs}
    accepts = [inputs.get(name, Input(name, "m")) for name in reader.accepted]
    dataset = bind(rows.table, replace(rows.wishes, family=family, accepts=accepts))
    if not dataset.inputs:
        raise InputError(f"The table has none of its inputs: {', '.join(inputs)}.")
    return dataset


def _given(dataset: Dataset) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    return {x.name: x.values for x in dataset.inputs}, {x.name: x.unit for x in dataset.inputs}


def _assumed(notes: Sequence[str]) -> list[str]:
    return [note for note in dict.fromkeys(notes) if note.endswith("was assumed")]


def _columns_read(dataset: Dataset) -> frozenset[str]:
    return frozenset(column.decision.header for column in dataset.columns if column.is_used)


def _from_model(model: Model, name: str, rows: Rows) -> Prediction:
    output = _output_for(rows.target, model.outputs)
    fits = [fit for fit in model.fits if fit.target == output]
    if fits:  # another output's inputs and range have no bearing on this one
        model = Model(model.name, fits)
    elif output in OUTPUTS:
        fits = [fit for fit in model.fits if fit.target in OUTPUTS and basis_of(fit.target) & basis_of(output)]
    dataset = _bound(model.reader, model.family, rows)
    answer = model.predict_columns(*_given(dataset))
    factor = _conversion(output, rows.target, answer)
    value, low, high = (factor * answer[f"{output}{end}"] for end in ("", "_low", "_high"))
    family = model.family
    if family and not fits:
        flags = published.range_flags(family, answer)
        in_range = ~published.extrapolating(flags, basis_of(output), len(dataset))
    else:
        in_range = answer["support"] != "extrapolation"
    fitted_on = _calibration_rows(family, output, answer) if family and not fits else np.zeros(len(dataset), bool)
    for fit in fits:
        fitted_on |= _fitted_rows(fit, answer, rows.measured / factor if fit.target == output else None)
    assumed = _assumed([part for note in set(answer["note"]) for part in note.split("; ")])
    if basis_of(output) == {"f_darcy"} and not fits:
        assumed = [note for note in assumed if not note.startswith("Pr ")]
    return Prediction(
        name=name,
        family=family.name if family else None,
        source=family.title if family and not fits else "your own fit",
        value=value,
        interval=(low, high),
        in_range=in_range,
        fitted_on=fitted_on,
        assumed=sorted(assumed),
        columns=_columns_read(dataset),
    )


def _from_correlation(correlation: Correlation, rows: Rows) -> Prediction:
    output = _output_for(rows.target, [correlation.output])
    family = FAMILIES[correlation.family]
    needs_Pr = "j" in (output, rows.target) and output != rows.target
    names = list(dict.fromkeys([*correlation.inputs, *(["Pr"] if needs_Pr else [])]))
    reader = InputReader(family_inputs(family, names), None)
    dataset = _bound(reader, None, rows)
    x, _, errors, notes = reader.read(*_given(dataset))
    value = correlation.formula(**{name: x[name] for name in correlation.inputs}) * _conversion(output, rows.target, x)
    value = np.where(any_of(errors, len(dataset)), np.nan, value)
    in_range = np.ones(len(dataset), dtype=bool)
    for name in x.keys() & correlation.ranges.keys():
        in_range &= ~outside(x[name], correlation.ranges[name])
    if correlation.applies:  # one piece of a family's model says nothing outside its own class and regime
        value = np.where(correlation.applies(x), value, np.nan)
    spread = np.exp(published.MEAN_DEVIATION_TO_90 * correlation.deviation.mean) if correlation.deviation else None
    return Prediction(
        name=correlation.name,
        family=family.name,
        source=correlation.source,
        value=value,
        interval=None if spread is None else (value / spread, value * spread),
        in_range=in_range,
        fitted_on=np.zeros(len(dataset), dtype=bool),
        assumed=_assumed([note.message for note in notes if np.any(note.rows)]),
        columns=_columns_read(dataset),
    )


def _fitted_rows(fit: Fit, answer: Mapping[str, np.ndarray], measured: np.ndarray | None) -> np.ndarray:
    """The rows that the fit stores. `measured` holds their values of its target, if that is the one scored."""
    stored = fit.document.get("rows") or {"inputs": {}}
    numeric = [entry.name for entry in fit.inputs if entry.name in stored["inputs"] and not entry.levels]
    inputs = {name: stored["inputs"][name] for name in numeric}
    at_same_point = _are_among(inputs, answer, SAME_ROW)
    if measured is None or not at_same_point.any():
        return at_same_point
    same = _are_among(inputs | {fit.target: stored["target"]}, {**answer, fit.target: measured}, SAME_ROW)
    # When the same points are measured again, a few values come out the same by chance.
    return same & (3 * same.sum() >= at_same_point.sum())


def _calibration_rows(family: Family, output: str, answer: Mapping[str, np.ndarray]) -> np.ndarray:
    """The rows of the curated table to which this project fitted a family's Nu."""
    known = {}
    if family.calibration and "Nu" in basis_of(output):
        curated = dataset_columns(family.calibration.dataset)
        known = {name: curated[name] for name in ("Re", *family.geometry)}
    return _are_among(known, answer, SAME_AS_CURATED)


def _are_among(known: Mapping[str, Any], answer: Mapping[str, np.ndarray], tolerance: float) -> np.ndarray:
    if not known:
        return np.zeros(len(answer["note"]), dtype=bool)

    def points(columns: Mapping[str, Any]) -> np.ndarray:
        values = np.nan_to_num(np.array([columns[name] for name in known], dtype=float).T)
        return np.arcsinh(values * 1e30)  # a logarithm that also takes zero and negative values

    distance, _ = KDTree(points(known)).query(points(answer), p=np.inf)
    return distance < tolerance
