"""The measured plain tube as a baseline: its offset to the `pipe` family, as a broken line against Re.

The standard correlations give the shape, and the rows correct it. A rig that simply reads 8% high gets one offset.
The line bends only where the scatter cannot explain the rows, as in laminar flow or an early transition.
"""

from typing import NamedTuple

import numpy as np

from ..physics import pipe
from ..physics.blending import friction_bridge
from ..physics.criteria import smooth_power_number
from ..runtime.baseline import STANDARD_HALF_WIDTH, Baseline

NORMAL_90 = 1.645
ASSUMED_SCATTER, LEAST_SCATTER = 0.02, 0.001
MOST_KNOTS = 16
SAME_RE = 0.04  # in the logarithm: rows as close as this are repeats, and share a knot
COST_OF_A_BEND, COST_OF_A_SLOPE = 9.0, 4.0  # in chi-square: three and two standard errors
SLIP = 0.15  # a row this far, and five times the scatter, from its regime's line is taken for a mistake
SETTLED_LAMINAR, SETTLED_TURBULENT = 1800.0, 5000.0  # between these, a real tube may be in either regime
STEEPEST_LAMINAR = 0.4  # developing laminar Nu goes as (Re Pr)^(1/3) or so
REACH = 1.15  # in Re: how soon an offset that was measured in transition gives way to the settled one


class MeasuredBaseline(NamedTuple):
    baseline: Baseline
    slips: np.ndarray  # which of the rows were left out of it


class _Knot(NamedTuple):
    log_offset: float
    half_width: float


def standard_value(output: str, Re: np.ndarray, Pr: np.ndarray) -> np.ndarray:
    """The smooth pipe's "Nu" or "f_darcy"."""
    return pipe.smooth_nusselt({"Re": Re, "Pr": Pr}) if output == "Nu" else pipe.smooth_friction({"Re": Re})


def customary_value(output: str, Re: np.ndarray, Pr: np.ndarray) -> np.ndarray:
    """What papers check a plain tube against. Its turbulent friction is Petukhov's, which goes with Gnielinski's Nu."""
    if output == "Nu":
        return standard_value(output, Re, Pr)
    start, end = pipe.LAMINAR_END, pipe.TURBULENT_FRICTION_START
    return friction_bridge(Re, start, end, below=pipe.laminar.formula, above=pipe.petukhov.formula)


def row_scatter(output: str, Re: np.ndarray, Pr: np.ndarray, values: np.ndarray, tubes: np.ndarray) -> float:
    """The relative standard deviation of a row about its own tube's curve.

    Each row is compared with the straight line through its two neighbours, in logarithms, so no model is needed.
    """
    with np.errstate(all="ignore"):
        log_Re, logs = np.log(Re), np.log(values / Pr ** (1 / 3) if output == "Nu" else values)
    misses: list[float] = []
    for tube in set(tubes):
        rows = np.flatnonzero((tubes == tube) & np.isfinite(log_Re + logs))
        rows = rows[np.argsort(log_Re[rows], kind="stable")]
        x, y = log_Re[rows], logs[rows]
        share = (x[1:-1] - x[:-2]) / np.maximum(x[2:] - x[:-2], 1e-12)
        between = (1 - share) * y[:-2] + share * y[2:]
        misses += list(np.abs(y[1:-1] - between) / np.sqrt(1 + share**2 + (1 - share) ** 2))
    if len(misses) < 3:
        return ASSUMED_SCATTER
    sizes = np.sort(misses)
    ordinary = sizes[sizes <= 4.5 * np.median(sizes)]  # three standard deviations: the rest are kinks and slips
    return max(float(np.sqrt(np.mean(ordinary**2))), LEAST_SCATTER)


