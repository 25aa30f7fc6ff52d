"""The blue strip above an image: proposals that wait, or what to do with a lift or a card."""

from functools import partial

from PySide6.QtWidgets import QFrame, QToolButton

from fpstation.case import Role
from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.drawing.canvas import show_without_shifting
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import Line, row


class Banner(QFrame):
    def __init__(self, session: Session, commands: Commands, role: Role) -> None:
        super().__init__()
        self.setProperty("kind", "banner")
        self._session, self._commands, self._role = session, commands, role
        self._picked = 0
        self.words, self.accept, self.reject = Line(), QToolButton(), QToolButton()
        for button, name in ((self.accept, "accept"), (self.reject, "reject")):
            button.setProperty("kind", "link")
            button.clicked.connect(partial(self._decide, name))
        self.setLayout(layout := row(self.words, self.accept, self.reject, margins=(10, 2)))
        layout.setStretch(0, 1)
        layout.addStrut(self.accept.sizeHint().height())
        session.changed.connect(self._refresh)
        session.selected.connect(self._refresh)
        self.hide()

    def _decide(self, name: str, _checked: bool = False) -> None:
        self._session.activate(self._role)
        self._commands[name if self._picked else f"{name}_all"].trigger()

    def _refresh(self) -> None:
        item = self._session.item(self._role)
        show_without_shifting(self, item is not None and bool(item.sheet or item.proposals))
        if item is None:
            return
        for button in (self.accept, self.reject):
            button.setVisible(not item.sheet)
        if item.sheet:
            count = counted(len(self._session.case.cut_from(item.id)), item.role)
            more = ", or drag around another" if item.role is Role.MARK else ""
            self.words.setText(f"{count}. Click one to open it{more}.")
            return
        self._picked = len(item.proposals.keys() & self._session.selection)
        self.words.setText(f"{counted(len(item.proposals), 'proposal')}, in violet, not yet in Λ")
        self.accept.setText(f"Accept {self._picked or 'all…'}")
        self.reject.setText(f"Reject {self._picked or 'all'}")
