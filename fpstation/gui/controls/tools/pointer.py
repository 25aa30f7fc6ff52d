"""Turns the mouse and the keys over a canvas into gestures of the chosen tool."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QKeyEvent, QMouseEvent

from fpstation.case import Role, edits
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.tools import marking, selecting
from fpstation.gui.controls.tools.discrepancy import DiscrepancyTool
from fpstation.gui.controls.tools.tool import Tool, Touch, drafted, feature_at, placed_on, shifted
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.state.session import features
from fpstation.gui.state.window_state import WindowState


class Pan(Tool):
    cursor = Qt.CursorShape.OpenHandCursor
    hint = "Drag to pan, and scroll to zoom."

    def drag(self, touch: Touch) -> None:
        viewport = self.canvas.viewport
        self.canvas.steer(viewport.panned(touch.screen - viewport.to_screen(self.start.point)))

    def click(self) -> None:
        pass


TOOLS: dict[str, type[Tool]] = {
    "select": selecting.Select,
    "pan": Pan,
    "minutia": marking.PlaceMinutia,
    "core": marking.PlaceCore,
    "delta": marking.PlaceDelta,
    "region": marking.Region,
    "ruler": marking.Ruler,
    "trace": marking.TraceRidge,
    "cut_out": marking.CutOut,
    "pair": selecting.PairTool,
    "discrepancy": DiscrepancyTool,
}
_SHAKE = 4.0
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_BY_TAB = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
_PAN_STEP, _LONG_NUDGE = 40, 10


class Pointer(QObject):
    #: The point of the impression under the pointer, or None when it leaves.
    hovered = Signal(object)
    #: A menu is wanted at this global position: for a feature, or else for the image.
    menu_wanted = Signal(QPoint, bool)

    def __init__(self, state: WindowState, commands: Commands, canvas: Canvas, role: Role) -> None:
        super().__init__(canvas)
        self._state, self._commands, self._canvas, self._role = state, commands, canvas, role
        self._session = state.session
        self._gesture: Tool | None = None
        self._button = Qt.MouseButton.NoButton
        self._dragged = self._space = self._nudging = False
        canvas.installEventFilter(self)
        commands.on_choice("tool", lambda _: self._show_cursor())
        state.session.changed.connect(self._check_gesture)
        state.session.changed.connect(self._show_cursor)

    @property
    def in_gesture(self) -> bool:
        return self._gesture is not None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent):
            if kind == QEvent.Type.MouseMove:
                self._move(self._touch(event))
            elif kind == QEvent.Type.MouseButtonRelease:
                self._release(event)
            else:
                self._press(event)
            return True
        if isinstance(event, QKeyEvent):
            return self._key(event)
        if isinstance(event, QContextMenuEvent):
            if event.reason() == QContextMenuEvent.Reason.Keyboard:
                self.menu_wanted.emit(event.globalPos(), bool(self._session.chosen(self._role)))
            return True
        if kind == QEvent.Type.Leave:
            self.hovered.emit(None)
        elif isinstance(event, QFocusEvent) and event.gotFocus() and event.reason() in _BY_TAB:
            # Focus also comes back when a menu closes, and that must not change its subject.
            self._session.activate(self._role)
        elif kind == QEvent.Type.FocusOut:
            self._space = False
            self._end_nudge()
            self._show_cursor()
        return False

    def _touch(self, event: QMouseEvent) -> Touch:
        screen = event.position().x(), event.position().y()
        x, y = self._canvas.viewport.to_image(screen).tolist()
        keys = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
        return Touch((x, y), screen, bool(event.modifiers() & keys))

    def _press(self, event: QMouseEvent) -> None:
        if self._gesture is not None and event.buttons() & self._button & ~event.button():
            return
        self._session.settling.emit()
        if self._session.item(self._role) is None:
            return
        self._end_nudge()
        self._session.activate(self._role)
        self._button, self._dragged = event.button(), False
        tool = self._tool() if self._button == Qt.MouseButton.LeftButton else Pan
        self._gesture = tool(
            self._state, self._commands, self._canvas, self._role, self._touch(event)
        )
        self._gesture.press()

    def _move(self, touch: Touch) -> None:
        if self._gesture is not None:
            self._dragged |= math.dist(touch.screen, self._gesture.start.screen) > _SHAKE
            if self._dragged:
                self._gesture.drag(touch)
        self.hovered.emit(touch.point)

    def _release(self, event: QMouseEvent) -> None:
        if self._gesture is None or event.button() != self._button:
            return
        touch = self._touch(event)
        self._move(touch)
        gesture, self._gesture = self._gesture, None
        if self._dragged:
            gesture.drop(touch)
        elif self._button == Qt.MouseButton.RightButton:
            hit = feature_at(self._canvas, features(gesture.item), touch.screen)
            if hit is not None and hit not in self._session.selection:
                self._session.select({hit})
            self.menu_wanted.emit(event.globalPosition().toPoint(), hit is not None)
        else:
            gesture.click()
        self._abandon()

    def _abandon(self) -> None:
        self._gesture = None
        self._canvas.show_sketch(None)
        self._session.draft(None)

    def _check_gesture(self) -> None:
        """A gesture ends if its item is changed under it, as by Undo."""
        if self._gesture is not None and self._gesture.item is not self._session.item(self._role):
            self._abandon()

    def _key(self, event: QKeyEvent) -> bool:
        kind, key = event.type(), event.key()
        if key == Qt.Key.Key_Escape and self._gesture is not None:
            event.accept()
            if kind == QEvent.Type.KeyPress:
                self._abandon()
            return True
        if kind not in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
            return False
        pressed = kind == QEvent.Type.KeyPress
        if key == Qt.Key.Key_Escape and pressed:
            self._session.select(())
        elif key == Qt.Key.Key_Space:
            self._space = pressed or event.isAutoRepeat()
            self._show_cursor()
        elif key in _ARROWS and pressed and self._gesture is None:
            long = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._nudge(np.multiply(_ARROWS[Qt.Key(key)], _LONG_NUDGE if long else 1))
        elif key in _ARROWS and not event.isAutoRepeat():
            self._end_nudge()
        return key == Qt.Key.Key_Space or key in _ARROWS

    def _nudge(self, step: np.ndarray) -> None:
        """Move the selection by pixels of the image, the way that the arrow points on screen."""
        viewport, item = self._canvas.viewport, self._session.seen(self._role)
        if item is not None and (chosen := self._session.chosen(self._role)):
            shift = viewport.to_image(step * viewport.zoom) - viewport.to_image((0, 0))
            self._nudging = True
            self._session.draft(drafted(item, placed_on(self._canvas, shifted(chosen, shift))))
        else:
            self._canvas.steer(viewport.panned(-_PAN_STEP * step))

    def _end_nudge(self) -> None:
        """A key held down is one gesture."""
        nudging, self._nudging = self._nudging, False
        if nudging and (item := self._session.seen(self._role)):
            self._session.edit(edits.change_features, item.id, features(item))
            self._session.draft(None)

    def _tool(self) -> type[Tool]:
        """Nothing is marked on a whole lift: there, the tools outline and open its marks."""
        name, item = self._commands.chosen("tool"), self._session.item(self._role)
        deciding = name == "select" and self._state.photographs.pending(item)
        if deciding or (item is not None and item.sheet and name not in ("pan", "ruler")):
            name = "cut_out"
        elif name == "cut_out" and (item is None or item.cut_from or item.role is Role.PRINT):
            name = "select"
        return Pan if self._space else TOOLS[name]

    def _show_cursor(self) -> None:
        self._canvas.setCursor(self._tool().cursor)
