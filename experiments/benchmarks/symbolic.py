"""Recover known laws from noisy rows and extrapolate them, beside plain Operon.

    python experiments/benchmarks/symbolic.py LAWS.json [SEEDS]

The file maps each law's name to its "formula" and to a "box" with each input's bounds.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from workbench.formula import column, parse, to_text
from workbench.models.sample import plain_sample
from workbench.models.symbolic import fit_symbolic
from workbench.runtime.program import run

ROWS, NOISE, PUSH = 200, 0.02, 0.3
Columns = dict[str, np.ndarray]


def draw(law: dict, seed: int) -> tuple[Columns, np.ndarray, Columns, np.ndarray]:
    """Noisy rows in the box, and exact ones beyond it."""
    rng = np.random.default_rng(seed)
    program = parse(law["formula"]).substitute("param", {name: column(name) for name in law["box"]}).program()
    inside, wider = rng.random((len(law["box"]), ROWS)), rng.uniform(0, 1 + PUSH, (len(law["box"]), 4000))
    train, test = (
        {
            name: low * (high / low) ** share
            for (name, (low, high)), share in zip(law["box"].items(), shares, strict=True)
        }
        for shares in (inside, wider[:, (wider > 1).any(axis=0)])
    )
    return train, run(program, train) * np.exp(NOISE * rng.standard_normal(ROWS)), test, run(program, test)


def with_workbench(x: Columns, y: np.ndarray, seed: int) -> Callable[[Columns], np.ndarray]:
    fitted = fit_symbolic(plain_sample(x, y), seed)
    print("   ", to_text(fitted.formula), file=sys.stderr)
    return lambda columns: run(fitted.node["program"], columns)


def with_operon(x: Columns, y: np.ndarray, seed: int) -> Callable[[Columns], np.ndarray]:
    from pyoperon.sklearn import SymbolicRegressor

    search = SymbolicRegressor(
        allowed_symbols="add,sub,mul,div,exp,log,constant,variable",
        objectives=["r2", "length"],
        optimizer_iterations=10,
        max_evaluations=1_000_000,
        max_length=25,
        uncertainty=[NOISE],
        n_threads=1,
        random_state=seed,
    )
    search.fit(np.log(np.array(list(x.values())).T), np.log(y))
    return lambda columns: np.exp(search.predict(np.log(np.array(list(columns.values())).T)))


def main(path: Path, seeds: int, searches: tuple = (with_workbench, with_operon)) -> None:
    laws = json.loads(path.read_text())
    errors, seconds = np.zeros((2, len(laws), len(searches), seeds))
    print("| Law | workbench: median % | worst % | seconds | Operon: median % | worst % | seconds |\n|" + "---|" * 7)
    for i, (name, law) in enumerate(laws.items()):
        for seed in range(seeds):
            x, y, beyond, exact = draw(law, seed)
            for j, search in enumerate(searches):
                began = time.perf_counter()
                predict = search(x, y, seed)
                seconds[i, j, seed] = time.perf_counter() - began
                errors[i, j, seed] = np.nan_to_num(100 * np.mean(np.abs(predict(beyond) / exact - 1)), nan=np.inf)
        print(_row(name, errors[i], seconds[i]), flush=True)
    print(_row("all", *(np.concatenate(table, axis=1) for table in (errors, seconds))))


def _row(name: str, errors: np.ndarray, seconds: np.ndarray) -> str:
    cells = (f"{np.median(e):.2f} | {e.max():.2f} | {s.mean():.1f}" for e, s in zip(errors, seconds, strict=True))
    return f"| {name} | {' | '.join(cells)} |"


if __name__ == "__main__":
    with threadpool_limits(1), np.errstate(all="ignore"):
        main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 5)
