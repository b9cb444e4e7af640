"""The first page: a new sheet, an example, or earlier work."""

from pathlib import Path
from typing import NamedTuple

from fastapi import APIRouter, Request
from starlette.responses import Response

from ..api.command_text import command_line
from ..data.catalogue import CAMPAIGNS, read_toml, shipped_names
from ..data.catalogue import STUDIES as SHIPPED_STUDIES
from ..runtime import MODEL_FILE
from .folder import RESULTS, STUDIES, Folder, study_of_result
from .pages import folder_of, jobs_of, page

router = APIRouter()


class Work(NamedTuple):
    """A sheet with its results, or results that the command line made."""

    study: str | None
    changed: float
    results: list[str]
    interrupted: bool = False


def examples() -> dict[str, Path]:
    """The shipped study files by their names, with the campaigns first."""
    return {name: place / f"{name}.toml" for place in (CAMPAIGNS, SHIPPED_STUDIES) for name in shipped_names(place)}


def study_names(folder: Folder) -> list[str]:
    """Newest first."""
    return [path.stem for path in folder.listed(f"{STUDIES}/*.toml")]


def result_folders(folder: Folder) -> list[Path]:
    """Newest first."""
    return [path.parent for path in folder.listed(f"{RESULTS}/*/{MODEL_FILE}")]


def _earlier_work(folder: Folder, interrupted: list[str]) -> list[Work]:
    unfinished = set(map(study_of_result, interrupted))
    by_study = {
        name: Work(name, folder.study_file(name).stat().st_mtime, [], name in unfinished)
        for name in study_names(folder)
    }
    without_study = []
    for result in result_folders(folder):
        if work := by_study.get(study_of_result(result.name) or ""):
            work.results.append(result.name)
        else:
            without_study.append(Work(None, result.stat().st_mtime, [result.name]))
    return sorted([*by_study.values(), *without_study], key=lambda work: work.changed, reverse=True)


@router.get("/")
def start_page(request: Request) -> Response:
    return start_page_with(request)


def start_page_with(request: Request, errors: dict[str, str] | None = None, cells: str = "") -> Response:
    """`errors` are by the field's name, and `cells` is what the user pasted."""
    folder = folder_of(request)
    return page(
        request,
        "start.html",
        400 if errors else 200,
        errors=errors or {},
        cells=cells,
        examples={name: read_toml(path).get("title", name) for name, path in examples().items()},
        work=_earlier_work(folder, jobs_of(request).interrupted()),
        loose_sheets=folder.loose_sheets(),
        root=str(folder.root),
        commands=[command_line("app", folder.root)],
    )
