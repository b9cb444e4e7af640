"""Record one fit, study or campaign, from before it starts until it has ended."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from ..study import FitResult
from .background import WriterHere, WriterProcess, current_writer
from .describing import study_entry
from .faults import TrackingError, TrackingWarning, check_reachable


class Recording:
    """The run of the fit inside its `with` block, whose status says how that block ended.

    A fault of the store never stops the fit: it is kept in `faults`. With a second process the writing goes on
    beside the block, so add each part as early as it is known, and ask for `run_id` as late as can be.
    """

    def __init__(
        self, name: str, is_wanted: bool, folder: str | os.PathLike[str] | None = None, kind: str = "fit"
    ) -> None:
        """`folder` holds the store, and is the working folder if left out. `kind` is "fit" or "campaign"."""
        self.faults: list[str] = []
        self._name, self._is_wanted, self._kind = name, is_wanted, kind
        self._folder = Path(folder or ".").resolve()
        self._writer: WriterProcess | WriterHere | None = None
        self._run_id: str | None = None

    def __enter__(self) -> Self:
        if not self._is_wanted:
            return self
        try:
            check_reachable(os.environ.get("MLFLOW_TRACKING_URI", ""))  # which needs no MLflow
        except TrackingError as error:
            self._go_untracked(error)
            return self
        self._writer = current_writer()
        self._writer.send("start", self._name, self._folder, self._kind)
        if isinstance(self._writer, WriterHere):
            self.run_id()  # starts it, so that an interrupted fit leaves a run that says so
        return self

    def run_id(self) -> str | None:
        """Waits until the run exists. None if it could not be created."""
        if self._writer and not self._run_id:
            try:
                self._run_id = self._writer.wait()
            except TrackingError as error:
                self._go_untracked(error)
        return self._run_id

    def add_results(
        self,
        results: Sequence[FitResult],
        model_text: str | None,
        *,
        title: str = "",
        parameters: Mapping[str, Any] | None = None,
        metrics: Mapping[str, float | None] | None = None,
        findings: Sequence[str] = (),
    ) -> None:
        """A result for each target, and the text of their model file.

        `title` and the sentences of `findings` open the run's description. `parameters` and `metrics` are recorded
        beside those of the fits, as a campaign's rig and its plain tube's offsets are.
        """
        if self.run_id() and self._writer:
            entry = study_entry(
                results, model_text, title=title, parameters=parameters or {}, metrics=metrics or {}, findings=findings
            )
            self._writer.send("add_results", entry)

    def add_files(self, files: Mapping[str, bytes]) -> None:
        if self.run_id() and self._writer:
            self._writer.send("add_files", files)

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._writer is None:
            return
        if kind is KeyboardInterrupt:  # Ctrl-C ends the process too, which a cancelled fit does not
            self._writer.close()
            return
        status = "FINISHED" if kind is None else "KILLED" if issubclass(kind, KeyboardInterrupt) else "FAILED"
        try:
            self._writer.send("end", status)
            self._writer.wait()
        except TrackingError as error:
            self.faults.append(f"{error} The results are saved, but the run is incomplete.")
        except KeyboardInterrupt:
            self._writer.close()
            raise

    def _go_untracked(self, error: TrackingError) -> None:
        self._writer = None
        self.faults.append(f"{error} This fit is not tracked.")
        warnings.warn(self.faults[-1], TrackingWarning, stacklevel=2)  # at once, as the fit may take a while


def register_recorded(run_id: str, name_and_alias: str, folder: str | os.PathLike[str] | None = None) -> str:
    """As `history.register`, but in the process that has MLflow loaded already."""
    writer = current_writer()
    writer.send("register", run_id, name_and_alias, Path(folder or ".").resolve())
    return str(writer.wait())
