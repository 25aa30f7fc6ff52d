"""The validation report, as PDF and as JSON."""

from datetime import datetime
from typing import Any

import numpy as np

from fpstation.batch.summary import Summary
from fpstation.calibration.calibration import Calibration
from fpstation.core.plain import to_plain
from fpstation.report.typesetting import typeset
from fpstation.report.validation import wording
from fpstation.validation.assessment import Assessment
from fpstation.validation.bootstrap import FEWEST_PEOPLE, LEVEL, Group
from fpstation.validation.cross_validation import FOLDS
from fpstation.validation.study import Study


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
