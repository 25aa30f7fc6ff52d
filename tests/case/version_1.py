"""Makes the fixture of case format 1: `python -m tests.case.version_1`.

The fixture stands for the cases that users hold. Once a release is out, never make it again: if it
no longer opens or verifies, mend the product. A new format gets a new fixture beside it.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from fpstation.case import Case, CaseFile, Conclusion, Role, Verdict, edits
from fpstation.comparison.compare import compare
from fpstation.core import Landmark, Minutia
from fpstation.imaging.adjustments import Adjustments
from tests.case.samples import added, calibration, examined, finger, imported, mark_of, png

PATH = Path(__file__).with_name("version-1.fpcase")


def synthetic_case():
    """A case that uses every kind of record."""
    case = Case()

    def do(make, *arguments, **keywords):
        nonlocal case
        edit = make(case, *arguments, **keywords)
        case = case.after(edit)
        return edit

    do(edits.set_details, reference="SYNTHETIC-1", examiner="Examiner", notes="Δοκιμή 指紋")
    do(edits.set_logo, png(np.full((8, 24), 90, np.uint8)))
    mark = do(edits.add_item, Role.MARK, *imported(mark_of(finger(0)))).created[0]
    proposals = do(edits.propose, mark, finger(7, 2).minutiae).created
    do(edits.accept_proposals, mark, proposals[:1])
    do(edits.add_features, mark, [Landmark("core", 150, 150, (90,))])
    do(edits.set_region, mark, [(10, 10), (310, 10), (310, 310), (10, 310)])
    do(edits.set_adjustments, mark, Adjustments(gamma=1.2))
    do(edits.lock, mark)

    case, print = added(case, Role.PRINT, *imported(finger(0), with_image=False))
    case, other = added(case, Role.PRINT, *imported(finger(1, 12, "other"), with_image=False))
    do(edits.start_run, case.inputs(mark, other))
    do(edits.remove_item, other)
    undone = do(edits.add_features, mark, [Minutia(5, 5, 5, origin="examiner")])
    case = case.after(undone.inverse())
    key, first = next(iter(case.item(mark).minutiae.items()))
    do(edits.change_features, mark, {key: replace(first, confidence="yellow", note="faint")})

    case = examined(case, mark, print, calibration(), seed=1, chains=2, sweeps=100)
    run = case.runs[1]
    by_chib = compare(*case.impressions(run.inputs), model="published", method="chib", seed=1)
    do(edits.record_cross_check, run, by_chib)
    best = run.result.pairs[0]
    do(edits.pair, mark, print, (run.inputs.print.ids[best.print], run.inputs.mark.ids[best.mark]))
    do(edits.set_conclusion, mark, print, Conclusion(Verdict.IDENTIFICATION, "Examiner", "Clear."))
    do(edits.set_verification, mark, print, Conclusion(Verdict.INCONCLUSIVE, "Verifier"))
    return case


if __name__ == "__main__":
    os.environ["LOGNAME"] = "synthetic"
    with CaseFile.new(synthetic_case()) as file:
        file.save_as(PATH)
