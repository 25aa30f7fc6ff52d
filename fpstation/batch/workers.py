"""Where chunks are scored: threads, processes or a Dask cluster, all behind one executor."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from fpstation.core import FpstationError, InputError
from fpstation.core.cores import cores, keep_to

#: Up to this many pairs, threads finish before processes have loaded the kernels.
FEW_PAIRS = 200
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60
_QUEUED_FOR_EACH, _POLL_SECONDS = 4, 0.1

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Workers:
    """An executor, and how many chunks it can score at once."""

    executor: Executor
    width: int

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Turns the loss of a worker or of the scheduler into an error for the user."""
        try:
            yield
        except FpstationError:
            raise
        except Exception as error:
            raise FpstationError(
                f"The workers stopped ({type(error).__name__}: {error}). The work so far is "
                "kept: start the same run again to go on."
            ) from error


def start_workers(
    pairs: int, jobs: int | None = None, scheduler: str | None = None
) -> AbstractContextManager[Workers]:
    """The cluster at `scheduler`, or else `jobs` local workers: by default one a core."""
    if scheduler is not None:
        return _cluster(scheduler)
    if pairs <= FEW_PAIRS or cores(jobs) == 1:
        return start_threads(pairs, jobs)
    return _processes(cores(jobs))


@contextmanager
def start_threads(tasks: int, jobs: int | None = None) -> Iterator[Workers]:
    """A thread a core. Where the tasks are fewer than the cores, each may use several."""
    width = min(cores(jobs), max(tasks, 1))
    executor = ThreadPoolExecutor(width, initializer=keep_to, initargs=(cores(jobs) // width,))
    try:
        yield Workers(executor, width)
    finally:
        executor.shutdown(cancel_futures=True)


def in_order(
    workers: Workers, work: Callable[[T], U], items: Iterable[T], step: Callable[[], object]
) -> Iterator[tuple[T, U]]:
    """Each item with its result. Few are taken ahead, and `step` is called again and again."""
    queue: deque[tuple[T, Future[U]]] = deque()

    def oldest() -> tuple[T, U]:
        item, future = queue.popleft()
        step()
        while wait([future], _POLL_SECONDS).not_done:
            step()
        with workers.guarded():
            return item, future.result()

    for item in items:
        with workers.guarded():
            queue.append((item, workers.executor.submit(work, item)))
        if len(queue) >= _QUEUED_FOR_EACH * workers.width:
            yield oldest()
    while queue:
        yield oldest()


@contextmanager
def _processes(width: int) -> Iterator[Workers]:
    # Spawned, since forking a process that has Qt's or Numba's threads is unsafe.
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(width, context, _hold_on, (lifeline,))
    try:
        yield Workers(executor, width)
    finally:
        held_end.close()
        executor.shutdown(cancel_futures=True)
        lifeline.close()


def _hold_on(lifeline: Any) -> None:
    """End this worker once the run lets go of the pipe, even if the run was killed."""

    def watch() -> None:
        try:
            lifeline.poll(None)  # On Windows the end of the pipe is an error.
        finally:
            os._exit(0)

    keep_to(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    if not address.strip():
        raise InputError("The scheduler's address is empty.")
    try:
        from distributed import Client
    except ImportError as error:
        raise FpstationError(
            "--scheduler needs Dask. Install fpstation with its extra: pip install '.[cluster]'"
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except OSError as error:
            raise InputError(f"{address}: the cluster has no workers.") from error
        # Twice the threads: that hides the round trips, and feeds workers that join later.
        yield Workers(client.get_executor(pure=False), 2 * sum(client.nthreads().values()))
