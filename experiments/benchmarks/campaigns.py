"""Small campaigns: fit four or six geometries of a task, and predict all its others, beside another checkout.

python experiments/benchmarks/campaigns.py FOLDER [CHECKOUT] [--seed N]     the folder is that of surfaces.py
"""

import argparse
import io
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import gmean
from surfaces import Task, tasks

import workbench

SIZES, DRAWS, FEWEST_GEOMETRIES = (4, 6), 3, 10
MISS_PRICE = 20  # in the interval score of a 90% interval: 2 / (1 - 0.9)


def campaigns(folder: Path, seed: int) -> Iterator[tuple[Task, pd.DataFrame, pd.DataFrame]]:
    """The fitted rows and the predicted ones, from each task that has curves of ten geometries or more."""
    rng = np.random.default_rng(seed)
    for task in tasks(folder):
        rows, names = task.rows, task.rows[task.group].unique()
        if not FEWEST_GEOMETRIES <= len(names) < len(rows) / 2:
            continue
        for size in np.repeat(SIZES, DRAWS):
            is_fitted = rows[task.group].isin(rng.choice(names, size, replace=False))
            fitted, others = rows[is_fitted], rows[~is_fitted]
            for kind in rows[task.inputs].select_dtypes(exclude="number"):  # no model knows a layout it never saw
                others = others[others[kind].isin(fitted[kind])]
            yield task, fitted, others


def score(task: Task, fitted: pd.DataFrame, others: pd.DataFrame) -> dict[str, float]:
    target, y = task.target, others[task.target]
    began = time.process_time()
    result = workbench.fit(fitted, target, inputs=task.inputs, group=task.group)
    seconds = time.process_time() - began

    def error(candidate: str) -> float:
        return 100 * (workbench.predict(result.candidate(candidate), others[task.inputs])[target] / y - 1).abs().mean()

    answer = workbench.predict(result, others[task.inputs])
    low, high = np.log(answer[f"{target}_low"] / y), np.log(answer[f"{target}_high"] / y)
    outside = np.maximum(low, 0) + np.maximum(-high, 0)
    return {
        "error": error(result.best),
        "blend": error("blend"),
        "correlation": error(result.short_formula.name),
        "power": error("power"),
        "interval score": (high - low + MISS_PRICE * outside).mean(),
        "coverage": (outside == 0).mean(),
        "suspects": float(bool(result.outliers)),
        "seconds": seconds,
    }


def summary(scores: pd.DataFrame) -> dict[str, float]:
    return {
        "Mean error, %": gmean(scores["error"]),
        "Its blend alone, %": gmean(scores["blend"]),
        "Worst campaign, over its blend": (scores["error"] / scores["blend"]).max(),
        "The correlation for publishing, %": gmean(scores["correlation"]),
        "A least-squares power law, %": gmean(scores["power"]),
        "Interval score": gmean(scores["interval score"]),
        "Coverage, %": 100 * scores["coverage"].mean(),
        "Campaigns that cover under 70%, %": 100 * (scores["coverage"] < 0.7).mean(),
        "Campaigns with a suspected outlier, %": 100 * scores["suspects"].mean(),
        "CPU seconds a fit": scores["seconds"].mean(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("checkout", type=Path, nargs="?")
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--csv", action="store_true", help="print each campaign's scores")
    given = parser.parse_args()
    scores = pd.DataFrame([score(*campaign) for campaign in campaigns(given.folder, given.seed)])
    if given.csv:
        print(scores.to_csv(index=False))
        return
    table = pd.DataFrame({"This checkout": summary(scores)})
    if given.checkout:
        command = [sys.executable, __file__, str(given.folder), "--seed", str(given.seed), "--csv"]
        printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(given.checkout)}, text=True)
        table["The other"] = summary(pd.read_csv(io.StringIO(printed)))
        table["Ratio"] = table["This checkout"] / table["The other"]
    print(f"{len(scores)} campaigns, seed {given.seed}\n{table.round(3)}")


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
