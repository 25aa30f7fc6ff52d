"""The strip above an image: which item it is, its resolution, its lock and its menu."""

from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QComboBox, QSizePolicy, QToolButton, QWidget

from fpstation.case import Item, Role
from fpstation.core.wording import counted
from fpstation.gui.controls.commands import menus
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.drawing import icons
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import ICON_SIZE, SPARE, Chooser, label, restyle, row, tip


class Header(QWidget):
    def __init__(self, session: Session, commands: Commands, role: Role) -> None:
        super().__init__()
        self._session, self._commands, self._role = session, commands, role
        self._listed: list[tuple[int, str]] = []
        self.title = label(role.capitalize(), "heading")
        self.chooser = Chooser()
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
