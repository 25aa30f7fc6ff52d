"""One person concludes about a finger, and the other about the subject as a whole."""

import numpy as np
import pytest

from fpstation.case import (
    Case,
    Conclusion,
    Role,
    ToDo,
    Verdict,
    cautions,
    differences,
    edits,
    overview,
)
from fpstation.core import Impression


def concluded(case, verdict):
    """An identification names the finger, and an exclusion the person."""
    print = case.prints[0]
    about = print.id if verdict is Verdict.IDENTIFICATION else print.subject
    return case.after(edits.set_conclusion(case, case.marks[0].id, about, Conclusion(verdict)))


@pytest.mark.parametrize("order", [1, -1])
def test_an_identification_against_the_exclusion_of_that_person_is_a_disagreement(order):
    ours, theirs = (Verdict.IDENTIFICATION, Verdict.EXCLUSION)[::order]
    mark, print = (Impression(ppi=500, image=np.full((20, 20), grey, np.uint8)) for grey in (1, 2))
    case = Case()
    case = case.after(edits.add_item(case, Role.MARK, mark))
    case = case.after(edits.add_subject(case, "S1", "suspect", [(print, ())]))
    case = concluded(case, ours)
    export = edits.export_blind(case)
    case = case.after(export.edit)
    case = case.after(back := edits.import_verification(case, concluded(export.copy, theirs), "b"))
    rows = differences(case, back.created[0]).conclusions
    assert [(r.ours.verdict, r.theirs.verdict) for r in rows if r.ours and r.theirs] == [
        (ours, theirs)
    ]
    assert "verifier_differs" in {
        n.code for n in cautions(case, case.marks[0].id, case.prints[0].id)
    }
    assert overview(case).rows[0].cells[0].to_do is ToDo.RESOLVE
