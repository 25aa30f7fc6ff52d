"""The commands as a window's actions."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QWidget

from fpstation.core import Confidence, MinutiaType
from fpstation.gui.controls.commands.specs import CATALOGUE, REPEATING
from fpstation.gui.drawing import icons
from fpstation.gui.widgets import tip


class Commands(dict[str, QAction]):
    """Each action by its name in `CATALOGUE`."""

    def __init__(self, window: QWidget) -> None:
        super().__init__()
        self.groups: dict[str, QActionGroup] = {}
        for name, spec in CATALOGUE.items():
            action = self[name] = QAction(spec.text, window)
            action.setObjectName(name)
            action.setShortcuts([QKeySequence(keys) for keys in spec.keys.split()])
            action.setAutoRepeat(name in REPEATING)
            action.setIconVisibleInMenu(False)
            if spec.short:
                action.setIconText(spec.short)
            self.explain(name, spec.tip or action.toolTip())
            family, _, member = name.partition(":")
            action.setCheckable(bool(member) or spec.on is not None)
            action.setChecked(family not in self.groups if member else bool(spec.on))
            if member:
                if family not in self.groups:
                    self.groups[family] = QActionGroup(window)
                self.groups[family].addAction(action)
            window.addAction(action)
        self.redraw_icons()

    def on(self, name: str, callback: Callable[[], object]) -> None:
        self[name].triggered.connect(lambda: callback())

    def on_choice(self, family: str, callback: Callable[[str], object]) -> None:
        self.groups[family].triggered.connect(lambda _: callback(self.chosen(family)))

    def chosen(self, family: str) -> str:
        return self.groups[family].checkedAction().objectName().partition(":")[2]

    def family(self, family: str) -> list[str]:
        return [name for name in self if name.startswith(f"{family}:")]

    def enable(self, condition: object, *names: str) -> None:
        for name in names:
            self[name].setEnabled(bool(condition))

    def explain(self, name: str, words: str) -> None:
        keys = self[name].shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        self[name].setToolTip(tip(f"{words}  ({keys})" if keys else words))

    def redraw_icons(self) -> None:
        for name, spec in CATALOGUE.items():
            if spec.icon:
                self[name].setIcon(icons.icon(spec.icon, on_accent=name == "compare"))
        for kind in MinutiaType:
            self[f"type:{kind}"].setIcon(icons.icon(kind))
        for confidence in Confidence:
            self[f"confidence:{confidence}"].setIcon(icons.confidence_icon(confidence))
