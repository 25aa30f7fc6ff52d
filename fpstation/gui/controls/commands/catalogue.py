"""Every command: its words, keys, icon and tooltip, and the window's action for it."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QWidget

from fpstation.core import Confidence, MinutiaType
from fpstation.gui.drawing import icons
from fpstation.gui.widgets import tip


class Spec(NamedTuple):
    """`keys` are separated by spaces. `short` is for a button. `on` makes the command a switch."""

    text: str
    keys: str = ""
    icon: str = ""
    tip: str = ""
    short: str = ""
    on: bool | None = None


#: Only these repeat while their key is held. A judgement takes one press each.
REPEATING = {"undo", "redo", "next", "previous", "turn_left", "turn_right", "zoom_in", "zoom_out"}
#: Of the names that begin alike, up to a colon, one is chosen at a time: at first, the first.
CATALOGUE = {
    "new": Spec("&New Case", "Ctrl+N"),
    "open": Spec("&Open Case…", "Ctrl+O", "open"),
    "save": Spec("&Save Case", "Ctrl+S"),
    "save_as": Spec("Save Case &As…", "Ctrl+Shift+S"),
    "demo": Spec("Open the &Demo"),
    "add_mark": Spec("Add &Mark…", "Ctrl+M", tip="Add a mark: an image, minutiae, or both"),
    "add_print": Spec("Add &Print…", "Ctrl+P", tip="Add a print: an image, minutiae, or both"),
    "add_lift": Spec("Add &Lift…", tip="Add a lift or a photograph that holds several marks"),
    "add_subject": Spec(
        "Add S&ubject…", "Ctrl+U", tip="Add a person’s prints: a ten-print file, a scan, or images"
    ),
    "add_folder": Spec("Add Subject from a &Folder…"),
    "chart": Spec(
        "Court &Chart…", "Ctrl+Shift+E", "chart", "Preview, arrange and export the chart", "Chart"
    ),
    "blind_export": Spec("&Export for the Verifier…"),
    "blind_import": Spec("&Import the Verifier’s Case…"),
    "blind_differences": Spec("Show the &Differences…"),
    "report": Spec("Export &Report…", "Ctrl+E", "report", "Export the report as a PDF", "Report"),
    "trail": Spec("Audit &Trail…"),
    "quit": Spec("&Quit", "Ctrl+Q"),
    "undo": Spec("&Undo", "Ctrl+Z", "undo"),
    "redo": Spec("&Redo", "Ctrl+Shift+Z Ctrl+Y", "redo"),
    "select_all": Spec("Select &All", "Ctrl+A"),
    "next": Spec("&Next Minutia", "."),
    "previous": Spec("Pre&vious Minutia", ","),
    "turn_left": Spec("Turn Counter-clockwise", "["),
    "turn_right": Spec("Turn Clockwise", "]"),
    "reverse": Spec("Reverse Direction", "\\"),
    "note": Spec("Write a N&ote", "N"),
    "delete": Spec("&Delete", "Del Backspace"),
    "tool:select": Spec("&Select", "V", "select", "Select, move and turn"),
    "tool:pan": Spec("&Pan", "H", "pan", "Pan; or drag with the right or the middle button"),
    "tool:minutia": Spec("&Minutia", "M", "minutia", "Mark a minutia"),
    "tool:core": Spec("&Core", "C", "core", "Mark a core"),
    "tool:delta": Spec("&Delta", "D", "delta", "Mark a delta"),
    "tool:region": Spec("&Region of Interest", "R", "region", "Outline the region of interest"),
    "tool:ruler": Spec("Ru&ler", "S", "ruler", "Set the resolution from a ruler in the photograph"),
    "tool:pair": Spec("&Your Own Pair", "P", "pair", "Record a pair of your own"),
    "tool:discrepancy": Spec(
        "Discrepa&ncy", "Shift+D", "discrepancy", "Mark where the mark and the print differ"
    ),
    "tool:trace": Spec("&Trace a Ridge", "Shift+T", "trace", "Trace a ridge"),
    "tool:cut_out": Spec("Outline Marks on a Li&ft", "W"),
    "type:ending": Spec("Ridge &Ending", "E", tip="Ridge ending, drawn as a circle"),
    "type:bifurcation": Spec("&Bifurcation", "B", tip="Bifurcation, drawn as a square"),
    "type:unknown": Spec("&Unknown Type", "U", tip="Unknown type, drawn as a diamond"),
    "confidence:green": Spec("&Green", "1", tip="Green: certain that the minutia exists"),
    "confidence:yellow": Spec("&Yellow", "2", tip="Yellow: fairly sure that it exists"),
    "confidence:red": Spec("&Red", "3", tip="Red: doubtful, but it still enters Λ"),
    "propose": Spec(
        "Pr&opose Minutiae",
        "Ctrl+G",
        "propose",
        "Propose minutiae in the image or its region, or outlines on a lift, to accept or reject",
    ),
    "accept": Spec("&Accept Proposal", "A"),
    "reject": Spec("Re&ject Proposal", "X"),
    "accept_all": Spec("Accept All Proposals &Unchecked…"),
    "reject_all": Spec("Reject All Proposals"),
    "hide_print": Spec(
        "&Hide the Print", "Ctrl+H", tip="Keep the print out of view while you analyse", on=False
    ),
    "clear_region": Spec("Clear the Reg&ion"),
    "lock": Spec("Loc&k the Mark’s Analysis…", "Ctrl+L"),
    "adjust": Spec("Adjust the &Display…", "Ctrl+J"),
    "notches": Spec("Remove a Background &Pattern…"),
    "show_enhanced": Spec(
        "E&nhanced View (a Reconstruction)",
        "5 Shift+E",
        "enhanced",
        "Enhanced view: a reconstruction of the ridges, beside the original",
        on=False,
    ),
    "show_flow": Spec("Ridge Fl&ow", "6", on=False),
    "show_readable": Spec("Re&adable Area", "7", on=False),
    "show_landmarks": Spec("Propose Cor&es and Deltas", "8", on=False),
    "accept_landmarks": Spec("Accept Cores and Deltas"),
    "clear_traces": Spec("Clear the Traces"),
    "show_count": Spec("Ridge Count between &Two Selected", on=True),
    "export_image": Spec("Export the Adjusted &Image…"),
    "resolution": Spec("Set the &Resolution…"),
    "perspective": Spec("Correct the Perspecti&ve…"),
    "mirror": Spec("&Mirrored Left to Right", on=False),
    "load_into": Spec("&Join an Image or Minutiae…"),
    "export": Spec("&Export Minutiae…"),
    "assign": Spec("&Whose Finger…"),
    "box_fingers": Spec("&Box the Fingers of a Card…"),
    "describe": Spec("&Label, Exhibit and Files…", "Ctrl+I"),
    "remove": Spec("Remove from the &Case"),
    "compare": Spec("&Compare", "Ctrl+Return F5", "compare", "Weigh this mark against this print"),
    "compare_all": Spec(
        "Compare &All",
        "Shift+F5 Ctrl+Shift+Return",
        tip="Weigh this mark, or every mark, against the case’s prints. An unmarked one gets leads",
    ),
    "search": Spec(
        "Search a C&ollection…",
        "Ctrl+F",
        tip="Find this mark’s best candidates in a folder of prints",
    ),
    "cancel": Spec("Ca&ncel", "Esc"),
    "cross_check": Spec(
        "Cross-check by C&hib’s Method",
        tip="Compute the published model’s figure again, by Chib’s method",
    ),
    "details": Spec(
        "Result in &Detail…",
        tip="Every caution and note, the raw figures and the calibration",
        short="Details",
    ),
    "options": Spec(
        "&Settings…", "Ctrl+,", "settings", "Model, seed, tolerance, parameters and calibration"
    ),
    "validate": Spec("&Validate on Known Sources…"),
    "overview": Spec(
        "Case O&verview",
        "Ctrl+0",
        "overview",
        "Marks against subjects, and what is still to do",
        "Overview",
        on=False,
    ),
    "choose_print": Spec("C&hoose a Print…", "Ctrl+K"),
    "fit": Spec("&Fit Both Images", "F"),
    "fit_pairs": Spec("Zoom to the Pai&red Area", "Z"),
    "zoom_in": Spec("Zoom &In", "+ = Ctrl++"),
    "zoom_out": Spec("Zoom &Out", "- Ctrl+-"),
    "other_side": Spec("Go to the Other &Side", "Q"),
    "show_markup": Spec("&Mark-up", "O", on=True),
    "show_numbers": Spec(
        "&Numbers", "I", "numbers", "Number the minutiae, where there is room", on=False
    ),
    "show_links": Spec(
        "&Links", "J", "links", "Join the pairs: the more probable, the stronger", on=True
    ),
    "show_laid": Spec(
        "Mark’s Minutiae on the &Print",
        "Y",
        "laid",
        "Lay the mark’s minutiae on the print, in pink",
        "Overlay",
        on=True,
    ),
    "show_grid": Spec(
        "Warped &Grid", "G", "grid", "Show the stretch of the skin on a 2 mm grid", "Grid", on=True
    ),
    "show_ridges": Spec(
        "Agreement of the Ri&dges",
        "Shift+G",
        "ridges",
        "Map where the ridges agree and disagree",
        "Ridges",
        on=False,
    ),
    "flicker": Spec(
        "Flic&ker", "K", "flicker", "Alternate the print with the aligned mark", on=False
    ),
    "link_views": Spec(
        "Link Pan and &Zoom",
        "L",
        "link",
        "Turn the mark as the print lies, and pan and zoom both together",
        "Link views",
        on=False,
    ),
    "show_chains": Spec("&Chains", "T", "traces", "Show the trace plots of the chains", on=True),
    "appearance:system": Spec("As the &System"),
    "appearance:light": Spec("&Light"),
    "appearance:dark": Spec("&Dark"),
    "manual": Spec("&Manual", "F1"),
    "shortcuts": Spec("&Keyboard Shortcuts", "Ctrl+/"),
    "about": Spec("&About fpstation"),
}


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
