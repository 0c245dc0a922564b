import networkx as nx
import pytest

from extval_db.runner import settings as settings_module
from extval_db.runner import stragglers
from extval_db.runner.job import StoredGraph
from extval_db.runner.measuring.job import BuiltInJob
from extval_db.runner.settings import Settings
from extval_db.runner.worker import Activity


def limits(catalog):
    return dict(catalog.sql("SELECT measure, time_limit FROM results").tuples)


def test_only_a_built_in_measure_without_a_given_limit_gets_one_for_its_size(catalog):
    catalog.add(nx.cycle_graph(2500), "ring")
    catalog.add_command("lines", "wc -l {graph}")
    catalog.run(["heterogeneity", "lines"], jobs=1)
    catalog.run("degeneracy", timeout=1800)
    assert limits(catalog) == {"heterogeneity": 62, "lines": 1800, "degeneracy": 1800}


def test_an_exploding_job_is_named_stopped_and_not_tried_again(catalog, monkeypatch, caplog):
    monkeypatch.setattr(settings_module, "_LEAST_FITTED_SECONDS", 1)
    monkeypatch.setattr(settings_module, "_EDGES_PER_FITTED_SECOND", 10**9)
    monkeypatch.setattr(stragglers, "_SLOW_SECONDS", 0.01)
    monkeypatch.setattr(stragglers, "_LIMIT_IS_NEAR", 2)
    caplog.set_level("INFO", "extval_db")
    catalog.add(nx.gnp_random_graph(400, 0.9, seed=1), "dense")
    assert catalog.run("clique_number").column("status") == ["timeout"]  # the search would take years
    assert "clique_number on dense is holding up the run" in caplog.text
    assert "1 job reached the default time limit" in caplog.text
    assert not catalog.run("clique_number", dry_run=True)
    assert len(catalog.run("clique_number", timeout=1800, dry_run=True)) == 1


@pytest.mark.parametrize(
    ("edges", "spent", "timeout", "is_told"),
    [
        (5000, 9, "auto", False),
        (5000, 11, "auto", True),
        (5000, 11, None, True),
        (5000, 11, 15, False),
        (25_000_000, 100, "auto", False),
        (25_000_000, 300, "auto", True),
    ],
)
def test_a_job_is_named_once_when_it_is_slow_for_its_size(caplog, edges, spent, timeout, is_told):
    job = BuiltInJob(StoredGraph("web", "0" * 32, 1000, edges), "maximal_cliques", {})
    watcher = stragglers.Stragglers(Settings.checked(timeout=timeout))
    for _ in range(2):
        watcher.look_at([Activity(job, spent=spent)])
    assert ["Ctrl-C" in message and "maximal_cliques on web" in message for message in caplog.messages] == [
        True
    ] * is_told
