"""The tables of a campaign, as numbers under their headers."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..formula import Expr
from ..runtime.rows import as_lists
from .findings import ranges_text, span, symbol
from .result import CampaignResult


class Equation(NamedTuple):
    """A cell that holds a formula."""

    name: str
    expr: Expr


class PaperTable(NamedTuple):
    name: str
    title: str
    caption: str
    headers: list[str]  # a quantity's name stands for its symbol
    rows: list[list[Any]]
    decimals: int | None = None  # by default, numbers are shown to three digits


_SCORES = {
    "target": "Result",
    "model": "Correlation",
    "rows": "Rows",
    "rows_in_range": "In range",
    "offset": "Offset",
    "offset_low": "90% from",
    "offset_high": "to",
    "mape": "Mean error, %",
}
_OFFSET = "The offset is the measured value over the correlation's."


def paper_tables(campaign: CampaignResult) -> list[PaperTable]:
    """Those that the campaign has rows for. The last holds every row."""
    tables = [
        _inserts(campaign),
        _correlations(campaign),
        _of_records(
            "plain-tube",
            "The plain tube's check",
            f"The plain tube against the standard correlations. {_OFFSET}",
            _SCORES,
            campaign.plain["correlations"],
        ),
        _of_records(
            "literature",
            "Published correlations",
            f"The inserts against published correlations, best first. {_OFFSET}",
            _SCORES,
            campaign.literature,
        ),
        _of_records(
            "uncertainty",
            "Uncertainty budget",
            "Each source's effect on one row's results, in percent (root mean square over the inserts' rows). "
            "The effects add in quadrature. What an instrument does to the plain tube too cancels in the ratios.",
            {"source": "Source"} | {name: name for name in campaign.plan.ratios.effects},
            campaign.budget,
        )._replace(decimals=2),
        _rows(campaign),
    ]
    return [table for table in tables if table.rows]


def _of_records(
    name: str, title: str, caption: str, headers: Mapping[str, str], records: Sequence[Mapping[str, Any]]
) -> PaperTable:
    rows = [[record.get(key) for key in headers] for record in records]
    return PaperTable(name, title, caption, list(headers.values()), rows)


def _inserts(campaign: CampaignResult) -> PaperTable:
    sizes = [x for x in campaign.plan.rows.dataset.inputs if x.default is None and x.quantity != "geometry"]
    headers = {"tube": "Tube"} | {f"size {x.name}": f"{x.name} [{x.unit}]" if x.unit else x.name for x in sizes}
    headers |= {"rows": "Rows", "Re": "Re"} | {name: name for name in campaign.ratio_names}
    records = []
    for tube in campaign.tubes:
        geometry = {f"size {name}": value for name, value in tube["geometry"].items()}
        records.append(tube | geometry | {"Re": span(tube["Re_min"], tube["Re_max"])})
    caption = "Each insert's geometry, and its mean ratios to the plain tube over its range of Re."
    return _of_records("inserts", "The inserts", caption, headers, records)


def _correlations(campaign: CampaignResult) -> PaperTable:
    rows = []
    for law in campaign.journal_correlations:
        about = f"{ranges_text(law.ranges, law.units)}. {law.note}".strip()
        figures = [law.within_percent, law.mape, law.cv_mape]
        rows.append([law.of, Equation(law.name, law.expr), about, *figures])
    caption = (
        "Power laws fitted to the rows. At least 95% of the rows lie within the stated band. The left-out error is the "
        "mean error on an insert that the fit had not seen."
    )
    headers = ["For", "Correlation", "Ranges and notes", "Within ±%", "Mean error, %", "Left out, %"]
    return PaperTable("correlations", "Correlations", caption, headers, rows)


def _rows(campaign: CampaignResult) -> PaperTable:
    rows, ratios = campaign.plan.rows, campaign.plan.ratios
    columns: dict[str, Any] = {"Tube": rows.tubes, "Re": rows.measured.Re}
    if rows.has_Pr and "Nu" in rows.outputs:
        columns["Pr"] = rows.measured.Pr
    columns |= ratios.values
    last = campaign.ratio_names[-1]
    columns[f"u({symbol(last)})"] = ratios.uncertainty(last)
    cells = [list(row) for row in zip(*as_lists({k: np.asarray(v) for k, v in columns.items()}).values(), strict=True)]
    caption = "Every row's results. The workbook and rows.csv also hold the uncertainty of each."
    return PaperTable("rows", "All rows", caption, list(columns), cells)
