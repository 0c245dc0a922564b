"""Start a program and report what it used. Run as `python -I -S launcher.py REPORT PROGRAM NAME ARGUMENT...`.

A process inherits the peak memory of the one that it was forked from. This one is small, where a worker is not.
"""

import os
import signal
import sys
import time

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def adopt_orphans() -> None:
    """On Linux, become the parent of all descendants that lose theirs."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def die_with_parent() -> None:
    """On Linux, be killed when the parent is."""
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def ending(code: int) -> str:
    """Say how a process ended. A negative status is a signal."""
    if code >= 0:
        return f"exited with status {code}"
    hint = "; the system may have run out of memory" if code == -9 else ""
    return f"was killed by {signal.Signals(-code).name if -code in set(signal.Signals) else f'signal {-code}'}{hint}"


def _launch(program: str, words: list[str]) -> str:
    """Return the exit status, the CPU seconds and the peak memory."""
    if not hasattr(os, "fork"):
        import subprocess

        started = time.monotonic()
        return f"{subprocess.call(words, executable=program)} {time.monotonic() - started} 0"
    die_with_parent()
    if (child := os.fork()) == 0:
        try:
            os.setpgid(0, 0)
            die_with_parent()
            for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores these, and programs would inherit that
                signal.signal(number, signal.SIG_DFL)
            os.execv(program, words)
        except OSError as error:
            os.write(2, f"cannot start it: {error.strerror}\n".encode())
        finally:
            os._exit(126)
    _, status, usage = os.wait4(child, 0)
    try:  # noqa: SIM105 (importing contextlib would add to every program's peak memory)
        os.killpg(child, signal.SIGKILL)
    except OSError:
        pass
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return f"{os.waitstatus_to_exitcode(status)} {usage.ru_utime + usage.ru_stime} {peak}"


if __name__ == "__main__":
    with open(sys.argv[1], "w") as file:  # noqa: PTH123
        file.write(_launch(sys.argv[2], sys.argv[3:]))
