import os
import resource
import subprocess
import sys

import pytest

from extval_db.output.safe_writing import replacing, write_whole


@pytest.mark.parametrize("name", ["v.csv", "v.json", "v.md", "v.tex", "v.parquet"])
def test_a_full_disk_leaves_the_old_table(filled, tmp_path, name):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / name).write_text("the old table")
    done = subprocess.run(
        [sys.executable, "-m", "extval_db", "--db", filled.path, "sql", "FROM range(9999)", "-o", folder / name],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, f"Error: Cannot write {folder / name}: File too large.\n")
    assert {path.name: path.read_text() for path in folder.iterdir()} == {name: "the old table"}


def test_an_interrupted_write_leaves_nothing(tmp_path):
    def interrupted():
        with replacing(tmp_path / "new.csv") as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert not list(tmp_path.iterdir())


def test_a_link_and_its_permissions_stay(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.touch(0o600)
    link.symlink_to(real)
    write_whole(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o600)
