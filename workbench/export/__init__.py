"""Turn a model into a wheel, a source file, a page, a workbook or LaTeX."""

import zipfile
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..physics import InputError, unknown
from ..runtime import Model
from ..tables.replacing import cannot_write, write_whole
from .describing import SIGNATURE
from .formulas import Holds, can_be_printed, needs_no_table
from .wheel import DEFAULT_NAME, build_wheel, superseded_wheels


class Format(NamedTuple):
    """A kind of export. Its module is imported on first use."""

    title: str
    about: str
    suffix: str
    module: str
    function: str  # gives the file's text or bytes from a model
    holds: Holds | None = None  # for a format that cannot hold every model
    takes_stem: bool = False  # the function also takes the file's name, without the suffix
    default_stem: str = "model"

    def content(self, model: Model, path: Path) -> bytes:
        write: Callable[..., str | bytes] = getattr(import_module(f".{self.module}", __name__), self.function)
        content = write(model, path.stem) if self.takes_stem else write(model)
        return content.encode() if isinstance(content, str) else content


WHEEL = Format("Python package", "A wheel for pip, with a command line. Needs NumPy.", ".whl", "wheel", "build_wheel")
FILE_FORMATS = {
    "python": Format("Python", "One module. Needs NumPy.", ".py", "python_source", "python_source"),
    "c": Format("C", "One file of functions, for a CFD solver.", ".c", "c_source", "c_source"),
    "matlab": Format(
        "MATLAB", "One function, for MATLAB or Octave.", ".m", "matlab_source", "matlab_source", takes_stem=True
    ),
    "html": Format("Explorer", "A page with sliders, which works offline.", ".html", "explorer", "explorer_page"),
    "excel": Format("Excel", "A workbook with live formulas.", ".xlsx", "excel", "workbook", holds=needs_no_table),
    "latex": Format("LaTeX", "The equations, for a paper.", ".tex", "latex", "latex_document", holds=can_be_printed),
    "modelica": Format(
        "Modelica",
        "A package of functions, for a system model.",
        ".mo",
        "modelica_source",
        "modelica_source",
        holds=needs_no_table,
        takes_stem=True,
        default_stem="TubeModel",  # "model" is a keyword
    ),
    "ees": Format(
        "EES",
        "Functions for Engineering Equation Solver.",
        ".txt",
        "ees_source",
        "ees_source",
        holds=needs_no_table,
        takes_stem=True,
    ),
}
FORMATS = ("wheel", *FILE_FORMATS)


def format_named(kind: str) -> Format:
    if kind not in FORMATS:
        raise InputError(f"--format: {unknown('format', kind, FORMATS)}")
    return FILE_FORMATS.get(kind, WHEEL)


def exported(model: Model, kind: str, out: Path | None, name: str | None, version: str | None) -> tuple[Path, bytes]:
    """The file's path and content. `out` is a file or a folder; a wheel's name is set by its contents."""
    chosen = format_named(kind)
    if chosen is WHEEL:
        file_name, content = build_wheel([model], name or DEFAULT_NAME, version)
        folder = out.parent if out and out.suffix == ".whl" else out
        return Path(folder or "", file_name), content
    if name or version:
        raise InputError("--name and --version are for --format wheel.")
    if out is None or out.is_dir() or not out.suffix:
        out = Path(out or "", chosen.default_stem + chosen.suffix)
    return out, chosen.content(model, out)


def export_model(
    model: Model,
    kind: str,
    out: Path,
    name: str | None = None,
    version: str | None = None,
    force: bool = False,
    *,
    warn: Callable[[str], None] = lambda text: None,
) -> Path:
    """Write the export and return its path. Only an earlier export is replaced, unless `force` is on."""
    path, content = exported(model, kind, out, name, version)
    if path.is_file() and not force and not is_export(path):
        raise InputError(
            f"{path} exists and is not an earlier export. Choose another --out, or replace it with --force."
        )
    if version and path.is_file() and is_export(path) and path.read_bytes() != content:
        warn(
            f"Version {version} held other contents before, and pip keeps a version that is installed. "
            "Give a new --version, or none."
        )
    write_whole(path, content)
    if kind == "wheel" and not version:
        # pip refuses `dist/*.whl` where that holds two versions of a package.
        for earlier in superseded_wheels(path):
            with suppress(OSError):
                if is_export(earlier):
                    earlier.unlink()
    return path


def is_export(path: Path) -> bool:
    try:
        if not zipfile.is_zipfile(path):
            with path.open("rb") as file:
                return SIGNATURE.encode() in file.read(300)
        with zipfile.ZipFile(path) as archive:
            marked = [name for name in archive.namelist() if name.endswith(("docProps/core.xml", "-info/WHEEL"))]
            return any(SIGNATURE.encode() in archive.read(name) for name in marked)
    except zipfile.BadZipFile:
        return False
    except OSError as error:
        raise cannot_write(path, error) from error
