import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)
from hypothesis import settings
from playwright.sync_api import sync_playwright
from threadpoolctl import threadpool_limits

from workbench import cli
from workbench.cli import console
from workbench.data.catalogue import DATASETS
from workbench.report import page

ROOT = Path(__file__).parents[1]
PUBLIC_DATA = ROOT.parent / "shared" / "public-data"
RIGS = ROOT / "tests" / "rigs"
WORKBENCH = [sys.executable, "-m", "workbench"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

needs_public_data = pytest.mark.skipif(not PUBLIC_DATA.is_dir(), reason="the public data are not beside the checkout")


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))

    def refused(self, *words):
        """Status 2, nothing on stdout, and a message that holds these words."""
        return self.status == 2 and not self.out and "Traceback" not in self.err and all(w in self.err for w in words)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)


@pytest.fixture(autouse=True)
def no_figures_unless_marked(request, monkeypatch):
    """Drawing takes most of a small fit's time, and few tests look at the report."""
    if not request.node.get_closest_marker("figures"):
        monkeypatch.setattr(page, "FIGURES", {})


@pytest.fixture
def command(capsys, monkeypatch):
    """Run the command line in this process."""

    def run(*words):
        console._warned.clear()
        monkeypatch.setattr(sys, "argv", ["workbench", *map(str, words)])
        handler = signal.getsignal(signal.SIGTERM)
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        signal.signal(signal.SIGTERM, handler)
        return Finished(stopped.value.code, *capsys.readouterr())

    return run


def clean_environment(**variables):
    """As a user has it: MLflow behaves differently where it sees pytest."""
    return {key: value for key, value in os.environ.items() if not key.startswith(("PYTEST", "MLFLOW"))} | variables


def execute(*words, cwd=None, **variables):
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, env=clean_environment(**variables), capture_output=True, encoding="utf-8"
    )
    return Finished(done.returncode, done.stdout, done.stderr)


@pytest.fixture(scope="session")
def after_run(tmp_path_factory):
    """A folder in which `workbench run` has run, from the built wheel. Its tests are the group "installed"."""
    site, folder = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("empty")
    assert execute(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", site, cwd=ROOT).status == 0
    zipfile.ZipFile(next(site.glob("*.whl"))).extractall(site)
    where = "import workbench.data.catalogue as c; print(c.DATASETS)"
    assert execute(sys.executable, "-c", where, cwd=folder, PYTHONPATH=str(site)).out.startswith(str(site))
    return folder, execute(sys.executable, "-m", "workbench", "run", "--json", cwd=folder, PYTHONPATH=str(site)).json


def curated(name):
    return pd.read_csv(DATASETS / f"{name}.csv")


def power_law_rows(seed=0, geometries=6, points=8, noise=0.02):
    """Nu = 0.2 Re^0.7 p_d^-0.3 with log-normal noise."""
    rng = np.random.default_rng(seed)
    p_d = np.repeat(np.geomspace(0.5, 3, geometries), points)
    Re = np.tile(np.geomspace(1e3, 3e4, points), geometries)
    Nu = 0.2 * Re**0.7 * p_d**-0.3 * np.exp(noise * rng.standard_normal(len(Re)))
    return pd.DataFrame({"Re": Re, "p_d": p_d, "Nu": Nu})


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium under Playwright. Open a context of your own in it, and close that afterwards."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        assert not os.environ.get("CI"), "CI must run the browser tests, and Chromium is not installed"
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(words, ready_url, **variables):
    """A server of our own on loopback, with its child processes, stopped afterwards."""
    with Path("server.log").open("w") as log:
        process = subprocess.Popen(
            list(map(str, words)), env=clean_environment(**variables), stdout=log, stderr=log, start_new_session=True
        )
    try:
        deadline = time.monotonic() + 120
        while True:
            assert process.poll() is None and time.monotonic() < deadline, Path("server.log").read_text()
            with suppress(OSError), urllib.request.urlopen(ready_url, timeout=2):
                break
            time.sleep(0.2)
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture(autouse=True, scope="session")
def one_thread():
    """The tests already fill the cores, and BLAS threads would only fight over them."""
    with threadpool_limits(1):
        yield
