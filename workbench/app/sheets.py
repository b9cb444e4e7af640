"""A sheet's page: take it in, show how it is read, save each correction, and start its fit."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from fastapi import APIRouter, Request
from starlette.datastructures import FormData, UploadFile
from starlette.responses import Response

from ..api.command_text import as_words, command_line, fit_in_flags
from ..api.inspecting import worksheets
from ..api.previewing import CAMPAIGN, Preview, data_of, keys_of, likely_job, likely_target, preview, read_sheet
from ..api.reducing import reduce_sheet
from ..api.repeating import toml_text
from ..data.catalogue import read_toml
from ..physics import InputError
from ..runtime.rows import as_lists
from ..tables.replacing import write_whole
from ..tables.writing import csv_bytes
from .choices import OVERRIDE, READING_KEYS, Options, changed
from .folder import RUNNING, SHEETS, STUDIES, Folder, safe_stem, study_of_result
from .guards import MAX_UPLOAD_BYTES, TOO_LARGE
from .pages import Posted, attachment, folder_of, go_to, jobs_of, page, text_of
from .plot import lay_out
from .sheet_form import NEW_VALUE, SheetForm, sheet_form
from .start import examples, result_folders, start_page_with
from .wording import flags_in

ROWS_A_PAGE = 100

router = APIRouter()
_set_aside: dict[Path, Options] = {}  # by study file, which can hold the keys of one kind of job only


def warm_up() -> None:
    """Reduce an example, so that the user's first sheet does not wait for the fluids and the units to load."""
    example = next(iter(examples().values()))
    reduce_sheet(data_of(read_toml(example), example.parent))


@router.post("/")
def take_in(request: Request, form: Posted) -> Response:
    """A dropped file, pasted cells, a file of the folder or an example."""
    folder = folder_of(request)
    source = next((name for name in ("example", "loose", "cells") if name in form), "file")
    try:
        if source == "example":
            return go_to(SHEETS, _open_example(folder, text_of(form, "example")))
        return go_to(SHEETS, new_study(folder, *sent_file(folder, form, source)))
    except InputError as error:
        return start_page_with(request, {source: str(error)}, cells=text_of(form, "cells")[:100_000])


def sent_file(folder: Folder, form: FormData, source: str) -> tuple[str, bytes]:
    sent = form.get(source)
    if source == "loose":
        with folder.file(str(sent)).open("rb") as file:
            name, content = str(sent), file.read(MAX_UPLOAD_BYTES + 1)
    elif source == "cells":
        name, content = "pasted.txt", str(sent).encode()
    elif isinstance(sent, UploadFile) and sent.filename:
        name, content = sent.filename, sent.file.read()
    else:
        raise InputError("Choose a file first.")
    if len(content) > MAX_UPLOAD_BYTES:
        raise InputError(TOO_LARGE)
    return name, content


def new_study(folder: Folder, file_name: str, content: bytes, one_column: bool = False) -> str:
    """Keep a sheet with a study file of first guesses, and give the study's name."""
    sheet = folder.add_sheet(file_name, content)
    options = {"data": f"../{SHEETS}/{sheet.name}"}
    try:
        read = read_sheet(options, folder.place(STUDIES))[1]
        options |= {"target": likely_target(read)} if one_column else likely_job(read)
    except InputError as error:
        if set(READING_KEYS).isdisjoint(flags_in(str(error))):  # no choice on its page could make it a table
            sheet.unlink()
            raise InputError(str(error).replace(str(sheet), file_name)) from None
    return folder.add_file(STUDIES, sheet.stem, ".toml", toml_text(options).encode()).stem


def _open_example(folder: Folder, name: str) -> str:
    if name not in (known := examples()):
        raise InputError("There is no such example.")
    options = read_toml(known[name])
    if isinstance(options.get("target"), list):
        options["target"] = options["target"][0]
    if isinstance(data := data_of(options, known[name].parent), Path):
        options["data"] = f"../{SHEETS}/{folder.add_sheet(data.name, data.read_bytes()).name}"
    return folder.add_file(STUDIES, safe_stem(name), ".toml", toml_text(options).encode()).stem


@router.get("/{name}")
def show(request: Request, name: str, after: str = "") -> Response:
    """`after` names a fit of this sheet that gave no results."""
    options = folder_of(request).choices(name)
    study, form = _look(folder_of(request), options)
    job = jobs_of(request).get(after)
    if job and job.error and not job.is_cancelled:
        form.show_problem(job.error)
    return _sheet_page(request, name, options, study, form, was_cancelled=bool(job and job.is_cancelled))


@router.post("/{name}")
def change(request: Request, name: str, posted: Posted) -> Response:
    """Save one field. A change under which the sheet could not be read is refused, beside that field."""
    folder = folder_of(request)
    before, beside = folder.choices(name), folder.place(STUDIES)
    field, value = str(posted.get("field", "")), text_of(posted, "value")
    if field == NEW_VALUE:
        return _sheet_page(request, name, before, *_look(folder, before, added=value))
    try:
        options = changed(before, field, value, partial(preview, beside=beside))
        if field == "kind":
            options = _with_earlier_choices(options, before, _set_aside.setdefault(folder.study_file(name), {}))
        options = _with_a_job(options, beside, must_read=field not in READING_KEYS)
    except InputError as error:
        study, form = _look(folder, before, added=field.removeprefix("value:") if field.startswith("value:") else "")
        form.show_refusal(field, value, str(error).replace(value + OVERRIDE, value) if value else str(error))
        return _sheet_page(request, name, before, study, form, status=400)
    write_whole(folder.study_file(name), toml_text(options).encode())
    return _sheet_page(request, name, options, *_look(folder, options))


