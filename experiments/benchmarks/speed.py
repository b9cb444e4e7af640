"""Speed beside a peer, or beside a budget, in one run.

python experiments/benchmarks/speed.py [FOLDER]     with a folder that holds nikuradse.csv, whole fits too
"""

import compileall
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from io import BytesIO
from pathlib import Path

import fluids.vectorized
import numpy as np
import psutil
import xgboost
from threadpoolctl import threadpool_limits

import workbench
from workbench.export.wheel import build_wheel
from workbench.models.boosting import export_trees
from workbench.physics.helical_coil import white
from workbench.runtime.trees import Forest


def best_of(function: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return min(times)


def report(task: str, ours: float, peer: str = "", theirs: float | None = None) -> None:
    def text(seconds: float) -> str:
        return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1000 * seconds:.3g} ms"

    print(f"| {task} | {text(ours)} | {f'{peer}: {text(theirs)}' if theirs else peer} |", flush=True)


def friction() -> None:
    rng = np.random.default_rng(0)
    Re, curvature = rng.uniform(200, 5000, 10**6), rng.uniform(0.005, 0.06, 10**6)
    peer = best_of(lambda: fluids.vectorized.helical_laminar_fd_White(Re, curvature, 1.0), 3)
    report("Helical friction, a million points", best_of(lambda: white(Re, curvature)), "`fluids.vectorized`", peer)


def trees() -> None:
    rng = np.random.default_rng(0)
    x = rng.random((200_000, 5))
    y = np.sin(6 * x[:2000, 0]) * x[:2000, 1] + x[:2000, 2] ** 2 + 0.05 * rng.standard_normal(2000)
    for depth in (3, 5):
        booster = xgboost.train({"max_depth": depth, "eta": 0.1, "nthread": 1}, xgboost.DMatrix(x[:2000], y), 200)
        forest = Forest(export_trees(booster))
        for label, rows, repeats in (("200,000 rows", x, 3), ("one row", x[:1], 300)):
            ours, theirs = (best_of(partial(model, rows), repeats) for model in (forest, booster.inplace_predict))
            report(f"200 trees of depth {depth}, {label}", ours, "XGBoost on one thread", theirs)


def python(folder: Path, *words: object) -> None:
    subprocess.run([sys.executable, *map(str, words)], cwd=folder, check=True, capture_output=True)


def starting(folder: Path) -> None:
    zipfile.ZipFile(BytesIO(build_wheel([workbench.load("wire-coil-friction")])[1])).extractall(folder)
    compileall.compile_dir(folder, quiet=1)  # as pip does
    ours, theirs = (best_of(partial(python, folder, "-c", f"import {name}"), 15) for name in ("tubepredict", "numpy"))
    report("`import tubepredict`", ours, "`import numpy`", theirs)
    command = partial(python, folder, "-m", "workbench")
    report("`workbench --help`", best_of(partial(command, "--help")))
    report(
        "`workbench predict`, one point",
        best_of(partial(command, "predict", "wire-coil", "Re=940", "p_d=1.2", "e_d=0.09")),
    )
    command("synth", "corrugated", "--rows", 2000, "--curves", 20, "--output", "rows.csv")
    power = "fit", "rows.csv", "--target", "Nu", "--inputs", "Re,p_d,e_d,Pr", "--models", "power", "--no-track"
    report("A power law on 2,000 rows, with its report", best_of(partial(command, *power), 3))


def watched(folder: Path, task: str, *words: object) -> None:
    """Run a command, and report its time and the peak memory of all its processes together."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "workbench", *map(str, words)],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(part.memory_info().rss for part in (process, *process.children(recursive=True))))
        time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"{task} failed.")
    report(task, time.perf_counter() - began, f"{peak / 1e9:.2f} GB")


def whole_fits(folder: Path, data: Path) -> None:
    watched(folder, "`workbench run`", "run")
    pipes = "fit", data.resolve() / "nikuradse.csv", "--target", "f_darcy", "--group", "pipe"
    watched(folder, "Default `fit`, rough pipes, `--family pipe`", *pipes, "--family", "pipe")
    watched(folder, "Default `fit`, rough pipes, no family", *pipes)
    for rows in (10_000, 100_000):
        python(folder, "-m", "workbench", "synth", "wire-coil", "--rows", rows, "--curves", 50, "--output", "big.csv")
        watched(
            folder,
            f"Default `fit`, {rows:,} synthetic rows",
            "fit",
            "big.csv",
            "--target",
            "f_darcy",
            "--family",
            "wire-coil",
        )


if __name__ == "__main__":
    print("| Task | Workbench | Peer, or peak memory |\n|---|---|---|")
    with threadpool_limits(1):
        friction()
        trees()
    with tempfile.TemporaryDirectory() as scratch:
        starting(Path(scratch))
        if len(sys.argv) > 1:
            whole_fits(Path(scratch), Path(sys.argv[1]))
