"""A study as it stands, before any fit: how its sheet is read, what would be fitted, and what is in the way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..data.catalogue import open_table
from ..physics import InputError
from ..schema import Dataset, Wishes, bind
from ..schema.dataset import Described
from ..schema.glossary import FLOW, FRICTION_FACTORS, LABEL, RESULT
from ..study import FitSpec, Study, make_spec
from ..tables.table import Table
from .lab import reduce_sheet
from .preparing import prepared
from .reading import wishes_of, with_defaults

CAMPAIGN = "campaign"
TARGET, INPUT, GROUP, UNCERTAINTY, READING, UNUSED = "target", "input", "group", "uncertainty", "reading", "unused"
USUAL_TARGETS = ("Nu", *FRICTION_FACTORS, "j", "tef", "Nu_ratio", "f_ratio", "h")  # the likeliest first
FLOW_READINGS = ("mass_flow", "volume_flow", "velocity", "mass_flux", "collected_volume", "collected_mass")
CORRECTIONS = ("define", "unit", "ignore")


class Points(NamedTuple):
    """What a plot shows."""

    x_name: str
    y_name: str
    x: np.ndarray
    y: np.ndarray
    labels: Sequence[str]  # of each point's geometry
    rows: Sequence[int]  # in the file


@dataclass
class Preview:
    sheet: Dataset  # every row, even those that are left out
    columns: list[Described]  # as the study decides them, if it gets that far
    constants: list[Described]
    uses: dict[str, str] = field(default_factory=dict)  # by a column's key: TARGET, INPUT and so on
    inputs: list[str] = field(default_factory=list)
    family: str | None = None
    plots: list[Points] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)  # what will be done, in a sentence or two
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problem: InputError | None = None  # why the study cannot run as it stands
    missing: list[str] = field(default_factory=list)  # the quantities that would cure it
    reduction: Any = None
    is_raw: bool = False
    tubes: list[str] = field(default_factory=list)
    plain: str | None = None


def keys_of(kind: str) -> set[str]:
    """The keys that a study file of this kind may have."""
    return {"title", "data", *FitSpec.model_fields}


def data_of(options: Mapping[str, Any], beside: Path) -> Path | str:
    """A study's file, or the name of its curated data set. `beside` is the folder of the study file."""
    path = beside / options["data"]
    return path.resolve() if path.suffix or path.is_file() else options["data"]


def read_sheet(options: Mapping[str, Any], beside: Path) -> tuple[Table, Dataset]:
    """The study's table, and all of its rows with the user's corrections to the columns."""
    table = open_table(data_of(options, beside), options.get("sheet"), options.get("encoding"), options.get("decimal"))
    spec = make_spec({"target": "", **{key: options.get(key) for key in CORRECTIONS}})
    define = {name: str(value) for name, value in spec.define.items()}
    return table, bind(table, Wishes(define=define, unit=spec.unit, ignore=spec.ignore, chooses_inputs=True))


def likely_job(sheet: Dataset) -> dict[str, str]:
    """A study file's keys for what such a sheet is usually for: a campaign, or a fit of its main result."""
    quantities = {column.quantity for column in sheet.columns if not column.is_constant}
    has_friction = not quantities.isdisjoint(FRICTION_FACTORS)
    is_raw = quantities.isdisjoint(USUAL_TARGETS) and not quantities.isdisjoint(FLOW_READINGS)
    if is_raw or (has_friction and {"Re", "Nu"} <= quantities):
        return {"kind": CAMPAIGN}
    return {"target": likely_target(sheet)}


def likely_target(sheet: Dataset) -> str:
    """The key of the usual result, or else of the last result, or else of the last column of numbers."""
    numeric = _numeric_columns(sheet) or sheet.columns
    for quantity in USUAL_TARGETS:
        for column in numeric:
            if column.quantity == quantity:
                return column.key
    results = [column for column in numeric if column.decision.role == RESULT]
    return (results or numeric)[-1].key


def preview(options: Mapping[str, Any], beside: Path) -> Preview:
    """`options` are a study file's keys. Only a sheet that cannot be read raises; any other fault is the `problem`."""
    table, sheet = read_sheet(options, beside)
    found = Preview(sheet, [], [], notes=list(sheet.notes), warnings=list(sheet.warnings))
    _take_columns(found, sheet)
    try:
        if options.get("kind") == CAMPAIGN:
            _preview_campaign(found, table, options)
        else:
            _preview_fit(found, table, options, beside)
    except InputError as error:
        found.problem = error
    found.warnings += [column.fault for column in found.columns if column.fault]
    found.plots = found.plots or _plot_as_read(sheet, options)
    return found


