"""The files in a validation's folder."""

import os
from pathlib import Path

PDF = "validation.pdf"
JSON = "validation.json"
CALIBRATION = "calibration.json"
SCORES = "scores.csv"
#: The sample that is drawn from a list of marks and a list of prints.
SAMPLE = "sample.csv"


def holds_results(folder: Path) -> bool:
    return any(os.path.lexists(folder / name) for name in (PDF, JSON, CALIBRATION))
