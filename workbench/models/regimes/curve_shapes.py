"""The shapes that a friction curve may have, and how well each explains one tube's points.

On log-log axes a curve is a laminar line up to Re_cl, a turbulent line from Re_ct, and a transition between.
Everything here is in natural logarithms: u is ln Re, v is ln f, and `start` and `end` are the two limits.
"""

from typing import NamedTuple

import numpy as np

from .evidence import weigh

NOISE_TRUST = 4.0  # the expected scatter counts as this many points
CLOSEST_FIT = 0.007  # no real curve is these shapes to better than this, however smooth its points are
WAVE_LENGTH = 1.2  # in u, of a curve's slow departures from straight lines
NEIGHBOURHOOD, UNSTEADY = 0.2, 3.0  # in u, and the multiple of the noise past which the points there count for less
# A transition is abrupt if friction rises by half while Re does, or by 15% where it is narrower than that.
ONSET, NARROW, NARROW_JUMP = np.log(1.5), np.log(1.8), np.log(1.15)

# What a curve is made of, with the expected size of each term and its standard deviation. The slopes span
# those of the published correlations: -1 to -0.6 in laminar flow, and -0.4 to 0 in turbulent flow.
TERMS = {
    "level": (0.0, 3.0),
    "laminar slope": (-0.87, 0.13),
    "turbulent slope": (-0.22, 0.12),
    "rise": (0.25, 0.45),  # through the transition
    "flattening": (0.0, 0.008),  # of the turbulent line, which shows over decades of Re
    "arch": (0.0, 0.1),  # of the transition, above a straight line
    "first step": (0.3, 0.35),
    "second step": (0.0, 0.1),
}


class Shape(NamedTuple):
    chance: float  # before the points are seen
    rounding: float = 0.0  # the width of the corners
    waviness: float = 0.003  # the size of the slow departures
    step_width: float = 0.0  # half the width of a step at each limit; with 0 there are no steps, and no arch
    settling: float = 0.0  # if set, the first step starts at Re_cl, and levels off over this length
    is_blend: bool = False  # the share of turbulent flow grows along an S, so neither limit is a corner
    is_jump: bool = False  # the two limits are one

    @property
    def terms(self) -> list[str]:
        return list(TERMS) if self.step_width else list(TERMS)[:5]


SHAPES = (
    Shape(0.33),
    Shape(0.07, rounding=0.06),
    Shape(0.06, rounding=0.15),
    Shape(0.08, is_blend=True),
    Shape(0.06, is_jump=True),
    Shape(0.10, rounding=0.03, waviness=0.04),  # rough pipes, coiled tubes, and curves over many decades
    Shape(0.10, step_width=0.1),
    Shape(0.06, step_width=0.01),
    Shape(0.14, step_width=0.1, settling=0.25),  # closely wound coils
)
USUAL_CHANCES = tuple(shape.chance for shape in SHAPES)


class Rig(NamedTuple):
    """What to expect of a curve before its own points are seen."""

    noise: float
    chances: tuple[float, ...] = USUAL_CHANCES
    turbulent_slope: tuple[float, float] = TERMS["turbulent slope"]


class Trials(NamedTuple):
    """One shape at many pairs of limits."""

    evidence: np.ndarray
    sizes: np.ndarray  # of the shape's terms
    residuals: np.ndarray


