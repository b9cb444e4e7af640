"""Rate a case at several values of its keys."""

import math
import re
from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..data.fluids import Properties
from ..data.quantities import read_number, unit_of
from ..physics import InputError
from ..runtime import Model
from ..runtime.rows import parse_assignments
from ..runtime.units import find_unit, si_name, split_quantity
from .cases import Case, CaseSource, load_case
from .rating import Loader, rate

Counter = Callable[[int, int], None]  # is told the ratings done, and those in all

MOST_RATINGS = 1000
CURVE_POINTS = 7
CURVE_SPAN = 80.0  # K above ambient
BELOW_BOILING = 2.0  # K
LISTS_OF_THEIR_OWN = ("insert.with", *(f"fluid.{name}" for name in Properties._fields))


class Sweep(NamedTuple):
    labels: list[dict[str, str]]  # for each row, the swept keys in the user's own units
    rows: list[dict[str, Any]]  # the swept keys in SI, and then a rating, or None and the `error`

    @property
    def headline(self) -> list[str]:
        """The results that say most about this kind of case."""
        keys = self.rows[0]
        if "efficiency" in keys:
            gain = "net_gain" if "Nu_ratio" in keys else "F_R"
            return ["efficiency", gain, "T_plate", "mass_flow" if "buoyancy" in keys else "dp"]
        if "buoyancy" in keys:
            return ["mass_flow", "Re", "T_out", "T_wall"]
        rated = [row for row in self.rows if not row["error"]]
        is_wall_held = all(row["T_wall_low"] == row["T_wall_high"] and row["heat_rate"] for row in rated)
        third = "mass_flow" if "mass_flow_low" in keys else "dp"
        return ["heat_rate" if is_wall_held else "T_wall", "Nu", third, "T_out"]

    @property
    def warnings(self) -> list[str]:
        """Each row's error, and each kind of warning once, at the first row that has it."""
        messages = []
        rows_by_kind: dict[str, list[tuple[str, str]]] = {}
        for label, row in zip(self.labels, self.rows, strict=True):
            if row["error"]:
                messages.append(f"At {_describe(label)}: {row['error']}")
            for warning in row["warnings"]:
                rows_by_kind.setdefault(re.sub(r"[\d.]+", "", warning), []).append((_describe(label), warning))
        for found in rows_by_kind.values():
            where, warning = found[0]
            others = f" and {len(found) - 1} more" if len(found) > 1 else ""
            messages.append(f"At {where}{others}: {warning}")
        return messages


