"""Keeps the kernels' machine code on disk, so that it is never stale and never damaged.

Numba checks a cached function against its own file only, but machine code also holds the kernels
that it calls and the constants that it reads, wherever those are defined. So a kernel is stored
here under a fingerprint of all of them. The cache lies in the user's cache folder, which also
works for a read-only installation.
"""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import is_jitted

from fpstation.core.files import make_writable_folder, replacing

_CHECKSUM_BYTES = 32
#: Called whenever this thread is about to compile. It may fill the cache, or raise to stop.
ON_COMPILING: ContextVar[Callable[[], None] | None] = ContextVar("on compiling", default=None)


@cache
def cache_folder() -> Path | None:
    """A writable folder for the machine code, or None to compile at every start."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("fpstation")
    folder = Path(root, "kernels")
    try:
        make_writable_folder(folder)
    except OSError:
        return None
    return folder


def before_compiling() -> None:
    _announce()
    if (callback := ON_COMPILING.get()) is not None:
        callback()


@cache
def _announce() -> None:
    """Once in a process. The command line shows this log; a program sees it only if it asks to."""
    kept = "Later runs will not wait for this."
    lost = "The cache folder cannot be written, so every run will wait for this."
    logging.getLogger("fpstation.waiting").info(
        "Compiling the numerical kernels for this computer. %s", kept if cache_folder() else lost
    )


class KernelCache:
    """Stands in for Numba's cache: one file, with a checksum, for each signature of a kernel.

    A file that is missing, empty or damaged is a miss, so the kernel is compiled again.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.cache_path = cache_folder()
        self._name, self._source = function.__name__, _fingerprint(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own version first imports all that compiling needs, which takes a third of a
        # second. Machine code from the cache needs only the runtime.
        rtsys.initialize(context)
        path = self._path(signature, context)
        if (code := _read(path)) is None:
            before_compiling()
            code = _read(path)
        return code and CompileResult._rebuild(context, *code)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """A full disk costs only the time to compile again, so it is no error."""
        path = self._path(signature, compiled.target_context)
        # Code that holds an address of this process would be wrong in another.
        if path is not None and not compiled.library.has_dynamic_globals:
            payload = dumps(compiled._reduce())
            with suppress(OSError), replacing(path, durable=False) as draft:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)

    def _path(self, signature: Any, context: Any) -> Path | None:
        versions = numba.__version__, np.__version__, sys.version_info[:2]
        processor = context.codegen().magic_tuple()
        digest = hashlib.sha256(repr((self._source, versions, signature, processor)).encode())
        return self.cache_path and self.cache_path / f"{self._name}-{digest.hexdigest()[:24]}.nbc"


def _read(path: Path | None) -> Any:
    try:
        stored = path.read_bytes() if path else b""
    except OSError:
        return None
    checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return pickle.loads(payload) if hashlib.sha256(payload).digest() == checksum else None


@cache
def _fingerprint(name: str) -> str:
    """A hash of a module's source, and of the constants and the kernels that it has imported.

    This is first called for a module's first kernel, when all of its imports have been made.
    """
    module = sys.modules[name]
    digest = hashlib.sha256(name.encode() + Path(module.__file__ or "").read_bytes())
    for variable, value in sorted(vars(module).items()):
        if variable.startswith("__"):
            continue
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
        if _is_constant(value):
            digest.update(f"{variable}={value!r}".encode())
        elif isinstance(value, np.ndarray):
            digest.update(value.tobytes())
        elif home != name and (is_jitted(value) or home.startswith(f"{__package__}.")):
            digest.update(_fingerprint(home).encode())
    return digest.hexdigest()


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float | complex | str | np.generic | np.dtype)
