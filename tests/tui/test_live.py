import asyncio
import contextlib
import os
import pty
import select
import subprocess
import sys
import termios

from extval_db.tui.app import Browser

import extval_db
from extval_db.measures.handed import extras_needed
from tests.support import random_graph
from tests.tui.driver import PATIENCE_SECONDS, browsing, pilot_test

HOLD = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"


@pilot_test
async def test_a_missing_catalog_says_what_to_run_and_appears_later(catalog):
    async with browsing(catalog, (80, 24), first="There is no catalog") as user:
        await user.sees("D Run the demo", "i Ingest")
        await user.press(*"jfmo1rRet]", "enter", "f5")
        assert not catalog.path.exists()
        await asyncio.to_thread(catalog.add, random_graph(0), "first")
        await user.sees("1 network", "first", "heterogeneity, which is not measured yet")
        await asyncio.to_thread(catalog.remove, "first")
        await user.sees("The catalog is empty", "i Ingest")
        await user.press(*"j1rRt]vd", "enter", "o")
        await user.sees("too few networks")


@pilot_test
async def test_a_file_that_is_no_catalog_is_named(catalog):
    catalog.path.write_text("1 2\n" * 2000)
    app = Browser(catalog)
    await app.run_async(headless=True)
    assert "does not begin like a catalog" in str(app.live.damage)
    assert catalog.path.read_text() == "1 2\n" * 2000


@pilot_test
async def test_work_of_other_processes_appears_while_cursor_and_filter_stay(filled, extval, tmp_path):
    (tmp_path / "g00.txt").write_text("1 2\n2 3\n3 1\n3 4\n")
    measures = sum(not extras_needed(one) for one in filled.measures().values())  # these graphs have no extras
    async with browsing(filled, metric="heterogeneity", where="name != 'g2'") as user:
        await user.press("[", "j")
        await user.sees(f"0 of {3 * measures} results")
        await asyncio.to_thread(extval, "ingest", "g00.txt")
        await user.until(lambda: user.names == ["g0", "g00", "g1"])
        await asyncio.to_thread(extval, "run", "--measure", "heterogeneity", "--jobs", "1")
        await user.sees("g00 -0.452", f"4 of {4 * measures} results", "3 of 4 networks")
        assert user.selected == "g1"


@pilot_test
async def test_browsing_goes_on_while_another_program_holds_the_file(planted):
    async with browsing(extval_db.open(planted.path, wait=0.1)) as user:
        command = [sys.executable, "-c", HOLD, planted.path]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
            await asyncio.to_thread(holder.stdout.readline)
            await user.press("f5")
            await user.sees("catalog unavailable")
            await user.press("/", *"mesh")
            await user.until(lambda: user.names == ["mesh"])
        await user.until(lambda: "catalog unavailable" not in user.text)


@pilot_test
async def test_results_appear_in_the_middle_of_a_run(filled, tmp_path):
    gate = tmp_path / "gate"
    size = random_graph(2).to_igraph().ecount()
    wait = f"[ $(wc -l) != {size} ] || until [ -e {gate} ]; do sleep 0.05; done"
    filled.add_command("gated", ["sh", "-c", f"{wait}; echo 7"])
    command = [sys.executable, "-m", "extval_db", "run", "--db", filled.path, "--measure", "gated", "--jobs", "2"]
    async with browsing(filled, metric="gated") as user:
        await user.press("j")
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as run:
            try:
                await user.sees("● live", "g0 7", "g1 7")
                assert run.poll() is None and user.table.rows()[2]["gated"] is None
            finally:
                gate.touch()
            await user.sees("g2 7")
        assert (run.returncode, user.selected) == (0, "g1")


@pilot_test
async def test_a_key_computes_the_selection_but_runs_no_unconfirmed_code(filled, tmp_path, monkeypatch):
    mark = tmp_path / "ran"
    filled.add_command("theirs", ["sh", "-c", f"touch {mark}; echo 1"])
    mark.unlink(missing_ok=True)
    monkeypatch.setenv("EXTVAL_CONFIG", str(tmp_path / "another-user"))
    filled.add_command("mine", "echo 42")
    async with browsing(filled, (200, 50), metric="diameter") as user:
        await user.press("j", "r")
        await user.sees("Skipping theirs")
        await user.press("enter")
        await user.until(lambda: user.table.value("diameter") is not None and user.table.value("mine") == 42, 5)
        assert user.table.value("diameter") == random_graph(1).to_igraph().diameter()
    assert set(filled.sql("FROM results WHERE measure NOT IN ('theirs', 'mine')").column("name")) == {"g1"}
    assert not mark.exists()


