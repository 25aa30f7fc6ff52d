"""The main window: it puts the parts together, and remembers how they were arranged."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedLayout

from fpstation.case import EXTENSION, Role
from fpstation.gui.controls.commands import menus
from fpstation.gui.controls.commands.cases import CaseCommands
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.commands.comparing import CompareAllCommands, CompareCommands
from fpstation.gui.controls.commands.exports import ExportCommands
from fpstation.gui.controls.commands.help_menu import connect_help
from fpstation.gui.controls.commands.images import ImageCommands
from fpstation.gui.controls.commands.items import ItemCommands
from fpstation.gui.controls.commands.markup import MarkupCommands
from fpstation.gui.controls.commands.proposals import ProposalCommands
from fpstation.gui.controls.commands.subjects import SubjectCommands
from fpstation.gui.controls.panels.chains import CHAINS_CHOSEN, ChainsPanel
from fpstation.gui.controls.panels.overview import OverviewPage
from fpstation.gui.controls.panels.sidebar import Sidebar
from fpstation.gui.controls.panels.status import StatusBar, UnwrittenBanner
from fpstation.gui.controls.stage.stage import Stage
from fpstation.gui.drawing import theme
from fpstation.gui.messages import show_error
from fpstation.gui.state.preferences import Preferences
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import column, holding

_REMEMBERED = ("show_links", "show_laid", "show_grid", "show_ridges", "show_numbers")


class Window(QMainWindow):
    closed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        theme.apply(preferences.appearance)
        self.state = state = WindowState(preferences, self)
        self.commands = commands = Commands(self)
        self._leaving: bool | None = None
        menus.furnish(self, commands)
        self.stage = Stage(state, commands)
        self.chains = ChainsPanel(state, commands)
        self.sidebar = Sidebar(state, commands)
        self.banner = UnwrittenBanner(state, commands)
        self.status = StatusBar(state, commands)
        self.overview = OverviewPage(state, commands)
        self._pages = QStackedLayout()
        self._arrange()
        self.cases = CaseCommands(self, state, commands, self.stage)
        self.items = ItemCommands(state, commands, self.stage)
        self.subjects = SubjectCommands(state, commands, self.stage, self.items)
        MarkupCommands(state, commands, self.stage)
        ProposalCommands(state, commands, self.stage)
        CompareAllCommands(self, state, commands).ranking.connect(self.sidebar.show_ranking)
        ImageCommands(state, commands, self.stage)
        ExportCommands(self, state, commands)
        CompareCommands(self, state, commands)
        connect_help(self, commands)
        commands.on("quit", self.close)
        commands.on_choice("appearance", self._dress)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_desktop)
        for panel in (self.sidebar.pairs, self.sidebar.minutiae):
            panel.picked.connect(self.stage.reveal_selection)
        for pane in self.stage.panes.values():
            pane.pointer.hovered.connect(self.status.show_position)
        self.overview.subject_picked.connect(self.subjects.edit_subject)
        self.overview.opened.connect(self.stage.linked_views.show_match)
        state.session.changed.connect(self._turn_page)
        state.jobs.failed.connect(self.report)
        state.session.failed.connect(self.report)
        self._restore()

    def prepare(self) -> None:
        """Get ready to compare, in the background. Call this once the window is showing."""
        self.state.warm_up.start()
        self.chains.prepare()

    def report(self, error: BaseException) -> None:
        show_error(self, error)

    def _arrange(self) -> None:
        rows = QSplitter(Qt.Orientation.Vertical)
        rows.setObjectName("rows")
        columns = QSplitter()
        columns.setObjectName("columns")
        # From the outside in: Qt styles all that a widget holds anew whenever it changes parents.
        self._pages.addWidget(columns)
        layout = column(self.banner, holding(self._pages), spacing=0)
        layout.setStretch(1, 1)
        self.setCentralWidget(holding(layout))
        columns.addWidget(rows)
        rows.addWidget(self.stage)
        rows.addWidget(self.chains)
        columns.addWidget(self.sidebar)
        self._pages.addWidget(self.overview)
        for splitter in (rows, columns):
            splitter.setChildrenCollapsible(False)
            splitter.setHandleWidth(1)
            splitter.setStretchFactor(0, 1)
            splitter.setSizes([1000, 1])
        self.setStatusBar(self.status)

    def _turn_page(self) -> None:
        self._pages.setCurrentIndex(int(self.state.session.in_overview))
        if self.state.session.in_overview:
            self.status.show_position(None)

    def _dress(self, appearance: str) -> None:
        self.state.preferences.appearance = appearance
        theme.apply(appearance)
        self.commands.redraw_icons()

    def _follow_desktop(self) -> None:
        self._dress(self.state.preferences.appearance)

    def _restore(self) -> None:
        preferences = self.state.preferences

        def stored(name: str) -> QByteArray:
            return QByteArray.fromBase64(str(preferences.layout.get(name, "")).encode())

        if not self.restoreGeometry(stored("window")):
            room = self.screen().availableSize()
            self.resize(room.boundedTo(QSize(1800, 1080)) * 0.9)
            if room.width() <= 1600:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        for splitter in self.findChildren(QSplitter):
            splitter.restoreState(stored(splitter.objectName()))
        for name in preferences.switches.keys() & _REMEMBERED:
            self.commands[name].setChecked(bool(preferences.switches[name]))
        if chosen := self.commands.get(f"appearance:{preferences.appearance}"):
            chosen.setChecked(True)
        self.state.say(preferences.fault)

    def _memorise(self) -> None:
        preferences = self.state.preferences
        self.stage.widen_print()
        records = {s.objectName(): s.saveState() for s in self.findChildren(QSplitter)}
        records["window"] = self.saveGeometry()
        preferences.layout = {
            k: bytes(v.toBase64().data()).decode() for k, v in records.items() if k
        }
        preferences.switches = {name: self.commands[name].isChecked() for name in _REMEMBERED}
        if self.chains.choice is not None:
            preferences.switches[CHAINS_CHOSEN] = self.chains.choice

    def leave_at_once(self, *, discard: bool = False) -> None:
        """Close without a question. An untitled case is kept to be recovered, unless discarded."""
        self.state.session.settling.emit()
        self._leaving = discard or not self.state.session.worth_asking
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._leaving is None:
            asking = True

            def leave() -> None:
                self._leaving = True
                if not asking:
                    self.close()

            self.cases.leave(leave)
            asking = False
        event.setAccepted(self._leaving is not None)
        if self._leaving is not None:
            self._memorise()
            self.hide()
            self.state.close(discard=self._leaving)
            for timer in self.findChildren(QTimer):
                timer.stop()
            self.closed.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.chains.fit_window(self.height())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(_files(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = _files(event.mimeData())
        role = self.stage.role_at(self.mapToGlobal(event.position().toPoint()))
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        # Later, so that the program from which the files came is not kept waiting by a dialog.
        QTimer.singleShot(0, self, lambda: self._take(paths, role))

    def _take(self, paths: list[Path], role: Role | None) -> None:
        if cases := [path for path in paths if path.suffix.lower() == EXTENSION]:
            self.cases.open(cases[0])
        else:
            self.subjects.take(None if self.state.session.in_overview else role, paths)


def _files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
