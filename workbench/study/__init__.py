"""A study: from a table and a specification to a validated model, returned as a plain result."""

from .engine import run_fit
from .problem import prepare
from .result import FitResult
from .scheduling import Scheduler
from .spec import FitSpec, Study, load_study, make_spec

__all__ = ["FitResult", "FitSpec", "Scheduler", "Study", "load_study", "make_spec", "prepare", "run_fit"]
