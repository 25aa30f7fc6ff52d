"""The small parts that the panels and dialogs share. None takes a user's text for markup."""

import html
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QFocusEvent, QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFileDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListView,
    QListWidget,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

ICON_SIZE = QSize(20, 20)
#: In a row or a column, this takes up the spare room.
SPARE = None
Part = QWidget | QLayout | None


def tip(text: str) -> str:
    """A tooltip that shows `text` as typed, wrapped if it is long."""
    wrapping = "pre-wrap" if len(text) > 70 else "pre"
    return f'<p style="white-space: {wrapping}">{html.escape(text)}</p>' if text else ""


def label(text: str = "", kind: str = "", *, wrap: bool = False, scale: float = 1.0) -> QLabel:
    """`kind` is one that the theme styles: muted, heading or warning."""
    made = QLabel(text, wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    made.setProperty("kind", kind)
    if scale != 1.0:
        font = made.font()
        font.setPointSizeF(scale * font.pointSizeF())
        made.setFont(font)
    return made


def paragraph(text: str = "", kind: str = "") -> QLabel:
    """Wrapped text that can be selected and copied."""
    made = label(text, kind, wrap=True)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def bullets(notes: Iterable[str]) -> str:
    notes = list(notes)
    return notes[0] if len(notes) == 1 else "\n".join(f"•  {note}" for note in notes)


def frame(kind: str) -> QFrame:
    made = QFrame()
    made.setProperty("kind", kind)
    if kind == "rule":
        made.setFixedHeight(1)
    return made


def restyle(widget: QWidget, kind: str) -> None:
    if widget.property("kind") != kind:
        widget.setProperty("kind", kind)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(action: QAction, *, text: bool = False) -> QToolButton:
    made = QToolButton()
    made.setIconSize(ICON_SIZE)
    made.setDefaultAction(action)
    if text:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return made


def command_button(action: QAction) -> QPushButton:
    """A full button for a command, enabled when it is."""
    made = QPushButton(action.text().replace("&", ""))
    made.setToolTip(action.toolTip())
    made.clicked.connect(action.trigger)
    action.enabledChanged.connect(made.setEnabled)
    return made


def row(*parts: Part, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QHBoxLayout:
    _fill(layout := QHBoxLayout(), parts, margins, spacing)
    return layout


def column(*parts: Part, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QVBoxLayout:
    _fill(layout := QVBoxLayout(), parts, margins, spacing)
    return layout


def _fill(
    layout: QBoxLayout, parts: tuple[Part, ...], margins: tuple[int, int], spacing: int
) -> None:
    layout.setContentsMargins(*margins, *margins)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def holding(layout: QLayout, widget: QWidget | None = None) -> QWidget:
    widget = QWidget() if widget is None else widget
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(content)
    return area


def gallery(side: int, lines: int) -> QListWidget:
    """A list of square pictures, each with `lines` of text beneath."""
    view = QListWidget()
    view.setViewMode(QListView.ViewMode.IconMode)
    view.setMovement(QListView.Movement.Static)
    view.setResizeMode(QListView.ResizeMode.Adjust)
    view.setSelectionMode(QListView.SelectionMode.SingleSelection)
    view.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
    view.setWordWrap(True)
    view.setViewportMargins(0, 6, 0, 0)
    view.setIconSize(QSize(side, side))
    view.setGridSize(QSize(side + 20, side + 20 + lines * view.fontMetrics().lineSpacing()))
    return view


def say(part: QLabel, text: str) -> None:
    """Show a label's text, or hide the label if there is none."""
    part.setText(text)
    part.setVisible(bool(text))


class Line(QLabel):
    """One line of plain text that ends in an ellipsis where there is no room for it."""

    def __init__(self, text: str = "", kind: str = "", *, scale: float = 1.0) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.setProperty("kind", kind)
        font = self.font()
        font.setPointSizeF(scale * font.pointSizeF())
        self.setFont(font)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class Chooser(QComboBox):
    """A name that is too long loses its middle, as names often differ only at their ends."""

    def shown_text(self) -> str:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        room = self.style().subControlRect(
            QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, self
        )
        middle = Qt.TextElideMode.ElideMiddle
        return self.fontMetrics().elidedText(self.currentText(), middle, room.width() - 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        option.currentText = self.shown_text()
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)


class TextField(QLineEdit):
    """A line of text that is entered once, when typing ends."""

    def __init__(self, enter: Callable[[str], object], placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self._enter = enter
        self.editingFinished.connect(self.settle)

    def settle(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._enter(self.text())

    def show_text(self, text: str) -> None:
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)


class NotesField(QPlainTextEdit):
    """The same for several lines."""

    def __init__(self, enter: Callable[[str], object], placeholder: str, lines: int) -> None:
        super().__init__(placeholderText=placeholder, tabChangesFocus=True)
        self._enter = enter
        self._height = lines * self.fontMetrics().lineSpacing() + 14

    def sizeHint(self) -> QSize:
        return QSize(200, self._height)

    def minimumSizeHint(self) -> QSize:
        return QSize(60, self._height)

    def settle(self) -> None:
        if self.document().isModified():
            self.document().setModified(False)
            self._enter(self.toPlainText())

    def show_text(self, text: str) -> None:
        if not self.document().isModified() and text != self.toPlainText():
            self.setPlainText(text)
            self.document().setModified(False)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.settle()


class PathField(QWidget):
    """A path to type or to browse for: a file of `pattern`, or a folder if there is none."""

    def __init__(self, title: str, placeholder: str, pattern: str = "") -> None:
        super().__init__()
        self._title, self._pattern = title, pattern
        self.line = QLineEdit(placeholderText=placeholder)
        self.line.setAccessibleName(title)
        self.button = QPushButton("Browse…", autoDefault=False)
        self.button.clicked.connect(self._browse)
        self.setFocusProxy(self.line)
        self.setLayout(row(self.line, self.button))

    def path(self) -> Path | None:
        text = self.line.text().strip()
        return Path(text) if text else None

    def _browse(self) -> None:
        start = self.line.text()
        if self._pattern:
            patterns = f"{self._pattern};;All files (*)"
            chosen, _ = QFileDialog.getOpenFileName(self, self._title, start, patterns)
        else:
            chosen = QFileDialog.getExistingDirectory(self, self._title, start)
        if chosen:
            self.line.setText(chosen)


class Choice(QComboBox):
    """A value is chosen from the open list only, never by a stray key or turn of the wheel."""

    def __init__(
        self, options: Mapping[Any, str], enter: Callable[[Any], object] | None = None
    ) -> None:
        super().__init__()
        self._values = list(options)
        self.addItems([text[:1].upper() + text[1:] for text in options.values()])
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if enter is not None:
            self.activated.connect(lambda _: enter(self.value))

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_F4):
            self.showPopup()
        else:
            event.ignore()
