"""The region of interest, the marks of a lift, and the ruler."""

import math
from itertools import count

import numpy as np

from fpstation.case import Cutout, Role, edits
from fpstation.case.outline import encloses
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.controls.dialogs.resolution import ask_ruler
from fpstation.gui.controls.tools.tool import Tool, Touch
from fpstation.gui.drawing.scene import GestureLine, Point

#: On screen: the spacing of a freehand outline's corners, and the least side of a region.
_STEP, _LEAST_SIDE = 8.0, 8.0


class Region(Tool):
    hint = "Drag a box, or draw with Shift. It bounds proposals, enhancement and ridge evidence."

    def press(self) -> None:
        self._path = [self.start]

    def drag(self, touch: Touch) -> None:
        if math.dist(touch.screen, self._path[-1].screen) >= _STEP:
            self._path.append(touch)
        self.canvas.show_sketch(GestureLine(self._outline(touch), closed=True))

    def drop(self, touch: Touch) -> None:
        outline = self._outline(touch)
        sides = np.ptp(self.canvas.viewport.to_screen(outline), axis=0)
        if len(outline) < 3 or sides.min() < _LEAST_SIDE:
            self.click()
        else:
            self.enter(outline)

    def enter(self, outline: tuple[Point, ...]) -> None:
        self.session.edit(edits.set_region, self.item.id, outline)

    def _outline(self, touch: Touch) -> tuple[Point, ...]:
        points = [each.point for each in self._path] if self.start.extend else self.rectangle(touch)
        return tuple(map(self.on_image, points))


class Ruler(Tool):
    hint = "Drag between two marks of the ruler in the photograph, as far apart as you can."

    def drag(self, touch: Touch) -> None:
        pixels = math.dist(self.start.point, touch.point)
        length = f" · {pixels * MM_PER_INCH / self.item.ppi:.2f} mm" if self.item.ppi else ""
        line = (self.start.point, touch.point)
        self.canvas.show_sketch(GestureLine(line, caption=f"{pixels:.1f} px{length}"))

    def drop(self, touch: Touch) -> None:
        if pixels := math.dist(self.start.point, touch.point):
            ask_ruler(self.canvas, self.session, self.item, pixels)


class CutOut(Region):
    """On a lift or a card, a click opens the part under it."""

    hint = "Drag a box around each mark of the lift, or hold Shift and draw around it."

    def drag(self, touch: Touch) -> None:
        if self.role is Role.MARK:
            super().drag(touch)

    def click(self) -> None:
        parts = self.session.case.cut_from(self.item.id)
        if hit := next((p for p in parts if encloses(p.outline_on_sheet, *self.start.point)), None):
            self.session.show(hit.id)
        else:
            super().click()

    def enter(self, outline: tuple[Point, ...]) -> None:
        if self.role is Role.MARK:
            taken = {each.label for each in self.session.case.marks}
            label = next(name for n in count(1) if (name := f"Mark {n}") not in taken)
            self.session.edit(edits.cut_out, self.item.id, [Cutout(outline, label)])
