"""The fields of the sheet's page, from a study file's keys and from how the api reads the sheet under them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..api.previewing import CAMPAIGN, GROUP, INPUT, READING, TARGET, UNCERTAINTY, UNUSED, Preview
from ..lab import RIG_NAMES, MissingReadings
from ..schema import DEFINE_HINT
from ..schema.dataset import Described
from ..schema.glossary import FLOW, GEOMETRY, QUANTITIES, RESULT, Quantity
from ..schema.readings import ANNULUS, READINGS, TEXT_READINGS
from .choices import KNOWN, OVERRIDE, Options, columns_named
from .fields import FAMILY_TITLES, FLUIDS, Field, first_upper, usual_unit
from .pages import number
from .wording import ADD_VALUE, LABELS, MEANING, flags_in, in_page_words

FIT_ROLES = {
    TARGET: "To predict",
    INPUT: "Input",
    GROUP: "Tube name",
    UNCERTAINTY: "Uncertainty",
    UNUSED: "Not used",
}
CAMPAIGN_ROLES = {READING: "Reading", INPUT: "Geometry", GROUP: "Tube name", UNUSED: "Not used"}
QUANTITY_GROUPS = {FLOW: "Flow, fluid and heating", GEOMETRY: "Geometry", RESULT: "Results and what was measured"}
OUTER_STREAM = "The outer stream of a double pipe"
NEW_VALUE = "new_value"  # the menu that adds a field
RIGS = {
    "friction": "Friction alone",
    "flux": "Uniform heat flux",
    "wall": "Wall at one temperature",
    "double-pipe": "Double pipe",
    "counterflow": "Double pipe, counterflow",
    "parallel-flow": "Double pipe, parallel flow",
}
HEAT = {"": "Automatic", "fluid": "The fluid's rise in temperature", "heater": "The heater", "mean": "Their mean"}
FRICTION = {"": "As the header says", "darcy": "Darcy's (64/Re when laminar)", "fanning": "Fanning's (16/Re)"}
ORIGINS = {"": "Measured", "cfd": "From CFD", "synthetic": "Synthetic"}
TUBE_SIDES = {"": "Automatic", "hot": "The hot stream", "cold": "The cold stream"}
DECIMALS = {"": "Automatic", ".": "Point, as in 1.5", ",": "Comma, as in 1,5"}
ENCODINGS = ("utf-8", "cp1252", "cp1251", "gb18030", "shift_jis", "cp949")


@dataclass
class ColumnFields:
    header: str
    extent: str  # of its values
    reason: str
    meaning: Field
    unit: Field
    role: Field
    warning: str = ""


@dataclass
class SheetForm:
    columns: list[ColumnFields] = field(default_factory=list)
    main: list[Field] = field(default_factory=list)
    values: list[Field] = field(default_factory=list)  # that hold for every row
    add_value: Field | None = None
    instruments: list[Field] = field(default_factory=list)
    more: list[Field] = field(default_factory=list)
    reading: list[Field] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # those that are about no single column
    problem: str = ""  # one that no single field cures

    def fields(self) -> Iterator[Field]:
        yield from (*self.main, *self.values, *self.instruments, *self.more, *self.reading)
        for column in self.columns:
            yield from (column.meaning, column.unit, column.role)

    def named(self, name: str) -> Field | None:
        return next((found for found in self.fields() if found.name == name), None)

    def columns_in(self, message: str) -> list[ColumnFields]:
        """Those that a message names. The longest header comes first, as a short one may be a part of it."""
        named = [column for column in self.columns if re.search(rf"(?<!\w){re.escape(column.header)}(?!\w)", message)]
        return sorted(named, key=lambda column: -len(column.header))

    def show_problem(self, message: str) -> None:
        """Beside the field that its advice names, or whose text it quotes, or whose column it is about."""
        names = [flag.replace("-", "_") for flag in flags_in(message)]
        typed = [found for found in (*self.main, *self.values) if isinstance(found.value, str) and found.value]
        names += [found.name for found in typed if f"'{found.value}'" in message]
        for column in self.columns_in(message):
            if re.search(r"\b(unit|units|convert|converted)\b", message):
                names.append(column.unit.name)
            elif MEANING in in_page_words(message):
                names.append(column.meaning.name)
        if cure := next(filter(None, map(self.named, names)), None):
            cure.error = message
        else:
            self.problem = message

    def show_warnings(self, warnings: list[str]) -> None:
        """One about a column's unit stands under that column, and all of those get one line among the others."""
        for message in warnings:
            columns = self.columns_in(message) if "unit" in flags_in(message) else []
            if len(columns) == 1:
                columns[0].warning = message
            else:
                self.warnings.append(message)
        if doubtful := [column.header for column in self.columns if column.warning]:
            self.warnings.append(f"Check the unit of {', '.join(doubtful)} under “Columns”.")

    def show_refusal(self, name: str, typed: str, message: str) -> None:
        """Of a change that was not saved."""
        refused = self.named(name)
        if refused is None:
            self.problem = message
            return
        refused.error = message
        if not refused.options and isinstance(refused.value, str):
            refused.value = typed


