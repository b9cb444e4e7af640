"""The data sets, studies and examples that ship with the workbench."""

import tomllib
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..physics import InputError, unknown
from ..tables.reading import from_frame, read_table
from ..tables.source import decode
from ..tables.table import Table, labels

_PACKAGE = Path(__file__).resolve().parents[1]
SHIPPED = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent
DATASETS = SHIPPED / "datasets"
STUDIES = SHIPPED / "experiments"
CASES = STUDIES / "cases"
CAMPAIGNS = STUDIES / "campaigns"
PROBLEMS = STUDIES / "problems"
MAX_TOML_BYTES = 1_000_000


def shipped_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def locate(name: str, folder: Path, kind: str) -> Path:
    """The user's TOML file, or the shipped one of that name."""
    if Path(name).is_file():
        return Path(name)
    if name in shipped_names(folder):
        return folder / f"{name}.toml"
    raise InputError(f"There is no file {name}. {unknown(kind, name, shipped_names(folder))}")


def read_toml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_TOML_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_TOML_BYTES // 10**6} MB for a TOML file.")
    try:
        return tomllib.loads(decode(path.read_bytes(), str(path))[0].replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def card(name: str) -> dict[str, Any]:
    if name not in shipped_names(DATASETS):
        raise unknown("data set", name, shipped_names(DATASETS))
    return {"name": name, **read_toml(DATASETS / f"{name}.toml")}


def load_dataset(name: str) -> Table:
    facts = card(name)
    table = read_table(DATASETS / f"{name}.csv")
    columns = [replace(column, unit=facts["units"].get(column.header, "")) for column in table.columns]
    return replace(table, source=name, columns=columns, defaults=facts.get("fit", {}))


def dataset_columns(name: str) -> dict[str, Any]:
    """A curated data set's columns, as numbers or as text."""
    table, columns = load_dataset(name), {}
    for column in table.columns:
        numbers = table.numbers(column)
        columns[column.header] = numbers.values if numbers.is_numeric else labels(column)
    return columns


def open_table(data: Any, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None) -> Table:
    """A table from a file, a curated data set's name, a DataFrame or a mapping of columns."""
    if not isinstance(data, str | PathLike):
        return data if isinstance(data, Table) else from_frame(data)
    path = Path(data)
    if not path.is_file() and not path.suffix and path.name == str(data):
        return load_dataset(path.name)
    return read_table(path, sheet, encoding, decimal)