def _with_earlier_choices(options: Options, before: Options, set_aside: Options) -> Options:
    """A look at the other kind of job must not cost the user a choice, such as the fluid, that it has no use for."""
    kind = options.get("kind", "fit")
    set_aside |= {key: value for key, value in before.items() if key not in keys_of(kind) and key != "kind"}
    return options | {key: set_aside.pop(key) for key in set_aside.keys() & keys_of(kind)}


def _with_a_job(options: Options, beside: Path, must_read: bool) -> Options:
    """A sheet gets its first guess of a job as soon as it can be read."""
    try:
        sheet = read_sheet(options, beside)[1]
    except InputError:
        if must_read:
            raise
        return options
    return options if "target" in options or "kind" in options else options | likely_job(sheet)


@router.post("/{name}/run")
def run(request: Request, name: str) -> Response:
    folder, jobs = folder_of(request), jobs_of(request)
    study, _ = _look(folder, folder.choices(name))
    if study is None or study.problem:
        return go_to(SHEETS, name, query="#job")
    for earlier in jobs.interrupted():
        if study_of_result(earlier) == name:
            folder.place(RUNNING, f"{earlier}.toml").unlink(missing_ok=True)
    return go_to("results", jobs.submit(name).name)


@router.get("/{name}/reduced.csv")
def reduced_rows(request: Request, name: str) -> Response:
    return attachment(_reduced(folder_of(request), name), f"{name}-reduced.csv", "text/csv")


@router.post("/{name}/reduced")
def go_on_with_reduced_rows(request: Request, name: str) -> Response:
    """They become a sheet of their own, so that any one result can be fitted."""
    folder = folder_of(request)
    return go_to(SHEETS, new_study(folder, f"{name}-reduced.csv", _reduced(folder, name), one_column=True))


def _reduced(folder: Folder, name: str) -> bytes:
    study = preview(folder.choices(name), folder.place(STUDIES))
    if study.reduction is None:
        raise study.problem or InputError("This sheet holds results already.")
    return csv_bytes(as_lists(study.reduction.columns))


def _look(folder: Folder, options: Options, added: str = "") -> tuple[Preview | None, SheetForm]:
    beside = folder.place(STUDIES)
    data = data_of(options, beside)
    names = worksheets(data) if isinstance(data, Path) and data.is_file() else []
    try:
        study = preview(options, beside)
    except InputError as error:
        form = sheet_form(options, None, names)
        form.show_problem(str(error))
        return None, form
    return study, sheet_form(options, study, names, added)


def _sheet_page(
    request: Request,
    name: str,
    options: Options,
    study: Preview | None,
    form: SheetForm,
    status: int = 200,
    was_cancelled: bool = False,
) -> Response:
    folder = folder_of(request)
    return page(
        request,
        "sheet.html",
        status,
        name=name,
        options=options,
        is_campaign=options.get("kind") == CAMPAIGN,
        study=study,
        form=form,
        plots=list(filter(None, map(lay_out, study.plots))) if study else [],
        rows=_page_of_rows(study, request.query_params.get("rows", "")) if study else None,
        results=[path.name for path in result_folders(folder) if study_of_result(path.name) == name],
        was_cancelled=was_cancelled,
        was_interrupted=name in map(study_of_result, jobs_of(request).interrupted()),
        commands=commands_of(name, options),
    )


def _page_of_rows(study: Preview, asked: str) -> dict[str, Any]:
    count = len(study.sheet)
    first = min(int(asked[:9]), count - 1) if asked.isascii() and asked.isdigit() else 0
    shown = study.sheet.take(np.arange(first, min(first + ROWS_A_PAGE, count)))
    columns = [column for column in shown.columns if not column.is_constant]
    cells = zip(*(column.as_read() for column in columns), strict=True)
    return {
        "headers": [column.decision for column in columns],
        "cells": dict(zip(shown.rows.tolist(), cells, strict=True)),
        "earlier": max(first - ROWS_A_PAGE, 0) if first else None,
        "later": first + ROWS_A_PAGE if first + ROWS_A_PAGE < count else None,
    }


def commands_of(name: str, options: Options) -> list[str]:
    """The study as one command, where flags can say all of it, and as its file."""
    from_file = command_line("run", f"{STUDIES}/{name}.toml")
    flags = {key: value for key, value in options.items() if key not in ("kind", "title", "data")}
    has_one_job = "kind" in options or isinstance(options.get("target"), str)
    if not (has_one_job and fit_in_flags(flags)):
        return [from_file]
    data = options["data"].removeprefix("../")
    return [command_line(options.get("kind", "fit"), data, *as_words(flags)), from_file]
