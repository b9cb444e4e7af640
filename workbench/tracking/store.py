"""Where runs are kept: a SQLite file in the project's folder, or wherever the caller has pointed MLflow."""

import logging
import os
import sys
import tempfile
import threading
import urllib.parse
import urllib.request
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import mlflow
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Experiment
from mlflow.exceptions import MlflowException
from sqlalchemy import URL, Engine, event, make_url

from ..tables.replacing import write_whole
from .faults import TrackingError, check_reachable, reporting_faults
from .moving import ARTIFACTS, MLFLOW_ARTIFACTS, follow_move
from .wording import ABOUT_EXPERIMENT, DESCRIPTION_TAG

Folder = str | os.PathLike[str] | None  # the project's folder, which holds the store. None is the working folder

DEFAULT_DATABASE = "mlflow.db"
DEFAULT_EXPERIMENT = "workbench"
LOCK_SECONDS = 120
# The kind tells MLflow's pages that these runs are not of a language model.
EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development", DESCRIPTION_TAG: ABOUT_EXPERIMENT}

# These hold only while we use MLflow, and only where the user has not set them.
SETTINGS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_UV_AUTO_DETECT": "false",  # or the lock file of the user's own project is stored with the model
}
# A pooled connection would keep the file open, and go on writing to it after its folder has been renamed.
SQLITE_SETTINGS = {"MLFLOW_SQLALCHEMYSTORE_POOLCLASS": "NullPool"}

_one_thread_at_a_time = threading.RLock()  # or one would take another's settings for the caller's, and leave them set


def tracking_uri(folder: Folder = None) -> str:
    """The store's address. That of a SQLite file is made absolute, as MLflow caches its stores by address."""
    with _one_thread_at_a_time:
        if mlflow.is_tracking_uri_set() or _callers_experiment_id():
            uri = str(mlflow.get_tracking_uri())
        else:
            uri = _address_of(Path(folder or ".", DEFAULT_DATABASE))
    with reporting_faults(uri):
        database = database_file(uri)
        if database is None or _is_file_uri(make_url(uri)):
            return uri
        return make_url(uri).set(database=database.as_posix()).render_as_string()


def _address_of(database: Path) -> str:
    return URL.create("sqlite", database=database.as_posix()).render_as_string()


def database_file(uri: str) -> Path | None:
    """The file that a SQLite URL names, or None for any other store."""
    if not uri.startswith(("sqlite:", "sqlite+")):
        return None
    url = make_url(uri)
    if not url.database or url.database == ":memory:":
        raise TrackingError(f"{uri} would keep the runs in memory, and lose them. Name a file: sqlite:///runs.db")
    if _is_file_uri(url):
        return Path(urllib.request.url2pathname(urllib.parse.urlparse(url.database).path)).resolve()
    return Path(url.database).resolve()


def _is_file_uri(url: URL) -> bool:
    """As in sqlite:///file:runs.db?mode=ro&uri=true, where SQLite itself reads the name."""
    return "uri" in url.query and str(url.database).startswith("file:")


@contextmanager
def using(uri: str) -> Iterator[None]:
    """Set MLflow up for this store, report its faults, and give the caller's settings back afterwards."""
    # MLflow's use of other libraries draws deprecation warnings, which our user can do nothing about.
    with _one_thread_at_a_time, _settings_for(uri), reporting_faults(uri), warnings.catch_warnings(action="ignore"):
        yield


@contextmanager
def _settings_for(uri: str) -> Iterator[None]:
    """These go through the environment, since mlflow.set_tracking_uri would also reset the caller's tracing."""
    defaults = SETTINGS | (SQLITE_SETTINGS if database_file(uri) else {})
    changes = {name: value for name, value in defaults.items() if name not in os.environ}
    changes["MLFLOW_TRACKING_URI"] = uri
    before = {name: os.environ.get(name) for name in changes}
    logger = logging.getLogger("mlflow")
    level = logger.level
    os.environ.update(changes)
    if "MLFLOW_LOGGING_LEVEL" not in os.environ:
        logger.setLevel(logging.CRITICAL)  # it logs the traceback of each error that it then raises
    try:
        yield
    finally:
        logger.setLevel(level)
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def open_client(uri: str) -> MlflowClient:
    """A client of the store. A SQLite store is created if it is new, and mended if it has moved."""
    check_reachable(uri)
    database = database_file(uri)
    if database:
        database.parent.mkdir(parents=True, exist_ok=True)
        if _is_new(database):
            with FileLock(f"{database}.lock", timeout=LOCK_SECONDS):
                if _is_new(database):  # another process may have been first
                    # The draft needs a class that is not public. If that has changed, the client builds it in place.
                    with suppress(ImportError, AttributeError, TypeError):
                        _create_database(database)
                    return _client_of(uri)
        follow_move(database)
    return _client_of(uri)


