"""A study as it stands, before any fit: how its sheet is read, what would be fitted, and what is in the way."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..campaigns.plan import CampaignPlan, plan_campaign
from ..campaigns.rows import holds_results, read_rows
from ..campaigns.spec import KIND as CAMPAIGN
from ..campaigns.spec import CampaignSpec, make_campaign_spec
from ..data.catalogue import open_table
from ..lab import MissingReadings, Reduction
from ..lab.baseline_rows import tube_labels, without_plain_words
from ..physics import InputError
from ..runtime.inputs import ratios_for
from ..schema import DEFINE_HINT, Dataset, Wishes, bind
from ..schema.dataset import Described
from ..schema.glossary import FLOW, FRICTION_FACTORS, GEOMETRY, LABEL, QUANTITIES, RESULT
from ..schema.readings import TEXT_READINGS, VARIED
from ..study import FitSpec, Study, make_spec
from ..study.problem import Problem, list_rows
from ..study.slips import without_slips
from ..tables.table import Table
from .campaigns import REDUCE_OPTIONS
from .preparing import prepared
from .reading import wishes_of, with_defaults
from .reducing import reduce_sheet

Options = Mapping[str, Any]  # a study file's keys

TARGET, INPUT, GROUP, UNCERTAINTY, READING, UNUSED = "target", "input", "group", "uncertainty", "reading", "unused"
USUAL_TARGETS = ("Nu", *FRICTION_FACTORS, "j", "tef", "Nu_ratio", "f_ratio", "h")  # the likeliest first
CAMPAIGN_RESULTS = ("Re", "Pr", "Nu", "j", *FRICTION_FACTORS)
FLOW_READINGS = ("mass_flow", "volume_flow", "velocity", "mass_flux", "collected_volume", "collected_mass")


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
    columns: list[Described] = field(default_factory=list)  # as the study decides them, if it gets that far
    constants: list[Described] = field(default_factory=list)
    uses: dict[str, str] = field(default_factory=dict)  # by a column's key: TARGET, INPUT and so on
    inputs: list[str] = field(default_factory=list)
    family: str | None = None
    tubes: list[str] = field(default_factory=list)
    plain: str | None = None
    plots: list[Points] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)  # what will be done, in a sentence or two
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    row_notes: dict[int, str] = field(default_factory=dict)  # by the row's number in the file
    suspects: set[int] = field(default_factory=set)  # rows that look mistyped
    problem: InputError | None = None  # why the study cannot run as it stands
    missing: list[str] = field(default_factory=list)  # the quantities that would cure it
    reducing: dict[str, Any] | None = None  # the keywords of `reduce`, if the sheet holds raw readings
    reduction: Reduction | None = None


def keys_of(kind: str) -> set[str]:
    """The keys that a study file of this kind may have."""
    return {"title", "data", *(CampaignSpec if kind == CAMPAIGN else FitSpec).model_fields}


def data_of(options: Options, beside: Path) -> Path | str:
    """A study's file, or the name of its curated data set. `beside` is the folder of the study file."""
    path = beside / options["data"]
    return path.resolve() if path.suffix or path.is_file() else options["data"]


def read_sheet(options: Options, beside: Path) -> tuple[Table, Dataset]:
    """The study's table, and all of its rows with the user's corrections to the columns."""
    table = open_table(data_of(options, beside), options.get("sheet"), options.get("encoding"), options.get("decimal"))
    table = without_plain_words(table)
    return table, bind(table, replace(_corrections(options), chooses_inputs=True))


def _corrections(options: Options) -> Wishes:
    spec = make_campaign_spec({key: options.get(key) for key in ("define", "unit", "ignore", "group")})
    define = {name: ",".join(value) if isinstance(value, list) else str(value) for name, value in spec.define.items()}
    return Wishes(define=define, unit=spec.unit, ignore=spec.ignore, group=spec.group or (), worded=TEXT_READINGS)


def likely_job(sheet: Dataset) -> dict[str, str]:
    """A study file's keys for what such a sheet is usually for: a campaign, or a fit of its main result."""
    quantities = {column.quantity for column in sheet.columns if not column.is_constant}
    is_raw = quantities.isdisjoint(USUAL_TARGETS) and not quantities.isdisjoint(FLOW_READINGS)
    has_both_results = {"Re", "Nu"} <= quantities and not quantities.isdisjoint(FRICTION_FACTORS)
    return {"kind": CAMPAIGN} if is_raw or has_both_results else {"target": likely_target(sheet)}


def likely_target(sheet: Dataset) -> str:
    """The key of the usual result, or else of the last result, or else of the last column of numbers."""
    numeric = _numeric_columns(sheet) or sheet.columns
    for quantity in USUAL_TARGETS:
        for column in numeric:
            if column.quantity == quantity:
                return column.key
    results = [column for column in numeric if column.decision.role == RESULT]
    return (results or numeric)[-1].key


