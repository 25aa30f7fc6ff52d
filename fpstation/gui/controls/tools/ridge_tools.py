"""Tracing a ridge, and reading the ridges of what a canvas shows."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fpstation.case import Item, edits
from fpstation.core.analysis import TonalReversal
from fpstation.gui.controls.tools.tool import REACH, Tool, Touch
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.scene import GestureLine, Point
from fpstation.gui.state.late_imports import IMPORTING

if TYPE_CHECKING:
    from fpstation.imaging.ridge_reader import RidgeReader


def ridge_reading(
    canvas: Canvas, item: Item, points: Sequence[Point]
) -> tuple[Callable[[], "RidgeReader"], bool] | None:
    """What makes a reader, on a worker thread, and whether it reads the reconstruction.

    It does if most of the points lie on that. None if there is no image, or no resolution.
    """
    aids, picture, ppi = canvas.scene.aids, canvas.scene.image, item.ppi
    redrawn = 2 * sum(canvas.reconstructs(point) for point in points) > len(points)
    if aids is not None and redrawn:
        picture = aids.enhanced
    if picture is None or ppi is None:
        return None
    light = item.analysis.tonal_reversal is TonalReversal.WHOLE and not item.adjustments.invert

    def reader() -> "RidgeReader":
        with IMPORTING:
            from fpstation.imaging.ridge_reader import RidgeReader

        pixels = picture.levels[0][..., 0] if redrawn else picture.levels[0]
        return RidgeReader(pixels, ppi, picture.origin, picture.step, light and not redrawn)

    return reader, redrawn


class TraceRidge(Tool):
    hint = "Drag along a dark ridge, and the line snaps to it. Shift+click removes a trace."

    def press(self) -> None:
        self._stroke = [self.on_image(self.start.point)]
        self.commands["show_markup"].setChecked(True)

    def drag(self, touch: Touch) -> None:
        self._stroke.append(self.on_image(touch.point))
        self.canvas.show_sketch(GestureLine(tuple(self._stroke)))

    def drop(self, touch: Touch) -> None:
        if (reading := ridge_reading(self.canvas, self.item, self._stroke)) is None:
            self.state.say("A trace needs an image, and its resolution.")
            return
        (reader, redrawn), file = reading, self.session.file

        def enter(points: tuple[Point, ...]) -> None:
            now = self.session.case.items.get(self.item.id)
            if not points:
                self.state.say("Nothing was traced: that stroke follows no ridge.")
            elif self.session.file is file and now and now.serial == self.item.serial:
                self.session.edit(edits.add_ridge_trace, now.id, points, redrawn)

        self.state.jobs.start(lambda _: reader().snapped(self._stroke), enter)

    def click(self) -> None:
        distances = {
            key: np.hypot(*np.subtract(trace.points, self.start.point).T).min()
            for key, trace in self.item.ridge_traces.items()
        }
        nearest = min(distances, key=distances.__getitem__, default=0)
        # A trace's points lie about 3 pixels apart, which is far at a large zoom.
        reach = REACH / self.canvas.viewport.zoom + 2
        if self.start.extend and distances.get(nearest, math.inf) <= reach:
            self.session.edit(edits.delete_ridge_traces, self.item.id, [nearest])
        else:
            super().click()
