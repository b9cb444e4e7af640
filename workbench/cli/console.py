"""Printing. Results go to stdout, and progress and warnings to stderr. Users' text is never read as markup."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..api.command_text import command_line as command_line  # the commands take all that they print from here

_warned: set[str] = set()


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


def say(text: str = "") -> None:
    print(_printable(text))


def tell(text: str) -> None:
    print(_printable(text), file=sys.stderr)


def warn(messages: Iterable[str], about: str = "") -> None:
    for message in messages:
        if message not in _warned and about + message not in _warned:
            _warned.add(about + message)
            sys.stdout.flush()
            tell(f"Warning: {about}{message}")


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False, indent=None if isinstance(value, list) and len(value) > 200 else 2))


def near(path: str | Path) -> Path:
    """Relative to the working folder, if it is inside it."""
    path = Path(path).resolve()
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def cell(value: Any, digits: int = 4) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e7 else f"{value:.{digits}g}"
    return "-" if value is None else _printable(str(value))


def table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A table as wide as its cells, so that no number is ever cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    body = list(rows)
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), show_header=any(headers))
    for position, header in enumerate(headers):
        is_numeric = all(not isinstance(row[position], str) for row in body)
        grid.add_column(Text(_printable(header)), justify="right" if is_numeric else "left")
    for row in body:
        grid.add_row(*(Text(cell(value)) for value in row))
    console = Console(width=10_000)
    with console.capture() as captured:
        console.print(grid)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def records(rows: Sequence[Mapping[str, Any]], keys: Sequence[str] | None = None) -> None:
    keys = keys or list(rows[0])
    table(keys, ([row.get(key) for key in keys] for row in rows))


def emit_rows(columns: Mapping[str, Any], output: Path | None, as_json: bool, source: Path | None = None) -> None:
    """Rows to a file, as JSON, or else as CSV on stdout."""
    from ..runtime.rows import as_lists, to_records
    from ..tables.writing import csv_text

    if output:
        save_rows(columns, output, source)
    if as_json:
        print_json(to_records(columns))
    elif not output:
        print(csv_text(as_lists(columns)), end="")


def save_rows(columns: Mapping[str, Any], output: Path, source: Path | None) -> None:
    from ..runtime.rows import as_lists
    from ..tables.writing import refuse_to_replace, write_table

    refuse_to_replace(source, output)
    write_table(output, lists := as_lists(columns))
    tell(f"Wrote {len(next(iter(lists.values()))):,} rows to {output}")


@contextmanager
def progress_bars(stay: bool = True) -> Iterator[Callable[[str, int, int], None]]:
    """A `progress` function that draws a bar for each step. In a log, bars that do not `stay` become one line each."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    started: dict[str, TaskID] = {}
    with Progress(*columns, console=console, redirect_stdout=False, transient=not stay) as bars:

        def hide_uncounted_steps() -> None:
            for task in bars.tasks:
                bars.update(task.id, visible=task.completed > 0)

        def show(step: str, done: int, total: int) -> None:
            if step not in started:
                hide_uncounted_steps()
                started[step] = bars.add_task(_printable(step))
                if not (stay or console.is_terminal):
                    tell(step)
            bars.update(started[step], completed=done, total=total)

        try:
            yield show
        finally:
            hide_uncounted_steps()
