"""Score results, or the published correlations, against a sheet."""

from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request
from starlette.responses import Response

from ..api.command_text import as_words, command_line
from ..api.previewing import Preview, data_of, preview
from ..api.scoring import score_files, score_table
from ..physics import FAMILIES, InputError
from .choices import READING_KEYS
from .fields import FAMILY_TITLES, Field
from .folder import RESULTS, STUDIES, Folder
from .pages import Posted, as_link, folder_of, go_to, page, text_of
from .results import model_in
from .sheets import new_study, sent_file
from .start import result_folders, study_names

TABLE_KEYS = ("define", "unit", "ignore", "leave_out", "group", "where", "friction", *READING_KEYS)
PUBLISHED_TARGETS = ("Nu", "f_darcy")
REDUCED_FILE = "reduced.csv"

router = APIRouter()


@router.post("/")
def take_in(request: Request, form: Posted) -> Response:
    """A new sheet to score against. It gets a page of its own too, on which its reading can be corrected."""
    folder = folder_of(request)
    chosen = {key: text_of(form, key) for key in ("model", "against", "target")}
    try:
        sheet = new_study(folder, *sent_file(folder, form, "file"))
    except InputError as error:
        return _score_page(request, **chosen, sheet="", upload_error=str(error))
    return go_to("score", "", query="?" + urlencode(chosen | {"sheet": sheet}))


@router.get("/")
def show(request: Request, model: str = "", against: str = "", target: str = "", sheet: str = "") -> Response:
    return _score_page(request, model=model, against=against, target=target, sheet=sheet)


def _score_page(
    request: Request, *, model: str, against: str, target: str, sheet: str, upload_error: str = ""
) -> Response:
    folder = folder_of(request)
    offered = {"Your results": {path.name: path.name for path in result_folders(folder)}, "Published": FAMILY_TITLES}
    models = [name for name in dict.fromkeys([model, against]) if name]
    fitted = [fit.target for name in models if name not in FAMILIES for fit in model_in(folder, name).fits]
    targets = list(dict.fromkeys(fitted or PUBLISHED_TARGETS))
    target = target if target in targets else targets[0]
    sheet_field = Field("sheet", "On the rows of", sheet, {"": "Choose a sheet"} | {n: n for n in study_names(folder)})
    fields = [
        Field("model", "Score", model, {"": "Every published correlation", **offered}),
        Field("against", "Beside", against, {"": "Nothing else", **offered}),
        Field("target", "For", target, {name: name for name in targets}),
        sheet_field,
    ]
    found: dict[str, Any] = {"scores": None, "commands": [command_line("score", "SHEET", "--target", target)]}
    if sheet:
        try:
            found = _scored(folder, sheet, target, models)
        except InputError as error:
            sheet_field.error = str(error)
    return page(request, "score.html", fields=fields, sheet=sheet, upload_error=upload_error, **found)


def _scored(folder: Folder, sheet: str, target: str, models: list[str]) -> dict[str, Any]:
    options, beside = folder.choices(sheet), folder.place(STUDIES)
    study: Preview = preview(options, beside)
    data: Any = data_of(options, beside)
    reading = {key: options[key] for key in TABLE_KEYS if key in options}
    file, commands = options["data"].removeprefix("../"), []
    if study.reducing is not None:
        if study.reduction is None:
            raise study.problem or InputError("Its readings cannot be reduced.")
        commands.append(
            command_line(
                "reduce",
                file,
                *as_words(study.reducing | {key: options[key] for key in READING_KEYS if key in options}),
                "--out",
                REDUCED_FILE,
            )
        )
        data, file = study.reduction.columns, REDUCED_FILE
        # What the user said of a column that the reduction carries along, such as a pitch, still holds.
        carried = {column.key for column in study.columns if column.own_header in data}
        define = {name: key for name, key in reading.get("define", {}).items() if str(key) in carried}
        reading = {key: reading[key] for key in ("group", "where") if key in reading} | {"define": define}
    given = [name if name in FAMILIES else model_in(folder, name) for name in models]
    scores = score_table(data, target, given, **reading)
    named = [name if name in FAMILIES else f"{RESULTS}/{name}" for name in models]
    commands.append(command_line("score", file, *named, *as_words({**reading, "target": target})))
    files = {name: as_link(name, content) for name, content in score_files(scores).items()}
    return {"scores": scores, "files": files, "commands": commands}
