"""`fpstation batch`: the rows of a list, in order, each with its score."""

from contextlib import closing
from pathlib import Path

import numpy as np

from fpstation.batch.journal import open_journal
from fpstation.batch.output import writing_table
from fpstation.batch.pair_list import listed_inputs, open_pair_list
from fpstation.batch.scoring import BatchPlan, ScoredRow, Scoring
from fpstation.batch.summary import Summary
from fpstation.batch.watch import Watch
from fpstation.calibration.calibration import Calibration
from fpstation.comparison.notices import COPY_SUSPECTED
from fpstation.core import InputError
from fpstation.core.mismatch import FLOOR
from fpstation.core.output_guard import check_output

ADDED_COLUMNS = ("log10_lr", "mc_error", "calibrated_log10_lr", "seconds", "error")
READING_COLUMNS = ("other_reading", "other_reading_log10_lr")


def score_list(
    pairs: Path, out: Path, plan: BatchPlan, calibration: Calibration | None, watch: Watch
) -> Summary:
    """Write `out`. Until it is whole, scores are kept in `out`.progress, for a run to resume."""
    if calibration is not None:
        calibration.check(plan.recipe.parameters)
    with open_pair_list(pairs) as table:
        total, notes = sum(1 for _ in table), [f"{pairs}: {note}" for note in table.notes]
    if not total:
        raise InputError(f"{pairs}: lists no pairs.")
    check_output(out, listed_inputs([pairs]))
    summary, uncovered = Summary(plan.recipe.settings.tolerance), 0
    with open_journal(out.with_name(f"{out.name}.progress")) as journal:
        scoring = Scoring(plan, journal, watch)
        with open_pair_list(pairs) as table:
            # A table of scores may be scored again: its old figures give way to the new.
            ours, readings = (*ADDED_COLUMNS, *READING_COLUMNS), plan.recipe.other_readings
            kept = [i for i, name in enumerate(table.header) if name not in ours]
            header = [*(table.header[i] for i in kept), *(ours if readings else ADDED_COLUMNS)]
            with (
                writing_table(out, header) as add,
                closing(scoring.scored_rows(table, total)) as runs,
            ):
                for scored_rows in runs:
                    summary.count(scored_rows)
                    add(_rows(scored_rows, kept, calibration, readings))
                    uncovered += _uncovered(scored_rows, calibration)
                    for scored in scored_rows:
                        if scored.score and scored.score.log10_lr > COPY_SUSPECTED:
                            scoring.files.note_same_image(scored.row)
    summary.resumed, summary.warnings = scoring.resumed, [*notes, *scoring.files.warnings()]
    if calibration is not None:
        summary.warnings += _about(calibration, uncovered)
    return summary


def _rows(
    scored_rows: list[ScoredRow], kept: list[int], calibration: Calibration | None, readings: bool
) -> list[list[object]]:
    calibrated: list[float | None] = [None] * len(scored_rows)
    if calibration is not None:
        raw = np.array([scored.score.log10_lr if scored.score else 0.0 for scored in scored_rows])
        counts = np.array([max(scored.mark_count, 1) for scored in scored_rows])
        calibrated = calibration.map(raw, counts).tolist()
    rows = []
    for scored, value in zip(scored_rows, calibrated, strict=True):
        figures: list[object] = [None] * 4
        if score := scored.score:
            if value is not None and value < FLOOR:
                value = max(value, scored.least_figure())
            figures = [score.log10_lr, score.mc_error, value, f"{score.seconds:.6f}"]
        rows.append([*(scored.row.cells[i] for i in kept), *figures, scored.error])
        rows[-1] += _reading_cells(scored) if readings else ()
    return rows


def _reading_cells(scored: ScoredRow) -> tuple[object, object]:
    found = scored.score and scored.score.other_reading
    reading = found.for_resolution(scored.mark_ppi) if found else None
    return (reading.words, reading.log10_lr) if reading else (None, None)


def _uncovered(scored_rows: list[ScoredRow], calibration: Calibration | None) -> int:
    counts = np.array([scored.mark_count for scored in scored_rows if scored.score])
    return int(np.count_nonzero(~calibration.map.covers(counts))) if calibration else 0


def _about(calibration: Calibration, uncovered: int) -> list[str]:
    bounds = calibration.map
    about = [
        f"Calibrated on: {calibration.source}. A calibrated figure of {bounds.upper:.2f} means "
        f'"at least", and one of {bounds.lower:.2f} "at most". One of {FLOOR:.2f} means that no '
        "correspondence was found, where that does not show different fingers."
    ]
    if uncovered:
        about.append(
            f"{uncovered:,} rows have a mark with more or fewer minutiae than that; for them, "
            "calibration was allowed only to weaken the raw figure."
        )
    return about
