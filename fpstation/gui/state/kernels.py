"""Makes the samplers ready without stalling the window.

Numba's compiler holds the GIL in long bursts, and cannot be interrupted. So a kernel that is not
yet in the disk cache is compiled there by child processes, and this process only loads it.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from fpstation.core import Impression, Minutia

#: In the child's environment, this names the kernels to compile. The child opens no window.
COMPILER_VARIABLE = "FPSTATION_COMPILE_KERNELS"
CHIB = "chib"
#: Those of the ridges model include the elastic model's.
USUAL_KERNELS = ("ridges", "published")


class _NotCached(BaseException):
    """Not an Exception, so that Numba does not take it for a typing error."""


def compile_kernels(*names: str) -> None:
    """Each name is a model's, or CHIB."""
    from fpstation.comparison.compare import compare
    from fpstation.comparison.warm_up import warm_up

    for name in names:
        if name == CHIB:
            few = Impression(tuple(Minutia(50 * k, 20 * k * k, 70 * k) for k in range(4)))
            compare(few, few, method="chib", calibration=None, tolerance=10.0)
        else:
            warm_up(name)


def load_kernels(
    names: Sequence[str], check: Callable[[], None], compiling: Callable[[], None]
) -> None:
    """`check` raises to stop the work. `compiling` is called if the cache does not suffice."""

    def refuse() -> None:
        raise _NotCached

    try:
        with _before_compiling(refuse):
            compile_kernels(*names)
    except _NotCached:
        compiling()
        _compile_in_children(names, check)
        # Whatever the child could not cache, as where no folder is writable, is compiled here.
        with _before_compiling(check):
            compile_kernels(*names)


@contextmanager
def _before_compiling(callback: Callable[[], None]) -> Iterator[None]:
    from numba.core import event

    thread = threading.get_ident()

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            if threading.get_ident() == thread:
                callback()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def _compile_in_children(names: Sequence[str], check: Callable[[], None]) -> None:
    children: list[subprocess.Popen[bytes]] = []
    try:
        with suppress(OSError):
            for name in names:
                children.append(_child(name))
        while any(child.poll() is None for child in children):
            check()
            time.sleep(0.05)
    finally:
        for child in children:
            child.kill()
            child.wait()


def _child(name: str) -> subprocess.Popen[bytes]:
    # It imports from where this process does, and (-P) not from the working folder.
    frozen = getattr(sys, "frozen", False)
    module = [] if frozen else ["-P", "-m", "fpstation"]
    path = {} if frozen else {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(
        [sys.executable, *module, "open"],
        env={**os.environ, COMPILER_VARIABLE: name, **path},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
