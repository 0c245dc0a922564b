import gzip
import lzma
import os
import re
import shutil
import socket
import sys
import tarfile
import zipfile

import duckdb
import pytest

import extval_db
from extval_db import ExtvalError
from extval_db.catalog.storage.checksums import sealed_tables
from extval_db.studies.packing.blanking import Blanker
from tests.support import ROOT

VALUES = "SELECT * EXCLUDE (source) FROM networks"
TOKEN = "k3y-Of-Ada9"


def all_text(archive, folder):
    """Return the bytes of the unpacked files, and the catalog's rows, which it stores compressed."""
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder)
        content = b"".join(name.encode() + packed.read(name) for name in packed.namelist())
    with duckdb.connect(folder / "extval.duckdb", read_only=True) as plain:
        rows = [plain.execute(f"FROM {table}").fetchall() for table in (*sealed_tables(), "spare_rows")]
    return content.decode("latin-1") + repr(rows)


def move_house(monkeypatch, old, new):
    shutil.rmtree(old)
    for name in ("HOME", "EXTVAL_CONFIG", "EXTVAL_CACHE"):
        monkeypatch.setenv(name, str(new / name))
    monkeypatch.setenv("EXTVAL_MACHINE", "the referee's")


def test_a_pack_tells_nothing_of_its_machine_and_has_nothing_due(folder, tmp_path, monkeypatch):
    home = folder.path.parent
    monkeypatch.setenv("HOME", str(home))
    (home / "data").mkdir()
    (home / "data" / "arcs.gr").write_text(f"c from {home}/raw\np sp 3 2\na 1 2 5\na 2 3 7\n")
    (home / "code").mkdir()
    (home / "code" / "helper.py").write_text("MORE = 1")
    (home / "code" / "size.py").write_text(
        "import helper\ndef size(graph, k=1): return graph.vcount() * k + helper.MORE"
    )
    (home / "code" / "path.sh").write_text("seq $1 | awk '{print $1, $1 + 1}'")
    (home / "code" / "lines.sh").write_text('#!/bin/sh\ncat "$1" "$2" | wc -l')
    (home / "code" / "lines.sh").chmod(0o755)
    (home / "header.txt").write_text("two\nlines\n")
    (folder.path / ".env").write_text("PASSWORD=hunter22")
    (folder.path / "origins.csv").write_text(f"name,author,url\na,Ada,https://example.org/a.txt?token={TOKEN}\n")
    folder.solver(
        1, first='cat .env > /dev/null; [ "$(wc -l < "$1")" -gt 2 ] || { echo "$0 on $(uname -n)" >&2; exit 3; }'
    )
    folder.file.write_text(f"""
        # kept in {folder.path}
        ingest = {{paths = ["networks", "~/data"], metadata = "origins.csv"}}
        generate = {{model = "path", n = 9}}
        run = {{measure = ["solver", "size", "lines"], jobs = 1}}
        [models.path]
        command = "sh {home}/code/path.sh {{n}}"
        [measures.solver]
        command = "{folder.path}/solver {{graph}} --api-key {TOKEN}"
        [measures.lines]
        command = "../code/lines.sh ../header.txt {{graph}}"
        [measures.size]
        source = "../code/size.py:size"
        param = "k=1,2"
    """)
    folder.catalog.update(yes=True)
    assert str(socket.gethostname()) in folder.catalog.sql("failures")[0]["message"]
    values = folder.catalog.sql(VALUES)
    text = all_text(folder.catalog.pack(tmp_path / "study.zip"), tmp_path / "there")
    assert [word for word in (str(home), TOKEN, "hunter22", f"'{socket.gethostname()}'") if word in text] == []
    assert f"on {socket.gethostname()}" not in text
    assert "a,Ada,https://example.org/a.txt" in (tmp_path / "there" / "credits.csv").read_text()

    folder.solver(2)
    with pytest.raises(ExtvalError, match="code of solver has changed"):
        folder.catalog.pack(tmp_path / "stale.zip")

    move_house(monkeypatch, home, tmp_path / "referee")
    there = extval_db.open(tmp_path / "there" / "extval.duckdb")
    assert set(there.update().column("status")) == {"skipped"}
    assert not there.update(yes=True)
    assert not there.check()
    assert there.list(columns="name, weighted, solver, size_k_2").tuples == [
        (row["name"], row["weighted"], row["solver"], row["size_k_2"]) for row in values
    ]
    again = there.run(["solver", "size_k_2", "lines"], again=True, names=["a", "b"], jobs=1)
    assert {(row["status"], row["differs"]) for row in again} == {("ok", None)}


def test_a_program_on_the_path_is_found_on_the_referees(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(folder.path.parent))
    ours, theirs, usual = tmp_path / "scratch-of-ada", tmp_path / "bin", os.environ["PATH"]
    ours.mkdir()
    (folder.path / "solver").rename(ours / "solver")
    folder.file.write_text(folder.file.read_text().replace("./solver", "solver"))
    monkeypatch.setenv("PATH", f"{ours}{os.pathsep}{usual}")
    folder.catalog.update(yes=True)
    assert ours.name not in all_text(folder.catalog.pack(tmp_path / "study.zip"), tmp_path / "there")

    ours.rename(theirs)
    monkeypatch.setenv("PATH", f"{theirs}{os.pathsep}{usual}")
    there = extval_db.open(tmp_path / "there" / "extval.duckdb")
    there.update()
    assert there.confirm_measure("solver").column("state") == ["ready"]
    again = there.run("solver", again=True, jobs=1)
    assert [(row["status"], row["differs"]) for row in again] == [("ok", None)] * 2


