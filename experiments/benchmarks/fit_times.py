"""The time of two default fits, with the libraries already loaded. Run it with PYTHONPATH=CHECKOUT for a peer.

python experiments/benchmarks/fit_times.py strip_fins.csv
"""

import sys
import time

import numpy as np
import pandas as pd

import workbench

BOUNDS = {
    "Re": (3e3, 5e4),
    "e_d": (0.01, 0.06),
    "p_d": (0.2, 1.5),
    "helix_angle": (20, 90),
    "t_d": (0.01, 0.05),
    "w_d": (0.1, 0.4),
}


def designs(count: int) -> pd.DataFrame:
    """Synthetic geometries with one row each, in six inputs."""
    rng = np.random.default_rng(0)
    x = pd.DataFrame({name: np.exp(rng.uniform(*np.log(bounds), count)) for name, bounds in BOUNDS.items()})
    Nu = x.eval("0.1 * Re**0.75 * e_d**0.2 * p_d**-0.2 * t_d**0.05 * (1 + 2 * w_d * e_d / 0.03)**0.3")
    return x.assign(Nu=Nu * (1 + 0.3 * np.sin(3 * np.log(x["helix_angle"]))) * np.exp(rng.normal(0, 0.05, count)))


if __name__ == "__main__":
    workbench.fit(designs(10), "Nu", models="blend,xgboost", trials=0, cv="none")
    fins = pd.read_csv(sys.argv[1]).dropna(subset="j").drop(columns="f_fanning")
    print("| Table | Seconds | CPU seconds |\n|---|---|---|")
    for title, rows, target in (("77 geometries, one row each", designs(77), "Nu"), ("Strip fins, j", fins, "j")):
        wall, cpu = time.perf_counter(), time.process_time()
        workbench.fit(rows, target)
        print(f"| {title} | {time.perf_counter() - wall:.1f} | {time.process_time() - cpu:.1f} |")
