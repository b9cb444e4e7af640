"""The options of `workbench campaign`, which are also the keys of its study file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, FiniteFloat

from ..data.catalogue import CAMPAIGNS, locate, read_toml, shipped_names
from ..data.validating import validated
from ..physics import InputError
from ..study.spec import PAIRS, Names, RowNumbers

KIND = "campaign"
COLUMN_WIDTHS = {"single": 90.0, "double": 190.0}  # mm
# Any of these means that the sheet is to be reduced, even if it also holds results of its own.
RIG_OPTIONS = ("rig", "heat", "wilson", "exponent", "error", "repeats")


def _percentages(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip(" ±%") for part in value.split(",") if part.strip()]
    return [value] if isinstance(value, int | float) else value


def _millimetres(value: Any) -> Any:
    return COLUMN_WIDTHS.get(value, value.removesuffix("mm")) if isinstance(value, str) else value


def _fraction(value: Any) -> Any:
    return 1 / 3 if value == "1/3" else value


Pairs = Annotated[dict[str, str | float | list[str]], PAIRS]


class CampaignSpec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    # The tubes and their model
    plain: str | None = None
    family: str | None = None
    inputs: Names | None = None
    group: Names | None = None
    pr_exponent: Annotated[FiniteFloat, Field(ge=0, le=1), BeforeValidator(_fraction)] | None = None
    keep_all: bool = False
    seed: int = Field(0, ge=0, lt=2**31)
    # The sheet
    define: Pairs = {}
    unit: Annotated[dict[str, str], PAIRS] = {}
    ignore: Names = []
    leave_out: RowNumbers = []
    where: Annotated[dict[str, str | float], PAIRS] = {}
    friction: Literal["darcy", "fanning"] | None = None
    origin: Literal["measured", "cfd", "synthetic"] = "measured"
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    # The reduction
    fluid: str | None = None
    pressure: str | None = None
    rig: str | None = None
    heat: str | None = None
    wilson: bool = False
    exponent: FiniteFloat | None = None
    error: Pairs = {}
    repeats: str | None = None
    # The figures
    bands: Annotated[list[Annotated[float, Field(gt=0, lt=100)]], BeforeValidator(_percentages)] = Field(
        [], max_length=3
    )
    style: str | None = None
    width: Annotated[float, BeforeValidator(_millimetres)] = Field(COLUMN_WIDTHS["single"], ge=60, le=300)


class CampaignStudy(NamedTuple):
    name: str
    title: str
    data: Any
    spec: CampaignSpec


def make_campaign_spec(options: Mapping[str, Any], where: str = "--") -> CampaignSpec:
    return validated(CampaignSpec, {name: value for name, value in options.items() if value is not None}, where)


def is_campaign(name: str | Path) -> bool:
    """Whether a study, given by its file or its shipped name, is a campaign and not a fit."""
    path = Path(name)
    return read_toml(path).get("kind") == KIND if path.is_file() else str(name) in shipped_names(CAMPAIGNS)


def load_campaign(name: str | Path, changes: Mapping[str, Any] | None = None) -> CampaignStudy:
    """A shipped campaign or a TOML file. Of `changes`, those that a campaign has no use for are passed over."""
    path = locate(str(name), CAMPAIGNS, "campaign")
    options = read_toml(path)
    options |= {key: value for key, value in (changes or {}).items() if key in CampaignSpec.model_fields and value}
    _, title, data = (options.pop(key, None) for key in ("kind", "title", "data"))
    if not isinstance(data, str):
        raise InputError(f'{path} needs data = "FILE".')
    for key in ("family", "style"):  # files are found from the study file
        if isinstance(options.get(key), str) and (path.parent / options[key]).is_file():
            options[key] = str(path.parent / options[key])
    beside = path.parent / data
    spec = make_campaign_spec(options, f"{path}: ")
    return CampaignStudy(
        path.stem, str(title or path.stem), beside if beside.is_file() or beside.suffix else data, spec
    )
