"""The tabs that the examiner fills in: the mark's analysis, the conclusions and the case."""

from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from fpstation.case import Account, Case, Conclusion, Edit, Grounds, Opinion, Role, Verdict, edits
from fpstation.case.held import not_held
from fpstation.core import InputError
from fpstation.core.analysis import Analysis, MarkValue, Pattern, SkinArea, TonalReversal
from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import Choice, NotesField, TextField, column, label, row, say, tip

_TONES = {
    None: "dark on light",
    TonalReversal.WHOLE: "light on dark",
    TonalReversal.PART: "light in places",
    TonalReversal.POSSIBLE: "cannot be told",
}
_TEXTS = {
    "substrate": "Such as glass, or paper",
    "development": "Such as black powder",
    "distortion": "Such as a smear, or a double tap",
}
_ANGLES = {"orientation": "Unknown", "orientation_uncertainty": "Either way"}
_ORIENTATION = "Degrees counter-clockwise from upright to the fingertip"
_VERDICTS: dict[Verdict | None, str] = {
    None: "no conclusion yet",
    **{each: each.value for each in Verdict},
}
_GROUNDS = {
    "pattern": "Such as a whorl against a loop",
    "anchor": "Such as the core, or a delta",
    "target_group": "The detail that the print lacks there",
    "better_prints_needed": "Of which area? Such as the tip",
}
#: A mark's id, and that of a print or a subject.
About = tuple[int, int] | None


def _options(kind: type[StrEnum]) -> dict[Any, str]:
    return {None: "not recorded", **{each: each.value for each in kind}}