def measure_baseline(
    output: str, Re: np.ndarray, Pr: np.ndarray, values: np.ndarray, *, scatter: float, label: str = ""
) -> MeasuredBaseline:
    """The baseline of "Nu" or "f_darcy" from a plain tube's rows, which must all be positive."""
    is_heat = output == "Nu"
    logs = np.log(values / standard_value(output, Re, Pr))
    slips = _slips(Re, logs, scatter)
    Re, Pr, logs = Re[~slips], Pr[~slips], logs[~slips]
    graetz_exponent = _graetz_exponent(Re, Pr, logs) if is_heat else 0.0
    if graetz_exponent:
        logs = logs - graetz_exponent * _laminar_share(Re) * np.log(Pr / np.sqrt(Pr.min() * Pr.max()))

    knots = _knots(Re, logs, scatter, is_heat)
    levels, half_widths = _fit_levels(_position(knots, is_heat), _position(Re, is_heat), logs, scatter)

    def on_line(at: float) -> _Knot:
        here, there = _position(np.array(at), is_heat), _position(knots, is_heat)
        return _Knot(float(np.interp(here, there, levels)), float(np.interp(here, there, half_widths)))

    line = {at: on_line(at) for at in (*knots, *_last_and_first_settled(Re))}
    line |= _beyond_the_rows(line, Re, logs, is_heat, graetz_exponent)
    if graetz_exponent:  # the exponent of Pr fades between these
        line |= {at: _between(line, at) for at in (pipe.LAMINAR_END, pipe.TURBULENT_START)}
    knots = np.array(sorted(line))
    offsets = np.exp([line[at].log_offset for at in knots])
    baseline = Baseline(
        Re=knots.tolist(),
        offset=(offsets if is_heat else _with_rising_power(knots, offsets)).tolist(),
        half_width=[line[at].half_width for at in knots],
        Re_range=(float(Re.min()), float(Re.max())),
        Pr=(float(Pr.min()), float(Pr.max())) if is_heat else None,
        Pr_exponent=(graetz_exponent * _laminar_share(knots)).tolist() if graetz_exponent else (),
        rows=len(Re),
        label=label,
    )
    return MeasuredBaseline(baseline, slips)


def _slips(Re: np.ndarray, logs: np.ndarray, scatter: float) -> np.ndarray:
    """Rows far from the line that most of their regime's rows lie on (Siegel's repeated medians)."""
    slips = np.zeros(len(Re), dtype=bool)
    for rows in (Re < SETTLED_LAMINAR, Re > SETTLED_TURBULENT):
        x, y = np.log(Re[rows]), logs[rows]
        if len(x) < 4:
            continue
        slopes = [np.median((y - y[i])[far] / (x - x[i])[far]) for i in range(len(x)) if (far := x != x[i]).any()]
        residuals = y - (np.median(slopes) if slopes else 0.0) * x
        misses = np.abs(residuals - np.median(residuals))
        slips[rows] = misses > max(SLIP, 5 * scatter, 7 * np.median(misses))
    return slips


def _laminar_share(Re: np.ndarray) -> np.ndarray:
    return np.interp(np.log(Re), np.log([pipe.LAMINAR_END, pipe.TURBULENT_START]), [1.0, 0.0])


def _graetz_exponent(Re: np.ndarray, Pr: np.ndarray, logs: np.ndarray) -> float:
    """The power of Re Pr in laminar Nu. It is 0 in developed flow, and about 1/3 while the flow develops."""
    laminar = Re <= pipe.LAMINAR_END
    if not laminar.any():
        return 0.0
    x, y = np.log(Re * Pr)[laminar], logs[laminar]
    if np.ptp(x) < np.log(1.5):
        return 1 / 3 if y.mean() > np.log(1.5) else 0.0
    return float(np.clip(np.polyfit(x, y, 1)[0], 0.0, STEEPEST_LAMINAR))


def _position(Re: np.ndarray, is_heat: bool) -> np.ndarray:
    """The coordinate along which the runtime interpolates an offset."""
    return np.log(Re if is_heat else smooth_power_number(Re))


