"""A command as the user would type it."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from typing import Any


def command_line(*words: object) -> str:
    """The words after `workbench`, quoted for this system's shell."""
    texts = ["workbench", *map(str, words)]
    return subprocess.list2cmdline(texts) if os.name == "nt" else shlex.join(texts)


def fit_in_flags(options: Mapping[str, Any]) -> bool:
    """Whether flags can say it all. They part a list at its commas, so only a study file takes a name that has one."""
    lists = [value for name, value in options.items() if isinstance(value, list | Mapping) and name != "define"]
    return "caution" not in options and not any("," in str(name) for names in lists for name in names)


def as_words(options: Mapping[str, Any]) -> list[str]:
    """The command line's words for a function's keywords. Those of `define` stand alone, as NAME=VALUE."""
    words = [f"{name}={value}" for name, value in options.get("define", {}).items()]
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
    return words
