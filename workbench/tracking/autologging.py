"""Keep a caller's mlflow.autolog() from recording each fold's learner as a run of its own."""

import sys
from contextlib import AbstractContextManager, nullcontext


def without_autologging() -> AbstractContextManager[object]:
    """MLflow has no public way to pause it. A version that lacks this one records the folds, which harms no fit."""
    autologging = sys.modules.get("mlflow.utils.autologging_utils")  # if MLflow is not loaded, it is not on
    return getattr(autologging, "disable_autologging", nullcontext)()
