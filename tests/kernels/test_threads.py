import threading

import pytest

from extval_db.kernels import threads
from extval_db.kernels.threads import in_threads, report_share, watched


@pytest.fixture(autouse=True)
def _three_threads(monkeypatch):
    monkeypatch.setattr(threads, "_budget", 3)


def test_pieces_run_side_by_side_each_with_its_thread_s_scratch_and_come_back_in_order():
    together = threading.Barrier(3, timeout=60)

    def work(piece, scratch):
        together.wait()
        return piece, scratch == threading.get_ident()

    assert in_threads(work, range(9), threading.get_ident) == [(piece, True) for piece in range(9)]


def test_a_failure_in_any_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        in_threads(lambda piece, _: 1 / piece, [3, 2, 0, 1])


def test_threads_report_to_the_gauge_of_their_caller():
    together, caller = threading.Barrier(2, timeout=60), threading.get_ident()

    def work(piece, _):
        together.wait()
        if threading.get_ident() != caller:
            report_share(3, 4)

    with watched() as gauge:
        in_threads(work, range(2))
    assert gauge.share == 0.75
