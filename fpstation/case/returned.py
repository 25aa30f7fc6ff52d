"""A verifier's returned case, and how it differs from the examiner's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fpstation.case.account import Account, Opinion, returned_opinions
from fpstation.case.item import Item
from fpstation.case.origins import Picture
from fpstation.case.records import expanded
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
    """What each concluded about one of our marks. At least one of them concluded something."""

    mark: Item
    against: str
    ours: Opinion | None
    theirs: Opinion | None

    @property
    def agree(self) -> bool:
        return bool(self.ours and self.theirs and self.ours.verdict == self.theirs.verdict)


@dataclass(frozen=True)
class Differences:
    """`labels` pairs the copy's label of each mark, subject and loose print with our own."""

    blind: bool
    labels: tuple[tuple[str, str], ...]
    marks: tuple[MarkDifference, ...]
    conclusions: tuple[ConclusionDifference, ...]


def verifier_case(case: Case, returned: int) -> Case:
    """The verifier's whole case, built again from its own trail, whose chain is checked."""
    trail = expanded(case.contents[case.returned[returned].trail])
    return case_of_trail(trail, case.contents)


def differences(case: Case, returned: int) -> Differences:
    theirs, record = verifier_case(case, returned), case.returned[returned]
    sent = dict(case.blind_copies[record.copy].originals)
    exported = case.history.of("blind_copies", record.copy)[0].number
    marks = [
        _mark_difference(ours, _laid_on(ours, each, case.picture_at(ours.id, exported)))
        for each in theirs.marks
        if each.serial in sent and (ours := case.holder(sent[each.serial]))
    ]
    marks.sort(key=lambda each: each.ours.id)
    conclusions = [each for mark in case.marks for each in _conclusions(case, returned, mark)]
    return Differences(
        case.first_return(returned),
        tuple(_labels(case, theirs, sent)),
        tuple(marks),
        tuple(conclusions),
    )


def _conclusions(case: Case, returned: int, mark: Item) -> Iterator[ConclusionDifference]:
    account, said = Account.of(case, mark.id), list(returned_opinions(case, returned, mark.id))
    stated = [each for each in account.examiners if each.stands]
    met = [(ours, theirs) for ours in stated for theirs in said if account.meet(ours, theirs)]
    for ours, theirs in met:
        narrower = ours if theirs.about in (mark.id, *case.subjects) else theirs
        yield ConclusionDifference(mark, narrower.what, ours, theirs)
    for ours in stated:
        if all(ours is not each for each, _ in met):
            yield ConclusionDifference(mark, ours.what, ours, None)
    for theirs in said:
        if all(theirs is not each for _, each in met):
            yield ConclusionDifference(mark, theirs.what, None, theirs)


def _labels(case: Case, theirs: Case, sent: dict[int, int]) -> Iterator[tuple[str, str]]:
    """A subject's prints are named after the subject, so they need no line of their own."""
    for key, ours in sent.items():
        if key in theirs.history.added:
            given = theirs.history.added[key].label
            if not given.startswith("Subject "):
                item = case.holder(ours)
                yield given, item.label if item else case.history.added[ours].label
        else:
            now = case.subjects.get(ours)
            yield theirs.history.first_name(key), now.name if now else case.history.first_name(ours)


def _laid_on(ours: Item, theirs: Item, sent: Picture | None) -> Item:
    """The verifier's mark in our pixels, whichever of the two has corrected the perspective."""
    if theirs.picture and theirs.perspective:
        theirs = theirs.carried_to(theirs.picture.uncorrected)
    if ours.picture and sent and sent != ours.picture:
        theirs = replace(theirs, picture=sent).carried_to(ours.picture)
    return theirs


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
