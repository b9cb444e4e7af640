"""The `app` command."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from .options import Json, argument, flag, option


def app(
    folder: Annotated[Path, argument("[FOLDER]", "Where sheets and results are kept. Default: here.")] = Path(),
    port: Annotated[int | None, option("Default: 8765, or any free port if that is taken.", "N")] = None,
    no_browser: Annotated[bool, flag("--no-browser", "Only print the address.")] = False,
    as_json: Json = False,
) -> None:
    """Open the workbench in a browser: drop in a sheet, and get a predictor."""
    from ..app.server import serve

    def say_where(address: str) -> None:
        place = str(folder.resolve())
        words = f"The workbench is at {address}\nIt keeps your work in {place}\nPress Ctrl-C to stop it."
        print(json.dumps({"url": address, "folder": place}) if as_json else words, flush=True)

    with suppress(KeyboardInterrupt):
        serve(folder, port=port, browser=not no_browser, on_ready=say_where)


COMMANDS = (app,)
