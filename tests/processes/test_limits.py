"""Limits against made-up answers of the system, with a made-up clock."""

from collections import namedtuple
from types import SimpleNamespace

import psutil
import pytest

from extval_db.processes import account, limits, usage
from extval_db.processes.limits import CallFailed, Limits, Watch
from extval_db.processes.status import SharedStatus

GUARD, WORKER, PROGRAM = 1, 2, 3
Times = namedtuple("Times", "user system children_user children_system")


class Mac:
    """There, psutil calls every process running, gives children no time, and may not look at single pages."""

    def __init__(self, monkeypatch):
        self.now, self.seconds, self.signalled = 0.0, {GUARD: 0, WORKER: 1}, []
        clock = SimpleNamespace(monotonic=lambda: self.now, thread_time=lambda: 0)
        for module in (limits, account):
            monkeypatch.setattr(module, "time", clock)
        monkeypatch.setattr(usage, "sys", SimpleNamespace(platform="darwin"))
        for module in ("usage", "stopping"):
            monkeypatch.setattr(f"extval_db.processes.{module}.proc_file", lambda *_: b"")
        monkeypatch.setattr(account, "with_descendants", lambda _: list(self.seconds))
        monkeypatch.setattr(psutil, "Process", self._process)

    def _process(self, pid):
        def denied():
            raise psutil.AccessDenied(pid)

        return SimpleNamespace(
            status=lambda: psutil.STATUS_RUNNING,
            cpu_times=lambda: Times(self.seconds[pid], 0, 0, 0),
            memory_info=lambda: SimpleNamespace(rss=2**20),
            memory_full_info=denied,
            exe=denied,
            terminate=lambda: self.signalled.append((pid, self.now)),
        )

    def failure(self, step, **given):
        """Let `step` say what happens in each half second, until the call is stopped."""
        watch = Watch(GUARD, WORKER, SharedStatus(program=PROGRAM), Limits(**{"timeout": 5, "memory": 2**30} | given))
        self.seconds[PROGRAM] = 0
        for look in range(100):
            self.now += 0.5
            step(self.seconds, look)
            try:
                watch.check()
            except CallFailed as failure:
                return str(failure)
        return None


@pytest.fixture
def mac(monkeypatch):
    return Mac(monkeypatch)


def child_for_each_look(seconds, look):
    seconds.pop(100 + look - 1, None)
    seconds[100 + look] = 0.45


def children_too_short_to_be_seen(seconds, look):
    seconds[PROGRAM] += 0.02


def on_a_crowded_machine(seconds, look):
    seconds[PROGRAM] += 0.125


@pytest.mark.parametrize(
    ("step", "message", "at"),
    [
        (lambda *_: None, "hung", 13.5),
        (child_for_each_look, "stopped after 5 s", 6),
        (children_too_short_to_be_seen, "hung", 14),
        (on_a_crowded_machine, "stopped after 5 s", 20.5),
    ],
)
def test_on_macos_a_job_is_stopped_whatever_it_does(mac, step, message, at):
    assert mac.failure(step).startswith(message)
    assert mac.now == at


def test_on_macos_the_memory_of_several_processes_adds_up(mac):
    assert mac.failure(lambda seconds, _: seconds.update({4: 0, 5: 0}), memory=2**21) == "needed more than 2 MB"


def test_an_anytime_solver_that_does_not_answer_is_out_of_time_and_its_wrapper_is_spared(mac):
    def step(seconds, look):
        seconds[4] = 0.5 * (look + 1)

    assert mac.failure(step, anytime=True) == "stopped after 5 s: it did not answer SIGTERM"
    assert (mac.signalled, mac.now) == ([(4, 5.5)], 10)
