"""Turn whatever goes wrong in a tracking store into one short message."""

import re
import textwrap
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager

from ..physics import InputError

PROBE_SECONDS = 3
LONGEST_CAUSE = 300


class TrackingError(InputError):
    """The tracking store cannot be used."""


class TrackingWarning(UserWarning):
    """The fit goes on without tracking."""


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def without_password(text: str) -> str:
    text = re.sub(r"(?<=://)[^/\s]*@", "", text)
    return re.sub(r"(?i)\b(password|pwd|token)=[^&\s]+", r"\1=...", text)


@contextmanager
def reporting_faults(uri: str) -> Iterator[None]:
    """MLflow passes on the errors of SQLAlchemy, requests and cloud clients, which share no base class."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise TrackingError(_message(without_password(uri), error)) from error


def _message(address: str, error: Exception) -> str:
    if "mlflow db upgrade" in str(error):
        return (
            f"The tracking store {address} was written by another version of MLflow. If that was a newer one, "
            f'upgrade MLflow. If an older one, back the store up and run: mlflow db upgrade "{address}".'
        )
    first_line = (str(error).strip() or type(error).__name__).splitlines()[0]
    cause = textwrap.shorten(without_password(first_line), LONGEST_CAUSE).rstrip(".")
    if cause.endswith("not found"):
        return f"{cause} in the tracking store {address}. Check the name, the folder and MLFLOW_TRACKING_URI."
    return f"The tracking store {address} failed: {cause}."


def check_reachable(uri: str) -> None:
    """Refuse a server that is down, on which MLflow's own client can wait for minutes."""
    if not is_server(uri):
        return
    address = without_password(uri)
    with reporting_faults(uri):
        try:
            urllib.request.urlopen(f"{address.rstrip('/')}/health", timeout=PROBE_SECONDS).close()
        except urllib.error.HTTPError:
            pass  # it answers, and may only want the credentials that MLflow will send
        except OSError as error:
            cause = getattr(error, "reason", error)
            if "CERTIFICATE" not in str(cause):  # MLflow has its own settings for whom to trust
                raise TrackingError(
                    f"The tracking server {address} cannot be reached ({cause}). Check MLFLOW_TRACKING_URI."
                ) from None
