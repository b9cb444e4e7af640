"""What every page needs: its template, the posted form, and the folder."""

import base64
import mimetypes
import time
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Request
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartParser
from starlette.responses import HTMLResponse, RedirectResponse, Response

from ..formula.symbols import html_symbol
from ..physics import InputError
from .fields import first_upper
from .folder import Folder, NotHere
from .guards import MAX_UPLOAD_BYTES, MAX_UPLOAD_MB
from .jobs import Jobs
from .wording import OWN_FAULT, in_page_words

TEMPLATES = Path(__file__).parent / "templates"
SHARED_TEMPLATES = Path(__file__).parents[1] / "report" / "pages"  # importing `report` would load Matplotlib

MultiPartParser.spool_max_size = 2 * MAX_UPLOAD_BYTES  # or an upload would pass through the system's temporary folder


def number(value: Any, digits: int = 4) -> str:
    """Large numbers are written out, as 15000 and not 1.5e+04."""
    if value is None or value != value:
        return "–"
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def address(*parts: str) -> str:
    return "/" + "/".join(quote(part, safe="") for part in parts)


def as_link(file_name: str, content: bytes) -> str:
    """A file as an address that holds it, for what is worked out for one page and not stored."""
    media_type = mimetypes.guess_type(file_name)[0] or "application/octet-stream"
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _symbol(name: str) -> Markup:
    return Markup(html_symbol(name))  # html_symbol escapes the user's names


def _when(seconds: float) -> str:
    return time.strftime("%d %b %Y, %H:%M", time.localtime(seconds)).lstrip("0")


_templates = Environment(
    loader=FileSystemLoader([TEMPLATES, SHARED_TEMPLATES]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {"number": number, "when": _when, "first_upper": first_upper, "symbol": _symbol}
_templates.globals |= {"address": address, "MAX_UPLOAD_MB": MAX_UPLOAD_MB}


def folder_of(request: Request) -> Folder:
    return request.app.state.folder


def jobs_of(request: Request) -> Jobs:
    return request.app.state.jobs


async def _posted(request: Request) -> FormData:
    return await request.form(max_files=1, max_fields=100, max_part_size=MAX_UPLOAD_BYTES)


Posted = Annotated[FormData, Depends(_posted)]


def text_of(form: FormData, name: str) -> str:
    value = form.get(name, "")
    return value.strip() if isinstance(value, str) else ""


def said(request: Request, message: object) -> str:
    """An error, a warning or a note of the api, as a page says it."""
    return in_page_words(folder_of(request).without_root(str(message)))


def page(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    shared = {"active_jobs": jobs_of(request).active(), "said": lambda message: said(request, message)}
    return HTMLResponse(_templates.get_template(template).render(shared | values), status)


def attachment(content: bytes, file_name: str, media_type: str) -> Response:
    disposition = f"attachment; filename*=utf-8''{quote(file_name)}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def go_to(*parts: str, query: str = "") -> RedirectResponse:
    """After a POST, so that a reload does not repeat it."""
    return RedirectResponse(address(*parts) + query, 303)


def error_page(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, message = error.status_code, "There is no such page." if error.status_code == 404 else error.detail
    elif isinstance(error, InputError):
        status, message = 404 if isinstance(error, NotHere) else 400, str(error)
    elif isinstance(error, OSError):
        status, message = 500, f"The folder cannot be read or written: {error.strerror}."
    else:
        status, message = 500, OWN_FAULT
    return page(request, "error.html", status, message=message)
