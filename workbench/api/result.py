"""What `fit` and `run` return."""

from dataclasses import fields
from importlib import import_module
from typing import Any, Self

from ..study import FitResult


class Result(FitResult):
    """A fit's result, which can also show itself. Matplotlib is loaded only then, as that takes a second."""

    registered: str | None = None  # its address in MLflow's registry

    @classmethod
    def of(cls, result: FitResult) -> Self:
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    def plot(self) -> Any:
        """A Matplotlib figure: the curves, and the left-out predictions against the data."""
        return import_module("..report.notebook", __package__).overview(self)

    def _repr_html_(self) -> str:
        return import_module("..report.templates", __package__).rendered("summary.html", result=self)
