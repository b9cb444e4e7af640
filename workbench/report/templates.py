"""The HTML templates, which escape whatever they are given. The reports and the app share them."""

import base64
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ..formula import Expr, column, to_mathml
from ..formula.symbols import html_symbol, meaning

TEMPLATES = Path(__file__).parent / "pages"


@cache
def environment(*folders: Path) -> Environment:
    """Finds templates in these folders first, and then among the shared ones, such as base.html."""
    found = Environment(
        loader=FileSystemLoader([*folders, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters |= {"number": _number, "symbol": _symbol, "meaning": meaning, "typeset": _typeset, "svg": _svg}
    return found


def rendered(template: str, **values: Any) -> str:
    return environment().get_template(template).render(**values)


def _number(value: float | None, form: str = ".4g") -> str:
    """Large numbers are written out, as 15000 and not 1.5e+04."""
    if value is None:
        return "–"
    text = format(value, form)
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e9 else text


def _symbol(name: str) -> Markup:
    return Markup(html_symbol(name))  # html_symbol escapes the user's names


def _svg(content: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(content).decode()


def _typeset(expr: Expr, name: str) -> Markup:
    # to_mathml escapes the names inside it.
    return Markup(f'<math displaystyle="true">{to_mathml(column(name))}<mo>=</mo>{to_mathml(expr)}</math>')
