"""The small parts that all of the window's panels and dialogs share."""

from fpstation.gui.widgets.fields import Choice, Chooser, Line, NotesField, PathField, TextField
from fpstation.gui.widgets.layout import (
    ICON_SIZE,
    SPARE,
    bullets,
    button,
    column,
    command_button,
    frame,
    gallery,
    holding,
    label,
    paragraph,
    restyle,
    row,
    scrolling,
    tip,
)

__all__ = [
    "ICON_SIZE",
    "SPARE",
    "Choice",
    "Chooser",
    "Line",
    "NotesField",
    "PathField",
    "TextField",
    "bullets",
    "button",
    "column",
    "command_button",
    "frame",
    "gallery",
    "holding",
    "label",
    "paragraph",
    "restyle",
    "row",
    "scrolling",
    "tip",
]
