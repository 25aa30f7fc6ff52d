"""All of the window's state, as one object for the controls to share."""

from PySide6.QtCore import QObject, Qt, Signal

from fpstation.case import Role, edits
from fpstation.case.records import FORMAT_VERSION
from fpstation.gui.state.compare_all import CompareAll
from fpstation.gui.state.comparisons import Comparisons
from fpstation.gui.state.jobs import Activity, Jobs
from fpstation.gui.state.options import Options
from fpstation.gui.state.photographs import PhotographQueue
from fpstation.gui.state.preferences import Preferences
from fpstation.gui.state.proposals import ProposalQueue
from fpstation.gui.state.reconstructions import Reconstructions
from fpstation.gui.state.session import Session
from fpstation.gui.state.warm_up import WarmUp


class WindowState(QObject):
    #: The "report" or the "chart" was written to this path.
    exported = Signal(str, object)

    def __init__(self, preferences: Preferences, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self._closed = False
        self.jobs = Jobs(self)
        self.warm_up = WarmUp(self.jobs)
        self.activity = Activity(self.jobs)
        self.session = Session(self.jobs, self)
        self.comparisons = Comparisons(self.session, self.activity, self.warm_up)
        self.comparisons.options = preferences.options
        self.compare_all = CompareAll(self.session, self.activity, self.warm_up, self.comparisons)
        self.proposals = ProposalQueue(self.session, Activity(self.jobs))
        self.photographs = PhotographQueue(self.session, Activity(self.jobs))
        #: The most pressing comes first.
        self.activities = self.activity, self.proposals.activity, self.photographs.activity
        self.reconstructions = Reconstructions(self.session, self.activity)
        # Queued, so that the entry is not made in the middle of announcing another.
        self.session.changed.connect(self._note_print_shown, Qt.ConnectionType.QueuedConnection)
        self.session.settling.connect(self._note_print_shown)

    def choose(self, options: Options) -> None:
        self.comparisons.options = self.preferences.options = options
        self.preferences.save()

    def say(self, words: str) -> None:
        """Tell the examiner something in passing."""
        self.activity.said.emit(words)

    def close(self, *, discard: bool) -> None:
        """Stop all work and let go of the case. `discard` deletes it if it is untitled."""
        self._closed = True
        for activity in self.activities:
            activity.cancel()
        self.jobs.close()
        self.session.close(discard=discard)
        self.preferences.save()

    def _note_print_shown(self) -> None:
        """The case records the first time that each mark has a print beside it."""
        session, case = self.session, self.session.case
        mark, print = session.item(Role.MARK), session.item(Role.PRINT)
        if mark is None or print is None or session.in_overview or session.busy or self._closed:
            return
        if case.trail and case.trail[-1].format < FORMAT_VERSION:
            return  # Merely looking at a case of an earlier format must not convert it.
        for each in case.cut_from(mark.id) if mark.sheet else (mark,):
            if each.id not in case.print_shown:
                session.edit(edits.note_print_shown, each.id)
