"""Fits and campaigns, run one after another in a worker process that keeps its libraries loaded."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field

from .folder import RUNNING, Folder

WORKER_DIED = "The fit's process ended unexpectedly, perhaps for lack of memory. Your sheet and choices are kept."


@dataclass
class Job:
    name: str  # of its results folder
    study: str
    step: str = "Waiting for its turn"
    done: int = 0
    total: int = 1
    began: float = field(default_factory=time.monotonic)
    is_active: bool = True
    is_cancelled: bool = False
    error: str | None = None
    faults: list[str] = field(default_factory=list)  # of tracking, which the report does not hold


class Worker:
    """See the module `worker` for the other end."""

    def __init__(self, folder: Folder) -> None:
        # A fit's own warnings are in its report. Those of libraries would only alarm whoever sees the terminal.
        settings = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONWARNINGS": "ignore"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker", str(folder.root)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=folder.root,
            env=os.environ | settings,
            start_new_session=True,  # Ctrl-C in the terminal is for the app, which then stops its worker
        )
        assert self._process.stdin and self._process.stdout
        self._orders, self._events = self._process.stdin, self._process.stdout

    @property
    def is_ready(self) -> bool:
        return self._process.poll() is None and not self._orders.closed

    def carry_out(self, job: Job) -> None:
        """Keep the job up to date until it ends."""
        with suppress(OSError, ValueError):  # it has been stopped
            self._orders.write(json.dumps(job.name).encode() + b"\n")
            self._orders.flush()
        for line in self._events:
            event = json.loads(line)
            if "ended" in event:
                job.error, job.faults = event.get("error"), event.get("faults", [])
                return
            job.step, job.done, job.total = event["step"], event["done"], event["total"]
        self.stop()
        job.error = WORKER_DIED

    def stop(self) -> None:
        """It ends by itself within seconds, as it does if the app is killed."""
        with suppress(OSError):
            self._orders.close()

    def wait(self) -> None:
        self._process.wait()
        self._events.close()


class Jobs:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._jobs: dict[str, Job] = {}
        self._waiting: queue.Queue[Job] = queue.Queue()
        self._lock = threading.RLock()
        self._worker: Worker | None = None
        self._current: Job | None = None
        self._is_closed = False
        threading.Thread(target=self._run_in_turn, daemon=True).start()

    def get(self, name: str) -> Job | None:
        return self._jobs.get(name)

    def active(self) -> list[Job]:
        return [job for job in list(self._jobs.values()) if job.is_active]

    def interrupted(self) -> list[str]:
        """The fits that were under way when an earlier app stopped."""
        return [path.stem for path in self._folder.listed(f"{RUNNING}/*.toml") if path.stem not in self._jobs]

    def submit(self, study: str) -> Job:
        """Queue a study as it is now. A second click gives the job of the first."""
        with self._lock:
            choices = self._folder.study_file(study).read_bytes()
            for job in self.active():
                with suppress(OSError):  # it has just ended
                    if job.study == study and self._folder.place(RUNNING, f"{job.name}.toml").read_bytes() == choices:
                        return job
            job = Job(self._folder.reserve_result(study, taken=self._jobs).stem, study)
            self._jobs[job.name] = job
            self._waiting.put(job)
            return job

    def cancel(self, job: Job) -> None:
        with self._lock:
            if job.is_active:
                job.is_cancelled, job.is_active = True, False
                self._forget(job)
                if job is self._current and self._worker:
                    self._worker.stop()

    def warm_up(self) -> Worker | None:
        """The worker, which is started if there is none or it was stopped. None once the app is closing."""
        with self._lock:
            if self._is_closed:
                return None
            if self._worker is None or not self._worker.is_ready:
                self._worker = Worker(self._folder)
            return self._worker

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            if self._worker:
                self._worker.stop()

    def _forget(self, job: Job) -> None:
        self._folder.place(RUNNING, f"{job.name}.toml").unlink(missing_ok=True)

    def _run_in_turn(self) -> None:
        while True:
            job = self._waiting.get()
            with self._lock:
                worker = self.warm_up()
                self._current = job
            if worker and job.is_active:
                job.step = "Loading the libraries"
                worker.carry_out(job)
                if not worker.is_ready:
                    worker.wait()
                    self.warm_up()
            if not self._is_closed:  # or else its file stays, and the next app says that it was interrupted
                self._forget(job)
            job.is_active = False
