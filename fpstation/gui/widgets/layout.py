"""Functions that make and arrange the usual widgets. None takes a user's text for markup."""

import html
from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListView,
    QListWidget,
    QPushButton,
    QScrollArea,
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
