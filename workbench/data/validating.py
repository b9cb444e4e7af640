"""A file's or a command's values as a checked object, with pydantic's first complaint as an InputError."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ..physics import InputError, unknown

Checked = TypeVar("Checked", bound=BaseModel)


def validated(kind: type[Checked], values: Any, where: str) -> Checked:
    """`where` goes before the name of a faulty key: "--" for flags, or a file's name."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        if fault["type"] == "extra_forbidden" and len(fault["loc"]) == 1:
            raise InputError(f"{where.strip('-')}{unknown('key', key, kind.model_fields)}") from None
        got = "" if fault["type"] in ("missing", "value_error") else f", not {str(fault['input'])[:60]!r}"
        raise InputError(f"{where}{key}: {fault['msg'].removeprefix('Value error, ')}{got}.") from None
