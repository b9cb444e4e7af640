"""How long the app keeps its user waiting, in Chromium, and a refit beside the same command in a terminal.

python experiments/benchmarks/app.py
"""

import compileall
import json
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

HERE = Path(__file__).resolve().parents[2]
RAW, REDUCED = (HERE / "tests" / "rigs" / name for name in ("tape-campaign.csv", "slipped-pitch.csv"))
WORKBENCH = [sys.executable, "-m", "workbench"]
REPEATS = 3
FINDING_A_FILE = 3.0  # seconds between the first page and the drop

times: dict[str, list[float]] = defaultdict(list)


@contextmanager
def timed(task: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    times[task].append(time.perf_counter() - began)


def drop(page: Page, sheet: Path) -> None:
    page.set_input_files("input[type=file]", sheet)
    page.wait_for_selector("table.columns")


def run(page: Page) -> None:
    page.click("#run button")
    page.wait_for_selector("iframe")


def refit(page: Page, folder: str, kind: str) -> None:
    """From the click to the report, after a first run and one change. Then the command that the page shows."""
    sheet = page.url
    run(page)
    page.goto(sheet)
    with timed(f"{kind}: a row is left out, and the page is redrawn"):
        page.get_by_label("Use row 20", exact=True).uncheck()
        page.wait_for_selector("#left-out")
    words = shlex.split(page.locator("pre").first.inner_text())[1:]
    with timed(f"{kind}: run again in the app"):
        run(page)
    with timed(f"{kind}: the same command"):
        subprocess.run([*WORKBENCH, *words], cwd=folder, check=True, capture_output=True)


@contextmanager
def started(page: Page) -> Iterator[tuple[str, str]]:
    """The address and the folder of a new app, with its first page open."""
    with tempfile.TemporaryDirectory() as folder:
        with timed("The first page, from the command"):
            words = [*WORKBENCH, "app", folder, "--port", "0", "--no-browser", "--json"]
            app = subprocess.Popen(words, stdout=subprocess.PIPE, cwd=HERE)
            assert app.stdout
            address = json.loads(app.stdout.readline())["url"]
            page.goto(address)
        try:
            yield address, folder
        finally:
            app.terminate()
            app.communicate()
            time.sleep(2)  # its worker ends


def main() -> None:
    compileall.compile_dir(HERE / "workbench", quiet=1)  # as pip does
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(600_000)
        for _ in range(REPEATS):
            with started(page), timed("80 raw rows' columns, dropped the moment that page shows"):
                drop(page, RAW)
            with started(page) as (address, folder):
                time.sleep(FINDING_A_FILE)
                with timed(f"80 raw rows' columns, dropped {FINDING_A_FILE:g} s later"):
                    drop(page, RAW)
                refit(page, folder, "Campaign")
                page.goto(address)
                with timed("96 reduced rows' columns"):
                    drop(page, REDUCED)
                refit(page, folder, "Fit")
    print("| What the user waits for | Median seconds | Longest |\n|---|---|---|")
    for task, seconds in times.items():
        print(f"| {task} | {statistics.median(seconds):.2f} | {max(seconds):.2f} |")


if __name__ == "__main__":
    main()
