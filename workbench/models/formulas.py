"""Fit a given formula, or a power law in a sample's inputs."""

from collections.abc import Container
from dataclasses import replace
from typing import Any

import numpy as np

from ..formula import Expr, column, parameter
from ..formula.derivatives import Differentiable
from ..physics import InputError, unknown
from ..schema.roles.formula_inputs import PUBLISHED
from .inference import entry, infer
from .sample import Fitted, Sample, formula_node
from .solver import Controls, solve

PRIOR = "prior"  # and that of the user's own prior
COLLINEAR = 5e-4  # the rounding of a table's fourth digit, beside the spread of its inputs


def check_controls(controls: Controls, names: list[str]) -> None:
    for flag, given in (("--start", controls.start), ("--fix", controls.fixed), ("--bounds", controls.bounds)):
        for name in given:
            if name not in names:
                raise InputError(f"{flag}: {unknown('parameter', name, names)}")
    for name, (low, high) in controls.bounds.items():
        if not low < high:
            raise InputError(f"--bounds {name}={low:g}:{high:g} must go from low to high.")
        value = {**controls.start, **controls.fixed}.get(name, low)
        if not low <= value <= high:
            raise InputError(f"{name} = {value:g} is outside its bounds, {low:g} to {high:g}.")


def fit_form(expr: Expr, sample: Sample, controls: Controls, prior: Expr | None = None) -> Fitted:
    """`prior` is what the name "published" stands for in the formula."""
    whole = expr.substitute("input", {PUBLISHED: prior}) if prior else expr
    solution = solve(whole, sample, controls)
    inference = infer(solution)
    parameters = inference.parameters | {name: entry(value, status="fixed") for name, value in controls.fixed.items()}
    return Fitted(
        node=formula_node(solution.expr),
        formula=expr.substitute("param", {**controls.fixed, **solution.values}),
        parameters={name: parameters[name] for name in expr.names("param")},
        constants=len(solution.theta),
        uses_prior=prior is not None,
        warnings=inference.warnings,
        details={"correlations": inference.correlations, "scatter": inference.scatter},
    )


def power_law(sample: Sample, fixed: Container[str] = ()) -> tuple[Expr, dict[str, tuple[float, float]]]:
    """The formula and its bounds. An input that reaches zero is shifted, and a negative one is exponential.

    An input that never varies is left out, unless its exponent is `fixed`.
    """
    names = [spec.name for spec in sample.inputs]
    expr: Any = parameter("C_0" if "C" in names else "C")
    bounds = {}
    for spec in sample.inputs:
        name, x = spec.name, column(spec.name)
        if spec.levels:
            for level in sample.contrasts(spec):
                expr = expr * np.exp(parameter(level) * column(level))
        elif not sample.varies(name) and name not in fixed:
            continue
        elif spec.offset is None:
            expr = expr * np.exp(parameter(name) * x)
        elif sample.columns[name].min() == 0 and len(np.unique(sample.columns[name])) > 2:
            expr = expr * (x + parameter(f"{name}_0")) ** parameter(name)
            bounds[f"{name}_0"] = (spec.offset * 1e-6, spec.high)
        else:
            expr = expr * (x + spec.offset if spec.offset else x) ** parameter(name)
    return expr, bounds


def fit_power(sample: Sample, controls: Controls) -> Fitted:
    expr, bounds = power_law(sample, controls.fixed)
    names = expr.names("param")
    fixed = {name: value for name, value in controls.fixed.items() if name in names}
    controls = replace(controls, fixed=fixed, bounds={**bounds, **controls.bounds})
    if sample.y.min() > 0:
        start, is_collinear = _log_linear_start(
            expr, sample, {**{name: high / 100 for name, (_, high) in bounds.items()}, **fixed}
        )
        controls = replace(controls, start={**start, **controls.start}, search=False)
        if is_collinear and sample.loss == "log" and not (controls.bounds or controls.robust):
            controls = replace(controls, steps=0)  # a descent would chase rounding errors to huge exponents
    fitted = fit_form(expr, sample, controls)
    for spec in sample.inputs:
        if not spec.levels and spec.name not in names and spec.default is None:
            fitted.parameters[spec.name] = entry(0.0, status="not determined")
            fitted.warnings.append(f"{spec.name} is constant in the data, so its exponent cannot be determined.")
    return fitted


def logarithmic_design(
    expr: Expr, sample: Sample, held: dict[str, float]
) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
    """A power law as a linear model: its free exponents, their columns, the goal, and each column's natural scale."""
    factor, *exponents = expr.names("param")
    exponents = [name for name in exponents if name not in held]
    function = Differentiable(expr.substitute("param", {**held, factor: 1.0}), exponents, sample.columns, len(sample))
    origin = np.zeros(len(exponents))
    known = function.value(origin)
    linear = {spec.name: spec.scale for spec in sample.inputs if spec.offset is None}
    scales = np.array([linear.get(name, 1.0) for name in exponents])
    return exponents, function.jacobian(origin) / known[:, None], np.log(sample.y / known), scales


def _log_linear_start(expr: Expr, sample: Sample, held: dict[str, float]) -> tuple[dict[str, float], bool]:
    """The least-squares exponents. Where inputs are collinear, the smallest that fit, and True."""
    exponents, logs, goal, scales = logarithmic_design(expr, sample, held)
    centre, level = (np.average(values, axis=0, weights=sample.weights) for values in (logs, goal))
    roots = np.sqrt(sample.weights)
    design = (logs - centre) * roots[:, None] / scales
    slopes, _, rank, _ = np.linalg.lstsq(design, (goal - level) * roots, rcond=COLLINEAR)
    slopes = slopes / scales
    factor = {expr.names("param")[0]: float(np.exp(np.clip(level - centre @ slopes, -600, 600)))}
    return {**held, **factor, **dict(zip(exponents, slopes.tolist(), strict=True))}, rank < len(exponents)
