"""Fits a model's shipped calibration with `fpstation validate`.

python benchmarks/calibrate.py elastic|ridges WORK --out FOLDER
python benchmarks/calibrate.py published DATA --out FOLDER

WORK is what benchmarks/elastic_data.py or ridges_data.py made. Run this whenever a model or its
default parameters change. Only the calibration file, which holds no minutiae and no pair's score,
enters the checkout.
"""

import argparse
import shutil
from pathlib import Path

from elastic_data import joined

from fpstation.cli.main import main as fpstation
from fpstation.core.resources import resource
from fpstation.report.validation.names import CALIBRATION

LABELS = {
    "elastic": "Research data: inked cards (NIST MINEX III, SD14 and probably SD4) and live-scan "
    "prints, automatic minutiae, not casework; marks cut from prints, some perturbed as if by hand",
    "published": "Research data: live-scan prints, automatic minutiae, not casework; marks made "
    "from prints",
    "ridges": "Research data: inked cards with their images (NIST MINEX III, and the withdrawn "
    "SD14 and probably SD4), automatic minutiae, not casework; marks cut from prints, a quarter "
    "of them stretched, degraded and marked as if by hand",
}
#: More particles would only sharpen figures that lie far beyond the bounds.
BUDGETS = {"elastic": 4_000, "published": 20_000, "ridges": 4_000}
SAMPLES = {"elastic": 14_000, "ridges": 16_000}


def lists_for(model: str, folder: Path) -> list[object]:
    if model == "ridges":
        crossed = "--marks", folder / "marks.csv", "--prints", folder / "prints.csv"
        return [folder / "small-pairs.csv", *crossed, "--sample", SAMPLES[model]]
    if model == "published":
        return [folder / name / "pairs.csv" for name in ("marks", "noisy")]
    marks = joined(folder, "calibration", "marks", ["inked", "rolled", "cut", "hand", "single"])
    prints = joined(folder, "calibration", "prints", ["inked", "rolled", "single"])
    pairs = [folder / f"{name}-pairs.csv" for name in ("marks", "noisy")]
    return [*pairs, "--marks", marks, "--prints", prints, "--sample", SAMPLES[model]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", choices=LABELS)
    parser.add_argument("folder", type=Path, metavar="WORK|DATA")
    parser.add_argument("--out", type=Path, required=True, help="a folder for the full report")
    arguments = parser.parse_args()
    model, out = arguments.model, arguments.out
    options = ["--model", model, "--budget", BUDGETS[model], "--label", LABELS[model], "--out", out]
    if fpstation(["validate", *map(str, lists_for(model, arguments.folder) + options)]) == 0:
        shutil.copyfile(out / CALIBRATION, resource("calibration", f"{model}.json"))


if __name__ == "__main__":
    main()
