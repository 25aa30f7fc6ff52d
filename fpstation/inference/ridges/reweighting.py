"""The posterior over matchings once the ridges have been weighed."""

import numpy as np

from fpstation.inference.engine import UNMATCHED, Particles
from fpstation.inference.posterior import Posterior
from fpstation.inference.ridges.alignments import Alignments

#: Below this share of their weight, the particles are too few to describe an alignment.
_WELL_SAMPLED = 0.02


def reweighted(posterior: Posterior, found: Alignments, log_ratios: np.ndarray) -> Particles:
    """Multiply each particle by the ratio of the alignment that it shares its pairs with.

    An alignment that the particles hardly reach is stood for by its own matching.
    """
    pairs = (posterior.matchings != UNMATCHED).sum(axis=1)
    log_weights = np.log(np.maximum(posterior.weights, 1e-300))
    log_shares = found.log_masses - np.logaddexp.reduce([*found.log_masses, found.log_empty])
    free, rare = pairs > 0, []
    for row in np.argsort(-log_shares, kind="stable"):
        own = free & (posterior.shared_with(found.matchings[row]) >= np.minimum(pairs, 2))
        free &= ~own
        if posterior.weights[own].sum() >= _WELL_SAMPLED:
            log_weights[own] += log_ratios[row]
        else:
            log_weights[own] = -np.inf
            rare.append(row)
    # The weak alignments that were not tried fare as the worse half of those that were.
    log_weights[free] += min(np.median(log_ratios), 0.0)
    return Particles(
        np.vstack([posterior.matchings, found.matchings[rare]]),
        np.concatenate([log_weights, (log_shares + log_ratios)[rare]]),
    )
