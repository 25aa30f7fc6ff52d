"""From scored pairs of known source to the figures of a validation and a calibration."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement, pairwise

import numpy as np

from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.scoring import Watch
from fpstation.calibration.calibration import Calibration, Provenance, Tippett, shipped_calibration
from fpstation.calibration.verbal_scale import VerbalScale
from fpstation.core import InputError
from fpstation.core.configuration import MAX_MINUTIAE, MIN_MINUTIAE
from fpstation.core.wording import counted
from fpstation.fitting.calibration import fit_map
from fpstation.fitting.scores import FALSE_MATCH_RATE, Scores, Tally
from fpstation.validation.bootstrap import RESAMPLES, Group, measure

#: Each band of minutia counts starts at one of these.
_BANDS = (MIN_MINUTIAE, 8, 12, 16, 21, 31, 51, MAX_MINUTIAE + 1)
_TIPPETT_STEP = 0.05
_FEW_FINGERS = 30


@dataclass(frozen=True)
class Assessment:
    """`tallies` and each group's figures are by kind of score.

    The kinds are "raw"; "calibrated", by cross-validation, if the fingers are enough; and
    "shipped", if the product's own calibration fits the parameters and came from other data.
    """

    label: str
    job: ScoringRecipe
    data: Provenance
    overall: Group
    by_count: tuple[Group, ...]
    by_list: tuple[Group, ...]
    tallies: dict[str, Tally]
    calibration: Calibration | None
    cautions: tuple[str, ...]
    #: The share of strong non-mates that the first pass would have drawn, as the mates show it.
    caught: float = 1.0


def assess(
    scores: Scores,
    job: ScoringRecipe,
    *,
    label: str,
    scale: VerbalScale,
    sha256: str,
    lists: Mapping[str, np.ndarray],
    watch: Watch,
    resamples: int = RESAMPLES,
) -> Assessment:
    """`lists` names the subsets of the pairs that are also to be reported on their own."""
    fingers, people = len(scores.fingers), len(scores.people)
    data = Provenance(
        *scores.totals(),
        fingers,
        sha256,
        job.version,
        people=people if people < fingers else 0,
        weighed=len(scores) if (scores.weight != 1).any() else 0,
    )
    kinds, cautions, calibration = {"raw": scores.log10_lr}, list(_cautions(scores)), None
    try:
        fitted = fit_map(scores)
        kinds["calibrated"] = cross_validate(
            scores, step=lambda share: watch.step("Cross-validating", round(100 * share), 100)
        )
        watch.step("Cross-validating", 100, 100)
    except InputError as error:
        cautions.append(f"No calibration was fitted. {error}")
    shipped = shipped_calibration(job.parameters)
    if shipped is not None and shipped.data.sha256 != sha256:
        kinds["shipped"] = np.maximum(shipped.map(scores.log10_lr, scores.mark_count), scores.least)
    tallies = {
        kind: Tally.of(values, scores.mated, scores.weight) for kind, values in kinds.items()
    }
    if "calibrated" in kinds:
        calibration = Calibration(
            label=label,
            settings=job.settings,
            parameters=job.parameters.as_dict(),
            parameter_digest=job.parameters.digest(),
            data=data,
            cllr=round(tallies["calibrated"].cllr(), 4),
            map=fitted,
            scale=scale,
            tippett=tippett_curves(tallies["calibrated"]),
        )
    bands = dict(_bands(scores.mark_count))
    subsets = [("All pairs", np.ones(len(scores), dtype=bool)), *bands.items(), *lists.items()]
    total = len(subsets) * resamples

    def group(number: int) -> Group:
        name, rows = subsets[number]
        return measure(
            name,
            scores.take(rows),
            {kind: values[rows] for kind, values in kinds.items()},
            job.settings.seed,
            lambda done: watch.step("Resampling", number * resamples + done, total),
            resamples,
        )

    overall, *groups = map(group, range(len(subsets)))
    watch.step("Resampling", total, total)
    by_count, by_list = tuple(groups[: len(bands)]), tuple(groups[len(bands) :])
    return Assessment(
        label,
        job,
        data,
        overall,
        by_count,
        by_list,
        tallies,
        calibration,
        tuple(cautions),
        scores.caught,
    )


def tippett_curves(tally: Tally) -> Tippett:
    """On a fixed grid, so that the curves hold no pair's own score."""
    low, high = np.floor(tally.scores[[0, -1]] / _TIPPETT_STEP)
    grid = (np.arange(low - 4, high + 6) * _TIPPETT_STEP).round(2) + 0.0
    mates, non_mates = (
        tuple(float(f"{share:.4g}") for share in shares.round(10))
        for shares in tally.at_least(grid)
    )
    return Tippett(tuple(grid.tolist()), mates, non_mates)


def _bands(mark_count: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    for start, end in pairwise(_BANDS):
        if (rows := (start <= mark_count) & (mark_count < end)).any():
            low, high = mark_count[rows].min(), mark_count[rows].max()
            yield f"{low}–{high}" if low < high else str(low), rows


def _cautions(scores: Scores) -> Iterator[str]:
    if (non_mates := scores.totals()[1]) < 1 / FALSE_MATCH_RATE:
        yield (
            f"{non_mates:,} non-mates are too few to measure a false match rate of 0.1%. The miss "
            "rate is in effect that at the highest non-mate, and may be too low."
        )
    if (fingers := scores.combinations()[0]) < _FEW_FINGERS:
        yield (
            f"The mates come from only {counted(fingers, 'finger')}, which is too few: aim for "
            f"well over {_FEW_FINGERS}. The figures are rough, and their intervals may be too "
            "narrow."
        )


FOLDS = 8


def person_folds(scores: Scores, folds: int = FOLDS) -> tuple[np.ndarray, np.ndarray]:
    """The fold of each pair's print and of its mark. People are dealt out in turn."""
    with_mates = np.unique(scores.mark_person[scores.mated])
    people = np.concatenate([with_mates, np.setdiff1d(scores.people, with_mates)])
    fold = np.zeros(people.max() + 1, dtype=np.int8)
    fold[people] = np.arange(len(people)) % folds
    return fold[scores.print_person], fold[scores.mark_person]


def cross_validate(
    scores: Scores, folds: int = FOLDS, step: Callable[[float], None] | None = None
) -> np.ndarray:
    """The log10 LR that would be reported for each pair. `step` is told the share done.

    The two people of a non-mate may lie in two folds, and then both folds are held out.
    """
    of_print, of_mark = person_folds(scores, folds)
    low, high = np.minimum(of_print, of_mark), np.maximum(of_print, of_mark)
    calibrated = np.empty(len(scores))
    held_out = list(combinations_with_replacement(range(folds), 2))
    for done, (i, j) in enumerate(held_out):
        if step:
            step(done / len(held_out))
        if not (tested := (low == i) & (high == j)).any():
            continue
        try:
            fitted = fit_map(scores.take((low != i) & (low != j) & (high != i) & (high != j)))
        except InputError as error:
            raise InputError(
                f"Too few fingers or people to cross-validate. With some held out: {error}"
            ) from error
        calibrated[tested] = fitted(scores.log10_lr[tested], scores.mark_count[tested])
    return np.maximum(calibrated, scores.least)
