"""Fits the shipped calibrations, and prints the table of figures for docs/validation.md.

python benchmarks/calibrate.py DATA [--model elastic] [--out FOLDER]

DATA holds marks/pairs.csv and noisy/pairs.csv. Run this whenever a model or its default parameters
change. Only the calibration files, which hold no minutiae and no pair's score, enter the checkout.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from fpstation.batch.job import ScoringRecipe
from fpstation.batch.scoring import BatchPlan
from fpstation.cli.batch_options import progress_bars, say
from fpstation.core import Settings
from fpstation.core.resources import resource
from fpstation.core.settings import MODELS
from fpstation.models.parameter_file import default_parameters
from fpstation.report.validation import wording
from fpstation.report.validation.folder import validate_into
from fpstation.report.validation.names import CALIBRATION
from fpstation.validation.assessment import Assessment
from fpstation.validation.study import Study

LABEL = "Research data: live-scan prints, automatic minutiae, not casework; marks made from prints"
#: More particles would only sharpen figures that lie far beyond the lower bound.
BUDGET = 20_000
ROWS = [
    ("raw", "eer", "Equal error rate"),
    ("raw", "miss_rate", "Mates missed at 0.1% false matches"),
    ("raw", "misleading_mates", "Mates with raw Λ < 1"),
    ("raw", "misleading_non_mates", "Non-mates with raw Λ > 1"),
    ("raw", "cllr", "Cllr, raw"),
    ("raw", "cllr_min", "Cllr-min, raw"),
    ("calibrated", "cllr", "Cllr, calibrated, cross-validated"),
    ("calibrated", "misleading_mates", "Mates with calibrated LR < 1"),
    ("calibrated", "misleading_non_mates", "Non-mates with calibrated LR > 1"),
]


def calibrate(data: Path, model: str, folder: Path, jobs: int | None) -> Assessment:
    job = ScoringRecipe(default_parameters(model), Settings(model=model, budget=BUDGET))
    lists = tuple(data / name / "pairs.csv" for name in ("marks", "noisy"))
    study = Study(lists=lists, plan=BatchPlan(job=job, jobs=jobs), label=LABEL)
    with progress_bars() as watch:
        validation = validate_into(folder, study, watch)
    say(*validation.summary.remarks())
    shutil.copyfile(folder / CALIBRATION, resource("calibration", f"{model}.json"))
    return validation.assessment


def print_table(assessments: dict[str, Assessment]) -> None:
    columns = {
        f"`{model}`, {Path(group.name).parent}": group
        for model, assessment in assessments.items()
        for group in assessment.by_list
    }
    print("| |", " | ".join(columns), "|")
    print("|---" * (len(columns) + 1) + "|")
    for kind, name, caption in ROWS:
        texts = (wording.figure_text(group, kind, name) for group in columns.values())
        cells = (f"{value} ({span})" if span else value for value, span in texts)
        print(f"| {caption} |", " | ".join(cells), "|")
    print()
    for model, assessment in assessments.items():
        assert assessment.calibration is not None
        print(f"- `{model}`: {wording.bounds(assessment.calibration.map)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--model", choices=MODELS, help="default: both")
    parser.add_argument("--out", type=Path, help="a folder in which to keep the full reports")
    parser.add_argument("--jobs", type=int, help="default: all cores")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        out = arguments.out or Path(scratch)
        models = [arguments.model] if arguments.model else MODELS
        print_table({m: calibrate(arguments.data, m, out / m, arguments.jobs) for m in models})


if __name__ == "__main__":
    main()
