import os
import shutil
import subprocess
import sys

import networkx as nx
import pytest

from extval_db import Catalog, ExtvalError
from extval_db.catalog.measures.followed import placed
from extval_db.catalog.measures.origins import ProgramOrigin
from extval_db.own.following.follower import Follower
from extval_db.own.following.guessing import guessed_files
from extval_db.own.following.sorting import parts_of, plain_path
from extval_db.processes.opened import Opened

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells what a job opens")


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def script(path, text):
    write(path, f"#!/bin/sh\n{text}\n")


@pytest.fixture
def project(tmp_path, monkeypatch):
    script(tmp_path / "project/wrapper", 'name=solver; exec "$(dirname "$0")/bin/$name"')
    script(tmp_path / "project/bin/solver", "echo 1")
    monkeypatch.chdir(tmp_path / "project")
    return tmp_path / "project"


@pytest.fixture
def ring(catalog):
    catalog.add(nx.cycle_graph(6), "ring")
    return catalog


def states(catalog, names):
    return dict(zip(names, catalog.list_measures(names).column("state"), strict=True))


@on_linux
def test_whatever_a_job_runs_or_reads_is_its_code(ring, project, tmp_path):
    write(project / "x.cfg", "1\n")
    write(project / "src/core.py", "ANSWER = 1\n")
    write(
        project / "scripts/sibling.py",
        "import pathlib, sys\nsys.path.insert(0, str(pathlib.Path(__file__).parents[1] / 'src'))\nimport core\n"
        "def sibling(graph): return core.ANSWER\nif __name__ == '__main__': print(core.ANSWER)",
    )
    script(project / "crashing", "exit 3")
    script(project / "counts", f"cat {tmp_path}/count; echo 7 >> {tmp_path}/count; echo 1 > result; cat result")
    write(tmp_path / "count", "")
    write(project / "result", "of a run by hand")
    ring.add_command("wrapped", "./wrapper {graph}")
    ring.add_command("configured", """sh -c 'cat "${0#--config=}"' --config=x.cfg""")
    ring.add_command("python", [sys.executable, "-S", "scripts/sibling.py"])
    ring.add_command("mended", "sh -c './crash$0' ing")
    ring.add_command("counting", "./counts")
    ring.add_measure("scripts/sibling.py:sibling")
    changing = ["wrapped", "configured", "python", "mended", "sibling"]
    names = [*changing, "counting"]
    assert ring.run(names, jobs=1).column("status").count("ok") == 5
    write(project / "result", "of another run by hand")
    write(tmp_path / "count", "3\n")
    assert not ring.run(names)

    script(project / "bin/solver", "echo 22")
    script(project / "crashing", "echo 22")
    write(project / "x.cfg", "22\n")
    write(project / "src/core.py", "ANSWER = 22\n")
    assert states(ring, names) == dict.fromkeys(changing, "stale") | {"counting": "ready"}
    with pytest.raises(ExtvalError, match="The code of wrapped has changed"):
        ring.validity("wrapped")
    ring.run(names, jobs=1)
    assert ring.list(columns=changing).tuples == [(22,) * 5]
    assert ring.measure_history("wrapped").column("changed") == [None, "bin/solver"]

    script(project / "bin/solver", "echo 1")
    assert not ring.run(names)
    assert ring.list().column("wrapped") == [1]

    os.chdir(shutil.move(project, tmp_path / "moved"))
    ring.add_command("wrapped", "./wrapper {graph}")
    ring.add_measure("scripts/sibling.py:sibling")
    assert not ring.run(["wrapped", "sibling"])
    script(tmp_path / "moved/bin/solver", "echo 333")
    assert states(ring, ["wrapped"]) == {"wrapped": "stale"}


@on_linux
@pytest.mark.skipif(not shutil.which("cc"), reason="it takes a C compiler")
def test_a_shared_library(ring, project):
    def compile_library(value):
        source = f"int answer(void) {{ return {value}; }}".encode()
        subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", "libanswer.so"], input=source, check=True)

    compile_library(1)
    write(project / "main.c", '#include <stdio.h>\nint answer(void);\nint main(void) { printf("%d", answer()); }')
    subprocess.run(["cc", "main.c", "-L.", "-lanswer", "-Wl,-rpath,$ORIGIN", "-o", "linked"], check=True)
    ring.add_command("x", "./linked")
    ring.run("x")
    compile_library(22)
    ring.run("x")
    assert ring.list().column("x") == [22]


