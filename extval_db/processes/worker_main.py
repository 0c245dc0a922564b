"""The program behind a `Worker`: it answers pickled calls on its standard input.

Where it can, it first splits in two. The child is the worker. The parent is its guard, which outlives it and kills all
that it started, also when the run dies. A thread could not: igraph holds the GIL, and a crash takes all threads.
"""

import contextlib
import os
import pickle
import shutil
import signal
import sys
import threading
import time

from extval_db.errors import ExtvalError
from extval_db.processes.family import adopt_orphans, die_with_parent, kill_all, kill_group, with_descendants
from extval_db.processes.usage import own_seconds

SIGNALLED = 128  # the guard's exit status is this plus the signal that killed the worker


def _guard(worker: int, lifeline: int, scratch: str) -> None:
    def stop(*_: object) -> None:
        kill_all(with_descendants(os.getpid())[1:])

    def stop_when_the_run_ends() -> None:
        os.read(lifeline, 1)
        stop()

    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, stop)
    threading.Thread(target=stop_when_the_run_ends, daemon=True).start()
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    ended = 0
    while ended != worker:
        ended, status = os.wait()
    kill_group(worker)
    # The children of each killed process come to the guard, so none can escape by forking.
    with contextlib.suppress(ChildProcessError):
        for _ in range(500):
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                stop()
                time.sleep(0.01)
    shutil.rmtree(scratch, ignore_errors=True)
    code = os.waitstatus_to_exitcode(status)
    os._exit(code if code >= 0 else SIGNALLED - code)


def _serve() -> None:
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a measure reads or prints must not touch the conversation.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    reply: tuple[str, object] = ("started", os.getpid())
    while True:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
        try:
            pickle.dump(reply, replies, protocol=5)
            replies.flush()
            function, arguments = pickle.load(calls)
        except (EOFError, pickle.UnpicklingError, BrokenPipeError):
            os._exit(0)
        try:
            started = own_seconds()
            reply = ("ok", (function(*arguments), own_seconds() - started))
        except MemoryError:
            reply = ("memory", "the system refused to give it more memory")
        except ExtvalError as error:
            reply = ("error", str(error))
        except BaseException as error:
            reply = ("error", f"{type(error).__name__}: {error}")
        del arguments


def main() -> None:
    if len(sys.argv) > 1:
        lifeline, scratch = int(sys.argv[1]), sys.argv[2]
        adopt_orphans()
        if worker := os.fork():
            _guard(worker, lifeline, scratch)
        os.close(lifeline)
        os.setpgid(0, 0)
        die_with_parent()
        del sys.argv[1:]
    else:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # it shares the run's console, and Ctrl-C is no job's failure
    _serve()


if __name__ == "__main__":
    main()
