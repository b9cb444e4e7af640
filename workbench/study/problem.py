"""From a data set and a specification to the checked rows that a study works on."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..data.catalogue import dataset_columns
from ..formula import Expr
from ..models.sample import Sample, describe_input
from ..physics import CORRELATIONS, Family, InputError
from ..physics.correlation import MAY_BE_ZERO
from ..physics.family import FRICTION_OUTPUTS, OUTPUTS
from ..runtime.space import numeric_columns
from ..schema import Dataset, Geometries, Variable
from ..tables.grid import list_rows
from .spec import FitSpec

__all__ = ["Problem", "list_rows", "prepare"]

FEWEST_ROWS = 3
LARGEST = 1e30
SOURCE_HEADER = re.compile(
    r"(test|data|measurement)?[ _]?(campaign|lab|laboratory|rig|facility|bench|series|batch|session|day|operator|"
    r"source|authors?|study|kampagne|labor|prüfstand|campaña|campagne|laboratorio|laboratoire)[ _]?(id|no\.?|name|#)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Problem:
    spec: FitSpec
    source: str
    sample: Sample
    x: dict[str, np.ndarray]  # the inputs as the user has them, with levels as text
    unit: str
    rows: np.ndarray  # in the file
    origins: np.ndarray
    geometries: Geometries
    form: Expr | None
    recalibrate: bool  # the rows are among those that the family's own constants were fitted to
    skipped: int
    notes: list[str]
    warnings: list[str]
    prior_formula: Expr | None = None
    columns: Sequence[dict[str, str]] = ()  # the header, name, unit, role and reason of each column
    quantities: Mapping[str, str | None] = field(default_factory=dict)  # what the glossary calls each input
    screened: Sequence[str] = ()  # the columns that were tested against the target on all rows
    source_labels: Mapping[str, np.ndarray] = field(default_factory=dict)  # each row's rig, lab or campaign, by column

    @property
    def scored(self) -> np.ndarray:
        """Synthetic rows train and never score, unless there is nothing else."""
        real = self.origins != "synthetic"
        return real & ~self.simulated if real.any() else ~real

    @property
    def simulated(self) -> np.ndarray:
        """The CFD rows, where measured rows stand beside them. They become the prior, and never score."""
        cfd = self.origins == "cfd"
        return cfd & (cfd.sum() >= FEWEST_ROWS and "measured" in self.origins)

    @property
    def has_published_geometries(self) -> bool:
        """Whether the rows are of the tubes that the family's own correlations came from."""
        family = self.sample.family
        return bool(family and _calibrated_on(family, self.x, family.geometry))

    @property
    def digest(self) -> str:
        content = hashlib.sha256(self.sample.y.tobytes())
        for name, values in sorted(self.sample.columns.items()):
            content.update(name.encode() + values.tobytes())
        return content.hexdigest()[:32]

    def take(self, rows: np.ndarray) -> "Problem":
        geometries = self.geometries._replace(codes=self.geometries.codes[rows], labels=self.geometries.labels[rows])
        x = {name: values[rows] for name, values in self.x.items()}
        sample = self.sample.take(rows)
        return replace(
            self,
            sample=sample,
            x=x,
            rows=self.rows[rows],
            origins=self.origins[rows],
            geometries=geometries,
            source_labels={name: values[rows] for name, values in self.source_labels.items()},
        )

    def without(self, rows: np.ndarray) -> "Problem":
        """As if the table had never held these rows: they no longer stretch an input's scale, or count as a tube."""
        rest = self.take(~rows)
        inputs = []
        for entry in rest.sample.inputs:
            new = describe_input(entry.name, rest.x[entry.name], entry.unit, entry.default)
            inputs.append(entry if entry.levels else new._replace(aliases=entry.aliases))
        count = len(np.unique(rest.sample.groups[rest.origins != "synthetic"]))
        geometries = rest.geometries._replace(description=re.sub(r"^\d+", str(count), rest.geometries.description))
        return replace(rest, sample=replace(rest.sample, inputs=inputs), geometries=geometries)


def prepare(dataset: Dataset, spec: FitSpec, family: Family | None) -> Problem:
    warnings = list(dataset.warnings)
    usable = _usable(dataset, spec, family, warnings)
    dataset = dataset.take(usable)
    target = dataset.target
    assert target is not None
    y, x = target.values, {entry.name: entry.values for entry in dataset.inputs}
    loss = _loss(spec, target.name, y, dataset.rows, warnings)
    _check_names_and_sizes(dataset, target, family)
    inputs = [
        describe_input(entry.name, entry.values, entry.unit, entry.default)._replace(aliases=entry.aliases)
        for entry in dataset.inputs
    ]
    sample = Sample(
        inputs=inputs,
        columns=numeric_columns(inputs, x),
        y=y,
        weights=_weights(dataset, y, loss),
        groups=dataset.geometries.codes,
        is_log=loss == "log" or bool(y.min() > 0 and (family or target.quantity in OUTPUTS)),
        loss=loss,
        target=target.name,
        family=family,
        sweep=dataset.geometries.sweep,
        flow=dataset.flow,
        target_quantity=target.quantity,
        are_groups_guessed=dataset.geometries.is_guessed,
    )
    is_heat = target.name in OUTPUTS and target.name not in FRICTION_OUTPUTS
    return Problem(
        spec=spec,
        source=dataset.source,
        sample=sample,
        x=x,
        unit=target.unit,
        rows=dataset.rows,
        origins=dataset.origins,
        geometries=dataset.geometries,
        form=dataset.form,
        recalibrate=bool(family and is_heat and _calibrated_on(family, x, ("Re", *family.geometry))),
        skipped=int((~usable).sum()),
        notes=list(dataset.notes),
        warnings=warnings,
        prior_formula=dataset.prior_formula,
        columns=dataset.decisions,
        quantities={entry.name: entry.quantity for entry in dataset.inputs},
        screened=dataset.screened,
        source_labels=_source_labels(dataset),
    )


