"""Runs slow work off the GUI thread, and brings its news back to it."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThreadPool, Signal

from fpstation.core import Cancelled

#: Jobs mostly wait for the samplers' threads, so that their number need not follow the cores.
_MOST_JOBS = 6
T = TypeVar("T")


class Job:
    """One piece of work. Once it is cancelled, none of its callbacks is called."""

    def __init__(
        self, post: Callable[[Callable[[], None]], None], progress: Callable[[Any], None] | None
    ) -> None:
        self._post, self._progress = post, progress
        self._stop = threading.Event()

    def cancel(self) -> None:
        self._stop.set()

    def cancelled(self) -> bool:
        return self._stop.is_set()

    def check(self) -> None:
        if self.cancelled():
            raise Cancelled

    def report(self, news: Any) -> None:
        """From the worker: pass `news` to the job's progress callback."""
        self._post(partial(self.deliver, self._progress, news))

    def deliver(self, callback: Callable[[Any], None] | None, value: Any) -> None:
        if callback is not None and not self.cancelled():
            callback(value)


class Jobs(QObject):
    #: A job raised an error, and had no callback of its own for that.
    failed = Signal(object)
    _posted = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool, self._samplers = QThreadPool(self), QThreadPool(self)
        self._pool.setMaxThreadCount(_MOST_JOBS)
        self.executor = PoolExecutor(self._samplers)
        self._running: set[Job] = set()
        self._closed = False
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    @property
    def idle(self) -> bool:
        return not self._running

    def start(
        self,
        work: Callable[[Job], Any],
        done: Callable[[Any], None],
        *,
        failed: Callable[[Exception], None] | None = None,
        progress: Callable[[Any], None] | None = None,
    ) -> Job:
        """`work` runs on a pool thread; the callbacks run on the GUI thread."""
        job = Job(self._posted.emit, progress)

        # The pool's thread must never hold the last reference to a Qt object, as destroying one
        # there can deadlock. So it holds only this list, which the GUI thread empties.
        held: list[Any] = [job, work, done, failed or self.failed.emit]

        def run() -> None:
            held.append(_ending(*held))
            self._posted.emit(partial(self._end, held))

        if not self._closed:
            self._running.add(job)
            self._pool.start(run)
        return job

    def close(self) -> None:
        """Cancel everything, and wait for the threads to end."""
        self._closed = True
        for job in self._running:
            job.cancel()
        self._pool.waitForDone()
        self._samplers.waitForDone()

    def _end(self, held: list[Any]) -> None:
        job, ending = held[0], held[-1]
        held.clear()
        self._running.discard(job)
        ending()

    def _call(self, callback: Callable[[], None]) -> None:
        callback()


def _ending(
    job: Job,
    work: Callable[[Job], Any],
    done: Callable[[Any], None],
    failed: Callable[[Exception], None],
) -> Callable[[], None]:
    """Do the work, and return the call that tells how it ended."""
    try:
        job.check()
        return partial(job.deliver, done, work(job))
    except Exception as error:
        return partial(job.deliver, failed, error)


class LatestJob:
    """Runs one job at a time. Of those asked for meanwhile, only the last is run."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._running = False
        self._next: Callable[[], object] | None = None

    @property
    def superseded(self) -> bool:
        """In a callback: whether later work has been asked for, which makes this result stale."""
        return self._next is not None

    def start(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        if self._running:
            self._next = partial(self.start, work, done, failed)
            return
        self._running = True
        self._job = self._jobs.start(
            lambda _: work(),
            partial(self._end, done),
            failed=partial(self._end, failed or self._jobs.failed.emit),
        )

    def cancel(self) -> None:
        if self._running:
            self._job.cancel()
        self._running, self._next = False, None

    def _end(self, callback: Callable[[Any], None], value: Any) -> None:
        self._running = False
        try:
            callback(value)
        finally:
            following, self._next = self._next, None
            if following is not None:
                following()


class PoolExecutor(Executor):
    """An executor whose threads are a QThreadPool's."""

    def __init__(self, pool: QThreadPool) -> None:
        self._pool = pool

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()

        def run() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(fn(*args, **kwargs))
                except BaseException as error:
                    future.set_exception(error)

        self._pool.start(run)
        return future


class Activity(QObject):
    """The one piece of long work whose progress the status bar shows, and that Cancel stops."""

    #: Work began or ended.
    changed = Signal()
    progressed = Signal()
    #: Something to say in passing, such as how the work ended.
    said = Signal(str)

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.jobs = jobs
        self.words = ""
        #: The share done, or None where that is unknown.
        self.fraction: float | None = None
        self._job: Job | None = None
        self._abandoned: Callable[[], None] | None = None

    @property
    def running(self) -> bool:
        return self._job is not None

    def start(
        self,
        words: str,
        work: Callable[[Job], Any],
        done: Callable[[Any], None],
        *,
        progress: Callable[[Any], None] | None = None,
        abandoned: Callable[[], None] | None = None,
    ) -> None:
        """`abandoned` is called in place of `done` if the work is cancelled or fails."""
        self.cancel()
        self._abandoned = abandoned
        self._job = self.jobs.start(
            work, partial(self._finish, done), failed=self._fail, progress=progress
        )
        self.advance(words, None)
        self.changed.emit()

    def advance(self, words: str, fraction: float | None) -> None:
        self.words, self.fraction = words, fraction
        self.progressed.emit()

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
            self._abandon()
            self.said.emit("Cancelled.")

    def _finish(self, done: Callable[[Any], None], value: Any) -> None:
        self._job = self._abandoned = None
        try:
            done(value)
        finally:
            self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._abandon()
        self.jobs.failed.emit(error)

    def _abandon(self) -> None:
        abandoned, self._job, self._abandoned = self._abandoned, None, None
        if abandoned is not None:
            abandoned()
        self.changed.emit()
