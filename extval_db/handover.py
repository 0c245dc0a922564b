"""The hand-over: a network as an algorithm gets it, fairly numbered and with the extras that it needs.

A stored twin or model graph is numbered as its generator left it, often by degree. Nothing here needs numba.
"""

import functools
import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from extval_db.extras import PLAIN, Array, Extras, Pairs, arc_keys, edge_keys, pairs_of
from extval_db.graph import Graph
from extval_db.support.ordering import stable_order

if TYPE_CHECKING:
    import igraph


@dataclass(frozen=True, eq=False)
class HandOver:
    """A network as a user's algorithm gets it. `Catalog.hand_over` gives one.

    Attributes:
        graph: The simple, undirected graph.
        extras: Its `arcs`, `weights` and `sides`, each None unless it was asked for.
        stored_numbers: The number that each vertex has in the catalog, or None if that is its own.

    >>> path = Graph.from_sorted_edges(3, np.array([0, 1]), np.array([1, 2]))
    >>> HandOver(path, Extras(weights=np.array([5.0, 7.0]))).to_igraph().distances(0, weights="weight")
    [[0.0, 5.0, 12.0]]
    """

    graph: Graph
    extras: Extras = PLAIN
    stored_numbers: Array | None = None

    @property
    def is_directed(self) -> bool:
        """Whether it has arcs."""
        return self.extras.arcs is not None

    @property
    def pairs(self) -> Pairs:
        """The two ends of its arcs or else of its edges, ascending, and in the order of the weights."""
        return self.extras.arcs or self.graph.edges()

    @property
    def weights(self) -> Array:
        """The weight of each of the `pairs`; all 1 if it has none."""
        return np.ones(len(self.pairs[0])) if self.extras.weights is None else self.extras.weights

    @property
    def left(self) -> int:
        """The number of vertices on the left side, which come first; all if it has no sides."""
        return self.graph.n - (0 if self.extras.sides is None else int(self.extras.sides.sum()))

    def to_igraph(self) -> "igraph.Graph":
        """Copy it into igraph.

        Returns:
            A new graph, directed if there are arcs, with the edge attribute `weight` and the vertex attribute `type`
            where there are weights and sides.

        >>> HandOver(Graph.from_sorted_edges(2, np.array([0]), np.array([1]))).to_igraph().is_directed()
        False
        """
        import igraph

        tails, heads = self.pairs
        copy = igraph.Graph(n=self.graph.n, edges=zip(tails.data, heads.data, strict=True), directed=self.is_directed)
        if self.extras.weights is not None:
            copy.es["weight"] = self.extras.weights.tolist()
        if self.extras.sides is not None:
            copy.vs["type"] = self.extras.sides.tolist()
        return copy

    @functools.cached_property
    def csr(self) -> tuple[Array, Array, Array | None]:
        """`indptr`, `indices`, and the weight of each entry or None. With arcs, a vertex lists their heads."""
        weights = self.extras.weights
        if self.extras.arcs is not None:
            tails, heads = self.extras.arcs
            return _offsets(np.bincount(tails, minlength=self.graph.n)), heads, weights
        if weights is not None:
            sources, targets = self.pairs
            weights = np.tile(weights, 2)[np.argsort(np.concatenate([targets, sources]), kind="stable")]
        return self.graph.indptr, self.graph.indices, weights


def in_order(given: HandOver, order: Array) -> HandOver:
    """Give the vertex `order[i]` the number i, except that the left side stays ahead of the right."""
    graph, arcs, weights, sides = given.graph, given.extras.arcs, given.extras.weights, given.extras.sides
    if sides is not None:
        order = order[np.argsort(sides[order], kind="stable")]
        sides = sides[order]
    number = np.empty(graph.n, np.int32)
    number[order] = np.arange(graph.n)
    entries = arc_keys(np.repeat(number, graph.degrees), number[graph.indices])
    entries.sort()
    renumbered = Graph(_offsets(graph.degrees[order]), entries.astype(np.int32))  # the low bits are the heads
    if arcs is not None or weights is not None:
        tails, heads = (number[ends] for ends in given.pairs)
        keys = edge_keys(tails, heads) if arcs is None else arc_keys(tails, heads)
        ascending = np.argsort(keys)
        arcs = None if arcs is None else pairs_of(keys[ascending])
        weights = None if weights is None else weights[ascending]
    stored = order if given.stored_numbers is None else given.stored_numbers[order]
    return HandOver(renumbered, Extras(arcs, weights, sides), stored)


