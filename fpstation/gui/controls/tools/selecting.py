"""Selecting by click and by box, moving and turning; and the examiner's own pairs."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt

from fpstation.case import Feature, Role, edits
from fpstation.core import Minutia
from fpstation.gui.controls.tools.tool import (
    Tool,
    Touch,
    drafted,
    feature_at,
    nearest,
    placed_on,
    shifted,
)
from fpstation.gui.drawing.glyphs import TAIL
from fpstation.gui.drawing.scene import GestureLine, places
from fpstation.gui.state.session import features, other

_HANDLE_REACH = 6.0


class Select(Tool):
    cursor = Qt.CursorShape.ArrowCursor
    hint = "Click or drag a box to select. Drag a minutia to move it, or its knob to turn it."

    def press(self) -> None:
        self._turned = self._handle()
        self._hit = feature_at(self.canvas, features(self.item), self.start.screen)
        self._kept = self.session.selection if self.start.extend else frozenset()
        self._was_selected = self._hit in self.session.selection
        if self._turned is None and self._hit is not None and not self._was_selected:
            self.session.select(self._kept | {self._hit})

    def click(self) -> None:
        if self._turned is None:
            hit = set() if self._hit is None else {self._hit}
            self.session.select(self._kept ^ hit)

    def drag(self, touch: Touch) -> None:
        if changes := self._changes(touch):
            self.session.draft(drafted(self.item, changes))
        else:
            self._box(touch)

    def drop(self, touch: Touch) -> None:
        if changes := self._changes(touch):
            self.session.edit(edits.change_features, self.item.id, placed_on(self.canvas, changes))

    def _handle(self) -> int | None:
        chosen = {k: m for k, m in self.session.chosen(self.role).items() if isinstance(m, Minutia)}
        viewport = self.canvas.viewport
        knobs = viewport.to_screen(places(list(chosen.values())))
        knobs += TAIL * viewport.headings([minutia.angle for minutia in chosen.values()])
        if not self.canvas.scene.markup:
            return None
        return nearest(knobs, list(chosen), self.start.screen, _HANDLE_REACH)

    def _changes(self, touch: Touch) -> dict[int, Feature]:
        everything = features(self.item)
        if self._turned is not None and isinstance(minutia := everything[self._turned], Minutia):
            angle = self.direction((minutia.x, minutia.y), touch)
            return {self._turned: replace(minutia, angle=angle)}
        if self._hit is None:
            return {}
        chosen = {key: each for key, each in everything.items() if key in self.session.selection}
        return shifted(chosen, np.subtract(self.on_image(touch.point), self.start.point))

    def _box(self, touch: Touch) -> None:
        viewport, everything = self.canvas.viewport, features(self.item)
        self.canvas.show_sketch(GestureLine(self.rectangle(touch), closed=True))
        low, high = np.sort([viewport.to_screen(self.start.point), touch.screen], axis=0)
        spots = viewport.to_screen(places(list(everything.values())))
        inside = ((low <= spots) & (spots <= high)).all(1) & self.canvas.scene.markup
        self.session.select(self._kept | {k for k, i in zip(everything, inside, strict=True) if i})


class PairTool(Tool):
    cursor = Qt.CursorShape.PointingHandCursor
    hint = "Click a minutia, then its counterpart, to pair or unpair them. Yours never enter Λ."

    def click(self) -> None:
        session, both = self.session, self.session.both()
        hit = feature_at(self.canvas, dict(self.item.minutiae), self.start.screen)
        waiting = list(session.chosen(other(self.role)))
        opposite = session.item(other(self.role))
        if hit is None or both is None or opposite is None:
            session.select(())
        elif len(waiting) == len(session.selection) == 1 and waiting[0] in opposite.minutiae:
            key = (hit, waiting[0]) if self.role is Role.PRINT else (waiting[0], hit)
            pairs = set(session.case.comparison(*both).pairs)
            if key in pairs:
                session.edit(edits.set_pairs, *both, pairs - {key})
            else:
                session.edit(edits.pair, *both, key)
            session.select(())
        else:
            session.select({hit})
