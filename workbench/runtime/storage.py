"""The model file: JSON that holds one or more fitted outputs."""

import json
import zlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..physics import InputError
from .families import family_entry, read_family
from .fit import Fit
from .layout import check_layout
from .model import Model
from .older_formats import check_unedited, partial_checksum

FORMAT = "tube-workbench-model"
FORMAT_VERSION = 3
FIRST_WHOLLY_CHECKED = 3  # the checksum of earlier formats leaves some keys out
MODEL_FILE = "model.json"
MAX_BYTES = 200_000_000


class _NewerFormat(Exception):
    pass


def checksum(document: Mapping[str, Any]) -> int:
    """Covers every key but its own, so that no edit passes unseen. Spacing and the order of keys do not count."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())


def dumps(model: Model) -> str:
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": model.name,
        "family": family_entry(model.family),
        "checksum": None,
        "fits": [fit.document for fit in model.fits],
    }
    document["checksum"] = checksum(document)
    return json.dumps(document, allow_nan=False, separators=(",", ":"))


def read_model(location: str | PathLike[str]) -> Model:
    """Load a model file, or the one in a folder. All of it is checked here, so later code can rely on its keys."""
    path = Path(location)
    if path.is_dir():
        path = path / MODEL_FILE
    if not path.is_file():
        raise InputError(f"There is no model file at {path}. Give the --out folder of one fit or study.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is larger than any model file ({MAX_BYTES // 10**6} MB).")
    try:
        with np.errstate(all="ignore"):
            return _from_document(json.loads(path.read_bytes(), parse_constant=_refuse), path)
    except _NewerFormat as error:
        raise InputError(
            f"{path} has format version {error}, which is newer than this release reads ({FORMAT_VERSION}). "
            "Upgrade the workbench."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"{path} is damaged, was edited or is not a model file ({cause}). Restore it, or fit again."
        ) from error


def _refuse(constant: str) -> None:
    raise ValueError(f"it holds {constant}, which is no number")


def _from_document(document: Any, path: Path) -> Model:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError("it has another format")
    version = document["format_version"]
    if type(version) is not int or version < 1:
        raise ValueError("format_version must be a whole number from 1")
    if version > FORMAT_VERSION:
        raise _NewerFormat(version)
    check_layout(document)
    is_older = version < FIRST_WHOLLY_CHECKED
    if document["checksum"] != (partial_checksum(document) if is_older else checksum(document)):
        raise ValueError("its checksum does not match")
    model = Model(document["name"], [Fit(fit) for fit in document["fits"]], read_family(document["family"]))
    for fit in model.fits if is_older else ():
        check_unedited(fit, path)
    _try_out(model)
    return model


def _try_out(model: Model) -> None:
    """Parts that do not fit together, such as a family and a fit with other inputs, fail now and not at first use."""
    x = {}
    for entry in model.inputs:
        x[entry.name] = np.array([entry.levels[0]], object) if entry.levels else np.array([entry.high], float)
    model.evaluate(x, 1)
    for fit in model.fits:
        if short := fit.document.get("short_formula"):
            Model(model.name, [Fit({**fit.document, **short})])
