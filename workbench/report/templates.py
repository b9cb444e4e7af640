"""The HTML templates in pages/, which escape whatever they are given. The app shares base.html and base.css."""

import base64
import math
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ..formula import Expr, to_mathml
from ..formula.printing import mathml_pieces
from ..formula.symbols import mathml_symbol, meaning
from .wording import percent


@cache
def environment() -> Environment:
    found = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters |= {"number": _number, "percent": percent, "meaning": meaning, "sentence": _sentence}
    found.filters |= {"symbol": _symbol, "typeset": _typeset, "svg": _svg, "in_words": _in_words}
    found.tests["numeral"] = _is_numeral
    return found


def rendered(template: str, **values: Any) -> str:
    return environment().get_template(template).render(**values)


def _number(value: float | None, form: str = ".4g") -> str:
    """Large numbers are written out, as 15000 and not 1.5e+04."""
    if value is None or math.isnan(value):
        return "–"
    text = format(value, form)
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e9 else text


def _is_numeral(text: str) -> bool:
    return re.fullmatch(r"[-+−–±\d.,%e ]*", str(text)) is not None


def _sentence(clause: str) -> str:
    return clause[:1].upper() + clause[1:]


def _in_words(name: str) -> str:
    """Such as "Darcy friction factor", for a heading."""
    return meaning(name).partition(",")[0] or name


def _svg(content: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(content).decode()


def _symbol(spelling: str) -> Markup:
    return Markup(f"<math>{mathml_symbol(spelling)}</math>")  # mathml_symbol escapes the user's names


def _typeset(expr: Expr, name: str, spellings: Mapping[str, str]) -> Markup:
    """The equation name = expr, in pieces between which a line may break. to_mathml escapes the names inside it."""
    pieces = [f'{mathml_symbol(spellings[name])}<mo form="infix">=</mo>', *mathml_pieces(to_mathml(expr, spellings))]
    return Markup("".join(f'<math displaystyle="true">{piece}</math>' for piece in pieces))
