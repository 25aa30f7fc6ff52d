"""The reconstructions of the shown images. They are made when wanted, and never stored."""

from dataclasses import replace
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Qt, Signal

from fpstation.case import Item, Role
from fpstation.core import Impression, Landmark
from fpstation.gui.state.jobs import Activity, Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.session import Session
from fpstation.imaging.task import Task

if TYPE_CHECKING:
    from fpstation.imaging.reconstruction import Reconstruction

_WORDS = "Reconstructing the ridges"


class Aid(StrEnum):
    """What can be shown of a reconstruction. Each value is the name of its command."""

    ENHANCED = "show_enhanced"
    FLOW = "show_flow"
    READABLE = "show_readable"
    LANDMARKS = "show_landmarks"


class Reconstructed(NamedTuple):
    """`basis` is all that it depends on."""

    basis: object
    reconstruction: "Reconstruction"
    landmarks: tuple[Landmark, ...]


def can_reconstruct(item: Item | None) -> bool:
    return bool(item and item.picture and item.ppi and not item.sheet)


class Reconstructions(QObject):
    """Each side has its own aids, which go off when it shows another item."""

    changed = Signal()

    def __init__(self, session: Session, activity: Activity) -> None:
        super().__init__(session)
        self._session, self._activity = session, activity
        self.aids: dict[Role, set[Aid]] = {role: set() for role in Role}
        self._serials: dict[Role, int] = {}
        self._made: dict[Role, Reconstructed] = {}
        session.replaced.connect(self._serials.clear)
        session.changed.connect(self._follow)
        # Queued, so that work which is just taking the activity over is not displaced.
        activity.changed.connect(self._make_next, Qt.ConnectionType.QueuedConnection)

    def of(self, role: Role) -> Reconstructed | None:
        """That side's reconstruction, if it is of the image as it is now seen."""
        made, item = self._made.get(role), self._session.seen(role)
        return made if made and item and made.basis == _basis(item) else None

    def shown(self, role: Role, aid: Aid) -> Reconstructed | None:
        return self.of(role) if aid in self.aids[role] else None

    def switch(self, role: Role, aid: Aid, on: bool) -> None:
        (self.aids[role].add if on else self.aids[role].discard)(aid)
        self._follow()

    def _follow(self) -> None:
        for role in Role:
            item = self._session.item(role)
            serial = item.serial if item and can_reconstruct(item) else 0
            if not serial or serial != self._serials.get(role):
                self._serials[role] = serial
                self.aids[role].clear()
                self._made.pop(role, None)
        self._make_next()
        self.changed.emit()

    def _make_next(self) -> None:
        """It waits for other work, such as a comparison, to end."""
        for role in Role:
            item, made = self._session.item(role), self._made.get(role)
            wanted = item and self.aids[role] and not (made and made.basis == _basis(item))
            if item and wanted and not self._activity.running:
                self._activity.start(
                    _WORDS,
                    partial(_reconstructed, self._session.case.impression(item.id), item),
                    partial(self._enter, role),
                    progress=partial(self._activity.advance, _WORDS),
                    abandoned=partial(self._give_up, role),
                )

    def _enter(self, role: Role, made: Reconstructed) -> None:
        self._made[role] = made
        if not made.reconstruction.outline.any():
            self._give_up(role)
            self._made.pop(role)
            self._activity.said.emit("No ridges were found. Outline the mark as the region.")
        self.changed.emit()

    def _give_up(self, role: Role) -> None:
        self.aids[role].clear()
        self.changed.emit()


def _basis(item: Item) -> object:
    tones = replace(item.adjustments, rotation=0.0)
    return item.picture, item.ppi, item.region, tones, item.analysis.tonal_reversal


def _reconstructed(impression: Impression, item: Item, job: Job) -> Reconstructed:
    with IMPORTING:
        from fpstation.imaging.landmarks import proposed_landmarks
        from fpstation.imaging.reconstruction import reconstruct
        from fpstation.imaging.standard_picture import StandardPicture

    made = reconstruct(
        StandardPicture(impression, item.adjustments), Task(job.report, job.cancelled)
    )
    return Reconstructed(_basis(item), made, proposed_landmarks(made))
