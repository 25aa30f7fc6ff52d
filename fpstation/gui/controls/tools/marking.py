"""The tools that draw on an image: minutiae, cores, deltas, regions, the ruler and traces."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fpstation.case import Feature, Item, Role, edits
from fpstation.case.outline import encloses
from fpstation.core import Confidence, Landmark, LandmarkKind, Minutia, MinutiaType, Origin
from fpstation.core.analysis import TonalReversal
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.controls.dialogs.resolution import ask_ruler
from fpstation.gui.controls.tools.tool import REACH, Tool, Touch, drafted
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.scene import GestureLine
from fpstation.gui.drawing.viewport import Point
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.photographs import cut_marks

if TYPE_CHECKING:
    from fpstation.imaging.ridge_reader import RidgeReader

#: On screen: the spacing of a freehand outline's corners, and the least side of a region.
_STEP, _LEAST_SIDE = 8.0, 8.0


class _Place(Tool):
    def feature(self, angle: float) -> Feature:
        raise NotImplementedError

    def press(self) -> None:
        self.place = self.on_image(self.start.point)
        self.commands["show_markup"].setChecked(True)
        self.session.select(())

    def drag(self, touch: Touch) -> None:
        feature = self.feature(self.direction(self.place, touch))
        self.session.draft(drafted(self.item, {self.session.case.next_id: feature}))
        self.canvas.show_sketch(GestureLine((self.place, touch.point)))

    def drop(self, touch: Touch) -> None:
        self.add(self.feature(self.direction(self.place, touch)))

    def add(self, feature: Feature) -> None:
        if math.dist(self.place, self.start.point) > 1:
            self.state.say("Nothing was marked: that point lies outside the image.")
        else:
            # It is left unselected, so that the keys meant for the next one cannot rewrite it.
            self.session.edit(edits.add_features, self.item.id, [feature])


class PlaceMinutia(_Place):
    """A click alone marks nothing, as a made-up direction would enter Λ unnoticed."""

    hint = "Press on the minutia, and drag along the ridge that ends, or between the two branches."

    def feature(self, angle: float) -> Feature:
        return Minutia(
            *self.place,
            angle,
            MinutiaType(self.commands.chosen("type")),
            confidence=Confidence(self.commands.chosen("confidence")),
            origin=Origin.EXAMINER,
            on_reconstruction=self.canvas.reconstructs(self.place),
        )


class PlaceCore(_Place):
    hint = "Click on the core, or drag from it to give its direction. It does not enter Λ."
    kind: ClassVar = LandmarkKind.CORE

    def feature(self, angle: float) -> Feature:
        return Landmark(self.kind, *self.place, (angle,))

    def click(self) -> None:
        self.add(Landmark(self.kind, *self.place))


class PlaceDelta(PlaceCore):
    hint = "Click on the delta. It does not enter Λ."
    kind = LandmarkKind.DELTA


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
    """On a lift or a card, a click opens the part under it, or decides on a proposed outline."""

    hint = "Drag a box around each mark of the lift, or hold Shift and draw around it."

    def drag(self, touch: Touch) -> None:
        if self.role is Role.MARK:
            super().drag(touch)

    def click(self) -> None:
        parts = self.session.case.cut_from(self.item.id)
        photographs, point = self.state.photographs, self.start.point
        if hit := next((p for p in parts if encloses(p.outline_on_sheet, *point)), None):
            self.session.show(hit.id)
        elif under := [each for each in photographs.pending(self.item) if encloses(each, *point)]:
            (photographs.reject if self.start.extend else photographs.accept)(self.item, under[:1])
        else:
            super().click()

    def enter(self, outline: tuple[Point, ...]) -> None:
        if self.role is Role.MARK:
            self.session.edit(cut_marks, self.item.id, [outline])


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
