"""Find the plain tube among a table's rows, and make the baseline of a fit from it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..physics import InputError, pipe, unknown
from ..physics.family import ASSUMED_PR
from ..runtime.baseline import Baseline
from ..schema import Dataset, Variable
from ..schema.geometries import codes_of, ranks_of
from ..schema.glossary import GEOMETRY, fold, words_of
from ..tables.grid import list_rows
from ..tables.table import Table
from .baseline import customary_value, measure_baseline, row_scatter

# "Plain", "smooth tube" and "tubo liso" name a plain tube, and so does "without tape". "Plain tape" does not.
_PLAIN = """plain smooth empty bare baseline reference ref none glatt glattes glattrohr leer leerrohr referenz lisse
vide liso vacio vazio liscio vuoto гладкая гладкий пустая 光管 光滑管 空管 平滑管"""
_FILLERS = "tube pipe duct channel case the rohr tubo tuberia tuyau conduite труба"
_WITHOUT = "no without ohne kein keine sans sin sem senza без"
PLAIN_WORDS, FILLERS, WITHOUT = ({fold(word) for word in text.split()} for text in (_PLAIN, _FILLERS, _WITHOUT))
UNNAMED = "plain"
FEWEST_UNNAMED_ROWS = 3  # fewer rows with no geometry are gaps in the sheet
FARTHEST_OFFSET = 1.5  # from the standard correlations, for rows that only their empty geometry calls plain
USUAL_OFFSET = {"Nu": 0.15, "f_darcy": 0.10}  # a sound rig is closer than this
TITLES = {"Nu": "Nu", "f_darcy": "friction"}


class PlainRows(NamedTuple):
    rows: np.ndarray  # a mask
    label: str = ""
    reason: str = ""  # why they were taken, or why none were


class Measured(NamedTuple):
    """What a baseline is made from, for every row of a data set. Pr is NaN where it is not known."""

    Re: np.ndarray
    Pr: np.ndarray
    results: Mapping[str, np.ndarray]  # "Nu", "f_darcy" or both

    @property
    def known_Pr(self) -> np.ndarray:
        """With a typical value in its gaps."""
        is_known = self.Pr > 0
        return np.where(is_known, self.Pr, np.median(self.Pr[is_known]) if is_known.any() else ASSUMED_PR)

    def has(self, output: str) -> np.ndarray:
        return (self.Re > 0) & (self.results[output] > 0)

    def offsets(self, output: str) -> np.ndarray:
        """Each row's value over the standard correlation's."""
        with np.errstate(all="ignore"):
            return self.results[output] / customary_value(output, self.Re, self.known_Pr)

    def tests_the_rig(self, output: str) -> np.ndarray:
        """The rows where the standard correlations should hold. Laminar Nu depends on the length and on buoyancy."""
        is_turbulent = self.Re >= pipe.TURBULENT_START
        if output == "Nu":
            return self.has(output) & is_turbulent & (self.Pr > 0)
        return self.has(output) & (is_turbulent | (self.Re <= pipe.STEADY_END))


def names_plain_tube(label: str) -> bool:
    words = [fold(word) for word in words_of(label) if word.isalpha()]
    if len(words) > 1 and words[0] in WITHOUT:
        return True
    return bool(PLAIN_WORDS & set(words)) and set(words) <= PLAIN_WORDS | FILLERS


def without_plain_words(table: Table) -> Table:
    """The table with a dash wherever "plain" stands for a number, as it often does in the column of a pitch."""
    columns = []
    for column in table.columns:
        numbers = table.numbers(column)
        words = {column.cells[position] for position in numbers.text}
        if words and np.isfinite(numbers.values).any() and all(names_plain_tube(str(word)) for word in words):
            column = replace(column, cells=["-" if cell in words else cell for cell in column.cells])
        columns.append(column)
    return table if columns == table.columns else replace(table, columns=columns)


def tube_labels(dataset: Dataset) -> np.ndarray:
    """The sheet's own name for each row's tube. Empty where it has none."""
    kinds = [x for x in dataset.inputs if x.role == GEOMETRY]
    names = [x.values for x in dataset.groups or dataset.hints or kinds if x.values.dtype == object]
    names = names or [x.values for x in kinds if x.values.dtype == object]
    names = [values for values in names if len(set(values)) > 1] or names[:1] or _names_under_any_header(dataset)
    if not names:
        return np.full(len(dataset), "", dtype=object)
    return np.array([", ".join(filter(None, parts)) for parts in zip(*names, strict=True)], dtype=object)


def _names_under_any_header(dataset: Dataset) -> list[np.ndarray]:
    """A column such as "Case" names the tubes if it has one text for each geometry."""
    codes = codes_of(_sizes_with_zeros(dataset), len(dataset))
    for values in (column.values for column in dataset.columns if column.values.dtype == object):
        if 1 < len(set(values)) == len(set(codes)) == len(set(zip(values, codes, strict=True))):
            return [values]
    return []


def _sizes_with_zeros(dataset: Dataset) -> list[np.ndarray]:
    parts = [x.values for x in dataset.inputs if x.role == GEOMETRY]
    return [values if values.dtype == object else np.nan_to_num(values) for values in parts]


def find_plain_rows(dataset: Dataset, measured: Measured, wanted: str | None) -> PlainRows:
    """The rows labelled `wanted`, or else those whose label or empty geometry says so. "none" finds no rows."""
    nothing = np.zeros(len(dataset), dtype=bool)
    if wanted == "none":
        return PlainRows(nothing)
    labels = tube_labels(dataset)
    texts = [labels, *(column.values for column in dataset.columns if column.values.dtype == object)]
    if wanted:
        return _labelled(dataset, texts, wanted)
    sizes = [x for x in dataset.inputs if x.role == GEOMETRY and x.values.dtype != object]
    empty = _have_no_geometry(sizes, len(dataset))
    for values in texts if empty.any() else [labels]:
        named = np.isin(values, [label for label in set(values) if names_plain_tube(label)])
        # A sheet may give its plain tube a twist ratio of 999, but "plain" may also be a kind of tape.
        rows = named & empty if (named & empty).any() else named
        is_one_tube = rows.any() and all(np.ptp(np.nan_to_num(x.values[rows])) == 0 for x in sizes)
        if not rows.all() and ((rows & empty).any() or (is_one_tube and (not sizes or _look_plain(rows, measured)))):
            return PlainRows(rows, str(labels[rows][0] or values[rows][0]), f"it is labelled '{values[rows][0]}'")
    return _unnamed(empty, labels, measured)


def _labelled(dataset: Dataset, texts: list[np.ndarray], wanted: str) -> PlainRows:
    for values in texts:
        rows = np.array([label.casefold() == wanted.strip().casefold() for label in values])
        if rows.all():
            raise InputError(f"--plain {wanted} takes every row of {dataset.source}, and leaves no insert.")
        if rows.any():
            return PlainRows(rows, str(texts[0][rows][0] or values[rows][0]), "you named it")
    known = [label for label in dict.fromkeys(texts[0]) if label]
    if not known:
        raise InputError(f"--plain: no column of {dataset.source} names the tubes. Name that column with --group.")
    raise InputError(f"--plain: {unknown('tube', wanted, known)}")


def _have_no_geometry(sizes: list[Variable], count: int) -> np.ndarray:
    """The rows that are blank or zero in every size that is so anywhere. A bore is filled for all tubes."""
    blanks = [x.is_missing | (x.values == 0) for x in sizes]
    blanks = [blank for blank in blanks if blank.any() and not blank.all()]
    return np.all(blanks, axis=0) if blanks else np.zeros(count, dtype=bool)


def _unnamed(empty: np.ndarray, labels: np.ndarray, measured: Measured) -> PlainRows:
    """A tube whose geometry was only forgotten must not become the baseline, so its results have to look plain."""
    found = []
    for label in dict.fromkeys(labels[empty]):
        rows = empty & (labels == label)
        is_whole_tube = not label or empty[labels == label].all()
        if is_whole_tube and rows.sum() >= FEWEST_UNNAMED_ROWS and _look_plain(rows, measured):
            found.append(PlainRows(rows, str(label) or UNNAMED, "it has no geometry"))
    if len(found) == 1:
        return found[0]
    reason = f"{' and '.join(tube.label for tube in found)} could each be it" if found else ""
    return PlainRows(np.zeros(len(empty), dtype=bool), reason=reason)


def _look_plain(rows: np.ndarray, measured: Measured) -> bool:
    for output in measured.results:
        offsets = measured.offsets(output)[rows & measured.tests_the_rig(output)]
        if len(offsets) and abs(np.log(np.median(offsets))) > np.log(FARTHEST_OFFSET):
            return False
    return True


def tube_codes(dataset: Dataset) -> np.ndarray:
    """A code for each tube, also where its geometry has gaps."""
    return codes_of([tube_labels(dataset), *_sizes_with_zeros(dataset)], len(dataset))


class BaselineFromRows(NamedTuple):
    baseline: Baseline | None  # None if the plain tube has no value of this output
    rows: np.ndarray  # the mask of those that it rests on
    scatter: float  # of one row about its tube's curve, relative
    warnings: list[str]


def baseline_from_rows(output: str, dataset: Dataset, measured: Measured, plain: PlainRows) -> BaselineFromRows:
    """The baseline of "Nu" or "f_darcy", with whatever makes it doubtful."""
    Re, Pr, values = measured.Re, measured.known_Pr, measured.results[output]
    scatter = row_scatter(output, Re, Pr, values, tube_codes(dataset))
    is_real = dataset.origins != "synthetic"
    rows = plain.rows & measured.has(output) & (is_real | ~is_real.any())
    if not rows.any():
        return BaselineFromRows(None, rows, scatter, [])
    baseline, slips = measure_baseline(output, Re[rows], Pr[rows], values[rows], scatter=scatter, label=plain.label)
    warnings = []
    if slips.any():
        warnings.append(
            f"The plain tube's {TITLES[output]} in {list_rows(dataset.rows[rows][slips])} is far from its other "
            "rows, and was left out of the baseline. Check the readings."
        )
        rows[rows] = ~slips
    offsets = measured.offsets(output)[rows & measured.tests_the_rig(output)]
    if len(offsets) and abs((offset := np.exp(np.log(offsets).mean())) - 1) > USUAL_OFFSET[output]:
        is_fourfold = output == "f_darcy" and abs(abs(np.log(offset)) - np.log(4)) < np.log(FARTHEST_OFFSET)
        suspects = (
            "the heat losses, the wall's thermocouples"
            if output == "Nu"
            else "the bore, the taps, a gas's acceleration"
        )
        warnings.append(
            f"The plain tube ({plain.label}) has {offset:.3g} times the standard correlation's {TITLES[output]}, "
            f"where a sound rig is within {USUAL_OFFSET[output]:.0%}. Check that it is the plain tube, and check "
            + ("whether the friction factor is Darcy's or Fanning's." if is_fourfold else f"{suspects} and the units.")
        )
    for x in dataset.inputs:
        own = x.values[rows & ~x.is_missing]
        if x.quantity not in ("Re", "Pr") and len(own) and ranks_of(own).any():
            warnings.append(f"The plain tube's rows differ in {x.name}, and its baseline is their mean over {x.name}.")
    return BaselineFromRows(baseline, rows, scatter, warnings)
