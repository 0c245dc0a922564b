"""Start a program from a worker, and measure it with all that it starts, but nothing of the worker.

A process begins with the peak memory of the one that it was forked from, and pays for discarding that memory. A worker
is large, so on Linux a shell does the forking. The shell is then killed, and the worker adopts its child, to be told by
the system exactly what that has used.
"""

import contextlib
import functools
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from extval_db.processes.family import adopt_orphans, kill_group, kill_orphans
from extval_db.processes.opened import recording_programs, start_recorded
from extval_db.processes.status import own_status
from extval_db.processes.stopping import GRACE_SECONDS
from extval_db.processes.usage import process_seconds, settled_orphan_seconds, status_bytes

_KEPT_BYTES = 2**22  # of each end of the output
_SHELL = "/bin/sh"
# The child tells its number on standard input, and waits there until it is adopted. `:` makes the shell fork for it.
_FORK = """(
read -r extval_pid extval_rest </proc/self/stat; echo "$extval_pid" >&0; read -r extval_rest || exit
extval_input=$1; shift; exec "$@" <"$extval_input"
); :"""
_KEPT_ARRIVALS = 10_000
Arrivals = Sequence[tuple[float, int]]  # of each piece of a stream: when it came, and its number of line ends
_EXEC_BYTES = 2**18  # about what the shell's child touches between being measured and becoming the program


@dataclass(frozen=True)
class Finished:
    status: int  # negative for a signal
    output: str
    errors: str
    seconds: float  # of CPU, with all processes that it has started
    peak_memory: int | None
    was_stopped: bool = False  # whether it was asked for its best value
    output_arrivals: Arrivals = ()
    error_arrivals: Arrivals = ()


@dataclass(frozen=True)
class _Start:
    words: list[str]
    folder: str | Path
    stdin: Path
    stdout: IO[bytes]
    stderr: IO[bytes]


def launch(
    words: list[str],
    folder: str | Path,
    stdin: Path | None = None,
    stdout: Path | None = None,
    *,
    joined: bool = False,
    line_by_line: bool = False,
) -> Finished:
    """Run the program `words[0]` to its end, and kill what it leaves behind.

    If `joined`, its standard error goes to its standard output. With `line_by_line`, that is a terminal, so that no
    line is still in its buffer when it is killed.
    """
    is_linux = sys.platform == "linux" and hasattr(os, "fork") and os.access(_SHELL, os.X_OK)
    shared = own_status()
    orphans_before = shared.orphan_seconds
    with contextlib.ExitStack() as opened:
        opened.callback(setattr, shared, "program", 0)
        output, errors = _Capture(opened, line_by_line), _Capture(opened)
        sink = opened.enter_context(stdout.open("wb")) if stdout else output.sink
        start = _Start(words, folder, stdin or Path(os.devnull), sink, sink if joined else errors.sink)
        with recording_programs():
            status, seconds, peak = _adopted(start) if is_linux else _direct(start)
        kill_orphans(shared.guard, os.getpid())
        seconds = max(seconds + settled_orphan_seconds() - orphans_before, shared.seen_seconds)
        peak = max(peak or 0, shared.peak_bytes, shared.orphan_bytes) or None
    texts = output.text(), errors.text()
    arrivals = list(output.arrivals), list(errors.arrivals)
    return Finished(status, *texts, round(seconds, 6), peak, shared.is_stopping, *arrivals)


_Used = tuple[int, float, int | None]  # the exit status, the CPU seconds and the peak memory


