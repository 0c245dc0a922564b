from types import SimpleNamespace

from extval_db.cli import output


def test_the_wait_before_the_first_progress_is_not_extrapolated(monkeypatch):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(output, "time", SimpleNamespace(monotonic=lambda: clock.now))
    time_left = output._TimeLeft()
    said = []
    for clock.now, share in [(0, 0), (20, 0), (21, 0.1), (24, 0.4), (25, 0.05), (30, 0.1)]:
        said.append(time_left(share))
    assert said == ["", "", "", "about 0:00:06 left", "", "about 0:01:30 left"]
