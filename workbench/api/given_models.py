"""Models as a Python caller gives them: by name, loaded, or as a fit's result."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

from ..physics import InputError, unknown
from ..runtime import Model
from .combining import combined
from .loading import load


class Models:
    """Loads each model once, however many ratings use it."""

    def __init__(self) -> None:
        self._loaded: dict[tuple[Any, ...], Model] = {}

    def __call__(self, name: Any, together_with: Sequence[Any] = ()) -> Model:
        key = (name, *together_with)
        if key not in self._loaded:
            self._loaded[key] = as_model(name, together_with=together_with)
        return self._loaded[key]


def as_model(model: Any, candidate: str | None = None, together_with: Any = ()) -> Model:
    """The model behind a name, a path, a model or a fit's result, with the outputs of any others."""
    return combined([_one_model(model, candidate), *(_one_model(other, None) for other in listed(together_with))])


def listed(models: Any) -> list[Any]:
    return list(models) if isinstance(models, list | tuple) else [models]


def _one_model(model: Any, candidate: str | None) -> Model:
    if isinstance(model, str | PathLike):
        return load(model, candidate)
    if isinstance(model, Model):
        if candidate:
            raise InputError("candidate needs a fit's result or its folder, not a model.")
        return model
    # A fit's result is known by its looks, as its module takes long to import.
    if not isinstance(getattr(model, "model", None), Model):
        raise InputError(
            f"A model is a name, a folder, a loaded model or a fit's result, not a {type(model).__name__}."
        )
    if candidate and candidate not in model.outcomes:
        raise InputError(f"--candidate: {unknown('candidate', candidate, model.outcomes)}")
    return model.candidate(candidate) if candidate else model.model
