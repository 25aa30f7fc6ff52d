"""The commands that help to read an image: its reconstruction, notches, traces and export."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from fpstation.case import Case, Edit, Item, edits
from fpstation.core import Landmark
from fpstation.core.files import write_atomically
from fpstation.core.output_guard import check_output
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.dialogs.notches import ask_notches
from fpstation.gui.controls.dialogs.perspective import ask_perspective
from fpstation.gui.controls.stage.ridge_aids import EnhancedView, RidgeCounter, unmarked_landmarks
from fpstation.gui.controls.stage.stage import Stage
from fpstation.gui.messages import ask, ask_output
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.reconstructions import Aid, can_reconstruct
from fpstation.gui.state.window_state import WindowState

_HINTS = {
    Aid.ENHANCED: "Press 5 for the original, or drag the orange knob. Minutiae that you place or "
    "propose on the reconstruction are recorded as such.",
    Aid.FLOW: "The flow is drawn only where the ridges are readable.",
    Aid.READABLE: "The tints show how far the image bears out the reconstructed ridges.",
}


class ImageCommands(QObject):
    def __init__(self, state: WindowState, commands: Commands, stage: Stage) -> None:
        super().__init__(stage)
        self._state, self._session, self._commands = state, state.session, commands
        self._stage = stage
        self._unexplained: Aid | None = None
        for role, pane in stage.panes.items():
            EnhancedView(state, pane.canvas, role)
            RidgeCounter(state, commands, pane)
        for aid in Aid:
            commands.on(aid, partial(self._switch, aid))
        self._on_item("accept_landmarks", self._accept_landmarks)
        self._on_item("notches", lambda item: ask_notches(stage.panes[item.role], state, item))
        self._on_item("perspective", partial(ask_perspective, stage, state))
        self._on_item("clear_traces", self._clear_traces)
        self._on_item("export_image", self._export)
        for signal in (state.reconstructions.changed, state.session.selected):
            signal.connect(self._refresh)
        self._refresh()

    def _on_item(self, name: str, action: Callable[[Item], None]) -> None:
        def act() -> None:
            if (item := self._session.at_hand) is not None:
                action(item)

        self._commands.on(name, act)

    def _refresh(self) -> None:
        item, enable = self._session.at_hand, self._commands.enable
        enable(can_reconstruct(item), *Aid)
        enable(item and item.picture, "notches", "perspective", "export_image")
        enable(item and item.ridge_traces, "clear_traces")
        enable(self._landmarks(), "accept_landmarks")
        for aid in Aid:
            self._commands[aid].setChecked(
                aid in self._state.reconstructions.aids[self._session.active]
            )
        if self._unexplained and self._state.reconstructions.shown(
            self._session.active, self._unexplained
        ):
            self._state.say(self._hint(self._unexplained))
            self._unexplained = None

    def _switch(self, aid: Aid) -> None:
        on = self._commands[aid].isChecked()
        self._unexplained = aid if on else None
        self._state.say("")
        self._state.reconstructions.switch(self._session.active, aid, on)

    def _hint(self, aid: Aid) -> str:
        if aid is Aid.LANDMARKS and self._landmarks():
            return "Proposed cores and deltas are violet. Accept them in the Mark-up menu."
        return _HINTS.get(aid, "No unmarked core or delta was found.")

    def _landmarks(self) -> tuple[Landmark, ...]:
        item = self._session.at_hand
        made = self._state.reconstructions.shown(self._session.active, Aid.LANDMARKS)
        return unmarked_landmarks(made, item) if made and item else ()

    def _accept_landmarks(self, item: Item) -> None:
        def accepted(case: Case) -> Edit:
            edit = edits.add_features(case, item.id, self._landmarks())
            return replace(edit, text=f"{edit.text}, as proposed on the reconstruction")

        self._session.edit(accepted)
        self._state.say("")

    def _clear_traces(self, item: Item) -> None:
        self._session.edit(edits.delete_ridge_traces, item.id, item.ridge_traces)

    def _export(self, item: Item) -> None:
        with IMPORTING:
            from fpstation.imaging import export

        case = self._session.case
        title, stem = "Export the Adjusted Image", f"{item.label} adjusted"
        path = ask_output(self._stage, self._state, title, "Images", stem, *export.SUFFIXES)
        if path is None:
            return
        beside = path.with_name(f"{path.name}.history.txt")
        if beside.exists() and not ask(
            self._stage, f"Replace {beside.name}?", "Replace", cautious=True
        ):
            return
        impression = case.impression(item.id)

        def write(_: object) -> None:
            check_output(beside, (), frozenset(case.contents))
            history = export.history(impression, item.adjustments, _record(case, item))
            write_atomically(
                path, export.adjusted_file(impression, item.adjustments, path.suffix, history)
            )
            write_atomically(beside, history.encode(errors="backslashreplace"))

        self._state.jobs.start(
            write, lambda _: self._state.say(f"Wrote {path.name} and {beside.name}.")
        )


def _record(case: Case, item: Item) -> list[str]:
    """The item's files, and each entry of the audit trail that changed its adjustments."""
    sources = item.sources or (case.item(item.cut_from).sources if item.cut_from else ())
    lines = [f"From {source.name}, SHA-256 {source.sha256}" for source in sources]
    if item.perspective:
        lines.append(f"Corrected for perspective {item.perspective.describe()}")
    if item.picture and item.picture.box:
        lines.append("Cut out from {}, {} to {}, {}".format(*item.picture.box))
    changed = ["items", item.id, "adjustments"]
    entries = [e for e in case.trail if any(list(change[0]) == changed for change in e.changes)]
    if entries:
        lines += ["", "From the case’s audit trail:"]
    return lines + [f"{e.number}. {e.time}, {e.account}: {e.text}" for e in entries]
