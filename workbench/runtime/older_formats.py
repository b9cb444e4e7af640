"""Find edits in model files of formats 1 and 2, whose checksum leaves out the target, link, formula and more.

Most of those keys restate something that the checksum does cover, or that stands twice. Each check here holds for
every file that was written in those formats, with room to spare, and raises a ValueError where it does not.
"""

import hashlib
import json
import math
import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..physics.family import OUTPUTS
from .fit import Fit
from .layout import CANDIDATE, parts_of, programs_of
from .space import numeric_columns

Document = Mapping[str, Any]

KEYS = {*CANDIDATE, "target", "unit", "inputs", "link", "support", "notes", "rows", "short_formula", "provenance"}
ON_THE_FAMILY = ("published", "learned-limits")  # these are the family's correlation itself
FROM_THE_ROWS = ("power", "symbolic", "gp", "xgboost", "xgboost-synthetic")
PRINTED_PRECISION = 1e-6  # a formula has seven digits
MARGIN = 3.0


def partial_checksum(document: Document) -> int:
    parts: list[Any] = []
    for fit in document["fits"]:
        parts.append(_covered(fit))
        if fit.get("prior"):
            parts.append(fit["prior"]["ranges"])
    # A family that is only a name holds no number.
    families = (document["family"], *(fit["family"] for fit in document["fits"]))
    parts += [entry for entry in families if isinstance(entry, Mapping)]
    return zlib.crc32(json.dumps(parts, sort_keys=True).encode())


def _covered(fit: Document) -> list[Any]:
    return [fit["inputs"], fit["predictor"], fit["interval"], fit["support"]]


def check_unedited(fit: Fit, path: Path) -> None:
    document = fit.document
    if added := sorted(document.keys() - KEYS):
        raise ValueError(f"its format has no key {added[0]}")
    _check_against_candidates(document, path.with_name("candidates"))
    _check_rows(fit)
    _check_link(fit)
    candidates = [fit]
    if document.get("short_formula"):
        candidates.append(Fit({**document, **document["short_formula"]}))
        if not _could_be_the_interval(candidates[1], fit.is_log):
            raise ValueError("the interval of its short_formula does not match that formula's errors")
    for candidate in candidates:
        _check_formula(candidate.document)
        _check_prior(candidate)


def _check_against_candidates(fit: Document, folder: Path) -> None:
    """A fit's folder holds each candidate again, in a file of its own."""
    for own in filter(None, (fit, fit.get("short_formula"))):
        for twin in _fits_in(folder, own["model"]):
            is_same_fit = [twin.get("inputs"), twin.get("support")] == [fit["inputs"], fit["support"]]
            if own is fit:
                is_same_fit &= twin.get("predictor") == fit["predictor"] and twin.get("interval") == fit["interval"]
            else:
                is_same_fit &= twin.get("provenance") == fit["provenance"] and twin.get("target") == fit["target"]
            changed = sorted(key for key in own if own[key] != twin.get(key))
            if is_same_fit and changed:
                raise ValueError(f"its {changed[0]} differs from that in {folder.name}/{own['model']}.json")


def _fits_in(folder: Path, candidate: str) -> list[Document]:
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        if re.fullmatch(r"[\w-]+", candidate):
            return list(map(dict, json.loads((folder / f"{candidate}.json").read_bytes())["fits"]))
    return []


def rows_of(fit: Fit) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The stored rows: the columns that the predictor reads, and the target."""
    rows = fit.document["rows"]
    x = {entry.name: np.array(rows["inputs"][entry.name], object if entry.levels else float) for entry in fit.inputs}
    return numeric_columns(fit.inputs, x), np.array(rows["target"], float)


def _check_rows(fit: Fit) -> None:
    """Where the file holds all of the fitted rows, they give the data's digest."""
    provenance = fit.document["provenance"]
    if "rows" not in fit.document or not provenance["digest"]:
        return
    columns, y = rows_of(fit)
    digest = hashlib.sha256(y.tobytes())
    for name, values in sorted(columns.items()):
        digest.update(name.encode() + values.tobytes())
    if len(y) == provenance["rows"] and digest.hexdigest()[:32] != provenance["digest"]:
        raise ValueError("its rows do not match the digest of its data")


