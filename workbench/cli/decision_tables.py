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


def show_ranking(found: Any) -> None:
    low, high = found.reynolds
    order = "R3: Nu over a plain tube's at equal pumping power" if found.merit == "R3" else "net gain"
    say(f"Re {low:.0f} to {high:.0f} and Pr {found.Pr:.3g}, by {order}")
    if not found.rows:
        return
    is_gain = found.merit == "net_gain"
    keys = [*(["R3"] if is_gain else []), "Nu_ratio", "f_ratio"]
    body = []
    for place, row in enumerate(found.rows, 1):
        interval = f"{row[f'{found.merit}_low']:.3g} to {row[f'{found.merit}_high']:.3g}"
        merit, *others = (float(f"{row[key]:.3g}") for key in (found.merit, *keys))
        body.append([place, row["model"], _geometry(row), merit, interval, *others, row["support"]])
    table(["", "model", "geometry", "net_gain [W]" if is_gain else "R3", "90% interval", *keys, "support"], body)
    say()
    remarks = [f"{row['model']}: {_remarks(row)}." for row in found.rows if _remarks(row)]
    if remarks:
        say("\n".join([*remarks, ""]))


def _remarks(row: Row) -> str:
    sizes = ", ".join(f"{name} = {1000 * metres:.3g} mm" for name, metres in row["dimensions"].items())
    return "; ".join(filter(None, (sizes, row["note"])))


def _geometry(row: Row) -> str:
    return " ".join(f"{name}={cell(value)}" for name, value in row["inputs"].items())


def show_selection(rows: list[Any], model: Any, every_reason: bool) -> None:
    if "net_gain" in rows[0]:
        keys = ["efficiency", "T_plate", "f_ratio", "Nu_ratio", "R3", "tsp_class", "Re_cl", "support"]
        headers = ["name", "verdict", "net_gain [W]", "90% interval", *keys]
        body = [
            [row["name"], row["verdict"], row["net_gain"], interval_text(row, "net_gain"), *values_at(row, keys)]
            for row in rows
        ]
    else:
        keys = ["name", "verdict", "tsp", "tsp_class", "Re_cl", "Re_ct", "f_ratio", "Nu_ratio", "R3", "support"]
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
