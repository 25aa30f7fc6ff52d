"""The commands on a whole mark or print: adding, adjusting, scaling, exporting and removing."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from fpstation.case import Item, Role, edits
from fpstation.core.files import IMAGE_SUFFIXES
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.dialogs.adjustments import AdjustmentsPopup
from fpstation.gui.controls.dialogs.records import describe_item
from fpstation.gui.controls.dialogs.resolution import ask_resolution
from fpstation.gui.controls.stage.stage import Stage
from fpstation.gui.messages import ask, files_to_open
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.window_state import WindowState


def is_image(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def grouped(paths: Sequence[Path]) -> list[list[Path]]:
    """An image goes with the minutiae of the same name, or with the only other file."""
    images = [path for path in paths if is_image(path)]
    rest = [path for path in paths if not is_image(path)]
    if len(images) == len(rest) == 1:
        return [[*images, *rest]]
    groups = []
    for image in images:
        partners = [path for path in rest if path.stem == image.stem][:1]
        rest = [path for path in rest if path not in partners]
        groups.append([image, *partners])
    return sorted(groups + [[path] for path in rest])


class ItemCommands(QObject):
    def __init__(self, state: WindowState, commands: Commands, stage: Stage) -> None:
        super().__init__(stage)
        self._state, self._session, self._commands = state, state.session, commands
        self._stage = stage
        session = state.session
        self._on_item: dict[str, Callable[[Item], object]] = {
            "adjust": self._adjust,
            "resolution": self._set_resolution,
            "mirror": lambda item: session.edit(edits.set_mirrored, item.id, not item.mirrored),
            "load_into": lambda item: self._import(item.role, [self.browse("Join")], item),
            "export": self._export,
            "describe": partial(describe_item, stage, session),
            "remove": self._remove,
        }
        for name in self._on_item:
            commands.on(name, partial(self._run, name))
        session.changed.connect(self._refresh)
        session.selected.connect(self._refresh)
        self._refresh()

    def _run(self, name: str) -> None:
        self._session.settling.emit()
        if item := self._session.at_hand:
            self._on_item[name](item)

    def _refresh(self) -> None:
        item = self._session.at_hand
        self._commands.enable(item, *self._on_item)
        self._commands["mirror"].setChecked(item is not None and item.mirrored)

    def browse(self, title: str) -> list[Path]:
        with IMPORTING:
            from fpstation.gui.importing.steps import FILE_FILTER

        return files_to_open(self._stage, self._state.preferences, title, FILE_FILTER, several=True)

    def add(
        self, role: Role, paths: Sequence[Path], then: Callable[[], object] | None = None
    ) -> None:
        """Each impression becomes an item, unless it is the missing half of the one shown."""
        self._session.settling.emit()
        shown, joined = self._session.item(role), None
        if shown is not None and then is None and len(paths) == 1 and _completes(paths[0], shown):
            join, add = "Join", f"Add as Another {role.capitalize()}"
            namesake = any(Path(source.name).stem == paths[0].stem for source in shown.sources)
            question = f"Is {paths[0].name} another {role}, or does it belong to the {shown.name}?"
            answer = ask(self._stage, question, *((join, add) if namesake else (add, join)))
            if answer is None:
                return
            joined = shown if answer == join else None
        self._import(role, grouped(paths), joined, then)

    def _import(
        self,
        role: Role,
        groups: list[list[Path]],
        into: Item | None = None,
        then: Callable[[], object] | None = None,
    ) -> None:
        with IMPORTING:
            from fpstation.gui.importing.steps import ask_import

        session = self._session
        if not groups or not groups[0]:
            return
        current = session.case.impression(into.id) if into else None
        loaded = ask_import(self._stage, self._state.jobs, groups[0], current)
        if loaded is None:
            if len(groups) > 1 and ask(self._stage, "Go on with the other files?", "Go On"):
                self._import(role, groups[1:])
            return
        if into is None:
            make = partial(
                edits.add_item, role=role, impression=loaded.impression, files=loaded.files
            )
        else:
            make = partial(
                edits.load_into, item=into.id, impression=loaded.impression, files=loaded.files
            )

        def go_on(_: object) -> None:
            session.show_overview(False)
            self._stage.focus(role)
            if role is Role.MARK and into is None and (added := session.item(role)):
                self._state.photographs.outline(added, asked=False)
            if then is not None:
                then()
            self._import(role, groups[1:], then=then)

        session.edit_slowly(f"Storing the {role} in the case…", make, go_on)

    def _adjust(self, item: Item) -> None:
        AdjustmentsPopup(self._stage.panes[item.role], self._state, item).show()

    def _set_resolution(self, item: Item) -> None:
        if command := ask_resolution(self._stage, self._session, item):
            self._commands[command].trigger()

    def _export(self, item: Item) -> None:
        with IMPORTING:
            from fpstation.gui.importing.export import ask_export

        ask_export(self._stage, self._state, self._session.case.impression(item.id))

    def _remove(self, item: Item) -> None:
        if self._session.edit(edits.remove_item, item.id):
            self._state.say(f"Removed the {item.name}. Undo brings it back.")


def _completes(path: Path, item: Item) -> bool:
    if item.sheet or item.cut_from:
        return False
    return item.picture is None if is_image(path) else not item.minutiae
