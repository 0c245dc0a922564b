"""A job sees the user's files, and changes none."""

import os
import shutil
import subprocess

import pytest

from extval_db.processes import changes, mirror
from extval_db.processes.mirror import Mirror

FILES = ["above.txt", "beside/data", "here/result.txt", "here/out/deep/tour.txt", "here/.hidden/state", "here/a b.txt"]


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def home(tmp_path):
    for name in FILES:
        (path := tmp_path / "home" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text("old")
    (tmp_path / "home/here/latest").symlink_to(tmp_path / "home/here/result.txt")
    return tmp_path / "home"


def mirrored(home, code=""):
    made = Mirror(home / "here", home.with_name("root"))
    made.take_in(code.encode())
    return made


def shell(made, line):
    return subprocess.run(["sh", "-c", line], cwd=made.folder, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("is_told", [True, False], ids=["told of changes", "looks for them"])
@pytest.mark.parametrize(
    "line",
    [
        "echo new > result.txt; echo new >> out/deep/tour.txt; echo new > .hidden/state; echo new > 'a b.txt'",
        "echo new > latest; echo new > out/fresh; mkdir -p made/below; touch made/below/file; chmod 500 made",
        "echo new > ../above.txt; echo new > ../fresh; echo new > ../beside/data; touch ../beside/fresh",
        "rm result.txt latest; mv out moved",
        "rm -r out; mkdir out; chmod 0 result.txt",
        "rm -r out; ln -s HOME/here/out out",
        'rm -r "$PWD"',
    ],
)
def test_what_a_job_writes_reaches_neither_the_user_nor_the_next_job(home, monkeypatch, line, is_told):
    if not is_told:
        monkeypatch.setattr(changes.Changes, "take", lambda _: None)
    before, made = contents(home), mirrored(home, "../beside")
    for _ in range(2):
        assert shell(made, "cat result.txt latest out/deep/tour.txt ../above.txt ../beside/data") == "old" * 5
        shell(made, line.replace("HOME", str(home)))
        assert contents(home) == before
        made.restore()
        assert contents(made.folder.parent) == before


def test_a_large_folder_is_linked_but_for_what_the_code_names(home, monkeypatch):
    monkeypatch.setattr(mirror, "_CROWDED", 3)
    here = home / "here"
    for name in ("networks", "runs"):
        (here / name).mkdir()
        for number in range(5):
            (here / name / f"g{number}").write_text("old")
    for name in ("road.graph", "dump.bin", "tour_12.txt"):
        (here / name).touch()
        os.truncate(here / name, mirror._BYTES + 1)
    (here / "solver").write_text("echo new > dump.bin; echo new > runs/g1; echo new > runs/x; echo > tour_$((3*4)).txt")
    before, made = contents(home), mirrored(home, "sh solver")
    assert (made.folder / "networks").is_symlink()
    assert (made.folder / "road.graph").is_symlink()
    assert shell(made, "sh solver; cat networks/g4 runs/g1") == "oldnew\n"
    assert contents(home) == before


def test_what_an_import_has_made_stays_but_not_what_jobs_put_into_it(home):
    made = mirrored(home)
    shell(made, "mkdir cache; touch cache/index")
    made.keep_new()
    shell(made, "touch cache/result; mkdir __pycache__; touch __pycache__/helper.pyc")
    made.restore()
    assert [path.name for path in (made.folder / "cache").iterdir()] == ["index"]
    assert (made.folder / "__pycache__/helper.pyc").exists()


def test_a_mirror_of_a_folder_that_is_not_here_leads_nowhere(home):
    shutil.rmtree(home / "here")
    made = mirrored(home, "cat ../above.txt")
    assert os.listdir(made.folder.parent) == ["here"]  # noqa: PTH208