def preview(options: Options, beside: Path) -> Preview:
    """Only a sheet that cannot be read raises. Any other fault is the preview's `problem`."""
    table, sheet = read_sheet(options, beside)
    found = Preview(sheet, notes=list(sheet.notes), warnings=list(sheet.warnings))
    found.tubes = [label for label in dict.fromkeys(tube_labels(sheet)) if label]
    _take_columns(found, sheet)
    keys = _spec_keys(options, beside)
    try:
        if options.get("kind") == CAMPAIGN:
            _preview_campaign(found, table, make_campaign_spec(keys), _corrections(options))
        else:
            _preview_fit(found, table, make_spec(keys))
    except InputError as error:
        found.problem, found.missing = error, _missing(error, found)
    found.warnings += [column.fault for column in found.columns if column.fault]
    found.plots = found.plots or _plot_as_read(sheet, options)
    return found


def _spec_keys(options: Options, beside: Path) -> dict[str, Any]:
    """For the study's first target. As in any study file, a file that it names is found from its own folder."""
    keys = {key: value for key, value in options.items() if key not in ("kind", "title", "data")}
    if isinstance(keys.get("target"), list):
        keys["target"] = next(iter(keys["target"]), None)
    for key in ("family", "refit", "prior"):
        if str(keys.get(key)).endswith((".toml", ".json")):
            keys[key] = str((beside / keys[key]).resolve())
    return keys


def _missing(error: InputError, found: Preview) -> list[str]:
    if isinstance(error, MissingReadings):
        return [need.names[0] for need in error.missing]
    asked = re.search(rf"Give ([^.]*)\. {re.escape(DEFINE_HINT)}", str(error))  # as for a family's ratio
    present = {column.quantity for column in (*found.columns, *found.constants)}
    return [name for name in re.findall(r"\w+", asked[1]) if name in QUANTITIES.keys() - present] if asked else []


def _take_columns(found: Preview, dataset: Dataset) -> None:
    found.columns = [column for column in dataset.columns if not column.is_constant]
    found.constants = [column for column in dataset.columns if column.is_constant]
    found.inputs = [entry.name for entry in dataset.inputs]
    found.uses = {column.key: _use_of(column, dataset) for column in found.columns}


def _use_of(column: Described, dataset: Dataset) -> str:
    name = column.decision.name
    for use, variable in ((TARGET, dataset.target), (UNCERTAINTY, dataset.uncertainty)):
        if variable and column.is_used and name in (variable.column, variable.name):
            return use
    if any(group.name in (column.key, name) for group in dataset.groups):
        return GROUP
    if column.is_used or any(entry.name == name for entry in dataset.inputs):
        return READING if dataset.readings else INPUT
    is_hint = column.decision.role == LABEL and any(hint.name == name for hint in dataset.hints)
    return GROUP if is_hint and not dataset.groups else UNUSED


def _preview_fit(found: Preview, table: Table, spec: FitSpec) -> None:
    decided = with_defaults(spec, table.defaults)
    found.family = decided.family
    if spec.target in found.uses:
        found.uses[spec.target] = TARGET
    with suppress(InputError):  # the next step says why, in full
        _take_columns(found, bind(table, wishes_of(decided)))
    task = prepared(Study("preview", "", table, [spec])).problems[0]
    problem, sample = task.problem, task.problem.sample
    found.plain = task.baseline.label if task.baseline else None
    found.notes, found.warnings = list(problem.notes), list(problem.warnings)
    _mark_slips(found, problem)
    found.findings = [
        f"{sample.target} from {', '.join(problem.x)}.",
        f"{len(sample):,} rows: {problem.geometries.description}.",
    ]
    units = {entry.name: entry.unit for entry in sample.inputs if not entry.levels}
    if swept := problem.geometries.sweep or next(iter(units), None):
        x_name, y_name = _with_unit(swept, units[swept]), _with_unit(sample.target, problem.unit)
        labels = problem.geometries.labels.tolist()
        found.plots = [Points(x_name, y_name, problem.x[swept], sample.y, labels, problem.rows.tolist())]


