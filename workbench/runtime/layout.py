"""What a model file must hold, and the check of it. docs/model-format.md says what the keys mean.

A layout is a type, a dict of the keys' layouts, a list with the layout of each item, or one of the classes below.
Keys that are not listed are allowed, and ignored.
"""

import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from .program import CONDITIONS, OPERATIONS
from .space import Input, axis_names, indicator

LARGEST = sys.float_info.max  # JSON's numbers have no limit


class Maybe(NamedTuple):
    """May be null."""

    layout: Any


class Later(NamedTuple):
    """A key that not every file has."""

    layout: Any


class Each(NamedTuple):
    """An object with any keys."""

    layout: Any


class Rule(NamedTuple):
    holds: Callable[[Any], bool]
    meaning: str


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= LARGEST


def _are_numbers(values: Any) -> bool:
    """Trees hold a hundred thousand numbers, so a list of them is checked in one go."""
    if type(values) is not list or not set(map(type, values)) <= {int, float}:
        return False
    return max(map(abs, values), default=0) <= LARGEST


def _one_of(*words: str) -> Rule:
    return Rule(lambda value: value in words, f"one of {', '.join(words)}")


NUMBER = Rule(_is_number, "a number")
POSITIVE = Rule(lambda value: _is_number(value) and value > 0, "a number above zero")
NOT_NEGATIVE = Rule(lambda value: _is_number(value) and value >= 0, "a number that is not negative")
NAME = Rule(lambda value: type(value) is str and bool(value), "a name")
NUMBERS = Rule(_are_numbers, "a list of numbers")
WHOLE_NUMBERS = Rule(lambda value: type(value) is list and set(map(type, value)) <= {int}, "a list of whole numbers")
RANGE = Rule(lambda value: _are_numbers(value) and len(value) == 2, "two numbers")
LINK = _one_of("log", "identity")
TYPE_NAMES = {str: "text", bool: "true or false", int: "a whole number", list: "a list", dict: "an object"}

FORMULA = {"text": str, "program": list}
SECTION = {"output": NAME, "formulas": Each(FORMULA), "smooth": Later(FORMULA), "deviation": Later(NUMBER)}
OWN_FAMILY = {
    "name": NAME,
    "definition": Later(
        {
            "name": NAME,
            "title": str,
            "source": str,
            "inputs": Each({"low": NUMBER, "high": NUMBER, "unit": Later(str), "default": Later(NUMBER)}),
            "constants": Each(NUMBER),
            "regimes": Later({"Re_cl": FORMULA, "Re_ct": FORMULA}),
            "friction": Later(SECTION),
            "heat": Later(SECTION),
        }
    ),
    "limits": Later(
        Each(
            {"factor": POSITIVE, "is_bound": bool, "trends": Each({"exponent": NUMBER, "low": NUMBER, "high": NUMBER})}
        )
    ),
}
FAMILY = Maybe(Rule(lambda value: type(value) in (str, dict), "a family's name, or an object"))
INPUT = {
    "name": NAME,
    "unit": str,
    "low": NUMBER,
    "high": NUMBER,
    "offset": Maybe(NUMBER),
    "scale": POSITIVE,
    "default": Maybe(NUMBER),
    "levels": [str],
    "aliases": Later([str]),
}
PREDICTORS: dict[str, dict[str, Any]] = {
    "formula": {"program": list},
    "trees": {
        "features": [list],
        "base": NUMBER,
        "trees": [{"feature": WHOLE_NUMBERS, "left": WHOLE_NUMBERS, "right": WHOLE_NUMBERS, "value": NUMBERS}],
    },
    "kernel": {"features": [list], "length_scales": [POSITIVE], "points": [NUMBERS], "weights": NUMBERS},
    "corrected": {"prior": dict, "correction": dict, "fade": list, "link": LINK},
    "average": {"members": [dict]},
    "sum": {"members": [dict]},
}
# The keys in which one candidate differs from another. A fit's correlation for publishing has them too.
CANDIDATE = {
    "model": NAME,
    "family": FAMILY,
    "uses_prior": bool,
    "prior": Later(Maybe({"source": str, "ranges": Maybe(Each(RANGE))})),
    "predictor": dict,
    "interval": {
        "half_width": NOT_NEGATIVE,
        "reference_distance": POSITIVE,
        "coverage": Maybe(NUMBER),
        "untested_regimes": Later([RANGE]),
        "departure": Later(Maybe({"shape": NUMBER, "offset": NUMBER})),
        "growth": Later(Maybe({"centre": NUMBERS, "directions": [NUMBERS], "slope": NUMBER})),
    },
    "formula": Maybe(str),
    "parameters": Each({"value": NUMBER}),
}
SCORE = {"model": NAME, "cv_mape": Maybe(NUMBER), "cv_max": Maybe(NUMBER), "fit_mape": NUMBER, "formula": Maybe(str)}
FIT = CANDIDATE | {
    "target": NAME,
    "unit": str,
    "inputs": [INPUT],
    "link": LINK,
    "support": {
        "origin": _one_of("measured", "cfd", "synthetic"),
        "points": [NUMBERS],
        "ties": Later([{"exponents": Each(NUMBER), "low": NUMBER, "high": NUMBER}]),
        "radius": Later(NUMBER),
        "gaps": Later([{"input": NAME, "low": NUMBER, "high": NUMBER}]),
    },
    "baseline": Later(Maybe({"Re": NUMBERS, "offset": NUMBERS, "half_width": NUMBERS, "label": Later(str)})),
    "notes": [str],
    "rows": Later({"inputs": Each(list), "target": NUMBERS, "geometry": [str], "origin": [str]}),
    "short_formula": Later(Maybe(CANDIDATE)),
    "stands_in_for": Later(NAME),
    "provenance": {
        "workbench": str,
        "data": str,
        "digest": str,
        "rows": int,
        "seed": int,
        "sweep": Maybe(str),
        "validation": str,
        "leaderboard": [SCORE],
        "score_caveats": Later([str]),
        "warnings": Later([str]),
    },
}
FILE = {"name": str, "family": FAMILY, "fits": [FIT]}


