"""The Wilson plot: the tube's own film coefficient from UA alone, with no thermocouple on the wall.

While the outer stream's flow stays the same, so does its resistance R, and

    1/UA = 1/(h A) + R_wall + R        with        Nu = h d / k = C Re^n Pr^0.4

C, n and R are fitted in logarithms of UA. Each tube has its own C and n, and each setting of the outer flow its own R.
A row's Nu is then its measured 1/UA less the fitted R, so it keeps its scatter.
"""

from collections.abc import Collection
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from ..physics import InputError
from .readings import Log, Results, typical
from .run import Run
from .uncertainty import Contributions, Pooled, relative_uncertainty, through_a_fit
from .wall import wall_resistance

PRANDTL_EXPONENT = 0.4
OUTER_EXPONENT = 0.8  # of the outer flow, to allow for its drift within one setting
EXPONENTS = (0.2, 1.4)
NEW_SETTING, WIDEST_SETTING = 1.06, 1.25  # ratios of outer flows
NARROWEST_SWEEP = 1.5  # of the tube's Re
WORST_UNCERTAINTY, POOR_UNCERTAINTY = 0.25, 0.1  # of Nu
TURBULENT_FROM, LAMINAR_TO = 3000.0, 2300.0
STEADY_OUTSIDE = 10.0  # K
CANNOT_PART = "The Wilson plot cannot part the two films"


class WilsonLine(NamedTuple):
    """One tube's Nu = C Re^n Pr^0.4."""

    tube: str
    C: float
    n: float
    u_n: float  # 0 if it was fixed


class WilsonPlot(NamedTuple):
    lines: list[WilsonLine]
    outer_resistances: list[float]  # K/W, at each setting of the outer flow, from the lowest
    outer_flows: list[float]  # kg/s at those settings; NaN for steam or a bath
    scatter: float  # of UA about the fit, as a share
    includes_wall: bool  # the outer resistances do, where the sheet does not describe the wall
    # For each row that was fitted:
    tubes: np.ndarray  # its line's position in `lines`
    Re: np.ndarray
    residuals: np.ndarray  # ln UA as measured, less as fitted
    film: np.ndarray  # 1/(h A) as fitted, in K/W
    resistance: np.ndarray  # 1/UA, less the wall's if the sheet describes the wall


class Wilson(NamedTuple):
    plot: WilsonPlot
    results: Results
    contributions: dict[str, np.ndarray]  # to Nu


