"""The result's warnings. Where they are too long for their room, each shows its first sentence."""

import re
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QToolButton

from fpstation.gui.state.comparisons import Comparisons
from fpstation.gui.widgets import SPARE, column, label, row, scrolling, tip

_LINES, _LINES_IN_FULL = 6, 14
_MARGINS = 8, 5


def _first_sentence(message: str) -> str:
    return re.split(r"(?<=\.) (?=[A-ZΛ])", message, maxsplit=1)[0]


class Notices(QFrame):
    """`room` gives the greatest height that leaves the result above it whole."""

    def __init__(self, comparisons: Comparisons, room: Callable[[], int]) -> None:
        super().__init__()
        self._room = room
        self.setProperty("kind", "warning")
        self._comparisons = comparisons
        self._messages: list[str] = []
        self.text = label("", "caution", wrap=True, scale=0.92)
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._area = scrolling(self.text)
        self._area.setAccessibleName("Warnings")
        self.more = QToolButton()
        self.more.setCheckable(True)
        self.more.setFont(self.text.font())
        self.more.setProperty("kind", "caution")
        self.more.toggled.connect(self.fit)
        self.setLayout(column(self._area, row(SPARE, self.more), margins=_MARGINS, spacing=0))
        comparisons.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        shown = self._comparisons.shown
        messages = [notice.message for notice in shown.notices] if shown else []
        if messages != self._messages:
            self._messages = messages
            self.setToolTip(tip("\n\n".join(messages)))
            self.setVisible(bool(messages))
        if messages:
            self.fit()

    def _height_of(self, messages: list[str]) -> int:
        self.text.setText("\n".join(f"⚠\u00a0{message}" for message in messages))
        return max(self.text.heightForWidth(self.width() - 2 * _MARGINS[0]), 0)

    def fit(self) -> None:
        line, in_full = self.text.fontMetrics().lineSpacing(), self.more.isChecked()
        height = self._height_of(self._messages)
        room = max(self._room() - 2 * _MARGINS[1], 2 * line)
        self.more.setVisible(too_long := height > min(_LINES * line + 2, room))
        several = f"all {len(self._messages)} " if len(self._messages) > 1 else ""
        self.more.setText("Show less" if in_full else f"Read {several}in full")
        if too_long:
            room = max(room - self.more.sizeHint().height(), line)
        if too_long and not in_full:
            height = self._height_of([_first_sentence(message) for message in self._messages])
        most = min((_LINES_IN_FULL if in_full else _LINES) * line + 2, room)
        self._area.setFixedHeight(min(height, most))
        # Left to itself, a scroll bar would narrow the text, and so stay for ever necessary.
        policies = Qt.ScrollBarPolicy
        self._area.setVerticalScrollBarPolicy(
            policies.ScrollBarAlwaysOn if height > most else policies.ScrollBarAlwaysOff
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.fit()