def sheet_form(options: Options, study: Preview | None, worksheets: list[str], added: str = "") -> SheetForm:
    """`study` is None for a file that cannot be read yet."""
    form = SheetForm(reading=_reading_fields(options, worksheets))
    if study is None:
        return form
    form.columns = [_column_fields(column, options, study) for column in study.columns]
    if options.get("kind") == CAMPAIGN:
        _add_campaign_fields(form, options, study)
    else:
        _add_fit_fields(form, options, study)
    form.values = [found for found in _value_fields(options, study, added) if not form.named(found.name)]
    form.add_value = Field(NEW_VALUE, ADD_VALUE, "", {"": "One that holds for every row…", **_meanings(options)})
    form.show_warnings(study.warnings)
    if isinstance(study.problem, MissingReadings):
        cure = f"Type it below, or choose it as a column's “{MEANING}”."
        form.problem = str(study.problem).replace(DEFINE_HINT, cure)
    elif study.problem:
        form.show_problem(str(study.problem))
    return form


def title_of(quantity: str) -> str:
    return first_upper(re.sub(r"^(the|an?) ", "", KNOWN[quantity].title)) if quantity in KNOWN else quantity


def _choice(
    options: Options, key: str, offered: dict[str, str] | None = None, *, hint: str = "", placeholder: str = ""
) -> Field:
    return Field(key, LABELS[key], str(options.get(key, "")), offered or {}, hint=hint, placeholder=placeholder)


def _switch(options: Options, key: str, hint: str = "") -> Field:
    return Field(key, LABELS[key.replace("_", "-")], bool(options.get(key)), hint=hint)


def _reading_fields(options: Options, worksheets: list[str]) -> list[Field]:
    decimal = _choice(options, "decimal", DECIMALS)
    if worksheets:
        return [_choice(options, "sheet", {"": "Automatic"} | {name: name for name in worksheets}), decimal]
    encoding = _choice(options, "encoding", placeholder="Automatic")
    encoding.suggestions = ENCODINGS
    return [decimal, encoding]


def _family_field(options: Options, study: Preview) -> Field:
    automatic = f"Automatic: {study.family}" if study.family and "family" not in options else "Automatic"
    offered = {"": automatic if options.get("kind") == CAMPAIGN or study.family else "None: from the rows alone"}
    if offered[""].startswith("Automatic"):
        offered["none"] = "None: from the rows alone"
    offered |= FAMILY_TITLES
    return _choice(options, "family", offered)


def _plain_field(options: Options, study: Preview) -> Field:
    automatic = "Automatic" if "plain" in options or study.problem else f"Automatic: {study.plain or 'none found'}"
    offered = {"": automatic, "none": "None: use the textbook tube"} | {tube: tube for tube in study.tubes}
    return _choice(options, "plain", offered)


def _friction_fields(options: Options, study: Preview) -> list[Field]:
    is_open = "friction" in options or any(column.quantity == "f" for column in study.sheet.columns)
    return [_choice(options, "friction", FRICTION)] if is_open else []


def _add_fit_fields(form: SheetForm, options: Options, study: Preview) -> None:
    numeric = {column.key: column.decision.header for column in study.columns if column.values.dtype != object}
    target = next((key for key, use in study.uses.items() if use == TARGET), str(options.get("target", "")))
    form.main = [
        Field("target", LABELS["target"], target, numeric),
        *_friction_fields(options, study),
        _family_field(options, study),
        _choice(options, "form", placeholder="Optional, such as C*Re^a*Pr^0.4"),
    ]
    form.more = [
        _plain_field(options, study),
        _choice(options, "origin", ORIGINS),
        _switch(options, "robust"),
        _switch(options, "keep_all"),
        _switch(options, "thorough"),
    ]


