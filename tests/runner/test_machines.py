"""Times belong to a machine, and those that will be compared are taken together."""

import shutil
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import extval_db
from extval_db.analysis.study import Study
from extval_db.catalog.measures.machines import too_short
from extval_db.errors import ExtvalError
from extval_db.runner.job import StoredGraph
from extval_db.runner.measuring.plan import interleaved
from extval_db.support import machine


@pytest.fixture
def on(monkeypatch):
    return lambda name: monkeypatch.setenv("EXTVAL_MACHINE", name)


@pytest.fixture
def timed(catalog, tmp_path):
    """Three small cycles and two larger ones."""
    (tmp_path / "work.py").write_text("def work(graph):\n    return graph.vcount()\n")
    for n in range(5, 10):
        catalog.add(nx.cycle_graph(n), f"cycle{n}")
    catalog.add_measure(f"{tmp_path / 'work.py'}:work", timed=True)
    return catalog


def machines(catalog, view):
    return Counter(catalog.sql(f"SELECT machine FROM {view} WHERE measure = 'work'").column("machine"))


def test_one_machine_s_times_are_shown_and_a_run_fills_in_the_rest(timed, on, tmp_path, caplog):
    other = extval_db.open(shutil.copy(timed.path, tmp_path / "other.duckdb"))
    on("desk")
    timed.run("work", where="n < 8")
    on("cluster")
    other.run("work", where="n >= 7")
    with other.writing() as connection:
        connection.execute("DELETE FROM jobs WHERE graph_id = (SELECT graph_id FROM networks WHERE n = 9)")
    assert "conflict" not in timed.merge(other.path).column("status")
    assert sum(filter(None, timed.merge(other.path).column("results"))) == 0
    assert machines(timed, "timings") == {"desk": 3, "cluster": 2}
    assert machines(timed, "results") == {"desk": 3, "cluster": 1}

    listed = timed.list(columns=["work", "work_seconds"])
    assert listed.column("work") == [5, 6, 7, 8, None]
    assert [seconds is not None for seconds in listed.column("work_seconds")] == [True] * 3 + [False] * 2
    assert "Left out the times of work on 1 graph" in caplog.text

    caplog.clear()
    caplog.set_level("INFO")
    study = Study(timed, "work_seconds")
    assert len(study.metric("work_seconds").among(np.array(list(study.names)))) == 3
    assert "one machine: desk" in caplog.text and "fills in those of this machine" in caplog.text

    on("desk")
    assert sorted(timed.run("work").column("name")) == ["cycle8", "cycle9"]
    assert machines(timed, "results") == {"desk": 5} and machines(timed, "timings")["cluster"] == 2
    assert timed.status().column("ok")[-1] == 5


def test_again_keeps_another_machine_s_times_and_replaces_its_own(timed, on):
    on("author")
    timed.run(["work", "degrees"])
    on("referee")
    assert not timed.run("work")  # one machine has all
    with timed.writing() as connection:
        connection.execute("UPDATE jobs SET counts = MAP {'work': 4} WHERE counts['work'] = 5")
    rows = timed.run(["work", "degrees"], again=True)
    assert set(rows.column("earlier_machine")) == {"author"} and rows.column("measure").count("work") == 5
    assert [(row["name"], row["differs"]) for row in rows if row["differs"]] == [("cycle5", "work was 4, now 5")]
    assert not any(timed.run("work", again=True).column("differs"))
    assert machines(timed, "jobs") == {"author": 5, "referee": 5} and machines(timed, "results") == {"referee": 5}
    [result] = timed.sql("FROM results WHERE measure = 'work' LIMIT 1")
    assert result["command"] == "work.py:work" and "igraph" in result["libraries"] and result["speed"] > 0


def test_compare_takes_one_machine_and_knows_separate_runs(timed, on, tmp_path, caplog):
    timed.add_measure(f"{tmp_path / 'work.py'}:work", name="copy", timed=True)
    for measure, name in (("work", "desk"), ("copy", "cluster")):
        on(name)
        timed.run(measure)
    with pytest.raises(ExtvalError, match="timed on different machines"):
        timed.compare("work_seconds", "copy_seconds")
    timed.run(["work", "copy"], where="n < 8")
    [row, _] = timed.compare("work_seconds", "copy_seconds")
    assert (row["machine"], row["networks"]) == ("cluster", 3)
    assert "work, copy on 2 graphs" in caplog.text and "On 3 graphs these were timed in separate runs" in caplog.text
    timed.run(["work", "copy"], again=True)
    caplog.clear()
    assert timed.compare("work_seconds", "copy_seconds")[0]["networks"] == 5 and "separate runs" not in caplog.text


def test_times_of_earlier_formats(timed):
    timed.run("work")
    with timed.writing() as connection:
        connection.execute("UPDATE jobs SET machine = NULL")
    timed.add(nx.cycle_graph(10), "new")
    assert timed.run("work").column("name") == ["new"]  # those of format 2 were taken on this host
    assert machines(timed, "results") == {machine.this_machine(): 6}
    with timed.writing() as connection:
        connection.execute("UPDATE jobs SET timing = NULL WHERE machine IS NULL")
    assert machines(timed, "results") == {"format 1": 5, machine.this_machine(): 1}
    assert len(timed.run("work")) == 5
    assert machines(timed, "timings") == {"format 1": 5, machine.this_machine(): 6}


def test_a_network_is_timed_beside_its_twin_and_no_measure_always_comes_first():
    graphs = {number: StoredGraph(f"g{number}", f"hash{number}", 1, 1) for number in range(80)}
    jobs = [(number, name) for number in graphs for name in "ab"]
    ordered = interleaved(jobs, graphs, {number + 40: number for number in range(40)})
    assert sorted(ordered) == jobs
    assert [number % 40 for number, _ in ordered] == [number for number in range(40) for _ in range(4)]
    assert all(first[0] == second[0] for first, second in zip(ordered[::2], ordered[1::2], strict=True))
    assert 25 < sum(name == "a" for _, name in ordered[::2]) < 55
    assert 10 < sum(number < 40 for number, _ in ordered[::4]) < 30


@pytest.mark.parametrize(
    ("seconds", "are_short"),
    [
        (lambda m: 0.001 + 5e-8 * m, True),
        (lambda m: 0.05 + 1e-7 * m, True),
        (lambda m: 0.001 + 1e-5 * m, False),
        (lambda m: 60, False),
    ],
    ids=["compiled", "interpreted", "working", "anytime"],
)
def test_runs_that_only_start_and_read(seconds, are_short):
    runs = [(m, seconds(m)) for m in (100, 200, 500, 1000, 5000, 10_000, 20_000, 50_000, 100_000)]
    assert (2 * too_short(runs) > len(runs)) == are_short


def test_the_detected_machine_names_no_host(monkeypatch):
    monkeypatch.delenv("EXTVAL_MACHINE", raising=False)
    monkeypatch.setattr("platform.node", lambda: "secret-host")
    assert " GB, " in machine.this_machine() and "secret-host" not in machine.this_machine()
