"""The descriptions that MLflow's pages show, in Markdown, and the names of our tags."""

import re
from collections.abc import Iterable, Sequence

DESCRIPTION_TAG, PARENT_TAG = "mlflow.note.content", "mlflow.parentRunId"
VERSION_TAG = "workbench.version"  # only the run of a whole fit has it, and not that of a candidate
NAME_TAG, TITLE_TAG, KIND_TAG = "workbench.name", "workbench.title", "workbench.kind"
FOLDER_TAG = "workbench.out"
SCORED_ROWS_TAG = "workbench.scored_rows"  # a digest of the target's values in the rows that cv_mape is about
OUR_RUNS = f"tags.`{VERSION_TAG}` != ''"
LONGEST_DESCRIPTION = 4500  # MLflow takes 5,000 characters in a tag

METRICS = {
    "cv_mape": "the mean absolute error, in percent, on rows that were left out of the fit",
    "cv_max": "the largest such error",
    "fit_mape": "the mean error on the fitted rows themselves, which flatters a model",
    "coverage": "the share of the left-out rows that lie within their 90% interval",
}
ABOUT_METRICS = "; ".join(f"`{key}` is {meaning}" for key, meaning in METRICS.items()) + "."
ABOUT_EXPERIMENT = (
    "The fits and campaigns of Tube Workbench. Each is one run, with a child run for each model that competed.\n\n"
    + ABOUT_METRICS
)
ABOUT_TRIALS = (
    "Optuna tried {count} settings. Under Model metrics, `trial_error` is each trial's error on inner folds, "
    "`trial_best_error` the best so far, and the other `trial_` charts are the settings. "
    "Under Artifacts, `trials_table.json` shows them as a table."
)


def as_text(text: str) -> str:
    """Users' text, in which nothing is Markdown or HTML."""
    line = " ".join(text.split())
    return re.sub(r"[&<>\\`*_\[\]#|~!$]|:(?=/)|@", lambda found: f"&#{ord(found[0])};", line)


def description(opening: Sequence[str], items: Iterable[str], closing: Sequence[str]) -> str:
    """Paragraphs around a list, which is cut short where the whole would be too long."""
    room = LONGEST_DESCRIPTION - sum(len(paragraph) + 2 for paragraph in (*opening, *closing))
    listed = ""
    for item in items:
        if len(listed) + len(item) + 3 <= room:
            listed += f"- {item}\n"
    paragraphs = [*opening, listed.rstrip(), *closing]
    return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)[:LONGEST_DESCRIPTION]


def without_relative_links(page: bytes) -> bytes:
    """MLflow shows a stored page alone, so a link to the file beside it would blank the pane."""

    def as_words(link: re.Match[bytes]) -> bytes:
        file = b"" if link["file"] in link["words"] else link["file"] + b", "
        return b"<span>%s (%sin the run's list of files)</span>" % (link["words"], file)

    return re.sub(rb'(?s)<a\s[^>]*?\bhref="(?P<file>[^"#:]+)(#[^"]*)?"[^>]*>(?P<words>.*?)</a>', as_words, page)
