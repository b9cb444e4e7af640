"""The wall time and peak memory of whole commands, beside those of another checkout in the same run.

python experiments/benchmarks/commands.py FOLDER CHECKOUT     the folder holds strip_fins.csv and nikuradse.csv
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

import workbench

HERE = Path(__file__).resolve().parents[2]
CAMPAIGN = HERE / "tests" / "rigs" / "tape-campaign.csv"
SHORT_REPEATS = 9


class Cost(NamedTuple):
    seconds: float
    gigabytes: float  # of all its processes together


def cost(checkout: Path, words: list[object]) -> Cost:
    """Of one command, in an empty folder."""
    command, peak = [sys.executable, "-m", "workbench", *map(str, words)], 0
    variables = os.environ | {"PYTHONPATH": str(checkout)}
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        process = psutil.Popen(command, cwd=folder, env=variables, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            is_long = time.perf_counter() - began > 1  # watching would slow a short command down
            if is_long:
                with suppress(psutil.Error):
                    parts = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(part.memory_info().rss for part in parts))
            time.sleep(0.1 if is_long else 0.002)
        seconds = time.perf_counter() - began
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed in {checkout}.")
    return Cost(seconds, peak / 1e9)


def compare(task: str, words: list[object], other: Path, repeats: int = 1) -> None:
    runs = [(cost(HERE, words), cost(other, words)) for _ in range(repeats)]
    ours, theirs = (min(costs) for costs in zip(*runs, strict=True))
    memory = f"{ours.gigabytes:.2f} | {theirs.gigabytes:.2f}" if repeats == 1 else " | "
    ratio = ours.seconds / theirs.seconds
    print(f"| {task} | {ours.seconds:.3g} | {theirs.seconds:.3g} | {ratio:.2f} | {memory} |", flush=True)


def alone(task: str, words: list[object]) -> None:
    """For a command that the other checkout may lack."""
    print(f"| {task} | {min(cost(HERE, words).seconds for _ in range(3)):.3g} | | | | |", flush=True)


def main(data: Path, other: Path) -> None:
    for checkout in (HERE, other):
        compileall.compile_dir(checkout / "workbench", quiet=1)  # as pip does
    print("| Command | Seconds | In the other | Ratio | Peak GB | In the other |\n|---|---|---|---|---|---|")
    compare("`--help`", ["--help"], other, SHORT_REPEATS)
    compare("`predict`, one point", ["predict", "wire-coil", "Re=940", "p_d=1.2", "e_d=0.09"], other, SHORT_REPEATS)
    compare("`reduce`, 80 rows", ["reduce", CAMPAIGN], other, 3)
    compare("`rate harp-collector`", ["rate", "harp-collector"], other, 3)
    alone("`rank`, all families", ["rank", "--re", "5000:30000", "--pr", 6])
    alone("`rank`, from a flow", ["rank", "--flow", "5:50kg/h", "--diameter", "7mm", "--temperature", "15:40C"])
    alone("`campaign`, 80 rows of ten tubes", ["campaign", CAMPAIGN])
    fins = ["fit", data / "strip_fins.csv", "--target", "j", "--inputs", "Re,s_h,t_l,t_s", "--group", "surface"]
    compare("Default `fit`, j of strip fins", fins, other)
    compare("`run`", ["run"], other)
    pipes = ["fit", data / "nikuradse.csv", "--target", "f_darcy", "--group", "pipe", "--family", "pipe"]
    compare("Default `fit`, rough pipes, `--family pipe`", pipes, other)
    with tempfile.TemporaryDirectory() as folder:
        rows = Path(folder) / "rows.csv"
        workbench.synth("wire-coil", rows=100_000, curves=50).to_csv(rows, index=False)
        large = ["fit", rows, "--target", "f_darcy", "--family", "wire-coil"]
        compare("Default `fit`, 100,000 synthetic rows", large, other)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