def _design(knots: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The weight of each knot's level in the broken line's value at each x."""
    return np.array([np.interp(x, knots, unit) for unit in np.eye(len(knots))]).T


def _misfit(knots: np.ndarray, x: np.ndarray, y: np.ndarray) -> float:
    design = _design(knots, x)
    return float(np.sum((y - design @ np.linalg.lstsq(design, y, rcond=None)[0]) ** 2))


def _knots(Re: np.ndarray, logs: np.ndarray, scatter: float, is_heat: bool) -> np.ndarray:
    """The fewest knots that describe the rows: at the pipe's own kinks if those will do, or else at measured Re."""
    x = _position(Re, is_heat)

    def chi_square(knots: list[float]) -> float:
        return _misfit(_position(np.array(knots), is_heat), x, logs) / scatter**2

    def pruned(knots: list[float]) -> list[float]:
        while len(knots) > 1:
            best = min([knots[:i] + knots[i + 1 :] for i in range(1, len(knots) - 1)] or [knots[:1]], key=chi_square)
            cost = chi_square(best) - chi_square(knots)
            if len(knots) <= MOST_KNOTS and cost > (COST_OF_A_BEND if len(best) > 1 else COST_OF_A_SLOPE):
                break
            knots = best
        return knots

    measured = _distinct(Re)
    first, last = measured[0], measured[-1]
    kinks = (pipe.LAMINAR_END, pipe.TURBULENT_START if is_heat else pipe.TURBULENT_FRICTION_START)
    standard = [first, *(kink for kink in kinks if first < kink < last), last]
    starts = [standard, measured] if len(measured) > len(standard) else [measured]
    return np.array(min(map(pruned, starts), key=lambda knots: chi_square(knots) + COST_OF_A_BEND * len(knots)))


def _distinct(Re: np.ndarray) -> list[float]:
    """The measured Re, rising, less those that are close to the one before."""
    spacing = max(SAME_RE, np.log(Re.max() / Re.min()) / (2 * MOST_KNOTS))
    kept = [float(Re.min())]
    for at in np.sort(Re):
        if np.log(at / kept[-1]) > spacing:
            kept.append(float(at))
    return [*kept[:-1], float(Re.max())] if len(kept) > 1 else kept


def _fit_levels(knots: np.ndarray, x: np.ndarray, y: np.ndarray, scatter: float) -> tuple[np.ndarray, np.ndarray]:
    """The least-squares level at each knot, and the half-width of its 90% interval."""
    weights = np.linalg.pinv(_design(knots, x))
    own_scatter = np.sqrt(_misfit(knots, x, y) / max(len(y) - len(knots), 1))
    return weights @ y, NORMAL_90 * max(scatter, own_scatter) * np.linalg.norm(weights, axis=1)


def _last_and_first_settled(Re: np.ndarray) -> list[float]:
    """The last laminar row's Re and the first turbulent one's, where no row lies between them."""
    laminar, turbulent = Re[Re <= pipe.LAMINAR_END], Re[Re >= pipe.TURBULENT_START]
    if not len(laminar) or len(laminar) + len(turbulent) < len(Re):
        return []
    return [float(laminar.max()), *([float(turbulent.min())] if len(turbulent) else [])]


def _between(line: dict[float, _Knot], at: float) -> _Knot:
    knots = sorted(line)
    levels, half_widths = zip(*(line[knot] for knot in knots), strict=True)
    return _Knot(*(float(np.interp(np.log(at), np.log(knots), values)) for values in (levels, half_widths)))


def _beyond_the_rows(
    line: dict[float, _Knot], Re: np.ndarray, logs: np.ndarray, is_heat: bool, graetz_exponent: float
) -> dict[float, _Knot]:
    """Knots that keep each offset to the regime in which it was measured.

    A laminar Nu of three times 4.364 is due to the entrance and buoyancy, and says nothing of turbulent flow.
    """
    first, last = float(Re.min()), float(Re.max())
    laminar, turbulent = Re <= pipe.LAMINAR_END, Re >= pipe.TURBULENT_START
    settled = turbulent if turbulent.any() or is_heat else laminar
    bias = _Knot(float(np.median(logs[settled])) if settled.any() else 0.0, STANDARD_HALF_WIDTH / 2)

    def continued(start: float, end: float) -> _Knot:
        level, half_width = _between(line, start)
        step = np.log(end / start)
        return _Knot(max(level + graetz_exponent * step, min(level, 0.0)), float(np.hypot(half_width, 0.1 * step)))

    added = {}
    if ends := _last_and_first_settled(Re):
        added[pipe.LAMINAR_END] = continued(ends[0], pipe.LAMINAR_END)
        added[pipe.TURBULENT_START] = bias._replace(log_offset=line[ends[1]].log_offset) if ends[1:] else bias
    elif not turbulent.any():
        added = {last: _between(line, last), max(pipe.TURBULENT_START, REACH * last): bias}
    if graetz_exponent:
        added |= {first: _between(line, first), first / 4: continued(first, first / 4)}
    elif not (laminar.any() or turbulent.all()):
        added |= {first: _between(line, first), min(pipe.LAMINAR_END, first / REACH): bias}
    return added


def _with_rising_power(knots: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """A faster flow always takes more pumping power, whatever the scatter says. Else Re_0 would not be unique."""
    standard = smooth_power_number(knots)
    power_over_Re = np.maximum.accumulate(offsets * standard / knots)
    return power_over_Re * knots / standard
