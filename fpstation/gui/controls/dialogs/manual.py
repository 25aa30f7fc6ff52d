"""The manual's window: the Markdown pages of docs/, with contents and search. It works offline."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path, PurePosixPath

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import (
    QAction,
    QDesktopServices,
    QFontDatabase,
    QImage,
    QKeySequence,
    QResizeEvent,
    QShortcut,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)
from PySide6.QtWidgets import (
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTextBrowser,
    QWidget,
)

from fpstation.core.resources import resource
from fpstation.gui.widgets import button, column, holding, row

#: The manual's two parts, each with its pages in reading order. Any other page comes last.
PARTS = {
    "Examiner’s guide": (
        "first-case",
        "marking-up",
        "comparing",
        "many-marks",
        "concluding",
        "report",
        "glossary",
    ),
    "Reference": (
        "installing",
        "method",
        "elastic-model",
        "ridges-model",
        "published-model",
        "search",
        "validation",
        "trial",
        "performance",
        "formats",
        "case-file",
        "report-contents",
        "command-line",
        "python-api",
        "architecture",
    ),
}
_PART_OF = {name: part for part, names in PARTS.items() for name in names}
_MARGIN = 24


@dataclass(frozen=True)
class ManualPage:
    name: str
    title: str
    markdown: str


def read_pages(folder: Path) -> dict[str, ManualPage]:
    pages = {}
    for path in sorted(folder.glob("*.md"), key=_place):
        markdown = path.read_text(encoding="utf-8")
        heading = re.search(r"^# +(.+)", markdown, re.MULTILINE)
        title = heading[1].replace("`", "") if heading else path.stem
        pages[path.stem] = ManualPage(path.stem, title, markdown)
    return pages


def anchor(heading: str) -> str:
    """The name by which a link reaches a heading, formed as code hosts form it."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def _place(path: Path) -> tuple[int, str]:
    order = list(_PART_OF)
    return (order.index(path.stem) if path.stem in order else len(order)), path.stem


def show_manual(parent: QWidget, page: str = "first-case") -> "Manual":
    """Open the manual at `page` ("name" or "name#heading"). A window has one manual."""
    manual = parent.findChild(Manual) or Manual(resource("docs"), parent)
    manual.show()
    manual.open(page)
    manual.raise_()
    manual.activateWindow()
    return manual


class Manual(QWidget):
    def __init__(self, folder: Path, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setWindowTitle("fpstation manual")
        self._pages = read_pages(folder)
        self._history: list[tuple[str, int]] = []
        self.page = ""

        self.view = PageView(folder)
        self.view.anchorClicked.connect(self._follow)
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setAccessibleName("Contents")
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._headings: dict[str, QListWidgetItem] = {}
        self._entries: dict[str, QListWidgetItem] = {}
        self._list_pages()
        self.contents.currentItemChanged.connect(self._chosen)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setToolTip("Lists the pages with these words. Enter finds the next place.")
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        self.back = QAction("Back", self, enabled=False)
        self.back.setShortcut(QKeySequence.StandardKey.Back)
        self.back.triggered.connect(self._go_back)
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        for keys in (QKeySequence.StandardKey.Close, QKeySequence.StandardKey.Cancel):
            QShortcut(keys, self).activated.connect(self.close)
        self._lay_out()

    def _list_pages(self) -> None:
        for name, page in self._pages.items():
            if (part := _PART_OF.get(name)) and part not in self._headings:
                heading = self._headings[part] = QListWidgetItem(self.contents)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                heading.setSizeHint(QSize(0, round(1.8 * self.fontMetrics().height())))
                # The list would draw the text of an item that cannot be chosen in faint grey.
                title = QLabel(f"<b>{part}</b>", indent=3, alignment=Qt.AlignmentFlag.AlignBottom)
                self.contents.setItemWidget(heading, title)
            self._entries[name] = QListWidgetItem(page.title, self.contents)
            self._entries[name].setData(Qt.ItemDataRole.UserRole, name)

    def _lay_out(self) -> None:
        top = row(button(self.back), self.search)
        side = holding(column(top, self.contents, self.status, margins=(9, 9)))
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 36)
        self.setLayout(row(side, self.view, spacing=0))
        room = self.screen().availableSize()
        self.resize(min(1040, room.width() - 80), min(800, room.height() - 80))
        self.view.setFocus()

    def open(self, target: str) -> None:
        name, _, heading = target.partition("#")
        if name not in self._pages:
            self.status.setText(f"The manual has no page “{name}”.")
            return
        if self.page and (name != self.page or heading):
            self._history.append((self.page, self.view.verticalScrollBar().value()))
        self._show(name)
        self.view.show_heading(heading)

    def _show(self, name: str) -> None:
        if name != self.page:
            self.page = name
            self.view.show_markdown(self._pages[name].markdown)
        with QSignalBlocker(self.contents):
            self.contents.setCurrentItem(self._entries[name])
        self.back.setEnabled(bool(self._history))
        self.status.clear()

    def _go_back(self) -> None:
        name, place = self._history.pop()
        self._show(name)
        self.view.document().documentLayout().documentSize()  # lays out the whole page
        self.view.verticalScrollBar().setValue(place)

    def _chosen(self, entry: QListWidgetItem | None) -> None:
        if entry is not None:
            self.open(entry.data(Qt.ItemDataRole.UserRole))
            self.view.find(self.search.text().strip())

    def _follow(self, link: QUrl) -> None:
        path = PurePosixPath(link.path())
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif not link.path() or (path.suffix == ".md" and path.stem in self._pages):
            self.open(f"{path.stem or self.page}#{link.fragment()}")
        else:
            self.status.setText(f"{path.name} comes with the source code, not with this manual.")

    def _matches(self) -> list[str]:
        words = " ".join(self.search.text().casefold().split())
        return [
            name
            for name, page in self._pages.items()
            if words in " ".join(page.markdown.casefold().split())
        ]

    def _filter(self) -> None:
        matches = self._matches()
        for name, entry in self._entries.items():
            entry.setHidden(name not in matches)
        for part, heading in self._headings.items():
            heading.setHidden(set(matches).isdisjoint(PARTS[part]))
        self.status.setText("" if matches else "No page has these words.")

    def _find_next(self) -> None:
        """The next place on this page, or else the first on the next page that has the words."""
        words, matches = self.search.text().strip(), self._matches()
        if not words or not matches or self.view.find(words):
            return
        following = matches.index(self.page) + 1 if self.page in matches else 0
        self.open(matches[following % len(matches)])
        self.view.moveCursor(QTextCursor.MoveOperation.Start)
        self.view.find(words)


