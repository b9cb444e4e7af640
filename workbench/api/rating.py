"""Rate a tube, a collector or a thermosyphon."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from ..physics import InputError
from ..rating import rating, sweeps
from ..rating.cases import Case, CaseSource, load_case
from ..runtime import Model
from ..tables.writing import csv_bytes
from .folders import write_folder
from .given_models import Models, as_model
from .loading import load
from .progress import Progress, counter

if TYPE_CHECKING:
    from pandas import DataFrame

Folder = str | PathLike[str]
SectionChanges = Mapping[str, Any] | None

UNCHANGED: Mapping[str, Any] = MappingProxyType({})
SWEEP_TABLE = "sweep.csv"


def rate(
    case: CaseSource,
    changes: "Mapping[str, Any] | DataFrame | None" = None,
    *,
    tube: SectionChanges = UNCHANGED,
    insert: SectionChanges = UNCHANGED,
    coil: SectionChanges = UNCHANGED,
    fluid: SectionChanges = UNCHANGED,
    flow: SectionChanges = UNCHANGED,
    heat: SectionChanges = UNCHANGED,
    collector: SectionChanges = UNCHANGED,
    loop: SectionChanges = UNCHANGED,
    out: Folder | None = None,
    folder: Folder | None = None,
    progress: Progress | None = None,
    **keys: Any,
) -> "dict[str, Any] | DataFrame":
    """The temperatures and the pressure drop of a tube, a collector or a thermosyphon, beside plain tubes.

    `case` is a shipped name, a TOML file or a mapping of its sections. One rating is a dict. A list of values for a
    key, or text such as "20:60:5", is a sweep, and gives a DataFrame with the plain tube's figures under "plain.".

    changes: new values by key, as in {"tube.tilt": 30}. A DataFrame of them gives a rating for each of its rows.
    out: a folder for a sweep's table and plot, or a collector's efficiency curve. Nothing is written without it.
    folder: where the MLflow store and the results of shipped studies are. The working folder if not given.
    progress: a function that is told (step, done, total) during a sweep.

    The others change one section each, as in tube={"tilt": 30}, and None removes it. docs/rating.md has every key.
        tube: diameter, length, tilt, roughness and the plain tube's model.
        insert: model, and its geometry. A model is a name, a folder, a loaded model or a fit's result.
        coil: a helical coil's base_radius, pitch and contraction.
        fluid: name and pressure, or the four properties.
        flow: inlet_temperature, and one of mass_flow, volume_flow, Re, pumping_power and dp.
        heat: one of flux, power and wall_temperature.
        collector: a flat plate's risers, optics, losses and weather.
        loop: a thermosyphon's tank and pipes.
    `keys` are more changes, as in **{"flow.Re": 2000}.
    """
    pandas = import_module("pandas")  # the command does without it, and is the quicker for that
    sections = {"tube": tube, "insert": insert, "coil": coil, "fluid": fluid, "flow": flow, "heat": heat}
    common = flat_changes(sections | {"collector": collector, "loop": loop} | keys)
    if isinstance(changes, pandas.DataFrame):
        rows = [flat_changes(row) for row in changes.to_dict("records")]
        table = sweeps.sweep_rows(with_loaded_models(case), common, rows, _loader(folder), counter(progress, "Rating"))
        _save_sweep(table, out)
        return pandas.DataFrame(flat_rows(table.rows), index=changes.index)
    found = rate_or_sweep(case, flat_changes(changes) | common, out=out, folder=folder, progress=progress)
    return pandas.DataFrame(flat_rows(found.rows)) if isinstance(found, sweeps.Sweep) else found


def rate_or_sweep(
    source: CaseSource,
    changes: Mapping[str, Any],
    out: Folder | None,
    folder: Folder | None = None,
    progress: Progress | None = None,
) -> dict[str, Any] | sweeps.Sweep:
    """Writes to `out` only what there is to draw: a sweep, or the efficiency curve of a collector in the sun."""
    models = _loader(folder)
    source = with_loaded_models(source)
    if swept := sweeps.swept_values(changes):
        found = sweeps.sweep(source, changes, swept, models, counter(progress, "Rating"))
        _save_sweep(found, out)
        return found
    case = load_case(source, changes)
    result = rating.rate(case, models)
    if out is not None and result.get("efficiency") is not None:
        write_folder(Path(out), _curve_files(case, result, models))
    return result


def _loader(folder: Folder | None) -> rating.Loader:
    """Loads each named model once, however many ratings use it."""
    models, named = Models(), cache(partial(load, folder=folder))

    def loaded(name: str | Model, together_with: Sequence[str | Model] = ()) -> Model:
        first, *others = (named(part) if isinstance(part, str) else part for part in (name, *together_with))
        return models(first, together_with=others)

    return loaded


def by_name(given: Any, argument: str, example: str) -> dict[str, Any]:
    """A mapping, a Series or None as a dict."""
    if given is None:
        return {}
    if not hasattr(given, "items") or hasattr(given, "columns"):
        raise InputError(f"{argument} takes a dict, as in {example}, not a {type(given).__name__}.")
    return {str(name): value for name, value in given.items()}


def flat_changes(changes: Any) -> dict[str, Any]:
    """With every key as SECTION.KEY, and every model as a name or a Model."""
    flat: dict[str, Any] = {}
    for name, value in by_name(changes, "changes", example='{"tube.tilt": 30}').items():
        if isinstance(value, Mapping):
            flat |= {f"{name}.{key}": inner for key, inner in value.items()}
        else:
            flat[name] = value
    return {key: _model_values(value) if key.endswith((".model", ".with")) else value for key, value in flat.items()}


def with_loaded_models(source: CaseSource) -> CaseSource:
    """A case given as a mapping may hold a fit's result where a file has a name."""
    if isinstance(source, str | PathLike):
        return source
    if not isinstance(source, Mapping):
        raise InputError(f"A case is a name, a TOML file or a mapping of sections, not a {type(source).__name__}.")
    sections = dict(source)
    for name, keys in source.items():
        if isinstance(keys, Mapping):
            sections[name] = {**keys, **{key: _model_values(keys[key]) for key in ("model", "with") if key in keys}}
    return sections