def _preview_campaign(found: Preview, table: Table, spec: CampaignSpec, corrections: Wishes) -> None:
    """The steps of `campaigns.prepare_campaign`, with what each gives kept for the case that the next one fails."""
    if holds_results(table, spec):
        found.uses |= {column.key: READING for column in found.columns if column.quantity in CAMPAIGN_RESULTS}
    else:
        found.reducing = {name: value for name in REDUCE_OPTIONS if (value := getattr(spec, name))}
        rig = replace(corrections, reads_a_rig=True, tube_side=VARIED if spec.wilson else "")
        found.uses |= {column.key: READING for column in found.columns if column.decision.role in (FLOW, RESULT)}
        with suppress(InputError):
            _take_columns(found, bind(table, rig))
    for column in found.columns:  # until the tubes are known
        if column.decision.role == GEOMETRY and column.quantity not in ("d", "L"):
            found.uses[column.key] = INPUT
    found.uses |= dict.fromkeys(spec.ignore, UNUSED)
    if found.reducing is not None:
        found.reduction = reduced = reduce_sheet(table, **found.reducing)
        found.notes, found.warnings = list(reduced.notes), list(reduced.warnings)
        found.plots = _against_Re(reduced.columns, reduced.tubes, reduced.rows)
        notes = zip(reduced.rows.tolist(), reduced.columns["note"], strict=True)
        found.row_notes = {row: note for row, note in notes if note}
    _take_plan(found, plan_campaign(read_rows(table, spec, found.reduction), spec))


def _take_plan(found: Preview, plan: CampaignPlan) -> None:
    rows = plan.rows
    found.plain, found.family = plan.plain, plan.family
    found.notes, found.warnings = list(plan.notes), list(plan.warnings)
    found.plots = _against_Re({"Re": rows.measured.Re, **rows.measured.results}, rows.tubes, rows.dataset.rows)
    found.inputs = [entry.name for entry in rows.dataset.inputs]
    ratios = {**ratios_for(None), **ratios_for(rows.family)}
    sizes = {*found.inputs, *(entry.column for entry in rows.dataset.inputs)}
    sizes |= {way.top for name in found.inputs for way in ratios.get(name, ())}
    for column in found.columns:
        if column.decision.role != UNUSED and column.decision.name in sizes:
            found.uses[column.key] = INPUT
        elif found.uses[column.key] == INPUT:
            found.uses[column.key] = READING if found.reduction and column.is_used else UNUSED
    for problem in plan.problems:
        _mark_slips(found, problem)
    inserts = len(plan.tubes) - bool(plan.plain)
    found.findings = [
        f"{' and '.join(rows.outputs)} from {', '.join(['Re', *found.inputs])}.",
        f"{len(rows.tubes):,} rows of {inserts} insert{'s' * (inserts != 1)}, and "
        + (f"the plain tube “{plan.plain}”." if plan.plain else "no plain tube."),
    ]


def _mark_slips(found: Preview, problem: Problem) -> None:
    """The rows that the fit will name, while the user can still correct them."""
    target, slips = problem.sample.target, without_slips(problem)[1]
    for slip in slips:
        note = f"{target} is {slip['value']:.4g}, where the other rows give {slip['predicted']:.4g}"
        if slip["column"]:
            note += f"; {slip['column']} = {slip['likely']:.6g} would fit"
        found.row_notes[slip["row"]] = "; ".join(filter(None, [found.row_notes.get(slip["row"]), note]))
        found.suspects.add(slip["row"])
    if slips:
        fate = "leaves such rows out" if all(slip["set_aside"] for slip in slips) else "may keep them"
        rows = list_rows([slip["row"] for slip in slips])
        found.warnings.append(f"The other rows contradict {target} in {rows}, ringed in the plot. The fit {fate}.")


def _against_Re(columns: Mapping[str, Any], tubes: np.ndarray, rows: np.ndarray) -> list[Points]:
    """An exchanger with no wall temperature has only its UA."""
    if "Re" not in columns:
        return []
    Re = np.array(columns["Re"], dtype=float)
    shown = [name for name in ("Nu" if "Nu" in columns else "UA", "f_darcy") if name in columns]
    return [Points("Re", name, Re, np.array(columns[name], dtype=float), list(tubes), rows.tolist()) for name in shown]


def _with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _numeric_columns(sheet: Dataset) -> list[Described]:
    return [column for column in sheet.columns if not column.is_constant and column.values.dtype != object]


def _plot_as_read(sheet: Dataset, options: Options) -> list[Points]:
    """The likeliest result against the flow, for a sheet that cannot be fitted or reduced yet."""
    numeric = _numeric_columns(sheet)
    if len(numeric) < 2:
        return []
    by_key = {column.key: column for column in numeric}
    drops = [column.key for column in numeric if column.quantity == "dp"]
    y = next(by_key[key] for key in (str(options.get("target")), *drops, likely_target(sheet)) if key in by_key)
    others = [column for column in numeric if column is not y]
    flows = [column for column in others if column.quantity in ("Re", *FLOW_READINGS)]
    x = (flows or [column for column in others if column.decision.role == FLOW] or others)[0]
    kept = ~np.isin(sheet.rows, options.get("leave_out", []))
    x_name, y_name = (column.own_header for column in (x, y))
    labels, rows = tube_labels(sheet)[kept].tolist(), sheet.rows[kept].tolist()
    return [Points(x_name, y_name, x.values[kept], y.values[kept], labels, rows)]
