"""Where runs are kept: a SQLite file in the working folder, or wherever MLFLOW_TRACKING_URI points."""

import os
import re
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from filelock import FileLock

from ..physics import InputError

SQLITE = "sqlite:///"
PROBE_SECONDS = 3


class TrackingError(InputError):
    """The tracking store cannot be used."""


def tracking_uri() -> str:
    uri = os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}mlflow.db"
    return SQLITE + Path(uri.removeprefix(SQLITE)).resolve().as_posix() if uri.startswith(SQLITE) else uri


def database_file(uri: str) -> Path | None:
    return Path(uri.removeprefix(SQLITE)) if uri.startswith(SQLITE) else None


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def without_password(text: str) -> str:
    return re.sub(r"(?<=://)[^/@\s]*@", "", text)


@contextmanager
def reporting_faults() -> Iterator[None]:
    """MLflow passes on the errors of SQLAlchemy, requests and cloud clients, which share no base class."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = (str(error).strip() or type(error).__name__).splitlines()[0][:300].rstrip(".")
        raise TrackingError(without_password(f"The tracking store {tracking_uri()} failed: {cause}.")) from error


def _probe(uri: str) -> None:
    """MLflow's own client can wait for minutes on a server that is down."""
    try:
        urllib.request.urlopen(f"{without_password(uri).rstrip('/')}/health", timeout=PROBE_SECONDS).close()
    except urllib.error.HTTPError:
        pass  # it answers, and may only want the credentials that MLflow will send
    except OSError as error:
        cause = getattr(error, "reason", error)
        if "CERTIFICATE" not in str(cause):  # MLflow has its own settings for whom to trust
            raise TrackingError(
                f"The tracking server {without_password(uri)} cannot be reached ({cause}). Check MLFLOW_TRACKING_URI."
            ) from None


def connect() -> tuple[Any, str]:
    """A client and the experiment's id. Both are created if they are new."""
    uri = tracking_uri()
    database = database_file(uri)
    with reporting_faults():
        if is_server(uri):
            _probe(uri)
        from mlflow import MlflowClient
        from mlflow.exceptions import MlflowException

        name = os.environ.get("MLFLOW_EXPERIMENT_NAME") or "workbench"
        # Two processes that create the database at once would race on its migration.
        with FileLock(f"{database}.lock", timeout=120) if database else nullcontext():
            client = MlflowClient(uri, os.environ.get("MLFLOW_REGISTRY_URI") or uri)
            if client.get_experiment_by_name(name) is None:
                try:
                    client.create_experiment(name, (database.parent / "mlartifacts").as_uri() if database else None)
                except MlflowException as error:  # on a server, another client may have been first
                    if error.error_code != "RESOURCE_ALREADY_EXISTS":
                        raise
            experiment = client.get_experiment_by_name(name)
            if experiment.lifecycle_stage == "deleted":
                raise TrackingError(f"The experiment '{name}' is deleted. Restore it, or set MLFLOW_EXPERIMENT_NAME.")
            return client, experiment.experiment_id


@contextmanager
def as_default_store() -> Iterator[Any]:
    """Point MLflow's module-level functions at the store, and give the caller's setting back afterwards."""
    uri, variable = tracking_uri(), os.environ.get("MLFLOW_TRACKING_URI")
    import mlflow

    previous = mlflow.get_tracking_uri() if mlflow.is_tracking_uri_set() else None
    mlflow.set_tracking_uri(uri)
    try:
        yield mlflow
    finally:
        mlflow.set_tracking_uri(previous)
        os.environ.pop("MLFLOW_TRACKING_URI", None)
        if variable is not None:
            os.environ["MLFLOW_TRACKING_URI"] = variable