@pilot_test
async def test_an_own_measure_becomes_a_metric_while_browsing(planted, tmp_path):
    table = tmp_path / "steps.csv"
    table.write_text("name,steps\n" + "".join(f"net-{i:02},{100 + i}\n" for i in range(20)))
    async with browsing(planted, (200, 50)) as user:
        total = planted.snapshot().jobs_total
        await asyncio.to_thread(planted.import_measure, table)
        await user.until(lambda: "steps" in user.table.columns)
        await user.press("m", *"steps", "enter", "l", "]")
        await user.sees("steps 100 ●●●●●●●●● 119", "net-19 119", f"of {total:,} results")
        await user.press("enter")
        await user.sees("steps steps 119")


def test_what_a_library_prints_stays_off_the_screen():
    script = (
        "import subprocess, sys; from extval_db.tui import _terminal_for_ourselves as quiet\n"
        "noisy = lambda text: subprocess.run([sys.executable, '-c', f'import sys; sys.stderr.write({text!r})'])\n"
        "with quiet(): noisy('noise '); sys.__stderr__.write('map ')\n"
        "noisy('after')"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == "map after"


@pilot_test
async def test_damage_that_turns_up_later_is_named_and_browsing_goes_on(planted):
    async with browsing(planted, (120, 40)) as user:
        with planted.path.open("r+b") as file:
            file.truncate(20_000)
        await user.sees("is damaged", "`extval check`")
        await user.press("j", "enter")
        await user.sees("source: /data/2", "damaged: run `extval check`", "is damaged")
        await user.press("x", "escape", "escape", "o")
        await user.sees("Verdict on", "is damaged")


@pilot_test
async def test_a_fault_in_an_analysis_is_a_notice_and_browsing_goes_on(planted, monkeypatch, expected_faults):
    expected_faults.add(ZeroDivisionError)
    monkeypatch.setattr(extval_db.Catalog, "explain", lambda *_, **__: 1 / 0)
    async with browsing(planted) as user:
        await user.press("x")
        await user.sees("This failed unexpectedly: ZeroDivisionError", "test_live.py")
        await user.press("escape", "/", *"mesh")
        await user.until(lambda: user.names == ["mesh"])


def in_a_terminal(*arguments, wait_for=None, setup=""):
    """Run the command until it ends, quitting once a text is drawn. Returns its exit status and all that it drew."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    command = [sys.executable, "-c", f"{setup}\nfrom extval_db.cli import main; main()", "browse", *map(str, arguments)]
    drawn = b""
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        with contextlib.suppress(OSError):  # how Linux says that the other side has closed
            while select.select([ours], [], [], 2 * PATIENCE_SECONDS)[0] and (more := os.read(ours, 1 << 16)):
                drawn += more
                if wait_for and wait_for in drawn:
                    wait_for = None
                    os.write(ours, b"q")
        os.close(ours)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(PATIENCE_SECONDS)
        process.kill()
    return process.returncode, drawn.decode(errors="replace")


def test_a_damaged_catalog_ends_the_command_with_plain_words(planted):
    with planted.path.open("r+b") as file:
        file.truncate(20_000)
    status, drawn = in_a_terminal("--db", planted.path)
    assert status == 1 and "Traceback" not in drawn
    assert "is damaged: the file is cut short. Run `extval check`" in drawn.rpartition("Error:")[2]


def test_quitting_does_not_wait_for_an_analysis(planted):
    endless = (
        "import os, threading, extval_db\n"
        "extval_db.Catalog.validity = lambda *_, **__: (os.write(1, b'thinking'), threading.Event().wait())"
    )
    assert in_a_terminal("--db", planted.path, wait_for=b"thinking", setup=endless)[0] == 0
