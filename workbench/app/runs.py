"""The tracked runs: compare two, name a champion, and open MLflow."""

from pathlib import PurePath
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from starlette.responses import Response

from ..api import history
from ..api.command_text import command_line
from ..physics import InputError
from .fields import Field
from .folder import Folder
from .pages import Posted, folder_of, go_to, page, text_of
from .start import result_folders

LISTED = 100
SHORT_ID = 8

router = APIRouter()


def _runs(folder: Folder) -> list[dict[str, Any]]:
    """Each with `result`, the name of its results folder if that is still here."""
    here = {path.name for path in result_folders(folder)}
    runs = history.run_records(limit=LISTED, folder=folder.tracked())
    for run in runs:
        name = PurePath(run["out"] or "").name
        run["result"] = name if name in here else None
        here.discard(name)  # an earlier run of that name has been written over
    return runs


def _runs_page(
    request: Request,
    ticked: list[str] | None = None,
    champion: tuple[str, str] = ("", ""),
    errors: dict[str, str] | None = None,
    **values: Any,
) -> Response:
    runs, errors = _runs(folder_of(request)), errors or {}
    finished = {run["run_id"]: run["label"] for run in runs if run["status"] == "FINISHED"}
    fields = [
        Field("run", "Run", champion[0] or next(iter(finished), ""), finished),
        Field("name", "Name", champion[1], placeholder="Such as tape-nusselt", error=errors.get("name", "")),
    ]
    shown = {"comparison": None, "registered": "", "commands": [command_line("runs")]} | values
    status = 400 if errors else 200
    return page(request, "runs.html", status, runs=runs, ticked=ticked or [], fields=fields, errors=errors, **shown)


@router.get("/")
def listing(request: Request) -> Response:
    return _runs_page(request)


@router.get("/compare")
def compare(request: Request, run: Annotated[list[str] | None, Query()] = None) -> Response:
    folder, ticked = folder_of(request), run or []
    compared = [found for found in _runs(folder) if found["run_id"] in ticked]
    if len(compared) < 2:
        return _runs_page(request, ticked, errors={"run": "Tick two runs, or more."})
    ids = [found["run_id"] for found in compared]
    table = history.compare(*ids, folder=folder.tracked())
    comparison = {"runs": compared, "rows": dict(table.iterrows()), "warnings": table.attrs["warnings"]}
    commands = [command_line("runs", *(run_id[:SHORT_ID] for run_id in ids))]
    return _runs_page(request, ticked, comparison=comparison, commands=commands)


@router.post("/champion")
def name_champion(request: Request, form: Posted) -> Response:
    run, name = text_of(form, "run"), text_of(form, "name")
    try:
        registered = history.register(run, name, folder=folder_of(request).tracked())
    except InputError as error:
        is_misspelt = "--register" in str(error)
        advice = "Give a name of letters, digits and hyphens, such as tape-nusselt." if is_misspelt else str(error)
        return _runs_page(request, champion=(run, name), errors={"name": advice})
    commands = [command_line("runs", run[:SHORT_ID], "--register", registered.removeprefix("models:/"))]
    return _runs_page(request, champion=(run, name), registered=registered, commands=commands)


@router.post("/mlflow")
def start_mlflow(request: Request) -> Response:
    state = request.app.state
    if not (state.mlflow and state.mlflow.is_running):
        try:
            state.mlflow = state.at_exit.enter_context(history.start_ui(folder=folder_of(request).tracked()))
        except InputError as error:
            return _runs_page(request, errors={"mlflow": str(error)})
    return go_to("runs", "mlflow")


@router.get("/mlflow")
def open_mlflow(request: Request) -> Response:
    """A page that leads on to MLflow, as a form may not."""
    server = request.app.state.mlflow
    if not (server and server.is_running):
        return go_to("runs", "")
    answer = page(request, "mlflow.html", url=server.url, commands=[command_line("ui")])
    answer.headers["Refresh"] = f"0; url={server.url}"
    return answer
