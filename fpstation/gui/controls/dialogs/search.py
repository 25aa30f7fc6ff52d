"""Searches a collection of prints for the mark that is shown, and lists the best candidates.

An unmarked mark gets leads: names alone, with no figure and no picture of the print.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QDialog,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QPushButton,
    QWidget,
)
from shiboken6 import isValid

from fpstation.case import Edit, Item, edits
from fpstation.comparison.warm_up import warm_up
from fpstation.core import Confidence, FpstationError, Impression, Progress
from fpstation.core.wording import counted, figure_in_words, signed
from fpstation.formats import LoadedInput
from fpstation.gui.importing.thumbnail import icon, thumbnail
from fpstation.gui.messages import dialog_buttons, files_to_open, folder_to_open, sentence
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.late_imports import IMPORTING, preload
from fpstation.gui.state.photographs import is_unmarked, least_lead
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
_LIST_SIZE = QSize(760, 600)
_RESOLUTIONS = {None: "resolution as stated", 500.0: "all at 500 ppi", 1000.0: "all at 1000 ppi"}
_MOST_PROBLEMS = 200
_ADVICE = (
    "Choose a folder of prints, or a file that holds several. The case records the search, and "
    "every print in it counts as tried."
)
_FOR_LEADS = (
    "This mark has no minutiae, so its photograph is searched for leads. A lead is not evidence, "
    "and its print stays hidden until you have analysed the mark. "
)

#: A print's file, and its number there.
Key = tuple[Path, int]


class Findings(NamedTuple):
    """The best candidates come first, then any other that would match a misread mark."""

    result: "SearchResult"
    candidates: list["Candidate"]
    pictures: list[QImage | None]

    @property
    def led(self) -> int:
        """How many of the first candidates stand out as leads."""
        figures = [each.log10_lr for each in self.candidates]
        return sum(each >= least_lead(figures) for each in figures) if self.result.leads else 0

    @property
    def captions(self) -> list[str]:
        if not self.result.leads:
            return [caption(place, each) for place, each in enumerate(self.candidates)]
        return [
            f"{place}. {each.name}\n{'Lead' if place <= self.led else 'May well be chance'}"
            for place, each in enumerate(self.candidates, 1)
        ]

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
    """The job is told of each `Progress`, and of the `Findings` so far."""
    state.warm_up.wait(job)
    with IMPORTING:
        from fpstation.batch.search import search
    if not mark.minutiae:
        preload("fpstation.comparison.leads")
        warm_up({"leads"}, job.check)
    pictures: dict[Key, QImage] = {}

    def findings(result: "SearchResult") -> Findings:
        listed = {_key(each): each for each in (*result.candidates, *result.other_readings)}
        for key in () if result.leads else listed.keys() - pictures.keys():
            pictures[key] = _picture(listed[key], job)
        return Findings(result, list(listed.values()), list(map(pictures.get, listed)))

    result = search(
        mark,
        collection,
        top=_TOP,
        ppi=ppi,
        other_readings=bool(mark.minutiae),
        processes=True,
        progress=job.report,
        found=lambda so_far: job.report(findings(so_far)),
        cancelled=job.cancelled,
        **state.comparisons.options.for_minutiae().keywords(),
    )
    return findings(result)


def _key(candidate: "Candidate") -> Key:
    return candidate.print, candidate.impression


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
    figure = figure_in_words(candidate.calibrated) if candidate.calibrated else "not calibrated"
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
        self._leads = is_unmarked(mark)
        self._advice = _FOR_LEADS * self._leads + _ADVICE
        self._found: Findings | None = None
        #: The id of the search in the case, once it has ended.
        self._search = 0
        #: The candidates that were clicked, each with what is said of it.
        self._picked: dict[Key, str] = {}
        self.folder, self.file, self.again, self.cancel = (
            QPushButton(words, autoDefault=False)
            for words in ("Folder…", "File…", "Search", "Cancel")
        )
        self.collection = Line(state.preferences.collection)
        self.ppi = Choice(_RESOLUTIONS)
        self.ppi.setAccessibleName("The prints’ resolution")
        self.status, self.bar = (
            label(self._advice, "muted", wrap=True),
            QProgressBar(textVisible=False),
        )
        self.gallery = QListWidget() if self._leads else gallery(SIDE, lines=3)
        self.gallery.setSpacing(3 * self._leads)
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
        self.cancel.clicked.connect(self._cancel)
        self.finished.connect(lambda: self._stop(""))
        self.gallery.itemClicked.connect(self._pick)
        self.gallery.itemActivated.connect(self._pick)
        grid = self.gallery.gridSize()
        wanted = QSize(_COLUMNS * grid.width() + 50, 2 * grid.height() + 190)
        self.resize((_LIST_SIZE if self._leads else wanted).boundedTo(parent.window().size()))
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
        self._found, self._search, self._picked = None, 0, {}
        self._show_problems(())
        state.warm_up.start()
        mark = state.session.case.impression(self._mark.id)
        work = partial(run_search, state, mark, collection, self.ppi.value)
        self._job = state.jobs.start(work, self._finish, failed=self._fail, progress=self._advance)
        self._advance(Progress("Reading the collection", 0.0))
        self._refresh()

    def _advance(self, news: Progress | Findings) -> None:
        if isinstance(news, Findings):
            self._show(news)
            return
        self.status.setText(f"{news.stage}…" + " These are the best so far." * bool(self._found))
        self.bar.setRange(0, _STEPS if news.fraction else 0)
        self.bar.setValue(round(_STEPS * news.fraction))

    def _show(self, found: Findings) -> None:
        self._found = found
        while self.gallery.count() < len(found.candidates):
            item = QListWidgetItem(self.gallery)
            if not self._leads:
                item.setSizeHint(self.gallery.gridSize() - QSize(4, 4))
        rows = zip(found.candidates, found.captions, found.pictures, strict=True)
        for place, (candidate, words, picture) in enumerate(rows):
            if said := self._picked.get(_key(candidate)):
                words = words.rpartition("\n")[0] + f"\n{said}"
            item = self.gallery.item(place)
            item.setText(words)
            item.setToolTip(tip(str(candidate.print)))
            font = item.font()
            font.setBold(place < found.led)
            item.setFont(font)
            if picture is not None:
                item.setIcon(icon(picture))

    def _cancel(self) -> None:
        told = "The case records the search as far as it got."
        self._stop(f"Cancelled. {told if self._found else 'Nothing was recorded.'}")

    def _fail(self, error: Exception) -> None:
        self._stop(self._advice)
        if isinstance(error, FpstationError):
            self._show_problems([sentence(error)])
        else:
            self._state.jobs.failed.emit(error)

    def _finish(self, found: Findings) -> None:
        self._show(found)
        result = found.result
        left_out = f", and {counted(len(result.skipped), 'file')} skipped" if result.skipped else ""
        self._stop(
            f"{counted(result.searched, 'print')} searched{left_out}. Click a candidate to add it "
            f"to the case{', hidden' * self._leads}. The more prints are searched, the better the "
            "best stranger scores."
        )
        self._show_problems((*found.misread, *result.warnings, *result.skipped))

    def _stop(self, words: str) -> None:
        """However a search ends, it is recorded if the examiner has seen any candidate."""
        job, self._job = self._job, None
        if job is not None:
            job.cancel()
        if job is not None and self._found is not None:
            edit = self._state.session.edit(
                edits.record_search,
                self._mark.id,
                self.collection.text(),
                self._found.result.searched,
                [(each.name, each.log10_lr) for each in self._found.candidates],
                led=self._found.led if self._leads else None,
            )
            self._search = edit.created[0] if edit else 0
            for place, candidate in enumerate(self._found.candidates):
                if _key(candidate) in self._picked:
                    self._add(place, candidate)
        self.status.setText(words)
        self._refresh()

    def _pick(self, item: QListWidgetItem) -> None:
        assert self._found is not None
        place = self.gallery.row(item)
        candidate = self._found.candidates[place]
        if _key(candidate) not in self._picked:
            self._picked[_key(candidate)] = "Will be added"
            self._show(self._found)
            if self._job is None:
                self._add(place, candidate)

    def _add(self, place: int, candidate: "Candidate") -> None:
        search = self._search

        def added(_: Edit) -> None:
            if isValid(self) and search == self._search and self._found:
                self._picked[_key(candidate)] = "✓ Added to the case"
                self._show(self._found)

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
