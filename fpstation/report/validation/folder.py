"""Runs a validation, and fills a folder with its PDF, its JSON and its calibration."""

from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from fpstation.batch.journal import open_journal
from fpstation.batch.pair_list import listed_inputs
from fpstation.batch.scoring import Watch
from fpstation.batch.summary import Summary
from fpstation.calibration.calibration import Calibration, save_calibration
from fpstation.core import InputError
from fpstation.core.files import write_atomically, write_document
from fpstation.core.output_guard import check_output, put_in_place
from fpstation.core.plain import to_plain
from fpstation.report.typesetting import typeset
from fpstation.report.validation import wording
from fpstation.report.validation.cases import read_trial
from fpstation.report.validation.names import CALIBRATION, JSON, PDF, SAMPLE, SCORES
from fpstation.report.validation.plots import plots
from fpstation.validation.assessment import FOLDS, Assessment
from fpstation.validation.bootstrap import FEWEST_PEOPLE, LEVEL, Group
from fpstation.validation.known_pairs import KnownPairs
from fpstation.validation.study import Study, conduct
from fpstation.validation.two_lists import Crossing, read_lists


@dataclass(frozen=True)
class Validation:
    """A finished validation. `plots` are SVG files by name."""

    folder: Path
    assessment: Assessment
    summary: Summary
    plots: dict[str, bytes]


def validate_into(folder: Path, study: Study, watch: Watch, paper: str = "a4") -> Validation:
    """Earlier results in `folder` are replaced. An interrupted run goes on where it stopped."""
    crossing = _crossing(study, watch)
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
            crossing.write_pairs(sample, screenings, study.plan, watch)
            study = replace(study, plan=replace(study.plan, held=crossing.held))
        known = known or KnownPairs((*study.lists, sample), watch, crossed=sample)
        assessment, summary = conduct(study, known, folder / SCORES, journal, watch)
        if crossing:
            assessment = replace(assessment, cautions=(*assessment.cautions, *crossing.cautions))
            summary.warnings += crossing.remarks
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


def _crossing(study: Study, watch: Watch) -> Crossing | None:
    if study.trial:
        return read_trial(study.trial, study.plan, watch)
    return read_lists(study.two_lists, study.plan, watch) if study.two_lists else None


def as_json(study: Study, assessment: Assessment, summary: Summary) -> dict[str, Any]:
    calibration = assessment.calibration
    return to_plain(
        {
            "label": assessment.label,
            "lists": study.list_names(),
            "settings": assessment.job.settings,
            "parameters": assessment.job.parameters.as_dict(),
            "reading": study.plan.reading,
            "data": assessment.data,
            "rows": {"all": summary.rows, "failed": summary.failed, "imprecise": summary.imprecise},
            "method": {"folds": FOLDS, "resamples": study.resamples, "level": LEVEL},
            "overall": assessment.overall,
            "by_minutia_count": assessment.by_count,
            "by_list": assessment.by_list,
            "calibration": calibration
            and {
                "digest": calibration.digest,
                "lower": calibration.map.lower,
                "upper": calibration.map.upper,
            },
            "caught_by_first_pass": assessment.caught,
            "non_mates_at_or_above": _exceedances(assessment),
            "cautions": [*assessment.cautions, *summary.remarks()],
        }
    )


def _exceedances(assessment: Assessment) -> dict[str, float]:
    """The share of non-mates whose cross-validated LR reached each power of ten up to the bound."""
    if assessment.calibration is None:
        return {}
    powers = np.arange(int(assessment.calibration.map.upper) + 1)
    shares = assessment.tallies["calibrated"].at_least(powers)[1].round(12)
    return {
        str(10**power): share for power, share in zip(powers.tolist(), shares.tolist(), strict=True)
    }


def as_pdf(
    study: Study, assessment: Assessment, summary: Summary, plots: dict[str, bytes], paper: str
) -> bytes:
    job, now = assessment.job, datetime.now().astimezone()
    data = {
        "label": assessment.label,
        "lists": study.list_names(),
        "date": f"{now:%Y-%m-%d %H:%M %z}",
        "extent": wording.extent(assessment),
        "sha256": assessment.data.sha256,
        "model": job.settings.model,
        "settings": (
            f"seed {job.settings.seed}, tolerance {job.settings.tolerance:g}, "
            f"budget {job.settings.budget:,} particles"
        ),
        "parameters": [f"{name} = {value:g}" for name, value in job.parameters.as_dict().items()],
        "parameter_digest": job.parameters.digest(),
        "kinds": {kind: name for kind, name in wording.KINDS.items() if kind in assessment.tallies},
        "figures": wording.figures_of(assessment),
        "overall": _group(assessment.overall),
        "by_count": [_group(group) for group in assessment.by_count],
        "by_list": [_group(group) for group in assessment.by_list],
        "calibration": assessment.calibration and _calibration(assessment.calibration),
        "cautions": wording.cautions(assessment, summary),
        "footnote": wording.footnote(assessment),
        "remarks": summary.remarks(),
        "folds": FOLDS,
        "resamples": f"{study.resamples:,}",
        "fewest_people": FEWEST_PEOPLE,
    }
    return typeset("validation.typ", data, plots, paper=paper, created=now)


def _group(group: Group) -> dict[str, Any]:
    return {
        "name": group.name,
        "mates": f"{group.mates:,}",
        "non_mates": f"{group.non_mates:,}",
        "figures": {
            kind: {name: wording.figure_text(group, kind, name) for name in wording.FIGURES}
            for kind in wording.KINDS
        },
    }


def _calibration(calibration: Calibration) -> dict[str, Any]:
    return {
        "bounds": wording.bounds(calibration.map),
        "counts": [calibration.map.counts[0], calibration.map.counts[-1]],
        "digest": calibration.digest,
        "scale_name": calibration.scale.name,
        "scale": calibration.scale.rows(),
    }