def _at_support(fit: Fit) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The numeric inputs of the fitted points, and the values there, at the first level of any other input."""
    rows, x = len(fit.points), fit.tested_values()
    x |= {entry.name: np.full(rows, entry.levels[0], object) for entry in fit.inputs if entry.levels}
    return x, fit.value(numeric_columns(fit.inputs, x), rows)


def _targets(fit: Fit) -> np.ndarray:
    return rows_of(fit)[1] if "rows" in fit.document else _at_support(fit)[1]


def _check_link(fit: Fit) -> None:
    is_positive = bool(np.all(_targets(fit) > 0))
    if fit.is_log:
        is_wrong = "rows" in fit.document and not is_positive
    else:  # the errors of friction and heat transfer were always relative
        is_wrong = is_positive and fit.target in OUTPUTS and not fit.document["unit"]
    if is_wrong or (_could_be_the_interval(fit, not fit.is_log) and not _could_be_the_interval(fit, fit.is_log)):
        raise ValueError("its link does not match its target and its errors")


def _could_be_the_interval(fit: Fit, is_log: bool) -> bool:
    """The half-width was about the 90th percentile of the errors on the link's scale, which the scores bound."""
    score, y = _score(fit.document), _targets(fit)
    if not np.all(y > 0):
        return not is_log or "rows" not in fit.document
    narrowest, widest = 0.0, math.inf
    if score["cv_mape"] is not None and (score["cv_max"] or 0) < 100:
        mean, largest = score["cv_mape"] / 100, (score["cv_max"] or 0) / 100
        # The worst tenth may make up most of the mean, and the rest were scaled by their distances.
        narrowest = (mean - largest / 10) * (1 if is_log else y.min()) / MARGIN**2
        if not fit.prior:  # which may have set a wider one
            widest = MARGIN * (-math.log1p(-largest) if is_log else largest * y.max()) + 1e-6
    if "rows" in fit.document:
        scored = np.array(fit.document["rows"]["origin"]) == fit.origin
        value = fit.value(rows_of(fit)[0], len(y))
        misses = np.abs(np.log(value / y) if is_log else value - y)[scored]
        narrowest = max(narrowest, float(np.median(np.nan_to_num(misses))) / MARGIN if scored.any() else 0.0)
    return bool(narrowest <= fit.document["interval"]["half_width"] <= widest)


def _score(fit: Document) -> Document:
    return next(row for row in fit["provenance"]["leaderboard"] if row["model"] == fit["model"])


def _check_formula(fit: Document) -> None:
    """The leaderboard repeats the formula, and its numbers are those of the predictor."""
    formula, constants = fit["formula"], np.abs(_constants(fit["predictor"]))
    if fit["provenance"]["digest"] and formula != _score(fit)["formula"]:  # a file with none was written by hand
        raise ValueError("its formula differs from that on its leaderboard")
    without_names = re.sub(r"\{(?:[^}]|\}\})+\}|(?<![\w.])[^\W\d]\w*", " ", formula or "")
    printed = [float(number) for number in re.findall(r"[\d.]+(?:e[-+]?\d+)?", without_names)]
    if not formula:  # LaTeX then prints the refitted constants
        printed = [abs(found["value"]) for found in fit["parameters"].values() if found.get("status") == "fitted"]
    for number in printed:
        if not np.isclose(number, [1.0, *constants], rtol=PRINTED_PRECISION, atol=0).any():
            raise ValueError(f"its formula has the number {number:.7g}, which its predictor lacks")


def _constants(node: Document) -> list[float]:
    own = [step[1] for program in programs_of(node) for step in program if step[0] == "const"]
    return own + [value for part in parts_of(node) for value in _constants(part)]


def _check_prior(fit: Fit) -> None:
    """Whether it rests on its family follows from the kind of model, and the family's own model shows its target."""
    kind, family = fit.document["model"], fit.own_family
    # A single equation that was checked against the rows is called published too, but its formula is its own.
    is_the_family = kind in ON_THE_FAMILY and fit.document["formula"] == "published"
    if (kind in FROM_THE_ROWS) if fit.uses_prior else is_the_family:
        raise ValueError(f"its uses_prior does not match the model {kind}")
    if not (fit.uses_prior and family):
        return
    if fit.target not in family.outputs or not set(family.inputs_of(fit.target)) <= {
        entry.name for entry in fit.inputs
    }:
        raise ValueError(f"its target does not match the family {family.name}")
    if is_the_family:
        x, value = _at_support(fit)
        closest: float = np.nanmin(np.abs(np.log(value / family.output(fit.target, {**family.defaults, **x}))))
        if closest > math.log(2):  # a later release may have corrected the correlation, but not by so much
            raise ValueError(f"its predictor is not the {fit.target} of the family {family.name}")
