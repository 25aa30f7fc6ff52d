"""The analysis of the mark that is shown: what it is worth, and how it came to be."""

from dataclasses import replace
from enum import StrEnum
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from fpstation.case import Case, Edit, Role, edits
from fpstation.core import InputError
from fpstation.core.analysis import Analysis, MarkValue, Pattern, SkinArea, TonalReversal
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import Choice, NotesField, TextField, column, label, row, tip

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
