"""What the tools have in common."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from PySide6.QtCore import Qt

from fpstation.case import Feature, Item, Role
from fpstation.core import Landmark, Minutia
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.scene import places
from fpstation.gui.drawing.viewport import Point
from fpstation.gui.state.window_state import WindowState

#: How near a click must be, on screen.
REACH = 9.0


@dataclass(frozen=True)
class Touch:
    """The pointer, on the impression and on screen. `extend` is Shift or Ctrl."""

    point: Point
    screen: Point
    extend: bool = False


class Tool:
    """One gesture: made at the press, told of each drag, and ended by a click or a drop."""

    cursor: ClassVar = Qt.CursorShape.CrossCursor
    hint: ClassVar[str]

    def __init__(
        self, state: WindowState, commands: Commands, canvas: Canvas, role: Role, start: Touch
    ) -> None:
        self.state, self.session, self.commands = state, state.session, commands
        self.canvas, self.role, self.start = canvas, role, start
        item = self.session.item(role)
        assert item is not None
        self.item = item

    def press(self) -> None:
        """The button went down."""

    def drag(self, touch: Touch) -> None:
        """The pointer moved, and has been further from the start than a shaky click would go."""

    def drop(self, touch: Touch) -> None:
        """The button came up after a drag."""

    def click(self) -> None:
        """The button came up without one."""
        self.state.say(self.hint)

    def direction(self, origin: Point, touch: Touch) -> float:
        dx, dy = np.subtract(touch.point, origin)
        return round(math.degrees(math.atan2(-dy, dx)), 1)

    def rectangle(self, touch: Touch) -> tuple[Point, ...]:
        """The corners of the box from the start to `touch`, upright on screen."""
        viewport = self.canvas.viewport
        (left, top), (right, bottom) = viewport.to_screen(self.start.point), touch.screen
        box = viewport.to_image([(left, top), (right, top), (right, bottom), (left, bottom)])
        return tuple((x, y) for x, y in box.tolist())

    def on_image(self, point: Point) -> Point:
        """The nearest point of the image, to a tenth of a pixel."""
        x, y = point
        if self.item.picture and self.item.width and self.item.height:
            x, y = min(max(x, 0), self.item.width - 1), min(max(y, 0), self.item.height - 1)
        return round(x, 1), round(y, 1)


def nearest(spots: np.ndarray, ids: list[int], screen: Point, reach: float = REACH) -> int | None:
    distances = np.hypot(*(spots - screen).T)
    return ids[int(distances.argmin())] if ids and distances.min() <= reach else None


def feature_at(canvas: Canvas, features: dict[int, Feature], screen: Point) -> int | None:
    """Nothing is hit while the mark-up is hidden."""
    spots = canvas.viewport.to_screen(places(list(features.values())))
    return nearest(spots, list(features), screen) if canvas.scene.markup else None


def drafted(item: Item, changed: dict[int, Feature]) -> Item:
    """The item as it would be with these features changed or added."""
    minutiae = {key: f for key, f in changed.items() if isinstance(f, Minutia)}
    landmarks = {key: f for key, f in changed.items() if isinstance(f, Landmark)}
    proposals = {key: minutiae.pop(key) for key in item.proposals if key in minutiae}
    return replace(
        item,
        minutiae={**item.minutiae, **minutiae},
        proposals={**item.proposals, **proposals},
        landmarks={**item.landmarks, **landmarks},
    )


def placed_on(canvas: Canvas, changed: dict[int, Feature]) -> dict[int, Feature]:
    """The features, with each minutia that now lies on the reconstruction recorded as such."""
    return {
        key: replace(each, on_reconstruction=True)
        if isinstance(each, Minutia) and canvas.reconstructs((each.x, each.y))
        else each
        for key, each in changed.items()
    }


def shifted(features: dict[int, Feature], shift: np.ndarray) -> dict[int, Feature]:
    dx, dy = np.round(shift, 1)
    return {
        key: replace(each, x=round(each.x + dx, 6), y=round(each.y + dy, 6))
        for key, each in features.items()
    }
