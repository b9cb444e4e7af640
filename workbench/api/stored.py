"""Models that a fit has stored: in a folder, or in MLflow."""

from importlib import import_module
from os import PathLike
from pathlib import Path

from ..physics import InputError, unknown
from ..runtime import Model, read_model

RESULTS = Path("results")
CANDIDATES = "candidates"


def is_recorded(name: str) -> bool:
    return name.startswith(("models:/", "runs:/"))


def from_mlflow(address: str, folder: str | PathLike[str] | None = None) -> Model:
    # MLflow takes seconds to load.
    return import_module("..tracking.history", __package__).load_recorded(address, folder)


def from_folder(path: Path, candidate: str | None = None) -> Model:
    if candidate is None:
        return read_model(path)
    files = {file.stem: file for file in sorted(((path if path.is_dir() else path.parent) / CANDIDATES).glob("*.json"))}
    if candidate not in files:
        raise InputError(f"--candidate: {unknown('candidate', candidate, files)}")
    return read_model(files[candidate])
