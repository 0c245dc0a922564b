import resource

import psutil
import pytest

from extval_db.support import memory


def plant(folder, **files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name.replace("_", ".", 1)).write_text(f"{text}\n")


def test_a_parent_group_binds_and_cached_files_count_as_free(tmp_path):
    plant(tmp_path / "self", cgroup="0::/job/step", mountinfo=f"1 0 0:1 / {tmp_path}/v2 rw - cgroup2 cgroup2 rw")
    plant(tmp_path / "v2/job", memory_max=1000, memory_current=700, memory_stat="anon 500\ninactive_file 200")
    plant(tmp_path / "v2/job/step", memory_max="max", memory_current=700)
    assert list(memory._room_in_groups(tmp_path / "self")) == [500]


def test_a_container_under_version_1_finds_its_group_at_the_top_of_the_mount(tmp_path):
    mount = f"1 0 0:1 /docker/abc {tmp_path}/v1 rw - cgroup cgroup rw,memory"
    plant(tmp_path / "self", cgroup="4:memory:/docker/abc\n1:cpu:/", mountinfo=mount)
    plant(tmp_path / "v1", memory_limit_in_bytes=900, memory_usage_in_bytes=300, memory_stat="total_active_file 50")
    assert list(memory._room_in_groups(tmp_path / "self")) == [650]


@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_ulimit_leaves_what_is_not_yet_taken(monkeypatch, kind):
    used = psutil.Process().memory_info()
    limit = (used.vms if kind == resource.RLIMIT_AS else getattr(used, "data", used.rss)) + 2**27
    monkeypatch.setattr(resource, "getrlimit", lambda asked: (limit if asked == kind else resource.RLIM_INFINITY, 0))
    assert memory.usable_memory() == pytest.approx(2**27, abs=2**24)
