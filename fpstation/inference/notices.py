"""Warnings, in plain words, about how far the computation can be trusted."""

from collections.abc import Iterator

import numpy as np

from fpstation.core import STANDARD_PPI, Configuration, Diagnostic, Notice, Result
from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.core.impression import MM_PER_INCH
from fpstation.core.models import PUBLISHED
from fpstation.core.result import TRACE_CAPTIONS
from fpstation.core.wording import raw_figure
from fpstation.inference.engine import Engine
from fpstation.inference.posterior import Posterior

_MOST_R_HAT = 1.1
_LEAST_ESS = 100
_LEAST_RIVAL_SHARE = 0.05
_LEAST_RIVAL_DISTANCE = 20.0  # pixels at 500 ppi: two ridges
_CHIB_AGREEMENT = 0.2


def about_precision(result: Result) -> Iterator[Notice]:
    if not result.tolerance_met:
        yield Notice(
            "tolerance_missed",
            f"The Monte Carlo error of log₁₀ Λ is {result.mc_error:.2g}, above the tolerance of "
            f"{result.settings.tolerance:g}: the work allowed ran out first. Another seed may give "
            "a noticeably different raw figure.",
        )


def about_model(result: Result) -> Iterator[Notice]:
    if result.model == PUBLISHED.name and result.print_count > MAX_MINUTIAE:
        yield Notice(
            "model_unsuited",
            "The published model is unsuited to a palm. It takes the error of a position to grow "
            "with the size of the print, so it can miss even a clear match. A low figure from it "
            "is no evidence against the same source.",
        )


def about_alignment(
    engine: Engine, mark: Configuration, posterior: Posterior, shown: np.ndarray, result: Result
) -> Iterator[Notice]:
    """Whether the alignment shown, that of the matching `shown`, is the only one that counts."""
    if len(result.matching) < 2:
        yield Notice(
            "no_matching",
            "No matching stands out. The overlay shows only the best of many weak alignments.",
        )
    apart = posterior.shared_with(shown) == 0
    rival = posterior.heaviest(3, apart)
    if rival is None:
        return
    share = posterior.weights[apart & (posterior.shared_with(rival) >= 2)].sum()
    first, second = engine.pose(shown), engine.pose(rival)
    distance = np.abs((first.turn - second.turn) * mark.r + first.shift - second.shift).mean()
    if share >= _LEAST_RIVAL_SHARE and distance >= _LEAST_RIVAL_DISTANCE:
        millimetres = distance * MM_PER_INCH / STANDARD_PPI
        turn = abs(np.degrees(np.angle(second.turn / first.turn)))
        yield Notice(
            "rival_alignment",
            f"The mark also fits the print in another way, turned by {turn:.0f}° and about "
            f"{millimetres:.1f} mm from the alignment shown. That rival carries "
            f"{share:.0%} of the weight. Λ counts both; the pairs are uncertain.",
        )


def about_chains(diagnostics: tuple[Diagnostic, ...]) -> Iterator[Notice]:
    apart = [d.name for d in diagnostics if d.r_hat is not None and d.r_hat > _MOST_R_HAT]
    slow = [d.name for d in diagnostics if d.ess is not None and d.ess < _LEAST_ESS]
    consequence = "Λ comes from the particles and is not affected."
    if apart:
        yield Notice(
            "chains_disagree",
            f"The chains disagree ({_listed(apart)}): they have settled on different matchings, "
            f"so no one trace describes the comparison. {consequence}",
        )
    elif slow:
        yield Notice(
            "chains_slow",
            f"The chains move slowly ({_listed(slow)}), so their traces are a rough guide. "
            + consequence,
        )


def about_chib(chib: Result, particles: Result) -> Iterator[Notice]:
    allowed = max(_CHIB_AGREEMENT, 3 * float(np.hypot(chib.mc_error, particles.mc_error)))
    if abs(chib.log10_lr - particles.log10_lr) <= allowed:
        return
    advice = (
        "Trust the particles: Chib's method covers only the alignment that its chains visit, so "
        "it runs low where many alignments share the weight."
        if chib.log10_lr < particles.log10_lr
        else "Trust the particles if they met their tolerance, as their estimate is unbiased and "
        "Chib's is not; otherwise raise the budget, as they may have missed part of the weight."
    )
    yield Notice(
        "methods_disagree",
        f"Chib's method gives {raw_figure(chib)} and the particles give "
        f"{raw_figure(particles)}. {advice}",
    )


def _listed(names: list[str]) -> str:
    return ", ".join(TRACE_CAPTIONS[name].split(" (")[0] for name in names)
