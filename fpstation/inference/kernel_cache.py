"""Keeps the kernels' machine code on disk, so that it is never stale and never damaged.

Numba checks a cached function against its own file only, but machine code also holds the kernels
that it calls and the constants that it reads, wherever those are defined. So a kernel is stored
here under a fingerprint of all of them. The cache lies in the user's cache folder, which also
works for a read-only installation.
"""

import hashlib
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core.serialize import dumps
from numba.extending import is_jitted

_CHECKSUM_BYTES = 32


@cache
def cache_folder() -> Path | None:
    """A writable folder for the machine code, or None to compile at every start."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("fpstation")
    folder = Path(root, "kernels")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class KernelFiles:
    """Stands in for Numba's index file: one file, with a checksum, for each signature of a kernel.

    A file that is missing, empty or damaged is a miss, so the kernel is compiled again.
    """

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder, self._name = folder, function.__name__
        self._source = _fingerprint(function.__module__)

    def load(self, key: object) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(payload) if hashlib.sha256(payload).digest() == checksum else None

    def save(self, key: object, code: Any) -> None:
        """A full disk costs only the time to compile again, so it is no error."""
        payload, draft = dumps(code), self._folder / f".{secrets.token_hex(6)}.tmp"
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(self._path(key))
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        """Numba's `key` holds the types of the arguments, and the processor."""
        versions = numba.__version__, np.__version__, sys.version_info[:2]
        digest = hashlib.sha256(repr((self._source, versions, key)).encode())
        return self._folder / f"{self._name}-{digest.hexdigest()[:24]}.nbc"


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
