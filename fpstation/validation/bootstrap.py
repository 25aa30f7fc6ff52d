"""The figures of groups of pairs, with intervals from a bootstrap over people."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from fpstation.fitting.scores import RARE_FALSE_MATCH_RATE, Scores, Tally

RESAMPLES = 1000
LEVEL = 0.95
#: With mates from fewer people than this, resampling them says nothing about the uncertainty.
FEWEST_PEOPLE = 5

_CALIBRATION = ("cllr", "cllr_min", "misleading_mates", "misleading_non_mates")
_DISCRIMINATION = ("eer", "miss_rate", "rare_miss_rate")


@dataclass(frozen=True)
class Interval:
    """A figure, and the central 95% of its resampled values if the people are enough for that."""

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Group:
    """Some of the pairs. `figures` is by kind of score, then by name; empty without both kinds."""

    name: str
    mates: int
    non_mates: int
    fingers: int
    figures: dict[str, dict[str, Interval]]


def repeats(scores: Scores, draws: np.ndarray) -> np.ndarray:
    """How often each pair counts once person i has been drawn `draws[i]` times."""
    other = np.where(scores.print_person == scores.mark_person, 1, draws[scores.print_person])
    return scores.weight * draws[scores.mark_person] * other


def measure(
    name: str,
    scores: Scores,
    kinds: Mapping[str, np.ndarray],
    seed: int,
    step: Callable[[int], None],
    resamples: int = RESAMPLES,
) -> Group:
    """The figures of each kind of log10 LR of these pairs. `step` is told the resamples done."""
    group, people = Group(name, *scores.totals(), len(scores.fingers), {}), scores.people
    if not group.mates or not group.non_mates:
        return group
    ranked = [np.unique(values, return_inverse=True) for values in kinds.values()]
    names = [_DISCRIMINATION * (kind == "raw") + _CALIBRATION for kind in kinds]

    def figures(counts: np.ndarray) -> list[float] | None:
        tallies = [Tally.of_ranks(*ranking, scores.mated, counts) for ranking in ranked]
        if not tallies[0].has_both_kinds:
            return None
        return [v for kind, t in zip(kinds, tallies, strict=True) for v in _figures(kind, t)]

    samples = []
    if len(np.unique(scores.mark_person[scores.mated])) >= FEWEST_PEOPLE:
        random = np.random.default_rng(seed)
        for done in range(resamples):
            step(done)
            draws = np.bincount(random.choice(people, len(people)), minlength=people[-1] + 1)
            if sample := figures(repeats(scores, draws)):
                samples.append(sample)
    levels = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
    ends: list[list[float]] = np.quantile(samples, levels, axis=0).tolist() if samples else []
    intervals = map(Interval, figures(scores.weight) or [], *ends)
    for kind, own in zip(kinds, names, strict=True):
        group.figures[kind] = {figure: next(intervals) for figure in own}
    return group


def _figures(kind: str, tally: Tally) -> tuple[float, ...]:
    """Bounds tie the highest scores, so discrimination is measured on the raw figure only."""
    costs = tally.cllr(), tally.cllr_min(), *tally.misleading()
    if kind != "raw":
        return costs
    return tally.eer(), tally.miss_rate(), tally.miss_rate(RARE_FALSE_MATCH_RATE), *costs
