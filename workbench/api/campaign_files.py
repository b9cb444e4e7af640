"""The files of a campaign's folder."""

import json
from collections.abc import Mapping
from typing import Any

from ..campaigns.result import CampaignResult
from ..campaigns.spec import KIND
from ..report.journal import ABOUT_FILES, journal_files
from ..report.journal_figures import check_style, journal_figures
from . import outputs
from .outputs import REPORT, SUMMARY, model_files
from .progress import Progress, announce, counter
from .repeating import study_files

__all__ = ["ALWAYS_WRITTEN", "REPORT", "campaign_files", "check_style"]

ALWAYS_WRITTEN = (*outputs.ALWAYS_WRITTEN, *ABOUT_FILES)


def campaign_files(campaign: CampaignResult, summary: Mapping[str, Any], progress: Progress | None) -> dict[str, bytes]:
    study = campaign.study
    figures = journal_figures(campaign, counter(progress, "Drawing the figures"))
    announce(progress, "Writing the report")
    options = {"kind": KIND, "title": study.title, **study.spec.model_dump(exclude_defaults=True)}
    return {
        **journal_files(campaign, figures),
        **study_files(study.data, campaign.plan.rows.sheet, options),
        SUMMARY: json.dumps(summary, indent=1, allow_nan=False).encode(),
        **model_files(campaign.results),
    }
