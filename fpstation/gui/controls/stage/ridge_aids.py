"""The aids to reading one side's ridges: its reconstruction, and the count between two minutiae."""

import math
from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent

from fpstation.case import Item, Role
from fpstation.core import STANDARD_PPI, Landmark
from fpstation.core.impression import MM_PER_INCH
from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.pane import Pane
from fpstation.gui.controls.tools.marking import ridge_reading
from fpstation.gui.drawing import ridge_aids
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.ridge_aids import CountLine
from fpstation.gui.state.jobs import LatestJob
from fpstation.gui.state.reconstructions import Aid, Reconstructed
from fpstation.gui.state.window_state import WindowState

_FIRST_WIPE = 0.3
#: A proposed core or delta this near to a marked one, in mm, is that one.
_SAME_PLACE = 1.0
_PICTURES = {Aid.ENHANCED: ridge_aids.enhanced_picture, Aid.READABLE: ridge_aids.readable_picture}


class EnhancedView(QObject):
    """Make it after the canvas's pointer, so that it is the first to see a press on the wipe."""

    def __init__(self, state: WindowState, canvas: Canvas, role: Role) -> None:
        super().__init__(canvas)
        self._state, self._canvas, self._role = state, canvas, role
        self._made: Reconstructed | None = None
        self._pictures: dict[Aid, Pyramid] = {}
        self._wipe, self._wiping = _FIRST_WIPE, False
        canvas.installEventFilter(self)
        state.reconstructions.changed.connect(self._refresh)
        state.session.drafted.connect(self._refresh)

    def _refresh(self) -> None:
        made, item = (
            self._state.reconstructions.of(self._role),
            self._state.session.seen(self._role),
        )
        aids = self._state.reconstructions.aids[self._role]
        if made is not self._made:
            self._made, self._pictures = made, {}
        if made is None or item is None or not aids:
            self._canvas.show_scene(aids=None)
            return
        for aid in aids & _PICTURES.keys() - self._pictures.keys():
            self._pictures[aid] = _PICTURES[aid](made.reconstruction)
        shown = ridge_aids.RidgeAids(
            enhanced=self._pictures[Aid.ENHANCED] if Aid.ENHANCED in aids else None,
            wipe=self._wipe,
            readable=self._pictures[Aid.READABLE] if Aid.READABLE in aids else None,
            flow=made.reconstruction if Aid.FLOW in aids else None,
            landmarks=unmarked_landmarks(made, item) if Aid.LANDMARKS in aids else (),
        )
        self._canvas.show_scene(aids=shown)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        aids, place = self._canvas.scene.aids, (event.position().x(), event.position().y())
        if aids is None or aids.enhanced is None:
            self._wiping = False
        elif self._wiping:
            self._wiping = bool(event.buttons() & Qt.MouseButton.LeftButton)
            self._wipe = min(max(place[0] / self._canvas.width(), 0.0), 1.0)
            self._canvas.show_scene(aids=replace(aids, wipe=self._wipe))
            return True
        elif event.button() & event.buttons() & Qt.MouseButton.LeftButton:
            reach = ridge_aids.KNOB_RADIUS + 3
            self._wiping = math.dist(place, aids.knob(self._canvas.viewport)) <= reach
        return self._wiping


def unmarked_landmarks(made: Reconstructed, item: Item) -> tuple[Landmark, ...]:
    reach = _SAME_PLACE * (item.ppi or STANDARD_PPI) / MM_PER_INCH

    def marked(new: Landmark) -> bool:
        alike = (old for old in item.landmarks.values() if old.kind is new.kind)
        return any(math.dist((old.x, old.y), (new.x, new.y)) <= reach for old in alike)

    return tuple(landmark for landmark in made.landmarks if not marked(landmark))


class RidgeCounter(QObject):
    """Selecting two minutiae rings their partners too, so two pairs get a count on both sides."""

    def __init__(self, state: WindowState, commands: Commands, pane: Pane) -> None:
        super().__init__(pane)
        self._session, self._switch = state.session, commands["show_count"]
        self._canvas, self._role = pane.canvas, pane.role
        self._latest = LatestJob(state.jobs)
        self._counted: object = None
        session, comparisons = state.session, state.comparisons
        changes = session.selected, session.drafted, comparisons.changed, pane.image_changed
        for signal in (*changes, state.reconstructions.changed, self._switch.toggled):
            # Queued, so that the scene is up to date by then.
            signal.connect(self._refresh, Qt.ConnectionType.QueuedConnection)

    def _refresh(self) -> None:
        scene, item = self._canvas.scene, self._session.seen(self._role)
        ringed = sorted(scene.selected | scene.partners) if self._switch.isChecked() else []
        if item is None or scene.impression is None or len(ringed) != 2:
            self._forget()
            return
        start, end = ((m.x, m.y) for m in (scene.impression.minutiae[row] for row in ringed))
        if (reading := ridge_reading(self._canvas, item, (start, end))) is None:
            self._forget()
            return
        reader, redrawn = reading
        wanted = start, end, scene.image, item.ppi, redrawn, item.analysis.tonal_reversal

        def line() -> CountLine:
            count = reader().count(start, end)
            words = counted(count.ridges, "ridge") + " between"
            # Two impressions of one finger often differ by one, which is no disagreement.
            words = f"{words} (±1)" if count.sure else f"About {words} (unclear)"
            return CountLine((start, end), count.crossings, words + ", as reconstructed" * redrawn)

        def show(made: CountLine) -> None:
            if wanted == self._counted:
                self._canvas.show_scene(count=made)

        if wanted != self._counted:
            self._forget()
            self._counted = wanted
            self._latest.start(line, show)

    def _forget(self) -> None:
        self._counted = None
        self._canvas.show_scene(count=None)
