"""Put the pages together, and serve them to this machine."""

import asyncio
import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from os import PathLike
from pathlib import Path

import uvicorn
from fastapi import APIRouter, FastAPI
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.staticfiles import StaticFiles
from starlette.types import Receive, Scope, Send

from ..physics import InputError
from . import start
from .folder import Folder
from .guards import LOOPBACK, Guards
from .jobs import Jobs
from .pages import error_page

USUAL_PORT = 8765
STATIC = Path(__file__).parent / "static"


class Section:
    """The pages of one module. It is loaded late, so that the first page does not wait for its libraries."""

    _loading = threading.Lock()

    def __init__(self, module: str) -> None:
        self._module = module
        self._router: APIRouter | None = None
        self._one_at_a_time = asyncio.Lock()  # so that two changes to a study file cannot cross

    def load(self) -> APIRouter:
        if self._router is None:
            with self._loading:
                module = import_module(f".{self._module}", __package__)
                if self._router is None and hasattr(module, "warm_up"):
                    module.warm_up()
                self._router = module.router
        return self._router

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with self._one_at_a_time:
            router = await run_in_threadpool(self.load)
            await router(scope, receive, send)


def create_app(folder: Folder, jobs: Jobs, at_exit: ExitStack) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.state.folder, app.state.jobs, app.state.at_exit = folder, jobs, at_exit
    app.state.mlflow = None  # its server, once the user has asked for it
    for kind in (InputError, OSError, HTTPException, Exception):
        app.add_exception_handler(kind, error_page)
    app.include_router(start.router)
    app.mount("/static", StaticFiles(directory=STATIC))
    sections = {name: Section(name) for name in ("sheets", "results", "score", "inserts", "runs")}
    for name, section in sections.items():
        app.mount(f"/{name}", section)

    def warm_up() -> None:
        """In the order in which a user will need them."""
        sections["sheets"].load()
        jobs.warm_up()
        sections["results"].load()

    app.state.warm_up = warm_up
    return app


def serve(
    folder: str | PathLike[str] = ".",
    *,
    port: int | None = None,
    browser: bool = True,
    on_ready: Callable[[str], None] | None = None,
) -> None:
    """Serve the app to this machine until interrupted.

    folder: where it keeps sheets, study files and results. It is created if it is new.
    port: 8765 if not given, or any free port if that is taken.
    browser: open the first page in the default browser.
    on_ready: is called with the first page's address.
    """
    root = Path(folder)
    if root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file. Give the folder to work in, and drop the file on the page.")
    with _listening(port) as listener, ExitStack() as at_exit:
        root.mkdir(parents=True, exist_ok=True)
        port = listener.getsockname()[1]
        jobs = Jobs(Folder(root))
        at_exit.callback(jobs.close)
        app = create_app(Folder(root), jobs, at_exit)
        guarded = Guards(app, port)  # around it all, so that the page of a fault gets the headers too
        config = uvicorn.Config(guarded, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=2)
        config.load()
        address = f"http://{LOOPBACK}:{port}"
        if on_ready:
            on_ready(address)
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        warming = threading.Timer(0.2, app.state.warm_up)  # after the server's own start, which it would slow
        warming.daemon = True
        warming.start()
        uvicorn.Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"--port must be from 1 to 65535, or 0 for any free port, not {port}.")
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((LOOPBACK, 0))
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Port {port} cannot be used ({reason}). Choose another with --port.") from None
