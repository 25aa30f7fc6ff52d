"""The demo: a small whole case, with a lift of three marks and two people."""

from dataclasses import replace
from functools import partial

import numpy as np

from fpstation.case import Case, CaseFile, Cutout, Role, SubjectRole, edits
from fpstation.core import STANDARD_PPI, Impression
from fpstation.core.analysis import Analysis, ImpressionType, MarkValue, SkinArea
from fpstation.gui.state.late_imports import IMPORTING

_NOTES = "These marks and prints are synthetic. No person’s finger is in them."
#: Each finger's seed and position. The first of each person left a mark.
_PEOPLE = {
    ("S1", SubjectRole.SUSPECT): ((3, 2), (4, 3)),
    ("Householder", SubjectRole.ELIMINATION): ((5, 1), (6, 2)),
}
_LIFT_SHAPE, _LIFT_GREY = (560, 1120), 200
#: The top left corner of each mark on the lift.
_CORNERS = ((40, 60), (410, 170), (760, 50))
#: A mark fades into the lift over this many pixels, and its outline lies this far inside it.
_FADE, _INSET = 30, 12
_SMEAR = 45


def demo_case() -> CaseFile:
    """An untitled case whose first mark and first print are ready to compare."""
    with IMPORTING:
        from fpstation.imaging.synthetic import demo_pair

    pairs = {seed: demo_pair(seed) for fingers in _PEOPLE.values() for seed, _ in fingers}
    case = Case()
    case = case.after(edits.set_details(case, reference="DEMO-1", notes=_NOTES))
    case = _with_lift(case, [pairs[3][1], pairs[5][1], _smeared(pairs[6][1])])
    for (name, role), fingers in _PEOPLE.items():
        rolled = partial(Analysis, impression_type=ImpressionType.ROLLED)
        prints = [(replace(pairs[seed][0], analysis=rolled(position=n)), ()) for seed, n in fingers]
        case = case.after(edits.add_subject(case, name, role, prints))
    return CaseFile.new(case.after(edits.note_print_shown(case, case.marks[0].id)))


def _with_lift(case: Case, marks: list[Impression]) -> Case:
    """The marks are analysed here, before the case has any print."""
    image = np.random.default_rng(0).normal(_LIFT_GREY, 7, _LIFT_SHAPE)
    minutiae, landmarks, cutouts = [], [], []
    for number, (mark, (left, top)) in enumerate(zip(marks, _CORNERS, strict=True), 1):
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
    for item in case.marks:
        analysis = replace(item.analysis, area=SkinArea.FINGER, value=MarkValue.OF_VALUE)
        if not item.minutiae:
            analysis = replace(analysis, value=MarkValue.NO_VALUE, distortion="Smeared")
        case = case.after(edits.set_analysis(case, item.id, analysis))
    return case


def _fading(length: int) -> np.ndarray:
    """0 at both ends, and 1 in the middle."""
    steps = np.arange(length)
    return np.clip(np.minimum(steps, steps[::-1]) / _FADE, 0, 1)


def _smeared(mark: Impression) -> Impression:
    """The mark as a sliding finger would have left it."""
    assert mark.image is not None
    slid = [
        np.roll(mark.image, (step, step // 3), (0, 1)) for step in range(-_SMEAR // 2, _SMEAR // 2)
    ]
    return Impression(image=np.mean(slid, axis=0).astype(np.uint8))
