"""A Gaussian process that knows about geometries: a trend, shared smooth parts, and each one's own offset and curve."""

import numpy as np

from ..arranged_sample import ArrangedSample, arrange
from ..candidate import FitOptions
from ..prior import Prior
from ..residual import corrected, level_prior
from ..sample import Fitted, Sample, sum_node
from .posterior import Posterior
from .scales import most_probable_scales


def posterior_of(arranged: ArrangedSample) -> Posterior:
    memo = arranged.sample.memo
    if "posterior" not in memo:
        memo["posterior"] = Posterior(arranged, most_probable_scales(arranged))
    return memo["posterior"]


def fit(sample: Sample, prior: Prior, options: FitOptions) -> Fitted:
    arranged = arrange(sample, prior, options.seed)
    if not arranged.names:
        return Fitted(prior.node)
    if prior.is_power_law and sample.is_log:  # its own trend is a power law, so the scales are those of the target
        posterior = Posterior(arranged, posterior_of(arrange(sample, level_prior(sample), options.seed)).scales)
    else:
        posterior = posterior_of(arranged)
    node = corrected(prior, sum_node(posterior.nodes(1.0)), sample)
    miss = float(np.abs(posterior.left_out - arranged.z).mean() * arranged.unit)
    return Fitted(node, details={"settings": amplitudes(posterior)}, inner_miss=miss)


def amplitudes(posterior: Posterior) -> dict[str, float]:
    """The standard deviation of each part, and of the noise."""
    scales, unit = posterior.scales, posterior.arranged.unit
    return {scaled.term.name: unit * scaled.amplitude for scaled in scales.terms} | {"noise": unit * scales.noise}
