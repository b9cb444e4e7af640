"""A campaign's rows: each one's tube, flow and results, whether the sheet held readings or results."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..lab import Reduction
from ..lab.baseline_of_fit import flow_numbers
from ..lab.baseline_rows import Measured, PlainRows, find_plain_rows, names_plain_tube, tube_codes, tube_labels
from ..physics import PIPE, Family, InputError
from ..physics.friction import to_darcy
from ..schema import DEFINE_HINT, Dataset, Variable, Wishes, bind
from ..schema.glossary import FLOW, FRICTION_FACTORS, GEOMETRY, RESULT
from ..schema.units import convert
from ..tables.cells import to_cell
from ..tables.grid import list_rows
from ..tables.table import Column, Table
from .geometry import find_geometry
from .spec import RIG_OPTIONS, CampaignSpec

FLOW_READINGS = {"mass_flow", "volume_flow", "velocity", "collected_volume", "collected_mass"}
BY_PRODUCTS = ("heat_rate", "heat_supplied", "imbalance_percent", "h", "LMTD", "UA", "effectiveness", "note")
NEAR = 1.5  # a plain tube within this factor of Darcy's or of Fanning's friction factor says which a column holds


@dataclass(frozen=True)
class CampaignRows:
    sheet: Table
    dataset: Dataset  # of all rows, with the geometry as its inputs and no target
    measured: Measured
    stated: Mapping[str, np.ndarray]  # relative uncertainties of the results, where a sheet of results has them
    plain: PlainRows
    tubes: np.ndarray  # each row's label
    kind: Family | None  # the family that the inserts belong to
    family: Family | None  # the same, if the model starts from its correlations
    columns: dict[str, list[Any]]  # as `reduce` gives them
    reduction: Reduction | None  # None if the sheet held results
    kept: np.ndarray  # the positions of these rows among the reduction's
    notes: list[str]
    warnings: list[str]

    @property
    def outputs(self) -> list[str]:
        """ "Nu", "f_darcy" or both."""
        return list(self.measured.results)

    @property
    def inserts(self) -> np.ndarray:
        return ~self.plain.rows

    @property
    def has_Pr(self) -> bool:
        return bool((self.measured.Pr > 0).any())

    @property
    def tube_names(self) -> list[str]:
        """In the sheet's order, with the plain tube first."""
        return list(dict.fromkeys([*self.tubes[self.plain.rows], *self.tubes]))

    def geometry_of(self, tube: str) -> dict[str, Any]:
        """The inputs that have one value along a tube."""
        found = {}
        for x in self.dataset.inputs:
            values = x.values[(self.tubes == tube) & self.inserts & ~x.is_missing]
            if len(values) and (x.values.dtype == object or np.ptp(values) <= 0.03 * np.abs(values).max()):
                found[x.name] = values[0] if x.values.dtype == object else float(np.median(values))
        return found

    def contributions(self, output: str) -> dict[str, np.ndarray]:
        """Each instrument's signed effect on the logarithm of a result."""
        known = self.reduction.contributions.get(output, {}) if self.reduction else {}
        return {name: np.nan_to_num(values[self.kept]) for name, values in known.items()}

    @property
    def length_over_bore(self) -> float | None:
        """Of the test section, if the sheet gives both."""
        lengths = {}
        for column in self.dataset.columns:
            name, unit = column.quantity, column.decision.unit
            if name in ("d", "L", "L_heated") and column.values.dtype != object and (column.values > 0).any():
                lengths[name] = np.nanmedian(convert(column.values, unit, "m", column.own_header)) if unit else None
        bore, length = lengths.get("d"), lengths.get("L_heated") or lengths.get("L")
        return float(length / bore) if bore and length else None

    def for_fit(self, target: str, values: np.ndarray, rows: np.ndarray, *, with_geometry: bool = True) -> Dataset:
        """These rows as the data set of a fit. Only Nu depends on Pr."""
        inputs = [Variable("Re", self.measured.Re, role=FLOW, quantity="Re")]
        inputs += self.dataset.inputs if with_geometry else []
        needs_Pr = self.family is not None and "Pr" in self.family.inputs and with_geometry
        if target == "Nu" and (self.has_Pr or needs_Pr):
            inputs.append(Variable("Pr", self.measured.known_Pr, role=FLOW, quantity="Pr"))
        result = Variable(target, values, role=RESULT, quantity=target)
        return replace(self.dataset, inputs=inputs, target=result).take(rows & np.isfinite(values))


