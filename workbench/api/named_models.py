"""Models that ship with the workbench or stand in a family file. Their readers take most of a second to load."""

from functools import cache
from importlib import import_module
from pathlib import Path

from ..data.catalogue import CAMPAIGNS, STUDIES, shipped_names
from ..data.families import family_names, find_family, is_family
from ..physics import CORRELATIONS, InputError, unknown
from ..runtime import MODEL_FILE, Model
from .stored import RESULTS, from_folder


def model_named(name: str, candidate: str | None, folder: Path = Path()) -> Model:
    """A shipped study or campaign is read from the results in `folder`, or else is fitted now."""
    if is_family(name):
        if candidate:
            raise InputError(f"--candidate needs the --out folder of a fit, not the family {name}.")
        family = find_family(name)
        return Model(family.name, family=family)
    shipped = [*shipped_names(STUDIES), *shipped_names(CAMPAIGNS)]
    if name in shipped:
        if (folder / RESULTS / name / MODEL_FILE).is_file():
            return from_folder(folder / RESULTS / name, candidate)
        return _fitted_now(name, candidate)
    if name in CORRELATIONS:
        raise InputError(f"{name} is a single equation. Evaluate it with: workbench correlations {name} NAME=VALUE")
    raise InputError(f"There is no folder {name}. {unknown('model', name, [*family_names(), *shipped])}")


@cache
def _fitted_now(name: str, candidate: str | None) -> Model:
    if name in shipped_names(STUDIES):
        return import_module(".studies", __package__).fit_shipped(name, candidate)
    if candidate:
        raise InputError(f"--candidate needs the --out folder of a fit, not the campaign {name}.")
    return import_module(".campaigns", __package__).fit_shipped_campaign(name)
