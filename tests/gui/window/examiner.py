"""What a person can do to the window."""

import warnings

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QLabel,
    QLineEdit,
    QMessageBox,
    QProgressDialog,
    QToolButton,
)

from fpstation.case import CaseFile, Role

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier
MARK, PRINT = Role.MARK, Role.PRINT
#: Only a hang, or a first compilation on a slow machine, comes near this.
PATIENCE = 600_000


def push(holder, text):
    """Click the visible button that has this text."""
    buttons = holder.findChildren(QAbstractButton)
    (button,) = (b for b in buttons if b.isVisible() and b.text().replace("&", "") == text)
    assert button.isEnabled()
    QTest.mouseClick(button, LEFT)


def retype(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)


def pick(box, text):
    """Open a combo box's list, and choose an entry."""
    QTest.keyClick(box, Qt.Key.Key_Space)
    box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)


def choosing(*paths):
    """An answer to a file dialog."""

    def answer(dialog):
        name = " ".join(f'"{path}"' for path in paths) if len(paths) > 1 else str(paths[0])
        dialog.findChild(QLineEdit, "fileNameEdit").setText(name)
        dialog.accept()

    return answer


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    rows = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
    return rows[..., :3].astype(int)


def texts(table):
    model = table.model()
    columns = range(model.columnCount())
    return [[model.index(r, c).data().strip() for c in columns] for r in range(model.rowCount())]


class Examiner:
    def __init__(self, qtbot, window, folder):
        self.qtbot, self.window, self.folder = qtbot, window, folder
        self.state, self.session = window.state, window.state.session
        self.sidebar, self.card = window.sidebar, window.sidebar.card
        #: What to do with the next dialogs: the text of a button, or a function of the dialog.
        self.answers = []
        #: The messages that were shown, and dismissed.
        self.messages = []
        self._met = []
        self._watch = QTimer(interval=5)
        self._watch.timeout.connect(self._look_for_dialog)
        self._watch.start()
        window.setWindowState(Qt.WindowState.WindowNoState)
        if not window.state.preferences.layout:
            window.resize(1366, 740)
        window.show()
        self.activate()

    def _look_for_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog in self._met or isinstance(dialog, QProgressDialog):
            return
        if self.window.isVisible():
            self._met.append(dialog)
            QTimer.singleShot(0, dialog, lambda: self._answer(dialog))

    def _answer(self, dialog):
        notice = isinstance(dialog, QMessageBox) and len(dialog.buttons()) == 1
        if notice or not self.answers:
            self.messages.append(dialog.text() if isinstance(dialog, QMessageBox) else repr(dialog))
            dialog.reject()
            return
        answer = self.answers.pop(0)
        try:
            push(dialog, answer) if isinstance(answer, str) else answer(dialog)
        except BaseException:
            dialog.reject()
            raise

    def leave(self):
        self._watch.stop()
        self._met.clear()
        if self.window.isVisible():
            self.window.leave_at_once(discard=True)

    def activate(self):
        if not self.window.isActiveWindow():
            self.window.activateWindow()
            self.wait(self.window.isActiveWindow)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def rest(self):
        """Until all work has ended and every dialog is gone."""
        self.wait(lambda: self.state.jobs.idle and QApplication.activeModalWidget() is None)
        QApplication.processEvents()

    def message(self):
        self.wait(lambda: self.messages)
        return self.messages.pop(0)

    def enter(self, case):
        self.session.replace(CaseFile.new(case), demo=True)
        self.rest()
        self.canvas(MARK).setFocus()
        return self

    @property
    def case(self):
        return self.session.case

    @property
    def shown(self):
        return self.state.comparisons.shown

    def amber(self):
        """The card's cautions."""
        self.rest()
        return "\n".join(line.text() for line in self.card.cautions.lines if line.isVisible())

    def details(self):
        """The text of Details, with a line for each name and each value."""
        said = []

        def read(dialog):
            said.extend(label.text() for label in dialog.findChildren(QLabel))
            push(dialog, "Close")

        self.command("details", read)
        return "\n".join(said)

    def item(self, role=MARK):
        return self.session.item(role)

    def minutiae(self, role=MARK):
        return list(self.item(role).minutiae.values())

    def place(self, row, role=MARK):
        minutia = self.minutiae(role)[row]
        return np.array([minutia.x, minutia.y])

    def pane(self, role=MARK):
        return self.window.stage.panes[role]

    def canvas(self, role=MARK):
        return self.pane(role).canvas

    def tab(self, title):
        tabs = self.sidebar.tabs
        place = [tabs.tabText(n) for n in range(tabs.count())].index(title)
        QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(place).center())
        QApplication.processEvents()

    def keys(self, *sequences, answers=()):
        self.answers += answers
        for sequence in sequences:
            self.activate()
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(sequence))

    def hold(self, key, repeats=20):
        """Press a key and keep it down, as the keyboard then reports it."""
        self.activate()
        for count in range(1 + repeats):
            self.key_down(key, again=count > 0)

    def key_down(self, key, *, again):
        widget = QApplication.focusWidget()
        QTest.simulateEvent(widget, True, key, PLAIN, "", again)

    def command(self, name, *answers):
        """By its button if one is showing, else by its menu entry."""
        self.answers += answers
        action = self.window.commands[name]
        assert action.isEnabled(), name
        buttons = [b for b in action.associatedObjects() if isinstance(b, QToolButton)]
        if visible := [button for button in buttons if button.isVisible()]:
            QTest.mouseClick(visible[0], LEFT)
        else:
            action.trigger()

    def compare(self):
        self.command("compare")
        self.rest()
        return self

    def on_screen(self, point, role=MARK):
        return QPointF(*self.canvas(role).viewport.to_screen(point)).toPoint()

    def click(self, point, role=MARK, keys=PLAIN, button=LEFT):
        QTest.mouseClick(self.canvas(role), button, keys, self.on_screen(point, role))

    def drag(self, *points, role=MARK, keys=PLAIN, button=LEFT, release=True):
        canvas, path = self.canvas(role), [self.on_screen(point, role) for point in points]
        QTest.mousePress(canvas, button, keys, path[0])
        for place in ((path[0] + path[1]) / 2, *path[1:]):
            QTest.mouseMove(canvas, place)
        if release:
            QTest.mouseRelease(canvas, button, keys, path[-1])

    def scroll(self, point, notches, role=MARK):
        place, none = QPointF(self.on_screen(point, role)), Qt.MouseButton.NoButton
        turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(place, place, QPoint(), turn, none, PLAIN, phase, False)
        QApplication.sendEvent(self.canvas(role), event)

    def click_row(self, table, row, column=0):
        index = table.model().index(row, column)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(index).center())

    def drop(self, role, *paths, answers=()):
        self.answers += answers
        data, copy = QMimeData(), Qt.DropAction.CopyAction
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        place = self.pane(role).mapTo(self.window, self.pane(role).rect().center())
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            entering = QDragEnterEvent(place, copy, data, LEFT, PLAIN)  # The form that Qt 6.8 has.
        QApplication.sendEvent(self.window, entering)
        QApplication.sendEvent(self.window, QDropEvent(QPointF(place), copy, data, LEFT, PLAIN))
        QApplication.processEvents()
        self.rest()
