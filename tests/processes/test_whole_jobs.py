"""A job is all of its processes, and is alone."""

import os
import platform
import shlex
import sys
import textwrap

import pytest

from extval_db import UsageError
from extval_db.processes import account, limits, mirror
from extval_db.processes.worker import WorkerProcess
from extval_db.runner.settings import default_memory
from tests.runner.helpers import script

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems tell less")
PYTHON = f"{shlex.quote(sys.executable)} -S"
BURN = 0.15
# Each is a program too: `python trees.py NAME`.
TREES = f"""
    import os, signal, sys, time

    def burn(*_):
        started = time.process_time()
        while time.process_time() < started + {BURN}: pass

    def forked(work):
        if not os.fork():
            work()
            os._exit(0)

    def until_done(work):
        done, doing = os.pipe()
        forked(work)
        os.close(doing)
        os.read(done, 1)

    def unwaited(graph):
        until_done(burn)

    def daemon(graph):
        until_done(lambda: (os.setsid(), forked(burn)))

    def ignored(graph):
        until_done(lambda: (signal.signal(signal.SIGCHLD, signal.SIG_IGN), until_done(lambda: (burn(), seen()))))

    pools = []
    def pool(graph):
        import multiprocessing
        pools[:] = pools or [multiprocessing.get_context("fork").Pool(1)]
        pools[0].apply(burn)

    def seen():
        start = os.path.getsize(os.environ["LOOKS"])
        while os.path.getsize(os.environ["LOOKS"]) < start + 4: time.sleep(0.01)

    def shares(graph):
        food = b"x" * 2**26
        until_done(lambda: until_done(lambda: until_done(seen)))

    def apart(graph):
        def eat(then):
            if not os.fork():
                until_done(then)
                os._exit(0)
            food = b"x" * 2**25
            os.write(ate, b".")
            os.wait()
        eaten, ate = os.pipe()
        until_done(lambda: eat(lambda: eat(lambda: (os.read(eaten, 1), os.read(eaten, 1), seen()))))

    if __name__ == "__main__":
        globals()[sys.argv[1]](None)
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (folder := tmp_path / "here").mkdir()
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def trees(single, here, tmp_path, monkeypatch):
    """Add functions of `TREES` as `f_NAME` and as programs `p_NAME`. Each look at the limits adds a byte to $LOOKS."""
    (looks := tmp_path / "looks").touch()
    check = limits.Watch.check

    def check_and_tell(watch):
        check(watch)
        with looks.open("a") as file:
            file.write(".")

    monkeypatch.setattr(limits.Watch, "check", check_and_tell)
    monkeypatch.setattr(account, "_SHARING_COST", float("inf"))
    monkeypatch.setenv("LOOKS", str(looks))

    def add(*names):
        marks = "".join(f"f_{name} = measure(name='f_{name}', timed=True)({name})\n" for name in names)
        (here / "trees.py").write_text(textwrap.dedent(TREES))
        single.add_measure(script(here, textwrap.dedent(TREES) + marks))
        for name in names:
            single.add_command(f"p_{name}", f"{PYTHON} trees.py {name}", timed=True)
        return [f"{kind}_{name}" for name in names for kind in "fp"]

    return add


def test_the_time_of_processes_that_nobody_waits_for_counts_once(single, trees):
    names = trees("unwaited", "daemon", "ignored", "pool")
    single.run(names, jobs=1)
    [row] = single.list()
    seconds = {name: row[f"{name}_seconds"] for name in names}
    assert min(seconds.values()) >= BURN - 0.02, seconds
    assert max(seconds[name] for name in names[::2]) < 2 * BURN, seconds  # a program also pays for starting Python


def test_a_function_leaves_its_worker_fit_for_the_next_job(single, here):
    code = """
        import os, signal

        @measure
        def careless(graph):
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)
            done, doing = os.pipe()
            if not os.fork():
                raise ValueError("only in the child")
            os.close(doing)
            os.read(done, 1)
            return 1
    """
    single.add_measure(script(here, textwrap.dedent(code)))
    single.add_command("later", "echo 2")
    assert single.run(["careless", "later"], jobs=1).column("status") == ["ok", "ok"]
    assert single.sql("SELECT careless, later FROM networks").tuples == [(1, 2)]


def test_shared_pages_count_once_and_separate_ones_add_up_in_the_value_and_the_limit(single, trees):
    names = trees("shares", "apart")
    assert single.run(names[2:], memory="50M", jobs=1).column("status") == ["memory"] * 2
    assert single.run(names, memory="100M", jobs=1).column("status") == ["ok"] * 4
    [row] = single.list()
    assert all(2**26 - 2**21 < row[f"{name}_memory"] < 2**26 + 2**24 for name in names), row


def test_each_job_has_its_own_files_and_its_threads(filled, here, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    (here / "result.txt").write_text("1000\n")
    (solver := here / "solver").write_text(
        '#!/bin/sh\ncd "$(dirname "$0")"; echo $1 >> result.txt; echo $2 >> "$TMPDIR/t"\n'
        'echo $(($(cat result.txt "$TMPDIR/t" | tr "\\n" +) $OMP_NUM_THREADS))\n'
    )
    solver.chmod(0o755)
    source = """
        import tempfile, threadpoolctl
        @measure(threads=3)
        def function(graph):
            files = ["result.txt", tempfile.gettempdir() + "/t"]
            for file in files:
                with open(file, "a") as text: print(graph.ecount(), file=text)
            [threads] = {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} or [3]
            return threads + sum(int(line) for file in files for line in open(file))
    """
    filled.add_command("program", "./solver {m} {threads}", threads=2)
    filled.add_measure(script(here, source))
    monkeypatch.chdir(here.parent)
    filled.run(["program", "function"], jobs=1)
    for row in filled.list():
        assert (row["program"], row["function"]) == (1004 + row["m"], 1003 + 2 * row["m"])
    assert (here / "result.txt").read_text() == "1000\n"
    stored = filled.sql("SELECT DISTINCT measure, threads, memory_limit FROM results ORDER BY 1").tuples
    assert stored == [("function", 3, default_memory()), ("program", 2, default_memory())]


@pytest.mark.skipif(platform.machine() not in ("x86_64", "aarch64"), reason="no calls are paused")
def test_a_job_changes_nothing_through_the_links_of_a_large_folder(single, here, monkeypatch):
    """The names come from the environment, so the mirror cannot know them."""
    for folder in (here / "crowded", here / "packed", here.parent / "beside"):
        folder.mkdir()
        for number in range(mirror._CROWDED + 1):
            (folder / str(number)).write_text("1\n")
    for name in ("emptied", "appended", "opened"):
        (here / name).touch()
        os.truncate(here / name, mirror._BYTES + 1)
    lines = [
        "set -e; test ! -e crowded/new -a -e crowded/2 -a -s emptied -a ! -e packed/made",
        "echo 2 >> crowded/0; touch crowded/new; rm crowded/2; mv crowded/3 moved; echo 2 > moved; chmod 0 crowded/4",
        ": > emptied; echo >> appended; : 3<> opened; echo 4 >> ../beside/0",
        "(cd packed; mkdir made; echo 8 >> 0)",
        "echo $(($(cat crowded/0 ../beside/0 packed/0 | tr '\\n' +) $(wc -c < appended) - $(wc -c < opened)))",
    ]
    monkeypatch.setenv("LINES_TO_RUN", "\n".join(lines))

    def states():
        paths = [*here.rglob("*"), *here.parent.glob("beside/*")]
        return {path: (path.stat().st_mode, path.stat().st_size, path.stat().st_mtime_ns) for path in paths}

    before = states()
    single.add_command("writes", ["sh", "-c", 'eval "$LINES_TO_RUN"'], seeds=3)
    assert single.run("writes").column("message") == [None]
    assert single.list(columns="writes, writes_sd").tuples == [(18, 0)]
    assert states() == before


@pytest.mark.skipif(platform.machine() not in ("x86_64", "aarch64"), reason="no calls are paused")
def test_jobs_that_overwrite_one_absolute_path_take_turns(filled, here, tmp_path, monkeypatch, caplog):
    """Each job goes on only once another has written the file too, or is waiting to."""
    check, go_on, shared = limits.Watch.check, tmp_path / "go-on", tmp_path / "shared"

    def check_and_tell(watch):
        check(watch)
        if watch._status.is_waiting:
            go_on.touch()

    monkeypatch.setattr(limits.Watch, "check", check_and_tell)
    wait = f"until [ -e {go_on} -o $(cat {shared}) != $0 ]; do sleep 0.01; done; touch {go_on}"
    filled.add_command("edges", ["sh", "-c", f"echo $0 > {shared}; {wait}; cat {shared}", "{m}"])
    assert filled.run("edges", jobs=2).column("status") == ["ok"] * 3
    assert all(row["edges"] == row["m"] for row in filled.list())
    assert f"take turns, as others write {shared}" in caplog.text


def test_a_runaway_is_stopped_with_no_flag_and_does_not_run_again(single, monkeypatch):
    monkeypatch.setattr("extval_db.runner.settings.installed_memory", lambda: 80 * 2**20)
    single.add_command("runaway", f"{PYTHON} -c 'import signal; food = b\"x\" * 2**27; signal.pause()'")
    assert single.run("runaway").column("message") == ["needed more than 64 MB"]
    assert not single.run("runaway")


def test_a_job_gives_way_when_the_machine_is_short_of_memory_and_is_due_again(single, monkeypatch):
    monkeypatch.setattr("extval_db.processes.limits.free_memory", lambda: 2**25)
    single.add_command("hungry", f"{PYTHON} -c 'import signal; food = b\"x\" * 2**26; signal.pause()'")
    [row] = single.run("hungry")
    assert row["status"] == "memory"
    assert "ran short" in row["message"]
    assert single.run("hungry", dry_run=True)


def test_an_anytime_solver_gives_its_best_value(single, here):
    (here / "answers.py").write_text(
        "import signal, sys\nsignal.signal(signal.SIGTERM, lambda *_: sys.exit(print(5)))\nwhile True: pass\n"
    )
    (here / "buffers.py").write_text("print(7); print(5); print(4, end='')\nwhile True: pass\n")
    commands = {
        "direct": f"{PYTHON} answers.py",
        "wrapped": ["sh", "-c", f"{PYTHON} answers.py > best; cat best"],
        "piped": ["sh", "-c", f"{PYTHON} answers.py | tail -n 1"],
        "unhandled": f"{PYTHON} buffers.py",
        "silent": ["sh", "-c", "while :; do :; done"],
    }
    source = """
        @measure(anytime=True)
        def yields(indptr, indices):
            yield from (7, 5)
            while True: pass
        @measure(anytime=True)
        def returns(indptr, indices):
            try:
                while True:
                    abs(0)  # before Python 3.13, a loop on one line can slip out of its try
            except KeyboardInterrupt:
                return 5
        @measure(anytime=True)
        def early(indptr, indices): return 5
    """
    for name, command in commands.items():
        single.add_command(name, command, anytime=True)
    names = [*commands, *single.add_measure(script(here, source)).column("name")]
    failed = {row["measure"]: row["status"] for row in single.run(names, timeout=0.15, jobs=1) if row["status"] != "ok"}
    assert failed == {"silent": "timeout"}
    [row] = single.list()
    assert {row[name] for name in names if name not in failed} == {5}


def test_best_values_at_different_limits_are_not_mixed(filled):
    filled.add_command("best", ["sh", "-c", "echo 5; while :; do :; done"], anytime=True)
    filled.run("best", names="g0", timeout=0.05)
    with pytest.raises(UsageError, match=r"best within 0\.05 s"):
        filled.run("best", timeout=1)
    assert "best" not in filled.run(dry_run=True).column("measure")
    assert len(filled.run("best", timeout=0.05, dry_run=True)) == 2


def test_a_generator_has_its_own_files(catalog, here):
    (here / "edges").write_text("0 1\n")
    catalog.add_model("grows", command=["sh", "-c", "echo 1 $0 >> edges; cat edges", "{n}"])
    (here / "mine.py").write_text(
        "def paths(n):\n    print(1, n, file=open('edges', 'a'), flush=True)\n"
        "    return [tuple(map(int, line.split())) for line in open('edges')]\n"
    )
    catalog.add_model("mine.py:paths")
    for model in ("grows", "paths"):
        assert catalog.generate(model, n=[4, 5], jobs=1).column("m") == [2, 2]
    assert (here / "edges").read_text() == "0 1\n"


def test_a_worker_in_which_something_goes_on_computing_is_not_used_again():
    with WorkerProcess() as process:
        process.close_unless_quiet()
        assert process.alive
        process.call(os.spawnlp, os.P_NOWAIT, "sh", "sh", "-c", "while :; do :; done")
        process.close_unless_quiet()
        assert not process.alive
