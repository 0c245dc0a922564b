"""A few numbers that a worker and its run both see, even while the worker is deep inside a call."""

import ctypes
import functools
import mmap
import os
from pathlib import Path

from extval_db.processes.scratch import SCRATCH_VARIABLE


class SharedStatus(ctypes.Structure):
    _fields_ = (
        # The run sets these.
        ("threads", ctypes.c_int64),  # that the call may use
        ("seen_seconds", ctypes.c_double),  # of CPU, that it has seen the call's other processes use
        ("peak_bytes", ctypes.c_int64),  # that it has seen several of them hold together
        ("is_stopping", ctypes.c_bool),  # whether it has asked the call for its best value
        ("job", ctypes.c_int64),  # how many jobs have ended
        # The guard sets these.
        ("is_waiting", ctypes.c_bool),  # whether the call waits for a file that another job has claimed
        ("has_waited", ctypes.c_bool),  # whether it has at any time
        ("guard", ctypes.c_int64),  # its process number; 0 if there is none
        ("orphan_seconds", ctypes.c_double),  # of CPU, of all processes that have ended after their parents
        ("orphan_bytes", ctypes.c_int64),  # the largest peak memory among those of this call
        ("is_reaping", ctypes.c_bool),  # whether one has ended that is not in these two yet
        # The worker sets these.
        ("is_childless", ctypes.c_bool),  # whether it was known to have no children when its last call ended
        ("program", ctypes.c_int64),  # the process number of the program that it is running, or 0
        ("share", ctypes.c_double),  # of the call that is done; 0 if unknown
        ("is_loading", ctypes.c_bool),  # whether it is getting a kernel
        ("is_compiling", ctypes.c_bool),  # whether that kernel was not in the cache
        ("loading_seconds", ctypes.c_double),  # of CPU, that the call has spent on earlier kernels
        ("loading_bytes", ctypes.c_int64),  # that they have added to its memory
    )


def shared_status(folder: Path, *, create: bool = False) -> SharedStatus:
    """Map the status of the worker that has this folder."""
    path, size = folder / "status", ctypes.sizeof(SharedStatus)
    try:
        if create:
            folder.mkdir(mode=0o700)
            path.write_bytes(bytes(size))
        with path.open("r+b") as file:
            return SharedStatus.from_buffer(mmap.mmap(file.fileno(), size))
    except (OSError, ValueError):  # on a full disk, each side keeps its numbers to itself
        return SharedStatus()


@functools.cache
def own_status() -> SharedStatus:
    """Return the status of this worker. Outside one, it is blank."""
    folder = os.environ.get(SCRATCH_VARIABLE)
    return shared_status(Path(folder)) if folder else SharedStatus()