def _add_campaign_fields(form: SheetForm, options: Options, study: Preview) -> None:
    form.main = [_plain_field(options, study), _family_field(options, study)]
    form.more = [_choice(options, "origin", ORIGINS), _switch(options, "keep_all")]
    if study.reducing is None:
        form.main[:0] = _friction_fields(options, study)
        return
    rig = study.reduction.rig if study.reduction else ""
    automatic = f"Automatic: {RIGS.get(rig, rig).lower()}" if rig and "rig" not in options else "Automatic"
    of_the_rig = [_choice(options, "rig", {"": automatic} | {name: RIGS.get(name, name) for name in RIG_NAMES})]
    has_annulus = any(str(column.quantity).endswith(ANNULUS) for column in study.columns)
    if has_annulus or options.get("wilson"):
        of_the_rig.append(_switch(options, "wilson", "Finds the tube's Nu with no wall temperature."))
        side = str(options.get("define", {}).get("tube_side", ""))
        of_the_rig.append(Field("value:tube_side", "In the inner tube", side, TUBE_SIDES))
    if options.get("wilson"):
        of_the_rig.append(_choice(options, "exponent", placeholder="Fitted, or such as 0.8"))
    is_stated = any(column.quantity == "fluid" for column in (*study.columns, *study.constants))
    fluid = _choice(options, "fluid", placeholder="As the sheet says" if is_stated else "Water, or name another")
    fluid.suggestions = FLUIDS
    form.main[:0] = [*of_the_rig, fluid]
    form.more[:0] = [
        _choice(options, "heat", HEAT),
        _choice(options, "pressure", placeholder="The sheet's, or else 1 atm"),
    ]
    errors = options.get("error", {})
    read = [name for name in (study.reduction.readings if study.reduction else ()) if name not in TEXT_READINGS]
    form.instruments = [
        Field(f"error:{name}", title_of(name), str(errors.get(name, ""))) for name in dict.fromkeys([*read, *errors])
    ]


def _value_fields(options: Options, study: Preview, added: str) -> list[Field]:
    """What the sheet states above its table, what the user has given or `added` a field for, and what is missing."""
    fields = {}
    for constant in study.constants:
        stated = f"{number(constant.values.tolist()[0], 6)} {constant.decision.unit}".strip()
        name = constant.quantity or constant.decision.name
        if name != "fluid":
            fields[name] = Field(f"value:{name}", title_of(name), stated, hint="From the sheet")
    for name, value in options.get("define", {}).items():
        if not columns_named(options, name, study):
            fields[name] = Field(f"value:{name}", title_of(name), str(value))
    for name in (name for name in (*study.missing, added) if name in KNOWN and name not in fields):
        unit = usual_unit(KNOWN[name].unit)
        fields[name] = Field(f"value:{name}", title_of(name), placeholder=f"… {unit}" if unit else "")
        if isinstance(study.problem, MissingReadings) and name != added:
            fields[name].error = "This is needed."
        elif name != added:  # the message calls it so
            fields[name].hint = name
    order = {name: position for position, name in enumerate(READINGS)}  # so that no box moves as others are filled
    return [fields[name] for name in sorted(fields, key=lambda name: (order.get(name, len(order)), name))]


def _menu_of(quantities: Mapping[str, Quantity]) -> dict[str, dict[str, str]]:
    menu: dict[str, dict[str, str]] = {title: {} for title in (*QUANTITY_GROUPS.values(), OUTER_STREAM)}
    for name in sorted(quantities, key=title_of):
        if quantities[name].role in QUANTITY_GROUPS and not quantities[name].is_sort:
            menu[OUTER_STREAM if name.endswith(ANNULUS) else QUANTITY_GROUPS[quantities[name].role]][name] = title_of(
                name
            )
    return {title: group for title, group in menu.items() if group}


def _meanings(options: Options) -> dict[str, dict[str, str]]:
    return RIG_MEANINGS if options.get("kind") == CAMPAIGN else FIT_MEANINGS


FIT_MEANINGS, RIG_MEANINGS = _menu_of(QUANTITIES), _menu_of(KNOWN)


def _column_fields(column: Described, options: Options, study: Preview) -> ColumnFields:
    key, is_text = column.key, column.values.dtype == object
    chosen = next((name for name in options.get("define", {}) if key in columns_named(options, name, study)), "")
    as_read = title_of(column.quantity) if column.quantity else "A label" if is_text else "A quantity of your own"
    meanings = {"": "Back to the first guess" if chosen else as_read, **_meanings(options)}
    unit = str(options.get("unit", {}).get(key, column.decision.unit)).rstrip(OVERRIDE)
    roles = CAMPAIGN_ROLES if options.get("kind") == CAMPAIGN else FIT_ROLES
    return ColumnFields(
        header=column.decision.header,
        extent=_extent(column),
        reason=first_upper(re.sub(r"you named it \w+(?!\w| with)", "you chose its meaning", column.decision.reason)),
        meaning=Field(f"meaning:{key}", MEANING, chosen, meanings),
        unit=Field(f"unit:{key}", LABELS["unit"], unit, placeholder="none"),
        role=Field(f"role:{key}", LABELS["inputs"], study.uses[key], roles),
    )


def _extent(column: Described) -> str:
    if column.values.dtype == object:
        labels = [label for label in dict.fromkeys(column.values.tolist()) if label]
        return ", ".join(label[:20] for label in labels[:3]) + (f" and {len(labels) - 3} more" * (len(labels) > 3))
    known = column.values[np.isfinite(column.values)]
    if not len(known):
        return "empty"
    low, high = number(float(known.min())), number(float(known.max()))
    return low if low == high else f"{low} to {high}"
