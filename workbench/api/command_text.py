"""A command as the user would type it."""

import os
import re
import shlex
from collections.abc import Mapping
from typing import Any

IS_WINDOWS = os.name == "nt"
_NEEDS_NO_QUOTES = re.compile(r"[\w./:=+-]+")
_EXPANDED_IN_QUOTES = re.compile(r'["$`]|%[^\W\d]\w*%')  # by cmd or by PowerShell


def command_line(*words: object) -> str:
    """The words after `workbench`, quoted for this system's shell."""
    texts = ["workbench", *map(str, words)]
    if not IS_WINDOWS:
        return shlex.join(texts)
    return " ".join(text if _NEEDS_NO_QUOTES.fullmatch(text) else '"' + text.replace('"', '""') + '"' for text in texts)


def fit_in_flags(options: Mapping[str, Any]) -> bool:
    """Whether flags can say it all. They part a list at its commas, so only a study file takes a name that has one."""
    if IS_WINDOWS and any(map(_EXPANDED_IN_QUOTES.search, as_words(options))):
        return False
    lists = [value for name, value in options.items() if isinstance(value, list | Mapping) and name != "define"]
    return "caution" not in options and not any("," in str(name) for names in lists for name in names)


def as_words(options: Mapping[str, Any]) -> list[str]:
    """The command line's words for a function's keywords. Those of `define` stand alone, as NAME=VALUE."""
    alone = [f"{name}={value}" for name, value in options.get("define", {}).items()]
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name == "define" or value is False or value in (None, "", []):
            continue
        if value is True:
            words.append(flag)
        elif isinstance(value, Mapping):
            for key, item in value.items():
                words += [flag, f"{key}={':'.join(map(str, item)) if isinstance(item, list) else item}"]
        else:
            words += [flag, ",".join(map(str, value)) if isinstance(value, list) else str(value)]
    return [*words, "--", *alone] if any(word.startswith("-") for word in alone) else [*alone, *words]
