"""`fpstation batch`: the rows of a list, in order, each with its score."""

from contextlib import closing
from pathlib import Path

import numpy as np

from fpstation.batch.journal import open_journal
from fpstation.batch.output import writing_table
from fpstation.batch.pair_list import listed_inputs, open_pair_list
from fpstation.batch.scoring import BatchPlan, ScoredRow, Scoring, Watch
from fpstation.batch.summary import Summary
from fpstation.calibration.calibration import Calibration
from fpstation.core import InputError
from fpstation.core.output_guard import check_output

ADDED_COLUMNS = ("log10_lr", "mc_error", "calibrated_log10_lr", "seconds", "error")


def score_list(
    pairs: Path, out: Path, plan: BatchPlan, calibration: Calibration | None, watch: Watch
) -> Summary:
    """Write `out`. Until it is whole, scores are kept in `out`.progress, for a run to resume."""
    if calibration is not None:
        calibration.check(plan.job.parameters)
    with open_pair_list(pairs) as table:
        total, notes = sum(1 for _ in table), [f"{pairs}: {note}" for note in table.notes]
    if not total:
        raise InputError(f"{pairs}: lists no pairs.")
    check_output(out, listed_inputs([pairs]))
    summary, uncovered = Summary(plan.job.settings.tolerance), 0
    with open_journal(out.with_name(f"{out.name}.progress")) as journal:
        scoring = Scoring(plan, journal, watch)
        with open_pair_list(pairs) as table:
            # A table of scores may be scored again: its old figures give way to the new.
            kept = [i for i, name in enumerate(table.header) if name not in ADDED_COLUMNS]
            header = [*(table.header[i] for i in kept), *ADDED_COLUMNS]
            with writing_table(out, header) as add, closing(scoring.outcomes(table, total)) as runs:
                for outcomes in runs:
                    summary.count(outcomes)
                    add(_rows(outcomes, kept, calibration))
                    uncovered += _uncovered(outcomes, calibration)
    summary.resumed, summary.warnings = scoring.resumed, [*notes, *scoring.files.warnings()]
    if calibration is not None:
        summary.warnings += _about(calibration, uncovered)
    return summary


def _rows(
    outcomes: list[ScoredRow], kept: list[int], calibration: Calibration | None
) -> list[list[object]]:
    calibrated: list[float | None] = [None] * len(outcomes)
    if calibration is not None:
        raw = np.array([outcome.score.log10_lr if outcome.score else 0.0 for outcome in outcomes])
        counts = np.array([max(outcome.mark_count, 1) for outcome in outcomes])
        calibrated = calibration.map(raw, counts).tolist()
    rows = []
    for outcome, value in zip(outcomes, calibrated, strict=True):
        figures: list[object] = [None] * 4
        if score := outcome.score:
            figures = [score.log10_lr, score.mc_error, value, f"{score.seconds:.6f}"]
        rows.append([*(outcome.row.cells[i] for i in kept), *figures, outcome.error])
    return rows


def _uncovered(outcomes: list[ScoredRow], calibration: Calibration | None) -> int:
    counts = np.array([outcome.mark_count for outcome in outcomes if outcome.score])
    return int(np.count_nonzero(~calibration.map.covers(counts))) if calibration else 0


def _about(calibration: Calibration, uncovered: int) -> list[str]:
    bounds = calibration.map
    about = [
        f"Calibrated on: {calibration.source}. A calibrated figure of {bounds.upper:.2f} means "
        f'"at least", and one of {bounds.lower:.2f} "at most".'
    ]
    if uncovered:
        about.append(
            f"{uncovered:,} rows have a mark with more or fewer minutiae than that; for them, "
            "calibration was allowed only to weaken the raw figure."
        )
    return about