class AnalysisForm(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session, self._hide = session, commands["hide_print"]
        options = {
            "value": _options(MarkValue),
            "area": _options(SkinArea),
            "pattern": _options(Pattern),
            "tonal_reversal": _TONES,
        }
        self.choices = {n: Choice(each, partial(self._enter, n)) for n, each in options.items()}
        self.angles = {n: TextField(partial(self._enter_angle, n), t) for n, t in _ANGLES.items()}
        self.texts: dict[str, TextField | NotesField] = {
            **{name: TextField(partial(self._enter, name), hint) for name, hint in _TEXTS.items()},
            "notes": NotesField(partial(self._enter, "notes"), "", 2),
        }
        self.hide_print = QCheckBox("Hide the print while I analyse")
        self.hide_print.clicked.connect(self._hide.trigger)
        self.record = label("", "muted", wrap=True, scale=0.92)
        self.setLayout(column(self.hide_print, self._form(), self.record, margins=(10, 8)))
        for field in (*self.angles.values(), *self.texts.values()):
            session.settling.connect(field.settle)
        session.changed.connect(self._refresh)
        self._refresh()

    def _form(self) -> QFormLayout:
        form = QFormLayout(horizontalSpacing=10, verticalSpacing=4)
        turn, doubt = self.angles.values()
        turn.setToolTip(tip(_ORIENTATION))
        for name, field in (*self.choices.items(), *self.angles.items(), *self.texts.items()):
            field.setAccessibleName(name.replace("_", " ").capitalize())
        form.addRow(label("Value", "muted"), self.choices["value"])
        form.addRow(label("Skin", "muted"), self.choices["area"])
        form.addRow(label("Pattern", "muted"), self.choices["pattern"])
        form.addRow(label("Orientation", "muted"), row(turn, label("° ±"), doubt, label("°")))
        form.addRow(label("Ridges", "muted"), self.choices["tonal_reversal"])
        for name, text in self.texts.items():
            form.addRow(label(name.capitalize(), "muted"), text)
        return form

    def _enter_angle(self, name: str, text: str) -> None:
        try:
            angle = (
                float(text.strip(" °").replace(",", ".").replace("−", "-"))
                if text.strip()
                else None
            )
        except ValueError:
            self._session.failed.emit(InputError(f"Give the angle in degrees, not as “{text}”."))
            self._refresh()
        else:
            self._enter(name, angle)

    def _enter(self, name: str, value: Any) -> None:
        session, mark = self._session, self._session.item(Role.MARK)
        if mark is None:
            return
        hidden = session.print_out_of_view

        def make(case: Case) -> Edit:
            analysis = replace(case.item(mark.id).analysis, **{name: value})
            return edits.set_analysis(case, mark.id, analysis, hidden)

        session.edit(make)

    def _refresh(self) -> None:
        session, mark = self._session, self._session.item(Role.MARK)
        self.setEnabled(mark is not None and not mark.sheet)
        analysis = mark.analysis if mark else Analysis()
        for name, choice in self.choices.items():
            choice.show_value(getattr(analysis, name))
        for name, field in self.angles.items():
            angle = getattr(analysis, name)
            field.show_text("" if angle is None else f"{angle:g}")
        for name, text in self.texts.items():
            text.show_text(getattr(analysis, name))
        self.hide_print.setVisible(bool(session.items(Role.PRINT)))
        self.hide_print.setChecked(session.print_hidden)
        view = session.case.print_view(mark.id) if mark else None
        self.record.setText(f"On record: {view}." if view else "")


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
        self.grounds = {
            n: TextField(partial(self._enter_ground, n), t) for n, t in _GROUNDS.items()
        }
        self._rows = QFormLayout(horizontalSpacing=10, verticalSpacing=4)
        for name, ground in self.grounds.items():
            ground.setAccessibleName(f"{person}: {Grounds.caption(name).lower()}")
            self._rows.addRow(label(Grounds.caption(name), "muted"), ground)
        self.discrepancies = label("", wrap=True, scale=0.92)
        self.discrepancies.hide()
        self.reach = label("", "muted", wrap=True, scale=0.92)
        heading = row(self.person, self.name, spacing=10)
        parts = heading, self.verdict, self._rows, self.discrepancies, self.reach, self.remarks
        self.setLayout(column(*parts, spacing=4))
        # The keyboard goes through them as they stand.
        for one, then in pairwise((self.name, self.verdict, *self.grounds.values(), self.remarks)):
            self.setTabOrder(one, then)
        for line in (self.name, *self.grounds.values()):
            session.settling.connect(line.settle)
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
            if name == "verdict":
                # Chosen again, it takes in the prints that were added since.
                stated = replace(stated, held=None)
            self._session.edit(self._edit, *both, stated)

    def _enter_ground(self, name: str, text: str) -> None:
        self._enter("grounds", replace(self.stated().grounds, **{name: text}))

    def show_for(self, about: About) -> None:
        self._about = about
        stated = self.stated()
        self.setEnabled(about is not None)
        self.verdict.show_value(stated.verdict)
        self.name.show_text(stated.name)
        self.remarks.show_text(stated.remarks)
        for name, ground in self.grounds.items():
            ground.show_text(getattr(stated.grounds, name))
            self._rows.setRowVisible(ground, name in Grounds.asked_for(stated.verdict))
        say(self.reach, _reach(self._session.case, about, stated))


def _reach(case: Case, about: About, stated: Conclusion) -> str:
    """How far the exclusion of a person goes."""
    if not (about and about[1] in case.subjects and stated.verdict):
        return ""
    if stated.verdict.direction >= 0:
        return ""
    prints = case.prints_of(about[1])
    covered = [print for print in prints if case.was_among(print.id, stated.held)]
    later = len(prints) - len(covered)
    since = (
        f" {counted(later, 'print')} came after this conclusion. "
        f"To cover {'that' if later == 1 else 'those'} too, choose it again."
    )
    return not_held(covered) + since * bool(later)


class Conclusions(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._both: About = None
        self.scope = Choice(
            {False: "about this print", True: "about all of the subject’s prints"}, self._rescope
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
        say(self.examiner.discrepancies, self._discrepancies())
        # In a blind copy the one person at work is the verifier, so there is one box.
        self.examiner.person.setText("Verifier" if case.is_blind_copy else "Examiner")
        self.verifier.setVisible(not case.is_blind_copy or self.verifier.stated() != Conclusion())
        verdicts = Account.of(case, about[0]).verifications(about[1]) if about else []
        earlier = (each for each in verdicts if each.returned is not None or not each.stands)
        say(self.returned, "\n".join(map(_line, earlier)))

    def _discrepancies(self) -> str:
        """Those of the two images that are shown or, for an exclusion, how to mark the first."""
        both, verdict = self._session.both(), self.examiner.stated().verdict
        marked = self._session.case.comparison(*both).discrepancies if both else ()
        if not marked and verdict and verdict.direction < 0:
            return "Show where they differ: press Shift+D, and click on an image."
        return "\n".join(each.words for each in marked)


def _line(opinion: Opinion) -> str:
    how = "blind" if opinion.blind else "not blind"
    how += ", later changed" * (not opinion.stands)
    said = f"Verifier {opinion.name or 'unnamed'}: {opinion.verdict} ({how})."
    return "\n".join((said, *(opinion.reasons if opinion.stands else ())))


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
