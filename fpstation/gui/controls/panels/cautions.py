"""The amber boxes of the card: its cautions, and the offer of another reading of the mark."""

import re
from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QPushButton, QToolButton

from fpstation.case import Run, edits
from fpstation.core.wording import signed
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, column, label, row, tip

#: Cautions of more letters than this, all together, are shortened.
_MOST_LETTERS = 200


def _first_sentence(message: str) -> str:
    return re.split(r"(?<=\.) (?=[A-ZΛ])", message, maxsplit=1)[0]


class CautionBox(QFrame):
    """Long cautions show their first sentences until they are opened."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("kind", "warning")
        self.setAccessibleName("Cautions")
        self._messages: Sequence[str] = ()
        self.text = label("", "caution", wrap=True, scale=0.92)
        self.more = QToolButton()
        self.more.setCheckable(True)
        self.more.setFont(self.text.font())
        self.more.setProperty("kind", "caution")
        self.more.toggled.connect(self._refresh)
        self.setLayout(column(self.text, row(SPARE, self.more), margins=(8, 5), spacing=0))
        self.hide()

    def show_messages(self, messages: Sequence[str]) -> None:
        if messages != self._messages:
            self._messages = messages
            self._refresh()

    def _refresh(self) -> None:
        whole, in_full = list(self._messages), self.more.isChecked()
        short = [*map(_first_sentence, whole)] if len("".join(whole)) > _MOST_LETTERS else whole
        self.text.setText("\n".join(f"⚠\u00a0{each}" for each in (whole if in_full else short)))
        several = f"all {len(whole)} " if len(whole) > 1 else ""
        self.more.setText("Show less" if in_full else f"Read {several}in full")
        self.more.setVisible(short != whole)
        self.setToolTip(tip("\n\n".join(whole)))
        self.setVisible(bool(whole))


class ReadingOffer(QFrame):
    """Until the examiner applies or dismisses the reading, the card has no verbal phrase."""

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.setProperty("kind", "warning")
        self._state = state
        self._run: Run | None = None
        self.text = label("", "caution", wrap=True)
        self.apply, self.dismiss = QPushButton("Apply and Compare"), QPushButton("Dismiss")
        self.apply.setToolTip(tip("Read the mark that way. Undo takes it back."))
        self.apply.clicked.connect(self._apply)
        self.dismiss.clicked.connect(lambda: state.session.edit(edits.dismiss_reading, self._run))
        buttons = row(SPARE, self.dismiss, self.apply)
        self.setLayout(column(self.text, buttons, margins=(8, 6)))
        self.hide()

    def show_run(self, run: Run | None) -> None:
        reading = self._state.session.case.pending_reading(run) if run else None
        self._run = run
        self.setVisible(reading is not None)
        if reading is not None:
            words = f"{reading.words[:1].upper()}{reading.words[1:]}"
            self.text.setText(
                f"⚠\u00a0{words}, this mark would match "
                f"(raw log₁₀ Λ {signed(reading.log10_lr, 1)}). "
                "The figure above may rest on a slip in the input."
            )

    def _apply(self) -> None:
        applied = self._state.session.edit(edits.apply_reading, self._run)
        if applied and not self._state.activity.running:
            self._state.comparisons.compare()
