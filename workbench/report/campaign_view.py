"""What a campaign hands over to have its report laid out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..formula import Expr


class ShownCorrelation(NamedTuple):
    name: str  # of its result, such as "Nu"
    of: str  # "inserts" or "plain tube"
    expr: Expr  # with its numbers as they are printed
    ranges: Mapping[str, Sequence[float]]  # the lowest and highest value of each input
    units: Mapping[str, str]
    within_percent: float  # it holds `share` of the rows within this
    share: float
    mape: float
    cv_mape: float | None = None
    note: str = ""
    levels: Mapping[str, Sequence[str]] = {}  # of each text input


class ShownFigure(NamedTuple):
    name: str
    title: str
    caption: str
    svg: bytes


class ShownTable(NamedTuple):
    name: str
    title: str
    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]  # already rounded


class CampaignView(NamedTuple):
    title: str
    findings: Sequence[str]
    trust: Sequence[str]
    holds: Sequence[str]
    warnings: Sequence[str]
    notes: Sequence[str]
    correlations: Sequence[ShownCorrelation]
    figures: Sequence[ShownFigure]
    tables: Sequence[ShownTable]
    files: Sequence[tuple[str, str]]  # each file's name, and what it is
    columns: Sequence[Mapping[str, str]] = ()  # the header, name, unit, role and reason of each in the user's sheet
