"""The program of the process that writes runs while a command fits. It answers each call on stdin, in order."""

import gc
import os
import pickle
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any


def _load_writer() -> Any:
    gc.disable()  # the collector would take a sixth of the time to load MLflow
    writer = import_module(".writing", __package__).RunWriter()
    gc.freeze()
    gc.enable()
    # MLflow reads every installed package to check a model's requirements. Ours are the installed versions.
    # The check is not public: a version that has moved it only takes longer.
    environments: Any = sys.modules.get("mlflow.utils.environment")
    if hasattr(environments, "warn_dependency_requirement_mismatches"):
        environments.warn_dependency_requirement_mismatches = lambda *_, **__: None
    return writer


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command gets it too, and then closes the pipe
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # whatever MLflow prints must not get among the answers
    writer = _load_writer()
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        while True:
            method, arguments = pickle.load(sys.stdin.buffer)
            answers.write(pickle.dumps(writer.answer(method, arguments)))
    # The pipe closes however the command ends, so this marks the run even after kill -9.
    writer.answer("end", ("KILLED",))
    os._exit(0)  # all is written, and unloading MLflow would keep the command waiting


if __name__ == "__main__":
    main()
