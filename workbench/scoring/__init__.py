"""Score models that are already made, published or fitted, against a table's rows."""

from .predictions import Rows, measured_rows
from .scores import Scores, score_models

__all__ = ["Rows", "Scores", "measured_rows", "score_models"]
