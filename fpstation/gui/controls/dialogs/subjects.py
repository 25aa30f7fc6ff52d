"""Dialogs that say who a subject is, whose finger a print shows, and where a card has them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from fpstation.case import Case, Cutout, Edit, Item, SubjectRole, edits
from fpstation.core.analysis import ImpressionType
from fpstation.core.positions import FINGER_NAMES, PALM_NAMES
from fpstation.core.wording import counted
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.importing.card_boxes import CardBoxesDialog
from fpstation.gui.importing.subject import SubjectFields
from fpstation.gui.messages import accepted, dialog_buttons, temporary, wait_for
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import Choice, column, label
from fpstation.imaging.adjustments import render

_REMOVE = 2
_TYPES = {None: "not stated", ImpressionType.ROLLED: "rolled", ImpressionType.PLAIN: "plain"}


def with_subject(fields: SubjectFields, make: Callable[..., Edit]) -> Callable[[Case], Edit]:
    """What makes `make(case, subject=id)` for the subject in the fields, who may be a new one."""
    known, name, role = fields.known, fields.text, fields.role.value
    if known or not name:
        return partial(make, subject=known.id if known else None)

    def both(case: Case) -> Edit:
        person = edits.add_subject(case, name, role)
        rest = make(case.changed_by(person), subject=person.created[0])
        return edits.together(case, f"{person.text}. {rest.text}", lambda _: person, lambda _: rest)

    return both


def edit_subject(parent: QWidget, state: WindowState, key: int) -> None:
    session, subject = state.session, state.session.case.subject(key)
    with temporary(QDialog(parent)) as dialog:
        dialog.setWindowTitle("Subject")
        name = QLineEdit(subject.name)
        name.setObjectName("name")
        # A verifier's blind copy states no roles, and none is made up for it here.
        unknown = {} if subject.role else {None: "not stated"}
        role = Choice(unknown | {each: each.value for each in SubjectRole})
        role.show_value(subject.role)
        form = QFormLayout(horizontalSpacing=12)
        form.addRow("&Name or code", name)
        form.addRow("&Role", role)
        buttons, count = dialog_buttons(dialog, "OK"), len(session.case.prints_of(key))
        remove = buttons.addButton(
            f"Remove with {counted(count, 'Print')}", buttons.ButtonRole.ResetRole
        )
        remove.clicked.connect(lambda: dialog.done(_REMOVE))
        dialog.setLayout(column(form, buttons, margins=(14, 14), spacing=12))
        dialog.setMinimumWidth(420)
        answer = dialog.exec()
    if answer == _REMOVE:
        session.edit(edits.remove_subject, key)
        state.say(f"Removed {subject.name}. Undo brings the subject back.")
    elif answer:
        session.edit(edits.describe_subject, key, name=name.text(), role=role.value)


def assign_print(parent: QWidget, state: WindowState, item: Item) -> None:
    case, analysis = state.session.case, item.analysis
    with temporary(QDialog(parent)) as dialog:
        dialog.setWindowTitle("Whose finger")
        fields = SubjectFields(
            case.subjects, case.subject(item.subject).name if item.subject else ""
        )
        stated = {analysis.position: analysis.skin} if analysis.position else {}
        finger, kind = (
            Choice({0: "unknown", **FINGER_NAMES, **PALM_NAMES, **stated}),
            Choice(_TYPES),
        )
        finger.setObjectName("finger")
        finger.show_value(analysis.position)
        kind.show_value(analysis.impression_type)
        form = QFormLayout(horizontalSpacing=12)
        for caption, field in (
            ("&Subject", fields),
            ("&Finger or palm", finger),
            ("&Impression", kind),
        ):
            form.addRow(caption, field)
        note = label("Impressions of one subject’s finger count as one finger tried.", "muted")
        dialog.setLayout(
            column(form, note, dialog_buttons(dialog, "OK"), margins=(14, 14), spacing=12)
        )
        if dialog.exec():
            make = partial(
                edits.assign_print, print=item.id, position=finger.value, impression_type=kind.value
            )
            state.session.edit(with_subject(fields, make))


def box_fingers(parent: QWidget, state: WindowState, scan: Item) -> None:
    """Cut a scanned card, or a slap of four fingers, into prints, and propose their minutiae."""
    session, case = state.session, state.session.case
    impression = case.impression(scan.id)
    image, look = impression.image, replace(scan.adjustments, rotation=0.0)
    assert image is not None
    picture = wait_for(
        parent, state.jobs, "Drawing the card…", lambda: Pyramid(render(image, look)), cancel=False
    )
    owner = scan.subject or next((each.subject for each in case.cut_from(scan.id)), None)
    fields = SubjectFields(case.subjects, case.subject(owner).name if owner else "")
    dialog = CardBoxesDialog(parent, fields, impression, picture)
    if accepted(dialog):
        cutouts = [Cutout(box, analysis=place) for place, box in dialog.boxes.items()]
        make = partial(edits.cut_out, item=scan.id, cutouts=cutouts)
        if session.edit(with_subject(fields, make)):
            state.proposals.add(session.case.cut_from(scan.id))
