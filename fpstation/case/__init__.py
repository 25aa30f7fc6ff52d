"""The case, its edits, its audit trail and its file.

A `Case` is an immutable value, safe to hand to any thread. A function of `edits` takes a case and
returns an `Edit`, changing nothing. `CaseFile.apply` makes the edit, adds it to the audit trail and
has it on disk before it returns, so there is no Save::

    file = CaseFile.new()                       # untitled; or CaseFile.open(path)
    edit = edits.add_item(file.case, Role.MARK, loaded.impression, loaded.files)
    file.apply(edit)
    (mark,) = edit.created                      # ids are unique in a case and never reused
    move = edits.change_features(file.case, mark, {minutia_id: moved})
    file.apply(move)
    file.apply(move.inverse())                  # undo; the inverse of the inverse is a redo
    file.save_as(path)

An edit that changes nothing is false, and applying it does nothing. Only an `undoable` edit belongs
on an undo stack: a lock, a run and a remark cannot be taken back.

A comparison goes::

    inputs = file.case.inputs(mark, print)
    file.apply(edits.start_run(file.case, inputs))        # the print now counts as tried
    results = examine(*file.case.impressions(inputs))     # on any thread; editing may go on
    file.apply(edits.record_run(file.case, inputs, results))
    run = file.case.latest_run(mark, print)
    file.case.out_of_date(run)

`overview` and `cautions` sum up a case and a comparison for the window and the report alike.

`CaseFile.apply` raises `NotSaved` if the disk refuses, or `Busy` if a reader is in the way. The
edit then stands in `file.case`, and is written with the next edit, by `flush` or by `save_as`.
`CaseFile.open` raises `Unwritable` for a case that is open elsewhere or read-only, which
`CaseFile.copy_of` can still open.
"""

from fpstation.case import edits
from fpstation.case.account import Account, Opinion
from fpstation.case.caution_table import Caution, cautions
from fpstation.case.details import (
    Comparison,
    Conclusion,
    Details,
    Discrepancy,
    Grounds,
    ReturnedCase,
    Subject,
    SubjectRole,
    Verdict,
)
from fpstation.case.edit import Edit
from fpstation.case.edits.cutting import Cutout
from fpstation.case.errors import Busy, Damaged, NotSaved, Unwritable
from fpstation.case.file import EXTENSION, CaseFile, write_new_case
from fpstation.case.item import Feature, Flag, Item, Lock, PrintView, RidgeTrace, Role
from fpstation.case.origins import AppliedReading, Found, SearchRecord, SourceFile
from fpstation.case.progress import Cell, Column, MarkRow, Overview, ToDo, overview
from fpstation.case.returned import (
    ConclusionDifference,
    Differences,
    MarkDifference,
    differences,
    verifier_case,
)
from fpstation.case.run import Inputs, Run
from fpstation.case.state import Case
from fpstation.case.storage.database import read_case
from fpstation.case.trail import TrailEntry, standing

__all__ = [
    "EXTENSION",
    "Account",
    "AppliedReading",
    "Busy",
    "Case",
    "CaseFile",
    "Caution",
    "Cell",
    "Column",
    "Comparison",
    "Conclusion",
    "ConclusionDifference",
    "Cutout",
    "Damaged",
    "Details",
    "Differences",
    "Discrepancy",
    "Edit",
    "Feature",
    "Flag",
    "Found",
    "Grounds",
    "Inputs",
    "Item",
    "Lock",
    "MarkDifference",
    "MarkRow",
    "NotSaved",
    "Opinion",
    "Overview",
    "PrintView",
    "ReturnedCase",
    "RidgeTrace",
    "Role",
    "Run",
    "SearchRecord",
    "SourceFile",
    "Subject",
    "SubjectRole",
    "ToDo",
    "TrailEntry",
    "Unwritable",
    "Verdict",
    "cautions",
    "differences",
    "edits",
    "overview",
    "read_case",
    "standing",
    "verifier_case",
    "write_new_case",
]
