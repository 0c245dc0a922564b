"""Parents and children: who adopts, who dies with whom, and how a process ended."""

import contextlib
import ctypes
import functools
import os
import signal
import sys
import time
from pathlib import Path

import psutil

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_PAGE_BYTES = 4096
_SIGKILL = 9  # Windows has no such name
_MOST_KILL_SECONDS = 10.0  # freeing much memory takes a while


@functools.cache
def c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        c_library().prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def adopt_orphans(adopting: bool = True) -> None:
    """On Linux, become the parent of all descendants that lose theirs."""
    _prctl(_PR_SET_CHILD_SUBREAPER, adopting)


def die_with_parent() -> None:
    """On Linux, be killed when the parent is."""
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def children(pid: int) -> list[int]:
    """Linux can list them; psutil has to look at every process of the machine."""
    found: list[int] = []
    with contextlib.suppress(OSError, psutil.Error):
        if not _lists_children():
            return [child.pid for child in psutil.Process(pid).children()]
        for thread in os.listdir(f"/proc/{pid}/task"):  # noqa: PTH208 (as in `proc_file`)
            found += map(int, proc_file(pid, f"task/{thread}/children").split())
    return found


def proc_file(pid: int | str, name: str) -> bytes:
    """Return one of Linux's files on a process, or nothing. Each job reads several, and a file object is slow."""
    try:
        file = os.open(f"/proc/{pid}/{name}", os.O_RDONLY)
        try:
            return b"".join(iter(functools.partial(os.read, file, _PAGE_BYTES), b""))
        finally:
            os.close(file)
    except OSError:
        return b""


@functools.cache
def _lists_children() -> bool:
    return Path("/proc/thread-self/children").exists()


def with_descendants(pid: int) -> list[int]:
    """Return the process and all below it, parents first."""
    found = [pid]
    for parent in found:
        found += [child for child in children(parent) if child not in found]
    return found


def kill_all(pids: list[int]) -> None:
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            psutil.Process(pid).kill()


def orphans(guard: int, worker: int) -> list[int]:
    """Return the processes that the guard has adopted."""
    if guard in (0, worker):
        return []
    # Linux gives them to its first thread.
    found = map(int, proc_file(guard, f"task/{guard}/children").split()) if _lists_children() else children(guard)
    return [pid for pid in found if pid != worker]


def may_have_children() -> bool:
    """Whether this process may have any. Linux tells in one call, where listing them takes one for each thread."""
    if sys.platform == "linux":
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return False
    return True


def kill_orphans(guard: int, worker: int) -> None:
    """Return once the guard has waited for them all. The children of a killed one are orphans in the next round."""
    deadline = time.monotonic() + _MOST_KILL_SECONDS
    while (left := orphans(guard, worker)) and time.monotonic() < deadline:
        kill_all(left)
        time.sleep(0.002)


def kill_group(leader: int) -> None:
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def ending(code: int) -> str:
    """Say how a process ended. A negative status is a signal."""
    if code >= 0:
        return f"exited with status {code}"
    name = signal.Signals(-code).name if -code in set(signal.Signals) else f"signal {-code}"
    hint = "; the system may have run out of memory" if -code == _SIGKILL else ""
    return f"was killed by {name}{hint}"
