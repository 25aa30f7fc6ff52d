"""The amber box of the card. Long cautions show their first sentences until they are opened."""

import re
from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QToolButton

from fpstation.gui.widgets import SPARE, column, label, row, tip

#: Cautions of more letters than this, all together, are shortened.
_MOST_LETTERS = 200


def _first_sentence(message: str) -> str:
    return re.split(r"(?<=\.) (?=[A-ZΛ])", message, maxsplit=1)[0]


class CautionBox(QFrame):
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
