"""One model from several, such as a fit of Nu and a fit of friction."""

from collections.abc import Collection, Sequence
from typing import Any

from ..physics import InputError
from ..runtime import Fit, Model
from ..runtime.families import shared_family
from ..runtime.names import find_name
from ..runtime.space import Input, indicator


def combined(parts: Sequence[Model]) -> Model:
    """One model with the outputs of all. An input that the parts spell differently becomes one input."""
    if len(parts) == 1:
        return parts[0]
    fits = [fit for part in parts for fit in part.fits]
    targets = [fit.target for fit in fits]
    if repeated := [target for target in targets if targets.count(target) > 1]:
        raise InputError(f"The models cannot be combined: more than one predicts {repeated[0]}.")
    family = shared_family([part.family for part in parts if part.family])
    # The family's spelling holds, and after it that of the first fit to have the input.
    known = [Input(name) for name in family.inputs] if family else []
    for position, fit in enumerate(fits):
        fits[position] = _respelled(fit, known)
        known += [entry for entry in fits[position].inputs if entry.name not in [other.name for other in known]]
    return Model(parts[0].name, fits, family)


def _respelled(fit: Fit, known: Sequence[Input]) -> Fit:
    document = fit.document
    for entry in fit.inputs:
        own_names = [other["name"] for other in document["inputs"]]
        if entry.name in [other.name for other in known]:
            continue
        for other in known:
            if other.name not in own_names and _mean_the_same(entry, other):
                document = _with_input_renamed(document, entry, other.name)
                break
    return fit if document is fit.document else Fit(document)


def _mean_the_same(first: Input, second: Input) -> bool:
    if first.name.lower() == second.name.lower() and len(first.name) == 1:  # such as the diameters d and D
        return False
    if bool(first.levels) != bool(second.levels):
        return False
    return any(
        find_name(one.name, [other.name], aliases=one.aliases) for one, other in ((first, second), (second, first))
    )


def _with_input_renamed(document: Any, entry: Input, name: str) -> dict[str, Any]:
    """A fit's document, with another name for one input wherever it is evaluated. Its formula's text stays."""
    columns = {entry.name: name} | {indicator(entry.name, level): indicator(name, level) for level in entry.levels}
    inputs = [own["name"] for own in document["inputs"]]
    renamed = dict(document)
    for key in ("predictor", "interval", "support", "rows", "prior", "short_formula"):
        if key in document:
            renamed[key] = _renamed(document[key], columns, inputs)
    aliases = list(dict.fromkeys([entry.name, *entry.aliases]))
    changed = {"name": name, "aliases": aliases}
    renamed["inputs"] = [own | changed if own["name"] == entry.name else own for own in document["inputs"]]
    return renamed


def _renamed(node: Any, columns: dict[str, str], inputs: Collection[str]) -> Any:
    """An input is named in a program's step ["input", NAME], as {"input": NAME}, or as a key among other inputs."""
    if isinstance(node, dict):
        is_by_input = all(key in inputs for key in node)
        renamed = {columns.get(key, key) if is_by_input else key: _renamed(node[key], columns, inputs) for key in node}
        if isinstance(node.get("input"), str):
            renamed["input"] = columns.get(node["input"], node["input"])
        return renamed
    if isinstance(node, list | tuple):
        if len(node) == 2 and node[0] == "input":
            return ["input", columns.get(node[1], node[1])]
        return [_renamed(item, columns, inputs) for item in node]
    return node
