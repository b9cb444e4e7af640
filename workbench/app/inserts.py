"""For a designer with no data: the inserts ranked for a fluid, a bore and a range of flow."""

from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Request
from starlette.responses import HTMLResponse, Response

from ..api.command_text import as_words, command_line
from ..api.decisions import choose_coils
from ..api.exporting import export_file
from ..api.ranking import Ranking, rank_inserts, ranking_files
from ..physics import FAMILIES, WIRE_COIL, InputError
from ..report import selection_files
from .fields import FLUIDS, Field, amount, beside_its_field
from .folder import RESULTS, Folder, NotHere
from .guards import STANDALONE_PAGE
from .pages import as_link, folder_of, page
from .results import model_in
from .start import result_folders

# A flow may be of mass or of volume. Each field: its label, the value that it starts with, and a unit that it may have.
ASKED = {
    "fluid": ("Fluid", "water", ""),
    "temperature": ("Temperature", "40 °C", "K"),
    "diameter": ("Bore", "16 mm", "m"),
    "flow": ("Lowest flow", "50 kg/h", "kg/h"),
    "highest_flow": ("Highest flow", "200 kg/h", "kg/h"),
    "pressure": ("Pressure", "1 atm", "Pa"),
    "max_f_ratio": ("Most friction", "", ""),
}

OTHER_COILS = 3
REVERSED = "The lowest flow is above the highest."

router = APIRouter()


@router.get("/")
def inserts(request: Request) -> Response:
    folder, typed = folder_of(request), request.query_params
    fields = {name: Field(name, label, typed.get(name, usual).strip()) for name, (label, usual, _) in ASKED.items()}
    fields["fluid"].suggestions = FLUIDS
    fields["max_f_ratio"].placeholder, fields["max_f_ratio"].hint = "No limit", "As a multiple of the plain tube's"
    if own := {path.name: path.name for path in result_folders(folder)}:
        fields["model"] = Field("model", "Also rank my own", typed.get("model", ""), {"": "None", **own})
    options = _options(fields)
    commands = [command_line("rank", *as_words(options or {}))]
    found: dict[str, Any] = {"ranking": None, "problem": "", "commands": commands}
    if typed and options:
        try:
            found |= _ranked(folder, options, typed.get("model", ""))
        except InputError as error:
            message = REVERSED if "reversed" in str(error) and "flow" in str(error) else str(error)
            found["problem"] = beside_its_field(message, fields.values())
    return page(request, "inserts.html", fields=list(fields.values()), families=FAMILIES, **found)


@router.get("/{family}/explorer.html")
def explorer(family: str) -> Response:
    if family not in FAMILIES:
        raise NotHere(f"There is no published insert called {family}.")
    return HTMLResponse(export_file(family, "html").content, headers=STANDALONE_PAGE)


def _options(fields: dict[str, Field]) -> dict[str, Any] | None:
    """The keywords of `rank`, or None if a field has an error."""
    options: dict[str, Any] = {}
    for name, (_, usual, unit) in ASKED.items():
        field = fields[name]
        try:
            options[name] = amount(str(field.value), unit)
        except InputError as error:
            field.error = str(error)
        if usual and not field.value and name != "highest_flow":
            field.error = f"Give a value, such as {usual}."
    if limit := options.get("max_f_ratio"):
        with suppress(ValueError):  # `rank` says what is wrong with any other text
            options["max_f_ratio"] = float(limit)
    if any(field.error for field in fields.values()):
        return None
    if highest := options.pop("highest_flow"):
        options["flow"] += f":{highest}"
    return {name: value for name, value in options.items() if value != ""}


def _ranked(folder: Folder, options: dict[str, Any], own: str) -> dict[str, Any]:
    models = [model_in(folder, own)] if own else []
    ranking = rank_inserts(models, **options)
    files = ranking_files(ranking)
    commands = [command_line("rank", *[f"{RESULTS}/{own}"] * bool(own), *as_words(options))]
    coil = next((row for row in ranking.rows if row["model"] == WIRE_COIL.name), None)
    assessed = None
    if coil:
        assessed, drawn = _on_the_map(coil["inputs"], ranking)
        files |= drawn
        low, high = ranking.reynolds
        commands.append(command_line("select", "--re", f"{low:.6g}:{high:.6g}", "--pr", f"{ranking.Pr:.6g}"))
    links = {name: as_link(name, content) for name, content in files.items()}
    return {"ranking": ranking, "files": links, "coil": assessed, "commands": commands}


def _on_the_map(sizes: dict[str, float], ranking: Ranking) -> tuple[dict[str, Any], dict[str, bytes]]:
    """What the TSP method says of the ranked coil, and the figures of it beside that method's own choices."""
    duty: dict[str, Any] = {"re": ranking.reynolds, "pr": ranking.Pr}
    (ranked,) = choose_coils({"name": ["ranked above"], "p_d": [sizes["p_d"]], "e_d": [sizes["e_d"]]}, **duty).rows
    chosen = choose_coils(**duty)
    return ranked, selection_files([ranked, *chosen.rows[:OTHER_COILS]], chosen.reynolds, chosen.model)
