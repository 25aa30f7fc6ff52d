"""A case of 50 marks and 20 cards, before and after all of its 10,000 pairs are compared.

    python benchmarks/whole_case.py

The figures that it stores are made up: this measures the case, and not the comparisons.
"""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from fpstation import Impression, Minutia, compare
from fpstation.calibration.calibration import shipped_calibration
from fpstation.case import CaseFile, Role, SubjectRole, cautions, edits, overview, read_case
from fpstation.core.analysis import Analysis
from fpstation.models.parameter_file import default_parameters

RNG = np.random.default_rng(0)


def impression(count: int, position: int | None = None) -> Impression:
    minutiae = tuple(Minutia(*row) for row in RNG.uniform(0, 360, (count, 3)))
    return Impression(minutiae, 500, analysis=Analysis(position=position))


def cpu(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def measured(file: CaseFile) -> dict[str, float]:
    mark, print = file.case.marks[0].id, file.case.prints[0].id
    overview(file.case)
    return {
        "megabytes": file.path.stat().st_size / 1e6,
        "opening (s)": cpu(lambda: read_case(file.path)),
        "an edit (ms)": 1e3
        * cpu(lambda: file.apply(edits.set_details(file.case, notes=str(RNG.random())))),
        "the overview (ms)": 1e3 * cpu(lambda: overview(file.case)),
        "the cautions (ms)": 1e3 * cpu(lambda: cautions(file.case, mark, print)),
        "prints tried (ms)": 1e3 * cpu(lambda: file.case.prints_tried(mark)),
    }


def main() -> None:
    calibration = shipped_calibration(default_parameters("elastic"))
    result = compare(impression(80), impression(20))
    with tempfile.TemporaryDirectory() as folder, CaseFile.new() as file:
        file.save_as(Path(folder) / "whole.fpcase")
        for number in range(20):
            card = [(impression(80, finger), ()) for finger in range(1, 11)]
            file.apply(edits.add_subject(file.case, str(number), SubjectRole.ELIMINATION, card))
        for _ in range(50):
            file.apply(edits.add_item(file.case, Role.MARK, impression(20)))
        before = measured(file)
        for mark in file.case.marks:
            scores = [
                (
                    file.case.inputs(mark.id, item.id),
                    replace(
                        result,
                        log10_lr=x,
                        mc_error=RNG.random() / 20,
                        calibrated=calibration.apply(x, 20),
                    ),
                )
                for item in file.case.prints
                for x in [RNG.normal(-1.5)]
            ]
            file.apply(edits.record_scores(file.case, scores))
        for name, after in measured(file).items():
            print(f"{name:20} {before[name]:7.2f} with no run, {after:7.2f} with 10,000")


if __name__ == "__main__":
    main()
