"""Let many processes compile into numba's cache at once.

Two that add different signatures of one kernel at the same moment would give both the same file. So each kernel has a
lock. A process that has waited for it finds the work of the other in the cache. Kernels that call each other take
their locks from caller to callee, which cannot deadlock.
"""

import contextlib
import functools
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Loading:
    """What this process spends on getting its kernels, which is no part of any job's time."""

    seconds: float = 0.0  # of CPU, without a kernel that is still on its way
    busy: bool = False
    compiling: bool = False  # the kernel on its way was not in the cache
    on_change: Callable[[], None] = lambda: None


loading = Loading()


def one_writer(dispatcher: Any) -> Any:
    """Make a cached numba function hold its lock while it loads or compiles a signature."""
    from numba.core.compiler_lock import global_compiler_lock

    if not hasattr(dispatcher, "compile"):  # NUMBA_DISABLE_JIT
        return dispatcher
    _listen_for_compiling()
    compile_unlocked = dispatcher.compile
    function = dispatcher.py_func
    lock = Path(dispatcher.stats.cache_path, f"{function.__module__}.{function.__name__}.lock")

    def compile_locked(signature: Any) -> Any:
        # numba's own lock comes first, as it does for a kernel that is compiled as part of another.
        with global_compiler_lock, _counted(), _locked(lock):
            return compile_unlocked(signature)

    dispatcher.compile = compile_locked
    return dispatcher


@functools.cache
def _listen_for_compiling() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, started: object) -> None:
            loading.compiling = loading.busy
            loading.on_change()

        def on_end(self, ended: object) -> None:
            pass

    event.register("numba:compile", Listener())


@contextlib.contextmanager
def _counted() -> Iterator[None]:
    if loading.busy:
        yield
        return
    loading.busy, started = True, time.thread_time()
    loading.on_change()
    try:
        yield
    finally:
        loading.seconds += time.thread_time() - started
        loading.busy = loading.compiling = False
        loading.on_change()


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    with contextlib.ExitStack() as held:
        with contextlib.suppress(ImportError, OSError):  # not every system or disk has such locks
            import fcntl

            path.parent.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            held.callback(os.close, descriptor)
            fcntl.lockf(descriptor, fcntl.LOCK_EX)  # it belongs to the process, so a recursive kernel passes it
        yield
