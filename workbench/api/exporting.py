"""`export`: a model as a file for another program."""

from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from .. import export
from ..export.describing import stand_in_notices
from ..export.formulas import Holds, as_correlation, as_formulas, is_older, needs_no_table, stand_in, with_fits
from ..export.matlab_source import is_function_name
from ..export.modelica_source import is_package_name
from ..physics import InputError
from ..runtime import Fit, Model
from .given_models import as_model, combined, listed
from .keywords import checks_keywords

MEDIA_TYPES = {
    ".whl": "application/zip",
    ".html": "text/html; charset=utf-8",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


class Exported(NamedTuple):
    path: Path
    warnings: list[str]


class ExportFile(NamedTuple):
    name: str
    content: bytes
    media_type: str
    warnings: list[str]


@checks_keywords
def export_model(
    model: Any,
    format: str,
    out: str | PathLike[str],
    name: str | None = None,
    version: str | None = None,
    force: bool = False,
    *,
    candidate: str | None = None,
    together_with: Sequence[Any] = (),
    correlation: bool = False,
) -> Path:
    """Write a model for another program, with its 90% interval, and give the file's path.

    model: what `fit`, `campaign` or `load` returned, or anything that `load` takes.
    format: "wheel", "python", "c", "matlab" or "html", which hold any model; or "excel", "latex", "modelica" or "ees".
        These hold only formulas: for any other model they take the fit's correlation for publishing, and say so.
    out: the file to write, or its folder.
    name, version: those of a wheel. Default: tubepredict, and a version that follows the contents.
    force: replace a file that is not an earlier export.
    candidate: another model of the fit than the chosen one, by its name on the leaderboard.
    together_with: other fits, whose outputs are added.
    correlation: export the fit's correlation for publishing, in place of its predictor.
    """
    written = write_export(
        model,
        format,
        Path(out),
        name=name,
        version=version,
        force=force,
        candidate=candidate,
        together_with=together_with,
        correlation=correlation,
    )
    return written.path


def write_export(
    source: Any,
    kind: str,
    out: Path,
    *,
    name: str | None,
    version: str | None,
    force: bool,
    candidate: str | None,
    together_with: Sequence[Any],
    correlation: bool = False,
) -> Exported:
    """As `export_model`, with the warnings that the command prints."""
    model = model_for_format(kind, source, candidate, together_with, correlation)
    warnings = stand_in_notices(model)
    path = export.export_model(model, kind, out, name, version, force, warn=warnings.append)
    if out.suffix == ".whl" and out.name != path.name:
        warnings.append(f"pip reads a wheel's name and version from its file name, so it is called {path.name}.")
    if kind == "matlab" and not is_function_name(path.stem):
        warnings.append(f"MATLAB cannot call {path.name}. Rename it, with a letter and then letters, digits or _.")
    if kind == "modelica" and not is_package_name(path.stem):
        warnings.append(f"A Modelica package cannot be called {path.stem}, so it is TubeModel. Name the file likewise.")
    return Exported(path, warnings)


def export_file(
    model: Any,
    format: str,
    *,
    candidate: str | None = None,
    together_with: Sequence[Any] = (),
    correlation: bool = False,
) -> ExportFile:
    """An export's file name, content, media type and warnings, for a download. Nothing is written.

    The arguments are those of `export_model`.
    """
    chosen = model_for_format(format, model, candidate, together_with, correlation)
    path, content = export.exported(chosen, format, None, None, None)
    media_type = MEDIA_TYPES.get(path.suffix, "text/plain; charset=utf-8")
    return ExportFile(path.name, content, media_type, stand_in_notices(chosen))


def export_formats(model: Any) -> list[dict[str, Any]]:
    """Each `format`, with its `title`, `suffix` and `about`, the `warnings` that it gives, and any `refusal`."""
    formats = []
    loaded = as_model(model)
    for kind in export.FORMATS:
        entry = export.format_named(kind)
        refusal, warnings = None, []
        try:
            warnings = stand_in_notices(_with_formulas(loaded, model, entry.holds)) if entry.holds else []
        except InputError as error:
            refusal = str(error)
        about = {"format": kind, "title": entry.title, "suffix": entry.suffix, "about": entry.about}
        formats.append(about | {"warnings": warnings, "refusal": refusal})
    return formats


def model_for_format(
    kind: str, source: Any, candidate: str | None, together_with: Sequence[Any], correlation: bool
) -> Model:
    """The model that this format will hold."""
    holds = export.format_named(kind).holds
    if candidate and correlation:
        raise InputError("--correlation and --candidate each choose the model to export. Give one of them.")
    parts = []
    for position, origin in enumerate([source, *listed(together_with)]):
        part = as_model(origin, None if position else candidate)
        if correlation:
            part = as_correlation(_with_formulas(part, origin, needs_no_table))
        parts.append(_with_formulas(part, origin, holds) if holds else part)
    return combined(parts)


def _with_formulas(model: Model, source: Any, holds: Holds) -> Model:
    """The model with the best formula in place of each fit that is none."""
    fits = [_from_candidates(fit, source, holds) for fit in model.fits]
    return as_formulas(with_fits(model, fits), holds)


def _from_candidates(fit: Fit, source: Any, holds: Holds) -> Fit:
    """For a model file that holds no formula beside its winner: the best of the fit's other candidates."""
    document = fit.document
    if holds(document) or not is_older(document):
        return fit
    for row in document["provenance"]["leaderboard"]:
        with suppress(InputError):
            for other in as_model(source, row["model"]).fits:
                same_study = other.target == fit.target and other.document["provenance"] == document["provenance"]
                if same_study and holds(other.document):
                    return stand_in(other.document, fit)
    return fit