def table_of(columns: Mapping[str, Any], source: str, units: Mapping[str, str] | None = None) -> Table:
    """A table of our own making, whose rows are numbered by their positions."""
    made = [
        Column(name, [to_cell(cell) for cell in np.asarray(values, dtype=object).tolist()], (units or {}).get(name, ""))
        for name, values in columns.items()
    ]
    return Table(source, made, np.arange(len(made[0].cells)))


def _sheet_wishes(spec: CampaignSpec) -> Wishes:
    define = {name: str(value) for name, value in spec.define.items()}
    return Wishes(define=define, unit=spec.unit, ignore=spec.ignore, leave_out=spec.leave_out)


def _quantities(table: Table, wishes: Wishes) -> set[str | None]:
    return {column.quantity for column in bind(table, wishes).columns}


def holds_results(table: Table, spec: CampaignSpec) -> bool:
    """Whether the sheet has Re and its own Nu or friction, and no readings from which the other would follow."""
    if any(getattr(spec, name) for name in RIG_OPTIONS):
        return False
    try:
        found = _quantities(table, _sheet_wishes(spec))
    except InputError:  # as for T_wall=T2,T3, which only a reduction understands
        return False
    has_heat, has_friction = bool(found & {"Nu", "j"}), bool(found & set(FRICTION_FACTORS))
    if not found & FLOW_READINGS:
        return has_heat or has_friction or "Re" in found
    lacks_a_result = (not has_heat and "T_wall" in found) or (not has_friction and {"dp", "d"} <= found)
    return "Re" in found and (has_heat or has_friction) and not lacks_a_result


def read_rows(sheet: Table, spec: CampaignSpec, reduction: Reduction | None) -> CampaignRows:
    """`reduction` is that of the sheet's readings, or None if the sheet holds results."""
    table, wishes = _reduced_table(sheet, spec, reduction) if reduction else (sheet, _sheet_wishes(spec))
    wishes = replace(wishes, where=spec.where, group=spec.group or (), origin=spec.origin, friction=spec.friction)
    targets = _targets(_quantities(table, wishes), spec, sheet.source)
    wishes = replace(wishes, target=next(iter(targets.values())), inputs=_with_Re(spec.inputs))
    survey = bind(table, replace(wishes, chooses_inputs=True))
    kept = survey.rows if reduction else np.arange(len(survey))
    notes = [note for note in survey.notes if not note.startswith("The inputs are")]
    warnings = list(survey.warnings)
    if reduction:
        survey = replace(survey, rows=reduction.rows[kept])
        notes, warnings = [*reduction.notes, *notes], [*reduction.warnings, *warnings]
        if set(survey.origins) == {"measured"}:  # as a reduction calls rows that do not say
            survey = replace(survey, origins=np.full(len(survey), spec.origin, dtype=object))

    measured, stated = _results(table, wishes, targets, survey)
    if targets.get("f_darcy") == "f":
        measured, note = _with_darcy(measured, survey, spec.plain)
        notes.append(note)
    warnings += _unusable(measured, survey)
    plain, labels = find_plain_rows(survey, measured, spec.plain), tube_labels(survey)
    _check_tubes(plain, labels, measured, sheet.source)

    texts = [Path(sheet.source).stem, *sheet.remarks, *(column.header for column in sheet.columns), *set(labels)]
    inputs, kind, family, on_geometry = find_geometry(table, wishes, survey, ~plain.rows, spec.family, texts)
    dataset = replace(
        survey,
        inputs=inputs,
        target=None,
        known_geometry=family.geometry if family else (),
        screened=tuple(x.name for x in inputs if x.name in survey.screened),
        notes=(),
        warnings=(),
    )
    if reduction:
        columns = {name: [values[position] for position in kept] for name, values in reduction.columns.items()}
    else:
        columns = _as_reduced(dataset, measured, stated)
    return CampaignRows(
        sheet=sheet,
        dataset=dataset,
        measured=measured,
        stated={} if reduction else stated,
        plain=plain,
        tubes=_tubes(labels, dataset, plain),
        kind=kind,
        family=family,
        columns=columns | {"origin": dataset.origins.tolist()},
        reduction=reduction,
        kept=kept,
        notes=notes + on_geometry,
        warnings=warnings,
    )


