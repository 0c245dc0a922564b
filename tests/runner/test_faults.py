import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import psutil
import pytest

import extval_db
from extval_db.catalog.storage.failures import CatalogLocked
from extval_db.processes import launcher
from extval_db.runner.measuring.spool import pending_files
from scripts.kill_test import kills
from tests.runner.helpers import Gate, is_running, script, stored, until
from tests.support import random_graph


def outcomes(rows):
    return {row["measure"]: (row["status"], row["message"]) for row in rows}


def test_a_function_that_misbehaves_costs_its_own_job_only(single, tmp_path):
    source = """
        @measure
        def hangs(graph): graph.Erdos_Renyi(n=400, p=0.9).clique_number()  # holds the GIL
        @measure
        def eats(indptr, indices): return len([b"x" * 2**24 for _ in range(25)]), time.sleep(600)
        @measure
        def segfaults(indptr, indices): import ctypes; ctypes.string_at(0)
        @measure
        def exits(indptr, indices): os._exit(3)
        @measure
        def raises(indptr, indices): 1 / 0
        @measure
        def babbles(indptr, indices): return "many"
        @measure
        def noisy(indptr, indices): os.write(1, b"noise"); return len(indptr) - 1
    """
    path = script(tmp_path, source)
    single.add_measure(path)
    assert outcomes(single.run("hangs", timeout=0.5)) == {"hangs": ("timeout", "stopped after 0.5 s")}
    found = outcomes(single.run(["eats", "segfaults", "exits", "raises", "babbles", "noisy"], memory="100M", jobs=1))
    assert found.pop("eats")[0] == "memory"
    assert found == {
        "segfaults": ("error", "the worker was killed by SIGSEGV"),
        "exits": ("error", "the worker exited with status 3"),
        "raises": ("error", f"{path}, line 13: ZeroDivisionError: division by zero"),
        "babbles": ("error", "babbles is 'many', not a finite number"),
        "noisy": ("ok", None),
    }
    assert outcomes(single.sql("FROM results")).items() >= found.items()
    assert single.list(columns="noisy, eats").tuples == [(5, None)]
    assert not single.run("eats", memory="100M", dry_run=True)
    assert single.run("eats", memory="1G", dry_run=True)


def test_limits_reach_all_that_a_command_starts(single, tmp_path):
    pids = tmp_path / "pids"
    escapes = f"import os, time; os.setsid(); print(os.getpid(), file=open({str(pids)!r}, 'a'), flush=True); "
    shell = ["sh", "-c", '("$0" -c "$1" &); sleep 600', sys.executable]
    single.add_command("hangs", [*shell, escapes + "time.sleep(600)"])
    single.add_command("eats", [*shell, escapes + "food = b'x' * 2**28; time.sleep(600)"])
    single.add_command("leaves", ["sh", "-c", 'sleep 600 >/dev/null 2>&1 & echo $! >> "$0"; echo 1', pids])
    single.add_command("segfaults", ["sh", "-c", "kill -SEGV $$"])
    single.add_command("babbles", ["sh", "-c", r"printf 'no \377\0 idea'"])
    assert outcomes(single.run("hangs", timeout=0.5))["hangs"] == (
        "timeout",
        "hung: it waited for 4 s without computing",
    )
    found = outcomes(single.run(["eats", "leaves", "segfaults", "babbles"], memory="100M", jobs=1))
    assert [status for status, _ in found.values()] == ["memory", "ok", "error", "error"]
    assert found["segfaults"][1] == "sh was killed by SIGSEGV"
    assert found["babbles"][1].startswith("sh printed no number or JSON object; its output ends in 'no ")
    started = [int(pid) for pid in pids.read_text().split()]
    assert len(started) == 3
    assert not any(map(is_running, started))


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)])
def test_a_stopped_run_loses_the_job_in_flight_and_leaves_no_orphan(filled, start, tmp_path, number, status):
    gate = Gate(filled, tmp_path)
    run = start("extval_db", "run", "--measure", "edges", "--jobs", 1)
    until(lambda: gate.waiting() and stored(filled) == 2)
    os.killpg(run.pid, number)
    assert run.wait(120) == status
    assert "Traceback" not in run.log.read_text()
    until(lambda: not any(map(is_running, gate.waiting())))
    assert filled.run("edges", dry_run=True).column("name") == [gate.name]
    assert filled.sql("SELECT DISTINCT status FROM jobs").tuples == [("ok",)]


@pytest.mark.parametrize("command", [["sql"], ["run", "--where"]], ids=["sql", "run"])
def test_ctrl_c_stops_a_query_that_would_never_end(single, start, command):
    endless = "(SELECT count(*) > 0 FROM range(1000000000000000) AS numbers(x) WHERE x % 7 = 1)"
    process = start("extval_db", *command, endless)
    watched = psutil.Process(process.pid)
    until(lambda: str(single.path) in [file.path for file in watched.open_files()])
    spent = watched.cpu_times().user
    until(lambda: watched.cpu_times().user > spent + 0.7)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    assert "Traceback" not in process.log.read_text()


def test_ctrl_c_inside_duckdb_is_an_interruption_and_writes_nothing(single):
    with pytest.raises(KeyboardInterrupt), single.writing() as connection:
        connection.execute("DELETE FROM names")
        raise RuntimeError("Query interrupted")
    assert single.list().column("name") == ["ring"]


def test_kills_at_random_moments(tmp_path):
    assert [kill.command for kill in kills(tmp_path, 2, seed=1, commands=["ingest", "run"])] == ["ingest", "run"]


