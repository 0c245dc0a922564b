"""A few numbers that a worker and its run both see, even while the worker is deep inside a call."""

import ctypes
import mmap
from pathlib import Path


class SharedStatus(ctypes.Structure):
    _fields_ = (
        ("threads", ctypes.c_int64),  # that the call may use. The run sets this one, and the worker all others.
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