def _reduced_table(sheet: Table, spec: CampaignSpec, reduction: Reduction) -> tuple[Table, Wishes]:
    """The reduced rows, with what the user said of the columns that the reduction carried along."""
    if "UA" in reduction.columns and not {"Nu", "f_darcy"} & set(reduction.columns):
        raise InputError(f"{sheet.source} gives UA, but neither Nu nor friction. Add --wilson to find the tube's Nu.")
    table = table_of(reduction.columns, sheet.source)

    def is_carried(header: Any) -> bool:
        try:
            return isinstance(header, str) and bool(bind(table, Wishes(ignore=[header])))
        except InputError:
            return False

    ignore = [name for name in BY_PRODUCTS if name in reduction.columns] + list(filter(is_carried, spec.ignore))
    define = {name: str(header) for name, header in spec.define.items() if is_carried(header)}
    return table, Wishes(define=define, ignore=ignore)


def _check_tubes(plain: PlainRows, labels: np.ndarray, measured: Measured, source: str) -> None:
    if all(map(names_plain_tube, labels)):
        raise InputError(
            f"{source} has only a plain tube, and a campaign needs an insert. To check that tube against the "
            "standard correlations, use `workbench score`, after `workbench reduce` if the sheet holds readings."
        )
    if "Nu" in measured.results and not (measured.Pr > 0).any() and not (plain.rows & measured.has("Nu")).any():
        raise InputError(f"{source} has no plain tube's Nu, and the standard one needs Pr. Add it, as in Pr=0.71.")


def _with_Re(inputs: list[str] | None) -> list[str]:
    return list(dict.fromkeys(["Re", *inputs])) if inputs else []


def _targets(found: set[str | None], spec: CampaignSpec, source: str) -> dict[str, str]:
    """The name to ask the table for, for each of "Nu" and "f_darcy" that it has."""
    if "Re" not in found:
        raise InputError(f"{source} has neither Re nor a flow from which Re would follow. {DEFINE_HINT}")
    targets: dict[str, str] = {}
    if heat := next((name for name in ("Nu", "j") if name in found), None):
        targets["Nu"] = heat
    if friction := next((name for name in ("f_darcy", "f_fanning", "f") if name in found), None):
        targets["f_darcy"] = f"f_{spec.friction}" if friction == "f" and spec.friction else friction
    if not targets:
        cure = "Name their columns, as in Nu=COLUMN and f_darcy=COLUMN. Ratios alone are for `workbench fit`."
        raise InputError(f"{source} gives neither Nu nor a friction factor. {cure}")
    return targets


def _results(
    table: Table, wishes: Wishes, targets: Mapping[str, str], survey: Dataset
) -> tuple[Measured, dict[str, np.ndarray]]:
    """Nu and the friction factor, and their relative uncertainties where the table states them."""
    flow = Measured(flow_numbers(survey, "Re"), flow_numbers(survey, "Pr"), {})
    results, stated = {}, {}
    for output, name in targets.items():
        if name == "j" and not (flow.Pr > 0).any():
            raise InputError(f"{table.source} gives j, from which Nu follows only with Pr. Add it, as in Pr=0.71.")
        own = replace(wishes, target=name, inputs=["Re"])
        try:
            dataset = bind(table, replace(own, uncertainty=f"u_{name}"))
        except InputError:
            dataset = bind(table, own)
        assert dataset.target is not None
        values = np.where(dataset.target.values > 0, dataset.target.values, np.nan)
        results[output] = values * PIPE.divisor(name, {"Re": flow.Re, "Pr": flow.known_Pr})
        if dataset.uncertainty:
            stated[output] = dataset.uncertainty.values / values
    return flow._replace(results=results), stated


