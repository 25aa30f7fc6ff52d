"""One side of the window: a mark or a print, with its mark-up."""

from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtCore import QPoint, Signal
from PySide6.QtWidgets import QStackedLayout, QWidget

from fpstation.case import Flag, Item, Role
from fpstation.gui.controls.commands import menus
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.banner import Banner
from fpstation.gui.controls.stage.empty import Curtain, Empty
from fpstation.gui.controls.stage.header import Header
from fpstation.gui.controls.stage.picture_maker import PictureMaker
from fpstation.gui.controls.tools.pointer import Pointer
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.scene import Outline
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import column
from fpstation.imaging.adjustments import render


def rows_of(features: Iterable[int], ids: Iterable[int]) -> frozenset[int]:
    """The places, among `features`, of those that are in `ids`."""
    wanted = set(ids)
    return frozenset(place for place, key in enumerate(features) if key in wanted)


class Pane(QWidget):
    image_changed = Signal()

    def __init__(self, state: WindowState, commands: Commands, role: Role) -> None:
        super().__init__()
        self.role = role
        self._session, self._commands = state.session, commands
        self._item: Item | None = None
        self.header = Header(state.session, commands, role)
        self.banner = Banner(state.session, commands, role)
        self.curtain = Curtain(commands)
        self.empty = Empty(commands, role)
        self.canvas = Canvas()
        self.canvas.setAccessibleName(f"The {role}")
        self.pointer = Pointer(state, commands, self.canvas, role)
        self.pointer.menu_wanted.connect(self._show_menu)
        self._pictures = PictureMaker(state.jobs, self._show_image)
        self._menus = {
            True: menus.menu(self, commands, menus.FEATURE_MENU),
            False: menus.menu(self, commands, menus.BACKGROUND_MENU),
        }
        self._pages = QStackedLayout()
        self.setLayout(column(self.header, self.banner, self._pages, spacing=0))
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self.canvas)
        self._pages.addWidget(self.curtain)
        session = state.session
        session.replaced.connect(self._forget)
        for signal in (session.changed, session.drafted, session.selected):
            signal.connect(self._refresh)
        commands["show_markup"].toggled.connect(self._refresh)

    def _show_menu(self, place: QPoint, on_feature: bool) -> None:
        self._menus[on_feature].popup(place)

    def _show_image(self, image: Pyramid | None) -> None:
        self.canvas.show_scene(image=image)
        self.image_changed.emit()

    def _forget(self) -> None:
        self._show_item(None)

    def _refresh(self) -> None:
        session = self._session
        item = session.seen(self.role)
        if item is not self._item:
            self._show_item(item)
        if item is None:
            hidden = bool(session.items(self.role))
            self._pages.setCurrentWidget(self.curtain if hidden else self.empty)
            return
        parts = session.case.cut_from(item.id)
        lock, selection = session.case.locks.get(item.id), session.selection
        flags = lock.flags(item) if lock else {}
        analysis = lock.analysis.minutiae if lock else {}
        self.canvas.show_scene(
            markup=self._commands["show_markup"].isChecked(),
            selected=rows_of(item.minutiae, selection),
            selected_landmarks=rows_of(item.landmarks, selection),
            selected_proposals=rows_of(item.proposals, selection),
            ridge_traces=tuple(trace.points for trace in item.ridge_traces.values()),
            outlines=tuple(Outline(part.outline_on_sheet, part.label) for part in parts),
            flagged=rows_of(item.minutiae, flags),
            flagged_landmarks=rows_of(item.landmarks, flags),
            removed=tuple(m for key, m in analysis.items() if flags.get(key) is Flag.DELETED),
        )

    def _show_item(self, item: Item | None) -> None:
        before, self._item = self._item, item
        self._pages.setCurrentWidget(self.empty if item is None else self.canvas)
        if item is None:
            self._pictures.clear()
            self.canvas.show_scene(impression=None)
            return
        impression = item.impression(self._session.case.contents)
        if item.sheet:
            # Its features have gone to its parts, and are edited there.
            item = replace(item, minutiae={}, proposals={}, landmarks={})
            impression = replace(impression, minutiae=(), landmarks=(), region=())
        self.canvas.show_scene(impression=impression, proposals=tuple(item.proposals.values()))
        if (image := impression.image) is None:
            self._pictures.clear()
        else:
            look = replace(item.adjustments, rotation=0.0)
            self._pictures.want(item.picture, look, lambda: Pyramid(render(image, look)))
        fresh = before is None or (before.serial, before.picture) != (item.serial, item.picture)
        if before is None or fresh or _orientation(before) != _orientation(item):
            self.canvas.orient(*_orientation(item))
        if fresh:
            self.show_whole()

    def show_whole(self) -> None:
        self.canvas.fit()


def _orientation(item: Item) -> tuple[float, bool]:
    return item.adjustments.rotation, item.mirrored
