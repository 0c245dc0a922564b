"""Parents and children: who adopts, who dies with whom, and how a process ended."""

import contextlib
import ctypes
import functools
import os
import signal
import sys
from pathlib import Path

import psutil

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_SIGKILL = 9  # Windows has no such name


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
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with contextlib.suppress(OSError):
                found += map(int, (thread / "children").read_bytes().split())
    return found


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