def check_layout(document: Mapping[str, Any]) -> None:
    """Raises a ValueError that names the first key at fault."""
    _check(document, FILE, "")
    _require(bool(document["fits"] or document["family"]), "it holds neither a fit nor a family")
    _check_family(document["family"], "family")
    targets = [fit["target"] for fit in document["fits"]]
    _require(len(set(targets)) == len(targets), "two of its fits have the same target")
    for position, fit in enumerate(document["fits"]):
        _check_fit(fit, f"fits[{position}]")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def _check(value: Any, layout: Any, where: str) -> None:
    if isinstance(layout, Maybe | Later):
        if value is not None or isinstance(layout, Later):
            _check(value, layout.layout, where)
    elif isinstance(layout, Rule):
        _require(layout.holds(value), f"{where} must be {layout.meaning}")
    elif isinstance(layout, Each):
        _check(value, dict, where)
        for key, item in value.items():
            _check(item, layout.layout, f"{where}.{key}")
    elif isinstance(layout, list):
        _check(value, list, where)
        for position, item in enumerate(value):
            _check(item, layout[0], f"{where}[{position}]")
    elif isinstance(layout, dict):
        _check(value, dict, where)
        for key, inner in layout.items():
            place = f"{where}.{key}".lstrip(".")
            if key in value:
                _check(value[key], inner, place)
            else:
                _require(isinstance(inner, Later), f"{place} is missing")
    else:
        _require(type(value) is layout, f"{where} must be {TYPE_NAMES[layout]}")


def _check_family(entry: Any, where: str) -> None:
    if not isinstance(entry, dict):
        return
    _check(entry, OWN_FAMILY, where)
    definition = entry.get("definition", {})
    formulas = list(definition.get("regimes", {}).values())
    for section in filter(None, (definition.get("friction"), definition.get("heat"))):
        formulas += filter(None, [*section["formulas"].values(), section.get("smooth")])
    for formula in formulas:
        _check_program(formula["program"], {*definition["inputs"], *definition["constants"]}, where)


