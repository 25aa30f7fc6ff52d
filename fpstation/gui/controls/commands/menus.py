"""Where the commands stand: the menu bar, the toolbar and the menus of an image."""

from collections.abc import Iterable

from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QWidget

from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.widgets import ICON_SIZE, button

# "|" is a separator, "family:" all the commands of a family, and "family>" a submenu of them.
_SUBMENUS = {
    "type": "&Type",
    "confidence": "&Confidence",
    "appearance": "&Appearance",
    "blind": "&Blind Verification",
    "recent": "Open R&ecent",
}
IMAGE_MENU = (
    "show_enhanced show_flow show_readable | adjust notches resolution perspective mirror | "
    "tool:cut_out box_fingers assign | load_into export export_image describe | remove"
)
FEATURE_MENU = "type> confidence> reverse note | accept reject delete"
BACKGROUND_MENU = "select_all fit | propose clear_region | show_enhanced adjust resolution"
_MENUS = {
    "&File": "new open recent> demo | add_mark add_lift add_print add_subject add_folder | "
    "save save_as trail | blind> report chart | quit",
    "&Edit": "undo redo | select_all next previous | type> confidence> turn_left turn_right "
    "reverse note | delete",
    "&Mark-up": "tool: | propose accept reject accept_all reject_all | "
    "show_landmarks accept_landmarks | clear_region clear_traces | hide_print lock",
    "&Image": IMAGE_MENU,
    "&Compare": "compare compare_all search cancel | cross_check details | options validate",
    "&View": "overview choose_print | fit fit_pairs zoom_in zoom_out other_side link_views | "
    "show_markup show_numbers show_links show_laid show_grid show_ridges show_count flicker | "
    "show_chains appearance>",
    "&Help": "manual shortcuts | about",
}
_SUBMENU_PLANS = {"blind": "blind_export blind_import blind_differences"}
_TOOLBAR = (
    "open undo redo | tool:select tool:pan tool:minutia tool:core tool:delta tool:region "
    "tool:ruler tool:pair tool:discrepancy tool:trace | type: | confidence: | show_enhanced propose"
)


def fill(holder: QMenu | QToolBar, commands: Commands, plan: str | Iterable[str]) -> None:
    for entry in plan.split() if isinstance(plan, str) else plan:
        if entry == "|":
            holder.addSeparator()
        elif entry.endswith(":"):
            fill(holder, commands, commands.family(entry[:-1]))
        elif entry.endswith(">"):
            submenu = QMenu(_SUBMENUS[entry[:-1]], holder)
            submenu.setObjectName(entry[:-1])
            fill(submenu, commands, _SUBMENU_PLANS.get(entry[:-1], f"{entry[:-1]}:"))
            holder.addAction(submenu.menuAction())
        else:
            holder.addAction(commands[entry])


def menu(parent: QWidget, commands: Commands, plan: str) -> QMenu:
    made = QMenu(parent)
    fill(made, commands, plan)
    return made


def furnish(window: QMainWindow, commands: Commands) -> None:
    for title, plan in _MENUS.items():
        made = menu(window, commands, plan)
        made.setTitle(title)
        window.menuBar().addMenu(made)
    toolbar = QToolBar("Tools", window, movable=False, iconSize=ICON_SIZE)
    toolbar.toggleViewAction().setVisible(False)
    fill(toolbar, commands, _TOOLBAR)
    spare = QWidget()
    spare.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    toolbar.addWidget(spare)
    # A case of one mark and one print has no overview, and shows no button for it.
    overview = toolbar.addWidget(button(commands["overview"], text=True))
    commands["overview"].enabledChanged.connect(overview.setVisible)
    toolbar.addAction(commands["options"])
    compare = button(commands["compare"], text=True)
    compare.setProperty("kind", "primary")
    for name in ("chart", "report"):
        toolbar.addWidget(button(commands[name], text=True))
    toolbar.addWidget(compare)
    window.addToolBar(toolbar)
