"""Once there is an alignment: the twin cursor, linked pan and zoom, and the paired area."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from fpstation.case import Role
from fpstation.core import STANDARD_PPI, Alignment
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.pane import Pane
from fpstation.gui.drawing.mark_on_print import scale_of
from fpstation.gui.drawing.scene import places
from fpstation.gui.drawing.viewport import Point
from fpstation.gui.state.session import other
from fpstation.gui.state.window_state import WindowState

#: How much skin is shown around the paired minutiae.
_MARGIN_MM = 1.5
_UNLINKED = "The views are no longer linked: this result gives no alignment to rely on."


class LinkedViews(QObject):
    def __init__(self, state: WindowState, commands: Commands, panes: dict[Role, Pane]) -> None:
        super().__init__(panes[Role.MARK])
        self._state, self._panes, self._commands = state, panes, commands
        self._switch = commands["link_views"]
        self._linked_by: Alignment | None = None
        self._last_seen: Alignment | None = None
        self._zoomed_for: tuple[int, int] | None = None
        self._steered_meanwhile = False
        for role, pane in panes.items():
            pane.pointer.hovered.connect(partial(self._show_twin, role))
            pane.canvas.steered.connect(partial(self._steered, role))
        # The session's signals reach the panes first, so that this has the last word on the view.
        for signal in (state.comparisons.changed, state.session.changed, state.session.drafted):
            signal.connect(self._refresh)
        state.comparisons.finished.connect(self._finished)
        self._switch.toggled.connect(self._refresh)
        commands.on("fit_pairs", self.show_pairs)
        self._refresh()

    def show_pairs(self) -> None:
        """Zoom both views to the paired minutiae."""
        aligned, mark = self._state.comparisons.aligned, self._state.session.item(Role.MARK)
        if aligned is None or mark is None or not mark.minutiae:
            return
        paired = [mark.minutiae[key] for _, key in aligned.pairs] or list(mark.minutiae.values())
        margin = _MARGIN_MM * (mark.ppi or STANDARD_PPI) / MM_PER_INCH
        # A circle looks the same however it is turned, so both sides come out at one scale.
        points, turns = places(paired), np.linspace(0, 2 * np.pi, 24)
        middle = (points.min(0) + points.max(0)) / 2
        radius = np.hypot(*(points - middle).T).max() + margin
        area = middle + radius * np.column_stack([np.cos(turns), np.sin(turns)])
        self._zoomed_for = self._state.session.both()
        self._panes[Role.MARK].canvas.fit(area)
        self._panes[Role.PRINT].canvas.fit(aligned.alignment.to_print(area))
        self.follow(Role.MARK)

    def show_match(self) -> None:
        """The same, unless the pairs are only the best that a non-mate offers."""
        aligned = self._state.comparisons.aligned
        if aligned and not aligned.doubtful:
            self.show_pairs()

    def follow(self, leader: Role) -> None:
        """If the views are linked, bring the other to the same place and size."""
        if (alignment := self._linked_by) is None:
            return
        seen, canvas = self._panes[leader].canvas.viewport, self._panes[other(leader)].canvas
        scale = np.power(scale_of(alignment), -1.0 if leader is Role.MARK else 1.0)
        centre = _across(alignment, leader, seen.centre)
        for pane in self._panes.values():
            pane.canvas.fitting = False
        canvas.look(replace(canvas.viewport, centre=centre, zoom=float(seen.zoom * scale)))

    def _steered(self, role: Role) -> None:
        comparisons = self._state.comparisons
        pairs_due = comparisons.shown is not None and comparisons.shown.figure_only
        self._steered_meanwhile = comparisons.under_way or pairs_due
        self.follow(role)

    def _finished(self) -> None:
        """The view is left alone if the examiner has moved it while waiting, or is drawing."""
        steered, self._steered_meanwhile = self._steered_meanwhile, False
        at_work = steered or any(pane.pointer.in_gesture for pane in self._panes.values())
        if not at_work:
            self.show_match()

    def _show_twin(self, role: Role, point: Point | None) -> None:
        alignment = self._state.comparisons.alignment
        twin = _across(alignment, role, point) if alignment and point else None
        self._panes[other(role)].canvas.show_twin_cursor(twin)

    def _refresh(self) -> None:
        session, aligned = self._state.session, self._state.comparisons.aligned
        mark, print = session.seen(Role.MARK), session.seen(Role.PRINT)
        canvas, alignment = self._panes[Role.MARK].canvas, self._state.comparisons.alignment
        self._commands.enable(aligned, "link_views", "fit_pairs")
        if self._zoomed_for not in (None, session.both()):
            # The paired area of one comparison means nothing for the next.
            self._zoomed_for = None
            for pane in self._panes.values():
                pane.canvas.fit()
        new, self._last_seen = alignment != self._last_seen, alignment
        if new and aligned and aligned.doubtful and self._switch.isChecked():
            self._switch.setChecked(False)
            for pane in self._panes.values():
                pane.canvas.fit()
            self._state.say(_UNLINKED)
        elif alignment and mark and print and self._switch.isChecked():
            rotation = print.adjustments.rotation + alignment.rotation
            refitted = any(pane.canvas.fitting for pane in self._panes.values())
            if refitted or (alignment, rotation) != (self._linked_by, canvas.viewport.rotation):
                self._linked_by = alignment
                canvas.orient(rotation, mark.mirrored)
                self.follow(Role.MARK)
                if not self._print_in_view():
                    self.show_pairs()
        elif self._linked_by is not None:
            self._linked_by = None
            if mark is not None:
                canvas.orient(mark.adjustments.rotation, mark.mirrored)

    def _print_in_view(self) -> bool:
        """Whether the middle of the print's view lies among the print's minutiae."""
        canvas = self._panes[Role.PRINT].canvas
        points = places(canvas.scene.impression.minutiae if canvas.scene.impression else ())
        centre = canvas.viewport.centre
        return not len(points) or bool(
            ((points.min(0) <= centre) & (centre <= points.max(0))).all()
        )


def _across(alignment: Alignment, role: Role, point: Point) -> Point:
    x, y = (alignment.to_print if role is Role.MARK else alignment.to_mark)(point).tolist()
    return x, y
