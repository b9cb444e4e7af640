"""A form's controls, and the text that users type in them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..physics import FAMILIES, InputError


def first_upper(text: str) -> str:
    return text[:1].upper() + text[1:]


FAMILY_TITLES = {name: first_upper(family.title) for name, family in FAMILIES.items()}
FLUIDS = ("water", "air", "ethylene-glycol-30", "propylene-glycol-40")  # offered, though any other may be typed


@dataclass
class Field:
    """One control of a form. It is a menu if it has `options`, and a tick box if its value is True or False."""

    name: str
    label: str
    value: str | bool = ""
    options: dict[str, Any] = field(default_factory=dict)  # value: text, or a group's title: its own options
    hint: str = ""
    placeholder: str = ""
    suggestions: tuple[str, ...] = ()
    error: str = ""

    def __post_init__(self) -> None:
        """A value from a study file that was written by hand must not be shown as another."""
        groups = [group for group in self.options.values() if isinstance(group, dict)]
        if self.options and not any(self.value in offered for offered in (self.options, *groups)):
            self.options = {**self.options, str(self.value): str(self.value)}


def beside_its_field(message: str, fields: Iterable[Field]) -> str:
    """Put an error beside the first of these fields that it names. If it names none, it is returned."""
    by_name = {found.name: found for found in fields}
    words = [word.strip("-.,:;'").replace("-", "_") for word in re.split(r"[\s=]", message)]
    named = next((word for word in words if word in by_name), None)
    if named is None:
        return message
    by_name[named].error = message
    return ""


def with_decimal_point(text: str) -> str:
    """Typed numbers may have a decimal comma."""
    if found := re.search(r"(?<![\d.])([1-9]\d{0,2}),(\d{3})(?!\d)", text):
        whole, rest = found.groups()
        decimal = f"{whole}.{rest.rstrip('0') or '0'}"
        raise InputError(f"In {text} the comma could mark thousands or decimals. Write {whole}{rest} or {decimal}.")
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def amount(text: str, unit: str) -> str:
    """A typed value, which must say its unit if the quantity has one: 16 is more often millimetres than metres."""
    text = with_decimal_point(text)
    if unit and re.fullmatch(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?", text):
        raise InputError(f"Add the unit, as in {text} {usual_unit(unit)}.")
    return text


def usual_unit(si_unit: str) -> str:
    return {"m": "mm", "K": "°C", "Pa": "kPa", "rad": "deg", "m3/s": "L/min"}.get(si_unit, si_unit)
