"""Print a selection."""

from collections.abc import Mapping
from typing import Any

from .console import cell, say, table

Row = Mapping[str, Any]

REGIMES = ("laminar", "transition", "turbulent")


def interval_text(row: Row, name: str) -> str:
    if row.get(f"{name}_low") is None:
        return ""
    low, high = cell(row[f"{name}_low"]), cell(row[f"{name}_high"])
    return "" if low == high else f"{low} to {high}"


def show_selection(rows: list[Any], model: Any, every_reason: bool) -> None:
    if "net_gain" in rows[0]:
        keys = ["efficiency", "T_plate", "f_ratio", "Nu_ratio", "tsp_class", "Re_cl", "support"]
        headers = ["name", "verdict", "net_gain [W]", "90% interval", *keys]
        body = [
            [row["name"], row["verdict"], row["net_gain"], interval_text(row, "net_gain"), *values_at(row, keys)]
            for row in rows
        ]
    else:
        keys = ["name", "verdict", "tsp", "tsp_class", "Re_cl", "Re_ct", "f_ratio", "Nu_ratio", "support"]
        headers = keys + [f"{regime} %" for regime in REGIMES]
        body = [values_at(row, keys) + _percentages(row) for row in rows]
    table(headers, body)
    say()
    best = next((row for row in rows if row["verdict"] != "rejected"), rows[0])
    if best["verdict"] == "rejected":
        say("Every coil is rejected.")
    for row in rows if every_reason else [best]:
        say(f"{row['name']}: {row['reason']}")
    if best["baseline"]:
        say(f"Baseline of Nu_ratio{' for ' + best['name'] if 'net_gain' in best else ''}: {best['baseline']}.")
    say(f"Note: {model.family.limits_note}.")


def values_at(row: Row, keys: list[str]) -> list[Any]:
    return [row[key] for key in keys]


def _percentages(row: Row) -> list[int | None]:
    shares = [row[f"share_{regime}"] for regime in REGIMES]
    return [None if share is None else round(100 * share) for share in shares]
