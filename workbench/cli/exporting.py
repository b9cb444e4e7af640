"""The `export` command."""

from pathlib import Path
from typing import Annotated

from .console import print_json, say, warn
from .options import Candidate, Json, ModelName, With, flag, option


def export(
    model: ModelName,
    kind: Annotated[str, option("What to write.", "wheel|python|c|matlab|html|excel|latex|modelica|ees", "--format")],
    out: Annotated[Path, option("The file to write, or its folder.", "PATH")],
    name: Annotated[str | None, option("The wheel's package name. Default: tubepredict.", "NAME")] = None,
    version: Annotated[
        str | None, option("The wheel's version. Default: one that follows its contents.", "X.Y")
    ] = None,
    correlation: Annotated[
        bool, flag("--correlation", "Export the fit's correlation for publishing, in place of its predictor.")
    ] = False,
    candidate: Candidate = None,
    together_with: With = None,
    force: Annotated[bool, flag("--force", "Replace a file that is not an earlier export.")] = False,
    as_json: Json = False,
) -> None:
    """Write a model for Excel, Python, C, MATLAB, Modelica, EES, LaTeX or a browser."""
    from ..api.exporting import write_export

    path, warnings = write_export(
        model,
        kind,
        out,
        name=name,
        version=version,
        force=force,
        candidate=candidate,
        together_with=together_with or (),
        correlation=correlation,
    )
    warn(warnings)
    if as_json:
        print_json({"format": kind, "path": str(path.resolve()), "warnings": warnings})
    else:
        say(f"Wrote {path}")


COMMANDS = (export,)
