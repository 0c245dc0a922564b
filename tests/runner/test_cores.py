import math
import threading

import pytest

from extval_db.runner import cores
from extval_db.support.control_groups import cpu_quota
from tests.runner.helpers import until
from tests.test_memory import plant


@pytest.mark.parametrize(
    ("files", "quota"),
    [
        ({"cpu_max": "250000 100000"}, 2.5),
        ({"cpu_max": "max 100000"}, math.inf),
        ({"cpu_cfs_quota_us": 50000, "cpu_cfs_period_us": 100000}, 0.5),
        ({"cpu_cfs_quota_us": -1, "cpu_cfs_period_us": 100000}, math.inf),
    ],
)
def test_the_quota_of_a_container_bounds_the_cores(tmp_path, monkeypatch, files, quota):
    group, kind = ("0::/job/step", "cgroup2") if "cpu_max" in files else ("1:cpu,cpuacct:/job/step", "cgroup")
    plant(tmp_path / "self", cgroup=group, mountinfo=f"1 0 0:1 / {tmp_path}/groups rw - {kind} {kind} rw")
    plant(tmp_path / "groups/job", **files)
    assert cpu_quota(tmp_path / "self") == quota
    monkeypatch.setattr(cores, "_quota", lambda: quota)
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert cores.available_cores() == {2.5: 2, 0.5: 1, math.inf: 8}[quota]


def test_a_job_with_several_threads_waits_for_its_cores_and_is_not_overtaken():
    two, order = cores.Cores(2), []

    def job(threads):
        with two.taken(threads):
            order.append(threads)

    wide, narrow = (threading.Thread(target=job, args=[threads]) for threads in (8, 1))
    with two.taken(1):
        wide.start()
        until(two._turn.locked)
        narrow.start()
        order.append("first")
    wide.join()
    narrow.join()
    assert order == ["first", 8, 1]
