"""A helpful error for a misspelt keyword."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from ..physics import InputError, unknown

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
