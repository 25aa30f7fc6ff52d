"""Placing minutiae, cores and deltas."""

import math
from typing import ClassVar

from fpstation.case import Feature, edits
from fpstation.core import Confidence, Landmark, LandmarkKind, Minutia, MinutiaType, Origin
from fpstation.gui.controls.tools.tool import Tool, Touch, drafted
from fpstation.gui.drawing.scene import GestureLine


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
