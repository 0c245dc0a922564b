"""The command line of `:`, the jobs and the dialog of `r`. Each command starts an interpreter, so there are few."""

import asyncio

import networkx as nx
import pytest
from extval_db.tui.commands.command import Command
from extval_db.tui.commands.completing import complete, words_of
from extval_db.tui.commands.job_watch import JobWatch
from extval_db.tui.commands.queue import CommandQueue
from extval_db.tui.state.run_plan import RunRequest

from extval_db import UsageError
from extval_db.runner.job import Outcome, StoredGraph
from extval_db.runner.measuring.job import BuiltInJob
from extval_db.runner.settings import Settings
from extval_db.runner.worker import Activity, LocalWorker
from tests.tui.driver import browsing, pilot_test


async def command(user, line, outcome="Done"):
    await user.press(":")
    await user.enter(line)
    started = user.app.live.commands.all[-1]
    await user.until(lambda: started.has_ended and getattr(user.app.screen, "command", None) is started, patience=2)
    await user.sees(outcome)


@pilot_test
async def test_from_an_empty_folder_to_an_exported_figure(catalog, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my graphs").mkdir()
    for at, letter in enumerate("abcdefghijkl"):  # unlike enough to count as unrelated
        n, reach = 130 + 40 * at, 2 + at // 3
        graph = nx.barabasi_albert_graph(n, reach, seed=at)
        if at % 3:
            graph = nx.connected_watts_strogatz_graph(n, 2 * reach, [0.02, 0.6][at % 3 - 1], seed=at)
        nx.write_edgelist(graph, tmp_path / "my graphs" / f"{letter * 3}.txt", data=False)
    async with browsing(catalog, (100, 30), first="Run the demo", metric="") as user:
        await user.press("i", "m", "tab", "enter")
        await user.sees("Done", "12 rows", "/lll.txt")
        await command(user, "measure add lines --command 'wc -l'")
        # Three times as much, but 500 times on fff, which has 990 edges.
        await command(user, "measure add awk --command \"awk 'END { print NR * (NR == 990 ? 500 : 3) }'\"")
        await user.press("escape")
        await user.sees("12 networks", "R computes it")

        await user.press("R", *"20")
        await user.sees("[x] lines", "never run", "[ ] maximal_cliques", "exponential", "--timeout 20")
        await user.press("down", "down", "down", "a")
        for name in user.app.screen._offered:
            await user.press(*["space"] * (name in ("lines", "awk", "heterogeneity", "locality")), "down")
            if name == "locality":
                break
        await user.sees("84 jobs: about", "unknown time for 24 more")  # locality needs three other measures
        await user.press("enter")
        await user.until(lambda: "run: done" in user.text, patience=2)
        assert catalog.sql("SELECT count(*), max(time_limit) FROM results WHERE status = 'ok'").tuples == [(84, 20)]

        await user.until(lambda: user.app.live.snapshot.jobs_done == 84)
        await user.press("C", "down", "space", "up", "space", "enter")
        ratio = (3**11 * 500) ** (1 / 12)
        await user.sees("On 12 real networks", f"awk 12 0 {ratio:.3g} (", "×1", "fff 990 495,000 500.000 lines")
        await user.press("e")
        await user.enter("profile.vl.json")
        await user.sees("Wrote the chart")
        assert "awk" in (tmp_path / "profile.vl.json").read_text()

        await user.press("escape", "m", *"awk", "enter", "o")
        await user.until(lambda: user.table.order and user.selected == "fff")
        await user.press("enter")
        await user.sees("extval fff", "Pairs by distance")
        await user.press("e")
        await user.enter("fff.vl.json")
        await user.sees("fff.vl.json.")
        assert "Distances" in (tmp_path / "fff.vl.json").read_text()


@pilot_test
async def test_one_job_is_stopped_while_the_others_go_on_and_a_failure_shows_its_output(filled):
    sizes = dict(filled.sql("SELECT name, m FROM networks").tuples)
    script = f"case $(wc -l) in {sizes['g0']}) sleep 9999;; {sizes['g1']}) echo no such luck >&2; exit 3;; esac; echo 7"
    filled.add_command("moody", ["sh", "-c", script])
    async with browsing(filled, (100, 30), metric="moody") as user:
        await user.press(":")
        await user.enter("run -m moody --timeout 5000 --jobs 1")
        await user.press("J")
        await user.until(lambda: "g0 moody 0:" in user.text and "1:23:20" in user.text, patience=2)
        await user.press("q")
        await user.sees("and quit?")
        await user.press("n", "s")
        await user.sees("Stop moody on g0?")
        await user.press("y")
        await user.sees("No job is running", "--jobs 1 failed", "Output of moody on g1", "no such luck")
    assert dict(filled.sql("SELECT name, status FROM results").tuples) == {"g1": "error", "g2": "ok"}


@pilot_test
async def test_a_deletion_asks_first_and_rows_lead_to_their_networks(filled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with browsing(filled, metric="n") as user:
        await user.press(":")
        await user.enter("remove g0 g1")
        await user.sees("Delete 2 networks")
        await user.press("n")
        await user.sees("Aborted")
        await command(user, "sql \"SELECT name, '$(touch x); [b]' AS text FROM networks\"")
        await user.sees("3 rows", "g0 $(touch x); [b]")
        await user.press("j", "enter")
        await user.sees("extval g1")
        await user.press(":", "r", "up")
        await user.sees(":remove g0 g1")
    assert not (tmp_path / "x").exists()


@pilot_test
async def test_the_dialog_of_r_names_a_bad_limit_and_starts_nothing_unasked(filled):
    async with browsing(filled, (80, 24), metric="n") as user:
        await user.press("r")
        await user.sees("only g0", "jobs: about")
        await user.press(*"soon", "enter")
        await user.sees("not 'soon'")
        await user.press("escape")
        assert user.app.live.commands.all == []


@pilot_test
async def test_networks_since_the_last_visit_are_marked_and_can_be_filtered(filled):
    async with browsing(filled, metric="n") as user:
        await user.until(lambda: user.app.live.arrivals.last_seen == 3)
        await user.press("n")
        await user.sees("No network has arrived")
    filled.remove("g2")
    filled.add(nx.petersen_graph(), "petersen")  # it may get the number of g2
    async with browsing(filled, metric="n") as user:
        await user.sees("+1 new", "+petersen")
        await asyncio.to_thread(filled.add, nx.cycle_graph(9), "ring")
        await user.sees("+2 new", "+ring")
        await user.press("n")
        await user.until(lambda: user.names == ["petersen", "ring"])
        await user.sees("2 of 4 networks (new)")


@pytest.mark.parametrize(
    ("line", "completed"),
    [
        ("outl", ["outliers "]),
        ("extval measure hi", ["extval measure history "]),
        ("run --time", ["run --timeout "]),
        ("run -m diameter,hete", ["run -m diameter,heterogeneity "]),
        ("run --timeout 5 whe", ["run --timeout 5 wheel ", "run --timeout 5 wheel-twin "]),
        ("outliers bibfs_e", ["outliers bibfs_exponent "]),
        ("outliers x --against t", ["outliers x --against twin "]),
        ('list --where "n > 5 AND localit', ['list --where "n > 5 AND locality']),
        ("ingest 'my g", ["ingest 'my graphs'/"]),
        ("ingest 'my graphs'/", ["ingest 'my graphs/a.txt' "]),
        ("nonsense w", []),
        ("show od\\", ["show odd "]),
    ],
)
def test_completion(planted_snapshot, tmp_path, monkeypatch, line, completed):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my graphs").mkdir()
    (tmp_path / "my graphs" / "a.txt").touch()
    offer = complete(line, planted_snapshot)
    assert [offer.kept + word for word in offer.meanings] == completed


def test_the_signs_of_a_shell_are_text():
    assert words_of("extval tag $HOME `x` a;b > '*  c'") == ["tag", "$HOME", "`x`", "a;b", ">", "*  c"]
    assert RunRequest(names=("--again",), timeout="5").words == ["run", "--timeout", "5", "--", "--again"]
    with pytest.raises(UsageError, match="quote"):
        words_of("show it's")


def test_commands_keep_their_order_but_quick_ones_pass_a_lengthy_one(tmp_path, monkeypatch):
    monkeypatch.setattr(Command, "start", lambda self, *_: setattr(self, "state", "running"))
    queue = CommandQueue(tmp_path)
    queue.add(["ingest", "--watch", "inbox"])  # it never ends, so nothing waits for it
    commands = [queue.add([name]) for name in ("ingest", "run", "twin", "list")]
    queue.start_due(80)
    assert [one.state for one in commands] == ["running", "waiting", "waiting", "waiting"]
    commands[0].state = "done"
    queue.start_due(80)
    assert [one.state for one in commands] == ["done", "running", "waiting", "running"]


def test_neither_a_stopped_job_nor_one_that_needs_it_is_stored():
    graph, other = StoredGraph("a", "1", 5, 5), StoredGraph("b", "2", 5, 5)
    job, worker, watch = BuiltInJob(graph, "avg_distance", {}), LocalWorker(Settings()), JobWatch(lambda _: None)
    worker.activity = lambda: Activity(job)
    watch.unwanted.add(1)
    watch.look_at([worker], Settings())
    ended = [
        job,
        BuiltInJob(graph, "locality", {}),
        BuiltInJob(graph, "louvain", {}),
        BuiltInJob(other, "locality", {}),
    ]
    assert [watch.keeps(Outcome(one, "error")) for one in ended] == [False, False, True, True]
