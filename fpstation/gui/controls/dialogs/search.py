"""Searches a collection of prints for the mark that is shown, and lists the best candidates."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QListWidgetItem, QProgressBar, QPushButton, QWidget
from shiboken6 import isValid

from fpstation.case import Edit, Item, edits
from fpstation.core import Confidence, FpstationError, Impression, Progress
from fpstation.core.wording import counted, ratio, signed
from fpstation.formats import LoadedInput
from fpstation.gui.importing.thumbnail import icon, thumbnail
from fpstation.gui.messages import dialog_buttons, files_to_open, folder_to_open, sentence
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import (
    Choice,
    Line,
    bullets,
    column,
    gallery,
    label,
    paragraph,
    row,
    scrolling,
    tip,
)

if TYPE_CHECKING:
    from fpstation.batch.search import Candidate, SearchResult

SIDE, _TOP = 150, 10
_COLUMNS, _STEPS = 5, 200
_RESOLUTIONS = {None: "resolution as stated", 500.0: "all at 500 ppi", 1000.0: "all at 1000 ppi"}
_MOST_PROBLEMS = 200
_ADVICE = (
    "Choose a folder of prints, or a file that holds several. The case records the search, and "
    "every print in it counts as tried."
)


class Findings(NamedTuple):
    """The best candidates come first, then any other that would match a misread mark."""

    result: "SearchResult"
    candidates: list["Candidate"]
    pictures: list[QImage]

    @property
    def misread(self) -> list[str]:
        return [
            f"If the mark is read {each.other_reading.words}, it matches {each.name}. Add that "
            "print and compare, to apply the reading."
            for each in self.candidates
            if each.other_reading
        ]


def run_search(
    state: WindowState, mark: Impression, collection: Path, ppi: float | None, job: Job
) -> Findings:
    state.warm_up.wait(job)
    with IMPORTING:
        from fpstation.batch.search import search

    result = search(
        mark,
        collection,
        top=_TOP,
        ppi=ppi,
        other_readings=True,
        processes=True,
        progress=job.report,
        cancelled=job.cancelled,
        **state.comparisons.options.for_minutiae().keywords(),
    )
    both = (*result.candidates, *result.other_readings)
    candidates = list({(each.print, each.impression): each for each in both}.values())
    return Findings(result, candidates, [_picture(each, job) for each in candidates])


def loaded(candidate: "Candidate") -> LoadedInput:
    """The print as the case is to hold it. Nobody has checked minutiae that the search proposed."""
    impression, files = candidate.load()
    if candidate.proposed:
        doubted = (
            replace(m, unchecked=True, confidence=Confidence.YELLOW) for m in impression.minutiae
        )
        impression = replace(impression, minutiae=tuple(doubted))
    return LoadedInput(impression, files)


def caption(place: int, candidate: "Candidate") -> str:
    figure = ratio(candidate.calibrated) if candidate.calibrated else "not calibrated"
    if candidate.other_reading:
        figure = "⚠ matches if read otherwise"
    elif candidate.notices:
        figure = "⚠ fits another finger"
    return f"{place + 1}. {candidate.name}\n{figure}\nraw {signed(candidate.log10_lr, 1)}"


def _picture(candidate: "Candidate", job: Job) -> QImage:
    """A file that has gone since the search gets a blank picture, and its error when clicked."""
    job.check()
    with suppress(FpstationError):
        return thumbnail(candidate.load().impression, SIDE)
    return thumbnail(Impression(), SIDE)


class SearchDialog(QDialog):
    def __init__(self, parent: QWidget, state: WindowState, mark: Item) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Search a collection for {mark.label}")
        self._state, self._mark = state, mark
        self._job: Job | None = None
        self._candidates: Sequence[Candidate] = ()
        #: The id of the search in the case, and the places of the candidates that were added.
        self._search, self._added = 0, set[int]()
        self.folder, self.file, self.again, self.cancel = (
            QPushButton(words, autoDefault=False)
            for words in ("Folder…", "File…", "Search", "Cancel")
        )
        self.collection = Line(state.preferences.collection)
        self.ppi = Choice(_RESOLUTIONS)
        self.ppi.setAccessibleName("The prints’ resolution")
        self.status, self.bar = label(_ADVICE, "muted", wrap=True), QProgressBar(textVisible=False)
        self.gallery = gallery(SIDE, lines=3)
        self.gallery.setAccessibleName("Candidates")
        self.gallery.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.problems = paragraph(kind="warning")
        self._problem_area = scrolling(self.problems)
        self._problem_area.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 12)
        top = row(
            label("Collection", "heading"),
            self.collection,
            self.ppi,
            self.again,
            self.folder,
            self.file,
        )
        top.setStretch(1, 1)
        parts = top, self.status, row(self.bar, self.cancel), self.gallery, self._problem_area
        self.setLayout(layout := column(*parts, dialog_buttons(self), margins=(12, 12), spacing=8))
        layout.setStretch(3, 1)
        self.folder.clicked.connect(self._choose_folder)
        self.file.clicked.connect(self._choose_file)
        self.again.clicked.connect(lambda: self._start(Path(self.collection.text())))
        self.cancel.clicked.connect(lambda: self._stop("Cancelled. Nothing was recorded."))
        self.finished.connect(lambda: self._stop(""))
        self.gallery.itemClicked.connect(self._add)
        self.gallery.itemActivated.connect(self._add)
        grid = self.gallery.gridSize()
        wanted = QSize(_COLUMNS * grid.width() + 50, 2 * grid.height() + 190)
        self.resize(wanted.boundedTo(parent.window().size()))
        self._show_problems(())
        self._refresh()

    def _choose_folder(self) -> None:
        if folder := folder_to_open(self, self._state.preferences, "A folder of prints"):
            self._start(folder)

    def _choose_file(self) -> None:
        for path in files_to_open(
            self, self._state.preferences, "A file of prints", "All files (*)"
        ):
            self._start(path)

    def _start(self, collection: Path) -> None:
        state = self._state
        state.preferences.collection = str(collection)
        self.collection.setText(str(collection))
        self.gallery.clear()
        self._show_problems(())
        state.warm_up.start()
        mark = state.session.case.impression(self._mark.id)
        work = partial(run_search, state, mark, collection, self.ppi.value)
        done = partial(self._show, collection)
        self._job = state.jobs.start(work, done, failed=self._fail, progress=self._advance)
        self._advance(Progress("Reading the collection", 0.0))
        self._refresh()

    def _advance(self, step: Progress) -> None:
        self.status.setText(f"{step.stage}…")
        self.bar.setRange(0, _STEPS if step.fraction else 0)
        self.bar.setValue(round(_STEPS * step.fraction))

    def _stop(self, words: str) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job = None
        self.status.setText(words)
        self._refresh()

    def _fail(self, error: Exception) -> None:
        self._stop(_ADVICE)
        if isinstance(error, FpstationError):
            self._show_problems([sentence(error)])
        else:
            self._state.jobs.failed.emit(error)

    def _show(self, collection: Path, found: Findings) -> None:
        result = found.result
        hits = [(each.name, each.log10_lr) for each in found.candidates]
        edit = self._state.session.edit(
            edits.record_search, self._mark.id, str(collection), result.searched, hits
        )
        self._search, self._added = edit.created[0] if edit else 0, set()
        self._candidates = found.candidates
        for place, picture in enumerate(found.pictures):
            candidate = found.candidates[place]
            item = QListWidgetItem(icon(picture), caption(place, candidate), self.gallery)
            item.setSizeHint(self.gallery.gridSize() - QSize(4, 4))
            item.setToolTip(tip(str(candidate.print)))
        left_out = f", and {counted(len(result.skipped), 'file')} skipped" if result.skipped else ""
        self._stop(
            f"{counted(result.searched, 'print')} searched{left_out}. Click a candidate to "
            "add it to the case. The more prints are searched, the better the best "
            "stranger scores."
        )
        self._show_problems((*found.misread, *result.warnings, *result.skipped))

    def _add(self, item: QListWidgetItem) -> None:
        place, search = self.gallery.row(item), self._search
        if place in self._added:
            return
        self._added.add(place)
        candidate, words = self._candidates[place], item.text()

        def added(_: Edit) -> None:
            if isValid(self) and search == self._search and place < self.gallery.count():
                self.gallery.item(place).setText(
                    words.rpartition("\n")[0] + "\n✓ Added to the case"
                )

        self._state.session.edit_slowly(
            "Storing the print in the case…",
            lambda case: edits.add_found_print(case, search, place, *loaded(candidate)),
            added,
        )

    def _show_problems(self, problems: Sequence[str]) -> None:
        self.problems.setText(bullets(problems[:_MOST_PROBLEMS]))
        self._problem_area.setVisible(bool(problems))

    def _refresh(self) -> None:
        running = self._job is not None
        for part in (self.bar, self.cancel):
            part.setVisible(running)
        for control in (self.folder, self.file, self.again, self.ppi):
            control.setEnabled(not running)
        self.again.setVisible(bool(self.collection.text()))