def _client_of(uri: str) -> MlflowClient:
    return MlflowClient(uri, os.environ.get("MLFLOW_REGISTRY_URI") or uri)


def _is_new(database: Path) -> bool:
    return not database.exists() or database.stat().st_size == 0


def _create_database(database: Path) -> None:
    """MLflow builds one in many steps. Done in place, a kill halfway would leave a file that never opens."""
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, DEFAULT_DATABASE)
        store = import_module("mlflow.store.tracking.sqlalchemy_store").SqlAlchemyStore

        def skip_disk_waits(connection: Any) -> None:
            if connection.engine.url.database == draft.as_posix():
                connection.connection.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")

        event.listen(Engine, "engine_connect", skip_disk_waits)
        try:
            store(_address_of(draft), (database.parent / MLFLOW_ARTIFACTS).as_uri()).engine.dispose()
        finally:
            event.remove(Engine, "engine_connect", skip_disk_waits)
        write_whole(database, draft.read_bytes())


def _callers_experiment_id() -> str | None:
    """That of the caller's active run, or of their mlflow.set_experiment."""
    if active := mlflow.active_run():
        return str(active.info.experiment_id)
    # MLflow has no public way to ask. Without this name, MLFLOW_EXPERIMENT_ID serves, which set_experiment also sets.
    return getattr(sys.modules.get("mlflow.tracking.fluent"), "_active_experiment_id", None)


def is_experiment_chosen() -> bool:
    variables = ("MLFLOW_EXPERIMENT_NAME", "MLFLOW_EXPERIMENT_ID")
    return bool(_callers_experiment_id() or any(os.environ.get(name) for name in variables))


def _experiment_name() -> str:
    return os.environ.get("MLFLOW_EXPERIMENT_NAME") or DEFAULT_EXPERIMENT


def find_experiment(client: MlflowClient) -> Experiment | None:
    """The experiment that the caller chose, or else ours. None if it does not exist yet."""
    chosen_id = _callers_experiment_id()
    if not chosen_id and not os.environ.get("MLFLOW_EXPERIMENT_NAME"):
        chosen_id = os.environ.get("MLFLOW_EXPERIMENT_ID")
    if chosen_id:
        try:
            return client.get_experiment(chosen_id)
        except MlflowException as error:  # the choice may be left over from another store
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
    return client.get_experiment_by_name(_experiment_name())


def connect(folder: Folder = None) -> tuple[MlflowClient, str]:
    """A client, and the id of the experiment that new runs go to. Both are created if they are new."""
    uri = tracking_uri(folder)
    with using(uri):
        client = open_client(uri)
        experiment = find_experiment(client) or _create_experiment(client, database_file(uri))
    if experiment.lifecycle_stage == "deleted":
        raise TrackingError(
            f"The experiment '{experiment.name}' is deleted. Restore it, or set MLFLOW_EXPERIMENT_NAME."
        )
    return client, experiment.experiment_id


def describe_experiment(client: MlflowClient, experiment_id: str) -> None:
    """Give our own experiment the tags that it lacks in an older store."""
    experiment = client.get_experiment(experiment_id)
    if experiment.name == DEFAULT_EXPERIMENT:
        with suppress(MlflowException):  # the store may be read-only
            for key in EXPERIMENT_TAGS.keys() - experiment.tags.keys():
                client.set_experiment_tag(experiment_id, key, EXPERIMENT_TAGS[key])


def _create_experiment(client: MlflowClient, database: Path | None) -> Experiment:
    location = (database.parent / ARTIFACTS).as_uri() if database else None
    try:
        client.create_experiment(_experiment_name(), location, EXPERIMENT_TAGS)
    except MlflowException as error:  # another process may have been first
        if error.error_code != "RESOURCE_ALREADY_EXISTS":
            raise
    return client.get_experiment_by_name(_experiment_name())
