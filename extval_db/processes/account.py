"""What all processes of one call have used, as seen from outside.

Memory has one meaning, for limits and for values: resident pages, each counted once however many processes share it. A
program counts whole. A function counts what it adds to its worker, without the code of libraries.
"""

import contextlib
import time

import psutil

from extval_db.processes.family import orphans, with_descendants
from extval_db.processes.status import SharedStatus
from extval_db.processes.usage import data_bytes, page_shares, resident_bytes, unshared_bytes

_SHARING_COST = 0.05  # of a core, at most. To tell who shares a page, the system walks through them all.


class Account:
    def __init__(self, guard: int, worker: int, status: SharedStatus, *, is_idle: bool = False) -> None:
        """`is_idle` says that the call has yet to start."""
        self._guard, self._worker, self._status = guard, worker, status
        self.processes: list[int] = []  # of the call, parents first, without the worker
        self._settled: list[int] = []  # those that the look before has seen too
        self.own_seconds: dict[int, float] = {}  # of each process that was ever seen, without its children
        self._own_before: dict[int, float] = {}
        is_alone = is_idle and status.is_childless and not orphans(guard, worker)
        self._total_before = self._read_clocks([worker] if is_alone else with_descendants(guard))
        self._own_before = dict(self.own_seconds)
        self._data_before = data_bytes(worker)
        self._sharing_due = 0.0
        self._together = 0

    def seconds(self) -> float:
        """Look at the processes, and return the CPU time of the call."""
        everyone = with_descendants(self._guard)
        total = self._read_clocks(everyone) - self._total_before
        used = {pid: seconds - self._own_before.get(pid, 0) for pid, seconds in self.own_seconds.items()}
        in_worker = used.pop(self._worker, 0)
        earlier = {*self.processes, *self._own_before}
        # The pool of an earlier call belongs to this one once it works for it.
        self.processes = [pid for pid in everyone if pid in used and (pid not in self._own_before or used[pid] > 0)]
        self._settled = [pid for pid in self.processes if pid in earlier]
        # A parent that ignores SIGCHLD is never told its children's time, and on macOS psutil is not.
        self._status.seen_seconds = sum(used.values())
        return max(total, in_worker + self._status.seen_seconds)

    def memory(self) -> int:
        """Return the bytes that the processes of the last look hold."""
        is_program = bool(self._status.program)
        if is_program:
            alone = max(map(resident_bytes, self.processes), default=0)
        else:
            alone = data_bytes(self._worker) - self._data_before
        # A process that has just been started may still be in the very memory of its parent, so it waits for a look.
        if len(self._settled) < (2 if is_program else 1):
            self._together = 0
        elif time.monotonic() >= self._sharing_due:
            started = time.thread_time()
            measure = self._of_programs if is_program else self._of_function
            self._together = measure()
            if self._together > self._status.peak_bytes:  # shares grow if a process ends while they are being read
                self._together = min(self._together, measure())
            self._sharing_due = time.monotonic() + (time.thread_time() - started) / _SHARING_COST
        if is_program == bool(self._status.program):
            self._status.peak_bytes = max(self._status.peak_bytes, self._together)
        return max(alone, self._together)

    def _of_programs(self) -> int:
        shares = [share for pid in self._settled if (share := page_shares(pid))]
        if not shares:
            largest = max(self._settled, key=resident_bytes)
            return resident_bytes(largest) + sum(unshared_bytes(pid) for pid in self._settled if pid != largest)
        # Shares of a library would depend on who else has loaded it.
        return sum(share.anonymous + share.segments for share in shares) + max(share.files for share in shares)

    def _of_function(self) -> int:
        worker, guard = page_shares(self._worker), page_shares(self._guard)
        if not worker or not guard:
            return data_bytes(self._worker) - self._data_before + sum(map(unshared_bytes, self._settled))
        others = [share for pid in self._settled if (share := page_shares(pid))]
        # The worker is a fork of the guard, which thus has a share of its pages. A large graph is a segment.
        with_guard = guard.anonymous - guard.private if self._guard != self._worker else 0
        anonymous = with_guard + sum(share.anonymous for share in (worker, *others))
        segments = max(sum(share.segments for share in (worker, *others)), worker.mapped_segments)
        return anonymous + segments - self._data_before

    def _read_clocks(self, pids: list[int]) -> float:
        """Return the time of the processes and their ended children. With parents first, none is counted twice."""
        total: float = self._status.orphan_seconds
        for pid in pids:
            if pid == self._guard != self._worker:
                continue
            with contextlib.suppress(psutil.Error):
                times = psutil.Process(pid).cpu_times()
                self.own_seconds[pid] = max(times.user + times.system, self.own_seconds.get(pid, 0))
                total += sum(times[:4])
        return total
