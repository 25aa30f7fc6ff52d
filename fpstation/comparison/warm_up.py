"""Gets the kernels ready. What is not yet in the cache is compiled there on all cores at once.

Numba compiles on one core, holds the GIL in long bursts, and cannot be interrupted. So child
processes compile the kernels, a group at a time, and this process only loads them. Whatever they
could not put in the cache is compiled here when it is first called.

Importing this loads no kernel. A frozen application has children only if it calls
`serve_if_asked()` before anything else.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue

from fpstation.core.cores import cores
from fpstation.core.models import ELASTIC, MODELS

_FLAG = "--serve-kernel-compiler"
_DONE = b"fpstation compiled\n"
_POLL_SECONDS = 0.05
_serves_children = False


def groups_for(*models: str, chains: bool, chib: bool = False, readings: bool = False) -> set[str]:
    """The names, in `inference.exercises`, of the kernels that such comparisons need."""
    groups = {"chib"} if chib else set()
    if readings:
        groups |= {"screen"} | groups_for(ELASTIC.name, chains=False)
    for name in models:
        groups.update(MODELS[name].kernels, MODELS[name].chain_kernels if chains else ())
    return groups


def warm_up(
    groups: set[str],
    check: Callable[[], None] = lambda: None,
    compiling: Callable[[], None] = lambda: None,
) -> None:
    """Load the kernels now. Even on one core, what the cache lacks is compiled by a child.

    `check` raises to stop the work. `compiling` is called if the cache does not suffice.
    """
    from fpstation.inference.exercises import EXERCISES

    with _on_compiling(_Children(set(groups), check, compiling, least=1)):
        for name in sorted(groups):
            check()
            EXERCISES[name]()


@contextmanager
def compiling_ahead(groups: set[str], check: Callable[[], None] = lambda: None) -> Iterator[None]:
    """If this thread meets a kernel that the cache lacks, compile all these groups side by side.

    The groups of an enclosing block are compiled with them. With a warm cache this does nothing.
    """
    from fpstation.inference.kernel_cache import ON_COMPILING

    outer = ON_COMPILING.get()
    with _on_compiling(_Children(groups | getattr(outer, "groups", set()), check)):
        yield


@contextmanager
def _on_compiling(callback: Callable[[], None]) -> Iterator[None]:
    from fpstation.inference.kernel_cache import ON_COMPILING

    before = ON_COMPILING.set(callback)
    try:
        yield
    finally:
        ON_COMPILING.reset(before)


@dataclass
class _Children:
    """The first call compiles the groups, if at least `least` children can work on them at once."""

    groups: set[str]
    check: Callable[[], None]
    compiling: Callable[[], None] = lambda: None
    least: int = 2

    def __call__(self) -> None:
        from fpstation.inference.exercises import EXERCISES
        from fpstation.inference.kernel_cache import cache_folder

        self.check()
        names, self.groups = [name for name in EXERCISES if name in self.groups], set()
        if names:
            self.compiling()
            count, folder, command = cores(len(names)), cache_folder(), _command()
            if count >= self.least and folder and command:
                _share_out(names, [command] * count, folder, self.check)


def _command() -> list[str] | None:
    """None where this program cannot be started again, as when it only embeds Python."""
    if getattr(sys, "frozen", False):
        return [sys.executable, _FLAG] if _serves_children else None
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    # The child never imports the caller's script. -P: nor any file of the working folder.
    code = f"import sys; sys.path[:] = {list(map(str, sys.path))!a}; import {__name__} as m; "
    return [sys.executable, "-P", "-c", code + "m.serve_if_asked()", _FLAG]


def _share_out(
    names: Iterable[str], commands: list[list[str]], folder: Path, check: Callable[[], None]
) -> None:
    """Each child takes the next group when it is free. One that fails costs only time."""
    waiting: SimpleQueue[str] = SimpleQueue()
    for name in names:
        waiting.put(name)
    with ThreadPoolExecutor(len(commands)) as threads, ExitStack() as children:
        feeding = []
        for command in commands:
            with suppress(OSError):
                child = children.enter_context(_child(command, folder))
                feeding.append(threads.submit(_feed, child, waiting))
        while wait(feeding, _POLL_SECONDS).not_done:
            check()


@contextmanager
def _child(command: list[str], folder: Path) -> Iterator["subprocess.Popen[bytes]"]:
    child = subprocess.Popen(
        command,
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "NUMBA_CACHE_DIR": str(folder.parent)},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    with child:
        try:
            yield child
        finally:
            child.kill()


def _feed(child: "subprocess.Popen[bytes]", waiting: SimpleQueue[str]) -> None:
    assert child.stdin and child.stdout
    with suppress(Empty, OSError, ValueError):  # no group is left, or the child is gone
        while True:
            child.stdin.write(waiting.get_nowait().encode() + b"\n")
            if not any(line.endswith(_DONE) for line in child.stdout):
                return


def serve_if_asked() -> None:
    """If this process was started as a compiler, be it and exit. Otherwise do nothing."""
    global _serves_children
    _serves_children = True
    if sys.argv[1:] != [_FLAG]:
        return
    # On Windows, loading a library can hang while another thread waits on standard input itself.
    requests, names = os.fdopen(os.dup(0)), SimpleQueue[str]()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        """The requests end with the parent, however it ends. Then so does this process."""
        for line in requests:
            names.put(line.strip())
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    gc.disable()  # the compiler makes many objects and little garbage
    from fpstation.inference.exercises import EXERCISES

    while True:
        EXERCISES[names.get()]()
        os.write(1, _DONE)
