"""The demo: a small whole case, with a lift of four marks and two people."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fpstation.case import Case, CaseFile, Cutout, Role, SubjectRole, edits
from fpstation.core import STANDARD_PPI, Impression
from fpstation.core.analysis import Analysis, ImpressionType, MarkValue, SkinArea
from fpstation.gui.state.late_imports import IMPORTING

_NOTES = "These marks and prints are synthetic. No person’s finger is in them."
#: Each finger's seed and position. Each left a mark.
_PEOPLE = {
    ("S1", SubjectRole.SUSPECT): ((3, 2), (4, 3)),
    ("Householder", SubjectRole.ELIMINATION): ((5, 1), (6, 2)),
}
_LIFT_SHAPE, _LIFT_GREY = (600, 1120), 200
#: The top left corner of each mark on the lift.
_CORNERS = ((40, 60), (410, 170), (760, 50), (770, 405))
#: A mark fades into the lift over this many pixels, and its outline lies this far inside it.
_FADE, _INSET = 30, 12
_SMEAR = 45
#: The last mark is only of the skin above the core: so many rows of pixels.
_TIP = 180
_OF_VALUE = {"area": SkinArea.FINGER, "value": MarkValue.OF_VALUE}
_OF_NO_VALUE = {**_OF_VALUE, "value": MarkValue.NO_VALUE, "distortion": "Smeared"}
#: Each mark, with the fields of its analysis.
_Analysed = Sequence[tuple[Impression, Mapping[str, Any]]]


def demo_case() -> CaseFile:
    """An untitled case whose first mark and first print are ready to compare.

    Nobody has looked at the last mark yet, so Compare All searches with its photograph for a lead.
    """
    with IMPORTING:
        from fpstation.imaging.synthetic import as_at_a_scene, demo_pair, smeared

    pairs = {seed: demo_pair(seed) for fingers in _PEOPLE.values() for seed, _ in fingers}
    case = Case()
    case = case.after(edits.set_details(case, reference="DEMO-1", notes=_NOTES))
    suspects, unmarked, householders, slid = (mark for _, mark in pairs.values())
    assert slid.image is not None and unmarked.image is not None
    marks: _Analysed = (
        (as_at_a_scene(suspects), _OF_VALUE),
        (householders, _OF_VALUE),
        (Impression(image=smeared(slid.image, _SMEAR).astype(np.uint8)), _OF_NO_VALUE),
        (Impression(image=unmarked.image[:_TIP]), {}),
    )
    case = _with_lift(case, marks)
    for (name, role), fingers in _PEOPLE.items():
        rolled = partial(Analysis, impression_type=ImpressionType.ROLLED)
        prints = [(replace(pairs[seed][0], analysis=rolled(position=n)), ()) for seed, n in fingers]
        case = case.after(edits.add_subject(case, name, role, prints))
    return CaseFile.new(case.after(edits.note_print_shown(case, case.marks[0].id)))


def _with_lift(case: Case, marks: _Analysed) -> Case:
    """The marks are analysed here, before the case has any print."""
    image = np.random.default_rng(0).normal(_LIFT_GREY, 7, _LIFT_SHAPE)
    minutiae, landmarks, cutouts = [], [], []
    for number, ((mark, _), (left, top)) in enumerate(zip(marks, _CORNERS, strict=True), 1):
        assert mark.image is not None
        height, width = mark.image.shape
        place = image[top : top + height, left : left + width]
        place += np.outer(_fading(height), _fading(width)) * (mark.image - place)
        minutiae += [replace(m, x=m.x + left, y=m.y + top) for m in mark.minutiae]
        landmarks += [replace(m, x=m.x + left, y=m.y + top) for m in mark.landmarks]
        xs, ys = (left + _INSET, left + width - _INSET), (top + _INSET, top + height - _INSET)
        cutouts.append(
            Cutout(
                tuple(zip((*xs, *xs[::-1]), np.repeat(ys, 2).tolist(), strict=True)),
                f"Mark {number}",
            )
        )
    lift = Impression(
        tuple(minutiae),
        STANDARD_PPI,
        image=np.clip(image, 0, 255).astype(np.uint8),
        landmarks=tuple(landmarks),
        label="Lift from a window",
        analysis=Analysis(substrate="Glass", development="Black powder"),
    )
    case = case.after(added := edits.add_item(case, Role.MARK, lift))
    case = case.after(edits.cut_out(case, added.created[0], cutouts))
    for item, (_, analysis) in zip(case.marks, marks, strict=True):
        case = case.after(edits.set_analysis(case, item.id, replace(item.analysis, **analysis)))
    return case


def _fading(length: int) -> np.ndarray:
    """0 at both ends, and 1 in the middle."""
    steps = np.arange(length)
    return np.clip(np.minimum(steps, steps[::-1]) / _FADE, 0, 1)
