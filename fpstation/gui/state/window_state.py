"""All of the window's state, as one object for the controls to share."""

from PySide6.QtCore import QObject, Signal

from fpstation.gui.state.activity import Activity
from fpstation.gui.state.comparisons import Comparisons
from fpstation.gui.state.jobs import Jobs
from fpstation.gui.state.options import Options
from fpstation.gui.state.preferences import Preferences
from fpstation.gui.state.session import Session
from fpstation.gui.state.warm_up import WarmUp


class WindowState(QObject):
    #: A report was written to this path.
    exported = Signal(object)

    def __init__(self, preferences: Preferences, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self.jobs = Jobs(self)
        self.warm_up = WarmUp(self.jobs)
        self.activity = Activity(self.jobs)
        self.session = Session(self.jobs, self)
        self.comparisons = Comparisons(self.session, self.activity, self.warm_up)
        self.comparisons.options = preferences.options

    def choose(self, options: Options) -> None:
        self.comparisons.options = self.preferences.options = options
        self.preferences.save()

    def say(self, words: str) -> None:
        """Tell the examiner something in passing."""
        self.activity.said.emit(words)

    def close(self, *, discard: bool) -> None:
        """Stop all work and let go of the case. `discard` deletes it if it is untitled."""
        self.activity.cancel()
        self.jobs.close()
        self.session.close(discard=discard)
        self.preferences.save()
