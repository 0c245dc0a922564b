"""Solvers of several processes that count what they use, with none of extval's code.

They count while all processes hold their data, so the time that it takes those to end is missing.
"""

import json
import multiprocessing
import os
import signal
import sys
import time

import psutil

_FOOD_BYTES = 2**27
_WORK_SECONDS = 0.7
_food: list[bytes] = []


def work(_: object = None) -> None:
    started = time.process_time()
    _food.clear()
    _food.append(b"x" * _FOOD_BYTES)
    while time.process_time() < started + _WORK_SECONDS:
        pass


def _with_children() -> list[psutil.Process]:
    return [psutil.Process(), *psutil.Process().children(recursive=True)]


def _seconds() -> float:
    return sum(sum(process.cpu_times()[:4]) for process in _with_children())


def _bytes(processes: list[psutil.Process]) -> int:
    return sum(process.memory_full_info().pss for process in processes)


def _report() -> None:
    print(json.dumps({"held": _bytes(_with_children()), "cpu": _seconds()}), flush=True)


def pool() -> None:
    """Its workers are children of a server, for which nobody waits."""
    with multiprocessing.get_context("forkserver").Pool(2) as workers:
        workers.map(work, range(2), chunksize=1)
        _report()


def forks() -> None:
    """Its children share its data, add their own, and are left behind."""
    shared = b"x" * _FOOD_BYTES
    done, doing = os.pipe()
    for _ in range(2):
        if not os.fork():
            work(shared)
            os.close(doing)
            signal.pause()
    os.close(doing)
    os.read(done, 1)
    _report()


def joblib_function(graph: object) -> dict[str, float]:
    """Its pool outlives the call."""
    from joblib import Parallel, delayed

    before = _seconds()
    Parallel(2)(delayed(work)() for _ in range(2))
    workers = [process for process in _with_children()[1:] if "LokyProcess" in " ".join(process.cmdline())]
    return {"held": _bytes(workers), "cpu": _seconds() - before}


if __name__ == "__main__":
    {"pool": pool, "forks": forks}[sys.argv[1]]()
