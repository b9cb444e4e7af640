"""Turn results into figures and a self-contained HTML report."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that a command which draws one figure need not wait for all that a report needs.
_MODULES = {"EXPLORER": "page", "report_files": "page", "selection_files": "selection_figures"}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
