"""A family's regime limits for one rig: its tubes' own readings, pooled into a factor on each published limit."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...physics import Family
from ...physics.limits import Limits, Shift, Trend
from ..published import has_prior, is_pressure_drop
from ..sample import SYNTHETIC, Sample
from .curves import FEWEST_POINTS, Correlated, Curve, curve_of
from .posterior import Regression, posterior
from .reading import beliefs
from .shapes import POINTS_BESIDE, ROUGHLY_THE_FAMILYS, is_among

MOST_TUBES = 16
LARGEST_SHIFT, SHIFT_SPREAD = np.log(4.0), 0.5  # of the logarithm of a factor: its bound, and its prior's deviation
STEP = 0.01  # of the grids in that logarithm
SHIFTS = np.arange(-LARGEST_SHIFT, LARGEST_SHIFT, STEP)
EDGES = np.arange(-2 * LARGEST_SHIFT, 2 * LARGEST_SHIFT, STEP)
TUBE_SCATTERS = (0.01, 0.04, 0.12)  # how far single tubes may lie from their rig's factor; each is as likely
STRAY_TUBE = 1e-4  # the least density, so that one tube cannot veto the others
EXPONENTS, EXPONENT_SPREAD = np.linspace(-1.5, 1.5, 61), 0.5  # of a factor's trend with geometry
FEWEST_TUBES_FOR_A_TREND = 4
DECISIVE = 6.0  # log odds: 400 to 1


def with_learned_limits(sample: Sample) -> Sample:
    """The sample, with a family whose regime limits follow these rows. The same sample if they show no others."""
    family = sample.family
    if family is None or not family.has_regimes or not has_prior(sample) or sample.y.min() <= 0:
        return sample
    tubes = _tubes(sample, family)
    if not tubes:
        return sample
    published = np.array([correlation.published_limits for _, correlation in tubes])
    known = np.log([family.transition(correlation.inputs) for _, correlation in tubes])
    geometry = {name: np.array([correlation.inputs[name] for _, correlation in tubes]) for name in family.geometry}
    readings = beliefs([curve for curve, _ in tubes])
    limits = family.limits
    for index, name in enumerate(Limits._fields):
        densities = []
        for belief, limit in zip(readings, published[:, index], strict=True):
            densities.append(belief.density((belief.starts, belief.ends)[index], limit + EDGES))
        shift = _pooled(np.array(densities), geometry, known=known[:, index] - published[:, index])
        if shift:
            found = published[:, index] + np.log(shift.at(geometry))
            shift = _as_far_as_shown(shift, [curve for curve, _ in tubes], found, known[:, index])
        limits = limits._replace(**{name: shift or limits[index]})
    if limits == family.limits or _log_odds(tubes, limits, rival=family.limits) < DECISIVE:
        return sample
    return replace(sample, family=family.with_limits(limits))


def _tubes(sample: Sample, family: Family) -> list[tuple[Curve, Correlated]]:
    """The curves that could show a limit, each with its correlation."""
    output, y, Re = sample.target, sample.y, sample.columns["Re"]
    if is_pressure_drop(sample):  # for one tube and one fluid, a constant times f Re^2
        output, y = "f_darcy", y / Re**2
    # The groups of a single tube are blocks of Re. A group may also hold several tubes.
    groups = np.zeros(len(sample)) if sample.is_one_geometry else sample.groups
    sizes = np.round([np.log(np.abs(sample.columns[name]) + 1e-9) for name in family.geometry], 1)
    codes = np.unique(np.vstack([groups, *sizes]), axis=1, return_inverse=True)[1].ravel()
    tubes = []
    is_real = sample.groups != SYNTHETIC
    for code in np.flatnonzero(np.bincount(codes, is_real) >= FEWEST_POINTS):
        rows = (codes == code) & is_real
        x = {name: sample.columns[name][rows] for name in family.inputs_of(output)}
        correlation = Correlated(family, output, {name: float(np.median(x[name])) for name in x if name != "Re"})
        # Pr may drift along a curve, and the correlation takes each row to the tube's own.
        drift = np.log(family.output(output, x)) - correlation.with_limits(np.log(Re[rows]), family.limits)
        curve = curve_of(Re[rows], y[rows] / np.exp(drift.round(9)), correlation)
        start, end = correlation.published_limits
        is_near = curve.u[0] < end + LARGEST_SHIFT and curve.u[-1] > start - LARGEST_SHIFT
        if curve.correlation and curve.is_readable and is_near:
            tubes.append((curve, correlation))
    return sorted(tubes, key=lambda tube: -len(tube[0].u))[:MOST_TUBES]


def _pooled(densities: np.ndarray, geometry: dict[str, np.ndarray], known: np.ndarray) -> Shift | None:
    """One shift from each tube's density of its own, or None if the `known` ones serve as well."""
    blurred = [gaussian_filter1d(densities, scatter / STEP, mode="nearest") for scatter in TUBE_SCATTERS]
    log_densities = np.log(np.array(blurred) + STRAY_TUBE)

    def log_likelihood(shifts: np.ndarray) -> np.ndarray:
        """For each scatter, of shifts whose last axis is the tubes."""
        bins = np.clip((shifts - EDGES[0]) // STEP, 0, len(EDGES) - 2).astype(int)
        return log_densities[:, np.arange(len(densities)), bins].sum(axis=-1)

    def weighed(exponents: np.ndarray, sizes: np.ndarray) -> tuple[float, float, float]:
        """The log marginal likelihood of a power law in these sizes, its log factor and its exponent."""
        log_prior = -0.5 * ((SHIFTS[:, None] / SHIFT_SPREAD) ** 2 + (exponents / EXPONENT_SPREAD) ** 2)
        log_prior -= np.logaddexp.reduce(log_prior, axis=None) + np.log(len(TUBE_SCATTERS))
        log_masses = log_likelihood(SHIFTS[:, None, None] + exponents[:, None] * sizes) + log_prior
        masses = np.exp(log_masses - log_masses.max()).sum(axis=0)
        shares = masses / masses.sum()
        return log_masses.max() + np.log(masses.sum()), SHIFTS @ shares.sum(axis=1), exponents @ shares.sum(axis=0)

    best, log_factor, _ = weighed(np.zeros(1), np.zeros(len(densities)))
    trends, to_beat = {}, best + DECISIVE
    for name, values in geometry.items():
        low, high = float(values.min()), float(values.max())
        if len(values) >= FEWEST_TUBES_FOR_A_TREND and 0 < low < high:
            found, factor_with_trend, exponent = weighed(EXPONENTS, np.log(values / np.sqrt(low * high)))
            if found > to_beat:
                best = to_beat = found
                log_factor, trends = factor_with_trend, {name: Trend(round(float(exponent), 4), low, high)}
    return Shift(round(float(np.exp(log_factor)), 4), trends) if best > log_likelihood(known)[0] else None


def _as_far_as_shown(shift: Shift, curves: list[Curve], found: np.ndarray, known: np.ndarray) -> Shift | None:
    """The shift, if its limits lie among the points. Points that only refute the known limits give a bound."""
    past_found = np.concatenate([curve.u - limit for curve, limit in zip(curves, found, strict=True)])
    past_known = np.concatenate([curve.u - limit for curve, limit in zip(curves, known, strict=True)])
    if is_among(np.sort(past_found), np.zeros(1)):
        return shift
    refuting = past_found[(past_found < 0) != (past_known < 0)]
    if len(refuting) < POINTS_BESIDE:
        return None
    to_last_point = np.exp(0.99 * refuting[np.abs(refuting).argmin()])
    return shift._replace(factor=round(float(shift.factor * to_last_point), 4), is_bound=True)


@np.errstate(all="ignore")
def _log_odds(tubes: list[tuple[Curve, Correlated]], limits: Limits, rival: Limits) -> float:
    """How much better the family explains the curves with `limits`. Each regime may differ in level and slope."""
    total = 0.0
    for curve, correlation in tubes:
        regression = Regression(posterior(curve).curve, ROUGHLY_THE_FAMILYS)
        for sign, tried in ((1, limits), (-1, rival)):
            start, end = np.log(correlation.family.with_limits(tried).transition(correlation.inputs))[:, None]
            base = correlation.with_limits(regression.curve.u, tried)[np.newaxis]
            total += sign * regression.fit(start, end, base)[0][0]
    return total
