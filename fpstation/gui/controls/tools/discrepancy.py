"""The tool that marks where the mark and the print differ."""

import math
from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QWidget

from fpstation.case import Discrepancy, Role, edits
from fpstation.gui.controls.tools.tool import Tool, Touch
from fpstation.gui.drawing.glyphs import RING
from fpstation.gui.drawing.scene import GestureLine
from fpstation.gui.messages import dialog_buttons, temporary
from fpstation.gui.state.session import other
from fpstation.gui.widgets import Choice, column, label

_LONGEST_NOTE = 200
_DELETE = 2


class DiscrepancyTool(Tool):
    hint = "Click where the two differ. Drag a ring to move it, or click it to change or delete it."

    def press(self) -> None:
        self.commands["show_markup"].setChecked(True)
        self._both = self.session.both()
        case = self.session.case
        self._marked = case.comparison(*self._both).discrepancies if self._both else ()
        distances = {
            each: math.dist(self.canvas.viewport.to_screen(place), self.start.screen)
            for each in self._marked
            if (place := each.place(self.role))
        }
        within = (each for each in distances if distances[each] <= RING)
        self._hit = min(within, key=distances.__getitem__, default=None)

    def drag(self, touch: Touch) -> None:
        if self._hit:
            line = self.start.point, self.on_image(touch.point)
            self.canvas.show_sketch(GestureLine(line, caption=self._hit.letter))

    def drop(self, touch: Touch) -> None:
        if self._both and self._hit:
            moved = self._hit.placed(self.role, self.on_image(touch.point))
            self.session.edit(edits.set_discrepancy, *self._both, moved)
        else:
            super().click()

    def click(self) -> None:
        place = self.on_image(self.start.point)
        if self._both is None:
            self.state.say("A discrepancy lies between a mark and a print. Show both first.")
        elif self._hit:
            self._change(self._both, self._hit)
        elif math.dist(place, self.start.point) > 1:
            self.state.say("Nothing was marked: that point lies outside the image.")
        else:
            self._add(self._both, place)

    def _add(self, both: tuple[int, int], place: tuple[float, float]) -> None:
        """The click may also give its second place to one that has only one."""
        waiting = [each for each in reversed(self._marked) if not each.place(self.role)]
        with temporary(DiscrepancyDialog(self.canvas, self.role, waiting)) as dialog:
            if not dialog.exec():
                return
            note, earlier = dialog.note.text(), dialog.which.value
        if earlier:
            self.session.edit(edits.set_discrepancy, *both, earlier.placed(self.role, place))
            self.state.say(self.hint)
        elif self.session.edit(edits.add_discrepancy, *both, note, **{f"on_{self.role}": place}):
            self.state.say(f"Click the same place on the {other(self.role)}, if it can be told.")

    def _change(self, both: tuple[int, int], old: Discrepancy) -> None:
        with temporary(DiscrepancyDialog(self.canvas, self.role, [], old)) as dialog:
            answer, note = dialog.exec(), dialog.note.text()
        if answer == _DELETE:
            self.session.edit(edits.delete_discrepancy, *both, old.letter)
        elif answer:
            self.session.edit(edits.set_discrepancy, *both, replace(old, note=note))


class DiscrepancyDialog(QDialog):
    """Asks for a note. Those `waiting` have no place on this side, and `old` is one to change."""

    def __init__(
        self,
        parent: QWidget,
        role: Role,
        waiting: list[Discrepancy],
        old: Discrepancy | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Discrepancy {old.letter}" if old else "Discrepancy")
        self.note = QLineEdit(maxLength=_LONGEST_NOTE)
        self.note.setPlaceholderText("Such as: a fork on the mark, unbroken ridges on the print")
        self.note.setAccessibleName("What differs here")
        self.note.setMinimumWidth(60 * self.fontMetrics().horizontalAdvance("n"))
        places: dict[Discrepancy | None, str] = {
            each: f"the place of discrepancy {each.letter} on the {role}" for each in waiting
        }
        self.which = Choice(places | {None: "a new discrepancy"}, self._show_note)
        self.which.setAccessibleName("Which discrepancy this is")
        buttons = dialog_buttons(self, "Change" if old else "Mark")
        if old:
            delete = buttons.addButton("Delete", QDialogButtonBox.ButtonRole.ResetRole)
            delete.setAutoDefault(False)
            delete.clicked.connect(lambda: self.done(_DELETE))
        parts = self.which, label("What differs here?"), self.note, buttons
        self.setLayout(column(*parts, margins=(14, 14), spacing=10))
        self.which.setVisible(bool(waiting))
        self._show_note(self.which.value)
        if old:
            self.note.setText(old.note)

    def _show_note(self, earlier: Discrepancy | None) -> None:
        """An earlier one's note cannot be typed over by someone who meant to begin a new one."""
        self.note.setText(earlier.note if earlier else "")
        self.note.setEnabled(earlier is None)
        self.note.setFocus()
