"""A Gaussian process that knows about geometries: a trend, shared smooth parts, and each one's own offset and curve."""

import numpy as np

from ..candidate import FitOptions
from ..geometry_evidence import Evidence, evidence_of
from ..prior import Prior
from ..residual import corrected, level_prior
from ..sample import Fitted, Sample, sum_node
from .posterior import Posterior
from .scales import most_probable_scales


def posterior_of(evidence: Evidence) -> Posterior:
    memo = evidence.sample.memo
    if "posterior" not in memo:
        memo["posterior"] = Posterior(evidence, most_probable_scales(evidence))
    return memo["posterior"]


def fit(sample: Sample, prior: Prior, options: FitOptions) -> Fitted:
    evidence = evidence_of(sample, prior, options.seed)
    if not evidence.names:
        return Fitted(prior.node)
    if prior.is_power_law and sample.is_log:  # its own trend is a power law, so the scales are those of the target
        posterior = Posterior(evidence, posterior_of(evidence_of(sample, level_prior(sample), options.seed)).scales)
    else:
        posterior = posterior_of(evidence)
    node = corrected(prior, sum_node(posterior.nodes(1.0)), sample)
    miss = float(np.abs(posterior.left_out - evidence.z).mean() * evidence.unit)
    return Fitted(node, details={"settings": amplitudes(posterior)}, inner_miss=miss)


def amplitudes(posterior: Posterior) -> dict[str, float]:
    """The standard deviation of each part, and of the noise."""
    scales, unit = posterior.scales, posterior.evidence.unit
    return {scaled.term.name: unit * scaled.amplitude for scaled in scales.terms} | {"noise": unit * scales.noise}
