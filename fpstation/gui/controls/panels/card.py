"""The card: the weight of evidence at a glance, or until there is one, the next thing to do."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from fpstation.calibration.old_rule import shown_source
from fpstation.case import Case, Caution, Item, Role, Run, cautions, edits
from fpstation.case.compared import standing_result
from fpstation.core.analysis import MarkValue
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.wording import minutiae, ratio, raw_figure
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.state.jobs import LatestJob
from fpstation.gui.state.late_imports import preload
from fpstation.gui.state.shown_result import ShownResult
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, Line, button, column, holding, label, row, say, tip

_MEANING = (
    "The probability of the findings if mark and print come from the same finger, divided by "
    "their probability if they come from different fingers. It is not the probability of either "
    "proposition. “At least” and “at most” mean that the calibration’s data can support no more."
)
_RAW = "Uncalibrated, with its Monte Carlo error. It is not for reporting."
_OWN_FINGER = "Dismiss this if the pairs lie on the print’s own finger."
_MOST_CAUTIONS = 3
#: In lines of text. That holds a long phrase with three cautions, so the tabs beneath stay still.
_HEIGHT = 16.5


class ResultCard(QFrame):
    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self._state, self._latest = state, LatestJob(state.jobs)
        #: The comparison and run whose cautions were last asked for, and the case's head then.
        self._asked: tuple[object, object] = None, None
        self._title, self.advice = label("", "heading"), label("", "muted", wrap=True)
        self.headline, self.phrase = label("", "strong", scale=1.7), label("", wrap=True)
        self.raw = Line(kind="muted")
        self.raw.setToolTip(tip(_RAW))
        self.cautions = CautionBox(state)
        self.details = button(commands["details"])
        self.details.setProperty("kind", "link")
        commands["details"].enabledChanged.connect(self.details.setVisible)
        title = row(self._title, SPARE, self.details)
        policy = self.details.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.details.setSizePolicy(policy)
        self._figure = holding(column(self.headline, self.phrase, self.raw, spacing=4))
        parts = title, self.advice, self._figure, self.cautions, SPARE
        self.setLayout(layout := column(*parts, spacing=4))
        layout.setContentsMargins(10, 5, 10, 9)
        self._height = round(_HEIGHT * self.fontMetrics().lineSpacing())
        state.comparisons.changed.connect(self._refresh)
        state.warm_up.changed.connect(self._refresh)
        state.photographs.outlined.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        shown = self._state.comparisons.shown
        self._title.setText("Calibrated likelihood ratio" if shown else "Weight of evidence")
        say(self.advice, "" if shown else _next_step(self._state))
        self._figure.setVisible(shown is not None)
        if shown is not None:
            self._show_figure(shown)
        self._ask_for_cautions(shown)
        self._make_room()

    def _show_figure(self, shown: ShownResult) -> None:
        case, run, meaning = self._state.session.case, shown.run, ""
        calibrated = (standing_result(case, run) if run else shown.result).calibrated
        if run is None:
            # No verbal phrase is given before the other readings of the mark have been tried.
            headline, phrase = "Comparing…", "The figure below is provisional."
        elif calibrated is None:
            headline = "None"
            phrase = "No calibration fits these parameters. The raw figure is not fit to report."
        else:
            headline, meaning = (
                ratio(calibrated),
                f"{_MEANING}\n\nCalibration: {shown_source(calibrated)}",
            )
            phrase = "" if case.doubt(run) else calibrated.phrase
            if phrase and (anchored := shown.result.anchored):
                phrase += f" {anchored.reason}"
        self.headline.setText(headline)
        self.headline.setToolTip(tip(meaning))
        say(self.phrase, phrase)
        quick = " · from Compare All" if run and run.brief else ""
        self.raw.setText(f"Raw log₁₀ Λ {raw_figure(shown.result)}{quick}")
        self._figure.setEnabled(not shown.out_of_date)

    def _ask_for_cautions(self, shown: ShownResult | None) -> None:
        """They look through the whole history of the case, so they are found in the background."""
        session = self._state.session
        both, run = session.both(), shown.run if shown else None
        about = both, run and run.number
        if (about, session.case.head) == self._asked:
            return
        if about != self._asked[0]:
            self.cautions.show_cautions((), None)
        self._asked = about, session.case.head

        def done(found: Sequence[Caution]) -> None:
            if about == self._asked[0]:
                self.cautions.show_cautions(found, run)
                self._make_room()

        if both is not None and (run or not shown):
            self._latest.start(partial(_amber_cautions, session.case, both, run), done)

    def _make_room(self) -> None:
        """More cautions, or the longer phrases of a laboratory's own scale, make the card grow."""
        needed = self.heightForWidth(self.width()) if self.isVisible() else 0
        self.setFixedHeight(max(self._height, needed))


