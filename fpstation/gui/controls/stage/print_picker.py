"""Choosing a print: a subject's thumbnails, laid out like the card, each with its figure."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPoint, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QImage, QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QFrame, QListWidget, QScrollArea, QWidget

from fpstation.case import Case, Column, Item, Role
from fpstation.case.progress import mark_row
from fpstation.gui.controls.panels.overview import CellLine, headline
from fpstation.gui.controls.stage.card_layout import Box, Section, card, loose
from fpstation.gui.drawing import theme
from fpstation.gui.state.jobs import LatestJob
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import SPARE, Chooser, column, holding, label, row, tip

_KEYS = Qt.Key
_STEPS = {
    _KEYS.Key_Left: (0, -1),
    _KEYS.Key_Right: (0, 1),
    _KEYS.Key_Up: (-1, 0),
    _KEYS.Key_Down: (1, 0),
}
_PAGES = {_KEYS.Key_PageUp: -1, _KEYS.Key_PageDown: 1}
#: The widths of a tile and of the list of subjects, in letters.
_TILE_WIDTH, _LIST_WIDTH = 21, 23
#: Pixels. A thumbnail is as large as lets four rows fit, within these limits.
_SMALLEST, _LARGEST, _PADDING, _MARGIN = 64, 150, 5, 10

#: By id: a print as it was drawn, and its picture.
Thumbnails = dict[int, tuple[Item, QImage]]


class Group(NamedTuple):
    """A subject, or the prints that belong to none. `sheets` are their scanned cards."""

    column: Column
    sheets: list[Item]

    def sections(self) -> list[Section]:
        subject, prints = self.column, self.column.prints
        parts = card(prints, subject.name) if subject.id else loose("", prints)
        return parts + loose("Whole cards", self.sheets)


class PrintChooser(Chooser):
    """It names the print that is shown, and opens the picker in place of a list."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._thumbnails: Thumbnails = {}

    def showPopup(self) -> None:
        # While the print is hidden, no thumbnail and no figure may be seen.
        if self._session.item(Role.PRINT) and not self._session.in_overview:
            PrintPicker(self, self._session, self._thumbnails).show()


