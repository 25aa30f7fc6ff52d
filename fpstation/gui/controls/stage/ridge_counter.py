"""Counts the ridges between the two ringed minutiae of one side.

Selecting two minutiae rings their partners too, so two pairs get a count on both sides.
"""

from PySide6.QtCore import QObject, Qt

from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.pane import Pane
from fpstation.gui.controls.tools.ridge_tools import ridge_reading
from fpstation.gui.drawing.ridge_aids import CountLine
from fpstation.gui.state.jobs import LatestJob
from fpstation.gui.state.window_state import WindowState


class RidgeCounter(QObject):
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
