"""The app's folder, which is its only state.

sheets/     the uploaded files, never changed or replaced
studies/    for each sheet, the user's choices as a study file
results/    a new folder for each fit or campaign
.running/   the study file of each fit that has not ended well, as it was when the fit began
"""

import itertools
import os
import re
import unicodedata
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from ..data.catalogue import DATASETS, read_toml, shipped_names
from ..physics import InputError

SHEETS, STUDIES, RESULTS, RUNNING = "sheets", "studies", "results", ".running"
SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".lvm", ".out", ".xy", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
FILE_OPTIONS = ("data", "family", "refit", "prior", "style")  # the keys of a study file that can name a file
TRACKING_FILES = ("mlflow.db", "mlartifacts")
LONGEST_NAME = 50
WINDOWS_DEVICES = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")


class NotHere(InputError):
    """The folder holds no such thing, or it lies outside."""


def safe_stem(text: str) -> str:
    """A name that is the same in an address, in a command and on every system's disk."""
    words = re.findall(r"\w+", unicodedata.normalize("NFC", text))
    stem = "-".join(words)[:LONGEST_NAME].strip("-") or "sheet"
    return f"{stem}-sheet" if WINDOWS_DEVICES.fullmatch(stem) else stem


def _numbered(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}-{number}" for number in itertools.count(2))


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def holds(self, path: Path) -> bool:
        """Whether the path is inside the folder, with every link followed."""
        try:
            return path.resolve().is_relative_to(self.root)
        except (OSError, ValueError, RuntimeError):  # too long, with a null character, or a loop of links
            return False

    def place(self, *names: str) -> Path:
        """The path of plain names, each inside the one before."""
        path = self.root.joinpath(*names)
        are_plain = all(
            name.strip(". ") and len(name.encode()) < 250 and not re.search(r"[/\\:]", name) for name in names
        )
        if not are_plain or not self.holds(path):
            raise NotHere(f"{names[-1]} is not in this folder.")
        return path

    def file(self, *names: str) -> Path:
        if not (path := self.place(*names)).is_file():
            raise NotHere(f"{names[-1]} is not in this folder. It may have been moved or deleted.")
        return path

    def listed(self, pattern: str) -> list[Path]:
        """The files that match, newest first."""
        found = [path for path in self.root.glob(pattern) if self.holds(path) and path.is_file()]
        found = [path for path in found if not re.search(r"[\\:]", path.relative_to(self.root).as_posix())]
        return sorted(found, key=lambda path: path.stat().st_mtime, reverse=True)

    def loose_sheets(self) -> list[str]:
        """The spreadsheets that the user keeps in the folder itself. Office's lock files begin with ~."""
        names = [path.name for path in self.listed("[!.~]*") if path.suffix.lower() in SHEET_SUFFIXES]
        return sorted(name for name in names if not name.startswith("requirements"))

    def add_sheet(self, file_name: str, content: bytes) -> Path:
        """Keep a file under its own name, or a numbered one if that is taken."""
        given = Path(re.split(r"[/\\]", file_name)[-1])
        suffix = given.suffix.lower() if given.suffix.lower() in (*SHEET_SUFFIXES, ".json") else ".txt"
        return self.add_file(SHEETS, safe_stem(given.stem), suffix, content)

    def add_file(self, kind: str, stem: str, suffix: str, content: bytes) -> Path:
        self.place(kind).mkdir(exist_ok=True)
        for name in _numbered(stem):
            path = self.root / kind / f"{name}{suffix}"
            try:
                with path.open("xb") as file:  # "x" fails on any name that exists, also on a link's
                    file.write(content)
            except FileExistsError:
                continue
            break
        return path

    def study_file(self, name: str) -> Path:
        return self.file(STUDIES, f"{name}.toml")

    def choices(self, name: str) -> dict[str, Any]:
        """A study file's keys. One that was written by hand must not lead out of the folder either."""
        path = self.study_file(name)
        options = read_toml(path)
        if not isinstance(options.get("data"), str):
            raise InputError(f'{STUDIES}/{path.name} is no study file, as it has no line data = "FILE".')
        self.check_choices(options)
        return options

    def check_choices(self, options: dict[str, Any]) -> None:
        """A file that a study names must lie in the folder, wherever a reader might seek it."""
        for key in FILE_OPTIONS:
            name = str(options.get(key, ""))
            beside = self.root / STUDIES / name
            if os.path.exists(beside):  # noqa: PTH110  (Path.exists raises for a formula too long to be a name)
                is_inside = self.holds(beside) and (name.startswith("../") or self.holds(self.root / name))
            elif key == "data":  # without a suffix it would be sought in the working folder
                is_inside = self.holds(beside) and (bool(beside.suffix) or name in shipped_names(DATASETS))
            else:
                is_inside = self.holds(beside) and self.holds(self.root / name)
                if name.endswith(".toml") and is_inside:
                    raise InputError(f"There is no file {name}. Name it from {STUDIES}/, as in ../{Path(name).name}.")
            if ":/" in name or not is_inside:
                raise NotHere(f"The {key} of this study lies outside the folder, where the app does not read.")

    def tracked(self) -> Path:
        """The folder, once it is sure that MLflow's files in it are no links that lead out."""
        for name in TRACKING_FILES:
            self.place(name)
        return self.root

    def reserve_result(self, study: str, taken: Collection[str]) -> Path:
        """A copy of the study file as it is now, under the name of a results folder that is not taken."""
        content = self.study_file(study).read_bytes()
        names = (f"{study}-run{number}" for number in itertools.count(1))
        names = (name for name in names if name not in taken)
        free = next(
            name
            for name in names
            if not self.place(RESULTS, name).exists() and not self.place(RUNNING, f"{name}.toml").exists()
        )
        return self.add_file(RUNNING, free, ".toml", content)

    def without_root(self, text: str) -> str:
        """A message with the paths in it cut down to their last part."""
        parts = rf"(?:[/\\](?:{SHEETS}|{STUDIES}|{RESULTS}|{re.escape(RUNNING)}|\.\.))*[/\\]"
        return re.sub(re.escape(str(self.root)) + parts, "", text)


def study_of_result(name: str) -> str | None:
    """The study that a results folder was named after, if the app made it."""
    found = re.fullmatch(r"(.+)-run\d+", name)
    return found[1] if found else None
