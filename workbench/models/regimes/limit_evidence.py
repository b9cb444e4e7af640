"""How well a sample's rows agree with a family that has been given other regime limits.

Each regime may also differ from the family in level, slope and trend with geometry, and the transition in its
shape. So a rig that merely reads high is not taken for one whose transition has moved.
"""

from typing import NamedTuple

import numpy as np

from ...physics import Family
from ...physics.blending import ramp
from ...physics.limits import PUBLISHED, Limits, Shift
from ..published import is_pressure_drop
from ..sample import Sample
from .evidence import weigh

NOISE, NOISE_TRUST = 0.02, 1.0
# How far a rig may differ from the family in those ways, as standard deviations of logarithms.
LEVEL, TUBE_LEVEL, SLOPE, GEOMETRY_EXPONENT, ARCH, ROUNDING = 0.3, 0.05, 0.08, 0.2, 0.04, 0.02
STRAIGHTENING = 0.7  # 0 is the family's own transition, and 1 a straight line between its regimes
CORNER_WIDTH = 0.2  # in ln Re
WILDEST_SLOPE = 0.35  # a regime whose slope is further than this from the family's is another regime
FAR = 300.0  # limits shifted by this factor leave every row in one regime
OUTLIER = 2.5  # standard deviations
FITTED_TERMS = 12  # roughly, besides each tube's level


class Trial(NamedTuple):
    """One entry for each pair of limits that was tried."""

    evidence: np.ndarray
    residuals: np.ndarray
    shaped: np.ndarray  # the share of the straight line that the transition was given


class Line(NamedTuple):
    """The logarithm of one regime's correlation at each row, and its slope against ln Re."""

    value: np.ndarray
    slope: np.ndarray


