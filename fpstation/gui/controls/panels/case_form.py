"""The case's particulars and its propositions."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from fpstation.case import edits
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import NotesField, TextField, column, label, row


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
