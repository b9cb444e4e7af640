"""The commands that list what ships: `datasets` and `correlations`."""

from typing import Annotated, Any

from .console import cell, print_json, records, save_rows, say, table
from .options import Json, Output, argument


def datasets(
    name: Annotated[str | None, argument("[NAME]", "Show this data set and its card.")] = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """List the curated data sets, or show one."""
    from ..api import catalogue
    from ..physics import InputError

    if name is None and output:
        raise InputError("--output needs the name of a data set.")
    found = catalogue.datasets(name)
    if output:
        save_rows(_columns_with_units(found), output, None)
    if as_json:
        print_json(found)
    elif name is None:
        records(found, ["name", "origin", "rows", "title"])
    elif not output:
        _show_dataset(found)


def _columns_with_units(dataset: dict[str, Any]) -> dict[str, list[Any]]:
    columns = {}
    for name in dataset["data"][0]:
        header = f"{name} [{dataset['units'][name]}]" if name in dataset["units"] else name
        columns[header] = [row[name] for row in dataset["data"]]
    return columns


def _show_dataset(dataset: dict[str, Any]) -> None:
    say(f"{dataset['title']} ({dataset['origin']})\nSource: {dataset['source']}\nTable: {dataset['table']}\n")
    table(list(_columns_with_units(dataset)), (list(row.values()) for row in dataset["data"]))
    say()
    for text in dataset["notes"]:
        say(f"Note: {text}")
    for text in dataset["corrections"]:
        say(f"Correction: {text}")


def correlations(
    name: Annotated[str | None, argument("[NAME]", "Show this correlation, or those of this family.")] = None,
    values: Annotated[list[str] | None, argument("[NAME=VALUE]...", "Evaluate the correlation as printed.")] = None,
    as_json: Json = False,
) -> None:
    """List the published correlations, or evaluate one."""
    from ..api import catalogue
    from ..runtime.rows import parse_assignments

    found = catalogue.correlations(name, **parse_assignments(values or []))
    if as_json:
        print_json(found)
    elif values:
        records(found)
    elif isinstance(found, dict):
        _show(found)
    else:
        rows = [facts | {"range": _ranges(facts)} for facts in found]
        records(rows, ["name", "family", "output", "range", "source"])


def _ranges(facts: dict[str, Any]) -> str:
    return ", ".join(f"{key} {low:g} to {high:g}" for key, (low, high) in facts["ranges"].items())


def _show(facts: dict[str, Any]) -> None:
    deviation = facts["deviation_percent"] and f"{cell(facts['deviation_percent'])}%, {facts['deviation_basis']}"
    constants = ", ".join(f"{key} = {value:g}" for key, value in facts["constants"].items())
    lines = {"Equation": facts["equation"], "Source": facts["source"], "Range": _ranges(facts)}
    lines |= {"Mean deviation": deviation, "Constants": constants, "Caution": facts["caution"]}
    lines["Confirmed"] = facts["confirmed"]
    table(["", ""], ([label, text] for label, text in lines.items() if text))


COMMANDS = (datasets, correlations)
