"""The code that MLflow stores with a model and runs to serve it. The evaluator is stored beside it."""

from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel


class TubeModel(PythonModel):
    def load_context(self, context: Any) -> None:
        runtime = import_module(f"{context.model_config['package']}.runtime")
        self.model = runtime.read_model(context.artifacts["model"])

    def predict(self, context: Any, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        try:
            frame = pd.DataFrame(_as_columns(model_input) if isinstance(model_input, dict) else model_input)
            names = self.model.reader.match([str(name) for name in frame.columns]).values()
            outputs = self.model.predict_columns({name: frame[name] for name in names})
            return pd.DataFrame({name: _as_json(values, frame.index) for name, values in outputs.items()})
        except ValueError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from error


def _as_json(values: np.ndarray, index: pd.Index) -> pd.Series:
    """With None for what a bad row lacks, as JSON has no NaN."""
    missing = ~np.isfinite(values) if values.dtype.kind == "f" else pd.isna(values)
    if not missing.any():
        return pd.Series(values, index)
    return pd.Series(np.where(missing, np.array(None), values), index, dtype=object)


def _as_columns(given: dict[str, Any]) -> dict[str, Any]:
    """A single value stands for every row."""
    columns = np.broadcast_arrays(*[np.atleast_1d(values) for values in given.values()])
    return dict(zip(given, columns, strict=True))


set_model(TubeModel())
