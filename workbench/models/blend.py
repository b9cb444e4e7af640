"""The blend: a Gaussian process and two forests, averaged where errors add. It weighs them, and chooses none."""

import numpy as np

from .arranged_sample import ArrangedSample, arrange
from .candidate import FitOptions
from .forest import TREES, TREES_IN_A_FOLD, Forest
from .gaussian import amplitudes, posterior_of
from .prior import Prior
from .residual import corrected
from .sample import SYNTHETIC, Fitted, Sample, sum_node

MEMBERS = ("Gaussian process", "trees", "trees on a power law")
EXPECTED_SHARES = (1.5, 0.75, 0.75)  # a Dirichlet prior
MIXTURES = 600
SMALLEST_SHARE = 0.05  # less would only put steps into a smooth curve


def fit(sample: Sample, prior: Prior, options: FitOptions) -> Fitted:
    key = ("blend", prior, options.seed)
    if key not in sample.memo:  # the symbolic search needs it too
        sample.memo[key] = _blended(sample, prior, options.seed, TREES_IN_A_FOLD if options.is_fold else TREES)
    return sample.memo[key]


def _blended(sample: Sample, prior: Prior, seed: int, trees: int) -> Fitted:
    arranged = arrange(sample, prior, seed)
    if not arranged.names:
        return Fitted(prior.node, inner_miss=float(np.abs(arranged.z).mean() * arranged.unit))
    posterior = posterior_of(arranged)
    forests = [Forest(arranged, trend_axes, seed) for trend_axes in (arranged.along, arranged.inputs)]
    left_out = np.array([posterior.left_out, *(forest.left_out for forest in forests)])
    misses = (left_out - arranged.z)[:, arranged.checks != SYNTHETIC]
    shares = _shares(misses, arranged)
    nodes = posterior.nodes(float(shares[0])) if shares[0] else []
    for forest, share in zip(forests, shares[1:], strict=True):
        nodes += forest.nodes(float(share), trees) if share else []
    settings = {f"share of {name}": float(share) for name, share in zip(MEMBERS, shares, strict=True)}
    return Fitted(
        corrected(prior, sum_node(nodes), sample),
        details={"settings": settings | amplitudes(posterior)},
        inner_miss=float(np.abs(shares @ misses).mean() * arranged.unit),
    )


def _shares(misses: np.ndarray, arranged: ArrangedSample) -> np.ndarray:
    """The mean of many mixtures, each as probable as its errors are if every geometry counts once.

    With few geometries the shares stay near those expected, unless a member is far worse than the others.
    """
    if not arranged.left_out():
        return np.array([1.0, 0.0, 0.0])
    mixtures = np.vstack([np.eye(len(misses)), np.random.default_rng(0).dirichlet(EXPECTED_SHARES, MIXTURES)])
    errors = np.abs(mixtures @ misses[:, :: 1 + misses.shape[1] // 2000]).mean(axis=1) + 1e-12
    probabilities = (errors.min() / errors) ** arranged.geometries
    shares = probabilities @ mixtures / probabilities.sum()
    shares[shares < SMALLEST_SHARE] = 0.0
    return shares / shares.sum()