def _check_fit(fit: Mapping[str, Any], where: str) -> None:
    """That its parts agree with each other."""
    inputs = [Input(**entry) for entry in fit["inputs"]]
    names = [entry.name for entry in inputs]
    _require(0 < len(names) == len(set(names) - {fit["target"]}), f"{where} needs inputs with names of their own")
    _require(all(entry.low <= entry.high for entry in inputs), f"{where} has an input whose range runs backwards")
    lengths = set(map(len, fit["support"]["points"]))
    _require(lengths == {len(axis_names(inputs))}, f"{where}.support.points do not match the inputs")
    columns = {entry.name for entry in inputs if not entry.levels}
    columns |= {indicator(entry.name, level) for entry in inputs for level in entry.levels}
    competed = [row["model"] for row in fit["provenance"]["leaderboard"]]
    _require(fit.get("stands_in_for", fit["model"]) in competed, f"{where}.model is not on its leaderboard")
    for candidate, place in ((fit, where), (fit.get("short_formula"), f"{where}.short_formula")):
        if candidate is not None:
            _require(candidate["model"] in competed, f"{place}.model is not on its leaderboard")
            _require(bool(candidate["family"]) or not candidate["uses_prior"], f"{place}.uses_prior needs a family")
            _check_family(candidate["family"], f"{place}.family")
            _check_predictor(candidate["predictor"], columns, f"{place}.predictor")
    if "rows" in fit:
        _check_rows(fit["rows"], inputs, f"{where}.rows")


def _check_rows(rows: Mapping[str, Any], inputs: Sequence[Input], where: str) -> None:
    _check(rows["inputs"], {entry.name: [str] if entry.levels else NUMBERS for entry in inputs}, f"{where}.inputs")
    lengths = set(map(len, (*rows["inputs"].values(), rows["target"], rows["geometry"], rows["origin"])))
    _require(len(lengths) == 1 and 0 not in lengths, f"{where} has columns that are empty or differ in length")


def _check_predictor(node: Mapping[str, Any], columns: Collection[str], where: str) -> None:
    _check(node, {"kind": _one_of(*PREDICTORS)}, where)
    _check(node, PREDICTORS[node["kind"]], where)
    for program in programs_of(node):
        _check_program(program, columns, where)
    for part in parts_of(node):
        _check_predictor(part, columns, where)
    if node["kind"] == "kernel":
        axes = {len(node["features"]), len(node["length_scales"]), *map(len, node["points"])}
        _require(len(axes) == 1 and 0 < len(node["points"]) == len(node["weights"]), f"{where} has an unsound kernel")
    elif node["kind"] == "trees":
        is_sound = all(
            len({len(tree[key]) for key in ("feature", "left", "right", "value")}) == 1 for tree in node["trees"]
        )
        _require(is_sound, f"{where} has an unsound tree")
    elif node["kind"] in ("average", "sum"):
        _require(bool(node["members"]), f"{where} has no members")


def programs_of(node: Mapping[str, Any]) -> list[Any]:
    """A predictor's own formulas, without those of its parts."""
    if node["kind"] in ("trees", "kernel"):
        return list(node["features"])
    return [node[key] for key in ("program", "fade") if key in PREDICTORS[node["kind"]]]


def parts_of(node: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    if node["kind"] == "corrected":
        return [node["prior"], node["correction"]]
    return list(node["members"]) if node["kind"] in ("average", "sum") else []


_ARGUMENTS = {name: function.nin for name, function in (OPERATIONS | CONDITIONS).items()} | {"where": 3}


def _check_program(program: Sequence[Any], columns: Collection[str], where: str) -> None:
    _require(bool(program), f"{where} has an empty formula")
    for position, step in enumerate(program):
        match step:
            case ["const", value]:
                is_sound = _is_number(value)
            case ["input", str(name)]:
                is_sound = name in columns
            case [str(operation), *arguments]:
                is_sound = _ARGUMENTS.get(operation) == len(arguments)
                is_sound &= all(type(earlier) is int and 0 <= earlier < position for earlier in arguments)
            case _:
                is_sound = False
        if not is_sound:
            raise ValueError(f"step {position} of a formula in {where} is unsound")