class Points:
    """One tube's points, ready to be tried against one shape."""

    def __init__(self, u: np.ndarray, v: np.ndarray, shape: Shape, rig: Rig) -> None:
        self.u, self.v, self.shape, self.rig = u, v, shape, rig
        waves = (shape.waviness / rig.noise) ** 2 * np.exp(-0.5 * ((u[:, None] - u) / WAVE_LENGTH) ** 2)
        variances, directions = np.linalg.eigh(np.diag(_unsteadiness(u, v, rig.noise) ** 2) + waves)
        # Multiplying by this turns scatter and slow departures together into independent errors.
        self._whitening = (directions / np.sqrt(variances)) @ directions.T
        self._wave_cost = 0.5 * np.log(variances).sum()

    def try_limits(self, start: np.ndarray, end: np.ndarray) -> Trials:
        sizes = TERMS | {"turbulent slope": self.rig.turbulent_slope}
        expected, spreads = np.array([sizes[name] for name in self.shape.terms]).T.copy()
        expected[0] = self.v.mean()
        return self._fit(basis(self.shape, self.u, start, end), expected, spreads)

    def try_one_line(self) -> Trials:
        """No limit at all: a power law with any slope."""
        terms = np.array([[np.ones(len(self.u)), self.u - self.u.mean()]])
        return self._fit(terms, expected=np.array([self.v.mean(), -0.4]), spreads=np.array([3.0, 0.5]))

    def _fit(self, terms: np.ndarray, expected: np.ndarray, spreads: np.ndarray) -> Trials:
        whitened = (terms.reshape(-1, len(self.u)) @ self._whitening).reshape(terms.shape)
        y = self.v @ self._whitening - expected @ whitened
        found = weigh(whitened, y, spreads, noise=self.rig.noise, trust=NOISE_TRUST, least=CLOSEST_FIT)
        return Trials(found.log - self._wave_cost, expected + found.coefficients, found.residuals @ self._whitening)


def neighbour_misses(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """How far each inner point is from the line through its neighbours, scaled so that its spread is the noise."""
    share = (u[1:-1] - u[:-2] + 1e-9) / (u[2:] - u[:-2] + 2e-9)
    between = v[:-2] + share * (v[2:] - v[:-2])
    return np.abs(v[1:-1] - between) / np.sqrt(1 + share**2 + (1 - share) ** 2)


def _unsteadiness(u: np.ndarray, v: np.ndarray, noise: float) -> np.ndarray:
    """Each point's scatter over the usual one. Flow in transition comes in bursts, and scatters far more."""
    misses, factors = neighbour_misses(u, v), np.ones(len(u))
    for index, place in enumerate(u):
        near = misses[np.abs(u[1:-1] - place) < NEIGHBOURHOOD]
        # A corner or a jump disturbs two misses at most, which the median of five ignores.
        if len(near) >= 5:
            factors[index] = max(1.48 * float(np.median(near)) / (UNSTEADY * noise), 1.0)
    return factors


def basis(shape: Shape, u: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The shape's terms at u, as an array of (pairs of limits, terms, points)."""
    start, end = start[:, None], end[:, None]
    past_start, past_end = _hinge(u - start, shape.rounding), _hinge(u - end, shape.rounding)
    through = (past_start - past_end) / (end - start)
    if shape.is_blend:
        share = through**2 * (3 - 2 * through)
        terms = [np.ones_like(share), (1 - share) * (u - start), share * (u - end), share, past_end**2]
    else:
        terms = [np.ones_like(through), u - start - past_start, past_end, through, past_end**2]
    if shape.step_width:
        steps = [np.clip((u - limit) / (2 * shape.step_width) + 0.5, 0, 1) for limit in (start, end)]
        if shape.settling:
            steps[0] = 1 - np.exp(-past_start / shape.settling)
        terms += [4 * through * (1 - through), *steps]
    return np.stack(terms, axis=1)


def curve(shape: Shape, u: np.ndarray, start: np.ndarray, end: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """v at u, for each pair of limits."""
    return np.einsum("pt,ptn->pn", sizes, basis(shape, u, start, end))


def is_abrupt(shape: Shape, start: np.ndarray, end: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Whether friction jumps at the onset of transition, as in a smooth tube."""
    ends = start[:, None] + np.array([0, ONSET]) - (0.0 if shape.settling else shape.step_width)
    jump = np.diff(curve(shape, ends, start, end, sizes))[:, 0]
    return jump > np.where(end - start < NARROW, NARROW_JUMP, ONSET)


def _hinge(distance: np.ndarray, rounding: float) -> np.ndarray:
    return rounding * np.logaddexp(0, distance / rounding) if rounding else np.maximum(distance, 0)
