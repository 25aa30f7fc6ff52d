"""One side of the window: a mark or a print with its mark-up, beneath a header and a banner."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtWidgets import QComboBox, QFrame, QSizePolicy, QStackedLayout, QToolButton, QWidget

from fpstation.case import Flag, Item, Role
from fpstation.core.wording import counted
from fpstation.gui.controls.commands import menus
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.empty import Curtain, Empty
from fpstation.gui.controls.stage.picture_maker import PictureMaker
from fpstation.gui.controls.stage.print_picker import PrintChooser
from fpstation.gui.controls.tools.pointer import Pointer
from fpstation.gui.drawing import icons
from fpstation.gui.drawing.canvas import Canvas, show_without_shifting
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.scene import Outline
from fpstation.gui.state.session import Session
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import ICON_SIZE, SPARE, Chooser, Line, column, label, restyle, row, tip
from fpstation.imaging.adjustments import render

_DECIDING = "Click to accept, Shift+click to reject, or drag to redraw."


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
        self._photographs = state.photographs
        self._item: Item | None = None
        self.header = Header(state.session, commands, role)
        self.banner = Banner(state, commands, role)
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
        for signal in (
            session.changed,
            session.drafted,
            session.selected,
            state.photographs.outlined,
        ):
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
        outlines = [Outline(p.outline_on_sheet, p.label) for p in session.case.cut_from(item.id)]
        for number, points in enumerate(self._photographs.pending(item), 1):
            outlines.append(Outline(points, f"Proposal {number}", proposed=True))
        lock, selection = session.case.locks.get(item.id), session.selection
        flags = lock.flags(item) if lock else {}
        analysis = lock.beside(item).minutiae if lock else {}
        self.canvas.show_scene(
            markup=self._commands["show_markup"].isChecked(),
            selected=rows_of(item.minutiae, selection),
            selected_landmarks=rows_of(item.landmarks, selection),
            selected_proposals=rows_of(item.proposals, selection),
            ridge_traces=tuple(trace.points for trace in item.ridge_traces.values()),
            outlines=tuple(outlines),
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
            self.canvas.fit()


def _orientation(item: Item) -> tuple[float, bool]:
    return item.adjustments.rotation, item.mirrored


class Header(QWidget):
    """Which item it is, its resolution, its lock and its menu."""

    def __init__(self, session: Session, commands: Commands, role: Role) -> None:
        super().__init__()
        self._session, self._commands, self._role = session, commands, role
        self._listed: list[tuple[int, str]] = []
        self.title = label(role.capitalize(), "heading")
        self.chooser = PrintChooser(session) if role is Role.PRINT else Chooser()
        self.chooser.setAccessibleName(f"The {role} that is shown")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.chooser.setMinimumWidth(60)
        self.chooser.setMaxVisibleItems(24)
        self.chooser.setMaximumWidth(260)
        self.chooser.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.chooser.activated.connect(lambda place: session.show(self._listed[place][0]))
        self.add = self._button(f"add_{role}", f"Add another {role}")
        self.notes = self._button("describe")
        self.mirrored = self._button("mirror", "Shown and compared unmirrored. Click to stop.")
        self.mirrored.setText("mirrored")
        self.resolution = self._button("resolution")
        self.lock = self._button("lock")
        self.adjust = self._button("adjust")
        self.adjust.setCheckable(True)
        self.more = QToolButton()
        self.more.setIconSize(ICON_SIZE)
        self.more.setToolTip(f"More for this {role}")
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.more.setMenu(image_menu := menus.menu(self, commands, menus.IMAGE_MENU))
        image_menu.aboutToShow.connect(partial(session.activate, role))
        right = self.notes, self.mirrored, self.resolution, self.lock, self.adjust, self.more
        self._parts = self.chooser, self.add, *right
        self.title.setContentsMargins(4, 0, 6, 0)
        self.setLayout(row(self.title, *self._parts[:2], SPARE, *right, margins=(6, 0), spacing=2))
        self.setFixedHeight(max(36, self.chooser.sizeHint().height() + 8))
        if role is Role.PRINT:
            commands.on("choose_print", self.chooser.showPopup)
        session.changed.connect(self._refresh)
        session.selected.connect(self._show_active)
        self._refresh()

    def _button(self, command: str, explanation: str = "") -> QToolButton:
        made = QToolButton()
        made.setIconSize(ICON_SIZE)
        made.setToolTip(tip(explanation))
        made.setAccessibleName(self._commands[command].iconText())
        made.clicked.connect(partial(self._run, command))
        return made

    def _run(self, command: str, _checked: bool = False) -> None:
        self._session.activate(self._role)
        self._commands[command].trigger()
        self._refresh()

    def _show_active(self) -> None:
        active = self._session.active is self._role and self._session.item(self._role)
        restyle(self.title, "active" if active else "heading")

    def _refresh(self) -> None:
        self._show_active()
        item = self._session.item(self._role)
        whole = {Role.MARK: "Lift", Role.PRINT: "Card"}[self._role]
        self.title.setText(whole if item and item.sheet else self._role.capitalize())
        if self._role is Role.PRINT:
            self._commands.enable(item and not self._session.in_overview, "choose_print")
        if item is None:
            for part in self._parts:
                part.hide()
            return
        for part in (self.chooser, self.add, self.resolution, self.more):
            part.show()
        listed = [(each.id, each.label) for each in self._session.items(self._role)]
        if listed != self._listed:
            self._listed = listed
            self.chooser.clear()
            self.chooser.addItems([name for _, name in listed])
        self.chooser.setCurrentIndex(listed.index((item.id, item.label)))
        self.chooser.setToolTip(tip(item.label))
        self.add.setIcon(icons.icon("add"))
        self.more.setIcon(icons.icon("more"))
        self.notes.setVisible(bool(item.notes))
        self.notes.setIcon(icons.icon("notes"))
        self.notes.setToolTip(tip("\n".join(item.notes)))
        restyle(self.notes, "warning" if item.doubts else "")
        self.mirrored.setVisible(item.mirrored)
        self.adjust.setVisible(item.picture is not None)
        self.adjust.setIcon(icons.icon("adjust"))
        self.adjust.setChecked(item.adjustments != type(item.adjustments)())
        self.adjust.setToolTip(tip(f"Adjust the display. Now: {item.adjustments.describe()}"))
        self._show_resolution(item)
        self._show_lock(item)

    def _show_resolution(self, item: Item) -> None:
        if item.ppi is not None:
            words, why = f"{item.ppi:.0f} ppi", f"{item.ppi:g} pixels an inch. Click to change."
        elif item.picture is None:
            words, why = "500 ppi?", "No resolution is stated, so 500 ppi is assumed."
        else:
            words, why = "Set ppi", "The resolution is unknown, and a comparison needs it."
        if item.perspective:
            words, why = f"{words}, corrected", f"Corrected for perspective. {why}"
        if item.ppi_from_match:
            words, why = f"≈ {words}", "Estimated from a match, not measured. Click to change."
        self.resolution.setText(words)
        self.resolution.setToolTip(tip(why))
        restyle(self.resolution, "" if item.ppi and not item.ppi_from_match else "warning")

    def _show_lock(self, item: Item) -> None:
        self.lock.setVisible(self._role is Role.MARK and not item.sheet)
        case = self._session.case
        locked = item.id in case.locks
        changes = len(case.changes_after_lock(item.id)) if locked else 0
        why = "The analysis is locked." if locked else "Lock your analysis before you see a print"
        if changes:
            why = f"{counted(changes, 'change')} since the lock, flagged here and in the report."
        self.lock.setIcon(icons.icon("lock" if locked else "unlock"))
        self.lock.setText("changed" if changes else "locked")
        styles = Qt.ToolButtonStyle
        self.lock.setToolButtonStyle(
            styles.ToolButtonTextBesideIcon if locked else styles.ToolButtonIconOnly
        )
        self.lock.setToolTip(tip(why))
        restyle(self.lock, "warning" if changes else "")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._refresh()


class Banner(QFrame):
    """The blue strip: proposals that wait, or what to do with a lift or a card."""

    def __init__(self, state: WindowState, commands: Commands, role: Role) -> None:
        super().__init__()
        self.setProperty("kind", "banner")
        self._session, self._commands, self._role = state.session, commands, role
        self._photographs = state.photographs
        self._picked = 0
        self.words, self.accept, self.reject = Line(), QToolButton(), QToolButton()
        for button, name in ((self.accept, "accept"), (self.reject, "reject")):
            button.setProperty("kind", "link")
            button.clicked.connect(partial(self._decide, name))
        self.setLayout(layout := row(self.words, self.accept, self.reject, margins=(10, 2)))
        layout.setStretch(0, 1)
        layout.addStrut(self.accept.sizeHint().height())
        for signal in (state.session.changed, state.session.selected, state.photographs.outlined):
            signal.connect(self._refresh)
        self.hide()

    def _decide(self, name: str, _checked: bool = False) -> None:
        self._session.activate(self._role)
        self._commands[name if self._picked else f"{name}_all"].trigger()

    def _refresh(self) -> None:
        item = self._session.item(self._role)
        outlines = self._photographs.pending(item)
        show_without_shifting(self, bool(item and (item.sheet or item.proposals or outlines)))
        if item is None:
            return
        for button in (self.accept, self.reject):
            button.setVisible(bool(outlines) or not item.sheet)
        if item.sheet and not outlines:
            count = counted(len(self._session.case.cut_from(item.id)), item.role)
            more = ", or drag around another" if item.role is Role.MARK else ""
            self.words.setText(f"{count}. Click one to open it{more}.")
            return
        self._picked = len(item.proposals.keys() & self._session.selection)
        if outlines:
            self.words.setText(f"{counted(len(outlines), 'outline')} proposed. {_DECIDING}")
        else:
            count = counted(len(item.proposals), "proposal")
            self.words.setText(f"{count}, in violet, not yet in Λ")
        self.words.setToolTip(tip(self.words.text()))
        self.accept.setText(f"Accept {self._picked or ('all' if outlines else 'all…')}")
        self.reject.setText(f"Reject {self._picked or 'all'}")
