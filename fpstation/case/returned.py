"""A verifier's returned case, and how it differs from the examiner's."""

from dataclasses import dataclass

import numpy as np

from fpstation.case.details import BlindCopy, Conclusion, Subject, same_name
from fpstation.case.item import Item
from fpstation.case.records import expanded
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.case.storage.rows import case_of_trail
from fpstation.core import STANDARD_PPI

#: Two people mean the same minutia if they mark within about a ridge's width, in pixels at 500 ppi.
_SAME_PLACE = 10.0


@dataclass(frozen=True)
class MarkDifference:
    """One mark as each analysed it. `agreed` pairs the ids of minutiae that both marked."""

    ours: Item
    theirs: Item
    agreed: tuple[tuple[int, int], ...]
    only_ours: tuple[int, ...]
    only_theirs: tuple[int, ...]


@dataclass(frozen=True)
class ConclusionDifference:
    """What each concluded about one of our marks against one of our prints or subjects."""

    mark: Item
    against: Item | Subject
    ours: Conclusion | None
    theirs: Conclusion | None
    our_run: Run | None
    their_run: Run | None

    @property
    def agree(self) -> bool:
        return bool(self.ours and self.theirs and self.ours.verdict == self.theirs.verdict)


@dataclass(frozen=True)
class Differences:
    same_name: bool
    marks: tuple[MarkDifference, ...]
    conclusions: tuple[ConclusionDifference, ...]


def verifier_case(case: Case, returned: int) -> Case:
    """The verifier's whole case, built again from its own trail, whose chain is checked."""
    trail = expanded(case.contents[case.returned[returned].trail])
    return case_of_trail(trail, case.contents)


def originals(copy: BlindCopy, theirs: Case) -> dict[int, int]:
    """Our serial or subject for each of their ids that still holds what was sent."""
    kept = {key for key, item in theirs.items.items() if item.serial == key}
    return {key: ours for key, ours in copy.originals if key in kept or key in theirs.subjects}


def differences(case: Case, returned: int) -> Differences:
    theirs, record = verifier_case(case, returned), case.returned[returned]
    present: dict[int, Item | Subject] = {
        **{i.serial: i for i in case.items.values()},
        **case.subjects,
    }
    sent = originals(case.blind_copies[record.copy], theirs)
    ours = {key: present[serial] for key, serial in sent.items() if serial in present}
    marks = [(m, each) for m in theirs.marks if isinstance(each := ours.get(m.id), Item)]
    marks.sort(key=lambda both: both[1].id)
    conclusions = []
    for their_mark, mark in marks:
        for key, against in ours.items():
            stated = (
                case.comparison(mark.id, against.id).conclusion,
                theirs.comparison(their_mark.id, key).conclusion,
            )
            if any(stated):
                stated = (
                    case.covering(mark.id, against.id).conclusion,
                    theirs.covering(their_mark.id, key).conclusion,
                )
                runs = case.latest_run(mark.id, against.id), theirs.latest_run(their_mark.id, key)
                conclusions.append(ConclusionDifference(mark, against, *stated, *runs))
    examiners = {case.details.examiner, *(c.ours.name for c in conclusions if c.ours)}
    verifiers = {record.name, *(each.name for each in record.conclusions.values())}
    return Differences(
        any(same_name(one, other) for one in examiners for other in verifiers),
        tuple(_mark_difference(mark, their_mark) for their_mark, mark in marks),
        tuple(conclusions),
    )


def _mark_difference(ours: Item, theirs: Item) -> MarkDifference:
    """Both marked the same pixels, so minutiae are paired by distance, the nearest first."""
    a, b = (np.array([m.x + 1j * m.y for m in i.minutiae.values()]) for i in (ours, theirs))
    distances = np.abs(a[:, None] - b)
    reach = _SAME_PLACE * (ours.ppi or STANDARD_PPI) / STANDARD_PPI
    our_ids, their_ids, agreed = ours.ids, theirs.ids, dict[int, int]()
    for i, j in sorted(np.argwhere(distances <= reach), key=lambda at: distances[tuple(at)]):
        if our_ids[i] not in agreed and their_ids[j] not in agreed.values():
            agreed[our_ids[i]] = their_ids[j]
    return MarkDifference(
        ours,
        theirs,
        tuple(sorted(agreed.items())),
        tuple(key for key in our_ids if key not in agreed),
        tuple(key for key in their_ids if key not in agreed.values()),
    )
