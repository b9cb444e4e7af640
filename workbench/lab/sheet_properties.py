"""The fluid's properties in each row of a lab sheet: the sheet's own where it has them, and otherwise CoolProp's."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..data.fluids import LibraryFluid, Properties, is_known
from ..physics import InputError

LIKE_WATER = {"density": 0.02, "viscosity": 0.25, "conductivity": 0.1, "heat_capacity": 0.05}  # as shares


class Found(NamedTuple):
    properties: Properties  # each is an array
    faults: list[str]  # for each row
    notes: list[str]
    warnings: list[str]


def find_properties(
    x: Mapping[str, np.ndarray],
    *,
    fluids: np.ndarray | None,
    temperatures: np.ndarray | None,
    pressure: float,
    needed: Sequence[str],
    rows: int,
) -> Found:
    """`x` holds the readings, `fluids` each row's fluid if one was named, and `needed` what the results rest on."""
    own = _own_properties(x)
    lacking = [name for name in needed if name not in own or np.isnan(own[name]).any()]
    wanted = lacking or [name for name in Properties._fields if name not in own]
    names = np.full(rows, "water", dtype=object) if fluids is None else fluids
    listed = ", ".join(filter(None, dict.fromkeys(names)))
    library, faults = np.full((rows, len(Properties._fields)), np.nan), [""] * rows
    notes, warnings = [], []
    if lacking and temperatures is None:
        raise InputError(
            f"The fluid's {_listed(lacking)} must be known. Give its temperature, as T_fluid or as T_in and T_out, "
            f"or the {'properties' if len(lacking) > 1 else 'property'} itself, as a column or as NAME=VALUE."
        )
    could_ask = wanted and temperatures is not None and all(is_known(name) for name in set(names) if name)
    if temperatures is not None and (lacking or could_ask):
        library, faults = _from_library(names, temperatures, pressure)
    from_library = dict(zip(Properties._fields, library.T, strict=True))
    own = _own_properties(x, from_library)
    if fluids is None and _differs(own, from_library):
        # The sheet's fluid is not water, so water's values stand in only where there is no result without them.
        lacking = [name for name in lacking if name not in own]
        from_library = {name: values if name in lacking else np.nan * values for name, values in from_library.items()}
        if lacking:
            warnings.append(
                f"The sheet's properties are not water's, yet its {_listed(lacking)} had to be taken from water. "
                "Give every property, or name the fluid with --fluid."
            )
    values = {
        name: np.where(np.isnan(own.get(name, np.nan)), found, own.get(name, found))
        for name, found in from_library.items()
    }
    borrowed = [
        name for name, found in from_library.items() if (np.isnan(own.get(name, np.nan)) & np.isfinite(found)).any()
    ]
    if own:
        notes.append(f"The sheet's own {_listed(list(own))} {'were' if len(own) > 1 else 'was'} used.")
    if borrowed:
        cure = ". Name another fluid with --fluid" if fluids is None else ""
        notes.append(f"CoolProp gave the {_listed(borrowed) if own else 'properties'} of {listed}{cure}.")
    is_complete = np.all([np.isfinite(values[name]) for name in needed], axis=0)
    faults = ["" if complete else fault for fault, complete in zip(faults, is_complete, strict=True)]
    return Found(Properties(**values), faults, notes, warnings)  # type: ignore[arg-type]


def _listed(names: Sequence[str]) -> str:
    words = [name.replace("_", " ") for name in names]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]


def _own_properties(
    x: Mapping[str, np.ndarray], others: Mapping[str, np.ndarray] | None = None
) -> dict[str, np.ndarray]:
    own = {name: x[name] for name in Properties._fields if name in x}
    density = own.get("density", (others or {}).get("density"))
    if "viscosity" not in own and "kinematic_viscosity" in x:
        # Until the density is known, any number will do to show that the viscosity is the sheet's.
        own["viscosity"] = x["kinematic_viscosity"] * (1.0 if density is None else density)
    return own


def _differs(own: Mapping[str, np.ndarray], water: Mapping[str, np.ndarray]) -> bool:
    with np.errstate(invalid="ignore"):
        return any((np.abs(values / water[name] - 1) > LIKE_WATER[name]).any() for name, values in own.items())


def _from_library(names: np.ndarray, temperatures: np.ndarray, pressure: float) -> tuple[np.ndarray, list[str]]:
    fluids = {name: LibraryFluid(name, pressure) for name in dict.fromkeys(names) if name}
    table = np.full((len(names), len(Properties._fields)), np.nan)
    faults = ["" if name else "the fluid is missing" for name in names]
    for row in np.flatnonzero(np.isfinite(temperatures) & (names != "")):
        try:
            table[row] = fluids[names[row]].at(temperatures[row])
        except InputError as error:
            faults[row] = str(error).rstrip(".")
    return table, faults
