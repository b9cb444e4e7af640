"""What to fit. The options of `workbench fit` and the keys of a study file are the same."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, FiniteFloat

from ..data.catalogue import STUDIES, locate, read_toml
from ..data.validating import validated
from ..physics import InputError
from ..runtime.rows import split_assignments


def _split(value: Any) -> Any:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


def _pairs(value: Any) -> Any:
    """A dict, from the command line's "a=1,b=2" or several of those."""
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list | tuple):
        return value
    return split_assignments([part for text in texts for part in _split(str(text))])


def _limits(value: Any) -> Any:
    low, colon, high = str(value).partition(":")
    return (low or "-inf", high or "inf") if colon else value


PAIRS = BeforeValidator(_pairs)
Names = Annotated[list[str], BeforeValidator(_split)]
RowNumbers = Annotated[list[int], BeforeValidator(lambda value: [value] if isinstance(value, int) else _split(value))]


class FitSpec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, ser_json_inf_nan="strings")

    target: str
    inputs: Names | None = None
    group: Names | None = None
    family: str | None = None
    models: Names | None = None
    form: str | None = None
    refit: str | None = None
    prior: str | None = None
    start: Annotated[dict[str, FiniteFloat], PAIRS] = {}
    fix: Annotated[dict[str, FiniteFloat], PAIRS] = {}
    bounds: Annotated[dict[str, Annotated[tuple[float, float], BeforeValidator(_limits)]], PAIRS] = {}
    loss: Literal["log", "absolute"] | None = None
    uncertainty: str | None = None
    robust: bool = False
    keep_all: bool = False  # fit every row, even one that looks mistyped
    friction: Literal["darcy", "fanning"] | None = None
    origin: Literal["measured", "cfd", "synthetic"] = "measured"
    where: Annotated[dict[str, str | float], PAIRS] = {}
    define: Annotated[dict[str, str | float], PAIRS] = {}  # constants, and other names for columns
    unit: Annotated[dict[str, str], PAIRS] = {}  # units that the sheet lacks
    ignore: Names = []  # columns to leave unused
    leave_out: RowNumbers = []
    plain: str | None = None  # the label of the plain tube's rows; "none" turns the search for them off
    synthetic: int = Field(0, ge=0, le=100_000)
    pick: int | None = Field(None, ge=1)
    cv: Literal["auto", "none"] = "auto"
    outer: bool = False
    thorough: bool = False
    trials: int | None = Field(None, ge=0, le=1000)
    seed: int = Field(0, ge=0, lt=2**31)
    caution: str = ""  # repeated in the note of every prediction
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None


def make_spec(options: dict[str, Any], where: str = "--") -> FitSpec:
    return validated(FitSpec, {name: value for name, value in options.items() if value is not None}, where)


class Study(NamedTuple):
    name: str
    title: str
    data: Any
    specs: list[FitSpec]  # one for each target
    prior: Any = None  # a model that Python gave as the prior, in place of its name


def load_study(name: str, changes: Mapping[str, Any] | None = None) -> Study:
    """A shipped study or a TOML file, whose `data` is a curated data set or a path relative to the file."""
    path = locate(name, STUDIES, "study")
    options = read_toml(path) | {key: value for key, value in (changes or {}).items() if value is not None}
    title, data, targets = (options.pop(key, None) for key in ("title", "data", "target"))
    if not isinstance(data, str) or not targets:
        raise InputError(f'{path} needs data = "FILE" and target = "COLUMN".')
    beside = path.parent / Path(data)
    for key in ("family", "refit", "prior"):  # a file or a folder is found from the study file too
        if isinstance(options.get(key), str) and os.path.exists(found := path.parent / options[key]):  # noqa: PTH110
            options[key] = str(found) if key == "prior" or found.suffix == ".toml" else options[key]
    specs = [
        make_spec({**options, "target": target}, f"{path}: ")
        for target in (targets if isinstance(targets, list) else [targets])
    ]
    return Study(path.stem, str(title or path.stem), beside if beside.is_file() or beside.suffix else data, specs)
