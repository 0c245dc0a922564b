"""The one place for the numba options.

numba takes longer to import than most commands take to run, so a kernel imports it at its first call. A module can
therefore hold kernels beside the registry entries that every command reads.
"""

import functools
import importlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


class _Deferred:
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
    """Compile `function` on first use: serial, cached on disk, and without the GIL.

    numba checks its cache against the kernel's own file only. After editing a kernel that other files call, delete
    the `__pycache__` folders.
    """

    def build() -> Any:
        import numba

        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)

    return cast(F, functools.update_wrapper(_Deferred(build), function))


def intrinsic(name: str) -> Any:
    """Return a machine instruction from `extval_db.intrinsics`, for use inside kernels."""
    return _Deferred(lambda: getattr(importlib.import_module("extval_db.intrinsics"), name))


popcount: Callable[[Any], int] = intrinsic("popcount")
trailing_zeros: Callable[[Any], int] = intrinsic("trailing_zeros")
