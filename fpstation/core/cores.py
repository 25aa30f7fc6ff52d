"""How many cores the work at hand may use."""

import os
from contextvars import ContextVar

from fpstation.core.errors import InputError

#: Windows can wait for no more worker processes than this.
_MOST_ON_WINDOWS = 61
_SHARE: ContextVar[int | None] = ContextVar("share of the cores", default=None)


def cores(jobs: int | None = None) -> int:
    """The cores that this process may use, and at most `jobs`. A worker gets only its share."""
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs must be at least 1, not {jobs}.")
    if hasattr(os, "sched_getaffinity"):
        usable = len(os.sched_getaffinity(0))
    else:
        usable = min(os.cpu_count() or 1, _MOST_ON_WINDOWS)
    return min(usable, jobs or usable, _SHARE.get() or usable)


def keep_to(share: int) -> None:
    """From now on, `cores` gives the calling thread at most that many."""
    _SHARE.set(share)
