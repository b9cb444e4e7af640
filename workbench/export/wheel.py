"""Models as an installable package: a copy of `physics` and `runtime`, and the model files."""

import base64
import hashlib
import io
import json
import keyword
import re
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path

from packaging.version import InvalidVersion, Version

from .. import __version__
from ..physics import FAMILIES, InputError
from ..runtime import Model, dumps
from .describing import SIGNATURE, describe_with_caveats, input_line, one_line
from .statements import template

DEFAULT_NAME, DEFAULT_VERSION = "tubepredict", __version__
DIGEST_DIGITS = 12
_WORKBENCH = Path(__file__).parents[1]
_WHEEL = f"Wheel-Version: 1.0\nGenerator: {SIGNATURE}\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_TAKEN = {*sys.stdlib_module_names, *keyword.kwlist, "numpy", "pip", "workbench"}


def runtime_files() -> dict[str, bytes]:
    """The evaluator's source, by path within a package."""
    paths = (path for folder in ("physics", "runtime") for path in sorted((_WORKBENCH / folder).glob("*.py")))
    return {path.relative_to(_WORKBENCH).as_posix(): path.read_bytes() for path in paths}


def build_wheel(models: Sequence[Model], name: str = DEFAULT_NAME, version: str | None = None) -> tuple[str, bytes]:
    """The wheel's file name and content. The same models give the same bytes.

    pip skips a wheel whose version is installed already, so the default version ends in a digest of the contents.
    """
    package = re.sub(r"[-_.]+", "_", name).lower()
    if not re.fullmatch(r"[A-Za-z]([A-Za-z0-9._-]{0,60}[A-Za-z0-9])?", name) or package in _TAKEN:
        raise InputError(
            f"--name '{name}' cannot name a package. Use letters, digits and dashes, and no name that Python has."
        )
    # A family's name always means its published model.
    named = {model.name + ("-fit" if model.fits and model.name in FAMILIES else ""): model for model in models}
    readme = _readme(package, named)
    contents = runtime_files() | {
        "__init__.py": template("package_init.py.txt").encode(),
        "__main__.py": template("package_main.py.txt").encode(),
        "README.md": readme.encode(),
        "models/index.json": json.dumps(list(named)).encode(),
        **{f"models/{number}.json": dumps(model).encode() for number, model in enumerate(named.values())},
    }
    version = _checked_version(version or f"{DEFAULT_VERSION}+{_fingerprint(contents)}")
    info = f"{package}-{version}.dist-info"
    metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\nSummary: Predictions for enhanced tubes\n"
    metadata += (
        f"Requires-Python: >=3.11\nRequires-Dist: numpy>=1.26\nDescription-Content-Type: text/markdown\n\n{readme}"
    )
    files = {f"{package}/{path}": content for path, content in contents.items()} | {
        f"{info}/METADATA": metadata.encode(),
        f"{info}/WHEEL": _WHEEL.encode(),
        f"{info}/entry_points.txt": f"[console_scripts]\n{name} = {package}.__main__:main\n".encode(),
    }
    record = "".join(f"{path},sha256={_digest(content)},{len(content)}\n" for path, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    return f"{package}-{version}-py3-none-any.whl", _zipped(files)


def superseded_wheels(wheel: Path) -> list[Path]:
    """The other wheels of this package in its folder that have a default version, if this one has."""
    package = re.escape(wheel.name.partition("-")[0])
    # Whichever release of the workbench wrote it. The first gave no digest.
    default = rf"{package}-(0\.1\.0|[\d.]+\+m[0-9a-f]{{{DIGEST_DIGITS}}})-py3-none-any\.whl"
    if not re.fullmatch(default, wheel.name):
        return []
    return [path for path in wheel.parent.iterdir() if path != wheel and re.fullmatch(default, path.name)]


def _checked_version(version: str) -> str:
    try:
        return str(Version(version))
    except InvalidVersion:
        raise InputError(f"--version '{version}' is not a version number such as 1.0 or 2.1.3.") from None


def _fingerprint(contents: dict[str, bytes]) -> str:
    """It starts with a letter, as pip would strip the leading zeros of a number."""
    listing = "".join(f"{path} {_digest(content)}\n" for path, content in contents.items())
    return "m" + hashlib.sha256(listing.encode()).hexdigest()[:DIGEST_DIGITS]


def _zipped(files: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()


def _readme(package: str, models: dict[str, Model]) -> str:
    name, first = next(iter(models.items()))
    example = {spec.name: spec.levels[0] if spec.levels else float(spec.high) for spec in first.inputs}
    plain = all(key.isidentifier() and not keyword.iskeyword(key) for key in example)
    arguments = ", ".join(f"{key}={value!r}" for key, value in example.items()) if plain else f"**{example!r}"
    # Users' text stays inside indented blocks, where Markdown leaves it alone.
    listing = []
    for key, model in models.items():
        about = [line for fit in model.fits for line in (f"Output: {fit.target}", *describe_with_caveats(fit.document))]
        listing += [key, *(f"  {line}" for line in (*about, *map(input_line, model.inputs))), ""]
    return template("package_readme.md.txt").format(
        package=package,
        call=f"{package}.predict({name!r}, {arguments})",
        models="\n".join(f"    {one_line(line)}".rstrip() for line in listing),
        families=", ".join(FAMILIES),
    )
