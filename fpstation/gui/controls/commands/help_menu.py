"""The Help menu, its list of shortcuts and its About box."""

import platform
import re
from collections.abc import Iterable

import PySide6
from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QAction, QIcon, QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QMenu,
    QMessageBox,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from fpstation.core.resources import resource
from fpstation.core.version import __version__
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.dialogs.manual import show_manual
from fpstation.gui.messages import dialog_buttons
from fpstation.gui.widgets import column

_GESTURES = (
    ("Scroll", "Zoom about the pointer"),
    ("Right, middle or Space + drag", "Pan"),
    ("Press and drag", "Place and direct a minutia, with the Minutia tool"),
    ("Drag a minutia, or its knob", "Move it, or turn it"),
    ("Drag from empty ground", "Select by a box"),
    ("Shift + click", "Add to the selection, or take from it"),
    ("Arrows", "Nudge the selection by a pixel, or pan if there is none"),
    ("Shift + arrows", "Nudge by ten pixels"),
    ("Esc", "Abandon the gesture under way"),
)
_ABOUT = """\
A workstation for fingerprint examiners: mark-up, weight of evidence and case reports.

The calibrations that come with it were not fitted on casework. Validate it on your \
laboratory's own data before you report a figure.

fpstation is free software under the MIT licence, with no warranty. It uses Qt and PySide6, \
© The Qt Company Ltd and others, under the GNU LGPL version 3, and the LEADER extractor of \
Cappelli and Ferrara under the MIT licence. The manual's page on installing says where the \
licences are.

Python {python}, Qt {qt}, PySide6 {pyside}"""


def connect_help(window: QWidget, commands: Commands) -> None:
    commands.on("manual", lambda: show_manual(window))
    commands.on("shortcuts", lambda: show_shortcuts(window, commands.values(), _GESTURES))
    commands.on("about", lambda: show_about(window))


def show_shortcuts(
    parent: QWidget, actions: Iterable[QAction], gestures: Iterable[tuple[str, str]] = ()
) -> QDialog:
    """They are read from the actions, so the list cannot go stale. `gestures` are further rows."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for action in actions:
        if action.shortcuts():
            native = QKeySequence.SequenceFormat.NativeText
            keys = " or ".join(keys.toString(native) for keys in action.shortcuts()[:2])
            groups.setdefault(_menu_of(action), []).append((keys, _plain(action.text())))
    if rows := list(gestures):
        groups["In a view"] = rows

    dialog = QDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle("Shortcuts")
    dialog.setLayout(column(_table(groups), dialog_buttons(dialog), margins=(12, 12)))
    dialog.resize(640, min(680, dialog.screen().availableSize().height() - 80))
    dialog.show()
    return dialog


def _table(groups: dict[str, list[tuple[str, str]]]) -> QTreeWidget:
    tree = QTreeWidget(columnCount=2)
    tree.setHeaderHidden(True)
    tree.setRootIsDecorated(False)
    tree.setItemsExpandable(False)
    tree.setStyleSheet("QTreeView::item { padding: 2px 16px 2px 2px; }")
    tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
    bold = tree.font()
    bold.setBold(True)
    for title, rows in groups.items():
        group = QTreeWidgetItem(tree, [title])
        group.setFont(0, bold)
        group.addChildren([QTreeWidgetItem([keys, text]) for keys, text in rows])
    tree.expandAll()
    return tree


def _menu_of(action: QAction) -> str:
    titles = (o.title() for o in action.associatedObjects() if isinstance(o, QMenu))
    return _plain(next(filter(None, titles), "Other"))


def _plain(text: str) -> str:
    """Without the mnemonic's ampersand and the trailing dots."""
    return re.sub(r"&(.)", r"\1", text).rstrip("….")


def show_about(parent: QWidget) -> QMessageBox:
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("About fpstation")
    box.setIconPixmap(QIcon(str(resource("icons", "fpstation.svg"))).pixmap(72))
    box.setText(f"<h2>fpstation {__version__}</h2>")
    box.setInformativeText(
        _ABOUT.format(python=platform.python_version(), qt=qVersion(), pyside=PySide6.__version__)
    )
    box.setStandardButtons(QMessageBox.StandardButton.Close)
    box.open()
    return box
