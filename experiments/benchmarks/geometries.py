"""Leave each geometry out of the whole `fit`, beside what an engineer would otherwise try.

python experiments/benchmarks/geometries.py FOLDER     the folder holds nikuradse.csv
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import optuna
import pandas as pd
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from xgboost import XGBRegressor

import workbench
from workbench.data.catalogue import DATASETS

FAMILY = "The family's correlation"


class Case(NamedTuple):
    title: str
    data: pd.DataFrame
    target: str
    inputs: list[str]
    group: str
    options: dict[str, Any]


def cases(folder: Path) -> Iterator[Case]:
    def curated(name: str) -> pd.DataFrame:
        return pd.read_csv(DATASETS / f"{name}.csv")

    pipes, coil, wire = pd.read_csv(folder / "nikuradse.csv"), ["Re", "p_d", "e_d"], {"family": "wire-coil"}
    yield Case("Rough pipes, `--family pipe`", pipes, "f_darcy", ["Re", "ks_d"], "pipe", {"family": "pipe"})
    yield Case("Rough pipes, no family", pipes, "f_darcy", ["Re", "ks_d"], "pipe", {})
    yield Case("Wire coils, friction", curated("wire-coil-friction"), "f_darcy", coil, "coil", wire)
    yield Case("Wire coils, Nu", curated("wire-coil-nusselt"), "Nu", coil, "coil", wire | {"uncertainty": "u_Nu"})
    # Flow, length and bore are the same in all 13, so an error in f_darcy is the same error in dp.
    helical = curated("helical-coils").dropna(subset="curvature")
    yield Case(
        "Helical coils, Δp", helical, "f_darcy", ["Re", "curvature", "gamma"], "case", {"family": "helical-coil"}
    )
    yield Case(
        "Corrugated risers, friction",
        curated("corrugated-risers"),
        "f_darcy",
        ["e", "p", "profile"],
        "configuration",
        {},
    )


def tuned_xgboost(x: pd.DataFrame, y: pd.Series, groups: pd.Series) -> XGBRegressor:
    def error(trial: optuna.Trial) -> float:
        model = XGBRegressor(
            n_estimators=trial.suggest_int("n_estimators", 30, 400, log=True),
            max_depth=trial.suggest_int("max_depth", 1, 6),
            learning_rate=trial.suggest_float("learning_rate", 0.02, 0.3, log=True),
            subsample=trial.suggest_float("subsample", 0.6, 1.0),
            n_jobs=1,
        )
        return -cross_val_score(model, x, y, groups=groups, cv=GroupKFold(3), scoring="neg_mean_absolute_error").mean()

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    study.optimize(error, n_trials=20)
    return XGBRegressor(**study.best_params, n_jobs=1)


def gaussian_process(x: pd.DataFrame, y: pd.Series, groups: pd.Series) -> Any:
    kernel = ConstantKernel() * Matern(np.ones(x.shape[1]), nu=2.5) + WhiteKernel(0.01)
    return make_pipeline(StandardScaler(), GaussianProcessRegressor(kernel, normalize_y=True))


PEERS: dict[str, Callable[..., Any]] = {
    "Power law": lambda x, y, groups: LinearRegression(),
    "XGBoost": lambda x, y, groups: XGBRegressor(n_jobs=1),
    "Tuned XGBoost": tuned_xgboost,
    "Gaussian process": gaussian_process,
}


def score(case: Case) -> list[str]:
    data, target, y = case.data, case.target, case.data[case.target]
    logs = pd.get_dummies(data[case.inputs].apply(lambda c: np.log(c) if c.dtype.kind in "fi" else c), dtype=float)
    found = pd.DataFrame(np.nan, data.index, ["fit", "low", "high", FAMILY, *PEERS])
    seconds = []
    for name in data[case.group].unique():
        out = data[case.group] == name
        options = {"inputs": case.inputs, "group": case.group, **case.options}
        began = time.process_time()
        result = workbench.fit(data[~out], target, **options)
        seconds.append(time.process_time() - began)
        answer = workbench.predict(result, data.loc[out, case.inputs])
        found.loc[out, ["fit", "low", "high"]] = answer[[target, f"{target}_low", f"{target}_high"]].to_numpy()
        if "published" in result.outcomes:
            found.loc[out, FAMILY] = workbench.predict(result.candidate("published"), data.loc[out, case.inputs])[
                target
            ]
        for peer, build in PEERS.items():
            model = build(logs[~out], np.log(y[~out]), data.loc[~out, case.group]).fit(logs[~out], np.log(y[~out]))
            found.loc[out, peer] = np.exp(model.predict(logs[out]).astype(float))
    errors = 100 * (found.div(y, axis=0) - 1).abs().mean()
    return [
        *("–" if np.isnan(errors[name]) else f"{errors[name]:.2f}" for name in ("fit", FAMILY, *PEERS)),
        f"{y.between(found['low'], found['high']).mean():.0%}",
        f"{((found['high'] - found['low']) / 2 / found['fit']).mean():.1%}",
        f"{np.mean(seconds):.0f}",
    ]


def main(folder: Path) -> None:
    headers = ["Data", "`fit`", FAMILY, *PEERS, "Coverage", "Half-width", "CPU seconds a fit"]
    print(f"| {' | '.join(headers)} |\n|{'---|' * len(headers)}")
    for case in cases(folder):
        print(f"| {case.title} | {' | '.join(score(case))} |", flush=True)


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    with warnings.catch_warnings(action="ignore"):
        main(Path(sys.argv[1]))
