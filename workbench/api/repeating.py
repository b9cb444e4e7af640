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
    if not isinstance(study.data, str | os.PathLike):
        stream = io.StringIO()
        columns = (table.as_laid_out or table).columns
        csv.writer(stream).writerow(column.header for column in columns)
        csv.writer(stream).writerows(zip(*(column.cells for column in columns), strict=True))
        data, files = "data.csv", {"repeat/data.csv": stream.getvalue().encode()}
    elif (path := Path(study.data)).is_file():
        data = f"data{path.suffix}"
        files = {f"repeat/{data}": path.read_bytes()}
    else:
        data, files = str(study.data), {}
    options = study.specs[0].model_dump()
    for key in ("family", "refit"):  # the user's own family goes with the study
        if is_family(name := options[key] or "") and Path(name).is_file():
            options[key] = Path(name).name if Path(name).name != "study.toml" else "family.toml"
            files[f"repeat/{options[key]}"] = Path(name).read_bytes()
    options = {"title": study.title, "data": data, **options, "target": [spec.target for spec in study.specs]}
    return files | {"repeat/study.toml": toml_text(options).encode(errors="replace")}


def toml_text(options: Mapping[str, Any]) -> str:
    """A study file with these keys. Those with no value are left out."""
    return "".join(f"{key} = {_toml(value)}\n" for key, value in options.items() if value not in (None, {}, "", [], ()))


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
