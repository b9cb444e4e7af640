"""A case to be rated: its file, the user's changes to it, and the checks across its sections."""

import copy
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..data.catalogue import CASES, locate, read_toml
from ..data.validating import validated
from ..physics import InputError, unknown
from ..runtime import Model
from .sections import (
    COLDEST_LIKELY,
    FLOW_RATES,
    HEAT_INPUTS,
    Coil,
    Collector,
    Flow,
    FluidSection,
    Heat,
    Insert,
    Loop,
    Section,
    Tube,
)

CaseSource = str | PathLike[str] | Mapping[str, Any]

ALTERNATIVES = {"flow": FLOW_RATES, "heat": HEAT_INPUTS, "tube": ("outer_diameter", "wall_thickness")}
OTHER_SPELLINGS = {"flow.pressure_drop": "flow.dp", "heat.T_wall": "heat.wall_temperature"}
NO_FLOW = "has no flow. Give one of flow.mass_flow, volume_flow, Re, pumping_power and dp"
SECTIONS: dict[str, type[Section]] = {
    "tube": Tube,
    "insert": Insert,
    "coil": Coil,
    "fluid": FluidSection,
    "flow": Flow,
    "heat": Heat,
    "collector": Collector,
    "loop": Loop,
}


class Case(Section):
    title: str = ""
    tube: Tube
    insert: Insert | None = None
    coil: Coil | None = None
    fluid: FluidSection
    flow: Flow
    heat: Heat = Heat(power=0.0)
    collector: Collector | None = None
    loop: Loop | None = None

    @property
    def is_thermosyphon(self) -> bool:
        return not self.flow.is_given

    @property
    def risers(self) -> int:
        return self.collector.risers if self.collector else 1


def load_case(name: CaseSource, changes: Mapping[str, Any]) -> Case:
    """A shipped case, a TOML file or a mapping of sections. `changes` replace its values, by keys like "flow.Re"."""
    if isinstance(name, Mapping):
        label, folder = "The case", Path()
        values = {section: copy.copy(keys) for section, keys in name.items()}
    else:
        path = locate(str(name), CASES, "case")
        label, folder = path.name, path.parent
        values = read_toml(path)
    for spelling, key in OTHER_SPELLINGS.items():
        section, _, field = spelling.partition(".")
        if isinstance(values.get(section), dict) and field in values[section]:
            _change(values, key, values[section].pop(field))
    _check_alternatives(changes)
    for key, value in changes.items():
        _change(values, OTHER_SPELLINGS.get(key, key), value)
    _check_keys(values, label)
    _check_is_complete(values, label)
    case = validated(Case, values, f"{label}: ")
    if conflict := _conflict(case):
        raise InputError(f"{label} {conflict}")
    if case.insert:
        case.insert.note_changes({key for key in values["insert"] if f"insert.{key}" in changes})
    _find_models_beside(case, folder)
    return case


def _check_alternatives(changes: Mapping[str, Any]) -> None:
    """A change replaces the file's own flow or heat, but two changes must not replace each other unseen."""
    given = {OTHER_SPELLINGS.get(key, key) for key, value in changes.items() if not _is_removal(value)}
    for section, fields in ALTERNATIVES.items():
        rivals = [key for field in fields if (key := f"{section}.{field}") in given]
        if len(rivals) > 1:
            raise InputError(f"{' and '.join(rivals)} each set the same thing. Give one of them.")


def _is_removal(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() == "none")


def _change(values: dict[str, Any], key: str, value: Any) -> None:
    section, _, field = key.partition(".")
    is_removed = _is_removal(value)
    if is_removed and key in Case.model_fields:
        values.pop(key, None)
        return
    if not field or not isinstance(values.setdefault(section, {}), dict):
        raise InputError(f"Write {key} as SECTION.KEY, as in flow.Re=20000 or tube.length=2m.")
    if field in ALTERNATIVES.get(section, ()):
        for rival in ALTERNATIVES[section]:
            values[section].pop(rival, None)
    if is_removed:
        values[section].pop(field, None)
        if key == "insert.model" or not values[section]:
            del values[section]
    else:
        values[section][field] = value


