"""A campaign's figures, tables and report, by file name."""

from collections.abc import Sequence

from ..campaigns.findings import how_far_to_trust, what_was_found, where_it_holds
from ..campaigns.result import CampaignResult
from ..campaigns.tables import PaperTable, paper_tables
from ..runtime.rows import as_lists
from ..tables.writing import csv_bytes
from .campaign_view import CampaignView, ShownCorrelation, ShownFigure, ShownTable
from .journal_figures import FOLDER, JournalFigure
from .journal_tables import as_text, latex, workbook
from .page import campaign_page

ROWS, WORKBOOK, LATEX = "rows.csv", "tables.xlsx", "tables.tex"
ABOUT_FILES = {
    WORKBOOK: "every table, with unrounded numbers",
    LATEX: "the tables in LaTeX",
    ROWS: "every row, with its ratios and uncertainties",
}


def journal_files(campaign: CampaignResult, figures: Sequence[JournalFigure]) -> dict[str, bytes]:
    tables = paper_tables(campaign)
    return {
        **campaign_page(_view(campaign, figures, tables), campaign.results),
        **{name: content for figure in figures for name, content in figure.files.items()},
        ROWS: csv_bytes(as_lists(campaign.columns)),
        WORKBOOK: workbook(tables, campaign.columns),
        LATEX: latex(tables).encode(errors="replace"),
    }


def _view(campaign: CampaignResult, figures: Sequence[JournalFigure], tables: Sequence[PaperTable]) -> CampaignView:
    rows, correlations = campaign.plan.rows, []
    for law in campaign.journal_correlations:
        correlations.append(ShownCorrelation(**{name: getattr(law, name) for name in ShownCorrelation._fields}))
    shown = [table for table in tables if table.name != "correlations"]  # the page typesets those itself
    files = list(ABOUT_FILES.items())
    files += [(f"{FOLDER}/{figure.name}.pdf", f"{figure.title}, also as .svg, .png and .csv") for figure in figures]
    return CampaignView(
        title=campaign.study.title,
        findings=what_was_found(campaign),
        trust=how_far_to_trust(campaign),
        holds=where_it_holds(campaign),
        warnings=campaign.warnings,
        notes=campaign.notes,
        correlations=correlations,
        figures=[ShownFigure(figure.name, figure.title, figure.caption, figure.svg) for figure in figures],
        tables=[ShownTable(table.name, table.title, table.caption, *as_text(table)) for table in shown],
        files=files,
        columns=rows.reduction.decisions if rows.reduction else rows.dataset.decisions,
    )
