"""What a side shows before it has a mark or a print: the next step."""

from pathlib import Path

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLabel, QPushButton, QToolButton, QWidget

from fpstation.case import Role
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.drawing import icons, theme
from fpstation.gui.widgets import SPARE, column, label, row, tip

_WORDS = {
    Role.MARK: (
        "Start with the mark",
        "Drop the image from the scene here,\nor a file of its minutiae, or both.",
    ),
    Role.PRINT: (
        "Then add the print",
        "Drop the known print here, or a whole card.\nFor a blind analysis, lock the mark first.",
    ),
}
_MOST_OFFERED = 4
_PICTURE = 56


class Empty(QWidget):
    case_chosen = Signal(Path)

    def __init__(self, commands: Commands, role: Role) -> None:
        super().__init__()
        title, advice = _WORDS[role]
        self._picture = QLabel()
        texts = self._picture, label(title, scale=1.35), label(advice, "muted", wrap=True)
        for text in texts:
            text.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        texts[2].setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.add = QPushButton(f"Add {role.capitalize()}…")
        self.add.setToolTip(commands[f"add_{role}"].toolTip())
        self.add.clicked.connect(commands[f"add_{role}"].trigger)
        self._offers = QWidget()
        self._list = column(spacing=0)
        self._offers.setLayout(column(self._list, SPARE, margins=(0, 14)))
        self._offers.setFixedHeight(6 * (self.fontMetrics().height() + 10))
        self._commands = commands
        parts = *texts, row(SPARE, self.add, SPARE), self._offers
        self.setLayout(column(SPARE, SPARE, *parts, SPARE, margins=(48, 12), spacing=8))
        self.setMinimumSize(200, 160)
        self._draw_picture()

    def offer(self, recent: list[Path] | None, unsaved: list[Path]) -> None:
        """List other ways to begin; with `recent` None, none."""
        for old in self._offers.findChildren(QToolButton):
            old.hide()
            old.deleteLater()
        if recent is None:
            return
        self._link("Try the demo", "A synthetic case").clicked.connect(
            self._commands["demo"].trigger
        )
        cases = [(f"Recover the unsaved case of {path.stem[:16]}", path) for path in unsaved]
        cases += [(f"Open {path.stem}", path) for path in recent]
        for words, path in cases[:_MOST_OFFERED]:
            link = self._link(words, str(path))
            link.clicked.connect(lambda _=False, path=path: self.case_chosen.emit(path))

    def _link(self, words: str, explanation: str) -> QToolButton:
        short = self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideMiddle, 320)
        link = QToolButton()
        link.setText(short.replace("&", "&&"))
        link.setToolTip(tip(explanation))
        link.setProperty("kind", "link")
        self._list.addWidget(link, 0, Qt.AlignmentFlag.AlignHCenter)
        return link

    def _draw_picture(self) -> None:
        picture = icons.picture("finger", theme.current().disabled, 3 * _PICTURE, 1.0)
        picture.setDevicePixelRatio(3)
        self._picture.setPixmap(picture)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw_picture()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.current().canvas))
            painter.setPen(QPen(QColor(theme.current().disabled), 1, Qt.PenStyle.DashLine))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(16.5, 16.5, -16.5, -16.5), 10, 10)


class Curtain(QWidget):
    """Stands in place of the print while a mark is analysed."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        advice = "Analyse the mark first. The case\nrecords whether a print was in view."
        texts = label("The print is hidden", scale=1.35), label(advice, "muted")
        for text in texts:
            text.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        show = QPushButton("Show the Print")
        show.clicked.connect(commands["hide_print"].trigger)
        self.setLayout(column(SPARE, *texts, row(SPARE, show, SPARE), SPARE, spacing=8))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().canvas))
