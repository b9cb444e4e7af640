"""The command line: parse, call, print. Heavy libraries are imported inside the command that needs them."""

import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from .. import __version__
from . import (
    campaigns,
    catalogue,
    decisions,
    exporting,
    fitting,
    history,
    inspecting,
    lab,
    predicting,
    rating,
    regimes,
    scoring,
    serving,
)

# Every command, under its heading in --help.
JOBS: dict[str, tuple[Callable[..., None], ...]] = {
    "In a browser": serving.COMMANDS,
    "From a sheet to results": (*campaigns.COMMANDS, *inspecting.COMMANDS, *lab.COMMANDS),
    "Fit and check correlations": (*fitting.COMMANDS, *scoring.COMMANDS, *regimes.COMMANDS),
    "Use a model": (*predicting.COMMANDS, *exporting.COMMANDS),
    "Choose and rate an insert": (*decisions.COMMANDS, *rating.COMMANDS),
    "Look up runs, data and correlations": (*history.COMMANDS, *catalogue.COMMANDS),
}


class CommandsByJob(TyperGroup):
    def format_commands(self, context: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, commands in JOBS.items():
            names = [command.__name__ for command in commands]
            with formatter.section(job):
                formatter.write_dl([(name.ljust(width), self.commands[name].get_short_help_str(100)) for name in names])


app = typer.Typer(
    cls=CommandsByJob,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for commands in JOBS.values():
    for command in commands:
        app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def workbench(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Turn heat-transfer data from enhanced tubes into correlations that engineers can trust.

    Start with: workbench app, or workbench predict wire-coil Re=940 p_d=1.2 e_d=0.09
    """


def _show_warning(message: Any, *details: Any, **more: Any) -> None:
    from .console import warn

    warn([str(message)])


def _fail(message: str) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)


def main() -> None:
    # CoolProp then starts in half a second, not three. A Python caller's CoolProp is left as it is.
    os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A polite kill then ends a fit as Ctrl-C does, with its run marked.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    gc.set_threshold(50_000)  # at the default, the collector takes a tenth of the time to import the libraries
    warnings.showwarning = _show_warning
    try:
        app(prog_name="workbench")
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except ValueError as error:
        from ..physics import InputError

        if not isinstance(error, InputError):
            raise
        _fail(str(error))
