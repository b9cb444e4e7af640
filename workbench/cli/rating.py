"""The `rate` command."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

from .console import cell, print_json, progress_bars, say, table, tell, warn
from .decision_tables import Row, interval_text, values_at
from .options import Json, argument, option

RATING_FOLDER = Path("results/rate")
# What a rating shows, where it has it, with the unit.
RATED = {
    "efficiency": "",
    "F_R": "",
    "T_plate": "K",
    "net_gain": "W",
    "net_gain_percent": "%",
    "mass_flow": "kg/s",
    "Re": "",
    "f_darcy": "",
    "Nu": "",
    "f_ratio": "",
    "Nu_ratio": "",
    "tef": "",
    "R3": "",
    "buoyancy": "Pa",
    "dp": "Pa",
    "pumping_power": "W",
    "heat_rate": "W",
    "heat_loss": "W",
    "T_out": "K",
    "T_wall": "K",
    "T_wall_max": "K",
    "regime_limits": "",
    "support": "",
}


def rate(
    case: Annotated[
        str,
        argument(
            "CASE",
            "A TOML file, or wire-coil-riser, harp-collector, thermosyphon-riser, domestic-thermosyphon, "
            "air-receiver or tapered-coil.",
        ),
    ],
    changes: Annotated[
        list[str] | None,
        argument("[SECTION.KEY=VALUE]...", "Changes, such as flow.dp=2kPa, or sweeps, such as tube.tilt=20:60:5."),
    ] = None,
    out: Annotated[
        Path, option("The folder for a sweep or an efficiency curve. Default: results/rate.", "DIR")
    ] = RATING_FOLDER,
    as_json: Json = False,
) -> None:
    """Rate a tube, a collector or a thermosyphon beside its plain twin."""
    from ..api.rating import rate_or_sweep
    from ..rating.sweeps import swept_values
    from ..runtime.rows import split_assignments

    given = split_assignments(changes or [])
    with progress_bars(stay=False) if swept_values(given) else nullcontext() as progress:
        found = rate_or_sweep(case, given, out=out, progress=progress)
    if isinstance(found, dict):
        if as_json:
            print_json(found)
        else:
            show_rating(found, title=found["title"] or case)
        warn(found["warnings"])
        if found.get("efficiency") is not None:
            tell(f"The efficiency curve is in {out}")
        return
    if as_json:
        print_json(found.rows)
    else:
        show_sweep(found.labels, found.rows, found.headline)
    warn(found.warnings)
    tell(f"The sweep's table and plot are in {out}")


def show_rating(result: Row, title: str) -> None:
    plain = result["plain"]
    has_insert = "Nu_ratio" in result
    body = []
    for name, unit in RATED.items():
        if name in result and (has_insert or name in plain):
            beside = [cell(plain[name], 5) if name in plain else ""] if has_insert else []
            body.append([name, unit, cell(result[name], 5), interval_text(result, name), *beside])
    say(title)
    table(["", "Unit", "This tube", "90% interval", *(["Plain tube"] if has_insert else [])], body)
    if has_insert:
        say(f"Baseline of the ratios: {result['baseline']}")
        say(f"R3 compares with it at the same pumping power, where its Re is {result['Re_equal_power']:.0f}.")
    # An extrapolation's note is printed as a warning.
    if result["note"] and result["support"] != "extrapolation":
        say(f"Note: {result['note']}")
    if has_insert and plain["note"] and plain["support"] != "extrapolation":
        say(f"Note on the plain tube: {plain['note']}")


def show_sweep(labels: list[dict[str, str]], rows: list[Any], headline: list[str]) -> None:
    """The first of `headline` also gets its interval, and the plain tube's value where that is another tube."""
    first, others = headline[0], headline[1:]
    has_insert = "Nu_ratio" in rows[0]
    headers = [*labels[0], _heading(first), "90% interval", *(["plain"] if has_insert else [])]
    body = []
    for label, row in zip(labels, rows, strict=True):
        beside = [(row["plain"] or {}).get(first)] if has_insert else []
        body.append(
            [*label.values(), row[first], interval_text(row, first), *beside, *values_at(row, [*others, "support"])]
        )
    table([*headers, *map(_heading, others), "support"], body)


def _heading(name: str) -> str:
    return f"{name} [{RATED[name]}]" if RATED[name] else name


COMMANDS = (rate,)
