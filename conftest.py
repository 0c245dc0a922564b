"""Doctests run in an empty folder, with `extval_db`, `nx` and a `catalog` that holds the demo."""

import fcntl
import gc
import os
import shutil
from pathlib import Path

import networkx as nx
import pytest

import extval_db
from extval_db.catalog import store
from extval_db.runner import warm
from extval_db.runner.warm import idle_processes
from extval_db.runner.worker import LocalWorker


def pytest_configure(config):
    """Give each of pytest's workers a core. Each `run` would otherwise start a process for every core."""
    worker = getattr(config, "workerinput", None)
    if worker and hasattr(os, "sched_setaffinity") and worker["workercount"] >= len(cores := os.sched_getaffinity(0)):
        os.sched_setaffinity(0, {sorted(cores)[int(worker["workerid"].removeprefix("gw")) % len(cores)]})


def pytest_collection_finish():
    gc.freeze()  # all that the tests import would be searched for garbage again and again
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _verified_views(tmp_path_factory):
    """Shared fixtures get a cache too. Tests use its record of views, or each would compare them anew."""
    cache = tmp_path_factory.mktemp("shared-cache")
    (cache / "views").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EXTVAL_CACHE", str(cache))
        yield cache / "views"


@pytest.fixture(scope="session", autouse=True)
def _blank_catalogs_are_copies(tmp_path_factory, _verified_views):
    """Building a blank catalog takes longer than most tests. The commands that the tests start still build theirs."""
    blank = tmp_path_factory.mktemp("blank") / "extval.duckdb"
    store.write_blank(blank)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "write_blank", lambda draft: shutil.copy(blank, draft))
        yield


@pytest.fixture(scope="session", autouse=True)
def _workers_are_kept():
    """Runs share their workers, as those of `demo` do. Users' code needs the environment of its own test."""
    kept, prepared = warm.Idle(2), LocalWorker._prepared

    def fresh_for_users_code(worker, job, packed):
        if any(setup.users_code for setup in job.setups()):
            if worker._idle is kept and worker._process:
                warm.give_back(kept, worker._process)
                worker._process = None
            worker._idle = None
        return prepared(worker, job, packed)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(warm, "idle_processes", lambda: kept)
        patch.setattr(LocalWorker, "_prepared", fresh_for_users_code)
        yield
    for process in kept.queue:
        process.close()


@pytest.fixture(autouse=True)
def _fresh_workers_where_they_are_the_subject(request, monkeypatch):
    if request.path.parent.name == "runner" and request.path.name != "test_run.py":
        monkeypatch.setattr(warm, "idle_processes", idle_processes)


@pytest.fixture(autouse=True)
def _own_folders(tmp_path, monkeypatch, tmp_path_factory, _verified_views):
    """Keep tests away from the developer's own catalog, settings and downloads."""
    monkeypatch.delenv("EXTVAL_DB", raising=False)
    monkeypatch.setenv("EXTVAL_CONFIG", str(tmp_path / "user-config"))
    cache = tmp_path_factory.mktemp("user-cache")
    (cache / "views").symlink_to(_verified_views)
    monkeypatch.setenv("EXTVAL_CACHE", str(cache))


@pytest.fixture(scope="session")
def demo_file(tmp_path_factory, worker_id):
    """The demo's catalog, made once for all of pytest's workers. Copy it before use."""
    if made := os.environ.get("EXTVAL_TEST_DEMO"):
        return Path(made, "extval.duckdb")
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "demo"
    folder.mkdir(exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "extval-report.html").exists():
            extval_db.open(folder / "extval.duckdb").demo()
    return folder / "extval.duckdb"


@pytest.fixture(autouse=True)
def _doctest_names(request, tmp_path, monkeypatch):
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(tmp_path)
        if any("catalog" in example.source for example in request.node.dtest.examples):
            shutil.copy(request.getfixturevalue("demo_file"), tmp_path)
        request.getfixturevalue("doctest_namespace").update(extval_db=extval_db, nx=nx, catalog=extval_db.open())
