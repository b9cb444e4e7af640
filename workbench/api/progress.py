"""Progress and cancelling, for every function that takes long."""

from collections.abc import Callable
from functools import partial

# Called with what is being done, such as "Fitting Nu", and how many of that step's parts are done, of how many.
Progress = Callable[[str, int, int], None]


class Cancelled(KeyboardInterrupt):
    """Raise this from a `progress` function to stop the work. Earlier results stay as they were.

    It is a kind of Ctrl-C, so it passes any `except Exception` and a tracked run is marked as killed.
    """


def announce(progress: Progress | None, step: str) -> None:
    """Say that a step with no parts to count has begun."""
    if progress:
        progress(step, 0, 1)


def counter(progress: Progress | None, step: str) -> Callable[[int, int], None]:
    """Announce a step, and give the function of (done, total) with which the layers below count its parts."""
    announce(progress, step)
    return partial(progress, step) if progress else _count_nothing


def _count_nothing(done: int, total: int) -> None:
    pass
