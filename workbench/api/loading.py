"""Find a model from whatever names it."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from ..physics import CORRELATIONS, FAMILIES, InputError, unknown
from ..runtime import MODEL_FILE, Model, read_model

RESULTS = Path("results")
CANDIDATES = "candidates"


def load(
    model: str | PathLike[str], candidate: str | None = None, together_with: Sequence[str | PathLike[str]] = ()
) -> Model:
    """A family, a fit's folder, a shipped study, or an MLflow address such as models:/NAME@ALIAS.

    `candidate` takes another model of a fit than its winner. `together_with` adds the outputs of other fits.
    """
    found = _load_one(model, candidate)
    if not together_with:
        return found
    others = [_load_one(other, None) for other in together_with]
    fits = [fit for part in (found, *others) for fit in part.fits]
    targets = [fit.target for fit in fits]
    if repeated := [target for target in targets if targets.count(target) > 1]:
        raise InputError(f"The models cannot be combined: more than one predicts {repeated[0]}.")
    return Model(found.name, fits, next((part.family.name for part in (found, *others) if part.family), None))


def _load_one(model: str | PathLike[str], candidate: str | None) -> Model:
    name, path = str(model), Path(model)
    if name.startswith(("models:/", "runs:/")) or (isinstance(model, str) and name in FAMILIES):
        if candidate:
            raise InputError(f"--candidate needs the --out folder of a fit, not {name}.")
        if name in FAMILIES:
            return Model(name, family=name)
        from ..tracking.history import load_recorded

        return load_recorded(name)
    if path.exists():
        return _from_folder(path, candidate)
    from ..data.catalogue import STUDIES, shipped_names

    if name in shipped_names(STUDIES):
        if (RESULTS / name / MODEL_FILE).is_file():
            return _from_folder(RESULTS / name, candidate)
        from .running import fit_shipped

        return fit_shipped(name, candidate)
    if name in CORRELATIONS:
        raise InputError(f"{name} is a single equation. Evaluate it with: workbench correlations {name} NAME=VALUE")
    raise InputError(f"There is no folder {name}. {unknown('model', name, [*FAMILIES, *shipped_names(STUDIES)])}")


def _from_folder(path: Path, candidate: str | None) -> Model:
    if candidate is None:
        return read_model(path)
    files = {file.stem: file for file in sorted(((path if path.is_dir() else path.parent) / CANDIDATES).glob("*.json"))}
    if candidate not in files:
        raise InputError(f"--candidate: {unknown('candidate', candidate, files)}")
    return read_model(files[candidate])
