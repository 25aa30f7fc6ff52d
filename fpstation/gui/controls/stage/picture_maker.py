"""Keeps a picture up to date off the GUI thread, skipping the states that a slider races past."""

from collections.abc import Callable
from functools import partial

from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.state.jobs import Jobs, LatestJob


class PictureMaker:
    """Makes one picture at a time: always the one that was last asked for."""

    def __init__(self, jobs: Jobs, show: Callable[[Pyramid | None], None]) -> None:
        self._latest, self._show = LatestJob(jobs), show
        self._subject: object = None
        self._version: object = None

    def want(self, subject: object, version: object, make: Callable[[], Pyramid]) -> None:
        """An older version stays in view until the new one is ready; another subject does not."""
        if subject != self._subject:
            self.clear()
        elif version == self._version:
            return
        self._subject, self._version = subject, version
        self._latest.start(make, partial(self._made, subject))

    def clear(self) -> None:
        if self._subject is not None:
            self._subject = None
            self._show(None)

    def stop(self) -> None:
        self._latest.cancel()

    def _made(self, subject: object, picture: Pyramid) -> None:
        if subject == self._subject:
            self._show(picture)
