"""The factor by which the ridges multiply the elastic Λ: their ratio, averaged over alignments.

Logarithms are natural. `log_ratios` and `log_factor` take one comparison, or many on a first axis.
"""

import numpy as np

from fpstation.core.result import LN10
from fpstation.inference.engine import UNMATCHED, Particles
from fpstation.inference.posterior import Posterior
from fpstation.inference.ridges.alignments import Alignments
from fpstation.models.ridges.parameters import RidgeParameters

#: The elastic Λ may exceed the alignments' mass by this factor, and by this more for each pair of
#: the heaviest, since its near variants are not all counted. Any more lies in alignments that were
#: not tried, of which the ridges say nothing.
_SLACK, _SLACK_A_PAIR = 4.0, 1.4
#: Below this share of their weight, the particles are too few to describe an alignment.
_WELL_SAMPLED = 0.02


def log_ratios(
    measures: np.ndarray, to_object: np.ndarray | float, parameters: RidgeParameters
) -> np.ndarray:
    """For each alignment: how much more probable its ridges are if it is true than by chance."""
    score = (measures * parameters.weights()).sum(axis=-1)
    limit = LN10 * np.where(score > 0, parameters.ridge_most_for, parameters.ridge_most_against)
    return limit * np.tanh(score / limit) * np.where(score > 0, 1.0, to_object)


def log_factor(
    log_ratios: np.ndarray,
    log_masses: np.ndarray,
    log_empty: np.ndarray | float,
    pairs: np.ndarray | int,
    log_lr: np.ndarray | float,
) -> np.ndarray:
    """`log_lr` is the elastic figure. The matching of no pairs keeps a ratio of 1."""
    top = np.maximum(log_masses.max(axis=-1), log_empty)
    masses, empty = np.exp(log_masses - np.expand_dims(top, -1)), np.exp(log_empty - top)
    total = masses.sum(axis=-1) + empty
    mean = np.log(((masses * np.exp(log_ratios)).sum(axis=-1) + empty) / total)
    untried = np.maximum(log_lr - top - np.log(_SLACK * total) - pairs * np.log(_SLACK_A_PAIR), 0)
    return np.sign(mean) * np.maximum(np.abs(mean) - untried, 0)


def with_ridges(
    found: Alignments, parameters: RidgeParameters, log10_lr: float, mc_error: float
) -> tuple[float, float]:
    """What the ridges add to the elastic `log10_lr`, and the Monte Carlo error of the sum.

    Only the elastic figure is random. Its error is carried through, and is never made smaller.
    """
    ratios = log_ratios(found.measures, found.to_object, parameters)
    figures = LN10 * (log10_lr + mc_error * np.array([-1.0, 0.0, 1.0]))
    low, added, high = log_factor(ratios, found.log_masses, found.log_empty, found.pairs, figures)
    return float(added / LN10), mc_error + max(float(high - low) / (2 * LN10), 0.0)


def reweighted(posterior: Posterior, found: Alignments, log_ratios: np.ndarray) -> Particles:
    """The posterior once the ridges are weighed: each particle times its alignment's ratio.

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