def shuffled(given: HandOver, seed: int) -> HandOver:
    return in_order(given, random_order(given.graph.n, given.graph.hash, "shuffle", seed))


def random_order(count: int, *key: object) -> Array:
    """Return a permutation that depends on the key alone, and on no library's version."""
    stream = hashlib.shake_128("/".join(map(str, key)).encode()).digest(8 * count)
    return stable_order(np.frombuffer(stream, "<u8"))


@dataclass(frozen=True, eq=False)
class Numbering:
    """A fair numbering of a generated graph: like that of a real network with these `degrees`, or else at random.

    With the `sides` of both, each side is numbered like the network's.
    """

    degrees: Array | None = None
    sides: Pairs | None = None  # the generated graph's and the network's

    def order(self, graph: Graph) -> Array:
        """Return the stored vertices in their new order. Ties between degrees fall at random."""
        mixed = random_order(graph.n, graph.hash, "numbering")
        return mixed if self.degrees is None else mixed[np.argsort(self.counterparts(graph)[mixed], kind="stable")]

    def counterparts(self, graph: Graph) -> Array:
        """Return for each vertex the network's vertex of the same rank by degree."""
        assert self.degrees is not None
        mixed = random_order(graph.n, graph.hash, "numbering")
        own_sides, real_sides = self.sides or (np.zeros(graph.n, bool), np.zeros(len(self.degrees), bool))
        real_mixed = random_order(len(self.degrees), graph.hash, "ties")
        places = np.empty(graph.n, np.int64)
        for side in np.unique(own_sides):
            own = _by_degree(mixed[own_sides[mixed] == side], graph.degrees)
            real = _by_degree(real_mixed[real_sides[real_mixed] == side], self.degrees)
            places[own] = spread_over(real, len(own))
        return places


@dataclass(frozen=True, eq=False)
class Recast:
    """What turns a stored graph into a hand-over. It travels to a worker with the job."""

    extras: Extras = PLAIN
    numbering: Numbering | None = None

    def of(self, graph: Graph) -> HandOver:
        given, sides = HandOver(graph, self.extras), self.extras.sides
        if self.numbering is not None:
            return in_order(given, self.numbering.order(graph))
        is_left_first = sides is None or (sides[:-1] <= sides[1:]).all()
        return given if is_left_first else in_order(given, np.arange(graph.n))


AS_STORED = Recast()


def hold_handover(graph: Graph, key: str, recast: Recast) -> None:
    """Keep one hand-over with a worker's graph, for the jobs and seeds that follow."""
    if graph.memo.get(hold_handover) != key:
        # On a graph of its own: a circle of references would keep the memory until the collector runs.
        graph.memo[held_handover] = recast.of(Graph(graph.indptr, graph.indices))
        graph.memo[hold_handover] = key


def held_handover(graph: Graph) -> HandOver:
    given: HandOver = graph.memo[held_handover]
    return given


def spread_over(ranked: Array, count: int) -> Array:
    """Return `count` of the items, evenly spaced; each once if that is their number.

    >>> spread_over(np.array([5, 7]), 4).tolist(), spread_over(np.arange(6), 2).tolist()
    ([5, 5, 7, 7], [1, 4])
    """
    return ranked[(2 * np.arange(count) + 1) * len(ranked) // max(2 * count, 1)]


def _by_degree(vertices: Array, degrees: Array) -> Array:
    return vertices[np.argsort(degrees[vertices], kind="stable")]


def _offsets(counts: Array) -> Array:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64, copy=False)
