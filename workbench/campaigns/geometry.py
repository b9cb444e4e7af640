"""Which inputs describe a campaign's inserts, and which family they belong to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..data.families import find_family
from ..formula.symbols import SYMBOLS
from ..lab.baseline_of_fit import flow_numbers
from ..lab.baseline_rows import tube_labels
from ..physics import FAMILIES, Family, InputError
from ..physics.family import ASSUMED_PR
from ..runtime import published
from ..runtime.space import Input
from ..schema import Dataset, Variable, Wishes, bind, family_inputs
from ..schema.geometries import ranks_of
from ..schema.glossary import GEOMETRY, fold, words_of
from ..schema.roles.named_inputs import MAX_LEVELS
from ..tables.table import Table

# Coils, ribs and corrugations all have a pitch and a height, so only the sheet's words can tell them apart.
WORDS_OF_FAMILY = {
    "twisted-tape": "twist tape ruban cinta fita drall nastro лент 扭带",
    "wire-coil": "wire coil spring draht wendel ressort alambre muelle resorte arame проволо 线圈 弹簧",
    "corrugated": "corrug wellrohr гофр 波纹",
    "ribbed": "rib nervur costill ребр 肋",
    "helical-coil": "curvature dean coil",
}
RATIOS_OF_ANY_SURFACE = ("p_d", "e_d")
FOLLOWS = 0.01  # in the logarithm: sizes are typed to about three digits


class Geometry(NamedTuple):
    inputs: list[Variable]
    kind: Family | None  # the family that the inserts belong to
    family: Family | None  # the same, if the model starts from its correlations
    notes: list[str]


def find_geometry(
    table: Table, wishes: Wishes, survey: Dataset, inserts: np.ndarray, family_name: str | None, texts: Sequence[str]
) -> Geometry:
    """`survey` is the table with its inputs chosen, and `texts` is all that the sheet says in words."""
    kind = family = None
    notes = []
    if family_name and family_name != "none":
        kind = family = find_family(family_name)
    elif not (family_name or wishes.inputs):
        kind, note = _family_named_in(texts, table, wishes)
        if kind and (faults := _out_of_range(kind, table, wishes, survey, inserts)):
            note = (
                f"The inserts are of the family {kind.name}, but in most rows {faults}. So the model rests on these "
                f"rows alone. To start from its correlations all the same, give --family {kind.name}."
            )
        else:
            family = kind
        notes.append(note)
    chosen = [x for x in survey.inputs if x.quantity not in ("Re", "Pr")]
    if kind:
        leading = _ratios(table, wishes, family_inputs(kind, kind.geometry), kind)
        leading = [x for x in leading if family or x.default is None]
        notes += [f"{x.name} = {x.default:g} was assumed." for x in leading if x.default is not None]
    else:
        leading = [] if wishes.inputs else _available_ratios(table, wishes, chosen)
    inputs = list(leading)
    for x in chosen:
        if x.quantity in [taken.name for taken in leading]:
            continue
        if not wishes.inputs and x.role != GEOMETRY:
            notes.append(f"{x.name} is not an input of the model. To make it one, name all inputs with --inputs.")
        elif wishes.inputs or not _adds_nothing(x, inputs, inserts):
            inputs.append(_by_its_usual_name(x, chosen))
    labels = tube_labels(survey)
    are_told_apart = any(len(set(x.values[inserts & ~x.is_missing])) > 1 for x in inputs)
    if not (are_told_apart or wishes.inputs) and 1 < len(set(labels[inserts])) <= MAX_LEVELS:
        inputs.append(Variable("tube", labels, quantity="geometry"))
        notes.append("Only their labels tell the inserts apart, so the model cannot predict another geometry.")
    return Geometry(inputs, kind, family, notes)


def _by_its_usual_name(x: Variable, chosen: Sequence[Variable]) -> Variable:
    """A "Twist ratio" becomes twist_ratio, which figures and formulas know the symbol of. Both names still work."""
    is_only_one = sum(other.quantity == x.quantity for other in chosen) == 1
    return x._replace(name=str(x.quantity)) if x.quantity in SYMBOLS and is_only_one and not x.unit else x


def _ratios(table: Table, wishes: Wishes, needs: Sequence[Input], family: Family | None) -> list[Variable]:
    """These inputs, from their own columns or from the dimensions."""
    return list(bind(table, replace(wishes, target=None, inputs=(), family=family, needs=needs)).inputs)


def _family_named_in(texts: Sequence[str], table: Table, wishes: Wishes) -> tuple[Family | None, str]:
    """Of the families whose inputs the table has, the one that its words name most often. And a note that says so."""
    words = [fold(word) for text in texts for word in words_of(text)]
    counts = {}
    for name, stems in WORDS_OF_FAMILY.items():
        starts = tuple(map(fold, stems.split()))
        counts[name] = sum(word.startswith(starts) for word in words)
    reasons = []
    for name in sorted(filter(counts.get, counts), key=lambda name: -counts[name]):
        family = FAMILIES[name]
        try:
            _ratios(table, wishes, family_inputs(family, family.geometry), family)
        except InputError as error:
            reasons.append(f"Its words suggest {name}, but: {error}")
            continue
        return family, (
            f"The sheet's words and columns are those of the family {name}, so the model starts from its published "
            "correlations. Choose another with --family, or --family none."
        )
    cure = reasons[0] if reasons else "If the inserts belong to one, give --family."
    return None, f"No family fits the sheet, so the model rests on these rows alone. {cure}"


def _out_of_range(family: Family, table: Table, wishes: Wishes, survey: Dataset, inserts: np.ndarray) -> str:
    """What takes most of the rows outside the family's range. There its shape would mislead the model."""
    x = {entry.name: entry.values for entry in _ratios(table, wishes, family_inputs(family, family.geometry), family)}
    Pr = flow_numbers(survey, "Pr")
    x |= {"Re": flow_numbers(survey, "Re"), "Pr": np.where(Pr > 0, Pr, ASSUMED_PR)}
    outputs = {"f_darcy", "Nu"} if wishes.target in ("Nu", "j") else {"f_darcy"}
    with np.errstate(all="ignore"):
        flags = published.range_flags(family, x)
    faults = [flag for flag in flags if published.extrapolating([flag], outputs, len(survey))[inserts].mean() > 0.5]
    return " and ".join(flag.message for flag in faults)