class PageView(QTextBrowser):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self._markdown = ""
        self._pictures: dict[str, QImage] = {}
        self.setOpenLinks(False)
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.document().setUndoRedoEnabled(False)

    def show_markdown(self, markdown: str) -> None:
        self._markdown, self._pictures = markdown, {}
        self.setMarkdown(markdown)
        document = self.document()
        document.setDocumentMargin(_MARGIN)
        cursor = QTextCursor(document)
        cursor.beginEditBlock()
        for block in self._blocks():
            self._space(block)
        for run, format in self._runs():
            self._dress(run, format)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                self._rule(frame)
        cursor.endEditBlock()
        self._fit_pictures()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def show_heading(self, name: str) -> bool:
        """Scroll to the heading with this anchor, if there is one."""
        for block in self._blocks():
            if block.blockFormat().headingLevel() and anchor(block.text()) == name:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top) - _MARGIN // 2)
                return True
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._markdown:
            place = self.verticalScrollBar().value()
            self.show_markdown(self._markdown)
            self.verticalScrollBar().setValue(place)

    def _space(self, block: QTextBlock) -> None:
        cursor, format = QTextCursor(block), block.blockFormat()
        if _is_code(block):
            format.setBackground(self.palette().alternateBase())
            format.setNonBreakableLines(False)
            format.setTopMargin(0 if _is_code(block.previous()) else 6)
            format.setBottomMargin(0 if _is_code(block.next()) else 10)
        elif format.headingLevel():
            format.setTopMargin(20 if block.position() else 0)
            format.setBottomMargin(8)
        elif cursor.currentTable() is None:
            format.setTopMargin(0)
            format.setBottomMargin(5 if block.textList() and block.next().textList() else 10)
            format.setLineHeight(3, QTextBlockFormat.LineHeightTypes.LineDistanceHeight.value)
        cursor.setBlockFormat(format)

    def _dress(self, cursor: QTextCursor, old: QTextCharFormat) -> None:
        new = QTextCharFormat()
        if old.isAnchor():
            new.setForeground(self.palette().link())
        if old.fontFixedPitch() or _is_code(cursor.block()):
            fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
            new.setFontFamilies([fixed.family()])
            new.setFontPointSize(self.fontInfo().pointSizeF() * 0.95)
        cursor.mergeCharFormat(new)

    def _rule(self, table: QTextTable) -> None:
        format = table.format()
        format.setBorderCollapse(True)
        format.setBorder(0)
        format.setCellPadding(5)
        format.setCellSpacing(0)
        format.setTopMargin(4)
        format.setBottomMargin(12)
        table.setFormat(format)
        line = self.palette().text().color()
        line.setAlpha(50)
        for down, across in product(range(table.rows()), range(table.columns())):
            cell = table.cellAt(down, across)
            ruled = cell.format().toTableCellFormat()
            ruled.setBottomBorder(1)
            ruled.setBottomBorderStyle(format.BorderStyle.BorderStyle_Solid)
            ruled.setBottomBorderBrush(line)
            ruled.setRightPadding(14)
            cell.setFormat(ruled)

    def _fit_pictures(self) -> None:
        """Qt would shrink a picture without smoothing, so each is scaled here."""
        room, ratio = max(100, self.viewport().width() - 2 * _MARGIN - 4), self.devicePixelRatioF()
        for cursor, old in self._runs():
            format = old.toImageFormat()
            if not format.isValid() or (picture := self._picture(format.name())).isNull():
                continue
            width = min(room, picture.width())
            smooth = Qt.TransformationMode.SmoothTransformation
            scaled = picture.scaledToWidth(round(width * ratio), smooth)
            scaled.setDevicePixelRatio(ratio)
            kind = QTextDocument.ResourceType.ImageResource
            self.document().addResource(kind, QUrl(format.name()), scaled)
            format.setWidth(width)
            format.setHeight(width * picture.height() / picture.width())
            cursor.setCharFormat(format)

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _runs(self) -> list[tuple[QTextCursor, QTextCharFormat]]:
        """A selection of each stretch of text that has one format, with that format."""
        runs = []
        for block in self._blocks():
            for run in block.textFormats():
                cursor = QTextCursor(block)
                cursor.setPosition(block.position() + run.start)
                cursor.setPosition(cursor.position() + run.length, QTextCursor.MoveMode.KeepAnchor)
                runs.append((cursor, QTextCharFormat(run.format)))
        return runs

    def _picture(self, name: str) -> QImage:
        if name not in self._pictures:
            self._pictures[name] = QImage(str(self._folder / name))
        return self._pictures[name]


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(
        QTextFormat.Property.BlockCodeLanguage
    )
