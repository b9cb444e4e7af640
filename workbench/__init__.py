"""Turn heat-transfer data from enhanced tubes into correlations that engineers can trust."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = ["InputError", "fit", "load", "predict"]

if TYPE_CHECKING:
    from .api import InputError, fit, load, predict


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts without NumPy and pandas.
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