def _available_ratios(table: Table, wishes: Wishes, chosen: Sequence[Variable]) -> list[Variable]:
    """A pitch and a height over the bore, where the table gives the bore."""
    found = []
    for name in RATIOS_OF_ANY_SURFACE:
        if any(x.quantity in (name, name.removesuffix("_d")) for x in chosen):
            try:
                found += _ratios(table, wishes, [Input(name)], None)
            except InputError:
                continue
    return found


def _adds_nothing(x: Variable, taken: Sequence[Variable], inserts: np.ndarray) -> bool:
    """Whether a size is the same for all inserts, or a product of powers of the others, as p/e is of p/d and e/d."""
    if x.values.dtype == object:
        return len(set(x.values[inserts])) == 1
    sizes = [other.values for other in taken if other.values.dtype != object]
    rows = inserts & ~x.is_missing
    if not rows.any() or (not ranks_of(x.values[rows]).any() and (taken or x.quantity in ("d", "L"))):
        return True
    with np.errstate(all="ignore"):
        logs = np.unique(np.log([x.values, *sizes]).T[rows], axis=0)
    own, others = logs[:, 0], logs[:, 1:][:, np.isfinite(logs[:, 1:]).all(axis=0)]
    if not (others.size and np.isfinite(own).all()):
        return False
    if any(min(np.ptp(own - other), np.ptp(own + other)) < 2 * FOLLOWS for other in others.T):
        return True
    design = np.c_[np.ones(len(own)), others]
    coefficients, _, rank, _ = np.linalg.lstsq(design, own, rcond=None)
    are_whole_powers = np.abs(coefficients[1:] - coefficients[1:].round()).max() < 5 * FOLLOWS
    return bool(len(own) > rank and are_whole_powers and np.abs(design @ coefficients - own).max() < FOLLOWS)
