"""MLflow's own web interface, on the store that the workbench uses."""

import os
import socket
import sys

from ..physics import InputError
from .store import connect, is_server, tracking_uri, without_password

LOOPBACK = "127.0.0.1"


def interface(port: int) -> tuple[str, list[str]]:
    """Its address, and the command that serves it to this machine only. A team's server needs no command."""
    uri = tracking_uri()
    if is_server(uri):
        return without_password(uri), []
    with socket.socket() as trial:
        trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
        try:
            trial.bind((LOOPBACK, port))
        except OSError as error:
            raise InputError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from None
    connect()
    options = ["--backend-store-uri", uri, "--host", LOOPBACK, "--port", str(port), "--workers", "1"]
    return f"http://{LOOPBACK}:{port}", [sys.executable, "-m", "mlflow", "server", *options]
