"""Line icons on a grid of 24, drawn in the theme's colours at any scale."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from fpstation.core import Confidence, MinutiaType
from fpstation.gui.drawing import glyphs, theme


def _ring(x: float, y: float, radius: float) -> str:
    arc = f"a{radius} {radius} 0 1 0"
    return f"M{x - radius} {y} {arc} {2 * radius} 0 {arc} {-2 * radius} 0 "


_PATHS = {
    "add": "M12 5v14M5 12h14",
    "adjust": _ring(12, 12, 8.5) + "M12 3.5v17M12 7h6.5M12 10.3h8M12 13.7h8M12 17h6.5",
    "bifurcation": "M3 12h8q3 0 5-2.5T21 7M11 12q3 0 5 2.5t5 2.5",
    "chart": "M3 6.5h7.5v11H3zM13.5 6.5H21v11h-7.5zM6.5 12L8 3M17 12l1.5-9",
    "compare": "M8 5l11 7-11 7z",
    "core": "M5 20v-9a7 7 0 0 1 14 0v9M9.5 20v-8.5a2.5 2.5 0 0 1 5 0V20",
    "delta": "M12 4q0 10-8 15q8-4.5 16 0q-8-5-8-15z",
    "discrepancy": _ring(12, 12, 9) + "M7.5 10h9M7.5 14h9M14 7l-4 10",
    "ending": "M3 12h9M3 5.5h7q4 0 6 1.5t5 1.5M3 18.5h7q4 0 6-1.5t5-1.5",
    "enhanced": "M12 3v18M12 7q5 0 9 3M12 11.5q5 0 9 3M12 16q5 0 9 3"
    "M3 10l1.5-1M8 7.5h.5M3.5 14h.2M7 12.4l2-.6M3 19l1-.7M7.5 16.7h.5",
    "finger": "M4 15v-3a8 8 0 0 1 13-6.2M19.3 8.7Q20 10 20 12v4M6.5 19Q7.3 17 7.3 12"
    "a4.7 4.7 0 0 1 9.4 0v2M16.7 17q0 2-.7 3.5M10 21q.5-2 .5-9a1.5 1.5 0 0 1 3 0"
    "q0 6-.4 9",
    "flicker": "M13 3L5 13.5h6L10.5 21 19 10.5h-6z",
    "grid": "M8 3q3 9 0 18M15 3q3 9 0 18M3 9q9-3 18 0M3 16q9-3 18 0",
    "laid": _ring(9, 12, 6) + _ring(15, 12, 6),
    "link": "M10 7.5H7a4.5 4.5 0 0 0 0 9h3M14 7.5h3a4.5 4.5 0 0 1 0 9h-3M8.5 12h7",
    "links": _ring(5, 7, 2) + _ring(19, 5, 2) + _ring(5, 19, 2) + _ring(19, 16, 2)
    + "M7 6.7l10-1.4M7 18.6l10-2.2",
    "lock": "M5.5 11h13v9h-13zM8.5 11V7.5a3.5 3.5 0 0 1 7 0V11M12 14.5v2",
    "minutia": _ring(8.5, 15.5, 4.5) + "M11.7 12.3L20 4",
    "more": _ring(5, 12, 0.7) + _ring(12, 12, 0.7) + _ring(19, 12, 0.7),
    "notes": _ring(12, 12, 8.5) + "M12 11v5.5M12 7.6v.4",
    "numbers": "M4.5 4.5h15v15h-15zM10 10l2.5-1.8v7.6",
    "open": "M3.5 19V5.5h6l2 2.5h9v11z",
    "overview": "M3.5 4.5h17v15h-17zM3.5 9.5h17M3.5 14.5h17M9.5 4.5v15",
    "pair": _ring(6, 17, 3) + _ring(18, 7, 3) + "M8.4 15l7.2-6",
    "pan": "M12 3v18M3 12h18M9.5 5.5L12 3l2.5 2.5M9.5 18.5L12 21l2.5-2.5"
    "M5.5 9.5L3 12l2.5 2.5M18.5 9.5L21 12l-2.5 2.5",
    "propose": "M4 20L14 10M17 3v3M17 11v3M21.5 8.5h-3M10 6h2M20.5 4.5l-1 1M7 4v3M5.5 5.5h3",
    "redo": "M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3",
    "region": "M5 8l3-2.2M11 4.2l3.5.6M17.5 6l2 3M20 12.5l-1 3.5M16.5 18.5l-3.5 1"
    "M9.5 19.5L6.5 18M4.5 15l-.3-3.5",
    "report": "M6 3h8l4.5 4.5V21H6zM13.5 3v5h5M9 12.5h6.5M9 16.5h6.5",
    "ridges": "M3 9q9-8 18 0M3 14.5q9-8 18 0M3 20q9-8 18 0",
    "ruler": "M2.5 16.5l14-14 5 5-14 14zM6.5 12.5l2 2M9.8 9.2l2 2M13 6l2 2",
    "select": "M6 3.5V19l4.2-3.8 2.6 5.6 2.6-1.2-2.6-5.4H18.5z",
    "settings": "M4 7h8M17 7h3M4 17h3M12 17h8" + _ring(14.5, 7, 2.5) + _ring(9.5, 17, 2.5),
    "trace": "M3 20q3-5 8-3.5t10-1.5M10 13l1-3.5 7-7L20.5 5l-7 7z",
    "traces": "M3 14l3-6 3 10 3-13 3 11 3-6 3 3",
    "undo": "M9 5l-5 5 5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
    "unknown": "M8.5 9a3.5 3.5 0 1 1 5.5 2.9q-2 1.2-2 3.1M12 18.6v.4",
    "unlock": "M5.5 11h13v9h-13zM8.5 11V7a3.5 3.5 0 0 1 6.8-1.2M12 14.5v2",
}  # fmt: skip


def icon(name: str, *, on_accent: bool = False) -> QIcon:
    colours = theme.current()
    return _icon(name, colours.on_accent if on_accent else colours.text, colours.disabled)


def confidence_icon(confidence: Confidence) -> QIcon:
    """The symbol itself, as it is drawn on the images."""
    colour = glyphs.CONFIDENCE_COLOURS[confidence]
    made = QIcon(glyphs.head(MinutiaType.ENDING, confidence, colour, 4.0))
    faint = QPixmap(glyphs.head(MinutiaType.ENDING, confidence, "white", 4.0))
    with QPainter(faint) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationIn)
        painter.fillRect(faint.rect(), QColor(0, 0, 0, 80))
    made.addPixmap(faint, QIcon.Mode.Disabled)
    return made


def picture(name: str, colour: str, size: int, stroke: float = 1.6) -> QPixmap:
    svg = (
        f'<svg viewBox="0 0 24 24"><path d="{_PATHS[name]}" fill="none" stroke="{colour}" '
        f'stroke-width="{stroke}" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(svg.encode()).render(painter)
    return pixmap


@cache
def _icon(name: str, colour: str, disabled: str) -> QIcon:
    made = QIcon()
    for size in (20, 40, 60):
        made.addPixmap(picture(name, colour, size))
        made.addPixmap(picture(name, disabled, size), QIcon.Mode.Disabled)
    return made
