"""`fpstation validate`: scores lists of known-source pairs, and assesses the scores."""

from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from fpstation.batch.journal import Journal
from fpstation.batch.output import writing_table
from fpstation.batch.scoring import BatchPlan, ScoredRow, Scoring, Watch
from fpstation.batch.summary import Summary
from fpstation.calibration.verbal_scale import VerbalScale, default_scale
from fpstation.core import InputError
from fpstation.core.mismatch import FLOOR
from fpstation.validation.assessment import Assessment, assess
from fpstation.validation.bootstrap import RESAMPLES
from fpstation.validation.known_pairs import KnownPairs
from fpstation.validation.trial import Trial
from fpstation.validation.two_lists import TwoLists

_COPIED = (
    "print",
    "mark",
    "mated",
    "print_finger",
    "mark_finger",
    "print_person",
    "mark_person",
    "weight",
)
_FIGURES = ("mark_minutiae", "log10_lr", "mc_error", "seconds")
_HEADER = ("list", "line", *_COPIED, *_FIGURES, "error", "floor")


@dataclass(frozen=True, kw_only=True)
class Study:
    """What to validate: lists of pairs, and either two lists or a trial's cases to cross.

    `label` says what the data is; case reports quote it.
    """

    lists: tuple[Path, ...] = ()
    two_lists: TwoLists | None = None
    trial: Trial | None = None
    plan: BatchPlan
    label: str = ""
    scale: VerbalScale = field(default_factory=default_scale)
    resamples: int = RESAMPLES

    def __post_init__(self) -> None:
        if self.two_lists and self.trial:
            raise InputError("Give either a trial’s cases or lists of marks and prints, not both.")

    def list_names(self) -> list[str]:
        """The shortest ends of the paths that tell the lists apart, and last the crossed lists."""
        two = self.two_lists
        crossed = [f"{two.marks.name} × {two.prints.name}"] if two else []
        if self.trial:
            crossed = [f"the trial “{self.trial.cases.resolve().name}”"]
        names: list[str] = []
        paths = [path.absolute().parts for path in self.lists]
        for length in range(1, max(map(len, paths), default=0) + 1):
            names = ["/".join(parts[-length:]) for parts in paths]
            if len(set(names)) == len(names):
                break
        return names + crossed


def conduct(
    study: Study, known: KnownPairs, scores_file: Path, journal: Journal, watch: Watch
) -> tuple[Assessment, Summary]:
    """Write each row's score to `scores_file`, and assess those that have one."""
    scoring, summary = (
        Scoring(study.plan, journal, watch),
        Summary(study.plan.recipe.settings.tolerance),
    )
    names = dict(zip(map(str, known.lists), study.list_names(), strict=True))
    with (
        writing_table(scores_file, _HEADER) as add,
        closing(known.rows()) as rows,
        closing(scoring.scored_rows(rows, known.total)) as runs,
    ):
        for outcomes in runs:
            summary.count(outcomes)
            add(_cells(names[outcome.row.table.name], outcome) for outcome in outcomes)
            for outcome in outcomes:
                known.add(outcome)
        summary.resumed, summary.warnings = (
            scoring.resumed,
            [*known.notes, *scoring.files.warnings()],
        )
        try:
            scores, source = known.scores()
        except InputError as error:
            first = "".join(f" The first error: {line}" for line in summary.errors[:1])
            raise InputError(f"{error}{first}") from error
        lists = {name: source == number for number, name in enumerate(names.values())}
        assessment = assess(
            scores,
            study.plan.recipe,
            label=study.label.strip() or f"Known-source pairs in {' and '.join(lists)}",
            scale=study.scale,
            sha256=known.sha256,
            lists=lists if len(lists) > 1 else {},
            watch=watch,
            resamples=study.resamples,
        )
    return replace(assessment, cautions=(*assessment.cautions, *known.cautions())), summary


def _cells(name: str, outcome: ScoredRow) -> list[object]:
    row, score = outcome.row, outcome.score
    figures: list[object] = [None] * 4
    if score is not None:
        figures = [outcome.mark_count, score.log10_lr, score.mc_error, f"{score.seconds:.6f}"]
    floor = FLOOR if outcome.least_figure() == FLOOR else None
    return [name, row.line, *(row[column] for column in _COPIED), *figures, outcome.error, floor]