class Points(NamedTuple):
    """The rows to fit, and the model. Its parameters are each tube's ln C, each setting's R, and any exponents."""

    measured: np.ndarray  # 1/UA
    wall: np.ndarray
    per_Nu: np.ndarray  # h A for Nu = 1, times Pr^0.4
    log_Re: np.ndarray  # less its mean, which keeps C and n apart
    tubes: np.ndarray  # rows by tubes: 1 in the row's own
    outer: np.ndarray  # rows by settings: the row's R, for a typical 1/UA in its own setting
    exponent: float | None

    def exponents(self, parameters: np.ndarray) -> np.ndarray:
        count = self.tubes.shape[1]
        return parameters[-count:] if self.exponent is None else np.full(count, self.exponent)

    def resistances(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of the tube's film and of the outer one."""
        tubes, settings = self.tubes.shape[1], self.outer.shape[1]
        log_Nu = self.tubes @ parameters[:tubes] + self.tubes @ self.exponents(parameters) * self.log_Re
        return np.exp(-log_Nu) / self.per_Nu, self.outer @ parameters[tubes : tubes + settings]

    def residuals(self, parameters: np.ndarray) -> np.ndarray:
        """ln UA as fitted, less as measured."""
        inner, outer = self.resistances(parameters)
        return np.log(self.measured / np.maximum(inner + outer + self.wall, 1e-6 * self.measured))


def wilson_plot(
    run: Run,
    results: Results,
    contributions: Contributions,
    *,
    tubes: np.ndarray,
    exponent: float | None,
    shared: Collection[str],
    log: Log,
) -> Wilson:
    """`tubes` names each row's tube, and `shared` are the instruments whose error is the same in every row."""
    per_Nu = run.properties.conductivity * run.heated_area / run.diameter
    wall = wall_resistance(run)
    wall = np.zeros(run.x.rows) if wall is None else wall / run.heated_area
    has_meter = run.annulus is not None and run.supplied is not None
    outer_flow = run.annulus.mass_flow if run.annulus and has_meter else np.ones(run.x.rows)
    rows = np.isfinite(results["UA"] + results["Re"] + results["Pr"] + per_Nu + wall + outer_flow)
    names, tube_of = _numbered(tubes[rows])
    setting_of, flows = _settings(outer_flow[rows])
    Re, measured = results["Re"][rows], 1 / results["UA"][rows]
    _check_sweeps(Re, tube_of, setting_of, names, exponent, log)
    drift = (outer_flow[rows] / flows[setting_of]) ** -OUTER_EXPONENT
    points = Points(
        measured=measured,
        wall=wall[rows],
        per_Nu=(per_Nu * results["Pr"] ** PRANDTL_EXPONENT)[rows],
        log_Re=np.log(Re) - np.log(Re).mean(),
        tubes=np.eye(len(names))[tube_of],
        outer=np.eye(len(flows))[setting_of] * (typical(measured) * drift)[:, None],
        exponent=exponent,
    )
    fit = _fit(points)
    inner, outer = points.resistances(fit.x)
    film = measured - points.wall - outer
    errors = _errors(
        points, fit, film, {key: _of_rows(contributions.get(key, {}), rows) for key in ("UA", "Re")}, shared
    )
    _check_fit(points, fit.x, outer, errors, log)
    _check_outside(run, has_meter, log)

    Nu, in_all_rows = np.full(run.x.rows, np.nan), {}
    Nu[rows] = 1 / (film * per_Nu[rows])
    log.fault(Nu <= 0, "no Nu: this row's whole resistance is less than the fitted outer one")
    for name, change in errors.of_film.items():
        in_all_rows[name] = np.zeros(run.x.rows)
        in_all_rows[name][rows] = change
    for name, change in contributions.get("per_Nu", {}).items():  # the area and the conductivity turn h A into Nu
        in_all_rows[name] = in_all_rows.get(name, 0) - change

    n = points.exponents(fit.x)
    C = np.exp(fit.x[: len(names)] - n * np.log(Re).mean())
    plot = WilsonPlot(
        lines=[
            WilsonLine(str(name), *map(float, row)) for name, *row in zip(names, C, n, errors.of_exponents, strict=True)
        ],
        outer_resistances=(typical(measured) * fit.x[len(names) : len(names) + len(flows)]).tolist(),
        outer_flows=flows.tolist() if has_meter else [np.nan],
        scatter=errors.scatter,
        includes_wall=not points.wall.any(),
        tubes=tube_of,
        Re=Re,
        residuals=-fit.fun,
        film=inner,
        resistance=measured - points.wall,
    )
    _describe(plot, log)
    return Wilson(plot, {"h": Nu * run.properties.conductivity / run.diameter, "Nu": Nu}, in_all_rows)


def _of_rows(changes: dict[str, np.ndarray], rows: np.ndarray) -> dict[str, np.ndarray]:
    return {name: change[rows] for name, change in changes.items()}


def _numbered(labels: np.ndarray) -> tuple[list[str], np.ndarray]:
    names = list(dict.fromkeys(labels))
    return names, np.array([names.index(label) for label in labels], dtype=int)


def _settings(outer_flow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's setting of the outer flow, and each setting's flow."""
    if not len(outer_flow):
        raise InputError(f"{CANNOT_PART}: no row has both UA and Re.")
    ordered = np.sort(outer_flow)
    starts = ordered[np.r_[True, ordered[1:] / ordered[:-1] > NEW_SETTING]]
    setting_of = np.searchsorted(starts, outer_flow, side="right") - 1
    groups = [outer_flow[setting_of == setting] for setting in range(len(starts))]
    if any(flows.max() / flows.min() > WIDEST_SETTING for flows in groups):
        raise InputError(
            f"{CANNOT_PART}: the outer flow changes from row to row. Hold it while the tube's flow is swept."
        )
    return setting_of, np.array([np.median(flows) for flows in groups])


def _check_sweeps(
    Re: np.ndarray, tube_of: np.ndarray, setting_of: np.ndarray, names: list[str], exponent: float | None, log: Log
) -> None:
    sweeps = [
        Re[(tube_of == tube) & (setting_of == setting)] for tube, setting in set(zip(tube_of, setting_of, strict=True))
    ]
    widest = max(sweep.max() / sweep.min() for sweep in sweeps)
    if widest < NARROWEST_SWEEP:
        raise InputError(
            f"{CANNOT_PART}: at one outer flow, the tube's Re changes by a factor of only {widest:.2f}. Hold the outer "
            "flow and sweep the tube's over a factor of 2 or more. If it is the other stream that is in the tube, "
            "give tube_side=hot or tube_side=cold."
        )
    unknowns = len(names) * (2 if exponent is None else 1) + setting_of.max() + 1
    if len(Re) <= unknowns:
        fix = ", or fix the exponent of Re, as in --exponent 0.8" * (exponent is None)
        raise InputError(f"{CANNOT_PART}: {len(Re)} rows are too few for {unknowns} unknowns. Measure more flows{fix}.")
    if Re.min() < LAMINAR_TO and Re.max() > TURBULENT_FROM:
        log.warn(
            f"The Wilson plot spans Re {Re.min():.0f} to {Re.max():.0f}, and one power of Re seldom holds through "
            "transition. If the plot bends, leave the laminar rows out with --leave-out."
        )


def _fit(points: Points) -> Any:
    """Least squares, from a start at which the outer resistance is half of the smallest whole one."""
    least_squares = import_module("scipy.optimize").least_squares  # SciPy would double the time of any other reduction
    spare = points.measured - points.wall
    if (spare <= 0).any():
        raise InputError(
            f"{CANNOT_PART}: the wall alone would resist more than the whole tube does. Check k_wall and d_outer."
        )
    outer = np.array([np.min(spare[column > 0] / column[column > 0]) / 2 for column in points.outer.T])
    log_C = -np.log((spare - points.outer @ outer) * points.per_Nu) - (points.exponent or 0.8) * points.log_Re
    exponents = np.full(points.tubes.shape[1] if points.exponent is None else 0, 0.8)
    start = np.r_[log_C @ points.tubes / points.tubes.sum(axis=0), outer, exponents]
    return least_squares(points.residuals, start, jac="3-point", xtol=1e-12, ftol=1e-12, gtol=1e-12)


class Errors(NamedTuple):
    of_film: dict[str, np.ndarray]  # contributions to h A
    of_exponents: np.ndarray
    scatter: float


def _errors(points: Points, fit: Any, film: np.ndarray, changes: Contributions, shared: Collection[str]) -> Errors:
    """The instruments' errors carried through the fit. Scatter that they do not explain is added to them."""
    if np.linalg.matrix_rank(fit.jac, tol=1e-7) < len(fit.x):
        raise InputError(
            f"{CANNOT_PART}: some tube or outer flow has too few rows. Sweep each tube's flow, at an outer flow that "
            "stays the same."
        )
    tubes, settings = points.tubes.shape[1], points.outer.shape[1]
    inverse = np.linalg.pinv(fit.jac)
    # A flow's error moves Re as well as UA, so the point slides partly along the line.
    along = points.resistances(fit.x)[0] / points.measured * (points.tubes @ points.exponents(fit.x))
    of_UA = changes["UA"]
    off_line = {name: change - along * changes["Re"].get(name, 0) for name, change in of_UA.items()}
    freedom = len(film) - len(fit.x)
    scatter = float(np.sqrt(2 * fit.cost / freedom))
    stated = sum((change**2 for name, change in off_line.items() if name not in shared), np.zeros(len(film)))
    if scatter**2 > stated.mean() * (1 + 2 * np.sqrt(2 / freedom)):  # more than chance would give
        unexplained = np.full(len(film), np.sqrt(scatter**2 - stated.mean()))
        of_UA, off_line = of_UA | {"scatter of UA": unexplained}, off_line | {"scatter of UA": unexplained}
        stated = stated + unexplained**2
    pooled = Pooled("Wilson fit", points.outer, inverse[tubes : tubes + settings])
    own = {name: change * points.measured / film for name, change in of_UA.items()}
    of_exponents = np.sqrt(inverse[-tubes:] ** 2 @ stated) if points.exponent is None else np.zeros(tubes)
    return Errors(through_a_fit(own, pooled, 1 / film, off_line, shared), of_exponents, scatter)


def _check_fit(points: Points, parameters: np.ndarray, outer: np.ndarray, errors: Errors, log: Log) -> None:
    fix = " Or fix the exponent of Re, as in --exponent 0.8." * (points.exponent is None)
    uncertainty, n = typical(relative_uncertainty(errors.of_film)), points.exponents(parameters)
    cure = f"Sweep the tube's flow more widely, or raise the outer flow.{fix}"
    if uncertainty > WORST_UNCERTAINTY:
        raise InputError(f"{CANNOT_PART}: with this scatter, Nu would be uncertain by {uncertainty:.0%}. {cure}")
    if (outer < 0).any() or not (EXPONENTS[0] <= n.min() and n.max() <= EXPONENTS[1]):
        found = (
            "a negative outer resistance" if (outer < 0).any() else f"an exponent of {n[np.abs(n - 0.8).argmax()]:.2f}"
        )
        raise InputError(
            f"{CANNOT_PART}: the fit gives {found}. Check that the flow has one regime, and that the outer stream's "
            f"flow and temperature stay the same.{fix}"
        )
    if uncertainty > POOR_UNCERTAINTY:
        log.warn(f"The Wilson plot fixes Nu only within {uncertainty:.0%}, at one standard deviation. {cure}")
    if points.exponent is not None:
        _check_fixed_exponent(points, outer, log)


def _check_fixed_exponent(points: Points, outer: np.ndarray, log: Log) -> None:
    """A wrong exponent shifts every Nu, and u_Nu knows nothing of it."""
    free = points._replace(exponent=None)
    fit = _fit(free)
    freedom, tubes = len(outer) - len(fit.x), points.tubes.shape[1]
    if freedom < 2:
        return
    n = free.exponents(fit.x)
    errors = np.sqrt(2 * fit.cost / freedom) * np.linalg.norm(np.linalg.pinv(fit.jac)[-tubes:], axis=1)
    spare = points.measured - points.wall
    shift = typical((spare - outer) / (spare - free.resistances(fit.x)[1])) - 1
    if (np.abs(n - points.exponent) > 3 * errors).any() and abs(shift) > 0.02:
        log.warn(
            f"The rows favour an exponent of {n[np.abs(n - points.exponent).argmax()]:.2f} over your "
            f"{points.exponent:g}, "
            f"which would change Nu by {shift:+.0%}. u_Nu does not include that. Leave out --exponent to fit it."
        )


def _check_outside(run: Run, has_meter: bool, log: Log) -> None:
    if run.annulus is None:
        log.note(
            "The outer film was taken as constant. That of condensing steam weakens as the heat rises, which biases Nu."
        )
        return
    if not has_meter:
        log.warn("The sheet has no flow for the annulus. The Wilson plot takes it to be the same in every row.")
    temperature = np.mean(run.annulus.ends(), axis=0)
    if (spread := np.nanmax(temperature) - np.nanmin(temperature)) > STEADY_OUTSIDE:
        log.warn(
            f"The outer stream's mean temperature changes by {spread:.0f} K, so its film is not quite constant, "
            "as the Wilson plot takes it to be."
        )


def _describe(plot: WilsonPlot, log: Log) -> None:
    for line in plot.lines:
        exponent = f"fitted within ±{line.u_n:.2g}" if line.u_n else "fixed"
        tube = f" of {line.tube}" if len(plot.lines) > 1 else ""
        log.note(
            f"Wilson plot{tube}: Nu = {line.C:.4g} Re^{line.n:.4g} Pr^{PRANDTL_EXPONENT}, with the exponent of Re "
            f"{exponent}."
        )
    resistances = ", ".join(f"{1e3 * resistance:.4g}" for resistance in plot.outer_resistances)
    log.note(
        f"The outer film{' and the wall resist' if plot.includes_wall else ' resists'} with {resistances} K/kW"
        f"{', from the lowest outer flow to the highest' * (len(plot.outer_resistances) > 1)}. "
        f"UA scatters by {plot.scatter:.2%} about the fit."
    )
