"""The `repeat` folder of a fit."""

import csv
import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..data.families import is_family
from ..study import Study
from .reading import Table


def repeat_files(study: Study, table: Table) -> dict[str, bytes]:
    """A study file and a copy of its data, from which `workbench run` repeats the fit."""
    options = {"title": study.title, **study.specs[0].model_dump(), "target": [spec.target for spec in study.specs]}
    return study_files(study.data, table, options)


def study_files(data: Any, table: Table, options: Mapping[str, Any]) -> dict[str, bytes]:
    """A study file with these options, and copies of the data and of the user's other files that it names."""
    if not isinstance(data, str | os.PathLike):
        stream = io.StringIO()
        columns = (table.as_laid_out or table).columns
        csv.writer(stream).writerow(column.header for column in columns)
        csv.writer(stream).writerows(zip(*(column.cells for column in columns), strict=True))
        copies = {"data": "data.csv"}
        files = {"data.csv": stream.getvalue().encode()}
        if left_out := options.get("leave_out"):  # a frame counts its rows from 0, and the file from its second line
            options = {**options, "leave_out": [number + 2 for number in left_out]}
    elif (path := Path(data)).is_file():
        copies = {"data": f"data{path.suffix}"}
        files = {copies["data"]: path.read_bytes()}
    else:
        copies, files = {"data": str(data)}, {}
    for key in ("family", "refit", "style"):
        path = Path(options.get(key) or "")
        if path.is_file() and (key == "style" or is_family(path)):
            copies[key] = path.name if path.name not in ("study.toml", copies["data"]) else f"{key}{path.suffix}"
            files[copies[key]] = path.read_bytes()
    files["study.toml"] = toml_text({**options, **copies}).encode(errors="replace")
    return {f"repeat/{name}": content for name, content in files.items()}


def toml_text(options: Mapping[str, Any]) -> str:
    """A study file with these keys. Those with no value are left out."""
    return "".join(f"{key} = {_toml(value)}\n" for key, value in options.items() if value not in (None, {}, "", [], ()))


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")  # TOML forbids it, and JSON does not
