"""Pictures of graphs whose shape is known."""

import igraph
import numpy as np
import pytest

from extval_db.analysis.portraits import distributions, layouts
from extval_db.analysis.portraits.matrix import matrix
from extval_db.graph import Graph


def shuffled(made):
    made = made.permute_vertices(np.random.default_rng(1).permutation(made.vcount()).tolist())
    sources, targets = np.array(sorted(map(sorted, made.get_edgelist()))).T
    return Graph.from_sorted_edges(made.vcount(), sources, targets)


def chain_of_cliques(cliques, size):
    made = igraph.disjoint_union([igraph.Graph.Full(size)] * cliques)
    made.add_edges((start - 1, start) for start in range(size, cliques * size, size))
    return shuffled(made)


@pytest.mark.parametrize("side", [12, 70])
def test_a_mesh_is_unfolded(side):
    drawn = layouts.drawing(shuffled(igraph.Graph.Lattice([side, side], circular=False)))
    lengths = np.hypot(*(drawn.places[drawn.sources] - drawn.places[drawn.targets]).T)
    assert lengths.max() < 2 / side
    assert drawn.places.min() == 0 and drawn.places[:, 0].max() == 1


def test_a_single_edge_is_drawn_and_a_large_small_world_is_not():
    assert np.isfinite(layouts.drawing(shuffled(igraph.Graph.Full(2))).places).all()
    assert not layouts.can_be_drawn(shuffled(igraph.Graph.Star(3000)))


@pytest.mark.parametrize("by_communities", [True, False])
def test_a_chain_of_cliques_is_a_row_of_blocks(by_communities):
    graph = chain_of_cliques(8, 8)
    edges = matrix(graph, by_communities=by_communities).edges
    assert edges.sum() == 2 * graph.m
    assert [edges[start : start + 8, start : start + 8].sum() for start in range(0, 64, 8)] == [8 * 7] * 8


def test_the_distributions_of_a_path_are_exact():
    path = shuffled(igraph.Graph.Ring(5, circular=False))
    degrees, distances = distributions.degrees(path), distributions.distances(path)
    assert (degrees.values.tolist(), degrees.at_least.tolist()) == ([1, 2], [1, 0.6])
    assert (distances.shares.tolist(), distances.searches) == ([0.4, 0.3, 0.2, 0.1], None)


def test_sampled_distances_of_a_ring_have_its_mean():
    distances = distributions.distances(shuffled(igraph.Graph.Ring(4001)))
    assert distances.searches and distances.mean == pytest.approx(1000.5)