@on_linux
def test_merged_catalogs_with_other_code_behind_one_wrapper_are_not_mixed(ring, project, tmp_path):
    ring.add_command("x", "./wrapper")
    ring.run("x")
    other = Catalog(tmp_path / "other.duckdb")
    other.add(nx.cycle_graph(9), "nine")
    script(project / "bin/solver", "echo 22")
    other.add_command("x", "./wrapper")
    other.run("x")
    ring.merge(other.path)
    assert ring.list().column("x") == [1, None]
    assert ring.run("x").column("name") == ["ring"]
    assert ring.list().column("x") == [22, 22]
    assert ring.measure_history("x").column("results") == [1, 2]


@on_linux
def test_a_generator_behind_a_wrapper(catalog, project):
    script(project / "bin/solver", "echo seed 4; echo 0 1; echo 1 2; echo time 12")
    catalog.add_model("path", command="./wrapper {n}")
    assert catalog.generate("path", n=3).column("m") == [2]
    script(project / "bin/solver", "echo 0 1; echo 1 2; echo 2 0")
    assert catalog.list_models("path").column("stale") == [1]
    assert catalog.generate("path", renew=True).column("m") == [3]


def test_results_of_an_earlier_format_stay_current_and_are_followed_from_then_on(ring, project):
    script(project / "wrapper", 'exec "$(dirname "$0")/bin/solver"')
    ring.add_command("x", "./wrapper")
    ring.run("x")
    with ring.writing() as connection:  # as the migration leaves it
        connection.execute("DELETE FROM followed_code; UPDATE measure_versions SET parts = NULL")
    assert not ring.run("x")
    script(project / "bin/solver", "echo 22")
    assert states(ring, ["x"]) == {"x": "stale"}


def test_an_edit_during_a_run_holds_results_back_unless_a_job_made_it(project):
    follower = Follower(ProgramOrigin(folder=str(project)))
    solver = frozenset([str(project / "bin/solver")])
    follower.take(Opened(read=solver))
    assert follower.objection is None
    script(project / "bin/solver", "echo 22")
    follower.take(Opened(read=solver))
    assert "bin/solver changed during the run" in follower.objection
    follower.take(Opened(written=solver))
    assert (follower.objection, follower.parts) == (None, {"file:bin/solver": "written"})


def test_a_file_that_was_missed_and_the_sources_of_a_build_are_followed(project):
    write(project / "Makefile", "")
    write(project / "src/main.cpp", "")
    follower = Follower(ProgramOrigin(folder=str(project)))
    read = frozenset(str(project / name) for name in ("Makefile", "optional.cfg", "temporary"))
    follower.take(Opened(read, written=frozenset([str(project / "temporary")])))
    assert follower.parts.keys() == {"file:Makefile", "file:src/main.cpp", "file:optional.cfg"}
    assert follower.parts["file:optional.cfg"] == "gone"


def test_a_package_is_followed_by_its_version(project):
    site = project / "env/lib/python3.12/site-packages"
    write(module := site / "yaml/__init__.py", "")
    write(site / "PyYAML-6.0.dist-info/RECORD", "yaml/__init__.py,,\n")
    write(startup := site / "paths.pth", "")
    write(standard := site.parent / "json.py", "")
    follower = Follower(ProgramOrigin(folder=str(project)))
    follower.take(Opened(read=frozenset(map(str, [module, startup, standard]))))
    assert follower.parts == {"python:pyyaml:env/lib/python3.12/site-packages": "6.0"}


def test_bytecode_stands_for_its_source_and_the_system_is_no_code(project):
    assert plain_path(f"{project}/bin/../__pycache__/core.cpython-312.pyc") == f"{project}/core.py"
    assert not any(parts_of(["/etc/passwd", "/nowhere/x", "/usr/lib/libc.so.6"], str(project)).values())


def test_where_nothing_is_watched_the_files_are_guessed(project):
    for name in ("classes/a/Main.class", "lib/graphs.jar", "x.toml", "log.txt"):
        write(project / name, "")
        (project / name).chmod(0o644)
    script(project / "wrapper", '"$here/bin/solver" >> log.txt; java -cp "classes:lib/*" a.Main')
    origin = ProgramOrigin(folder=str(project), words=["./wrapper", "--config=x.toml"])
    found = {os.path.relpath(path) for path in guessed_files(origin)}
    assert found == {"wrapper", "x.toml", "bin/solver", "classes/a/Main.class", "lib/graphs.jar"}


def test_each_state_of_the_parts_has_one_fingerprint():
    followed, seen = {}, {}
    for a, b in ["11", "21", "11", "22", "12", "21", "22", "12", "11"]:
        parts = {"file:a": a, "file:b": b}
        fingerprint, _ = placed("named", followed, parts)
        followed[fingerprint] = parts
        assert seen.setdefault((a, b), fingerprint) == fingerprint
    assert seen["1", "1"] == "named"
    assert len(set(seen.values())) == 4
