"""The decorators of every Numba kernel, and how little of the compiler's work they need.

Left alone, Numba gives every function machine code and an entry for Python, and optimises it again
within each of its callers. Here only the kernel that Python calls gets machine code and a place in
the cache. Whatever it calls is compiled as a *part* of it.

Reordered arithmetic makes last bits depend on how, and how often, code is optimised. Where minutiae
lie at equal distances those bits break the tie, so a change here can move a stored figure.

Most of what this uses is not documented by Numba, which is why pyproject.toml bounds its version.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar, cast

from numba import config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from fpstation.inference.kernel_cache import KernelCache, before_compiling

F = TypeVar("F", bound=Callable[..., Any])

# Reordered arithmetic lets loops vectorise. Infinities keep their meaning: log weights use them.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}
#: LLVM never copies a function of so many instructions into its callers, unless it is told to.
_TOO_LONG_TO_INLINE = 300


def kernel(function: F) -> F:
    """Compile on first call, without the GIL, and keep the machine code on disk."""
    return _compiled(function)


def lean(function: F) -> F:
    """A kernel that neither allocates nor returns an array, so need not count references.

    Counting is atomic, and in a loop over a named tuple of arrays it costs more than the sums.
    """
    return _compiled(function, _nrt=False)


def inline(function: F) -> F:
    """A lean kernel that the compiler copies into each of its callers."""
    return _compiled(function, _nrt=False, forceinline=True)


def as_written(function: F) -> F:
    """An inline kernel whose arithmetic is never reordered, as its last bit decides something."""
    return _compiled(function, _nrt=False, forceinline=True, fastmath={"contract"})


def _compiled(function: F, **options: Any) -> F:
    usual = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options = {**usual, "fastmath": _FAST_MATH, **options}
    return function if config.DISABLE_JIT else cast(F, _Kernel(function, targetoptions=options))


class _Kernel(CPUDispatcher):
    """A function as Python calls it."""

    def __init__(self, function: Callable[..., Any], targetoptions: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=targetoptions)
        self._cache = KernelCache(function)

    @cached_property
    def _part(self) -> "_Part":
        return _Part(self.py_func, targetoptions={**self.targetoptions, "no_cpython_wrapper": True})

    @property
    def _numba_type_(self) -> Any:
        """What another kernel finds under this one's name."""
        return types.Dispatcher(self._part)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, _sparing(self.targetctx.codegen()):
            return super().compile(signature)


class _Part(CPUDispatcher):
    """A function as another kernel calls it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile it again for each constant that it is passed."""
        before_compiling()
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def add_overload(self, compiled: Any) -> None:
        super().add_overload(compiled)
        if not self.targetoptions.get("forceinline"):
            code = str(compiled.library.get_function(compiled.fndesc.llvm_func_name))
            compiled.library.stays_apart = code.count("\n") > _TOO_LONG_TO_INLINE


class _Library(JITCodeLibrary):
    """The code of one function, on its way through LLVM."""

    #: It is too long to be copied into its callers, so it is linked only into the finished kernel.
    stays_apart = False

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self._called: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        if getattr(library, "stays_apart", False):
            self._called.append(library)
        else:
            super().add_linking_library(library)
        # The linker takes only what is already called for, so each must follow all of its callers.
        called = self._called + getattr(library, "_called", [])
        self._called = list(dict.fromkeys(reversed(called)))[::-1]

    def _optimize_functions(self, module: Any) -> None:
        """Numba would set up the optimiser for each mere declaration too."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        if self._has_entry():
            for library in self._called:
                self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        from_cache = getattr(self, "_compiled_object", None) is not None
        if from_cache or self._has_entry():
            super()._finalize_final_module()
        else:
            self._finalized = True  # with no machine code

    def _has_entry(self) -> bool:
        """Whether Python can call it."""
        return any(each.name.startswith("_ZN7cpython") for each in self._final_module.functions)


@contextmanager
def _sparing(codegen: Any) -> Iterator[None]:
    """Make Numba use `_Library`, also for those of its own functions that a kernel needs."""

    def set_env(name: str, environment: Any) -> None:
        """A function with no machine code has no place to hold its environment."""
        if codegen._engine.get_global_value_address(name):
            type(codegen).set_env(codegen, name, environment)

    codegen._library_class, codegen.set_env = _Library, set_env
    try:
        yield
    finally:
        del codegen._library_class, codegen.set_env
