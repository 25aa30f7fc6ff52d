"""The examiner's and the verifier's conclusions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from fpstation.case import Account, Conclusion, Edit, Opinion, Verdict, edits
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import Choice, NotesField, TextField, column, label, row, say

_VERDICTS: dict[Verdict | None, str] = {
    None: "no conclusion yet",
    **{each: each.value for each in Verdict},
}
#: A mark's id, and that of a print or a subject.
About = tuple[int, int] | None


class ConclusionForm(QWidget):
    """One person's conclusion on the mark that is shown, against a print or a subject."""

    def __init__(
        self, session: Session, person: str, field: str, edit: Callable[..., Edit]
    ) -> None:
        super().__init__()
        self._session, self._field, self._edit = session, field, edit
        self.verdict = Choice(_VERDICTS, partial(self._enter, "verdict"))
        self.verdict.setAccessibleName(f"{person}’s conclusion")
        self.name = TextField(partial(self._enter, "name"), "Name")
        self.remarks = NotesField(partial(self._enter, "remarks"), "Reasons and remarks", 2)
        self.person = label(person, "heading")
        self.setLayout(
            column(row(self.person, self.name, spacing=10), self.verdict, self.remarks, spacing=4)
        )
        session.settling.connect(self.name.settle)
        session.settling.connect(self.remarks.settle)
        self.show_for(None)

    def stated(self) -> Conclusion:
        both = self._about
        stated = getattr(self._session.case.comparison(*both), self._field) if both else None
        return stated or Conclusion()

    def _enter(self, name: str, value: Any) -> None:
        if both := self._about:
            stated = replace(self.stated(), **{name: value})
            if name == "verdict" and value and self._field == "conclusion" and not stated.name:
                stated = replace(stated, name=self._session.case.details.examiner)
            self._session.edit(self._edit, *both, stated)

    def show_for(self, about: About) -> None:
        self._about = about
        stated = self.stated()
        self.setEnabled(about is not None)
        self.verdict.show_value(stated.verdict)
        self.name.show_text(stated.name)
        self.remarks.show_text(stated.remarks)


class Conclusions(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._both: About = None
        self.scope = Choice(
            {False: "about this print", True: "about all of the subject’s fingers"}, self._rescope
        )
        self.scope.setAccessibleName("What the conclusion is about")
        self.examiner = ConclusionForm(session, "Examiner", "conclusion", edits.set_conclusion)
        self.verifier = ConclusionForm(session, "Verifier", "verification", edits.set_verification)
        self.returned = label("", wrap=True, scale=0.92)
        self.note = label(
            "Your own opinions. Λ never fills them in.", "muted", wrap=True, scale=0.92
        )
        parts = self.note, self.scope, self.examiner, self.returned, self.verifier
        self.setLayout(column(*parts, margins=(10, 8), spacing=8))
        session.changed.connect(self._refresh)
        self._refresh()

    def _rescope(self, _: bool) -> None:
        self._session.settling.emit()
        self._refresh()

    def _refresh(self) -> None:
        case, about = self._session.case, self._session.both()
        subject = case.item(about[1]).subject if about else None
        if about != self._both:
            # It opens on the conclusion that stands, if there is one only for the whole subject.
            self._both = about
            stated = (
                [case.comparison(about[0], key).conclusion for key in (about[1], subject)]
                if about and subject
                else [None, None]
            )
            self.scope.show_value(bool(stated[1] and not stated[0]))
        self.scope.setVisible(subject is not None)
        if about and subject and self.scope.value:
            about = about[0], subject
        for form in (self.examiner, self.verifier):
            form.show_for(about)
        # In a blind copy the one person at work is the verifier, so there is one box.
        self.examiner.person.setText("Verifier" if case.is_blind_copy else "Examiner")
        self.verifier.setVisible(not case.is_blind_copy or self.verifier.stated() != Conclusion())
        verdicts = Account.of(case, about[0]).verifications(about[1]) if about else []
        earlier = (each for each in verdicts if each.returned is not None or not each.stands)
        say(self.returned, "\n".join(map(_line, earlier)))


def _line(opinion: Opinion) -> str:
    how = "blind" if opinion.blind else "not blind"
    how += ", later changed" * (not opinion.stands)
    return f"Verifier {opinion.name or 'unnamed'}: {opinion.verdict} ({how})."
