"""Every plausible pair of limits of one curve, under every shape, with its probability."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .curves import MEDIAN_TO_DEVIATION, Curve
from .shapes import FAMILY_SHAPES, FRICTION_SHAPES, LINES, SIZES, Shape, Terms, judged

NOISE_TRUST = 4.0  # the expected scatter counts as this many points
CLOSEST_FIT = 0.007  # no real curve is these shapes to better than this, however smooth its points are
WAVE_LENGTH = 1.2  # in u, of a curve's slow departures from its shape
MARGIN = 1.5  # in u: the limits may lie this far beyond the points, where they cannot be seen
# The prior of a transition's width in u, as quantiles. Some are a jump, and few others are narrower than a pipe's.
WIDTH_QUANTILES, WIDTHS = (0, 0.07, 0.12, 0.35, 0.65, 1), (0.004, 0.01, 0.22, 0.75, 1.6, 3.2)
FIRST_SPLIT, LATER_SPLIT = (24, 10), (3, 2)  # of a cell, along the start and along the width
ROUNDS, CELLS_SPLIT = 5, 16
NEGLIGIBLE = 14.0  # in log probability, behind the likeliest
OUTLIER, LEAST_OUTLIER, MOST_OUTLIERS = 5.0, 0.08, 3  # in standard deviations, in v, and in one curve
ONSET_SCATTER = 0.08  # in u: a jump comes at a slightly different flow in each run

# A rectangle in the plane of the start and of the width's quantile, with the curve that fits best at its centre.
CELL = np.dtype(
    {
        "names": ["centre", "sides", "shape", "log_prior", "log_mass", "shows_start", "shows_end"],
        "formats": [(float, 2), (float, 2), int, float, float, bool, bool],
    }
)


class Posterior(NamedTuple):
    curve: Curve  # without the outliers
    outliers: list[float]
    shapes: tuple[Shape, ...]
    cells: np.ndarray
    line_log_mass: float  # of one straight line, beside the cells' own
    drawn: tuple[np.ndarray, np.ndarray]  # u and v along the likeliest curve


class Regression:
    """Bayesian regression of a curve's points on a shape's terms, with a normal-inverse-gamma prior."""

    def __init__(self, curve: Curve, shape: Shape) -> None:
        self.curve, self.shape = curve, shape
        self.noise, multiples = curve.scatter
        root = np.linalg.cholesky(np.diag(multiples**2) + self._waves(curve.u))
        self._whitening = np.linalg.inv(root).T  # turns scatter and slow departures into independent errors
        self._log_volume = np.log(root.diagonal()).sum()

    def _waves(self, u: np.ndarray) -> np.ndarray:
        """The covariance of the slow departures at u with those at the points, over the noise's variance."""
        return (self.shape.waviness / self.noise) ** 2 * np.exp(-0.5 * ((u[:, None] - self.curve.u) / WAVE_LENGTH) ** 2)

    def base(self, u: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """What the terms are added to."""
        correlation, start, end = self.curve.correlation, start[:, None], end[:, None]
        if not (self.shape.follows and correlation):
            return np.zeros((len(start), len(u)))
        if self.shape.follows == "curve":
            return correlation.between(u, start, end)
        terms, (laminar, turbulent) = self.shape.terms(u, start, end), correlation.lines
        rise = np.polyval(turbulent, end) - np.polyval(laminar, start)
        return laminar[0] * terms["laminar slope"] + turbulent[0] * terms["turbulent slope"] + rise * terms["rise"]

    def fit(self, start: np.ndarray, end: np.ndarray, base: np.ndarray | None = None) -> tuple[np.ndarray, Terms]:
        """The log marginal likelihood of each pair of limits, and the likeliest sizes of the terms."""
        u, rest = self.curve.u, self.curve.v - (self.base(self.curve.u, start, end) if base is None else base)
        terms = self.shape.terms(u, start[:, None], end[:, None])
        means, spreads = np.array([SIZES[name] for name in terms]).T
        if self.shape.follows:
            means, spreads = 0 * means, np.r_[spreads[0], self.shape.freedom * spreads[1:]]
        basis = np.stack(list(terms.values()), axis=1)
        basis = (basis.reshape(-1, len(u)) @ self._whitening).reshape(basis.shape)
        level = rest.mean(axis=1, keepdims=True)
        y = (rest - level) @ self._whitening - means @ basis
        ridge = (self.noise / spreads) ** 2
        normal, projected = basis @ basis.transpose(0, 2, 1) + np.diag(ridge), basis @ y[..., None]
        changes = np.linalg.solve(normal, projected)
        misfit = (y**2).sum(axis=1) - (changes * projected).sum(axis=(1, 2))
        misfit += NOISE_TRUST * self.noise**2 + len(u) * CLOSEST_FIT**2
        flexibility = np.linalg.slogdet(normal)[1] - np.log(ridge).sum()
        log_likelihood = -0.5 * (flexibility + (len(u) + NOISE_TRUST) * np.log(misfit)) - self._log_volume
        sizes = dict(zip(terms, (means + changes[..., 0]).T, strict=True))
        return np.nan_to_num(log_likelihood, nan=-np.inf), sizes | {"level": sizes["level"] + level[:, 0]}

    def drawn(self, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """u and v along the fitted curve of one pair of limits, with its slow departures."""
        points, (_, sizes) = self.curve.u, self.fit(start, end)
        dense = np.linspace(points[0], points[-1], 200)
        u = np.r_[points, dense]
        terms = self.shape.terms(u, start[:, None], end[:, None])
        v = (self.base(u, start, end) + sum(sizes[name] * term for name, term in terms.items()))[0]
        residuals = self.curve.v - v[: len(points)]
        return dense, v[len(points) :] + self._waves(dense) @ (self._whitening @ (residuals @ self._whitening))


@lru_cache(maxsize=512)
@np.errstate(all="ignore")
def posterior(curve: Curve) -> Posterior:
    """A mistyped point would pass for a transition, or hide one, so such points are left out one by one."""
    outliers: list[float] = []
    while True:
        found, (noise, multiples) = _posterior(curve), curve.scatter
        nearby = np.interp(curve.u[:, None] + np.linspace(-ONSET_SCATTER, ONSET_SCATTER, 9), *found.drawn)
        misses = np.abs(curve.v - np.clip(curve.v, nearby.min(axis=1), nearby.max(axis=1))) / multiples
        typical = max(MEDIAN_TO_DEVIATION * np.median(np.abs(curve.v - nearby[:, 4])), noise)
        if misses.max() < max(OUTLIER * typical, LEAST_OUTLIER) or len(curve.u) < 10 or len(outliers) == MOST_OUTLIERS:
            return found._replace(outliers=outliers)
        kept = np.arange(len(misses)) != misses.argmax()
        outliers += np.exp(curve.u[~kept]).tolist()
        curve = replace(curve, u=curve.u[kept], v=curve.v[kept])


def _posterior(curve: Curve) -> Posterior:
    shapes = (FRICTION_SHAPES if curve.is_friction else ()) + (FAMILY_SHAPES if curve.correlation else ())
    regressions = [Regression(curve, shape) for shape in shapes]
    cells = _explored(regressions, curve.u)
    lines = [Regression(curve, shape) for shape in LINES]
    anywhere = curve.u[:1], curve.u[-1:]
    line_masses = [line.fit(*anywhere)[0][0] + np.log(line.shape.chance) for line in lines]
    line_log_mass = np.logaddexp.reduce(line_masses)
    if line_log_mass > np.logaddexp.reduce(cells["log_mass"]):
        drawn = lines[np.argmax(line_masses)].drawn(*anywhere)
    else:
        best = cells[[np.argmax(cells["log_mass"] - np.log(cells["sides"].prod(axis=1)))]]
        drawn = regressions[best["shape"][0]].drawn(*limits_at(best["centre"]))
    return Posterior(curve, [], shapes, cells, line_log_mass, drawn)


def limits_at(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The start and the end at places in the plane of the cells."""
    start, quantile = places[..., 0], places[..., 1]
    return start, start + np.interp(quantile, WIDTH_QUANTILES, WIDTHS)


def _explored(regressions: list[Regression], u: np.ndarray) -> np.ndarray:
    """The cells of every shape. Each round splits a shape's likeliest cells."""
    span = np.ptp(u) + 2 * MARGIN
    total_chance = sum(regression.shape.chance for regression in regressions)
    grids = []
    for index, regression in enumerate(regressions):
        whole = np.zeros(1, CELL)
        whole["centre"], whole["sides"] = ((u[0] + u[-1]) / 2, 0.5), (span, 1.0)
        whole["shape"], whole["log_prior"] = index, np.log(regression.shape.chance / total_chance)
        grids.append(_weighed(regression, _split(whole, FIRST_SPLIT)))
    for round_ in range(ROUNDS):
        least = max(cells["log_mass"].max() for cells in grids) - NEGLIGIBLE
        for index, cells in enumerate(grids):
            if round_ < 2 or cells["log_mass"].max() > least:  # a precise curve may fit none of the first cells
                cells = cells[np.argsort(-cells["log_mass"] - np.log(cells["sides"][:, 0]))]
                finer = _weighed(regressions[index], _split(cells[:CELLS_SPLIT], LATER_SPLIT))
                grids[index] = np.concatenate([cells[CELLS_SPLIT:], finer])
    cells = np.concatenate(grids)
    return cells[cells["log_mass"] > cells["log_mass"].max() - NEGLIGIBLE]


def _split(cells: np.ndarray, counts: tuple[int, int]) -> np.ndarray:
    offsets = np.indices(counts).reshape(2, -1).T - (np.array(counts) - 1) / 2
    parts = np.repeat(cells[:, None], len(offsets), axis=1)
    parts["sides"] /= counts
    parts["centre"] += offsets * parts["sides"]
    parts["log_prior"] -= np.log(len(offsets))
    return parts.ravel()


def _weighed(regression: Regression, cells: np.ndarray) -> np.ndarray:
    start, end = limits_at(cells["centre"])
    log_likelihood, sizes = regression.fit(start, end)
    own_sizes = None if regression.shape.follows else sizes
    cells["shows_start"], cells["shows_end"], penalty = judged(regression.curve.u, start, end, own_sizes)
    cells["log_mass"] = cells["log_prior"] + log_likelihood - penalty
    return cells
