import networkx as nx
import numpy as np
import pytest

from extval_db.errors import UsageError
from extval_db.kernels.threads import set_thread_budget
from extval_db.measures.locality import detours
from extval_db.measures.locality.detours import detour
from tests.support import graph_of


def random_edges(n=10_000):
    return np.random.default_rng(0).integers(n, size=(3 * n, 2))


def roads(side=170):
    """A grid with gaps, and a river with few bridges."""
    rng, v = np.random.default_rng(0), np.arange(side * side).reshape(side, side)
    across, down = np.stack([v[:, :-1], v[:, 1:]], -1), np.stack([v[:-1], v[1:]], -1)
    edges = np.vstack([across.reshape(-1, 2), np.delete(down, side // 2, 0).reshape(-1, 2)])
    return np.vstack([edges[rng.random(len(edges)) < 0.8], down[side // 2, ::60]])


def with_long_ear(n=10_000, triangles=150):
    """A small world with a few edges whose detours are fifty times the others."""
    left = n + 3 * np.arange(triangles)
    sides = [(left, left + 1), (left, left + 2), (left + 1, left + 2), (left + 2, [*left[1:], 1]), ([0], [n])]
    return np.vstack([random_edges(n), np.concatenate(sides, axis=1).T])


@pytest.fixture
def small_samples(monkeypatch):
    monkeypatch.setattr(detours, "_FEWEST_SEARCHES", 300)
    monkeypatch.setattr(detours, "_PRECISION", 0.03)


@pytest.mark.parametrize("edges", [random_edges, roads, with_long_ear])
def test_estimates_centre_on_the_exact_value_and_scatter_as_their_error_says(edges, small_samples):
    graph = graph_of(edges())
    exact = detour(graph, "exact")["avg_detour"]
    means, errors = np.array([list(detour(graph, "sampled", seed).values()) for seed in range(60)]).T
    assert (errors <= 0.03 * (means - 2)).all() and (means[errors == 0] == exact).all()
    means, errors = means[errors > 0], errors[errors > 0]
    assert len(means) > 50
    assert abs(means.mean() - exact) < 0.6 * errors.mean()
    assert 0.7 < ((means - exact) / errors).std() < 1.5


def test_only_large_graphs_are_sampled_by_default(small_samples, monkeypatch):
    graph = graph_of(random_edges())
    exact, sampled = detour(graph, "exact"), detour(graph, "sampled")
    assert exact["avg_detour_error"] == 0 < sampled["avg_detour_error"]
    monkeypatch.setattr(detours, "_EXACT_UP_TO", graph.m)
    assert detour(graph) == exact
    monkeypatch.setattr(detours, "_EXACT_UP_TO", graph.m - 1)
    assert (detour(graph), detour(graph, "exact")) == (sampled, exact)


def test_a_precision_that_no_sample_reaches_gives_the_exact_value(small_samples, monkeypatch):
    monkeypatch.setattr(detours, "_PRECISION", 1e-4)
    graph = graph_of(roads())
    assert detour(graph, "sampled") == detour(graph, "exact")


def test_the_sample_does_not_depend_on_threads(small_samples, as_if_large):
    shared = detour(graph_of(random_edges(2000)), "sampled")
    set_thread_budget(1)
    assert detour(graph_of(random_edges(2000)), "sampled") == shared


def test_a_catalog_stores_the_error_and_takes_the_method(catalog):
    catalog.add(random_edges(20_000), "random")
    found = {}
    for method in ("auto", "sampled"):
        catalog.run("locality", jobs=1, parameters={"detour.method": method})
        [found[method]] = catalog.list(columns="avg_detour, avg_detour_error, locality")
    exact, sampled = found.values()
    assert exact["avg_detour_error"] == 0 < abs(sampled["avg_detour"] - exact["avg_detour"])
    assert abs(sampled["avg_detour"] - exact["avg_detour"]) < 4 * sampled["avg_detour_error"]
    assert sampled["locality"] == pytest.approx(exact["locality"], abs=0.005)


def test_an_unknown_method_is_refused():
    with pytest.raises(UsageError, match="Did you mean exact"):
        detour(graph_of(nx.cycle_graph(4).edges), "exat")
