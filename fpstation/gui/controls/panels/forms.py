"""What people write: the case's particulars, and the examiner's and the verifier's conclusions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QWidget

from fpstation.case import Conclusion, Edit, Verdict, edits
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import NotesField, TextField, column, label, row

_VERDICTS = (None, *Verdict)


class CaseForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session

        def entering(name: str) -> Callable[[str], object]:
            return lambda text: session.edit(edits.set_details, **{name: text})

        self.fields: dict[str, TextField | NotesField] = {
            "reference": TextField(entering("reference")),
            "examiner": TextField(entering("examiner")),
            "same_source": NotesField(entering("same_source"), "", 2),
            "different_source": NotesField(entering("different_source"), "", 2),
            "notes": NotesField(entering("notes"), "", 3),
        }
        captions = (
            "Case reference",
            "Examiner",
            "Proposition: the same finger",
            "Proposition: different fingers",
            "Notes",
        )
        parts = []
        for caption, field in zip(captions, self.fields.values(), strict=True):
            field.setAccessibleName(caption)
            parts.append(column(label(caption, "muted"), field, spacing=2))
            session.settling.connect(field.settle)
        self.setLayout(layout := column(row(*parts[:2]), *parts[2:], margins=(10, 8), spacing=8))
        layout.setStretch(3, 1)
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        for name, field in self.fields.items():
            field.show_text(getattr(self._session.case.details, name))


class _Verdicts(QComboBox):
    """A conclusion is chosen from the open list only, never by a stray key or turn of the wheel."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_F4):
            self.showPopup()
        else:
            event.ignore()


class ConclusionForm(QWidget):
    """One person's conclusion on the mark and the print that are shown."""

    def __init__(
        self, session: Session, person: str, field: str, edit: Callable[..., Edit]
    ) -> None:
        super().__init__()
        self._session, self._field, self._edit = session, field, edit
        self.verdict = _Verdicts()
        self.verdict.setAccessibleName(f"{person}’s conclusion")
        self.verdict.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.verdict.addItems([(each or "no conclusion yet").capitalize() for each in _VERDICTS])
        self.verdict.activated.connect(lambda place: self._enter("verdict", _VERDICTS[place]))
        self.name = TextField(partial(self._enter, "name"), "Name")
        self.remarks = NotesField(partial(self._enter, "remarks"), "Reasons and remarks", 2)
        title = row(label(person, "heading"), self.name, spacing=10)
        self.setLayout(column(title, self.verdict, self.remarks, spacing=4))
        session.settling.connect(self.name.settle)
        session.settling.connect(self.remarks.settle)
        session.changed.connect(self._refresh)
        self._refresh()

    def _stated(self) -> Conclusion:
        both = self._session.both()
        stated = getattr(self._session.case.comparison(*both), self._field) if both else None
        return stated or Conclusion()

    def _enter(self, name: str, value: Any) -> None:
        if both := self._session.both():
            stated = replace(self._stated(), **{name: value})
            if name == "verdict" and value and self._field == "conclusion" and not stated.name:
                stated = replace(stated, name=self._session.case.details.examiner)
            self._session.edit(self._edit, *both, stated)

    def _refresh(self) -> None:
        stated = self._stated()
        self.setEnabled(self._session.both() is not None)
        self.verdict.setCurrentIndex(_VERDICTS.index(stated.verdict))
        self.name.show_text(stated.name)
        self.remarks.show_text(stated.remarks)


class Conclusions(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.examiner = ConclusionForm(session, "Examiner", "conclusion", edits.set_conclusion)
        self.verifier = ConclusionForm(session, "Verifier", "verification", edits.set_verification)
        words = "Your own opinions on this mark and this print. Λ never fills them in."
        note = label(words, "muted", wrap=True, scale=0.92)
        self.setLayout(column(note, self.examiner, self.verifier, margins=(10, 8), spacing=10))
