"""A fit or a campaign: its progress while it runs, and then its report, predictions, explorer and downloads."""

import io
import time
import zipfile
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response

from ..api.command_text import as_words, command_line
from ..api.exporting import export_file, export_formats
from ..export.examples import typical_point
from ..formula.symbols import known_as, meaning
from ..physics import InputError
from ..runtime import MODEL_FILE, Model, read_model
from ..runtime.rows import to_records
from ..runtime.space import Input
from .fields import Field, beside_its_field, first_upper, with_decimal_point
from .folder import RESULTS, SHEETS, STUDIES, Folder, NotHere, study_of_result
from .guards import STANDALONE_PAGE
from .pages import attachment, folder_of, go_to, jobs_of, number, page, said
from .wording import page_in_page_words

PAGES = ("report.html", "explorer.html")
PICTURES = (".svg", ".png")
FIRST_FORMATS = ("excel", "html")  # they need no programming
DOCUMENTS = ("excel", "html", "latex", "ees")  # the others are code, which is called by its file's name
REPEAT_FILE = "repeat/study.toml"

router = APIRouter()


def model_in(folder: Folder, name: str) -> Model:
    """Under its folder's name, which the user knows it by."""
    model = read_model(folder.file(RESULTS, name, MODEL_FILE))
    model.name = name
    return model


def result_page(request: Request, name: str, tab: str, status: int = 200, **values: Any) -> Response:
    folder, study = folder_of(request), study_of_result(name)
    folder.file(RESULTS, name, MODEL_FILE)
    has_sheet = study and folder.place(STUDIES, f"{study}.toml").is_file()
    return page(request, f"result_{tab}.html", status, name=name, tab=tab, study=has_sheet and study, **values)


@router.get("/{name}")
def report(request: Request, name: str) -> Response:
    job, study = jobs_of(request).get(name), study_of_result(name)
    if job and job.is_active:
        return page(request, "job.html", job=job, commands=[command_line("run", f"{STUDIES}/{job.study}.toml")])
    is_saved = folder_of(request).place(RESULTS, name, MODEL_FILE).is_file()
    if study and not is_saved and (job or name in jobs_of(request).interrupted()):
        return go_to(SHEETS, study, query=f"?after={quote(name)}")
    commands = [command_line("run", f"{RESULTS}/{name}/{REPEAT_FILE}", "--out", "again")]
    return result_page(request, name, "report", faults=job.faults if job else [], commands=commands)


@router.get("/{name}/progress")
def progress(request: Request, name: str) -> Response:
    job = jobs_of(request).get(name)
    if job is None:
        return JSONResponse({"is_active": False})
    seconds = round(time.monotonic() - job.began)
    return JSONResponse(
        {"is_active": job.is_active, "step": job.step, "done": job.done, "total": job.total, "seconds": seconds}
    )


@router.post("/{name}/cancel")
def cancel(request: Request, name: str) -> Response:
    if job := jobs_of(request).get(name):
        jobs_of(request).cancel(job)
    return go_to(RESULTS, name)


@router.get("/{name}/explorer")
def explorer(request: Request, name: str) -> Response:
    commands = [command_line("export", f"{RESULTS}/{name}", "--format", "html", "--out", "explorer.html")]
    return result_page(request, name, "explorer", commands=commands)


@router.get("/{name}/framed/report.html")
def framed_report(request: Request, name: str) -> Response:
    """The stored report is written for the command line too, so here its flags become the names of fields."""
    text = folder_of(request).file(RESULTS, name, "report.html").read_text("utf-8")
    return HTMLResponse(page_in_page_words(text), headers=STANDALONE_PAGE)


@router.get("/{name}/framed/explorer.html")
def framed_explorer(request: Request, name: str) -> Response:
    model = model_in(folder_of(request), name)
    for provenance in (fit.document["provenance"] for fit in model.fits):
        for key in provenance.keys() & {"warnings", "score_caveats"}:
            provenance[key] = [said(request, text) for text in provenance[key]]
    return HTMLResponse(export_file(model, "html").content, headers=STANDALONE_PAGE)


