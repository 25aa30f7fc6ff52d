"""Blind verification: a copy with the images alone goes out, and the verifier's case comes back."""

import re
import secrets
from dataclasses import replace
from typing import NamedTuple

from fpstation.case.account import verdicts_in
from fpstation.case.details import BlindCopy, ReturnedCase
from fpstation.case.edit import Change, Edit
from fpstation.case.edits.casework import remark, set_details
from fpstation.case.edits.loading import add_item
from fpstation.case.edits.subjects import add_prints, add_subject
from fpstation.case.item import Item
from fpstation.case.records import compressed, sha256
from fpstation.case.state import BLIND_OPENING, Case
from fpstation.core import Impression, InputError
from fpstation.core.analysis import Analysis
from fpstation.core.wording import counted

_CORRECTED = "The examiner corrected this image for perspective."


class BlindExport(NamedTuple):
    """Write `copy` for the verifier, then apply `edit`. Items with no image are `left_out`."""

    edit: Edit
    copy: Case
    left_out: tuple[Item, ...]


def export_blind(case: Case) -> BlindExport:
    """A new case with each image, its resolution and its finger, and nothing of the examiner's.

    Labels, names, roles, logins and the imported files stay behind, since any of them may tell.
    The order is by the pixels' hash, as the order of adding may tell too.
    """
    (key,) = case.new_ids(1)
    copy, code = Case(), _free_code(case)
    origin: list[tuple[int, int]] = []

    def enter(edit: Edit, original: int | None = None) -> None:
        nonlocal copy
        copy = copy.after(replace(edit, anonymous=True))
        if original is not None:
            origin.append((edit.created[0], original))

    enter(remark(f"{BLIND_OPENING} ({secrets.token_hex(8)})"))
    enter(set_details(copy, reference=case.details.reference, laboratory=case.details.laboratory))
    for items in (case.marks, case.prints_of(None)):
        for number, item in enumerate(_shuffled(items), 1):
            bare = _bare(case, item, f"{item.role.capitalize()} {code}{number}")
            enter(add_item(copy, item.role, bare), item.serial)
    people = [(s, found) for s in case.subjects if (found := _shuffled(case.prints_of(s)))]
    for number, (subject, prints) in enumerate(sorted(people, key=lambda p: _lot(p[1][0])), 1):
        enter(added := add_subject(copy, f"Subject {code}{number}", None), subject)
        theirs = added.created[0]
        for item in prints:
            enter(add_prints(copy, theirs, [(_bare(case, item, ""), ())]), item.serial)
    if not copy.marks:
        raise InputError("A blind verification needs a mark with an image, and the case has none.")
    text = (
        f"Export {counted(len(copy.marks), 'mark')} and {counted(len(copy.prints), 'print')} "
        "for blind verification, as images alone"
    )
    change = Change(("blind_copies", key), None, BlindCopy(copy.head, tuple(origin)))
    left_out = tuple(item for item in (*case.marks, *case.prints) if item.picture is None)
    return BlindExport(Edit(text, (change,), (key,), undoable=False), copy, left_out)


def import_verification(case: Case, theirs: Case, file: str) -> Edit:
    """Keep the verifier's whole case, from the file of that name. `created[0]` is its id.

    This cannot be undone, so that a verifier who disagrees does not vanish from the record.
    """
    hashes = {entry.hash for entry in theirs.trail}
    copy = next((key for key, each in case.blind_copies.items() if each.head in hashes), None)
    if copy is None:
        raise InputError(f"{file}: this is not a blind copy that was exported from this case.")
    if theirs.head == case.blind_copies[copy].head or not (theirs.comparisons or _worked(theirs)):
        raise InputError(f"{file}: the verifier has recorded nothing in this copy yet.")
    if any(each.head == theirs.head for each in case.returned.values()):
        raise InputError(f"{file}: this verification is already in the case.")
    trail = compressed([(entry.number, entry.body, entry.hash) for entry in theirs.trail])
    verdicts = verdicts_in(trail)
    name = theirs.details.examiner or next((v.stated.name for v in verdicts if v.stated.name), "")
    returned = ReturnedCase(copy=copy, name=name, file=file, head=theirs.head, trail=sha256(trail))
    again = any(each.copy == copy for each in case.returned.values())
    text = (
        f"Import {'a later return, not blind, of the' if again else 'the blind'} verification by "
        f"{name or 'an unnamed verifier'} from {file}: {counted(len(verdicts), 'conclusion')}, "
        f"last hash {theirs.head}"
    )
    (key,) = case.new_ids(1)
    changes, contents = (Change(("returned", key), None, returned),), {returned.trail: trail}
    return Edit(text, changes, (key,), {**theirs.contents, **contents}, undoable=False)


def _free_code(case: Case) -> str:
    """What stands before the number in the copy's labels, so that none is taken for one of ours."""
    ours = [*(i.label for i in case.items.values()), *(s.name for s in case.subjects.values())]
    code = "V"
    while any(re.search(rf"\b{code}\d", label) for label in ours):
        code += "V"
    return code


def _worked(case: Case) -> bool:
    return any(mark.minutiae or mark.analysis != Analysis() for mark in case.marks)


def _shuffled(items: tuple[Item, ...]) -> list[Item]:
    return sorted((item for item in items if item.picture), key=_lot)


def _lot(item: Item) -> str:
    return sha256(repr(item.picture).encode())


def _bare(case: Case, item: Item, label: str) -> Impression:
    """A scale or a mirroring that was found from a match would give that match away."""
    reading, analysis = item.reading, item.analysis
    finger = Analysis(
        position=analysis.position,
        impression_type=analysis.impression_type,
        joints_of=analysis.joints_of,
        joint_view=analysis.joint_view,
    )
    return Impression(
        ppi=(reading.ppi_before if reading else None) if item.ppi_from_match else item.ppi,
        image=case.impression(item.id).image,
        mirrored=reading.mirrored_before if reading else item.mirrored,
        label=label,
        notes=(_CORRECTED,) if item.perspective else (),
        analysis=finger if item.subject else Analysis(),
    )
