"""Searches a collection of prints for the mark that is shown, and lists the best candidates."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QListWidgetItem, QProgressBar, QPushButton, QWidget
from shiboken6 import isValid

from fpstation.case import Edit, Item, edits
from fpstation.core import FpstationError, Impression, Progress
from fpstation.core.wording import counted, signed
from fpstation.gui.controls.panels.figures import ratio
from fpstation.gui.importing.thumbnail import icon, thumbnail
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import (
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
from fpstation.gui.widgets.messages import dialog_buttons, files_to_open, folder_to_open, sentence

if TYPE_CHECKING:
    from fpstation.batch.search import Candidate, SearchResult

_SIDE, _COLUMNS, _TOP, _STEPS = 150, 5, 10, 200
_MOST_PROBLEMS = 200
_ADVICE = (
    "Choose a folder of prints, or a file that holds several. The case records the search, and "
    "every print in it counts as tried."
)


class SearchOutcome(NamedTuple):
    result: "SearchResult"
    pictures: list[QImage]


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
        self.status, self.bar = label(_ADVICE, "muted", wrap=True), QProgressBar(textVisible=False)
        self.gallery = gallery(_SIDE, lines=3)
        self.gallery.setAccessibleName("Candidates")
        self.gallery.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.problems = paragraph(kind="warning")
        self._problem_area = scrolling(self.problems)
        self._problem_area.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 12)
        top = row(
            label("Collection", "heading"), self.collection, self.again, self.folder, self.file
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
        wanted = QSize(_COLUMNS * grid.width() + 50, 2 * grid.height() + 170)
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
        work = partial(self._work, state.session.case.impression(self._mark.id), collection)
        done = partial(self._show, collection)
        self._job = state.jobs.start(work, done, failed=self._fail, progress=self._advance)
        self._advance(Progress("Reading the collection", 0.0))
        self._refresh()

    def _work(self, mark: Impression, collection: Path, job: Job) -> SearchOutcome:
        self._state.warm_up.wait(job)
        with IMPORTING:
            from fpstation.batch.search import search

        seed = self._state.comparisons.options.seed
        result = search(
            mark, collection, top=_TOP, seed=seed, progress=job.report, cancelled=job.cancelled
        )
        return SearchOutcome(result, [_picture(each, job) for each in result.candidates])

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

    def _show(self, collection: Path, outcome: SearchOutcome) -> None:
        result = outcome.result
        hits = [(each.name, each.log10_lr) for each in result.candidates]
        edit = self._state.session.edit(
            edits.record_search, self._mark.id, str(collection), result.searched, hits
        )
        self._search, self._added = edit.created[0] if edit else 0, set()
        self._candidates = result.candidates
        for place, picture in enumerate(outcome.pictures):
            candidate = result.candidates[place]
            item = QListWidgetItem(icon(picture), _caption(place, candidate), self.gallery)
            item.setSizeHint(self.gallery.gridSize() - QSize(4, 4))
            item.setToolTip(tip(str(candidate.print)))
        left_out = f", and {counted(len(result.skipped), 'file')} skipped" if result.skipped else ""
        self._stop(
            f"{counted(result.searched, 'print')} searched{left_out}. Click a candidate to "
            "add it to the case. The more prints are searched, the better the best "
            "stranger scores."
        )
        self._show_problems((*result.warnings, *result.skipped))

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
            lambda case: edits.add_found_print(case, search, place, *candidate.load()),
            added,
        )

    def _show_problems(self, problems: Sequence[str]) -> None:
        self.problems.setText(bullets(problems[:_MOST_PROBLEMS]))
        self._problem_area.setVisible(bool(problems))

    def _refresh(self) -> None:
        running = self._job is not None
        for part in (self.bar, self.cancel):
            part.setVisible(running)
        for part in (self.folder, self.file, self.again):
            part.setEnabled(not running)
        self.again.setVisible(bool(self.collection.text()))


def _picture(candidate: "Candidate", job: Job) -> QImage:
    """A file that has gone since the search gets a blank picture, and its error when clicked."""
    job.check()
    with suppress(FpstationError):
        return thumbnail(candidate.load().impression, _SIDE)
    return thumbnail(Impression(), _SIDE)


def _caption(place: int, candidate: "Candidate") -> str:
    figure = ratio(candidate.calibrated) if candidate.calibrated else "not calibrated"
    return f"{place + 1}. {candidate.name}\n{figure}\nraw {signed(candidate.log10_lr, 1)}"