@router.get("/{name}/predict")
def predict(request: Request, name: str) -> Response:
    model = model_in(folder_of(request), name)
    typed = {key: number(value, 6) for key, value in typical_point(model).items()} | dict(request.query_params)
    fields = [_input_field(entry, typed[entry.name].strip()) for entry in model.inputs]
    given, answer, problem = _point(fields), None, ""
    if not any(field.error for field in fields):
        try:
            (answer,) = to_records(model.predict(**given))
        except InputError as error:
            problem = beside_its_field(str(error), fields)
    command = command_line("predict", f"{RESULTS}/{name}", *as_words({"define": given}))
    units = {fit.target: fit.document.get("unit", "") for fit in model.fits}
    outputs = [(output, meaning(output), units.get(output, "")) for output in model.outputs]
    warnings = [text for fit in model.fits for text in fit.document["provenance"].get("warnings", [])]
    shown: dict[str, Any] = {"fields": fields, "answer": answer, "outputs": outputs, "problem": problem}
    return result_page(request, name, "predict", **shown, warnings=warnings, commands=[command])


def _input_field(entry: Input, value: str) -> Field:
    label = f"{entry.name} [{entry.unit}]" if entry.unit else entry.name
    if entry.levels:
        return Field(entry.name, label, value, {level: level for level in entry.levels})
    words = meaning(known_as(entry.name, entry.aliases), entry.unit)
    span = f"Range: {number(entry.low)} to {number(entry.high)}"
    return Field(entry.name, label, value, hint=f"{first_upper(words)}. {span}" if words else span)


def _point(fields: list[Field]) -> dict[str, str]:
    """The inputs that are filled in. A field that cannot be read gets its error."""
    point = {}
    for field in fields:
        text = str(field.value)
        try:
            point[field.name] = text if field.options else with_decimal_point(text).replace(" ", "")
        except InputError as error:
            field.error = str(error)
    return {name: text for name, text in point.items() if text}


@router.get("/{name}/downloads")
def downloads(request: Request, name: str) -> Response:
    folder = folder_of(request)
    model = model_in(folder, name)
    files = [file for file in _files_of(folder, name) if not file.startswith(("candidates/", "repeat/"))]
    drawn = {file.rpartition(".")[0] for file in files if file.endswith(PICTURES)}
    in_order = sorted(drawn, key=lambda stem: (f"{stem}.pdf" not in files, stem))  # those for a journal come first
    figures = {stem: [file for file in files if file.rpartition(".")[0] == stem] for stem in in_order}
    return result_page(
        request,
        name,
        "downloads",
        formats=sorted(
            export_formats(folder.place(RESULTS, name)), key=lambda entry: entry["format"] not in FIRST_FORMATS
        ),
        has_correlation=any(fit.document.get("short_formula") for fit in model.fits),
        figures=figures,
        others=[file for file in files if file.rpartition(".")[0] not in drawn],
        commands=[command_line("export", f"{RESULTS}/{name}", "--format", "excel", "--out", f"{name}.xlsx")],
    )


def _files_of(folder: Folder, name: str) -> dict[str, Path]:
    """By their names in the results folder, without hidden ones and links that lead out."""
    top = folder.place(RESULTS, name)
    found = {path.relative_to(top).as_posix(): path for path in sorted(top.rglob("[!.]*"))}
    return {
        file: path for file, path in found.items() if "/." not in f"/{file}" and folder.holds(path) and path.is_file()
    }


@router.get("/{name}/export/{kind}")
def export(request: Request, name: str, kind: str, correlation: bool = False) -> Response:
    file = export_file(folder_of(request).file(RESULTS, name, MODEL_FILE).parent, kind, correlation=correlation)
    file_name = name + "-correlation" * correlation + Path(file.name).suffix if kind in DOCUMENTS else file.name
    return attachment(file.content, file_name, file.media_type)


@router.get("/{name}/all.zip")
def everything(request: Request, name: str) -> Response:
    folder, packed = folder_of(request), io.BytesIO()
    folder.file(RESULTS, name, MODEL_FILE)
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file, path in _files_of(folder, name).items():
            archive.write(path, f"{name}/{file}")
    return attachment(packed.getvalue(), f"{name}.zip", "application/zip")


@router.get("/{name}/files/{file:path}")
def one_file(request: Request, name: str, file: str) -> Response:
    """Only the report and the explorer open as pages. Anything else is a download."""
    path = _files_of(folder_of(request), name).get(file)
    if path is None:
        raise NotHere(f"These results have no file {file}.")
    return FileResponse(path, filename=None if file in PAGES else path.name, headers=STANDALONE_PAGE)