def _source_labels(dataset: Dataset) -> dict[str, np.ndarray]:
    """The columns that say where or when each row was measured."""
    found = {}
    for column in dataset.columns:
        if not column.is_constant and SOURCE_HEADER.fullmatch(column.decision.header.strip()):
            cells = ("" if cell != cell else str(cell).removesuffix(".0").strip() for cell in column.as_read())  # noqa: PLR0124
            found[column.decision.name] = np.array(list(cells), dtype=object)
    return found


def _weights(dataset: Dataset, y: np.ndarray, loss: str) -> np.ndarray:
    weights = np.ones(len(y))
    if dataset.uncertainty:
        weights = ((y if loss == "log" else 1.0) / dataset.uncertainty.values) ** 2
    made = dataset.origins == "synthetic"
    if made.any() and not made.all():  # however many there are, they never outweigh the real rows
        weights = np.where(made, weights * min(1.0, weights[~made].sum() / weights[made].sum()), weights)
    return weights / weights.mean()


def _check_names_and_sizes(dataset: Dataset, target: Variable, family: Family | None) -> None:
    taken = {"support", "note", f"{target.name}_low", f"{target.name}_high"}
    taken |= {"regime", "tsp_class"} if family else set()
    for entry in filter(None, [target, *dataset.inputs, dataset.uncertainty]):
        if entry.name in taken and entry is not dataset.uncertainty:
            raise InputError(
                f"Predictions have their own '{entry.name}', so no target or input can be called that. Rename it."
            )
        size = 0.0 if entry.values.dtype == object else float(np.abs(entry.values).max())
        if size and not 1 / LARGEST < size < LARGEST:
            raise InputError(
                f"{entry.name} is of the order of {size:.0e}; a fit takes {1 / LARGEST:g} to {LARGEST:g}. Rescale it."
            )


def _usable(dataset: Dataset, spec: FitSpec, family: Family | None, warnings: list[str]) -> np.ndarray:
    """The rows that can be fitted. Each of the others is named in a warning."""
    needed = list(filter(None, [dataset.target, *dataset.inputs, *dataset.groups, dataset.uncertainty]))
    gaps = " or ".join(dict.fromkeys(entry.name for entry in needed if entry.is_missing.any()))
    faults = [(np.any([entry.is_missing for entry in needed], axis=0), f"{gaps} is missing")]
    keep = np.ones(len(dataset), dtype=bool)
    for rows, cause in faults + _unphysical(dataset, spec, family):
        if (bad := rows & keep).any():
            count = f"{bad.sum()} row{'s were' if bad.sum() > 1 else ' was'}"
            warnings.append(f"{count} skipped, as {cause}: {list_rows(dataset.rows[bad])}.")
            keep &= ~bad
    if keep.sum() < FEWEST_ROWS:
        causes = " ".join(warnings)
        raise InputError(
            f"{dataset.source} has {keep.sum()} usable rows, and a fit needs {FEWEST_ROWS}. {causes}".strip()
        )
    return keep


@np.errstate(all="ignore")
def _unphysical(dataset: Dataset, spec: FitSpec, family: Family | None) -> list[tuple[np.ndarray, str]]:
    """The rows that the family or the correlation to refit cannot take, with the cause."""
    x, target = {entry.name: entry.values for entry in dataset.inputs}, dataset.target
    source = CORRELATIONS.get(spec.refit or "")
    physical = {*(family.inputs if family else ()), *(source.inputs if source else ())}
    faults = []
    for name, values in x.items():
        if name in physical and (name in MAY_BE_ZERO or (family and family.may_be_zero(name))):
            faults.append((values < 0, f"{name} is negative"))
        elif name in physical:
            faults.append((values <= 0, f"{name} is not positive"))
    if family:
        faults += [(flag.rows, flag.message) for flag in family.impossible(x)]
    if target and (source or (family and target.name in family.outputs)):
        faults.append((target.values <= 0, f"{target.name} is not positive"))
    if source and source.applies:
        faults.append((~source.applies(x), f"{source.name} is not meant for that class or regime"))
    return faults


def _loss(spec: FitSpec, target: str, y: np.ndarray, rows: np.ndarray, warnings: list[str]) -> str:
    if y.min() > 0:
        return spec.loss or "log"
    cause = f"{target} is not positive in {list_rows(rows[y <= 0])}"
    if spec.loss == "log":
        raise InputError(f"--loss log needs a positive target, and {cause}. Use --loss absolute.")
    if spec.loss is None:
        warnings.append(f"{cause}, so the loss is absolute.")
    return "absolute"


def _calibrated_on(family: Family, x: dict[str, np.ndarray], names: Sequence[str]) -> bool:
    """Whether several points of the family's own calibration are among these, in the inputs `names`."""
    if family.calibration is None:
        return False
    known = dataset_columns(family.calibration.dataset)
    points = np.unique(np.array([known[name] for name in names]).T, axis=0)
    ours = np.array([x[name] for name in names]).T
    shared = sum(bool(np.isclose(ours, point, rtol=0.01).all(axis=1).any()) for point in points)
    return shared >= FEWEST_ROWS
