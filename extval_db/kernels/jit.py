"""The one place for the numba options.

numba takes longer to import than most commands take to run, so a kernel imports it at its first call. A module can
therefore hold kernels beside the registry entries that every command reads.
"""

import functools
import hashlib
import importlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[__name__.count(".") - 1]  # the top package, however deep this file lies

# In a kernel, `int` leaves an unsigned value unsigned, and a variable that gets both kinds becomes a float.
signed = cast(Callable[[Any], int], np.int64)


class Deferred:
    """Stands in for a numba callable, both in Python and inside other kernels."""

    def __init__(self, build: Callable[[], Any]) -> None:
        self._build = build

    @functools.cached_property
    def compiled(self) -> Any:
        return self._build()

    @property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        context = cpu_target.typing_context
        compiled = self.compiled
        context.refresh()  # an intrinsic is known only to a context that has seen its registration
        return context.resolve_value_type(compiled)

    def __call__(self, *args: Any) -> Any:
        return self.compiled(*args)


def kernel(function: F) -> F:
    """Compile `function` on first use: serial, cached on disk, and without the GIL."""
    return _deferred(function)


def lean_kernel(function: F) -> F:
    """A `kernel` that neither makes nor returns arrays, and compiles faster for it.

    Its caller makes them with numpy, which asks for huge pages where numba does not. Random access needs them.
    """
    return _deferred(function, _nrt=False)


def _deferred(function: F, **options: Any) -> F:
    options["no_cfunc_wrapper"] = True  # no kernel is passed to C

    def build() -> Any:
        import numba

        from extval_db.kernels.cache_lock import one_writer

        # numba checks its cache against the kernel's own file only, and would keep old code from the files that it
        # calls. The name is part of the cache's key.
        function.__qualname__ += "_" + source_digest(_PACKAGE, function.__module__)
        dispatcher = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
        return one_writer(_compiling_quickly(_loading_quickly(dispatcher)))

    return cast(F, functools.update_wrapper(Deferred(build), function))


def _loading_quickly(dispatcher: Any) -> Any:
    """Before it loads from its cache, numba imports its whole compiler. Compiled code needs only the runtime."""
    from numba.core.runtime.nrt import rtsys

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with dispatcher._cache._guard_against_spurious_io_errors():
            return dispatcher._cache._load_overload(signature, context)

    if hasattr(dispatcher, "_cache"):  # there is none under NUMBA_DISABLE_JIT
        dispatcher._cache.load_overload = load
    return dispatcher


def _compiling_quickly(dispatcher: Any) -> Any:
    """numba optimises each function alone, and then all together. The second pass is enough."""
    from numba.core import codegen

    if not hasattr(dispatcher, "compile"):  # NUMBA_DISABLE_JIT
        return dispatcher
    libraries: Any = codegen.CPUCodeLibrary
    compile_as_usual = dispatcher.compile

    def only_lay_out(library: Any, module: Any) -> None:
        module.data_layout = library.codegen._data_layout

    def compile_quickly(signature: Any) -> Any:
        # The caller holds numba's lock, so no code of a user is compiled meanwhile.
        usual, libraries._optimize_functions = libraries._optimize_functions, only_lay_out
        try:
            return compile_as_usual(signature)
        finally:
            libraries._optimize_functions = usual

    dispatcher.compile = compile_quickly
    return dispatcher


@functools.cache
def source_digest(package: Path, module: str) -> str:
    """Digest a module's source, and that of each module of the package which it names, directly or in turn."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        file = package.joinpath(*name.split(".")[1:]).with_suffix(".py")
        if name not in sources and file.is_file():
            sources[name] = file.read_bytes()
            waiting += re.findall(rf"\b{package.name}(?:\.\w+)+", sources[name].decode())
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:8]


def intrinsic(module: str, name: str) -> Any:
    """Return an instruction for use inside kernels, from a module that imports numba."""
    return Deferred(lambda: getattr(importlib.import_module(module), name))


popcount: Callable[[Any], int] = intrinsic("extval_db.kernels.intrinsics", "popcount")
trailing_zeros: Callable[[Any], int] = intrinsic("extval_db.kernels.intrinsics", "trailing_zeros")
either: Callable[[Any, Any, Any], Any] = intrinsic("extval_db.kernels.intrinsics", "either")