def _adopted(start: _Start) -> _Used:
    ours, theirs = socket.socketpair()
    with ours, _lifeline() as lifeline:
        with theirs:
            start_shell = functools.partial(
                subprocess.Popen,
                [_SHELL, "-c", _FORK, "sh", str(start.stdin), *start.words],
                stdin=theirs.fileno(), stdout=start.stdout, stderr=start.stderr,
                cwd=start.folder, pass_fds=[lifeline], process_group=0,
            )  # fmt: skip
            shell = start_recorded(start_shell)
        _kill_on_hangup(lifeline, shell.pid)
        if not (told := ours.recv(64)).strip():
            return shell.wait() or 126, 0.0, None
        child = int(told)
        adopt_orphans(True)
        try:
            shell.kill()
            shell.wait()
        finally:
            adopt_orphans(False)  # the program's own orphans go to the worker's guard
        own_status().program = child
        inherited_seconds, inherited_bytes = process_seconds(child), status_bytes(child).get("VmHWM", 0)
        ours.sendall(b"\n")
        _, status, usage = os.wait4(child, 0)
        _end_group(shell.pid, status)
    seconds, peak = usage.ru_utime + usage.ru_stime - inherited_seconds, usage.ru_maxrss * 1024
    is_own = peak > inherited_bytes + _EXEC_BYTES
    return os.waitstatus_to_exitcode(status), max(seconds, 1e-6), peak if is_own else None


def _end_group(leader: int, wait_status: int) -> None:
    """If SIGTERM has killed a wrapper, its solver first gets a moment to answer."""
    if own_status().is_stopping and os.WIFSIGNALED(wait_status):
        deadline = time.monotonic() + GRACE_SECONDS / 2
        with contextlib.suppress(ProcessLookupError, PermissionError):
            while time.monotonic() < deadline:
                os.killpg(leader, 0)
                time.sleep(0.01)
    kill_group(leader)


@contextlib.contextmanager
def _lifeline() -> Iterator[int]:
    """Yield the reading end of a pipe whose other end only this process holds."""
    reading, writing = os.pipe()
    try:
        yield reading
    finally:
        os.close(reading)
        os.close(writing)


def _kill_on_hangup(lifeline: int, group: int) -> None:
    """Have the system kill the group when the worker dies, even if its guard is killed along with it."""
    import fcntl

    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -group)
    fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _direct(start: _Start) -> _Used:
    started, can_wait = time.monotonic(), hasattr(os, "wait4")
    with start.stdin.open("rb") as file:
        start_program = functools.partial(
            subprocess.Popen,
            start.words, stdin=file, stdout=start.stdout, stderr=start.stderr,
            cwd=start.folder, process_group=0 if can_wait else None,
        )  # fmt: skip
        process = start_recorded(start_program)
    own_status().program = process.pid
    if not can_wait:
        return process.wait(), time.monotonic() - started, None
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    _end_group(process.pid, status)
    # Only macOS starts the count anew for a program.
    return process.returncode, usage.ru_utime + usage.ru_stime, usage.ru_maxrss if sys.platform == "darwin" else None


class _Capture:
    """A pipe that is read in the background. It keeps both ends of the text: a program may print without end."""

    def __init__(self, opened: contextlib.ExitStack, is_terminal: bool = False) -> None:
        reading, writing = os.openpty() if is_terminal and hasattr(os, "openpty") else os.pipe()
        self.sink: IO[bytes] = opened.enter_context(os.fdopen(writing, "wb", buffering=0))
        self._start = bytearray()
        self._end: deque[bytes] = deque()
        self._cut = False
        self.arrivals: deque[tuple[float, int]] = deque(maxlen=_KEPT_ARRIVALS)
        self._reader = threading.Thread(target=self._read, args=[os.fdopen(reading, "rb", buffering=0)], daemon=True)
        self._reader.start()

    def _read(self, stream: IO[bytes]) -> None:
        size = 0
        with stream, contextlib.suppress(OSError):  # that is how a terminal ends
            while chunk := stream.read(2**16):
                self.arrivals.append((time.monotonic(), chunk.count(b"\n")))
                if len(self._start) < _KEPT_BYTES:
                    self._start += chunk
                    continue
                self._end.append(chunk)
                size += len(chunk)
                while size > _KEPT_BYTES:
                    size, self._cut = size - len(self._end.popleft()), True

    def text(self) -> str:
        self._reader.join(2)  # something that the program left behind may hold the stream open
        start, end = bytes(self._start), b"".join(list(self._end))
        if self._cut:  # half a line could pass for a number
            start, end = start[: start.rfind(b"\n") + 1], end.partition(b"\n")[2]
        return (start + end).decode(errors="replace").replace("\r\n", "\n")