class PrintPicker(QFrame):
    """Only the card in view is built, and only the thumbnails in view are made."""

    def __init__(self, chooser: QWidget, session: Session, thumbnails: Thumbnails) -> None:
        # Qt would not style a frame whose parent is a combo box.
        super().__init__(chooser.window(), Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.setProperty("kind", "popup")
        self.setAccessibleName("Choose a print")
        self._session, self._thumbnails = session, thumbnails
        self._latest = LatestJob(session.jobs)
        self._wanted: dict[int, Item] = {}
        self._groups = _groups(session.case)
        self._shown = self._in_view()
        self.tiles: list[list[Tile]] = []
        self.subjects = QListWidget()
        self.subjects.setFrameShape(QFrame.Shape.NoFrame)
        self.subjects.setObjectName("subjects")
        self.subjects.setAccessibleName("Subjects")
        self.subjects.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.subjects.addItems([""] * len(self._groups))
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(row(self.subjects, self._area, spacing=0))
        self._place(chooser)
        self.subjects.currentRowChanged.connect(self._show_card)
        self.subjects.activated.connect(self._enter_card)
        print = session.item(Role.PRINT)
        own = (print in (*group.column.prints, *group.sheets) for group in self._groups)
        self.subjects.setCurrentRow(list(own).index(True))
        self._enter_card()
        session.changed.connect(self._follow)
        session.replaced.connect(self.close)

    def _in_view(self) -> list[int | None]:
        items = map(self._session.item, Role)
        return [item.id if item else None for item in items]

    def _place(self, chooser: QWidget) -> None:
        """Beneath the chooser, within the window, and of one size for all its cards."""
        window, metrics = chooser.window(), self.fontMetrics()
        letter, line = metrics.horizontalAdvance("n"), metrics.lineSpacing()
        whole = QRect(window.mapToGlobal(QPoint()), window.size())
        room = whole.adjusted(_MARGIN, 0, -_MARGIN, -_MARGIN)
        corner = chooser.mapToGlobal(QPoint(0, chooser.height() + 2))
        room.setTop(corner.y())
        beneath, title = 2 * line + 3 * _PADDING, line + _MARGIN
        side = (room.height() - 2 * title - 2 * _MARGIN - 2) // 4 - beneath
        self._side = min(max(side, _SMALLEST), _LARGEST)
        self._tile = QSize(
            max(_TILE_WIDTH * letter, self._side + 2 * _PADDING), self._side + beneath
        )
        cards = [group.sections() for group in self._groups]
        rows = (boxes for each in cards for part in each for boxes in part.rows)
        across = max(sum(box.width for box in boxes) for boxes in rows)
        height = max(
            sum(title * bool(part.title) + len(part.rows) * self._tile.height() for part in each)
            for each in cards
        )
        listed = len(self._groups) > 1 or bool(self._groups[0].column.id)
        self.subjects.setVisible(listed)
        self.subjects.setFixedWidth(_LIST_WIDTH * letter)
        width = round(across * self._tile.width()) + listed * _LIST_WIDTH * letter
        size = QSize(width + 4 * _MARGIN, height + 2 * _MARGIN + 2).boundedTo(room.size())
        corner.setX(min(corner.x(), room.right() - size.width()))
        self.setGeometry(QRect(corner, size))

    def _show_card(self, index: int) -> None:
        layout = column(margins=(_MARGIN, _MARGIN), spacing=0)
        self.tiles = []
        for section in self._groups[index].sections():
            if section.title:
                title = label(section.title, "heading")
                title.setIndent(_PADDING)
                title.setFixedHeight(self.fontMetrics().lineSpacing() + _MARGIN)
                layout.addWidget(title)
            for boxes in section.rows:
                self.tiles.append([self._tile_for(box, section.title) for box in boxes])
                layout.addLayout(row(*self.tiles[-1], SPARE, spacing=0))
        layout.addStretch(1)
        self._area.setWidget(holding(layout))
        self._wanted = {}
        self._show_figures()

    def _tile_for(self, box: Box, section: str) -> "Tile":
        tile = Tile(box, section, self._side, self._thumbnails)
        tile.setFixedSize(round(box.width * self._tile.width()), self._tile.height())
        if box.print:
            tile.setChecked(box.print.id in self._shown)
            tile.clicked.connect(partial(self._choose, box.print.id))
            tile.picture_wanted.connect(self._make_thumbnail)
        return tile

    def _show_figures(self) -> None:
        """Those of the mark in view: each subject's best, and each print's own."""
        case, mark = self._session.case, self._session.item(Role.MARK)
        tiles = {tile.box.print.id: tile for each in self.tiles for tile in each if tile.box.print}
        prints = [each for each in case.prints if each.id in tiles]
        columns = [group.column for group in self._groups]
        columns += [Column(each.id, each.label, None, (each,)) for each in prints]
        lines = dict.fromkeys((each.id for each in columns), CellLine(""))
        if mark and not mark.sheet:
            for cell in mark_row(case, mark, tuple(columns)).cells:
                lines[cell.column.id] = headline(cell) or CellLine("not compared", "muted")
        for place, (subject, _) in enumerate(self._groups):
            entry = self.subjects.item(place)
            entry.setText(f"{subject.name}\n{lines[subject.id].text or subject.role or ' '}")
            entry.setToolTip(tip(", ".join(filter(None, (subject.name, subject.role)))))
        for each in prints:
            tiles[each.id].show_figure(lines[each.id])

    def _follow(self) -> None:
        """Figures may arrive from Compare All. If the view itself changes, the picker closes."""
        gone = self._session.in_overview or self._in_view() != self._shown
        ids = [[each.id for each in group.column.prints] for group in self._groups]
        groups = _groups(self._session.case)
        if gone or ids != [[each.id for each in group.column.prints] for group in groups]:
            self.close()
        else:
            self._groups = groups
            self._show_figures()

    def _make_thumbnail(self, print: Item) -> None:
        if print.id not in self._wanted:
            self._wanted[print.id] = print
            case, wanted = self._session.case, list(self._wanted.values())
            work = partial(_thumbnails, case, wanted, self._side, self._thumbnails)
            self._latest.start(work, self._show_thumbnails)

    def _show_thumbnails(self, made: Thumbnails) -> None:
        self._thumbnails.update(made)
        for tile in self._spots():
            tile.update()

    def _choose(self, print: int, _checked: bool = False) -> None:
        self.close()
        self._session.show(print)

    def hideEvent(self, event: object) -> None:
        self._latest.cancel()

    # The keyboard.

    def _enter_card(self) -> None:
        tiles = [tile for each in self.tiles for tile in each if tile.isEnabled()]
        self._focus(next((tile for tile in tiles if tile.isChecked()), tiles[0]))

    def _focus(self, tile: "Tile") -> None:
        tile.setFocus()
        self._area.ensureWidgetVisible(tile, 0, 3 * _MARGIN)

    def showEvent(self, event: object) -> None:
        self._enter_card()

    def press(self, key: Qt.Key, tile: "Tile") -> bool:
        """Arrows go from tile to tile, past empty boxes, and to the subjects at the left edge."""
        if key in _PAGES:
            place = self.subjects.currentRow() + _PAGES[key]
            if 0 <= place < self.subjects.count():
                self.subjects.setCurrentRow(place)
                self._enter_card()
        elif key in _STEPS:
            (down, right), spots = _STEPS[key], self._spots()
            r, c = spots[tile]
            ahead = {
                other: (abs(y - r), abs(x - c))
                for other, (y, x) in spots.items()
                if ((y - r) * down > 0 if down else y == r and (x - c) * right > 0)
            }
            if ahead:
                self._focus(min(ahead, key=ahead.__getitem__))
            elif right < 0 and self.subjects.isVisible():
                self.subjects.setFocus()
        return key in _PAGES or key in _STEPS

    def _spots(self) -> dict["Tile", tuple[int, int]]:
        return {
            tile: (y, x)
            for y, tiles in enumerate(self.tiles)
            for x, tile in enumerate(tiles)
            if tile.isEnabled()
        }

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == _KEYS.Key_Right:
            self._enter_card()
        else:
            super().keyPressEvent(event)


class Tile(QAbstractButton):
    """One box of the card. That of the print in view is checked, and an empty one is disabled."""

    picture_wanted = Signal(object)

    def __init__(self, box: Box, section: str, side: int, thumbnails: Thumbnails) -> None:
        super().__init__()
        self.box, self._side, self._thumbnails = box, side, thumbnails
        self._name = box.print.label if box.print else f"{box.name}, {section.lower()}"
        self.setEnabled(box.print is not None)
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.show_figure(CellLine(box.lack, "muted"))

    def show_figure(self, figure: CellLine) -> None:
        self.figure = figure
        self.setAccessibleName(": ".join(filter(None, (self._name, figure.text))))
        self.setToolTip(tip(self.accessibleName()))
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        picker, key = self.window(), Qt.Key(event.key())
        assert isinstance(picker, PrintPicker)
        if key in (_KEYS.Key_Return, _KEYS.Key_Enter):
            self.click()
        elif not picker.press(key, self):
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, print = theme.current(), self.box.print
        square = QRect((self.width() - self._side) // 2, _PADDING + 1, self._side, self._side)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            lit = colours.hover if self.underMouse() and print else "transparent"
            painter.setBrush(QColor(colours.accent_tint if self.isChecked() else lit))
            painter.setPen(QPen(QColor(colours.accent if self.hasFocus() else "transparent"), 2))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 6, 6)
            if print and (picture := _current(self._thumbnails, print, self._side)):
                painter.drawImage(square, picture)
            elif print:
                painter.fillRect(square, QColor(colours.canvas))
                self.picture_wanted.emit(print)
            else:
                painter.setPen(QPen(QColor(colours.disabled), 1, Qt.PenStyle.DashLine))
                painter.drawRect(QRectF(square).adjusted(0.5, 0.5, -0.5, -0.5))
            name = CellLine(self.box.name, "text" if print else "muted")
            for place, line in enumerate((name, self.figure)):
                self._write(painter, line, square.bottom() + _PADDING, place)

    def _write(self, painter: QPainter, line: CellLine, top: int, place: int) -> None:
        font, step = self.font(), self.fontMetrics().lineSpacing()
        font.setBold(line.bold)
        painter.setFont(font)
        painter.setPen(QColor(getattr(theme.current(), line.tone)))
        room = QRect(2, top + place * step, self.width() - 4, step)
        text = QFontMetrics(font).elidedText(line.text, Qt.TextElideMode.ElideMiddle, room.width())
        painter.drawText(room, Qt.AlignmentFlag.AlignCenter, text)


def _groups(case: Case) -> list[Group]:
    """A scanned card goes with the subject whose fingers were cut from it."""
    columns = [Column(s.id, s.name, s.role, case.prints_of(s.id)) for s in case.subjects.values()]
    columns.append(Column(0, "No subject", None, case.prints_of(None)))
    sheets: dict[int, list[Item]] = {each.id: [] for each in columns}
    for sheet in case.sheets:
        if sheet.role is Role.PRINT:
            owners = (each.subject for each in (*case.cut_from(sheet.id), sheet))
            sheets[next((key for key in owners if key and key in sheets), 0)].append(sheet)
    return [Group(each, sheets[each.id]) for each in columns if each.prints or sheets[each.id]]


def _current(thumbnails: Thumbnails, print: Item, side: int) -> QImage | None:
    """The thumbnail, if it is of this print as it now is, and large enough."""
    then, picture = thumbnails.get(print.id, (None, None))
    if then is None or picture is None or picture.deviceIndependentSize().width() < side:
        return None
    same = then.picture == print.picture and (print.picture or then.same_evidence(print))
    return picture if same else None


def _thumbnails(case: Case, prints: list[Item], side: int, known: Thumbnails) -> Thumbnails:
    """For a worker thread. Minutiae are drawn only where there is no image."""
    with IMPORTING:
        from fpstation.gui.importing.thumbnail import thumbnail

    made = {}
    for print in prints:
        if _current(known, print, side) is None:
            bare = replace(print, minutiae={}) if print.picture else print
            made[print.id] = print, thumbnail(bare.impression(case.contents), side)
    return made