def swept_values(changes: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The values of each change that is a sweep: A,B,C or LOW:HIGH:COUNT[:log] in text, or else a list."""
    swept = {}
    for key, value in changes.items():
        if isinstance(value, str):
            if values := _from_text(key, value):
                swept[key] = values
        elif (isinstance(value, list | tuple) or np.ndim(value)) and key not in LISTS_OF_THEIR_OWN:
            swept[key] = value.tolist() if hasattr(value, "tolist") else list(value)
    return swept


def _from_text(key: str, text: str) -> list[Any] | None:
    if key.endswith((".model", ".name", ".with")):  # a name or a path may hold a colon, and a path a comma
        return text.split(",") if "," in text and not Path(text).exists() else None
    if ":" in text:
        return parse_assignments([f"{key}={text}"])[key].tolist()
    if "," not in text:
        return None
    values = [value.strip() for value in text.split(",")]
    unit = unit_of(values[-1])  # as in a range, it holds for the bare numbers before it
    return [f"{value}{unit}" if split_quantity(value) and not unit_of(value) else value for value in values]


def sweep(
    source: CaseSource, changes: Mapping[str, Any], swept: Mapping[str, list[Any]], load: Loader, count: Counter
) -> Sweep:
    """Every combination of the swept values. One that cannot be rated keeps its row, with the reason."""
    _check_count(math.prod(len(values) for values in swept.values()), f"The sweep of {', '.join(swept)}")
    points = [dict(zip(swept, values, strict=True)) for values in product(*swept.values())]
    return _rate_points(source, changes, points, labels=[_labels(point) for point in points], load=load, count=count)


def sweep_rows(
    source: CaseSource, changes: Mapping[str, Any], rows: list[dict[str, Any]], load: Loader, count: Counter
) -> Sweep:
    """One rating for each row of a table, whose columns are keys of the case."""
    _check_count(len(rows), "The table")
    labels = [{"row": str(position)} for position in range(len(rows))]
    return _rate_points(source, changes, rows, labels=labels, load=load, count=count)


def _check_count(count: int, what: str) -> None:
    if not 1 <= count <= MOST_RATINGS:
        raise InputError(f"{what} has {count:,} ratings; it takes 1 to {MOST_RATINGS:,}.")


def _rate_points(
    source: CaseSource,
    changes: Mapping[str, Any],
    points: list[dict[str, Any]],
    labels: list[dict[str, str]],
    load: Loader,
    count: Counter,
) -> Sweep:
    outcomes: list[dict[str, Any]] = []
    for point in points:
        try:
            outcomes.append(rate(load_case(source, {**changes, **point}), load) | {"error": None})
        except InputError as error:
            outcomes.append({"warnings": [], "error": str(error)})
        count(len(outcomes), len(points))
    errors = [outcome["error"] for outcome in outcomes]
    if all(errors):
        raise InputError(f"No point of the sweep can be rated. At {_describe(labels[0])}: {errors[0]}")
    keys: dict[str, None] = {}
    for outcome in sorted(outcomes, key=len, reverse=True):
        keys |= dict.fromkeys(outcome)
    rows = []
    for point, outcome in zip(points, outcomes, strict=True):
        rows.append({key: _in_si(value) for key, value in point.items()} | keys | outcome)
    return Sweep(labels, rows)


def _labels(point: Mapping[str, Any]) -> dict[str, str]:
    return {key: _as_typed(value) for key, value in point.items()}


def _describe(label: Mapping[str, str]) -> str:
    return ", ".join(f"{key}={text}" for key, text in label.items())


def _as_typed(value: Any) -> str:
    if isinstance(value, Model):
        return value.name
    quantity = split_quantity(str(value))
    return f"{quantity[0]:.6g}{quantity[1]}" if quantity else str(value)


def _in_si(value: Any) -> float | str:
    """But an angle is in degrees, as in a case."""
    if isinstance(value, float):
        return value
    if isinstance(value, Model) or not split_quantity(str(value)):
        return _as_typed(value)
    unit = find_unit(unit_of(value)) if unit_of(value) else None
    wanted = "" if unit is None else "deg" if unit.kind == "angle" else si_name(unit)
    return read_number("the value", value, wanted)


def efficiency_curve(case: Case, result: Mapping[str, Any], load: Loader) -> list[dict[str, Any]]:
    """A collector rated at inlet temperatures from ambient upwards, as in a test. A given flow keeps its mass flow."""
    collector = case.collector
    assert collector is not None
    hottest = min(
        collector.ambient_temperature + CURVE_SPAN,
        result["T_stagnation"] or np.inf,
        case.fluid.build().boiling_point - BELOW_BOILING - max(result["T_out"] - case.flow.inlet_temperature, 0),
    )
    inlets = np.linspace(collector.ambient_temperature, hottest, CURVE_POINTS).tolist()
    rates = {}
    if case.flow.volume_flow or case.flow.Re:
        rates = {"mass_flow": result["mass_flow"], "volume_flow": None, "Re": None}
    curve = [dict(result)]
    for inlet in inlets:
        flow = case.flow.model_copy(update=rates | {"inlet_temperature": inlet})
        try:
            curve.append(rate(case.model_copy(update={"flow": flow}), load, with_R3=False))
        except InputError:  # the curve ends where the fluid would freeze or boil, or a loop would stall
            continue
    return sorted(curve, key=lambda point: point["reduced_temperature"])
