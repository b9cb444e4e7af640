"""One change on the sheet's page, as a change to the study file's keys."""

import re
from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import Any

from ..api.previewing import CAMPAIGN, GROUP, INPUT, TARGET, UNCERTAINTY, UNUSED, Preview, keys_of, likely_target
from ..physics import FAMILIES, InputError
from ..schema.glossary import QUANTITIES
from ..schema.readings import READINGS
from .fields import amount, with_decimal_point

Options = dict[str, Any]
Look = Callable[[Options], Preview]

READING_KEYS = ("sheet", "encoding", "decimal")
# The keys that a field sets as they are. None of them can name a file.
TEXT_KEYS = ("form", "friction", "origin", "plain", "rig", "heat", "fluid", *READING_KEYS)
SWITCHES = ("robust", "keep_all", "thorough", "wilson")
AVERAGED = ("T_wall", "dT_wall")  # a reading of which a rig has several
KNOWN = QUANTITIES | READINGS
OVERRIDE = "!"  # after a unit, it takes the place of the sheet's own


def changed(options: Options, field: str, value: str, look: Look) -> Options:
    """The keys after `field` was set to `value`. `look` previews a study, for the changes that depend on that."""
    options = deepcopy(options)
    sort, _, subject = field.partition(":")
    if field in TEXT_KEYS or (field == "family" and value in ("", "none", *FAMILIES)):
        options[field] = value
    elif field in SWITCHES:
        options[field] = bool(value)
    elif field == "reset":
        options = {key: options[key] for key in ("title", "data", *READING_KEYS) if key in options}
    elif field == "kind":
        options = _as_kind(options, value, look(options))
    elif field == "target":
        _set_role(options, value, TARGET, look)
    elif field == "exponent":
        options[field] = with_decimal_point(value)
    elif field == "pressure":
        options[field] = amount(value, "Pa")
    elif sort == "value":
        options.setdefault("define", {})[subject] = amount(value, KNOWN[subject].unit if subject in KNOWN else "")
    elif sort == "meaning":
        _set_meaning(options, subject, value, look(options))
    elif sort == "role":
        _set_role(options, subject, value, look)
    elif sort == "unit":
        options.setdefault("unit", {})[subject] = value and value.rstrip(OVERRIDE) + OVERRIDE
    elif sort == "error":
        options.setdefault("error", {})[subject] = with_decimal_point(value)
    elif sort == "row" and re.fullmatch(r"[0-9]{1,9}", subject):
        others = set(options.get("leave_out", [])) - {int(subject)}
        options["leave_out"] = sorted(others if value else {*others, int(subject)})
    else:
        raise InputError("This page offers no such choice.")
    if field == "sheet":  # the other choices were about another table
        options = {key: options[key] for key in ("data", "sheet")}
    return _without_empty(options)


def _without_empty(options: Options) -> Options:
    kept = {}
    for key, value in options.items():
        if isinstance(value, dict):
            value = {name: item for name, item in value.items() if item != ""}
        if value is not False and value not in ("", [], {}, None):
            kept[key] = value
    return kept


def _as_kind(options: Options, kind: str, study: Preview) -> Options:
    """A campaign and a fit share the reading of the sheet, and keep the other choices that they both have."""
    kept = {key: value for key, value in options.items() if key in keys_of(kind) and key not in ("inputs", "title")}
    return kept | ({"kind": CAMPAIGN} if kind == CAMPAIGN else {"target": likely_target(study.sheet)})


def columns_named(options: Options, quantity: str, study: Preview) -> list[str]:
    """The keys of the columns that the user has said to be this quantity. A key may hold a comma of its own."""
    given = options.get("define", {}).get(quantity, "")
    listed = ",".join(given) if isinstance(given, list) else str(given)
    keys = [column.key for column in study.columns]
    return [listed] if listed in keys else [key for key in keys if f",{key}," in f",{listed},"]


def _take_back_meaning(options: Options, key: str, names: Iterable[str], study: Preview) -> None:
    for name in names:
        if key in (named := columns_named(options, name, study)):
            options["define"][name] = ",".join(other for other in named if other != key)


def _set_meaning(options: Options, key: str, quantity: str, study: Preview) -> None:
    define = options.setdefault("define", {})
    _take_back_meaning(options, key, define, study)
    if quantity in AVERAGED:
        used = [column for column in study.columns if column.key not in options.get("ignore", [])]
        define[quantity] = ",".join(column.key for column in used if column.quantity == quantity or column.key == key)
    elif quantity:
        define[quantity] = key
    options["ignore"] = [other for other in options.get("ignore", []) if other != key]
    _rename_input(options, key, study, quantity or key)


def _names_of(key: str, study: Preview) -> set[str | None]:
    """In a list of inputs, a column may stand under its key, its name or its quantity."""
    columns = [column for column in study.columns if column.key == key]
    return {key, *(column.decision.name for column in columns), *(column.quantity for column in columns)}


def _rename_input(options: Options, key: str, study: Preview, new_name: str | None) -> None:
    names = _names_of(key, study)
    renamed = [new_name if name in names else name for name in options.get("inputs", [])]
    options["inputs"] = [name for name in renamed if name]


def _set_role(options: Options, key: str, role: str, look: Look) -> None:
    study = look(options)
    if options.get("target") == key and role != TARGET:
        raise InputError("This is the column to predict. Make another column that first.")
    for listing in ("ignore", "group"):
        options[listing] = [other for other in options.get(listing, []) if other != key]
    if options.get("uncertainty") == key or role == TARGET:  # it was the earlier target's
        options.pop("uncertainty", None)
    _rename_input(options, key, study, None)
    if role == TARGET:
        options["target"] = key
    elif role == INPUT:
        freed = look(options)  # a column that is no longer set aside may become an input by itself
        if freed.uses.get(key) != INPUT or options["inputs"]:
            others = [name for name in options["inputs"] or freed.inputs if name not in _names_of(key, study)]
            options["inputs"] = [*others, key]
    elif role == GROUP:
        options["group"].append(key)
    elif role == UNCERTAINTY:
        options["uncertainty"] = key
    elif role == UNUSED:
        options["ignore"].append(key)
        _take_back_meaning(options, key, AVERAGED, study)