def test_results_outlive_a_run_killed_while_the_catalog_is_locked(single, start, tmp_path):
    gate = Gate(single, tmp_path)
    run = start("extval_db", "run", "--measure", "edges")
    until(gate.waiting)
    with duckdb.connect(single.path) as notebook:
        gate.open()
        until(lambda: pending_files(single) and f"(PID {os.getpid()}) has {single.path} open" in run.log.read_text())
        assert run.poll() is None
        run.kill()
        assert notebook.execute("SELECT count(*) FROM jobs").fetchall() == [(0,)]
    assert not single.run("edges")
    assert single.list().column("edges") == [5]
    assert not pending_files(single)


def test_a_run_waits_for_a_locked_catalog(single, start):
    with duckdb.connect(single.path, read_only=True):
        run = start("extval_db", "run", "--measure", "heterogeneity")
        until(lambda: pending_files(single) and "Another program" in run.log.read_text())
    assert run.wait(120) == 0
    assert stored(single) == 1


def test_a_library_call_can_decline_to_wait(single):
    hold = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    with subprocess.Popen([sys.executable, "-c", hold, single.path], stdin=-1, stdout=-1) as notebook:
        notebook.stdout.readline()
        with pytest.raises(CatalogLocked, match=f"PID {notebook.pid}"):
            extval_db.open(single.path, wait=0).list()


def test_two_runs_a_query_and_an_ingest_share_a_catalog(filled, start, tmp_path):
    gate = Gate(filled, tmp_path)
    runs = [start("extval_db", "run", "--measure", "edges,heterogeneity", "--jobs", 1) for _ in range(2)]
    until(lambda: len(gate.waiting()) == 2)
    assert filled.add(random_graph(3), "g3")
    assert len(filled.sql("FROM networks")) == 4
    gate.open()
    assert [run.wait(120) for run in runs] == [0, 0]
    assert filled.sql("SELECT count(*), count(DISTINCT (graph_id, measure)) FROM jobs").tuples == [(6, 6)]
    assert filled.list("edges = m").column("name") == ["g0", "g1", "g2"]


@pytest.mark.parametrize("command", [["run", "-m", "heterogeneity"], ["ingest", "path.txt"]], ids=["run", "ingest"])
def test_a_full_disk_gives_a_clear_error_and_a_catalog_that_opens(filled, tmp_path, command):
    """A limit on the size of files makes writes fail as a full disk does."""
    (tmp_path / "path.txt").write_text("".join(f"{v} {v + 1}\n" for v in range(99)))
    extval_db.open(tmp_path / "other.duckdb").ingest(tmp_path / "path.txt")  # so that no kernel is left to be cached
    extval_db.open(tmp_path / "other.duckdb").run("heterogeneity")
    limited = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (99, 99)); from extval_db.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", limited, *command], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "disk is full" in done.stderr
    assert "Traceback" not in done.stderr
    assert filled.list().column("name") == ["g0", "g1", "g2"]
    assert not list(tmp_path.glob("*.part"))
    assert filled.add(random_graph(3), "g3")


def test_finished_results_wait_when_the_catalog_cannot_grow(single, monkeypatch):
    def refuse(*_):
        raise duckdb.IOException(os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr("extval_db.runner.measuring.spool.save_results", refuse)
        with pytest.raises(extval_db.CatalogError, match="The disk is full"):
            single.run("heterogeneity")
    assert not single.run("heterogeneity")
    assert stored(single) == 1


WITHOUT_POSIX = """
import os, signal, sys, types
import psutil, subprocess

for module in (psutil, subprocess):  # these have their own ways on other systems
    module.signal = types.SimpleNamespace(**vars(signal))
for name in "fork killpg setsid setpgid wait wait4 sched_getaffinity getuid".split():
    delattr(os, name)
del signal.SIGKILL, signal.SIGHUP
sys.modules["fcntl"] = sys.modules["resource"] = None
"""


def test_a_system_without_posix_calls_gets_a_notice_and_its_results(catalog, extval, tmp_path, monkeypatch):
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text(WITHOUT_POSIX)
    source = """
        import signal
        @measure
        def hangs(indptr, indices): time.sleep(600)
        @measure
        def can_fork(indptr, indices): signal.raise_signal(signal.SIGINT); return hasattr(os, "fork")
    """
    (tmp_path / "path.txt").write_text("0 1\n1 2\n2 3\n")
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    extval("ingest", "path.txt")
    extval("measure", "add", script(tmp_path, source))
    done = extval(
        "run", "--measure", "heterogeneity,can_fork,hangs", "-j", 1, "--timeout", 1, "--memory", "1G", status=1
    )
    assert "Warning: This system cannot fork" in done.stderr
    statuses = dict(catalog.sql("SELECT measure, status FROM results").tuples)
    assert statuses == {"heterogeneity": "ok", "hangs": "timeout", "can_fork": "ok"}
    assert catalog.list().column("can_fork") == [0]


def test_a_program_is_launched_without_fork(monkeypatch):
    monkeypatch.delattr(os, "fork")
    monkeypatch.delattr(os, "wait4")
    finished = launcher.launch([sys.executable, "-S", "-c", "print(1); raise SystemExit(7)"], ".")
    assert (finished.status, finished.output, finished.peak_memory) == (7, "1\n", None)
    assert finished.seconds > 0


def test_workers_do_not_import_the_calling_script(single, tmp_path):
    caller = Path(tmp_path, "caller.py")
    caller.write_text("import extval_db\nprint('imported')\nprint(len(extval_db.open().run('heterogeneity')))")
    done = subprocess.run([sys.executable, caller], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("imported\n1\n", "")
