"""A few numbers that a worker and its run both see, even while the worker is deep inside a call."""

import mmap
from enum import IntEnum
from pathlib import Path


class Dial(IntEnum):
    THREADS = 0  # that the call may use. The run sets this one, and the worker all others.
    SHARE = 1  # of the call that is done; 0 if unknown
    LOADING = 2  # whether it is getting a kernel
    COMPILING = 3  # whether that kernel was not in the cache
    LOADING_SECONDS = 4  # of CPU, that the call has spent on earlier kernels
    LOADING_BYTES = 5  # that they have added to its memory


_BYTES = 8 * len(Dial)


class Panel:
    def __init__(self, folder: Path, *, create: bool = False) -> None:
        path = folder / "panel"
        try:
            if create:
                folder.mkdir(mode=0o700)
                path.write_bytes(bytes(_BYTES))
            with path.open("r+b") as file:
                memory = mmap.mmap(file.fileno(), _BYTES)
        except (OSError, ValueError):  # on a full disk, each side keeps its numbers to itself
            memory = mmap.mmap(-1, _BYTES)
        self._dials = memoryview(memory).cast("d")

    def __getitem__(self, dial: Dial) -> float:
        return self._dials[dial]

    def __setitem__(self, dial: Dial, value: float) -> None:
        self._dials[dial] = value