class Witnesses:
    """A sample's rows, in order along each geometry's curve. A Shift's factor may be a column of several trials."""

    def __init__(self, sample: Sample, family: Family) -> None:
        sample = sample.take(np.lexsort((sample.columns["Re"], sample.groups)))
        self.family, self.x, self.Re = family, sample.columns, sample.columns["Re"]
        self.target, self.y = sample.target, np.log(sample.y)
        if is_pressure_drop(sample):  # for one tube and one fluid, a constant times f Re^2
            self.target, self.y = "f_darcy", np.log(sample.y / self.Re**2)
            self.y -= np.median(self.y - self.predicted(PUBLISHED))
        self.varying = [name for name in family.geometry if sample.varies(name) and self.x[name].min() > 0]
        self.codes = _tubes(sample)
        self.members = self.codes == np.arange(self.codes.max() + 1)[:, None]
        self._roots = np.sqrt(sample.linked_weights)
        self._laminar, self._turbulent = self._regime_line(FAR), self._regime_line(1 / FAR)

    def predicted(self, limits: Limits) -> np.ndarray:
        """The logarithm of the family's value at each row."""
        return np.log(self.family.with_limits(limits).output(self.target, self.x))

    def transition(self, limits: Limits) -> tuple[np.ndarray, np.ndarray]:
        start, end = self.family.with_limits(limits).transition(self.x)
        zeros = np.zeros(np.broadcast_shapes(np.shape(start), np.shape(end), self.Re.shape))
        return start + zeros, end + zeros

    def regime_contrast(self) -> float:
        """How far the family's value can change with its limits, in the logarithm. For a wire coil's Nu it is 0."""
        return float(np.nan_to_num(np.abs(self._laminar.value - self._turbulent.value).max()))

    def try_out(self, limits: Limits, regimes_of: Limits | None = None) -> Trial:
        """`regimes_of` puts the other differences at other limits than the family's."""
        predicted = np.atleast_2d(self.predicted(limits))
        start, end = np.atleast_2d(*self.transition(limits))
        terms = [(self._straight(start, end) - predicted, STRAIGHTENING)]
        if regimes_of is not None:
            start, end = np.atleast_2d(*self.transition(regimes_of))
        terms += self._differences(start, end)
        basis = self._levelled(np.stack([term for term, _ in terms], axis=1))
        spreads = np.array([spread for _, spread in terms])
        found = weigh(basis, self._levelled(self.y - predicted), spreads, noise=NOISE, trust=NOISE_TRUST)
        wildness = np.maximum(np.abs(found.coefficients[:, 1:3]).max(axis=1) - WILDEST_SLOPE, 0)
        evidence = np.nan_to_num(found.log - len(self.y) * wildness / SLOPE, nan=-np.inf)
        return Trial(evidence, found.residuals, found.coefficients[:, 0])

    def gain(self, limits: Limits, rival: Limits) -> float:
        """The log of the odds on `limits` against `rival`."""
        ours = self.try_out(limits)
        # The second trial keeps the other differences from taking the credit for a bend that the family lacks.
        theirs = max(self.try_out(rival).evidence[0], self.try_out(rival, regimes_of=limits).evidence[0])
        # Neighbours along a curve that miss in the same way are fewer witnesses than their number.
        misses, same_curve = ours.residuals[0], np.diff(self.codes) == 0
        likeness = max(float((misses[1:] * misses[:-1]) @ same_curve / (misses @ misses + 1e-12)), 0.0)
        # And four rows, whatever they are, fit two limits and two levels.
        witnesses = (1 - likeness) / (1 + likeness) * (1 - 4 / len(self.y))
        return float(ours.evidence[0] - theirs) * witnesses

    def discount_misfits(self, limits: Limits) -> None:
        """Give less weight to stray rows, and to tubes that the family fits worse than it fits the others."""
        trial = self.try_out(limits)
        misses = np.abs(trial.residuals[0])
        # Few rows are fitted too closely, and would then vouch for whatever limits they were fitted with.
        spare = max(1 - (FITTED_TERMS + len(self.members)) / len(misses), 0.1)
        typical = max(1.48 * float(np.median(misses)) / spare, NOISE / 4)
        factors = np.minimum(OUTLIER * typical / np.maximum(misses, 1e-12), 1.0)
        counts = self.members.sum(axis=1)
        scatter = np.sqrt((self.members @ (misses * factors) ** 2 + 4 * typical**2) / (counts + 4))
        self._roots = self._roots * factors * np.minimum(np.median(scatter) / scatter, 1.0)[self.codes]

    def misses_by_tube(self, limits: Limits, tried: Limits) -> np.ndarray:
        """Each tube's sum of squares for each of `tried`, with the other differences held as at `limits`."""
        trial = self.try_out(limits)

        def curve(moved: Limits) -> np.ndarray:
            own = self.predicted(moved)
            return own + trial.shaped[0] * (self._straight(*self.transition(moved)) - own)

        return (trial.residuals - self._levelled(curve(tried) - curve(limits))) ** 2 @ self.members.T

    def _regime_line(self, factor: float) -> Line:
        family = self.family.with_limits(Limits(Shift(factor), Shift(factor)))
        steps = np.array([[0.0], [0.01]])
        here, beside = np.log(family.output(self.target, {**self.x, "Re": self.Re * np.exp(steps)}))
        return Line(here, (beside - here) / 0.01)

    def _straight(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The family's two regimes with a straight line between them, whatever its own transition looks like."""
        below = self._laminar.value + self._laminar.slope * np.minimum(np.log(start / self.Re), 0)
        above = self._turbulent.value + self._turbulent.slope * np.maximum(np.log(end / self.Re), 0)
        return below + ramp(self.Re, start, end) * (above - below)

    def _differences(self, start: np.ndarray, end: np.ndarray) -> list[tuple[np.ndarray, float]]:
        """The other ways in which a rig may differ from the family, and how large each is expected to be."""
        past_start, past_end = np.log(self.Re / start), np.log(self.Re / end)
        turbulent = ramp(self.Re, start, end)
        terms = [
            (np.minimum(past_start, 0), SLOPE),
            (np.maximum(past_end, 0), SLOPE),
            (1 - turbulent, LEVEL),
            (turbulent, LEVEL),
            (4 * turbulent * (1 - turbulent), ARCH),
            (np.exp(-np.abs(past_start) / CORNER_WIDTH), 2 * ROUNDING),
            (np.exp(-np.abs(past_end) / CORNER_WIDTH), ROUNDING),
        ]
        for name in self.varying:
            size = np.log(self.x[name]) - np.log(self.x[name]).mean()
            terms += [(size * (1 - turbulent), GEOMETRY_EXPONENT), (size * turbulent, GEOMETRY_EXPONENT)]
        return terms

    def _levelled(self, values: np.ndarray) -> np.ndarray:
        """Weighted, and less what each tube's own level can explain: the errors that are left are independent."""
        weighted, members = values * self._roots, self.members * self._roots
        totals = (members**2).sum(axis=1)
        shares = (1 - 1 / np.sqrt(1 + totals * (TUBE_LEVEL / NOISE) ** 2)) / totals
        flat = weighted.reshape(-1, len(self.y))
        return weighted - (((flat @ members.T) * shares) @ members).reshape(weighted.shape)


def _tubes(sample: Sample) -> np.ndarray:
    """A code from 0 for each row's tube. The groups of a single tube are blocks of Re, and count as one."""
    codes = np.unique(sample.groups, return_inverse=True)[1]
    in_order = codes[np.argsort(sample.columns["Re"], kind="stable")]
    are_blocks = np.count_nonzero(np.diff(in_order)) == codes.max()
    return np.zeros_like(codes) if are_blocks else codes
