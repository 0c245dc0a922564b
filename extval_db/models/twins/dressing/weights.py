"""Deal a network's weights to its twin's edges by rank, so that they lie where the network has them.

A regression on the ends' degrees and shared neighbours, with an effect per vertex, gives each edge a first score. Then
the scores at each vertex are drawn towards those at its counterpart, which keeps the light edge that a spanning tree
or a path would take there.
"""

import numpy as np
from scipy.special import ndtri

from extval_db.extras import Array, arc_keys, edge_keys
from extval_db.graph import Graph
from extval_db.handover import HandOver, random_order, spread_over
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.twins.dressing.directions import BOTH, arcs_of, ways_of
from extval_db.support.ordering import dense_ranks, grouped, stable_order

_ROUNDS = 6
_EFFECT_STEPS = 10
_SHRINKAGE = 1.0  # each vertex counts as having one more edge, which shows no effect
_ENTRIES_AT_ONCE = 2**22


def weighted_like(real: HandOver, graph: Graph, ways: Array | None, counterparts: Array | None, key: int) -> Array:
    """Return the weights of the twin's arcs, if it has `ways`, or of its edges. Without counterparts, at random."""
    lightest = HandOver(real.graph, real.extras.only(["weights"])).weights
    real_ways = None if ways is None else ways_of(real)
    scores = noise = ndtri(uniforms(derive_key(key, "noise"), graph.m))
    if counterparts is not None:
        real_scores = _normal_scores(lightest)
        slopes, effects, spread = _regression(real.graph, _features(real.graph, real_ways), real_scores)
        scores = _features(graph, ways) @ slopes + effects[counterparts][np.array(graph.edges())].sum(axis=0)
        scores += spread * noise
        profiles = _Profiles(real.graph, real_scores, graph, counterparts)
        for _round in range(_ROUNDS):
            # Equal weights have equal scores, among which the earlier order stands.
            scores = _dealt(real_scores, profiles.pull(scores), scores) + 1e-6 * scores
    if ways is None or real_ways is None:
        return _dealt(lightest, scores, noise)
    return _on_arcs(real, real_ways, lightest, graph, ways, scores, key)


def _regression(graph: Graph, features: Array, scores: Array) -> tuple[Array, Array, float]:
    """Return the features' slopes, an effect of each vertex, and the standard deviation of what they leave."""
    slopes = np.linalg.lstsq(features, scores, rcond=None)[0]
    left, ends, effects = scores - features @ slopes, np.array(graph.edges()), np.zeros(graph.n)
    for _step in range(_EFFECT_STEPS):
        sums = np.bincount(ends.ravel(), np.tile(left, 2), graph.n)
        change = (sums - _SHRINKAGE * effects) / (graph.degrees + _SHRINKAGE) / 2  # both ends change at once
        effects, left = effects + change, left - change[ends].sum(axis=0)
    return slopes, effects, float(left.std())


def _dealt(values: Array, scores: Array, ties: Array) -> Array:
    """Give the lowest of the values to the lowest score, and so on."""
    dealt = np.empty(len(scores))
    dealt[grouped(stable_order(ties), dense_ranks(scores))] = spread_over(np.sort(values), len(scores))
    return dealt


def _normal_scores(values: Array) -> Array:
    """Equal values get the score of their mean rank."""
    _, ranks, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(ndtri((np.cumsum(counts) - counts / 2) / len(values))[ranks])


def _features(graph: Graph, ways: Array | None) -> Array:
    """Return a row for each edge. All are ranks, so that a twin with fewer triangles, say, is weighted no lighter."""
    ends = graph.degrees[np.column_stack(graph.edges())]
    smaller, larger, shared = ends.min(axis=1), ends.max(axis=1), shared_neighbours(graph)
    columns = [smaller, larger, shared, shared / smaller, shared / (smaller + larger - shared)]
    columns += [] if ways is None else [ways == BOTH]
    return np.column_stack([np.ones(graph.m), *map(_normal_scores, columns)])


