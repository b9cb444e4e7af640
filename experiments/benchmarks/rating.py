"""The CPU time of a rating, beside that of the same case in another checkout.

python experiments/benchmarks/rating.py FOLDER     with the other checkout
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parents[2]
REPEATS = 2
COIL = ("insert.model=wire-coil", "insert.p_d=1", "insert.e_d=0.08")
CASES = (
    ("wire-coil-riser",),
    ("tapered-coil",),
    ("harp-collector",),
    ("thermosyphon-riser",),
    ("domestic-thermosyphon",),
    ("domestic-thermosyphon", *COIL),
)
# The first rating imports the fluid library, so the least of several is the solver's own time.
SOLVER = """
import sys, time, workbench
times = []
for _ in range(4):
    began = time.process_time()
    workbench.rate(sys.argv[1], dict(word.split("=") for word in sys.argv[2:]))
    times.append(time.process_time() - began)
print(min(times))
"""


def python(checkout: Path, *words: str) -> tuple[str, float]:
    """What a process prints, and its CPU time."""
    variables = os.environ | {"PYTHONPATH": str(checkout), "OMP_NUM_THREADS": "1"}
    before = os.times()
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, *words], cwd=folder, env=variables, check=True, capture_output=True, text=True
        )
    after = os.times()
    return done.stdout, after.children_user + after.children_system - before.children_user - before.children_system


def measure(checkout: Path, case: tuple[str, ...]) -> tuple[float, float]:
    """Of the solver alone, and of the whole command with any figure."""
    solver = float(python(checkout, "-c", SOLVER, *case)[0])
    command = min(python(checkout, "-m", "workbench", "rate", *case)[1] for _ in range(REPEATS))
    return solver, command


def main(other: Path) -> None:
    print("| Case | Solver | Command |\n|---|---|---|")
    for case in CASES:
        (solver, command), (peer_solver, peer_command) = measure(HERE, case), measure(other.resolve(), case)
        print(
            f"| {' '.join(case[:2])} | {1000 * solver:.0f} ms ({solver / peer_solver:.2f} times) "
            f"| {command:.1f} s ({command / peer_command:.2f} times) |",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
