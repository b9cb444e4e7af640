"""Thirteen tasks on surfaces that have no family, beside four plain learners. Each fold is left out of the whole `fit`.

python experiments/benchmarks/surfaces.py FOLDER     the folder holds strip_fins.csv and the other eight tables
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import gmean
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from xgboost import XGBRegressor

import workbench

FOLDS = 4
TARGETS = {
    "strip_fins": ("f_fanning", "j"),
    "plain_fins": ("f_fanning", "j"),
    "louvered_fins": ("f_fanning", "j"),
    "tube_banks": ("f_fanning", "j"),
    "wire_wraps": ("C_f",),
    "ribs_f": ("f",),
    "ribs_nu": ("Nu",),
    "angled_ribs": ("St",),
    "jets": ("Nu_Nu1",),
}
RESULTS = {target for targets in TARGETS.values() for target in targets}
FITS = ("Predictor", "Correlation")  # of one default fit


class Task(NamedTuple):
    title: str
    rows: pd.DataFrame
    target: str
    inputs: list[str]
    group: str

    def folds(self) -> Iterator[pd.Series]:
        """Geometries are dealt to the folds in the file's order."""
        numbers = pd.Series(pd.factorize(self.rows[self.group])[0], self.rows.index)
        for fold in range(FOLDS):
            yield numbers % FOLDS == fold


def tasks(folder: Path) -> Iterator[Task]:
    for name, targets in TARGETS.items():
        table = pd.read_csv(folder / f"{name}.csv", converters={0: str})
        group, *others = table.columns
        inputs = [column for column in others if column not in RESULTS]
        for target in targets:
            rows = table[[group, *inputs, target]].dropna()
            yield Task(f"{name}, {target}", rows, target, inputs, group)


def gaussian_process(inputs: int) -> Any:
    kernel = ConstantKernel() * Matern(np.ones(inputs), nu=2.5) + WhiteKernel()
    return make_pipeline(StandardScaler(), GaussianProcessRegressor(kernel, normalize_y=True))


PEERS: dict[str, Callable[[int], Any]] = {
    "Power law": lambda inputs: LinearRegression(),
    "XGBoost": lambda inputs: XGBRegressor(n_jobs=1),
    "Extra trees": lambda inputs: ExtraTreesRegressor(random_state=0),
    "Gaussian process": gaussian_process,
}


def in_logarithms(inputs: pd.DataFrame) -> pd.DataFrame:
    logs = inputs.select_dtypes("number").apply(np.log)
    return pd.get_dummies(inputs.assign(**logs), drop_first=True, dtype=float)


def score(task: Task) -> pd.Series:
    """Each model's mean error in percent, and the default fit's coverage and seconds."""
    rows, target, y = task.rows, task.target, task.rows[task.target]
    logs = in_logarithms(rows[task.inputs])
    predicted = pd.DataFrame(np.nan, rows.index, [*FITS, *PEERS])
    covered, seconds = 0, 0.0
    for out in task.folds():
        began = time.process_time()
        result = workbench.fit(rows[~out], target, inputs=task.inputs, group=task.group)
        seconds += (time.process_time() - began) / FOLDS
        asked = rows.loc[out, task.inputs]
        answer = workbench.predict(result, asked)
        covered += y[out].between(answer[f"{target}_low"], answer[f"{target}_high"]).sum()
        predicted.loc[out, "Predictor"] = answer[target]
        predicted.loc[out, "Correlation"] = workbench.predict(result.candidate(result.short_formula.name), asked)[
            target
        ]
        for label, build in PEERS.items():
            model = build(logs.shape[1]).fit(logs[~out], np.log(y[~out]))
            predicted.loc[out, label] = np.exp(model.predict(logs[out]).astype(float))
    errors = 100 * (predicted.div(y, axis=0) - 1).abs().mean()
    return pd.concat([errors, pd.Series({"Coverage, %": 100 * covered / len(rows), "CPU seconds a fit": seconds})])


def main(folder: Path) -> None:
    scores = []
    for task in tasks(folder):
        scores.append(row := score(task))
        if len(scores) == 1:
            print(f"| Task | {' | '.join(row.index)} |\n|{'---|' * (len(row) + 1)}")
        print(f"| {task.title} | {' | '.join(f'{value:.1f}' for value in row)} |", flush=True)
    table = pd.DataFrame(scores)
    print("\n| | Over the best peer | Over a power law | On the worst task |\n|---|---|---|---|")
    for label in FITS:
        over_best, over_power = table[label] / table[list(PEERS)].min(axis=1), table[label] / table["Power law"]
        print(f"| {label} | {gmean(over_best):.3f} | {gmean(over_power):.3f} | {over_power.max():.2f} |")
    print(f"\nMean coverage: {table['Coverage, %'].mean():.1f}%")


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main(Path(sys.argv[1]))
