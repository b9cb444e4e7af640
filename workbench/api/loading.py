"""Find a model from whatever names it."""

from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path

from ..physics import FAMILIES, InputError
from ..runtime import Model
from .combining import combined
from .stored import from_folder, from_mlflow, is_recorded


def load(
    model: str | PathLike[str],
    candidate: str | None = None,
    together_with: Sequence[str | PathLike[str]] = (),
    *,
    folder: str | PathLike[str] | None = None,
) -> Model:
    """A family or its TOML file, a fit's folder, a shipped study, or an MLflow address such as models:/NAME@ALIAS.

    candidate: another model of a fit than its winner.
    together_with: other fits whose outputs are added, such as friction beside Nu.
    folder: where the MLflow store and the results of shipped studies are. The working folder if not given.
    """
    others = [together_with] if isinstance(together_with, str | PathLike) else together_with
    return combined([_load_one(model, candidate, folder), *(_load_one(other, None, folder) for other in others)])


def _load_one(model: str | PathLike[str], candidate: str | None, folder: str | PathLike[str] | None) -> Model:
    name, path = str(model), Path(model)
    is_built_in = isinstance(model, str) and name in FAMILIES
    if candidate and (is_built_in or is_recorded(name)):
        raise InputError(f"--candidate needs the --out folder of a fit, not {name}.")
    if is_built_in:
        return Model(name, family=name)
    if is_recorded(name):
        return from_mlflow(name, folder)
    if path.is_dir() or (path.exists() and path.suffix.lower() != ".toml"):
        return from_folder(path, candidate)
    return import_module(".named_models", __package__).model_named(name, candidate, Path(folder or ""))