def _check_keys(values: Mapping[str, Any], label: str) -> None:
    """Name a misspelt key, before the key that it stands for is reported as missing."""
    for section, keys in values.items():
        if section not in Case.model_fields:
            raise InputError(f"{label}: {unknown('section', str(section), Case.model_fields)}")
        if section == "title" or keys is None:
            continue
        if not isinstance(keys, dict):
            raise InputError(f"{label}: {section} must be one section of keys, under the heading [{section}].")
        fields = SECTIONS[section].model_fields
        for key in keys:
            if key not in fields and section != "insert":  # an insert's keys are those of its model
                known = [f"{section}.{field}" for field in fields]
                raise InputError(f"{label}: {unknown('key', f'{section}.{key}', known)}")


def _check_is_complete(values: Mapping[str, Any], label: str) -> None:
    """Name all that is missing at once."""
    missing = []
    for section, kind in SECTIONS.items():
        keys = values.get(section)
        if keys is not None:
            required = [key for key, field in kind.model_fields.items() if field.is_required()]
            missing += [f"{section}.{key}" for key in required if key not in keys]
        elif Case.model_fields[section].is_required():
            missing.append(f"the section [{section}]")
    if missing:
        raise InputError(f"{label} lacks {', '.join(missing)}.")


def _conflict(case: Case) -> str | None:
    """What is wrong between the sections, as the end of a sentence about the case."""
    if case.insert and case.coil:
        return "has both [insert] and [coil], and no model covers the two together."
    if case.collector and case.coil:
        return "has both [collector] and [coil], but a collector's risers are straight."
    if case.collector and "heat" in case.model_fields_set:
        return "has both [collector] and [heat]. A collector's heat is set by collector.irradiance."
    if case.collector and case.collector.spacing < case.tube.outside:
        return "has risers that overlap: collector.spacing is less than the tube's outer diameter."
    if case.heat.profile == "plate-and-tube" and (case.heat.width or 0) < case.tube.outside:
        return "has a plate narrower than its tube. Raise heat.width."
    if case.collector and case.collector.ambient_temperature < COLDEST_LIKELY:
        return _in_kelvin("collector.ambient_temperature", case.collector.ambient_temperature)
    inlet, wall = case.flow.inlet_temperature, case.heat.wall_temperature
    if case.fluid.name and inlet < COLDEST_LIKELY and not _has_properties(case):
        return _in_kelvin("flow.inlet_temperature", inlet)
    if wall and wall < COLDEST_LIKELY < inlet:
        return _in_kelvin("heat.wall_temperature", wall)
    if case.is_thermosyphon and case.coil:
        return f"{NO_FLOW}: a thermosyphon needs a straight riser."
    if case.is_thermosyphon and case.tube.tilt is None:
        return f"{NO_FLOW}, or tube.tilt for a thermosyphon."
    return None


def _has_properties(case: Case) -> bool:
    """At its inlet. A cryogenic fluid has them where a temperature is more often one in degrees Celsius."""
    fluid = case.fluid.build()
    try:
        fluid.at(case.flow.inlet_temperature)
    except InputError:
        return False
    return True


def _in_kelvin(key: str, value: float) -> str:
    return f'has {key} at {value:g} K. For degrees Celsius, write "{value:g} C".'


def _find_models_beside(case: Case, folder: Path) -> None:
    """A model's path may be relative to the case file."""

    def beside(model: str | Model) -> str | Model:
        return str(folder / model) if isinstance(model, str) and (folder / model).exists() else model

    for part in (case.tube, case.insert, case.coil):
        if part and "model" in part.model_fields_set:
            part.model = beside(part.model)
    if case.insert:
        others = case.insert.together_with
        case.insert.together_with = [beside(other) for other in (others if isinstance(others, list) else [others])]
