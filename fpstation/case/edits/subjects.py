"""Edits of the subjects, and of which prints are theirs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from fpstation.case.details import Subject, SubjectRole
from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.edits.casework import together
from fpstation.case.edits.items import forgetting, free_label
from fpstation.case.edits.loading import add_item
from fpstation.case.item import Role
from fpstation.case.state import Case
from fpstation.core import Impression, InputError
from fpstation.core.analysis import Analysis, ImpressionType
from fpstation.core.minutia import member
from fpstation.core.positions import FINGER_NAMES, JOINTS, PALM_POSITIONS
from fpstation.core.wording import counted

if TYPE_CHECKING:
    from fpstation.formats import Imported

LoadedPrints = Sequence[tuple[Impression, Sequence["Imported"]]]


def add_subject(case: Case, name: str, role: SubjectRole | None, prints: LoadedPrints = ()) -> Edit:
    """Add a person, with the prints of a whole card or folder. `created[0]` is the subject's id."""
    (key,) = case.new_ids(1)
    subject = Subject(key, _free_name(case, name), role and member(SubjectRole, "role", role))
    first = Edit("", (Change(("subjects", key), None, subject),), (key,))
    text = f"Add {subject.role or 'subject'} “{subject.name}”"
    text += f" with {_described(prints)}" if prints else ""
    return together(case, text, lambda _: first, partial(add_prints, subject=key, prints=prints))


def add_prints(case: Case, subject: int, prints: LoadedPrints) -> Edit:
    """Add prints to a subject. Each is labelled by its finger, where its analysis names one."""
    person = case.subject(subject)

    def add(now: Case, impression: Impression, files: Sequence["Imported"]) -> Edit:
        label = finger_label(person, impression.analysis, impression.label)
        return add_item(now, Role.PRINT, replace(impression, label=label), files, subject=subject)

    makes = (partial(add, impression=impression, files=files) for impression, files in prints)
    return together(case, f"Add {_described(prints)} to subject “{person.name}”", *makes)


def describe_subject(
    case: Case, subject: int, *, name: str | None = None, role: SubjectRole | None = None
) -> Edit:
    """A new name also goes into the labels of the subject's prints that begin with the old one."""
    old = case.subject(subject)
    name = old.name if name is None else _free_name(case, name, subject)
    role = member(SubjectRole, "role", role) if role else old.role
    changes = field_changes(("subjects", subject), old, name=name, role=role)
    for item in case.prints_of(subject):
        if item.label.startswith(f"{old.name}, "):
            label = free_label(case, Role.PRINT, name + item.label[len(old.name) :], item.id)
            changes += field_changes(("items", item.id), item, label=label)
    return Edit(f"Record subject “{old.name}” as {role or 'subject'} “{name}”", changes)


def remove_subject(case: Case, subject: int) -> Edit:
    """Remove a subject and their prints. Those that were compared still count as tried."""
    old, prints = case.subject(subject), case.prints_of(subject)
    changes = (
        Change(("subjects", subject), old, None),
        *(Change(("items", item.id), item, None) for item in prints),
        *(c for key in (subject, *(item.id for item in prints)) for c in forgetting(case, key)),
        *(
            Change(("items", sheet.id, "subject"), subject, None)
            for sheet in case.sheets
            if sheet.subject == subject
        ),
    )
    return Edit(f"Remove subject “{old.name}” with {counted(len(prints), 'print')}", changes)


def assign_print(
    case: Case,
    print: int,
    subject: int | None,
    position: int | None = None,
    impression_type: ImpressionType | None = None,
) -> Edit:
    """Say whose finger a print shows, and which. What is left as None stays as it is recorded.

    A view of joints stays one when it is given a finger.
    """
    old, person = case.item(print, Role.PRINT), case.subject(subject) if subject else None
    analysis = replace(
        old.analysis, impression_type=impression_type or old.analysis.impression_type
    )
    if analysis.position == JOINTS and position in FINGER_NAMES:
        analysis = replace(analysis, joints_of=position)
    elif position not in (None, analysis.position):
        # Finger or palm follows from the position, and must not contradict the new one.
        area = analysis.area if analysis.of_palm == (position in PALM_POSITIONS) else None
        analysis = replace(analysis, position=position or None, joints_of=None, joint_view=None)
        analysis = replace(analysis, area=area) if position else analysis
    label, former = old.label, case.subjects.get(old.subject or 0)
    if former and label.startswith(finger_label(former, old.analysis, "")):
        # A label that names a person and a finger must not outlive them.
        named = finger_label(person, analysis, "") if person else analysis.title
        label = free_label(case, Role.PRINT, named, print)
    whose = f"subject “{person.name}”" if person else "no subject"
    changes = field_changes(("items", print), old, subject=subject, analysis=analysis, label=label)
    return Edit(f"Assign {old.name} to {whose}: {analysis.title.lower()}", changes)


def finger_label(subject: Subject, analysis: Analysis, otherwise: str) -> str:
    named = analysis.position or not otherwise
    return f"{subject.name}, {analysis.title.lower() if named else otherwise}"


def _free_name(case: Case, name: str, own: int | None = None) -> str:
    if not (name := name.strip()):
        raise InputError("A subject needs a name or a code.")
    if any(each.name == name and each.id != own for each in case.subjects.values()):
        raise InputError(f"The case already has a subject “{name}”. Choose another name or code.")
    return name


def _described(prints: LoadedPrints) -> str:
    names = list(dict.fromkeys(file.name for _, files in prints for file in files))
    return counted(len(prints), "print") + (f" from {', '.join(names)}" if names else "")