def _with_darcy(unknown: Measured, survey: Dataset, plain_label: str | None) -> tuple[Measured, str]:
    """A column that is only called f is Darcy's or Fanning's, as the plain tube's values show."""
    for name in ("darcy", "fanning"):
        f_darcy = to_darcy(unknown.results["f_darcy"], f"f_{name}")
        measured = unknown._replace(results={**unknown.results, "f_darcy": f_darcy})
        rows = find_plain_rows(survey, measured, plain_label).rows & measured.has("f_darcy")
        if rows.any() and 1 / NEAR < np.median(measured.offsets("f_darcy")[rows]) < NEAR:
            return measured, f"The plain tube shows that f is {name.title()}'s factor. If not, give --friction."
    raise InputError(
        f"Is the column f of {survey.source} Darcy's friction factor or Fanning's, which is a quarter of it? "
        "Say so with --friction darcy or --friction fanning."
    )


def _unusable(measured: Measured, survey: Dataset) -> list[str]:
    useless = ~np.any([measured.has(output) for output in measured.results], axis=0)
    if useless.all():
        raise InputError(f"No row of {survey.source} has both Re and a positive Nu or friction factor.")
    warnings = []
    if useless.any():
        warnings.append(f"There is no Re, or no positive result, in {list_rows(survey.rows[useless])}.")
    if "Nu" in measured.results and not (measured.Pr > 0).any():
        warnings.append(
            f"{survey.source} gives no Pr, so Nu cannot be checked against any correlation, and the model holds for "
            "this fluid alone. Add it, as in Pr=0.71."
        )
    return warnings


def _tubes(labels: np.ndarray, dataset: Dataset, plain: PlainRows) -> np.ndarray:
    """The sheet's labels. A tube that has none, or shares one with other geometries, is called by its sizes."""
    codes, tubes = tube_codes(dataset), labels.copy()
    varied = [x for x in dataset.inputs if x.role == GEOMETRY and len(set(x.values[~plain.rows & ~x.is_missing])) > 1]
    for label in set(labels[~plain.rows]):
        rows = ~plain.rows & (labels == label)
        sizes = [x for x in varied if x.values.dtype != object and len(set(x.values[rows & ~x.is_missing])) > 1]
        if label and (not sizes or 2 * len(set(codes[rows])) > rows.sum() > 1):  # sizes measured anew in each row
            continue
        for code in set(codes[rows]):
            first = np.flatnonzero(rows & (codes == code))[0]
            parts = [label, *(f"{x.name} = {x.values[first]:.3g} {x.unit}".strip() for x in sizes)]
            tubes[rows & (codes == code)] = ", ".join(filter(None, parts)) or "insert"
    tubes[plain.rows] = plain.label
    return tubes


def _as_reduced(dataset: Dataset, measured: Measured, stated: Mapping[str, np.ndarray]) -> dict[str, list[Any]]:
    """A table of results, with the columns that `reduce` would have given it."""
    own = {x.name: x.values for x in dataset.inputs if not x.column or x.name == x.quantity and not x.unit}
    own |= {"Re": measured.Re} | ({"Pr": measured.Pr} if (measured.Pr > 0).any() else {})
    if "f_darcy" in measured.results:
        own |= {name: measured.results["f_darcy"] / PIPE.divisor(name, {}) for name in ("f_darcy", "f_fanning")}
    own |= {"Nu": measured.results["Nu"]} if "Nu" in measured.results else {}
    own |= {f"u_{output}": share * measured.results[output] for output, share in stated.items()}
    replaced = {*own, "f", "origin"}
    carried = {
        column.own_header: column.as_read()
        for column in dataset.columns
        if not column.is_constant and not {column.quantity, column.own_header} & replaced
    }
    return carried | {name: values.tolist() for name, values in own.items()}