def shared_neighbours(graph: Graph) -> Array:
    """Count them for each edge, by looking up the neighbours of its end of lower degree at the other end."""
    ends = np.column_stack(graph.edges())
    small, large = np.take_along_axis(ends, np.argsort(graph.degrees[ends], axis=1, kind="stable"), axis=1).T
    entries = arc_keys(np.repeat(np.arange(graph.n), graph.degrees), graph.indices)
    counts, work = np.zeros(graph.m, np.int64), np.cumsum(graph.degrees[small])
    for edges in np.split(np.arange(graph.m), np.searchsorted(work, range(0, work[-1], _ENTRIES_AT_ONCE))[1:]):
        sizes = graph.degrees[small[edges]]
        owners = np.repeat(np.arange(len(edges)), sizes)
        firsts = graph.indptr[small[edges]] - (np.cumsum(sizes) - sizes)
        asked = arc_keys(large[edges][owners], graph.indices[firsts[owners] + np.arange(len(owners))])
        is_there = entries[np.minimum(np.searchsorted(entries, asked), len(entries) - 1)] == asked
        counts[edges] = np.bincount(owners[is_there], minlength=len(edges))
    return counts


class _Profiles:
    """For each vertex of the twin, the ascending scores that its edges should have: those at its counterpart."""

    def __init__(self, real: Graph, real_scores: Array, graph: Graph, counterparts: Array) -> None:
        at_ends = np.tile(real_scores, 2)
        ascending = at_ends[grouped(np.argsort(at_ends), np.concatenate(real.edges()))]
        owners = np.repeat(np.arange(graph.n), graph.degrees)
        shares = (np.arange(2 * graph.m) - graph.indptr[owners] + 0.5) / graph.degrees[owners]
        theirs = counterparts[owners]
        self._wanted = ascending[real.indptr[theirs] + (shares * real.degrees[theirs]).astype(np.int64)]
        self._ends = np.concatenate(graph.edges())
        self._say = 1 / np.sqrt(graph.degrees[self._ends]).reshape(2, -1)  # one edge matters less to a hub

    def pull(self, scores: Array) -> Array:
        """Return for each edge a mean of what its two ends want at its rank among their edges."""
        wanted = np.empty(len(self._ends))
        wanted[grouped(stable_order(np.tile(scores, 2)), self._ends)] = self._wanted
        return np.asarray(np.average(wanted.reshape(2, -1), axis=0, weights=self._say))


def _on_arcs(
    real: HandOver, real_ways: Array, lightest: Array, graph: Graph, ways: Array, scores: Array, key: int
) -> Array:
    """Deal one-way and two-way edges apart. The two weights of opposite arcs stay together, in a random direction."""
    heaviest = lightest.copy()
    np.maximum.at(heaviest, _edges_of(real.graph, *real.pairs), real.weights)
    models = np.empty(graph.m, np.int64)  # the network's edge whose weights each edge gets
    mixed = random_order(real.graph.m, key, "pairs")
    for is_two_way in (False, True):
        own = np.flatnonzero((ways == BOTH) == is_two_way)
        alike = mixed[(real_ways[mixed] == BOTH) == is_two_way]
        alike = alike if len(alike) else mixed
        ascending = alike[stable_order(lightest[alike])]
        models[own[stable_order(scores[own])]] = spread_over(ascending, len(own))
    tails, heads = arcs_of(graph, ways)
    edges = _edges_of(graph, tails, heads)
    is_upward_heavier = uniforms(derive_key(key, "heavier"), graph.m) < 0.5
    return np.where(is_upward_heavier[edges] == (tails < heads), heaviest[models[edges]], lightest[models[edges]])


def _edges_of(graph: Graph, tails: Array, heads: Array) -> Array:
    return np.searchsorted(arc_keys(*graph.edges()), edge_keys(tails, heads))
