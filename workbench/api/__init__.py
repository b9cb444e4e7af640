"""The Python interface. The command line calls the same functions."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..physics import InputError
from ..runtime import Model
from .loading import load

if TYPE_CHECKING:
    import pandas as pd

    from ..study import FitResult

__all__ = ["InputError", "fit", "load", "predict"]


def fit(
    data: Any,
    target: str,
    *,
    out: str | PathLike[str] | None = None,
    track: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> "FitResult":
    """Fit and validate models of `target`, from a DataFrame, a file or a curated data set's name.

    `options` are those of `workbench fit`, such as inputs, group, family, models, form, start and seed.
    Nothing is written unless `out` names a folder or `track` is on.
    """
    from ..study import Scheduler, make_spec
    from .running import conduct, study_of

    folder = Path(out) if out else None
    study = study_of(data, make_spec({"target": target, **options}, ""), folder)
    return conduct(study, folder, track, Scheduler(jobs, scheduler))[0]


def predict(model: "str | PathLike[str] | Model | FitResult", data: Any = None, /, **inputs: Any) -> "pd.DataFrame":
    """A row of outputs for each row of `data`, a DataFrame or a file, or for the keyword inputs."""
    import numpy as np
    import pandas as pd

    from .predicting import predict_table

    found = load(model) if isinstance(model, str | PathLike) else model if isinstance(model, Model) else model.model
    if data is None:
        return pd.DataFrame({name: np.ravel(values) for name, values in found.predict_columns(inputs).items()})
    from ..data.catalogue import open_table

    return pd.DataFrame(
        predict_table(found, open_table(data), inputs)[0], index=data.index if isinstance(data, pd.DataFrame) else None
    )
