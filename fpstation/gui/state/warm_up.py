"""Whether the samplers are ready, and what to tell the examiner until they are."""

import threading

from PySide6.QtCore import QObject, Signal

from fpstation.comparison.warm_up import groups_for, warm_up
from fpstation.core.models import MODELS
from fpstation.gui.state.jobs import Job, Jobs
from fpstation.gui.state.late_imports import preload

LOADING = "Loading the samplers…"
COMPILING = "Compiling the samplers, on this first start only. You can mark up meanwhile."


class WarmUp(QObject):
    changed = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.message = ""
        self._jobs = jobs
        self._ended = threading.Event()

    @property
    def ready(self) -> bool:
        return self._ended.is_set()

    def start(self) -> None:
        if not self.ready and not self.message:
            self._say(LOADING)
            self._jobs.start(self._load, self._say, failed=self._fail, progress=self._say)

    def wait(self, job: Job) -> None:
        """From a worker: return once the samplers are ready, unless `job` is cancelled first."""
        while not self._ended.wait(0.05):
            job.check()

    def _load(self, job: Job) -> str:
        try:
            preload("fpstation.formats", "numba", "fpstation.comparison.examine")
            preload(*(model.computation.partition(":")[0] for model in MODELS.values()))
            warm_up(
                groups_for(*MODELS, chains=True, readings=True),
                job.check,
                lambda: job.report(COMPILING),
            )
        finally:
            self._ended.set()
        return ""

    def _say(self, message: str) -> None:
        self.message = message
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._say("")
        self._jobs.failed.emit(error)
