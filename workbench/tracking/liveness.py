"""Tell a run that is still going from one whose process was killed.

A recording holds a lock on a file, which the system releases however the process ends.
"""

import hashlib
import re
import socket
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout
from mlflow import MlflowClient
from mlflow.entities import Run
from mlflow.exceptions import MlflowException

from .wording import PARENT_TAG

LOCK_TAG, MACHINE_TAG = "workbench.lock", "workbench.machine"
LONGEST_RUN_SECONDS = 24 * 3600


class RunLock:
    """Held from before a run starts until after it has ended. `tags` let other processes find it."""

    def __init__(self, database: Path | None) -> None:
        token = uuid.uuid4().hex
        self.tags = {LOCK_TAG: token, MACHINE_TAG: _this_machine()}
        self._path = _lock_path(token, database)
        self._lock = FileLock(self._path, thread_local=False)
        self._lock.acquire(timeout=0)

    def release(self) -> None:
        self._lock.release()
        with suppress(OSError):
            self._path.unlink()


def true_status(client: MlflowClient, run: Run, database: Path | None) -> str:
    """The run's status. One that is found dead is marked KILLED in the store too, with its candidates' runs."""
    if run.info.status != "RUNNING":
        return str(run.info.status)
    if database is None and run.data.tags.get(MACHINE_TAG) != _this_machine():
        # Its lock is out of reach, so this is a guess, and the team's store is not changed on it.
        return "KILLED" if time.time() - run.info.start_time / 1000 > LONGEST_RUN_SECONDS else "RUNNING"
    if _is_held(run.data.tags.get(LOCK_TAG, ""), database):
        return "RUNNING"
    run_id = run.info.run_id
    status = str(client.get_run(run_id).info.status)  # it may have ended since it was listed
    if status != "RUNNING":
        return status
    with suppress(MlflowException):  # the store may be read-only
        unfinished = f"tags.{PARENT_TAG} = '{run_id}' and attributes.status = 'RUNNING'"
        for dead in (*client.search_runs([run.info.experiment_id], unfinished), run):
            client.set_terminated(dead.info.run_id, "KILLED")
    return "KILLED"


def _is_held(token: str, database: Path | None) -> bool:
    """A lock that nobody holds is removed."""
    path = _lock_path(token, database)
    if not re.fullmatch(r"[0-9a-f]{32}", token) or not path.exists():
        return False
    try:
        with FileLock(path, timeout=0):
            pass
    except (Timeout, OSError):  # one that we may not open is another user's, and may be held
        return True
    with suppress(OSError):
        path.unlink()
    return False


def _lock_path(token: str, database: Path | None) -> Path:
    if database:
        return database.parent / f"{database.name}.{token}.lock"
    return Path(tempfile.gettempdir(), f"workbench-run.{token}.lock")


def _this_machine() -> str:
    """The same for all processes that see the same temporary folder."""
    return hashlib.sha256(f"{socket.gethostname()} {tempfile.gettempdir()}".encode()).hexdigest()[:16]
