"""Real schedulers and workers, each a process of its own that listens on loopback only."""

import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import extval_db
from tests.runner.helpers import Gate, is_running, script, stored, until
from tests.support import random_graph
from tests.test_docs import blocks

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
VALUES = "SELECT graph_id, measure, signature, status, counts, reals FROM jobs ORDER BY 1, 2"


class Dask:
    def __init__(self, start, folder):
        self._start, self._elsewhere, self.file = start, folder / "elsewhere", folder / "scheduler.json"
        self._elsewhere.mkdir()
        self.scheduler = start("distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", self.file)
        until(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        self.address = json.loads(self.file.read_text())["address"]

    def workers(self, count, *options):
        options = [*LOOPBACK, "--no-nanny", "--nthreads", 1, "--local-directory", self._elsewhere, *options]
        command = ["distributed.cli.dask_worker", self.address, *options]
        workers = [self._start(*command, cwd=self._elsewhere) for _ in range(count)]
        until(lambda: all("Registered to" in worker.log.read_text() for worker in workers))
        for process in (self.scheduler, *workers):
            assert {one.laddr.ip for one in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}
        return workers

    def run(self, *arguments):
        return self._start("extval_db", "run", "--scheduler", self.address, *arguments)


@pytest.fixture
def dask(start, tmp_path):
    return Dask(start, tmp_path)


def test_values_equal_a_local_run_although_a_worker_is_killed(filled, dask, tmp_path):
    gate = Gate(filled, tmp_path)
    local = extval_db.open(shutil.copy(filled.path, tmp_path / "local.duckdb"))
    workers = dask.workers(2)

    run = dask.run("--measure", "locality,edges")
    [job] = until(gate.waiting)
    [victim] = [worker for worker in workers if psutil.Process(worker.pid) in psutil.Process(job).parents()]
    victim.kill()
    until(lambda: len(gate.waiting()) == 2 and not is_running(job))
    gate.open()
    assert run.wait(120) == 0, run.log.read_text()
    assert "Traceback" not in run.log.read_text()

    for catalog, place in ((filled, {"scheduler": dask.address}), (local, {"jobs": 1})):
        catalog.twin("g0", variant="size", **place)
        catalog.generate("er", n=100, degree=5, **place)
        catalog.estimators("g0", repeats=1, samples=5, **place)
    local.run(["locality", "edges"], where="kind = 'real'", jobs=1)
    for query in ("SELECT name, hash FROM networks", "SELECT method, estimate FROM distance_estimates ORDER BY 1"):
        assert filled.sql(query).tuples == local.sql(query).tuples
    assert not filled.run(["locality", "edges"], where="kind = 'real'", dry_run=True)
    assert filled.sql(VALUES).tuples == local.sql(VALUES).tuples


def test_limits_hold_and_code_travels_to_a_worker_that_joins_late(catalog, dask, tmp_path):
    catalog.add(random_graph(0), "g0")
    (code := tmp_path / "code").mkdir()
    (code / "helper.py").write_text("ANSWER = 42")
    (code / "program.py").write_text("import helper; print(helper.ANSWER + 1)")
    source = """
        import helper
        @measure
        def hangs(indptr, indices): sum(range(10**15))
        @measure
        def crashes(indptr, indices): os.abort()
        @measure
        def function(indptr, indices): return helper.ANSWER
    """
    catalog.add_measure(script(code, source))
    catalog.add_command("program", [sys.executable, code / "program.py"])
    run = dask.run("--measure", "hangs,crashes,function,program", "--timeout", 1)
    until(lambda: "has no workers" in run.log.read_text())
    code.rename(tmp_path / "out of reach")
    [worker] = dask.workers(1)
    assert run.wait(120) == 1
    statuses = dict(catalog.sql("SELECT measure, status FROM results").tuples)
    assert statuses == {"hangs": "timeout", "crashes": "error", "function": "ok", "program": "ok"}
    assert catalog.list(columns="function, program").tuples == [(42, 43)]
    until(lambda: not psutil.Process(worker.pid).children())


def test_a_job_under_a_nanny_has_its_own_folder_and_threads_and_none_of_dasks_settings(
    single, dask, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "result").write_text("40")
    line = "echo $(($(cat result) + OMP_NUM_THREADS + MALLOC_TRIM_THRESHOLD_)); echo 0 > result"
    single.add_command("program", ["sh", "-c", line], threads=2, seeds=2)
    dask.workers(1, "--nanny")
    single.run("program", scheduler=dask.address)
    assert single.list().column("program") == [42]
    assert (tmp_path / "result").read_text() == "40"


def test_no_job_outlives_a_stopped_run_or_a_lost_scheduler(filled, dask, tmp_path):
    gate = Gate(filled, tmp_path)
    dask.workers(1)
    for number, (stop, status) in enumerate([("terminate", 130), ("kill", -9), (None, 1)], 1):
        run = dask.run("--measure", "edges")
        until(lambda number=number: len(gate.waiting()) == number and stored(filled) == 2)
        getattr(run, stop)() if stop else dask.scheduler.kill()
        assert run.wait(120) == status, run.log.read_text()
        assert "Traceback" not in run.log.read_text()
        until(lambda: not any(map(is_running, gate.waiting())))
    assert "the connection was lost" in run.log.read_text()
    assert stored(filled) == 2


def test_another_version_is_refused(filled, dask, extval):
    run = dask.run("--measure", "heterogeneity")
    until(lambda: "has no workers" in run.log.read_text())
    dask.workers(1, "--preload", "import extval_db.version as version; version.__version__ = '0.0.0'")
    assert run.wait(120) == 1
    refusal = f"has extval 0.0.0, but this run has {extval_db.__version__}"
    assert refusal in run.log.read_text()
    assert refusal in extval("run", "--scheduler", dask.file, status=1).stderr
    assert stored(filled) == 0


def test_wrong_addresses(filled, monkeypatch):
    monkeypatch.setattr("extval_db.runner.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(extval_db.ExtvalError, match="No Dask scheduler answers"):
            filled.run(scheduler=f"127.0.0.1:{unused.getsockname()[1]}")
    for address in ("", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:1"):
        with pytest.raises(extval_db.UsageError, match="tcp://HOST:8786"):
            filled.run(scheduler=address)


def test_without_dask_the_error_names_the_extra(filled, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "extval_db.runner.cluster", raising=False)
    with pytest.raises(extval_db.UsageError, match="extra `cluster`"):
        filled.run(scheduler="127.0.0.1:1")


def test_the_docs_way_to_split_and_merge(filled, tmp_path):
    script = blocks("clusters.md", "sh")[-1].replace("extval run", "extval run --measure heterogeneity")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert [stored(extval_db.open(tmp_path / f"part-{part}.duckdb")) for part in (0, 1)] == [1, 2]
    assert len(filled.list("heterogeneity IS NOT NULL")) == 3
