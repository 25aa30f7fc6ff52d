"""The decorators of every Numba kernel.

`_nrt`, `forceinline`, the `no_*_wrapper` options and the cache are not documented by Numba,
which is why pyproject.toml bounds its version from above.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numba
from numba.core.runtime import rtsys
from numba.extending import is_jitted

from fpstation.inference.kernel_cache import KernelFiles, cache_folder

F = TypeVar("F", bound=Callable[..., Any])

_DECORATING = threading.Lock()
# Reordered arithmetic lets loops vectorise. Infinities keep their meaning: log weights use them.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}


def kernel(function: F) -> F:
    """Compile on first call, without the GIL, and keep the machine code on disk."""
    return _compiled(function)


def lean(function: F) -> F:
    """A kernel that neither allocates nor returns an array, so need not count references.

    Counting is atomic, and in a loop over a named tuple of arrays it costs more than the sums.
    """
    return _compiled(function, _nrt=False)


def inline(function: F) -> F:
    """A small lean kernel that the compiler copies into each of its callers."""
    return _compiled(function, _nrt=False, forceinline=True)


def inner(function: F) -> F:
    """An inline kernel that Python must never call. With no entry for Python it compiles sooner."""
    return _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def as_written(function: F) -> F:
    """An inner kernel whose arithmetic is never reordered, since its last bit decides something."""
    return _compiled(function, {"contract"}, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def _compiled(function: F, fast_math: set[str] = _FAST_MATH, **options: Any) -> F:
    folder = cache_folder()
    with _DECORATING:
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            compiled = numba.njit(
                nogil=True,
                cache=folder is not None,
                no_cfunc_wrapper=True,
                error_model="numpy",
                fastmath=fast_math,
                **options,
            )(function)
        finally:
            numba.config.CACHE_DIR = before
    if folder is not None and is_jitted(compiled):
        compiled._cache._cache_file = KernelFiles(folder, function)
        compiled._cache.load_overload = partial(_load, compiled._cache)
    return compiled


def _load(cache: Any, signature: Any, context: Any) -> Any:
    """Numba's own version first imports all that compiling needs, which takes a third of a second.

    Machine code from the cache needs only the runtime.
    """
    rtsys.initialize(context)
    return cache._load_overload(signature, context)
