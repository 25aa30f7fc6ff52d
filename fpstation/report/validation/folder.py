"""Runs a validation and fills a folder with its results. The window and the command both use it."""

from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from fpstation.batch.journal import open_journal
from fpstation.batch.pair_list import listed_inputs
from fpstation.batch.scoring import Watch
from fpstation.batch.summary import Summary
from fpstation.calibration.calibration import save_calibration
from fpstation.core import InputError
from fpstation.core.files import write_atomically, write_document
from fpstation.core.output_guard import check_output, put_in_place
from fpstation.report.validation.document import as_json, as_pdf
from fpstation.report.validation.names import CALIBRATION, JSON, PDF, SAMPLE, SCORES
from fpstation.report.validation.plots import plots
from fpstation.validation.assessment import Assessment
from fpstation.validation.known_pairs import KnownPairs
from fpstation.validation.study import Study, conduct
from fpstation.validation.two_lists import Crossing


@dataclass(frozen=True)
class Validation:
    """A finished validation. `plots` are SVG files by name."""

    folder: Path
    assessment: Assessment
    summary: Summary
    plots: dict[str, bytes]


def validate_into(folder: Path, study: Study, watch: Watch, paper: str = "a4") -> Validation:
    """Earlier results in `folder` are replaced. An interrupted run goes on where it stopped."""
    crossing = study.two_lists and Crossing(study.two_lists, study.plan, watch)
    known = None if crossing else KnownPairs(study.lists, watch)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}.") from error
    for name in (PDF, JSON, CALIBRATION, SCORES, *([SAMPLE] if crossing else [])):
        listed = crossing.inputs if crossing else []
        check_output(folder / name, chain(listed_inputs(study.lists), listed))
    sample, screenings = folder / SAMPLE, folder / f"{SAMPLE}.progress"
    with open_journal(folder / f"{SCORES}.progress") as journal:
        if crossing:
            crossing.write_pairs(sample, screenings)
        known = known or KnownPairs((*study.lists, sample), watch, crossed=sample)
        assessment, summary = conduct(study, known, folder / SCORES, journal, watch)
        if crossing:
            assessment = replace(assessment, cautions=(*assessment.cautions, *crossing.cautions()))
            summary.warnings += crossing.remarks()
        if watch.progress is not None:
            watch.progress("Writing the report", 0, 0)
        drawn = plots(assessment)
        write_atomically(folder / PDF, as_pdf(study, assessment, summary, drawn, paper))
        write_document(folder / JSON, "validation", 1, as_json(study, assessment, summary))
        if assessment.calibration is not None:
            save_calibration(folder / CALIBRATION, assessment.calibration)
        elif (earlier := folder / CALIBRATION).exists():
            # It must not pass for this run's, and it may be in use: so it is set aside.
            put_in_place(earlier, folder / f"earlier-{CALIBRATION}")
    screenings.unlink(missing_ok=True)
    return Validation(folder, assessment, summary, drawn)
