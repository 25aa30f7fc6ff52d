"""The mark and the print side by side, the links between them, and the overlay's controls."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSlider, QSplitter, QToolButton, QWidget

from fpstation.case import Role
from fpstation.core import STANDARD_PPI
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.linked_views import LinkedViews
from fpstation.gui.controls.stage.overlay import Overlay
from fpstation.gui.controls.stage.pane import Pane
from fpstation.gui.drawing.links import LinkLayer
from fpstation.gui.state.session import other
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, button, column, frame, label, row

_ZOOM_STEP = 2**0.5
#: About sixteen ridges.
_CLOSE_UP_MM = 8.0
_CURTAIN_LETTERS, _NO_LIMIT = 32, 2**24 - 1


class Stage(QWidget):
    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self._session = state.session
        self.panes = {role: Pane(state, commands, role) for role in Role}
        self.mark, self.print = self.panes[Role.MARK], self.panes[Role.PRINT]
        self.sides = QSplitter(childrenCollapsible=False, handleWidth=1)
        self.sides.setObjectName("sides")
        #: How the two sides shared the room before the print was hidden.
        self._sizes: list[int] | None = None
        for pane in self.panes.values():
            self.sides.addWidget(pane)
        self.sides.setSizes([10_000, 10_000])
        self.setLayout(layout := column(self.sides, spacing=0))
        layout.setStretch(0, 1)
        self.links = LinkLayer(self, self.mark.canvas, self.print.canvas)
        self.overlay = Overlay(state, commands, self.mark, self.print, self.links)
        self.linked_views = LinkedViews(state, commands, self.panes)
        self._bar = Switches(commands, self.overlay.blend)
        layout.addWidget(self._bar)
        self._bar.hide()
        state.session.changed.connect(self._arrange)
        state.session.selected.connect(self._keep_focus)
        commands.on("fit", self._fit)
        commands.on("zoom_in", partial(self._zoom, _ZOOM_STEP))
        commands.on("zoom_out", partial(self._zoom, 1 / _ZOOM_STEP))
        commands.on("other_side", lambda: self.focus(other(self._session.active)))

    def _arrange(self) -> None:
        self._bar.setVisible(bool(self._session.case.items))
        # The mark takes the room of a hidden print.
        hidden = self._session.print_hidden and self._session.items(Role.PRINT)
        narrow = _CURTAIN_LETTERS * self.fontMetrics().horizontalAdvance("n")
        if hidden and self._sizes is None:
            self._sizes = self.sides.sizes()
            self.print.setMaximumWidth(narrow)
        elif not hidden:
            self.widen_print()

    def widen_print(self) -> None:
        """Give the print back the room that it had before it was hidden."""
        if self._sizes is not None:
            self.print.setMaximumWidth(_NO_LIMIT)
            self.sides.setSizes(self._sizes)
            self._sizes = None

    def focus(self, role: Role) -> None:
        if self._session.item(role) is not None:
            self._session.activate(role)
            self.panes[role].canvas.setFocus()

    def _keep_focus(self) -> None:
        """The arrow keys must act on the side that the other commands do."""
        if self.window().focusWidget() is self.panes[other(self._session.active)].canvas:
            self.focus(self._session.active)

    def go_to(self, feature: int) -> None:
        """A proposal is shown close up, since it has to be judged by the ridges round it."""
        self._session.select({feature})
        item = self._session.active_item()
        if proposal := item.proposals.get(feature):
            canvas = self.panes[item.role].canvas
            pixels = _CLOSE_UP_MM * (item.ppi or STANDARD_PPI) / MM_PER_INCH
            closer = max(min(canvas.viewport.size) / pixels / canvas.viewport.zoom, 1.0)
            canvas.steer(canvas.viewport.zoomed(closer).centred((proposal.x, proposal.y)))
        self.reveal_selection()

    def reveal_selection(self) -> None:
        for role, pane in self.panes.items():
            if len(chosen := list(self._session.chosen(role).values())) == 1:
                pane.canvas.reveal((chosen[0].x, chosen[0].y))

    def role_at(self, place: QPoint) -> Role | None:
        """The side under a global position."""
        sides = (r for r, p in self.panes.items() if p.rect().contains(p.mapFromGlobal(place)))
        return next(sides, None)

    def _fit(self) -> None:
        for pane in self.panes.values():
            pane.canvas.fit()
        self.linked_views.follow(Role.MARK)

    def _zoom(self, factor: float) -> None:
        canvas = self.panes[self._session.active].canvas
        canvas.steer(canvas.viewport.zoomed(factor))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.links.setGeometry(self.rect())
        self.links.raise_()


class Switches(QWidget):
    """The strip beneath the images. It drops the switches' words where there is no room."""

    def __init__(self, commands: Commands, blend: QSlider) -> None:
        super().__init__()

        def buttons(*names: str) -> list[QWidget]:
            return [button(commands[name], text=True) for name in names]

        blend.setMinimumWidth(50)
        blend.setMaximumWidth(130)
        caption = label("Blend", "muted")
        caption.setContentsMargins(14, 0, 4, 0)
        (ridges,) = buttons("show_ridges")
        commands["show_ridges"].enabledChanged.connect(ridges.setVisible)
        controls = row(
            *buttons("show_links", "show_laid", "show_grid", "show_numbers"),
            ridges,
            caption,
            blend,
            *buttons("flicker"),
            SPARE,
            *buttons("link_views", "show_chains"),
            margins=(6, 3),
            spacing=3,
        )
        controls.setStretchFactor(blend, 3)
        self.setLayout(column(frame("rule"), controls, spacing=0))
        self._wordy_width = self.minimumSizeHint().width()
        ridges.hide()
        self.setMinimumWidth(440)

    def resizeEvent(self, event: QResizeEvent) -> None:
        styles = Qt.ToolButtonStyle
        wordy = self.width() >= self._wordy_width
        for switch in self.findChildren(QToolButton):
            switch.setToolButtonStyle(
                styles.ToolButtonTextBesideIcon if wordy else styles.ToolButtonIconOnly
            )
