import numpy as np
import pytest

from extval_db import CatalogError
from extval_db.catalog.graphs import edges
from tests.support import graph_of


@pytest.fixture
def in_pieces(catalog, monkeypatch):
    """A graph that is stored and loaded in several pieces, between two others."""
    monkeypatch.setattr(edges, "_SMALL_EDGES", 10)
    monkeypatch.setattr(edges, "_EDGES_AT_ONCE", 700)
    graphs = [graph_of(np.random.default_rng(seed).integers(300, size=(2000, 2))) for seed in range(3)]
    for at, graph in enumerate(graphs):
        catalog.add(graph, f"g{at}")
    return graphs[1]


def test_a_large_graph_comes_back_in_any_order_of_rows(catalog, in_pieces):
    assert catalog.graph("g1").hash == in_pieces.hash
    shuffle = "CREATE TEMP TABLE t AS FROM edges; DELETE FROM edges; INSERT INTO edges FROM t ORDER BY hash(t)"
    catalog.sql(shuffle, write=True)
    assert catalog.graph("g1").hash == in_pieces.hash


@pytest.mark.parametrize(
    "change", ["DELETE FROM edges WHERE rowid = 3000", "INSERT INTO edges FROM edges WHERE rowid = 3000"]
)
def test_one_edge_more_or_less_is_damage(catalog, in_pieces, change):
    catalog.sql(change, write=True)
    with pytest.raises(CatalogError, match="edges of g1 are not those"):
        catalog.graph("g1")