def _amber_cautions(case: Case, both: tuple[int, int], run: Run | None) -> list[Caution]:
    if run is not None:
        preload("fpstation.calibration.calibration")
    return [each for each in cautions(case, *both) if each.amber]


class CautionBox(QFrame):
    """The weightiest cautions, a line each. One that withholds the phrase comes with its offer."""

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.setProperty("kind", "warning")
        self.setAccessibleName("Cautions")
        self._session = state.session
        self.lines = [Line(kind="caution", scale=0.92) for _ in range(_MOST_CAUTIONS)]
        self.more = label("", "caution", scale=0.92)
        self.more.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.offer = Offer(state)
        self._layout = column(*self.lines, self.offer, self.more, margins=(8, 5), spacing=2)
        self.setLayout(self._layout)
        self.hide()

    def show_cautions(self, amber: Sequence[Caution], run: Run | None) -> None:
        shown, more = amber[:_MOST_CAUTIONS], len(amber[_MOST_CAUTIONS:])
        self.offer.show_run(None)
        for line in self.lines[len(shown) :]:
            say(line, "")
        for line, caution in zip(self.lines, shown, strict=False):
            say(line, f"⚠ {caution.short}")
            line.setToolTip(tip(caution.in_full))
            if caution.code in ("other_reading", "other_finger"):
                self._layout.removeWidget(self.offer)
                self._layout.insertWidget(self._layout.indexOf(line) + 1, self.offer)
                self.offer.show_run(run)
        say(self.more, f"and {more} more, in Details" if more else "")
        self.setVisible(bool(amber))


class Offer(QWidget):
    """Until the examiner settles another reading or another finger, there is no verbal phrase."""

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self._state = state
        self._run: Run | None = None
        self.text = label("", "caution", wrap=True, scale=0.92)
        self.apply, self.dismiss = QPushButton("Apply and Compare"), QPushButton("Dismiss")
        self.apply.setToolTip(tip("Apply that reading. Undo takes it back."))
        self.apply.clicked.connect(self._apply)
        self.dismiss.clicked.connect(self._dismiss)
        self.setLayout(layout := column(self.text, row(self.apply, self.dismiss, SPARE), spacing=2))
        layout.setContentsMargins(self.text.fontMetrics().horizontalAdvance("⚠ "), 0, 0, 2)

    def show_run(self, run: Run | None) -> None:
        case, self._run = self._state.session.case, run
        reading = case.pending_reading(run) if run else None
        self.setVisible(bool(run and case.doubt(run)))
        self.apply.setVisible(reading is not None)
        self.text.setText(f"Read it {reading.words}?" if reading else _OWN_FINGER)

    def _dismiss(self) -> None:
        session = self._state.session
        of_reading = self._run and session.case.pending_reading(self._run)
        session.edit(edits.dismiss_reading if of_reading else edits.dismiss_stray, self._run)

    def _apply(self) -> None:
        applied = self._state.session.edit(edits.apply_reading, self._run)
        if applied and not self._state.activity.running:
            self._state.comparisons.compare()


def _next_step(state: WindowState) -> str:
    session = state.session
    if state.comparisons.under_way:
        return state.warm_up.message or "Comparing…"
    mark, print = session.item(Role.MARK), session.item(Role.PRINT)
    if mark is None:
        return "Add a mark to begin."
    if mark.analysis.value is MarkValue.NO_VALUE:
        return "This mark is of no value. It goes into the report as such."
    if state.photographs.pending(mark):
        return "Accept the outline of each mark in this photograph, or draw your own."
    if step := _preparation(mark):
        return step
    if print is None:
        if not session.items(Role.PRINT):
            return "Add a print to compare."
        if mark.id in session.case.locks:
            return "Your analysis is locked. Show the print (Ctrl+H)."
        return "When your analysis is done, lock it (Ctrl+L), and show the print."
    if print.id in session.case.covered(mark.id):
        return "This print was only screened, which excludes nobody. Press Compare for its figure."
    return _preparation(print) or "Ready: press Compare."


def _preparation(item: Item) -> str:
    role = item.role
    if item.picture and item.ppi is None:
        no_ruler = " With no ruler, mark the minutiae and press Compare." * (role is Role.MARK)
        return f"Set the {role}’s resolution: type it, or drag along a ruler (S).{no_ruler}"
    if item.sheet:
        whole = "lift" if role is Role.MARK else "card"
        return f"This is a whole {whole}. Click one of its {role}s to work on it."
    if item.proposals:
        return f"Accept or reject the proposals on the {role}."
    if not item.minutiae:
        return f"Place the {role}’s minutiae (M), or have them proposed (Ctrl+G)."
    if len(item.minutiae) < MIN_MINUTIAE:
        count = minutiae(len(item.minutiae))
        return f"The {role} has {count}, and a comparison needs at least {MIN_MINUTIAE}."
    return ""
