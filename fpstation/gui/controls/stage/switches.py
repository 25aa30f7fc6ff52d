"""The strip of switches beneath the images. It drops their words where there is no room."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSlider, QToolButton, QWidget

from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.widgets import SPARE, button, column, frame, label, row


class Switches(QWidget):
    def __init__(self, commands: Commands, blend: QSlider) -> None:
        super().__init__()

        def buttons(*names: str) -> list[QWidget]:
            return [button(commands[name], text=True) for name in names]

        blend.setMinimumWidth(50)
        blend.setMaximumWidth(130)
        caption = label("Blend", "muted")
        caption.setContentsMargins(14, 0, 4, 0)
        (ridges,) = buttons("show_ridges")
        commands["show_ridges"].enabledChanged.connect(ridges.setVisible)
        controls = row(
            *buttons("show_links", "show_laid", "show_grid", "show_numbers"),
            ridges,
            caption,
            blend,
            *buttons("flicker"),
            SPARE,
            *buttons("link_views", "show_chains"),
            margins=(6, 3),
            spacing=3,
        )
        controls.setStretchFactor(blend, 3)
        self.setLayout(column(frame("rule"), controls, spacing=0))
        self._wordy_width = self.minimumSizeHint().width()
        ridges.hide()
        self.setMinimumWidth(440)

    def resizeEvent(self, event: QResizeEvent) -> None:
        styles = Qt.ToolButtonStyle
        wordy = self.width() >= self._wordy_width
        for switch in self.findChildren(QToolButton):
            switch.setToolButtonStyle(
                styles.ToolButtonTextBesideIcon if wordy else styles.ToolButtonIconOnly
            )
