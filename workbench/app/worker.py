"""The program of the process that fits: `python -m workbench.app.worker FOLDER`.

It loads the libraries once. Each line on stdin names a study file to run, and each line on stdout is a JSON event.
When stdin closes, because the user cancelled or the app is gone, it gives up its work and ends.
"""

import json
import multiprocessing
import os
import queue
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TextIO

from ..api.progress import Cancelled
from ..physics import InputError
from ..tracking.background import recording_in_background
from .folder import RESULTS, RUNNING, Folder
from .wording import OWN_FAULT

GRACE_SECONDS = 3  # to reach the next report of progress, and mark the tracked run


class Line:
    """The pipes to the app. They are moved off stdin and stdout, which libraries and child processes also use."""

    def __init__(self) -> None:
        orders = os.fdopen(os.dup(0), encoding="utf-8")
        self._events = os.fdopen(os.dup(1), "wb", buffering=0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.orders: queue.Queue[str | None] = queue.Queue()
        self._is_closed = False
        threading.Thread(target=self._listen, args=(orders,), daemon=True).start()

    def _listen(self, orders: TextIO) -> None:
        for order in orders:
            self.orders.put(json.loads(order))
        self._is_closed = True
        self.orders.put(None)
        time.sleep(GRACE_SECONDS)
        for helper in multiprocessing.active_children():  # those that fit the folds
            helper.terminate()
        os._exit(1)

    def send(self, **event: Any) -> None:
        try:
            self._events.write(json.dumps(event).encode() + b"\n")
        except OSError:
            raise Cancelled from None

    def progress(self, step: str, done: int, total: int) -> None:
        if self._is_closed:
            raise Cancelled
        self.send(step=step, done=done, total=total)


def work(root: Path, line: Line) -> None:
    running = import_module("..api.running", __package__)  # only now, so that MLflow loads beside it
    while name := line.orders.get():
        study_file = root / RUNNING / f"{name}.toml"
        try:
            results = running.run_study(
                study_file, root / RESULTS, folder=Folder(root).tracked(), progress=line.progress
            )
        except (InputError, OSError) as error:
            line.send(ended=True, error=str(error))
        except Exception:
            traceback.print_exc()
            line.send(ended=True, error=OWN_FAULT)
        else:
            study_file.unlink(missing_ok=True)
            line.send(ended=True, faults=results[0].faults)


def main() -> None:
    line = Line()
    with suppress(KeyboardInterrupt), recording_in_background():  # Cancelled is one too
        work(Path(sys.argv[1]), line)


if __name__ == "__main__":
    main()
