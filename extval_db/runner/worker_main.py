"""The program that a worker process runs: it answers pickled calls on its standard input."""

import contextlib
import os
import pickle
import signal
import sys

import psutil


def kill_tree(pid: int) -> None:
    """Kill a worker and all that it started, whether that left its process group or lost its parent."""
    with contextlib.suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                if process.pid != os.getpid():
                    process.kill()
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


def _start_guard(lifeline: int) -> None:
    """Fork a process that ends this worker when the run dies. A thread could not: igraph holds the GIL."""
    worker = os.getpid()
    if os.fork() == 0:
        for stream in (0, 1, 2):
            os.close(stream)
        os.read(lifeline, 1)
        kill_tree(worker)
        os._exit(0)
    os.close(lifeline)


def main() -> None:
    if len(sys.argv) > 1:
        _start_guard(int(sys.argv[1]))
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a measure reads or prints must not touch the conversation.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    while True:
        try:
            function, arguments = pickle.load(calls)
        except (EOFError, pickle.UnpicklingError):
            return
        reply: tuple[str, object]
        try:
            reply = ("ok", function(*arguments))
        except MemoryError:
            reply = ("memory", "the system refused to give it more memory")
        except (Exception, SystemExit) as error:
            reply = ("error", f"{type(error).__name__}: {error}")
        del arguments
        pickle.dump(reply, replies, protocol=5)
        replies.flush()


if __name__ == "__main__":
    main()
