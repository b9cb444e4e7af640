"""The NIST nonlinear regression problems, beside lmfit.

python experiments/benchmarks/nist.py FOLDER     the folder holds NIST's .dat files
"""

import re
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import lmfit
import numpy as np

import workbench
from workbench.formula import column, parse
from workbench.runtime.program import run


class Problem(NamedTuple):
    name: str
    form: str
    data: dict[str, np.ndarray]
    starts: list[dict[str, float]]
    certified: dict[str, float]
    deviations: dict[str, float]
    squares: float


def read_problem(path: Path) -> Problem:
    text = path.read_text()
    model = re.search(r"^\s*(y|log\[y\])\s+=(.*?)\+\s+e\s*$", text[text.index("Model:") :], re.S | re.M)
    squares = re.search(r"Residual Sum of Squares:\s+(\S+)", text)
    assert model and squares
    rows = {name: [*map(float, rest.split())] for name, rest in re.findall(r"^\s+(b\d+) += +(.*\d)\s*$", text, re.M)}
    header, *lines = text[text.rindex("Data:") + len("Data:") :].strip().splitlines()
    data = dict(zip(header.split(), np.loadtxt(lines).T, strict=True))
    if model[1] != "y":
        data["y"] = np.log(data["y"])
    first, second, certified, deviations = ({name: row[i] for name, row in rows.items()} for i in range(4))
    return Problem(
        path.stem, " ".join(model[2].split()), data, [first, second], certified, deviations, float(squares[1])
    )


def digits(found: Mapping[str, Any], certified: Mapping[str, float]) -> float:
    errors = [abs((np.nan if found[name] is None else found[name]) / value - 1) for name, value in certified.items()]
    return float(-np.log10(np.max(errors) + 1e-16)) if np.isfinite(errors).all() else 0.0


def residuals(problem: Problem) -> Callable[[Mapping[str, Any]], np.ndarray]:
    expr = parse(problem.form)
    program = expr.substitute("param", {name: column(name) for name in expr.names("param")}).program()
    return lambda values: run(program, {**problem.data, **values}) - problem.data["y"]


def with_workbench(problem: Problem, start: Mapping[str, float]) -> tuple[dict[str, Any], dict[str, Any]]:
    result = workbench.fit(problem.data, target="y", form=problem.form, start=start, loss="absolute", cv="none")
    found = result.parameters
    return {name: found[name]["value"] for name in found}, {name: found[name]["stderr"] for name in found}


def with_lmfit(problem: Problem, start: Mapping[str, float]) -> tuple[dict[str, Any], dict[str, Any]]:
    """lmfit's defaults. It cannot go without a start, so there every parameter starts at 1."""
    function = residuals(problem)
    parameters = lmfit.create_params(**{name: start.get(name, 1.0) for name in problem.certified})
    try:
        found = lmfit.minimize(lambda values: function(values.valuesdict()), parameters).params
    except ValueError:  # it stops when the model overflows
        found = parameters
    return {name: found[name].value for name in found}, {name: found[name].stderr for name in found}


def main(folder: Path) -> None:
    problems = [read_problem(path) for path in sorted(folder.glob("*.dat"))]
    print(
        "| Fitter | Parameters to 4 digits | Deviations to 2 digits | Solved with no start | Seconds |\n"
        + "|---" * 5
        + "|"
    )
    for name, fitter in (("workbench", with_workbench), ("lmfit", with_lmfit)):
        began, missed = time.perf_counter(), {"parameters": [], "deviations": [], "no start": []}
        for problem in problems:
            found = [fitter(problem, start) for start in problem.starts]
            if min(digits(values, problem.certified) for values, _ in found) < 4:
                missed["parameters"].append(problem.name)
            if min(digits(errors, problem.deviations) for _, errors in found) < 2:
                missed["deviations"].append(problem.name)
            # Terms can swap places with no start, so the sum of squares is what is compared.
            squares = np.sum(residuals(problem)(fitter(problem, {})[0]) ** 2)
            if not squares <= problem.squares * (1 + 1e-4) + 1e-20:
                missed["no start"].append(problem.name)
        counts = " | ".join(f"{len(problems) - len(names)} of {len(problems)}" for names in missed.values())
        print(f"| {name} | {counts} | {time.perf_counter() - began:.1f} |")
        print(f"{name} missed {missed}", file=sys.stderr)


if __name__ == "__main__":
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        main(Path(sys.argv[1]))
