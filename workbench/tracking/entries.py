"""What is recorded of a fit, a study or a campaign, as plain values that can be sent to another process."""

from typing import Any, NamedTuple


class DataEntry(NamedTuple):
    """The rows that one target was fitted to."""

    name: str
    digest: str
    path: str | None  # None for a DataFrame
    rows: int
    column_types: dict[str, str]


class CandidateEntry(NamedTuple):
    title: str
    description: str  # Markdown
    is_winner: bool
    parameters: dict[str, str]
    metrics: dict[str, float]
    trials: list[dict[str, Any]]  # Optuna's
    model_text: str


class ModelEntry(NamedTuple):
    """The winners, as a model that MLflow can serve."""

    text: str
    evaluator: dict[str, bytes]  # the source that the served model runs
    input_example: dict[str, list[Any]]


class StudyEntry(NamedTuple):
    description: str  # Markdown
    tags: dict[str, str]
    parameters: dict[str, str]
    metrics: dict[str, float]
    data: list[DataEntry]
    files: dict[str, bytes]  # those that the output folder lacks
    candidates: list[CandidateEntry]
    model: ModelEntry | None
