"""The `predict` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .console import cell, print_json, save_rows, say, table, tell, warn
from .options import (
    Candidate,
    Decimal,
    Encoding,
    Json,
    ModelName,
    Output,
    Sheet,
    Units,
    With,
    argument,
    assignments,
    flag,
    option,
)

if TYPE_CHECKING:
    from ..runtime import Model

MOST_PRINTED_ROWS = 200


def predict(
    model: ModelName,
    values: Annotated[
        list[str] | None, argument("[NAME=VALUE]...", "Re=940, d=7mm, Re=300,700 or Re=LOW:HIGH:COUNT[:log].")
    ] = None,
    source: Annotated[Path | None, option("Predict each row of this table.", "FILE", "--input")] = None,
    output: Output = None,
    candidate: Candidate = None,
    correlation: Annotated[bool, flag("--correlation", "Use the fit's correlation for publishing.")] = False,
    together_with: With = None,
    unit: Units = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: Json = False,
) -> None:
    """Predict points, sweeps or a table, with intervals and support."""
    from ..api.loading import load
    from ..runtime.rows import as_lists, parse_assignments, to_records

    given = parse_assignments(values or [])
    if correlation:
        from ..api.exporting import model_for_format

        found = model_for_format("python", model, candidate, together_with or (), correlation=True)
    else:
        found = load(model, candidate, together_with or ())
    if source:
        from ..api.predicting import predict_table
        from ..tables.reading import read_table

        rows = read_table(source, sheet, encoding, decimal)
        answer, carried, notes, warnings = predict_table(found, rows, given, assignments(unit))
        for note in notes:
            tell(f"Note: {note}")
        warn(warnings)
    else:
        answer, carried = found.predict_columns(given), {}
    if output:
        save_rows(carried | answer, output, source)
    supports = as_lists({"support": answer["support"]})["support"]
    if failed := supports.count(None):
        warn([f"{failed} of {len(supports)} rows have no answer. The note of each says why."])
    if as_json:
        print_json(to_records(answer))
    elif not output and len(supports) == 1:
        show_point(to_records(answer)[0], found)
    elif not output:
        show_rows(to_records(answer), found, _headline(found))


def _headline(model: "Model") -> list[str]:
    """The outputs that a table of rows has room for."""
    own = [fit.target for fit in model.fits] or [name for name in ("f_darcy", "Nu") if name in model.outputs]
    has_own_R3 = "R3" in model.derived and not (model.fits and model.unfitted)
    return [*own, "R3"] if has_own_R3 else own


def _interval(row: dict[str, Any], name: str) -> str:
    return "" if row.get(f"{name}_low") is None else f"{cell(row[f'{name}_low'])} to {cell(row[f'{name}_high'])}"


def _title(name: str, model: "Model") -> str:
    units = {spec.name: spec.unit for spec in model.inputs} | {fit.target: fit.document["unit"] for fit in model.fits}
    return f"{name} [{units[name]}]" if units.get(name) else name


def show_point(row: dict[str, Any], model: "Model") -> None:
    hidden = {"note", *(name + end for name in model.outputs for end in ("_low", "_high"))}
    width = max(len(_title(name, model)) for name in row.keys() - hidden)
    for name in (name for name in row if name not in hidden):
        interval = _interval(row, name)
        say(f"{_title(name, model):{width}}  {cell(row[name]):13}{interval and f'90%: {interval}'}".rstrip())
    if "R3" in model.derived and model.baseline != model.plain_tube.description:
        say(f"{'R3 is against':{width}}  {model.plain_tube.description}")
    for note in filter(None, row["note"].split("; ")):
        say(f"Note: {note}")


def show_rows(rows: list[dict[str, Any]], model: "Model", outputs: list[str]) -> None:
    inputs = [spec.name for spec in model.inputs]
    shown = rows[:MOST_PRINTED_ROWS]
    notes = list(dict.fromkeys(note for row in shown for note in row["note"].split("; ") if note))
    words = [name for name in ("tsp_class", "regime", "support") if name in rows[0]]
    table(
        [
            *(_title(name, model) for name in inputs),
            *(t for name in outputs for t in (_title(name, model), "90% interval")),
            *words,
            "notes",
        ],
        (
            [row[name] for name in inputs]
            + [value for name in outputs for value in (row[name], _interval(row, name))]
            + [row[name] for name in words]
            + [",".join(str(notes.index(note) + 1) for note in row["note"].split("; ") if note)]
            for row in shown
        ),
    )
    for number, note in enumerate(notes, 1):
        say(f"Note {number}: {note}")
    if len(rows) > len(shown):
        say(f"These are the first {len(shown)} of {len(rows):,} rows. --output or --json gives all.")


COMMANDS = (predict,)
