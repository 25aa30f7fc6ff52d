"""The Help menu."""

from PySide6.QtWidgets import QWidget

from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.help import show_about, show_manual, show_shortcuts

_GESTURES = (
    ("Scroll", "Zoom about the pointer"),
    ("Right, middle or Space + drag", "Pan"),
    ("Press and drag", "Place and direct a minutia, with the Minutia tool"),
    ("Drag a minutia, or its knob", "Move it, or turn it"),
    ("Drag from empty ground", "Select by a box"),
    ("Shift + click", "Add to the selection, or take from it"),
    ("Arrows", "Nudge the selection by a pixel, or pan if there is none"),
    ("Shift + arrows", "Nudge by ten pixels"),
    ("Esc", "Abandon the gesture under way"),
)


def connect_help(window: QWidget, commands: Commands) -> None:
    commands.on("manual", lambda: show_manual(window))
    commands.on("shortcuts", lambda: show_shortcuts(window, commands.values(), _GESTURES))
    commands.on("about", lambda: show_about(window))