@pytest.mark.skipif(sys.platform != "linux", reason="only there is each file seen that a job reads")
def test_a_pack_warns_of_the_files_that_it_leaves_out_but_not_of_pythons_own(folder, tmp_path, monkeypatch, caplog):
    home = folder.path.parent
    monkeypatch.setenv("HOME", str(home))
    for name in (
        "conda/bin/python3",
        "conda/lib/libz.so.1",
        ".pyenv/shims/python3",
        ".pyenv/libexec/pyenv",
        "tools/lib/libmine.so",
    ):
        (home / name).parent.mkdir(parents=True)
        (home / name).write_text(name)
    folder.solver(1, first="cat ~/.pyenv/libexec/pyenv ~/conda/lib/libz.so.1 ~/tools/lib/libmine.so > /dev/null")
    folder.catalog.update(yes=True)
    folder.catalog.pack(tmp_path / "study.zip")
    assert re.findall(r"solver reads (\S+), which", caplog.text) == [str(home / "tools/lib/libmine.so")]


def test_compressed_files_and_archives_tell_nothing_either(folder, tmp_path, monkeypatch):
    home, networks = folder.path.parent, folder.path / "networks"
    monkeypatch.setenv("HOME", str(home))
    folder.file.write_text('[[ingest]]\npaths = ["networks"]\n')
    (networks / "c.txt.gz").write_bytes(gzip.compress(f"# from {home}/raw\n1 2\n2 3\n".encode()))
    (networks / "d.txt.gz").write_bytes(gzip.compress(b"1 2\n2 3\n3 1\n"))
    with zipfile.ZipFile(home / "inner.zip", "w", zipfile.ZIP_DEFLATED) as inner:
        inner.writestr("e.txt", f"# from {home}/raw\n1 2\n2 3\n3 4\n")
        inner.writestr("f.txt", "1 2\n1 3\n1 4\n")
    with tarfile.open(networks / "more.tar.xz", "w:xz") as outer:
        outer.add(home / "inner.zip")  # under its whole path
    with tarfile.open(networks / "owned.tar", "w") as owned:
        entry = owned.gettarinfo(networks / "d.txt.gz", "g.txt.gz")
        entry.uname = "lovelace"
        with (networks / "d.txt.gz").open("rb") as content:
            owned.addfile(entry, content)
    folder.catalog.update()
    values = folder.catalog.sql(VALUES)
    text = all_text(folder.catalog.pack(tmp_path / "study.zip"), tmp_path / "there")
    packed = tmp_path / "there" / "networks"
    assert (packed / "d.txt.gz").read_bytes() == (networks / "d.txt.gz").read_bytes()
    with tarfile.open(packed / "more.tar.xz") as outer, zipfile.ZipFile(outer.extractfile(outer.next())) as inner:
        layers = [inner.read("e.txt"), gzip.decompress((packed / "c.txt.gz").read_bytes())]
    assert b"lovelace" not in (packed / "owned.tar").read_bytes()
    layers.append(lzma.decompress((packed / "more.tar.xz").read_bytes()))
    assert str(home).lstrip("/") not in text + b"".join(layers).decode("latin-1")

    move_house(monkeypatch, home, tmp_path / "referee")
    there = extval_db.open(tmp_path / "there" / "extval.duckdb")
    assert not there.update()
    assert there.sql(VALUES) == values


def test_a_parquet_table_that_names_the_home_folder_is_refused(tmp_path):
    table = "SELECT 1 AS source, 2 AS target, repeat('/home/ada/raw ', 9) AS origin"
    duckdb.execute(f"COPY ({table}) TO '{tmp_path / 'a.parquet'}' (COMPRESSION gzip)")
    assert Blanker(re.compile(b"/home/bob"), tmp_path).copy_of(tmp_path / "a.parquet") is None
    with pytest.raises(ExtvalError, match="a cell of its Parquet table"):
        Blanker(re.compile(b"/home/ada"), tmp_path).copy_of(tmp_path / "a.parquet")


@pytest.mark.skipif(not (shutil.which("gpmetis") and shutil.which("cliquer")), reason="needs gpmetis and cliquer")
def test_the_pack_of_the_tutorial_runs_elsewhere(folder, tmp_path, monkeypatch, extval):
    """With two networks in place of the starter ones and the grid."""
    text = (ROOT / "examples" / "tutorial.toml").read_text(encoding="utf-8")
    folder.file.write_text(text.replace("[starter]", "").replace('[[generate]]\npreset = "demo"', ""))
    assert set(folder.catalog.update(yes=True, jobs=1).column("status")) == {"added", "ok", "written"}
    values = folder.catalog.sql(VALUES)
    folder.catalog.pack(tmp_path / "paper.zip")
    move_house(monkeypatch, folder.path.parent, tmp_path / "referee")
    assert "Ran" not in extval("update", "paper.zip", "--yes").stderr
    assert {"report.html", "verdict.tex"} <= {path.name for path in (tmp_path / "paper").iterdir()}
    there = extval_db.open(tmp_path / "paper" / "extval.duckdb")
    assert there.sql(VALUES) == values
    again = there.run(["metis", "cliquer"], again=True, timeout=5)
    assert (len(again), {(row["status"], row["differs"]) for row in again}) == (12, {("ok", None)})
