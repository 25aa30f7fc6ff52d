"""Makes the fixture of case format 2, once, for a release: `python -m tests.case.version_2`.

It uses the shipped parameters and calibrations. Once the release is out, never make it again: if
it no longer opens or verifies, mend the product.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from fpstation.case import CaseFile, Conclusion, Cutout, Role, Verdict, edits
from fpstation.comparison.compare import compare
from fpstation.comparison.examine import examine
from fpstation.core import Landmark, Minutia
from fpstation.core.analysis import Analysis
from fpstation.core.other_reading import OtherReading
from fpstation.imaging.adjustments import Adjustments, Notch
from tests.case.samples import finger, imported, mark_of, png
from tests.case.working import Work

PATH = Path(__file__).with_name("version-2.fpcase")
_OUTLINES = (((5, 5), (290, 5), (290, 315), (5, 315)), ((295, 5), (318, 5), (318, 60)))


def synthetic_case():
    """A case that uses every kind of record."""
    work = Work()
    work.do(edits.set_details, reference="SYNTHETIC-2", examiner="Examiner", notes="Δοκιμή 指紋")
    work.do(edits.set_logo, png(np.full((8, 24), 90, np.uint8)))
    mark = _analysed_mark(work)
    mate = _prints(work)
    work.do(edits.note_print_shown, mark)
    pairs = [work.case.inputs(*ids) for ids in work.case.to_compare()]
    work.do(edits.record_scores, [(i, compare(*work.case.impressions(i), seed=1)) for i in pairs])
    _examined(work, mark, mate, model="ridges")
    run = _examined(work, mark, mate)
    best = run.result.pairs[0]
    work.do(
        edits.pair, mark, mate, (run.inputs.print.ids[best.print], run.inputs.mark.ids[best.mark])
    )
    work.do(edits.set_conclusion, mark, mate, Conclusion(Verdict.IDENTIFICATION, "Examiner"))
    other = work.do(edits.add_subject, "E1", "elimination", [(finger(2, 14), ())])
    work.do(edits.set_conclusion, mark, other, Conclusion(Verdict.EXCLUSION, "Examiner"))
    work.do(edits.set_verification, mark, other, Conclusion(Verdict.EXCLUSION, "Verifier"))
    search = work.do(edits.record_search, mark, "collection", 40, [("a.csv", 0.5), ("b.csv", -1)])
    work.do(edits.add_found_print, search, 0, *imported(finger(3, 14, "a"), with_image=False))
    _misread_marks(work, mate)
    _verify_blind(work)
    return work.case


def _analysed_mark(work):
    lift = work.do(edits.add_item, Role.MARK, *imported(replace(mark_of(finger(0), 14), label="L")))
    poor = Cutout(_OUTLINES[1], "M2", Analysis(value="no value"))
    mark = work.do(edits.cut_out, lift, [Cutout(_OUTLINES[0], "M1"), poor])
    work.do(
        edits.set_adjustments,
        mark,
        Adjustments(gamma=1.2, sharpening=0.5, notches=(Notch(0.2, 0.1, 0.02),)),
    )
    proposals = [Minutia(60, 60, 10, on_reconstruction=True), Minutia(250, 70, 80)]
    first = work.do(edits.propose, mark, proposals, "on the reconstruction")
    work.do(edits.accept_proposals, mark, [first], unchecked=True)
    work.do(edits.delete_features, mark, work.case.item(mark).ids[1:2])
    work.do(edits.add_features, mark, [Landmark("core", 150, 150, (90,))])
    work.do(edits.add_ridge_trace, mark, [(40, 40), (42, 90)])
    work.do(edits.set_analysis, mark, Analysis(value="of value", substrate="glass"), True)
    work.do(edits.lock, mark, True)
    work.do(edits.add_features, mark, [Minutia(20, 20, 5, origin="examiner")])
    work.undo()
    return mark


def _prints(work):
    subject = work.do(edits.add_subject, "S1", "suspect")
    scan = work.do(edits.add_item, Role.PRINT, *imported(finger(0, label="card")))
    box = Cutout(((0, 0), (320, 0), (320, 320), (0, 320)), analysis=Analysis(position=2))
    mate = work.do(edits.cut_out, scan, [box], subject)
    thumb = replace(finger(1, 14), analysis=Analysis(position=11, impression_type="plain"))
    work.do(edits.add_prints, subject, [(thumb, ())])
    return mate


def _examined(work, mark, print, **options):
    inputs = work.case.inputs(mark, print)
    work.do(edits.start_run, inputs)
    results = examine(*work.case.impressions(inputs), seed=1, chains=1, sweeps=100, **options)
    work.do(edits.record_run, inputs, results)
    return work.case.latest_run(mark, print)


def _misread_marks(work, mate):
    """One mark whose other reading was applied, and one whose other reading was dismissed."""
    for settle in (edits.apply_reading, edits.dismiss_reading):
        mirrored = replace(mark_of(finger(0), 14), mirrored=True, label=settle.__name__[:5])
        mark = work.do(edits.add_item, Role.MARK, mirrored)
        inputs = work.case.inputs(mark, mate)
        result = compare(*work.case.impressions(inputs), seed=1)
        reading = OtherReading(mirrored=True, log10_lr=20.0)
        work.do(edits.record_run, inputs, [replace(result, other_reading=reading)])
        work.do(settle, work.case.latest_run(mark, mate))


def _verify_blind(work):
    edit, copy, _ = edits.export_blind(work.case)
    work.do(lambda _: edit)
    theirs = Work(copy)
    mark = max(copy.marks, key=lambda item: item.width).id
    theirs.do(edits.set_details, examiner="Verifier")
    theirs.do(edits.add_features, mark, list(work.case.marks[0].minutiae.values())[:8])
    theirs.do(edits.set_conclusion, mark, copy.prints[0].id, Conclusion(Verdict.IDENTIFICATION))
    work.do(edits.import_verification, theirs.case, "verified.fpcase")


if __name__ == "__main__":
    os.environ["LOGNAME"] = "synthetic"
    with CaseFile.new(synthetic_case()) as file:
        file.save_as(PATH)
