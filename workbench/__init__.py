"""Turn heat-transfer data from enhanced tubes into correlations that engineers can trust."""

from importlib import import_module
from typing import Any

__version__ = "0.3.0"

# Each public name and its module, which is imported on first use so that the command line starts quickly.
_HOMES = {
    "InputError": "physics",
    "Cancelled": "api.progress",
    "run": "api.running",
    "datasets": "api.catalogue",
    "correlations": "api.catalogue",
    "fit": "api.fitting",
    "load": "api.loading",
    "predict": "api.predicting",
    "inspect": "api.inspecting",
    "reduce": "api.lab",
    "campaign": "api.campaigns",
    "synth": "api.lab",
    "gci": "api.lab",
    "score": "api.scoring",
    "regimes": "api.regime_finding",
    "rank": "api.ranking",
    "select": "api.decisions",
    "optimize": "api.decisions",
    "suggest": "api.decisions",
    "rate": "api.rating",
    "export_model": "api.exporting",
    "runs": "api.history",
    "compare": "api.history",
    "register": "api.history",
    "ui": "api.history",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