def _take_columns(found: Preview, dataset: Dataset) -> None:
    found.columns = [column for column in dataset.columns if not column.is_constant]
    found.constants = [column for column in dataset.columns if column.is_constant]
    found.inputs = [entry.name for entry in dataset.inputs]
    found.uses = {column.key: _use_of(column, dataset) for column in found.columns}


def _use_of(column: Described, dataset: Dataset) -> str:
    for use, variable in ((TARGET, dataset.target), (UNCERTAINTY, dataset.uncertainty)):
        if variable and column.is_used and column.decision.name in (variable.column, variable.name):
            return use
    if any(group.name in (column.key, column.decision.name) for group in dataset.groups):
        return GROUP
    if column.is_used or any(entry.name == column.decision.name for entry in dataset.inputs):
        return INPUT
    is_hint = any(hint.name == column.decision.name for hint in dataset.hints)
    return GROUP if is_hint and column.decision.role == LABEL and not dataset.groups else UNUSED


def fit_spec(options: Mapping[str, Any], beside: Path) -> FitSpec:
    """Of the study's first target. As in any study file, a file that it names is found from its own folder."""
    keys = {key: value for key, value in options.items() if key not in ("title", "data")}
    if isinstance(keys.get("target"), list):
        keys["target"] = next(iter(keys["target"]), None)
    for key in ("family", "refit", "prior"):
        name = keys.get(key)
        if isinstance(name, str) and name.endswith((".toml", ".json")):
            keys[key] = str((beside / name).resolve())
    return make_spec(keys)


def _preview_fit(found: Preview, table: Table, options: Mapping[str, Any], beside: Path) -> None:
    spec = fit_spec(options, beside)
    found.uses = {key: TARGET if key == spec.target else use for key, use in found.uses.items()}
    found.family = with_defaults(spec, table.defaults).family
    _take_columns(found, bind(table, wishes_of(with_defaults(spec, table.defaults))))
    problem = prepared(Study("preview", "", table, [spec])).problems[0][0]
    found.notes, found.warnings = list(problem.notes), list(problem.warnings)
    target, rows = problem.sample.target, len(problem.sample)
    found.findings = [f"{target} from {', '.join(problem.x)}.", f"{rows:,} rows: {problem.geometries.description}."]
    numeric = [name for name, values in problem.x.items() if values.dtype != object]
    if swept := problem.geometries.sweep or next(iter(numeric), None):
        x_name, y_name = _with_unit(swept, _unit_of(swept, problem)), _with_unit(target, problem.unit)
        labels = problem.geometries.labels.tolist()
        found.plots = [Points(x_name, y_name, problem.x[swept], problem.sample.y, labels, problem.rows.tolist())]


def _unit_of(name: str, problem: Any) -> str:
    return next(entry.unit for entry in problem.sample.inputs if entry.name == name)


def _preview_campaign(found: Preview, table: Table, options: Mapping[str, Any]) -> None:
    keys = ("define", "unit", "fluid", "pressure", "error")
    found.reduction = reduce_sheet(table, **{key: options[key] for key in keys if key in options})


def _with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _numeric_columns(sheet: Dataset) -> list[Described]:
    return [column for column in sheet.columns if not column.is_constant and column.values.dtype != object]


def _plot_as_read(sheet: Dataset, options: Mapping[str, Any]) -> list[Points]:
    """The likeliest result against the flow, for a sheet that cannot be fitted or reduced yet."""
    numeric = _numeric_columns(sheet)
    if len(numeric) < 2:
        return []
    wanted = [column for column in numeric if column.key == options.get("target") or column.quantity == "dp"]
    y = (wanted or [column for column in numeric if column.key == likely_target(sheet)])[0]
    others = [column for column in numeric if column is not y]
    flows = [column for column in others if column.quantity in ("Re", *FLOW_READINGS)]
    x = (flows or [column for column in others if column.decision.role == FLOW] or others)[0]
    names = [hint.values for hint in sheet.hints if hint.values.dtype == object]
    labels = names[0] if names else np.full(len(sheet), "", dtype=object)
    kept = ~np.isin(sheet.rows, options.get("leave_out", []))
    x_name, y_name = (_with_unit(column.decision.name, column.decision.unit) for column in (x, y))
    return [Points(x_name, y_name, x.values[kept], y.values[kept], labels[kept].tolist(), sheet.rows[kept].tolist())]
