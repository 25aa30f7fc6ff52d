"""Once there is an alignment: the twin cursor, and linked pan and zoom."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from fpstation.case import Role
from fpstation.core import Alignment
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.pane import Pane
from fpstation.gui.drawing.mark_on_print import scale_of
from fpstation.gui.drawing.scene import Point
from fpstation.gui.state.session import other
from fpstation.gui.state.window_state import WindowState


class LinkedViews(QObject):
    def __init__(self, state: WindowState, commands: Commands, panes: dict[Role, Pane]) -> None:
        super().__init__(panes[Role.MARK])
        self._state, self._panes, self._switch = state, panes, commands["link_views"]
        self._linked_by: Alignment | None = None
        for role, pane in panes.items():
            pane.pointer.hovered.connect(partial(self._show_twin, role))
            pane.canvas.steered.connect(partial(self.follow, role))
        # The session's signals reach the panes first, so that this has the last word on the view.
        for signal in (state.comparisons.changed, state.session.changed, state.session.drafted):
            signal.connect(self._refresh)
        self._switch.toggled.connect(self._refresh)
        self._refresh()

    def _across(self, alignment: Alignment, role: Role, point: Point) -> Point:
        x, y = (alignment.to_print if role is Role.MARK else alignment.to_mark)(point).tolist()
        return x, y

    def _show_twin(self, role: Role, point: Point | None) -> None:
        alignment = self._state.comparisons.alignment
        twin = self._across(alignment, role, point) if alignment and point else None
        self._panes[other(role)].canvas.show_twin_cursor(twin)

    def _refresh(self) -> None:
        session, alignment = self._state.session, self._state.comparisons.alignment
        mark, print = session.seen(Role.MARK), session.seen(Role.PRINT)
        canvas = self._panes[Role.MARK].canvas
        self._switch.setEnabled(alignment is not None)
        if alignment and mark and print and self._switch.isChecked():
            rotation = print.adjustments.rotation + alignment.rotation
            refitted = any(pane.canvas.fitting for pane in self._panes.values())
            if refitted or (alignment, rotation) != (self._linked_by, canvas.viewport.rotation):
                self._linked_by = alignment
                canvas.orient(rotation, mark.mirrored)
                self.follow(Role.MARK)
        elif self._linked_by is not None:
            self._linked_by = None
            if mark is not None:
                canvas.orient(mark.adjustments.rotation, mark.mirrored)

    def follow(self, leader: Role) -> None:
        """If the views are linked, bring the other to the same place and size."""
        alignment = self._state.comparisons.alignment
        if alignment is None or self._linked_by is None:
            return
        seen, canvas = self._panes[leader].canvas.viewport, self._panes[other(leader)].canvas
        scale = np.power(scale_of(alignment), -1.0 if leader is Role.MARK else 1.0)
        centre = self._across(alignment, leader, seen.centre)
        for pane in self._panes.values():
            pane.canvas.fitting = False
        canvas.look(replace(canvas.viewport, centre=centre, zoom=float(seen.zoom * scale)))
