"""The code that MLflow stores with a model and runs to serve it. The evaluator is stored beside it."""

from typing import Any

import numpy as np
import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel


class TubeModel(PythonModel):
    def load_context(self, context: Any) -> None:
        from workbench_model.runtime import read_model

        self.model = read_model(context.artifacts["model"])

    def predict(self, context: Any, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        frame = pd.DataFrame(model_input if not isinstance(model_input, dict) else _as_columns(model_input))
        try:
            names = self.model.reader.match([str(name) for name in frame.columns]).values()
            return pd.DataFrame(self.model.predict_columns({name: frame[name] for name in names}), index=frame.index)
        except ValueError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from error


def _as_columns(given: dict[str, Any]) -> dict[str, Any]:
    return dict(zip(given, np.broadcast_arrays(*map(np.atleast_1d, given.values())), strict=True))


set_model(TubeModel())
