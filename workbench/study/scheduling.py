"""Run independent tasks here, on local processes or on a Dask cluster, with the same results."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from functools import cache, partial
from importlib import import_module
from typing import Any

import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)
from joblib import Parallel, delayed
from threadpoolctl import ThreadpoolController

from ..physics import InputError

CONNECT_SECONDS = 5
# Workers take seconds to load their libraries, so they start only once this much work is seen to be left.
WORTH_NEW_WORKERS, WORTH_RUNNING_WORKERS = 10.0, 1.0
LOADING_SECONDS = 3.0  # of the first task's time, which also loads scikit-learn and XGBoost

Task = tuple[Callable[..., Any], tuple[Any, ...]]


class Work(Enum):
    LIGHT = "not worth another process"
    ORDINARY = "timed here, until enough is seen to be left"
    HEAVY = "worth other processes from the start"
    BULKY = "so large that each process would take as much memory again; only --jobs N starts any"


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def _run(position: int, task: Task) -> tuple[int, Any]:
    # One thread: sums then add up in one order wherever the task runs. The limit is for the whole process,
    # so it is not lifted while a neighbouring task may still be running.
    _thread_pools().limit(limits=1)
    return position, task[0](*task[1])


def _ignore_ctrl_c() -> None:
    """The parent gets it too, and stops its workers without a traceback from each."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


class Scheduler:
    def __init__(self, jobs: int = -1, address: str | None = None) -> None:
        if jobs == 0 or jobs < -1:
            raise InputError("--jobs must be a positive number, or -1 for every core.")
        self.jobs, self.address = jobs, address
        self._worth_workers = WORTH_NEW_WORKERS

    def run(self, tasks: Sequence[Task], work: Work) -> Iterator[tuple[int, Any]]:
        """Each task's position and result, as it finishes."""
        waiting = list(enumerate(tasks))
        with _thread_pools().limit(limits=1):
            if self.address:
                yield from self._on_cluster(tasks)
                return
            is_local = work is Work.LIGHT or self.jobs == 1 or (work is Work.BULKY and self.jobs == -1)
            wants_workers = work is Work.HEAVY or self.jobs > 1
            while waiting and (is_local or not wants_workers):
                began = time.perf_counter()
                done = _run(*waiting.pop(0))
                seconds = time.perf_counter() - began - (LOADING_SECONDS if done[0] == 0 else 0)
                wants_workers = len(waiting) > 1 and seconds * len(waiting) > self._worth_workers
                yield done
            if waiting:
                self._worth_workers = WORTH_RUNNING_WORKERS
                parallel = Parallel(
                    self.jobs,
                    return_as="generator_unordered",
                    batch_size=1,
                    max_nbytes=None,
                    initializer=_ignore_ctrl_c,
                )
                # The last task, on all rows, is the longest.
                yield from parallel(delayed(_run)(position, task) for position, task in reversed(waiting))

    def _on_cluster(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        try:
            distributed = import_module("distributed")
        except ImportError:
            raise InputError("--scheduler needs Dask. Install the workbench with its extra, [dask].") from None
        try:
            client = distributed.Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: no Dask scheduler answers at {self.address} ({error}).") from None
        with client:
            try:
                client.wait_for_workers(1, timeout=6 * CONNECT_SECONDS)
            except TimeoutError:
                raise InputError(f"The Dask scheduler at {self.address} has no workers.") from None
            # Bound first, or Dask would take the tuples and dicts inside for parts of its own graph.
            futures = [client.submit(partial(_run, *numbered), pure=False) for numbered in enumerate(tasks)]
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
