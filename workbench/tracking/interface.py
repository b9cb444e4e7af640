"""MLflow's own web interface, on the store that the workbench uses."""

import os
import socket
import subprocess
import sys
import time
import urllib.parse
from contextlib import suppress
from typing import NamedTuple, Self

from ..physics import InputError
from .faults import TrackingError, check_reachable, is_server, without_password
from .history import SEARCHED_RUNS, opened
from .moving import ARTIFACTS
from .store import Folder, database_file, describe_experiment, tracking_uri
from .wording import OUR_RUNS

LOOPBACK = "127.0.0.1"
START_SECONDS = 120
STOP_SECONDS = 10
# Without it, MLflow shows its pages for language models, on which our runs cannot be seen.
MODEL_TRAINING = {"workflowType": "machine_learning"}


class Interface(NamedTuple):
    address: str
    page: str  # the list of runs
    command: list[str]  # serves it to this machine only; empty for a team's server
    environment: dict[str, str]


def interface(port: int | None, folder: Folder = None) -> Interface:
    """How to serve the store, and where to look. With no `port`, a free one is taken."""
    uri = tracking_uri(folder)
    if is_server(uri):
        address = without_password(uri)
        try:
            return Interface(address, _runs_page(address, folder), [], {})
        except TrackingError:  # the browser may get in where we cannot
            return Interface(address, address, [], {})
    port = _free_port(port)
    address = f"http://{LOOPBACK}:{port}"
    page = _runs_page(address, folder)
    command = [
        sys.executable,
        "-P",
        "-m",
        "mlflow",
        "server",
        "--host",
        LOOPBACK,
        "--port",
        str(port),
        "--workers",
        "1",
    ]
    if database := database_file(uri):
        command += ["--artifacts-destination", (database.parent / ARTIFACTS).as_uri()]
    environment = {
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # several more processes, which only its AI features use
        "MLFLOW_DISABLE_TELEMETRY": "true",
        **os.environ,
        "MLFLOW_BACKEND_STORE_URI": uri,  # on the command line, other users could read a password in it
    }
    return Interface(address, page, command, environment)


def _runs_page(address: str, folder: Folder) -> str:
    """The fits and campaigns of the experiment that has the latest, without their candidates' runs."""
    with opened(folder) as history:
        runs = history.latest(SEARCHED_RUNS if history.database else 1)
        for run in runs:
            history.status(run)  # this marks a run whose process was killed
        experiment = runs[0].info.experiment_id if runs else history.current_experiment
        if experiment and history.database:
            describe_experiment(history.client, experiment)
    if experiment is None:
        return f"{address.rstrip('/')}/#/experiments?{urllib.parse.urlencode(MODEL_TRAINING)}"
    query = urllib.parse.urlencode(MODEL_TRAINING | {"searchFilter": OUR_RUNS})
    return f"{address.rstrip('/')}/#/experiments/{experiment}/runs?{query}"


def _free_port(port: int | None) -> int:
    if port is not None and (not isinstance(port, int) or not 1 <= port <= 65535):
        raise InputError(f"The port must be a whole number from 1 to 65535, not {port!r}.")
    with socket.socket() as trial:
        trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
        try:
            trial.bind((LOOPBACK, port or 0))
        except OSError as error:
            raise InputError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from None
        return int(trial.getsockname()[1])


class Server:
    """MLflow's interface, served until `stop` or the end of a `with` block. A team's server is only pointed to."""

    def __init__(self, port: int | None, folder: Folder = None) -> None:
        self.address, self.url, command, environment = interface(port, folder)
        self._folder = folder
        self._process = None
        if command:
            quiet = None if "MLFLOW_LOGGING_LEVEL" in os.environ else subprocess.DEVNULL
            self._process = subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet)
            try:
                self._wait_until_it_answers()
            except BaseException:
                self.stop()
                raise

    def _wait_until_it_answers(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while self.is_running and time.monotonic() < deadline:
            with suppress(TrackingError):
                return check_reachable(self.address)
            time.sleep(0.2)
        raise TrackingError("MLflow's interface did not start. MLFLOW_LOGGING_LEVEL=INFO shows why.")

    @property
    def is_running(self) -> bool:
        return self._process is None or self._process.poll() is None

    def run_url(self, run: str) -> str:
        """The page of one run, given by its name or the start of its id."""
        with opened(self._folder) as history:
            found = history.find(run).info
        page = f"{self.address.rstrip('/')}/#/experiments/{found.experiment_id}/runs/{found.run_id}"
        return f"{page}?{urllib.parse.urlencode(MODEL_TRAINING)}"

    def wait(self) -> None:
        if self._process:
            self._process.wait()

    def stop(self) -> None:
        if self._process:
            self._process.terminate()
            try:
                self._process.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                self._process.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
