"""The kinds of keyword that several functions take, and a helpful error for a misspelt one."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from os import PathLike
from typing import Any, ParamSpec, TypeVar

from ..physics import InputError, unknown

Names = str | Sequence[str]  # a list, or "a,b" as on the command line
Pairs = Mapping[str, Any] | str | Sequence[str]  # a dict, or "a=1,b=2"
Place = str | PathLike[str]
Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


class UnknownKeyword(InputError, TypeError):
    """Bad input, and also what Python raises for such a call."""


def checks_keywords(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Make a function refuse an unknown keyword with an InputError that suggests the closest one."""
    known = inspect.signature(function).parameters

    @wraps(function)
    def checked(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        for name in keywords:
            if name not in known:
                raise UnknownKeyword(f"{function.__name__}: {unknown('key', name, known)}")
        return function(*arguments, **keywords)

    return checked