def _model_values(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_model_values(item) for item in value]
    if isinstance(value, PathLike):
        return str(value)
    return value if value is None or isinstance(value, str) else as_model(value)


def flat_rows(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    """A sweep as columns."""
    columns = {key: [row.get(key) for row in rows] for key in rows[0] if key not in ("title", "plain")}
    columns["warnings"] = [" ".join(row["warnings"]) for row in rows]
    plains = [row["plain"] or {} for row in rows]
    for key in max(plains, key=len):
        columns[f"plain.{key}"] = [plain.get(key) for plain in plains]
    return columns


def _save_sweep(found: sweeps.Sweep, out: Folder | None) -> None:
    if out is not None:
        write_folder(Path(out), _figures().sweep_files(found) | {SWEEP_TABLE: csv_bytes(flat_rows(found.rows))})


def _curve_files(case: Case, result: dict[str, Any], models: rating.Loader) -> dict[str, bytes]:
    curve = sweeps.efficiency_curve(case, result, models)
    keys = ("reduced_temperature", "efficiency", "efficiency_low", "efficiency_high", "F_R", "mass_flow", "net_gain")
    columns = flat_rows(curve)
    table = {key: values for key, values in columns.items() if key.removeprefix("plain.") in keys}
    return _figures().efficiency_files(curve, result) | {"efficiency.csv": csv_bytes(table)}


def _figures() -> Any:
    """Matplotlib takes longer to import than a rating takes, so it waits until there is something to draw."""
    return import_module("..report.rating_figures", __package__)
