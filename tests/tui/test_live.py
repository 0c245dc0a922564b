import asyncio
import subprocess
import sys

import extval_db
from tests.support import random_graph
from tests.tui.driver import browsing, pilot_test

HOLD = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"


@pilot_test
async def test_a_missing_catalog_says_what_to_run_and_appears_later(catalog):
    async with browsing(catalog, (80, 24), first="There is no catalog") as user:
        await user.sees("`extval demo`")
        await user.press(*"jfmo1rRet]", "enter", "f5")
        assert not catalog.path.exists()
        await asyncio.to_thread(catalog.add, random_graph(0), "first")
        await user.sees("1 network", "first", "Nothing is measured yet")
        await asyncio.to_thread(catalog.remove, "first")
        await user.sees("The catalog is empty", "`extval ingest PATH`")
        await user.press(*"j1rRt]vd", "enter", "o")
        await user.sees("too few networks")


@pilot_test
async def test_a_file_that_is_no_catalog_is_named(catalog):
    catalog.path.write_text("1 2\n" * 2000)
    async with browsing(catalog, first="Cannot use the catalog"):
        assert catalog.path.read_text() == "1 2\n" * 2000


@pilot_test
async def test_work_of_other_processes_appears_while_cursor_and_filter_stay(filled, extval, tmp_path):
    (tmp_path / "g00.txt").write_text("1 2\n2 3\n3 1\n3 4\n")
    measures = len(filled.measures())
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
async def test_a_key_computes_the_selection_but_runs_no_code_of_the_catalog(filled, tmp_path):
    mark = tmp_path / "ran"
    filled.add_command("own_cost", f"touch {mark}; echo 1")
    mark.unlink(missing_ok=True)
    async with browsing(filled, metric="diameter") as user:
        await user.press("j", "r")
        await user.until(lambda: user.table.value("diameter") is not None and not user.app.live.computing)
        assert user.table.value("diameter") == random_graph(1).to_igraph().diameter()
        await user.press("m", *"own_cost")
        await user.until(lambda: user.text.count("own_cost") >= 2)
    assert set(filled.sql("FROM results WHERE measure != 'own_cost'").column("name")) == {"g1"}
    assert not mark.exists()
