"""The kind of computer that a time is taken on, and how fast it is at the moment."""

import contextlib
import functools
import math
import os
import platform
import re
import subprocess
import time
from pathlib import Path

_LIBRARIES = ("igraph", "numpy", "scipy", "numba")
_PROBE_STEPS = 1500  # about 50 microseconds
_PROBES = 3  # the first warms the caches


def this_machine() -> str:
    """Return `$EXTVAL_MACHINE`, or else the processor, cores, memory and system. Like computers share it."""
    return _printable(os.environ.get("EXTVAL_MACHINE", "")) or _detected_kind()


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))


@functools.cache
def _detected_kind() -> str:
    import psutil

    cores = os.cpu_count() or 1
    gigabytes = nominal_gigabytes(psutil.virtual_memory().total)
    system = f"{platform.system()} {platform.machine()}"
    return f"{_printable(_processor())}, {cores} {'core' if cores == 1 else 'cores'}, {gigabytes:g} GB, {system}"


def nominal_gigabytes(usable: int) -> float:
    """Round to a size that is sold. Each kernel keeps another part of the memory for itself.

    >>> nominal_gigabytes(16_434_000_000), nominal_gigabytes(16_700_000_000), nominal_gigabytes(101_000_000_000)
    (16.0, 16.0, 96.0)
    """
    gigabytes = usable / 2**30
    power = 2.0 ** math.floor(math.log2(gigabytes))
    return min((power, 1.5 * power, 2 * power), key=lambda size: abs(size - gigabytes))


def _processor() -> str:
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if platform.system() == "Darwin":
            return subprocess.check_output(["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"], text=True)
        # ARM processors give only the number of their design.
        if named := re.search(r"^(?:model name|CPU part)\s*:(.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return re.sub(r"\((R|TM)\)", "", named[1])
    return platform.processor() or "unknown processor"


@functools.cache
def library_versions() -> str:
    """Return the versions of Python and of the libraries that compute values."""
    from importlib import metadata  # slow to import, and of no use to a worker

    versions = [f"python {platform.python_version()}"]
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    return ", ".join(versions)


def current_speed() -> float | None:
    """Return the steps of a fixed loop in a microsecond of CPU time, or None if the clock is too coarse to tell."""
    seconds = min(_probe_seconds() for _ in range(_PROBES))
    return _PROBE_STEPS / seconds / 1e6 if seconds > 0 else None


def _probe_seconds() -> float:
    started = time.thread_time()
    state = 0
    for step in range(_PROBE_STEPS):
        state ^= step
    return time.thread_time() - started
