"""What stands between a request and the pages.

Any site that the user visits can make their browser send requests to this machine, and can point a name of its own
at it. So a request must name this machine and come from one of our own pages.
"""

from collections.abc import Mapping

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
MAX_UPLOAD_MB = 20
MAX_UPLOAD_BYTES = MAX_UPLOAD_MB * 10**6
FORM_WRAPPING_BYTES = 10_000
TOO_LARGE = f"That is more than the limit of {MAX_UPLOAD_MB} MB. Keep only the rows and columns that you need."

HEADERS = {
    # Nothing loads from elsewhere, and no other site may frame a page.
    "Content-Security-Policy": "default-src 'self'; style-src 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
# A report or an explorer is one file, with its script inside. It may send nothing anywhere.
STANDALONE_PAGE = {
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
}


def refusal(method: str, path: str, headers: Mapping[str, str], port: int) -> tuple[int, str] | None:
    """The status and the reason, if a request is to be turned away."""
    host = headers.get("host", "").lower()
    name, _, given_port = host.partition(":")
    if name not in (LOOPBACK, "localhost") or (given_port or "80") != str(port):
        return 403, f"The workbench answers only at http://{LOOPBACK}:{port}"
    is_ours = headers.get("sec-fetch-site", "none") in ("same-origin", "none")
    is_ours = is_ours and headers.get("origin", f"http://{host}") == f"http://{host}"
    is_link_to_start = (method, path, headers.get("sec-fetch-dest")) == ("GET", "/", "document")
    if not is_ours and not is_link_to_start:
        return 403, f"The workbench takes no requests from other sites. Open http://{LOOPBACK}:{port}"
    if "transfer-encoding" in headers:
        return 411, "A request must state its length."
    if int(headers.get("content-length", 0)) > MAX_UPLOAD_BYTES + FORM_WRAPPING_BYTES:
        return 413, TOO_LARGE
    return None


class Guards:
    """Middleware that refuses before a request's body is read, and puts HEADERS on every answer."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app, self.port = app, port

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refused = refusal(scope["method"], scope["path"], Headers(scope=scope), self.port)
        answer = PlainTextResponse(refused[1], refused[0]) if refused else self.app
        await answer(scope, receive, send_with_headers)
